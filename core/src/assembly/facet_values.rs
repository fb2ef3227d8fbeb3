//! The values of spaces' functions on each facet in turn, from one side or both.
//!
//! The rule lives in the facet's own frame, which both cells agree on. So each cell needs a table only for each of its
//! facets and each way of seeing it, and the two sides meet at the same points without a search.

use super::cell_values::{CellValues, Tabulation};
use super::walk::Walker;
use crate::element::orientation::{VIEWS, point_in_frame, view};
use crate::element::{Degree, Entity, Rule};
use crate::mesh::geometry::{CellMap, facet_corners, outer_normal};
use crate::mesh::topology::Side;
use crate::mesh::{Point, Shape};
use crate::space::Space;

/// What the rule on a curved facet adds for the square root in its surface element.
const SPARE_DEGREE: usize = 6;

/// Spaces at the points of a rule on each facet of the reference cells, and the facets to visit.
pub struct FacetTabulation<'a> {
    /// For each of a cell's facets, and each view of it.
    tabulations: Vec<Tabulation<'a>>,
    facets: Vec<u32>,
}

impl<'a> FacetTabulation<'a> {
    /// The rule is exact to `degree`.
    pub fn new(spaces: &[&'a Space], degree: usize, wanted: impl Fn(usize) -> bool) -> Self {
        let mesh = &spaces[0].mesh;
        // On curved cells the cofactors of J raise the degree, and the length of the normal is no polynomial.
        let further = match mesh.geometry_degree() {
            1 => 0,
            own => (mesh.dimension() - 1) * own + SPARE_DEGREE,
        };
        Self::at(spaces, &facet_rule(spaces, degree + further), wanted)
    }

    /// The rule's points are in a facet's own coordinates.
    pub fn at(spaces: &[&'a Space], rule: &Rule, wanted: impl Fn(usize) -> bool) -> Self {
        let mesh = &spaces[0].mesh;
        let most = mesh.shapes().iter().map(|shape| shape.facets().len()).max().unwrap_or(0);
        let tabulation = |index: usize| {
            let (local, view, own) = (index / VIEWS, index % VIEWS, rule.clone());
            let in_cell = move |shape: Shape| {
                own.nodes()
                    .map(|(x, weight)| (point_in_frame(shape, Entity::facet(shape, local), view, x), weight))
                    .collect()
            };
            Tabulation::at(spaces, in_cell).on_facet(local, rule.points.clone())
        };
        let facets = (0..mesh.facets().count() as u32).filter(|&facet| wanted(facet as usize)).collect();
        Self { tabulations: (0..most * VIEWS).map(tabulation).collect(), facets }
    }

    pub fn facet_values(&self) -> FacetValues<'_> {
        let near = self.tabulations[0].cell_values();
        FacetValues { all: self, facet: 0, local: 0, is_inner: false, far: near.clone(), near }
    }
}

#[derive(Clone)]
pub struct FacetValues<'a> {
    all: &'a FacetTabulation<'a>,
    pub facet: usize,
    /// The facet's place in its first cell.
    local: usize,
    is_inner: bool,
    near: CellValues<'a>,
    far: CellValues<'a>,
}

impl Walker for FacetValues<'_> {
    fn sites(&self) -> Vec<u32> {
        self.all.facets.clone()
    }

    fn cells(&self, facet: usize) -> (usize, Option<usize>) {
        let (first, second) = self.near.mesh.facets().sides(facet);
        (first.cell, second.map(|side| side.cell))
    }

    fn visit(&mut self, facet: usize) {
        let (mesh, all) = (self.near.mesh, self.all);
        let tabulation = |Side { cell, local }: Side| {
            let shape = mesh.shape(cell);
            &all.tabulations[local * VIEWS + view(shape, Entity::facet(shape, local), mesh.cell(cell))]
        };
        let (first, second) = mesh.facets().sides(facet);
        (self.facet, self.local, self.is_inner) = (facet, first.local, second.is_some());
        self.near.visit_in(tabulation(first), first.cell);
        if let Some(second) = second {
            self.far.visit_in(tabulation(second), second.cell);
        }
    }
}

impl<'a> FacetValues<'a> {
    /// The facet's first cell, at the facet's points. The weights of its rule add up to one.
    pub fn near(&self) -> &CellValues<'a> {
        &self.near
    }

    /// The second cell of an inner facet, at the same points.
    pub fn far(&self) -> Option<&CellValues<'a>> {
        self.is_inner.then_some(&self.far)
    }

    /// At each point, the normal out of the first cell times the weight of the point.
    pub fn weighted_normals(&self) -> impl Iterator<Item = Point> + '_ {
        let cell = self.near();
        let normal = outer_normal(cell.map.shape, self.local);
        cell.weights().iter().enumerate().map(move |(p, &weight)| weight * cell.jacobian(p).gradient(normal))
    }

    /// The largest distance between the facet's corners. A point takes the mean length of its cells.
    pub fn diameter(&self) -> f64 {
        let map = &self.near.map;
        match map.shape.facets()[self.local] {
            [_] => map.diameter().midpoint(self.far().unwrap_or(&self.near).map.diameter()),
            corners => corners
                .iter()
                .flat_map(|&a| corners.iter().map(move |&b| map.side(a, b).norm()))
                .fold(0.0, f64::max),
        }
    }
}

/// In the facet's own coordinates, with weights that add up to one. On an edge it follows the pieces of the functions.
fn facet_rule(spaces: &[&Space], degree: usize) -> Rule {
    let cell = spaces[0].mesh.shapes()[0];
    let shape = match Entity::facet(cell, 0).shape(cell) {
        None => return Rule::at([Point::ZERO]),
        Some(Shape::Interval) => Shape::Interval,
        Some(face) => return Rule::mean(face, degree),
    };
    let mut breaks = vec![0.0, 1.0];
    for element in spaces.iter().flat_map(|space| &space.elements) {
        for corners in (0..element.shape.facets().len()).map(|facet| facet_corners(element.shape, facet)) {
            let edge = corners[1] - corners[0];
            let on_edge = element
                .supports()
                .flatten()
                .map(|&x| x - corners[0])
                .filter(|&x| x.cross(edge).norm() < 1e-9);
            breaks.extend(on_edge.map(|x| x.dot(edge) / edge.dot(edge)).flat_map(|t| [t, 1.0 - t]));
        }
    }
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|a, b| *a - *b < 1e-9);
    composite(&breaks, degree).map(|(t, weight)| (t * shape.corners()[1], weight)).collect()
}

/// A Gauss rule between each two of the ascending `breaks`.
pub fn composite(breaks: &[f64], degree: usize) -> impl Iterator<Item = (f64, f64)> + '_ {
    let line = Rule::gauss(Shape::Interval, Degree::both(degree));
    breaks.windows(2).flat_map(move |ends| {
        let length = ends[1] - ends[0];
        line.nodes().map(|(t, weight)| (ends[0] + length * t[0], length * weight)).collect::<Vec<_>>()
    })
}

/// Where a point lies on the reference cell, if it lies in the cell or on its rim.
pub fn reference_point(map: &CellMap, x: Point) -> Option<Point> {
    let (shape, reach) = (map.shape, map.diameter());
    let bulge = if map.degree() > 1 { 2.0 } else { 1.001 };
    if (x - map.corners()[0]).norm() > bulge * reach {
        return None;
    }
    let found = map.locate(x);
    let behind = |facet| outer_normal(shape, facet).dot(found - facet_corners(shape, facet)[0]) < 1e-9;
    ((0..shape.facets().len()).all(behind) && (map.point(found) - x).norm() < 1e-6 * reach).then_some(found)
}
