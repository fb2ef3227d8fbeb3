//! The matrices of a patch of cells: the functions of V that vanish outside it, and Q on it.

use crate::Result;
use crate::assembly::{Extent, LocalMatrix, Operator, Term, Unassembled, assemble_form};
use crate::error::{fail, refuse};
use crate::linalg::{Csr, Pencil, dense};
use crate::mesh::Mesh;
use crate::problem::Discretization;
use crate::space::{Constraints, Space};
use faer::Mat;
use std::collections::HashMap;

/// A singular value below the first share of the largest possible is zero, and one above the second is not.
/// In between, the rank is not decided.
pub(super) const RANK_GAP: [f64; 2] = [1e-11, 1e-7];
/// A function of norm one is constant if its variation, squared, is below this.
pub(super) const NO_VARIATION: f64 = 1e-13;
/// Where only eigenvalues are formed, those below this share of the largest are zero.
const ZERO_EIGENVALUE: f64 = 1e-12;

/// Cuts patches out of one discretization.
pub struct Patches<'a> {
    pub(super) discretization: &'a Discretization,
    /// With A for all components, and a condensed enrichment kept among the unknowns.
    pencil: Pencil,
    a_diagonal: Vec<f64>,
    /// A row for each vertex, with its cells.
    cells_of_vertices: Csr,
    of_v: Supports,
    of_q: Supports,
    /// Of Q in L².
    masses: Vec<Vec<LocalMatrix>>,
    /// Of Q in its norm, where that is another.
    norms: Option<Vec<Vec<LocalMatrix>>>,
    stabilization: Option<(Vec<Vec<LocalMatrix>>, f64)>,
    /// The coefficients of the constant, for each shape.
    constants: Vec<Vec<f64>>,
}

/// Where the unknowns' functions do not vanish.
struct Supports {
    /// A row for each cell, with its unknowns.
    of_cells: Csr,
    /// The number of cells of each unknown.
    sizes: Vec<u32>,
}

impl Supports {
    fn new(space: &Space, constraints: &Constraints) -> Self {
        let free = |cell: usize| {
            space.dofs(cell).map(|dof| (dof as usize, 1.0)).filter(|&(dof, _)| dof < space.free())
        };
        let mut of_cells = Csr::from_rows(space.free(), (0..space.mesh.cell_count()).map(free));
        if !constraints.is_plain() {
            let basis = constraints.restriction(0, space.free()).transpose();
            let pattern = (0..basis.nrows()).map(|row| basis.row(row).map(|(unknown, _)| (unknown, 1.0)));
            of_cells = of_cells.times(&Csr::from_rows(basis.ncols(), pattern));
        }
        let mut sizes = vec![0; of_cells.ncols()];
        of_cells.triplets().for_each(|(_, unknown, _)| sizes[unknown] += 1);
        Self { of_cells, sizes }
    }

    /// The unknowns that meet the cells, ascending, each with whether it vanishes outside them.
    fn on(&self, cells: &[usize]) -> Vec<(usize, bool)> {
        let mut met: Vec<usize> =
            cells.iter().flat_map(|&cell| self.of_cells.row(cell).map(|(unknown, _)| unknown)).collect();
        met.sort_unstable();
        met.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() == self.sizes[run[0]] as usize)).collect()
    }

    fn inside(&self, cells: &[usize]) -> Vec<usize> {
        self.on(cells).into_iter().filter(|&(_, is_inside)| is_inside).map(|(unknown, _)| unknown).collect()
    }
}

/// The null space of a matrix whose entries are at most of the size one.
pub(super) struct Kernel {
    /// Orthonormal in L², as coefficients in its columns.
    pub vectors: Mat<f64>,
    /// The largest singular value that counts as zero, and the least of the others.
    pub margin: [f64; 2],
}

impl Kernel {
    /// `rows` act on functions with the Gram matrix `mass`, and each has norm one there at most.
    fn of(rows: Mat<f64>, mass: Mat<f64>) -> Result<Self> {
        let Some((values, vectors)) = dense::generalized_singular(rows, mass)? else {
            fail!("Q's basis is not independent on a patch")
        };
        let rank = values.iter().filter(|&&value| value > RANK_GAP[0]).count();
        let margin =
            [values.get(rank).copied().unwrap_or(0.0), rank.checked_sub(1).map_or(1.0, |last| values[last])];
        Ok(Self { vectors: vectors.subcols(rank, values.len() - rank).to_owned(), margin })
    }

