//! MFEM's own mesh format, versions 1.0 to 1.3.

mod curves;

use crate::Result;
use crate::error::refuse;
use crate::io::input::{quoted, text};
use crate::io::scalar::{Scalar, finite};
use crate::io::scanner::Scanner;
use crate::io::warnings::{PARTITION, unknown_sections};
use crate::mesh::{CellKind, Point, RawMesh, RawPart};
use std::collections::BTreeSet;

/// By MFEM's number of the geometry, with the number of vertices.
const GEOMETRIES: [(CellKind, usize); 8] = [
    (CellKind::Point, 1),
    (CellKind::INTERVAL, 2),
    (CellKind::TRIANGLE, 3),
    (CellKind::QUADRILATERAL, 4),
    (CellKind::TETRAHEDRON, 4),
    (CellKind::HEXAHEDRON, 8),
    (CellKind::PRISM, 6),
    (CellKind::PYRAMID, 5),
];

pub(super) fn read(bytes: &[u8], raw: &mut RawMesh) -> Result<()> {
    Scanner::new(bytes, Some(b'#')).run(|scan| {
        let banner = scan.next_line().unwrap_or_default();
        if !Scanner::new(&banner[4.min(banner.len())..], None).accept("mesh") {
            refuse!(
                "{} is not read: only conforming meshes that list their cells (`MFEM mesh v1.x`) are. \
                 Save this one with Mesh::PrintVTK.",
                quoted(banner)
            );
        }
        let (mut attributes, mut unknown) = (BTreeSet::new(), BTreeSet::new());
        while let Some(word) = scan.next_word() {
            match word {
                b"elements" => cells(scan, raw, &mut BTreeSet::new())?,
                b"boundary" => cells(scan, raw, &mut attributes)?,
                b"attribute_sets" => drop(named_sets(scan)?),
                b"bdr_attribute_sets" => add_sets(named_sets(scan)?, raw, &attributes)?,
                b"vertices" => vertices(scan, raw)?,
                b"mfem_serial_mesh_end" if scan.accept("communication_groups") => {
                    raw.note(PARTITION);
                    break;
                }
                // Hanging nodes, which the parents tell of, are refused by their positions.
                b"dimension" | b"vertex_parents" | b"coarse_elements" => scan.skip_line(),
                [b'a'..=b'z' | b'A'..=b'Z', ..] if !word.starts_with(b"mfem_") => {
                    unknown.insert(quoted(word));
                    scan.skip_line();
                }
                _ => scan.skip_line(),
            }
        }
        if !unknown.is_empty() {
            raw.note(unknown_sections(unknown));
        }
        Ok(())
    })
}

fn cells(scan: &mut Scanner, raw: &mut RawMesh, attributes: &mut BTreeSet<i64>) -> Result<()> {
    let mut vertices = Vec::new();
    for tag in 0..scan.text_count()? as i64 {
        let (attribute, geometry) = (scan.int()?, scan.int()?);
        let Some(&(kind, count)) = GEOMETRIES.get(geometry as usize) else {
            refuse!("cell {tag} has the geometry {geometry}; MFEM's are 0 to 7");
        };
        scan.integers(Scalar::INT, count, &mut vertices)?;
        raw.add_cell(kind, tag, &vertices, &[attribute])?;
        attributes.insert(attribute);
    }
    scan.end_list()
}

/// Each is `"name" count attribute…`, with line breaks anywhere after the name.
fn named_sets(scan: &mut Scanner) -> Result<Vec<(String, BTreeSet<i64>)>> {
    let set = |scan: &mut Scanner| {
        scan.has_more();
        let line = scan.clone().line();
        let name = match line.splitn(3, |&byte| byte == b'"').collect::<Vec<_>>()[..] {
            [b"", name, _] => scan.take(name.len() + 2).map(|_| name)?,
            [_] if !scan.at_number() => scan.word()?,
            _ => refuse!(
                "expected a name in quotation marks, found {}",
                quoted(scan.next_line().unwrap_or(line))
            ),
        };
        Ok((text(name), (0..scan.text_count()?).map(|_| scan.int()).collect::<Result<_>>()?))
    };
    let sets = (0..scan.text_count()?).map(|_| set(scan)).collect::<Result<_>>()?;
    scan.end_list().map(|()| sets)
}

fn add_sets(sets: Vec<(String, BTreeSet<i64>)>, raw: &mut RawMesh, attributes: &BTreeSet<i64>) -> Result<()> {
    const MAX_SETS: usize = 1000;
    if sets.len() > MAX_SETS {
        refuse!("there are more attribute sets than the limit of {MAX_SETS}");
    }
    for (name, members) in sets {
        let mut set = RawPart::named(name);
        for &attribute in members.intersection(attributes) {
            set.add_facets_of(raw.part(raw.dimension().saturating_sub(1), attribute));
        }
        raw.add_part(set);
    }
    Ok(())
}

fn vertices(scan: &mut Scanner, raw: &mut RawMesh) -> Result<()> {
    let count = scan.text_count()?;
    if scan.accept("nodes") {
        return nodes(scan, raw, count);
    }
    let dimension = scan.dimension()?;
    for tag in 0..count as i64 {
        raw.add_node(tag, scan.point(Scalar::Double, dimension)?);
    }
    scan.end_list()
}

/// The coordinates as a finite element function. In a continuous space the vertices' values come first.
fn nodes(scan: &mut Scanner, raw: &mut RawMesh, vertices: usize) -> Result<()> {
    scan.expect("FiniteElementSpace")?;
    scan.expect("FiniteElementCollection:")?;
    let collection = scan.word()?;
    if !collection.starts_with(b"H1")
        && !matches!(collection, b"Linear" | b"Quadratic" | b"QuadraticPos" | b"Cubic")
    {
        refuse!(
            "the nodes lie in the space {}, as those of a periodic mesh do; only continuous spaces are read. \
             Save the mesh without periodicity, after SetCurvature(1).",
            quoted(collection)
        );
    }
    scan.expect("VDim:")?;
    let dimension = scan.dimension()?;
    scan.expect("Ordering:")?;
    let by_component = scan.int()? == 0;
    let mut values = Vec::new();
    while scan.peek().is_some_and(|word| !word.starts_with(b"mfem_")) {
        values.push(finite(scan.number(Scalar::Double)?)?);
    }
    let count = values.len() / dimension;
    if count < vertices || values.len() % dimension != 0 {
        refuse!("{} values do not give {dimension} coordinates to {vertices} or more nodes", values.len());
    }
    if count > vertices {
        raw.set_higher_order();
    }
    let is_kept = count > vertices && raw.keeps_curves();
    if is_kept {
        curves::place(raw, &text(collection), vertices, count)?;
    }
    for vertex in 0..if is_kept { count } else { vertices } {
        let place = |k| if by_component { k * count + vertex } else { vertex * dimension + k };
        raw.add_node(vertex as i64, Point::from_fn(|k| if k < dimension { values[place(k)] } else { 0.0 }));
    }
    Ok(())
}
