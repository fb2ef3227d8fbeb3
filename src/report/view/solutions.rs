//! The errors of solves as tables and a convergence plot.

use super::{setting, solution_pictures};
use crate::Result;
use crate::experiment::{Solutions, Solve, SolveRow, SolveSequence};
use crate::names::distinct;
use crate::report::table::{Builder, count, exact, number, rate, text};
use crate::report::text::file_name;
use crate::report::{Axis, Cell, Chart, Digits, Figure, Outcome, Panel, Series, Style, Table};
use crate::solve::{Errors, Reconstruction};

/// The labels of [`Errors::NAMES`].
const LABELS: [&str; 5] = ["‖u − uₕ‖", "‖∇(u − uₕ)‖", "‖p − pₕ‖", "‖σ − σₕ‖", "‖div error‖"];

pub(crate) fn solutions(spec: &Solve, report: &Solutions, draws: bool) -> Result<Outcome> {
    let sequences = &report.sequences;
    let rows: Vec<&SolveRow> = sequences.iter().flat_map(|sequence| &sequence.rows).collect();
    let mut outcome = Outcome { title: "Solutions".into(), csv: csv(&rows), ..Outcome::default() };
    let finished = || sequences.iter().filter(|sequence| !sequence.rows.is_empty());
    for shared in distinct(&finished().map(heading).collect::<Vec<_>>()) {
        let group = finished().filter(|sequence| heading(sequence) == shared);
        let lines: Vec<_> =
            group.flat_map(|sequence| sequence.rows.iter().map(move |row| (sequence, row))).collect();
        let mut table = for_people(&lines, spec.relative);
        table.notes.insert(0, shared);
        outcome.tables.push(table);
    }
    outcome.set_list("rows", rows);
    outcome.set_list("sequences", sequences);
    outcome.setting =
        setting::of_plan(&sequences.iter().map(|sequence| &*sequence.planned).collect::<Vec<_>>());
    outcome.setting.retain(|(name, _)| name != "Problem");
    let cases: Vec<String> = sequences.iter().map(|sequence| sequence.task.case.definition()).collect();
    outcome.setting.push(("Cases".into(), distinct(&cases).join(". ")));
    if draws {
        let panels: Vec<Panel> =
            (0..LABELS.len()).filter_map(|k| chart(sequences, k)).map(Panel::Chart).collect();
        if !panels.is_empty() {
            let caption = "Absolute errors in L² norms. Dashed lines mark sequences with spurious modes.";
            outcome.figures.push(Figure::draw("convergence", "", caption, &panels)?);
        }
        report.solutions.iter().try_for_each(|solved| solution_pictures::draw(solved, &mut outcome))?;
    }
    Ok(outcome)
}

/// The equations and boundary conditions. Sequences with the same heading share a table.
fn heading(SolveSequence { planned, task, .. }: &SolveSequence) -> String {
    let formulation = &planned.formulation;
    let held = &formulation.fields(formulation.constrained()).texts[0];
    let viscous = if formulation.uses_strain() { "−2ν div ε(u)" } else { "−νΔu" };
    let mut parts = vec![match (formulation.is_flow(), task.navier_stokes) {
        (true, true) => format!("Navier–Stokes: {viscous} + (∇u)u + ∇p = f, div u = 0"),
        (true, false) => format!("Stokes: {viscous} + ∇p = f, div u = 0"),
        (false, _) => format!("{}: σ = −∇u, div σ = f", formulation.setting.problem.name),
    }];
    if !held.zero_normal.is_empty() {
        parts.push(format!("normal component given on {}", held.zero_normal.join(", ")));
    }
    parts.push(match &held.zero[..] {
        names if !names.is_empty() && names != ["all"] => {
            format!("u given on {}, natural elsewhere", names.join(", "))
        }
        _ if held.zero_normal.is_empty() => "u given on the whole boundary".into(),
        _ => "u given on the rest of the boundary".into(),
    });
    if task.consistent {
        parts.push("the condensed enrichment keeps its load".into());
    }
    let modifiers = planned.meshes.modifiers().in_words();
    if !modifiers.is_empty() {
        parts.push(format!("meshes {}", modifiers.join(", ")));
    }
    parts.join("; ")
}

/// The order of the columns is released.
fn csv(rows: &[&SolveRow]) -> Table {
    let per_error = |builder: &mut Builder<&SolveRow>, suffix: &str, errors: fn(&SolveRow) -> Errors| {
        for (k, name) in Errors::NAMES.into_iter().enumerate() {
            builder.column(&format!("{name}{suffix}"), |row| exact(errors(row).values()[k]));
        }
    };
    let mut builder = Builder::new(rows);
    builder.fields("pair case problem stab nu reconstruct navier_stokes consistent mesh domain n refine h cells dofs spurious", |row| *row);
    per_error(&mut builder, "", |row| row.accuracy.errors);
    per_error(&mut builder, "_relative", |row| row.accuracy.relative);
    builder
        .fields("epsilon_0 newton_steps unstable_modes stable_h1 unstable_h1 galerkin_h1 bound", |row| *row);
    per_error(&mut builder, "_rate", |row| row.rates);
    builder.later().fields("norm dirichlet slip dimension", |row| *row);
    builder.table
}

