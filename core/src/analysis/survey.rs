//! The constant of every vertex's patch, and why the worst ones are bad. It needs no global factorization.

use crate::Result;
use crate::element::Continuity;
use crate::mesh::{Mesh, regularity};
use crate::names::choices;
use crate::problem::Discretization;
use crate::proof::Patches;
use crate::runtime::Resources;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// A cell is thin if its h/ρ is above this, which is five times that of a right isosceles triangle.
const THIN: f64 = 12.0;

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

/// One for each vertex.
pub fn patch_constants(discretization: &Discretization, resources: &Resources) -> Result<Vec<PatchConstant>> {
    let patches = resources.phase("assemble", || Patches::new(discretization))?;
    let around = |vertex: usize| {
        resources.cancel.check()?;
        let mut found =
            PatchConstant { constant: patches.constant_around(vertex, 1)?, rings: 1, spurious: false };
        if found.constant.is_none_or(|constant| constant == 0.0) {
            found.spurious = patches.has_spurious_mode(vertex, 1)?;
        }
        if found.spurious {
            found.constant = Some(0.0);
        } else if found.constant == Some(0.0) {
            found =
                PatchConstant { constant: patches.constant_around(vertex, 2)?, rings: 2, spurious: false };
            found.spurious = found.constant == Some(0.0) && patches.has_spurious_mode(vertex, 2)?;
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
