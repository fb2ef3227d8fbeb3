//! The matrices of (B A⁻¹ Bᵀ + C) x = μ M x.

use super::blocks::unit_diagonal_scale;
use super::{BlockMatrix, Csr, Groups, Place};
use faer::linalg::solvers::DenseSolveCore;
use rayon::prelude::*;

/// The largest block of A₂₂ that [`condense`] inverts.
const MAX_CONDENSED_BLOCK: usize = 64;

/// One vector for each connected piece, with disjoint supports. They may or may not lie in the kernel.
#[derive(Debug, Clone, Default)]
pub(crate) struct Constants {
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

    fn entries(&self) -> impl Iterator<Item = Option<(usize, f64)>> + '_ {
        self.owner.iter().zip(&self.sum).map(|(owner, &value)| Some(((*owner)? as usize, value)))
    }

    /// The matrix with one of them in each column.
    fn matrix(&self) -> Csr {
        Csr::from_rows(self.count, self.entries())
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

    /// The product of each of them with `y`.
    fn overlaps(&self, y: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.count];
        self.entries()
            .zip(y)
            .for_each(|(entry, y)| entry.into_iter().for_each(|(owner, value)| sums[owner] += value * y));
        sums
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[derive(Debug, Clone)]
pub(crate) struct Pencil {
    /// A is this matrix, [`Csr::repeated`] `copies` times.
    pub a: Csr,
    pub copies: usize,
    pub b: Csr,
    pub bt: Csr,
    pub m: Csr,
    pub c: Option<Csr>,
    /// The places of V's unknowns, then of Q's.
    pub places: Option<Vec<Place>>,
    pub constants: Constants,
    /// A and M are positive definite by construction, so they need no check.
    pub known_definite: bool,
}

impl Pencil {
    pub fn new(a: Csr, copies: usize, b: Csr, m: Csr, c: Option<Csr>) -> Self {
        let bt = b.transpose();
        Self { a, copies, b, bt, m, c, places: None, constants: Constants::default(), known_definite: false }
    }

    /// Takes the places of the unknowns, and moves one end of each entry of C that reaches across a cut onto the cut.
    pub fn placed(mut self, mut places: Vec<Place>) -> Self {
        let of_q = &mut places[self.b.ncols()..];
        for (i, j, _) in self.c.iter().flat_map(Csr::triplets) {
            let cut = of_q[i].join(of_q[j]);
            if cut != of_q[j] {
                of_q[i] = cut;
            }
        }
        self.places = Some(places);
        self
    }

    pub fn with_constants(self, constants: Constants) -> Self {
        Self { constants, ..self }
    }

    pub fn dofs_v(&self) -> usize {
        self.b.ncols()
    }

    pub fn dofs_q(&self) -> usize {
        self.m.nrows()
    }

    /// The non-zeros of the saddle-point matrix.
    pub fn nonzeros(&self) -> usize {
        let significant = |matrix: &Csr| {
            let diagonal = matrix.diagonal();
            matrix
                .triplets()
                .filter(|&(i, j, value)| value * value > 1e-26 * diagonal[i] * diagonal[j])
                .count()
        };
        self.copies * significant(&self.a) + 2 * self.b.nnz() + self.c.as_ref().map_or(0, significant)
    }

    /// The memory that the matrices take, and as much again for the mesh and spaces that they came from.
    pub fn bytes(&self) -> f64 {
        let matrices = [&self.a, &self.b, &self.bt, &self.m].into_iter().chain(&self.c);
        2.0 * matrices.map(|matrix| (12 * matrix.nnz() + 8 * matrix.nrows()) as f64).sum::<f64>()
    }

    /// The size of the upper eigenvalues, from the diagonals: max (Σ Bᵢⱼ²/Aⱼⱼ + Cᵢᵢ) / Mᵢᵢ.
    pub fn rough_scale(&self) -> f64 {
        let (a, m, c) = (self.a.diagonal(), self.m.diagonal(), self.c.as_ref().map(Csr::diagonal));
        let quotient = |i: usize| {
            let coupling: f64 = self.b.row(i).map(|(j, value)| value * value / a[j / self.copies]).sum();
            (coupling + c.as_ref().map_or(0.0, |c| c[i])) / m[i]
        };
        (0..self.dofs_q()).into_par_iter().with_min_len(4096).map(quotient).reduce(|| 0.0, f64::max)
    }

    /// Those constants whose Rayleigh quotient, with A's diagonal for A, lies at or below `line`.
    pub fn constants_below(&self, line: f64) -> Constants {
        let constants = &self.constants;
        if constants.count == 0 {
            return Constants::default();
        }
        let (columns, a) = (constants.matrix(), self.a.diagonal());
        let form = |matrix: &Csr| constants.overlaps(&matrix.apply(&constants.sum));
        let mut energies = self.c.as_ref().map_or(vec![0.0; constants.count], form);
        for (j, owner, value) in self.bt.times(&columns).triplets() {
            energies[owner] += value * value / a[j / self.copies];
        }
        let mut wanted: Vec<bool> =
            energies.iter().zip(form(&self.m)).map(|(energy, mass)| *energy <= line * mass).collect();
        wanted.push(false);
        let pieces: Vec<usize> =
            constants.owner.iter().map(|owner| owner.map_or(constants.count, |k| k as usize)).collect();
        Constants::new(constants.sum.clone(), &pieces, &wanted)
    }

    /// The scaling of K for a spectrum of the given scale.
    pub fn scaling(&self, scale: f64) -> Vec<f64> {
        let of_v = unit_diagonal_scale(&self.a, 1.0)
            .into_iter()
            .flat_map(|entry| std::iter::repeat_n(entry, self.copies));
        of_v.chain(unit_diagonal_scale(&self.m, scale)).collect()
    }

    /// [0 Bᵀ; B −C]
    pub fn constraints<'a>(&'a self, scaling: &'a [f64]) -> BlockMatrix<'a> {
        let v = self.dofs_v();
        let coupled = BlockMatrix::new(scaling).with(1.0, &self.bt, [0, v]).with(1.0, &self.b, [v, 0]);
        self.c.iter().fold(coupled, |matrix, c| matrix.with(-1.0, c, [v, v]))
    }

    /// K(σ) = [A Bᵀ; B −C + σM]. Its inverse has −(B A⁻¹ Bᵀ + C − σM)⁻¹ in the lower right corner.
    pub fn saddle<'a>(&'a self, scaling: &'a [f64], shift: f64) -> BlockMatrix<'a> {
        self.constraints(scaling).with_copies(&self.a, self.copies).with(shift, &self.m, [self.dofs_v(); 2])
    }
}

/// B A⁻¹ Bᵀ as a sparse matrix, if A falls into small blocks.
pub(crate) fn condense(a: &Csr, b: &Csr) -> Option<Csr> {
    let (mut groups, diagonal) = (Groups::new(a.nrows()), a.diagonal());
    let couples = |&(i, j, value): &(usize, usize, f64)| value * value > 1e-30 * diagonal[i] * diagonal[j];
    a.triplets().filter(couples).for_each(|(i, j, _)| groups.join(i, j));
    let (group_of, count) = groups.numbered();
    let mut blocks = vec![Vec::new(); count];
    group_of.iter().enumerate().for_each(|(unknown, &group)| blocks[group as usize].push(unknown));
    let mut inverse = Vec::new();
    for block in &blocks {
        if block.len() > MAX_CONDENSED_BLOCK {
            return None;
        }
        let entry = |i: usize, j: usize| {
            a.row(block[i]).find(|entry| entry.0 == block[j]).map_or(0.0, |entry| entry.1)
        };
        let local =
            faer::Mat::from_fn(block.len(), block.len(), entry).llt(faer::Side::Lower).ok()?.inverse();
        for (i, &row) in block.iter().enumerate() {
            inverse.extend(block.iter().enumerate().map(|(j, &column)| (row, column, local[(i, j)])));
        }
    }
    Some(b.times(&Csr::from_triplets(a.nrows(), a.nrows(), &inverse)).times(&b.transpose()))
}
