//! The local constant: the inf-sup constant with Q's norm replaced by the variation between neighbours,
//!
//! Σ_T ‖q − q̄_T‖²_T + Σ over inner facets ½ (|T| + |T′|) (q̄_T − q̄_T′)².
//!
//! On shape-regular meshes it is bounded below exactly when β is, and it forgets the domain's own constant.

use super::quotients::Estimate;
use crate::Result;
use crate::assembly::{Extent, Operator, Term, assemble_form};
use crate::linalg::{Constants, Csr, Pencil, Saddle, dot, eigen, panel};
use crate::problem::Discretization;
use crate::runtime::Resources;
use crate::space::{Conditions, Rank, Space};

/// The variation vanishes on constants. This share of M makes it an inner product.
const DEFINITE: f64 = 1e-9;
/// −εM in K's lower right block keeps it regular. Relative to the spectrum's scale.
const REGULARIZATION: f64 = 1e-11;
/// The panels of vectors that Lanczos holds.
const PANELS: usize = 25;

/// The matrix of the variation.
fn variation(discretization: &Discretization, m: &Csr) -> Result<Csr> {
    let (mesh, q) = (discretization.mesh(), &discretization.q);
    let cells = Space::new(
        mesh,
        &discretization.setting.registry.space("p0")?,
        Rank::Scalar,
        &Conditions::none(mesh),
    )?;
    let integrals = assemble_form(&cells, q, &[Term::gram(Operator::Value)], Extent::Free);
    let row = |cell: usize| cells.first_dofs(cell)[0] as usize;
    let measures: Vec<f64> = (0..mesh.cell_count()).map(|cell| mesh.map(cell).measure()).collect();
    // The form on the integrals over the cells, which is added to M.
    let mut entries: Vec<_> =
        (0..mesh.cell_count()).map(|cell| (row(cell), row(cell), -measures[cell].recip())).collect();
    for facet in 0..mesh.facets().count() {
        let (first, Some(second)) = mesh.facets().sides(facet) else { continue };
        let weight = measures[first.cell].midpoint(measures[second.cell]);
        let jump =
            [(first.cell, 1.0), (second.cell, -1.0)].map(|(cell, sign)| (row(cell), sign / measures[cell]));
        entries.extend(
            jump.into_iter().flat_map(|(i, left)| jump.map(|(j, right)| (i, j, weight * left * right))),
        );
    }
    let on_means = Csr::from_triplets(cells.free(), cells.free(), &entries);
    Ok(integrals.transpose().times(&on_means.times(&integrals)).plus(&m.clone().scaled(1.0 + DEFINITE)))
}

/// For a pencil whose kernel holds only the `constants`. The eigenvalue's relative `residual` bounds its error.
pub(super) fn constant(
    discretization: &Discretization,
    pencil: &Pencil,
    constants: &Constants,
    residual: f64,
    resources: &Resources,
) -> Result<Estimate> {
    let norm = resources.phase("assemble", || variation(discretization, &pencil.m))?;
    let scales = pencil.scales();
    let shift = REGULARIZATION * scales.coupling + 1e3 * f64::EPSILON * scales.stabilization;
    let mut saddle = Saddle::new(pencil, scales.coupling.max(shift), PANELS, resources)?;
    saddle.count_below(-shift)?;
    // The largest eigenvalue of S⁻¹N is 1 / β_local².
    let mut apply = |x: &[panel::Lanes], image: &mut [panel::Lanes]| {
        let mut without_constants = x.to_vec();
        constants.remove_from_panel(&mut without_constants, &pencil.m);
        norm.multiply_scaled(-1.0, &without_constants, false, image);
        saddle.solve_in_q(image)?;
        constants.remove_from_panel(image, &pencil.m);
        Ok(())
    };
    let (value, vector) =
        resources.phase("local constant", || eigen::largest(&norm, residual, &mut apply))?;
    // The regularization adds shift · ‖q‖² to S, for the q of variation one.
    let regularized = shift * dot(&vector, &pencil.m.apply(&vector)) * value;
    let rounding = f64::EPSILON * (scales.coupling + scales.stabilization) * regularized / shift;
    let square = value.recip() * (1.0 - regularized);
    Ok(Estimate {
        value: square.sqrt(),
        uncertainty: rounding + regularized * regularized,
        warnings: Vec::new(),
    })
}
