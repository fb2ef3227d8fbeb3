//! Tests of refinement, splits, distortions and measures of quality.

use super::generate::tests::{assert_close, assert_sound, part_measures, square};
use super::{BoundaryPart, Domain, Family, Mesh, Point, Shape, Split, generate};

/// The cells by the positions of their corners, whatever their numbering.
fn geometry(mesh: &Mesh) -> Vec<Vec<[i64; 3]>> {
    let rounded = |point: &Point| point.0.map(|x| (x * 1e9).round() as i64);
    let mut cells: Vec<Vec<_>> =
        (0..mesh.cell_count()).map(|cell| mesh.map(cell).corners().iter().map(rounded).collect()).collect();
    cells.iter_mut().for_each(|cell| cell.sort_unstable());
    cells.sort_unstable();
    cells
}

fn assert_same_domain(before: &Mesh, after: &Mesh) {
    assert_sound(after, 0);
    assert_close(after.measure(), before.measure());
    assert_eq!(before.parts().len(), after.parts().len());
    for (old, new) in part_measures(before).into_iter().zip(part_measures(after)) {
        assert_eq!(old.0, new.0);
        assert_close(new.1, old.1);
    }
}

fn with_one_part(mut mesh: Mesh) -> Mesh {
    let facets = mesh.boundary().map(|(facet, _)| facet).collect();
    mesh.add_part(BoundaryPart { name: "wall".into(), number: Some(7), facets });
    mesh
}

/// A clockwise quadrilateral and a triangle.
fn mixed() -> Mesh {
    let points = [[0., 0., 0.], [1., 0., 0.], [1.2, 1., 0.], [0., 1., 0.], [2., 0.3, 0.]].map(Point).to_vec();
    let cells = [(Shape::Quadrilateral, vec![0, 3, 2, 1]), (Shape::Triangle, vec![1, 4, 2])];
    with_one_part(Mesh::from_valid_cells(points, cells))
}

#[test]
fn refining_a_grid_gives_the_next_grid() {
    for family in [Family::Interval, Family::Right, Family::Left, Family::Quad, Family::Hex, Family::Tet] {
        let coarse = square(family, 3);
        let fine = coarse.refined().unwrap().refined().unwrap();
        assert_same_domain(&coarse, &fine);
        assert!(geometry(&fine) == geometry(&square(family, 12)), "{family}");
    }
}

#[test]
fn refinement_keeps_irregular_and_mixed_meshes_sound() {
    for coarse in
        Family::ALL.map(|family| square(family, 2).perturbed(0.3, 1).unwrap()).into_iter().chain([mixed()])
    {
        let fine = coarse.refined().unwrap();
        assert_same_domain(&coarse, &fine);
        assert_eq!(fine.cell_count(), coarse.cell_count() << coarse.dimension());
        assert_eq!(fine.parts()[0].number, coarse.parts()[0].number);
    }
}

#[test]
fn tetrahedra_stay_regular_whatever_their_numbering() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..6 {
        let mut points: Vec<Point> = (0..4).map(|_| Point::from_fn(|_| random.f64())).collect();
        let levels = |points: &[Point]| {
            let whole = Mesh::from_valid_cells(points.to_vec(), [(Shape::Tetrahedron, [0, 1, 2, 3])]);
            std::iter::successors(Some(whole), |mesh| mesh.refined().ok()).take(5).collect::<Vec<_>>()
        };
        let meshes = levels(&points);
        assert!(meshes[4].quality().sigma <= meshes[2].quality().sigma * (1.0 + 1e-9));
        random.shuffle(&mut points);
        assert!(geometry(&meshes[3]) == geometry(&levels(&points)[3]));
    }
}

#[test]
fn splits_keep_the_domain() {
    for (coarse, split, cells) in [
        (square(Family::Right, 3), Split::Alfeld, 54),
        (square(Family::Tet, 2), Split::Alfeld, 192),
        (square(Family::Crossed, 2), Split::PowellSabin, 96),
        (square(Family::Trapezoid, 4), Split::Triangles, 32),
        (mixed(), Split::Triangles, 3),
    ] {
        let fine = coarse.split(split).unwrap();
        assert_same_domain(&coarse, &fine);
        assert_eq!(fine.cell_count(), cells);
        assert_eq!(split.to_string().parse::<Split>().unwrap(), split);
    }
    assert_eq!(
        geometry(&square(Family::Quad, 7).split(Split::Triangles).unwrap()),
        geometry(&square(Family::Right, 7))
    );
    assert!(mixed().split(Split::Alfeld).unwrap_err().to_string().contains("has quadrilaterals"));
    assert!(square(Family::Tet, 1).split(Split::PowellSabin).is_err());
    assert!(square(Family::Hex, 1).split(Split::Triangles).is_err());
}

