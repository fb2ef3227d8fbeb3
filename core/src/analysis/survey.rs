//! The constant of every vertex's patch, and why the worst ones are bad. It needs no global factorization.

use crate::Result;
use crate::assembly::{Extent, LocalMatrices};
use crate::element::Continuity;
use crate::error::refuse;
use crate::linalg::{Csr, dense};
use crate::mesh::{Mesh, regularity};
use crate::names::choices;
use crate::problem::Discretization;
use crate::proof::Patches;
use crate::runtime::Resources;
use faer::Mat;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// A cell is thin if its h/ρ is above this, which is five times that of a right isosceles triangle.
const THIN: f64 = 12.0;
/// An eigenvalue below this share of the largest is zero.
const ZERO_EIGENVALUE: f64 = 1e-12;

choices! {
    /// A known reason for a small constant.
    pub enum Cause as "cause" {
        /// Its edges lie on two lines, and Q is discontinuous
        SingularVertex = "a singular vertex",
        /// Its edges lie near two lines, and Q is discontinuous
        NearlySingularVertex = "a nearly singular vertex",
        /// All vertices of one of its cells lie on the boundary
        NoInnerVertex = "a cell with no inner vertex",
        /// One of its cells is far longer than it is wide
        ThinCell = "a thin cell",
    }
}

/// The patch around one vertex.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct PatchConstant {
    /// `None` where q cannot vary, as on a single cell with constant pressures.
    pub constant: Option<f64>,
    /// 2 where the cells at the vertex alone give zero, so that the functions of V come from the next ring too.
    pub rings: usize,
    /// A spurious mode of the whole mesh vanishes outside these rings.
    pub spurious: bool,
}

/// The patches of one mesh, with both norms.
struct Survey<'a> {
    patches: Patches<'a>,
    /// For all components.
    a: Csr,
    m: LocalMatrices,
    /// The size of B A⁻¹ Bᵀ beside M.
    coupling: f64,
}

impl Survey<'_> {
    /// How well the functions of V in `rings` rings around a vertex control q on the first ring:
    /// the infimum over q of (sup b(v, q)² / ‖v‖² + c(q, q))^½ over its variation there. `None` if q cannot vary.
    fn constant_around(&self, vertex: usize, rings: usize) -> Result<Option<f64>> {
        let Self { patches, a, m, coupling } = self;
        let patch = patches.patch(patches.cells_around(vertex, rings));
        let ((bt, c), norms, size) = (patch.matrices(), patch.norms(), patch.q.len());
        let Some(s) = dense::schur_complement(a.dense_block(&patch.v, &patch.v), bt) else {
            refuse!(
                "V's norm vanishes on a function in a patch. The usual cause is a strain without a discrete Korn inequality"
            );
        };
        // From here on the basis functions have the norm one in L², and Q's norm has the size `unit` on them.
        let (s, gram) = (s + c, m.sum(&patch.cells, &patch.q));
        let Some(unit) = (0..size).map(|i| gram[(i, i)] / norms[i].powi(2)).reduce(f64::max) else {
            return Ok(None);
        };
        let (values, vectors) = dense::symmetric_eigen(
            Mat::from_fn(size, size, |i, j| s[(i, j)] / norms[i] / norms[j]).as_ref(),
        )?;
        let vectors = Mat::from_fn(size, size, |i, j| vectors[(i, j)] / norms[i]);
        let variation = patch.variation(m, &patches.cells_around(vertex, 1), &vectors).rest;
        let top = values[size - 1].max(1e-3 * coupling * unit);
        let zeros = values.iter().filter(|&&value| value <= ZERO_EIGENVALUE * top).count();
        // An eigenvector is as accurate as the gap to the next eigenvalue lets it be.
        if (0..zeros).any(|k| variation[(k, k)] > 1e-6 * unit) {
            return Ok(Some(0.0));
        }
        let others = &values[zeros..];
        let quotient = Mat::from_fn(others.len(), others.len(), |i, j| {
            variation[(zeros + i, zeros + j)] / (others[i] * others[j]).sqrt()
        });
        let largest = dense::symmetric_eigenvalues(quotient.as_ref())?
            .pop()
            .filter(|&largest| largest * top > ZERO_EIGENVALUE * unit);
        Ok(largest.map(|largest| patches.discretization.formulation.unit() / largest.sqrt()))
    }
}

