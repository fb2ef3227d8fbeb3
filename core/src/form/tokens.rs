//! Cuts a text into numbers, names, signs and measures.

use super::characters::{Kind, first_token};
use super::text::{Checked, Fault, fault};
use super::{Measure, part_names};

/// The most characters in a form, a formula or a list of formulas.
pub(super) const MAX_LENGTH: usize = 100_000;
/// Each measure is a bit in [`super::syntax::Expression::measures`].
pub(super) const MAX_MEASURES: usize = u64::BITS as usize;

#[derive(Debug, Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: usize,
    /// For a name that is a measure, its number in [`Tokens::measures`].
    pub measure: Option<usize>,
}

pub(super) struct Tokens<'a> {
    /// The last is [`Kind::End`].
    pub list: Vec<Token<'a>>,
    /// The distinct measures, each with the place where it first stands.
    pub measures: Vec<(Measure, usize)>,
}

pub(super) fn tokens(form: &str) -> Checked<Tokens<'_>> {
    if form.chars().nth(MAX_LENGTH).is_some() {
        return fault(MAX_LENGTH, format!("the text may have at most {MAX_LENGTH} characters: shorten it"));
    }
    let mut tokens = Tokens { list: Vec::new(), measures: Vec::new() };
    let (mut rest, mut at) = (form.trim_end(), 0);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if !first.is_whitespace() {
            let token = tokens.read(rest, first, at).map_err(|message| Fault { at, message })?;
            length = token.text.len();
            tokens.list.push(token);
        }
        at += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens.list.push(Token { kind: Kind::End, text: "", at, measure: None });
    Ok(tokens)
}

impl<'a> Tokens<'a> {
    fn read(&mut self, rest: &'a str, first: char, at: usize) -> Result<Token<'a>, String> {
        if matches!(first, '\'' | '"') {
            return Err("a form cannot pick one side of a facet: write avg(f) + jump(f)/2 for f('+')".into());
        }
        let (kind, mut text) = first_token(rest, first)?;
        let bracket = rest[text.len()..].trim_start().strip_prefix('(');
        let measure = match (text, bracket) {
            ("dx", None) => Measure::Cells,
            ("ds", None) => Measure::Boundary(None),
            ("dS", None) => Measure::InnerFacets,
            ("dB", None) => Measure::CellBoundaries,
            // Meshes name their parts freely, so the list is not cut into tokens.
            ("ds", Some(inside)) => {
                let (list, after) = inside.split_once(')').ok_or("`ds(` is still open: add `)`")?;
                text = &rest[..rest.len() - after.len()];
                let parts = part_names(list).map_err(|error| error.to_string())?;
                Measure::Boundary((parts != ["all"]).then_some(parts))
            }
            ("dx" | "dS" | "dB", Some(_)) => {
                return Err(format!(
                    "only `ds` takes parts: restrict `{text}` by a factor such as (x < 0.5)"
                ));
            }
            _ => return Ok(Token { kind, text, at, measure: None }),
        };
        let number = self.measures.iter().position(|(known, _)| *known == measure).unwrap_or_else(|| {
            self.measures.push((measure, at));
            self.measures.len() - 1
        });
        if number >= MAX_MEASURES {
            return Err(format!(
                "a form may have at most {MAX_MEASURES} measures: join parts, as in ds(left, top)"
            ));
        }
        Ok(Token { kind, text, at, measure: Some(number) })
    }
}
