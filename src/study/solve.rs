//! `infsup solve`: every combination of case, pair, mesh, stabilization, viscosity and reconstruction.

use super::flags::{PairFlags, distinct};
use super::meshes::{MeshCase, MeshFlags};
use super::outcome::{Artifacts, distinct_slugs};
use super::sequences::{Planned, describe_setting, plan};
use super::solve_pictures::draw;
use super::solve_rows::{Row, Sequence, summarize};
use super::{Context, Outcome};
use crate::Result;
use crate::assembly::{Norm, Problem};
use crate::mesh::{Domain, Family};
use crate::solve::{Case, Formulas, Reconstruction, Task, solve};

/// Solutions on more cells than this are not drawn.
const MOST_DRAWN_CELLS: f64 = 300_000.0;
/// Without `--split-at`, the αᵢ come with the pictures up to this many unknowns. They need a dense spectrum.
const MOST_EXPANDED: usize = 2500;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Pictures {
    /// The finest mesh of each sequence that has at most 300,000 cells
    Finest,
    /// Every such mesh
    All,
    /// Only the convergence plot
    None,
}

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct SolveJob {
    /// Cases from `infsup list cases` [default: vortex for flows, sine for Poisson]
    #[arg(long, value_delimiter = ',', value_name = "CASE,…", conflicts_with_all = ["source", "boundary", "exact"])]
    case: Vec<Case>,
    /// Your own source f, a formula in x, y, z for each component [default: that of --exact, or 0]
    #[arg(long, allow_hyphen_values = true, value_name = "FORMULAS")]
    source: Option<String>,
    /// Your own boundary values of u [default: those of --exact, or 0]
    #[arg(long, allow_hyphen_values = true, value_name = "FORMULAS")]
    boundary: Option<String>,
    /// Your own exact solution: the components of u, and for a flow then p
    #[arg(long, allow_hyphen_values = true, value_name = "FORMULAS")]
    exact: Option<String>,
    /// Viscosities
    #[arg(long, value_delimiter = ',', default_value = "1", allow_hyphen_values = true, value_name = "NU,…")]
    nu: Vec<f64>,
    /// Add convection: Newton's method, with continuation in ν
    #[arg(long)]
    navier_stokes: bool,
    /// Test the load with a reconstruction in H(div), which makes `cr` and `fs` pressure-robust
    #[arg(long, value_delimiter = ',', ignore_case = true, default_value = "none", value_name = "SPACE,…")]
    reconstruct: Vec<Reconstruction>,
    /// Keep the load of a `condensed:` enrichment
    #[arg(long)]
    consistent: bool,
    /// Split the dual Poisson solution into its modes with μ from MU up (stable) and below (unstable)
    #[arg(long, allow_hyphen_values = true, value_name = "MU")]
    split_at: Option<f64>,
    /// Bound the Galerkin solution's error by its equilibrated RT0 flux
    #[arg(long)]
    equilibrate: bool,
    /// Show relative errors and Jamelot's ε₀ in the table; CSV and JSON always have them
    #[arg(long)]
    relative: bool,
    /// Which solutions --out draws and writes as VTU
    #[arg(long, ignore_case = true, value_enum, default_value_t = Pictures::Finest)]
    pictures: Pictures,
    #[command(flatten)]
    pairs: PairFlags,
    #[command(flatten)]
    meshes: MeshFlags,
}

impl SolveJob {
    pub fn run(&self, context: &mut Context) -> Result<Outcome> {
        let planned = self.plan(context)?;
        let mut sequences: Vec<Sequence> =
            planned.iter().map(|(one, task)| self.sequence(one, task)).collect();
        let names = planned.iter().zip(&sequences).flat_map(|((one, task), sequence)| {
            let variant = sequence.variant().replace("ν = ", "nu");
            one.meshes
                .meshes
                .iter()
                .map(move |mesh| format!("{} {} {variant} {}", one.method(), task.case, mesh.stem()))
        });
        let (mut stems, mut artifacts) = (distinct_slugs(names).into_iter(), Artifacts::default());
        for ((one, task), sequence) in planned.iter().zip(&mut sequences) {
            let drawn = if context.draws { self.drawn(&one.meshes.meshes) } else { Vec::new() };
            for ((index, case), stem) in one.meshes.meshes.iter().enumerate().zip(&mut stems) {
                let (label, stem) = (sequence.label(&case.label()), drawn.contains(&index).then_some(stem));
                let task =
                    Task { expand_up_to: if stem.is_some() { MOST_EXPANDED } else { 0 }, ..task.clone() };
                let result = context.case(&label, &one.key(case, ("solve", &task, &stem)), |resources| {
                    let mesh = case.build(resources)?;
                    let solution = solve(&mesh, &one.setting, &task, resources)?;
                    let drawn = stem.map(|stem| resources.phase("draw", || draw(&solution, &label, &stem)));
                    Ok((Row::new(case, &solution, task.nu), drawn.transpose()?.unwrap_or_default()))
                });
                if let Some((row, drawn)) = result {
                    context.warn(&label, &row.warnings);
                    let lacks_alpha = one.problem == Problem::DualPoisson
                        && !drawn.files.is_empty()
                        && !drawn.files.iter().any(|(name, _)| name.starts_with("alpha"));
                    context.notes.extend(lacks_alpha.then(|| format!("{label}: no αᵢ; they need zero boundary values, and --split-at above {MOST_EXPANDED} unknowns")));
                    sequence.rows.push(row);
                    artifacts.append(drawn);
                }
            }
        }
        let mut outcome = summarize(&sequences, self.relative, context.draws)?;
        outcome.artifacts.append(artifacts);
        let (planned, tasks): (Vec<Planned>, Vec<Task>) = planned.into_iter().unzip();
        outcome.setting = describe_setting(&planned, &self.meshes);
        outcome.setting.retain(|(name, _)| name != "Problem");
        let cases: Vec<String> = tasks.iter().map(|task| task.case.definition()).collect();
        outcome.setting.push(("Cases".into(), distinct(&cases).join(". ")));
        Ok(outcome)
    }

