//! A mesh that another program holds as arrays. It is read like the VTU file that they would make.

use super::cell_data::{CellData, Role};
use super::grid::{Cells, DEGREES, name_part};
use crate::Result;
use crate::error::refuse;
use crate::io::skfem::Boundaries;
use crate::mesh::{Mesh, Point, RawMesh, RawPart};

/// Points and cells are counted from zero.
#[derive(Debug, Default)]
pub struct MeshArrays {
    /// Three coordinates for each point.
    pub points: Vec<f64>,
    /// VTK's type number, the points of each cell, and their numbers cell by cell.
    pub blocks: Vec<(u8, usize, Vec<i64>)>,
    /// Named whole numbers for the cells of all blocks. One array may mark the parts of the boundary, and VTK's
    /// `HigherOrderDegrees` has three for each cell.
    pub cell_data: Vec<(String, Vec<i64>)>,
    /// The name, number and dimension of marked parts.
    pub names: Vec<(String, i64, i64)>,
    /// Parts of the boundary: a name, the corners of each facet, and their numbers facet by facet.
    pub facet_sets: Vec<(String, usize, Vec<i64>)>,
    /// Parts of the boundary by their points.
    pub point_sets: Vec<(String, Vec<i64>)>,
    /// Warnings of what the arrays leave out.
    pub notes: Vec<String>,
}

impl MeshArrays {
    pub(crate) fn build(self, curved: bool, merge: bool) -> Result<Mesh> {
        let mut raw = RawMesh::new(curved);
        self.notes.iter().for_each(|note| raw.note(note));
        for (point, tag) in self.points.chunks_exact(3).zip(0..) {
            raw.add_node(tag, Point::from_fn(|k| point[k]));
        }
        let known = 0..(self.points.len() / 3) as i64;
        for (name, number, dimension) in &self.names {
            name_part(&mut raw, name, &[*number as f64, *dimension as f64]);
        }
        let (cells, cell_data) = (self.cells(), self.cell_data());
        cells.add_to(&mut raw, 0, cell_data.markers(), |point| known.contains(&point).then_some(point))?;
        cell_data.check(&cells, true, &mut raw)?;
        let mut boundaries = Boundaries::default();
        cell_data.add_boundaries(&cells, 0, &mut boundaries)?;
        boundaries.add_to(&mut raw);
        for (name, corners, points) in self.facet_sets {
            if !(1..=4).contains(&corners) {
                refuse!("the facets of `{name}` have {corners} corners. Give a row of one to four for each");
            }
            let mut part = RawPart::named(name.clone());
            points.chunks_exact(corners).for_each(|facet| part.add_facet(facet));
            // A cell has one marker only, so a set completes the marked part of its name.
            let dimension = raw.dimension().saturating_sub(1);
            match self.names.iter().find(|known| known.0 == name && known.2 == dimension as i64) {
                Some(&(_, number, _)) => raw.part(dimension, number).add_facets_of(&part),
                None => raw.add_part(part),
            }
        }
        for (name, points) in self.point_sets {
            let mut part = RawPart::named(name);
            part.nodes = points;
            raw.add_part(part);
        }
        raw.build(merge).map(|(mesh, notes)| mesh.with_notes(notes))
    }

    fn cells(&self) -> Cells {
        let mut cells = Cells::default();
        for (number, size, points) in &self.blocks {
            for cell in points.chunks((*size).max(1)) {
                cells.connectivity.extend(cell.iter().map(|&point| point as f64));
                cells.ends.push(cells.connectivity.len() as f64);
                cells.types.push(f64::from(*number));
            }
        }
        if let Some((_, degrees)) = self.cell_data.iter().find(|(name, _)| name == DEGREES) {
            cells.degrees = degrees.iter().map(|&degree| degree as f64).collect();
        }
        cells
    }

    fn cell_data(&self) -> CellData {
        let mut cell_data = CellData::default();
        for (name, values) in &self.cell_data {
            if let Some(role) = Role::of(name, true).filter(|_| name != DEGREES) {
                cell_data.keep(name, role, values.iter().map(|&value| value as f64).collect());
            }
        }
        cell_data
    }
}
