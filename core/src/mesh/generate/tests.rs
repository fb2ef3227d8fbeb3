use super::{Domain, Family, cell_estimate, generate};
use crate::mesh::geometry::facet_normal;
use crate::mesh::quality::corner_jacobians;
use crate::mesh::{Mesh, Point, Shape};
use std::f64::consts::{PI, TAU};

const POLYGONS: [(Domain, f64, f64); 4] = [
    (Domain::Square, 1.0, 4.0),
    (Domain::Rectangle(2.5), 2.5, 7.0),
    (Domain::LShape, 3.0, 8.0),
    (Domain::Cross, 5.0, 12.0),
];
const UNSTRETCHED: [Domain; 7] = [
    Domain::Square,
    Domain::LShape,
    Domain::Cross,
    Domain::Disk,
    Domain::Annulus(0.001),
    Domain::Annulus(0.2),
    Domain::Annulus(0.75),
];

pub(in crate::mesh) fn square(family: Family, n: usize) -> Mesh {
    generate(family, n, Domain::Square, 0).unwrap()
}

pub(in crate::mesh) fn assert_close(got: f64, expected: f64) {
    assert!((got - expected).abs() <= 1e-11 * expected.abs(), "{got} is not {expected}");
}

/// The name and the measure of each boundary part.
pub(in crate::mesh) fn part_measures(mesh: &Mesh) -> Vec<(&str, f64)> {
    let measure = |&facet: &usize| facet_normal(&mesh.facet_points(mesh.facets().sides(facet).0)).norm();
    mesh.parts().iter().map(|part| (part.name.as_str(), part.facets.iter().map(measure).sum())).collect()
}

/// Cells are convex, the parts cover the boundary once, and Euler's formula holds.
pub(in crate::mesh) fn assert_sound(mesh: &Mesh, holes: i64) {
    for map in (0..mesh.cell_count()).map(|cell| mesh.map(cell)) {
        let sign = map.jacobian(Point::ZERO).determinant.signum();
        assert!(corner_jacobians(&map).all(|jacobian| sign * jacobian.determinant > 0.0));
    }
    let mut named: Vec<usize> = mesh.parts().iter().flat_map(|part| part.facets.clone()).collect();
    named.sort_unstable();
    assert_eq!(named, mesh.boundary().map(|(facet, _)| facet).collect::<Vec<_>>());
    assert_eq!(mesh.entities(0).count(), mesh.points().len());
    let counts = (0..mesh.dimension()).map(|d| mesh.entities(d).count()).chain([mesh.cell_count()]);
    assert_eq!(counts.rev().fold(0, |sum, count| count as i64 - sum), 1 - holes);
}

fn has_edge(mesh: &Mesh, ends: [[f64; 2]; 2]) -> bool {
    let ends: [Point; 2] = ends.map(|[x, y]| Point::new(x, y, 0.0));
    let points = |edge| mesh.facet_points(mesh.facets().sides(edge).0);
    (0..mesh.facets().count()).any(|edge| ends.iter().all(|end| points(edge).contains(end)))
}

#[test]
fn every_family_fills_every_polygon() {
    for (family, (domain, area, perimeter)) in Family::ALL.into_iter().flat_map(|f| POLYGONS.map(|p| (f, p)))
    {
        let is_plane = family.shape().dimension() == 2;
        for n in [1, 2, 3, 6].into_iter().filter(|n| family != Family::Trapezoid || n % 2 == 0) {
            let Ok(mesh) = generate(family, n, domain, 3) else {
                assert!(!is_plane && !domain.is_box(), "{family} {domain} {n}");
                continue;
            };
            assert_sound(&mesh, 0);
            assert_eq!(mesh.shapes(), [family.shape()]);
            assert_close(mesh.measure(), area);
            if is_plane {
                assert_close(part_measures(&mesh).iter().map(|(_, length)| length).sum(), perimeter);
            }
            if !family.is_unstructured() {
                assert_eq!(mesh.cell_count() as f64, cell_estimate(family, n, domain));
            }
        }
    }
}

