//! Shift-and-invert: the kernel from an inertia count, then the lowest eigenvalues from below.
//!
//! The shift only ever moves to where a count shows that no unknown eigenvalue lies beneath it.

use super::lanczos::{Lanczos, Ritz};
use super::spectrum::Eigenpair;
use super::tolerance::{NEAR_LINE, Tolerance};
use super::{cost, kernel_basis, large_kernel};
use crate::Result;
use crate::error::fail;
use crate::linalg::panel::{self, LANES, Lanes, Panel};
use crate::linalg::{Candidates, Constants, Saddle};
use crate::runtime::Resources;

/// A kernel up to this size is computed and projected out. A larger one is kept away by the shift.
const MAX_EXPLICIT_KERNEL: usize = 16;
const MAX_STEPS: usize = 300;
const MAX_ROUNDS: usize = 40;
/// Rounding in the largest θ hides those that are smaller by more than this.
const DYNAMIC_RANGE: f64 = 1e5;

pub(super) struct Search<'a> {
    pub saddle: Saddle<'a>,
    tolerance: Tolerance,
    resources: &'a Resources,
    rng: fastrand::Rng,
    pub kernel: usize,
    /// Those in the kernel.
    pub constants: Constants,
    /// An orthonormal basis of the kernel, if it is small.
    kernel_vectors: Vec<Vec<f64>>,
    /// An eigenvalue lies closely below the zero line.
    pub kernel_near_line: bool,
    /// The count of the kernel was checked and is not sound.
    pub kernel_in_doubt: bool,
    /// A shift with nothing but the kernel below it.
    lowest_shift: f64,
    pub found: Vec<Eigenpair>,
}

impl<'a> Search<'a> {
    pub fn new(saddle: Saddle<'a>, tolerance: Tolerance, resources: &'a Resources) -> Self {
        Self {
            saddle,
            tolerance,
            resources,
            rng: fastrand::Rng::with_seed(2),
            kernel: 0,
            constants: Constants::default(),
            kernel_vectors: Vec::new(),
            kernel_near_line: false,
            kernel_in_doubt: false,
            lowest_shift: tolerance.line,
            found: Vec::new(),
        }
    }

    /// Counts the kernel, and leaves a factorization from which to look for what lies above it.
    pub fn count_kernel(&mut self, candidates: &Candidates, certify: bool) -> Result<()> {
        let (pencil, line) = (self.saddle.pencil, self.tolerance.line);
        if self.count_large_kernel(candidates)? {
            return Ok(());
        }
        self.saddle.condenses_from = f64::INFINITY;
        self.kernel = self.saddle.count_below(line)?;
        self.constants = self.saddle.constants_in_kernel(candidates, self.kernel)?;
        let explicit = self.kernel <= MAX_EXPLICIT_KERNEL.min(pencil.dofs_q() / 12);
        // So near the shift, only a kernel vector that is exact to rounding can be projected out.
        if explicit && self.kernel == candidates.exact.count {
            self.kernel_vectors = candidates.exact.vectors(&pencil.m).collect();
            return Ok(());
        }
        self.kernel_in_doubt = (certify || !explicit) && !self.saddle.count_is_sound()?;
        if self.kernel == 0 {
            return Ok(());
        }
        if explicit {
            return self.resources.phase("kernel vectors", || self.compute_kernel());
        }
        let far_below = self.saddle.count_below(line / NEAR_LINE)?;
        self.kernel_near_line = far_below != self.kernel && self.saddle.count_is_sound()?;
        // The kernel has θ = −1/σ, which must not dwarf the wanted θ.
        for shift in
            [1e-4, 1e-7].map(|share| share * self.tolerance.scale).into_iter().filter(|&shift| shift > line)
        {
            if self.saddle.count_below(shift)? == self.kernel {
                self.lowest_shift = shift;
                return Ok(());
            }
        }
        self.saddle.count_below(line).map(drop)
    }

