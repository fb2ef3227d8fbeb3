//! The errors of solves as tables, JSON and a convergence plot.

use super::Outcome;
use super::columns::{Builder, count, number, text};
use super::flags::distinct;
use super::meshes::MeshCase;
use super::outcome::Figure;
use super::sequences::Planned;
use crate::Result;
use crate::analysis::local_rate;
use crate::assembly::{Problem, Stabilization};
use crate::report::{Axis, Cell, Chart, Digits, Panel, Series, Style, Table};
use crate::solve::{Errors, Reconstruction, Solution, Task};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::array::from_fn;

/// The labels of [`Errors::NAMES`].
const LABELS: [&str; 5] = ["‖u − uₕ‖", "‖∇(u − uₕ)‖", "‖p − pₕ‖", "‖σ − σₕ‖", "‖div error‖"];
/// The place of `p_l2` among them.
const PRESSURE: usize = 2;
/// An error below this share of the solution is rounding, and has no rate.
const ROUNDING: f64 = 1e-12;

/// A number for each of [`Errors::NAMES`].
type PerError = [Option<f64>; 5];

#[derive(Serialize, Deserialize)]
pub(super) struct Row {
    mesh: String,
    n: Option<usize>,
    refine: Option<usize>,
    h: f64,
    cells: usize,
    dofs: usize,
    spurious: usize,
    errors: PerError,
    relative: PerError,
    /// Whether each error lies above rounding.
    significant: [bool; 5],
    epsilon_0: Option<f64>,
    newton_steps: Option<usize>,
    unstable_modes: Option<usize>,
    stable_h1: Option<f64>,
    unstable_h1: Option<f64>,
    galerkin_h1: Option<f64>,
    bound: Option<f64>,
    pub warnings: Vec<String>,
}

impl Row {
    pub fn new(case: &MeshCase, solution: &Solution, nu: f64) -> Self {
        let (mesh, errors, norms) =
            (solution.spaces.v.mesh, solution.errors.values(), solution.norms.values());
        // Jamelot's (2.9).
        let x_norm = solution.norms.u_h1.zip(solution.norms.p_l2).map(|(u, p)| u.hypot(p / nu));
        let size = norms
            .into_iter()
            .enumerate()
            .filter_map(|(k, norm)| norm.filter(|_| k != PRESSURE))
            .fold(0.0, f64::max);
        let whole = x_norm.unwrap_or(if size > 0.0 { size } else { 1.0 });
        // The pressure's part of the solution, p/ν, leaves only its own rounding in the velocity.
        let of_velocity =
            if x_norm.is_some() { ROUNDING * size + 1e-3 * ROUNDING * whole } else { ROUNDING * whole };
        let floors: [f64; 5] = from_fn(|k| if k == PRESSURE { ROUNDING * nu * whole } else { of_velocity });
        let split = solution.expansion.as_ref().and_then(|expansion| expansion.split.as_ref());
        let quotient =
            |error: Option<f64>, norm: Option<f64>| Some(error? / norm.filter(|&norm| norm > 0.0)?);
        Self {
            mesh: case.name.clone(),
            n: case.n(),
            refine: case.refine,
            h: mesh.h(),
            cells: mesh.cell_count(),
            dofs: solution.dofs,
            spurious: solution.spurious,
            errors,
            relative: from_fn(|k| quotient(errors[k], norms[k].filter(|&norm| norm > floors[k]))),
            significant: from_fn(|k| errors[k] > Some(floors[k])),
            epsilon_0: quotient(solution.errors.u_l2, x_norm),
            newton_steps: solution.newton.map(|effort| effort.steps),
            unstable_modes: split.map(|split| split.unstable.modes),
            stable_h1: split.map(|split| split.stable.norm),
            unstable_h1: split.map(|split| split.unstable.norm),
            galerkin_h1: solution.equilibrated.as_ref().and_then(|flux| flux.error),
            bound: solution.equilibrated.as_ref().map(|flux| flux.bound),
            warnings: solution.warnings.clone(),
        }
    }

    /// The observed orders in h between two rows.
    fn rates(&self, other: &Self) -> PerError {
        let point = |row: &Self, k: usize| Some((row.h, row.errors[k].filter(|_| row.significant[k])?));
        from_fn(|k| local_rate(point(other, k)?, point(self, k)?))
    }
}

pub(super) struct Sequence {
    pub planned: Planned,
    pub task: Task,
    /// The equations and boundary conditions. Sequences with the same heading share a table.
    pub heading: String,
    pub rows: Vec<Row>,
}

