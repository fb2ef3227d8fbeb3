//! The local constant: the inf-sup constant with Q's norm replaced by the variation between neighbours,
//!
//! Σ_T ‖q − q̄_T‖²_T + Σ over inner facets ½ (|T| + |T′|) (q̄_T − q̄_T′)².
//!
//! Norms and means are those of Q's norm. Where b is a divergence, on shape-regular meshes it is bounded below exactly when β is, and it forgets the domain's own constant.

use super::quotients::Estimate;
use crate::Result;
use crate::assembly::LocalMatrices;
use crate::linalg::{Constants, Csr, Pencil, Saddle, dot, eigen, panel};
use crate::problem::{Discretization, System};
use crate::runtime::Resources;
use faer::Mat;
use faer::linalg::solvers::Solve;

/// The variation vanishes on constants. This share of M makes it an inner product.
const DEFINITE: f64 = 1e-9;
/// −εM in K's lower right block keeps it regular. Relative to the spectrum's scale.
const REGULARIZATION: f64 = 1e-11;
/// The panels of vectors that Lanczos holds.
const PANELS: usize = 25;

/// Those of Q that b does not see away from the boundary.
pub(super) fn unseen_constants(discretization: &Discretization, system: &System) -> Result<Vec<Vec<f64>>> {
    let System { pencil, on_v, .. } = system;
    let (diagonal, copies) = (pencil.a.diagonal(), pencil.copies);
    discretization.unseen_constants(
        &pencil.bt,
        on_v,
        &Vec::from_iter((0..pencil.dofs_v()).map(|j| diagonal[j / copies])),
    )
}

/// The matrix of the variation from the `unseen` constants. `None` unless Q's norm gives them a mean on each cell.
fn variation(discretization: &Discretization, m: &Csr, unseen: &[Vec<f64>]) -> Result<Option<Csr>> {
    let (mesh, q_norm, count) = (discretization.mesh(), &discretization.formulation.q_norm, unseen.len());
    if q_norm.has(|summand| summand.derivatives() > 0) {
        return Ok(None);
    }
    let (mut means, mut measures) = (Vec::new(), Vec::new());
    for (cell, parts) in LocalMatrices::new(&discretization.q_side, q_norm)?.0.iter().enumerate() {
        let (mut measure, mut moments) = (Mat::zeros(count, count), Vec::new());
        for part in parts {
            let ones = Mat::from_fn(part.unknowns.len(), count, |i, k| unseen[k][part.unknowns[i]]);
            moments.push(ones.transpose() * part.dense());
            measure += &moments[moments.len() - 1] * ones;
        }
        let Ok(factor) = measure.llt(faer::Side::Lower) else { return Ok(None) };
        for (part, shares) in parts.iter().zip(moments.iter().map(|moments| factor.solve(moments))) {
            for (j, &unknown) in part.unknowns.iter().enumerate() {
                means.extend((0..count).map(|k| (cell * count + k, unknown, shares[(k, j)])));
            }
        }
        measures.extend((0..count * count).map(|entry| measure[(entry / count, entry % count)]));
    }
    // The form on the cells' means, which is added to M.
    let mut entries = Vec::new();
    for cell in 0..mesh.cell_count() {
        for (k, l) in (0..count * count).map(|entry| (entry / count, entry % count)) {
            let measure = |cell: usize| measures[(cell * count + k) * count + l];
            entries.push((cell * count + k, cell * count + l, -measure(cell)));
            for other in mesh.neighbours(cell) {
                let weight = measure(cell).midpoint(measure(other));
                entries.extend([
                    (cell * count + k, cell * count + l, weight),
                    (cell * count + k, other * count + l, -weight),
                ]);
            }
        }
    }
    let rows = mesh.cell_count() * count;
    let (means, on_means) =
        (Csr::from_triplets(rows, m.ncols(), &means), Csr::from_triplets(rows, rows, &entries));
    Ok(Some(means.transpose().times(&on_means.times(&means)).plus(&m.clone().scaled(1.0 + DEFINITE))))
}

/// For a pencil whose kernel holds only the `constants`. The eigenvalue's relative `residual` bounds its error.
pub(super) fn constant(
    discretization: &Discretization,
    pencil: &Pencil,
    unseen: &[Vec<f64>],
    constants: &Constants,
    residual: f64,
    resources: &Resources,
) -> Result<Option<Estimate>> {
    let Some(norm) = resources.phase("assemble", || variation(discretization, &pencil.m, unseen))? else {
        return Ok(None);
    };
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
    Ok(Some(Estimate { uncertainty: rounding + regularized * regularized, ..Estimate::exact(square.sqrt()) }))
}