#[test]
fn powell_sabin_has_incentres_and_a_singular_vertex_on_every_edge() {
    let coarse = square(Family::Unstructured, 5);
    assert_eq!(coarse.split(Split::PowellSabin).unwrap().quality().singular.len(), coarse.facets().count());
    let points = [[0., 0., 0.], [4., 0., 0.], [0., 3., 0.]].map(Point).to_vec();
    let fine =
        Mesh::from_valid_cells(points, [(Shape::Triangle, [0, 1, 2])]).split(Split::PowellSabin).unwrap();
    for expected in [[1., 1., 0.], [2., 1.5, 0.]] {
        assert!(fine.points().iter().any(|&point| (point - Point(expected)).norm() < 1e-14));
    }
}

#[test]
fn perturbation_is_bounded_and_keeps_the_domain() {
    for family in Family::ALL {
        for fraction in [1e-4, 0.2, 0.5] {
            let before = square(family, 6);
            let after = before.clone().perturbed(fraction, 2).unwrap();
            assert_same_domain(&before, &after);
            let (edges, fixed) = (before.shortest_edges(), before.boundary_vertex_flags());
            for (vertex, (&old, &new)) in before.points().iter().zip(after.points()).enumerate() {
                assert!((new - old).norm() <= fraction * edges[vertex]);
                assert_eq!(old == new, fixed[vertex], "{family} {fraction}");
            }
        }
    }
    let [a, b, c] = [1, 1, 2].map(|seed| square(Family::Quad, 3).perturbed(0.1, seed).unwrap());
    assert!(a.points() == b.points() && a.points() != c.points());
    assert!([-0.1, 0.6, f64::NAN].iter().all(|&fraction| mixed().perturbed(fraction, 0).is_err()));
}

#[test]
fn grading_keeps_the_domain() {
    for family in Family::ALL {
        for domain in [Domain::Rectangle(3.0), Domain::LShape] {
            if let Ok(before) = generate(family, 8, domain, 0) {
                assert_same_domain(&before, &before.clone().graded(1.5).unwrap());
            }
        }
    }
    let line = square(Family::Interval, 4).graded(2.0).unwrap();
    assert_eq!(line.points().iter().map(|point| 16.0 * point[0]).collect::<Vec<_>>(), [0., 1., 4., 9., 16.]);
    let l_shape = |n| generate(Family::Right, n, Domain::LShape, 0).unwrap().graded(2.0).unwrap();
    assert!(l_shape(8).points().contains(&Point::new(-1.0 / 64.0, 1.0 / 64.0, 0.0)));
    assert!(l_shape(32).quality().sigma < 1.1 * l_shape(16).quality().sigma);
}

#[test]
fn impossible_grading_is_refused() {
    let refusal = |mesh: Mesh, exponent| mesh.graded(exponent).unwrap_err().to_string();
    for domain in [Domain::Cross, Domain::Disk, Domain::Annulus(0.5)] {
        assert!(refusal(generate(Family::Unstructured, 4, domain, 0).unwrap(), 2.0).contains("needs a box"));
    }
    assert!(refusal(square(Family::Quad, 64), 10.0).contains("flattens"));
    assert!([0.0, f64::NAN, 11.0].iter().all(|&exponent| refusal(mixed(), exponent).contains("between")));
}

#[test]
fn quality_of_known_shapes() {
    let [root2, root3] = [2f64, 3f64].map(f64::sqrt);
    for (family, sigma, angle) in [
        (Family::Right, 1.0 + root2, 45.0),
        (Family::Quad, 1.0 + root2, 90.0),
        (Family::Tet, root3 * (1.0 + root2), 45.0),
        (Family::Hex, 1.5 * (1.0 + root3), 90.0),
    ] {
        let quality = square(family, 2).quality();
        assert_close(quality.sigma, sigma);
        assert_close(quality.smallest_angle.unwrap(), angle);
    }
    assert_close(square(Family::Trapezoid, 4).quality().smallest_angle.unwrap(), 2f64.atan().to_degrees());
    let line = square(Family::Interval, 2).quality();
    assert_eq!((line.sigma, line.smallest_angle), (1.0, None));
}

#[test]
fn singular_vertices_are_found() {
    assert_eq!(square(Family::Right, 3).quality().singular, [3, 12]);
    assert_eq!(square(Family::UnionJack, 2).quality().singular, [1, 3, 5, 7]);
    assert_eq!(mixed().quality().singular, [4]);
    assert!(square(Family::Right, 3).split(Split::Alfeld).unwrap().quality().singular.is_empty());
    let centres: Vec<usize> = (16..25).collect();
    assert_eq!(square(Family::Crossed, 3).quality().singular, centres);
    let nearly = square(Family::Crossed, 3).perturbed(1e-4, 0).unwrap().quality();
    assert_eq!((nearly.singular, nearly.nearly_singular), (vec![], centres));
}

#[test]
fn corners_are_those_of_the_domain() {
    for (family, domain, count) in [
        (Family::Interval, Domain::Square, 0),
        (Family::Trapezoid, Domain::Rectangle(9.0), 4),
        (Family::Crossed, Domain::LShape, 6),
        (Family::QuadUnstructured, Domain::Cross, 12),
        (Family::Unstructured, Domain::Disk, 0),
        (Family::Tet, Domain::Square, 8),
        (Family::Hex, Domain::Square, 8),
    ] {
        assert_eq!(generate(family, 2, domain, 0).unwrap().corners().len(), count, "{family} {domain}");
    }
}
