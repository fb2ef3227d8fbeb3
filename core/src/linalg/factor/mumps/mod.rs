//! The factorization by MUMPS, spread over MPI ranks. The matrix and the vectors stay on rank 0.
//!
//! MUMPS gets S K S, with the matrix's own scaling S, which has the inertia of K.

mod ffi;
pub mod ranks;
#[cfg(test)]
mod tests;

use super::ordering::by_dissection;
use super::{Cost, Factorization, Inertia};
use crate::Result;
use crate::error::{fail, refuse};
use crate::linalg::panel::{self, LANES, Lanes};
use crate::linalg::{BlockMatrix, Place};
use crate::runtime::{Cancel, check_room};
use ffi::{Input, Job, Pivoting, Report, Triangle};

const FIRST_PIVOTING: Pivoting = Pivoting { threshold: 0.01, extra_workspace: 30 };
const MAX_ATTEMPTS: usize = 16;
/// For a 2 × 2 pivot MUMPS reports the root of the determinant. Below this, that may hide a singular matrix.
const SUSPECT_PIVOT: f64 = 1e-3;

// The values of INFOG(1) that have a cure.
const WORKSPACE_TOO_SMALL: [i32; 5] = [-8, -9, -17, -19, -20];
const SINGULAR: i32 = -10;
const OUT_OF_MEMORY: [i32; 3] = [-5, -7, -13];

pub(super) struct Mumps {
    key: ranks::Key,
    cost: Cost,
    /// The workspace keeps the size that the last factorization needed.
    pivoting: Pivoting,
    scale: Vec<f64>,
}

impl Mumps {
    /// Without `places`, MUMPS chooses the order.
    pub fn analyse(matrix: &BlockMatrix, places: Option<&[Place]>) -> Result<Self> {
        let triangle = scaled_triangle(matrix)?;
        let positions = places.map(|places| {
            let mut positions = vec![0; places.len()];
            by_dissection(places).unknowns.iter().zip(1..).for_each(|(&i, at)| positions[i as usize] = at);
            positions
        });
        // The ordering libraries end the process if they run short.
        check_room(32.0 * triangle.values.len() as f64 + 256.0 * matrix.size() as f64, "MUMPS's analysis")?;
        let key = ranks::lead(|rank| Ok(rank.create()))?;
        let mut mumps = Self { key, cost: Cost::default(), pivoting: FIRST_PIVOTING, scale: Vec::new() };
        ranks::lead(|rank| rank.check_version(key))?;
        let input = Input { matrix: Some(&triangle), positions: positions.as_deref(), right: None };
        let Report { entries, flops, bytes, .. } = succeeded(mumps.run(Job::Analyse, input)?)?;
        ranks::lead(|rank| rank.check_memory(key, FIRST_PIVOTING.extra_workspace))?;
        // Beside its share of the factor, rank 0 holds the triangle and the right-hand sides.
        let own = 16 * triangle.values.len() + 8 * (3 * LANES + 1) * matrix.size();
        mumps.cost = Cost { entries, flops, bytes: bytes + own as f64 };
        Ok(mumps)
    }

    fn run(&self, job: Job, input: Input) -> Result<Report> {
        ranks::lead(|rank| Ok(rank.run(self.key, job, self.pivoting, input)))
    }

    fn grow_workspace(&mut self) -> Result<()> {
        let doubled = self.pivoting.extra_workspace.saturating_mul(2);
        self.cost.bytes += ranks::lead(|rank| rank.check_memory(self.key, doubled))?;
        self.pivoting.extra_workspace = doubled;
        Ok(())
    }

    /// Factors, and tries again where MUMPS stops for want of workspace or at a pivot that is exactly zero.
    fn factor_triangle(&mut self, triangle: &mut Triangle) -> Result<Inertia> {
        let (mut attempts, mut nudges) = (0, 0);
        let report = loop {
            let report = self.run(Job::Factor, Input { matrix: Some(triangle), ..Input::default() })?;
            attempts += 1;
            match report.status {
                _ if attempts == MAX_ATTEMPTS => break report,
                status if WORKSPACE_TOO_SMALL.contains(&status) => self.grow_workspace()?,
                // Like the built-in engine, go on with a matrix that differs by a rounding error.
                SINGULAR => {
                    nudges += 1;
                    let diagonal = &mut triangle.values[..triangle.size as usize];
                    diagonal.iter_mut().for_each(|entry| *entry += 2.0 * f64::EPSILON * entry.abs().max(1.0));
                }
                _ => break report,
            }
        };
        let Report { negative, smallest_pivot, .. } = succeeded(report)?;
        let regular = nudges == 0 && smallest_pivot.is_finite();
        Ok(Inertia {
            negative: negative as usize,
            smallest_pivot: if regular { smallest_pivot } else { 0.0 },
        })
    }
}

