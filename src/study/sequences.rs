//! Sequences of cases: the plan that the flags describe, and the outcome that their rows add up to.

use super::columns;
use super::flags::{PairFlags, distinct};
use super::meshes::{MeshCase, MeshFlags, MeshSequence};
use super::outcome::{Figure, distinct_slugs};
use super::{Context, Outcome};
use crate::Result;
use crate::analysis::{Constant, Level, Row, Trend, Verdict};
use crate::assembly::{Problem, Setting, Stabilization};
use crate::report::{Axis, Cell, Chart, Column, Digits, Finding, Panel, Series, Style, Table};

/// One pair and stabilization over a sequence of meshes, before anything is computed.
#[derive(Clone)]
pub(crate) struct Planned {
    pub setting: Setting,
    /// The pair's full name.
    pub pair: String,
    pub problem: Problem,
    pub meshes: MeshSequence,
}

/// Every combination of pair, meshes and stabilization, checked against the cells and the memory.
pub(crate) fn plan(
    pairs: &PairFlags,
    meshes: &MeshFlags,
    single: bool,
    context: &mut Context,
) -> Result<Vec<Planned>> {
    let settings = pairs.settings(context)?;
    plan_settings(&settings, &meshes.sequences(single, context)?, context)
}

/// The same for settings that are grouped by pair.
pub(crate) fn plan_settings(
    settings: &[Vec<Setting>],
    sequences: &[MeshSequence],
    context: &Context,
) -> Result<Vec<Planned>> {
    let mut planned: Vec<Planned> = Vec::new();
    for (of_pair, meshes) in
        settings.iter().flat_map(|of_pair| sequences.iter().map(move |meshes| (of_pair, meshes)))
    {
        for setting in of_pair {
            meshes.meshes.iter().try_for_each(|case| case.admit(setting, &context.resources))?;
            let names = setting.resolve(&meshes.meshes[0].shapes())?;
            let new = Planned {
                setting: setting.clone(),
                pair: names.pair.to_string(),
                problem: names.problem,
                meshes: meshes.clone(),
            };
            // An alias and its pair are one.
            if !planned.iter().any(|known| {
                known.pair == new.pair
                    && known.setting.stabilization == setting.stabilization
                    && known.meshes.label() == meshes.label()
            }) {
                planned.push(new);
            }
        }
    }
    context.expect(planned.iter().map(|planned| planned.meshes.meshes.len()).sum());
    Ok(planned)
}

impl Planned {
    /// The pair with its stabilization.
    pub fn method(&self) -> String {
        match &self.setting.stabilization {
            Stabilization::None => self.pair.clone(),
            stabilization => format!("{} {stabilization:.3}", self.pair),
        }
    }

    pub fn case_label(&self, mesh: &MeshCase) -> String {
        format!("{} on {}", self.method(), mesh.label())
    }

    /// All that a case depends on, given what else the job says about it.
    pub fn key(&self, mesh: &MeshCase, job: impl std::fmt::Debug) -> String {
        let Setting { pair, problem, norm, dirichlet, slip, stabilization, registry: _ } = &self.setting;
        format!("{:?}", (pair, problem, norm, dirichlet, slip, stabilization, mesh.key(), job))
    }

    /// The form, the norms and the boundary conditions.
    pub fn heading(&self) -> String {
        format!(
            "{}: {}; {}",
            self.problem.name(),
            self.problem.describe(self.setting.norm),
            self.setting.describe_boundary(self.problem)
        )
    }
}

/// For each planned sequence, a name for each of its cases' files.
pub(crate) fn file_stems(planned: &[Planned]) -> Vec<Vec<String>> {
    let texts = planned
        .iter()
        .flat_map(|one| one.meshes.meshes.iter().map(|mesh| format!("{} {}", one.method(), mesh.stem())));
    let mut stems = distinct_slugs(texts).into_iter();
    planned.iter().map(|one| stems.by_ref().take(one.meshes.meshes.len()).collect()).collect()
}

