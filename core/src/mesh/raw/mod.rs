//! The one path from the nodes and cells of a file to a valid mesh.
//!
//! A reader fills a [`RawMesh`] with the file's own numbers. [`RawMesh::build`] looks the `nodes` up and makes a `draft`,
//! which is flattened to the cells' dimension, validated and merged on request. `curves` bends it if the
//! geometry is to be kept; where the corners alone are no valid mesh, `pieces` stand in for them. Then `parts` names the boundary.

mod curves;
mod draft;
mod flatten;
mod nodes;
mod parts;
mod pieces;
#[cfg(test)]
mod tests;

use super::{Layout, MAX_CELLS, Mesh, Point, Shape};
use crate::Result;
use crate::error::refuse;
use curves::Curves;
use draft::{Cell, Draft, Geometry};
pub use nodes::MAX_NODES;
use nodes::NodeIndex;
pub use parts::RawPart;
use std::collections::BTreeMap;

/// What a file calls a cell or an element.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CellKind {
    Point,
    Cell(Shape),
    /// A shape without finite elements here: its dimension, and its name after "is".
    Other(usize, &'static str),
}

impl CellKind {
    pub const INTERVAL: Self = Self::Cell(Shape::Interval);
    pub const TRIANGLE: Self = Self::Cell(Shape::Triangle);
    pub const QUADRILATERAL: Self = Self::Cell(Shape::Quadrilateral);
    pub const TETRAHEDRON: Self = Self::Cell(Shape::Tetrahedron);
    pub const HEXAHEDRON: Self = Self::Cell(Shape::Hexahedron);
    pub const POLYGON: Self = Self::Other(2, "a polygon");
    pub const PRISM: Self = Self::Other(3, "a prism");
    pub const PYRAMID: Self = Self::Other(3, "a pyramid");
    pub const POLYHEDRON: Self = Self::Other(3, "a polyhedron");

    /// The kind of dimension 2 or less that has so many corners.
    pub fn of_facet(corners: usize) -> Self {
        match corners {
            0 | 1 => Self::Point,
            2 => Self::INTERVAL,
            3 => Self::TRIANGLE,
            4 => Self::QUADRILATERAL,
            _ => Self::POLYGON,
        }
    }

    /// The simplex of a dimension up to 3.
    pub fn simplex(dimension: usize) -> Self {
        if dimension == 3 { Self::TETRAHEDRON } else { Self::of_facet(dimension + 1) }
    }

    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Cell(shape) => shape.dimension(),
            Self::Other(dimension, _) => dimension,
        }
    }

    /// How many of a cell's first nodes are used.
    pub fn corner_count(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Cell(shape) => shape.corners().len(),
            Self::Other(..) => 0,
        }
    }
}

/// Nodes, cells and boundary parts under the file's own numbers ("tags"), added in any order.
#[derive(Debug, Default)]
pub struct RawMesh {
    points: Vec<Point>,
    node_tags: Vec<i64>,
    /// The cells of the highest dimension so far.
    domain: Domain,
    /// By dimension and number. Only those of one dimension below the domain's become boundary parts.
    numbered_parts: BTreeMap<(usize, i64), RawPart>,
    other_parts: Vec<RawPart>,
    notes: Vec<String>,
    keeps_curves: bool,
}

#[derive(Debug, Default)]
struct Domain {
    dimension: usize,
    cells: Vec<(Shape, i64)>,
    corner_tags: Vec<i64>,
    higher_order: bool,
    /// The file has curves that no reader keeps. This says so, with the cure.
    unread_curves: Option<&'static str>,
    curves: Curves,
    unsupported: Option<(i64, &'static str)>,
}

impl RawMesh {
    /// If it `keeps_curves`, higher-order cells keep their geometry or are refused.
    pub fn new(keeps_curves: bool) -> Self {
        Self { keeps_curves, ..Self::default() }
    }

    pub fn keeps_curves(&self) -> bool {
        self.keeps_curves
    }

    pub fn add_node(&mut self, tag: i64, point: Point) {
        self.node_tags.push(tag);
        self.points.push(point);
    }

