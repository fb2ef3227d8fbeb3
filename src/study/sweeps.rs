//! What `infsup compare` makes of its rows: sweeps of a weight, and the sheet of cavity pressures.

use super::Context;
use super::fields::{Function, picture};
use super::meshes::MeshCase;
use super::outcome::Figure;
use super::sequences::Planned;
use crate::Result;
use crate::analysis::Row;
use crate::assembly::{Problem, Stabilization};
use crate::digits::{compact, rounded};
use crate::report::{Axis, Chart, Finding, Panel, Series, Style};
use crate::solve::{Case, Errors, Task, solve};
use serde::{Deserialize, Serialize};

/// The most pressures on the cavity's sheet.
const MAX_PANELS: usize = 24;
/// The colour scale ends at this quantile of |p|; the lid's corners are singular.
const COLOUR_QUANTILE: f64 = 0.96;

/// What a method costs on one mesh.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Price {
    /// Of the system that is solved.
    pub unknowns: usize,
    pub nonzeros: usize,
    /// μ_max / μ₁, unless there are spurious modes.
    pub condition: Option<f64>,
    pub errors: Errors,
}

pub(super) struct Entry<'a> {
    pub planned: &'a Planned,
    pub mesh: &'a MeshCase,
    pub row: Row,
    pub price: Price,
}

type Quantity = fn(&Entry) -> Option<f64>;

const CONDITION: Quantity = |entry| entry.price.condition;
const PRESSURE_ERROR: Quantity = |entry| entry.price.errors.p_l2;

/// One pair and method on one mesh, at several weights in ascending order.
pub(super) struct Sweep<'a> {
    method: &'static str,
    points: Vec<(f64, &'a Entry<'a>)>,
}

impl<'a> Sweep<'a> {
    pub fn among(entries: &[&'a Entry<'a>]) -> Vec<Self> {
        let mut sweeps: Vec<Self> = Vec::new();
        for &entry in entries {
            let Stabilization::Weighted(method, weight) = entry.planned.setting.stabilization else {
                continue;
            };
            let own = Self { method: method.name(), points: vec![(weight, entry)] };
            match sweeps.iter_mut().find(|sweep| sweep.label() == own.label()) {
                Some(sweep) => sweep.points.extend(own.points),
                None => sweeps.push(own),
            }
        }
        sweeps.retain(|sweep| sweep.points.len() > 1);
        sweeps.iter_mut().for_each(|sweep| sweep.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        sweeps
    }

    fn first(&self) -> &Entry<'a> {
        self.points[0].1
    }

    fn label(&self) -> String {
        format!("{} {} on {}", self.first().planned.pair, self.method, self.first().mesh.label())
    }

    fn curve(&self, quantity: Quantity) -> Vec<[f64; 2]> {
        self.points.iter().filter_map(|(weight, entry)| Some([*weight, quantity(entry)?])).collect()
    }

    /// The weight at which a quantity is least, and its value there.
    fn best(&self, quantity: Quantity) -> Option<[f64; 2]> {
        self.curve(quantity).into_iter().min_by(|a, b| a[1].total_cmp(&b[1]))
    }

    fn ends(&self) -> [f64; 2] {
        [self.points[0].0, self.points[self.points.len() - 1].0]
    }

    pub fn finding(&self) -> Finding {
        let words = |(name, quantity): (&str, Quantity)| {
            let [weight, _] = self.best(quantity)?;
            let caveat = if self.ends().contains(&weight) { " (an end of the sweep; widen it)" } else { "" };
            Some(format!("{name} at {}{caveat}", short(weight)))
        };
        let parts: Vec<_> = [("best conditioning", CONDITION), ("least pressure error", PRESSURE_ERROR)]
            .into_iter()
            .filter_map(words)
            .collect();
        Finding { subject: self.label(), verdict: "sweep".into(), detail: parts.join(", ") }
    }

