//! The solves' work on a few columns of L at a time.

use super::real::Real;
use crate::linalg::simd::{Simd, prefetch, prefetch_from};
use std::array::from_fn;
use std::ops::Range;

/// Columns that are stored side by side. A group begins with its square diagonal block, which holds 1/D.
pub(super) const GROUP: usize = 4;

/// One unknown of all right-hand sides.
pub(super) type Row<T, const W: usize> = [<T as Real>::Register; W];

#[inline(always)]
pub(super) fn zero<T: Real, const W: usize>() -> Row<T, W> {
    [T::Register::default(); W]
}

/// sum − factor · rows
#[inline(always)]
pub(super) fn subtract<T: Real, const W: usize>(
    simd: impl Simd,
    mut sum: Row<T, W>,
    factor: T,
    rows: &Row<T, W>,
) -> Row<T, W> {
    for k in 0..W {
        sum[k] = T::sub_scaled(simd, sum[k], factor, &rows[k]);
    }
    sum
}

/// A group's diagonal block, its rows for the front's later pivots, and those for the front's other rows.
#[inline(always)]
fn parts<T, const R: usize>(group: &[T], pivots: usize) -> [&[[T; R]]; 3] {
    let (own, others) = group.as_chunks::<R>().0.split_at(pivots);
    [&own[..R], &own[R..], others]
}

/// Eliminates the first R of the `pivots` from the later ones and from the rows `rest`, and returns their rows of L⁻¹ right.
#[inline(always)]
pub(super) fn forward_group<T: Real, const R: usize, const W: usize>(
    simd: impl Simd,
    group: &[T],
    pivots: Range<usize>,
    rest: &[u32],
    work: &mut [Row<T, W>],
) -> [Row<T, W>; R] {
    let ([square, later, others], (head, tail)) =
        (parts::<T, R>(group, pivots.len()), work[pivots].split_at_mut(R));
    let mut x = [zero::<T, W>(); R];
    for c in 0..R {
        prefetch(&square[c], 1);
        x[c] = head[c];
        for k in 0..c {
            x[c] = subtract(simd, x[c], square[c][k], &x[k]);
        }
        head[c] = subtract(simd, zero::<T, W>(), -square[c][c], &x[c]);
    }
    #[inline(always)]
    fn eliminate<T: Real, const R: usize, const W: usize>(
        simd: impl Simd,
        row: &mut Row<T, W>,
        l: &[T; R],
        x: &[Row<T, W>; R],
    ) {
        prefetch(l, 1);
        let mut sum = *row;
        for c in 0..R {
            sum = subtract(simd, sum, l[c], &x[c]);
        }
        *row = sum;
    }
    for (l, row) in later.iter().zip(tail) {
        eliminate(simd, row, l, &x);
    }
    for (l, &index) in others.iter().zip(rest) {
        eliminate(simd, &mut work[index as usize], l, &x);
    }
    x
}

/// Solves for the first R of the `pivots`. It runs backward, so that memory is read in one descending stream.
/// `x` holds what other rows have contributed already.
#[inline(always)]
pub(super) fn backward_group<T: Real, const R: usize, const W: usize>(
    simd: impl Simd,
    group: &[T],
    pivots: Range<usize>,
    rest: &[u32],
    work: &mut [Row<T, W>],
    mut x: [Row<T, W>; R],
) {
    let [square, later, others] = parts::<T, R>(group, pivots.len());
    #[inline(always)]
    fn collect<T: Real, const R: usize, const W: usize>(
        simd: impl Simd,
        x: &mut [Row<T, W>; R],
        l: &[T; R],
        row: Row<T, W>,
    ) {
        prefetch(l, -1);
        for c in 0..R {
            x[c] = subtract(simd, x[c], l[c], &row);
        }
    }
    for i in (0..rest.len().min(others.len())).rev() {
        collect(simd, &mut x, &others[i], work[rest[i] as usize]);
    }
    let (head, tail) = work[pivots].split_at_mut(R);
    for i in (0..tail.len().min(later.len())).rev() {
        collect(simd, &mut x, &later[i], tail[i]);
    }
    for c in (0..R).rev() {
        prefetch(&square[c], -1);
        prefetch(&head[c], -1);
        x[c] = subtract(simd, x[c], T::of(-1.0), &head[c]);
        for k in c + 1..R {
            x[c] = subtract(simd, x[c], square[k][c], &x[k]);
        }
        head[c] = x[c];
    }
}

/// The numbers that `groups` whole groups take, if the first has `rows` rows.
#[inline(always)]
pub(super) fn bundle_length(groups: usize, rows: usize) -> usize {
    GROUP * (groups * rows - GROUP * groups * (groups - 1) / 2)
}

