//! Four vectors side by side, so that each row fills one vector register.

use super::Csr;
use rayon::prelude::*;
use std::array::from_fn;

/// Vectors in a panel.
pub(crate) const LANES: usize = 4;
/// Rows handed to a thread at a time. Sums are formed chunk by chunk, so they do not depend on the threads.
const CHUNK: usize = 1024;

pub(crate) type Row = [f64; LANES];
pub(crate) type Panel = Vec<Row>;
/// A matrix of the coefficients between two panels.
pub(crate) type Square = [Row; LANES];

pub(crate) const IDENTITY: Square = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]];

/// Runs `work`, inlined, with the best vector instructions that this processor has.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// sum + factor · row
#[inline(always)]
pub(crate) fn add_scaled<const W: usize>(mut sum: [f64; W], factor: f64, row: &[f64; W]) -> [f64; W] {
    for k in 0..W {
        sum[k] = factor.mul_add(row[k], sum[k]);
    }
    sum
}

pub(crate) fn zeros(rows: usize) -> Panel {
    vec![[0.0; LANES]; rows]
}

/// Entries between −1 and 1, each times its row's `scale`.
pub(crate) fn random(scale: &[f64], rng: &mut fastrand::Rng) -> Panel {
    scale.iter().map(|scale| from_fn(|_| scale * (2.0 * rng.f64() - 1.0))).collect()
}

/// The vectors in panels; the last panel is filled up with zeros.
pub(crate) fn pack<V: AsRef<[f64]>>(vectors: &[V]) -> Vec<Panel> {
    let panel = |group: &[V]| {
        (0..group[0].as_ref().len())
            .map(|i| from_fn(|k| group.get(k).map_or(0.0, |v| v.as_ref()[i])))
            .collect()
    };
    vectors.chunks(LANES).map(panel).collect()
}

pub(crate) fn column(panel: &[Row], lane: usize) -> Vec<f64> {
    panel.iter().map(|row| row[lane]).collect()
}

/// Sets row i of `out` to `row(i, its old value)`, in parallel.
#[inline(always)]
pub(crate) fn map_rows(out: &mut [Row], row: impl Fn(usize, Row) -> Row + Sync) {
    out.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, out)| {
        vectorized(
            #[inline(always)]
            || {
                for (i, out) in out.iter_mut().enumerate() {
                    *out = row(chunk * CHUNK + i, *out);
                }
            },
        );
    });
}

impl Csr {
    /// Row i of the product with a panel, added to `sum`.
    #[inline(always)]
    pub fn row_times(&self, i: usize, x: &[Row], mut sum: Row) -> Row {
        for (j, value) in self.row(i) {
            sum = add_scaled(sum, value, &x[j]);
        }
        sum
    }

    pub fn multiply(&self, x: &[Row], product: &mut [Row]) {
        map_rows(
            product,
            #[inline(always)]
            |i, _| self.row_times(i, x, [0.0; LANES]),
        );
    }

    pub fn product(&self, x: &[Row]) -> Panel {
        let mut product = zeros(self.nrows());
        self.multiply(x, &mut product);
        product
    }
}

/// leftᵀ · right for each left panel.
pub(crate) fn inner_products(lefts: &[&[Row]], right: &[Row]) -> Vec<Square> {
    let on_chunk = |(chunk, right): (usize, &[Row])| -> Vec<Square> {
        let product = |left: &&[Row]| {
            vectorized(
                #[inline(always)]
                || {
                    let mut sum = [[0.0; LANES]; LANES];
                    for (left, right) in left[chunk * CHUNK..].iter().zip(right) {
                        for k in 0..LANES {
                            sum[k] = add_scaled(sum[k], left[k], right);
                        }
                    }
                    sum
                },
            )
        };
        lefts.iter().map(product).collect()
    };
    let parts: Vec<_> = right.par_chunks(CHUNK).enumerate().map(on_chunk).collect();
    let total = |panel: usize| from_fn(|i| from_fn(|j| parts.iter().map(|part| part[panel][i][j]).sum()));
    (0..lefts.len()).map(total).collect()
}

/// The inner product of each vector of `left` with the same one of `right`.
pub(crate) fn dots(left: &[Row], right: &[Row]) -> Row {
    let products = inner_products(&[left], right)[0];
    from_fn(|k| products[k][k])
}

/// sum + row · square
#[inline(always)]
fn times(mut sum: Row, row: &Row, square: &Square) -> Row {
    for k in 0..LANES {
        sum = add_scaled(sum, row[k], &square[k]);
    }
    sum
}

/// Overwrites the first panels with combinations of all: panel j becomes Σᵢ panelᵢ · coefficients[j][i].
pub(crate) fn recombine(panels: &mut [Panel], coefficients: &[Vec<Square>]) {
    const ROWS: usize = CHUNK / 4;
    let mut chunks: Vec<Vec<&mut [Row]>> = panels[0].chunks(ROWS).map(|_| Vec::new()).collect();
    for panel in panels {
        chunks.iter_mut().zip(panel.chunks_mut(ROWS)).for_each(|(pieces, piece)| pieces.push(piece));
    }
    chunks.into_par_iter().for_each(|mut pieces| {
        let rows = pieces[0].len();
        let mut sums = zeros(rows * coefficients.len());
        vectorized(
            #[inline(always)]
            || {
                for (sums, coefficients) in sums.chunks_mut(rows).zip(coefficients) {
                    for (piece, &square) in pieces.iter().zip(coefficients) {
                        for (sum, row) in sums.iter_mut().zip(piece.iter()) {
                            *sum = times(*sum, row, &square);
                        }
                    }
                }
            },
        );
        pieces.iter_mut().zip(sums.chunks(rows)).for_each(|(piece, sums)| piece.copy_from_slice(sums));
    });
}

/// target ← target · own + Σ panel · coefficients.
pub(crate) fn combine(target: &mut [Row], own: &Square, terms: &[(&[Row], Square)]) {
    target.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, target)| {
        vectorized(
            #[inline(always)]
            || {
                let own = *own;
                for row in target.iter_mut() {
                    *row = times([0.0; LANES], row, &own);
                }
                for &(panel, coefficients) in terms {
                    for (sum, row) in target.iter_mut().zip(&panel[chunk * CHUNK..]) {
                        *sum = times(*sum, row, &coefficients);
                    }
                }
            },
        );
    });
}

pub(crate) fn diagonal(entries: Row) -> Square {
    from_fn(|i| from_fn(|j| if i == j { entries[i] } else { 0.0 }))
}

/// factor · left · right
pub(crate) fn square_product(factor: f64, left: &Square, right: &Square) -> Square {
    from_fn(|i| from_fn(|j| factor * (0..LANES).map(|k| left[i][k] * right[k][j]).sum::<f64>()))
}

/// Removes from `x` its parts along panels that are orthonormal in the inner product `m`.
pub(crate) fn project_out(x: &mut [Row], m: &Csr, panels: &[Panel]) {
    if panels.is_empty() {
        return;
    }
    let panels: Vec<&[Row]> = panels.iter().map(Vec::as_slice).collect();
    let parts = inner_products(&panels, &m.product(x));
    let terms: Vec<_> =
        panels.into_iter().zip(parts).map(|(p, c)| (p, square_product(-1.0, &c, &IDENTITY))).collect();
    combine(x, &IDENTITY, &terms);
}
