//! The short path through the library: a [`Mesh`] and an [`InfSup`] give an [`Analysis`].

use crate::analysis::{Assessment, Criterion, ModeKind, Request, Trend, measure, modes};
use crate::error::refuse;
use crate::experiment::{Context, Spec};
use crate::linalg::eigen::Options;
use crate::mesh::Periodic;
use crate::problem::{Discretization, Setting};
use crate::runtime::Resources;
use crate::{
    Constant, Eigensolver, Function, Matrix, Measurement, Mesh, Norm, Pairs, Problem, Result, Solver, Verdict,
};
use ndarray::{Array2, Array3, ArrayView1, ArrayView2, ArrayView3};

/// A pair and its setting, for one mesh at a time. The methods mirror the flags of `infsup run`.
///
/// ```
/// use infsup::{InfSup, Mesh};
///
/// let mesh = Mesh::generate("quad", 8)?;
/// assert_eq!(InfSup::new("q1-q1").run(&mesh)?.spurious(), 7);
/// assert_eq!(InfSup::new("q1-q1").stabilization("bp:0.1").run(&mesh)?.spurious(), 0);
/// # Ok::<(), infsup::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct InfSup {
    pairs: Pairs,
    eigensolver: Eigensolver,
    constants: Vec<Constant>,
}

impl From<Pairs> for InfSup {
    /// For one pair under one stabilization.
    fn from(pairs: Pairs) -> Self {
        Self { pairs, eigensolver: Eigensolver::default(), constants: Vec::new() }
    }
}

impl InfSup {
    /// A pair `V-Q` such as `rt0-p1`, or an alias such as `taylor-hood`. Names are checked by [`InfSup::run`].
    pub fn new(pair: &str) -> Self {
        Pairs::new(pair).into()
    }

    /// A stabilization such as `bp:0.1` or `condensed:patch`.
    pub fn stabilization(self, name: &str) -> Self {
        Self { pairs: self.pairs.stab(name), ..self }
    }

    /// Another problem than the pair's default.
    pub fn problem(self, problem: Problem) -> Self {
        Self { pairs: self.pairs.problem(problem), ..self }
    }

    /// The velocity's norm in the Stokes problem.
    pub fn norm(self, norm: Norm) -> Self {
        Self { pairs: self.pairs.norm(norm), ..self }
    }

    /// Keeps the Dirichlet condition on these boundary parts only.
    pub fn dirichlet(mut self, parts: &[&str]) -> Self {
        let parts = if parts.is_empty() { &["none"] } else { parts };
        self.pairs.dirichlet = parts.iter().map(|&part| part.into()).collect();
        self
    }

    /// Fixes only the normal component on these straight boundary parts.
    pub fn slip(mut self, parts: &[&str]) -> Self {
        self.pairs.slip = parts.iter().map(|&part| part.into()).collect();
        self
    }

    /// How many of the lowest non-zero eigenvalues to find; four by default.
    pub fn count(self, count: usize) -> Self {
        Self { eigensolver: self.eigensolver.count(count), ..self }
    }

    /// Also finds the largest eigenvalue.
    pub fn upper(self, upper: bool) -> Self {
        Self { eigensolver: self.eigensolver.upper(upper), ..self }
    }

    /// Forces a path.
    pub fn solver(self, solver: Solver) -> Self {
        Self { eigensolver: self.eigensolver.solver(solver), ..self }
    }

    /// Whether an inertia count checks that no eigenvalue was missed; it does by default.
    pub fn certify(self, certify: bool) -> Self {
        Self { eigensolver: self.eigensolver.no_certify(!certify), ..self }
    }

    /// Further constants, which appear in [`Analysis::measurement`].
    pub fn constants(self, constants: &[Constant]) -> Self {
        Self { constants: constants.to_vec(), ..self }
    }

    fn setting(&self) -> Result<Setting> {
        self.pairs.clone().check()?;
        match <[Setting; 1]>::try_from(self.pairs.settings(&mut Context::default())?.concat()) {
            Ok([setting]) => Ok(setting),
            Err(_) => refuse!("this is a sweep, or several pairs. Run them one by one, or use `Run`"),
        }
    }