    pub fn json(&self) -> serde_json::Value {
        let (row, weight) = (&self.first().row, |quantity| self.best(quantity).map(|best| best[0]));
        serde_json::json!({
            "pair": row.pair, "stab": self.method, "mesh": row.mesh, "n": row.n, "refine": row.refine,
            "best_conditioning": weight(CONDITION), "least_pressure_error": weight(PRESSURE_ERROR),
        })
    }

    /// β and its price against the weight.
    pub fn figure(sweeps: &[Self]) -> Result<Option<Figure>> {
        let chart = |label: &str, quantity: Quantity, marked: bool| {
            let series = |sweep: &Self| Series {
                label: sweep.label(),
                points: sweep.curve(quantity),
                style: Style::Marked,
            };
            let best = sweeps.iter().filter(|_| marked).filter_map(|sweep| sweep.best(quantity));
            let marks = best.map(|best| (short(best[0]), best)).collect();
            Panel::Chart(Chart {
                x: Axis::log("weight"),
                y: Axis::log(label),
                series: sweeps.iter().map(series).collect(),
                marks,
                ..<_>::default()
            })
        };
        let panels = [
            chart("inf-sup constant βₕ", |entry| entry.row.beta, false),
            chart("condition μₘₐₓ/μ₁", CONDITION, true),
            chart("velocity error ‖u − uₕ‖", |entry| entry.price.errors.u_l2, false),
            chart("pressure error ‖p − pₕ‖", PRESSURE_ERROR, true),
        ];
        let caption = "β and its price against the weight. The marks name the best weights.";
        (!sweeps.is_empty()).then(|| Figure::draw("sweep", "", caption, &panels)).transpose()
    }

    /// Whether the sheet leaves an entry out: of a sweep it shows the ends and the best weights.
    fn hides(&self, entry: &Entry) -> bool {
        let best = [CONDITION, PRESSURE_ERROR].map(|quantity| self.best(quantity).map(|best| best[0]));
        let is_shown = |weight: f64| self.ends().contains(&weight) || best.contains(&Some(weight));
        self.points.iter().any(|&(weight, own)| std::ptr::eq(own, entry) && !is_shown(weight))
    }
}

/// Three significant digits.
fn short(weight: f64) -> String {
    compact(rounded(weight, 3))
}

/// The driven cavity's pressure under each method, on one colour scale.
pub(super) fn cavity_sheet(entries: &[&Entry], sweeps: &[Sweep], context: &mut Context) -> Option<Figure> {
    let is_shown = |entry: &&Entry| {
        entry.planned.problem == Problem::Stokes && !sweeps.iter().any(|sweep| sweep.hides(entry))
    };
    let shown: Vec<&Entry> = entries.iter().copied().filter(is_shown).take(MAX_PANELS).collect();
    let key: String = shown.iter().map(|entry| entry.planned.key(entry.mesh, "cavity")).collect();
    context.expect(1);
    let (figure, omissions): (Option<Figure>, Vec<String>) =
        context.case("the cavity", &key, |resources| {
            let (mut panels, mut omissions) = (Vec::new(), Vec::new());
            for entry in &shown {
                let mesh = entry.mesh.build(resources)?;
                match solve(
                    &mesh,
                    &entry.planned.setting,
                    &Task::new(Case::Cavity { sealed: false }),
                    resources,
                ) {
                    Ok(solution) => {
                        let subtitle = if solution.spurious > 0 {
                            "spurious modes removed".into()
                        } else {
                            entry.mesh.label()
                        };
                        let pressure = Function { space: &solution.spaces.q, coefficients: &solution.q };
                        panels.push(picture(&entry.planned.method(), &subtitle, pressure, None)?);
                    }
                    Err(reason) => {
                        omissions.push(format!("{} is not on the sheet: {reason}", entry.planned.method()))
                    }
                }
            }
            share_colour_scale(&mut panels);
            let caption = "The pressure of the driven cavity under each method, on one colour scale.";
            Ok((
                (!panels.is_empty())
                    .then(|| Figure::draw("cavity", "Pressure in the driven cavity", caption, &panels))
                    .transpose()?,
                omissions,
            ))
        })?;
    context.warn("the cavity", &omissions);
    figure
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