    /// Adds a cell of any dimension, corners first. Should it turn out to be a facet, it belongs to
    /// the boundary parts with the given numbers.
    pub fn add_cell(&mut self, kind: CellKind, tag: i64, nodes: &[i64], parts: &[i64]) -> Result<()> {
        self.add_typed_cell(kind, tag, nodes, parts, 0, |_| None)
    }

    /// The same for a format that knows where the further nodes lie: see [`Self::set_nodes`].
    pub fn add_typed_cell<L: IntoIterator<Item = Layout>>(
        &mut self,
        kind: CellKind,
        tag: i64,
        nodes: &[i64],
        parts: &[i64],
        type_number: i64,
        layouts: impl FnOnce(Shape) -> L,
    ) -> Result<()> {
        let Some(corners) = nodes.get(..kind.corner_count()) else {
            refuse!("cell {tag} has {} nodes, but its type needs {}", nodes.len(), kind.corner_count());
        };
        let dimension = kind.dimension();
        // A polygon has no corners here. It matches no facet, and so is warned of.
        if dimension < 3 {
            parts.iter().for_each(|&number| self.part(dimension, number).add_facet(corners));
        }
        if dimension > self.domain.dimension {
            self.domain = Domain { dimension, ..Domain::default() };
        }
        let domain = &mut self.domain;
        match kind {
            _ if dimension < domain.dimension => {}
            CellKind::Point => {}
            CellKind::Other(_, name) => domain.unsupported = domain.unsupported.or(Some((tag, name))),
            CellKind::Cell(shape) => {
                if domain.cells.len() == MAX_CELLS {
                    refuse!("there are more cells than the limit of {MAX_CELLS}");
                }
                domain.cells.push((shape, tag));
                domain.corner_tags.extend_from_slice(corners);
                if nodes.len() > corners.len() {
                    let place = domain.cells.len() - 1;
                    self.set_nodes(place, type_number, nodes, layouts);
                }
            }
        }
        Ok(())
    }

    /// Gives all nodes of the cell at a place in [`Self::cells`]. `layouts` is asked once for each shape, type
    /// number and count of nodes. It gives none if their order is unknown, and several if writers disagree.
    pub fn set_nodes<L: IntoIterator<Item = Layout>>(
        &mut self,
        place: usize,
        type_number: i64,
        nodes: &[i64],
        layouts: impl FnOnce(Shape) -> L,
    ) {
        self.domain.higher_order = true;
        if self.keeps_curves {
            let (key, curves) =
                ((self.domain.cells[place].0, type_number, nodes.len()), &mut self.domain.curves);
            curves.layouts.entry(key).or_insert_with(|| layouts(key.0).into_iter().collect());
            curves.cells.insert(place, (key, nodes.to_vec()));
        }
    }

    /// Replaces the layout of the cells so far that have the type number 0, this shape and so many nodes.
    pub fn set_layout(&mut self, shape: Shape, layout: Layout) {
        if let Some(layouts) = self.domain.curves.layouts.get_mut(&(shape, 0, layout.nodes.len())) {
            *layouts = vec![layout];
        }
    }

    /// Says that the further nodes of the cells so far are Bézier's control points.
    pub fn take_nodes_for_control_points(&mut self) {
        for (key, layouts) in &mut self.domain.curves.layouts {
            *layouts = layouts.iter().filter_map(|layout| layout.as_bezier(key.0)).collect();
        }
    }

    /// The tag and position of each node so far.
    pub fn nodes(&self) -> impl Iterator<Item = (i64, Point)> {
        self.node_tags.iter().copied().zip(self.points.iter().copied())
    }

    /// The numbered groups of cells that have this dimension.
    pub fn parts(&self, dimension: usize) -> impl Iterator<Item = (i64, &RawPart)> {
        self.numbered_parts.iter().filter(move |(key, _)| key.0 == dimension).map(|(key, part)| (key.1, part))
    }

    /// The group of cells that has this dimension and number.
    pub fn part(&mut self, dimension: usize, number: i64) -> &mut RawPart {
        self.numbered_parts.entry((dimension, number)).or_insert_with(|| RawPart::numbered(number))
    }

    /// Adds a group that has no dimension of its own.
    pub fn add_part(&mut self, part: RawPart) {
        self.other_parts.push(part);
    }

    /// The highest dimension of a cell so far.
    pub fn dimension(&self) -> usize {
        self.domain.dimension
    }

