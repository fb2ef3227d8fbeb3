//! β against a parameter of the problem.

use super::setting::with_modifiers;
use crate::Result;
use crate::digits::{compact, rounded};
use crate::experiment::{Planned, Sequence};
use crate::names::{distinct, slug};
use crate::problem::Stabilization;
use crate::report::{Axis, Chart, Figure, Finding, Panel, Series, Style};
use std::cmp::Ordering;

pub(super) const DASHED: &str = " Dashed lines show the reduced constant, where there are spurious modes.";

/// One value of β, with the case that it belongs to and the label of its mesh.
pub(super) struct Point<'a> {
    pub planned: &'a Planned,
    pub mesh: String,
    pub beta: f64,
    pub is_reduced: bool,
}

pub(super) fn of_sequences(sequences: &[Sequence]) -> Vec<Point<'_>> {
    let mut points = Vec::new();
    for (sequence, planned) in
        sequences.iter().filter_map(|sequence| Some((sequence, sequence.planned.as_deref()?)))
    {
        for row in &sequence.rows {
            points.extend(row.beta_reduced.map(|beta| Point {
                planned,
                mesh: with_modifiers(&planned.mesh_label(row), planned.meshes.modifiers()),
                beta,
                is_reduced: row.spurious > 0,
            }));
        }
    }
    points
}

/// Where a sequence belongs to a sweep of parameters or of a weight: the sweep's label, and its own values.
fn place_in_sweep(sequence: &Sequence) -> Option<(String, String)> {
    let planned = sequence.planned.as_deref().filter(|_| sequence.verdict.is_some())?;
    let (mut label, mut values) =
        (planned.formulation.name.clone(), Vec::from_iter(planned.parameters(None)));
    match &planned.formulation.setting.stabilization {
        Stabilization::Weighted(method, _) => {
            label += &format!(" {}", method.name());
            values.extend(planned.stabilization());
        }
        _ => label.extend(planned.stabilization().map(|name| format!(" {name}"))),
    }
    Some((format!("{label} on {}", planned.meshes.label()), values.join(" ")))
}

/// For each sweep its members, and its least β on their finest meshes.
pub(super) fn sweeps<'a>(sequences: &[&'a Sequence]) -> Vec<(Vec<&'a Sequence>, Finding)> {
    let places: Vec<_> =
        sequences.iter().filter_map(|&sequence| Some((sequence, place_in_sweep(sequence)?))).collect();
    let sweep = |subject: String| {
        let members: Vec<_> = places.iter().filter(|(_, (label, _))| *label == subject).collect();
        let on_finest = members.iter().filter_map(|(sequence, (_, values))| {
            let row = sequence.rows.iter().min_by(|a, b| a.h.partial_cmp(&b.h).unwrap_or(Ordering::Equal))?;
            Some((row.beta?, values, sequence.planned.as_ref()?.mesh_label(row)))
        });
        let (beta, values, mesh) =
            on_finest.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| members.len() > 1)?;
        let detail = format!("the least β is {}, at {values}, on {mesh}", compact(rounded(beta, 6)));
        Some((
            members.iter().map(|(sequence, _)| *sequence).collect(),
            Finding { subject, verdict: "sweep".into(), detail },
        ))
    };
    distinct(&Vec::from_iter(places.iter().map(|(_, (label, _))| label.clone())))
        .into_iter()
        .filter_map(sweep)
        .collect()
}

/// A figure for each parameter that takes several values, with a curve for each method and mesh.
pub(super) fn figures(points: &[Point], quantity: &str) -> Result<Vec<Figure>> {
    let parameters = |point: &Point| point.planned.formulation.setting.problem.parameters.clone();
    let mut figures = Vec::new();
    for (index, (name, _)) in points.first().map_or(Vec::new(), parameters).iter().enumerate() {
        let values = distinct(&points.iter().map(|point| parameters(point)[index].1).collect::<Vec<_>>());
        if values.len() < 2 {
            continue;
        }
        let mut series: Vec<Series> = Vec::new();
        for point in points {
            let label = format!("{} on {}", point.planned.method_without(name), point.mesh);
            let place = series.iter().position(|known| known.label == label).unwrap_or(series.len());
            if place == series.len() {
                series.push(Series { label, points: Vec::new(), style: Style::Marked });
            }
            series[place].points.push([parameters(point)[index].1, point.beta]);
            if point.is_reduced {
                series[place].style = Style::Reduced;
            }
        }
        series.iter_mut().for_each(|one| one.points.sort_by(|a, b| a[0].total_cmp(&b[0])));
        let x = if values.iter().all(|&value| value > 0.0) { Axis::log(name) } else { Axis::linear(name) };
        let chart = Chart { x, y: Axis::log(quantity), series, ..Chart::default() };
        let dashed = if points.iter().any(|point| point.is_reduced) { DASHED } else { "" };
        let caption = format!("β against the parameter {name}.{dashed}");
        figures.push(
            Figure::draw(&format!("parameter-{}", slug(name)), "", &caption, &[Panel::Chart(chart)])?
                .before_tables(),
        );
    }
    Ok(figures)
}
