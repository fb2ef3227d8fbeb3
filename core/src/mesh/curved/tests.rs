use super::warped::{FAMILIES, assert_is_warped, mapped, warp};
use crate::mesh::geometry::axis;
use crate::mesh::{Domain, Family, Point, Split, generate};
use std::f64::consts::PI;

#[test]
fn a_polynomial_map_is_reproduced_in_any_corner_order() {
    for family in FAMILIES {
        let dimension = family.shape().dimension();
        for (turns, degree) in [2, 3, 5, if dimension == 3 { 8 } else { 12 }].into_iter().enumerate() {
            let mesh = mapped(family, degree, turns, |x| warp(x, dimension, degree)).unwrap();
            assert_eq!(mesh.geometry_degree(), degree);
            assert_is_warped(&mesh, degree);
        }
    }
}

#[test]
fn derivatives_and_location_follow_the_map() {
    for family in FAMILIES {
        let dimension = family.shape().dimension();
        let twist = |x: Point| warp(x, dimension, 3) + 0.2 * x[0] * x[1] * axis(1);
        let curved = mapped(family, 3, 1, twist).unwrap().map(0);
        let x = Point::from_fn(|k| if k < dimension { 0.15 + 0.1 * k as f64 } else { 0.0 });
        for map in [curved.straight(), curved] {
            assert!((map.locate(map.point(x)) - x).norm() < 1e-13);
            for j in 0..dimension {
                let (ahead, behind) = (x + 1e-5 * axis(j), x - 1e-5 * axis(j));
                assert!(
                    ((map.point(ahead) - map.point(behind)) / 2e-5 - map.jacobian(x).columns[j]).norm()
                        < 1e-8
                );
                for i in 0..dimension {
                    let change = map.jacobian(ahead).columns[i] - map.jacobian(behind).columns[i];
                    assert!((change / 2e-5 - map.hessian(x)[i][j]).norm() < 1e-8);
                }
            }
        }
    }
}

#[test]
fn pieces_keep_the_geometry() {
    for (family, degree) in FAMILIES.into_iter().flat_map(|family| [(family, 2), (family, 4)]) {
        let mesh = mapped(family, degree, 1, |x| warp(x, family.shape().dimension(), degree)).unwrap();
        let fine = mesh.refined().unwrap();
        assert_is_warped(&fine, degree);
        for pieces in Split::ALL.into_iter().filter_map(|split| mesh.split(split).ok()) {
            assert!((pieces.measure() - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn straight_cells_stay_straight_and_a_tilted_plane_is_flattened() {
    assert!(!mapped(Family::Tet, 3, 1, |x| 0.3 * x + Point([7.0; 3])).unwrap().is_curved());
    let tilt = |x: Point| Point::new(0.6 * x[0], x[1], 0.8 * x[0] + 2.0);
    let mesh = mapped(Family::Right, 2, 0, |x| tilt(x + 0.3 * x[0] * x[0] * axis(1))).unwrap();
    assert!(mesh.is_curved() && (mesh.measure() - 1.0).abs() < 1e-13);
}

#[test]
fn a_tangled_cell_is_refused_by_its_number() {
    // det J = 1 + 4c(1 − 2x)(1 − y) vanishes at a corner for c = ¼.
    let pulled = |c: f64| move |x: Point| x + 4.0 * c * x[0] * (1.0 - x[0]) * (1.0 - x[1]) * axis(0);
    assert!(mapped(Family::Quad, 2, 0, pulled(0.24)).is_ok());
    for c in [0.25, 0.4] {
        let message = mapped(Family::Quad, 2, 0, pulled(c)).unwrap_err().to_string();
        assert!(message.contains("cell 70") && message.contains("tangled"), "{message}");
    }
}

/// The ring 1 < r < 2 over an angle. At 180° the corners lie flat, and past that they turn the other way.
#[test]
fn the_corners_of_sound_cells_need_not_form_a_mesh() {
    let ring = |family, angle: f64| {
        mapped(family, 6, 0, |x| {
            let (sin, cos) = (angle * x[1]).sin_cos();
            Point::new((1.0 + x[0]) * cos, (1.0 + x[0]) * sin, x[2])
        })
    };
    for family in [Family::Right, Family::Quad, Family::Tet, Family::Hex] {
        for angle in [PI, 1.1 * PI] {
            let mesh = ring(family, angle).unwrap_or_else(|error| panic!("{family}, {angle}: {error}"));
            assert!((mesh.measure() / (1.5 * angle) - 1.0).abs() < 1e-2, "{family}: {}", mesh.measure());
            assert!((mesh.refined().unwrap().measure() - mesh.measure()).abs() < 1e-10, "{family}");
            assert!((1.0..1e3).contains(&mesh.sigma()), "{family}: {}", mesh.sigma());
        }
    }
    // Past a full turn the ring covers itself.
    assert!(ring(Family::Right, 2.1 * PI).is_err());
}

#[test]
fn fitted_cells_give_the_area_and_width_of_an_annulus() {
    let domain = Domain::Annulus(0.5);
    for family in [Family::Unstructured, Family::QuadUnstructured] {
        for (degree, tolerance) in [(2, 1e-3), (4, 1e-7), (12, 1e-12)] {
            let mesh = generate(family, 4, domain, 0).unwrap().fitted(domain, degree);
            assert!((mesh.measure() - 0.75 * PI).abs() < tolerance, "{family}, {degree}");
            assert!((mesh.width() - 0.5).abs() < tolerance, "{family}, {degree}");
        }
    }
}
