//! γ_h = min |∫φ| / (|P| ‖∇φ‖) over the functions φ of an enrichment, with P the cells that φ belongs to.
//! Knobloch–Tobiska prove β_h ≥ C γ_h (their Theorem 1).

use crate::assembly::{Integrand, Operator, ShapeValues, Tabulation, Walker};
use crate::mesh::{Point, Shape};
use crate::space::Space;

/// `None` unless the space is an enrichment on quadrilaterals.
pub(super) fn gamma(v: &Space) -> Option<f64> {
    if v.mesh.shapes() != [Shape::Quadrilateral] || !v.elements[0].basis.iter().any(|basis| basis.enrichment)
    {
        return None;
    }
    #[derive(Clone, Default)]
    struct Sums {
        integral: Point,
        energy: f64,
        area: f64,
    }
    let (enriching, mut sums) = (v.enrichment_flags(), vec![Sums::default(); v.free()]);
    let tabulation =
        Tabulation::integrating(&[v], Integrand::Rational, |degrees| degrees[0].plus(degrees[0]));
    let (mut cell_values, mut values, mut gradients) =
        (tabulation.cell_values(), ShapeValues::default(), ShapeValues::default());
    for cell in 0..v.mesh.cell_count() {
        cell_values.visit(cell);
        cell_values.evaluate(0, Operator::Value, &mut values);
        cell_values.evaluate(0, Operator::Gradient, &mut gradients);
        for (function, dof) in v.dofs(cell).enumerate() {
            let Some(sums) = sums.get_mut(dof as usize).filter(|_| enriching[dof as usize]) else { continue };
            sums.area += cell_values.map.measure();
            for point in values.support(function) {
                let weight = cell_values.weights()[point];
                sums.integral
                    .iter_mut()
                    .zip(values.at(function, point))
                    .for_each(|(sum, value)| *sum += weight * value);
                sums.energy +=
                    weight * gradients.at(function, point).iter().map(|entry| entry * entry).sum::<f64>();
            }
        }
    }
    sums.iter()
        .filter(|sums| sums.area > 0.0)
        .map(|sums| sums.integral.norm() / (sums.area * sums.energy.sqrt()))
        .reduce(f64::min)
}
