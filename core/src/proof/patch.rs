//! The matrices of a patch of cells: the functions of V that b does not feel outside it, and Q on it.

use super::rank::{Conditions, Kernel, is_semidefinite};
use crate::Result;
use crate::assembly::{Form, LocalMatrices};
use crate::form::Measure;
use crate::linalg::Csr;
use crate::mesh::Mesh;
use crate::problem::{Discretization, Side};
use faer::Mat;
use faer::linalg::solvers::Solve;
use std::collections::HashMap;

/// Cuts patches out of one discretization.
pub struct Patches<'a> {
    pub discretization: &'a Discretization,
    /// With a condensed enrichment kept among the unknowns.
    b: Csr,
    bt: Csr,
    c: LocalMatrices,
    /// A row for each vertex, with its cells.
    cells_of_vertices: Csr,
    of_v: Unknowns,
    of_q: Unknowns,
    /// Those of Q that b does not see away from the boundary. A patch is not asked to control them.
    pub constants: Vec<Vec<f64>>,
    /// For each facet, a number for the boundary parts that it lies in.
    parts: Vec<i64>,
}

/// The functions of one side.
struct Unknowns {
    /// A row for each cell, with the unknowns that reach it.
    of_cells: Csr,
    /// The number of cells that each reaches.
    reach: Vec<u32>,
    /// In L².
    norms: Vec<f64>,
}

impl Unknowns {
    fn new(discretization: &Discretization, side: Side) -> Result<Self> {
        let (mesh, formulation) = (discretization.mesh(), &discretization.formulation);
        let mut of_cells = discretization.side(side).unknowns_of_cells();
        if side == Side::V && formulation.b.has(|summand| summand.measure == Measure::InnerFacets) {
            let near = |cell: usize| mesh.neighbours(cell).chain([cell]).map(|other| (other, 1.0));
            of_cells = Csr::from_rows(mesh.cell_count(), (0..mesh.cell_count()).map(near)).times(&of_cells);
        }
        let mut reach = vec![0; of_cells.ncols()];
        of_cells.triplets().for_each(|(_, unknown, _)| reach[unknown] += 1);
        let norms =
            discretization.reduced(&formulation.mass(side))?.diagonal().into_iter().map(f64::sqrt).collect();
        Ok(Self { of_cells, reach, norms })
    }

    /// Those that reach the cells, ascending; with `only_inside`, unless they reach others too.
    fn on(&self, cells: &[usize], only_inside: bool) -> Vec<usize> {
        let mut met = Vec::from_iter(
            cells.iter().flat_map(|&cell| self.of_cells.row(cell)).map(|(unknown, _)| unknown),
        );
        met.sort_unstable();
        let runs = met.chunk_by(|a, b| a == b);
        runs.filter(|run| !only_inside || run.len() == self.reach[run[0]] as usize)
            .map(|run| run[0])
            .collect()
    }

    fn norms_of(&self, unknowns: &[usize]) -> Vec<f64> {
        unknowns.iter().map(|&unknown| self.norms[unknown]).collect()
    }
}

