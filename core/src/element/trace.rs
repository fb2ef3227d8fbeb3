//! Elements that live on facets.

use super::definition::{Basis, Continuity, Element, Field};
use super::entity::Entity;
use super::families::lagrange::lagrange;
use super::function::Function;
use super::kind::SpaceKind;
use crate::Result;
use crate::error::refuse;
use crate::mesh::Shape;

impl SpaceKind {
    /// The space with this one's element on each facet. A continuous one is continuous from facet to facet.
    pub fn on_facets(&self) -> Self {
        let kind = self.clone();
        Self::new(&self.name, &Shape::ALL, move |cell| on_facets_of(&kind, cell)).mixing(true)
    }
}

fn on_facets_of(kind: &SpaceKind, cell: Shape) -> Result<Element> {
    let own = match Entity::facet(cell, 0).shape(cell) {
        Some(shape) => kind.elements(&[shape])?.remove(0),
        // Every space has just one value at a point.
        None => return Ok(without_inner_functions(lagrange(cell, 1)?)),
    };
    if !own.is_scalar() || own.basis.iter().any(|basis| basis.enrichment) || own.supports().next().is_some() {
        refuse!("it cannot live on facets. Take a Lagrange space, continuous or not, or `s2`");
    }
    match own.continuity {
        Continuity::Full if kind.fits(&[cell]) => {
            Ok(without_inner_functions(Element::clone(&*kind.element(cell)?)))
        }
        Continuity::Full => Ok(without_inner_functions(lagrange(cell, own.degree().per_axis)?)),
        Continuity::None => {
            let of_facet = |facet| {
                vec![
                    Basis::new(Entity::facet(cell, facet), Field::Scalar(Function::default()));
                    own.basis.len()
                ]
            };
            let basis = (0..cell.facets().len()).flat_map(of_facet).collect();
            Ok(Element { of_facets: Some(own), ..Element::new(cell, Continuity::Full, basis) })
        }
        _ => refuse!("it cannot live on facets. Take a Lagrange space, continuous or not, or `s2`"),
    }
}

/// What is left has the same traces.
fn without_inner_functions(mut element: Element) -> Element {
    let dimension = element.shape.dimension();
    element.basis.retain(|basis| basis.entity.dimension < dimension);
    element
}
