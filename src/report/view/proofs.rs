//! Proofs: a table of their results, and each one's argument.

use super::setting;
use crate::experiment::{Place, ProofRow, Proofs, Prove};
use crate::report::table::{Builder, text};
use crate::report::{Finding, Outcome, Table};

pub(crate) fn proofs(spec: &Prove, report: &Proofs) -> Outcome {
    let lines: Vec<_> = report.places.iter().zip(&report.rows).collect();
    let mut outcome = Outcome { title: "Proofs".into(), csv: csv(&report.rows), ..Outcome::default() };
    outcome.set_list("rows", &report.rows);
    outcome.setting =
        setting::of_places(&report.places, &["Pairs", "Stabilizations", "Problem", "Mesh modifiers"]);
    for &(place, row) in &lines {
        let subject = format!("{} on {}", place.planned.method(), meshes(place, row));
        if let Some(expected) = spec.expect.filter(|&expected| expected != row.proof) {
            outcome.unmet.push(format!("{subject} is {}, not {expected}: {}", row.proof, row.reason));
        }
        let claim = place.planned.formulation.describe();
        let steps = row.argument.iter().map(|(heading, paragraph)| format!("{heading}. {paragraph}"));
        outcome.tables.push(Table {
            title: format!("{subject}: {}", row.proof),
            paragraphs: [format!("Setting. {claim}.")].into_iter().chain(steps).collect(),
            ..Table::default()
        });
        outcome.findings.push(Finding {
            subject,
            verdict: row.proof.to_string(),
            detail: row.reason.clone(),
        });
    }
    if lines.len() > 1 {
        let mut builder = Builder::new(&lines);
        builder
            .column("method", |(place, _)| text(place.planned.method()))
            .column("mesh", |(place, row)| text(meshes(place, row)))
            .column("proof", |(_, row)| text(row.proof))
            .column("reason", |(_, row)| text(&row.reason));
        outcome.tables.push(builder.table);
    }
    outcome
}

fn meshes(place: &Place, row: &ProofRow) -> String {
    place.planned.meshes.label()
        + &row.split.as_ref().map_or(String::new(), |split| format!(", split: {split}"))
}

fn csv(rows: &[ProofRow]) -> Table {
    let mut builder = Builder::new(rows);
    builder.fields(
        "pair problem stab mesh domain split proof reason from_n norm dirichlet slip dimension",
        |row| row,
    );
    builder.table
}