    /// The shape, tag and corners of each cell of that dimension.
    pub fn cells(&self) -> impl Iterator<Item = (Shape, i64, &[i64])> {
        let mut rest = self.domain.corner_tags.as_slice();
        let cells = self.domain.cells.iter();
        cells.filter_map(move |&(shape, tag)| Some((shape, tag, rest.split_off(..shape.corners().len())?)))
    }

    /// Records that the cells so far are curved, for formats that store the curvature apart from them.
    pub fn set_higher_order(&mut self) {
        self.domain.higher_order = true;
    }

    /// The same for curvature that cannot be kept.
    pub fn set_unread_curves(&mut self, cure: &'static str) {
        self.domain.unread_curves = Some(cure);
    }

    /// Adds a warning for the user, once.
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The valid mesh and the warnings about it. `merge` joins vertices that coincide.
    ///
    /// Cells and the nodes that they use keep their order.
    pub fn build(self, merge: bool) -> Result<(Mesh, Vec<String>)> {
        let Self { points, node_tags, mut domain, numbered_parts, other_parts, mut notes, keeps_curves } =
            self;
        domain.check_shapes()?;
        let curves = std::mem::take(&mut domain.curves);
        match (domain.unread_curves, domain.higher_order, keeps_curves) {
            (Some(cure), false, true) => refuse!("--curved cannot keep these cells. {cure}, or drop --curved."),
            (Some(cure), false, false) => {
                notes.push(format!("higher-order cells are read by their corners. {cure}, and pass --curved"))
            }
            (Some(_), true, true) => {
                notes.push("the cells are bent by their nodes; the file's other curves are not read".into())
            }
            (_, true, false) => notes.push(
                "higher-order cells are read by their corners: curved sides become straight. --curved keeps them".into(),
            ),
            _ => {}
        }
        let all_points = if curves.cells.is_empty() { Vec::new() } else { points.clone() };
        let index = NodeIndex::new(&node_tags, &points)?;
        let facet_dimension = domain.dimension - 1;
        let mut draft = Draft::new(points, node_tags, domain.resolve(&index)?)?;
        let geometry = Geometry { curves: &curves, index: &index, points: &all_points };
        let mut mesh = draft.finish(merge, &geometry, &mut notes)?;
        let numbered = numbered_parts.into_iter().filter(|(key, _)| key.0 == facet_dimension);
        let parts = numbered.map(|(_, part)| part).chain(other_parts).collect();
        parts::attach(&mut mesh, parts, |tag| draft.vertex(index.find(tag)?), &mut notes);
        Ok((mesh, notes))
    }
}

impl Domain {
    fn check_shapes(&self) -> Result<()> {
        if let Some((tag, name)) = self.unsupported {
            let cure = if self.dimension == 3 {
                "tetrahedra only or hexahedra only"
            } else {
                "triangles and quadrilaterals"
            };
            refuse!("cell {tag} is {name}, which no element fits. Mesh the domain with {cure}.");
        }
        let Some(&(first, first_tag)) = self.cells.first() else {
            refuse!("there are no cells. Mesh the geometry before you save it.");
        };
        if self.dimension == 3
            && let Some((other, tag)) = self.cells.iter().find(|(shape, _)| *shape != first)
        {
            refuse!(
                "{} (cell {first_tag}) are mixed with {} (cell {tag}), whose faces cannot match. \
                 Mesh the domain with one of the two.",
                first.plural(),
                other.plural()
            );
        }
        Ok(())
    }

    /// The cells with the places of their nodes for the tags.
    fn resolve(self, index: &NodeIndex) -> Result<Vec<Cell>> {
        let mut corner_tags = self.corner_tags.iter();
        let mut cells = Vec::with_capacity(self.cells.len());
        for (shape, tag) in self.cells {
            let mut cell = Cell::new(shape, tag, cells.len());
            for (corner, &node) in cell.corners_mut().iter_mut().zip(&mut corner_tags) {
                let Some(place) = index.find(node) else {
                    refuse!("cell {tag} uses node {node}, which is missing from the list of nodes");
                };
                *corner = place;
            }
            cells.push(cell);
        }
        Ok(cells)
    }
}