    pub fn is_clear(&self) -> bool {
        self.margin[1] >= RANK_GAP[1]
    }
}

/// A block of a sparse matrix. The columns are ascending.
fn block(matrix: &Csr, rows: &[usize], columns: &[usize]) -> Mat<f64> {
    let mut block = Mat::zeros(rows.len(), columns.len());
    for (i, &row) in rows.iter().enumerate() {
        for (column, value) in matrix.row(row) {
            if let Ok(j) = columns.binary_search(&column) {
                block[(i, j)] = value;
            }
        }
    }
    block
}

impl<'a> Patches<'a> {
    pub fn new(discretization: &'a Discretization) -> Result<Self> {
        let Discretization { v, q, v_side, q_side, formulation, .. } = discretization;
        let mut pencil = discretization.pencil(discretization.blocks(&formulation.v_norm, Extent::Free)?)?;
        pencil.a = pencil.a.repeated(std::mem::replace(&mut pencil.copies, 1));
        let mesh = discretization.mesh();
        let corners = |cell: usize| mesh.cell(cell).iter().map(|&vertex| (vertex as usize, 1.0));
        let mass = Term::gram(Operator::Value);
        Ok(Self {
            discretization,
            a_diagonal: pencil.a.diagonal(),
            pencil,
            cells_of_vertices: Csr::from_rows(mesh.points().len(), (0..mesh.cell_count()).map(corners))
                .transpose(),
            of_v: Supports::new(v, &v_side.constraints),
            of_q: Supports::new(q, &q_side.constraints),
            masses: assemble_form(q, q, &[mass], Unassembled),
            norms: (formulation.q_norm.terms())
                .filter(|&terms| terms != [mass])
                .map(|terms| assemble_form(q, q, terms, Unassembled)),
            stabilization: discretization.stabilization(Unassembled)?,
            constants: q.elements.iter().map(|element| element.constant()).collect(),
        })
    }

    /// Whether C's part on each cell and facet is semidefinite, so that a patch's part is at most the whole.
    pub(super) fn has_local_stabilization(&self) -> bool {
        let Some((parts, _)) = &self.stabilization else { return true };
        for LocalMatrix { entries, .. } in parts.iter().flatten() {
            let size = entries.len().isqrt();
            let part = Mat::from_fn(size, size, |i, j| entries[i * size + j]);
            let shifted = &part
                + (ZERO_EIGENVALUE * part.norm_max() + f64::MIN_POSITIVE) * Mat::<f64>::identity(size, size);
            if shifted.llt(faer::Side::Lower).is_err() {
                return false;
            }
        }
        true
    }