impl Sequence {
    /// The reconstruction and the viscosity, unless they are the defaults.
    pub fn variant(&self) -> String {
        let Task { nu, reconstruction, .. } = self.task;
        let reconstruction =
            (reconstruction != Reconstruction::None).then(|| reconstruction.name().to_owned());
        reconstruction
            .into_iter()
            .chain((nu != 1.0).then(|| format!("ν = {nu:?}")))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn label(&self, mesh: &str) -> String {
        let variant = Some(self.variant()).filter(|text| !text.is_empty()).map(|text| format!(" ({text})"));
        format!("{}{}, {} on {mesh}", self.planned.method(), variant.unwrap_or_default(), self.task.case)
    }

    fn nu(&self) -> Option<f64> {
        (self.planned.problem == Problem::Stokes).then_some(self.task.nu)
    }

    /// Between the finest mesh and the next one of another size.
    fn rates(&self) -> PerError {
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        rows.sort_by(|a, b| a.h.total_cmp(&b.h));
        let coarser = rows.iter().find(|row| row.h > 1.01 * rows[0].h);
        coarser.map_or([None; 5], |coarser| rows[0].rates(coarser))
    }

    fn json(&self) -> Value {
        let Self { planned: Planned { pair, problem, setting, meshes }, task, .. } = self;
        json!({
            "pair": pair, "case": task.case.to_string(), "problem": problem.name(),
            "stab": setting.stabilization.to_string(), "nu": self.nu(), "reconstruct": task.reconstruction.name(),
            "navier_stokes": task.navier_stokes, "consistent": task.consistent,
            "mesh": meshes.name, "domain": meshes.domain.map(|domain| domain.to_string()),
        })
    }
}

/// A row in its sequence, with the rates from the row before.
struct Line<'a> {
    sequence: &'a Sequence,
    row: &'a Row,
    rates: PerError,
}

impl Line<'_> {
    fn json(&self) -> Value {
        let (mut object, row) = (self.sequence.json(), self.row);
        let Value::Object(mut own) = json!(row) else { return object };
        own.retain(|key, _| key != "significant");
        own.into_iter().for_each(|(key, value)| object[key] = value);
        for (key, values) in [("errors", row.errors), ("relative", row.relative), ("rates", self.rates)] {
            object[key] = named(values);
        }
        object
    }
}

fn named(values: PerError) -> Value {
    Errors::NAMES.into_iter().zip(values).collect()
}

fn lines<'a>(sequences: impl Iterator<Item = &'a Sequence>) -> Vec<Line<'a>> {
    let of = |sequence: &'a Sequence| {
        sequence.rows.iter().enumerate().map(move |(index, row)| {
            let rates = index.checked_sub(1).map_or([None; 5], |before| row.rates(&sequence.rows[before]));
            Line { sequence, row, rates }
        })
    };
    sequences.flat_map(of).collect()
}

pub(super) fn summarize(sequences: &[Sequence], relative: bool, draws: bool) -> Result<Outcome> {
    let all = lines(sequences.iter());
    let rows: Vec<Value> = all.iter().map(Line::json).collect();
    let mut outcome = Outcome { title: "Solutions".into(), csv: csv(&rows), ..Outcome::default() };
    for heading in distinct(&all.iter().map(|line| &line.sequence.heading).collect::<Vec<_>>()) {
        let mut table = for_people(&lines(sequences.iter().filter(|one| one.heading == *heading)), relative);
        table.notes.insert(0, heading.clone());
        outcome.tables.push(table);
    }
    let summary = |sequence: &Sequence| {
        let mut object = sequence.json();
        object["rates"] = named(sequence.rates());
        object
    };
    outcome.set_json("rows", rows);
    outcome.set_json("sequences", sequences.iter().map(summary).collect::<Vec<_>>());
    let panels: Vec<Panel> = (0..5).filter_map(|k| chart(sequences, k)).map(Panel::Chart).collect();
    if draws && !panels.is_empty() {
        let caption = "Absolute errors in L² norms. Dashed lines mark sequences with spurious modes.";
        outcome.artifacts.figures.push(Figure::draw("convergence", "", caption, &panels)?);
    }
    Ok(outcome)
}

/// The JSON rows, with their groups of errors spread over columns.
fn csv(rows: &[Value]) -> Table {
    let cell = |value: &Value| match value {
        Value::String(words) => text(words),
        Value::Bool(flag) => Cell::Flag(*flag),
        _ => value.as_u64().map_or(number(value.as_f64(), Digits::General), Cell::Integer),
    };
    let mut builder = Builder::new(rows);
    for (key, value) in rows.first().and_then(Value::as_object).into_iter().flatten() {
        match value {
            Value::Array(_) => {}
            Value::Object(_) => Errors::NAMES.into_iter().for_each(|name| {
                let suffix = match key.as_str() {
                    "relative" => "_relative",
                    "rates" => "_rate",
                    _ => "",
                };
                builder.column(&format!("{name}{suffix}"), |row| cell(&row[key][name]));
            }),
            _ => drop(builder.column(key, |row| cell(&row[key]))),
        }
    }
    builder.table
}

