//! β belongs to the mesh, not to its numbering, position or size. These tests use the library.

use infsup::{InfSup, Mesh};
use ndarray::Array2;

/// The same mesh with shuffled vertices and cells, other corner orders, and turned, scaled and moved.
fn scrambled(mesh: &Mesh, size: f64, rng: &mut fastrand::Rng) -> Mesh {
    let (vertices, mut cells) = (mesh.vertices(), mesh.cells().collect::<Vec<_>>());
    let (dimension, corners) = (mesh.dimension(), cells[0].len());
    let mut numbers: Vec<usize> = (0..vertices.nrows()).collect();
    rng.shuffle(&mut numbers);
    rng.shuffle(&mut cells);
    for cell in &mut cells {
        let is_reversed = rng.bool();
        if corners == dimension + 1 {
            rng.shuffle(cell);
        } else {
            let turn = rng.usize(..4);
            cell.chunks_mut(4).for_each(|face| face.rotate_left(turn));
            cell.chunks_mut(4).filter(|_| is_reversed).for_each(|face| face.reverse());
        }
    }
    let (mut moved, (sin, cos)) = (vertices.clone(), (6.0 * rng.f64()).sin_cos());
    for (old, &new) in vertices.rows().into_iter().zip(&numbers) {
        let turned =
            |k: usize| [cos * old[0] - sin * old[1], sin * old[0] + cos * old[1], old[dimension - 1]][k];
        (0..dimension).for_each(|k| moved[(new, k)] = size * (turned(k) + 3.0));
    }
    let cells = Array2::from_shape_fn((cells.len(), corners), |(cell, corner)| numbers[cells[cell][corner]]);
    Mesh::new(moved.view(), cells.view()).unwrap()
}

#[test]
fn the_spectrum_survives_renumbering_reorientation_rotation_and_scaling() {
    let cases = [
        (
            "unstructured",
            6,
            "rt0-p1 rt1-p2 bdm1-p1 cr fs mini p1+face-p0 p3-p2 p4-p3d p3+bubble-p2d cr3+bubble-p2d",
        ),
        ("crossed", 16, "rt0-p1 cr p1-p1"),
        ("quad-unstructured", 5, "q1-q1 q2-p1d rq1-p0 4q1-q1 q1+edge-q1 q1+edge4-q1 q1+patch-q1 q1+bp4-q1"),
        ("tet", 2, "cr p2+bubble-p1d p1+face-p0 p3-p2 rt1-p2"),
        ("hex", 3, "q1-p0 q2-p1d"),
    ];
    let mut rng = fastrand::Rng::with_seed(6);
    for (family, n, pairs) in cases {
        let mesh = Mesh::generate(family, n).unwrap();
        for (pair, size) in pairs.split(' ').flat_map(|pair| [(pair, 1e-6), (pair, 1e6)]) {
            let [before, after] =
                [&mesh, &scrambled(&mesh, size, &mut rng)].map(|mesh| InfSup::new(pair).run(mesh).unwrap());
            assert_eq!(
                (after.kernel(), after.spurious(), after.certified()),
                (before.kernel(), before.spurious(), true),
                "{pair}"
            );
            crate::assert_close(
                &after.mu().to_vec(),
                &before.mu().to_vec(),
                1e-7,
                &format!("{pair} on {family}"),
            );
        }
    }
}

#[test]
fn mixed_poisson_scales_as_the_laplacian_does() {
    // μ = λ / (1 + λ), and λ falls with the square of the size.
    let (mesh, mut rng) = (Mesh::generate("right", 16).unwrap(), fastrand::Rng::with_seed(7));
    let mu = |mesh: &Mesh| InfSup::new("rt0-p0").run(mesh).unwrap().mu().to_vec();
    for size in [1e-6, 1e-3, 1e6] {
        let expected: Vec<f64> = mu(&mesh).iter().map(|mu| mu / (mu + (1.0 - mu) * size * size)).collect();
        crate::assert_close(&mu(&scrambled(&mesh, size, &mut rng)), &expected, 1e-8, "rt0-p0");
    }
}

#[test]
fn each_connected_piece_has_its_own_constant() {
    let one = Mesh::generate("right", 12).unwrap();
    let (vertices, cells) = (one.vertices(), one.cells().collect::<Vec<_>>());
    let (points, count) = (vertices.nrows(), cells.len());
    let vertices = Array2::from_shape_fn((2 * points, 2), |(vertex, k)| {
        vertices[(vertex % points, k)] + 2.0 * (vertex / points) as f64
    });
    let cells = Array2::from_shape_fn((2 * count, 3), |(cell, corner)| {
        cells[cell % count][corner] + cell / count * points
    });
    let [single, double] = [&one, &Mesh::new(vertices.view(), cells.view()).unwrap()]
        .map(|mesh| InfSup::new("cr").run(mesh).unwrap());
    assert_eq!((double.kernel(), double.spurious(), double.warnings().len()), (2, 0, 1));
    crate::assert_close(&double.mu().to_vec(), &[0, 0, 1, 1].map(|k| single.mu()[k]), 1e-9, "two squares");
}

#[test]
fn spurious_modes_do_not_depend_on_the_solver() {
    let mesh = Mesh::generate("quad", 16).unwrap();
    let [dense, sparse] = [infsup::Solver::Dense, infsup::Solver::Sparse]
        .map(|solver| InfSup::new("q1-q1").solver(solver).run(&mesh).unwrap());
    assert_eq!(dense.spurious_modes().dim(), (7, 256, 4));
    assert!(
        (&dense.spurious_modes() - &sparse.spurious_modes()).iter().all(|difference| difference.abs() < 1e-5)
    );
}
