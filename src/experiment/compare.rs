//! `compare`: methods side by side. β alone only rises with a weight, so each row also has its cost.

use super::context::{Case, Context, runs};
use super::eigensolver::Eigensolver;
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::spec;
use super::plan::{Place, Plan};
use super::spectra::{Sequence, Spectra};
use super::sweep::{Sweep, SweepPoint};
use crate::analysis::{Level, Measurement, Request};
use crate::linalg::eigen::Options;
use crate::mesh::Domain;
use crate::problem::{Problem, Setting};
use crate::runtime::Resources;
use crate::solve::{self, Errors, Task};
use crate::space::Function;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};

/// What is compared when no pair is named.
const DEFAULT_STABILIZATIONS: [&str; 5] = ["none", "bp:0.1", "kt-edge:0.1", "projection:1", "condensed:mr"];
const DEFAULT_ENRICHMENTS: [&str; 4] = ["q1+edge-q1", "q1+mr-q1", "q1+patch-q1", "q2-q1"];
/// The most pressures on the cavity's sheet.
const MAX_CAVITIES: usize = 24;

spec! {
    /// Ranks stabilizations and enrichments by β and its cost, and sweeps weights, as `infsup compare` does.
    pub struct Compare {
        /// Further pairs, taken without stabilization
        with: Vec<String>, "PAIR,…";
        /// The manufactured solution that the errors are measured on (default: vortex, or sine for Poisson)
        case: Option<String>, "CASE", |word| word.parse::<solve::Case>().map(drop);
    } with { pairs: Pairs, meshes: Meshes, eigensolver: Eigensolver }
}

runs!(Compare => Comparison);

/// The report of a [`Compare`].
#[derive(Debug, Clone)]
pub struct Comparison {
    /// The methods' sequences, with their verdicts.
    pub spectra: Spectra,
    /// Each method on each mesh, in the order of [`Spectra::rows`].
    pub rows: Vec<Compared>,
    /// One for each pair and stabilization that has several weights, on its finest mesh.
    pub sweeps: Vec<Sweep>,
    /// All that the program would print on standard error.
    pub warnings: Vec<String>,
    pub(crate) cavities: Vec<Cavity>,
}

/// One method on one mesh.
#[derive(Debug, Clone, Serialize)]
pub struct Compared {
    /// Its spectrum.
    #[serde(flatten)]
    pub measurement: Measurement,
    /// What it costs.
    #[serde(flatten)]
    pub cost: Cost,
    #[serde(skip)]
    pub(crate) place: Place,
    /// The methods meet on the finest mesh of each sequence.
    #[serde(skip)]
    pub(crate) is_finest: bool,
}

/// What a method costs on one mesh.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    /// Of the system that is solved.
    pub unknowns: usize,
    /// Of the same.
    pub nonzeros: usize,
    /// The largest eigenvalue over the lowest, unless there are spurious modes.
    pub condition: Option<f64>,
    /// On the manufactured solution.
    pub errors: Errors,
}

/// The driven cavity under one method.
#[derive(Debug, Clone)]
pub(crate) struct Cavity {
    pub place: Place,
    pub pressure: Function,
    pub has_spurious_modes: bool,
}

impl Compare {
    /// Every pair under every stabilization. [`Pairs::default`] stands for the program's own choice for Q1/Q1.
    pub fn new(pairs: Pairs, meshes: Meshes) -> Self {
        Self { pairs, meshes, ..Self::default() }
    }

    /// Other than the default options.
    pub fn eigensolver(self, eigensolver: Eigensolver) -> Self {
        Self { eigensolver, ..self }
    }

    fn settings(&self, context: &mut Context) -> Result<Vec<Vec<Setting>>> {
        let mut pairs = self.pairs.clone();
        let mut with = self.with.clone();
        if pairs.pair.is_empty() && pairs.problem.as_ref().is_none_or(|name| name.parse::<Problem>().is_ok())
        {
            pairs.pair = vec!["q1-q1".into()];
            if pairs.stab == ["none"] && with.is_empty() {
                pairs.stab = DEFAULT_STABILIZATIONS.map(String::from).into();
                with = DEFAULT_ENRICHMENTS.map(String::from).into();
            }
        }
        let mut settings = pairs.settings(context)?;
        if !with.is_empty() {
            settings.extend(
                Pairs { pair: with, stab: vec!["none".into()], degree: Vec::new(), ..pairs }
                    .settings(context)?,
            );
        }
        Ok(settings)
    }

