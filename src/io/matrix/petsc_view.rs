//! PETSc's `ascii_matlab` view: a script that assigns arrays, and turns those of triplets into sparse matrices.

use super::entries::{COMPLEX, Entries, Layout, range};
use super::variable::choose;
use crate::Result;
use crate::error::refuse;
use crate::io::input::{Allowance, quoted, text};
use crate::io::scalar::{parse_finite, parse_integer, whole};
use crate::io::scanner::Scanner;

const CURE: &str = "Only the MATLAB scripts that PETSc writes are read: run this one, and `save` the matrix.";

/// The first statement is an assignment.
pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let statement = Scanner::new(bytes, Some(b'%')).next_line().unwrap_or_default();
    statement.first().is_some_and(u8::is_ascii_alphabetic)
        && [&b"= ["[..], b"= zeros("].iter().any(|mark| memchr::memmem::find(statement, mark).is_some())
}

pub(super) fn read(bytes: &[u8], name: Option<&str>) -> Result<Entries> {
    let mut allowance = Allowance::of(bytes);
    let variables = Scanner::new(bytes, None).run(|scan| {
        let (mut variables, mut size, mut reserved) = (Vec::new(), None, None);
        while let Some(line) = scan.next_line() {
            let statement = text(line).replace(' ', "");
            if let Some(numbers) = line.strip_prefix(b"% Size =") {
                let mut numbers = Scanner::new(numbers, None);
                size = Some([numbers.int()?, numbers.int()?]);
            } else if statement.starts_with("%ISObject:") {
                variables.extend(index_set(scan, &mut allowance)?);
            } else if let Some((_, arguments)) = statement.split_once("=zeros(") {
                reserved = Some(parse_integer(arguments.split(',').next().unwrap_or_default().as_bytes())?);
            } else if statement == "zzz=[" {
                let Some([rows, columns]) = size.take() else {
                    refuse!("the line `% Size = ROWS COLUMNS` is missing before the entries. {CURE}");
                };
                let entries = sparse(scan, Entries::new(rows, columns, 1)?, reserved.take())?;
                variables.push((converted_name(scan)?, entries));
            } else if let Some(name) = statement.strip_suffix("=[") {
                let entries = dense(scan)?;
                if let Some([rows, columns]) =
                    size.take().filter(|&size| size != [entries.rows as i64, entries.columns as i64])
                {
                    refuse!(
                        "the array does not have the declared size {rows} × {columns}. Write the file again."
                    );
                }
                reserved = None;
                variables.push((name.to_owned(), entries));
            } else if !line.starts_with(b"%") {
                refuse!("the statement {} is not understood. {CURE}", quoted(line));
            }
        }
        Ok(variables)
    })?;
    choose(variables, name)
}

/// The assignments after the heading of an index set: one for each process, of a list or a range. They count from 1,
/// and the set from 0.
fn index_set(scan: &mut Scanner, allowance: &mut Allowance) -> Result<Option<(String, Entries)>> {
    let (mut name, mut indices, mut row) = (None, Vec::new(), Vec::new());
    while let Some(line) = scan.clone().next_line() {
        let statement = text(line).replace(' ', "");
        if statement.starts_with("%type:") {
            scan.next_line();
            continue;
        }
        let Some((own, list)) = statement.split_once("=[") else { break };
        scan.next_line();
        name = name.or(Some(own.to_owned()));
        match list.trim_end_matches("];").split(':').collect::<Vec<_>>()[..] {
            ["..." | ""] if !list.ends_with("];") => {
                while next_row(scan, &mut row)? {
                    indices.extend(&row);
                }
            }
            [""] => {}
            [first, step, last] => {
                let [first, step, last] = [first, step, last].map(|word| parse_finite(word.as_bytes()));
                indices.extend(range(first?, step?, last?, allowance)?);
            }
            _ => refuse!("the statement {} is not understood. {CURE}", quoted(line)),
        }
    }
    indices.iter_mut().for_each(|index| *index -= 1.0);
    name.map(|name| Ok((name, Entries::vector(&indices)?))).transpose()
}

/// Replaces `row` by the numbers on the next line, unless that closes the array.
fn next_row(scan: &mut Scanner, row: &mut Vec<f64>) -> Result<bool> {
    row.clear();
    loop {
        match scan.word()? {
            b"];" if row.is_empty() => return Ok(false),
            [b'%', ..] if row.is_empty() => scan.skip_line(),
            [.., b'i'] => refuse!("{COMPLEX}"),
            word => row.push(parse_finite(word)?),
        }
        if !row.is_empty() && scan.at_line_end() {
            return Ok(true);
        }
    }
}

fn sparse(scan: &mut Scanner, mut entries: Entries, declared: Option<i64>) -> Result<Entries> {
    let mut row = Vec::new();
    while next_row(scan, &mut row)? {
        match row[..] {
            [i, j, value] => entries.push(whole(i)?, whole(j)?, value)?,
            [_, _, _, _] => refuse!("{COMPLEX}"),
            _ => refuse!("expected a row, a column and a value, found {} numbers", row.len()),
        }
    }
    if let Some(declared) = declared.filter(|&count| count != entries.list.len() as i64) {
        refuse!(
            "{declared} entries are declared, but {} are listed. Write the file again.",
            entries.list.len()
        );
    }
    Ok(entries)
}

/// The name in `NAME = spconvert(zzz);`.
fn converted_name(scan: &mut Scanner) -> Result<String> {
    let statement = text(scan.next_line().unwrap_or_default());
    match statement.split_once('=') {
        Some((name, call)) if call.trim() == "spconvert(zzz);" => Ok(name.trim().to_owned()),
        _ => refuse!("expected `NAME = spconvert(zzz);` after the entries. {CURE}"),
    }
}

fn dense(scan: &mut Scanner) -> Result<Entries> {
    let (mut values, mut row, mut rows) = (Vec::new(), Vec::new(), 0);
    while next_row(scan, &mut row)? {
        if row.len() * rows != values.len() {
            refuse!("the line has {} numbers, but those before it have {}", row.len(), values.len() / rows);
        }
        values.extend_from_slice(&row);
        rows += 1;
    }
    Entries::new(rows as i64, (values.len() / rows.max(1)) as i64, 1)?.with_dense(&values, Layout::ByRows)
}
