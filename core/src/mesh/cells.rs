//! The mesh: points, cells and named parts of the boundary.

use super::curved::{Bend, Bends};
use super::dissection::{PlacedCell, dissect};
use super::geometry::CellMap;
use super::topology::{Entities, NONE, Side};
use super::{Point, Shape};
use crate::linalg::Groups;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// The most cells that a mesh may have. It keeps every index within 32 bits.
pub const MAX_CELLS: usize = 50_000_000;

/// A conforming mesh of an interval, a plane domain or a solid. Clones share their data.
#[derive(Debug, Clone)]
pub struct Mesh(Arc<Cells>);

#[derive(Debug, Clone)]
struct Cells {
    points: Vec<Point>,
    cell_shapes: Vec<Shape>,
    distinct_shapes: Vec<Shape>,
    stride: usize,
    corners: Vec<u32>,
    /// Empty if all cells are straight.
    bends: Bends,
    parts: Vec<BoundaryPart>,
    /// Warnings that the library passes on with every result on this mesh.
    notes: Vec<String>,
    /// What its file calls each cell. Empty if it is not from a file.
    cell_numbers: Vec<i64>,
    entities: [OnceLock<Entities>; 3],
    dissection: OnceLock<Vec<PlacedCell>>,
}

/// Boundary facets that go by one name. Parts may overlap, and need not cover the boundary.
#[derive(Debug, Clone, PartialEq)]
pub struct BoundaryPart {
    /// The name, or the number where a file gives no name.
    pub name: String,
    /// The file's number for the part, which selects it too.
    pub number: Option<i64>,
    /// Indices into [`Mesh::facets`].
    pub facets: Vec<usize>,
}

impl Mesh {
    /// A mesh from cells that are known to be valid: at least one, all of one dimension, every point used.
    ///
    /// Orientation is settled here. A simplex keeps its vertices in ascending order, so neighbours see a
    /// shared edge or face alike, and about half of all maps have det J < 0. Other cells keep their order.
    pub fn from_valid_cells<C: AsRef<[u32]>>(
        points: Vec<Point>,
        cells: impl IntoIterator<Item = (Shape, C)>,
    ) -> Self {
        let (mut cell_shapes, mut corners, mut stride) = (Vec::new(), Vec::new(), 0);
        for (shape, vertices) in cells {
            let (start, vertices) = (corners.len(), vertices.as_ref());
            stride = if shape.dimension() == 2 { 4 } else { vertices.len() };
            corners.extend_from_slice(vertices);
            if shape.is_simplex() {
                corners[start..].sort_unstable();
            }
            corners.resize(start + stride, NONE);
            cell_shapes.push(shape);
        }
        let distinct_shapes = Shape::ALL.into_iter().filter(|shape| cell_shapes.contains(shape)).collect();
        Self(Arc::new(Cells {
            points,
            cell_shapes,
            distinct_shapes,
            stride,
            corners,
            bends: Vec::new(),
            parts: Vec::new(),
            notes: Vec::new(),
            cell_numbers: Vec::new(),
            entities: <_>::default(),
            dissection: OnceLock::new(),
        }))
    }

