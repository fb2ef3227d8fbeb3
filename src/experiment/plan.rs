//! The sequences of cases that a spec describes, before anything is computed.

use super::context::Context;
use super::meshes::Meshes;
use super::recipe::{MeshCase, MeshSequence};
use crate::Result;
use crate::analysis::{
    Assessment, Constant, Criterion, Measured, Measurement, Request, costabel_dauge, measure,
};
use crate::assembly::Operator;
use crate::digits::{compact, rounded};
use crate::error::refuse;
use crate::form::FieldText;
use crate::linalg::eigen::Options;
use crate::mesh::Periodic;
use crate::names::distinct_slugs;
use crate::problem::{Discretization, Formulation, Setting, Stabilization};
use crate::runtime::Resources;
use serde::Serialize;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// So many digits tell any two numbers apart.
const ALL_DIGITS: usize = 17;

/// Every combination of pair, meshes and stabilization.
#[derive(Debug, Clone, Default)]
pub(crate) struct Plan {
    pub sequences: Vec<Arc<Planned>>,
}

/// One pair and stabilization over a sequence of meshes.
#[derive(Debug)]
pub(crate) struct Planned {
    pub formulation: Formulation,
    pub meshes: MeshSequence,
    /// Those of weights and parameters in labels: enough to tell the plan's sequences apart.
    digits: usize,
    /// Set by [`Plan::judged`].
    pub(super) assessment: OnceLock<Assessment>,
}

/// One mesh of a planned sequence.
#[derive(Debug, Clone)]
pub(crate) struct Place {
    pub planned: Arc<Planned>,
    index: usize,
    /// For the names of its files.
    pub stem: String,
}

impl Plan {
    /// The settings are grouped by pair. Each is checked against the cells and the memory.
    /// With `single`, a family without `n` gives one mesh.
    pub(super) fn new(
        settings: &[Vec<Setting>],
        meshes: &Meshes,
        single: bool,
        context: &mut Context,
    ) -> Result<Self> {
        let mesh_sequences = meshes.sequences(single, context)?;
        let (mut sequences, mut known) = (Vec::new(), BTreeSet::new());
        for of_pair in settings {
            for meshes in &mesh_sequences {
                for setting in of_pair {
                    meshes.cases.iter().try_for_each(|case| case.admit(setting, &context.resources))?;
                    let formulation = setting.resolve(&meshes.cases[0].shapes())?;
                    let new = Planned {
                        formulation,
                        meshes: meshes.clone(),
                        digits: ALL_DIGITS,
                        assessment: OnceLock::new(),
                    };
                    // An alias and its pair are one.
                    if known.insert((new.method(), setting.degree.clone(), meshes.label())) {
                        sequences.push(new);
                    }
                }
            }
        }
        let labels = |sequences: &[Planned]| BTreeSet::from_iter(sequences.iter().map(Planned::method)).len();
        let needed = labels(&sequences);
        for digits in 3..=ALL_DIGITS {
            sequences.iter_mut().for_each(|planned| planned.digits = digits);
            if labels(&sequences) == needed {
                break;
            }
        }
        Ok(Self { sequences: sequences.into_iter().map(Arc::new).collect() })
    }

    /// Tries a proof for each sequence that will get a verdict.
    pub(super) fn judged(self, resources: &Resources) -> Result<Self> {
        for planned in self.sequences.iter().filter(|planned| planned.formulation.setting.degree.is_none()) {
            let members = planned.meshes.cases.iter().map(|case| case.periodic(&planned.formulation));
            let assessment = Assessment::new(&planned.formulation, members, resources)?;
            planned.assessment.get_or_init(|| assessment);
        }
        Ok(self)
    }

    /// A case for each mesh of each sequence.
    pub(super) fn cases<C>(&self, case: impl Fn(Place) -> C) -> Vec<Vec<C>> {
        let names = self.sequences.iter().flat_map(|planned| {
            planned.meshes.cases.iter().map(|mesh| format!("{} {}", planned.method(), mesh.stem()))
        });
        let mut stems = distinct_slugs(names).into_iter();
        self.sequences.iter().map(|planned| Place::all(planned, &mut stems).map(&case).collect()).collect()
    }
}

impl Planned {
    /// The pair with its stabilization.
    pub fn method(&self) -> String {
        self.stabilized(&self.formulation.name)
    }

    pub(super) fn stabilized(&self, pair: &str) -> String {
        self.named(pair, None)
    }

