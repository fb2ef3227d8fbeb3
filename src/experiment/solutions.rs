//! The report of solves: errors and rates in sequences, and the solutions that were kept.

use super::plan::{Place, Planned};
use super::recipe::MeshCase;
use crate::Result;
use crate::analysis::local_rate;
use crate::problem::Discretization;
use crate::solve::{Accuracy, Coefficients, Errors, Expansion, Reconstruction, Task, flux_space};
use crate::space::Function;
use serde::Serialize;
use std::sync::Arc;

/// The report of a [`Solve`](crate::Solve).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solutions {
    /// One for each combination of case, pair, stabilization, viscosity, reconstruction and mesh family.
    pub sequences: Vec<SolveSequence>,
    /// Those that [`Solve::pictures`](crate::Solve::pictures) selects; by default the finest of each sequence.
    pub solutions: Vec<Solved>,
    /// All that the program would print on standard error.
    pub warnings: Vec<String>,
}

/// What is solved, and with what. The fields are those of the JSON output.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SolveSubject {
    /// `V-Q`, spelled out.
    pub pair: String,
    /// The name of the data.
    pub case: String,
    /// The name of the problem.
    pub problem: String,
    /// The stabilization with its weight.
    pub stab: String,
    /// The viscosity of a flow.
    pub nu: Option<f64>,
    /// Of the load's test functions.
    pub reconstruct: Reconstruction,
    /// With convection.
    pub navier_stokes: bool,
    /// A condensed enrichment keeps its load.
    pub consistent: bool,
    /// The family or the files.
    pub mesh: String,
    /// Of a family.
    pub domain: Option<String>,
}

/// One method and case on a sequence of meshes.
#[derive(Debug, Clone, Serialize)]
pub struct SolveSequence {
    /// What is solved.
    #[serde(flatten)]
    pub subject: SolveSubject,
    /// The orders in h between the finest mesh and the next one of another size.
    pub rates: Errors,
    /// One for each mesh.
    #[serde(skip)]
    pub rows: Vec<SolveRow>,
    #[serde(skip)]
    pub(crate) planned: Arc<Planned>,
    #[serde(skip)]
    pub(crate) task: Task,
}

/// One solve.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SolveRow {
    /// What is solved.
    #[serde(flatten)]
    pub subject: SolveSubject,
    /// Cells along a side, for a family.
    pub n: Option<usize>,
    /// Uniform refinements.
    pub refine: Option<usize>,
    /// The errors.
    #[serde(flatten)]
    pub accuracy: Accuracy,
    /// The orders in h from the row before.
    pub rates: Errors,
    /// V's norm, as in [`Measurement`](crate::Measurement).
    pub norm: String,
    /// The parts with given values.
    pub dirichlet: String,
    /// The parts with a given normal component.
    pub slip: String,
    /// Of the mesh.
    pub dimension: usize,
}

/// A discrete solution.
#[derive(Debug, Clone)]
pub struct Solved {
    /// The method, the case and the mesh.
    pub label: String,
    /// The velocity, or the flux.
    pub v: crate::Function,
    /// The pressure, or the solution of Poisson's equation.
    pub q: crate::Function,
    pub(crate) place: Place,
    pub(crate) expansion: Option<Expansion>,
    /// The Galerkin solution and its equilibrated flux.
    pub(crate) equilibrated: Option<[Function; 2]>,
}

impl Solved {
    pub(super) fn new(
        label: String,
        place: Place,
        discretization: &Discretization,
        coefficients: Coefficients,
    ) -> Result<Self> {
        let Coefficients { v, q, expansion, equilibrated } = coefficients;
        let equilibrated = match equilibrated {
            Some([galerkin, flux]) => Some([
                Function::new(&discretization.q, galerkin),
                Function::new(&flux_space(discretization)?, flux),
            ]),
            None => None,
        };
        let (v, q) = (Function::new(&discretization.v, v), Function::new(&discretization.q, q));
        let [v, q] = [v, q].map(crate::Function::new);
        Ok(Self { label, v, q, place, expansion, equilibrated })
    }
}

impl SolveSequence {
    pub(super) fn new(planned: &Arc<Planned>, task: Task) -> Self {
        let subject = SolveSubject {
            pair: planned.formulation.name.clone(),
            case: task.case.to_string(),
            problem: planned.formulation.setting.problem.name.clone(),
            stab: planned.formulation.setting.stabilization.to_string(),
            nu: planned.formulation.is_flow().then_some(task.nu),
            reconstruct: task.reconstruction,
            navier_stokes: task.navier_stokes,
            consistent: task.consistent,
            mesh: planned.meshes.name.clone(),
            domain: planned.meshes.domain.map(|domain| domain.to_string()),
        };
        Self { subject, rates: Errors::default(), rows: Vec::new(), planned: Arc::clone(planned), task }
    }

    pub(super) fn add(&mut self, mesh: &MeshCase, accuracy: Accuracy) {
        let formulation = &self.planned.formulation;
        self.rows.push(SolveRow {
            subject: SolveSubject { mesh: mesh.name.clone(), ..self.subject.clone() },
            n: mesh.n(),
            refine: mesh.refine,
            rates: self.rows.last().map_or(Errors::default(), |before| rates(&before.accuracy, &accuracy)),
            accuracy,
            norm: formulation.norm_name().into(),
            dirichlet: formulation.dirichlet_parts(),
            slip: formulation.slip_parts(),
            dimension: mesh.shapes()[0].dimension(),
        });
        let mut by_size: Vec<&Accuracy> = self.rows.iter().map(|row| &row.accuracy).collect();
        by_size.sort_by(|a, b| a.h.total_cmp(&b.h));
        let coarser = by_size.iter().find(|other| other.h > 1.01 * by_size[0].h);
        self.rates = coarser.map_or(Errors::default(), |coarser| rates(coarser, by_size[0]));
    }

    /// The reconstruction and perhaps the viscosity, unless they are the defaults.
    pub(super) fn variant(&self, with_viscosity: bool) -> String {
        let Task { nu, reconstruction, .. } = self.task;
        let mut parts = Vec::new();
        if reconstruction != Reconstruction::None {
            parts.push(reconstruction.to_string());
        }
        if with_viscosity && nu != 1.0 {
            parts.push(format!("ν = {nu:?}"));
        }
        parts.join(", ")
    }

    pub(crate) fn label(&self, mesh: &str, with_viscosity: bool) -> String {
        let variant = self.variant(with_viscosity);
        let variant = if variant.is_empty() { variant } else { format!(" ({variant})") };
        format!("{}{variant}, {} on {mesh}", self.planned.method(), self.task.case)
    }
}

/// The observed orders in h of the errors that lie above rounding.
fn rates(from: &Accuracy, to: &Accuracy) -> Errors {
    let point =
        |accuracy: &Accuracy, k: usize| Some((accuracy.h, accuracy.significant_errors().values()[k]?));
    Errors::from_fn(|k| local_rate(point(from, k)?, point(to, k)?))
}
