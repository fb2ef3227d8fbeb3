//! The built-in spaces, a file for each family.

mod bubbles;
mod hdiv;
mod knobloch_tobiska;
mod lagrange;
mod nonconforming;

use super::SpaceKind;
use crate::mesh::Shape;

const SIMPLICES: &[Shape] = &[Shape::Interval, Shape::Triangle, Shape::Tetrahedron];
const TRIANGLES_AND_TETRAHEDRA: &[Shape] = &[Shape::Triangle, Shape::Tetrahedron];
const TRIANGLES: &[Shape] = &[Shape::Triangle];
const BOXES: &[Shape] = &[Shape::Quadrilateral, Shape::Hexahedron];
const QUADRILATERALS: &[Shape] = &[Shape::Quadrilateral];

pub(super) fn all() -> Vec<SpaceKind> {
    let families =
        [lagrange::spaces, nonconforming::spaces, bubbles::spaces, hdiv::spaces, knobloch_tobiska::spaces];
    families.into_iter().flat_map(|spaces| spaces()).collect()
}
