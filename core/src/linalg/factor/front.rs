//! The partial L D Lᵀ factorization of one dense front, with threshold pivoting.
//!
//! A pivot that would make the scaled entries grow is put off: first to the end of the front, then to the
//! parent's front. The mean pressure of a subdomain is such a pivot until its boundary is eliminated.

use super::real::Real;
use crate::linalg::simd::{Simd, vectorized};
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::ops::Range;

/// Columns that are eliminated one by one before a matrix product updates the others.
const PANEL: usize = 32;
/// In a large front, the panels of so many columns update the later ones together, in one deeper product.
const WINDOW: usize = 256;
/// Columns that one thread updates at a time.
const STRIP: usize = 192;
/// The growth that a pivot may cause, in the first sweeps and then where too many would be put off.
const GROWTH: [f64; 7] = [1e2, 1e2, 1e4, 1e6, 1e9, 1e12, f64::INFINITY];
const STRICT_SWEEPS: usize = 2;

/// A symmetric matrix by columns. Only its lower triangle is used.
#[derive(Default)]
pub(super) struct Front<T> {
    pub entries: Vec<T>,
    /// The rank of the unknown in each row.
    pub rows: Vec<u32>,
    pub scale: Vec<T>,
    column: Vec<T>,
    weighted: Vec<T>,
}

