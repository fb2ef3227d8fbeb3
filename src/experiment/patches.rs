//! `patches`: the constant of the patch around each vertex of any mesh, and the worst places.

use super::context::{Case, Context, runs};
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::{spec, within};
use super::plan::{Place, Plan};
use crate::Result;
use crate::analysis::{PatchConstant, WeakSpot, patch_constants, weak_spots};
use crate::mesh::Mesh;
use crate::problem::{Discretization, Formulation};
use crate::runtime::Resources;
use serde::Serialize;

spec! {
    /// Finds where a pair is weak on a mesh, as `infsup patches` does.
    pub struct Patches {
        /// How many of the worst vertices to name
        count: usize = 5, "COUNT", |word| within(word, 1.0..=1000.0);
    } with { pairs: Pairs, meshes: Meshes }
}

runs!(Patches => Surveys);

/// The report of [`Patches`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Surveys {
    /// One for each pair, stabilization and mesh.
    pub rows: Vec<Survey>,
    /// All that the program would print on standard error.
    pub warnings: Vec<String>,
}

/// The patches of one mesh. The fields but `constants` are those of the JSON output.
#[derive(Debug, Clone, Serialize)]
pub struct Survey {
    /// `V-Q`, spelled out.
    pub pair: String,
    /// The name of the problem.
    pub problem: String,
    /// The stabilization with its weight.
    pub stab: String,
    /// The family or the file.
    pub mesh: String,
    /// Of a family.
    pub domain: Option<String>,
    /// Cells along a side, for a family.
    pub n: Option<usize>,
    /// Uniform refinements.
    pub refine: Option<usize>,
    /// The number of vertices.
    pub vertices: usize,
    /// The least constant.
    pub least: Option<f64>,
    /// The middle one.
    pub median: Option<f64>,
    /// The number of vertices with the constant zero.
    pub zeros: usize,
    /// Those among them whose patch holds a spurious mode of the whole mesh.
    pub spurious: usize,
    /// The worst first.
    pub worst: Vec<WeakVertex>,
    /// V's norm, as in [`Measurement`](crate::Measurement).
    pub norm: String,
    /// The parts with a Dirichlet condition.
    pub dirichlet: String,
    /// The parts with a slip condition.
    pub slip: String,
    /// Of the mesh.
    pub dimension: usize,
    /// One for each row of [`Mesh::vertices`]; NaN where Q cannot vary on the patch.
    #[serde(skip)]
    pub constants: Vec<f64>,
    #[serde(skip)]
    pub(crate) place: Place,
    #[serde(skip)]
    pub(crate) built: Mesh,
}

/// A vertex with a small constant.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WeakVertex {
    /// Its coordinates.
    pub at: Vec<f64>,
    /// The constant of its patch.
    pub constant: f64,
    /// 2 where the velocities of the next ring of cells were needed too.
    pub rings: usize,
    /// The patch holds a spurious mode of the whole mesh.
    pub spurious: bool,
    /// The cells at the vertex, by their file's numbers. Those of a family count from 1, as `infsup mesh` writes them.
    pub cells: Vec<i64>,
    /// Where one is known.
    pub cause: Option<String>,
    /// The cell that it lies in.
    pub cause_cell: Option<i64>,
}

impl Patches {
    /// Every pair on every mesh.
    pub fn new(pairs: Pairs, meshes: Meshes) -> Self {
        Self { pairs, meshes, ..Self::default() }
    }

    pub(crate) fn perform(&self, context: &mut Context) -> Result<Surveys> {
        let plan = Plan::new(&self.pairs.settings(context)?, &self.meshes, true, context)?;
        let finished = context.compute(plan.cases(|patches| PatchesCase { patches }))?;
        let survey = |(case, (constants, _)): (PatchesCase, (Vec<PatchConstant>, _))| {
            let discretization = case.patches.discretization(&context.resources)?;
            Ok(Survey::new(case.patches, &discretization, &constants, self.count))
        };
        Ok(Surveys {
            rows: finished.into_iter().flatten().map(survey).collect::<Result<_>>()?,
            warnings: Vec::new(),
        })
    }
}

impl Survey {
    fn new(place: Place, discretization: &Discretization, found: &[PatchConstant], count: usize) -> Self {
        let formulation @ Formulation { setting, .. } = &discretization.formulation;
        let (mesh, case) = (discretization.mesh(), place.mesh());
        let number = |cell: usize| mesh.cell_number(cell).unwrap_or(cell as i64 + 1);
        let named = |WeakSpot { vertex, found, cells, cause }| WeakVertex {
            at: mesh.points()[vertex][..mesh.dimension()].to_vec(),
            constant: found.constant.unwrap_or(0.0),
            rings: found.rings,
            spurious: found.spurious,
            cells: crate::names::distinct(&cells.into_iter().map(number).collect::<Vec<_>>()),
            cause: cause.map(|(cause, _)| cause.to_string()),
            cause_cell: cause.and_then(|(_, cell)| cell.map(number)),
        };
        let mut sorted: Vec<f64> = found.iter().filter_map(|patch| patch.constant).collect();
        sorted.sort_by(f64::total_cmp);
        Self {
            pair: place.planned.formulation.name.clone(),
            problem: formulation.setting.problem.name.clone(),
            stab: setting.stabilization.to_string(),
            mesh: case.name.clone(),
            domain: case.domain().map(|domain| domain.to_string()),
            n: case.n(),
            refine: case.refine,
            vertices: found.len(),
            least: sorted.first().copied(),
            median: sorted.get(sorted.len() / 2).copied(),
            zeros: sorted.partition_point(|&constant| constant == 0.0),
            spurious: found.iter().filter(|patch| patch.spurious).count(),
            worst: weak_spots(discretization, found, count).into_iter().map(named).collect(),
            norm: formulation.norm_name().into(),
            dirichlet: formulation.dirichlet_parts(),
            slip: formulation.slip_parts(),
            dimension: mesh.dimension(),
            constants: found.iter().map(|patch| patch.constant.unwrap_or(f64::NAN)).collect(),
            built: mesh.clone(),
            place,
        }
    }
}

#[derive(Serialize)]
struct PatchesCase {
    patches: Place,
}

impl Case for PatchesCase {
    type Output = (Vec<PatchConstant>, Vec<String>);

    fn label(&self) -> String {
        self.patches.label()
    }

    fn compute(&self, resources: &Resources) -> Result<Self::Output> {
        let discretization = self.patches.discretization(resources)?;
        let (formulation, mut warnings) = (&discretization.formulation, discretization.warnings());
        if formulation.definition.any_kernel || formulation.b.has(|summand| summand.order != Some(0.0)) {
            warnings.push(
                "any kernel is allowed, or b has terms of different order. So even a stable pair may leave more than \
                 constants on a patch, such as rigid motions, and a zero says nothing against it"
                    .into(),
            );
        }
        Ok((patch_constants(&discretization, resources)?, warnings))
    }

    fn warnings((_, warnings): &Self::Output) -> &[String] {
        warnings
    }
}
