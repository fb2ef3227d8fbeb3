//! Cleans up cells whose nodes are known: unused nodes, repeated cells, coincident vertices.

use super::curves::{Curves, Source};
use super::flatten::flatten;
use super::nodes::NodeIndex;
use super::pieces;
use crate::Result;
use crate::error::refuse;
use crate::linalg::Groups;
use crate::mesh::topology::NONE;
use crate::mesh::validate::{Findings, Frame, Labels, MAX_LENGTH, Rounding, Survey, check_valence};
use crate::mesh::{Mesh, Point, Shape};
use rayon::prelude::*;
use std::cell::LazyCell;

pub(super) struct Cell {
    shape: Shape,
    tag: i64,
    /// Among the cells of the file.
    place: u32,
    corners: [u32; 8],
}

impl Cell {
    pub fn new(shape: Shape, tag: i64, place: usize) -> Self {
        Self { shape, tag, place: place as u32, corners: [NONE; 8] }
    }

    fn corners(&self) -> &[u32] {
        &self.corners[..self.shape.corners().len()]
    }

    pub fn corners_mut(&mut self) -> &mut [u32] {
        &mut self.corners[..self.shape.corners().len()]
    }

    fn vertex_set(&self) -> [u32; 8] {
        let mut set = self.corners;
        set.sort_unstable();
        set
    }

    /// A hash that ignores the order of the corners.
    fn fingerprint(&self) -> u64 {
        let scatter = |&vertex: &u32| fastrand::Rng::with_seed(vertex.into()).u64(..);
        self.corners().iter().map(scatter).fold(0, u64::wrapping_add)
    }
}

/// What bends the cells. `points` are all nodes of the file.
pub(super) struct Geometry<'a> {
    pub curves: &'a Curves,
    pub index: &'a NodeIndex,
    pub points: &'a [Point],
}

pub(super) struct Draft {
    points: Vec<Point>,
    node_tags: Vec<i64>,
    cells: Vec<Cell>,
    /// The vertex that each node of the file has become.
    vertices: Vec<u32>,
    frame: Frame,
    rounding: Rounding,
}

impl Draft {
    pub fn new(points: Vec<Point>, node_tags: Vec<i64>, cells: Vec<Cell>) -> Result<Self> {
        let dimension = cells[0].shape.dimension();
        let mut used = vec![NONE; points.len()];
        cells.iter().flat_map(Cell::corners).for_each(|&node| used[node as usize] = 0);
        used.iter_mut().filter(|mark| **mark == 0).zip(0..).for_each(|(mark, vertex)| *mark = vertex);
        let vertices = (0..points.len() as u32).collect();
        let mut draft =
            Self { points, node_tags, cells, vertices, frame: Frame::FILE, rounding: Rounding::default() };
        draft.renumber(&used);
        for (point, tag) in draft.points.iter().zip(&draft.node_tags) {
            if let Some(x) = point.iter().find(|x| x.is_nan() || x.abs() > MAX_LENGTH) {
                refuse!("node {tag} has the coordinate {x:e}; it must be a number within ±{MAX_LENGTH:e}");
            }
        }
        draft.rounding = Rounding::of(&draft.points);
        draft.frame = flatten(&mut draft.points, &draft.node_tags, dimension, &mut draft.rounding)?;
        Ok(draft)
    }

    /// The vertex of the mesh that a node of the file has become, if a cell uses it.
    pub fn vertex(&self, node: u32) -> Option<u32> {
        Some(self.vertices[node as usize]).filter(|&vertex| vertex != NONE)
    }

    /// The valid mesh, bent if there are curves.
    pub fn finish(&mut self, merge: bool, geometry: &Geometry, notes: &mut Vec<String>) -> Result<Mesh> {
        self.drop_repeated_cells();
        let cells = self.cells.iter().map(|cell| (cell.shape, cell.corners()));
        let mut mesh = Mesh::from_valid_cells(self.points.clone(), cells);
        let cell_tags: Vec<i64> = self.cells.iter().map(|cell| cell.tag).collect();
        mesh.set_cell_numbers(cell_tags.clone());
        let labels =
            Labels { mesh: &mesh, cell_tags: &cell_tags, node_tags: &self.node_tags, frame: self.frame };
        check_valence(&labels)?;
        let Geometry { curves, index, points } = *geometry;
        let bent = LazyCell::new(|| {
            let cells = self.cells.iter().map(|cell| (cell.place as usize, cell.corners())).collect();
            (!curves.cells.is_empty()).then(|| curves.bend(&Source { labels, cells, index, points }))
        });
        let findings = Survey::new(labels, self.rounding).and_then(|survey| survey.findings(merge)).or_else(
            |fault| match &*bent {
                Some(Ok(curved)) => pieces::examine(curved, labels, self.rounding, merge).ok_or(fault),
                _ => Err(fault),
            },
        )?;
        let twins = match findings {
            Findings::Twins(twins) => twins,
            Findings::Valid(warnings) => {
                notes.extend(warnings);
                return bent.clone().unwrap_or_else(|| Ok(mesh.clone()));
            }
        };
        drop(bent);
        let mut groups = Groups::new(self.points.len());
        twins.iter().for_each(|&[a, b]| groups.join(a as usize, b as usize));
        let (merged, count) = groups.numbered();
        notes.push(format!("merged coincident vertices: {count} of {} remain", merged.len()));
        self.renumber(&merged);
        self.finish(false, geometry, notes)
    }

    /// Gives the vertices new numbers, which first appear in ascending order. [`NONE`] drops a vertex.
    fn renumber(&mut self, new: &[u32]) {
        let mut count = 0;
        for (old, &number) in new.iter().enumerate() {
            if number as usize == count {
                (self.points[count], self.node_tags[count]) = (self.points[old], self.node_tags[old]);
                count += 1;
            }
        }
        if count == new.len() {
            return;
        }
        self.points.truncate(count);
        self.node_tags.truncate(count);
        let corners = self.cells.iter_mut().flat_map(Cell::corners_mut);
        for vertex in corners.chain(&mut self.vertices).filter(|vertex| **vertex != NONE) {
            *vertex = new[*vertex as usize];
        }
    }

    /// Gmsh 2.2 lists a cell once for each physical group; partitions repeat their ghost cells.
    fn drop_repeated_cells(&mut self) {
        let mut order: Vec<(u64, usize)> = self
            .cells
            .par_iter()
            .map(Cell::fingerprint)
            .enumerate()
            .map(|(place, hash)| (hash, place))
            .collect();
        order.par_sort_unstable();
        let mut repeated = vec![false; self.cells.len()];
        for run in order.chunk_by(|a, b| a.0 == b.0) {
            for &(_, later) in &run[1..] {
                repeated[later] = self.cells[later].vertex_set() == self.cells[run[0].1].vertex_set();
            }
        }
        let mut repeated = repeated.into_iter();
        self.cells.retain(|_| repeated.next() == Some(false));
    }
}
