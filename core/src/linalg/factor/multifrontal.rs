//! The numeric factorization: fronts are assembled, eliminated and stored, subtree by subtree in parallel.

use super::front::Front;
use super::kernels::GROUP;
use super::real::Real;
use super::symbolic::{Analysis, Plan};
use super::triangular::TaskFactor;
use super::updates::Updates;
use super::{Cost, Factorization, Inertia};
use crate::Result;
use crate::linalg::BlockMatrix;
use crate::linalg::simd::{Lanes, prefetch};
use crate::runtime::Cancel;
use rayon::prelude::*;
use std::sync::Mutex;

pub(super) struct Multifrontal {
    analysis: Analysis,
    precision: Precision,
}

enum Precision {
    Double(Numeric<f64>),
    Single(Numeric<f32>),
}

#[derive(Default)]
struct Numeric<T: Real> {
    factor: TaskFactor<T>,
    /// Each unknown's row in `work`.
    location: Vec<u32>,
    work: Vec<T::Register>,
}

impl Multifrontal {
    pub fn new(analysis: Analysis) -> Self {
        Self { analysis, precision: Precision::Double(Numeric::default()) }
    }
}

impl Factorization for Multifrontal {
    fn cost(&self) -> Cost {
        let Analysis { cost, numbers, .. } = self.analysis;
        let size = if matches!(self.precision, Precision::Single(_)) { 4.0 } else { 8.0 };
        Cost { bytes: cost.bytes + size * numbers, ..cost }
    }

    fn use_single(&mut self, single: bool) -> bool {
        self.precision = if single {
            Precision::Single(Numeric::default())
        } else {
            Precision::Double(Numeric::default())
        };
        single
    }

    fn factor(&mut self, matrix: &BlockMatrix, cancel: &Cancel) -> Result<Inertia> {
        match &mut self.precision {
            Precision::Double(numeric) => numeric.factor(&self.analysis, matrix, cancel),
            Precision::Single(numeric) => numeric.factor(&self.analysis, matrix, cancel),
        }
    }

    fn solve(&mut self, x: &mut [Lanes], panels: usize) -> Result<()> {
        match (&mut self.precision, panels) {
            (Precision::Double(numeric), 1) => numeric.solve::<4, 1>(x, panels),
            (Precision::Double(numeric), 2) => numeric.solve::<2, 2>(x, panels),
            (Precision::Double(numeric), _) => numeric.solve::<1, 3>(x, panels),
            (Precision::Single(numeric), _) => numeric.solve::<4, 1>(x, panels),
        }
        Ok(())
    }
}

impl<T: Real> Numeric<T> {
    fn factor(&mut self, analysis: &Analysis, matrix: &BlockMatrix, cancel: &Cancel) -> Result<Inertia> {
        let job = Job { analysis, matrix, cancel, idle: Mutex::default() };
        let (_, inertia) = factor_task(&job, &analysis.root, &mut self.factor)?;
        self.location.resize(matrix.size(), 0);
        self.factor.locate(0, &mut self.location);
        Ok(inertia)
    }

    /// W registers hold the `panels` rows of an unknown, and those of G groups of columns fit the processor.
    fn solve<const G: usize, const W: usize>(&mut self, x: &mut [Lanes], panels: usize) {
        let first = self.location.len() - x.len() / panels;
        self.work.resize(self.factor.subtree_rows * W, T::Register::default());
        let work = self.work.as_chunks_mut::<W>().0;
        self.factor.forward::<G, W>(x, panels, first, work);
        self.factor.backward::<G, W>(work);
        x.par_chunks_mut(1024 * panels).zip(self.location[first..].par_chunks(1024)).for_each(
            |(x, location)| {
                for (x, &row) in x.chunks_exact_mut(panels).zip(location) {
                    prefetch(&x[0], 1);
                    prefetch(&work[row as usize], 1);
                    for (k, register) in work[row as usize].iter().enumerate() {
                        T::unload(register, &mut x[k * T::PANELS..]);
                    }
                }
            },
        );
    }
}

/// What the tasks of one factorization share.
struct Job<'a, T> {
    analysis: &'a Analysis,
    matrix: &'a BlockMatrix<'a>,
    cancel: &'a Cancel,
    /// Work space is passed from task to task: fresh memory costs a page fault for every page.
    idle: Mutex<Vec<Workspace<T>>>,
}

struct Workspace<T> {
    front: Front<T>,
    stack: Updates<T>,
    /// For each rank, its row in the present front.
    position: Vec<u32>,
}

impl<T: Real> Job<'_, T> {
    fn workspace(&self) -> Workspace<T> {
        self.idle.lock().ok().and_then(|mut idle| idle.pop()).unwrap_or_else(|| {
            let size = self.analysis.largest_front + self.analysis.largest_front / 16;
            let stack = Updates::with_capacity(size * size / 2);
            Workspace { front: Front::with_capacity(size), stack, position: vec![0; self.matrix.size()] }
        })
    }
}

