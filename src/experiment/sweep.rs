//! One stabilization at several weights, and the best of them.

use super::plan::Place;
use crate::problem::{Method, Stabilization};
use crate::solve::Errors;

/// One pair and stabilization on one mesh, at several weights. The fields are those of the JSON output.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Sweep {
    /// `V-Q`, spelled out.
    pub pair: String,
    /// The stabilization, without a weight.
    pub stab: String,
    /// The family or the file.
    pub mesh: String,
    /// Cells along a side, for a family.
    pub n: Option<usize>,
    /// Uniform refinements.
    pub refine: Option<usize>,
    /// The weight with the least condition number.
    pub best_conditioning: Option<f64>,
    /// The weight with the least error of the pressure.
    pub least_pressure_error: Option<f64>,
    #[serde(skip)]
    pub(crate) label: String,
    /// By ascending weight.
    #[serde(skip)]
    pub(crate) points: Vec<SweepPoint>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SweepPoint {
    pub weight: f64,
    pub beta: Option<f64>,
    pub condition: Option<f64>,
    pub errors: Errors,
}

pub(crate) type Quantity = fn(&SweepPoint) -> Option<f64>;

impl Sweep {
    /// The label of the sweep that a case belongs to, and its weight. `meshes` names its mesh.
    pub(super) fn member(place: &Place, meshes: &str) -> Option<(String, Method, f64)> {
        let Stabilization::Weighted(method, weight) = &place.planned.formulation.setting.stabilization else {
            return None;
        };
        Some((
            format!("{} {} on {meshes}", place.planned.formulation.name, method.name()),
            method.clone(),
            *weight,
        ))
    }

    /// Adds a case to its sweep, if its stabilization has a weight. The point gets that weight.
    pub(super) fn gather(
        sweeps: &mut Vec<Self>,
        place: &Place,
        meshes: &str,
        n: Option<usize>,
        point: SweepPoint,
    ) {
        let Some((label, method, weight)) = Self::member(place, meshes) else { return };
        let index = sweeps.iter().position(|sweep| sweep.label == label).unwrap_or(sweeps.len());
        if index == sweeps.len() {
            sweeps.push(Self {
                pair: place.planned.formulation.name.clone(),
                stab: method.name().into(),
                mesh: place.mesh().name.clone(),
                n,
                refine: place.mesh().refine,
                best_conditioning: None,
                least_pressure_error: None,
                label,
                points: Vec::new(),
            });
        }
        sweeps[index].add(SweepPoint { weight, ..point });
    }

    fn add(&mut self, point: SweepPoint) {
        let place = self.points.partition_point(|known| known.weight <= point.weight);
        self.points.insert(place, point);
        self.best_conditioning = self.least(|point| point.condition).map(|[weight, _]| weight);
        self.least_pressure_error = self.least(|point| point.errors.p_l2).map(|[weight, _]| weight);
    }

    /// The weights at which a quantity is known, each with its value.
    pub(crate) fn curve(&self, quantity: Quantity) -> Vec<[f64; 2]> {
        self.points.iter().filter_map(|point| Some([point.weight, quantity(point)?])).collect()
    }

    pub(crate) fn least(&self, quantity: Quantity) -> Option<[f64; 2]> {
        self.curve(quantity).into_iter().min_by(|a, b| a[1].total_cmp(&b[1]))
    }

    pub(crate) fn ends_at(&self, weight: f64) -> bool {
        [self.points.first(), self.points.last()].into_iter().flatten().any(|point| point.weight == weight)
    }

    pub(super) fn stands_out(&self, weight: f64) -> bool {
        self.ends_at(weight) || [self.best_conditioning, self.least_pressure_error].contains(&Some(weight))
    }
}