    /// 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.0.distinct_shapes[0].dimension()
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.0.cell_shapes.len()
    }

    /// The largest diameter of a cell.
    pub fn h(&self) -> f64 {
        (0..self.cell_count()).into_par_iter().map(|cell| self.map(cell).diameter()).reduce(|| 0.0, f64::max)
    }

    /// The domain's length, area or volume.
    pub fn measure(&self) -> f64 {
        (0..self.cell_count()).map(|cell| self.map(cell).measure()).sum()
    }

    /// Twice the measure over that of the boundary: the width of a strip, or the radius of a disk.
    pub fn width(&self) -> f64 {
        let rim: f64 = self.boundary().map(|(_, side)| self.map(side.cell).facet_measure(side.local)).sum();
        2.0 * self.measure() / rim
    }

    /// The domain's own unit of length: the side of a cube, the diameter of a ball, or twice a strip's width.
    pub fn own_length(&self) -> f64 {
        self.dimension() as f64 * self.width()
    }

    pub fn points(&self) -> &[Point] {
        &self.0.points
    }

    /// For moving vertices; the cells must stay valid.
    pub fn points_mut(&mut self) -> &mut [Point] {
        &mut Arc::make_mut(&mut self.0).points
    }

    /// The shapes that occur: one, or triangles and quadrilaterals.
    pub fn shapes(&self) -> &[Shape] {
        &self.0.distinct_shapes
    }

    #[inline]
    pub fn shape(&self, cell: usize) -> Shape {
        self.0.cell_shapes[cell]
    }

    /// The cell's vertices.
    #[inline]
    pub fn cell(&self, cell: usize) -> &[u32] {
        &self.0.corners[cell * self.0.stride..][..self.shape(cell).corners().len()]
    }

    #[inline]
    pub fn map(&self, cell: usize) -> CellMap {
        let mut map = self.straight_map(cell);
        map.bend = self.bend(cell).cloned();
        map
    }

    pub fn is_curved(&self) -> bool {
        !self.0.bends.is_empty()
    }

    /// The degree of the curved cells' maps, or 1 without any.
    pub fn geometry_degree(&self) -> usize {
        self.0.bends.iter().flatten().next().map_or(1, |bend| bend.degree)
    }

    #[inline]
    pub(super) fn bend(&self, cell: usize) -> Option<&Arc<Bend>> {
        self.0.bends.get(cell)?.as_ref()
    }

    pub(super) fn set_bends(&mut self, bends: Bends) {
        Arc::make_mut(&mut self.0).bends = if bends.iter().any(Option::is_some) { bends } else { Vec::new() };
    }

    #[inline]
    pub(super) fn straight_map(&self, cell: usize) -> CellMap {
        CellMap::new(self.shape(cell), self.cell(cell).iter().map(|&vertex| self.0.points[vertex as usize]))
    }

    /// The entities of a dimension below the mesh's own, numbered on first use.
    /// As entities, vertices have other numbers than in [`Mesh::points`].
    pub fn entities(&self, dimension: usize) -> &Entities {
        let cells = (0..self.cell_count()).map(|cell| (self.shape(cell), self.cell(cell)));
        self.0.entities[dimension]
            .get_or_init(|| Entities::new(dimension, self.shapes(), self.points().len(), cells))
    }

    pub fn facets(&self) -> &Entities {
        self.entities(self.dimension() - 1)
    }

    /// The cells in the order of a nested dissection, found on first use.
    pub fn dissection(&self) -> &[PlacedCell] {
        self.0.dissection.get().unwrap_or_else(|| {
            // It runs in parallel, and a thread that waits inside the cell might be handed work that asks again.
            // In 2D the factorizations are too cheap to repay the smoothing.
            let facets = (self.dimension() == 3).then(|| self.facets());
            let cells = dissect(self.cell_count(), self.points()[0], |cell| self.map(cell), facets);
            self.0.dissection.get_or_init(|| cells)
        })
    }

    /// The vertices of a facet, in the order of the cell that sees it.
    pub fn facet_vertices(&self, side: Side) -> impl Iterator<Item = u32> + Clone + '_ {
        let vertices = self.cell(side.cell);
        self.shape(side.cell).facets()[side.local].iter().map(move |&corner| vertices[corner])
    }

    pub fn facet_points(&self, side: Side) -> Vec<Point> {
        self.facet_vertices(side).map(|vertex| self.0.points[vertex as usize]).collect()
    }

    /// Each boundary facet, and the cell that it belongs to.
    pub fn boundary(&self) -> impl Iterator<Item = (usize, Side)> + '_ {
        let facets = self.facets();
        (0..facets.count())
            .filter(|&facet| facets.is_unshared(facet))
            .map(|facet| (facet, facets.sides(facet).0))
    }

    pub fn with_notes(mut self, notes: Vec<String>) -> Self {
        Arc::make_mut(&mut self.0).notes = notes;
        self
    }

    pub(super) fn set_cell_numbers(&mut self, numbers: Vec<i64>) {
        Arc::make_mut(&mut self.0).cell_numbers = numbers;
    }

    /// What the mesh's file calls a cell, or the cell that it is a part of. `None` without a file.
    pub fn cell_number(&self, cell: usize) -> Option<i64> {
        self.0.cell_numbers.get(cell).copied()
    }

    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The cells that share a facet with one.
    pub fn neighbours(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.shape(cell).facets().len()).filter_map(move |local| {
            let (first, second) = self.facets().sides(self.facets().of(cell, local));
            Some(first.cell + second?.cell - cell)
        })
    }

    pub fn parts(&self) -> &[BoundaryPart] {
        &self.0.parts
    }

    /// Adds a part of the boundary, unless it is empty.
    pub fn add_part(&mut self, part: BoundaryPart) {
        if !part.facets.is_empty() {
            Arc::make_mut(&mut self.0).parts.push(part);
        }
    }

    /// The cells, joined wherever they share a facet.
    pub fn pieces(&self) -> Groups {
        let mut groups = Groups::new(self.cell_count());
        for facet in 0..self.facets().count() {
            if let (first, Some(second)) = self.facets().sides(facet) {
                groups.join(first.cell, second.cell);
            }
        }
        groups
    }
}