/// Factors a task and those below it into `factor`. Returns the update for the task above.
fn factor_task<T: Real>(
    job: &Job<T>,
    plan: &Plan,
    factor: &mut TaskFactor<T>,
) -> Result<(Updates<T>, Inertia)> {
    let Job { analysis, matrix, .. } = *job;
    factor.reset(plan.below.len(), plan.entries);
    let below = plan.below.par_iter().zip(&mut factor.below).with_max_len(1);
    let (mut imports, inertias): (Vec<Updates<T>>, Vec<Inertia>) =
        below.map(|(plan, factor)| factor_task(job, plan, factor)).collect::<Result<_>>()?;
    let mut inertia = Inertia {
        negative: inertias.iter().map(|inertia| inertia.negative).sum(),
        smallest_pivot: inertias.iter().map(|inertia| inertia.smallest_pivot).fold(f64::INFINITY, f64::min),
    };
    let Workspace { mut front, mut stack, mut position } = job.workspace();
    let (mut passed_up, mut targets, mut rows) = (Updates::default(), Vec::new(), &plan.rows[..]);
    for (index, shape) in plan.fronts.iter().enumerate() {
        job.cancel.check()?;
        let (own, rest);
        (own, rows) = rows.split_at(shape.pivots as usize);
        (rest, rows) = rows.split_at(shape.rest as usize);
        let imported = if index == plan.junction { std::mem::take(&mut imports) } else { Vec::new() };
        let first_child = stack.count() - shape.children as usize;
        let sources = || imported.iter().map(|updates| (updates, 0)).chain([(&stack, first_child)]);

        front.rows.clear();
        front.rows.extend_from_slice(own);
        sources().for_each(|(updates, from)| front.rows.extend(updates.delayed_rows(from)));
        let candidates = front.size();
        front.rows.extend_from_slice(rest);
        gather_matrix(analysis, matrix, own.len(), &mut front, &mut position);
        sources().for_each(|(updates, from)| updates.add_to(from, &mut front, &position, &mut targets));
        stack.truncate(first_child);
        factor.below.iter_mut().zip(imported).for_each(|(below, updates)| below.exports = updates.rows);

        // No more pivots can fail for want of the remaining rows than there are such rows, give or take.
        let pivots = front.eliminate(candidates, 2 * rest.len());
        for j in 0..pivots {
            let pivot: f64 = (front.entries[j * front.size() + j] * front.scale[j] * front.scale[j]).into();
            inertia.negative += usize::from(pivot < 0.0);
            inertia.smallest_pivot =
                if pivot.is_finite() { inertia.smallest_pivot.min(pivot.abs()) } else { 0.0 };
        }
        store(&front, pivots, factor);
        let destination = if index + 1 == plan.fronts.len() { &mut passed_up } else { &mut stack };
        destination.push(&front, pivots, candidates - pivots);
    }
    factor.localize(&passed_up.rows, &mut position, &analysis.unknown_of_rank);
    if let Ok(mut idle) = job.idle.lock() {
        idle.push(Workspace { front, stack, position });
    }
    Ok((passed_up, inertia))
}

/// Starts a front with the matrix's entries in its `own` first columns.
fn gather_matrix<T: Real>(
    analysis: &Analysis,
    matrix: &BlockMatrix,
    own: usize,
    front: &mut Front<T>,
    position: &mut [u32],
) {
    let unknown = |row: u32| analysis.unknown_of_rank[row as usize] as usize;
    front.rows.iter().zip(0..).for_each(|(&row, at)| position[row as usize] = at);
    front.scale.clear();
    front.scale.extend(front.rows.iter().map(|&row| T::of(matrix.scale[unknown(row)])));
    front.clear();
    let size = front.size();
    for (&pivot, column) in front.rows[..own].iter().zip(front.entries.chunks_exact_mut(size.max(1))) {
        matrix.for_row(unknown(pivot), |other, value| {
            let row = analysis.rank[other];
            if row >= pivot {
                column[position[row as usize] as usize] += T::of(value);
            }
        });
    }
}

/// Appends the pivots' columns in the layout that the solves read.
fn store<T: Real>(front: &Front<T>, pivots: usize, factor: &mut TaskFactor<T>) {
    fn group<T: Real, const R: usize>(front: &Front<T>, first: usize, values: &mut Vec<T>) {
        let (size, start) = (front.size(), values.len());
        let columns: [&[T]; R] = std::array::from_fn(|k| &front.entries[(first + k) * size..][first..size]);
        values.extend((0..size - first).flat_map(|i| std::array::from_fn::<_, R, _>(|k| columns[k][i])));
        (0..R).for_each(|k| values[start + k * R + k] = T::of(1.0) / columns[k][k]);
    }
    for first in (0..pivots).step_by(GROUP) {
        match pivots - first {
            1 => group::<T, 1>(front, first, &mut factor.values),
            2 => group::<T, 2>(front, first, &mut factor.values),
            3 => group::<T, 3>(front, first, &mut factor.values),
            _ => group::<T, GROUP>(front, first, &mut factor.values),
        }
    }
    factor.add_front(&front.rows[..pivots], &front.rows[pivots..]);
}
