//! The stored factor, and solves with it for several right-hand sides at once.
//!
//! Each task works on rows of its own: its pivots, then the rows that it passes to the task above.
//! L is stored in the order in which it is read: by groups of four columns, row by row.

use super::kernels::{
    GROUP, Row, backward_bundle, backward_group, bundle_length, forward_bundle, forward_group, subtract, zero,
};
use super::real::Real;
use crate::linalg::simd::{Lanes, Portable, Simd, prefetch, vectorized};
use rayon::prelude::*;

/// In a front of at least so many rows, the groups are taken in bundles.
const BUNDLED_ROWS: usize = 128;

/// How many of a front's pivots go in bundles of G groups. Where a bundle's sums spill, it takes twice as long.
#[inline(always)]
fn bundled<const G: usize>(simd: impl Simd, pivots: u32, rest: u32) -> usize {
    let pays = simd.holds_sixteen_sums() && (pivots + rest) as usize >= BUNDLED_ROWS;
    if pays { pivots as usize / (GROUP * G) * (GROUP * G) } else { 0 }
}

#[derive(Default)]
pub(super) struct TaskFactor<T> {
    pub below: Vec<Self>,
    pub values: Vec<T>,
    /// The rows of the task above that this task's last rows are added to.
    pub exports: Vec<u32>,
    /// The rows of this task and of all below it.
    pub subtree_rows: usize,
    /// The numbers of pivots and of other rows of each front.
    fronts: Vec<[u32; 2]>,
    /// The unknown of each pivot.
    pivots: Vec<u32>,
    /// The other rows of each front in turn.
    rests: Vec<u32>,
    rows: usize,
}

impl<T: Real> TaskFactor<T> {
    /// Empties the task, and keeps its memory for the next factorization.
    pub fn reset(&mut self, tasks_below: usize, entries: usize) {
        self.below.resize_with(tasks_below, Self::default);
        self.fronts.clear();
        self.pivots.clear();
        self.rests.clear();
        self.values.clear();
        // Room for the pivots that are put off; pages that stay untouched cost nothing.
        self.values.reserve_exact(entries + entries / 8);
    }

    /// Notes a front's rows by rank, until [`Self::localize`].
    pub fn add_front(&mut self, pivots: &[u32], rest: &[u32]) {
        self.fronts.push([pivots.len() as u32, rest.len() as u32]);
        self.pivots.extend_from_slice(pivots);
        self.rests.extend_from_slice(rest);
    }

    /// Replaces ranks by the task's own row numbers. `position` is scratch space with a place for each rank.
    pub fn localize(&mut self, passed_up: &[u32], position: &mut [u32], unknown_of_rank: &[u32]) {
        self.pivots.iter().chain(passed_up).zip(0..).for_each(|(&rank, row)| position[rank as usize] = row);
        let imports = self.below.iter_mut().flat_map(|below| &mut below.exports);
        self.rests.iter_mut().chain(imports).for_each(|rank| *rank = position[*rank as usize]);
        self.pivots.iter_mut().for_each(|rank| *rank = unknown_of_rank[*rank as usize]);
        self.rows = self.pivots.len() + passed_up.len();
        self.subtree_rows = self.rows + self.below.iter().map(|below| below.subtree_rows).sum::<usize>();
    }

    /// Writes each unknown's row in the work space, where a task's rows precede those of the tasks below.
    pub fn locate(&self, first_row: usize, location: &mut [u32]) {
        self.pivots
            .iter()
            .zip(first_row as u32..)
            .for_each(|(&unknown, row)| location[unknown as usize] = row);
        let mut next = first_row + self.rows;
        for below in &self.below {
            below.locate(next, location);
            next += below.subtree_rows;
        }
    }

