//! Symbols: their table, √μ(θ) over the zone, their Bloch modes, and sweeps of a weight.

use super::comparison::{finding, sweep_chart};
use super::fields::part_picture;
use super::{parameters, setting};
use crate::Result;
use crate::digits::rounded;
use crate::experiment::{Cut, Place, Portrait, SymbolRow, Symbols};
use crate::names::{distinct, slug};
use crate::problem::Formulation;
use crate::proof::wave_vector;
use crate::report::table::{Builder, count, exact, number, text};
use crate::report::text::subscript;
use crate::report::{
    Axis, Cell, Chart, Digits, Field, Figure, Outcome, Panel, Polygon, Series, Style, Table,
};
use std::f64::consts::PI;

/// A table names so many wave vectors.
const MOST_NAMED: usize = 3;

pub(crate) fn symbols(report: &Symbols, draws: bool) -> Result<Outcome> {
    let mut outcome = Outcome { title: "Symbols".into(), csv: csv(&report.rows), ..Outcome::default() };
    let lines: Vec<_> = report.places.iter().zip(&report.rows).collect();
    let mut table = for_people(&lines);
    for finding in report.sweeps.iter().map(finding) {
        table.footer.push(format!("{}: {}", finding.subject, finding.detail));
        outcome.findings.push(finding);
    }
    outcome.tables.push(table);
    outcome.set_list("rows", &report.rows);
    outcome.set_list("sweeps", &report.sweeps);
    outcome.setting = setting::of_places(&report.places, &["Pairs", "Stabilizations"]);
    if draws && !report.sweeps.is_empty() {
        let panels = [
            sweep_chart(&report.sweeps, "limit of β", |point| point.beta, false),
            sweep_chart(&report.sweeps, "condition μₘₐₓ/β²", |point| point.condition, true),
        ];
        let caption = "The infinite mesh's bound of β, and its condition number, against the weight.";
        outcome.figures.push(Figure::draw("sweep", "", caption, &panels)?.before_tables());
    }
    if draws {
        let points = lines.iter().filter_map(|(place, row)| {
            Some(parameters::Point {
                planned: &place.planned,
                mesh: row.meshes(),
                beta: row.beta_limit?,
                is_reduced: row.flat > 0,
            })
        });
        outcome.figures.extend(parameters::figures(&points.collect::<Vec<_>>(), "limit of β")?);
    }
    for portrait in &report.portraits {
        outcome.figures.push(sheet(&report.places[portrait.row], &report.rows[portrait.row], portrait)?);
    }
    Ok(outcome)
}

fn places(row: &SymbolRow) -> String {
    let name = |theta: &Vec<f64>| {
        if theta.iter().all(|&x| x == 0.0) { "θ → 0".into() } else { wave_vector(theta) }
    };
    let mut names: Vec<String> = row.theta.iter().take(MOST_NAMED).map(name).collect();
    names.extend((row.theta.len() > MOST_NAMED).then(|| "…".into()));
    names.join(", ")
}

fn for_people(lines: &[(&Place, &SymbolRow)]) -> Table {
    let mut builder = Builder::new(lines);
    builder
        .column("method", |(place, _)| text(place.planned.method()))
        .column("mesh", |(_, row)| text(row.meshes()))
        .column("bands", |(_, row)| count(row.dofs_q))
        .column("flat", |(_, row)| count(row.flat))
        .column("β limit", |(_, row)| number(row.beta_limit, Digits::Fixed(6)))
        .optional("rate", |(_, row)| number(row.rate, Digits::Fixed(0)))
        .column("μₘₐₓ", |(_, row)| number(row.mu_max, Digits::General))
        .optional("μₘₐₓ/β²", |(_, row)| number(row.condition, Digits::General))
        .column("reached at θ", |(_, row)| text(places(row)));
    for k in 0..most_bands(lines.iter().map(|(_, row)| *row)) {
        builder.column(&format!("μ{}", subscript(k + 1)), |(_, row)| number(band(row, k), Digits::Fixed(8)));
    }
    let forms = lines.iter().map(|(place, _)| place.planned.formulation.describe_forms());
    builder.table.notes = distinct(&forms.collect::<Vec<_>>());
    let all =
        |holds: fn(&Formulation) -> bool| lines.iter().all(|(place, _)| holds(&place.planned.formulation));
    let flat =
        if all(|own| !own.definition.any_kernel) { "a spurious mode" } else { "a vector of the kernel" };
    let bound =
        if all(Formulation::is_scale_free) { "; on every domain, lim sup β ≤ β limit" } else { "" };
    builder.table.notes.push(format!("On the infinite mesh. A flat band is {flat} in each period{bound}."));
    builder.table
}

fn most_bands<'a>(rows: impl Iterator<Item = &'a SymbolRow>) -> usize {
    rows.filter_map(|row| row.mu.as_ref()).map(Vec::len).max().unwrap_or(0)
}

fn band(row: &SymbolRow, k: usize) -> Option<f64> {
    row.mu.as_ref()?.get(k).copied()
}

