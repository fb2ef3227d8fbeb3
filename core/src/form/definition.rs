//! A problem as its file states it, before any element is looked up.

use super::{FormText, Habitat};
use crate::error::{Error, Result, refuse, suggestion};
use std::fmt;
use std::str::FromStr;

#[derive(Debug, Clone)]
pub struct Definition {
    pub description: String,
    pub b: FormText,
    pub c: Option<FormText>,
    pub parameters: Vec<(String, f64)>,
    /// Whether nothing in the kernel counts as spurious.
    pub any_kernel: bool,
    pub v: SideText,
    pub q: SideText,
}

#[derive(Debug, Clone)]
pub struct SideText {
    /// In the file's order.
    pub fields: Vec<FieldText>,
    pub norm: FormText,
}

/// Each condition lists boundary parts, or only `all`, or nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct FieldText {
    pub name: String,
    pub space: SpaceText,
    pub zero: Vec<String>,
    pub zero_normal: Vec<String>,
    pub zero_tangent: Vec<String>,
}

/// How copies of an element make up a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    Plain,
    Vector,
    Tensor,
    Symmetric,
    Skew,
    Rows,
}

const ARRANGEMENTS: [(&str, Arrangement); 5] = [
    ("vector", Arrangement::Vector),
    ("tensor", Arrangement::Tensor),
    ("symmetric", Arrangement::Symmetric),
    ("skew", Arrangement::Skew),
    ("rows", Arrangement::Rows),
];

/// `[SHAPE] NAME [on PLACE]`.
#[derive(Debug, Clone, PartialEq)]
pub struct SpaceText {
    pub arrangement: Arrangement,
    /// In lower case.
    pub element: String,
    pub habitat: Habitat,
}

impl FromStr for SpaceText {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let words: Vec<_> = text.split_whitespace().collect();
        let on = words.iter().position(|word| word.eq_ignore_ascii_case("on"));
        let head: Vec<_> =
            words[..on.unwrap_or(words.len())].iter().map(|word| word.to_lowercase()).collect();
        let named = |word: &str| ARRANGEMENTS.iter().find(|(name, _)| *name == word).map(|entry| entry.1);
        let (arrangement, element) = match &head[..] {
            [element] if named(element).is_none() => (Arrangement::Plain, element.clone()),
            [shape, element] => match named(shape) {
                Some(arrangement) => (arrangement, element.clone()),
                None => {
                    let shapes = ARRANGEMENTS.map(|(name, _)| name);
                    refuse!("unknown shape `{shape}`.{} Use {}", suggestion(shape, shapes), shapes.join(", "))
                }
            },
            _ => {
                refuse!("{text:?} is no space: write [SHAPE] NAME [on PLACE], such as `vector p1d on facets`")
            }
        };
        let habitat = match on.map(|on| words[on + 1..].join(" ")) {
            None => Habitat::Cells,
            Some(place) if place.is_empty() => refuse!("`on` needs a place: add `facets`, or boundary parts"),
            Some(place) if place.eq_ignore_ascii_case("facets") => Habitat::Facets,
            Some(place) => Habitat::Boundary(part_names(&place)?),
        };
        Ok(Self { arrangement, element, habitat })
    }
}

impl fmt::Display for SpaceText {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some((shape, _)) = ARRANGEMENTS.iter().find(|entry| entry.1 == self.arrangement) {
            write!(out, "{shape} ")?;
        }
        write!(out, "{}", self.element)?;
        match &self.habitat {
            Habitat::Cells => Ok(()),
            Habitat::Facets => write!(out, " on facets"),
            Habitat::Boundary(parts) => write!(out, " on {}", parts.join(",")),
        }
    }
}

/// The names in `PART,PART`, sorted and each once, or only `all` if that is among them.
pub fn part_names(list: &str) -> Result<Vec<String>> {
    let mut parts: Vec<_> =
        list.split(',').map(|part| part.trim().trim_matches(['"', '\'']).to_owned()).collect();
    if parts.iter().any(String::is_empty) {
        refuse!("a boundary part's name is missing: write `all`, or names such as `left,top`");
    }
    if parts.iter().any(|part| part.eq_ignore_ascii_case("all")) {
        return Ok(vec!["all".into()]);
    }
    parts.sort();
    parts.dedup();
    Ok(parts)
}
