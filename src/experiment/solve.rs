//! `solve`: every combination of case, pair, mesh, stabilization, viscosity and reconstruction.

use super::argument::arguments;
use super::context::{self, Context, runs};
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::spec;
use super::plan::{Place, Plan};
use super::recipe::MeshCase;
use super::solutions::{Solutions, SolveSequence, Solved};
use crate::Result;
use crate::error::refuse;
use crate::mesh::Domain;
use crate::names::{choices, distinct, distinct_slugs};
use crate::problem::Equation;
use crate::runtime::Resources;
use crate::solve::{Accuracy, Case, Coefficients, Formulas, Reconstruction, Task, solve};

/// Solutions on more cells than this are not drawn.
const MOST_DRAWN_CELLS: f64 = 300_000.0;
/// Without `--split-at`, the αᵢ come with the pictures up to this many unknowns. They need a dense spectrum.
const MOST_EXPANDED: usize = 2500;

choices! {
    /// Which solutions are kept as functions, and drawn.
    #[derive(Default)]
    pub enum Pictures as "choice" {
        /// The finest mesh of each sequence that has at most 300,000 cells
        #[default]
        Finest = "finest",
        /// Every such mesh
        All = "all",
        /// Only the convergence plot
        None = "none",
    }
}

arguments!(Pictures);

spec! {
    /// Solves with a pair, and measures errors and rates, as `infsup solve` does.
    pub struct Solve {
        /// Cases from `infsup list cases` (default: vortex for flows, sine for Poisson)
        case: Vec<String>, "CASE,…", |word| word.parse::<Case>().map(drop);
        /// Your own source f, a formula in x, y, z for each component (default: that of --exact, or 0)
        source: Option<String>, "FORMULAS";
        /// Your own boundary values of u (default: those of --exact, or 0)
        boundary: Option<String>, "FORMULAS";
        /// Your own exact solution: the components of u, and for a flow then p
        exact: Option<String>, "FORMULAS";
        /// Viscosities
        nu: Vec<f64> = vec![1.0], "NU,…";
        /// Add convection: Newton's method, with continuation in ν
        navier_stokes: bool;
        /// Test the load with a reconstruction in H(div), which makes `cr` and `fs` pressure-robust
        reconstruct: Vec<Reconstruction> = vec![Reconstruction::None], "SPACE,…";
        /// Keep the load of a `condensed:` enrichment
        consistent: bool;
        /// Split the dual Poisson solution into its modes with μ from MU up (stable) and below (unstable)
        split_at: Option<f64>, "MU";
        /// Bound the Galerkin solution's error by its equilibrated RT0 flux
        equilibrate: bool;
        /// Show relative errors and Jamelot's ε₀ in the table; CSV and JSON always have them
        relative: bool;
        /// Which solutions --out draws and writes as VTU
        pictures: Pictures, "WHICH";
    } with { pairs: Pairs, meshes: Meshes }
}

runs!(Solve => Solutions);

impl Solve {
    /// Every pair on every sequence of meshes, with its default case.
    pub fn new(pairs: Pairs, meshes: Meshes) -> Self {
        Self { pairs, meshes, ..Self::default() }
    }

    pub(crate) fn perform(&self, context: &mut Context) -> Result<Solutions> {
        let mut sequences = self.plan(context)?;
        let names = sequences.iter().flat_map(|sequence| {
            let SolveSequence { planned, task, .. } = sequence;
            let variant = sequence.variant(true).replace("ν = ", "nu");
            planned
                .meshes
                .cases
                .iter()
                .map(move |mesh| format!("{} {} {variant} {}", planned.method(), task.case, mesh.stem()))
        });
        let mut stems = distinct_slugs(names).into_iter();
        let mut cases = Vec::new();
        for sequence in &sequences {
            let kept =
                if context.keeps_solutions { self.kept(&sequence.planned.meshes.cases) } else { Vec::new() };
            let case = |(index, place): (usize, Place)| {
                let keeps_solution = kept.contains(&index);
                let expand_up_to = if keeps_solution && context.draws { MOST_EXPANDED } else { 0 };
                SolveCase {
                    label: sequence.label(&place.mesh().label(), true),
                    task: Task { expand_up_to, ..sequence.task.clone() },
                    keeps_solution,
                    solve: place,
                }
            };
            cases.push(Place::all(&sequence.planned, &mut stems).enumerate().map(case).collect());
        }
        let mut solutions = Vec::new();
        for (sequence, cases) in sequences.iter_mut().zip(context.compute(cases)?) {
            for (SolveCase { solve: place, label, task, .. }, (accuracy, coefficients)) in cases {
                sequence.add(place.mesh(), accuracy);
                let Some(coefficients) = coefficients else { continue };
                if task.expand_up_to > 0
                    && place.planned.formulation.equation == Some(Equation::DualPoisson)
                    && coefficients.expansion.is_none()
                {
                    context.notes.push(format!(
                        "{label}: no αᵢ; they need zero boundary values, and --split-at above {MOST_EXPANDED} unknowns"
                    ));
                }
                let discretization = place.discretization(&context.resources)?;
                solutions.push(Solved::new(label, place, &discretization, coefficients)?);
            }
        }
        Ok(Solutions { sequences, solutions, warnings: Vec::new() })
    }

