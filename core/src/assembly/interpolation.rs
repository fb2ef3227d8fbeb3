//! Interpolation by an element's functionals: of a formula, and of another space's functions.

use super::{CellValues, Collector, Extent, Operator, ShapeValues, Tabulation};
use crate::element::{Field, Rule};
use crate::linalg::Csr;
use crate::mesh::geometry::{CellMap, axis};
use crate::mesh::{Point, Shape};
use crate::space::Space;

/// The functional of a basis function on a cell, as points of the reference cell with physical weights.
/// For a scalar function it acts on the component `copy`. Functions without a functional give nothing.
pub fn samples<'a>(
    space: &'a Space,
    (cell, function): (usize, usize),
    map: &'a CellMap,
    copy: usize,
) -> impl Iterator<Item = (Point, Point)> + 'a {
    let (basis, sign) = (&space.element(cell).basis[function], space.sign(cell, function));
    let physical = move |&(x, weight): &(Point, Point)| match basis.field {
        Field::Piola(_) => {
            let jacobian = map.jacobian(x);
            (x, (sign * jacobian.determinant) * jacobian.gradient(weight))
        }
        Field::Covariant(_) => (x, sign * map.jacobian(x).push(weight)),
        _ => (x, weight[0] * axis(copy)),
    };
    basis.functional.iter().flat_map(|functional| &functional.samples).map(physical)
}

/// The interpolants of the free functions of `from`, one a column, in the free unknowns of `onto`.
/// Where the cells that share an unknown disagree, it takes their mean.
pub fn interpolation_matrix(from: &Space, onto: &Space) -> Csr {
    let points = |shape: Shape| {
        let bases = onto.elements.iter().filter(|element| element.shape == shape).flat_map(|e| &e.basis);
        let functionals = bases.filter_map(|basis| basis.functional.as_ref());
        Rule::at(functionals.flat_map(|functional| functional.samples.iter().map(|sample| sample.0)))
    };
    let (tabulation, mut cells) = (Tabulation::at(&[from], points), vec![0.0; onto.total()]);
    onto.for_each_dof(|_, _, dof| cells[dof] += 1.0);
    Extent::Free.collect(onto, from, &tabulation.cell_values(), || {
        let (mut values, cells) = (ShapeValues::default(), &cells);
        move |cell_values: &CellValues, matrix: &mut [f64]| {
            let cell = cell_values.cell;
            cell_values.evaluate(0, Operator::Value, &mut values);
            let (mut rows, mut first_point) = (matrix.chunks_exact_mut(values.functions()), 0);
            for (index, (basis, &dof)) in
                onto.element(cell).basis.iter().zip(onto.first_dofs(cell)).enumerate()
            {
                let share = cells.get(dof as usize).map_or(0.0, |count: &f64| count.recip());
                for (copy, row) in rows.by_ref().take(onto.copies(basis)).enumerate() {
                    for (point, (_, weight)) in
                        (first_point..).zip(samples(onto, (cell, index), &cell_values.map, copy))
                    {
                        for (j, entry) in row.iter_mut().enumerate() {
                            *entry += share * weight.dot(padded(values.at(j, point)));
                        }
                    }
                }
                first_point += samples(onto, (cell, index), &cell_values.map, 0).count();
            }
        }
    })
}

/// Up to three numbers as a vector.
#[inline]
pub fn padded(numbers: &[f64]) -> Point {
    Point::from_fn(|k| numbers.get(k).copied().unwrap_or(0.0))
}
