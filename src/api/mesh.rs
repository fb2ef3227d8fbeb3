//! Meshes from a family, a file or arrays, and back to arrays.

use crate::error::refuse;
use crate::mesh::{CellKind, Domain, Point, RawMesh, Shape};
use crate::{Result, io};
use ndarray::{Array2, ArrayView2};
use std::path::Path;

/// A conforming mesh of an interval, a plane domain or a solid. Clones share their data.
#[derive(Debug, Clone)]
pub struct Mesh(pub(crate) crate::mesh::Mesh);

impl Mesh {
    /// A mesh of the unit interval, square or cube from a family such as `crossed`, `quad` or `tet`.
    pub fn generate(family: &str, n: usize) -> Result<Self> {
        crate::mesh::generate(family.parse()?, n, Domain::default(), 0).map(Self)
    }

    /// Reads and checks a mesh file. Warnings about it reappear in [`Analysis::warnings`](crate::Analysis::warnings).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        io::read_mesh(path.as_ref(), false).map(|loaded| Self(loaded.mesh.with_notes(loaded.notes)))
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
            raw.add_node(tag, Point::from_fn(|k| vertex.get(k).copied().unwrap_or(0.0)));
        }
        for (cell, tag) in cells.rows().into_iter().zip(0..) {
            raw.add_cell(
                CellKind::Cell(shape),
                tag,
                &cell.iter().map(|&vertex| vertex as i64).collect::<Vec<_>>(),
                &[],
            )?;
        }
        raw.build(false).map(|(mesh, notes)| Self(mesh.with_notes(notes)))
    }

    /// 1, 2 or 3.
    pub fn dimension(&self) -> usize {
        self.0.dimension()
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.0.cell_count()
    }

    /// The largest diameter of a cell.
    pub fn h(&self) -> f64 {
        self.0.h()
    }

    /// The mesh with every edge halved.
    pub fn refine(&self) -> Result<Self> {
        self.0.refined().map(|mesh| Self(mesh.with_notes(self.0.notes().to_vec())))
    }

    /// A row of coordinates for each vertex.
    pub fn vertices(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.0.points().len(), self.dimension()), |(vertex, k)| {
            self.0.points()[vertex][k]
        })
    }

    /// Each cell's rows in [`Mesh::vertices`], in the order in which [`Analysis::modes`](crate::Analysis::modes) lists its corners.
    pub fn cells(&self) -> impl Iterator<Item = Vec<usize>> + '_ {
        (0..self.cell_count()).map(|cell| self.0.cell(cell).iter().map(|&vertex| vertex as usize).collect())
    }
}
