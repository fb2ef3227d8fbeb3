//! Boundary value problems on the assembled spaces: their data, their solutions and their errors.
//!
//! | Problem | V | Q | Equations |
//! |---|---|---|---|
//! | Stokes | u | p | −νΔu + ∇p = f, div u = 0; Navier–Stokes adds (∇u)u |
//! | dual and mixed Poisson | σ | u | σ = −∇u, div σ = f |

mod boundary;
mod case;
mod convection;
mod data;
mod equations;
mod equilibrate;
mod errors;
mod expansion;
mod integrate;
mod linear;
mod load;
mod newton;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use case::{Case, Formulas};
pub(crate) use equilibrate::Equilibrated;
pub(crate) use errors::Errors;
pub(crate) use expansion::Expansion;
pub(crate) use newton::Effort;
pub(crate) use task::{Reconstruction, Task};

use crate::Result;
use crate::assembly::{Norm, Setting, Spaces};
use crate::element::Continuity;
use crate::linalg::Resources;
use crate::mesh::Mesh;
use data::Data;
use equations::Equations;
use linear::Linear;

pub(crate) struct Solution<'m> {
    pub spaces: Spaces<'m>,
    /// The velocity or flux, constrained unknowns included. A condensed enrichment is left out of it.
    pub v: Vec<f64>,
    /// The pressure or potential: orthogonal to the spurious modes, and of mean zero where nothing fixes it.
    pub q: Vec<f64>,
    pub errors: Errors,
    /// The same norms of the exact solution.
    pub norms: Errors,
    /// The unknowns of V and Q, those on the boundary included.
    pub dofs: usize,
    pub spurious: usize,
    pub newton: Option<Effort>,
    pub expansion: Option<Expansion>,
    pub equilibrated: Option<Equilibrated<'m>>,
    pub warnings: Vec<String>,
}

pub(crate) fn solve<'m>(
    mesh: &'m Mesh,
    setting: &Setting,
    task: &Task,
    resources: &Resources,
) -> Result<Solution<'m>> {
    let spaces = Spaces::new(mesh, setting)?;
    task.check(setting, &spaces.names, mesh.shapes())?;
    let mut warnings = spaces.warnings.clone();
    if setting.norm == Norm::Strain && spaces.v.elements[0].continuity == Continuity::Moments(0) {
        warnings.push(format!(
            "`{}` has no uniform Korn inequality, so with --norm strain it need not converge",
            spaces.names.pair.v.name
        ));
    }
    let data = Data::new(task, &spaces, &mut warnings)?;
    let equations =
        resources.phase("assemble", || Equations::new(setting, task, &spaces, &data, &mut warnings))?;
    let mut linear = Linear::new(&equations.pencil, equations.highest_shift(), resources, &mut warnings)?;
    let (unknowns, newton) = newton::solve(&equations, &mut linear, resources)?;
    let spurious = linear.spurious;
    drop(linear);
    let (v, q) = equations.fields(&unknowns);
    let (errors, norms) = resources.phase("errors", || errors::measure(&equations, &v, &q))?;
    let expansion = expansion::wanted(&equations, &q, resources)?;
    let equilibrated =
        task.equilibrate.then(|| equilibrate::galerkin_flux(mesh, &equations, resources)).transpose()?;
    let dofs = v.len() + q.len() - equations.condensed.iter().filter(|&&condensed| condensed).count();
    drop(equations);
    Ok(Solution { spaces, v, q, errors, norms, dofs, spurious, newton, expansion, equilibrated, warnings })
}
