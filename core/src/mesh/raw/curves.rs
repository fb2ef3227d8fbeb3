//! Bends a valid straight mesh by the further nodes of a file's higher-order cells.

use super::nodes::NodeIndex;
use crate::Result;
use crate::error::refuse;
use crate::mesh::curved::{Bend, Layout, MAX_GEOMETRY_DEGREE, Reading, is_negligible, nodes};
use crate::mesh::geometry::{CellMap, combine};
use crate::mesh::validate::{Labels, MAX_LENGTH};
use crate::mesh::{Mesh, Point, Shape};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::OnceLock;

/// Curved sides that part by less than this fraction of a cell's diameter are one.
const TOUCHING: f64 = 1e-3;
/// How far rounding may put a node off the plane of the mesh, in the same measure.
const OFF_PLANE: f64 = 1e-2;
const STRAIGHTEN: &str = "Or drop --curved, which reads the cells by their corners.";

/// A shape, the format's own number for the type, and the number of nodes.
pub(super) type CellType = (Shape, i64, usize);

/// The higher-order cells of a file.
#[derive(Debug, Default)]
pub(super) struct Curves {
    /// Where writers disagree there are several, and each cell takes the one that bends it least.
    pub layouts: BTreeMap<CellType, Vec<Layout>>,
    /// By their places among the file's cells: the type, and the tags of all nodes.
    pub cells: BTreeMap<usize, (CellType, Vec<i64>)>,
}

/// How the file's cells and nodes have become the mesh's.
pub(super) struct Source<'a> {
    pub labels: Labels<'a>,
    /// For each cell of the mesh, its place in the file and its vertices in the file's order.
    pub cells: Vec<(usize, &'a [u32])>,
    pub index: &'a NodeIndex,
    pub points: &'a [Point],
}

impl Curves {
    /// The curved mesh.
    pub fn bend(&self, source: &Source) -> Result<Mesh> {
        let mesh = source.labels.mesh;
        let degree = self.degree(source)?;
        let prepare = |(key, layouts): (&CellType, &Vec<Layout>)| {
            (*key, layouts.iter().map(|layout| Reading::new(key.0, layout)).collect())
        };
        let readings: BTreeMap<CellType, Vec<Reading>> = self.layouts.iter().map(prepare).collect();
        let cells = || (0..mesh.cell_count()).into_par_iter();
        let own: Vec<_> = cells().map(|cell| self.own_bend(source, &readings, cell)).collect();
        let own: Vec<Option<Bend>> = own.into_iter().collect::<Result<_>>()?;
        let displacement = |cell: usize, from: usize, node: Point| {
            let Some(bend) = &own[cell] else { return Point::ZERO };
            let (shape, corners) = (mesh.shape(from), mesh.shape(cell).corners());
            let term = |(vertex, &corner): (&u32, &Point)| {
                let place = mesh.cell(from).iter().position(|other| other == vertex)?;
                Some(shape.corner_weight(place, node) * corner)
            };
            bend.at(source.cells[cell].1.iter().zip(corners).filter_map(term).sum())
        };
        // The first cell of an edge or face speaks for all, so that rounding and --merge leave no gaps.
        let gaps: Vec<OnceLock<usize>> = (0..mesh.cell_count()).map(|_| OnceLock::new()).collect();
        (1..mesh.dimension()).for_each(|dimension| _ = mesh.entities(dimension));
        let bends = mesh.interpolated_bends(degree, |cell, nodes| {
            let reach = TOUCHING * mesh.map(cell).diameter();
            let agreed = |&node: &Point| {
                let owner = match nodes::entity_at(mesh.shape(cell), node) {
                    (0, _) => return Point::ZERO,
                    (dimension, _) if dimension == mesh.dimension() => return displacement(cell, cell, node),
                    (dimension, local) => {
                        let entities = mesh.entities(dimension);
                        entities.sides(entities.of(cell, local)).0.cell
                    }
                };
                let shift = displacement(owner, cell, node);
                if owner != cell && (shift - displacement(cell, cell, node)).norm() > reach {
                    gaps[cell].get_or_init(|| owner);
                }
                shift
            };
            Some(nodes.iter().map(agreed).collect())
        });
        if let Some((cell, &other)) = gaps.iter().enumerate().find_map(|(cell, gap)| Some((cell, gap.get()?)))
        {
            refuse!(
                "{} and {} share corners, but not the curved side between them. Give them the same nodes there. {STRAIGHTEN}",
                source.labels.cell(other),
                source.labels.cell(cell)
            );
        }
        let mut curved = mesh.clone();
        curved.set_bends(bends);
        if let Some(cell) = curved.tangled_cell() {
            refuse!(
                "{} is tangled: det J of its curved map changes sign or nearly vanishes. Mesh finer there, or \
                 untangle the mesh (in Gmsh, with -optimize_ho). {STRAIGHTEN}",
                source.labels.cell(cell)
            );
        }
        Ok(curved)
    }

