//! Faults of a form that show only on a mesh.

use super::form::{Entry, Form, Summand};
use crate::form::{Geometry, Measure};
use crate::mesh::geometry::mean;
use crate::mesh::{Mesh, Point};
use crate::space::Product;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A difference above this share of the coefficients is no rounding.
const DIFFERENT: f64 = 1e-10;
/// Corners are moved so far toward the centre, to get off a jump that follows the mesh.
const OFF_THE_RIM: f64 = 1e-5;

/// At the centre of a facet, seen from its first cell, and its corners.
fn on_facet(mesh: &Mesh, facet: usize) -> (Geometry, Vec<Point>) {
    let (first, second) = mesh.facets().sides(facet);
    let (map, corners) = (mesh.map(first.cell), mesh.facet_points(first));
    let lengths = corners.iter().flat_map(|&a| corners.iter().map(move |&b| (a - b).norm()));
    let h = [map.diameter(), mesh.map(second.unwrap_or(first).cell).diameter()];
    let geometry = Geometry {
        x: mean(corners.iter().copied()).0,
        normal: map.area_normal(first.local, map.shape.midpoint(map.shape.facets()[first.local])).unit().0,
        h,
        h_facet: if corners.len() == 1 { h[0].midpoint(h[1]) } else { lengths.fold(0.0, f64::max) },
    };
    (geometry, corners)
}

impl Form {
    /// Whether its terms under dS change on some facet when the two sides are swapped.
    pub fn depends_on_sides(&self, sides: [&Product; 2]) -> bool {
        let swapped = |side: usize, space: usize, entry: Entry| Entry {
            far: !entry.far && sides[side].factors[space].facets.is_none(),
            ..entry
        };
        // For each product of entries: its summands, and those that turn into it.
        let mut products: BTreeMap<_, [Vec<&Summand>; 2]> = BTreeMap::new();
        for summand in self.summands.iter().filter(|summand| summand.measure == Measure::InnerFacets) {
            let Summand { spaces, test, trial, .. } = *summand;
            products.entry((spaces, test, trial)).or_default()[0].push(summand);
            let image = (spaces, swapped(0, spaces[0], test), swapped(1, spaces[1], trial));
            products.entry(image).or_default()[1].push(summand);
        }
        let mesh = &sides[0].factors[0].space.mesh;
        let differs_on = |facet: usize| {
            let near = on_facet(mesh, facet).0;
            let far = Geometry { normal: near.normal.map(|x| -x), h: [near.h[1], near.h[0]], ..near };
            products.values().any(|[own, images]| {
                let sum = |summands: &[&Summand], at: &Geometry| -> f64 {
                    summands.iter().map(|summand| summand.coefficient.value(at)).sum()
                };
                let difference = (sum(own, &near) - sum(images, &far)).abs();
                let magnitudes = own.iter().chain(images).map(|summand| summand.coefficient.magnitude(&near));
                difference > 0.0 && difference > DIFFERENT * magnitudes.sum::<f64>()
            })
        };
        let inner = (0..mesh.facets().count()).into_par_iter();
        !products.is_empty() && inner.any(|facet| !mesh.facets().is_unshared(facet) && differs_on(facet))
    }

    /// The centre of a cell or facet that it integrates over, and within which a coefficient jumps.
    pub fn jump_inside(&self, mesh: &Mesh) -> Option<Point> {
        let within = |summands: &[Summand], geometry: Geometry, corners: &[Point]| {
            let switches = |x: Point| {
                let mut found = Vec::new();
                let at = Geometry { x: x.0, ..geometry };
                summands.iter().for_each(|summand| summand.coefficient.switches(&at, &mut found));
                found
            };
            let centre = Point(geometry.x);
            let at_centre = switches(centre);
            // Between each two corners, near the rim and half way in.
            let mut rim = corners
                .iter()
                .enumerate()
                .flat_map(|(k, &a)| corners[k..].iter().map(move |&b| 0.5 * (a + b)));
            let differs =
                |x: Point| [OFF_THE_RIM, 0.5].iter().any(|&by| switches(x + by * (centre - x)) != at_centre);
            (!at_centre.is_empty() && rim.any(differs)).then_some(centre)
        };
        let mut integrals = self.blocks.iter().flat_map(|block| &block.integrals);
        integrals.find_map(|(measure, summands)| {
            if !summands.iter().any(|summand| summand.coefficient.varies_in_space()) {
                return None;
            }
            if measure.is_on_facets() {
                let is_visited = |&facet: &usize| match measure {
                    Measure::CellBoundaries => true,
                    _ => mesh.facets().is_unshared(facet) != (*measure == Measure::InnerFacets),
                };
                return (0..mesh.facets().count()).filter(is_visited).find_map(|facet| {
                    let (geometry, corners) = on_facet(mesh, facet);
                    within(summands, geometry, &corners)
                });
            }
            (0..mesh.cell_count()).map(|cell| mesh.map(cell)).find_map(|map| {
                let (x, h) = (mean(map.corners().iter().copied()).0, [map.diameter(); 2]);
                within(summands, Geometry { x, h, ..Geometry::default() }, map.corners())
            })
        })
    }
}
