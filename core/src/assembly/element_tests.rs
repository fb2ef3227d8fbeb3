//! The checks that every registered space passes on every shape that it claims.

use super::{
    CellValues, Extent, Integrand, Operator, ShapeValues, Tabulation, Term, Walker, assemble_form, padded,
    samples,
};
use crate::element::{Continuity, Degree, Registry, Rule, SpaceKind, families};
use crate::linalg::eigen::{self, Options};
use crate::linalg::{Csr, Pencil, dot};
use crate::mesh::geometry::{axis, facet_normal};
use crate::mesh::{Mesh, Point, Shape};
use crate::runtime::Resources;
use crate::space::{Conditions, Rank, Space};

/// The listed spaces, combined enrichments, and each family at every degree up to five, or three on solids.
/// All cases run, and the failures are named together.
fn for_each_element(check: impl Fn(&SpaceKind, Shape, &mut fastrand::Rng) + Sync) {
    let registry = Registry::default();
    let mut cases = Vec::new();
    let enriched = ["p2+cell+facet", "p1+facet", "q1+facet", "s2+cell", "p1+p0", "q2+p0", "p0+cell"]
        .map(|name| registry.space(name).unwrap());
    for kind in registry.spaces().into_iter().chain(enriched) {
        cases.extend(kind.shapes.iter().map(|&shape| (kind.clone(), shape)));
    }
    for family in families() {
        for (&shape, degree) in
            family.shapes.iter().flat_map(|shape| (family.from..=5).map(move |degree| (shape, degree)))
        {
            let kind = registry.space(&family.name.replace('K', &degree.to_string())).unwrap();
            if (shape.dimension() < 3 || degree <= 3)
                && cases.iter().all(|(known, own)| (&known.name, *own) != (&kind.name, shape))
            {
                cases.push((kind, shape));
            }
        }
    }
    let fails = |(kind, shape): &&(SpaceKind, Shape)| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            check(kind, *shape, &mut fastrand::Rng::with_seed(1))
        }))
        .is_err()
    };
    let failures: Vec<_> = cases.iter().filter(fails).collect();
    assert!(failures.is_empty(), "{failures:?}");
}

fn permutations(size: usize) -> Vec<Vec<usize>> {
    (0..size).fold(vec![Vec::new()], |shorter, new| {
        let insert = |order: &Vec<usize>, at| [&order[..at], &[new], &order[at..]].concat();
        shorter.iter().flat_map(|order| (0..=new).map(|at| insert(order, at))).collect()
    })
}

/// Every order in which a box's corners may be listed.
fn symmetries(shape: Shape) -> Vec<Vec<usize>> {
    let (corners, dimension) = (shape.corners(), shape.dimension());
    let order = |axes: &[usize], flips: usize| -> Vec<usize> {
        let image =
            |x: &Point| -> Point {
                Point::from_fn(|k| {
                    if k < dimension { (x[axes[k]] - ((flips >> k) & 1) as f64).abs() } else { 0.0 }
                })
            };
        corners.iter().map(|x| corners.iter().position(|&corner| corner == image(x)).unwrap()).collect()
    };
    permutations(dimension)
        .iter()
        .flat_map(|axes| (0..1 << dimension).map(|flips| order(axes, flips)))
        .collect()
}

/// Two distorted cells that share a facet, under every numbering or corner order that matters.
fn neighbours(shape: Shape, rng: &mut fastrand::Rng) -> Vec<Mesh> {
    let (dimension, first): (_, Vec<usize>) = (shape.dimension(), (0..shape.corners().len()).collect());
    let (mut points, mut second) = (shape.corners().to_vec(), Vec::new());
    for (index, &Point([x, y, z])) in shape.corners().iter().enumerate() {
        second.push(if x == 0.0 { index } else { points.len() });
        points.extend((x != 0.0).then_some(Point::new(-x, y, z)));
    }
    points.iter_mut().for_each(|point| point[..dimension].iter_mut().for_each(|x| *x += 0.2 * rng.f64()));
    let build = |numbers: &[usize], orders: [&[usize]; 2]| {
        let mut renumbered = points.clone();
        numbers.iter().zip(&points).for_each(|(&new, &point)| renumbered[new] = point);
        let cell = |vertices: &[usize], order: &[usize]| {
            (shape, order.iter().map(|&k| numbers[vertices[k]] as u32).collect::<Vec<_>>())
        };
        Mesh::from_valid_cells(renumbered, [cell(&first, orders[0]), cell(&second, orders[1])])
    };
    if shape.is_simplex() {
        return permutations(points.len()).iter().map(|numbers| build(numbers, [&first, &first])).collect();
    }
    let (orders, mut numbers): (_, Vec<usize>) = (symmetries(shape), (0..points.len()).collect());
    let mut meshes = Vec::new();
    for (one, other) in orders.iter().flat_map(|one| orders.iter().map(move |other| (one, other))) {
        // A hexahedron has 48 orders; each meets a sample of its neighbour's.
        if dimension == 2 || rng.usize(..12) == 0 {
            rng.shuffle(&mut numbers);
            meshes.push(build(&numbers, [one, other]));
        }
    }
    meshes
}