/// The exact setting, for the report.
pub(crate) fn describe_setting(planned: &[Planned], meshes: &MeshFlags) -> Vec<(String, String)> {
    let list = |text: &dyn Fn(&Planned) -> String, separator| {
        distinct(&planned.iter().map(text).collect::<Vec<_>>()).join(separator)
    };
    let sizes = |one: &Planned| one.meshes.meshes.iter().map(MeshCase::label).collect::<Vec<_>>().join("; ");
    let entries = [
        ("Pairs", list(&|one| one.pair.clone(), ", ")),
        ("Stabilizations", list(&|one| one.setting.stabilization.to_string(), ", ")),
        ("Problem", list(&Planned::heading, ". ")),
        ("Meshes", list(&sizes, "; ")),
        ("Mesh modifiers", meshes.shape.modifiers().join(", ")),
        ("Seed", meshes.shape.seed.to_string()),
    ];
    entries.into_iter().filter(|(_, text)| !text.is_empty()).map(|(name, text)| (name.into(), text)).collect()
}

/// The rows of one sequence.
pub(crate) struct Sequence {
    pub pair: String,
    pub stab: Stabilization,
    pub mesh: String,
    pub domain: Option<String>,
    /// The pair with its stabilization, and the meshes, for people.
    pub method: String,
    pub meshes: String,
    /// Sequences with the same heading share a table.
    pub heading: Vec<String>,
    pub rows: Vec<Row>,
    /// No case failed or was left out.
    pub complete: bool,
    pub perturbed: bool,
}

impl Sequence {
    pub fn new(planned: &Planned, flags: &MeshFlags, rows: Vec<Row>) -> Self {
        let modifiers = flags.shape.modifiers();
        let modifiers = (!modifiers.is_empty()).then(|| format!("Meshes {}", modifiers.join(", ")));
        Self {
            pair: planned.pair.clone(),
            stab: planned.setting.stabilization.clone(),
            mesh: planned.meshes.name.clone(),
            domain: planned.meshes.domain.map(|domain| domain.to_string()),
            method: planned.method(),
            meshes: planned.meshes.label(),
            heading: [planned.heading()].into_iter().chain(modifiers).collect(),
            complete: rows.len() == planned.meshes.meshes.len(),
            perturbed: flags.shape.perturb.is_some_and(|fraction| fraction > 0.0),
            rows,
        }
    }

    pub fn label(&self) -> String {
        format!("{} on {}", self.method, self.meshes)
    }

    pub fn trend(&self) -> Trend {
        let level = |row: &Row| Some(Level::of(row, row.h?));
        let trend = Trend::of(&self.rows.iter().filter_map(level).collect::<Vec<_>>(), self.perturbed);
        if self.complete {
            trend
        } else {
            Trend { verdict: Verdict::Inconclusive, reason: "a case failed".into(), ..trend }
        }
    }
}

/// The tables, verdicts and JSON of the sequences; with `draws`, their decay plot too.
pub(crate) fn summarize(
    sequences: &[Sequence],
    constants: &[Constant],
    expect: Option<Verdict>,
    draws: bool,
) -> Result<Outcome> {
    let mut outcome =
        Outcome { title: "Inf-sup constants".into(), csv: columns::csv(sequences), ..Outcome::default() };
    let mut summaries = Vec::new();
    for sequence in sequences {
        let Trend { rate, verdict, reason } = sequence.trend();
        let Sequence { pair, stab, mesh, domain, .. } = sequence;
        summaries.push(serde_json::json!({
            "pair": pair, "stab": stab.to_string(), "mesh": mesh, "domain": domain, "rate": rate, "verdict": verdict, "reason": reason,
        }));
        if let Some(expected) = expect.filter(|&expected| expected != verdict) {
            outcome.unmet.push(format!("{} is {verdict}, not {expected}: {reason}", sequence.label()));
        }
        outcome.findings.push(finding(sequence));
    }
    for heading in distinct(&sequences.iter().map(|sequence| &sequence.heading).collect::<Vec<_>>()) {
        let group: Vec<&Sequence> =
            sequences.iter().filter(|sequence| sequence.heading == *heading).collect();
        let mut table = columns::for_people(&group, constants);
        table.notes.splice(0..0, heading.iter().cloned());
        let line = |Finding { subject, verdict, detail }| format!("{subject}: {verdict} ({detail})");
        table.footer.extend(group.iter().map(|sequence| line(finding(sequence))));
        outcome.tables.push(table);
    }
    outcome.set_json("rows", sequences.iter().flat_map(|sequence| &sequence.rows).collect::<Vec<_>>());
    outcome.set_json("sequences", summaries);
    if draws {
        let caption = "The inf-sup constant against the mesh size. Dashed lines show the reduced constant, where there are spurious modes.";
        outcome.artifacts.figures.push(Figure::draw(
            "decay",
            "",
            caption,
            &[Panel::Chart(decay_chart(sequences))],
        )?);
    }
    add_spectra(sequences, draws, &mut outcome)?;
    Ok(outcome)
}