    pub fn mesh(&self) -> &'a Mesh {
        self.discretization.mesh()
    }

    /// The cells at a vertex, ascending. Each further ring adds those that touch them.
    pub fn cells_around(&self, vertex: usize, rings: usize) -> Vec<usize> {
        let at = |vertex: usize| self.cells_of_vertices.row(vertex).map(|(cell, _)| cell);
        let mut cells: Vec<usize> = at(vertex).collect();
        for _ in 1..rings {
            cells = cells
                .iter()
                .flat_map(|&cell| self.mesh().cell(cell))
                .flat_map(|&corner| at(corner as usize))
                .collect();
            cells.sort_unstable();
            cells.dedup();
        }
        cells
    }

    pub(super) fn patch(&self, cells: Vec<usize>) -> Patch<'_> {
        let mut q: Vec<usize> = self.of_q.on(&cells).into_iter().map(|(unknown, _)| unknown).collect();
        // On a patch with all its functions, those of a redundant element are one too many.
        let space = &self.discretization.q;
        if space.elements[0].redundant
            && cells.iter().flat_map(|&cell| space.dofs(cell)).all(|dof| (dof as usize) < space.free())
        {
            q.retain(|&unknown| Some(unknown as u32) != space.dofs(cells[0]).last());
        }
        Patch { all: self, v: self.of_v.inside(&cells), q, cells }
    }

    /// How well the functions of V in `rings` rings around a vertex control q on the first ring:
    /// the infimum over q of (sup b(v, q)² / ‖v‖² + c(q, q))^½ over its variation there. `None` if q cannot vary.
    pub fn constant_around(&self, vertex: usize, rings: usize) -> Result<Option<f64>> {
        let patch = self.patch(self.cells_around(vertex, rings));
        let Some(mut s) = dense::schur_complement(
            block(&self.pencil.a, &patch.v, &patch.v),
            block(&self.pencil.bt, &patch.v, &patch.q),
        ) else {
            refuse!(
                "V's norm vanishes on a function in a patch. The usual cause is --norm strain without a discrete Korn inequality"
            );
        };
        if let Some((parts, weight)) = &self.stabilization {
            s += *weight * patch.sum(parts, &patch.cells);
        }
        let Some(basis) = dense::generalized(s, patch.sum(&self.masses, &patch.cells))? else {
            fail!("Q's basis is not independent on a patch")
        };
        let variation =
            basis.vectors.transpose() * patch.variation_on(&self.cells_around(vertex, 1)) * &basis.vectors;
        let unit = patch.unit_of_norm();
        let floor = ZERO_EIGENVALUE * basis.values.last().map_or(0.0, |&largest| largest.max(1e-3 * unit));
        let zeros = basis.values.iter().filter(|&&value| value <= floor).count();
        // An eigenvector is as accurate as the gap to the next eigenvalue lets it be.
        if (0..zeros).any(|k| variation[(k, k)] > 1e-6 * unit) {
            return Ok(Some(0.0));
        }
        let others = &basis.values[zeros..];
        let quotient = Mat::from_fn(others.len(), others.len(), |i, j| {
            variation[(zeros + i, zeros + j)] / (others[i] * others[j]).sqrt()
        });
        let largest =
            dense::symmetric_eigenvalues(quotient.as_ref())?.pop().filter(|&largest| largest > NO_VARIATION);
        Ok(largest.map(|largest| largest.sqrt().recip()))
    }

    /// Whether some q that vanishes outside the rings around a vertex is in the kernel of the whole mesh.
    pub fn has_spurious_mode(&self, vertex: usize, rings: usize) -> Result<bool> {
        let kernel = self.patch(self.cells_around(vertex, rings)).spurious_modes()?;
        Ok(kernel.is_some_and(|kernel| kernel.vectors.ncols() > 0 && kernel.is_clear()))
    }
}

pub(super) struct Patch<'a> {
    all: &'a Patches<'a>,
    /// Ascending, like the unknowns.
    pub cells: Vec<usize>,
    /// The unknowns of V that vanish outside.
    pub v: Vec<usize>,
    /// The unknowns of Q that meet the cells.
    pub q: Vec<usize>,
}

