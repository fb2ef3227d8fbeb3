//! A function sampled on straight pieces of cells or facets, from which pictures and VTU files are made.

use crate::Result;
use crate::assembly::{FacetTabulation, Operator, ShapeValues, Walker};
use crate::element::{Entity, Rule};
use crate::mesh::{Mesh, Point, Shape};
use crate::space::Function;

/// Curved functions are drawn on pieces, up to about this many in all.
pub(super) const MOST_PIECES: usize = 30_000;

/// It has points of its own, so that jumps stay jumps.
pub(super) struct Piece {
    /// The cell or the facet on which it lies.
    pub site: usize,
    /// Its corners; or, until it is split, those of all its parts.
    pub points: Vec<Point>,
    /// The function's components at each point. A bare mesh has none.
    pub values: Vec<f64>,
}

impl Piece {
    fn width(&self) -> usize {
        self.values.len() / self.points.len()
    }

    /// The colour at each point: the value of a scalar, or the length of a vector.
    pub fn shades(&self) -> Vec<f64> {
        let length = |vector: &[f64]| vector.iter().fold(0.0, |length, &part| part.hypot(length));
        match self.width() {
            0 | 1 => self.values.clone(),
            width => self.values.chunks(width).map(length).collect(),
        }
    }

    fn part(&self, corners: impl Iterator<Item = usize> + Clone) -> Self {
        let at = |corner: usize| &self.values[corner * self.width()..][..self.width()];
        let points = corners.clone().map(|corner| self.points[corner]).collect();
        Self { site: self.site, points, values: corners.flat_map(at).copied().collect() }
    }

    /// Into the cells of the mesh at whose vertices it was sampled.
    pub fn split(self, parts: &Mesh) -> impl Iterator<Item = Self> {
        (0..parts.cell_count()).map(move |part| self.part(parts.cell(part).iter().map(|&k| k as usize)))
    }
}

/// How often an edge is halved to show the functions: `most` times up to the degree two, and once more for each doubling.
pub(super) fn halvings(functions: &[&Function], most: u32) -> u32 {
    let elements = functions.iter().flat_map(|function| &function.space.elements);
    let degree = elements.map(|element| element.degree().per_axis).max().unwrap_or(0);
    if functions.iter().all(|function| function.is_linear()) {
        0
    } else {
        most + degree.max(2).next_power_of_two().ilog2() - 1
    }
}

/// The halvings that make at most `most` pieces of `count` cells or facets of a dimension.
pub(super) fn affordable(most: usize, count: usize, dimension: usize) -> u32 {
    (most / count.max(1)).max(1).ilog2() / dimension.max(1) as u32
}

pub(super) fn refined_cell(shape: Shape, times: u32) -> Result<Mesh> {
    let corners = Vec::from_iter(0..shape.corners().len() as u32);
    let whole = Mesh::from_valid_cells(shape.corners().to_vec(), [(shape, corners)]);
    (0..times).try_fold(whole, |coarse, _| coarse.refined())
}

/// Each of a mesh's reference cells, refined.
pub(super) struct SubCells(Vec<Mesh>);

impl SubCells {
    pub fn new(mesh: &Mesh, times: u32) -> Result<Self> {
        mesh.shapes().iter().map(|&shape| refined_cell(shape, times)).collect::<Result<_>>().map(Self)
    }

    /// As fine as the functions need and their mesh can afford.
    pub fn showing(functions: &[&Function], most: u32) -> Result<Self> {
        let mesh = functions[0].mesh();
        let limit = affordable(MOST_PIECES, mesh.cell_count(), mesh.dimension());
        Self::new(mesh, halvings(functions, most).min(limit))
    }

    pub fn of(&self, shape: Shape) -> &Mesh {
        self.0.iter().find(|parts| parts.shapes() == [shape]).unwrap_or(&self.0[0])
    }

    /// A piece for each cell, not yet split.
    pub fn sample(&self, function: &Function) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let vertices = |shape| Rule::at(self.of(shape).points().iter().copied());
        function.sample(vertices, |site, points, values| {
            pieces.push(Piece { site, points: points.into(), values: values.into() });
        });
        pieces
    }
}

/// The facets' reference cell, refined. None where they are points.
pub(super) fn refined_facet(mesh: &Mesh, times: u32) -> Result<Option<Mesh>> {
    let cell = mesh.shapes()[0];
    Entity::facet(cell, 0).shape(cell).map(|shape| refined_cell(shape, times)).transpose()
}

/// The chosen facets, each halved so many `times`.
pub(super) fn on_facets(
    function: &Function,
    chosen: impl Fn(usize) -> bool,
    times: u32,
) -> Result<Vec<Piece>> {
    let parts = refined_facet(function.mesh(), times)?;
    let vertices = parts.as_ref().map_or(vec![Point::ZERO], |parts| parts.points().to_vec());
    let tabulation = FacetTabulation::at(&[&function.space], &Rule::at(vertices), chosen);
    let (mut facet, mut basis, mut pieces) = (tabulation.facet_values(), ShapeValues::default(), Vec::new());
    for site in facet.sites() {
        facet.visit(site as usize);
        let values = facet.near().function(function, Operator::Value, &mut basis);
        let whole = Piece { site: site as usize, points: facet.near().points().collect(), values };
        match &parts {
            Some(parts) => pieces.extend(whole.split(parts)),
            None => pieces.push(whole),
        }
    }
    Ok(pieces)
}

/// A convex polygon in a cell, given by reference points, with `steps` pieces along each side.
pub(super) fn on_polygon(
    mesh: &Mesh,
    function: Option<&Function>,
    cell: usize,
    polygon: &[Point],
    steps: usize,
) -> Vec<Piece> {
    let (map, corners) = (mesh.map(cell), if steps == 1 { polygon.to_vec() } else { fan(polygon, steps) });
    let whole = Piece {
        site: cell,
        points: corners.iter().map(|&corner| map.point(corner)).collect(),
        values: function.map_or(Vec::new(), |function| function.at(cell, &corners)),
    };
    if steps == 1 {
        return vec![whole];
    }
    (0..corners.len()).step_by(3).map(|first| whole.part(first..first + 3)).collect()
}

/// The corners, three by three, of the triangles from a polygon's first corner, each cut into `steps`².
fn fan(polygon: &[Point], steps: usize) -> Vec<Point> {
    let mut corners = Vec::new();
    for far in polygon[1..].windows(2) {
        let at = |[i, j]: [usize; 2]| {
            polygon[0] + (i as f64 * (far[0] - polygon[0]) + j as f64 * (far[1] - polygon[0])) / steps as f64
        };
        for (i, j) in (0..steps).flat_map(|i| (0..steps - i).map(move |j| (i, j))) {
            corners.extend([[i, j], [i + 1, j], [i, j + 1]].map(at));
            if i + j + 1 < steps {
                corners.extend([[i + 1, j], [i + 1, j + 1], [i, j + 1]].map(at));
            }
        }
    }
    corners
}

/// The edge between two corners of a cell, as a chain of segments.
pub(super) fn on_edge(mesh: &Mesh, cell: usize, ends: [usize; 2], steps: usize) -> Vec<[Point; 2]> {
    let map = mesh.map(cell);
    let [from, to] = ends.map(|corner| map.shape.corners()[corner]);
    let at = |step: usize| map.point(from + step as f64 / steps as f64 * (to - from));
    (0..steps).map(|step| [at(step), at(step + 1)]).collect()
}