fn ascending(items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

impl<'a> Patches<'a> {
    pub fn new(discretization: &'a Discretization) -> Result<Self> {
        let (mesh, formulation) = (discretization.mesh(), &discretization.formulation);
        let (b, of_v) =
            rayon::join(|| discretization.reduced(&formulation.b), || Unknowns::new(discretization, Side::V));
        let (b, of_v) = (b?, of_v?);
        let (bt, squares) = (b.transpose(), Vec::from_iter(of_v.norms.iter().map(|norm| norm * norm)));
        let corners = |cell: usize| mesh.cell(cell).iter().map(|&vertex| (vertex as usize, 1.0));
        let mut parts = vec![0; mesh.facets().count()];
        for (number, part) in mesh.parts().iter().enumerate() {
            part.facets.iter().for_each(|&facet| parts[facet] |= 1 << (number % 62));
        }
        Ok(Self {
            constants: discretization.unseen_constants(&bt, &discretization.v_side.constraints, &squares)?,
            c: LocalMatrices::new(&discretization.q_side, &formulation.c)?,
            cells_of_vertices: Csr::from_rows(mesh.points().len(), (0..mesh.cell_count()).map(corners))
                .transpose(),
            of_q: Unknowns::new(discretization, Side::Q)?,
            discretization,
            b,
            bt,
            of_v,
            parts,
        })
    }

    pub fn mesh(&self) -> &'a Mesh {
        self.discretization.mesh()
    }

    /// Whether a form on Q is semidefinite on each cell and facet, so that a patch's part is at most the whole.
    pub(super) fn is_locally_semidefinite(&self, form: &Form) -> Result<bool> {
        let size = form.size_on(&self.mesh().map(0), |_| true);
        let parts = LocalMatrices::new(&self.discretization.q_side, form)?.0;
        Ok(parts
            .iter()
            .flatten()
            .all(|part| is_semidefinite(&part.dense(), &self.of_q.norms_of(&part.unknowns), size)))
    }

    /// Whether b, and a form c, annul the constants up to the boundary.
    pub(super) fn constants_are_in_kernel(&self, c: &Form) -> Result<bool> {
        let (cell, norms) = (self.mesh().map(0), &self.of_q.norms);
        let length = |x: &Vec<f64>| x.iter().zip(norms).map(|(x, norm)| (x * norm).abs()).fold(0.0, f64::max);
        let lengths = Vec::from_iter(self.constants.iter().map(length));
        let with = |conditions: Conditions, matrix: &Csr, tests: &[f64], form: &Form| {
            let images = Vec::from_iter(self.constants.iter().map(|constant| matrix.apply(constant)));
            let images = Mat::from_fn(tests.len(), images.len(), |i, k| images[k][i]);
            conditions.with(&images, tests, form.size_on(&cell, |_| true))
        };
        let of_b =
            with(Conditions::on(&lengths), &self.bt, &self.of_v.norms, &self.discretization.formulation.b);
        Ok(with(of_b, &self.discretization.reduced(c)?, norms, c).are_void())
    }

    /// The cells at a vertex, ascending. Each further ring adds those that touch them.
    pub fn cells_around(&self, vertex: usize, rings: usize) -> Vec<usize> {
        let at = |vertex: usize| self.cells_of_vertices.row(vertex).map(|(cell, _)| cell);
        let mut cells: Vec<usize> = at(vertex).collect();
        for _ in 1..rings {
            cells = ascending(
                cells.iter().flat_map(|&cell| self.mesh().cell(cell)).flat_map(|&corner| at(corner as usize)),
            );
        }
        cells
    }

    pub fn patch(&self, cells: Vec<usize>) -> Patch<'_> {
        Patch { all: self, v: self.of_v.on(&cells, true), q: self.of_q.on(&cells, false), cells }
    }

    /// Whether some q that vanishes outside the rings around a vertex is in the kernel of the whole mesh.
    pub fn has_spurious_mode(&self, vertex: usize, rings: usize) -> Result<bool> {
        Ok(self.patch(self.cells_around(vertex, rings)).spurious_modes()?.is_some())
    }
}

pub struct Patch<'a> {
    all: &'a Patches<'a>,
    /// Ascending, like the unknowns.
    pub cells: Vec<usize>,
    /// The unknowns of V that reach no other cells.
    pub v: Vec<usize>,
    /// The unknowns of Q that meet the cells.
    pub q: Vec<usize>,
}

/// Some functions of Q on some cells.
pub struct Variation {
    /// The Gram matrix of what is left without the nearest constants.
    pub rest: Mat<f64>,
    /// Those, as shares of [`Patches::constants`] in a column for each function.
    pub(super) means: Mat<f64>,
    /// The Gram matrix of the constants.
    pub(super) measure: Mat<f64>,
}