#[test]
fn diagonals_and_trapezoids_follow_their_definitions() {
    for (family, rising) in [
        (Family::Right, [true; 4]),
        (Family::Left, [false; 4]),
        (Family::UnionJack, [true, false, false, true]),
        (Family::Zigzag, [true, true, false, false]),
    ] {
        let mesh = square(family, 2);
        let squares = [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]];
        assert_eq!(squares.map(|[x, y]| has_edge(&mesh, [[x, y], [x + 0.5, y + 0.5]])), rising, "{family}");
    }
    let heights: Vec<f64> = square(Family::Trapezoid, 2).points().iter().map(|point| point[1]).collect();
    assert_eq!(heights, [0.0, 0.0, 0.0, 0.375, 0.625, 0.375, 1.0, 1.0, 1.0]);
    let line = square(Family::Interval, 49);
    assert!(
        line.points().iter().zip(0..).all(|(point, i)| *point == Point::new(f64::from(i) / 49.0, 0.0, 0.0))
    );
    let cube = square(Family::Tet, 1);
    assert!(
        (0..6).all(|cell| [Point::ZERO, Point([1.0; 3])]
            .iter()
            .all(|end| cube.map(cell).corners().contains(end)))
    );
}

#[test]
fn sides_have_their_names() {
    let brick = generate(Family::Tet, 2, Domain::Rectangle(4.0), 0).unwrap();
    let sides = [("left", 0, 0.0), ("right", 0, 4.0), ("bottom", 1, 0.0), ("top", 1, 1.0)];
    let sides = [&sides[..], &[("front", 2, 0.0), ("back", 2, 1.0)]].concat();
    assert_eq!(brick.parts().len(), 6);
    for (part, (name, axis, at)) in brick.parts().iter().zip(sides) {
        let mut points =
            part.facets.iter().flat_map(|&facet| brick.facet_points(brick.facets().sides(facet).0));
        assert!(part.name == name && points.all(|point| point[axis] == at), "{name}");
    }
    assert_eq!(part_measures(&square(Family::Interval, 3)), [("left", 1.0), ("right", 1.0)]);
    let l_shape = generate(Family::Quad, 2, Domain::LShape, 0).unwrap();
    let lengths = [("left", 2.0), ("right", 1.0), ("bottom", 1.0), ("top", 2.0), ("notch", 2.0)];
    assert_eq!(part_measures(&l_shape), lengths);
}

#[test]
fn quadrilaterals_start_at_the_lower_left_and_go_anticlockwise() {
    for family in [Family::Quad, Family::Trapezoid, Family::QuadUnstructured] {
        let mesh = generate(family, 6, Domain::LShape, 1).unwrap();
        for map in (0..mesh.cell_count()).map(|cell| mesh.map(cell)) {
            assert!(map.side(0, 1).cross(map.side(0, 3))[2] > 0.0);
            assert!((1..4).all(|corner| map.side(0, corner).iter().sum::<f64>() > -1e-14));
        }
    }
}

#[test]
fn unstructured_meshes_are_well_shaped() {
    for family in [Family::Unstructured, Family::QuadUnstructured] {
        for (domain, n) in UNSTRETCHED.into_iter().flat_map(|d| [1, 2, 3, 4, 5, 8, 13, 24].map(|n| (d, n))) {
            let is_annulus = matches!(domain, Domain::Annulus(_));
            let mesh = match generate(family, n, domain, n as u64) {
                Err(error) if is_annulus && n < 8 && error.to_string().contains("too thin") => continue,
                result => result.unwrap(),
            };
            let (quality, case) = (mesh.quality(), format!("{family} {domain} {n}"));
            assert_sound(&mesh, i64::from(is_annulus));
            let least_angle = if is_annulus { 25.0 } else { 30.0 };
            assert!(quality.smallest_angle.unwrap() >= least_angle, "{case}: {quality:?}");
            if family.shape() == Shape::Triangle {
                let outer =
                    |cell| (0..3).filter(|&k| mesh.facets().is_unshared(mesh.facets().of(cell, k))).count();
                assert!((0..mesh.cell_count()).all(|cell| outer(cell) < 2), "{case}");
                assert!(mesh.h() * n as f64 <= 1.4, "{case}");
            }
            if n == 24 {
                let ratio = mesh.cell_count() as f64 / cell_estimate(family, n, domain);
                assert!(is_annulus || (0.85..1.15).contains(&ratio), "{case}: {ratio}");
                assert!(quality.singular.is_empty() && quality.nearly_singular.is_empty(), "{case}");
            }
        }
    }
}