    /// The highest in the file, if all can be kept.
    fn degree(&self, source: &Source) -> Result<usize> {
        let mut degree = 1;
        for (cell, (place, _)) in source.cells.iter().enumerate() {
            let Some((key, tags)) = self.cells.get(place) else { continue };
            let Some(layout) = self.layouts.get(key).and_then(|layouts| layouts.first()) else {
                refuse!(
                    "--curved cannot keep {}: the places of its {} nodes are not known for this type and format. Save \
                     complete Lagrange cells of orders up to {MAX_GEOMETRY_DEGREE}, in Gmsh's format or as VTU. {STRAIGHTEN}",
                    source.labels.cell(cell),
                    tags.len()
                );
            };
            degree = degree.max(layout.degree);
        }
        Ok(degree)
    }

    /// The displacement as the cell's own nodes give it, with the corners in the file's order.
    fn own_bend(
        &self,
        source: &Source,
        readings: &BTreeMap<CellType, Vec<Reading>>,
        cell: usize,
    ) -> Result<Option<Bend>> {
        let (mesh, (place, vertices)) = (source.labels.mesh, source.cells[cell]);
        let Some((key, tags)) = self.cells.get(&place) else { return Ok(None) };
        let straight = CellMap::new(key.0, vertices.iter().map(|&vertex| mesh.points()[vertex as usize]));
        let points = tags.iter().map(|&tag| source.point(cell, tag)).collect::<Result<Vec<_>>>()?;
        let displacements = |layout: &Layout| -> Vec<Point> {
            let shift = |(&point, &node)| point - straight.corners()[0] - straight.offset(node);
            let mut shifts: Vec<Point> = points.iter().zip(&layout.nodes).map(shift).collect();
            shifts[..vertices.len()].fill(Point::ZERO);
            shifts
        };
        let size = |shifts: &[Point]| shifts.iter().map(|shift| shift.dot(*shift)).sum::<f64>();
        let candidates = self.layouts[key].iter().map(displacements).zip(&readings[key]);
        let best = candidates.min_by(|a, b| size(&a.0).total_cmp(&size(&b.0)));
        Ok(best
            .filter(|(shifts, _)| !is_negligible(&straight, shifts))
            .map(|(shifts, reading)| reading.bend(&shifts)))
    }
}

impl Source<'_> {
    /// A node of a cell, in the mesh's coordinates.
    fn point(&self, cell: usize, tag: i64) -> Result<Point> {
        let Labels { mesh, frame, .. } = &self.labels;
        let Some(place) = self.index.find(tag) else {
            refuse!("{} uses node {tag}, which is missing from the list of nodes", self.labels.cell(cell));
        };
        let point = self.points[place as usize];
        if let Some(x) = point.iter().find(|x| x.is_nan() || x.abs() > MAX_LENGTH) {
            refuse!("node {tag} has the coordinate {x:e}; it must be a number within ±{MAX_LENGTH:e}");
        }
        let offset = point - frame.origin;
        let flat = Point::from_fn(|k| if k < mesh.dimension() { frame.axes[k].dot(offset) } else { 0.0 });
        let distance = (offset - combine(&frame.axes, flat)).norm();
        if distance > 0.0 && distance > OFF_PLANE * mesh.map(cell).diameter() {
            refuse!(
                "node {tag} of {} lies {distance:.2e} off the plane or line of the corners, so the cells form a \
                 curved surface or a curve. Move it back. {STRAIGHTEN}",
                self.labels.cell(cell)
            );
        }
        Ok(flat)
    }
}