    /// The matrices, without the constrained unknowns, as `infsup run --export` writes them.
    pub fn assemble(&self, mesh: &Mesh) -> Result<Assembled> {
        Assembled::of(&Discretization::new(&mesh.0, &self.setting()?)?)
    }

    /// Assembles and solves, on the threads of the current `rayon` pool.
    pub fn run(&self, mesh: &Mesh) -> Result<Analysis> {
        self.eigensolver.clone().check()?;
        let (setting, resources) = (self.setting()?, Resources::default());
        let options = Options { kernel_modes: true, ..self.eigensolver.options() };
        let request = Request { options, constants: self.constants.clone(), criterion: Criterion::None };
        let measured = measure(&mesh.0, &setting, &request, &resources)?;
        let (mut spurious, mut lowest) = (Vec::new(), Vec::new());
        for mode in modes(&measured, false, &resources)? {
            let list = if matches!(mode.kind, ModeKind::Spurious(_)) { &mut spurious } else { &mut lowest };
            list.push(Function::new(crate::space::Function::new(&measured.discretization.q, mode.q)));
        }
        let mut row = measured.row;
        row.warnings.extend_from_slice(mesh.0.notes());
        Ok(Analysis {
            modes: ModeArrays::of(&lowest, mesh, row.dofs_q),
            spurious_modes: ModeArrays::of(&spurious, mesh, row.dofs_q),
            row,
            mesh: mesh.clone(),
            setting,
            options,
        })
    }
}

/// The matrices of (B A⁻¹ Bᵀ + C) x = μ M x.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Assembled {
    /// The matrix of V's norm.
    pub a: Matrix,
    /// The coupling, with a row for each unknown of Q.
    pub b: Matrix,
    /// The matrix of Q's norm.
    pub m: Matrix,
    /// The stabilization.
    pub c: Option<Matrix>,
}

impl Assembled {
    pub(crate) fn of(discretization: &Discretization) -> Result<Self> {
        let (matrices, c) = discretization.exported(&discretization.system()?.pencil);
        let [a, b, m] = matrices.map(Matrix::new);
        Ok(Self { a, b, m, c: c.map(Matrix::new) })
    }
}

/// The low end of the spectrum of (B A⁻¹ Bᵀ + C) x = μ M x on one mesh.
#[derive(Debug, Clone)]
pub struct Analysis {
    row: Measurement,
    modes: ModeArrays,
    spurious_modes: ModeArrays,
    /// What a verdict needs, which is computed only when one is asked for.
    mesh: Mesh,
    setting: Setting,
    options: Options,
}

#[derive(Debug, Clone)]
struct ModeArrays {
    /// At `[mode, cell, corner]`.
    values: Array3<f64>,
    /// At `[unknown, mode]`.
    vectors: Array2<f64>,
}

impl ModeArrays {
    fn of(modes: &[Function], mesh: &Mesh, unknowns: usize) -> Self {
        let corners = mesh.0.shapes().iter().map(|shape| shape.corners().len()).max().unwrap_or(0);
        let mut values = Array3::zeros((modes.len(), mesh.cell_count(), corners));
        for (mode, mut of_mode) in modes.iter().zip(values.outer_iter_mut()) {
            of_mode.assign(&mode.corner_values().index_axis(ndarray::Axis(2), 0));
        }
        let vectors = Array2::from_shape_fn((unknowns, modes.len()), |(unknown, mode)| {
            modes[mode].inner.coefficients[unknown]
        });
        Self { values, vectors }
    }
}

impl Analysis {
    /// The inf-sup constant: zero if there are spurious modes, else [`Analysis::beta_reduced`].
    pub fn beta(&self) -> Option<f64> {
        self.row.beta
    }

    /// The square root of the lowest non-zero eigenvalue, if there is one.
    pub fn beta_reduced(&self) -> Option<f64> {
        self.row.beta_reduced
    }

