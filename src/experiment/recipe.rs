//! One mesh of a sequence as a recipe, which is built only when its turn comes.

use crate::Result;
use crate::element::Element;
use crate::error::refuse;
use crate::mesh::{Domain, Family, MAX_CELLS, Mesh, Periodic, Shape, Split, cell_estimate, generate};
use crate::names::distinct;
use crate::problem::{Formulation, Setting};
use crate::runtime::Resources;
use serde::Serialize;

/// The degree to which circles are fitted where no space asks for more.
pub(super) const LEAST_FIT: usize = 2;

#[derive(Debug, Clone, Serialize)]
pub(super) enum Origin {
    Family(Family, usize, Domain),
    /// From a file, or from the library's caller.
    Given {
        #[serde(skip)]
        mesh: Mesh,
        format: Option<&'static str>,
        /// Of the files, where cases are stored.
        digest: String,
        merged: bool,
    },
}

/// What is done to every mesh, in the order of the fields.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Modifiers {
    pub seed: u64,
    /// Left out when unset, so that stored cases keep their keys.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub curved: bool,
    pub grade: Option<f64>,
    pub perturb: Option<f64>,
    pub split: Option<Split>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct MeshCase {
    /// The family, or the path as it was given.
    pub name: String,
    pub(super) origin: Origin,
    /// `None` for a family that is not refined.
    pub refine: Option<usize>,
    pub modifiers: Modifiers,
}

#[derive(Debug, Clone)]
pub(crate) struct MeshSequence {
    /// The family, or the paths.
    pub name: String,
    pub domain: Option<Domain>,
    /// At least one.
    pub cases: Vec<MeshCase>,
}

