//! FreeFEM's `.msh`: three counts, then vertices, cells and boundary facets, each with a label.

use super::scalar::{Scalar, parse_integer};
use super::scanner::Scanner;
use crate::Result;
use crate::error::refuse;
use crate::mesh::{CellKind, RawMesh};

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let mut scan = Scanner::new(bytes, Some(b'#'));
    (0..3).all(|_| scan.word().and_then(parse_integer).is_ok()) && scan.at_line_end()
}

pub(super) fn read(bytes: &[u8], raw: &mut RawMesh) -> Result<()> {
    let read = |scan: &mut Scanner| {
        let (vertices, cells, facets) = (scan.text_count()?, scan.text_count()?, scan.text_count()?);
        // Only the lengths of the lines tell a plane mesh from a surface or a solid.
        let coordinates = entries_before_label(scan, 2..=3)?;
        for tag in 1..=vertices as i64 {
            raw.add_node(tag, scan.point(Scalar::Double, coordinates)?);
            scan.int()?;
        }
        let corners = entries_before_label(scan, 2..=coordinates + 1)?;
        let mut entries = Vec::new();
        for (count, corners) in [(cells, corners), (facets, corners - 1)] {
            for tag in 1..=count as i64 {
                scan.integers(Scalar::INT, corners + 1, &mut entries)?;
                raw.add_cell(CellKind::simplex(corners - 1), tag, &entries[..corners], &entries[corners..])?;
            }
        }
        scan.end_list()
    };
    Scanner::new(bytes, Some(b'#')).run(read).map_err(|error| error.within("read as a FreeFEM mesh"))
}

fn entries_before_label(scan: &mut Scanner, allowed: std::ops::RangeInclusive<usize>) -> Result<usize> {
    let mut words = Vec::new();
    scan.clone().record(1, &mut words)?;
    if !allowed.contains(&(words.len() - 1)) {
        scan.word()?;
        refuse!("expected {} numbers and a label on the line, found {} entries", allowed.end(), words.len());
    }
    Ok(words.len() - 1)
}
