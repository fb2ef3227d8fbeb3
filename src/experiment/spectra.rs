//! The report of a run: rows in sequences, each with its verdict.

use super::context::Context;
use super::eigensolver::Eigensolver;
use super::eigenvectors::Eigenvectors;
use super::plan::Planned;
use crate::Result;
use crate::analysis::{Assessment, Constant, Level, Measurement, Trend, Verdict, local_rate};
use crate::names::Choice;
use crate::proof::Proof;
use std::sync::Arc;

/// The report of a [`Run`](crate::Run) or of [`Matrices`](crate::Matrices).
#[derive(Debug, Clone)]
pub struct Spectra {
    /// One for each combination of pair, stabilization and mesh family.
    pub sequences: Vec<Sequence>,
    /// All that the program would print on standard error.
    pub warnings: Vec<String>,
    /// Of [`Matrices`](crate::Matrices): one for each row. Empty for a [`Run`](crate::Run).
    pub eigenvectors: Vec<Eigenvectors>,
    pub(crate) eigensolver: Eigensolver,
    pub(crate) constants: Vec<Constant>,
    pub(crate) expect: Option<Verdict>,
}

impl Spectra {
    pub(super) fn new(sequences: Vec<Sequence>, eigensolver: &Eigensolver) -> Self {
        Self {
            sequences,
            warnings: Vec::new(),
            eigenvectors: Vec::new(),
            eigensolver: eigensolver.clone(),
            constants: Vec::new(),
            expect: None,
        }
    }

    /// The rows of all sequences.
    pub fn rows(&self) -> impl Iterator<Item = &Measurement> {
        self.sequences.iter().flat_map(|sequence| &sequence.rows)
    }

    /// A sentence for each sequence whose verdict is not the expected one.
    pub fn unexpected(&self) -> Vec<String> {
        let Some(expected) = self.expect else { return Vec::new() };
        let others = self.sequences.iter().filter(|sequence| sequence.verdict != Some(expected));
        others
            .map(|one| {
                format!(
                    "{} is {}, not {expected}: {}",
                    one.label(),
                    one.verdict.map_or("without a verdict", Choice::name),
                    one.reason
                )
            })
            .collect()
    }
}

/// One pair and stabilization on a sequence of meshes. The fields are those of the JSON output.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Sequence {
    /// `V-Q`, spelled out.
    pub pair: String,
    /// The stabilization with its weight.
    pub stab: String,
    /// The family, or the files.
    pub mesh: String,
    /// Of a family.
    pub domain: Option<String>,
    /// r in β ~ hʳ between the two finest meshes, or in β ~ 1/kʳ between the two highest degrees, for the reduced β.
    pub rate: Option<f64>,
    /// What the meshes say about the pair. A sequence of degrees gets none.
    pub verdict: Option<Verdict>,
    /// Why.
    pub reason: String,
    /// What is proved about the family, if it is periodic and the sequence has three meshes. Where these all have an
    /// even n, or all an odd one, it is about such meshes.
    pub proof: Option<Proof>,
    /// What the verdict rests on: `proof`, `local constant`, `symbol` or `β alone`.
    pub evidence: String,
    /// The parameters that were changed in a problem from a file, as `NAME=VALUE,…`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub set: Option<String>,
    /// One for each mesh.
    #[serde(skip)]
    pub rows: Vec<Measurement>,
    /// `None` for matrices.
    #[serde(skip)]
    pub(crate) planned: Option<Arc<Planned>>,
}

impl Sequence {
    pub(super) fn of(
        planned: &Arc<Planned>,
        results: Vec<(Measurement, Level)>,
        context: &mut Context,
    ) -> Result<Self> {
        let named = Self {
            pair: planned.formulation.name.clone(),
            stab: planned.formulation.setting.stabilization.to_string(),
            mesh: planned.meshes.name.clone(),
            domain: planned.meshes.domain.map(|domain| domain.to_string()),
            set: planned.formulation.changed_parameters(),
            planned: Some(Arc::clone(planned)),
            ..Self::unnamed()
        };
        named.judged(
            planned.assessment.get_or_init(Assessment::default),
            results,
            planned.meshes.cases.len(),
            context,
        )
    }

    pub(super) fn unnamed() -> Self {
        let [pair, stab, mesh, reason, evidence] = <_>::default();
        let (verdict, rows) = (Some(Verdict::Inconclusive), Vec::new());
        Self {
            pair,
            stab,
            mesh,
            domain: None,
            rate: None,
            verdict,
            reason,
            proof: None,
            evidence,
            set: None,
            rows,
            planned: None,
        }
    }

    /// With the rows and their verdict. `cases` says how many rows there should be.
    pub(super) fn judged(
        self,
        assessment: &Assessment,
        results: Vec<(Measurement, Level)>,
        cases: usize,
        context: &mut Context,
    ) -> Result<Self> {
        let (rows, levels): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        let mut trend = assessment.trend(&levels, &context.resources)?;
        if rows.len() < cases {
            trend = Trend { verdict: Verdict::Inconclusive, reason: "a case failed".into(), ..trend };
        }
        context.warn(&self.label(), &trend.warnings);
        let Trend { rate, verdict, reason, evidence, proof, .. } = trend;
        Ok(Self { rate, verdict: Some(verdict), reason, rows, proof, evidence: evidence.to_string(), ..self })
    }

    /// Turns the sequences of the pairs in a range of degrees into one for each mesh.
    pub(super) fn by_degree(sequences: Vec<Self>) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for sequence in sequences {
            let Some((template, _)) =
                sequence.planned.as_ref().and_then(|planned| planned.formulation.setting.degree.clone())
            else {
                all.push(sequence);
                continue;
            };
            for row in &sequence.rows {
                let reason =
                    "a sequence of degrees gets no verdict, since its asymptotic rate shows late".into();
                let own = Self {
                    pair: template.clone(),
                    verdict: None,
                    reason,
                    rows: vec![row.clone()],
                    ..sequence.clone()
                };
                let is_same = |known: &&mut Self| {
                    known.verdict.is_none()
                        && known.stab == own.stab
                        && known.rows[0].mesh == row.mesh
                        && known.label() == own.label()
                };
                match all.iter_mut().find(is_same) {
                    Some(known) => known.rows.extend(own.rows),
                    None => all.push(own),
                }
            }
        }
        for sequence in all.iter_mut().filter(|sequence| sequence.verdict.is_none()) {
            sequence.rows.sort_by_key(|row| row.degree);
            let mut points = sequence.rows.iter().rev().map(|row| row.resolution().zip(row.beta_reduced));
            sequence.rate = points
                .next()
                .flatten()
                .zip(points.next().flatten())
                .and_then(|(last, before)| local_rate(before, last));
        }
        all
    }

    pub(crate) fn label(&self) -> String {
        match &self.planned {
            Some(planned) if self.verdict.is_none() => {
                format!("{} on {}", planned.stabilized(&self.pair), planned.mesh_label(&self.rows[0]))
            }
            Some(planned) => format!("{} on {}", planned.method(), planned.meshes.label()),
            None => format!("{} on {}", self.pair, self.mesh),
        }
    }
}
