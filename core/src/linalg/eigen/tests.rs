use super::certificate::{Audit, audit, certify};
use super::shifted::Search;
use super::{Options, Solver, Tolerance, spectrum};
use crate::linalg::{Csr, Pencil, Saddle};
use crate::runtime::Resources;

/// A pencil with the given eigenvalues and with eigenvectors that mix neighbouring unknowns:
/// B = G·diag(√μ) and M = G Gᵀ for a bidiagonal G, and A = I.
fn with_eigenvalues(values: &[f64]) -> Pencil {
    let size = values.len();
    let g = Csr::from_rows(size, (0..size).map(|i| [(i, 1.0), ((i + 1) % size, 0.4)]));
    let (ones, roots): (_, Vec<f64>) = (vec![1.0; size], values.iter().map(|value| value.sqrt()).collect());
    let identity = Csr::from_rows(size, (0..size).map(|i| [(i, 1.0)]));
    Pencil::new(identity, 1, g.scaled_by(&ones, &roots), g.times(&g.transpose()), None)
}

/// The given values, and then others up to one.
fn followed_by_a_band(lowest: &[f64]) -> Vec<f64> {
    lowest.iter().copied().chain((0..=600).map(|k| 0.5 + f64::from(k) / 1200.0)).collect()
}

#[test]
fn hard_spectra_are_found_with_their_multiplicities() {
    let cluster: Vec<f64> = (0..40).map(|k| 0.3 + 1e-7 * f64::from(k)).collect();
    let cases = [
        vec![0.1; 7],
        vec![1e-7, 0.2, 0.2, 0.3],
        [vec![0.0; 5], vec![1e-5, 1e-5, 1e-5, 2e-5]].concat(),
        [vec![0.0; 300], vec![1e-6, 0.25, 0.25, 0.4]].concat(),
        [vec![0.0; 300], cluster.clone()].concat(),
        cluster,
    ];
    for (lowest, known_definite, certify) in
        cases.iter().flat_map(|case| [(case, true, true), (case, false, false)])
    {
        let (values, options) =
            (followed_by_a_band(lowest), Options { solver: Solver::Sparse, certify, ..Options::default() });
        let pencil = Pencil { known_definite, ..with_eigenvalues(&values) };
        let found = spectrum(&pencil, &options, &Resources::default()).unwrap();
        assert_eq!(found.kernel, values.iter().filter(|&&value| value == 0.0).count());
        assert_eq!(
            (found.certified, found.lowest.len(), found.warnings.len()),
            (certify, 4, 0),
            "{lowest:?}"
        );
        for (pair, exact) in found.lowest.iter().zip(&values[found.kernel..]) {
            assert!((pair.value - exact).abs() < 1e-8 * exact, "{} for {exact}", pair.value);
        }
    }
}

#[test]
fn an_eigenvalue_near_the_zero_line_gets_a_warning() {
    for (near, kernel) in [(2e-9, 0), (5e-12, 1)] {
        for (solver, zeros) in [(Solver::Dense, 0), (Solver::Sparse, 0), (Solver::Sparse, 100)] {
            let pencil = with_eigenvalues(&followed_by_a_band(&[vec![0.0; zeros], vec![near]].concat()));
            let found =
                spectrum(&pencil, &Options { solver, ..Options::default() }, &Resources::default()).unwrap();
            assert_eq!(found.kernel, zeros + kernel);
            assert!(
                matches!(&found.warnings[..], [warning] if warning.contains("zero line")),
                "{near} {solver:?} {zeros}"
            );
        }
    }
}

#[test]
fn the_certificate_catches_a_withheld_eigenvalue_and_the_search_recovers_it() {
    let pencil = with_eigenvalues(&followed_by_a_band(&[0.0, 0.0, 0.1, 0.2, 0.2, 0.3, 0.4]));
    let (resources, tolerance) = (Resources::default(), Tolerance::new(pencil.scales(), 1e-10));
    let mut search = Search::new(Saddle::new(&pencil, 1.0, 0, &resources).unwrap(), tolerance, &resources);
    search.count_kernel(&pencil.candidates(tolerance.line, 1.0), true).unwrap();
    search.find(5, Vec::new()).unwrap();
    assert_eq!(audit(&mut search.saddle, 2, &search.found, tolerance).unwrap(), Audit::Complete);
    assert_eq!(audit(&mut search.saddle, 1, &search.found, tolerance).unwrap(), Audit::Missing(1));

    search.found.remove(2);
    assert_eq!(audit(&mut search.saddle, 2, &search.found, tolerance).unwrap(), Audit::Missing(1));
    assert!(certify(&mut search, 4, tolerance).unwrap());
    assert!(
        search.found.iter().zip([0.1, 0.2, 0.2, 0.3]).all(|(pair, exact)| (pair.value - exact).abs() < 1e-10)
    );
}

#[test]
fn a_factor_in_single_precision_gives_the_same_pairs() {
    let (size, resources) = (900, Resources::default());
    let band = |i: usize| {
        [
            (i, 4.3),
            ((i + 1) % size, -1.0),
            ((i + size - 1) % size, -1.0),
            ((i + 30) % size, -1.0),
            ((i + size - 30) % size, -1.0),
        ]
    };
    let a = Csr::from_rows(size, (0..size).map(band));
    // Five values below a band, in a spectrum narrow enough that the iteration does not hand over to a shift.
    let root = |i: usize| if i.is_multiple_of(200) { 0.8 } else { 1.0 } + 5e-5 * i as f64;
    let roots: Vec<f64> = (0..size).map(root).collect();
    let pencil = Pencil::new(a.clone(), 1, a.scaled_by(&roots, &vec![1.0; size]), a, None);
    let tolerance = Tolerance::new(pencil.scales(), 1e-10);
    let dense =
        spectrum(&pencil, &Options { solver: Solver::Dense, ..Options::default() }, &resources).unwrap();
    let mut schur = super::Schur::factored(&pencil, |_, _| true, &resources).unwrap();
    let attempt = schur.lowest(&[], 4, tolerance, &mut fastrand::Rng::with_seed(1)).unwrap();
    for (found, expected) in attempt.pairs.unwrap().iter().zip(&dense.lowest) {
        assert!((found.value / expected.value - 1.0).abs() < 1e-12 && found.error <= 1e-8 * found.value);
    }
}
