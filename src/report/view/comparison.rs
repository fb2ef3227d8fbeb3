//! A comparison: the ranking, the sweeps of a weight, and the sheet of cavity pressures.

use super::fields::picture;
use super::spectra::spectra;
use super::{columns, setting};
use crate::Result;
use crate::digits::{compact, rounded};
use crate::experiment::{Cavity, Compared, Comparison, Quantity, Sweep};
use crate::names::distinct;
use crate::report::table::{Builder, count, number, optional_text, text};
use crate::report::{Axis, Cell, Chart, Digits, Figure, Finding, Outcome, Panel, Series, Style, Table};
use std::sync::Arc;

/// The colour scale ends at this quantile of |p|; the lid's corners are singular.
const COLOUR_QUANTILE: f64 = 0.96;

pub(crate) fn comparison(comparison: &Comparison, draws: bool) -> Result<Outcome> {
    let Comparison { rows, sweeps, cavities, .. } = comparison;
    let sequences = &comparison.spectra.sequences;
    let most_meshes = sequences.iter().map(|sequence| sequence.rows.len()).max().unwrap_or(0);
    let mut outcome =
        Outcome { title: "Comparison".into(), ..spectra(&comparison.spectra, draws && most_meshes > 1)? };
    if most_meshes < 3 {
        outcome.findings.clear();
    }
    outcome.csv = columns::csv(sequences, |table| add_costs(rows, table));
    outcome.set_list("rows", rows);
    outcome.set_list("sweeps", sweeps);
    let mut table = ranking(comparison);
    let headings: Vec<String> =
        sequences.iter().flat_map(|sequence| setting::heading(sequence.planned.as_deref())).collect();
    table.notes.splice(0..0, distinct(&headings));
    for finding in sweeps.iter().map(finding) {
        table.footer.push(format!("{}: {}", finding.subject, finding.detail));
        outcome.findings.insert(0, finding);
    }
    outcome.tables = vec![table];
    if draws && !sweeps.is_empty() {
        let mut sweeps = sweeps.clone();
        if let Some(row) = rows.first() {
            // All meshes of a comparison are modified alike.
            let modifiers = row.place.mesh().modifiers;
            sweeps
                .iter_mut()
                .for_each(|sweep| sweep.label = setting::with_modifiers(&sweep.label, modifiers));
        }
        outcome.figures.insert(0, sweep_figure(&sweeps)?.before_tables());
    }
    if !cavities.is_empty() {
        outcome.figures.push(cavity_sheet(cavities)?);
    }
    Ok(outcome)
}

fn add_costs(rows: &[Compared], table: &mut Table) {
    let mut builder = Builder::new(rows);
    builder.table = std::mem::take(table);
    builder
        .fields("unknowns nonzeros condition", |row| &row.cost)
        .fields("u_l2 u_h1 p_l2", |row| row.cost.errors);
    *table = builder.table;
}

/// Mesh by mesh: the methods without spurious modes first, by their pressure error.
fn ranking(comparison: &Comparison) -> Table {
    let mesh = |row: &Compared| row.place.mesh().label();
    let key = |row: &Compared| {
        let error = row.cost.errors.p_l2.or(row.cost.errors.u_l2).unwrap_or(f64::INFINITY);
        (mesh(row), row.measurement.spurious > 0, error, row.cost.condition)
    };
    let mut ranked: Vec<&Compared> = comparison.rows.iter().filter(|row| row.is_finest).collect();
    ranked.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    let sequence = |row: &Compared| {
        let mut sequences = comparison.spectra.sequences.iter();
        sequences.find(|sequence| {
            sequence.planned.as_ref().is_some_and(|own| Arc::ptr_eq(own, &row.place.planned))
        })
    };
    let meshes = distinct(&ranked.iter().map(|row| mesh(row)).collect::<Vec<_>>());
    let error = |value: Option<f64>| number(value, Digits::Scientific(2));
    let mut builder = Builder::new(&ranked);
    builder
        .column("method", |row| text(row.place.planned.method()))
        .column_if(|_| meshes.len() > 1, "mesh", |row| text(mesh(row)))
        .column("unknowns", |row| count(row.cost.unknowns))
        .column("non-zeros", |row| count(row.cost.nonzeros))
        .column_if(|row| row.measurement.spurious > 0, "spurious", |row| count(row.measurement.spurious))
        .column("β", |row| number(row.measurement.beta, Digits::Fixed(4)))
        .column("μₘₐₓ/μ₁", |row| number(row.cost.condition, Digits::General))
        .optional("γₕ", |row| number(row.measurement.gamma_h, Digits::General))
        .optional("‖u − uₕ‖", |row| error(row.cost.errors.u_l2))
        .optional("‖∇(u − uₕ)‖", |row| error(row.cost.errors.u_h1))
        .optional("‖p − pₕ‖", |row| error(row.cost.errors.p_l2))
        .column_if(
            |row| sequence(row).is_some_and(|own| own.rows.len() >= 3),
            "verdict",
            |row| sequence(row).map_or(Cell::Empty, |own| optional_text(&own.verdict)),
        )
        .column_if(
            |row| !row.measurement.certified,
            "certified",
            |row| Cell::Flag(row.measurement.certified),
        );
    let place = if let [only] = &meshes[..] { only } else { "the finest meshes" };
    let has_errors = ranked.iter().any(|row| row.cost.errors.u_l2.is_some());
    let order =
        if has_errors { "the pressure error on the manufactured solution" } else { "the condition number" };
    let note = format!("On {place}, ranked by {order}; β = √μ₁.");
    builder.table.notes.push(note);
    builder.table
}