    pub(crate) fn perform(&self, context: &mut Context) -> Result<Comparison> {
        let options = Options { upper: true, ..self.eigensolver.options() };
        let case: Option<solve::Case> = self.case.as_deref().map(str::parse).transpose()?;
        let plan =
            Plan::new(&self.settings(context)?, &self.meshes, false, context)?.judged(&context.resources)?;
        let cases = plan.cases(|place| {
            let default =
                if place.planned.formulation.is_flow() { solve::Case::Vortex } else { solve::Case::Sine };
            // The other domains are made of unit squares, or hold one.
            let fitted = matches!(place.mesh().domain(), None | Some(Domain::Rectangle(_)));
            CompareCase {
                request: place.request(options, &[]),
                task: Task { fitted, ..Task::new(case.clone().unwrap_or(default)) },
                compare: place,
            }
        });
        let mut sequences = Vec::new();
        let mut rows = Vec::new();
        for (planned, cases) in plan.sequences.iter().zip(context.compute(cases)?) {
            let least_h = cases.iter().filter_map(|(_, (row, ..))| row.h).reduce(f64::min);
            let mut results = Vec::new();
            for (case, (measurement, level, cost)) in cases {
                results.push((measurement.clone(), level));
                rows.push(Compared {
                    is_finest: measurement.h == least_h,
                    measurement,
                    cost,
                    place: case.compare,
                });
            }
            sequences.push(Sequence::of(planned, results, context)?);
        }
        let sweeps = sweeps(&rows);
        let cavities = if context.draws && context.shard.is_none() {
            cavities(&rows, &sweeps, context)?
        } else {
            Vec::new()
        };
        Ok(Comparison {
            spectra: Spectra::new(sequences, &self.eigensolver),
            rows,
            sweeps,
            warnings: Vec::new(),
            cavities,
        })
    }
}

fn sweeps(rows: &[Compared]) -> Vec<Sweep> {
    let mut sweeps: Vec<Sweep> = Vec::new();
    for row in rows.iter().filter(|row| row.is_finest) {
        let Cost { condition, errors, .. } = row.cost;
        let point = SweepPoint { weight: 0.0, beta: row.measurement.beta, condition, errors };
        Sweep::gather(&mut sweeps, &row.place, &row.place.mesh().label(), row.measurement.n, point);
    }
    sweeps.retain(|sweep| sweep.points.len() > 1);
    sweeps
}

/// Of a sweep, only the ends and the best weights are solved.
fn cavities(rows: &[Compared], sweeps: &[Sweep], context: &mut Context) -> Result<Vec<Cavity>> {
    let is_shown = |row: &&Compared| {
        let is_hidden =
            Sweep::member(&row.place, &row.place.mesh().label()).is_some_and(|(label, _, weight)| {
                sweeps.iter().any(|sweep| sweep.label == label && !sweep.stands_out(weight))
            });
        row.is_finest && row.place.planned.formulation.is_flow() && !is_hidden
    };
    let cavity = rows.iter().filter(is_shown).take(MAX_CAVITIES).map(|row| row.place.clone()).collect();
    let mut cavities = Vec::new();
    for (case, (pressures, _)) in context.compute(vec![vec![CavityCase { cavity }]])?.into_iter().flatten() {
        for (place, pressure) in case.cavity.into_iter().zip(pressures) {
            let Some((coefficients, has_spurious_modes)) = pressure else { continue };
            let pressure = Function::new(&place.discretization(&context.resources)?.q, coefficients);
            cavities.push(Cavity { place, pressure, has_spurious_modes });
        }
    }
    Ok(cavities)
}

#[derive(Serialize)]
struct CompareCase {
    compare: Place,
    request: Request,
    task: Task,
}

impl Case for CompareCase {
    type Output = (Measurement, Level, Cost);

    fn label(&self) -> String {
        self.compare.label()
    }

    fn compute(&self, resources: &Resources) -> Result<Self::Output> {
        let measured = self.compare.measure(&self.request, resources)?;
        let (mut row, pencil) = (measured.row, measured.system.pencil);
        let mut cost = Cost {
            unknowns: pencil.dofs_v() + pencil.dofs_q(),
            nonzeros: pencil.nonzeros(),
            ..Cost::default()
        };
        drop(pencil);
        if row.spurious == 0 {
            cost.condition = row.mu_max.zip(row.mu.first()).map(|(largest, lowest)| largest / lowest);
        }
        match solve::solve(
            measured.discretization.mesh(),
            &self.compare.planned.formulation.setting,
            &self.task,
            resources,
        ) {
            Ok(solution) => {
                cost.errors = solution.errors;
                // The row already counts the spurious modes, which is all that their warning says.
                if solution.spurious == 0 {
                    row.warnings.extend(solution.warnings);
                }
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(reason) => row.warnings.push(format!("no errors were measured: {reason}")),
        }
        Ok((row, measured.level, cost))
    }

    fn warnings((row, ..): &Self::Output) -> &[String] {
        &row.warnings
    }
}

#[derive(Serialize)]
struct CavityCase {
    cavity: Vec<Place>,
}

impl Case for CavityCase {
    /// For each method its pressure and whether it has spurious modes; and why some have none.
    type Output = (Vec<Option<(Vec<f64>, bool)>>, Vec<String>);

    fn label(&self) -> String {
        "the cavity".into()
    }

    fn compute(&self, resources: &Resources) -> Result<Self::Output> {
        let task = Task::new(solve::Case::Cavity { sealed: false });
        let mut pressures = Vec::new();
        let mut omissions = Vec::new();
        for place in &self.cavity {
            match solve::solve(
                &place.build_mesh(resources)?,
                &place.planned.formulation.setting,
                &task,
                resources,
            ) {
                Ok(solution) => pressures.push(Some((solution.q.coefficients, solution.spurious > 0))),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(reason) => {
                    pressures.push(None);
                    omissions.push(format!("{} is not on the sheet: {reason}", place.planned.method()));
                }
            }
        }
        Ok((pressures, omissions))
    }

    fn warnings((_, omissions): &Self::Output) -> &[String] {
        omissions
    }
}
