//! The meshes of an experiment: families or files, and what is done to them.

use super::argument::{Argument, Source};
use super::context::Context;
use super::parameter::{Word, spec};
use super::recipe::{LEAST_FIT, MeshCase, MeshSequence, Modifiers, Origin};
use crate::Mesh;
use crate::error::{refuse, suggestion};
use crate::mesh::{Domain, Family, Split};
use crate::names::distinct;
use crate::{Result, io};
use std::path::PathBuf;

const NO_CURVES: &str = "--curved changes nothing, since no cell is curved. If the domain is, save its mesh with \
    cells of a higher order (in Gmsh, -order 2; in Netgen, after `SecondOrder()`)";

spec! {
    /// Sequences of meshes. The methods are the program's flags.
    ///
    /// ```
    /// let meshes = infsup::Meshes::new("right").domain("l-shape").n([2, 4]).split("alfeld").build()?;
    /// assert_eq!(meshes[1].cell_count(), 3 * 32 * 3);
    /// # Ok::<(), infsup::Error>(())
    /// ```
    pub struct Meshes under "Meshes" {
        /// Families (see `infsup list`), each a sequence; or files, which together form one
        mesh: Vec<Source<Mesh>>, "FAMILY-OR-FILE,…";
        /// Cells along a side, for a family
        n: Vec<usize>, "N,…";
        /// Numbers of uniform refinements
        refine: Vec<usize>, "K,…";
        /// square, rectangle:W, l-shape, cross, disk or annulus:R, for a family (default: square)
        domain: Vec<String>, "DOMAIN,…", |word| word.parse::<Domain>().map(drop);
        /// The seed of the unstructured families and of --perturb
        seed: u64, "SEED";
        /// Move inner vertices at random, by this fraction of their shortest edge
        perturb: Option<f64>, "FRACTION";
        /// Grade the mesh toward a corner
        grade: Option<f64>, "EXPONENT";
        /// Split each cell: alfeld, powell-sabin, worsey-farin or triangles
        split: Option<String>, "SPLIT", |word| word.parse::<Split>().map(drop);
        /// Join a file's vertices where they coincide
        merge: bool;
        /// Keep the geometry of a file's higher-order cells; fit disk and annulus:R to their circles
        curved: bool;
        /// XDMF files with the tags of a mesh file's facets; for several mesh files, one each
        tags: Vec<PathBuf>, "FILE,…";
    }
}

impl Word for Source<Mesh> {
    /// A comma separates names unless the whole is a file, which is known only when the meshes are read.
    const ENDS_AT_COMMA: bool = false;

    fn read(text: &str) -> Result<Self> {
        Ok(Self::Named(text.into()))
    }

    fn text(&self) -> String {
        self.name().into()
    }
}

impl Meshes {
    /// Families, paths or [`Mesh`]es. Each family is a sequence, and all others together form one.
    pub fn new(mesh: impl Argument<Vec<Source<Mesh>>>) -> Self {
        Self::default().mesh(mesh)
    }

    /// Every mesh of every sequence. A family without [`Meshes::n`] gives one.
    pub fn build(&self) -> Result<Vec<Mesh>> {
        let mut context = Context::default();
        let cases = self.sequences(true, &mut context)?.into_iter().flat_map(|sequence| sequence.cases);
        cases
            .map(|case| {
                Ok(Mesh(case.build(LEAST_FIT, &context.resources)?.with_notes(context.warnings.clone())))
            })
            .collect()
    }

    pub(super) fn has_family(&self) -> bool {
        self.mesh
            .iter()
            .flat_map(|source| source.name().split(','))
            .any(|name| name.parse::<Family>().is_ok())
    }

    /// The sources with their lists taken apart, each name once.
    fn sources(&self, context: &Context) -> Vec<Source<Mesh>> {
        let mut sources: Vec<Source<Mesh>> = Vec::new();
        for source in &self.mesh {
            let Source::Named(text) = source else {
                sources.push(source.clone());
                continue;
            };
            let is_file = context.path(text).is_file();
            for name in text.split(|c| c == ',' && !is_file) {
                if !sources.iter().any(|known| known.name() == name) {
                    sources.push(Source::Named(name.into()));
                }
            }
        }
        sources
    }

