//! Abaqus' names for element types and faces.

use super::deck::Keyword;
use crate::mesh::{CellKind, Shape};

/// How the names of each dimension start. The number of nodes follows.
const SOLIDS: &[&str] =
    &["C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "EMC3D", "FC3D", "Q3D", "COH3D", "SC", "CSS"];
const SURFACES: &[&str] = &[
    "CPE", "CPEG", "CPS", "CAX", "CGAX", "DC2D", "DCC2D", "DCAX", "DCCAX", "AC2D", "ACAX", "EMC2D", "COH2D",
    "COHAX", "WARP2D", "S", "DS", "STRI", "M3D", "R3D", "SFM3D", "F3D",
];
const LINES: &[&str] = &[
    "T2D", "T3D", "DC1D", "DCC1D", "AC1D", "R2D", "RB2D", "RB3D", "RAX", "F2D", "B", "PIPE", "SAX", "DSAX",
    "MAX", "FRAME",
];
/// Masses, springs and couplings, which fill no space.
const DISCRETE: &[&str] =
    &["MASS", "ROTARYI", "HEATCAP", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "JOINT"];

#[derive(Debug, Clone, Copy)]
pub(super) struct ElementType {
    pub kind: CellKind,
    /// For lines, the least: the names of beams do not tell.
    pub nodes: usize,
}

impl ElementType {
    pub fn named(name: &str) -> Option<Self> {
        let number = |families: &[&str]| {
            families.iter().find_map(|family| {
                let digits = name.strip_prefix(family)?.split(|c: char| !c.is_ascii_digit()).next()?;
                digits.parse::<usize>().ok()
            })
        };
        let line = || number(LINES).map(|_| Self { kind: CellKind::INTERVAL, nodes: 2 });
        let surface = || Self::new(2, if name == "STRI65" { 6 } else { number(SURFACES)? });
        number(SOLIDS).and_then(|nodes| Self::new(3, nodes)).or_else(surface).or_else(line)
    }

    /// The name and type that `*USER ELEMENT` declares, if its nodes fit one of Abaqus' own shapes.
    pub fn of_user(keyword: &Keyword) -> Option<(String, Self)> {
        let number = |name| keyword.get(name).parse().ok();
        Some((keyword.get("TYPE").to_uppercase(), Self::new(number("COORDINATES")?, number("NODES")?)?))
    }

    fn new(dimension: usize, nodes: usize) -> Option<Self> {
        let kind = match (dimension, nodes) {
            (1..=3, 2) | (1, 3) => CellKind::INTERVAL,
            (2, 3 | 6) => CellKind::TRIANGLE,
            (2, 4 | 8 | 9) => CellKind::QUADRILATERAL,
            (3, 4 | 10) => CellKind::TETRAHEDRON,
            (3, 8 | 20 | 27) => CellKind::HEXAHEDRON,
            (3, 6 | 15) => CellKind::PRISM,
            (3, 5 | 13) => CellKind::PYRAMID,
            _ => return None,
        };
        Some(Self { kind, nodes })
    }
}

pub(super) fn is_discrete(name: &str) -> bool {
    DISCRETE.iter().any(|family| name.starts_with(family))
}

/// The 3 of `S3`, or of a shell's edge `E3`. Otherwise 0: the element itself, or all its free faces.
pub(super) fn face_number(label: &[u8]) -> u8 {
    match label {
        [b'S' | b's' | b'E' | b'e', digit @ b'1'..=b'6'] => digit - b'0',
        _ => 0,
    }
}

/// The corners of the face with a number from 1.
pub(super) fn face(shape: Shape, number: u8) -> Option<&'static [usize]> {
    let order: &[usize] = match shape {
        Shape::Triangle => &[2, 0, 1],
        Shape::Tetrahedron => &[3, 2, 0, 1],
        _ => &[0, 1, 2, 3, 4, 5],
    };
    shape.facets().get(*order.get(usize::from(number) - 1)?).copied()
}