    /// Every sequence with its task, checked before anything is computed.
    fn plan(&self, context: &mut Context) -> Result<Vec<SolveSequence>> {
        let own = Formulas {
            source: self.source.clone(),
            boundary: self.boundary.clone(),
            exact: self.exact.clone(),
        };
        let has_formulas = own != Formulas::default();
        let named =
            self.case.iter().map(|name| name.parse().map(Some)).collect::<Result<Vec<Option<Case>>>>()?;
        if has_formulas && !named.is_empty() {
            refuse!(
                "--case cannot be used with --source, --boundary or --exact. Leave it out to use your formulas"
            );
        }
        let cases =
            if named.is_empty() { vec![has_formulas.then_some(Case::Own(own))] } else { distinct(&named) };
        let settings = self.pairs.settings(context)?;
        let Self { navier_stokes, consistent, split_at, equilibrate, .. } = *self;
        let mut sequences = Vec::new();
        for case in cases {
            let mut meshes = self.meshes.clone();
            if case == Some(Case::Corner) && meshes.has_family() && meshes.domain.is_empty() {
                meshes.domain.push(Domain::LShape.to_string());
            }
            for planned in Plan::new(&settings, &meshes, false, context)?.sequences {
                let shapes = planned.meshes.cases[0].shapes();
                let case = case
                    .clone()
                    .unwrap_or_else(|| Case::default_for(&planned.formulation, shapes[0].dimension()));
                let common = Task { navier_stokes, consistent, split_at, equilibrate, ..Task::new(case) };
                for reconstruction in distinct(&self.reconstruct) {
                    for nu in distinct(&self.nu) {
                        let task = Task { nu, reconstruction, ..common.clone() };
                        task.check(&planned.formulation.setting, &shapes)?;
                        sequences.push(SolveSequence::new(&planned, task));
                    }
                }
            }
        }
        Ok(sequences)
    }

    /// The places of the meshes whose solutions are kept.
    fn kept(&self, meshes: &[MeshCase]) -> Vec<usize> {
        let small = (0..meshes.len()).filter(|&k| meshes[k].cells() <= MOST_DRAWN_CELLS);
        match self.pictures {
            Pictures::Finest => Vec::from_iter(small.max_by_key(|&k| meshes[k].cells() as u64)),
            Pictures::All => small.collect(),
            Pictures::None => Vec::new(),
        }
    }
}

#[derive(serde::Serialize)]
struct SolveCase {
    solve: Place,
    task: Task,
    keeps_solution: bool,
    #[serde(skip)]
    label: String,
}

impl context::Case for SolveCase {
    type Output = (Accuracy, Option<Coefficients>);

    fn label(&self) -> String {
        self.label.clone()
    }

    fn compute(&self, resources: &Resources) -> Result<Self::Output> {
        let solution = solve(
            &self.solve.build_mesh(resources)?,
            &self.solve.planned.formulation.setting,
            &self.task,
            resources,
        )?;
        Ok((Accuracy::of(&solution, self.task.nu), self.keeps_solution.then(|| solution.into_coefficients())))
    }

    fn warnings((accuracy, _): &Self::Output) -> &[String] {
        &accuracy.warnings
    }
}