    /// Every sequence with its task, checked before anything is computed.
    fn plan(&self, context: &mut Context) -> Result<Vec<(Planned, Task)>> {
        let own = Formulas {
            source: self.source.clone(),
            boundary: self.boundary.clone(),
            exact: self.exact.clone(),
        };
        let cases = match &self.case[..] {
            [] => vec![(own != Formulas::default()).then_some(Case::Own(own))],
            given => distinct(given).into_iter().map(Some).collect(),
        };
        let (viscosities, reconstructions) = (distinct(&self.nu), distinct(&self.reconstruct));
        let mut planned = Vec::new();
        for case in cases {
            let mut meshes = self.meshes.clone();
            let has_family = meshes
                .mesh
                .iter()
                .flat_map(|names| names.split(','))
                .any(|name| name.parse::<Family>().is_ok());
            if case == Some(Case::Corner) && has_family && meshes.shape.domain.is_empty() {
                meshes.shape.domain.push(Domain::LShape);
            }
            for one in plan(&self.pairs, &meshes, false, context)? {
                let shapes = one.meshes.meshes[0].shapes();
                let case =
                    case.clone().unwrap_or_else(|| Case::default_for(one.problem, shapes[0].dimension()));
                let Self { navier_stokes, consistent, split_at, equilibrate, .. } = *self;
                let common = Task { navier_stokes, consistent, split_at, equilibrate, ..Task::new(case) };
                for &reconstruction in &reconstructions {
                    for &nu in &viscosities {
                        let task = Task { nu, reconstruction, ..common.clone() };
                        task.check(&one.setting, &one.setting.resolve(&shapes)?, &shapes)?;
                        planned.push((one.clone(), task));
                    }
                }
                context.expect((viscosities.len() * reconstructions.len() - 1) * one.meshes.meshes.len());
            }
        }
        Ok(planned)
    }

    fn sequence(&self, planned: &Planned, task: &Task) -> Sequence {
        let Planned { setting, problem, .. } = planned;
        let viscous = if setting.norm == Norm::Strain { "−2ν div ε(u)" } else { "−νΔu" };
        let equations = match problem {
            Problem::Stokes if task.navier_stokes => {
                format!("Navier–Stokes: {viscous} + (∇u)u + ∇p = f, div u = 0")
            }
            Problem::Stokes => format!("Stokes: {viscous} + ∇p = f, div u = 0"),
            _ => format!("{}: σ = −∇u, div σ = f", problem.name()),
        };
        let slip = (!setting.slip.is_empty())
            .then(|| format!("normal component given on {}", setting.slip.join(", ")));
        let dirichlet = match &setting.dirichlet {
            Some(parts) => format!("u given on {}, natural elsewhere", parts.join(", ")),
            None if slip.is_some() => "u given on the rest of the boundary".into(),
            None => "u given on the whole boundary".into(),
        };
        let consistent = task.consistent.then(|| "the condensed enrichment keeps its load".to_owned());
        let modifiers = self.meshes.shape.modifiers();
        let modifiers = (!modifiers.is_empty()).then(|| format!("meshes {}", modifiers.join(", ")));
        let parts = [Some(equations), slip, Some(dirichlet), consistent, modifiers];
        let heading = parts.into_iter().flatten().collect::<Vec<_>>().join("; ");
        Sequence { planned: planned.clone(), task: task.clone(), heading, rows: Vec::new() }
    }

    /// The places of the meshes that get pictures.
    fn drawn(&self, meshes: &[MeshCase]) -> Vec<usize> {
        let small = (0..meshes.len()).filter(|&k| meshes[k].cells() <= MOST_DRAWN_CELLS);
        match self.pictures {
            Pictures::Finest => Vec::from_iter(small.max_by_key(|&k| meshes[k].cells() as u64)),
            Pictures::All => small.collect(),
            Pictures::None => Vec::new(),
        }
    }
}
