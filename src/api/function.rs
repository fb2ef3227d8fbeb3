//! A finite element function as an array.

use crate::{Mesh, space};

/// A finite element function. It keeps its space and its mesh alive.
#[derive(Debug, Clone)]
pub struct Function {
    pub(crate) inner: space::Function,
    mesh: Mesh,
}

impl Function {
    pub(crate) fn new(inner: space::Function) -> Self {
        Self { mesh: Mesh(inner.mesh().clone()), inner }
    }

    /// The mesh that it lives on.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The values at `[cell, corner, component]`, with the corners in the order of [`Mesh::cells`](crate::Mesh::cells).
    /// Among quadrilaterals, a triangle's fourth corner is NaN.
    pub fn corner_values(&self) -> ndarray::Array3<f64> {
        let (mesh, components) = (self.inner.mesh(), self.inner.space.components);
        let corners = mesh.shapes().iter().map(|shape| shape.corners().len()).max().unwrap_or(0);
        let mut all = ndarray::Array3::from_elem((mesh.cell_count(), corners, components), f64::NAN);
        self.inner.at_corners(|cell, _, values| {
            for (index, &value) in values.iter().enumerate() {
                all[(cell, index / components, index % components)] = value;
            }
        });
        all
    }
}