fn random_function(
    mesh: &Mesh,
    kind: &SpaceKind,
    rng: &mut fastrand::Rng,
) -> (std::sync::Arc<Space>, Vec<f64>) {
    let space = Space::new(mesh, kind, Rank::Vector, &Conditions::none(mesh)).unwrap();
    let coefficients = (0..space.total()).map(|_| rng.f64() - 0.5).collect();
    (space, coefficients)
}

/// An operator's values at physical points, as one cell sees them.
fn sample(
    space: &Space,
    coefficients: &[f64],
    cell: usize,
    points: &[Point],
    operator: Operator,
) -> Vec<f64> {
    let tabulation = Tabulation::at(&[space], |_| Rule::default());
    let (mut cell_values, mut values) = (tabulation.cell_values(), ShapeValues::default());
    cell_values.visit_with(cell, Rule::at(points.iter().map(|&x| space.mesh.map(cell).locate(x))));
    cell_values.evaluate(0, operator, &mut values);
    values.combine(space.dofs(cell), coefficients)
}

#[test]
fn neighbours_agree_in_what_the_space_promises() {
    for_each_element(|kind, shape, rng| {
        let elements = kind.elements(&[shape]).unwrap();
        let continuity = elements[0].continuity;
        if continuity == Continuity::Partial {
            return;
        }
        if continuity == Continuity::None {
            return assert!(
                elements[0].basis.iter().all(|basis| basis.entity.dimension == shape.dimension())
            );
        }
        for mesh in neighbours(shape, rng) {
            let (space, coefficients) = random_function(&mesh, kind, rng);
            let side = (0..mesh.facets().count())
                .map(|facet| mesh.facets().sides(facet))
                .find(|sides| sides.1.is_some())
                .unwrap()
                .0;
            let rule = Rule::on_facet(shape, side.local, 6);
            let points: Vec<Point> = rule.points.iter().map(|&x| mesh.map(side.cell).point(x)).collect();
            let [left, right] =
                [0, 1].map(|cell| sample(&space, &coefficients, cell, &points, Operator::Value));
            let jump = |point: usize| -> Point {
                Point::from_fn(|k| {
                    if k < space.components {
                        left[point * space.components + k] - right[point * space.components + k]
                    } else {
                        0.0
                    }
                })
            };
            let moment = |power: usize| {
                (0..points.len())
                    .map(|p| rule.weights[p] * points[p][1].powi(power as i32) * jump(p))
                    .sum::<Point>()
            };
            // A distorted hexahedron's face has another normal at each point.
            let of_reference = facet_normal(
                &shape.facets()[side.local].iter().map(|&corner| shape.corners()[corner]).collect::<Vec<_>>(),
            );
            let normal =
                |p: usize| mesh.map(side.cell).jacobian(rule.points[p]).gradient(of_reference).unit();
            let defects: Vec<f64> = match continuity {
                Continuity::Moments(degree) => (0..=degree).map(|power| moment(power).norm()).collect(),
                Continuity::Normal => (0..points.len()).map(|p| jump(p).dot(normal(p)).abs()).collect(),
                Continuity::Tangential => {
                    (0..points.len()).map(|p| jump(p).cross(normal(p)).norm()).collect()
                }
                _ => (0..points.len()).map(|p| jump(p).norm()).collect(),
            };
            let size = left.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
            assert!(
                defects.iter().all(|&defect| defect < 1e-10 * size),
                "{kind:?} on {shape:?}: {defects:?}"
            );
        }
    });
}

