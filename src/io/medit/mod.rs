//! Medit's `.mesh` and binary `.meshb`, as Mmg, FreeFEM and Gmsh write them.

mod sections;

use super::input::quoted;
use super::node_order::{GMSH, VTK};
use super::scalar::Scalar;
use super::scanner::Scanner;
use super::warnings::PERIODIC;
use crate::Result;
use crate::error::refuse;
use crate::mesh::geometry::axis;
use crate::mesh::{CellKind, Layout, RawMesh, Shape};
use sections::Section;

const CURE: &str = "Save the mesh with linear Triangles, Quadrilaterals, Tetrahedra or Hexahedra.";

fn is_binary(bytes: &[u8]) -> bool {
    matches!(bytes, [1, 0, 0, 0, 1..=4, 0, 0, 0, ..] | [0, 0, 0, 1, 0, 0, 0, 1..=4, ..])
}

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let mut scan = Scanner::new(bytes, Some(b'#'));
    is_binary(bytes) || scan.accept("MeshVersionFormatted") || scan.accept("Dimension")
}

struct Reader<'a> {
    raw: &'a mut RawMesh,
    dimension: Option<usize>,
    integer: Scalar,
    real: Scalar,
    /// What the file says of the places of its nodes, before or after the cells.
    orderings: Vec<(Shape, Layout)>,
    is_bezier: bool,
}

pub(super) fn read(bytes: &[u8], raw: &mut RawMesh) -> Result<()> {
    let mut reader = Reader {
        raw,
        dimension: None,
        integer: Scalar::INT,
        real: Scalar::Double,
        orderings: Vec::new(),
        is_bezier: false,
    };
    Scanner::new(bytes, Some(b'#'))
        .run(|scan| if is_binary(bytes) { reader.binary(scan) } else { reader.text(scan) })?;
    reader.orderings.into_iter().for_each(|(shape, layout)| reader.raw.set_layout(shape, layout));
    if reader.is_bezier {
        reader.raw.take_nodes_for_control_points();
    }
    Ok(())
}