pub(super) fn finding(sweep: &Sweep) -> Finding {
    let mut parts = Vec::new();
    for (name, best) in
        [("best conditioning", sweep.best_conditioning), ("least pressure error", sweep.least_pressure_error)]
    {
        if let Some(weight) = best {
            let caveat = if sweep.ends_at(weight) { " (an end of the sweep; widen it)" } else { "" };
            parts.push(format!("{name} at {}{caveat}", short(weight)));
        }
    }
    Finding { subject: sweep.label.clone(), verdict: "sweep".into(), detail: parts.join(", ") }
}

/// Three significant digits.
fn short(weight: f64) -> String {
    compact(rounded(weight, 3))
}

/// A quantity against the weight; if `marked`, with the weight at which it is least.
pub(super) fn sweep_chart(sweeps: &[Sweep], label: &str, quantity: Quantity, marked: bool) -> Panel {
    let series = |sweep: &Sweep| Series {
        label: sweep.label.clone(),
        points: sweep.curve(quantity),
        style: Style::Marked,
    };
    let mut chart = Chart {
        x: Axis::log("weight"),
        y: Axis::log(label),
        series: sweeps.iter().map(series).collect(),
        ..Chart::default()
    };
    if marked {
        for best in sweeps.iter().filter_map(|sweep| sweep.least(quantity)) {
            // Curves that coincide share their mark.
            let is_same =
                |(_, other): &(String, [f64; 2])| (0..2).all(|k| (other[k] / best[k] - 1.0).abs() < 1e-3);
            if !chart.marks.iter().any(is_same) {
                chart.marks.push((short(best[0]), best));
            }
        }
    }
    Panel::Chart(chart)
}

fn sweep_figure(sweeps: &[Sweep]) -> Result<Figure> {
    let panels = [
        sweep_chart(sweeps, "inf-sup constant βₕ", |point| point.beta, false),
        sweep_chart(sweeps, "condition μₘₐₓ/μ₁", |point| point.condition, true),
        sweep_chart(sweeps, "velocity error ‖u − uₕ‖", |point| point.errors.u_l2, false),
        sweep_chart(sweeps, "pressure error ‖p − pₕ‖", |point| point.errors.p_l2, true),
    ];
    Figure::draw("sweep", "", "β and its price against the weight. The marks name the best weights.", &panels)
}

/// The driven cavity's pressure under each method, on one colour scale.
fn cavity_sheet(cavities: &[Cavity]) -> Result<Figure> {
    let panel = |Cavity { place, pressure, has_spurious_modes }: &Cavity| {
        let mesh = setting::with_modifiers(&place.mesh().label(), place.mesh().modifiers);
        let subtitle = if *has_spurious_modes { "spurious modes removed".into() } else { mesh };
        picture(&place.planned.method(), &subtitle, pressure, None)
    };
    let mut panels = cavities.iter().map(panel).collect::<Result<Vec<_>>>()?;
    share_colour_scale(&mut panels);
    let caption = "The pressure of the driven cavity under each method, on one colour scale.";
    Figure::draw("cavity", "Pressure in the driven cavity", caption, &panels)
}

/// The median over the panels of a high quantile, so that neither a corner nor a wild method sets the scale.
fn share_colour_scale(panels: &mut [Panel]) {
    let quantile = |mut values: Vec<f64>, share: f64| {
        values.sort_by(f64::total_cmp);
        values.get((share * values.len().saturating_sub(1) as f64) as usize).copied()
    };
    let mut fields: Vec<_> = panels
        .iter_mut()
        .filter_map(|panel| if let Panel::Field(field) = panel { Some(field) } else { None })
        .collect();
    let sizes = fields.iter().map(|field| {
        field.polygons.iter().flat_map(|polygon| &polygon.values).map(|value| value.abs()).collect()
    });
    let range = quantile(sizes.filter_map(|sizes| quantile(sizes, COLOUR_QUANTILE)).collect(), 0.5);
    fields.iter_mut().for_each(|field| field.range = range.filter(|&range| range > 0.0));
}
