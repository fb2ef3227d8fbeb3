//! Four vectors side by side, so that each row fills one vector register.

use super::Csr;
pub use super::simd::{LANES, Lanes};
use super::simd::{Portable, Simd, prefetch, vectorized};
use rayon::prelude::*;
use std::array::from_fn;

/// Rows handed to a thread at a time. Sums are formed chunk by chunk, so they do not depend on the threads.
const CHUNK: usize = 1024;

pub type Panel = Vec<Lanes>;
/// A matrix of the coefficients between two panels.
pub type Square = [Lanes; LANES];

/// Writes the operator's image of its first argument into the second.
pub type LinearMap<'a> = dyn FnMut(&[Lanes], &mut [Lanes]) -> crate::Result<()> + 'a;

pub const IDENTITY: Square = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]];

/// sum + factor · row
#[inline(always)]
pub fn add_scaled(sum: Lanes, factor: f64, row: &Lanes) -> Lanes {
    Portable.add_scaled(sum, factor, row)
}

pub fn zeros(rows: usize) -> Panel {
    vec![[0.0; LANES]; rows]
}

/// Entries between −1 and 1, each times its row's `scale`.
pub fn random(scale: &[f64], rng: &mut fastrand::Rng) -> Panel {
    scale.iter().map(|scale| from_fn(|_| scale * (2.0 * rng.f64() - 1.0))).collect()
}

/// The vectors in panels; the last panel is filled up with zeros.
pub fn pack<V: AsRef<[f64]>>(vectors: &[V]) -> Vec<Panel> {
    let panel = |group: &[V]| {
        (0..group[0].as_ref().len())
            .map(|i| from_fn(|k| group.get(k).map_or(0.0, |v| v.as_ref()[i])))
            .collect()
    };
    vectors.chunks(LANES).map(panel).collect()
}

/// One vector as a panel.
pub fn single(vector: &[f64]) -> Panel {
    vector.iter().map(|&entry| [entry, 0.0, 0.0, 0.0]).collect()
}

pub fn column(panel: &[Lanes], lane: usize) -> Vec<f64> {
    panel.iter().map(|row| row[lane]).collect()
}

/// Calls `work(first row, rows)` for each chunk of a panel, in parallel.
pub(super) fn for_chunks(out: &mut [Lanes], work: impl Fn(usize, &mut [Lanes]) + Sync) {
    out.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, rows)| work(chunk * CHUNK, rows));
}

/// Sets row i of `out` to `row(i, its old value)`, in parallel.
pub fn map_rows(out: &mut [Lanes], row: impl Fn(usize, Lanes) -> Lanes + Sync) {
    for_chunks(out, |first, rows| {
        for (i, out) in (first..).zip(rows) {
            prefetch(out, 1);
            *out = row(i, *out);
        }
    });
}

impl Csr {
    /// product ← factor · self · x, added to the old product if `accumulate`.
    pub fn multiply_scaled(&self, factor: f64, x: &[Lanes], accumulate: bool, product: &mut [Lanes]) {
        for_chunks(product, |first, rows| {
            vectorized!(|simd| {
                for (i, out) in (first..).zip(rows.iter_mut()) {
                    prefetch(out, 1);
                    self.prefetch_row(i);
                    let mut sum = [0.0; LANES];
                    for (j, value) in self.row(i) {
                        prefetch(&x[j], 1);
                        sum = simd.add_scaled(sum, value, &x[j]);
                    }
                    *out = simd.add_scaled(if accumulate { *out } else { [0.0; LANES] }, factor, &sum);
                }
            })
        });
    }

    pub fn multiply(&self, x: &[Lanes], product: &mut [Lanes]) {
        self.multiply_scaled(1.0, x, false, product);
    }

    /// |x|ᵀ |A| |x|, for A this matrix [`Csr::repeated`].
    pub fn absolute_form(&self, x: &[Lanes], copies: usize) -> Lanes {
        let on_chunk = |(chunk, rows): (usize, &[Lanes])| {
            let mut total = [0.0; LANES];
            for (i, own) in (chunk * CHUNK..).zip(rows.chunks_exact(copies)) {
                for (j, value) in self.row(i) {
                    for (own, other) in own.iter().zip(&x[j * copies..]) {
                        total = from_fn(|k| total[k] + (value * own[k] * other[k]).abs());
                    }
                }
            }
            total
        };
        let parts: Vec<Lanes> = x.par_chunks(CHUNK * copies).enumerate().map(on_chunk).collect();
        from_fn(|k| parts.iter().map(|part| part[k]).sum())
    }

