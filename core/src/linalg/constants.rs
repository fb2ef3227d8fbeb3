//! The constant functions of Q. They may lie in the kernel without being spurious.

use super::Groups;
use super::csr::{Csr, dot};
use super::panel::{self, LANES, Lanes};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use std::collections::BTreeMap;

/// A vector is taken for the constant if the square of the sine between them is below this.
const PARALLEL: f64 = 1e-4;
/// The same for a vector that depends on others.
const DEPENDENT: f64 = 1e-10;
/// The most constants of one piece among which combinations are sought.
const MAX_JOINED: usize = 64;

/// One vector for each connected piece, with disjoint supports. They may or may not lie in the kernel.
#[derive(Debug, Clone, Default)]
pub struct Constants {
    /// Their sum.
    sum: Vec<f64>,
    /// The vector that each unknown belongs to.
    owner: Vec<Option<u32>>,
    pub count: usize,
}

impl Constants {
    /// Cuts `sum` up by `pieces`, and keeps the pieces that are `wanted`.
    pub fn new(sum: Vec<f64>, pieces: &[usize], wanted: &[bool]) -> Self {
        let mut count = 0;
        let mut next = || {
            count += 1;
            count - 1
        };
        let numbers: Vec<Option<u32>> = wanted.iter().map(|&wanted| wanted.then(&mut next)).collect();
        Self { sum, owner: pieces.iter().map(|&piece| numbers[piece]).collect(), count: count as usize }
    }

    pub fn sum(&self) -> &[f64] {
        &self.sum
    }

    /// Those that are `wanted`.
    pub fn select(&self, wanted: &[bool]) -> Self {
        let pieces: Vec<usize> =
            self.owner.iter().map(|owner| owner.map_or(self.count, |k| k as usize)).collect();
        Self::new(self.sum.clone(), &pieces, &[wanted, &[false]].concat())
    }

    /// Replaces each set of them that a semidefinite form makes dependent by the combination that it annuls.
    pub(super) fn join_dependent(&mut self, gram: &BTreeMap<(usize, usize), f64>) {
        let mut groups = Groups::new(self.count);
        gram.keys().for_each(|&(k, l)| groups.join(k, l));
        let (group_of, count) = groups.numbered();
        let mut members = vec![Vec::new(); count];
        group_of.iter().enumerate().for_each(|(k, &group)| members[group as usize].push(k));
        // The vector that each goes into, and its factor there.
        let mut targets: Vec<(usize, f64)> = (0..self.count).map(|k| (k, 1.0)).collect();
        let entry = |k: usize, l: usize| gram.get(&(k, l)).copied().unwrap_or(0.0);
        for group in members.iter().filter(|group| (2..=MAX_JOINED).contains(&group.len())) {
            let mut independent: Vec<usize> = vec![group[0]];
            for &k in &group[1..] {
                let size = independent.len();
                let overlaps = Mat::from_fn(size, 1, |i, _| entry(independent[i], k));
                let Ok(factor) =
                    Mat::from_fn(size, size, |i, j| entry(independent[i], independent[j])).llt(Side::Lower)
                else {
                    break;
                };
                let shares = factor.solve(&overlaps);
                if size == 0 || (overlaps.transpose() * &shares)[(0, 0)] < (1.0 - DEPENDENT) * entry(k, k) {
                    independent.push(k);
                    continue;
                }
                let mut shares = shares.col(0).iter().copied();
                independent.retain(|&l| {
                    let share = shares.next().unwrap_or(0.0);
                    let is_part = share * share * entry(l, l) > DEPENDENT * entry(k, k);
                    if is_part {
                        targets[l] = (k, -share);
                    }
                    !is_part
                });
            }
        }
        for (owner, value) in self.owner.iter_mut().zip(&mut self.sum) {
            if let Some(owner) = owner {
                let (target, factor) = targets[*owner as usize];
                (*owner, *value) = (target as u32, factor * *value);
            }
        }
        *self = self.select(&targets.iter().enumerate().map(|(k, target)| target.0 == k).collect::<Vec<_>>());
    }

    /// Those that a projection on the kernel leaves in place. `projected` is that of their sum.
    pub fn kept_by(&self, projected: &[f64], m: &Csr) -> Self {
        let weighted = m.apply(projected);
        let (overlaps, squares) = (self.overlaps(&weighted), self.overlaps(&m.apply(&self.sum)));
        let image_squares = self.totals(|i| projected[i] * weighted[i]);
        let is_kept = |k: usize| {
            overlaps[k] > 0.5 * squares[k]
                && overlaps[k].powi(2) > (1.0 - PARALLEL) * squares[k] * image_squares[k]
        };
        self.select(&(0..self.count).map(is_kept).collect::<Vec<_>>())
    }

    /// The share of a unit vector's square that lies along them.
    pub fn share_of(&self, x: &[f64], m: &Csr) -> f64 {
        let mut rest = x.to_vec();
        self.remove_from(&mut rest, m);
        1.0 - dot(&rest, &m.apply(&rest))
    }

    pub(super) fn owner(&self, unknown: usize) -> Option<usize> {
        self.owner[unknown].map(|owner| owner as usize)
    }

    fn entries(&self) -> impl Iterator<Item = Option<(usize, f64)>> + '_ {
        self.owner.iter().zip(&self.sum).map(|(owner, &value)| Some(((*owner)? as usize, value)))
    }

    /// Each of them, of length one in the inner product `m`.
    pub fn vectors<'a>(&'a self, m: &'a Csr) -> impl Iterator<Item = Vec<f64>> + 'a {
        (0..self.count).map(move |wanted| {
            let own = |entry: Option<(usize, f64)>| {
                entry.filter(|entry| entry.0 == wanted).map_or(0.0, |entry| entry.1)
            };
            let vector: Vec<f64> = self.entries().map(own).collect();
            let length = dot(&vector, &m.apply(&vector)).sqrt();
            vector.into_iter().map(|entry| entry / length).collect()
        })
    }

    /// Makes `x` orthogonal to all of them in the inner product `m`.
    pub fn remove_from(&self, x: &mut [f64], m: &Csr) {
        if self.count > 0 {
            let (overlaps, squares) = (self.overlaps(&m.apply(x)), self.overlaps(&m.apply(&self.sum)));
            for (x, entry) in x.iter_mut().zip(self.entries()) {
                *x -= entry.map_or(0.0, |(owner, value)| value * overlaps[owner] / squares[owner]);
            }
        }
    }

    /// The same for each vector of a panel.
    pub fn remove_from_panel(&self, x: &mut [Lanes], m: &Csr) {
        if self.count > 0 {
            for lane in 0..LANES {
                let mut vector = panel::column(x, lane);
                self.remove_from(&mut vector, m);
                x.iter_mut().zip(vector).for_each(|(row, entry)| row[lane] = entry);
            }
        }
    }

    /// The product of each of them with `y`.
    pub(super) fn overlaps(&self, y: &[f64]) -> Vec<f64> {
        self.totals(|i| self.sum[i] * y[i])
    }

    /// For each of them, the sum of `term` over its unknowns.
    pub(super) fn totals(&self, term: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.count];
        for unknown in 0..self.owner.len() {
            if let Some(owner) = self.owner(unknown) {
                sums[owner] += term(unknown);
            }
        }
        sums
    }
}
