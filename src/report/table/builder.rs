//! Builds a table column by column from a list of items.

use super::{Cell, Column, Digits, Table};
use serde::Serialize;
use serde_json::Value;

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

    /// Columns for programs: the fields with these names, as the JSON output has them.
    pub fn fields<R: Serialize>(&mut self, names: &str, record: impl Fn(&'a T) -> R) -> &mut Self {
        let columns = names.split(' ').map(|name| Column { key: name.into(), label: name.into() });
        self.table.columns.extend(columns);
        for (row, item) in self.table.rows.iter_mut().zip(self.items) {
            let record = serde_json::to_value(record(item)).unwrap_or_default();
            row.extend(names.split(' ').map(|name| match &record[name] {
                Value::Bool(flag) => Cell::Flag(*flag),
                Value::Number(value) => value.as_u64().map_or(exact(value.as_f64()), Cell::Integer),
                Value::String(words) => text(words),
                _ => Cell::Empty,
            }));
        }
        self
    }

    /// The columns from here on came with a later release.
    pub fn later(&mut self) -> &mut Self {
        self.table.later_columns.push(self.table.columns.len());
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

pub(crate) fn optional_text(value: &Option<impl ToString>) -> Cell {
    value.as_ref().map_or(Cell::Empty, |value| Cell::Text(value.to_string()))
}

pub(crate) fn count(value: impl Into<Option<usize>>) -> Cell {
    value.into().map_or(Cell::Empty, |value| Cell::Integer(value as u64))
}

pub(crate) fn number(value: impl Into<Option<f64>>, digits: Digits) -> Cell {
    value.into().map_or(Cell::Empty, |value| Cell::Number(value, digits))
}

/// For CSV, which keeps every digit.
pub(crate) fn exact(value: impl Into<Option<f64>>) -> Cell {
    number(value, Digits::General)
}

/// An order of convergence or decay, to two decimals.
pub(crate) fn rate(value: Option<f64>) -> Cell {
    // Adding zero turns −0 into 0.
    number(value.map(|rate| (rate * 100.0).round() / 100.0 + 0.0), Digits::Fixed(2))
}