impl Factorization for Mumps {
    fn cost(&self) -> Cost {
        self.cost
    }

    fn factor(&mut self, matrix: &BlockMatrix, cancel: &Cancel) -> Result<Inertia> {
        cancel.check()?;
        let mut triangle = scaled_triangle(matrix)?;
        self.scale = matrix.scale.to_vec();
        self.pivoting.threshold = FIRST_PIVOTING.threshold;
        let inertia = self.factor_triangle(&mut triangle)?;
        if inertia.negative > 0 || inertia.smallest_pivot == 0.0 || inertia.smallest_pivot > SUSPECT_PIVOT {
            return Ok(inertia);
        }
        // A definite matrix needs no pivoting, and without it all pivots are 1 × 1.
        self.pivoting.threshold = 0.0;
        self.factor_triangle(&mut triangle)
    }

    fn solve(&mut self, x: &mut [Lanes], panels: usize) -> Result<()> {
        let (scale, size) = (&self.scale, self.scale.len());
        let first = size - x.len() / panels;
        let unknown = |row: usize| first + row / panels;
        let index = |row: usize, lane: usize| (row % panels * LANES + lane) * size + unknown(row);
        let mut right = vec![0.0; size * LANES * panels];
        for (row, entries) in x.iter().enumerate() {
            (0..LANES).for_each(|lane| right[index(row, lane)] = scale[unknown(row)] * entries[lane]);
        }
        succeeded(self.run(Job::Solve, Input { right: Some(&mut right), ..Input::default() })?)?;
        panel::map_rows(x, |row, _| {
            std::array::from_fn(|lane| scale[unknown(row)] * right[index(row, lane)])
        });
        Ok(())
    }
}

impl Drop for Mumps {
    fn drop(&mut self) {
        // This fails only after MPI has ended, when nothing is left to free.
        let _ = ranks::lead(|rank| {
            rank.free(self.key);
            Ok(())
        });
    }
}

/// The lower triangle of S K S. The whole diagonal comes first.
fn scaled_triangle(matrix: &BlockMatrix) -> Result<Triangle> {
    let Ok(size) = i32::try_from(matrix.size()) else {
        refuse!("MUMPS takes at most {} unknowns, not {}", i32::MAX, matrix.size());
    };
    let mut entries = matrix.size();
    (0..matrix.size()).for_each(|i| matrix.for_row(i, |j, _| entries += usize::from(j < i)));
    let (mut rows, mut columns, mut values) = (vec![0; entries], vec![0; entries], vec![0.0; entries]);
    let mut next = matrix.size();
    for i in 0..matrix.size() {
        let mut add = |at: usize, j: usize, value: f64| {
            (rows[at], columns[at]) = (i as i32 + 1, j as i32 + 1);
            values[at] += matrix.scale[i] * value * matrix.scale[j];
        };
        add(i, i, 0.0);
        matrix.for_row(i, |j, value| {
            if j == i {
                add(i, j, value);
            } else if j < i {
                add(next, j, value);
                next += 1;
            }
        });
    }
    if !values.iter().all(|value| value.is_finite()) {
        fail!("the matrix to factor has an entry that overflows. Rescale the mesh or the matrices");
    }
    Ok(Triangle { size, rows, columns, values })
}

fn succeeded(report: Report) -> Result<Report> {
    let Report { status, detail, failed_rank, .. } = report;
    if OUT_OF_MEMORY.contains(&status) {
        refuse!(
            "MUMPS ran out of memory on rank {failed_rank} (error {status}). Take a coarser mesh, raise the rank's \
             `ulimit`, or run more ranks on more machines (docs/cluster.md)"
        );
    }
    if status < 0 {
        fail!(
            "MUMPS failed on rank {failed_rank} with INFOG(1) = {status} and INFOG(2) = {detail}, which its \
             users' guide explains. Try --engine builtin"
        );
    }
    Ok(report)
}
