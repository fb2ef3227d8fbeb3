//! MUMPS on one rank. The tests on two ranks run the program, in tests/mumps.rs.

use super::*;
use crate::linalg::factor::{Engine, has_same_inertia};
use crate::linalg::{Csr, unit_diagonal_scale};
use std::f64::consts::PI;

/// The five-point Laplacian on an n × n grid with zero boundary values, less `shift` on the diagonal.
fn laplacian(n: usize, shift: f64) -> Csr {
    let mut entries: Vec<_> = (0..n * n).map(|i| (i, i, 4.0 - shift)).collect();
    for (i, j) in (0..n * n).flat_map(|i| [(i, i + 1), (i, i + n)]) {
        if j < n * n && (j == i + n || j % n != 0) {
            entries.extend([(i, j, -1.0), (j, i, -1.0)]);
        }
    }
    Csr::from_triplets(n * n, n * n, &entries)
}

fn eigenvalues_below(n: usize, shift: f64) -> usize {
    let of_line = |k: usize| 2.0 - 2.0 * (PI * (k + 1) as f64 / (n + 1) as f64).cos();
    (0..n * n).filter(|k| of_line(k / n) + of_line(k % n) < shift).count()
}

/// Cuts the grid's longer side in half, again and again.
fn dissection(n: usize) -> Vec<Place> {
    let place = |point: [usize; 2]| {
        let (mut place, mut low, mut high) = (Place::ROOT, [0; 2], [n; 2]);
        loop {
            let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
            let (cut, [left, right]) = ((low[axis] + high[axis]) / 2, place.halves().unwrap());
            match point[axis].cmp(&cut) {
                std::cmp::Ordering::Equal => return place,
                std::cmp::Ordering::Less => (place, high[axis]) = (left, cut),
                std::cmp::Ordering::Greater => (place, low[axis]) = (right, cut + 1),
            }
        }
    };
    (0..n * n).map(|i| place([i / n, i % n])).collect()
}

fn whole<'a>(matrix: &'a Csr, scale: &'a [f64]) -> BlockMatrix<'a> {
    BlockMatrix::new(scale).with(1.0, matrix, [0, 0])
}

#[test]
fn one_analysis_counts_the_eigenvalues_below_any_shift() {
    let (n, scale) = (30, vec![0.5; 900]);
    for places in [None, Some(dissection(n))] {
        let mut mumps = Mumps::analyse(&whole(&laplacian(n, 0.0), &scale), places.as_deref()).unwrap();
        // The last shift lies just below a thirtyfold eigenvalue, and leaves almost no diagonal.
        for shift in [0.0, 0.3, 2.5, 7.1, 9.0, 4.0 - 1e-9] {
            let matrix = laplacian(n, shift);
            assert_eq!(
                mumps.factor(&whole(&matrix, &scale), &crate::runtime::Cancel::default()).unwrap().negative,
                eigenvalues_below(n, shift)
            );
            assert!(has_same_inertia(&mut mumps, &whole(&matrix, &scale)).unwrap());
        }
    }
}

#[test]
fn the_workspace_grows_until_the_delayed_pivots_fit() {
    let (n, shift, scale) = (100, 4.0 - 1e-6, vec![0.5; 10_000]);
    let matrix = laplacian(n, shift);
    let mut mumps = Mumps::analyse(&whole(&matrix, &scale), Some(&dissection(n))).unwrap();
    mumps.pivoting.extra_workspace = 1;
    assert_eq!(
        mumps.factor(&whole(&matrix, &scale), &crate::runtime::Cancel::default()).unwrap().negative,
        eigenvalues_below(n, shift)
    );
    assert!(mumps.pivoting.extra_workspace > 1);
}

#[test]
fn solves_and_costs_agree_with_the_built_in_engine() {
    let (n, mut rng) = (63, fastrand::Rng::with_seed(3));
    let (matrix, places) = (laplacian(n, 0.1), dissection(n));
    let scale: Vec<f64> = (0..n * n).map(|_| 0.3 + rng.f64()).collect();
    let matrix = whole(&matrix, &scale);
    let mut factors = [Engine::Builtin, Engine::Mumps].map(|e| e.analyse(&matrix, Some(&places)).unwrap());
    let [ours, theirs] = factors.each_ref().map(|factor| factor.cost());
    for ratio in [ours.entries / theirs.entries, ours.flops / theirs.flops] {
        assert!((0.6..1.6).contains(&ratio), "{ours:?} {theirs:?}");
    }
    factors
        .iter_mut()
        .for_each(|factor| _ = factor.factor(&matrix, &crate::runtime::Cancel::default()).unwrap());
    for (panels, unknowns) in [(1, n * n), (1, 17), (2, n * n), (3, 100)] {
        let right = panel::random(&vec![1.0; panels * unknowns], &mut rng);
        let [ours, theirs] = factors.each_mut().map(|factor| {
            let mut x = right.clone();
            factor.solve(&mut x, panels).unwrap();
            x.into_flattened()
        });
        assert!(ours.iter().zip(theirs).all(|(ours, theirs)| (ours - theirs).abs() < 1e-8));
    }
}

#[test]
fn a_singular_matrix_shows_in_the_smallest_pivot() {
    // Gram matrices of vectors in a plane or in space. Two that are nearly parallel lead to a 2 × 2 pivot.
    let exact = vec![[1.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
    let nearly_parallel = (1..40).map(|k| {
        let angle = 1e-4 * f64::from(k);
        vec![[1.0, 0.0, 0.0], [angle.cos(), angle.sin(), 0.0], [0.3, 0.7, 0.0]]
    });
    for vectors in nearly_parallel.chain([exact]) {
        let row =
            |u: &[f64; 3]| vectors.iter().map(|v| crate::linalg::dot(u, v)).enumerate().collect::<Vec<_>>();
        let gram = Csr::from_rows(vectors.len(), vectors.iter().map(row));
        let scale = unit_diagonal_scale(&gram);
        let places = vec![Place::ROOT; vectors.len()];
        let [ours, theirs] = [Engine::Builtin, Engine::Mumps].map(|engine| {
            let mut factor = engine.analyse(&whole(&gram, &scale), Some(&places)).unwrap();
            factor.factor(&whole(&gram, &scale), &crate::runtime::Cancel::default()).unwrap()
        });
        assert!(theirs.negative > 0 || theirs.smallest_pivot < 1e-14, "{vectors:?} {ours:?} {theirs:?}");
    }
}
