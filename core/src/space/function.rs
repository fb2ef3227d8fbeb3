//! A finite element function.

use super::conditions::Conditions;
use super::numbering::{Rank, Space};
use crate::element::Registry;
use std::sync::Arc;

/// A finite element function. It keeps its space and its mesh alive.
#[derive(Debug, Clone)]
pub struct Function {
    pub space: Arc<Space>,
    /// One for each basis function. Those past the end of the list are zero.
    pub coefficients: Vec<f64>,
}

impl Function {
    pub fn new(space: &Arc<Space>, coefficients: Vec<f64>) -> Self {
        Self { space: Arc::clone(space), coefficients }
    }

    /// The continuous, piecewise linear or multilinear function with a value at each vertex.
    pub fn on_vertices(mesh: &crate::mesh::Mesh, values: &[f64]) -> crate::Result<Self> {
        let registry = Registry::default();
        let kind = registry.space(if mesh.shapes()[0].is_simplex() { "p1" } else { "q1" })?;
        let space = Space::new(mesh, &kind, Rank::Scalar, &Conditions::none(mesh))?;
        let mut coefficients = vec![0.0; space.total()];
        space.for_each_dof(|cell, index, dof| {
            coefficients[dof] =
                values[mesh.cell(cell)[space.element(cell).basis[index].entity.index] as usize];
        });
        Ok(Self { space, coefficients })
    }

    /// The mesh that it lives on.
    pub fn mesh(&self) -> &crate::mesh::Mesh {
        &self.space.mesh
    }

    /// Whether it is linear on each cell.
    pub fn is_linear(&self) -> bool {
        let mut elements = self.space.elements.iter();
        !self.mesh().is_curved()
            && elements.all(|element| element.degree().total <= 1 && element.supports().next().is_none())
    }
}
