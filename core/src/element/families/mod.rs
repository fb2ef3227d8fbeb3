//! The built-in spaces, a file for each family.
//!
//! A [`Family`] gives its element for every degree, and a file's `spaces` are those with a fixed name. `bubbles` also
//! has the enrichments that any name may end in. No element is built until a mesh asks for it.

mod bubbles;
mod hcurl;
mod hdiv;
mod knobloch_tobiska;
pub(super) mod lagrange;
mod nonconforming;
mod spans;

pub(super) use bubbles::{ENRICHMENTS, enriched};

use super::definition::Element;
use super::kind::SpaceKind;
use crate::Result;
use crate::error::refuse;
use crate::mesh::Shape;

/// The highest K on intervals and plane cells, and on solids.
pub(super) const MAX_DEGREE: [usize; 2] = [12, 8];

/// Spaces whose name holds their degree.
pub struct Family {
    /// With K for the degree.
    pub name: &'static str,
    /// The lowest K.
    pub from: usize,
    pub shapes: &'static [Shape],
    /// It covers both triangles and quadrilaterals in one mesh.
    mixes: bool,
    build: fn(Shape, usize) -> Result<Element>,
    pub definition: &'static str,
    pub citation: &'static str,
}

impl Family {
    /// The member's name. The discontinuous constants are just `p0`.
    pub(super) fn member(&self, degree: usize) -> String {
        self.name.replace('K', &degree.to_string()).replace("p0d", "p0")
    }

    pub(super) fn space(&self, degree: usize) -> SpaceKind {
        let (build, name) = (self.build, self.member(degree));
        let within_limit = move |shape: Shape| {
            if shape.dimension() == 3 && degree > MAX_DEGREE[1] {
                refuse!(
                    "in 3D the degree of a space is limited to {}, so it cannot be {degree}",
                    MAX_DEGREE[1]
                );
            }
            build(shape, degree)
        };
        SpaceKind::new(&name, self.shapes, within_limit)
            .defined_as(&self.definition.replace('K', &degree.to_string()), self.citation)
            .mixing(self.mixes)
    }
}

pub fn families() -> impl Iterator<Item = Family> {
    lagrange::FAMILIES.into_iter().chain(hdiv::FAMILIES).chain(hcurl::FAMILIES)
}

pub(super) fn named() -> Vec<SpaceKind> {
    let files =
        [lagrange::spaces, nonconforming::spaces, bubbles::spaces, hdiv::spaces, knobloch_tobiska::spaces];
    files.into_iter().flat_map(|spaces| spaces()).collect()
}
