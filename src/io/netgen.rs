//! Netgen's `.vol`: sections of a keyword, a count and a line for each item.

use super::input::{quoted, text};
use super::scalar::{Scalar, parse_integer};
use super::scanner::Scanner;
use super::warnings::{PERIODIC, unknown_sections};
use crate::Result;
use crate::error::refuse;
use crate::mesh::{CellKind, Layout, RawMesh, Shape};
use std::collections::BTreeSet;

/// Sections that say nothing of the cells or the boundary parts.
const HARMLESS: [&str; 10] = [
    "geomtype",
    "facedescriptors",
    "edgedescriptors",
    "identificationtypes",
    "materials",
    "cd2names",
    "cd3names",
    "face_colours",
    "face_transparencies",
    "mesh3d",
];

const CURVES_APART: &str = "The curves that Netgen's `Curve` stores are not read, and its export to Gmsh drops them: \
    call `SecondOrder()` on the Netgen mesh instead, save that as .vol";

pub(super) fn read(bytes: &[u8], raw: &mut RawMesh) -> Result<()> {
    Scanner::new(bytes, Some(b'#')).run(|scan| {
        let (mut dimension, mut names, mut unknown) = (3, Vec::new(), BTreeSet::new());
        loop {
            let Some(keyword) = scan.next_word() else {
                raw.note("`endmesh` is missing. If the file is cut short, boundary parts may have lost their names.");
                break;
            };
            match text(keyword).as_str() {
                "endmesh" => break,
                "dimension" => dimension = scan.dimension()?,
                "points" => points(scan, raw)?,
                "volumeelements" => cells(scan, raw, volume_element)?,
                "surfaceelements" | "surfaceelementsgi" | "surfaceelementsuv" => cells(scan, raw, surface_element)?,
                "edgesegments" | "edgesegmentsgi" | "edgesegmentsgi2" => cells(scan, raw, old_segment)?,
                "edgesegmentsgi3" => cells(scan, raw, segment)?,
                "pointelements" => cells(scan, raw, point_element)?,
                "bcnames" => names = boundary_names(scan)?,
                "identifications" => {
                    if scan.text_count()? > 0 {
                        raw.note(PERIODIC);
                    }
                    skip_numbers(scan);
                }
                "identificationnames" => { for _ in 0..scan.text_count()? { scan.next_line(); } }
                // The last section, and no list.
                "curvedelements" => {
                    raw.set_unread_curves(CURVES_APART);
                    break;
                }
                other if HARMLESS.contains(&other) || other.starts_with("singular_") => skip_numbers(scan),
                // Netgen passes over every other word, and writes some itself: headings that lack their `#`.
                _ if scan.at_line_end() && scan.at_number() => {
                    unknown.insert(quoted(keyword));
                    skip_numbers(scan);
                }
                _ => {}
            }
        }
        if !unknown.is_empty() {
            raw.note(unknown_sections(unknown));
        }
        if (1..dimension).contains(&raw.dimension()) {
            raw.note(format!(
                "the file has the dimension {dimension}, but holds only a boundary. Mesh the interior too."
            ));
        }
        // Netgen calls all that has no name `default`; those parts go by their numbers.
        for (number, name) in names.into_iter().filter(|(_, name)| name != "default") {
            raw.part(dimension - 1, number).name = Some(name);
        }
        Ok(())
    })
}

/// Passes over the lines that start with a number.
fn skip_numbers(scan: &mut Scanner) {
    while scan.at_number() {
        scan.next_line();
    }
}

fn points(scan: &mut Scanner, raw: &mut RawMesh) -> Result<()> {
    for tag in 1..=scan.text_count()? as i64 {
        raw.add_node(tag, scan.point(Scalar::Double, 3)?);
    }
    scan.end_list()
}

