//! Basis functions and their derivatives on a cell, from the tables on the reference cell.

use super::mapped::MappedCell;
use super::push_forward::push_forward;
use super::table::Table;
use super::term::Operator;
use crate::space::Space;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use std::ops::Range;

/// From so many multiplications on, a cell matrix is worth handing to faer.
const DENSE_PRODUCT: usize = 2000;

/// An operator applied to each function of a cell, at each point. The functions are those of [`Space::dofs`].
#[derive(Debug, Clone, Default)]
pub struct ShapeValues {
    /// Zero outside the supports. It may be longer than this cell needs.
    data: Vec<f64>,
    supports: Vec<Range<usize>>,
    points: usize,
    width: usize,
}

impl ShapeValues {
    pub fn functions(&self) -> usize {
        self.supports.len()
    }

    /// The numbers at one point: one for a divergence, a vector's components, and so on.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The points outside which a function vanishes.
    pub fn support(&self, function: usize) -> Range<usize> {
        self.supports[function].clone()
    }

    #[inline]
    pub fn at(&self, function: usize, point: usize) -> &[f64] {
        &self.data[(function * self.points + point) * self.width..][..self.width]
    }

    /// Σ coefficients[dof] · function at every point, `width` numbers each. Missing coefficients are zero.
    pub fn combine(&self, dofs: impl Iterator<Item = u32>, coefficients: &[f64]) -> Vec<f64> {
        let length = self.points * self.width;
        let mut sum = vec![0.0; length];
        for ((function, support), dof) in self.data.chunks_exact(length).zip(&self.supports).zip(dofs) {
            let range = support.start * self.width..support.end * self.width;
            let coefficient = coefficients.get(dof as usize).copied().unwrap_or(0.0);
            sum[range.clone()]
                .iter_mut()
                .zip(&function[range])
                .for_each(|(sum, value)| *sum += coefficient * value);
        }
        sum
    }

    /// Adds factor · Σ weight · (own function i) · (trial function j) to `matrix`, stored by rows.
    pub fn add_products(
        &self,
        trial: &ShapeValues,
        weights: &[f64],
        factor: f64,
        matrix: &mut [f64],
        weighted: &mut Vec<f64>,
    ) {
        let (width, length) = (self.width, self.points * self.width);
        let symmetric = std::ptr::eq(self, trial);
        // The lengths of the low orders, for which the loops unroll.
        match length {
            1 => return self.add_short_products::<1>(trial, weights, factor, matrix),
            2 => return self.add_short_products::<2>(trial, weights, factor, matrix),
            3 => return self.add_short_products::<3>(trial, weights, factor, matrix),
            4 => return self.add_short_products::<4>(trial, weights, factor, matrix),
            6 => return self.add_short_products::<6>(trial, weights, factor, matrix),
            8 => return self.add_short_products::<8>(trial, weights, factor, matrix),
            12 => return self.add_short_products::<12>(trial, weights, factor, matrix),
            _ => {}
        }
        let is_dense = |values: &Self| {
            2 * values.supports.iter().map(Range::len).sum::<usize>() > values.functions() * values.points
        };
        if self.functions() * trial.functions() * length >= DENSE_PRODUCT && is_dense(self) && is_dense(trial)
        {
            return self.add_dense_products(trial, weights, factor, matrix, weighted);
        }
        weighted.resize(length, 0.0);
        for (i, (own, support)) in self.data.chunks_exact(length).zip(&self.supports).enumerate() {
            for point in support.clone() {
                let range = point * width..(point + 1) * width;
                let weight = factor * weights[point];
                weighted[range.clone()]
                    .iter_mut()
                    .zip(&own[range])
                    .for_each(|(out, value)| *out = weight * value);
            }
            let columns = if symmetric { i + 1 } else { trial.functions() };
            for (j, (other, reach)) in
                trial.data.chunks_exact(length).zip(&trial.supports).take(columns).enumerate()
            {
                let start = support.start.max(reach.start) * width;
                let both = start..(support.end.min(reach.end) * width).max(start);
                let product: f64 = weighted[both.clone()].iter().zip(&other[both]).map(|(a, b)| a * b).sum();
                matrix[i * trial.functions() + j] += product;
                if symmetric && j < i {
                    matrix[j * trial.functions() + i] += product;
                }
            }
        }
    }

    /// Each side takes the roots of the weights, so that a symmetric product is so to the last bit.
    fn add_dense_products(
        &self,
        trial: &ShapeValues,
        weights: &[f64],
        factor: f64,
        matrix: &mut [f64],
        weighted: &mut Vec<f64>,
    ) {
        let (length, rows, columns) = (self.points * self.width, self.functions(), trial.functions());
        let sides: &[&Self] = if std::ptr::eq(self, trial) { &[self] } else { &[self, trial] };
        weighted.clear();
        weighted.extend(weights.iter().flat_map(|weight| std::iter::repeat_n(weight.sqrt(), self.width)));
        for side in sides {
            weighted.extend_from_slice(&side.data[..side.functions() * length]);
        }
        let (roots, functions) = weighted.split_at_mut(length);
        for function in functions.chunks_exact_mut(length) {
            function.iter_mut().zip(&*roots).for_each(|(value, root)| *value *= root);
        }
        let left = MatRef::from_row_major_slice(&functions[..rows * length], rows, length);
        let right =
            MatRef::from_row_major_slice(&functions[functions.len() - columns * length..], columns, length);
        matmul(
            MatMut::from_row_major_slice_mut(matrix, rows, columns),
            Accum::Add,
            left,
            right.transpose(),
            factor,
            Par::Seq,
        );
    }

    fn add_short_products<const L: usize>(
        &self,
        trial: &ShapeValues,
        weights: &[f64],
        factor: f64,
        matrix: &mut [f64],
    ) {
        let (mut spread, others) = ([0.0; L], &trial.data.as_chunks::<L>().0[..trial.functions()]);
        spread.chunks_mut(self.width).zip(weights).for_each(|(at, weight)| at.fill(factor * weight));
        for (own, row) in self.data.as_chunks::<L>().0.iter().zip(matrix.chunks_exact_mut(others.len())) {
            for (other, entry) in others.iter().zip(row) {
                *entry += (0..L).map(|k| own[k] * other[k] * spread[k]).sum::<f64>();
            }
        }
    }

    /// Many small pieces leave most of a long table zero, and then only their supports are cleared.
    fn clear(&mut self) {
        let length = self.points * self.width;
        if self.points <= 32 {
            self.data[..self.supports.len() * length].fill(0.0);
        } else {
            for (function, support) in self.data.chunks_exact_mut(length).zip(&self.supports) {
                function[support.start * self.width..support.end * self.width].fill(0.0);
            }
        }
        self.supports.clear();
    }

    pub(super) fn fill(&mut self, mapped: &MappedCell, space: &Space, table: &Table, operator: Operator) {
        let element = space.element(mapped.cell);
        let dimension = element.shape.dimension();
        self.clear();
        (self.points, self.width) = (mapped.weights().len(), operator.width(space.components, dimension));
        for (basis, support) in element.basis.iter().zip(&table.supports) {
            self.supports.extend(std::iter::repeat_n(support.clone(), space.copies(basis)));
        }
        self.data.resize(self.data.len().max(self.supports.len() * self.points * self.width), 0.0);
        match dimension {
            1 => push_forward::<1>(mapped, space, table, operator, self.width, &mut self.data),
            2 => push_forward::<2>(mapped, space, table, operator, self.width, &mut self.data),
            _ => push_forward::<3>(mapped, space, table, operator, self.width, &mut self.data),
        }
    }
}
