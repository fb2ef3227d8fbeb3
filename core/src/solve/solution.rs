//! One solve, from the task to the errors.

use super::data::Data;
use super::equations::Equations;
use super::equilibrate::{Equilibrated, galerkin_flux};
use super::errors::{self, Errors};
use super::expansion::{self, Expansion};
use super::linear::Linear;
use super::newton::{self, Effort};
use super::task::Task;
use crate::Result;
use crate::element::Continuity;
use crate::mesh::Mesh;
use crate::problem::{Discretization, Setting};
use crate::runtime::Resources;
use crate::space::Function;

pub struct Solution {
    /// The velocity or flux, constrained coefficients included. A condensed enrichment is left out of it.
    pub v: Function,
    /// The pressure or potential: orthogonal to the spurious modes, and of mean zero where nothing fixes it.
    pub q: Function,
    pub errors: Errors,
    /// The same norms of the exact solution.
    pub norms: Errors,
    /// The unknowns of V and Q, those on the boundary included.
    pub dofs: usize,
    pub spurious: usize,
    pub newton: Option<Effort>,
    pub expansion: Option<Expansion>,
    pub equilibrated: Option<Equilibrated>,
    pub warnings: Vec<String>,
}

/// A solution without its spaces, as it is stored.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Coefficients {
    pub v: Vec<f64>,
    pub q: Vec<f64>,
    pub expansion: Option<Expansion>,
    /// The Galerkin solution and its flux.
    pub equilibrated: Option<[Vec<f64>; 2]>,
}

impl Solution {
    pub fn into_coefficients(self) -> Coefficients {
        Coefficients {
            v: self.v.coefficients,
            q: self.q.coefficients,
            expansion: self.expansion,
            equilibrated: self
                .equilibrated
                .map(|found| [found.galerkin.coefficients, found.flux.coefficients]),
        }
    }
}

pub fn solve(mesh: &Mesh, setting: &Setting, task: &Task, resources: &Resources) -> Result<Solution> {
    task.check(setting, mesh.shapes())?;
    let discretization = Discretization::new(mesh, setting)?;
    let mut warnings = discretization.warnings();
    if discretization.formulation.uses_strain()
        && discretization.v.elements[0].continuity == Continuity::Moments(0)
    {
        warnings.push(format!(
            "`{}` has no uniform Korn inequality, so with --norm strain it need not converge",
            discretization.formulation.pair.v.name
        ));
    }
    let data = Data::new(task, &discretization, &mut warnings)?;
    let equations =
        resources.phase("assemble", || Equations::new(task, &discretization, &data, &mut warnings))?;
    let mut linear = Linear::new(&equations.pencil, equations.highest_shift(), resources, &mut warnings)?;
    let (unknowns, newton) = newton::solve(&equations, &mut linear, resources)?;
    let spurious = linear.spurious;
    drop(linear);
    let (v, q) = equations.fields(&unknowns);
    let (errors, norms) = resources.phase("errors", || errors::measure(&equations, &v, &q))?;
    let expansion = expansion::wanted(&equations, &q.coefficients, resources)?;
    let equilibrated = task.equilibrate.then(|| galerkin_flux(&equations, resources)).transpose()?;
    let condensed = discretization.condensed.iter().filter(|&&condensed| condensed).count();
    let dofs = v.coefficients.len() + q.coefficients.len() - condensed;
    Ok(Solution { v, q, errors, norms, dofs, spurious, newton, expansion, equilibrated, warnings })
}