fn boundary_names(scan: &mut Scanner) -> Result<Vec<(i64, String)>> {
    let mut names = Vec::new();
    for _ in 0..scan.text_count()? {
        names.push((scan.int()?, text(scan.line())));
    }
    scan.end_list()?;
    Ok(names)
}

/// What a line says of its cell.
struct Record {
    kind: CellKind,
    /// The places of the nodes among the words.
    nodes: std::ops::Range<usize>,
    part: i64,
}

fn cells(scan: &mut Scanner, raw: &mut RawMesh, interpret: fn(&[&[u8]]) -> Result<Record>) -> Result<()> {
    let (mut words, mut nodes) = (Vec::new(), Vec::new());
    for tag in 1..=scan.text_count()? as i64 {
        scan.record(1, &mut words)?;
        let record = interpret(&words)?;
        nodes.clear();
        for place in record.nodes {
            nodes.push(integer(&words, place)?);
        }
        raw.add_typed_cell(record.kind, tag, &nodes, &[record.part], 0, second_order)?;
    }
    scan.end_list()
}

/// The corners, and then a node on each edge.
fn second_order(shape: Shape) -> Option<Layout> {
    #[rustfmt::skip]
    let edges: &[[usize; 2]] = match shape {
        Shape::Interval => return None,
        Shape::Triangle => &[[1, 2], [0, 2], [0, 1]],
        Shape::Quadrilateral => &[[0, 1], [2, 3], [0, 3], [1, 2]],
        Shape::Tetrahedron => &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]],
        Shape::Hexahedron =>
            &[[0, 1], [2, 3], [0, 3], [1, 2], [4, 5], [6, 7], [4, 7], [5, 6], [0, 4], [1, 5], [2, 6], [3, 7]],
    };
    let middles = edges.iter().map(|ends| shape.midpoint(ends));
    Some(Layout::new(2, shape.corners().iter().copied().chain(middles).collect()))
}

fn integer(words: &[&[u8]], place: usize) -> Result<i64> {
    let Some(word) = words.get(place) else {
        refuse!(
            "the line ends after {} entries: it is cut short, or the count before it is wrong",
            words.len()
        );
    };
    parse_integer(word)
}

/// The material, the number of nodes, and the nodes.
fn volume_element(words: &[&[u8]]) -> Result<Record> {
    let count = integer(words, 1)?;
    let kind = match count {
        4 | 10 => CellKind::TETRAHEDRON,
        8 | 20 => CellKind::HEXAHEDRON,
        5 | 13 => CellKind::PYRAMID,
        6 | 12 | 15 => CellKind::PRISM,
        7 => CellKind::POLYHEDRON,
        _ => refuse!("no volume element of Netgen's has {count} nodes"),
    };
    Ok(Record { kind, nodes: 2..2 + count as usize, part: 0 })
}

/// The surface, the boundary condition, the two domains, the number of nodes, and the nodes.
fn surface_element(words: &[&[u8]]) -> Result<Record> {
    let count = integer(words, 4)?;
    let kind = match count {
        3 | 6 => CellKind::TRIANGLE,
        4 | 8 => CellKind::QUADRILATERAL,
        _ => refuse!("no surface element of Netgen's has {count} nodes"),
    };
    Ok(Record { kind, nodes: 5..5 + count as usize, part: integer(words, 1)? })
}

/// The boundary condition, a zero, and the nodes.
fn old_segment(words: &[&[u8]]) -> Result<Record> {
    Ok(Record { kind: CellKind::INTERVAL, nodes: 2..4, part: integer(words, 0)? })
}

/// The nodes, four entries on the geometry, and the edge's descriptor, counted from zero.
fn segment(words: &[&[u8]]) -> Result<Record> {
    Ok(Record { kind: CellKind::INTERVAL, nodes: 0..2, part: integer(words, 6)?.saturating_add(1) })
}

fn point_element(words: &[&[u8]]) -> Result<Record> {
    Ok(Record { kind: CellKind::Point, nodes: 0..1, part: integer(words, 1)? })
}
