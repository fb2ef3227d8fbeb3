//! A finite element space on a mesh: its unknowns, and which of them are free.

use super::{Condition, Conditions};
use crate::Result;
use crate::element::orientation::{Orientation, view};
use crate::element::{Basis, Direction, Element, Entity, Field, Presence, SpaceKind};
use crate::error::refuse;
use crate::linalg::Place;
use crate::mesh::Mesh;
use crate::mesh::topology::NONE;
use std::sync::Arc;

/// The most unknowns in one space. It keeps the indices of V and Q together within 32 bits.
const MAX_UNKNOWNS: usize = 1 << 30;
/// Marks a constrained unknown while the free ones are still being counted.
const CONSTRAINED: u32 = 1 << 31;
/// Marks a function that will be constrained, before it has a number.
const TO_CONSTRAIN: u32 = NONE - 1;

/// Whether a space holds scalars or vectors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rank {
    Scalar,
    Vector,
}

/// The free unknowns come first, then the constrained ones. The copies of a scalar function for
/// the components of a vector are consecutive.
#[derive(Debug, Clone)]
pub struct Space {
    pub mesh: Mesh,
    /// 1 for scalars, the mesh's dimension for vectors.
    pub components: usize,
    /// One for each of the mesh's shapes.
    pub elements: Vec<Arc<Element>>,
    stride: usize,
    /// The first unknown of each basis function of each cell, or `NONE` where the function is absent.
    first_dofs: Vec<u32>,
    /// Whether the shared function is the negative of the cell's own, in the same places. Empty if none is.
    negated: Vec<bool>,
    free: usize,
    total: usize,
}

impl Space {
    pub fn new(mesh: &Mesh, kind: &SpaceKind, rank: Rank, conditions: &Conditions) -> Result<Arc<Self>> {
        let elements = kind.elements(mesh.shapes())?;
        if rank == Rank::Scalar && !elements[0].is_scalar() {
            refuse!(
                "`{}` holds vector fields, but a scalar space is needed here. A pair is written V-Q",
                kind.name
            );
        }
        let components = if rank == Rank::Vector { mesh.dimension() } else { 1 };
        let stride = elements.iter().map(|element| element.basis.len()).max().unwrap_or(0);
        if stride * components * mesh.cell_count() > MAX_UNKNOWNS {
            refuse!(
                "`{}` on {} cells is past the limit of 2³⁰ cell unknowns. Take a coarser mesh",
                kind.name,
                mesh.cell_count()
            );
        }
        let first_dofs = vec![NONE; stride * mesh.cell_count()];
        let mut space = Self {
            mesh: mesh.clone(),
            components,
            elements,
            stride,
            first_dofs,
            negated: Vec::new(),
            free: 0,
            total: 0,
        };
        space.number(conditions);
        Ok(Arc::new(space))
    }

    /// The number of unknowns after boundary conditions. Slip conditions on scalar copies come later.
    pub fn free(&self) -> usize {
        self.free
    }

    /// The number of unknowns, the constrained ones included.
    pub fn total(&self) -> usize {
        self.total
    }

    #[inline]
    pub fn shape_index(&self, cell: usize) -> usize {
        usize::from(self.mesh.shape(cell) != self.elements[0].shape)
    }

    #[inline]
    pub fn element(&self, cell: usize) -> &Element {
        &self.elements[self.shape_index(cell)]
    }

    /// How many unknowns a basis function stands for.
    #[inline]
    pub fn copies(&self, basis: &Basis) -> usize {
        if matches!(basis.field, Field::Scalar(_)) { self.components } else { 1 }
    }

    /// The first unknown of each of the cell's basis functions; `NONE` for an absent one.
    #[inline]
    pub fn first_dofs(&self, cell: usize) -> &[u32] {
        &self.first_dofs[cell * self.stride..][..self.element(cell).basis.len()]
    }

    /// ±1: the space's function is this times the element's, on a cell.
    #[inline]
    pub fn sign(&self, cell: usize, function: usize) -> f64 {
        if self.negated.get(cell * self.stride + function) == Some(&true) { -1.0 } else { 1.0 }
    }

