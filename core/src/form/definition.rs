//! A problem as its file states it, before any element is looked up.

use super::{FormText, Support};
use crate::error::{Error, Result, refuse, suggestion};
use std::fmt;
use std::str::FromStr;

#[derive(Debug, Clone)]
pub struct Definition {
    pub description: String,
    /// The saddle-point problem's own form on V. Without it, V's norm.
    pub a: Option<FormText>,
    pub b: FormText,
    pub c: Option<FormText>,
    pub parameters: Vec<(String, f64)>,
    /// Whether nothing in the kernel counts as spurious.
    pub any_kernel: bool,
    /// Those in which the problem means something. Empty for all.
    pub dimensions: Vec<usize>,
    pub v: SideText,
    pub q: SideText,
}

impl Definition {
    pub fn fields(&self) -> impl Iterator<Item = &FieldText> {
        self.v.fields.iter().chain(&self.q.fields)
    }

    pub fn fields_mut(&mut self) -> impl Iterator<Item = &mut FieldText> {
        self.v.fields.iter_mut().chain(&mut self.q.fields)
    }

    pub fn forms(&self) -> impl Iterator<Item = &FormText> {
        [&self.b, &self.v.norm, &self.q.norm].into_iter().chain(&self.a).chain(&self.c)
    }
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
    /// The parts that are taken out of `zero` again.
    pub spared: Vec<String>,
}

impl FieldText {
    pub fn has_conditions(&self) -> bool {
        !(self.zero.is_empty() && self.zero_normal.is_empty() && self.zero_tangent.is_empty())
    }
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
    /// What `curl` makes of a vector: a scalar in the plane, and a vector in space.
    Axial,
}

const ARRANGEMENTS: [(&str, Arrangement); 6] = [
    ("vector", Arrangement::Vector),
    ("tensor", Arrangement::Tensor),
    ("symmetric", Arrangement::Symmetric),
    ("skew", Arrangement::Skew),
    ("rows", Arrangement::Rows),
    ("axial", Arrangement::Axial),
];

/// `[SHAPE] NAME [on PLACE]`.
#[derive(Debug, Clone, PartialEq)]
pub struct SpaceText {
    pub arrangement: Arrangement,
    /// In lower case.
    pub element: String,
    pub support: Support,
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
        let support = match on.map(|on| words[on + 1..].join(" ")) {
            None => Support::Cells,
            Some(place) if place.is_empty() => refuse!("`on` needs a place: add `facets`, or boundary parts"),
            Some(place) if place.eq_ignore_ascii_case("facets") => Support::Facets,
            Some(place) => Support::Boundary(part_names(&place)?),
        };
        Ok(Self { arrangement, element, support })
    }
}

impl fmt::Display for SpaceText {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some((shape, _)) = ARRANGEMENTS.iter().find(|entry| entry.1 == self.arrangement) {
            write!(out, "{shape} ")?;
        }
        write!(out, "{}", self.element)?;
        match &self.support {
            Support::Cells => Ok(()),
            Support::Facets => write!(out, " on facets"),
            Support::Boundary(parts) => write!(out, " on {}", parts.join(",")),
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