impl Patch<'_> {
    /// Of its singular value decomposition, up to a factor.
    pub(super) fn work(&self) -> f64 {
        (self.q.len() as f64).powi(2) * (self.q.len() + self.v.len()) as f64
    }

    /// Bᵀ, and the part of C within it.
    pub fn matrices(&self) -> (Mat<f64>, Mat<f64>) {
        (self.all.bt.dense_block(&self.v, &self.q), self.all.c.sum(&self.cells, &self.q))
    }

    /// The L² norms of Q's functions.
    pub fn norms(&self) -> Vec<f64> {
        self.all.of_q.norms_of(&self.q)
    }

    /// Of the `functions` in the columns, in a `norm` on some of its cells.
    pub fn variation(&self, norm: &LocalMatrices, cells: &[usize], functions: &Mat<f64>) -> Variation {
        let (unknowns, constants) = (self.all.of_q.on(cells, false), &self.all.constants);
        let places =
            Vec::from_iter(unknowns.iter().map(|&unknown| self.q.partition_point(|&other| other < unknown)));
        let own = Mat::from_fn(places.len(), functions.ncols(), |i, j| functions[(places[i], j)]);
        let ones = Mat::from_fn(places.len(), constants.len(), |i, k| constants[k][unknowns[i]]);
        let gram = norm.sum(cells, &unknowns);
        let (moments, measure) = (ones.transpose() * &gram * &own, ones.transpose() * &gram * &ones);
        let means = match measure.llt(faer::Side::Lower) {
            Ok(factor) => factor.solve(&moments),
            Err(_) => Mat::zeros(constants.len(), functions.ncols()),
        };
        let rest = own - ones * &means;
        Variation { rest: rest.transpose() * gram * &rest, means, measure }
    }

    fn kernel(&self, v: &[usize], q: &[usize], c: &Mat<f64>) -> Result<Kernel> {
        let Patches { discretization, bt, of_v, of_q, .. } = self.all;
        let size = |form: &Form| form.size_on(&discretization.mesh().map(self.cells[0]), |_| true);
        Conditions::on(&of_q.norms_of(q))
            .with(&bt.dense_block(v, q), &of_v.norms_of(v), size(&discretization.formulation.b))
            .with_square(c, size(&discretization.formulation.c))
            .kernel()
    }

    /// The q on the patch that its functions of V annul, and the part of C within it too.
    pub(super) fn unseen(&self) -> Result<Kernel> {
        self.kernel(&self.v, &self.q, &self.all.c.sum(&self.cells, &self.q))
    }

    /// The q that vanish outside the patch, and that all of V and C annul, if there clearly are some. The whole
    /// mesh is no patch, since the constant would be one of them.
    pub(super) fn spurious_modes(&self) -> Result<Option<Kernel>> {
        let (mesh, q) = (self.all.mesh(), self.all.of_q.on(&self.cells, true));
        if q.is_empty() || self.cells.len() == mesh.cell_count() {
            return Ok(None);
        }
        let v = ascending(q.iter().flat_map(|&row| self.all.b.row(row)).map(|(column, _)| column));
        let near = ascending(self.cells.iter().flat_map(|&cell| mesh.neighbours(cell).chain([cell])));
        Ok(Some(self.kernel(&v, &q, &self.all.c.sum(&near, &q))?)
            .filter(|kernel| kernel.dimension() > Some(0)))
    }

    /// Equal for patches that are translates of each other with the same spaces. `spacing` is that of the grid.
    pub(super) fn class(&self, spacing: [f64; 3]) -> Vec<i64> {
        let Patches { discretization: Discretization { v_side, q_side, .. }, of_q, parts, .. } = self.all;
        let mesh = self.all.mesh();
        let origin = mesh.map(self.cells[0]).corners()[0];
        let mut numbers = HashMap::new();
        let mut key =
            [self.v.len(), self.q.len(), of_q.on(&self.cells, true).len()].map(|count| count as i64).to_vec();
        for &cell in &self.cells {
            for corner in mesh.map(cell).corners() {
                let rounded = |k: usize| (1e6 * (corner[k] - origin[k]) / spacing[k] + 0.37).floor() as i64;
                key.extend((0..mesh.dimension()).map(rounded));
            }
            key.extend(
                (0..mesh.shape(cell).facets().len()).map(|local| parts[mesh.facets().of(cell, local)]),
            );
            for (index, factor) in v_side.factors.iter().chain(&q_side.factors).enumerate() {
                for &dof in factor.space.first_dofs(cell) {
                    let (next, is_free) = (numbers.len() as i64, (dof as usize) < factor.space.free());
                    key.push(if is_free { *numbers.entry((index, dof)).or_insert(next) } else { -1 });
                }
            }
        }
        key
    }
}
