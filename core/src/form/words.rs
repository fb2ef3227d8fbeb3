//! The language's own words, and how a name finds its meaning.

use super::Scope;
use super::characters::{Kind, first_token};
use crate::error::{Result, refuse, suggestion};
use crate::formula::{BINARY_FUNCTIONS, Binary, UNARY_FUNCTIONS, Unary};
use std::f64::consts::{E, PI};

const MAX_NAME_LENGTH: usize = 40;
pub(super) const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("π", PI), ("e", E)];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Function {
    Unary(&'static Unary),
    Binary(Binary),
    Grad,
    Div,
    Curl,
    Inner,
    Dot,
    Cross,
    Outer,
    Sym,
    Skew,
    Trace,
    Dev,
    Transpose,
    Jump,
    Avg,
}

const FORM_FUNCTIONS: [(&str, Function); 14] = [
    ("grad", Function::Grad),
    ("div", Function::Div),
    ("curl", Function::Curl),
    ("inner", Function::Inner),
    ("dot", Function::Dot),
    ("cross", Function::Cross),
    ("outer", Function::Outer),
    ("sym", Function::Sym),
    ("skew", Function::Skew),
    ("tr", Function::Trace),
    ("dev", Function::Dev),
    ("transpose", Function::Transpose),
    ("jump", Function::Jump),
    ("avg", Function::Avg),
];

impl Function {
    fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let unary = UNARY_FUNCTIONS.iter().map(|function| (function.name, Self::Unary(function)));
        let binary = BINARY_FUNCTIONS.map(|(name, operation)| (name, Self::Binary(operation)));
        FORM_FUNCTIONS.into_iter().chain(unary).chain(binary)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::all().map(|(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, function)| function)
    }

    pub fn argument_count(self) -> usize {
        match self {
            Self::Binary(_) | Self::Inner | Self::Dot | Self::Cross | Self::Outer => 2,
            _ => 1,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Field(usize),
    Number(f64),
    Coordinate(usize),
    Normal,
    CellDiameter,
    FacetDiameter,
    Identity,
}

const GEOMETRY: [(&str, Meaning); 7] = [
    ("x", Meaning::Coordinate(0)),
    ("y", Meaning::Coordinate(1)),
    ("z", Meaning::Coordinate(2)),
    ("n", Meaning::Normal),
    ("h", Meaning::CellDiameter),
    ("hF", Meaning::FacetDiameter),
    ("I", Meaning::Identity),
];

pub(super) const MEASURES: [&str; 4] = ["dx", "ds", "dS", "dB"];

/// The user's names come first, so they shadow constants. Case counts only where it tells names apart: a field
/// `H` can stand beside the diameter `h`.
pub(super) fn meaning(name: &str, scope: &Scope) -> std::result::Result<Meaning, String> {
    let known = || {
        let fields = scope.fields.iter().enumerate().map(|(k, field)| (&*field.name, Meaning::Field(k)));
        let parameters = scope.parameters.iter().map(|(name, value)| (&**name, Meaning::Number(*value)));
        let constants = CONSTANTS.map(|(name, value)| (name, Meaning::Number(value)));
        fields.chain(parameters).chain(GEOMETRY).chain(constants)
    };
    if let Some((_, meaning)) = known().find(|(known, _)| *known == name) {
        return Ok(meaning);
    }
    let lower = name.to_lowercase();
    let alike: Vec<_> = known().filter(|(known, _)| known.to_lowercase() == lower).collect();
    match alike[..] {
        [(_, meaning)] => Ok(meaning),
        [(first, _), (second, _), ..] => Err(format!("`{name}` could be `{first}` or `{second}`: write one")),
        [] if Function::named(name).is_some() => {
            Err(format!("`{name}` is a function: put its arguments in brackets, as in {lower}(…)"))
        }
        [] => {
            let names: Vec<_> = known().map(|(name, _)| name).collect();
            // Any single letter is one edit away from any other.
            let hint = if name.chars().count() > 1 { suggestion(name, &names) } else { String::new() };
            Err(format!(
                "unknown name `{}`.{hint} Use {}, or add it to `parameters`",
                shortened(name),
                names.join(", ")
            ))
        }
    }
}

pub(super) fn shortened(name: &str) -> String {
    name.chars().take(MAX_NAME_LENGTH).collect()
}

/// Refuses a name for a field or a parameter that a form could not mention.
pub fn check_name(name: &str) -> Result<()> {
    let token = name.chars().next().and_then(|first| first_token(name, first).ok());
    if token != Some((Kind::Name, name)) || name.chars().count() > MAX_NAME_LENGTH {
        refuse!(
            "{:?} is no name: use up to {MAX_NAME_LENGTH} letters, digits and `_`, and begin with a letter",
            shortened(name)
        );
    }
    if Function::names().chain(GEOMETRY.map(|(word, _)| word)).chain(MEASURES).any(|word| word == name) {
        refuse!("`{name}` is a word of the language of forms: choose another name, such as `{name}_`");
    }
    Ok(())
}
