//! The library's public path: a [`Mesh`] and an [`InfSup`] give an [`Analysis`].

use crate::analysis::{Level, Request, Row, Trend, measure};
use crate::assembly::Stabilization;
use crate::error::refuse;
use crate::linalg::Resources;
use crate::mesh::{CellKind, Domain, RawMesh, Shape};
use crate::study::Function;
use crate::{Mesh, Norm, Problem, Result, Solver, Verdict, io};
use ndarray::{Array2, Array3, ArrayView1, ArrayView2, ArrayView3};
use std::path::Path;

impl Mesh {
    /// A mesh of the unit interval, square or cube from a family such as `crossed`, `quad` or `tet`.
    pub fn generate(family: &str, n: usize) -> Result<Self> {
        crate::mesh::generate(family.parse()?, n, Domain::default(), 0)
    }

    /// Reads and checks a mesh file. Warnings about it reappear in [`Analysis::warnings`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        io::read_mesh(path.as_ref(), false).map(|loaded| loaded.mesh.with_notes(loaded.notes))
    }

    /// A checked mesh from a row of coordinates for each vertex and a row of vertex numbers for each cell.
    /// Vertices that no cell uses are dropped.
    ///
    /// ```
    /// use ndarray::array;
    ///
    /// let vertices = array![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    /// let mesh = infsup::Mesh::new(vertices.view(), array![[0, 1, 2], [0, 2, 3]].view())?;
    /// assert_eq!(mesh.refine()?.cell_count(), 8);
    /// # Ok::<(), infsup::Error>(())
    /// ```
    pub fn new(vertices: ArrayView2<f64>, cells: ArrayView2<usize>) -> Result<Self> {
        let layout = (vertices.ncols(), cells.ncols());
        let Some(shape) =
            Shape::ALL.into_iter().find(|shape| (shape.dimension(), shape.corners().len()) == layout)
        else {
            refuse!(
                "no cell has {} corners in {} dimensions. Give a row for each vertex and for each cell",
                layout.1,
                layout.0
            );
        };
        let mut raw = RawMesh::default();
        for (vertex, tag) in vertices.rows().into_iter().zip(0..) {
            raw.add_node(tag, std::array::from_fn(|k| vertex.get(k).copied().unwrap_or(0.0)));
        }
        for (cell, tag) in cells.rows().into_iter().zip(0..) {
            raw.add_cell(
                CellKind::Cell(shape),
                tag,
                &cell.iter().map(|&vertex| vertex as i64).collect::<Vec<_>>(),
                &[],
            )?;
        }
        raw.build(false).map(|(mesh, notes)| mesh.with_notes(notes))
    }

    /// The mesh with every edge halved.
    pub fn refine(&self) -> Result<Self> {
        self.refined().map(|mesh| mesh.with_notes(self.notes().to_vec()))
    }

    /// A row of coordinates for each vertex.
    pub fn vertices(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.points().len(), self.dimension()), |(vertex, k)| self.points()[vertex][k])
    }

    /// Each cell's rows in [`Mesh::vertices`], in the order in which [`Analysis::modes`] lists its corners.
    pub fn cells(&self) -> impl Iterator<Item = Vec<usize>> + '_ {
        (0..self.cell_count()).map(|cell| self.cell(cell).iter().map(|&vertex| vertex as usize).collect())
    }
}

/// A pair and its setting. The methods mirror the flags of `infsup run`.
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
    request: Request,
    stabilization: String,
}

impl InfSup {
    /// A pair `V-Q` such as `rt0-p1`, or an alias such as `taylor-hood`. Names are checked by [`InfSup::run`].
    pub fn new(pair: &str) -> Self {
        let mut request = Request::default();
        request.setting.pair = pair.into();
        Self { request, stabilization: "none".into() }
    }

    /// A stabilization such as `bp:0.1` or `condensed:patch`.
    pub fn stabilization(self, name: &str) -> Self {
        Self { stabilization: name.into(), ..self }
    }

