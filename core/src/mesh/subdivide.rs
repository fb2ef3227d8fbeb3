//! Cuts every cell of a mesh by a pattern, and carries the boundary parts over to the pieces.

use super::geometry::mean;
use super::topology::{NONE, Side};
use super::{BoundaryPart, MAX_CELLS, Mesh, Point, Shape};
use crate::error::{Result, refuse};

/// A vertex, edge or face of a cell, or the cell itself, as one bit for each of its corners.
/// In a pattern it stands for the one vertex that lies inside it.
pub(super) type Corners = u8;

/// The pieces of a cell: their shape, and the vertices of each.
pub(super) type Pattern = (Shape, &'static [&'static [Corners]]);

/// A quadrilateral as four, each turned like the whole.
pub(super) const QUARTERS: Pattern =
    (Shape::Quadrilateral, &[&[1, 3, 15, 9], &[3, 2, 6, 15], &[15, 6, 4, 12], &[9, 15, 12, 8]]);

/// A triangle as three quadrilaterals.
pub(super) const THIRDS: Pattern = (Shape::Quadrilateral, &[&[1, 3, 7, 5], &[2, 6, 7, 3], &[4, 5, 7, 6]]);

fn bits(corners: &[usize]) -> Corners {
    corners.iter().fold(0, |bits, corner| bits | 1 << corner)
}

/// For each set of corners that is an entity of the shape: its dimension and its place among those.
fn entity_table(shape: Shape) -> [(usize, usize); 256] {
    let mut table = [(0, 0); 256];
    for dimension in 0..=shape.dimension() {
        for (local, corners) in shape.entities(dimension).iter().enumerate() {
            table[usize::from(bits(corners))] = (dimension, local);
        }
    }
    table
}

impl Mesh {
    /// The mean of some corners of a cell.
    pub(super) fn middle(&self, cell: usize, corners: Corners) -> Point {
        let chosen = self.cell(cell).iter().enumerate().filter(|(corner, _)| corners >> corner & 1 == 1);
        mean(chosen.map(|(_, &vertex)| self.points()[vertex as usize]))
    }

    /// The mesh of all pieces. Old vertices keep their numbers; `position` is asked once for each new one.
    pub(super) fn subdivided(
        &self,
        pattern: impl Fn(usize) -> Pattern,
        position: impl Fn(usize, Corners) -> Point,
    ) -> Result<Mesh> {
        let patterns: Vec<Pattern> = (0..self.cell_count()).map(pattern).collect();
        let count: usize = patterns.iter().map(|(_, pieces)| pieces.len()).sum();
        if count > MAX_CELLS {
            refuse!("subdividing gives {count} cells, and the limit is {MAX_CELLS}: use a coarser mesh");
        }
        let tables = Shape::ALL.map(entity_table);
        let mut points = self.points().to_vec();
        // The new vertex in each edge, face and cell, by dimension.
        let mut inside: [Vec<u32>; 4] = <_>::default();
        let (mut vertices, mut starts) = (Vec::new(), Vec::with_capacity(patterns.len()));
        let mut first_piece = 0;
        for (cell, (_, pieces)) in patterns.iter().enumerate() {
            starts.push((first_piece, vertices.len()));
            first_piece += pieces.len();
            for &corners in pieces.iter().copied().flatten() {
                let (dimension, local) = tables[self.shape(cell) as usize][usize::from(corners)];
                if dimension == 0 {
                    vertices.push(self.cell(cell)[local]);
                    continue;
                }
                let is_cell = dimension == self.dimension();
                let entity = if is_cell { cell } else { self.entities(dimension).of(cell, local) };
                let known = &mut inside[dimension];
                known.resize(known.len().max(entity + 1), NONE);
                if known[entity] == NONE {
                    known[entity] = points.len() as u32;
                    points.push(position(cell, corners));
                }
                vertices.push(known[entity]);
            }
        }
        let pieces_of = |cell: usize| {
            let (shape, pieces) = patterns[cell];
            vertices[starts[cell].1..]
                .chunks(pieces[0].len())
                .take(pieces.len())
                .map(move |piece| (shape, piece))
        };
        let mut mesh = Mesh::from_valid_cells(points, (0..self.cell_count()).flat_map(pieces_of));
        let inherited = |cell: usize| patterns[cell].1.iter().filter_map(move |_| self.cell_number(cell));
        mesh.set_cell_numbers((0..self.cell_count()).flat_map(inherited).collect());
        if self.is_curved() {
            let parents = (0..self.cell_count()).flat_map(|cell| patterns[cell].1.iter().map(move |_| cell));
            let places = (0..self.cell_count()).flat_map(|cell| pieces_of(cell).zip(patterns[cell].1));
            let places: Vec<_> = places.map(|((_, piece), &places)| (piece, places)).collect();
            mesh.follow(self, &parents.collect::<Vec<_>>(), &places);
            mesh.check_untangled("Mesh finer there before --refine or --split")?;
        }

        for part in self.parts() {
            let mut facets = Vec::new();
            for Side { cell, local } in part.facets.iter().map(|&facet| self.facets().sides(facet).0) {
                let outside = !bits(self.shape(cell).facets()[local]);
                for (k, ((_, piece), places)) in pieces_of(cell).zip(patterns[cell].1).enumerate() {
                    let on_facet =
                        |vertex| piece.iter().zip(*places).any(|(&v, at)| v == vertex && at & outside == 0);
                    facets.extend(mesh.facet_within(starts[cell].0 + k, on_facet));
                }
            }
            facets.sort_unstable();
            mesh.add_part(BoundaryPart { name: part.name.clone(), number: part.number, facets });
        }
        Ok(mesh)
    }

    /// The facet of a cell whose vertices all pass a test.
    fn facet_within(&self, cell: usize, test: impl Fn(u32) -> bool) -> Option<usize> {
        (0..self.shape(cell).facets().len())
            .find(|&local| self.facet_vertices(Side { cell, local }).all(&test))
            .map(|local| self.facets().of(cell, local))
    }
}