    /// The lowest non-zero eigenvalues, ascending and repeated by multiplicity.
    pub fn mu(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.row.mu)
    }

    /// The largest eigenvalue to three digits, if [`InfSup::upper`] asked for it.
    pub fn mu_max(&self) -> Option<f64> {
        self.row.mu_max
    }

    /// The number of zero eigenvalues.
    pub fn kernel(&self) -> usize {
        self.row.kernel
    }

    /// The kernel's dimension less the constants in it.
    pub fn spurious(&self) -> usize {
        self.row.spurious
    }

    /// The dimension of V after boundary conditions.
    pub fn dofs_v(&self) -> usize {
        self.row.dofs_v
    }

    /// The dimension of Q after boundary conditions, the constant included.
    pub fn dofs_q(&self) -> usize {
        self.row.dofs_q
    }

    /// The largest relative residual of the eigenpairs.
    pub fn residual(&self) -> f64 {
        self.row.residual
    }

    /// Whether a whole spectrum or an inertia count shows that no lower eigenvalue was missed.
    pub fn certified(&self) -> bool {
        self.row.certified
    }

    /// What should be known before the numbers are used.
    pub fn warnings(&self) -> &[String] {
        &self.row.warnings
    }

    /// The eigenfunctions of [`Analysis::mu`], each of norm one, as values at `[mode, cell, corner]`.
    /// Among quadrilaterals, a triangle's fourth value is NaN.
    pub fn modes(&self) -> ArrayView3<'_, f64> {
        self.modes.values.view()
    }

    /// The first spurious modes, at most eight, orthogonal to the constants. Laid out as [`Analysis::modes`].
    ///
    /// ```
    /// let analysis = infsup::InfSup::new("q1-p0").run(&infsup::Mesh::generate("quad", 4)?)?;
    /// let checkerboard = analysis.spurious_modes();
    /// assert!(checkerboard.iter().all(|value| (value.abs() - 1.0).abs() < 1e-9));
    /// assert!(checkerboard[(0, 0, 0)] * checkerboard[(0, 1, 0)] < 0.0);
    /// # Ok::<(), infsup::Error>(())
    /// ```
    pub fn spurious_modes(&self) -> ArrayView3<'_, f64> {
        self.spurious_modes.values.view()
    }

    /// The coefficients of [`Analysis::modes`], a mode in each column, in the numbering of [`Assembled::m`].
    pub fn vectors(&self) -> ArrayView2<'_, f64> {
        self.modes.vectors.view()
    }

    /// The same for [`Analysis::spurious_modes`].
    pub fn kernel_vectors(&self) -> ArrayView2<'_, f64> {
        self.spurious_modes.vectors.view()
    }

    /// All that a row of the program's output holds, the further constants too.
    pub fn measurement(&self) -> &Measurement {
        &self.row
    }
}

/// The verdict on one pair over a sequence of meshes, and the rate r in β ~ hʳ on the finest of them.
///
/// ```
/// use infsup::{InfSup, Mesh, Verdict};
///
/// let on = |n| InfSup::new("rt0-p1").run(&Mesh::generate("crossed", n)?);
/// let (verdict, rate) = infsup::verdict(&[on(4)?, on(8)?, on(16)?]);
/// assert_eq!(verdict, Verdict::Decaying);
/// assert!((rate.unwrap() - 1.0).abs() < 0.01);
/// # Ok::<(), infsup::Error>(())
/// ```
pub fn verdict(sequence: &[Analysis]) -> (Verdict, Option<f64>) {
    match trend(sequence) {
        Ok(trend) => (trend.verdict, trend.rate),
        Err(_) => (Verdict::Inconclusive, None),
    }
}

fn trend(sequence: &[Analysis]) -> Result<Trend> {
    let resources = Resources::default();
    let mut assessment = Assessment::default();
    if let Some(Analysis { setting, mesh, .. }) = sequence.first() {
        let formulation = setting.resolve(mesh.0.shapes())?;
        let member =
            |analysis: &Analysis| Periodic::recognized(&analysis.mesh.0, formulation.follows_corner_order());
        assessment = Assessment::new(&formulation, sequence.iter().map(member), &resources)?;
    }
    let level = |Analysis { mesh, setting, options, .. }: &Analysis| {
        let request = Request { options: *options, constants: Vec::new(), criterion: assessment.criterion };
        measure(&mesh.0, setting, &request, &resources).map(|measured| measured.level)
    };
    assessment.trend(&sequence.iter().map(level).collect::<Result<Vec<_>>>()?, &resources)
}
