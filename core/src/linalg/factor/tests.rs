use super::{Engine, has_same_inertia};
use crate::linalg::{BlockMatrix, Csr, panel};

/// The five-point Laplacian, whose eigenvalues are known.
fn laplacian(n: usize) -> (Csr, Vec<f64>) {
    let mut entries: Vec<_> = (0..n * n).map(|i| (i, i, 4.0)).collect();
    for (i, j) in (0..n * n)
        .flat_map(|i| [(i, i + n), (i, i + 1)])
        .filter(|&(i, j)| j < n * n && (j == i + n || j % n != 0))
    {
        entries.extend([(i, j, -1.0), (j, i, -1.0)]);
    }
    let line = |k: usize| 2.0 - 2.0 * (std::f64::consts::PI * (k + 1) as f64 / (n + 1) as f64).cos();
    (Csr::from_triplets(n * n, n * n, &entries), (0..n * n).map(|k| line(k / n) + line(k % n)).collect())
}

#[test]
fn indefinite_matrices_are_counted_and_solved() {
    let (matrix, eigenvalues) = laplacian(90);
    let identity = Csr::from_rows(matrix.nrows(), (0..matrix.nrows()).map(|i| [(i, 1.0)]));
    let (scale, mut rng) = (vec![0.5; matrix.nrows()], fastrand::Rng::with_seed(5));
    let shifted =
        |shift: f64| BlockMatrix::new(&scale).with(1.0, &matrix, [0, 0]).with(-shift, &identity, [0, 0]);
    let mut factor = Engine::Builtin.analyse(&shifted(1.0), None).unwrap();
    // The shift 3 makes the second pivot of two neighbours vanish, so it must be put off.
    for shift in [0.0, 0.01, 1.234, 3.0, 7.9] {
        let inertia = factor.factor(&shifted(shift), &crate::runtime::Cancel::default()).unwrap();
        assert_eq!(inertia.negative, eigenvalues.iter().filter(|&&value| value < shift).count());
        assert!(has_same_inertia(factor.as_mut(), &shifted(shift)).unwrap());
        for panels in 1..=3 {
            let right = panel::random(&vec![1.0; panels * matrix.nrows()], &mut rng);
            let mut solution = right.clone();
            factor.solve(&mut solution, panels).unwrap();
            let last = |rows: &[panel::Lanes]| {
                rows.iter().skip(panels - 1).step_by(panels).copied().collect::<Vec<_>>()
            };
            let mut residual = last(&right);
            shifted(shift).subtract_product(&last(&solution), &mut residual);
            assert!(residual.as_flattened().iter().all(|entry| entry.abs() < 1e-8), "{shift}");
        }
    }
    // A factor at the shift 7.9 says nothing about a matrix with fewer negative eigenvalues.
    assert!(!has_same_inertia(factor.as_mut(), &shifted(7.89)).unwrap());
}

/// Fronts of several windows, with pivots that must be put off, and bundles in the solves.
#[test]
fn large_fronts_are_counted_and_solved_in_both_precisions() {
    let (size, negative, mut rng) = (700, 230, fastrand::Rng::with_seed(8));
    // [0 Bᵀ; B A] with a definite A has a negative eigenvalue for each row of Bᵀ.
    let mut entries: Vec<_> = (negative..size).map(|i| (i, i, 1.0)).collect();
    for (i, j) in (negative..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let value = (rng.f64() - 0.5) * if j < negative { 0.2 } else { 0.02 };
        entries.extend([(i, j, value), (j, i, value)]);
    }
    let (matrix, scale) = (Csr::from_triplets(size, size, &entries), vec![1.0; size]);
    let blocks = BlockMatrix::new(&scale).with(1.0, &matrix, [0, 0]);
    let mut factor = Engine::Builtin.analyse(&blocks, Some(&vec![crate::linalg::Place::ROOT; size])).unwrap();
    // Each refinement of a solve in single precision must gain two digits or more.
    for (single, refinements) in [(false, 0), (true, 4)] {
        assert_eq!(factor.use_single(single), single);
        assert_eq!(factor.factor(&blocks, &crate::runtime::Cancel::default()).unwrap().negative, negative);
        assert!(has_same_inertia(factor.as_mut(), &blocks).unwrap());
        for panels in 1..=3 {
            let exact = panel::random(&vec![1.0; panels * size], &mut rng);
            let repeated = matrix.repeated(panels);
            let mut found = panel::zeros(panels * size);
            for _ in 0..=refinements {
                let mut step = repeated.product(&exact);
                repeated.multiply_scaled(-1.0, &found, true, &mut step);
                factor.solve(&mut step, panels).unwrap();
                panel::map_rows(&mut found, |i, row| panel::add_scaled(row, 1.0, &step[i]));
            }
            let mut pairs = found.as_flattened().iter().zip(exact.as_flattened());
            assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-11), "{single}, {panels}");
        }
    }
}
