//! Lines of numbers, apart by commas, semicolons or white space.

use super::KNOWN;
use super::entries::{Entries, Layout};
use crate::error::refuse;
use crate::io::input::quoted;
use crate::io::scalar::{parse_finite, parse_number};
use crate::io::scanner::{Scanner, line_number};
use crate::{Error, Result};

/// So many lines without a number may come first: a title, and the names of the columns.
const MOST_HEADINGS: usize = 3;

pub(super) struct Table<'a> {
    bytes: &'a [u8],
    values: Vec<f64>,
    /// For each row, where it ends in `values`, and a place on its line in `bytes`.
    ends: Vec<(usize, usize)>,
}

impl<'a> Table<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        // Without their `# type:` lines, Octave's variables would run together.
        if memchr::memmem::find_iter(bytes, b"# name: ").count() > 1 {
            refuse!("this text file of Octave's holds several variables. Save them with `save -v7`.");
        }
        let mut table = Self { bytes, values: Vec::new(), ends: Vec::new() };
        Scanner::new(bytes, Some(b'#')).run(|scan| {
            let (mut fields, mut headings) = (Vec::new(), 0);
            while scan.has_more() {
                let place = scan.position();
                let line = scan.next_line().unwrap_or_default();
                let separator = split(line, &mut fields);
                if fields.is_empty() {
                    continue;
                }
                if table.ends.is_empty() && is_heading(&fields) {
                    headings += 1;
                    if headings > MOST_HEADINGS {
                        refuse!("expected numbers, found {}. {KNOWN}", quoted(line));
                    }
                    continue;
                }
                for field in &fields {
                    table.values.push(number(field, separator)?);
                }
                table.ends.push((table.values.len(), place));
            }
            Ok(())
        })?;
        if table.ends.is_empty() {
            refuse!("the file holds no numbers. {KNOWN}");
        }
        Ok(table)
    }

    pub fn row_count(&self) -> usize {
        self.ends.len()
    }

    pub fn row(&self, index: usize) -> &[f64] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before].0);
        &self.values[start..self.ends[index].0]
    }

    /// Puts a row's line in front of an error.
    pub fn at_row(&self, index: usize, error: Error) -> Error {
        error.within(format_args!("line {}", line_number(self.bytes, self.ends[index].1)))
    }

    fn check_lengths(&self) -> Result<()> {
        let width = self.row(0).len();
        let Some(odd) = (1..self.row_count()).find(|&index| self.row(index).len() != width) else {
            return Ok(());
        };
        let message = format!(
            "the line has {} numbers, but those before it have {width}. Give every line the same number.",
            self.row(odd).len()
        );
        Err(self.at_row(odd, Error::Input(message)))
    }

    pub fn dense(&self) -> Result<Entries> {
        self.check_lengths()?;
        Entries::new(self.row_count() as i64, self.row(0).len() as i64, 1)?
            .with_dense(&self.values, Layout::ByRows)
    }
}

/// Replaces `fields` by those of a line, less its comment and the empty ones at its end. Returns their separator.
fn split<'a>(line: &'a [u8], fields: &mut Vec<&'a [u8]>) -> Option<u8> {
    let line = &line[..memchr::memchr2(b'#', b'%', line).unwrap_or(line.len())];
    // MATLAB ends a row with a semicolon.
    let line = line.strip_suffix(b";").unwrap_or(line);
    let separator = if line.contains(&b';') {
        Some(b';')
    } else if line.contains(&b',') && !line.contains(&b'\t') {
        Some(b',')
    } else {
        None
    };
    fields.clear();
    match separator {
        Some(separator) => fields.extend(line.split(|&byte| byte == separator).map(unquoted)),
        None => {
            fields.extend(line.split(u8::is_ascii_whitespace).map(unquoted).filter(|field| !field.is_empty()))
        }
    }
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    separator
}

fn unquoted(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        plain => plain,
    }
}

fn is_heading(fields: &[&[u8]]) -> bool {
    let starts_with_letter = |field: &[u8]| field.first().is_some_and(u8::is_ascii_alphabetic);
    starts_with_letter(fields[0]) && fields.iter().all(|field| parse_number(field).is_err())
}

fn number(field: &[u8], separator: Option<u8>) -> Result<f64> {
    if field.is_empty() {
        refuse!(
            "a field is empty. Write every zero, and no labels of rows or columns (pandas: index=False, header=False)."
        );
    }
    // Spreadsheets that write a decimal comma put semicolons between the fields.
    if separator == Some(b';') && field.contains(&b',') {
        return parse_finite(
            &field.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect::<Vec<_>>(),
        );
    }
    parse_finite(field)
}