    /// Another problem than the pair's default.
    pub fn problem(mut self, problem: Problem) -> Self {
        self.request.setting.problem = Some(problem);
        self
    }

    /// The velocity's norm in the Stokes problem.
    pub fn norm(mut self, norm: Norm) -> Self {
        self.request.setting.norm = norm;
        self
    }

    /// Keeps the Dirichlet condition on these boundary parts only.
    pub fn dirichlet(mut self, parts: &[&str]) -> Self {
        self.request.setting.dirichlet = Some(parts.iter().map(|&part| part.into()).collect());
        self
    }

    /// Fixes only the normal component on these straight boundary parts.
    pub fn slip(mut self, parts: &[&str]) -> Self {
        self.request.setting.slip = parts.iter().map(|&part| part.into()).collect();
        self
    }

    /// How many of the lowest non-zero eigenvalues to find; four by default.
    pub fn count(mut self, count: usize) -> Self {
        self.request.options.count = count;
        self
    }

    /// Also finds the largest eigenvalue.
    pub fn upper(mut self, upper: bool) -> Self {
        self.request.options.upper = upper;
        self
    }

    /// Forces a path.
    pub fn solver(mut self, solver: Solver) -> Self {
        self.request.options.solver = solver;
        self
    }

    /// Whether an inertia count checks that no eigenvalue was missed; it does by default.
    pub fn certify(mut self, certify: bool) -> Self {
        self.request.options.certify = certify;
        self
    }

    /// Assembles and solves, on the threads of the current `rayon` pool.
    pub fn run(&self, mesh: &Mesh) -> Result<Analysis> {
        let mut request = self.request.clone();
        let Ok([stabilization]) = <[_; 1]>::try_from(Stabilization::parse(&self.stabilization)?) else {
            refuse!("`{}` is a sweep. Run its weights one by one", self.stabilization);
        };
        if !(1..=crate::linalg::eigen::MAX_COUNT).contains(&request.options.count) {
            refuse!("the count of eigenvalues must be from 1 to {}", crate::linalg::eigen::MAX_COUNT);
        }
        (request.setting.stabilization, request.options.kernel_modes) = (stabilization, true);
        let mut measured = measure(mesh, &request, &Resources::default())?;
        let corners = mesh.shapes().iter().map(|shape| shape.corners().len()).max().unwrap_or(0);
        let at_corners = |vectors: Vec<&Vec<f64>>| {
            let mut values = Array3::from_elem((vectors.len(), mesh.cell_count(), corners), f64::NAN);
            for (mode, coefficients) in vectors.into_iter().enumerate() {
                Function { space: &measured.system.spaces.q, coefficients }.at_corners(|cell, _, found| {
                    found
                        .iter()
                        .enumerate()
                        .for_each(|(corner, &value)| values[(mode, cell, corner)] = value);
                });
            }
            values
        };
        let modes = at_corners(measured.spectrum.lowest.iter().map(|pair| &pair.vector).collect());
        let spurious_modes = at_corners(measured.spectrum.kernel_modes.iter().collect());
        measured.row.warnings.extend_from_slice(mesh.notes());
        Ok(Analysis { row: measured.row, h: mesh.h(), modes, spurious_modes })
    }
}

/// The low end of the spectrum of (B A⁻¹ Bᵀ + C) x = μ M x on one mesh.
#[derive(Debug, Clone)]
pub struct Analysis {
    row: Row,
    h: f64,
    modes: Array3<f64>,
    spurious_modes: Array3<f64>,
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
        self.modes.view()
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
        self.spurious_modes.view()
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
    let trend = Trend::of(
        &sequence.iter().map(|analysis| Level::of(&analysis.row, analysis.h)).collect::<Vec<_>>(),
        false,
    );
    (trend.verdict, trend.rate)
}
