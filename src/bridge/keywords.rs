//! A spec's parameters as keywords, whose values may be text or lie in memory.

use super::MeshArrays;
use crate::error::refuse;
use crate::experiment::{Arity, Context, Parameter, Source};
use crate::{Error, Matrix, Mesh, Result};
use std::mem::take;

/// The name of a problem that is in no file.
const GIVEN: &str = "given";

/// A keyword's value, or an item of its list.
pub enum Value {
    /// What would follow the flag.
    Word(String),
    /// With the path of the file that it was read from, if any.
    Mesh(Option<String>, MeshArrays),
    /// Its size, and its entries (row, column, value).
    Matrix((usize, usize), Vec<(usize, usize, f64)>),
    /// Numbers of rows.
    Rows(Vec<usize>),
    /// The keys of a problem's file, as JSON.
    Problem(String),
}

/// A parameter, as a client's help shows it.
pub struct Keyword {
    /// With `_` between its words.
    pub name: &'static str,
    /// `switch`, `one` or `many` for words; `meshes`, `matrices` or `rows` for lists that take more.
    pub kind: &'static str,
    /// With its choices and its default. Empty if the command has no use for the parameter.
    pub help: String,
}

impl Keyword {
    pub(super) fn of(mut parameter: Parameter, is_used: bool) -> Self {
        let kind = match parameter.slot.arity() {
            _ if parameter.field::<Vec<Source<Mesh>>>().is_some() => "meshes",
            _ if parameter.field::<Vec<Source<Matrix>>>().is_some() => "matrices",
            _ if parameter.field::<Vec<Source<Vec<usize>>>>().is_some() => "rows",
            Arity::Switch => "switch",
            Arity::One => "one",
            Arity::Many => "many",
        };
        let mut help = parameter.help.to_owned();
        let choices: Vec<_> = parameter.slot.choices().into_iter().map(|(name, _)| name).collect();
        if !choices.is_empty() {
            help += &format!(": {}", choices.join(", "));
        }
        let default = parameter.slot.words();
        if kind != "switch" && !default.is_empty() {
            help += &format!(" (default: {})", default.join(", "));
        }
        Self { name: parameter.field, kind, help: if is_used { help } else { String::new() } }
    }
}

/// Sets the parameters that the keywords name.
pub(super) fn fill(
    mut parameters: Vec<Parameter>,
    mut keywords: Vec<(String, Vec<Value>)>,
    context: &mut Context,
) -> Result<()> {
    // Arrays become a mesh as the switches say, so those come first.
    keywords.sort_by_key(|(name, _)| name == "mesh");
    for (name, values) in keywords {
        let [curved, merge] = ["curved", "merge"]
            .map(|name| parameters.iter().any(|known| known.field == name && known.slot.words() == ["true"]));
        let Some(parameter) = parameters.iter_mut().find(|parameter| parameter.field == name) else {
            refuse!("there is no keyword `{name}`")
        };
        let flag = format!("--{}", parameter.name());
        if values.is_empty() {
            refuse!("{flag}: the list is empty");
        }
        let words: Option<Vec<String>> = values.iter().map(Value::word).collect();
        if let Some(words) = words {
            parameter.set(&words)?;
            continue;
        }
        let outcome = match values.iter().find(|value| value.word().is_none()) {
            Some(Value::Problem(json)) => problem_text(json).and_then(|text| {
                context.problem_text = Some(text);
                *field(parameter)? = Some(GIVEN.to_owned());
                Ok(())
            }),
            Some(Value::Mesh(..)) => set_sources(parameter, values, |value| match value {
                Value::Mesh(None, arrays) => arrays.build(curved, merge).map(Mesh).map(Source::Given),
                Value::Mesh(Some(path), arrays) => {
                    let mesh = arrays.build(curved, merge).map_err(|error| error.within(&path))?;
                    context.read_meshes.insert(path.clone(), mesh);
                    Ok(Source::Named(path))
                }
                _ => refuse!("give meshes"),
            }),
            Some(Value::Rows(_)) => set_sources(parameter, values, |value| match value {
                Value::Rows(rows) => Ok(Source::Given(rows)),
                _ => refuse!("give numbers of rows"),
            }),
            _ => set_sources(parameter, values, |value| match value {
                Value::Matrix(shape, entries) => Matrix::from_triplets(shape, &entries).map(Source::Given),
                _ => refuse!("give matrices"),
            }),
        };
        outcome.map_err(|error| error.within(flag))?;
    }
    Ok(())
}

impl Value {
    fn word(&self) -> Option<String> {
        if let Self::Word(word) = self { Some(word.clone()) } else { None }
    }
}

fn field<'p, T: 'static>(parameter: &'p mut Parameter) -> Result<&'p mut T> {
    parameter.field().ok_or_else(|| Error::Input("give text or numbers".into()))
}

/// Fills a list in which names stand beside values in memory.
fn set_sources<T: 'static>(
    parameter: &mut Parameter,
    values: Vec<Value>,
    mut source: impl FnMut(Value) -> Result<Source<T>>,
) -> Result<()> {
    let mut sources: Vec<Source<T>> = Vec::new();
    for value in values {
        if let Value::Word(word) = value {
            parameter.slot.set(&[word])?;
            sources.extend(take(field::<Vec<Source<T>>>(parameter)?));
        } else {
            sources.push(source(value)?);
        }
    }
    *field(parameter)? = sources;
    Ok(())
}

/// The file that these keys would make. Its reader checks them, and its digest tells problems apart.
fn problem_text(json: &str) -> Result<String> {
    let bad = |cause: &dyn std::fmt::Display| Error::Input(format!("give text, numbers and tables: {cause}"));
    // JSON's map keeps the order of the fields, which numbers the unknowns. TOML's would sort them.
    let mut keys: serde_json::Map<String, serde_json::Value> =
        serde_json::from_str(json).map_err(|cause| bad(&cause))?;
    keys.entry("version").or_insert(1.into());
    toml::to_string(&keys).map_err(|cause| bad(&cause))
}
