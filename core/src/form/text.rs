//! A form's text, and messages that point into it.

use super::integral::{Goal, integrals};
use super::parse::parse;
use super::tokens::tokens;
use super::{Integral, Scope, Variational};
use crate::error::{Error, Result};
use std::sync::Arc;

/// How many characters an error quotes on each side of its place.
const QUOTED: usize = 30;

/// A line and a column, counted in characters from 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// Where one stands after reading these characters from here.
    pub fn after(self, characters: impl IntoIterator<Item = char>) -> Self {
        characters.into_iter().fold(self, |Self { line, column }, character| match character {
            '\n' => Self { line: line + 1, column: 1 },
            _ => Self { line, column: column + 1 },
        })
    }
}

/// What is wrong at a character of the text, counted from 0.
#[derive(Debug)]
pub(super) struct Fault {
    pub at: usize,
    pub message: String,
}

pub(super) type Checked<T> = std::result::Result<T, Fault>;

pub(super) fn fault<T>(at: usize, message: impl Into<String>) -> Checked<T> {
    Err(Fault { at, message: message.into() })
}

#[derive(Debug, Clone)]
pub struct FormText {
    name: String,
    text: String,
    /// Of each character and of the end, since escapes shift them in a file. Empty without a file.
    positions: Arc<[Position]>,
}

impl FormText {
    /// A text that has no file. Its lines and columns are its own.
    pub fn new(name: &str, text: &str) -> Self {
        Self::in_file(name, text, Vec::new())
    }

    /// The value of the key `name`, with the position in the file of each character and of the end.
    pub fn in_file(name: &str, text: &str, positions: Vec<Position>) -> Self {
        Self { name: name.into(), text: text.into(), positions: positions.into() }
    }

    /// On one line.
    pub fn line(&self) -> String {
        self.text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Whether a name stands in it, in exactly this case.
    pub fn mentions(&self, name: &str) -> bool {
        tokens(&self.text).is_ok_and(|tokens| tokens.list.iter().any(|token| token.text == name))
    }

    /// Refuses what is wrong whatever the fields and the dimension.
    pub fn check_syntax(&self) -> Result<()> {
        parse(&self.text).map(drop).map_err(|fault| self.error(&fault))
    }

    /// In each product `test` belongs to Q and `trial` to V.
    pub fn bilinear(&self, scope: &Scope) -> Result<Vec<Integral>> {
        self.expanded(scope, Goal::Bilinear)
    }

    /// Polarized: (a, b) and (b, a) are both listed, so that Σ coefficient · test(u) · trial(u) is the form.
    pub fn quadratic(&self, scope: &Scope, side: Variational) -> Result<Vec<Integral>> {
        self.expanded(scope, Goal::Quadratic(side))
    }

    fn expanded(&self, scope: &Scope, goal: Goal) -> Result<Vec<Integral>> {
        parse(&self.text).and_then(|form| integrals(&form, scope, goal)).map_err(|fault| self.error(&fault))
    }

    fn error(&self, fault: &Fault) -> Error {
        let own = Position::START.after(self.text.chars().take(fault.at));
        let Position { line, column } = self.positions.get(fault.at).copied().unwrap_or(own);
        let row = self.text.split('\n').nth(own.line - 1).unwrap_or_default();
        let quote = match quotation(row, own.column) {
            quote if quote.is_empty() => quote,
            quote => format!(", in `{quote}`"),
        };
        Error::Input(format!("{}, line {line}, column {column}{quote}: {}", self.name, fault.message))
    }
}

/// A line's text around a column.
pub(super) fn quotation(row: &str, column: usize) -> String {
    let start = column.saturating_sub(QUOTED + 1);
    let shown = row.chars().skip(start).take(2 * QUOTED);
    let quote: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
    let before = if start > 0 { "…" } else { "" };
    let after = if row.chars().count() > start + 2 * QUOTED { "…" } else { "" };
    format!("{before}{}{after}", quote.trim())
}