    /// The unknown of each of the cell's functions, copies included; `NONE` for an absent one.
    #[inline]
    pub fn dofs(&self, cell: usize) -> impl Iterator<Item = u32> + '_ {
        let copies = |(basis, &first): (&Basis, &u32)| {
            (0..self.copies(basis) as u32).map(move |k| first.saturating_add(k))
        };
        self.element(cell).basis.iter().zip(self.first_dofs(cell)).flat_map(copies)
    }

    /// Calls `visit(cell, basis function's index, unknown)` for every unknown of every cell.
    pub fn for_each_dof(&self, mut visit: impl FnMut(usize, usize, usize)) {
        for cell in 0..self.mesh.cell_count() {
            for (index, (basis, &first)) in
                self.element(cell).basis.iter().zip(self.first_dofs(cell)).enumerate()
            {
                if first != NONE {
                    (0..self.copies(basis)).for_each(|k| visit(cell, index, first as usize + k));
                }
            }
        }
    }

    /// Whether each unknown belongs to the enrichment V₂.
    pub fn enrichment_flags(&self) -> Vec<bool> {
        let mut flags = vec![false; self.total];
        self.for_each_dof(|cell, index, dof| flags[dof] = self.element(cell).basis[index].enrichment);
        flags
    }

    /// The coefficients of the constant one in a scalar space, constrained unknowns included.
    pub fn constant(&self) -> Vec<f64> {
        let local: Vec<_> = self.elements.iter().map(|element| element.constant()).collect();
        let mut coefficients = vec![0.0; self.total];
        self.for_each_dof(|cell, index, dof| coefficients[dof] = local[self.shape_index(cell)][index]);
        coefficients
    }

    /// Each cell's connected piece, and their number. Cells hang together by facets and by shared unknowns.
    pub fn pieces(&self) -> (Vec<u32>, usize) {
        let (mut groups, mut owner) = (self.mesh.pieces(), vec![NONE; self.total]);
        self.for_each_dof(|cell, _, dof| match owner[dof] {
            NONE => owner[dof] = cell as u32,
            other => groups.join(cell, other as usize),
        });
        groups.numbered()
    }

    /// Where each free unknown sits in the mesh's nested dissection.
    pub fn places(&self) -> Vec<Place> {
        let mut places = vec![Place::NOWHERE; self.free];
        for placed in self.mesh.dissection() {
            self.dofs(placed.cell as usize).for_each(|dof| {
                if let Some(place) = places.get_mut(dof as usize) {
                    *place = place.join(placed.place);
                }
            });
        }
        places
    }

    /// Numbers the unknowns as the dissection's cells first meet them.
    fn number(&mut self, conditions: &Conditions) {
        let mesh = &self.mesh.clone();
        let mut shared = SharedFunctions::new(mesh, &self.elements);
        let (mut dirichlet_facets, mut dirichlet_only) = (vec![0u8; mesh.cell_count()], Vec::new());
        for (facet, side) in mesh.boundary() {
            let condition = conditions.on(facet);
            dirichlet_facets[side.cell] += u8::from(condition == Condition::Dirichlet);
            let (shape, element) = (self.shape_index(side.cell), self.element(side.cell));
            for (index, basis) in element.basis.iter().enumerate() {
                if !basis.entity.lies_on(element.shape, side.local) {
                    continue;
                }
                let is_normal =
                    matches!(basis.field, Field::Piola(_) | Field::Directed(_, Direction::Normal));
                match (basis.presence, condition) {
                    (Presence::DirichletEdges, Condition::Dirichlet) => {
                        dirichlet_only.push(side.cell * self.stride + index)
                    }
                    (Presence::Everywhere, Condition::Dirichlet) => {
                        *shared.slot(side.cell, shape, index) = TO_CONSTRAIN
                    }
                    (Presence::Everywhere, Condition::Slip) if is_normal => {
                        *shared.slot(side.cell, shape, index) = TO_CONSTRAIN
                    }
                    _ => {}
                }
            }
        }
        dirichlet_only.sort_unstable();
        let without_last = self.redundant_cells(&dirichlet_facets);
        let (mut free, mut constrained) = (0, 0);
        for cell in mesh.dissection().iter().map(|placed| placed.cell as usize) {
            let shape = self.shape_index(cell);
            let functions = &self.elements[shape].basis;
            let dropped = usize::from(without_last.binary_search(&cell).is_ok());
            for (index, basis) in functions[..functions.len() - dropped].iter().enumerate() {
                let position = cell * self.stride + index;
                let present = match basis.presence {
                    Presence::Everywhere => true,
                    Presence::DirichletEdges => dirichlet_only.binary_search(&position).is_ok(),
                    Presence::CornerCells => dirichlet_facets[cell] >= 2,
                };
                if shared.orientation(cell, shape, index).is_negated {
                    self.negated.resize(self.first_dofs.len(), false);
                    self.negated[position] = true;
                }
                if present {
                    let (copies, mut own) = (self.copies(basis) as u32, NONE);
                    let slot = if basis.entity.dimension < mesh.dimension() {
                        shared.slot(cell, shape, index)
                    } else {
                        &mut own
                    };
                    match *slot {
                        NONE => (*slot, free) = (free, free + copies),
                        TO_CONSTRAIN => {
                            (*slot, constrained) = (CONSTRAINED | constrained, constrained + copies)
                        }
                        _ => {}
                    }
                    self.first_dofs[position] = *slot;
                }
            }
        }
        for first in self.first_dofs.iter_mut().filter(|first| (CONSTRAINED..NONE).contains(*first)) {
            *first = free + (*first - CONSTRAINED);
        }
        (self.free, self.total) = (free as usize, (free + constrained) as usize);
    }

    /// For a redundant element, one cell of each piece without a Dirichlet facet, ascending. Its last function goes.
    fn redundant_cells(&self, dirichlet_facets: &[u8]) -> Vec<usize> {
        if !self.elements[0].redundant {
            return Vec::new();
        }
        let (mut groups, vertices) = (self.mesh.pieces(), self.mesh.entities(0));
        for cell in 0..self.mesh.cell_count() {
            (0..self.mesh.cell(cell).len())
                .for_each(|k| groups.join(cell, vertices.sides(vertices.of(cell, k)).0.cell));
        }
        let (pieces, count) = groups.numbered();
        let mut settled = vec![false; count];
        (0..pieces.len())
            .filter(|&cell| dirichlet_facets[cell] > 0)
            .for_each(|cell| settled[pieces[cell] as usize] = true);
        (0..pieces.len())
            .filter(|&cell| !std::mem::replace(&mut settled[pieces[cell] as usize], true))
            .collect()
    }
}

