//! The columns of the tables of spectra: a few for people, all for programs.

use crate::analysis::{Constant, Measurement, local_rate};
use crate::experiment::Sequence;
use crate::report::table::{Builder, count, exact, number, optional_text, rate, text};
use crate::report::text::{file_name, subscript};
use crate::report::{Cell, Digits, Table};

/// A row in its sequence.
struct Line<'a> {
    sequence: &'a Sequence,
    row: &'a Measurement,
    /// Of the reduced β, from the row before.
    rate: Option<f64>,
}

fn lines<'a>(sequences: impl Iterator<Item = &'a Sequence>) -> Vec<Line<'a>> {
    let of = |sequence: &'a Sequence| {
        let point = |index: usize| sequence.rows[index].resolution().zip(sequence.rows[index].beta_reduced);
        let rate = move |index: usize| local_rate(point(index.checked_sub(1)?)?, point(index)?);
        sequence.rows.iter().enumerate().map(move |(index, row)| Line { sequence, row, rate: rate(index) })
    };
    sequences.flat_map(of).collect()
}

type Getter = fn(&Measurement) -> Option<f64>;

/// The further constants: the name in CSV, the label, and the value.
const FURTHER: [(&str, &str, Getter); 9] = [
    ("mu_max", "μₘₐₓ", |row| row.mu_max),
    ("gamma_h", "γₕ", |row| row.gamma_h),
    ("coercivity", "coercivity", |row| row.coercivity),
    ("babuska", "Babuška", |row| row.babuska),
    ("t_coercivity", "T-coercivity", |row| row.t_coercivity),
    ("korn", "Korn", |row| row.korn),
    ("poincare", "Poincaré", |row| row.poincare),
    ("fortin", "Fortin", |row| row.fortin),
    ("costabel_dauge", "Costabel–Dauge", |row| row.costabel_dauge),
];

fn eigenvalue_count(lines: &[Line]) -> usize {
    lines.iter().map(|line| line.row.mu.len()).max().unwrap_or(0)
}

pub(super) fn for_people(sequences: &[&Sequence], constants: &[Constant]) -> Table {
    let lines = lines(sequences.iter().copied());
    let mut builder = Builder::new(&lines);
    let paths: Vec<&str> = lines.iter().map(|line| line.row.mesh.as_str()).collect();
    let mesh = |line: &Line| match &line.sequence.planned {
        Some(planned) if line.row.domain.is_some() => text(planned.meshes.label()),
        _ => text(file_name(&line.row.mesh, &paths)),
    };
    let stab = |line: &Line| line.sequence.planned.as_ref().and_then(|planned| planned.stabilization());
    builder
        .column_if(|line| line.row.problem.is_some(), "pair", |line| text(&line.row.pair))
        .column_if(|line| stab(line).is_some(), "stab", |line| text(stab(line).unwrap_or("none".into())))
        .optional("set", |line| {
            optional_text(&line.sequence.planned.as_ref().and_then(|planned| planned.parameters(None)))
        })
        .column(if lines.iter().any(|line| line.row.problem.is_some()) { "mesh" } else { "A" }, mesh)
        .optional("k", |line| count(line.row.degree))
        .optional("n", |line| count(line.row.n))
        .column_if(|line| line.row.refine > Some(0), "refine", |line| count(line.row.refine))
        .optional("h", |line| number(line.row.h, Digits::General))
        .column("dim V", |line| count(line.row.dofs_v))
        .column("dim Q", |line| count(line.row.dofs_q))
        .column("kernel", |line| count(line.row.kernel))
        .column_if(|line| line.row.spurious > 0, "spurious", |line| count(line.row.spurious))
        .column("β", |line| number(line.row.beta, Digits::Fixed(6)))
        .column_if(
            |line| line.row.spurious > 0,
            "β reduced",
            |line| number(line.row.beta_reduced, Digits::Fixed(6)),
        )
        .optional("rate", |line| rate(line.rate));
    for k in 0..eigenvalue_count(&lines) {
        if k > 0 {
            builder.table.spare_columns.push(builder.table.columns.len());
        }
        builder.column(&format!("μ{}", subscript(k + 1)), |line| {
            number(line.row.mu.get(k).copied(), Digits::Fixed(8))
        });
    }
    for (key, label, value) in FURTHER {
        builder.optional(label, |line| {
            number(value(line.row), if key == "mu_max" { Digits::General } else { Digits::Fixed(6) })
        });
    }
    builder.optional("β local", |line| number(line.row.beta_local, Digits::Fixed(6)));
    let all_certified = lines.iter().all(|line| line.row.certified);
    builder.column_if(|_| !constants.is_empty(), "div-free", |line| count(line.row.div_free)).column_if(
        |_| !all_certified,
        "certified",
        |line| Cell::Flag(line.row.certified),
    );
    if lines.iter().any(|line| line.row.degree.is_some()) {
        builder.table.notes.push("In a sequence of degrees, a rate is the r in β ~ 1/kʳ.".into());
    }
    let certified = if all_certified && !lines.is_empty() { " All rows are certified." } else { "" };
    builder.table.notes.push(format!(
        "μ: the lowest non-zero eigenvalues of (B A⁻¹ Bᵀ + C) x = μ M x, so β = √μ₁.{certified}"
    ));
    builder.table
}

/// `further` adds a command's own columns at their place. The order of the columns is released.
pub(super) fn csv(sequences: &[Sequence], further: impl FnOnce(&mut Table)) -> Table {
    let lines = lines(sequences.iter());
    let mut builder = Builder::new(&lines);
    builder.fields(
        "pair problem stab mesh domain n refine h cells dofs_v dofs_q kernel spurious beta beta_reduced",
        |line| line.row,
    );
    for k in 0..eigenvalue_count(&lines).max(1) {
        builder.column(&format!("mu_{}", k + 1), |line| exact(line.row.mu.get(k).copied()));
    }
    for (key, _, value) in FURTHER {
        builder.column_if(
            |line| key == "mu_max" || value(line.row).is_some(),
            key,
            |line| exact(value(line.row)),
        );
    }
    builder
        .fields("div_free residual certified", |line| line.row)
        .fields("rate verdict", |line| line.sequence);
    further(&mut builder.table);
    builder
        .later()
        .fields("norm dirichlet slip dimension length beta_local", |line| line.row)
        .fields("proof", |line| line.sequence)
        .fields("degree set", |line| line.row)
        .later()
        .fields("evidence", |line| line.sequence);
    builder.table
}