fn for_people(lines: &[(&SolveSequence, &SolveRow)], relative: bool) -> Table {
    let error = |value: Option<f64>| number(value, Digits::Scientific(3));
    let paths: Vec<&str> = lines.iter().map(|(_, row)| row.subject.mesh.as_str()).collect();
    let mut builder = Builder::new(lines);
    builder
        .column("pair", |(_, row)| text(&row.subject.pair))
        .column_if(
            |(_, row)| row.subject.stab != "none",
            "stab",
            |(sequence, _)| text(sequence.planned.stabilization().unwrap_or("none".into())),
        )
        .column_if(
            |(_, row)| row.subject.reconstruct != Reconstruction::None,
            "reconstruct",
            |(_, row)| text(row.subject.reconstruct),
        )
        .column("case", |(_, row)| text(&row.subject.case))
        .optional("ν", |(_, row)| {
            row.subject.nu.map_or(Cell::Empty, |nu| text(format!("{nu:?}").trim_end_matches(".0")))
        })
        .column("mesh", |(sequence, row)| {
            if row.n.is_some() {
                text(sequence.planned.meshes.label())
            } else {
                text(file_name(&row.subject.mesh, &paths))
            }
        })
        .optional("n", |(_, row)| count(row.n))
        .column_if(|(_, row)| row.refine > Some(0), "refine", |(_, row)| count(row.refine))
        .column("h", |(_, row)| number(row.accuracy.h, Digits::General))
        .column("dofs", |(_, row)| count(row.accuracy.dofs))
        .column_if(|(_, row)| row.accuracy.spurious > 0, "spurious", |(_, row)| count(row.accuracy.spurious));
    for (k, label) in LABELS.into_iter().enumerate() {
        let value =
            |row: &SolveRow| if relative { row.accuracy.relative } else { row.accuracy.errors }.values()[k];
        builder.optional(label, |(_, row)| error(value(row))).column_if(
            |(_, row)| value(row).and(row.rates.values()[k]).is_some(),
            "rate",
            |(_, row)| rate(row.rates.values()[k]),
        );
    }
    builder
        .column_if(
            |(_, row)| relative && row.accuracy.epsilon_0.is_some(),
            "ε₀",
            |(_, row)| error(row.accuracy.epsilon_0),
        )
        .optional("Newton steps", |(_, row)| count(row.accuracy.newton_steps))
        .optional("unstable modes", |(_, row)| count(row.accuracy.unstable_modes))
        .optional("‖∇ stable part‖", |(_, row)| error(row.accuracy.stable_h1))
        .optional("‖∇ unstable part‖", |(_, row)| error(row.accuracy.unstable_h1))
        .optional("Galerkin error", |(_, row)| error(row.accuracy.galerkin_h1))
        .optional("its bound", |(_, row)| error(row.accuracy.bound));
    let mut note = match (lines.iter().any(|(_, row)| row.accuracy.errors.u_l2.is_some()), relative) {
        (false, _) => "No exact solution is known; --out DIR draws the discrete one.",
        (true, false) => "Absolute errors in L² norms; a rate is the order in h from the row before.",
        (true, true) => "Errors in L² norms, relative to the exact solution; a rate is the order in h from the row before.",
    }
    .to_owned();
    if relative && lines.iter().any(|(_, row)| row.accuracy.epsilon_0.is_some()) {
        note += " ε₀ = ‖u − uₕ‖ / (‖∇u‖² + ‖p‖²/ν²)^½.";
    }
    builder.table.notes.push(note);
    builder.table
}

/// One error against h; or against ν, if there is one mesh for each. `None` without a curve to draw.
fn chart(sequences: &[SolveSequence], k: usize) -> Option<Chart> {
    let by_viscosity = sequences.iter().all(|sequence| sequence.rows.len() < 2);
    let mut series: Vec<Series> = Vec::new();
    for sequence in sequences {
        let label = sequence.label(&sequence.planned.meshes.label(), !by_viscosity);
        let label = setting::with_modifiers(&label, sequence.planned.meshes.modifiers());
        let style = if sequence.rows.iter().any(|row| row.accuracy.spurious > 0) {
            Style::Reduced
        } else {
            Style::Marked
        };
        let place = |row: &SolveRow| if by_viscosity { sequence.task.nu } else { row.accuracy.h };
        let points = sequence.rows.iter().filter_map(|row| {
            Some([place(row), row.accuracy.errors.values()[k].filter(|&error| error > 0.0)?])
        });
        match series.iter_mut().find(|known| by_viscosity && known.label == label) {
            Some(known) => known.points.extend(points),
            None => series.push(Series { label, points: points.collect(), style }),
        }
    }
    series.retain(|one| !one.points.is_empty());
    series.iter_mut().for_each(|one| one.points.sort_by(|a, b| a[0].total_cmp(&b[0])));
    let orders = sequences.iter().filter_map(|sequence| sequence.rates.values()[k]).map(f64::round);
    let slopes = distinct(&orders.filter(|&order| order > 0.0).collect::<Vec<_>>());
    let mut rows = sequences.iter().flat_map(|sequence| &sequence.rows);
    let is_above_rounding = rows.any(|row| row.accuracy.significant_errors().values()[k].is_some());
    let x = Axis::log(if by_viscosity { "viscosity ν" } else { "mesh size h" });
    (is_above_rounding && series.iter().any(|one| one.points.len() > 1)).then(|| Chart {
        x,
        y: Axis::log(LABELS[k]),
        series,
        slopes,
        ..Chart::default()
    })
}
