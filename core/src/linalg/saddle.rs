//! K(σ) = [A Bᵀ; B −C + σM], analysed once and factored at any shift.
//!
//! Solving with it applies T = (B A⁻¹ Bᵀ + C − σM)⁻¹ M, whose eigenvalues are θ = 1/(μ − σ).
//! By Sylvester's law its pivots count the eigenvalues below σ. With σ on the zero line, −σT is the projection
//! on the kernel, up to σ/μ₁, and iterative refinement with the factors solves with K(0).

use super::factor::{self, Cost, Factorization};
use super::panel::{self, LANES, Lanes, Panel};
use super::{BlockMatrix, Candidates, Constants, Pencil};
use crate::Result;
use crate::runtime::Resources;

pub struct Saddle<'a> {
    pub pencil: &'a Pencil,
    resources: &'a Resources,
    /// It gives all rows of K the same size.
    pub scaling: Vec<f64>,
    factor: Box<dyn Factorization>,
    pub shift: f64,
    /// Steps of iterative refinement in each solve.
    pub refinement: usize,
    /// From this shift on, Q's unknowns are eliminated first, however small their pivots σM. None is put off then,
    /// at the price of the digits of 1/σ.
    pub(super) condenses_from: f64,
}

impl<'a> Saddle<'a> {
    /// Analyses K, and refuses it if it would not fit in memory with `panels` panels of vectors in Q.
    /// `coupling` is the size of B A⁻¹ Bᵀ.
    pub fn new(pencil: &'a Pencil, coupling: f64, panels: usize, resources: &'a Resources) -> Result<Self> {
        let saddle = Self::analysed(pencil, coupling, resources)?;
        saddle.reserve(panels)?;
        Ok(saddle)
    }

    /// The same without the check of memory, so that the precision can be chosen first.
    pub(super) fn analysed(pencil: &'a Pencil, coupling: f64, resources: &'a Resources) -> Result<Self> {
        let scaling = pencil.scaling(coupling);
        let analyse = || resources.engine.analyse(&pencil.saddle(&scaling, 1.0), pencil.places.as_deref());
        let factor = resources.phase("analyse K", analyse)?;
        Ok(Self {
            pencil,
            resources,
            scaling,
            factor,
            shift: f64::NAN,
            refinement: 0,
            condenses_from: f64::INFINITY,
        })
    }

    pub(super) fn reserve(&self, panels: usize) -> Result<()> {
        let vectors = (8 * LANES * (panels * self.pencil.dofs_q() + 2 * self.scaling.len())) as f64;
        self.resources.reserve(
            self.pencil.bytes() + self.factor.cost().bytes + vectors,
            "the saddle-point factorization",
        )
    }

    /// Chooses the precision of the next factorizations, and tells whether it is single now.
    pub(super) fn use_single(&mut self, single: bool) -> bool {
        self.factor.use_single(single && factor::fits_single(&self.scaling))
    }

    pub fn cost(&self) -> Cost {
        self.factor.cost()
    }

    /// K at any shift.
    pub fn matrix(&self, shift: f64) -> BlockMatrix<'_> {
        self.pencil.saddle(&self.scaling, shift)
    }

    fn parts(&mut self, shift: f64) -> (&mut dyn Factorization, BlockMatrix<'_>) {
        (self.factor.as_mut(), self.pencil.saddle(&self.scaling, shift))
    }

    /// Factors at a shift, and returns the number of eigenvalues below it.
    pub fn count_below(&mut self, shift: f64) -> Result<usize> {
        Ok(self.pencil.dofs_q().saturating_sub(self.negative_pivots(shift)?))
    }

    /// Factors at a shift.
    pub fn negative_pivots(&mut self, shift: f64) -> Result<usize> {
        self.shift = shift;
        let resources = self.resources;
        let condensing = (shift >= self.condenses_from).then(|| self.pencil.condensing_scaling(shift));
        let matrix = self.pencil.saddle(condensing.as_ref().unwrap_or(&self.scaling), shift);
        let factor = self.factor.as_mut();
        let inertia = resources.phase("factor K", || factor.factor(&matrix, &resources.cancel))?;
        Ok(inertia.negative)
    }

    /// Whether the last count is that of the exact matrix.
    pub fn count_is_sound(&mut self) -> Result<bool> {
        let resources = self.resources;
        let (factor, matrix) = self.parts(self.shift);
        resources.phase("check inertia", || factor::has_same_inertia(factor, &matrix))
    }

    /// K(σ)⁻¹ right, for all unknowns.
    pub fn solve(&mut self, right: &[Lanes]) -> Result<Panel> {
        self.resources.cancel.check()?;
        let refinement = self.refinement;
        let (factor, matrix) = self.parts(self.shift);
        factor::solve_refined(factor, &matrix, right, refinement)
    }

    /// A solution of K(0) x = right, if there is one. Its part in the kernel is arbitrary.
    pub fn solve_unshifted(&mut self, right: &[f64]) -> Result<Vec<f64>> {
        let (factor, matrix) = self.parts(0.0);
        factor::solve_to_rounding(factor, &matrix, right)
    }

    /// factor · T x
    pub fn apply(&mut self, factor: f64, x: &[Lanes], image: &mut [Lanes]) -> Result<()> {
        self.pencil.m.multiply_scaled(-factor, x, false, image);
        self.solve_in_q(image)
    }

    /// Multiplies by the lower right block of K(σ)⁻¹, which is −(B A⁻¹ Bᵀ + C − σM)⁻¹.
    pub fn solve_in_q(&mut self, image: &mut [Lanes]) -> Result<()> {
        self.resources.cancel.check()?;
        if self.refinement == 0 {
            return self.factor.solve(image, 1);
        }
        let whole = self.solve(&self.matrix(self.shift).padded(image))?;
        image.copy_from_slice(&whole[whole.len() - image.len()..]);
        Ok(())
    }

    /// −σT x
    pub fn project_on_kernel(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        let mut image = panel::zeros(x.len());
        self.apply(-self.shift, &panel::single(x), &mut image)?;
        Ok(panel::column(&image, 0))
    }

    /// The constants among the `kernel` eigenvectors below the shift.
    pub fn constants_in_kernel(&mut self, candidates: &Candidates, kernel: usize) -> Result<Constants> {
        let Candidates { possible, exact } = candidates;
        if kernel == 0 {
            return Ok(Constants::default());
        }
        if exact.count == possible.count && exact.count <= kernel {
            return Ok(exact.clone());
        }
        Ok(possible.kept_by(&self.project_on_kernel(possible.sum())?, &self.pencil.m))
    }
}
