//! The sections of a file, by their keywords in text and their codes in binary, as libMeshb lists them.

use crate::io::input::text;
use crate::mesh::CellKind;

#[derive(Clone, Copy)]
pub(super) enum Section {
    Dimension,
    Vertices,
    /// With the number of nodes of each.
    Cells(CellKind, usize),
    /// Where each node of such cells lies in them.
    Ordering(CellKind, usize),
    /// Cells of a kind that [`CELLS`] lacks.
    OtherCells,
    /// Whether the further nodes are Bézier's control points.
    BezierBasis,
    /// Lines with free text.
    ReferenceStrings,
    Periodic,
    End,
    /// It changes neither the mesh nor its parts.
    Irrelevant,
    /// A code that is newer than this list.
    Unknown,
}

/// The keyword, its code, the code of its ordering, the kind and the number of nodes. The code 0 means none.
const CELLS: &[(&str, i64, i64, CellKind, usize)] = &[
    ("Edges", 5, 0, CellKind::INTERVAL, 2),
    ("EdgesP2", 25, 127, CellKind::INTERVAL, 3),
    ("EdgesP3", 92, 128, CellKind::INTERVAL, 4),
    ("EdgesP4", 93, 142, CellKind::INTERVAL, 5),
    ("Triangles", 6, 0, CellKind::TRIANGLE, 3),
    ("TrianglesP2", 24, 129, CellKind::TRIANGLE, 6),
    ("TrianglesP3", 90, 130, CellKind::TRIANGLE, 10),
    ("TrianglesP4", 91, 144, CellKind::TRIANGLE, 15),
    ("Quadrilaterals", 7, 0, CellKind::QUADRILATERAL, 4),
    ("Quadrangles", 0, 0, CellKind::QUADRILATERAL, 4),
    ("QuadrilateralsQ2", 27, 131, CellKind::QUADRILATERAL, 9),
    ("QuadrilateralsQ3", 88, 132, CellKind::QUADRILATERAL, 16),
    ("QuadrilateralsQ4", 89, 146, CellKind::QUADRILATERAL, 25),
    ("Tetrahedra", 8, 0, CellKind::TETRAHEDRON, 4),
    ("Tetraedra", 0, 0, CellKind::TETRAHEDRON, 4),
    ("TetrahedraP2", 30, 133, CellKind::TETRAHEDRON, 10),
    ("TetrahedraP3", 96, 134, CellKind::TETRAHEDRON, 20),
    ("TetrahedraP4", 97, 148, CellKind::TETRAHEDRON, 35),
    ("Hexahedra", 10, 0, CellKind::HEXAHEDRON, 8),
    ("Hexaedra", 0, 0, CellKind::HEXAHEDRON, 8),
    ("HexahedraQ2", 33, 139, CellKind::HEXAHEDRON, 27),
    ("HexahedraQ3", 98, 140, CellKind::HEXAHEDRON, 64),
    ("HexahedraQ4", 99, 154, CellKind::HEXAHEDRON, 125),
    ("Prisms", 9, 0, CellKind::PRISM, 6),
    ("Pentahedra", 0, 0, CellKind::PRISM, 6),
    ("PrismsP2", 86, 0, CellKind::PRISM, 18),
    ("PrismsP3", 102, 0, CellKind::PRISM, 40),
    ("PrismsP4", 103, 0, CellKind::PRISM, 75),
    ("Pyramids", 49, 0, CellKind::PYRAMID, 5),
    ("PyramidsP2", 87, 0, CellKind::PYRAMID, 14),
    ("PyramidsP3", 100, 0, CellKind::PYRAMID, 30),
    ("PyramidsP4", 101, 0, CellKind::PYRAMID, 55),
];

impl Section {
    pub fn of_code(code: i64) -> Self {
        for &(_, own, ordering, kind, nodes) in CELLS.iter().filter(|_| code != 0) {
            if code == own {
                return Self::Cells(kind, nodes);
            } else if code == ordering {
                return Self::Ordering(kind, nodes);
            }
        }
        match code {
            3 => Self::Dimension,
            4 => Self::Vertices,
            // Polygons, polyhedra, and cells that are quadratic in some directions only.
            46 | 47 | 200..=208 => Self::OtherCells,
            54 => Self::End,
            82..=85 => Self::Periodic,
            125 => Self::BezierBasis,
            0..=240 => Self::Irrelevant,
            _ => Self::Unknown,
        }
    }

    pub fn of_keyword(word: &[u8]) -> Self {
        // Most words are the numbers of sections that are passed over.
        if !word.first().is_some_and(u8::is_ascii_alphabetic) {
            return Self::Irrelevant;
        }
        let keyword = text(word).to_lowercase();
        let cells = |name: &str| CELLS.iter().find(|known| known.0.eq_ignore_ascii_case(name));
        if let Some(&(.., kind, nodes)) = cells(&keyword) {
            return Self::Cells(kind, nodes);
        }
        if let Some(&(_, _, 1.., kind, nodes)) = keyword.strip_suffix("ordering").and_then(cells) {
            return Self::Ordering(kind, nodes);
        }
        match keyword.as_str() {
            "dimension" => Self::Dimension,
            "vertices" => Self::Vertices,
            "bezierbasis" => Self::BezierBasis,
            "referencestrings" => Self::ReferenceStrings,
            "end" => Self::End,
            _ if keyword.starts_with("periodic") => Self::Periodic,
            _ if names_cells(&keyword) => Self::OtherCells,
            _ => Self::Irrelevant,
        }
    }
}

/// Writers add keywords of their own, so only its form tells a list of cells from data about them.
fn names_cells(keyword: &str) -> bool {
    const SHAPES: [&str; 8] = ["edge", "tri", "quad", "tet", "hex", "prism", "penta", "pyramid"];
    const ABOUT_CELLS: [&str; 7] = ["ongeometr", "ordering", "reference", "gid", "tags", "grain", "colo"];
    let starts_with_shape = SHAPES.iter().any(|shape| keyword.starts_with(shape));
    (starts_with_shape || keyword.contains("polygon") || keyword.contains("polyhedr"))
        && !ABOUT_CELLS.iter().any(|part| keyword.contains(part))
}
