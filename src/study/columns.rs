//! The columns of the tables of spectra: a few for people, all for programs.

use super::sequences::Sequence;
use crate::analysis::{Constant, Row, local_rate};
use crate::assembly::Stabilization;
use crate::report::{Cell, Column, Digits, Table};

/// Builds a table column by column from a list of items.
pub(crate) struct Builder<'a, T> {
    items: &'a [T],
    pub table: Table,
}

impl<'a, T> Builder<'a, T> {
    pub fn new(items: &'a [T]) -> Self {
        Self { items, table: Table { rows: vec![Vec::new(); items.len()], ..Table::default() } }
    }

    pub fn column(&mut self, name: &str, cell: impl Fn(&T) -> Cell) -> &mut Self {
        self.table.columns.push(Column { key: name.into(), label: name.into() });
        self.table.rows.iter_mut().zip(self.items).for_each(|(row, item)| row.push(cell(item)));
        self
    }

    /// A column that is left out unless `shown` holds for some item.
    pub fn column_if(
        &mut self,
        shown: impl Fn(&T) -> bool,
        name: &str,
        cell: impl Fn(&T) -> Cell,
    ) -> &mut Self {
        if self.items.iter().any(shown) { self.column(name, cell) } else { self }
    }

    /// A column that is left out if it is empty.
    pub fn optional(&mut self, name: &str, cell: impl Fn(&T) -> Cell) -> &mut Self {
        self.column_if(|item| cell(item) != Cell::Empty, name, &cell)
    }
}

pub(crate) fn text(value: impl ToString) -> Cell {
    Cell::Text(value.to_string())
}

pub(crate) fn count(value: Option<usize>) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Integer(value as u64))
}

pub(crate) fn number(value: Option<f64>, digits: Digits) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Number(value, digits))
}

pub(crate) fn subscript(index: usize) -> String {
    index.to_string().bytes().filter_map(|digit| char::from_u32(0x2080 + u32::from(digit - b'0'))).collect()
}

/// A row in its sequence.
struct Line<'a> {
    sequence: &'a Sequence,
    row: &'a Row,
    /// Of the reduced β, from the row before.
    rate: Option<f64>,
}

fn lines<'a>(sequences: impl Iterator<Item = &'a Sequence>) -> Vec<Line<'a>> {
    let of = |sequence: &'a Sequence| {
        let point = |index: usize| sequence.rows[index].h.zip(sequence.rows[index].beta_reduced);
        let rate = move |index: usize| local_rate(point(index.checked_sub(1)?)?, point(index)?);
        sequence.rows.iter().enumerate().map(move |(index, row)| Line { sequence, row, rate: rate(index) })
    };
    sequences.flat_map(of).collect()
}

type Getter = fn(&Row) -> Option<f64>;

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

pub(crate) fn for_people(sequences: &[&Sequence], constants: &[Constant]) -> Table {
    let lines = lines(sequences.iter().copied());
    let mut builder = Builder::new(&lines);
    let mesh =
        |line: &Line| text(if line.row.domain.is_some() { &line.sequence.meshes } else { &line.row.mesh });
    builder
        .column_if(|line| line.row.problem.is_some(), "pair", |line| text(&line.row.pair))
        .column_if(
            |line| line.sequence.stab != Stabilization::None,
            "stab",
            |line| text(format!("{:.3}", line.sequence.stab)),
        )
        .column(if lines.iter().any(|line| line.row.problem.is_some()) { "mesh" } else { "A" }, mesh)
        .optional("n", |line| count(line.row.n))
        .column_if(|line| line.row.refine > Some(0), "refine", |line| count(line.row.refine))
        .optional("h", |line| number(line.row.h, Digits::General))
        .column("dim V", |line| count(Some(line.row.dofs_v)))
        .column("dim Q", |line| count(Some(line.row.dofs_q)))
        .column("kernel", |line| count(Some(line.row.kernel)))
        .column_if(|line| line.row.spurious > 0, "spurious", |line| count(Some(line.row.spurious)))
        .column("β", |line| number(line.row.beta, Digits::Fixed(6)))
        .column_if(
            |line| line.row.spurious > 0,
            "β reduced",
            |line| number(line.row.beta_reduced, Digits::Fixed(6)),
        )
        .optional("rate", |line| {
            number(line.rate.map(|rate| (rate * 100.0).round() / 100.0 + 0.0), Digits::Fixed(2))
        });
    for k in 0..eigenvalue_count(&lines) {
        builder.column(&format!("μ{}", subscript(k + 1)), |line| {
            number(line.row.mu.get(k).copied(), Digits::Fixed(8))
        });
    }
    for (key, label, value) in FURTHER {
        builder.optional(label, |line| {
            number(value(line.row), if key == "mu_max" { Digits::General } else { Digits::Fixed(6) })
        });
    }
    let all_certified = lines.iter().all(|line| line.row.certified);
    builder.column_if(|_| !constants.is_empty(), "div-free", |line| count(line.row.div_free)).column_if(
        |_| !all_certified,
        "certified",
        |line| Cell::Flag(line.row.certified),
    );
    let certified = if all_certified && !lines.is_empty() { " All rows are certified." } else { "" };
    builder.table.notes.push(format!(
        "μ: the lowest non-zero eigenvalues of (B A⁻¹ Bᵀ + C) x = μ M x, so β = √μ₁.{certified}"
    ));
    builder.table
}

pub(crate) fn csv(sequences: &[Sequence]) -> Table {
    let lines = lines(sequences.iter());
    let exact = |value: Option<f64>| number(value, Digits::General);
    let name = |value: &Option<String>| value.as_ref().map_or(Cell::Empty, text);
    let mut builder = Builder::new(&lines);
    builder
        .column("pair", |line| text(&line.row.pair))
        .column("problem", |line| name(&line.row.problem))
        .column("stab", |line| text(&line.row.stab))
        .column("mesh", |line| text(&line.row.mesh))
        .column("domain", |line| name(&line.row.domain))
        .column("n", |line| count(line.row.n))
        .column("refine", |line| count(line.row.refine))
        .column("h", |line| exact(line.row.h))
        .column("cells", |line| count(line.row.cells))
        .column("dofs_v", |line| count(Some(line.row.dofs_v)))
        .column("dofs_q", |line| count(Some(line.row.dofs_q)))
        .column("kernel", |line| count(Some(line.row.kernel)))
        .column("spurious", |line| count(Some(line.row.spurious)))
        .column("beta", |line| exact(line.row.beta))
        .column("beta_reduced", |line| exact(line.row.beta_reduced));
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
        .column("div_free", |line| count(line.row.div_free))
        .column("residual", |line| exact(Some(line.row.residual)))
        .column("certified", |line| Cell::Flag(line.row.certified))
        .column("rate", |line| exact(line.sequence.trend().rate))
        .column("verdict", |line| text(line.sequence.trend().verdict));
    builder.table
}
