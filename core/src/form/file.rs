//! Problem files and stabilization files: forms that users state in TOML.

use super::{Definition, FieldText, FormText, Position, SideText, check_name, part_names};
use crate::error::{Error, Result, refuse, suggestion};
use crate::toml_file::{check_version, parse_toml};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const VERSION: i64 = 1;
const MAX_FIELDS: usize = 32;
const MAX_PARAMETERS: usize = 100;

pub fn read_problem(text: &str) -> Result<Definition> {
    check_version(parse_toml::<toml::Table>(text)?.get("version"), VERSION, "problem")?;
    let document = document(text)?;
    let file = Entry::root(text, &document);
    file.allow(&["version", "description", "a", "b", "c", "parameters", "kernel", "dimension", "V", "Q"])?;
    let mut names = Vec::new();
    Ok(Definition {
        description: file.description()?,
        a: file.get("a").map(|a| a.form()).transpose()?,
        dimensions: file.get("dimension").map_or(Ok(Vec::new()), |entry| entry.dimensions())?,
        b: file.require("b", "b = \"q*div(v)*dx\"")?.form()?,
        c: file.get("c").map(|c| c.form()).transpose()?,
        any_kernel: file.get("kernel").map_or(Ok(false), |kernel| any_kernel(&kernel))?,
        v: side(&file.require("V", "a table [V] with `fields` and `norm`")?, &mut names)?,
        q: side(&file.require("Q", "a table [Q] with `fields` and `norm`")?, &mut names)?,
        parameters: file.get("parameters").map_or(Ok(Vec::new()), |table| parameters(&table, &mut names))?,
    })
}

/// The name, in lower case, the description and the form. None if the file defines no stabilization.
pub fn read_stabilization(text: &str) -> Result<Option<(String, String, FormText)>> {
    let plain: toml::Table = parse_toml(text)?;
    let document = document(text)?;
    let file = Entry::root(text, &document);
    let Some(form) = file.get("stabilization") else { return Ok(None) };
    if let Some(version) = plain.get("version") {
        check_version(Some(version), VERSION, "stabilization")?;
    }
    file.allow(&["version", "name", "description", "stabilization"])?;
    let entry = file.require("name", "name = \"mine\"")?;
    let name = entry.string()?.to_lowercase();
    if !(1..=40).contains(&name.len())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || "+-_".contains(c))
    {
        return entry.refuse("use up to 40 letters, digits, `+`, `-` and `_`, such as `mine`");
    }
    Ok(Some((name, file.description()?, form.form()?)))
}

fn any_kernel(kernel: &Entry) -> Result<bool> {
    match &*kernel.string()?.to_lowercase() {
        "constants" => Ok(false),
        "any" => Ok(true),
        other => kernel.refuse(&format!(
            "unknown value {other:?}.{} Use \"constants\" or \"any\"",
            suggestion(other, ["constants", "any"])
        )),
    }
}

fn parameters(table: &Entry, names: &mut Vec<String>) -> Result<Vec<(String, f64)>> {
    let entries = table.entries()?;
    if entries.len() > MAX_PARAMETERS {
        return table.refuse(&format!("give at most {MAX_PARAMETERS} parameters"));
    }
    entries.iter().map(|entry| Ok((entry.new_name(names)?, entry.number()?))).collect()
}

fn side(table: &Entry, names: &mut Vec<String>) -> Result<SideText> {
    table.allow(&["fields", "norm", "zero", "zero_normal", "zero_tangent"])?;
    let spaces = table.require("fields", "fields = { v = \"vector p2\" }")?;
    let entries = spaces.entries()?;
    if !(1..=MAX_FIELDS).contains(&entries.len()) {
        return spaces.refuse(&format!("give between 1 and {MAX_FIELDS} fields"));
    }
    let known: Vec<_> = entries.iter().map(|entry| entry.key).collect();
    let mut fields = Vec::new();
    for entry in &entries {
        let parts = |condition: &str| {
            let Some(condition) = table.get(condition) else { return Ok(Vec::new()) };
            condition.allow(&known)?;
            condition.get(entry.key).map_or(Ok(Vec::new()), |parts| parts.parts())
        };
        fields.push(FieldText {
            name: entry.new_name(names)?,
            space: entry.placed(entry.string()?.parse())?,
            zero: parts("zero")?,
            zero_normal: parts("zero_normal")?,
            zero_tangent: parts("zero_tangent")?,
            spared: Vec::new(),
        });
    }
    Ok(SideText {
        fields,
        norm: table.require("norm", "the norm's square, such as norm = \"q^2*dx\"")?.form()?,
    })
}

/// Unlike serde's tables, this keeps the place of every key and value.
fn document(text: &str) -> Result<Spanned<DeValue<'_>>> {
    let table =
        DeTable::parse(text).map_err(|error| Error::Input(error.to_string().trim_end().to_owned()))?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

