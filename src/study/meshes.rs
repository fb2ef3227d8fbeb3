//! From the mesh flags to sequences of meshes, which are built only when their turn comes.

use super::Context;
use super::flags::distinct;
use super::folder::digest_files;
use crate::assembly::Setting;
use crate::error::{refuse, suggestion};
use crate::linalg::Resources;
use crate::mesh::{Domain, Family, MAX_CELLS, Mesh, Shape, Split, cell_estimate, generate};
use crate::{Result, io};
use clap::Args;
use std::borrow::Cow;
use std::sync::Arc;

/// How the meshes are made, whatever names them.
#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Meshes")]
pub(crate) struct ShapeFlags {
    /// Cells along a side, for a family
    #[arg(long, value_delimiter = ',', value_name = "N,…")]
    pub n: Vec<usize>,
    /// Numbers of uniform refinements
    #[arg(long, value_delimiter = ',', value_name = "K,…")]
    pub refine: Vec<usize>,
    /// square, rectangle:W, l-shape, cross, disk or annulus:R, for a family [default: square]
    #[arg(long, value_delimiter = ',', value_name = "DOMAIN,…")]
    pub domain: Vec<Domain>,
    /// The seed of the unstructured families and of --perturb
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// Move inner vertices at random, by this fraction of their shortest edge
    #[arg(long, value_name = "FRACTION")]
    pub perturb: Option<f64>,
    /// Grade the mesh toward a corner
    #[arg(long, value_name = "EXPONENT")]
    pub grade: Option<f64>,
    /// Split each cell: alfeld, powell-sabin or triangles
    #[arg(long)]
    pub split: Option<Split>,
    /// Join a file's vertices where they coincide
    #[arg(long)]
    pub merge: bool,
}

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Meshes")]
pub(crate) struct MeshFlags {
    /// Families (see `infsup list`), each a sequence; or files, which together form one
    #[arg(long, required = true, value_name = "FAMILY-OR-FILE,…")]
    pub mesh: Vec<String>,
    #[command(flatten)]
    pub shape: ShapeFlags,
}

