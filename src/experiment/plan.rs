//! The sequences of cases that a spec describes, before anything is computed.

use super::context::Context;
use super::meshes::Meshes;
use super::recipe::{MeshCase, MeshSequence};
use crate::Result;
use crate::analysis::{Constant, Grounds, Judged, Measured, Measurement, Request, costabel_dauge, measure};
use crate::digits::{compact, rounded};
use crate::error::refuse;
use crate::linalg::eigen::Options;
use crate::mesh::Periodic;
use crate::names::distinct_slugs;
use crate::problem::{Discretization, Formulation, Setting, Stabilization};
use crate::runtime::Resources;
use serde::Serialize;
use std::sync::{Arc, OnceLock};

/// Every combination of pair, meshes and stabilization.
#[derive(Debug, Clone, Default)]
pub(crate) struct Plan {
    pub sequences: Vec<Arc<Planned>>,
}

/// One pair and stabilization over a sequence of meshes.
#[derive(Debug)]
pub(crate) struct Planned {
    pub setting: Setting,
    /// The pair's full name.
    pub pair: String,
    pub formulation: Formulation,
    pub meshes: MeshSequence,
    /// Set by [`Plan::judged`].
    pub(super) grounds: OnceLock<Grounds>,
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
        let mut sequences: Vec<Arc<Planned>> = Vec::new();
        for of_pair in settings {
            for meshes in &mesh_sequences {
                for setting in of_pair {
                    meshes.cases.iter().try_for_each(|case| case.admit(setting, &context.resources))?;
                    let names = setting.resolve(&meshes.cases[0].shapes())?;
                    let pair = names.name;
                    // An alias and its pair are one.
                    let is_known = sequences.iter().any(|known| {
                        known.pair == pair
                            && known.setting.degree == setting.degree
                            && known.setting.stabilization == setting.stabilization
                            && known.setting.changed_parameters() == setting.changed_parameters()
                            && known.meshes.label() == meshes.label()
                    });
                    if !is_known {
                        let formulation = names.formulation;
                        sequences.push(Arc::new(Planned {
                            setting: setting.clone(),
                            pair,
                            formulation,
                            meshes: meshes.clone(),
                            grounds: OnceLock::new(),
                        }));
                    }
                }
            }
        }
        Ok(Self { sequences })
    }

    /// Tries a proof for each sequence that will get a verdict.
    pub(super) fn judged(self, resources: &Resources) -> Result<Self> {
        for planned in self.sequences.iter().filter(|planned| planned.setting.degree.is_none()) {
            let members = planned.meshes.cases.iter().map(MeshCase::periodic);
            let grounds = Grounds::new(&planned.setting, members, resources)?;
            planned.grounds.get_or_init(|| grounds);
        }
        Ok(self)
    }

    /// Refuses a problem from a file, for a command that needs to know more than its forms.
    pub(super) fn classical(self, command: &str) -> Result<Self> {
        if self.sequences.iter().any(|planned| planned.formulation.classical.is_none()) {
            refuse!(
                "`{command}` needs one of the four classical problems. For any other, use `run`, `modes` or `fourier`"
            );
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
        self.stabilized(&self.pair)
    }

    pub(super) fn stabilized(&self, pair: &str) -> String {
        self.named(pair, None)
    }

    /// The same without the value of one parameter.
    pub fn method_without(&self, parameter: &str) -> String {
        self.named(&self.pair, Some(parameter))
    }

    fn named(&self, pair: &str, left_out: Option<&str>) -> String {
        let mut words = vec![pair.to_owned()];
        if self.setting.stabilization != Stabilization::None {
            words.push(format!("{:.3}", self.setting.stabilization));
        }
        words.extend(self.parameters(left_out));
        words.join(" ")
    }

    /// Those that were changed, to three digits.
    pub fn parameters(&self, left_out: Option<&str>) -> Option<String> {
        let parameters = self.setting.file.iter().flat_map(|file| &file.parameters);
        let shown = parameters.filter(|(name, _)| Some(name.as_str()) != left_out);
        let words: Vec<_> =
            shown.map(|(name, value)| format!("{name}={}", compact(rounded(*value, 3)))).collect();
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
        self.mesh().build_for(&self.planned.setting, resources)
    }

    /// The spaces, for coefficients that come from the store.
    pub(super) fn discretization(&self, resources: &Resources) -> Result<Discretization> {
        Discretization::new(&self.build_mesh(resources)?, &self.planned.setting)
    }

    /// Measures, and notes in the row where the mesh came from.
    pub(super) fn measure(&self, request: &Request, resources: &Resources) -> Result<Measured> {
        let (case, Planned { setting, formulation, .. }) = (self.mesh(), &*self.planned);
        let mesh = self.build_mesh(resources)?;
        let mut measured = measure(&mesh, setting, request, resources)?;
        let row = &mut measured.row;
        row.mesh = case.name.clone();
        row.domain = case.domain().map(|domain| domain.to_string());
        row.n = case.n();
        row.refine = case.refine;
        let is_classical =
            formulation.is_flow && formulation.norm_name == "seminorm" && setting.is_held_all_round();
        if is_classical && mesh.dimension() == 2 && !request.constants.is_empty() {
            let radii = case.domain().zip(case.n()).and_then(|(domain, n)| domain.star_radii(n));
            row.costabel_dauge = radii.map(costabel_dauge);
        }
        Ok(measured)
    }

    /// Its periodic family and its n, for a command that needs one.
    pub(super) fn periodic(&self, command: &str) -> Result<(Periodic, usize)> {
        let Some(found) = self.mesh().periodic() else {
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
        let judged = self.planned.grounds.get().map_or(Judged::No, Grounds::needs);
        Request { options, constants: constants.to_vec(), judged }
    }
}

impl Serialize for Place {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        (&self.planned.setting, self.mesh()).serialize(serializer)
    }
}