    /// The task's own rows, and each task below with its subtree's rows.
    fn split<'a, R>(&'a self, work: &'a mut [R]) -> (&'a mut [R], Vec<(&'a Self, &'a mut [R])>) {
        let (own, mut rest) = work.split_at_mut(self.rows);
        let take = |below: &'a Self| Some((below, rest.split_off_mut(..below.subtree_rows)?));
        (own, self.below.iter().filter_map(take).collect())
    }

    /// work ← D⁻¹ L⁻¹ right, where `right` holds the unknowns from `first` on, each in `panels` rows.
    pub fn forward<const G: usize, const W: usize>(
        &self,
        right: &[Lanes],
        panels: usize,
        first: usize,
        work: &mut [Row<T, W>],
    ) {
        let (own, mut below) = self.split(work);
        below
            .par_iter_mut()
            .with_max_len(1)
            .for_each(|(task, work)| task.forward::<G, W>(right, panels, first, work));
        for (row, &unknown) in own.iter_mut().zip(&self.pivots) {
            prefetch(row, 1);
            *row = (unknown as usize).checked_sub(first).map_or(zero::<T, W>(), |index| {
                let given = &right[index * panels..][..panels];
                prefetch(&given[0], 1);
                std::array::from_fn(|k| T::load(&given[k * T::PANELS..]))
            });
        }
        own[self.pivots.len()..].fill(zero::<T, W>());
        for (task, work) in &below {
            for (row, &index) in work[task.pivots.len()..].iter().zip(&task.exports) {
                own[index as usize] = subtract(Portable, own[index as usize], T::of(-1.0), row);
            }
        }
        vectorized!(
            wide | simd | {
                let (mut values, mut rests, mut next) = (&self.values[..], &self.rests[..], 0);
                for &[pivots, rest] in &self.fronts {
                    let (end, indices);
                    (end, (indices, rests)) = (next + pivots as usize, rests.split_at(rest as usize));
                    for _ in 0..bundled::<G>(simd, pivots, rest) / (GROUP * G) {
                        forward_bundle::<T, G, W>(simd, values, next..end, indices, own);
                        values = &values[bundle_length(G, end - next + indices.len())..];
                        next += GROUP * G;
                    }
                    while next < end {
                        let (width, group) = (GROUP.min(end - next), values);
                        values = &values[(end - next + indices.len()) * width..];
                        match width {
                            1 => _ = forward_group::<T, 1, W>(simd, group, next..end, indices, own),
                            2 => _ = forward_group::<T, 2, W>(simd, group, next..end, indices, own),
                            3 => _ = forward_group::<T, 3, W>(simd, group, next..end, indices, own),
                            _ => _ = forward_group::<T, GROUP, W>(simd, group, next..end, indices, own),
                        }
                        next += width;
                    }
                }
            }
        );
    }

    /// work ← L⁻ᵀ work
    pub fn backward<const G: usize, const W: usize>(&self, work: &mut [Row<T, W>]) {
        let (own, mut below) = self.split(work);
        vectorized!(
            wide | simd | {
                let (mut values, mut rests, mut end) = (&self.values[..], &self.rests[..], self.pivots.len());
                for &[pivots, rest] in self.fronts.iter().rev() {
                    let (start, indices);
                    (start, (rests, indices)) =
                        (end - pivots as usize, rests.split_at(rests.len() - rest as usize));
                    let single = start + bundled::<G>(simd, pivots, rest);
                    for next in (0..(end - single).div_ceil(GROUP)).rev().map(|group| single + group * GROUP)
                    {
                        let (width, group);
                        width = GROUP.min(end - next);
                        (values, group) =
                            values.split_at(values.len() - (end - next + indices.len()) * width);
                        match width {
                            1 => backward_group::<T, 1, W>(
                                simd,
                                group,
                                next..end,
                                indices,
                                own,
                                [zero::<T, W>(); 1],
                            ),
                            2 => backward_group::<T, 2, W>(
                                simd,
                                group,
                                next..end,
                                indices,
                                own,
                                [zero::<T, W>(); 2],
                            ),
                            3 => backward_group::<T, 3, W>(
                                simd,
                                group,
                                next..end,
                                indices,
                                own,
                                [zero::<T, W>(); 3],
                            ),
                            _ => backward_group::<T, GROUP, W>(
                                simd,
                                group,
                                next..end,
                                indices,
                                own,
                                [zero::<T, W>(); GROUP],
                            ),
                        }
                    }
                    for next in (start..single).step_by(GROUP * G).rev() {
                        let bundle;
                        (values, bundle) =
                            values.split_at(values.len() - bundle_length(G, end - next + indices.len()));
                        backward_bundle::<T, G, W>(simd, bundle, next..end, indices, own);
                    }
                    end = start;
                }
            }
        );
        for (task, work) in &mut below {
            work[task.pivots.len()..]
                .iter_mut()
                .zip(&task.exports)
                .for_each(|(row, &index)| *row = own[index as usize]);
        }
        below.par_iter_mut().with_max_len(1).for_each(|(task, work)| task.backward::<G, W>(work));
    }
}