impl Reader<'_> {
    fn text(&mut self, scan: &mut Scanner) -> Result<()> {
        while let Some(word) = scan.next_word() {
            match Section::of_keyword(word) {
                _ if word.starts_with(b"\"") => scan.skip_line(),
                Section::End => break,
                Section::OtherCells if scan.at_number() && scan.peek() != Some(b"0") => {
                    refuse!("the cells of the section {} are not read. {CURE}", quoted(word))
                }
                section => {
                    if self.section(scan, section)? {
                        scan.end_list()?;
                    }
                }
            }
        }
        Ok(())
    }

    fn binary(&mut self, scan: &mut Scanner) -> Result<()> {
        scan.binary = Some(scan.byte_order()?);
        let version = scan.int()?;
        self.real = if version == 1 { Scalar::Single } else { Scalar::Double };
        self.integer = Scalar::Signed(if version == 4 { 8 } else { 4 });
        loop {
            let code = scan.int()?;
            let section = Section::of_code(code);
            if let Section::End = section {
                return Ok(());
            }
            let next = scan.count(Scalar::Signed(if version >= 3 { 8 } else { 4 }))?;
            match section {
                Section::OtherCells if scan.clone().integer(self.integer)? != 0 => {
                    refuse!("the cells of the section with the code {code} are not read. {CURE}")
                }
                Section::Unknown => self.raw.note(
                    "sections with unknown codes are ignored. If they hold cells, the mesh is incomplete: \
                     save it as text to see their names.",
                ),
                _ => {}
            }
            if !self.section(scan, section)? {
                let Some(length) = next.checked_sub(scan.position()) else {
                    refuse!("the section with the code {code} points backwards: the file is damaged")
                };
                scan.take(length)?;
            }
        }
    }

    /// Returns whether it has read the section's data.
    fn section(&mut self, scan: &mut Scanner, section: Section) -> Result<bool> {
        match section {
            Section::Dimension => self.dimension = Some(scan.dimension()?),
            Section::Vertices => {
                let Some(dimension) = self.dimension else {
                    refuse!("`Dimension` must come before `Vertices`")
                };
                for tag in 1..=scan.count(self.integer)? as i64 {
                    self.raw.add_node(tag, scan.point(self.real, dimension)?);
                    scan.integer(self.integer)?;
                }
            }
            Section::Cells(kind, nodes) => {
                let (count, mut entries) = (scan.count(self.integer)?, Vec::new());
                let nodes = quadratic_nodes(scan, kind).unwrap_or(nodes);
                for tag in 1..=count as i64 {
                    scan.integers(self.integer, nodes + 1, &mut entries)?;
                    let layouts = |shape| usual_layouts(shape, nodes);
                    self.raw.add_typed_cell(kind, tag, &entries[..nodes], &entries[nodes..], 0, layouts)?;
                }
            }
            Section::Ordering(CellKind::Cell(shape), nodes) => self.ordering(scan, shape, nodes)?,
            Section::BezierBasis => self.is_bezier = scan.integer(self.integer)? != 0,
            Section::ReferenceStrings => (0..scan.text_count()?).for_each(|_| _ = scan.next_line()),
            Section::Periodic => {
                self.raw.note(PERIODIC);
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Each node has an index along each axis, or barycentric ones. Those of a corner are 0 or the order.
    fn ordering(&mut self, scan: &mut Scanner, shape: Shape, nodes: usize) -> Result<()> {
        let is_barycentric = matches!(shape, Shape::Triangle | Shape::Tetrahedron);
        let width = shape.dimension() + usize::from(is_barycentric);
        let (count, mut indices) = (scan.count(self.integer)?, Vec::new());
        scan.integers(self.integer, count * width, &mut indices)?;
        let order = indices.iter().copied().max().unwrap_or(0);
        let mut first = indices.iter().take(shape.corners().len() * width);
        if !first.all(|&index| index == 0 || index == order) {
            refuse!("the {} with {nodes} nodes do not list their corners first. {CURE}", shape.plural());
        }
        if self.raw.keeps_curves() {
            let Some(layout) = stated_layout(shape, nodes, &indices, width) else {
                refuse!(
                    "the ordering of the {} with {nodes} nodes does not list each node once, with the corners in \
                     their usual order. Correct it, or drop --curved.",
                    shape.plural()
                );
            };
            self.orderings.push((shape, layout));
        }
        Ok(())
    }
}

/// Without an ordering in the file, writers follow Gmsh or VTK.
fn usual_layouts(shape: Shape, nodes: usize) -> Vec<Layout> {
    [GMSH, VTK].iter().filter_map(|order| order.layout(shape, nodes)).collect()
}

/// The indices, taken in the frame that the cell's own corners span.
fn stated_layout(shape: Shape, nodes: usize, indices: &[i64], width: usize) -> Option<Layout> {
    let degree = GMSH.complete(shape, nodes)?.degree;
    let rows: Vec<&[i64]> = indices.chunks(width).collect();
    if rows.len() != nodes || indices.iter().any(|index| !(0..=degree as i64).contains(index)) {
        return None;
    }
    let coordinate = |row: &[i64], k: usize| {
        if k >= shape.dimension() {
            return Some(0);
        }
        let end = rows[shape.corners().iter().position(|&corner| corner == axis(k))?];
        // On a simplex the index that rises toward the corner decides; on a box one may fall instead.
        let rising = (0..width).find(|&i| end[i] > rows[0][i]);
        let place = rising.or_else(|| (0..width).find(|&i| end[i] != rows[0][i]))?;
        Some(row[place].abs_diff(rows[0][place]) as usize)
    };
    let index = |row: &&[i64]| Some([coordinate(row, 0)?, coordinate(row, 1)?, coordinate(row, 2)?]);
    let stated: Vec<_> = rows.iter().map(index).collect::<Option<_>>()?;
    let (usual, corners) = (GMSH.lattice(shape, degree), shape.corners().len());
    let is_whole = stated[..corners] == usual[..corners] && usual.iter().all(|index| stated.contains(index));
    is_whole.then(|| Layout::equispaced(degree, stated))
}

/// Gmsh lists quadratic quadrilaterals and hexahedra under the keywords of the linear ones.
fn quadratic_nodes(scan: &Scanner, kind: CellKind) -> Option<usize> {
    let mut words = Vec::new();
    if scan.binary.is_some() || scan.clone().record(1, &mut words).is_err() {
        return None;
    }
    let nodes = words.len() - 1;
    matches!((kind, nodes), (CellKind::QUADRILATERAL, 8 | 9) | (CellKind::HEXAHEDRON, 20 | 27))
        .then_some(nodes)
}