#[test]
fn derivatives_are_those_of_the_values() {
    for_each_element(|kind, shape, rng| {
        let mesh = neighbours(shape, rng).pop().unwrap();
        let ((space, coefficients), d) = (random_function(&mesh, kind, rng), shape.dimension());
        for reference in [[0.41, 0.13, 0.2], [0.12, 0.43, 0.1]] {
            let x = mesh.map(1).point(Point::from_fn(|k| if k < d { reference[k] } else { 0.0 }));
            let at = |x: Point, operator| sample(&space, &coefficients, 1, &[x], operator);
            let (gradient, strain) = (at(x, Operator::Gradient), at(x, Operator::Strain));
            let size = gradient.iter().fold(1.0, |size: f64, entry| size.max(entry.abs()));
            for (i, j) in (0..d).flat_map(|i| (0..d).map(move |j| (i, j))) {
                let [ahead, behind] = [1e-6, -1e-6].map(|step| at(x + step * axis(j), Operator::Value)[i]);
                assert!(
                    ((ahead - behind) / 2e-6 - gradient[i * d + j]).abs() < 1e-6 * size,
                    "{kind:?} on {shape:?}"
                );
                assert!(
                    (gradient[i * d + j] + gradient[j * d + i] - 2.0 * strain[i * d + j]).abs()
                        < 1e-12 * size
                );
            }
            let trace: f64 = (0..d).map(|k| gradient[k * d + k]).sum();
            assert!((at(x, Operator::Divergence)[0] - trace).abs() < 1e-11 * size, "{kind:?} on {shape:?}");
        }
    });
}

#[test]
fn the_functions_are_independent_and_their_quadrature_is_converged() {
    for_each_element(|kind, shape, rng| {
        let mesh = neighbours(shape, rng).pop().unwrap();
        let (space, x) = random_function(&mesh, kind, rng);
        for operator in [Operator::Value, Operator::Gradient] {
            let matrix = assemble_form(&space, &space, &[Term::gram(operator)], Extent::All);
            let richer = Tabulation::integrating(&[&space], Integrand::Rational, |degrees| {
                degrees[0].plus(degrees[0]).plus(Degree::both(6))
            });
            let (mut cell_values, mut values) = (richer.cell_values(), ShapeValues::default());
            let mut integral = |cell_values: &mut CellValues, cell| -> f64 {
                cell_values.visit(cell);
                cell_values.evaluate(0, operator, &mut values);
                values
                    .combine(space.dofs(cell), &x)
                    .chunks(values.width())
                    .zip(cell_values.weights())
                    .map(|(at, weight)| weight * dot(at, at))
                    .sum()
            };
            let square = integral(&mut cell_values, 0) + integral(&mut cell_values, 1);
            assert!((dot(&x, &matrix.apply(&x)) - square).abs() <= 1e-7 * square, "{kind:?} on {shape:?}");
            if operator == Operator::Value {
                let diagonal =
                    Csr::from_rows(x.len(), matrix.diagonal().into_iter().enumerate().map(|entry| [entry]));
                let pencil = Pencil::new(Csr::zeros(0, 0), 1, Csr::zeros(x.len(), 0), diagonal, Some(matrix));
                assert_eq!(
                    eigen::spectrum(&pencil, &Options::default(), &Resources::default()).unwrap().kernel,
                    0,
                    "{kind:?}"
                );
            }
        }
    });
}

#[test]
fn scalar_spaces_hold_the_constant() {
    for_each_element(|kind, shape, rng| {
        let mesh = neighbours(shape, rng).pop().unwrap();
        if let Ok(space) = Space::new(&mesh, kind, Rank::Scalar, &Conditions::none(&mesh)) {
            let points: Vec<Point> =
                Rule::gauss(shape, Degree::both(5)).points.iter().map(|&x| mesh.map(0).point(x)).collect();
            let values = sample(&space, &space.constant(), 0, &points, Operator::Value);
            assert!(values.iter().all(|value| (value - 1.0).abs() < 1e-11), "{kind:?} on {shape:?}");
        }
    });
}

/// What a space's interpolant leaves of a field, at a few points of both cells, as a share of the field.
fn interpolation_error(space: &Space, field: impl Fn(usize, Point) -> Point) -> f64 {
    let (mesh, mut coefficients) = (&space.mesh, vec![0.0; space.total()]);
    space.for_each_dof(|cell, index, dof| {
        let (map, copy) = (mesh.map(cell), dof - space.first_dofs(cell)[index] as usize);
        coefficients[dof] = samples(space, (cell, index), &map, copy)
            .map(|(x, weight)| weight.dot(field(cell, map.point(x))))
            .sum();
    });
    let (mut error, mut size) = (0.0f64, f64::MIN_POSITIVE);
    for (cell, reference) in [(0, [0.41, 0.13, 0.2]), (1, [0.12, 0.43, 0.1]), (1, [0.02, 0.9, 0.03])] {
        let x =
            mesh.map(cell).point(Point::from_fn(|k| if k < mesh.dimension() { reference[k] } else { 0.0 }));
        error = error.max(
            (padded(&sample(space, &coefficients, cell, &[x], Operator::Value)) - field(cell, x)).norm(),
        );
        size = size.max(field(cell, x).norm());
    }
    error / size
}

