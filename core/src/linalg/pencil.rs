//! The matrices of (B A⁻¹ Bᵀ + C) x = μ M x.

use super::blocks::unit_diagonal_scale;
use super::panel::{LANES, Lanes};
use super::{BlockMatrix, Constants, Csr, Groups, Place};
use faer::linalg::solvers::DenseSolveCore;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The largest block of A₂₂ that [`condense`] inverts.
const MAX_CONDENSED_BLOCK: usize = 64;
/// An image whose square is below this share of its bound is a zero that rounding has spoilt.
const EXACT: f64 = 1e-24;

/// The sizes of the pencil's two parts, estimated from the diagonals.
#[derive(Debug, Clone, Copy)]
pub struct Scales {
    /// Of B A⁻¹ Bᵀ: max Σⱼ Bᵢⱼ² / (Aⱼⱼ Mᵢᵢ).
    pub coupling: f64,
    /// Of C in the mean: Σ Cᵢᵢ / Σ Mᵢᵢ. Rounding C moves the eigenvalue of a spread mode by ε times this.
    pub stabilization: f64,
    /// Of C at its largest: max Cᵢᵢ / Mᵢᵢ.
    pub peak: f64,
}

/// The constants that may lie in the kernel, and those among them that do so to rounding.
pub struct Candidates {
    pub possible: Constants,
    pub exact: Constants,
}

