//! The hypothesis of Verfürth's argument: an H¹-stable interpolant into V that keeps the fluxes through cells.
//!
//! Scott and Zhang's operator takes H¹ to the continuous linears or multilinears W. On these, V's own functionals
//! define a local operator I. If I keeps constants, then ‖∇Iw‖ ≲ ‖∇w‖ and ‖w − Iw‖ ≲ h‖∇w‖, since the family has
//! finitely many shapes of cells. If it keeps the mean of div w on every cell, then b(w − Iw, q) sees only q − q̄.

use crate::Result;
use crate::assembly::{Extent, Operator, Term, assemble_form, interpolation_matrix};
use crate::linalg::{Csr, dot};
use crate::problem::Discretization;
use crate::space::{Conditions, Constraints, Rank, Space};

/// A relative defect below this is rounding.
pub(super) const EXACT: f64 = 1e-10;

/// The larger of the relative defects in the two properties of I.
pub(super) fn defect(discretization: &Discretization) -> Result<f64> {
    let Discretization { setting, pair, conditions, .. } = discretization;
    let mesh = discretization.mesh();
    let linear = setting.registry.space(if mesh.shapes()[0].is_simplex() { "p1" } else { "q1" })?;
    let spaces = |conditions: &Conditions| -> Result<_> {
        Ok([
            Space::new(mesh, &linear, Rank::Vector, conditions)?,
            Space::new(mesh, &pair.v, Rank::Vector, conditions)?,
        ])
    };
    let none = Conditions::none(mesh);

    let [w, v] = spaces(conditions)?;
    let (on_w, on_v) = (Constraints::new(&w, conditions), Constraints::new(&v, conditions));
    let cells = Space::new(mesh, &setting.registry.space("p0")?, Rank::Scalar, &none)?;
    let fluxes = |space: &Space, constraints: &Constraints| -> Csr {
        let matrix =
            assemble_form(&cells, space, &[Term::new(Operator::Value, Operator::Divergence)], Extent::Free);
        Constraints::new(&cells, &none).reduce(matrix, constraints)
    };
    let exact = fluxes(&w, &on_w);
    let kept = fluxes(&v, &on_v).times(&on_v.reduce(interpolation_matrix(&w, &v), &on_w));
    let of_fluxes = kept.plus(&exact.clone().scaled(-1.0)).largest_entry() / exact.largest_entry();

    // ‖w − Iw‖² = ‖w‖² − 2(w, Iw) + ‖Iw‖² for one constant w in general position.
    let [w, v] = spaces(&none)?;
    let constant: Vec<f64> = (0..w.free()).map(|dof| [1.0, 0.618, -0.347][dof % w.components]).collect();
    let image = interpolation_matrix(&w, &v).apply(&constant);
    let product = |test: &Space, x: &[f64], trial: &Space, y: &[f64]| {
        dot(x, &assemble_form(test, trial, &[Term::gram(Operator::Value)], Extent::Free).apply(y))
    };
    let square = product(&w, &constant, &w, &constant);
    let of_constants =
        (square - 2.0 * product(&w, &constant, &v, &image) + product(&v, &image, &v, &image)) / square;
    Ok(of_fluxes.max(of_constants.abs()))
}
