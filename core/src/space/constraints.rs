//! x = P y + g: the coefficients x of a space from the unknowns y of a system.

use super::slip::slipping_basis;
use super::{Conditions, Space};
use crate::linalg::Csr;

#[derive(Debug, Clone)]
pub struct Constraints {
    free: usize,
    total: usize,
    /// Pᵀ on the free coefficients. `None` where the unknowns are just these.
    basis: Option<Csr>,
    /// g. Empty where it is zero.
    pub offset: Vec<f64>,
}

impl Constraints {
    pub fn new(space: &Space, conditions: &Conditions) -> Self {
        let basis = slipping_basis(space, conditions);
        Self { free: space.free(), total: space.total(), basis, offset: Vec::new() }
    }

    /// For the free coefficients of several spaces in turn.
    pub(super) fn joined(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let free = parts.iter().map(|part| part.free).sum();
        let mut joined = Self { free, total: free, basis: None, offset: Vec::new() };
        if !parts.iter().all(Self::is_plain) {
            let (mut first, mut rows) = (0, Vec::new());
            for part in &parts {
                let own = part.restriction(first, free);
                rows.extend((0..own.nrows()).map(|row| own.row(row).collect::<Vec<_>>()));
                first += part.free;
            }
            joined.basis = Some(Csr::from_rows(free, rows));
        }
        joined
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.basis.as_ref().map_or(self.free, Csr::nrows)
    }

    /// Whether the unknowns are the free coefficients themselves.
    pub fn is_plain(&self) -> bool {
        self.basis.is_none()
    }

    /// Sets all unknowns but these to zero.
    pub fn keeping(&self, unknowns: &[usize]) -> Self {
        let kept = Csr::from_rows(self.size(), unknowns.iter().map(|&unknown| [(unknown, 1.0)]));
        let basis = match &self.basis {
            Some(basis) => kept.times(basis),
            None => kept,
        };
        Self { basis: Some(basis), ..self.clone() }
    }

    /// P y + g
    pub fn expand(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut coefficients = self.offset.clone();
        coefficients.resize(self.total, 0.0);
        match &self.basis {
            Some(basis) => basis.triplets().for_each(|(i, j, value)| coefficients[j] += value * unknowns[i]),
            None => coefficients.iter_mut().zip(unknowns).for_each(|(x, y)| *x += y),
        }
        coefficients
    }

    /// Pᵀ f
    pub fn restrict(&self, load: &[f64]) -> Vec<f64> {
        match &self.basis {
            Some(basis) => basis.apply(load),
            None => load[..self.free].to_vec(),
        }
    }

    /// Pᵀ as a matrix whose columns start at `first`, among `columns`.
    pub fn restriction(&self, first: usize, columns: usize) -> Csr {
        let placed = Csr::from_rows(columns, (0..self.free).map(|dof| [(first + dof, 1.0)]));
        match &self.basis {
            Some(basis) => basis.times(&placed),
            None => placed,
        }
    }

    /// Pᵀ K P′, with P′ from `trial`. K covers the free coefficients or all.
    pub fn reduce(&self, matrix: Csr, trial: &Self) -> Csr {
        let mut matrix = matrix.leading(self.free, trial.free);
        if let Some(basis) = &self.basis {
            matrix = basis.times(&matrix);
        }
        if let Some(basis) = &trial.basis {
            matrix = matrix.times(&basis.transpose());
        }
        matrix
    }

    /// For each unknown, the property of a coefficient that it is made of.
    pub fn inherit<T: Copy>(&self, property: &[T]) -> Vec<T> {
        let Some(basis) = &self.basis else { return property[..self.free].to_vec() };
        (0..basis.nrows()).filter_map(|row| basis.row(row).next()).map(|(dof, _)| property[dof]).collect()
    }
}
