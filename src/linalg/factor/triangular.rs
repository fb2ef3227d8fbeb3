//! The stored factor, and solves with it for several right-hand sides at once.
//!
//! Each task works on rows of its own: its pivots, then the rows that it passes to the task above.
//! L is stored in the order in which it is read: by groups of four columns, row by row.

use crate::linalg::panel::{add_scaled, vectorized};
use rayon::prelude::*;

/// Columns that are stored side by side. A group begins with its square diagonal block, which holds 1/D.
pub(super) const GROUP: usize = 4;

#[derive(Default)]
pub(super) struct TaskFactor {
    pub below: Vec<TaskFactor>,
    pub values: Vec<f64>,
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

impl TaskFactor {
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

    /// Leaves the solution in `work`. `right` holds W numbers for each unknown from `first` on.
    pub fn solve<const W: usize>(&self, right: &[f64], first: usize, work: &mut [f64]) {
        let work = work.as_chunks_mut::<W>().0;
        self.forward(right.as_chunks().0, first, work);
        self.backward(work);
    }

    /// The task's own rows, and each task below with its subtree's rows.
    #[expect(clippy::type_complexity)]
    fn split<'a, T>(&'a self, work: &'a mut [T]) -> (&'a mut [T], Vec<(&'a Self, &'a mut [T])>) {
        let (own, mut rest) = work.split_at_mut(self.rows);
        let take = |below: &'a Self| Some((below, rest.split_off_mut(..below.subtree_rows)?));
        (own, self.below.iter().filter_map(take).collect())
    }

    /// work ← D⁻¹ L⁻¹ right
    fn forward<const W: usize>(&self, right: &[[f64; W]], first: usize, work: &mut [[f64; W]]) {
        let (own, mut below) = self.split(work);
        below.par_iter_mut().with_max_len(1).for_each(|(task, work)| task.forward(right, first, work));
        vectorized(
            #[inline(always)]
            || {
                for (row, &unknown) in own.iter_mut().zip(&self.pivots) {
                    *row = right.get((unknown as usize).wrapping_sub(first)).copied().unwrap_or([0.0; W]);
                }
                own[self.pivots.len()..].fill([0.0; W]);
                for (task, work) in &below {
                    scatter_add(&work[task.pivots.len()..task.rows], &task.exports, own);
                }
                let mut front = vec![[0.0; W]; self.largest_front()];
                let (mut values, mut rests, mut next) = (&self.values[..], &self.rests[..], 0);
                for &[pivots, rest] in &self.fronts {
                    let (pivots, rest) = (pivots as usize, rest as usize);
                    let front = &mut front[..pivots + rest];
                    front[..pivots].copy_from_slice(&own[next..next + pivots]);
                    front[pivots..].fill([0.0; W]);
                    for start in (0..pivots).step_by(GROUP) {
                        let (group, rows, width);
                        (rows, width) = (&mut front[start..], GROUP.min(pivots - start));
                        (group, values) = values.split_at(rows.len() * width);
                        match width {
                            1 => forward_group::<1, W>(group, rows),
                            2 => forward_group::<2, W>(group, rows),
                            3 => forward_group::<3, W>(group, rows),
                            _ => forward_group::<GROUP, W>(group, rows),
                        }
                    }
                    own[next..next + pivots].copy_from_slice(&front[..pivots]);
                    scatter_add(&front[pivots..], &rests[..rest], own);
                    (rests, next) = (&rests[rest..], next + pivots);
                }
            },
        );
    }

    /// work ← L⁻ᵀ work
    fn backward<const W: usize>(&self, work: &mut [[f64; W]]) {
        let (own, mut below) = self.split(work);
        vectorized(
            #[inline(always)]
            || {
                let mut front = vec![[0.0; W]; self.largest_front()];
                let (mut values, mut rests, mut end) = (&self.values[..], &self.rests[..], self.pivots.len());
                for &[pivots, rest] in self.fronts.iter().rev() {
                    let (pivots, rest) = (pivots as usize, rest as usize);
                    let indices;
                    let front = &mut front[..pivots + rest];
                    (rests, indices) = rests.split_at(rests.len() - rest);
                    front[..pivots].copy_from_slice(&own[end - pivots..end]);
                    gather(own, indices, &mut front[pivots..]);
                    for start in (0..pivots.div_ceil(GROUP)).rev().map(|group| group * GROUP) {
                        let (group, rows, width);
                        (rows, width) = (&mut front[start..], GROUP.min(pivots - start));
                        (values, group) = values.split_at(values.len() - rows.len() * width);
                        match width {
                            1 => backward_group::<1, W>(group, rows),
                            2 => backward_group::<2, W>(group, rows),
                            3 => backward_group::<3, W>(group, rows),
                            _ => backward_group::<GROUP, W>(group, rows),
                        }
                    }
                    own[end - pivots..end].copy_from_slice(&front[..pivots]);
                    end -= pivots;
                }
                for (task, work) in &mut below {
                    gather(own, &task.exports, &mut work[task.pivots.len()..task.rows]);
                }
            },
        );
        below.par_iter_mut().with_max_len(1).for_each(|(task, work)| task.backward(work));
    }

    fn largest_front(&self) -> usize {
        self.fronts.iter().map(|[pivots, rest]| pivots + rest).max().unwrap_or(0) as usize
    }
}

#[inline(always)]
fn scatter_add<const W: usize>(source: &[[f64; W]], indices: &[u32], target: &mut [[f64; W]]) {
    for (row, &index) in source.iter().zip(indices) {
        target[index as usize] = add_scaled(target[index as usize], 1.0, row);
    }
}

#[inline(always)]
fn gather<const W: usize>(source: &[[f64; W]], indices: &[u32], target: &mut [[f64; W]]) {
    for (row, &index) in target.iter_mut().zip(indices) {
        *row = source[index as usize];
    }
}

#[inline(always)]
fn forward_group<const R: usize, const W: usize>(group: &[f64], rows: &mut [[f64; W]]) {
    let ((square, l), (head, tail)) = (group.as_chunks::<R>().0.split_at(R), rows.split_at_mut(R));
    let mut x = [[0.0; W]; R];
    for c in 0..R {
        x[c] = head[c];
        for k in 0..c {
            x[c] = add_scaled(x[c], -square[c][k], &x[k]);
        }
        head[c] = add_scaled([0.0; W], square[c][c], &x[c]);
    }
    for (l, row) in l.iter().zip(tail) {
        let mut sum = *row;
        for c in 0..R {
            sum = add_scaled(sum, -l[c], &x[c]);
        }
        *row = sum;
    }
}

#[inline(always)]
fn backward_group<const R: usize, const W: usize>(group: &[f64], rows: &mut [[f64; W]]) {
    let ((square, l), (head, tail)) = (group.as_chunks::<R>().0.split_at(R), rows.split_at_mut(R));
    let mut x = [[0.0; W]; R];
    x.copy_from_slice(head);
    // Backward through the rows too, so that memory is read in one descending stream.
    for (l, row) in l.iter().zip(tail.iter()).rev() {
        for c in 0..R {
            x[c] = add_scaled(x[c], -l[c], row);
        }
    }
    for c in (0..R).rev() {
        for k in c + 1..R {
            x[c] = add_scaled(x[c], -square[k][c], &x[k]);
        }
        head[c] = x[c];
    }
}