/// Two cells with an affine map, which holds all polynomials.
fn sheared(shape: Shape, rng: &mut fastrand::Rng) -> Mesh {
    let mut mesh = neighbours(shape, rng).pop().unwrap();
    for point in mesh.points_mut() {
        let x = point.map(f64::round);
        *point = x + Point::from_fn(|k| if k + 1 < shape.dimension() { 0.3 * x[k + 1] } else { 0.0 });
    }
    mesh
}

fn space_named(name: &str, mesh: &Mesh, rank: Rank) -> std::sync::Arc<Space> {
    Space::new(mesh, &Registry::default().space(name).unwrap(), rank, &Conditions::none(mesh)).unwrap()
}

/// Building an element checks its duality.
#[test]
fn every_family_reproduces_its_polynomials_up_to_the_highest_degree() {
    let mut failures = Vec::new();
    for family in families() {
        for &shape in family.shapes {
            let (dimension, mesh) = (shape.dimension(), sheared(shape, &mut fastrand::Rng::with_seed(5)));
            // The largest vector elements on solids take seconds each.
            let highest = match dimension {
                3 if family.name.starts_with(['p', 'q']) => 8,
                3 => 4,
                _ => 12,
            };
            for degree in family.from..=highest {
                let name = family.name.replace('K', &degree.to_string());
                let power = |x: Point, k: usize| {
                    (0.3 + 0.2 * k as f64 + x.dot(Point::new(0.7, -0.4 * k as f64, 0.5))).powi(degree as i32)
                };
                let field = |_, x: Point| Point::from_fn(|k| if k < dimension { power(x, k) } else { 0.0 });
                let error = interpolation_error(&space_named(&name, &mesh, Rank::Vector), field);
                if error > 1e-10 {
                    failures.push(format!("{name} on {shape:?}: {error:e}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn grad_curl_and_div_map_each_space_into_the_next() {
    type Derivative = fn(&[f64], usize) -> Point;
    let grad: Derivative = |g, _| padded(g);
    let div: Derivative = |g, d| (0..d).map(|k| g[k * d + k]).sum::<f64>() * axis(0);
    let curl: Derivative = |g, d| {
        if d == 2 { (g[2] - g[1]) * axis(0) } else { Point::new(g[7] - g[5], g[2] - g[6], g[3] - g[1]) }
    };
    let mut rng = fastrand::Rng::with_seed(6);
    for shape in [Shape::Triangle, Shape::Quadrilateral, Shape::Tetrahedron, Shape::Hexahedron] {
        let (d, letter) = (shape.dimension(), if shape.is_simplex() { 'p' } else { 'q' });
        for k in 0..if d == 2 { 5 } else { 2 } {
            let (continuous, broken) = (format!("{letter}{}", k + 1), format!("{letter}{k}d"));
            let mut steps = vec![
                (continuous, grad, format!("ned{k}")),
                (format!("ned{k}"), curl, if d == 2 { broken.clone() } else { format!("rt{k}") }),
                (format!("rt{k}"), div, broken.clone()),
            ];
            if shape.is_simplex() {
                steps.push((format!("p{}", k + 2), grad, format!("ned{}full", k + 1)));
                steps.push((
                    format!("ned{}full", k + 2),
                    curl,
                    if d == 2 { format!("p{}d", k + 1) } else { format!("bdm{}", k + 1) },
                ));
                steps.push((format!("bdm{}", k + 1), div, broken));
            }
            for (from, derivative, onto) in steps {
                let rank =
                    |name: &str| if name.starts_with(['p', 'q']) { Rank::Scalar } else { Rank::Vector };
                // Into the scalars, a derivative brings 1 / det J, so that step needs an affine map.
                let mesh = if rank(&onto) == Rank::Scalar {
                    sheared(shape, &mut rng)
                } else {
                    neighbours(shape, &mut rng).pop().unwrap()
                };
                let source = space_named(&from, &mesh, rank(&from));
                let coefficients: Vec<f64> = (0..source.total()).map(|_| rng.f64() - 0.5).collect();
                let image =
                    |cell, x| derivative(&sample(&source, &coefficients, cell, &[x], Operator::Gradient), d);
                let error = interpolation_error(&space_named(&onto, &mesh, rank(&onto)), image);
                assert!(error < 1e-9, "from {from} into {onto} on {shape:?}: {error:e}");
            }
        }
    }
}