    /// The same without the value of one parameter.
    pub fn method_without(&self, parameter: &str) -> String {
        self.named(&self.formulation.name, Some(parameter))
    }

    fn named(&self, pair: &str, left_out: Option<&str>) -> String {
        let mut words = vec![pair.to_owned()];
        words.extend(self.stabilization());
        words.extend(self.parameters(left_out));
        words.join(" ")
    }

    pub fn stabilization(&self) -> Option<String> {
        let stabilization = &self.formulation.setting.stabilization;
        (*stabilization != Stabilization::None).then(|| format!("{stabilization:.*}", self.digits))
    }

    /// Those that were changed.
    pub fn parameters(&self, left_out: Option<&str>) -> Option<String> {
        let parameters = self.formulation.setting.problem.parameters.iter();
        let shown = parameters.filter(|(name, _)| Some(name.as_str()) != left_out);
        let words: Vec<_> =
            shown.map(|(name, value)| format!("{name}={}", compact(rounded(*value, self.digits)))).collect();
        (!words.is_empty()).then(|| words.join(" "))
    }

    /// Of the mesh that a row belongs to.
    pub fn mesh_label(&self, row: &Measurement) -> String {
        let is_own = |case: &&MeshCase| (&case.name, case.n(), case.refine) == (&row.mesh, row.n, row.refine);
        self.meshes.cases.iter().find(is_own).map_or(String::new(), MeshCase::label)
    }
}

impl Place {
    pub(super) fn all(
        planned: &Arc<Planned>,
        stems: impl Iterator<Item = String>,
    ) -> impl Iterator<Item = Self> {
        (0..planned.meshes.cases.len()).zip(stems).map(|(index, stem)| Self {
            planned: Arc::clone(planned),
            index,
            stem,
        })
    }

    pub fn mesh(&self) -> &MeshCase {
        &self.planned.meshes.cases[self.index]
    }

    pub fn label(&self) -> String {
        format!("{} on {}", self.planned.method(), self.mesh().label())
    }

    pub(super) fn build_mesh(&self, resources: &Resources) -> Result<crate::mesh::Mesh> {
        self.mesh().build_for(&self.planned.formulation.setting, resources)
    }

    /// The spaces, for coefficients that come from the store.
    pub(super) fn discretization(&self, resources: &Resources) -> Result<Discretization> {
        Discretization::new(&self.build_mesh(resources)?, &self.planned.formulation.setting)
    }

    /// Measures, and notes in the row where the mesh came from.
    pub(super) fn measure(&self, request: &Request, resources: &Resources) -> Result<Measured> {
        let (case, formulation) = (self.mesh(), &self.planned.formulation);
        let mesh = self.build_mesh(resources)?;
        let mut measured = measure(&mesh, &formulation.setting, request, resources)?;
        let row = &mut measured.row;
        row.mesh = case.name.clone();
        row.domain = case.domain().map(|domain| domain.to_string());
        row.n = case.n();
        row.refine = case.refine;
        let FieldText { zero, spared, .. } = &formulation.v.texts[0];
        let is_clamped_flow = formulation.is_flow() && zero == &["all"] && spared.is_empty();
        if is_clamped_flow
            && formulation.v_norm.factors([Operator::Gradient]) == Some([1.0])
            && mesh.dimension() == 2
            && !request.constants.is_empty()
        {
            let radii = case.domain().zip(case.n()).and_then(|(domain, n)| domain.star_radii(n));
            row.costabel_dauge = radii.map(costabel_dauge);
        }
        Ok(measured)
    }

    /// Its periodic family and its n, for a command that needs one.
    pub(super) fn periodic(&self, command: &str) -> Result<(Periodic, usize)> {
        let Some(found) = self.mesh().periodic(&self.planned.formulation) else {
            refuse!(
                "`{command}` needs a periodic family: a structured one, without --perturb, --grade or --refine. For {}, \
                 use `infsup run` or `infsup patches`",
                self.mesh().label()
            );
        };
        Ok(found)
    }

    /// With what the verdict on its sequence needs.
    pub(super) fn request(&self, options: Options, constants: &[Constant]) -> Request {
        let criterion =
            self.planned.assessment.get().map_or(Criterion::None, |assessment| assessment.criterion);
        Request { options, constants: constants.to_vec(), criterion }
    }
}

impl Serialize for Place {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        (&self.planned.formulation.setting, self.mesh()).serialize(serializer)
    }
}
