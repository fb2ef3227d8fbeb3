//! What a front passes on to its parent.

use super::front::Front;
use super::real::Real;

/// Runs of consecutive rows are worth finding in an update of this size, and using if they are this long in the mean.
const LEAST_SIZE: usize = 128;
const LEAST_RUN: usize = 12;

/// A stack of Schur complements that wait for their parents, each a packed lower triangle.
#[derive(Default)]
pub(super) struct Updates<T> {
    shapes: Vec<UpdateShape>,
    pub rows: Vec<u32>,
    entries: Vec<T>,
}

#[derive(Clone, Copy)]
struct UpdateShape {
    first_row: usize,
    first_entry: usize,
    size: usize,
    /// Its first rows are pivots that were put off.
    delayed: usize,
}

impl<T: Real> Updates<T> {
    pub fn with_capacity(entries: usize) -> Self {
        Self { entries: Vec::with_capacity(entries), ..Self::default() }
    }

    pub fn count(&self) -> usize {
        self.shapes.len()
    }

    pub fn push(&mut self, front: &Front<T>, pivots: usize, delayed: usize) {
        let size = front.size();
        self.shapes.push(UpdateShape {
            first_row: self.rows.len(),
            first_entry: self.entries.len(),
            size: size - pivots,
            delayed,
        });
        self.rows.extend_from_slice(&front.rows[pivots..]);
        self.entries.reserve((size - pivots) * (size - pivots + 1) / 2);
        (pivots..size)
            .for_each(|j| self.entries.extend_from_slice(&front.entries[j * size + j..(j + 1) * size]));
    }

    pub fn truncate(&mut self, count: usize) {
        if let Some(first) = self.shapes.get(count) {
            self.rows.truncate(first.first_row);
            self.entries.truncate(first.first_entry);
            self.shapes.truncate(count);
        }
    }

    pub fn delayed_rows(&self, from: usize) -> impl Iterator<Item = u32> + '_ {
        self.shapes[from..].iter().flat_map(|shape| &self.rows[shape.first_row..][..shape.delayed]).copied()
    }

    /// Adds the updates from number `from` on to a front in which rank r has the row `position[r]`.
    pub fn add_to(&self, from: usize, front: &mut Front<T>, position: &[u32], targets: &mut Vec<usize>) {
        let size = front.size();
        for shape in &self.shapes[from..] {
            targets.clear();
            targets.extend(
                self.rows[shape.first_row..][..shape.size].iter().map(|&row| position[row as usize] as usize),
            );
            let runs = long_runs(targets);
            let mut entries = &self.entries[shape.first_entry..];
            for (j, &column) in targets.iter().enumerate() {
                let values;
                (values, entries) = entries.split_at(shape.size - j);
                let pairs = targets[j..].iter().zip(values);
                if j < shape.delayed {
                    pairs.for_each(|(&row, &value)| {
                        front.entries[row.min(column) * size + row.max(column)] += value
                    });
                } else if !runs.is_empty() {
                    let column = &mut front.entries[column * size..][..size];
                    for run in runs.iter().filter(|run| run.end > j) {
                        let first = run.start.max(j);
                        let own = &values[first - j..run.end - j];
                        column[targets[first]..].iter_mut().zip(own).for_each(|(sum, &value)| *sum += value);
                    }
                } else {
                    let column = &mut front.entries[column * size..][..size];
                    pairs.for_each(|(&row, &value)| column[row] += value);
                }
            }
        }
    }
}

/// The ranges of `targets` that are consecutive. Empty unless they are long.
fn long_runs(targets: &[usize]) -> Vec<std::ops::Range<usize>> {
    let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
    if targets.len() >= LEAST_SIZE {
        for run in targets.chunk_by(|a, b| a + 1 == *b) {
            let start = runs.last().map_or(0, |last| last.end);
            runs.push(start..start + run.len());
        }
    }
    if runs.len() * LEAST_RUN > targets.len() { Vec::new() } else { runs }
}
