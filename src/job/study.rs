//! Runs the sections of a study, and gathers their outcomes into one folder.

use super::study_file::Study;
use crate::experiment::{Context, Tally};
use crate::io::{Folder, NamedFile};
use crate::names::{distinct, shell_command};
use crate::report::{Cell, Column, Finding, Outcome, Section, Table, page};
use crate::{Error, Result};
use serde::Serialize;
use serde_json::json;

/// An entry of a section's JSON, in that of the whole study.
#[derive(Serialize)]
struct InSection<'a, T> {
    #[serde(flatten)]
    entry: T,
    section: &'a str,
}

#[derive(Serialize)]
struct Totals {
    cases: Tally,
}

impl Study {
    /// Runs all sections, whatever fails, and returns their outcome and the files that it makes.
    /// A shard only adds its cases to the folder's store.
    pub(super) fn run(
        &self,
        command: &str,
        folder: &Folder,
        context: &mut Context,
    ) -> Result<(Outcome, Vec<NamedFile>)> {
        (context.store, context.draws) = (Some(folder.clone()), true);
        let (mut whole, mut files, mut parts) = (Outcome::default(), Vec::new(), Vec::new());
        let mut tables = Vec::new();
        for name in ["rows", "sequences", "sections"] {
            whole.list(name);
        }
        for section in &self.sections {
            let before = [context.warnings.len(), context.notes.len(), context.failures.len()];
            let outcome = section.job.run(context).unwrap_or_else(|error| {
                context.failures.push(error);
                Outcome::default()
            });
            context.resources.cancel.check()?;
            let failures: Vec<String> = context.failures[before[2]..].iter().map(Error::to_string).collect();
            for failure in &mut context.failures[before[2]..] {
                *failure = Error::Computation(format!("section {}: {failure}", section.name));
            }
            if context.shard.is_some() {
                continue;
            }
            if !outcome.csv.rows.is_empty() {
                files.extend(outcome.files(&format!("{}/", section.name))?);
            }
            let warnings = [&context.warnings[before[0]..], &context.notes[before[1]..]].concat();
            let mut part = Section {
                title: section.title.clone(),
                description: section.description.clone(),
                ..outcome.section(shell_command(&section.arguments), warnings)
            };
            let failed = |detail: &String| Finding {
                subject: section.title.clone(),
                verdict: "failed".into(),
                detail: detail.clone(),
            };
            part.verdicts.extend(failures.iter().map(failed));
            part.setting.push(("The whole study".into(), command.into()));
            parts.push(part);
            for (name, entries) in &outcome.lists {
                whole
                    .list(name)
                    .extend(entries.iter().map(|entry| json!(InSection { entry, section: &section.name })));
            }
            if !outcome.facts.is_empty() {
                whole.list("meshes").push(json!(InSection { entry: &outcome.facts, section: &section.name }));
            }
            whole.list("sections").push(json!({"name": section.name, "title": section.title, "command": section.arguments[1], "failures": failures}));
            tables.push((section.name.as_str(), outcome.csv));
            let titled = |(index, table): (usize, Table)| {
                if index == 0 { Table { title: section.title.clone(), ..table } } else { table }
            };
            whole.tables.extend(outcome.tables.into_iter().enumerate().map(titled));
            whole.unmet.extend(outcome.unmet);
        }
        if context.shard.is_none() {
            whole.csv = joined(&tables);
            files.push(("results.csv".into(), whole.csv.csv().into_bytes()));
            files.push(page(&self.title, &self.description, parts));
        }
        whole.set_facts(Totals { cases: context.tally });
        Ok((whole, files))
    }
}

/// The rows of all sections, with every column that any of them has.
fn joined(parts: &[(&str, Table)]) -> Table {
    let mut columns = vec![Column { key: "section".into(), label: "section".into() }];
    for release in 0..=parts.iter().map(|(_, part)| part.later_columns.len()).max().unwrap_or(0) {
        for (_, part) in parts {
            let taken = part.later_columns.get(release).copied().unwrap_or(part.columns.len());
            columns.extend_from_slice(&part.columns[..taken]);
        }
    }
    let columns = distinct(&columns);
    let mut rows = Vec::new();
    for (section, part) in parts {
        let sources: Vec<_> =
            columns[1..].iter().map(|column| part.columns.iter().position(|own| own == column)).collect();
        for row in &part.rows {
            let cells = sources.iter().map(|source| source.map_or(Cell::Empty, |source| row[source].clone()));
            rows.push([Cell::Text(section.to_string())].into_iter().chain(cells).collect());
        }
    }
    Table { columns, rows, ..Table::default() }
}