/// A key with its value.
struct Entry<'a> {
    file: &'a str,
    key: &'a str,
    /// The key behind those of its tables, such as `V.norm`. Empty for the file itself.
    path: String,
    /// The key's first byte.
    start: usize,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Entry<'a> {
    fn root(file: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { file, key: "", path: String::new(), start: 0, value }
    }

    fn placed<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| {
            let Position { line, column } = Position::START.after(self.file[..self.start].chars());
            error.within(format!("{}, line {line}, column {column}", self.path))
        })
    }

    fn refuse<T>(&self, message: &str) -> Result<T> {
        self.placed(Err(Error::Input(message.into())))
    }

    /// In the file's order.
    fn entries(&self) -> Result<Vec<Self>> {
        let DeValue::Table(table) = self.value.get_ref() else {
            return self.refuse(&format!("this must be a table: write {} = {{ NAME = VALUE }}", self.key));
        };
        let dot = if self.path.is_empty() { "" } else { "." };
        let entries = table.iter().map(|(key, value)| {
            let (start, key): (_, &str) = (key.span().start, key.get_ref());
            Self { file: self.file, key, path: format!("{}{dot}{key}", self.path), start, value }
        });
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_key(|entry| entry.start);
        Ok(entries)
    }

    fn allow(&self, keys: &[&str]) -> Result<()> {
        let Some(entry) = self.entries()?.into_iter().find(|entry| !keys.contains(&entry.key)) else {
            return Ok(());
        };
        let in_other_case = keys.iter().find(|key| key.eq_ignore_ascii_case(entry.key));
        let hint = suggestion(in_other_case.unwrap_or(&entry.key), keys);
        entry.refuse(&format!("unknown key `{}`.{hint} The keys here are {}", entry.key, keys.join(", ")))
    }

    fn get(&self, key: &str) -> Option<Self> {
        self.entries().ok()?.into_iter().find(|entry| entry.key == key)
    }

    fn require(&self, key: &str, example: &str) -> Result<Self> {
        match self.get(key) {
            Some(entry) => Ok(entry),
            None if self.path.is_empty() => refuse!("the file has no `{key}`: add {example}"),
            None => self.refuse(&format!("`{key}` is missing: add {example}")),
        }
    }

    fn string(&self) -> Result<&'a str> {
        self.value.get_ref().as_str().map_or_else(|| self.refuse("this must be text: put it in quotes"), Ok)
    }

    fn description(&self) -> Result<String> {
        self.get("description").map_or(Ok(""), |entry| entry.string()).map(String::from)
    }

    fn number(&self) -> Result<f64> {
        let number = match self.value.get_ref() {
            DeValue::Integer(whole) => {
                i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|k| k as f64)
            }
            DeValue::Float(real) => real.as_str().parse().ok(),
            _ => None,
        };
        let number = number.filter(|number| number.is_finite());
        number.map_or_else(|| self.refuse("this must be a finite number without quotes, such as 1e-3"), Ok)
    }

    fn dimensions(&self) -> Result<Vec<usize>> {
        let items =
            self.value.get_ref().as_array().map_or(std::slice::from_ref(self.value), |items| &items[..]);
        let dimension = |item: &Spanned<DeValue>| {
            item.get_ref().as_integer()?.as_str().parse().ok().filter(|whole| (1..=3).contains(whole))
        };
        let all = items.iter().map(dimension).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty());
        all.map_or_else(|| self.refuse("write 1, 2 or 3, or a list such as [2, 3]"), Ok)
    }

    /// `"PART,PART"`, or an array of such texts.
    fn parts(&self) -> Result<Vec<String>> {
        let lists: Option<Vec<_>> = match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|item| item.get_ref().as_str()).collect(),
            other => other.as_str().map(|list| vec![list]),
        };
        match lists {
            Some(lists) => self.placed(part_names(&lists.join(","))),
            None => self.refuse("write \"all\", or boundary parts such as \"left,top\""),
        }
    }

    /// The key as the name of a field or a parameter, which joins those that are `taken`.
    fn new_name(&self, taken: &mut Vec<String>) -> Result<String> {
        self.placed(check_name(self.key))?;
        if taken.iter().any(|name| name == self.key) {
            return self.refuse(&format!("`{}` already names a field: choose another name", self.key));
        }
        taken.push(self.key.into());
        Ok(self.key.into())
    }

    fn form(&self) -> Result<FormText> {
        let (text, span) = (self.string()?, self.value.span());
        let start = Position::START.after(self.file[..span.start].chars());
        let form = FormText::in_file(&self.path, text, positions(&self.file[span], start));
        form.check_syntax().map(|()| form)
    }
}

/// Where each character of a TOML string's value stands, and its end. `source` has the quotes and is valid.
fn positions(source: &str, start: Position) -> Vec<Position> {
    let quotes = if source.starts_with("\"\"\"") || source.starts_with("'''") { 3 } else { 1 };
    let body = &source[quotes..source.len() - quotes];
    // A line break right after the opening quotes is no part of the value.
    let mut rest = body.strip_prefix('\n').or(body.strip_prefix("\r\n")).unwrap_or(body);
    let mut position = start.after(source[..source.len() - quotes - rest.len()].chars());
    let mut positions = Vec::new();
    while let Some(first) = rest.chars().next() {
        let escaped = rest.strip_prefix('\\').filter(|_| source.starts_with('"'));
        let (length, is_character) = match escaped.and_then(|after| after.chars().next()) {
            None => (first.len_utf8(), true),
            Some('x') => (4, true),
            Some('u') => (6, true),
            Some('U') => (10, true),
            Some(' ' | '\t' | '\r' | '\n') => {
                (rest.len() - rest[1..].trim_start_matches([' ', '\t', '\r', '\n']).len(), false)
            }
            Some(_) => (2, true),
        };
        positions.extend(is_character.then_some(position));
        position = position.after(rest[..length].chars());
        rest = &rest[length..];
    }
    positions.push(position);
    positions
}