fn finding(sequence: &Sequence) -> Finding {
    let Trend { rate, verdict, reason } = sequence.trend();
    let detail = match (verdict, rate) {
        (Verdict::Spurious, Some(rate)) => format!("{reason}; the reduced β has the rate {rate:.2}"),
        _ => reason,
    };
    Finding { subject: sequence.label(), verdict: verdict.to_string(), detail }
}

fn decay_chart(sequences: &[Sequence]) -> Chart {
    let series = |sequence: &Sequence| {
        let mut points: Vec<[f64; 2]> =
            sequence.rows.iter().filter_map(|row| Some([row.h?, row.beta_reduced?])).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        match sequence.rows.iter().any(|row| row.spurious > 0) {
            true => {
                Series { label: format!("{} (reduced)", sequence.label()), points, style: Style::Reduced }
            }
            false => Series { label: sequence.label(), points, style: Style::Marked },
        }
    };
    let mut bounds: Vec<f64> = Vec::new();
    for sequence in sequences {
        // The disk's bound depends on its polygon; the least holds for all meshes.
        bounds.extend(sequence.rows.iter().filter_map(|row| row.costabel_dauge).reduce(f64::min));
    }
    Chart {
        x: Axis::log("mesh size h"),
        y: Axis::log("inf-sup constant βₕ"),
        series: sequences.iter().map(series).collect(),
        slopes: vec![1.0],
        levels: distinct(&bounds).into_iter().map(|bound| ("Costabel–Dauge bound".into(), bound)).collect(),
        ..Chart::default()
    }
}

/// `--spectrum`: every eigenvalue, as a table, a file and a plot.
fn add_spectra(sequences: &[Sequence], draws: bool, outcome: &mut Outcome) -> Result<()> {
    let cases = || {
        sequences
            .iter()
            .flat_map(|sequence| sequence.rows.iter().map(move |row| (sequence, row)))
            .filter(|(_, row)| !row.spectrum.is_empty())
    };
    if cases().next().is_none() {
        return Ok(());
    }
    let keys = ["pair", "stab", "mesh", "n", "refine", "index", "mu"];
    let mut table = Table {
        title: "All eigenvalues".into(),
        columns: keys.map(|key| Column { key: key.into(), label: key.into() }).to_vec(),
        ..<_>::default()
    };
    for (_, row) in cases() {
        let case = [&row.pair, &row.stab, &row.mesh]
            .map(|text| Cell::Text(text.clone()))
            .into_iter()
            .chain([row.n, row.refine].map(columns::count));
        let line = |(&mu, index)| {
            case.clone().chain([Cell::Integer(index), Cell::Number(mu, Digits::Fixed(10))]).collect()
        };
        table.rows.extend(row.spectrum.iter().zip(1..).map(line));
    }
    if !draws {
        // Without a folder, standard output is the only place for them.
        outcome.csv = table.clone();
        outcome.tables.push(table);
        return Ok(());
    }
    let series = |(sequence, row): (&Sequence, &Row)| {
        let point = |(index, &mu): (usize, &f64)| [(index + 1) as f64 / row.dofs_q as f64, mu];
        let label = format!("{}, {} eigenvalues", sequence.label(), row.dofs_q);
        Series { label, points: row.spectrum.iter().enumerate().map(point).collect(), style: Style::Dots }
    };
    let chart = Chart {
        x: Axis::linear("index / dim Q"),
        y: Axis::linear("eigenvalue μ"),
        series: cases().map(series).collect(),
        ..<_>::default()
    };
    outcome.artifacts.figures.push(Figure::draw(
        "spectrum",
        "",
        "All eigenvalues, in ascending order.",
        &[Panel::Chart(chart)],
    )?);
    outcome.artifacts.files.push(("spectrum.csv".into(), table.csv()));
    Ok(())
}