#[test]
fn unstructured_meshes_follow_the_seed_and_n() {
    for family in [Family::Unstructured, Family::QuadUnstructured] {
        let [a, b, c] = [1, 1, 2].map(|seed| generate(family, 6, Domain::Square, seed).unwrap());
        assert!(a.points() == b.points() && a.points() != c.points());
    }
    let diameters: Vec<f64> = (2..=24).map(|n| square(Family::Unstructured, n).h()).collect();
    assert!(diameters.is_sorted_by(|coarse, fine| coarse > fine), "{diameters:?}");
}

#[test]
fn round_domains_are_regular_polygons_within_the_star_radii() {
    for family in [Family::Unstructured, Family::QuadUnstructured] {
        let area = |mesh: &Mesh, part: usize| {
            let sides = mesh.parts()[part].facets.len() as f64;
            sides / 2.0 * (TAU / sides).sin()
        };
        let ring = generate(family, 7, Domain::Annulus(0.5), 0).unwrap();
        assert_eq!([&ring.parts()[0].name, &ring.parts()[1].name], ["outer", "inner"]);
        assert_close(ring.measure(), area(&ring, 0) - 0.25 * area(&ring, 1));
        for n in 1..8 {
            let disk = generate(family, n, Domain::Disk, 0).unwrap();
            assert_close(disk.measure(), area(&disk, 0));
            assert!(Domain::Disk.star_radii(n).unwrap().0 <= (PI / disk.boundary().count() as f64).cos());
        }
    }
    assert_eq!(Domain::Rectangle(0.75).star_radii(1), Some((0.375, 0.625)));
    assert_eq!(Domain::Annulus(0.5).star_radii(4), None);
}

#[test]
fn names_are_read_and_written() {
    for family in Family::ALL {
        assert_eq!(family.to_string().to_uppercase().parse::<Family>().unwrap(), family);
    }
    for (name, _) in Domain::DEFINITIONS {
        let text = name.replace(['W', 'R'], "0.25");
        assert_eq!(text.parse::<Domain>().unwrap().to_string(), text);
    }
    assert!("crosed".parse::<Family>().unwrap_err().to_string().contains("Did you mean `crossed`?"));
    for text in
        ["", "lshape", "disk:2", "rectangle", "rectangle:0", "rectangle:inf", "annulus:nan", "annulus:1"]
    {
        assert!(text.parse::<Domain>().is_err(), "{text}");
    }
}

#[test]
fn bad_requests_are_refused() {
    let refusal = |family, n, domain| generate(family, n, domain, 0).unwrap_err().to_string();
    for family in Family::ALL {
        assert!(refusal(family, 0, Domain::Square).contains("n ≥ 1"));
        assert!(refusal(family, usize::MAX, Domain::Square).contains("limit"));
        assert!(refusal(family, 2, Domain::Rectangle(f64::NAN)).contains("between"));
    }
    assert!(refusal(Family::Trapezoid, 3, Domain::Square).contains("even"));
    assert!(refusal(Family::Quad, 4, Domain::Disk).contains("quad-unstructured"));
    assert!(refusal(Family::Unstructured, 4, Domain::Annulus(0.9)).contains("n ≥ 10"));
}