impl Modifiers {
    pub fn in_words(self) -> Vec<String> {
        let graded = self.grade.map(|exponent| format!("graded with exponent {exponent}"));
        let perturbed = self.perturb.map(|fraction| format!("perturbed by {fraction} (seed {})", self.seed));
        let curved = self.curved.then(|| "curved".into());
        [curved, graded, perturbed, self.split.map(|split| format!("split: {split}"))]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl MeshSequence {
    pub fn modifiers(&self) -> Modifiers {
        self.cases[0].modifiers
    }

    /// The name, with the domain unless that is the square.
    pub fn label(&self) -> String {
        match self.domain {
            Some(domain) if domain != Domain::default() => format!("{} ({domain})", self.name),
            _ => distinct(&self.cases.iter().map(MeshCase::short_name).collect::<Vec<_>>()).join(", "),
        }
    }
}

impl MeshCase {
    pub fn n(&self) -> Option<usize> {
        if let Origin::Family(_, n, _) = self.origin { Some(n) } else { None }
    }

    pub fn domain(&self) -> Option<Domain> {
        if let Origin::Family(.., domain) = self.origin { Some(domain) } else { None }
    }

    /// The periodic family that the mesh will belong to, and its n.
    pub fn periodic(&self, formulation: &Formulation) -> Option<(Periodic, usize)> {
        let Modifiers { grade, perturb, split, .. } = self.modifiers;
        if grade.unwrap_or(1.0) != 1.0 || perturb.unwrap_or(0.0) != 0.0 || self.refine.unwrap_or(0) > 0 {
            return None;
        }
        match &self.origin {
            Origin::Family(..) if self.modifiers.curved => None,
            Origin::Family(family, n, domain) => {
                Periodic::new(*family, *domain, split).map(|periodic| (periodic, *n))
            }
            Origin::Given { mesh, .. } if split.is_none() => {
                Periodic::recognized(mesh, formulation.follows_corner_order())
            }
            Origin::Given { .. } => None,
        }
    }

    pub fn format(&self) -> Option<&'static str> {
        if let Origin::Given { format, .. } = self.origin { format } else { None }
    }

    /// The family, or the file without its folders.
    fn short_name(&self) -> String {
        std::path::Path::new(&self.name).file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub fn label(&self) -> String {
        let domain =
            self.domain().filter(|&domain| domain != Domain::default()).map(|domain| format!(" ({domain})"));
        let n = self.n().map(|n| format!(", n = {n}"));
        let refined = self.refine.filter(|&times| times > 0).map(|times| format!(", refined {times}×"));
        [Some(self.short_name()), domain, n, refined].into_iter().flatten().collect()
    }

    /// A short form of the label for the names of files.
    pub fn stem(&self) -> String {
        let name = std::path::Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy();
        let domain =
            self.domain().filter(|&domain| domain != Domain::default()).map(|domain| domain.to_string());
        let refined = self.refine.filter(|&times| times > 0).map(|times| format!("r{times}"));
        [Some(name.into()), domain, self.n().map(|n| n.to_string()), refined]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("-")
    }

    pub fn shapes(&self) -> Vec<Shape> {
        match (&self.origin, self.modifiers.split) {
            (Origin::Given { mesh, .. }, Some(Split::Triangles)) if mesh.dimension() == 2 => {
                vec![Shape::Triangle]
            }
            (Origin::Given { mesh, .. }, _) => mesh.shapes().to_vec(),
            (Origin::Family(family, ..), Some(Split::Triangles)) if family.shape().dimension() == 2 => {
                vec![Shape::Triangle]
            }
            (Origin::Family(family, ..), _) => vec![family.shape()],
        }
    }

    /// An estimate, before the mesh is built.
    pub fn cells(&self) -> f64 {
        let dimension = self.shapes()[0].dimension() as f64;
        let (coarse, shape) = match &self.origin {
            Origin::Family(family, n, domain) => (cell_estimate(*family, *n, *domain), family.shape()),
            Origin::Given { mesh, .. } => (mesh.cell_count() as f64, mesh.shapes()[mesh.shapes().len() - 1]),
        };
        let pieces = self.modifiers.split.map_or(1.0, |split| split.pieces(shape));
        coarse * pieces * (dimension * self.refine.unwrap_or(0) as f64).exp2()
    }

    pub(super) fn check_size(&self) -> Result<()> {
        if self.n() == Some(0) {
            refuse!("--n must be at least 1");
        }
        if self.cells() > MAX_CELLS as f64 {
            refuse!(
                "{} would have about {:.1e} cells, past the limit of {MAX_CELLS} and any memory (--max-memory). Take a smaller --n or --refine",
                self.label(),
                self.cells()
            );
        }
        Ok(())
    }

    /// Refuses, before anything is built, a setting that does not fit the cells or could not fit in memory.
    pub fn admit(&self, setting: &Setting, resources: &Resources) -> Result<()> {
        let shapes = self.shapes();
        let subject = if setting.pair.is_empty() { "the problem" } else { &setting.pair };
        let formulation =
            setting.resolve(&shapes).map_err(|error| error.within(format!("{subject} on {}", self.name)))?;
        let (v, q) = (formulation.v.per_cell(&shapes)?, formulation.q.per_cell(&shapes)?);
        let copies = formulation.v.spaces[0].copies(&shapes)? as f64;
        let (v, q) = (v as f64 / copies, q as f64);
        // On the low side: the mesh, the matrices, and a factor with log n entries for each unknown.
        let unknowns = self.cells() * (v * copies + q) / 4.0;
        let bytes = self.cells() * (200.0 + 12.0 * (v * v + 2.0 * v * q * copies + q * q))
            + 20.0 * unknowns * (1.0 + unknowns).log2();
        resources.reserve(bytes, &format!("{} on {}", formulation.name, self.label()))
    }

    /// The mesh for a setting: circles are fitted to the degree of its V.
    pub fn build_for(&self, setting: &Setting, resources: &Resources) -> Result<Mesh> {
        let is_curved = matches!(&self.origin, Origin::Given { mesh, .. } if mesh.is_curved());
        if !self.modifiers.curved && !is_curved {
            return self.build(LEAST_FIT, resources);
        }
        let shapes = self.shapes();
        let elements = setting.resolve(&shapes)?.pair.v.elements(&shapes)?;
        let degree = |element: &Element| match element.shape.is_simplex() {
            true => element.degree().total,
            false => element.degree().per_axis,
        };
        self.build(elements.iter().map(|element| degree(element)).fold(LEAST_FIT, usize::max), resources)
    }

    /// `degree` is that of the cells which are fitted to circles.
    pub fn build(&self, degree: usize, resources: &Resources) -> Result<Mesh> {
        let Modifiers { seed, curved, grade, perturb, split } = self.modifiers;
        let fit = |mesh: Mesh| -> Result<Mesh> {
            let Some(domain) = self.domain().filter(|_| curved) else { return Ok(mesh) };
            let mesh = mesh.fitted(domain, degree);
            mesh.check_untangled("Take a larger --n or another --seed")?;
            Ok(mesh)
        };
        resources.reserve(100.0 * self.cells(), "the mesh")?;
        resources.phase("mesh", || {
            let mut mesh = match &self.origin {
                Origin::Family(family, n, domain) => fit(generate(*family, *n, *domain, seed)?)?,
                Origin::Given { mesh, .. } => mesh.clone(),
            };
            for _ in 0..self.refine.unwrap_or(0) {
                mesh = fit(mesh.refined()?)?;
            }
            if let Some(exponent) = grade.filter(|&exponent| exponent != 1.0) {
                mesh = mesh.graded(exponent)?;
            }
            if let Some(fraction) = perturb.filter(|&fraction| fraction != 0.0) {
                mesh = mesh.perturbed(fraction, seed)?;
            }
            if let Some(split) = split {
                mesh = mesh.split(split)?;
            }
            Ok(mesh)
        })
    }
}
