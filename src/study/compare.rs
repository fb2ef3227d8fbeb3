//! `infsup compare`: methods side by side. β alone only rises with a weight, so each row also has its price.

use super::columns::{Builder, count, number, text};
use super::flags::{PairFlags, SolverFlags};
use super::meshes::{MeshCase, MeshFlags};
use super::run::measure_case;
use super::sequences::{Planned, Sequence, describe_setting, plan_settings, summarize};
use super::sweeps::{Entry, Price, Sweep, cavity_sheet};
use super::{Context, Outcome};
use crate::Result;
use crate::analysis::{Request, Row};
use crate::assembly::{Problem, Setting, Stabilization};
use crate::linalg::Resources;
use crate::linalg::eigen::Options;
use crate::report::{Digits, Table};
use crate::solve::{Case, Task, solve};

/// What is compared when no pair is named.
const DEFAULT_STABILIZATIONS: [&str; 5] = ["none", "bp:0.1", "kt-edge:0.1", "projection:1", "condensed:mr"];
const DEFAULT_ENRICHMENTS: [&str; 4] = ["q1+edge-q1", "q1+mr-q1", "q1+patch-q1", "q2-q1"];

#[derive(Debug, Clone, clap::Args)]
#[command(mut_arg("pair", |pair| pair.required(false)))]
pub(crate) struct CompareJob {
    /// Further pairs, taken without stabilization
    #[arg(long, value_delimiter = ',', value_name = "PAIR,…")]
    with: Vec<String>,
    /// The manufactured solution that the errors are measured on [default: vortex, or sine for Poisson]
    #[arg(long)]
    case: Option<Case>,
    #[command(flatten)]
    pairs: PairFlags,
    #[command(flatten)]
    meshes: MeshFlags,
    #[command(flatten)]
    solver: SolverFlags,
}

impl CompareJob {
    fn settings(&self, context: &mut Context) -> Result<Vec<Vec<Setting>>> {
        let (mut pairs, mut with) = (self.pairs.clone(), self.with.clone());
        if pairs.pair.is_empty() {
            pairs.pair = vec!["q1-q1".into()];
            if pairs.stab == ["none"] && with.is_empty() {
                (pairs.stab, with) = (
                    DEFAULT_STABILIZATIONS.map(String::from).into(),
                    DEFAULT_ENRICHMENTS.map(String::from).into(),
                );
            }
        }
        let mut settings = pairs.settings(context)?;
        let plain =
            |pair| vec![Setting { pair, stabilization: Stabilization::None, ..settings[0][0].clone() }];
        let further: Vec<_> = with.into_iter().map(plain).collect();
        settings.extend(further);
        Ok(settings)
    }

    pub fn run(&self, context: &mut Context) -> Result<Outcome> {
        let options = Options { upper: true, ..self.solver.options() };
        let (settings, meshes) = (self.settings(context)?, self.meshes.sequences(false, context)?);
        let planned = plan_settings(&settings, &meshes, context)?;
        let (mut sequences, mut entries) = (Vec::new(), Vec::new());
        for one in &planned {
            let mut rows = Vec::new();
            for mesh in &one.meshes.meshes {
                let (label, key) = (one.case_label(mesh), one.key(mesh, ("compare", options, &self.case)));
                if let Some((row, price)) =
                    context.case(&label, &key, |resources| self.measure(one, mesh, options, resources))
                {
                    context.warn(&label, &row.warnings);
                    rows.push(row.clone());
                    entries.push(Entry { planned: one, mesh, row, price });
                }
            }
            sequences.push(Sequence::new(one, &self.meshes, rows));
        }
        let most_meshes = sequences.iter().map(|sequence| sequence.rows.len()).max().unwrap_or(0);
        let mut outcome = summarize(&sequences, &[], None, context.draws && most_meshes > 1)?;
        if most_meshes < 3 {
            outcome.findings.clear();
        }
        add_prices(&entries, &mut outcome);

        // The methods meet on the finest mesh of each sequence.
        let finest = |entry: &&Entry| {
            !entries
                .iter()
                .any(|other| std::ptr::eq(other.planned, entry.planned) && other.row.h < entry.row.h)
        };
        let finest: Vec<&Entry> = entries.iter().filter(finest).collect();
        let sweeps = Sweep::among(&finest);
        let mut table = ranking(&finest, &sequences);
        table.notes.splice(
            0..0,
            super::flags::distinct(
                &sequences.iter().flat_map(|sequence| sequence.heading.clone()).collect::<Vec<_>>(),
            ),
        );
        for sweep in &sweeps {
            let finding = sweep.finding();
            table.footer.push(format!("{}: {}", finding.subject, finding.detail));
            outcome.findings.insert(0, finding);
        }
        outcome.set_json("sweeps", sweeps.iter().map(Sweep::json).collect::<Vec<_>>());
        outcome.tables = vec![table];
        if context.draws && context.shard.is_none() {
            outcome.artifacts.figures.splice(0..0, Sweep::figure(&sweeps)?);
            outcome.artifacts.figures.extend(cavity_sheet(&finest, &sweeps, context));
        }
        let setting = [describe_setting(&planned, &self.meshes), self.solver.describe()].concat();
        Ok(Outcome { title: "Comparison".into(), setting, ..outcome })
    }

