//! The arrays that both VTK formats hold, and VTK's cell types.

use crate::Result;
use crate::error::refuse;
use crate::io::node_order::{VTK, VTK_8};
use crate::io::scalar::whole;
use crate::mesh::curved::MAX_GEOMETRY_DEGREE;
use crate::mesh::{CellKind, Layout, Point, RawMesh, Shape};

pub(super) const POLY_VERTEX: u8 = 2;
pub(super) const POLY_LINE: u8 = 4;
pub(super) const TRIANGLE_STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;
const PIXEL: u8 = 8;
const VOXEL: u8 = 11;
const LAGRANGE: std::ops::RangeInclusive<u8> = 68..=72;

/// For each kind its type numbers; the linear type comes first.
const TYPES: [(CellKind, &[u8]); 10] = [
    (CellKind::TRIANGLE, &[5, 22, 34, 69, 76]),
    (CellKind::TETRAHEDRON, &[10, 24, 71, 78]),
    (CellKind::QUADRILATERAL, &[9, 23, 28, 30, 70, 77]),
    (CellKind::HEXAHEDRON, &[12, 25, 29, 33, 72, 79]),
    (CellKind::INTERVAL, &[3, 21, 35, 68, 75]),
    (CellKind::Point, &[1]),
    (CellKind::POLYGON, &[36]),
    (CellKind::PRISM, &[13, 15, 16, 26, 31, 32, 73, 80]),
    (CellKind::PYRAMID, &[14, 27, 37, 74, 81]),
    (CellKind::POLYHEDRON, &[41, 42]),
];

/// The cell array that holds the numbers of the boundary parts in the files of meshio, and in ours.
pub(super) const PHYSICAL: &str = "gmsh:physical";

/// The cell array with the orders of each Lagrange cell along its three axes.
pub(super) const DEGREES: &str = "HigherOrderDegrees";

/// The linear type, the quadratic one, which more programs read, or else Lagrange's.
pub(super) fn written_type(kind: CellKind, nodes: usize) -> u8 {
    let Some((_, numbers)) = TYPES.iter().find(|known| known.0 == kind) else { return 0 };
    match (kind, nodes) {
        _ if nodes == kind.corner_count() => numbers[0],
        (CellKind::INTERVAL, 3) | (CellKind::TRIANGLE, 6) | (CellKind::TETRAHEDRON, 10) => numbers[1],
        (CellKind::QUADRILATERAL, 9) => numbers[2],
        _ => numbers.iter().copied().find(|number| LAGRANGE.contains(number)).unwrap_or(0),
    }
}

/// Where the nodes of a higher-order cell may lie.
fn layouts(number: u8, shape: Shape, count: usize) -> Vec<Layout> {
    let quadratic = VTK.lattice(shape, 2);
    let with_centres = |degree: usize, entities: &[&[usize]]| {
        let mut nodes = Layout::equispaced(2, quadratic.iter().copied()).nodes;
        nodes.extend(entities.iter().map(|corners| shape.midpoint(corners)));
        vec![Layout::new(degree, nodes)]
    };
    match (shape, count) {
        // Bézier cells list control points, and may have weights.
        _ if number > *LAGRANGE.end() => Vec::new(),
        (Shape::Triangle, 7) => with_centres(3, shape.entities(2)),
        (Shape::Tetrahedron, 15) => {
            with_centres(4, &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[0, 2, 3], &[0, 1, 2, 3]])
        }
        (Shape::Quadrilateral, 6) if number == 30 => {
            vec![Layout::equispaced(2, [0, 1, 2, 3, 4, 6].map(|node| quadratic[node]))]
        }
        // A Lagrange cell with so many nodes has unequal orders.
        (Shape::Quadrilateral, 8) | (Shape::Hexahedron, 20 | 24) if !LAGRANGE.contains(&number) => {
            vec![Layout::equispaced(2, quadratic[..count].iter().copied())]
        }
        (Shape::Hexahedron, _) => {
            [VTK, VTK_8].iter().filter_map(|order| order.complete(shape, count)).collect()
        }
        _ => Vec::from_iter(VTK.complete(shape, count)),
    }
}

/// Those of a Lagrange box with an order for each axis. It lists its nodes as the box of its highest order does,
/// less the last inner ones along the other axes.
fn unequal_layouts(shape: Shape, degrees: [usize; 3], count: usize) -> Vec<Layout> {
    let highest = degrees.into_iter().max().unwrap_or(0);
    if highest > MAX_GEOMETRY_DEGREE || degrees[..shape.dimension()].contains(&0) {
        return Vec::new();
    }
    let node = |index: [usize; 3]| {
        let is_kept = (0..shape.dimension()).all(|k| index[k] < degrees[k] || index[k] == highest);
        is_kept.then(|| Point::from_fn(|k| index[k].min(degrees[k]) as f64 / degrees[k].max(1) as f64))
    };
    let layouts = [VTK, VTK_8].map(|order| {
        Layout::new(highest, order.lattice(shape, highest).into_iter().filter_map(node).collect())
    });
    layouts.into_iter().filter(|layout| layout.nodes.len() == count).collect()
}

fn type_dimension(number: u8) -> Option<usize> {
    match number {
        POLY_VERTEX => Some(0),
        POLY_LINE => Some(1),
        TRIANGLE_STRIP | POLYGON | PIXEL => Some(2),
        VOXEL => Some(3),
        _ => TYPES.iter().find(|known| known.1.contains(&number)).map(|known| known.0.dimension()),
    }
}