fn for_people(lines: &[Line], relative: bool) -> Table {
    let error = |value| number(value, Digits::Scientific(3));
    let mut builder = Builder::new(lines);
    let stab = |line: &Line| line.sequence.planned.setting.stabilization.clone();
    let mesh = |line: &Line| {
        if line.row.n.is_some() { line.sequence.planned.meshes.label() } else { line.row.mesh.clone() }
    };
    let reconstruction = |line: &Line| line.sequence.task.reconstruction;
    builder
        .column("pair", |line| text(&line.sequence.planned.pair))
        .column_if(
            |line| stab(line) != Stabilization::None,
            "stab",
            |line| text(format!("{:.3}", stab(line))),
        )
        .column_if(
            |line| reconstruction(line) != Reconstruction::None,
            "reconstruct",
            |line| text(reconstruction(line).name()),
        )
        .column("case", |line| text(&line.sequence.task.case))
        .optional("ν", |line| {
            line.sequence.nu().map_or(Cell::Empty, |nu| text(format!("{nu:?}").trim_end_matches(".0")))
        })
        .column("mesh", |line| text(mesh(line)))
        .optional("n", |line| count(line.row.n))
        .column_if(|line| line.row.refine > Some(0), "refine", |line| count(line.row.refine))
        .column("h", |line| number(Some(line.row.h), Digits::General))
        .column("dofs", |line| count(Some(line.row.dofs)))
        .column_if(|line| line.row.spurious > 0, "spurious", |line| count(Some(line.row.spurious)));
    for (k, label) in LABELS.into_iter().enumerate() {
        let value = |line: &Line| if relative { line.row.relative[k] } else { line.row.errors[k] };
        builder.optional(label, |line| error(value(line))).column_if(
            |line| value(line).and(line.rates[k]).is_some(),
            "rate",
            |line| number(line.rates[k].map(|rate| (rate * 100.0).round() / 100.0 + 0.0), Digits::Fixed(2)),
        );
    }
    builder
        .optional("ε₀", |line| error(line.row.epsilon_0.filter(|_| relative)))
        .optional("Newton steps", |line| count(line.row.newton_steps))
        .optional("unstable modes", |line| count(line.row.unstable_modes))
        .optional("‖∇ stable part‖", |line| error(line.row.stable_h1))
        .optional("‖∇ unstable part‖", |line| error(line.row.unstable_h1))
        .optional("Galerkin error", |line| error(line.row.galerkin_h1))
        .optional("its bound", |line| error(line.row.bound));
    let mut note = match (lines.iter().any(|line| line.row.errors[0].is_some()), relative) {
        (false, _) => "No exact solution is known; --out DIR draws the discrete one.",
        (true, false) => "Absolute errors in L² norms; a rate is the order in h from the row before.",
        (true, true) => "Errors in L² norms, relative to the exact solution; a rate is the order in h from the row before.",
    }
    .to_owned();
    if relative && lines.iter().any(|line| line.row.epsilon_0.is_some()) {
        note += " ε₀ = ‖u − uₕ‖ / (‖∇u‖² + ‖p‖²/ν²)^½.";
    }
    builder.table.notes.push(note);
    builder.table
}

/// One error against h; or against ν, if there is one mesh for each. `None` without a curve to draw.
fn chart(sequences: &[Sequence], k: usize) -> Option<Chart> {
    let by_viscosity = sequences.iter().all(|sequence| sequence.rows.len() < 2);
    let mut series: Vec<Series> = Vec::new();
    for sequence in sequences {
        let task = Task { nu: if by_viscosity { 1.0 } else { sequence.task.nu }, ..sequence.task.clone() };
        let curve =
            Sequence { planned: sequence.planned.clone(), task, heading: String::new(), rows: Vec::new() };
        let label = curve.label(&sequence.planned.meshes.label());
        let style =
            if sequence.rows.iter().any(|row| row.spurious > 0) { Style::Reduced } else { Style::Marked };
        let place = |row: &Row| if by_viscosity { sequence.task.nu } else { row.h };
        let points =
            sequence.rows.iter().filter_map(|row| Some([place(row), row.errors[k].filter(|&e| e > 0.0)?]));
        match series.iter_mut().find(|known| by_viscosity && known.label == label) {
            Some(known) => known.points.extend(points),
            None => series.push(Series { label, points: points.collect(), style }),
        }
    }
    series.retain(|one| !one.points.is_empty());
    series.iter_mut().for_each(|one| one.points.sort_by(|a, b| a[0].total_cmp(&b[0])));
    let orders = sequences.iter().filter_map(|sequence| sequence.rates()[k]).map(f64::round);
    let slopes = distinct(&orders.filter(|&order| order > 0.0).collect::<Vec<_>>());
    let shown = sequences.iter().flat_map(|sequence| &sequence.rows).any(|row| row.significant[k]);
    let x = Axis::log(if by_viscosity { "viscosity ν" } else { "mesh size h" });
    (shown && series.iter().any(|one| one.points.len() > 1)).then(|| Chart {
        x,
        y: Axis::log(LABELS[k]),
        series,
        slopes,
        ..Chart::default()
    })
}
