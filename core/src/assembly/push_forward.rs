//! Carries a table from the reference cell to a cell, and applies an operator there.

use super::mapped::MappedCell;
use super::table::{Sample, Table};
use super::term::Operator;
use crate::element::{Basis, Direction, Element, Field};
use crate::mesh::Point;
use crate::mesh::geometry::{Jacobian, axis, combine, facet_normal};
use crate::space::Space;
use std::array::from_fn;

/// ∂²x/∂ξᵢ∂ξⱼ
type Hessian = [[Point; 3]; 3];

/// Writes `width` numbers for each point of each function into `data`, within the functions' supports.
pub(super) fn push_forward<const D: usize>(
    mapped: &MappedCell,
    space: &Space,
    table: &Table,
    operator: Operator,
    width: usize,
    data: &mut [f64],
) {
    let element = space.element(mapped.cell);
    if element.is_piola() {
        return vector_fields::<D>(mapped, space, table, operator, width, data);
    }
    let points = table.points.len();
    let in_frame = (element.physical && !mapped.affine).then(|| physical_table(mapped, element, table));
    let (samples, frame) =
        in_frame.as_ref().map_or((&table.samples, None), |(table, frame)| (&table.samples, Some(frame)));
    let physical =
        |point: usize, sample: Sample| frame.unwrap_or(mapped.jacobian(point)).gradient(sample.gradient);
    let mut function = 0;
    for (index, (basis, support)) in element.basis.iter().zip(&table.supports).enumerate() {
        let (samples, out) = (&samples[index * points..][..points], &mut data[function * points * width..]);
        let (copies, sign) = (space.copies(basis), space.sign(mapped.cell, index));
        function += copies;
        let fixed = if let Field::Directed(_, direction) = basis.field {
            Some(direction_of(mapped, basis, direction))
        } else {
            None
        };
        if fixed.is_none() && sign > 0.0 && (copies == 1 || operator == Operator::Divergence) {
            // The plain scalar functions of most forms, without the work that directions need.
            for point in support.clone() {
                if operator == Operator::Value {
                    out[point] = samples[point].value;
                    continue;
                }
                let gradient = physical(point, samples[point]);
                let (first, step) =
                    if operator == Operator::Divergence { (point, points) } else { (point * D, 1) };
                (0..D).for_each(|k| out[first + k * step] = gradient[k]);
            }
            continue;
        }
        if fixed.is_none() && sign > 0.0 && operator != Operator::Strain {
            // Each copy has one component, and the others stay zero.
            for point in support.clone() {
                let first = |copy: usize| (copy * points + point) * width + copy * (width / D);
                if operator == Operator::Value {
                    (0..D).for_each(|copy| out[first(copy)] = samples[point].value);
                } else {
                    let gradient = physical(point, samples[point]);
                    (0..D).for_each(|copy| out[first(copy)..][..D].copy_from_slice(&gradient[..D]));
                }
            }
            continue;
        }
        for point in support.clone() {
            let (value, gradient) = (samples[point].value, physical(point, samples[point]));
            for copy in 0..copies {
                let vector = sign * fixed.unwrap_or(axis(copy));
                let out = &mut out[(copy * points + point) * width..][..width];
                write::<D>(operator, || value * vector, || from_fn(|i| vector[i] * gradient), out);
            }
        }
    }
}

/// Polynomials in physical coordinates have the cell's map, linearized at its centre, for their frame.
fn physical_table(mapped: &MappedCell, element: &Element, table: &Table) -> (Table, Jacobian) {
    let centre = element.shape.centre();
    let (frame, origin) = (mapped.map.jacobian(centre), mapped.map.offset(centre));
    let points: Vec<Point> =
        table.points.iter().map(|&x| centre + frame.pull(mapped.map.offset(x) - origin)).collect();
    (Table::new(element, &points), frame)
}