fn csv(rows: &[SymbolRow]) -> Table {
    let mut builder = Builder::new(rows);
    builder
        .fields("pair problem stab mesh domain split n dofs_v dofs_q flat beta_limit", |row| row)
        .column("theta", |row| row.theta.first().map_or(Cell::Empty, |theta| text(wave_vector(theta))))
        .fields("rate mu_max condition norm dimension set", |row| row);
    for k in 0..most_bands(rows.iter()) {
        builder.column(&format!("mu_{}", k + 1), |row| exact(band(row, k)));
    }
    builder.table
}

fn sheet(place: &Place, row: &SymbolRow, portrait: &Portrait) -> Result<Figure> {
    let label = format!("{} on {}", place.planned.method(), row.meshes());
    let mut panels: Vec<Panel> = portrait.cuts.iter().map(|cut| panel(row, cut)).collect();
    let largest =
        portrait.cuts.iter().flat_map(|cut| &cut.bands).map(|bands| bands[0].sqrt()).fold(0.0, f64::max);
    for panel in &mut panels {
        if let Panel::Field(field) = panel {
            field.range = Some(largest);
        }
    }
    let worst = if row.theta[0].iter().all(|&x| x == 0.0) {
        "as θ → 0, an ever longer wave".into()
    } else {
        format!("at θ = {}", wave_vector(&row.theta[0]))
    };
    let mut groups = vec![panels];
    for (mode, (title, subtitle)) in
        portrait.modes.iter().zip([("Bloch mode", worst.as_str()), ("a mode of a flat band", "")])
    {
        let mut panels = Vec::new();
        for part in mode {
            let title = if mode.len() > 1 { format!("{title}: {}", part.label) } else { title.into() };
            panels.push(part_picture(&title, subtitle, part)?);
        }
        groups.push(panels);
    }
    let which = if row.flat > 0 { "the lowest band that is not flat" } else { "the lowest band" };
    let caption =
        format!("{label}: the root of {which} over the wave vectors, and its mode where it is least.");
    let name = format!("symbol-{}", slug(&label.replace(" on ", " ")));
    if portrait.modes.iter().any(|mode| mode.len() > 1) {
        return Figure::draw_groups(&name, &label, &caption, &groups);
    }
    Figure::draw(&name, &label, &caption, &groups.concat())
}

pub(super) fn panel(row: &SymbolRow, cut: &Cut) -> Panel {
    if row.dimension == 1 { diagram(cut) } else { zone(row, cut) }
}

/// The place in a cut of the k-th point from −π to π.
fn wrapped(k: usize, points: usize) -> usize {
    (k + points / 2) % points
}

fn over_pi(k: usize, points: usize) -> f64 {
    2.0 * k as f64 / points as f64 - 1.0
}

fn diagram(Cut { points, bands, .. }: &Cut) -> Panel {
    let series = |band: usize| Series {
        label: format!("band {}", band + 1),
        points: (0..=*points)
            .map(|k| [over_pi(k, *points), rounded(bands[wrapped(k, *points)][band].sqrt(), 6)])
            .collect(),
        style: Style::Line,
    };
    Panel::Chart(Chart {
        x: Axis::linear("θ/π"),
        y: Axis::linear("√μ"),
        series: (0..bands[0].len()).map(series).collect(),
        ..Chart::default()
    })
}

fn zone(row: &SymbolRow, cut: &Cut) -> Panel {
    let points = cut.points;
    let square = |index: usize| {
        let (i, j) = (index % points, index / points);
        let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        Polygon {
            corners: corners.map(|corner| corner.map(|k| over_pi(k, points))).into(),
            values: corners
                .map(|[i, j]| cut.bands[wrapped(i, points) + points * wrapped(j, points)][0].sqrt())
                .into(),
        }
    };
    let mut marks = Vec::new();
    for theta in
        row.theta.iter().filter(|theta| theta.get(2).is_none_or(|height| (height - cut.height).abs() < 1e-3))
    {
        // A point on the zone's edge lies on the opposite one too.
        let images = |angle: f64| if angle > PI - 1e-3 { vec![-1.0, 1.0] } else { vec![angle / PI] };
        marks.extend(
            images(theta[0]).into_iter().flat_map(|x| images(theta[1]).into_iter().map(move |y| [x, y])),
        );
    }
    let name = if row.beta_limit == Some(0.0) { "zero" } else { "minimum" };
    let height = if row.dimension == 3 {
        format!(" at θ₃ = {}", wave_vector(&[cut.height]).trim_matches(['(', ')']))
    } else {
        String::new()
    };
    Panel::Field(Field {
        title: format!("√μ{}{height}", subscript(row.flat + 1)),
        subtitle: "θ₁/π across, θ₂/π up".into(),
        polygons: (0..points * points).map(square).collect(),
        dots: if marks.is_empty() { Vec::new() } else { vec![(name.into(), marks)] },
        from_zero: true,
        ..Field::default()
    })
}
