//! PETSc's default view. Only that of an index set is exact.

use super::entries::Entries;
use super::variable::choose;
use crate::Result;
use crate::error::refuse;
use crate::io::input::{quoted, text};
use crate::io::scalar::parse_integer;
use crate::io::scanner::Scanner;

/// The largest block of a blocked index set.
const MAX_BLOCK: i64 = 100;

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let mut scan = Scanner::new(bytes, None);
    let has_heading = ["Mat", "Vec", "IS"].iter().any(|class| scan.accept(class)) && scan.accept("Object:");
    has_heading || bytes.trim_ascii_start().starts_with(b"row 0: (")
}

/// The sets are named by their places, from 1.
pub(super) fn read(bytes: &[u8], name: Option<&str>) -> Result<Entries> {
    let sets = Scanner::new(bytes, None).run(index_sets)?;
    Entries::vector(&choose((1..).map(|place: usize| place.to_string()).zip(sets).collect(), name)?)
}

fn index_sets(scan: &mut Scanner) -> Result<Vec<Vec<f64>>> {
    let (mut sets, mut block, mut missing) = (Vec::<Vec<f64>>::new(), 1, 0_i64);
    let integer = |word: &str| parse_integer(word.as_bytes());
    while let Some(line) = scan.next_line() {
        let plain = text(line);
        // With several processes, each line begins with its rank in brackets.
        let words: Vec<&str> = plain.split_whitespace().skip_while(|word| word.starts_with('[')).collect();
        match (&words[..], sets.last_mut()) {
            (["IS", "Object:", ..], _) => {
                sets.push(Vec::new());
                block = 1;
            }
            (["Mat" | "Vec", "Object:", ..], _) | (_, None) => refuse!(
                "PETSc's default text view is not read: it has no sizes, and rounds sparse matrices and vectors to \
                 six digits. Write with a binary viewer (`-mat_view binary:K.bin`), or in the format ascii_matlab \
                 (`-mat_view :K.m:ascii_matlab`)."
            ),
            (["type:" | "Index" | "The", ..], _) => {}
            (["Number", .., count], _) => missing = missing.saturating_add(integer(count)?),
            (["Block", "size", size], _) if (1..=MAX_BLOCK).contains(&integer(size)?) => {
                block = integer(size)?
            }
            (["Block", _, "Index", index] | [_, index], Some(set)) => {
                let first = integer(index)? as f64 * block as f64;
                set.extend((0..block).map(|k| first + k as f64));
                missing = missing.saturating_sub(1);
            }
            _ => refuse!("{} is no line of an index set. Write it with a binary viewer.", quoted(line)),
        }
    }
    if missing != 0 {
        refuse!("the index set does not have as many indices as it declares. Write the file again.");
    }
    Ok(sets)
}