    /// Without `n`, a family gives a short sequence, or if `single` one mesh.
    pub(super) fn sequences(&self, single: bool, context: &mut Context) -> Result<Vec<MeshSequence>> {
        if self.mesh.is_empty() {
            refuse!("--mesh needs a family or a file");
        }
        let split = self.split.as_deref().map(str::parse).transpose()?;
        let modifiers = Modifiers {
            seed: self.seed,
            grade: self.grade,
            perturb: self.perturb,
            split,
            curved: self.curved,
        };
        let mut domains =
            distinct(&self.domain.iter().map(|name| name.parse()).collect::<Result<Vec<Domain>>>()?);
        if domains.is_empty() {
            domains.push(Domain::default());
        }
        let refine = distinct(&self.refine);
        let levels = |name: &str, origin: Origin, otherwise: Option<usize>| -> Vec<MeshCase> {
            let is_straight = match &origin {
                Origin::Family(.., domain) => !domain.is_round(),
                Origin::Given { mesh, .. } => !mesh.is_curved(),
            };
            let modifiers = Modifiers { curved: self.curved && !is_straight, ..modifiers };
            let case = |refine| MeshCase { name: name.into(), origin: origin.clone(), refine, modifiers };
            if refine.is_empty() {
                vec![case(otherwise)]
            } else {
                refine.iter().map(|&k| case(Some(k))).collect()
            }
        };
        let mut sequences = Vec::new();
        let mut given = Vec::new();
        let sources = self.sources(context);
        let mut tags = self.tags_of_files(&sources, context)?.into_iter();
        for source in sources {
            let Ok(family) = source.name().parse::<Family>() else {
                let origin = self.load(&source, &tags.next().unwrap_or_default(), context)?;
                if self.curved && matches!(&origin, Origin::Given { mesh, .. } if !mesh.is_curved()) {
                    context.warn(source.name(), &[NO_CURVES.into()]);
                }
                given.extend(levels(source.name(), origin, Some(0)));
                continue;
            };
            let sizes = match (&self.n[..], single || refine.len() > 1, family.shape().dimension()) {
                ([], true, 3) => vec![4],
                ([], true, _) => vec![8],
                ([], false, 3) => vec![2, 4, 8],
                ([], false, _) => vec![4, 8, 16, 32],
                (sizes, ..) => distinct(sizes),
            };
            for &domain in &domains {
                if self.curved && !domain.is_round() {
                    let note = format!("--curved changes nothing, since `{domain}` has no curved boundary");
                    context.warn(family.name(), &[note]);
                }
                let cases = sizes
                    .iter()
                    .flat_map(|&n| levels(family.name(), Origin::Family(family, n, domain), None));
                sequences.push(MeshSequence {
                    name: family.to_string(),
                    domain: Some(domain),
                    cases: cases.collect(),
                });
            }
        }
        if sequences.is_empty() && !(self.n.is_empty() && self.domain.is_empty()) {
            refuse!(
                "--n and --domain apply to the mesh families, not to files. Use --refine 0,1,2 for a sequence from a file"
            );
        }
        if !given.is_empty() {
            let name = distinct(&given.iter().map(|case| case.name.as_str()).collect::<Vec<_>>()).join(",");
            sequences.push(MeshSequence { name, domain: None, cases: given });
        }
        sequences.iter().flat_map(|sequence| &sequence.cases).try_for_each(MeshCase::check_size)?;
        Ok(sequences)
    }

    /// The files of tags for each source that is no family.
    fn tags_of_files(&self, sources: &[Source<Mesh>], context: &Context) -> Result<Vec<Vec<PathBuf>>> {
        let paths: Vec<PathBuf> = self.tags.iter().map(|path| context.base.join(path)).collect();
        Ok(match sources.iter().filter(|source| source.name().parse::<Family>().is_err()).count() {
            _ if paths.is_empty() => Vec::new(),
            0 => refuse!("--tags applies to mesh files. The families have their own boundary parts"),
            1 => vec![paths],
            count if count == paths.len() => paths.into_iter().map(|path| vec![path]).collect(),
            count => {
                refuse!("--mesh names {count} files, but --tags names {}. Give one for each", paths.len())
            }
        })
    }

    fn load(&self, source: &Source<Mesh>, tags: &[PathBuf], context: &mut Context) -> Result<Origin> {
        let name = source.name();
        let given = match source {
            Source::Given(mesh) => Some(mesh.0.clone()),
            Source::Named(_) => context.read_meshes.get(name).cloned(),
        };
        if let Some(mesh) = given {
            if !tags.is_empty() {
                refuse!(
                    "--tags needs a mesh file in one of infsup's own formats. Name the mesh's .xdmf file"
                );
            }
            context.warn(name, mesh.notes());
            return Ok(Origin::Given { mesh, format: None, digest: String::new(), merged: false });
        }
        let path = context.path(name);
        if !path.exists() || name.is_empty() {
            let families = Family::ALL.map(Family::name);
            let hint = suggestion(&name.to_lowercase(), families);
            refuse!(
                "`{name:.500}` is neither a mesh family nor a file.{hint} The families are {}",
                families.join(", ")
            );
        }
        let io::LoadedMesh { mesh, format, notes, files } = context
            .resources
            .phase("read mesh", || io::read_mesh_with(&path, tags, self.curved, self.merge))?;
        context.warn(name, &notes);
        let digest = if context.store.is_some() { io::digest_files(&files)? } else { String::new() };
        Ok(Origin::Given { mesh, format: Some(format), digest, merged: self.merge })
    }
}