    pub fn product(&self, x: &[Lanes]) -> Panel {
        let mut product = zeros(self.nrows());
        self.multiply(x, &mut product);
        product
    }
}

/// leftᵀ · right for each left panel.
pub fn inner_products(lefts: &[&[Lanes]], right: &[Lanes]) -> Vec<Square> {
    let on_chunk = |(chunk, right): (usize, &[Lanes])| -> Vec<Square> {
        let product = |left: &&[Lanes]| {
            vectorized!(|simd| {
                let mut sum = [[0.0; LANES]; LANES];
                for (left, right) in left[chunk * CHUNK..].iter().zip(right) {
                    prefetch(left, 1);
                    for k in 0..LANES {
                        sum[k] = simd.add_scaled(sum[k], left[k], right);
                    }
                }
                sum
            })
        };
        lefts.iter().map(product).collect()
    };
    let parts: Vec<_> = right.par_chunks(CHUNK).enumerate().map(on_chunk).collect();
    let total = |panel: usize| from_fn(|i| from_fn(|j| parts.iter().map(|part| part[panel][i][j]).sum()));
    (0..lefts.len()).map(total).collect()
}

/// The inner product of each vector of `left` with the same one of `right`.
pub fn dots(left: &[Lanes], right: &[Lanes]) -> Lanes {
    let products = inner_products(&[left], right)[0];
    from_fn(|k| products[k][k])
}

/// sums += rows · square
fn add_product(sums: &mut [Lanes], rows: &[Lanes], square: Square) {
    vectorized!(|simd| {
        for (sum, row) in sums.iter_mut().zip(rows) {
            prefetch(row, 1);
            *sum = times(simd, *sum, row, &square);
        }
    })
}

#[inline(always)]
fn times(simd: impl Simd, mut sum: Lanes, row: &Lanes, square: &Square) -> Lanes {
    for k in 0..LANES {
        sum = simd.add_scaled(sum, row[k], &square[k]);
    }
    sum
}

/// Overwrites the first panels with combinations of all: panel j becomes Σᵢ panelᵢ · coefficients[j][i].
pub fn recombine(panels: &mut [Panel], coefficients: &[Vec<Square>]) {
    const ROWS: usize = CHUNK / 4;
    let mut chunks: Vec<Vec<&mut [Lanes]>> = panels[0].chunks(ROWS).map(|_| Vec::new()).collect();
    for panel in panels {
        chunks.iter_mut().zip(panel.chunks_mut(ROWS)).for_each(|(pieces, piece)| pieces.push(piece));
    }
    chunks.into_par_iter().for_each(|mut pieces| {
        let rows = pieces[0].len();
        let mut sums = zeros(rows * coefficients.len());
        for (sums, coefficients) in sums.chunks_mut(rows).zip(coefficients) {
            pieces.iter().zip(coefficients).for_each(|(piece, &square)| add_product(sums, piece, square));
        }
        pieces.iter_mut().zip(sums.chunks(rows)).for_each(|(piece, sums)| piece.copy_from_slice(sums));
    });
}

/// target ← target · own + Σ panel · coefficients.
pub fn combine(target: &mut [Lanes], own: &Square, terms: &[(&[Lanes], Square)]) {
    for_chunks(target, |first, target| {
        let own = *own;
        if own != IDENTITY {
            vectorized!(|simd| {
                for row in target.iter_mut() {
                    prefetch(row, 1);
                    *row = times(simd, [0.0; LANES], row, &own);
                }
            });
        }
        terms.iter().for_each(|&(panel, square)| add_product(target, &panel[first..], square));
    });
}

pub fn diagonal(entries: Lanes) -> Square {
    from_fn(|i| from_fn(|j| if i == j { entries[i] } else { 0.0 }))
}

/// factor · left · right
pub fn square_product(factor: f64, left: &Square, right: &Square) -> Square {
    from_fn(|i| from_fn(|j| factor * (0..LANES).map(|k| left[i][k] * right[k][j]).sum::<f64>()))
}

/// Removes from `x` its parts along panels that are orthonormal in the inner product `m`.
pub fn project_out(x: &mut [Lanes], m: &Csr, panels: &[Panel]) {
    if panels.is_empty() {
        return;
    }
    let panels: Vec<&[Lanes]> = panels.iter().map(Vec::as_slice).collect();
    let parts = inner_products(&panels, &m.product(x));
    let terms: Vec<_> =
        panels.into_iter().zip(parts).map(|(p, c)| (p, square_product(-1.0, &c, &IDENTITY))).collect();
    combine(x, &IDENTITY, &terms);
}
