//! Refuses the meshes that would give a wrong β, and names the cell at fault.
//!
//! Cells that are sound one by one, and lie on opposite sides of the facets they share, can still go
//! wrong only at a facet without a neighbour. So the searches by position look at those facets alone.

mod cells;
mod contact;
mod labels;
mod overlap;
mod rounding;
mod tree;

use super::topology::Side;
use super::{Mesh, Point};
use crate::Result;
use crate::error::refuse;
use cells::Form;
pub(super) use cells::{MAX_LENGTH, check_valence};
pub(super) use labels::{Frame, Labels};
pub(super) use rounding::Rounding;
use tree::{Bounds, Tree};

/// What is known of a mesh that has passed the checks which do not depend on merging vertices.
pub(super) struct Survey<'a> {
    mesh: &'a Mesh,
    labels: Labels<'a>,
    rounding: Rounding,
    forms: Vec<Form>,
    /// The facets without a neighbour, and a search tree over them.
    boundary: Vec<Side>,
    tree: Tree,
    /// Pairs of distinct vertices at one point; each such vertex comes first in one pair.
    twins: Vec<[u32; 2]>,
}

pub(super) enum Findings {
    /// The warnings.
    Valid(Vec<String>),
    /// Vertices that are to be merged before the mesh is surveyed again.
    Twins(Vec<[u32; 2]>),
}

impl<'a> Survey<'a> {
    /// The mesh must have passed [`check_valence`].
    pub fn new(labels: Labels<'a>, rounding: Rounding) -> Result<Self> {
        let mesh = labels.mesh;
        // Numbering the facets takes one thread only.
        let forms = rayon::join(|| mesh.facets(), || cells::forms(&labels, rounding)).1?;
        cells::check_neighbours(&labels, &forms)?;
        let boundary: Vec<Side> = mesh.boundary().map(|(_, side)| side).collect();
        let tree = Tree::new(boundary.iter().map(|&side| Bounds::around(corners(mesh, side))).collect());
        let mut survey = Self { mesh, labels, rounding, forms, boundary, tree, twins: Vec::new() };
        survey.check_for_heaps()?;
        survey.twins = survey.check_vertices()?;
        Ok(survey)
    }

    /// Runs the remaining checks, unless there are vertices to `merge` first.
    pub fn findings(self, merge: bool) -> Result<Findings> {
        // The pieces of curved cells have further vertices, which coincide only between the file's own twins.
        let is_own =
            |pair: &[u32; 2]| pair.iter().all(|&vertex| (vertex as usize) < self.labels.node_tags.len());
        let twins: Vec<[u32; 2]> = self.twins.iter().copied().filter(is_own).collect();
        if twins.is_empty() && !self.twins.is_empty() {
            refuse!("curved cells touch between their corners");
        }
        if merge && !twins.is_empty() {
            return Ok(Findings::Twins(twins));
        }
        let mut is_twin = vec![false; self.mesh.points().len()];
        self.twins.iter().flatten().for_each(|&vertex| is_twin[vertex as usize] = true);
        let at_slit = |cell: usize| self.mesh.cell(cell).iter().any(|&vertex| is_twin[vertex as usize]);
        self.check_overlap(&at_slit)?;
        if self.mesh.dimension() == 3 {
            self.check_faces(&at_slit)?;
        }
        let mut notes = Vec::new();
        if let Some(&[vertex, twin]) = twins.first() {
            notes.push(format!(
                "{} vertices coincide with others, such as {} with node {}. The cells are not joined there, \
                 as along a slit. If they should be, pass --merge.",
                twins.len(),
                self.labels.node(vertex),
                self.labels.node_tags[twin as usize]
            ));
        }
        let (_, pieces) = self.mesh.pieces().numbered();
        if pieces > 1 {
            notes.push(format!("the mesh falls into {pieces} pieces that share no facet"));
        }
        Ok(Findings::Valid(notes))
    }
}

fn corners(mesh: &Mesh, side: Side) -> impl Iterator<Item = Point> + Clone + '_ {
    mesh.facet_vertices(side).map(|vertex| mesh.points()[vertex as usize])
}