/// One for each vertex.
pub fn patch_constants(discretization: &Discretization, resources: &Resources) -> Result<Vec<PatchConstant>> {
    let survey = resources.phase("assemble", || {
        let formulation = &discretization.formulation;
        let pencil = discretization.pencil(discretization.blocks(&formulation.v_norm, Extent::Free)?)?;
        let m = LocalMatrices::new(&discretization.q_side, &formulation.q_norm)?;
        Ok(Survey {
            patches: Patches::new(discretization)?,
            a: pencil.a.repeated(pencil.copies),
            m,
            coupling: pencil.scales().coupling,
        })
    })?;
    let has_mode = |vertex: usize, rings: usize| -> Result<bool> {
        Ok(!discretization.formulation.definition.any_kernel
            && survey.patches.has_spurious_mode(vertex, rings)?)
    };
    let around = |vertex: usize| {
        resources.cancel.check()?;
        let mut found =
            PatchConstant { constant: survey.constant_around(vertex, 1)?, rings: 1, spurious: false };
        if found.constant.is_none_or(|constant| constant == 0.0) {
            found.spurious = has_mode(vertex, 1)?;
        }
        if found.spurious {
            found.constant = Some(0.0);
        } else if found.constant == Some(0.0) {
            found = PatchConstant { constant: survey.constant_around(vertex, 2)?, rings: 2, spurious: false };
            found.spurious = found.constant == Some(0.0) && has_mode(vertex, 2)?;
        }
        Ok(found)
    };
    resources
        .phase("patches", || (0..discretization.mesh().points().len()).into_par_iter().map(around).collect())
}

/// A vertex with a bad patch.
pub struct WeakSpot {
    pub vertex: usize,
    pub found: PatchConstant,
    pub cells: Vec<usize>,
    /// With the cell that is at fault, where it is one cell.
    pub cause: Option<(Cause, Option<usize>)>,
}

/// The vertices with the least constants. Among zeros, those with the smallest spurious modes come first.
pub fn weak_spots(
    discretization: &Discretization,
    constants: &[PatchConstant],
    count: usize,
) -> Vec<WeakSpot> {
    let mesh = discretization.mesh();
    let mut valences = vec![0; constants.len()];
    (0..mesh.cell_count())
        .flat_map(|cell| mesh.cell(cell))
        .for_each(|&vertex| valences[vertex as usize] += 1);
    let key = |&vertex: &usize| {
        let PatchConstant { constant, rings, spurious } = constants[vertex];
        // Rounded, so that equal patches keep the order of their vertices.
        (constant.map(|constant| (1e9 * constant).round() as u64), !spurious, rings, valences[vertex], vertex)
    };
    let mut order: Vec<usize> =
        (0..constants.len()).filter(|&vertex| constants[vertex].constant.is_some()).collect();
    order.sort_by_cached_key(key);
    let spot =
        |&vertex: &usize| WeakSpot { vertex, found: constants[vertex], cells: Vec::new(), cause: None };
    let mut spots: Vec<WeakSpot> = order.iter().take(count).map(spot).collect();
    let places: std::collections::HashMap<u32, usize> =
        spots.iter().map(|spot| spot.vertex as u32).zip(0..).collect();
    for cell in 0..mesh.cell_count() {
        mesh.cell(cell)
            .iter()
            .filter_map(|vertex| places.get(vertex))
            .for_each(|&place| spots[place].cells.push(cell));
    }
    let quality = mesh.quality();
    let has_jumps = discretization.q.elements[0].continuity == Continuity::None;
    let on_boundary = mesh.boundary_vertex_flags();
    for spot in &mut spots {
        spot.cause = match cell_at_fault(mesh, &spot.cells, &on_boundary) {
            _ if has_jumps && quality.singular.contains(&spot.vertex) => Some((Cause::SingularVertex, None)),
            _ if has_jumps && quality.nearly_singular.contains(&spot.vertex) => {
                Some((Cause::NearlySingularVertex, None))
            }
            found => found.map(|(cause, cell)| (cause, Some(cell))),
        };
    }
    spots
}

fn cell_at_fault(mesh: &Mesh, cells: &[usize], on_boundary: &[bool]) -> Option<(Cause, usize)> {
    let sigma = |cell: usize| regularity(&mesh.map(cell));
    let thinnest = cells.iter().copied().max_by(|&a, &b| sigma(a).total_cmp(&sigma(b)))?;
    if sigma(thinnest) > THIN {
        return Some((Cause::ThinCell, thinnest));
    }
    let is_outer = |&cell: &usize| mesh.cell(cell).iter().all(|&vertex| on_boundary[vertex as usize]);
    cells.iter().copied().find(is_outer).map(|cell| (Cause::NoInnerVertex, cell))
}