/// Writers mark the rest with 0, −1 or NaN.
pub(super) fn part_number(marker: f64) -> Option<i64> {
    Some(marker as i64).filter(|&number| number > 0)
}

#[derive(Default)]
pub(in crate::io) struct Cells {
    pub connectivity: Vec<f64>,
    /// Where each cell ends in `connectivity`.
    pub ends: Vec<f64>,
    pub types: Vec<f64>,
    /// Only marked cells are listed, so 0 is a number like any other.
    pub zero_is_marker: bool,
    /// The array [`DEGREES`], or nothing.
    pub degrees: Vec<f64>,
}

impl Cells {
    pub fn append(&mut self, other: Self) {
        let start = self.connectivity.len() as f64;
        self.ends.extend(other.ends.iter().map(|end| start + end));
        self.connectivity.extend(other.connectivity);
        self.types.extend(other.types);
    }

    /// The places of the cells that have this dimension.
    pub fn places(&self, dimension: usize) -> Vec<usize> {
        (0..self.types.len())
            .filter(|&place| type_dimension(self.types[place] as u8) == Some(dimension))
            .collect()
    }

    /// Adds the cells under the tags from `first` on; `node` gives the tag of each point.
    pub fn add_to(
        &self,
        raw: &mut RawMesh,
        first: usize,
        markers: &[f64],
        node: impl Fn(i64) -> Option<i64>,
    ) -> Result<()> {
        if self.types.len() != self.ends.len() {
            refuse!("there are {} cells, but {} cell types", self.ends.len(), self.types.len());
        }
        if raw.keeps_curves() && ![0, 3 * self.types.len()].contains(&self.degrees.len()) {
            refuse!("the cell array `{DEGREES}` must have three values for each cell");
        }
        let (mut start, mut nodes) = (0, Vec::new());
        for (place, (&end, &number)) in self.ends.iter().zip(&self.types).enumerate() {
            let (tag, end) = ((first + place) as i64, whole(end)? as usize);
            let Some(points) = self.connectivity.get(start..end) else {
                refuse!("the offsets of cell {tag} lie outside the connectivity or run backwards");
            };
            start = end;
            nodes.clear();
            for &point in points {
                let Some(node) = node(whole(point)?) else {
                    refuse!("cell {tag} uses point {point}, which is missing from the list of points");
                };
                nodes.push(node);
            }
            let marker = match markers.get(place) {
                Some(0.0) if self.zero_is_marker => Some(0),
                marker => marker.copied().and_then(part_number),
            };
            let Ok(number) = u8::try_from(whole(number)?) else {
                refuse!("cell {tag} has the unknown type {number}")
            };
            let degrees =
                self.degrees.as_chunks::<3>().0.get(place).map_or([0; 3], |own| own.map(|k| k as u8));
            add_cell(raw, number, degrees, tag, &mut nodes, marker.as_slice())?;
        }
        Ok(())
    }
}

fn add_cell(
    raw: &mut RawMesh,
    number: u8,
    mut degrees: [u8; 3],
    tag: i64,
    nodes: &mut [i64],
    parts: &[i64],
) -> Result<()> {
    let mut chain = |corners| {
        nodes
            .windows(corners)
            .try_for_each(|link| raw.add_cell(CellKind::of_facet(corners), tag, link, parts))
    };
    let kind = match (number, nodes.len()) {
        (0, _) => return Ok(()),
        (POLY_VERTEX, _) => return chain(1),
        (POLY_LINE, _) => return chain(2),
        (TRIANGLE_STRIP, _) => return chain(3),
        (POLYGON, corners @ 3..) => CellKind::of_facet(corners),
        (PIXEL, 4) | (VOXEL, 8) => {
            nodes.chunks_mut(4).for_each(|face| face.swap(2, 3));
            if number == PIXEL { CellKind::QUADRILATERAL } else { CellKind::HEXAHEDRON }
        }
        (_, count) => match TYPES.iter().find(|known| known.1.contains(&number)) {
            Some(&(kind, numbers)) if numbers[0] != number || [0, count].contains(&kind.corner_count()) => {
                kind
            }
            _ => refuse!("cell {tag} has the type {number} with {count} points, which is no cell of VTK's"),
        },
    };
    degrees[kind.dimension()..].fill(0);
    let is_box = [CellKind::QUADRILATERAL, CellKind::HEXAHEDRON].contains(&kind);
    if is_box
        && LAGRANGE.contains(&number)
        && degrees[..kind.dimension()].iter().any(|&own| own != degrees[0])
    {
        let own_type = i32::from_le_bytes([number, degrees[0], degrees[1], degrees[2]]);
        let layouts = |shape| unequal_layouts(shape, degrees.map(usize::from), nodes.len());
        return raw.add_typed_cell(kind, tag, nodes, parts, own_type.into(), layouts);
    }
    raw.add_typed_cell(kind, tag, nodes, parts, number.into(), |shape| layouts(number, shape, nodes.len()))
}

/// meshio keeps the name of a physical group as field data: an array of its number and dimension.
pub(super) fn name_part(raw: &mut RawMesh, name: &str, values: &[f64]) {
    if let &[number, dimension @ 0.0..=2.0] = values {
        raw.part(dimension as usize, number as i64).name = Some(name.to_owned());
    }
}