/// About the distance from an entry to its like in the next bundle, which is asked for while this one is read.
#[inline(always)]
fn bundle_bytes<T>(groups: usize, common: usize) -> isize {
    (size_of::<T>() * bundle_length(groups, common + GROUP * groups)) as isize
}

/// For each of G groups, its rows within the bundle, and the `common` rows below.
#[inline(always)]
fn bundle_parts<T, const G: usize>(bundle: &[T], common: usize) -> [(&[T], &[[T; GROUP]]); G] {
    from_fn(|g| {
        let (own, below) = bundle
            [bundle_length(g + 1, common + GROUP * G) - GROUP * (common + GROUP * (G - g))..]
            .split_at(GROUP * GROUP * (G - g));
        (own, &below.as_chunks().0[..common])
    })
}

/// [`forward_group`] for G groups in one pass over the rows, which in a large front do not fit the first cache.
#[inline(always)]
pub(super) fn forward_bundle<T: Real, const G: usize, const W: usize>(
    simd: impl Simd,
    bundle: &[T],
    pivots: Range<usize>,
    rest: &[u32],
    work: &mut [Row<T, W>],
) {
    let later = pivots.start + GROUP * G..pivots.end;
    let parts = bundle_parts::<T, G>(bundle, later.len() + rest.len());
    let (mut x, ahead) = ([[zero::<T, W>(); GROUP]; G], bundle_bytes::<T>(G, later.len() + rest.len()));
    for g in 0..G {
        x[g] =
            forward_group::<T, GROUP, W>(simd, parts[g].0, pivots.start + GROUP * g..later.start, &[], work);
    }
    for i in 0..later.len() + rest.len() {
        let row = &mut work[if i < later.len() { later.start + i } else { rest[i - later.len()] as usize }];
        let mut sum = *row;
        for g in 0..G {
            let l = &parts[g].1[i];
            prefetch_from(l, ahead);
            for c in 0..GROUP {
                sum = subtract(simd, sum, l[c], &x[g][c]);
            }
        }
        *row = sum;
    }
}

/// The same for [`backward_group`].
#[inline(always)]
pub(super) fn backward_bundle<T: Real, const G: usize, const W: usize>(
    simd: impl Simd,
    bundle: &[T],
    pivots: Range<usize>,
    rest: &[u32],
    work: &mut [Row<T, W>],
) {
    let later = pivots.start + GROUP * G..pivots.end;
    let parts = bundle_parts::<T, G>(bundle, later.len() + rest.len());
    let (mut x, ahead) = ([[zero::<T, W>(); GROUP]; G], bundle_bytes::<T>(G, later.len() + rest.len()));
    for i in (0..later.len() + rest.len()).rev() {
        let row = work[if i < later.len() { later.start + i } else { rest[i - later.len()] as usize }];
        for g in 0..G {
            let l = &parts[g].1[i];
            prefetch_from(l, -ahead);
            for c in 0..GROUP {
                x[g][c] = subtract(simd, x[g][c], l[c], &row);
            }
        }
    }
    for g in (0..G).rev() {
        backward_group::<T, GROUP, W>(
            simd,
            parts[g].0,
            pivots.start + GROUP * g..later.start,
            &[],
            work,
            x[g],
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::simd::Portable;

    /// Only AVX-512 takes bundles, so on other processors no solve would test them.
    #[test]
    fn a_bundle_does_what_its_groups_do_in_turn() {
        const G: usize = 4;
        let (pivots, rest) = (21, [30, 23, 27]);
        let (rows, mut rng) = (pivots + rest.len(), fastrand::Rng::with_seed(1));
        let bundle: Vec<f64> = (0..bundle_length(G, rows)).map(|_| rng.f64() - 0.5).collect();
        let group = |g: usize| {
            let start: usize = (0..g).map(|earlier| GROUP * (rows - GROUP * earlier)).sum();
            &bundle[start..][..GROUP * (rows - GROUP * g)]
        };
        let mut together: Vec<Row<f64, 1>> = (0..31).map(|_| [from_fn(|_| rng.f64())]).collect();
        let mut in_turn = together.clone();

        forward_bundle::<f64, G, 1>(Portable, &bundle, 0..pivots, &rest, &mut together);
        for g in 0..G {
            forward_group::<f64, GROUP, 1>(Portable, group(g), GROUP * g..pivots, &rest, &mut in_turn);
        }
        assert_eq!(together, in_turn);

        backward_bundle::<f64, G, 1>(Portable, &bundle, 0..pivots, &rest, &mut together);
        for g in (0..G).rev() {
            let nothing = [zero::<f64, 1>(); GROUP];
            backward_group(Portable, group(g), GROUP * g..pivots, &rest, &mut in_turn, nothing);
        }
        assert_eq!(together, in_turn);
    }
}