fn vector_fields<const D: usize>(
    mapped: &MappedCell,
    space: &Space,
    table: &Table,
    operator: Operator,
    width: usize,
    data: &mut [f64],
) {
    let (element, points) = (space.element(mapped.cell), table.points.len());
    let is_covariant = matches!(element.basis[0].field, Field::Covariant(_));
    for point in 0..points {
        let jacobian = mapped.jacobian(point);
        let hessian =
            (!mapped.affine && operator != Operator::Value).then(|| mapped.map.hessian(table.points[point]));
        let (frame, factor) = if is_covariant {
            (&jacobian.duals, 1.0)
        } else {
            (&jacobian.columns, jacobian.determinant.recip())
        };
        for index in 0..element.basis.len() {
            let sample = |k: usize| {
                if k < D { table.samples[(index * D + k) * points + point] } else { Sample::default() }
            };
            let factor = factor * space.sign(mapped.cell, index);
            let reference = factor * Point::from_fn(|k| sample(k).value);
            let value = combine(frame, reference);
            let gradient = || {
                let along: [Point; 3] = from_fn(|c| {
                    let plain = combine(frame, factor * Point::from_fn(|k| sample(k).gradient[c]));
                    hessian.as_ref().map_or(plain, |hessian| {
                        plain + bending(jacobian, hessian, c, reference, value, is_covariant)
                    })
                });
                from_fn(|i| jacobian.gradient(Point::from_fn(|c| along[c][i])))
            };
            write::<D>(operator, || value, gradient, &mut data[(index * points + point) * width..][..width]);
        }
    }
}

/// What the change of J along the reference axis c adds to the derivative of J⁻ᵀv̂, or of J v̂ / det J.
/// For the latter, `reference` is v̂ / det J.
fn bending(
    jacobian: &Jacobian,
    hessian: &Hessian,
    c: usize,
    reference: Point,
    value: Point,
    is_covariant: bool,
) -> Point {
    if is_covariant {
        return -jacobian.gradient(Point::from_fn(|a| value.dot(hessian[c][a])));
    }
    let of_determinant: f64 = (0..3).map(|a| jacobian.duals[a].dot(hessian[c][a])).sum();
    combine(&hessian[c], reference) - of_determinant * value
}

#[inline(always)]
fn write<const D: usize>(
    operator: Operator,
    value: impl Fn() -> Point,
    gradient: impl Fn() -> [Point; 3],
    out: &mut [f64],
) {
    match operator {
        Operator::Value => out.iter_mut().zip(value()).for_each(|(out, value)| *out = value),
        Operator::Divergence => out[0] = gradient().iter().enumerate().take(D).map(|(k, row)| row[k]).sum(),
        Operator::Gradient => {
            out.as_chunks_mut::<D>()
                .0
                .iter_mut()
                .zip(gradient())
                .for_each(|(out, row)| *out = from_fn(|j| row[j]));
        }
        Operator::Strain => {
            let g = gradient();
            for (i, out) in out.as_chunks_mut::<D>().0.iter_mut().enumerate() {
                *out = from_fn(|j| 0.5 * (g[i][j] + g[j][i]));
            }
        }
    }
}

/// Whether the cell runs through the function's edge from the higher vertex number to the lower.
fn is_reversed(mapped: &MappedCell, basis: &Basis) -> bool {
    let (vertices, ends) = (mapped.mesh.cell(mapped.cell), basis.entity.corners(mapped.map.shape));
    vertices[ends[0]] > vertices[ends[1]]
}

fn direction_of(mapped: &MappedCell, basis: &Basis, direction: Direction) -> Point {
    let (map, corners) = (&mapped.map, basis.entity.corners(mapped.map.shape));
    let oriented = |vector: Point| if is_reversed(mapped, basis) { -vector } else { vector };
    let vector = match direction {
        Direction::Mapped { point, vector } => map.jacobian(point).push(vector),
        Direction::Tangent => oriented(map.side(corners[0], corners[1])),
        Direction::Normal => {
            let points: [Point; 3] = from_fn(|k| map.corners()[corners[k % corners.len()]]);
            oriented(facet_normal(&points[..corners.len()]))
        }
    };
    vector.unit()
}
