//! The text that Octave's `save` writes: for each variable, lines `# key: value` and then its numbers.

use super::entries::{COMPLEX, Entries, Layout, range};
use super::matlab5::NO_MATRIX;
use super::variable::choose;
use crate::Result;
use crate::error::refuse;
use crate::io::input::{Allowance, quoted, text};
use crate::io::scalar::{Scalar, finite, parse_integer};
use crate::io::scanner::Scanner;

/// The comments at the top give a type.
pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let mut scan = Scanner::new(bytes, None);
    let mut comments = std::iter::from_fn(|| scan.next_line()).take_while(|line| line.starts_with(b"#"));
    comments.any(|line| value(line, "name").is_some()) && comments.any(|line| value(line, "type").is_some())
}

pub(super) fn read(bytes: &[u8], name: Option<&str>) -> Result<Entries> {
    choose(Scanner::new(bytes, None).run(variables)?, name)?
        .run(|scan| matrix(scan, &mut Allowance::of(bytes)))
}

/// That of the line `# key: value`.
fn value<'a>(line: &'a [u8], key: &str) -> Option<&'a [u8]> {
    let rest = line.strip_prefix(b"#")?.trim_ascii_start().strip_prefix(key.as_bytes())?;
    Some(rest.strip_prefix(b":")?.trim_ascii())
}

/// Each with a scanner behind its name. The fields of structs and the items of cells look alike, and are left out.
fn variables<'a>(scan: &mut Scanner<'a>) -> Result<Vec<(String, Scanner<'a>)>> {
    let (mut variables, mut fields_to_come, mut is_text) = (Vec::new(), 0_usize, false);
    while let Some(line) = scan.next_line() {
        if let Some(name) = value(line, "name").filter(|&name| name != b"<cell-element>") {
            match fields_to_come.checked_sub(1) {
                Some(rest) => fields_to_come = rest,
                None => variables.push((text(name), scan.clone())),
            }
        } else if let Some(kind) = value(line, "type") {
            is_text = kind.ends_with(b"string");
        } else if let Some(length) = value(line, "length") {
            let length = scan.fitting(parse_integer(length)?)?;
            if is_text {
                scan.take(length)?;
            } else {
                fields_to_come += length;
            }
        }
    }
    Ok(variables)
}

fn field<'a>(scan: &mut Scanner<'a>, key: &str) -> Result<&'a [u8]> {
    let line = scan.next_line().unwrap_or_default();
    let Some(value) = value(line, key) else {
        refuse!("expected `# {key}:`, found {}. Save the file again, or use `save -v7`.", quoted(line));
    };
    Ok(value)
}

fn numbers(scan: &mut Scanner, count: usize) -> Result<Vec<f64>> {
    (0..count).map(|_| finite(scan.number(Scalar::Double)?)).collect()
}

fn of_stated_size(scan: &mut Scanner) -> Result<Entries> {
    Entries::new(parse_integer(field(scan, "rows")?)?, parse_integer(field(scan, "columns")?)?, 1)
}

fn matrix(scan: &mut Scanner, allowance: &mut Allowance) -> Result<Entries> {
    let kind = text(field(scan, "type")?);
    let has = |word: &str| kind.split([' ', '_']).any(|own| own == word);
    let entries = if has("complex") {
        refuse!("{COMPLEX}")
    } else if has("sparse") {
        let (count, mut entries) = (parse_integer(field(scan, "nnz")?)?, of_stated_size(scan)?);
        for _ in 0..count {
            entries.push(scan.int()?, scan.int()?, scan.number(Scalar::Double)?)?;
        }
        entries
    } else if has("diagonal") {
        let mut entries = of_stated_size(scan)?;
        for k in 1..=entries.rows.min(entries.columns) as i64 {
            entries.push(k, k, scan.number(Scalar::Double)?)?;
        }
        entries
    } else if has("permutation") {
        permutation(scan)?
    } else if has("matrix") {
        dense(scan)?
    } else if has("range") {
        // The line `# base, limit, increment`. Without an increment, as for `ones(1, n)`, the length stands for the limit.
        scan.next_line();
        let [base, limit, step] = [(); 3].map(|()| scan.number(Scalar::Double).and_then(finite));
        let values = match (base?, limit?, step?) {
            (base, length, 0.0) => vec![base; range(1.0, 1.0, length, allowance)?.len()],
            (base, limit, step) => range(base, step, limit, allowance)?,
        };
        Entries::new(1, values.len() as i64, 1)?.with_dense(&values, Layout::ByRows)?
    } else if (has("scalar") || has("bool")) && !has("struct") {
        Entries::vector(&numbers(scan, 1)?)?
    } else {
        refuse!("{NO_MATRIX}")
    };
    scan.end_list()?;
    Ok(entries)
}

/// Floats go row by row. Integers, and arrays of more dimensions, go column by column.
fn dense(scan: &mut Scanner) -> Result<Entries> {
    let (entries, layout) = match field(&mut scan.clone(), "ndims") {
        Err(_) => (of_stated_size(scan)?, Layout::ByRows),
        Ok(b"2") => {
            scan.next_line();
            (Entries::new(scan.int()?, scan.int()?, 1)?, Layout::ByColumns)
        }
        Ok(_) => refuse!("the array has more than two dimensions. Save a matrix or a vector."),
    };
    let values = numbers(scan, entries.rows * entries.columns)?;
    entries.with_dense(&values, layout)
}

/// The row of the one in each column, or the column of that in each row.
fn permutation(scan: &mut Scanner) -> Result<Entries> {
    let size = parse_integer(field(scan, "size")?)?;
    let (by_columns, mut entries) = (field(scan, "orient")? == b"c", Entries::new(size, size, 1)?);
    for own in 1..=size {
        let other = scan.int()?;
        let (row, column) = if by_columns { (other, own) } else { (own, other) };
        entries.push(row, column, 1.0)?;
    }
    Ok(entries)
}
