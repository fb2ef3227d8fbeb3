//! `infsup list`: every name that the flags take, from the tables that define them.

use crate::analysis::Constant;
use crate::element::{ALIASES, enrichments, families, shape_names};
use crate::experiment::{Definitions, PROBLEM_FILES};
use crate::form::read_problem;
use crate::job::{BUILT_IN, Study};
use crate::mesh::{Domain, Family, Split};
use crate::names::Choice;
use crate::problem::{METHODS, Method};
use crate::report::{Cell, Column, Outcome, Table};
use crate::solve::Case;
use clap::ValueEnum;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Topic {
    Spaces,
    Families,
    Pairs,
    Problems,
    Stabilizations,
    Meshes,
    Domains,
    Splits,
    Constants,
    Cases,
    Studies,
}

/// Pairs that are often asked for, beside the aliases.
const WELL_KNOWN: [(&str, &str); 5] = [
    ("rt0-p1", "Bertrand–Boffi's dual mixed pair"),
    ("rt0-p0", "The lowest Raviart–Thomas pair for mixed Poisson"),
    ("q1-q1", "Equal order, for the stabilizations"),
    ("q1-p0", "The pair with the checkerboard"),
    ("V-Q", "Any two spaces that fit the cells and the problem"),
];

fn documented<T: Choice>() -> Vec<Vec<String>> {
    plain(T::ALL.iter().map(|&(_, name, definition)| (name, definition)))
}

fn plain<'a>(entries: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<Vec<String>> {
    entries.into_iter().map(|(name, definition)| vec![name.into(), definition.into()]).collect()
}

/// Each entry's name and definition, and for some its cells and citation.
fn entries(topic: Topic, definitions: &Definitions) -> Vec<Vec<String>> {
    match topic {
        Topic::Spaces => {
            let spaces = definitions.registry.spaces().into_iter();
            spaces
                .map(|s| {
                    vec![s.name.clone(), s.definition.clone(), shape_names(&s.shapes), s.citation.clone()]
                })
                .collect()
        }
        Topic::Families => {
            let members = families().map(|family| {
                let definition = format!("{}; from K = {}", family.definition, family.from);
                vec![family.name.into(), definition, shape_names(family.shapes), family.citation.into()]
            });
            members
                .chain(enrichments().map(|(name, definition)| {
                    vec![name, definition.into(), "those of X".into(), String::new()]
                }))
                .collect()
        }
        Topic::Pairs => {
            let alias = |(name, [on_simplices, on_boxes]): (&str, [&str; 2])| {
                let by_cell = format!("{on_simplices}, or {on_boxes} on quadrilaterals and hexahedra");
                vec![name.into(), if on_simplices == on_boxes { on_simplices.into() } else { by_cell }]
            };
            ALIASES.map(alias).into_iter().chain(plain(WELL_KNOWN)).collect()
        }
        Topic::Problems => {
            let description =
                |text: &str| read_problem(text).map(|problem| problem.description).unwrap_or_default();
            PROBLEM_FILES.iter().map(|(name, text)| vec![name.to_string(), description(text)]).collect()
        }
        Topic::Stabilizations => {
            let weighted = METHODS
                .map(|(_, name, weight, definition)| vec![format!("{name}:{weight}"), definition.into()]);
            let condensed = (
                "condensed:NAME",
                "B₂A₂₂⁻¹B₂ᵀ: what eliminating the enrichment +NAME leaves (Knobloch–Tobiska)",
            );
            let own = |method: &Method| {
                Some(vec![format!("{}:γ", method.name()), format!("γ {}", method.form().ok()?.line())])
            };
            let defined = definitions.methods.iter().filter_map(own).collect();
            [plain([("none", "0")]), weighted.to_vec(), plain([condensed]), defined].concat()
        }
        Topic::Meshes => Family::ALL
            .map(|f| vec![f.name().into(), f.definition().into(), f.shape().plural().into()])
            .to_vec(),
        Topic::Domains => plain(Domain::DEFINITIONS),
        Topic::Splits => plain(Split::ALL.map(|split| (split.name(), split.definition()))),
        Topic::Constants => documented::<Constant>(),
        Topic::Cases => plain(Case::DEFINITIONS),
        Topic::Studies => {
            let title = |text: &str| Study::parse(text).map(|study| study.title).unwrap_or_default();
            BUILT_IN.iter().map(|(name, text)| vec![name.to_string(), title(text)]).collect()
        }
    }
}

pub(super) fn catalogue(only: Option<Topic>, definitions: &Definitions) -> Outcome {
    const KEYS: [&str; 5] = ["topic", "name", "definition", "cells", "citation"];
    let columns =
        |keys: &[&str]| keys.iter().map(|&key| Column { key: key.into(), label: key.into() }).collect();
    let cells = |entry: &Vec<String>| entry.iter().cloned().map(Cell::Text).collect::<Vec<_>>();
    let mut outcome =
        Outcome { csv: Table { columns: columns(&KEYS), ..Table::default() }, ..Outcome::default() };
    for &topic in Topic::value_variants().iter().filter(|&&topic| only.is_none_or(|only| only == topic)) {
        let (title, entries) = (format!("{topic:?}"), entries(topic, definitions));
        let (name, keys) = (title.to_lowercase(), &KEYS[1..=entries.first().map_or(2, Vec::len)]);
        let object = |entry: &Vec<String>| {
            keys.iter().zip(entry).map(|(&key, text)| (key, text.as_str())).collect::<serde_json::Value>()
        };
        outcome.set_list(&name, entries.iter().map(object));
        for entry in &entries {
            let mut row = [vec![Cell::Text(name.clone())], cells(entry)].concat();
            row.resize(KEYS.len(), Cell::Empty);
            outcome.csv.rows.push(row);
        }
        outcome.tables.push(Table {
            title,
            columns: columns(keys),
            rows: entries.iter().map(cells).collect(),
            ..Table::default()
        });
    }
    if only == Some(Topic::Problems) {
        add_problem_texts(&mut outcome);
    }
    outcome
}

/// Each file in full, so that a user can start from one.
fn add_problem_texts(outcome: &mut Outcome) {
    let with_name = |(name, text): (&str, &str)| format!("# {name}.toml\n{text}");
    outcome.listings = PROBLEM_FILES.map(with_name).into();
    outcome.set_list(
        "files",
        PROBLEM_FILES.map(|(name, text)| serde_json::json!({ "name": name, "text": text })),
    );
}
