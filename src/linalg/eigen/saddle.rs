//! K(σ) = [A Bᵀ; B −C + σM], analysed once and factored at any shift.
//!
//! Solving with it applies T = (B A⁻¹ Bᵀ + C − σM)⁻¹ M, whose eigenvalues are θ = 1/(μ − σ).
//! By Sylvester's law its pivots count the eigenvalues below σ.

use super::Eigenpair;
use crate::Result;
use crate::linalg::factor::{self, Factorization};
use crate::linalg::panel::{self, LANES, Panel, Row};
use crate::linalg::{BlockMatrix, Pencil, Resources};

pub(super) struct Saddle<'a> {
    pub pencil: &'a Pencil,
    resources: &'a Resources,
    scaling: Vec<f64>,
    pub factor: Box<dyn Factorization>,
    pub shift: f64,
    /// Steps of iterative refinement in each solve.
    pub refinement: usize,
}

impl<'a> Saddle<'a> {
    /// Analyses K, and refuses it if it would not fit in memory with `panels` panels of vectors.
    pub fn new(pencil: &'a Pencil, scale: f64, panels: usize, resources: &'a Resources) -> Result<Self> {
        let scaling = pencil.scaling(scale);
        let analyse = || resources.engine.analyse(&pencil.saddle(&scaling, 1.0), pencil.places.as_deref());
        let factor = resources.phase("analyse K", analyse)?;
        let vectors = (8 * LANES * (panels * pencil.dofs_q() + 2 * scaling.len())) as f64;
        resources
            .reserve(pencil.bytes() + factor.cost().bytes + vectors, "the saddle-point factorization")?;
        Ok(Self { pencil, resources, scaling, factor, shift: f64::NAN, refinement: 0 })
    }

    fn parts(&mut self) -> (&mut dyn Factorization, BlockMatrix<'_>) {
        (self.factor.as_mut(), self.pencil.saddle(&self.scaling, self.shift))
    }

    /// Factors at a shift, and returns the number of eigenvalues below it.
    pub fn count_below(&mut self, shift: f64) -> Result<usize> {
        self.shift = shift;
        let resources = self.resources;
        let (factor, matrix) = self.parts();
        let inertia = resources.phase("factor K", || factor.factor(&matrix))?;
        Ok(self.pencil.dofs_q().saturating_sub(inertia.negative))
    }

    /// Whether the last count is that of the exact matrix.
    pub fn count_is_sound(&mut self) -> Result<bool> {
        let resources = self.resources;
        let (factor, matrix) = self.parts();
        resources.phase("check inertia", || factor::has_same_inertia(factor, &matrix))
    }

    /// sign · T x
    pub fn apply(&mut self, sign: f64, x: &[Row], image: &mut [Row]) -> Result<()> {
        self.pencil.m.multiply_scaled(-sign, x, false, image);
        let refinement = self.refinement;
        let (factor, matrix) = self.parts();
        if refinement == 0 {
            return factor.solve(image, 1);
        }
        let whole = factor::solve_refined(factor, &matrix, &matrix.padded(image), refinement)?;
        image.copy_from_slice(&whole[whole.len() - x.len()..]);
        Ok(())
    }

    /// Turns Ritz vectors x into eigenpairs, with errors that are measured anew and not taken from the iteration.
    ///
    /// The vector is y = T x / θ, for which M⁻¹S y − μ y = (x − y) / θ.
    pub fn eigenpairs(&mut self, x: &[Row], locked: &[Panel]) -> Result<Vec<Eigenpair>> {
        let (m, shift, refinement) = (&self.pencil.m, self.shift, self.refinement);
        let weighted = m.product(x);
        let (factor, matrix) = self.parts();
        let mut defect = matrix.padded(&weighted);
        let solution = factor::solve_refined(factor, &matrix, &defect, refinement)?;
        matrix.subtract_product(&solution, &mut defect);
        // To first order, this is what the solve's own error does to θ.
        let solve_errors = panel::dots(&solution, &defect);
        let mut y = solution[solution.len() - x.len()..].to_vec();
        drop((solution, defect));
        panel::project_out(&mut y, m, locked);
        let thetas = panel::dots(&y, &weighted).map(|product| -product);
        panel::combine(&mut y, &panel::diagonal(thetas.map(|theta| -1.0 / theta)), &[]);
        let mut change = y.clone();
        panel::combine(&mut change, &panel::IDENTITY, &[(x, panel::diagonal([-1.0; LANES]))]);
        let squares = panel::dots(&change, &m.product(&change));
        let pair = |k: usize| {
            // y − x is orthogonal to x, so ‖y‖² = 1 + ‖y − x‖².
            let length = (1.0 + squares[k]).sqrt();
            let error =
                (squares[k].abs().sqrt() / thetas[k].abs()).hypot(solve_errors[k] / thetas[k].powi(2));
            Eigenpair {
                value: shift + 1.0 / thetas[k],
                error,
                vector: y.iter().map(|row| row[k] / length).collect(),
            }
        };
        Ok((0..LANES).map(pair).collect())
    }
}