impl<T: Real> Front<T> {
    /// An empty front with room for `size` rows, which costs nothing until it is used.
    pub fn with_capacity(size: usize) -> Self {
        Self { entries: Vec::with_capacity(size * size), ..Self::default() }
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// Makes room for the present rows, and clears the lower triangle.
    pub fn clear(&mut self) {
        let size = self.size();
        if self.entries.len() < size * size || size <= PANEL {
            let length = self.entries.len().min(size * size);
            self.entries[..length].fill(T::default());
            self.entries.resize(self.entries.len().max(size * size), T::default());
        } else {
            (0..size).for_each(|j| self.entries[j * size + j..(j + 1) * size].fill(T::default()));
        }
    }

    /// Eliminates among the first `candidates` rows, and puts off at most `may_delay` of them. Returns the
    /// number of pivots. Their columns then hold L, with D on the diagonal; the Schur complement follows.
    pub fn eliminate(&mut self, candidates: usize, may_delay: usize) -> usize {
        let mut done = 0;
        for (sweep, growth) in GROWTH.into_iter().enumerate() {
            let enough =
                if sweep < STRICT_SWEEPS { candidates } else { candidates.saturating_sub(may_delay) };
            let mut untried_end = candidates;
            while done < untried_end.min(enough) {
                let start = done;
                let window_end = if candidates - start > 2 * WINDOW { start + WINDOW } else { candidates };
                let tried_end = untried_end.min(window_end);
                let failed_from;
                (done, failed_from) = self.eliminate_window(start..window_end, tried_end, enough, growth);
                self.update(start..done, window_end..candidates);
                for failed in (failed_from..tried_end).rev() {
                    untried_end -= 1;
                    self.swap(failed, untried_end);
                }
            }
        }
        self.update(0..done, candidates..self.size());
        done
    }

    /// Tries the window's columns before `untried_end`, until there are `enough` pivots, and updates only the window.
    /// Returns where the pivots end, and where the columns that failed begin.
    fn eliminate_window(
        &mut self,
        window: Range<usize>,
        mut untried_end: usize,
        enough: usize,
        growth: f64,
    ) -> (usize, usize) {
        let (mut done, mut panel_start) = (window.start, window.start);
        while done < untried_end.min(enough) {
            if self.try_pivot(done, panel_start, growth) {
                done += 1;
            } else {
                untried_end -= 1;
                self.swap(done, untried_end);
            }
            if done == panel_start + PANEL {
                self.update(panel_start..done, done..window.end);
                panel_start = done;
            }
        }
        self.update(panel_start..done, done..window.end);
        (done, untried_end)
    }

    /// Brings column j up to date with the panel, and takes it as a pivot if the growth allows.
    fn try_pivot(&mut self, j: usize, panel_start: usize, growth: f64) -> bool {
        let size = self.size();
        let (before, own) = self.entries.split_at_mut(j * size);
        let (own, scale, column) = (&mut own[j..size], &self.scale[j..], &mut self.column);
        column.clear();
        column.extend_from_slice(own);
        let earlier = |c: usize| &before[c * size + j..][..size - j];
        let weight = |c: usize| before[c * size + j] * before[c * size + c];
        vectorized!(|simd| {
            let mut c = panel_start;
            while c + 4 <= j {
                let columns = [earlier(c), earlier(c + 1), earlier(c + 2), earlier(c + 3)];
                subtract_columns(
                    simd,
                    column,
                    columns,
                    [weight(c), weight(c + 1), weight(c + 2), weight(c + 3)],
                );
                c += 4;
            }
            for c in c..j {
                subtract_columns(simd, column, [earlier(c)], [weight(c)]);
            }
        });
        // An entry l adds l²/d to the diagonal. One within twice the pivot is harmless at any size.
        let [pivot, own_scale]: [f64; 2] = [column[0].into(), scale[0].into()];
        let bound = T::of((growth * pivot.abs()).sqrt().max(2.0 * pivot.abs() * own_scale));
        let pivot = T::of(if pivot != 0.0 {
            pivot
        } else if growth.is_finite() {
            return false;
        } else {
            (T::EPSILON / own_scale).powi(2)
        });
        vectorized!(|_simd| {
            let too_large = column
                .iter()
                .zip(scale)
                .fold(false, |any, (entry, &scale)| any | (entry.magnitude() * scale > bound));
            if growth.is_finite() && too_large {
                return false;
            }
            let inverse = T::of(1.0) / pivot;
            own.iter_mut().zip(column.iter()).for_each(|(l, &entry)| *l = entry * inverse);
            own[0] = pivot;
            true
        })
    }

    /// Exchanges the unknowns a ≤ b.
    fn swap(&mut self, a: usize, b: usize) {
        if a == b {
            return;
        }
        let size = self.size();
        self.rows.swap(a, b);
        self.scale.swap(a, b);
        for k in (0..size).filter(|&k| k != a && k != b) {
            self.entries.swap(k.min(a) * size + k.max(a), k.min(b) * size + k.max(b));
        }
        self.entries.swap(a * size + a, b * size + b);
    }

    /// Subtracts L D Lᵀ of the `pivots` from the `columns`.
    fn update(&mut self, pivots: Range<usize>, columns: Range<usize>) {
        if pivots.is_empty() || columns.is_empty() {
            return;
        }
        let size = self.size();
        let (before, after) = self.entries.split_at_mut(columns.start * size);
        let before = &before[..];
        self.weighted.clear();
        for c in pivots.clone() {
            let column = &before[c * size..][..size];
            self.weighted.extend(column[columns.clone()].iter().map(|&l| l * column[c]));
        }
        let l = MatRef::from_column_major_slice(
            &before[pivots.start * size..pivots.end * size],
            size,
            pivots.len(),
        );
        let ld = MatRef::from_column_major_slice(&self.weighted, columns.len(), pivots.len());
        let strip = |(index, entries): (usize, &mut [T])| {
            let (first, width) = (columns.start + index * STRIP, entries.len() / size);
            let (square, below) = MatMut::from_column_major_slice_mut(entries, size, width)
                .get_mut(first.., ..)
                .split_at_row_mut(width);
            let right = ld.subrows(index * STRIP, width).transpose();
            triangular::matmul(
                square,
                TriangularLower,
                Accum::Add,
                l.subrows(first, width),
                Rectangular,
                right,
                Rectangular,
                T::of(-1.0),
                Par::Seq,
            );
            if first + width < size {
                matmul(below, Accum::Add, l.get(first + width.., ..), right, T::of(-1.0), Par::Seq);
            }
        };
        let target = &mut after[..columns.len() * size];
        if columns.len() > STRIP {
            target.par_chunks_mut(STRIP * size).enumerate().with_max_len(1).for_each(strip);
        } else {
            strip((0, target));
        }
    }
}

/// target −= Σ weight · column
#[inline(always)]
fn subtract_columns<T: Real, const R: usize>(
    simd: impl Simd,
    target: &mut [T],
    columns: [&[T]; R],
    weights: [T; R],
) {
    let length = target.len();
    let (rows, tail) = T::registers_mut(target);
    for (i, row) in rows.iter_mut().enumerate() {
        let mut sum = *row;
        for c in 0..R {
            sum = T::sub_scaled(simd, sum, weights[c], &T::registers(columns[c]).0[i]);
        }
        *row = sum;
    }
    for (i, entry) in (length - tail.len()..).zip(tail) {
        for c in 0..R {
            *entry -= weights[c] * columns[c][i];
        }
    }
}