    /// The same by the shorter way of `large_kernel`. False where that does not apply, or leaves any doubt.
    fn count_large_kernel(&mut self, candidates: &Candidates) -> Result<bool> {
        let Self { saddle, tolerance, rng, resources, .. } = self;
        let Some(first_shift) = large_kernel::shift(saddle.pencil, *tolerance) else { return Ok(false) };
        saddle.condenses_from = first_shift;
        let kernel = saddle.count_below(first_shift)?;
        if kernel <= MAX_EXPLICIT_KERNEL || !saddle.count_is_sound()? {
            return Ok(false);
        }
        saddle.refinement = 1;
        let bound = resources.phase("probe the kernel", || large_kernel::probe(saddle, *tolerance, rng))?;
        let constants = saddle.constants_in_kernel(candidates, kernel)?;
        saddle.refinement = 0;
        let Some(bound) = bound else { return Ok(false) };
        for shift in [0.2, 0.02, 0.0].map(|share| first_shift.max(share * bound)) {
            if saddle.count_below(shift)? == kernel {
                (self.kernel, self.constants, self.lowest_shift) = (kernel, constants, shift);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn compute_kernel(&mut self) -> Result<()> {
        let Self { saddle, rng, kernel, .. } = self;
        let mut lanczos = Lanczos::new(&saddle.pencil.m, &[], Vec::new(), *kernel, rng)?;
        let converged = |ritz: &[Ritz]| ritz[..*kernel].iter().all(|ritz| ritz.residual <= 1e-9 * ritz.value);
        while lanczos.steps == 0 || !converged(&lanczos.ritz) {
            if lanczos.steps == MAX_STEPS {
                fail!(
                    "the {kernel} kernel vectors did not converge. Try another --zero-tol, or --solver dense"
                );
            }
            lanczos.advance(&mut |x, image| saddle.apply(-1.0, x, image))?;
        }
        self.kernel_near_line = saddle.shift - 1.0 / lanczos.ritz[0].value > saddle.shift / NEAR_LINE;
        let panels = lanczos.into_vectors(*kernel);
        self.kernel_vectors = (0..*kernel).map(|k| panel::column(&panels[k / LANES], k % LANES)).collect();
        Ok(())
    }

    /// The first few kernel vectors that are orthogonal to the constants. It uses up the kernel's basis.
    pub fn spurious_modes(&mut self) -> Result<Vec<Vec<f64>>> {
        let Self { saddle, constants, rng, .. } = self;
        let (count, basis) =
            (self.kernel.saturating_sub(constants.count), std::mem::take(&mut self.kernel_vectors));
        if count > 0 && basis.is_empty() {
            return kernel_basis::sample(saddle, self.tolerance.line, constants, count, rng);
        }
        Ok(kernel_basis::canonical(basis, constants, &saddle.pencil.m, count))
    }

    /// The eigenvalues that are known to lie below a shift.
    fn known_below(&self, shift: f64) -> usize {
        self.kernel + self.found.iter().filter(|pair| pair.value < shift).count()
    }

    /// Looks again from the lowest shift, and from new random vectors, for `missing` more eigenpairs.
    pub fn find_missing(&mut self, missing: usize) -> Result<()> {
        self.saddle.count_below(self.lowest_shift)?;
        self.find(self.found.len() + missing, Vec::new())
    }

    /// Iterates until `wanted` eigenpairs are found.
    pub fn find(&mut self, wanted: usize, mut start: Vec<Panel>) -> Result<()> {
        for _ in 0..MAX_ROUNDS {
            if self.found.len() >= wanted {
                self.found.sort_by(|a, b| a.value.total_cmp(&b.value));
                return Ok(());
            }
            let known: Vec<&Vec<f64>> =
                self.kernel_vectors.iter().chain(self.found.iter().map(|pair| &pair.vector)).collect();
            let (locked, need) = (panel::pack(&known), wanted - self.found.len());
            let (ritz, vectors) =
                self.resources.phase("iterate on K", || self.iterate(&locked, start, need))?;
            let converged = converged(&ritz[..need], self.saddle.shift, self.tolerance);
            let accepted =
                self.resources.phase("check residuals", || self.accept(&vectors, converged, &locked))?;
            let unfinished =
                (accepted..LANES * vectors.len()).take(if accepted < need { usize::MAX } else { 0 });
            start = panel::pack(
                &unfinished.map(|k| panel::column(&vectors[k / LANES], k % LANES)).collect::<Vec<_>>(),
            );
            if accepted == converged && converged < need {
                self.move_shift(ritz[converged])?;
            }
        }
        fail!("the eigenvalues did not converge. Try --solver dense on a coarser mesh")
    }

    /// Runs Lanczos until `need` pairs have converged, or another shift promises to be faster.
    fn iterate(
        &mut self,
        locked: &[Panel],
        start: Vec<Panel>,
        need: usize,
    ) -> Result<(Vec<Ritz>, Vec<Panel>)> {
        let Self { saddle, rng, tolerance, .. } = self;
        let (shift, tolerance) = (saddle.shift, *tolerance);
        let patience = cost::steps_for_a_shift(saddle.cost(), need.div_ceil(LANES));
        let mut lanczos = Lanczos::new(&saddle.pencil.m, locked, start, need, rng)?;
        loop {
            lanczos.advance(&mut |x, image| saddle.apply(1.0, x, image))?;
            let ritz = &lanczos.ritz[..need];
            let (done, last) = (converged(ritz, shift, tolerance), ritz[need - 1]);
            if !lanczos.has_resolved(done) {
                continue;
            }
            if done == need || lanczos.steps >= MAX_STEPS {
                break;
            }
            let out_of_range = done > 0 && ritz[done].value * DYNAMIC_RANGE < ritz[0].value;
            let slow = lanczos.steps_left(need - 1, target(last, shift, tolerance)) > patience
                && lanczos.steps as f64 > 0.2 * patience;
            // The next shift goes just below the first open eigenvalue. That must bring the last one much closer.
            let shift_helps = ritz[done].value + ritz[done].residual < 2.0 * last.value;
            if lanczos.steps >= 5 && (out_of_range || (slow && shift_helps)) {
                break;
            }
        }
        let done = converged(&lanczos.ritz[..need], shift, tolerance);
        Ok((lanczos.ritz.clone(), lanczos.into_vectors(if done == need { need } else { need + LANES })))
    }

    /// Keeps those of the first `count` Ritz vectors whose measured error is small, up to the first that fails.
    /// A failure means that the solves were not accurate, so they are refined from then on.
    fn accept(&mut self, vectors: &[Panel], count: usize, locked: &[Panel]) -> Result<usize> {
        const MAX_REFINEMENT: usize = 2;
        let (before, last_resort) = (self.found.len(), self.saddle.refinement == MAX_REFINEMENT);
        for (index, panel) in vectors[..count.div_ceil(LANES)].iter().enumerate() {
            for pair in eigenpairs(&mut self.saddle, panel, locked)?.into_iter().take(count - LANES * index) {
                let allowed = self.tolerance.error(pair.value) * if last_resort { 1e2 } else { 1.0 };
                if pair.error <= allowed && pair.value > self.tolerance.line {
                    self.found.push(pair);
                } else {
                    let accepted = self.found.len() - before;
                    self.saddle.refinement =
                        MAX_REFINEMENT.min(self.saddle.refinement + usize::from(accepted == 0));
                    return Ok(accepted);
                }
            }
        }
        Ok(count)
    }

    /// Moves the shift up toward an open Ritz value, as far as the counts allow.
    fn move_shift(&mut self, open: Ritz) -> Result<()> {
        let old = self.saddle.shift;
        let reach = (1.0 / (open.value.max(0.0) + open.residual)).min(self.tolerance.scale);
        for share in [0.98, 0.9, 0.6, 0.1, 1e-3] {
            let shift = old + share * reach;
            if self.saddle.count_below(shift)? == self.known_below(shift) {
                return Ok(());
            }
        }
        self.saddle.count_below(old).map(drop)
    }
}

/// The residual in θ that gives half the allowed error in μ = σ + 1/θ.
fn target(ritz: Ritz, shift: f64, tolerance: Tolerance) -> f64 {
    // Vectors that are locked later need to be accurate themselves, however close the shift has come.
    (0.5 * tolerance.error(shift + 1.0 / ritz.value) * ritz.value).min(1e-4) * ritz.value
}

/// How many of the leading Ritz pairs have converged, within the range that rounding leaves visible.
fn converged(ritz: &[Ritz], shift: f64, tolerance: Tolerance) -> usize {
    let visible = |own: &Ritz| own.value > 0.0 && own.value * DYNAMIC_RANGE >= ritz[0].value;
    ritz.iter().take_while(|own| visible(own) && own.residual <= target(**own, shift, tolerance)).count()
}

/// Turns Ritz vectors x into eigenpairs, with errors that are measured anew and not taken from the iteration.
///
/// The vector is y = T x / θ, for which M⁻¹S y − μ y = (x − y) / θ.
fn eigenpairs(saddle: &mut Saddle, x: &[Lanes], locked: &[Panel]) -> Result<Vec<Eigenpair>> {
    let (pencil, shift) = (saddle.pencil, saddle.shift);
    let weighted = pencil.m.product(x);
    let mut defect = saddle.matrix(shift).padded(&weighted);
    let solution = saddle.solve(&defect)?;
    saddle.matrix(shift).subtract_product(&solution, &mut defect);
    // To first order, this is what the solve's own error does to θ.
    let solve_errors = panel::dots(&solution, &defect);
    drop(defect);
    let (u, y) = solution.split_at(pencil.dofs_v());
    let mut y = y.to_vec();
    panel::project_out(&mut y, &pencil.m, locked);
    let thetas = panel::dots(&y, &weighted).map(|product| -product);
    let values = thetas.map(|theta| shift + 1.0 / theta);
    let rounding = pencil.rounding(values, &y, u);
    drop(solution);
    panel::combine(&mut y, &panel::diagonal(thetas.map(|theta| -1.0 / theta)), &[]);
    let mut change = y.clone();
    panel::combine(&mut change, &panel::IDENTITY, &[(x, panel::diagonal([-1.0; LANES]))]);
    let squares = panel::dots(&change, &pencil.m.product(&change));
    let pair = |k: usize| {
        // y − x is orthogonal to x, so ‖y‖² = 1 + ‖y − x‖².
        let length = (1.0 + squares[k]).sqrt();
        Eigenpair {
            value: values[k],
            error: (squares[k].abs().sqrt() / thetas[k].abs()).hypot(solve_errors[k] / thetas[k].powi(2)),
            rounding: rounding[k] / thetas[k].powi(2),
            vector: y.iter().map(|row| row[k] / length).collect(),
        }
    };
    Ok((0..LANES).map(pair).collect())
}