impl Patch<'_> {
    /// Of its singular value decomposition, up to a factor.
    pub(super) fn work(&self) -> f64 {
        (self.q.len() as f64).powi(2) * (self.q.len() + self.v.len()) as f64
    }

    /// For each of a cell's functions in Q, its place in the patch, unless it is constrained.
    fn places(&self, cell: usize) -> impl Iterator<Item = Option<usize>> + '_ {
        self.all.discretization.q.dofs(cell).map(|dof| self.q.binary_search(&(dof as usize)).ok())
    }

    /// The sum of the local matrices that lie within some of the patch's cells.
    fn sum(&self, parts: &[Vec<LocalMatrix>], cells: &[usize]) -> Mat<f64> {
        let mut sum = Mat::zeros(self.q.len(), self.q.len());
        for &cell in cells {
            for part in parts[cell]
                .iter()
                .filter(|part| part.neighbour.is_none_or(|other| cells.binary_search(&other).is_ok()))
            {
                let places: Vec<_> =
                    [cell].into_iter().chain(part.neighbour).flat_map(|cell| self.places(cell)).collect();
                for (row, entries) in places.iter().zip(part.entries.chunks(places.len())) {
                    for (column, entry) in places.iter().zip(entries) {
                        if let (Some(i), Some(j)) = (*row, *column) {
                            sum[(i, j)] += entry;
                        }
                    }
                }
            }
        }
        sum
    }

    /// The size of Q's norm, squared, on a function that has norm one in L² and varies within the patch.
    pub fn unit_of_norm(&self) -> f64 {
        if self.all.norms.is_some() { self.all.mesh().map(self.cells[0]).diameter().powi(-2) } else { 1.0 }
    }

    /// ∫ q over some cells, as a row for the patch's unknowns, and their measure.
    pub fn integral_over(&self, cells: &[usize]) -> (Mat<f64>, f64) {
        let mut integral = Mat::zeros(1, self.q.len());
        for &cell in cells {
            let one = &self.all.constants[self.all.discretization.q.shape_index(cell)];
            for (place, row) in self.places(cell).zip(self.all.masses[cell][0].entries.chunks(one.len())) {
                if let Some(place) = place {
                    integral[(0, place)] += crate::linalg::dot(row, one);
                }
            }
        }
        (integral, cells.iter().map(|&cell| self.all.mesh().map(cell).measure()).sum())
    }

    /// The form that V must control on some cells: Q's norm, and where b is a divergence that of q less its mean.
    pub fn variation_on(&self, cells: &[usize]) -> Mat<f64> {
        let norm = self.sum(self.all.norms.as_ref().unwrap_or(&self.all.masses), cells);
        if !self.all.discretization.formulation.is_divergence {
            return norm;
        }
        let (integral, measure) = self.integral_over(cells);
        norm - measure.recip() * (integral.transpose() * &integral)
    }

    /// b(v, ·) for some unknowns v of V, each of norm one, above the rows of a stabilization.
    fn rows(&self, v: &[usize], q: &[usize], c: Option<Mat<f64>>) -> Mat<f64> {
        let (coupling, unit) = (block(&self.all.pencil.bt, v, q), self.unit_of_norm());
        let c = c.unwrap_or_else(|| Mat::zeros(0, q.len()));
        let size = c.norm_max() / self.all.mesh().map(self.cells[0]).measure().sqrt();
        Mat::from_fn(v.len() + c.nrows(), q.len(), |i, j| match v.get(i) {
            Some(&unknown) => coupling[(i, j)] / (self.all.a_diagonal[unknown] * unit).sqrt(),
            None => c[(i - v.len(), j)] / size.max(f64::MIN_POSITIVE),
        })
    }

    /// The q on the patch that its functions of V annul, and the part of C within it too.
    pub fn unseen(&self) -> Result<Kernel> {
        let c = self.all.stabilization.as_ref().map(|(parts, _)| self.sum(parts, &self.cells));
        Kernel::of(self.rows(&self.v, &self.q, c), self.sum(&self.all.masses, &self.cells))
    }

    /// The q that vanish outside the patch, and that all of V and C annul. `None` if there is no such q to try, or
    /// if the patch is the whole mesh, where the constant is one.
    pub fn spurious_modes(&self) -> Result<Option<Kernel>> {
        let Patches { pencil, of_v, of_q, .. } = self.all;
        let q = of_q.inside(&self.cells);
        if q.is_empty() || self.cells.len() == self.all.mesh().cell_count() {
            return Ok(None);
        }
        let v: Vec<usize> = of_v.on(&self.cells).into_iter().map(|(unknown, _)| unknown).collect();
        let c = pencil.c.as_ref().map(|c| {
            let mut reached: Vec<usize> =
                q.iter().flat_map(|&row| c.row(row)).map(|(column, _)| column).collect();
            reached.sort_unstable();
            reached.dedup();
            block(c, &reached, &q)
        });
        Kernel::of(self.rows(&v, &q, c), block(&pencil.m, &q, &q)).map(Some)
    }

    /// Equal for patches that are translates of each other with the same spaces. `spacing` is that of the grid.
    pub fn class(&self, spacing: [f64; 3]) -> Vec<i64> {
        let Discretization { v, q, conditions, .. } = self.all.discretization;
        let mesh = self.all.mesh();
        let origin = mesh.map(self.cells[0]).corners()[0];
        let mut numbers = HashMap::new();
        let mut key = vec![self.v.len() as i64, self.all.of_q.inside(&self.cells).len() as i64];
        for &cell in &self.cells {
            for corner in mesh.map(cell).corners() {
                key.extend(
                    (0..mesh.dimension())
                        .map(|k| (1e6 * (corner[k] - origin[k]) / spacing[k] + 0.37).floor() as i64),
                );
            }
            for facet in (0..mesh.shape(cell).facets().len()).map(|local| mesh.facets().of(cell, local)) {
                key.push(if mesh.facets().is_unshared(facet) { conditions.on(facet) as i64 } else { -1 });
            }
            for (side, space) in [v, q].into_iter().enumerate() {
                for &dof in space.first_dofs(cell) {
                    let next = numbers.len() as i64;
                    key.push(if (dof as usize) < space.free() {
                        *numbers.entry((side, dof)).or_insert(next)
                    } else {
                        -1
                    });
                }
            }
        }
        key
    }
}