#[derive(Debug, Clone)]
pub struct Pencil {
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
        let of_q = self.dofs_v();
        self.c.iter().for_each(|c| lift(&mut places, c, [of_q; 2]));
        self.places = Some(places);
        self
    }

    /// The same for A, B and M, which may hold integrals over facets.
    pub fn place_across_facets(&mut self) {
        let (of_q, Some(places)) = (self.b.ncols(), &mut self.places) else { return };
        if self.copies == 1 {
            lift(places, &self.a, [0, 0]);
        }
        lift(places, &self.b, [of_q, 0]);
        lift(places, &self.m, [of_q; 2]);
    }

    /// Makes one constant of those that lie in the kernel only together, as a pressure and its trace do.
    pub fn join_constants(&mut self) {
        let (a, one) = (self.a.diagonal(), self.constants.sum());
        let mut gram = BTreeMap::new();
        let mut sizes = vec![0.0; self.constants.count];
        for j in 0..self.dofs_v() {
            let mut fluxes: BTreeMap<usize, f64> = BTreeMap::new();
            for (i, value) in self.bt.row(j) {
                let Some(owner) = self.constants.owner(i) else { continue };
                *fluxes.entry(owner).or_default() += value * one[i];
                sizes[owner] += (value * one[i]).powi(2) / a[j / self.copies];
            }
            for ((&k, left), (&l, right)) in
                fluxes.iter().flat_map(|left| fluxes.iter().map(move |right| (left, right)))
            {
                *gram.entry((k, l)).or_default() += left * right / a[j / self.copies];
            }
        }
        for (i, j, value) in self.c.iter().flat_map(Csr::triplets) {
            if let (Some(k), Some(l)) = (self.constants.owner(i), self.constants.owner(j)) {
                *gram.entry((k, l)).or_default() += value * one[i] * one[j];
                sizes[k] += 1e8 * (value * one[i] * one[j]).abs();
            }
        }
        // One that is in the kernel by itself stays alone.
        let alone: Vec<bool> = (0..sizes.len())
            .map(|k| gram.get(&(k, k)).is_none_or(|&energy: &f64| energy <= EXACT * 1e2 * sizes[k]))
            .collect();
        gram.retain(|&(k, l), _| !alone[k] && !alone[l]);
        self.constants.join_dependent(&gram);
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

    pub fn scales(&self) -> Scales {
        let (a, m) = (self.a.diagonal(), self.m.diagonal());
        let quotient =
            |i: usize| self.b.row(i).map(|(j, value)| value * value / a[j / self.copies]).sum::<f64>() / m[i];
        let coupling =
            (0..self.dofs_q()).into_par_iter().with_min_len(4096).map(quotient).reduce(|| 0.0, f64::max);
        let Some(c) = self.c.as_ref().map(Csr::diagonal) else {
            return Scales { coupling, stabilization: 0.0, peak: 0.0 };
        };
        // The constant's coefficients undo any scaling of the basis.
        let weight = |i: usize| self.constants.sum().get(i).map_or(1.0, |entry| entry * entry);
        let trace = |diagonal: &[f64]| diagonal.iter().enumerate().map(|(i, x)| weight(i) * x).sum::<f64>();
        Scales {
            coupling,
            stabilization: (trace(&c) / trace(&m)).max(0.0),
            peak: c.iter().zip(&m).map(|(c, m)| c / m).fold(0.0, f64::max),
        }
    }

    /// Sorts the constants without a solve. With A's diagonal for A, a Rayleigh quotient can be far too small,
    /// so it only rules constants out. One is exact if every single row of Bᵀ annuls it.
    pub fn candidates(&self, line: f64, scale: f64) -> Candidates {
        let Self { constants, .. } = self;
        if constants.count == 0 {
            return Candidates { possible: Constants::default(), exact: Constants::default() };
        }
        let (a, m, one) = (self.a.diagonal(), self.m.diagonal(), constants.sum());
        let (mut energies, mut exact) = (vec![0.0; constants.count], vec![true; constants.count]);
        // For one function of V: each piece that it meets, its flux there, and the mass that it sees.
        let mut met: Vec<(usize, f64, f64)> = Vec::new();
        for j in 0..self.dofs_v() {
            for (i, value) in self.bt.row(j) {
                let Some(piece) = constants.owner(i) else { continue };
                let place = met.iter().position(|entry| entry.0 == piece).unwrap_or_else(|| {
                    met.push((piece, 0.0, 0.0));
                    met.len() - 1
                });
                met[place].1 += value * one[i];
                met[place].2 += m[i] * one[i] * one[i];
            }
            for (piece, flux, mass) in met.drain(..) {
                let energy = flux * flux / a[j / self.copies];
                energies[piece] += energy;
                exact[piece] &= energy <= EXACT * scale * mass;
            }
        }
        let masses = constants.overlaps(&self.m.apply(one));
        if let Some(c) = &self.c {
            let image = c.apply(one);
            let (forms, squares) =
                (constants.overlaps(&image), constants.totals(|i| image[i].powi(2) / m[i]));
            for piece in 0..constants.count {
                energies[piece] += forms[piece];
                exact[piece] &= squares[piece] <= EXACT * scale * scale * masses[piece];
            }
        }
        // Deflation takes the constants for orthogonal, and a norm that couples two fields may not leave them so.
        for (i, j, _) in self.m.triplets().take_while(|_| constants.count > 1) {
            if let (Some(k), Some(l)) = (constants.owner(i), constants.owner(j))
                && k != l
            {
                exact[k] = false;
            }
        }
        let possible: Vec<bool> =
            energies.iter().zip(masses).map(|(energy, mass)| *energy <= line * mass).collect();
        exact.iter_mut().zip(&possible).for_each(|(exact, possible)| *exact &= possible);
        Candidates { possible: constants.select(&possible), exact: constants.select(&exact) }
    }

    /// To first order, the most that rounding the entries of A, C and M does to the eigenvalues of the unit
    /// vectors `x`, whose companions A⁻¹Bᵀx are `u`.
    pub fn rounding(&self, values: Lanes, x: &[Lanes], u: &[Lanes]) -> Lanes {
        let (of_a, of_m) = (self.a.absolute_form(u, self.copies), self.m.absolute_form(x, 1));
        let of_c = self.c.as_ref().map_or([0.0; LANES], |c| c.absolute_form(x, 1));
        std::array::from_fn(|k| 0.5 * f64::EPSILON * (of_a[k] + of_c[k] + values[k].abs() * of_m[k]))
    }

    /// The scaling of K, where B A⁻¹ Bᵀ has the given size.
    pub fn scaling(&self, coupling: f64) -> Vec<f64> {
        let of_v = unit_diagonal_scale(&self.a)
            .into_iter()
            .flat_map(|entry| std::iter::repeat_n(entry, self.copies));
        let c = self.c.as_ref().map(Csr::diagonal);
        let of_q =
            |(i, m): (usize, f64)| 1.0 / (coupling * m + c.as_ref().map_or(0.0, |c| c[i].abs())).sqrt();
        of_v.chain(self.m.diagonal().into_iter().enumerate().map(of_q)).collect()
    }

    /// The scaling in which σM and A + BᵀM⁻¹B/σ have about a unit diagonal.
    pub(super) fn condensing_scaling(&self, shift: f64) -> Vec<f64> {
        let (a, m) = (self.a.diagonal(), self.m.diagonal());
        let of_v = |j: usize| {
            a[j / self.copies] + self.bt.row(j).map(|(i, value)| value * value / (shift * m[i])).sum::<f64>()
        };
        (0..self.dofs_v())
            .map(of_v)
            .chain(m.iter().map(|mass| shift * mass))
            .map(|size| size.sqrt().recip())
            .collect()
    }

    /// K(σ) = [A Bᵀ; B −C + σM]. Its inverse has −(B A⁻¹ Bᵀ + C − σM)⁻¹ in the lower right corner.
    pub fn saddle<'a>(&'a self, scaling: &'a [f64], shift: f64) -> BlockMatrix<'a> {
        let v = self.dofs_v();
        let mut matrix = BlockMatrix::new(scaling).with(1.0, &self.bt, [0, v]).with(1.0, &self.b, [v, 0]);
        if let Some(c) = &self.c {
            matrix = matrix.with(-1.0, c, [v, v]);
        }
        matrix.with_copies(&self.a, self.copies).with(shift, &self.m, [v, v])
    }
}

/// Moves each row of a matrix up to the cut that parts it from a column. `first` places them among the unknowns.
fn lift(places: &mut [Place], matrix: &Csr, first: [usize; 2]) {
    for (i, j, _) in matrix.triplets() {
        let (i, j) = (first[0] + i, first[1] + j);
        let cut = places[i].join(places[j]);
        if cut != places[j] {
            places[i] = cut;
        }
    }
}

/// B A⁻¹ Bᵀ as a sparse matrix, if A falls into small blocks.
pub fn condense(a: &Csr, b: &Csr) -> Option<Csr> {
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