/// One slot for each function on each vertex, edge and face of the mesh.
struct SharedFunctions<'m> {
    mesh: &'m Mesh,
    /// For each shape and basis function: its entity, and its orientation under each view of that.
    addresses: Vec<Vec<(Entity, Vec<Orientation>)>>,
    per_entity: [usize; 4],
    slots: Vec<Vec<u32>>,
}

impl<'m> SharedFunctions<'m> {
    fn new(mesh: &'m Mesh, elements: &[Arc<Element>]) -> Self {
        let mut per_entity = [0; 4];
        let of_element = |element: &Arc<Element>| {
            element.basis.iter().map(|basis| basis.entity).zip(element.orientations()).collect()
        };
        let addresses: Vec<Vec<(Entity, Vec<Orientation>)>> = elements.iter().map(of_element).collect();
        for (entity, orientations) in addresses.iter().flatten() {
            per_entity[entity.dimension] = per_entity[entity.dimension].max(orientations[0].rank + 1);
        }
        let slots = |d: usize| {
            if per_entity[d] == 0 { Vec::new() } else { vec![NONE; per_entity[d] * mesh.entities(d).count()] }
        };
        Self { mesh, addresses, per_entity, slots: (0..mesh.dimension()).map(slots).collect() }
    }

    #[inline]
    fn orientation(&self, cell: usize, shape: usize, function: usize) -> Orientation {
        let ((entity, orientations), shape) = (&self.addresses[shape][function], self.mesh.shape(cell));
        orientations[if shape.is_simplex() || orientations.len() == 1 {
            0
        } else {
            view(shape, *entity, self.mesh.cell(cell))
        }]
    }

    #[inline]
    fn slot(&mut self, cell: usize, shape: usize, function: usize) -> &mut u32 {
        let Entity { dimension, index } = self.addresses[shape][function].0;
        let rank = self.orientation(cell, shape, function).rank;
        &mut self.slots[dimension]
            [self.mesh.entities(dimension).of(cell, index) * self.per_entity[dimension] + rank]
    }
}
