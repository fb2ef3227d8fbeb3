//! A named space: the shapes that it lives on, and its element on each.

use super::Element;
use crate::error::{Result, refuse};
use crate::mesh::Shape;
use std::sync::{Arc, OnceLock};

pub(super) const SIMPLICES: &[Shape] = &[Shape::Interval, Shape::Triangle, Shape::Tetrahedron];
pub(super) const TRIANGLES_AND_TETRAHEDRA: &[Shape] = &[Shape::Triangle, Shape::Tetrahedron];
pub(super) const TRIANGLES: &[Shape] = &[Shape::Triangle];
pub(super) const BOXES: &[Shape] = &[Shape::Quadrilateral, Shape::Hexahedron];
pub(super) const INTERVALS_AND_BOXES: &[Shape] = &[Shape::Interval, Shape::Quadrilateral, Shape::Hexahedron];
pub(super) const ABOVE_INTERVALS: &[Shape] =
    &[Shape::Triangle, Shape::Quadrilateral, Shape::Tetrahedron, Shape::Hexahedron];
pub(super) const QUADRILATERALS: &[Shape] = &[Shape::Quadrilateral];

/// A named finite element space.
#[derive(Clone)]
pub struct SpaceKind {
    pub name: String,
    pub definition: String,
    pub citation: String,
    pub shapes: Vec<Shape>,
    /// It also covers the other plane shape, on meshes of both triangles and quadrilaterals.
    pub mixes: bool,
    build: Arc<dyn Fn(Shape) -> Result<Element> + Send + Sync>,
    /// For each of [`Shape::ALL`]. Clones share them.
    built: Arc<[OnceLock<Arc<Element>>; 5]>,
}

impl std::fmt::Debug for SpaceKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.name)
    }
}

impl SpaceKind {
    pub fn new(
        name: &str,
        shapes: &[Shape],
        build: impl Fn(Shape) -> Result<Element> + Send + Sync + 'static,
    ) -> Self {
        let (definition, citation) = Default::default();
        Self {
            name: name.into(),
            definition,
            citation,
            shapes: shapes.to_vec(),
            mixes: false,
            build: Arc::new(build),
            built: Arc::default(),
        }
    }

    pub fn defined_as(self, definition: &str, citation: &str) -> Self {
        Self { definition: definition.into(), citation: citation.into(), ..self }
    }

    pub fn mixing(self, mixes: bool) -> Self {
        Self { mixes, ..self }
    }

    pub fn fits(&self, shapes: &[Shape]) -> bool {
        (self.mixes && shapes.len() > 1) || shapes.iter().all(|shape| self.shapes.contains(shape))
    }

    /// The element on each of a mesh's shapes.
    pub fn elements(&self, shapes: &[Shape]) -> Result<Vec<Arc<Element>>> {
        if !self.fits(shapes) {
            refuse!(
                "`{}` lives on {}, but the mesh has {}. `infsup list` shows the spaces for each shape",
                self.name,
                shape_names(&self.shapes),
                shape_names(shapes)
            );
        }
        shapes.iter().map(|&shape| self.element(shape)).collect()
    }

    pub(super) fn element(&self, shape: Shape) -> Result<Arc<Element>> {
        let built = &self.built[shape as usize];
        if let Some(element) = built.get() {
            return Ok(Arc::clone(element));
        }
        // It is built outside the cell: that runs in parallel, and a waiting thread might be handed work that asks again.
        let element = (self.build)(shape).map_err(|error| error.within(format!("`{}`", self.name)))?;
        Ok(Arc::clone(built.get_or_init(|| Arc::new(element))))
    }
}

pub fn shape_names(shapes: &[Shape]) -> String {
    shapes.iter().map(|shape| shape.plural()).collect::<Vec<_>>().join(", ")
}