#[derive(Clone)]
enum Origin {
    Family(Family, usize, Domain),
    File { mesh: Arc<Mesh>, format: &'static str, digest: String },
}

/// The recipe for one mesh.
#[derive(Clone)]
pub(crate) struct MeshCase {
    /// The family, or the path as it was given.
    pub name: String,
    origin: Origin,
    /// `None` for a family that is not refined.
    pub refine: Option<usize>,
    flags: ShapeFlags,
}

#[derive(Clone)]
pub(crate) struct MeshSequence {
    /// The family, or the paths.
    pub name: String,
    pub domain: Option<Domain>,
    pub meshes: Vec<MeshCase>,
}

impl MeshFlags {
    /// Without `--n`, a family gives a short sequence, or if `single` one mesh.
    pub fn sequences(&self, single: bool, context: &mut Context) -> Result<Vec<MeshSequence>> {
        // A comma separates names, unless the whole is a file.
        let split = |text: &String| {
            if context.path(text).is_file() {
                vec![text.clone()]
            } else {
                text.split(',').map(String::from).collect()
            }
        };
        let names = distinct(&self.mesh.iter().flat_map(split).collect::<Vec<_>>());
        let (flags, refine) = (&self.shape, distinct(&self.shape.refine));
        let levels = |name: &String, origin: Origin, otherwise: Option<usize>| -> Vec<MeshCase> {
            let case = |refine| MeshCase {
                name: name.clone(),
                origin: origin.clone(),
                refine,
                flags: flags.clone(),
            };
            if refine.is_empty() {
                vec![case(otherwise)]
            } else {
                refine.iter().map(|&k| case(Some(k))).collect()
            }
        };
        let (mut sequences, mut from_files, mut paths) = (Vec::new(), Vec::new(), Vec::new());
        for name in &names {
            let Ok(family) = name.parse::<Family>() else {
                from_files.extend(levels(name, read(name, flags.merge, context)?, Some(0)));
                paths.push(name.as_str());
                continue;
            };
            let sizes = match (&flags.n[..], single || refine.len() > 1, family.shape().dimension()) {
                ([], true, 3) => vec![4],
                ([], true, _) => vec![8],
                ([], false, 3) => vec![2, 4, 8],
                ([], false, _) => vec![4, 8, 16, 32],
                (given, ..) => distinct(given),
            };
            let name = family.to_string();
            for domain in
                if flags.domain.is_empty() { vec![Domain::default()] } else { distinct(&flags.domain) }
            {
                let meshes = sizes
                    .iter()
                    .flat_map(|&n| levels(&name, Origin::Family(family, n, domain), None))
                    .collect();
                sequences.push(MeshSequence { name: name.clone(), domain: Some(domain), meshes });
            }
        }
        if sequences.is_empty() && !(flags.n.is_empty() && flags.domain.is_empty()) {
            refuse!(
                "--n and --domain apply to the mesh families, not to files. Use --refine 0,1,2 for a sequence from a file"
            );
        }
        if !from_files.is_empty() {
            sequences.push(MeshSequence { name: paths.join(","), domain: None, meshes: from_files });
        }
        for case in sequences.iter().flat_map(|sequence| &sequence.meshes) {
            case.check_size()?;
        }
        Ok(sequences)
    }
}

fn read(name: &str, merge: bool, context: &mut Context) -> Result<Origin> {
    let path = context.path(name);
    if !path.exists() || name.is_empty() {
        let hint = suggestion(&name.to_lowercase(), Family::ALL.map(Family::name));
        refuse!(
            "`{name}` is neither a mesh family nor a file.{hint} The families are {}",
            Family::ALL.map(Family::name).join(", ")
        );
    }
    let io::LoadedMesh { mesh, format, notes } =
        context.resources.phase("read mesh", || io::read_mesh(&path, merge))?;
    context.warn(name, &notes);
    let digest = if context.store.is_some() { digest_files(&io::mesh_files(&path))? } else { String::new() };
    Ok(Origin::File { mesh: Arc::new(mesh), format, digest })
}

impl ShapeFlags {
    /// The modifiers in words, in the order in which they apply.
    pub fn modifiers(&self) -> Vec<String> {
        let graded = self.grade.map(|exponent| format!("graded with exponent {exponent}"));
        let perturbed = self.perturb.map(|fraction| format!("perturbed by {fraction} (seed {})", self.seed));
        [graded, perturbed, self.split.map(|split| format!("split: {split}"))].into_iter().flatten().collect()
    }
}

impl MeshSequence {
    /// The name, with the domain unless that is the square.
    pub fn label(&self) -> String {
        match self.domain {
            Some(domain) if domain != Domain::default() => format!("{} ({domain})", self.name),
            _ => distinct(&self.meshes.iter().map(MeshCase::short_name).collect::<Vec<_>>()).join(", "),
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

    pub fn format(&self) -> Option<&'static str> {
        if let Origin::File { format, .. } = self.origin { Some(format) } else { None }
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

    /// All that the mesh depends on.
    pub fn key(&self) -> String {
        let ShapeFlags { seed, perturb, grade, split, merge, .. } = &self.flags;
        let content = if let Origin::File { digest, .. } = &self.origin { digest } else { "" };
        format!("{:?}", (&self.name, self.label(), content, self.refine, seed, perturb, grade, split, merge))
    }

    pub fn shapes(&self) -> Vec<Shape> {
        match (&self.origin, self.flags.split) {
            (Origin::File { mesh, .. }, Some(Split::Triangles)) if mesh.dimension() == 2 => {
                vec![Shape::Triangle]
            }
            (Origin::File { mesh, .. }, _) => mesh.shapes().to_vec(),
            (Origin::Family(family, ..), Some(Split::Triangles)) if family.shape().dimension() == 2 => {
                vec![Shape::Triangle]
            }
            (Origin::Family(family, ..), _) => vec![family.shape()],
        }
    }

    /// An estimate, before the mesh is built.
    pub fn cells(&self) -> f64 {
        let dimension = self.shapes()[0].dimension() as f64;
        let (coarse, has_boxes) = match &self.origin {
            Origin::Family(family, n, domain) => {
                (cell_estimate(*family, *n, *domain), !family.shape().is_simplex())
            }
            Origin::File { mesh, .. } => {
                (mesh.cell_count() as f64, mesh.shapes().contains(&Shape::Quadrilateral))
            }
        };
        let pieces = match self.flags.split {
            Some(Split::Alfeld) => dimension + 1.0,
            Some(Split::PowellSabin) => 6.0,
            Some(Split::Triangles) if has_boxes => 2.0,
            _ => 1.0,
        };
        coarse * pieces * (dimension * self.refine.unwrap_or(0) as f64).exp2()
    }

    fn check_size(&self) -> Result<()> {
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
        let names = setting
            .resolve(&shapes)
            .map_err(|error| error.within(format!("{} on {}", setting.pair, self.name)))?;
        let (v, q) =
            (names.assembled.elements(&shapes)?.remove(0), names.pair.q.elements(&shapes)?.remove(0));
        let copies = if v.is_scalar() { shapes[0].dimension() } else { 1 };
        let (v, q) = (v.basis.len() as f64, q.basis.len() as f64);
        // On the low side: the mesh, the matrices, and a factor with log n entries for each unknown.
        let unknowns = self.cells() * (v * copies as f64 + q) / 4.0;
        let bytes = self.cells() * (200.0 + 12.0 * (v * v + 2.0 * v * q * copies as f64 + q * q))
            + 20.0 * unknowns * (1.0 + unknowns).log2();
        resources.reserve(bytes, &format!("{} on {}", names.pair, self.label()))
    }

    pub fn build(&self, resources: &Resources) -> Result<Cow<'_, Mesh>> {
        let ShapeFlags { seed, perturb, grade, split, .. } = self.flags;
        resources.reserve(100.0 * self.cells(), "the mesh")?;
        resources.phase("mesh", || {
            let mut mesh = match &self.origin {
                Origin::Family(family, n, domain) => Cow::Owned(generate(*family, *n, *domain, seed)?),
                Origin::File { mesh, .. } => Cow::Borrowed(mesh.as_ref()),
            };
            for _ in 0..self.refine.unwrap_or(0) {
                mesh = Cow::Owned(mesh.refined()?);
            }
            if let Some(exponent) = grade {
                mesh = Cow::Owned(mesh.into_owned().graded(exponent)?);
            }
            if let Some(fraction) = perturb {
                mesh = Cow::Owned(mesh.into_owned().perturbed(fraction, seed)?);
            }
            split.map_or(Ok(()), |split| mesh.split(split).map(|parts| mesh = Cow::Owned(parts)))?;
            Ok(mesh)
        })
    }
}