    fn measure(
        &self,
        planned: &Planned,
        case: &MeshCase,
        options: Options,
        resources: &Resources,
    ) -> Result<(Row, Price)> {
        let (mesh, request) = (
            case.build(resources)?,
            Request { setting: planned.setting.clone(), options, constants: Vec::new() },
        );
        let measured = measure_case(planned, case, &mesh, &request, resources)?;
        let (mut row, pencil) = (measured.row, measured.system.pencil);
        let condition = row
            .mu_max
            .zip(row.mu.first())
            .filter(|_| row.spurious == 0)
            .map(|(largest, lowest)| largest / lowest);
        let mut price = Price {
            unknowns: pencil.dofs_v() + pencil.dofs_q(),
            nonzeros: pencil.nonzeros(),
            condition,
            ..Price::default()
        };
        drop(pencil);
        let default = if planned.problem == Problem::Stokes { Case::Vortex } else { Case::Sine };
        match solve(&mesh, &planned.setting, &Task::new(self.case.clone().unwrap_or(default)), resources) {
            Ok(solution) => {
                price.errors = solution.errors;
                // The row already counts the spurious modes, which is all that their warning says.
                row.warnings.extend(solution.warnings.into_iter().filter(|_| solution.spurious == 0));
            }
            Err(reason) => row.warnings.push(format!("no errors were measured: {reason}")),
        }
        Ok((row, price))
    }
}

/// Adds each row's price to the JSON and the CSV, which have the rows in the same order.
fn add_prices(entries: &[Entry], outcome: &mut Outcome) {
    #[derive(serde::Serialize)]
    struct Priced<'a> {
        #[serde(flatten)]
        row: &'a Row,
        #[serde(flatten)]
        price: &'a Price,
    }
    outcome.set_json(
        "rows",
        entries.iter().map(|entry| Priced { row: &entry.row, price: &entry.price }).collect::<Vec<_>>(),
    );
    let mut builder = Builder::new(entries);
    builder.table = std::mem::take(&mut outcome.csv);
    builder
        .column("unknowns", |entry| count(Some(entry.price.unknowns)))
        .column("nonzeros", |entry| count(Some(entry.price.nonzeros)))
        .column("condition", |entry| number(entry.price.condition, Digits::General))
        .column("u_l2", |entry| number(entry.price.errors.u_l2, Digits::General))
        .column("u_h1", |entry| number(entry.price.errors.u_h1, Digits::General))
        .column("p_l2", |entry| number(entry.price.errors.p_l2, Digits::General));
    outcome.csv = builder.table;
}

/// Mesh by mesh: the methods without spurious modes first, by their pressure error.
fn ranking(finest: &[&Entry], sequences: &[Sequence]) -> Table {
    let mut ranked = finest.to_vec();
    let key = |entry: &Entry| {
        (
            entry.mesh.label(),
            entry.row.spurious > 0,
            entry.price.errors.p_l2.or(entry.price.errors.u_l2).unwrap_or(f64::INFINITY),
        )
    };
    ranked.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    let sequence = |entry: &Entry| {
        let is_own = |sequence: &&Sequence| {
            sequence.pair == entry.planned.pair
                && sequence.stab == entry.planned.setting.stabilization
                && sequence.meshes == entry.planned.meshes.label()
        };
        sequences.iter().find(is_own)
    };
    let several_meshes = ranked.iter().any(|entry| entry.mesh.label() != ranked[0].mesh.label());
    let error = |value| number(value, Digits::Scientific(2));
    let mut builder = Builder::new(&ranked);
    builder
        .column("method", |entry| text(entry.planned.method()))
        .column_if(|_| several_meshes, "mesh", |entry| text(entry.mesh.label()))
        .column("unknowns", |entry| count(Some(entry.price.unknowns)))
        .column("non-zeros", |entry| count(Some(entry.price.nonzeros)))
        .column_if(|entry| entry.row.spurious > 0, "spurious", |entry| count(Some(entry.row.spurious)))
        .column("β", |entry| number(entry.row.beta, Digits::Fixed(4)))
        .column("μₘₐₓ/μ₁", |entry| number(entry.price.condition, Digits::General))
        .optional("γₕ", |entry| number(entry.row.gamma_h, Digits::General))
        .optional("‖u − uₕ‖", |entry| error(entry.price.errors.u_l2))
        .optional("‖∇(u − uₕ)‖", |entry| error(entry.price.errors.u_h1))
        .optional("‖p − pₕ‖", |entry| error(entry.price.errors.p_l2))
        .column_if(
            |entry| sequence(entry).is_some_and(|own| own.rows.len() >= 3),
            "verdict",
            |entry| text(sequence(entry).map_or(String::new(), |own| own.trend().verdict.to_string())),
        )
        .column_if(
            |entry| !entry.row.certified,
            "certified",
            |entry| crate::report::Cell::Flag(entry.row.certified),
        );
    let place = ranked
        .first()
        .filter(|_| !several_meshes)
        .map_or("the finest meshes".into(), |entry| entry.mesh.label());
    builder
        .table
        .notes
        .push(format!("On {place}, ranked by the pressure error on the manufactured solution; β = √μ₁."));
    builder.table
}
