//! Where a mode is concentrated, if it is.

use crate::assembly::{Integrand, Operator, ShapeValues, Tabulation, Walker};
use crate::mesh::{Mesh, Point};
use crate::space::Function;
use std::collections::{BTreeMap, BTreeSet};

/// A mode is concentrated if this share of its squared norm…
const NORM_SHARE: f64 = 0.7;
/// …lies in at most this share of the domain.
const DOMAIN_SHARE: f64 = 0.1;
/// A kind of place is named if it holds this much of the concentrated part.
const MAJORITY: f64 = 0.6;
/// A corner's neighbourhood, in diameters of the cell in question.
const CORNER_REACH: f64 = 4.0;

/// A kind of vertex at which modes tend to gather.
#[derive(Debug, Clone, Copy)]
pub enum Landmark {
    Corner,
    NearlySingular,
    Singular,
}

/// Each place is given by its coordinates.
pub enum Concentration {
    At(Landmark, Vec<Vec<f64>>),
    Near(Vec<f64>),
    AlongBoundary,
    Scattered { cells: usize, of: usize, peak: Vec<f64> },
}

/// The places of a mesh at which modes tend to gather.
pub struct Landmarks {
    corners: Vec<usize>,
    singular: Vec<usize>,
    nearly_singular: Vec<usize>,
    on_boundary: Vec<bool>,
}

impl Landmarks {
    pub fn of(mesh: &Mesh) -> Self {
        let (mut quality, mut on_boundary) = (mesh.quality(), vec![false; mesh.points().len()]);
        mesh.boundary()
            .flat_map(|(_, side)| mesh.facet_vertices(side))
            .for_each(|vertex| on_boundary[vertex as usize] = true);
        quality.singular.sort_unstable();
        quality.nearly_singular.sort_unstable();
        let corners = mesh.corners().into_iter().take(200).collect();
        Self { corners, singular: quality.singular, nearly_singular: quality.nearly_singular, on_boundary }
    }

    /// `None` for a mode that is spread out. Its norm is that of `operator` applied to it.
    pub fn concentration(&self, mode: &Function, operator: Operator) -> Option<Concentration> {
        let mesh = &mode.space.mesh;
        let cells = heavy_cells(mode, operator)?;
        let vertices = |cell: usize| mesh.cell(cell).iter().map(|&vertex| vertex as usize);
        let touching =
            |among: &[usize], cell: usize| vertices(cell).find(|vertex| among.binary_search(vertex).is_ok());
        let width = mesh_width(mesh, &self.corners);
        let held: BTreeSet<usize> = cells.iter().flat_map(|&(cell, _)| vertices(cell)).collect();
        let reached: Vec<usize> =
            self.corners.iter().copied().filter(|corner| held.contains(corner)).collect();
        let near_corner = |cell: usize| {
            let map = mesh.map(cell);
            let distance = |&corner: &usize| (mesh.points()[corner] - map.point(map.shape.centre())).norm();
            let nearest = reached.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            let reach = (CORNER_REACH * map.diameter()).min(0.25 * width).max(map.diameter());
            (distance(&nearest) <= reach).then_some(nearest)
        };
        type Locator<'a> = &'a dyn Fn(usize) -> Option<usize>;
        let kinds: [(Landmark, Locator); 3] = [
            (Landmark::Corner, &near_corner),
            (Landmark::NearlySingular, &|cell| touching(&self.nearly_singular, cell)),
            (Landmark::Singular, &|cell| touching(&self.singular, cell)),
        ];
        let place = |point: Point| {
            let rounded =
                point.map(|x| if x.abs() < 1e-9 * mesh.map(cells[0].0).diameter() { 0.0 } else { x });
            rounded[..mesh.dimension()].to_vec()
        };
        // Among the kinds of place that hold the mode, the one that needs the fewest names, then the nearest.
        let named = kinds.iter().filter_map(|(kind, landmark)| {
            let mut shares: BTreeMap<usize, f64> = BTreeMap::new();
            cells.iter().for_each(|&(cell, share)| {
                landmark(cell).into_iter().for_each(|at| *shares.entry(at).or_default() += share)
            });
            let total: f64 = shares.values().sum();
            let largest = shares.values().copied().fold(0.0, f64::max);
            let places: Vec<Vec<f64>> = shares
                .iter()
                .filter(|entry| *entry.1 >= 0.2 * largest)
                .map(|(&at, _)| place(mesh.points()[at]))
                .collect();
            let is_on_it = |entry: &&(usize, f64)| {
                landmark(entry.0).is_some_and(|at| vertices(entry.0).any(|vertex| vertex == at))
            };
            let on_it: f64 = cells.iter().filter(is_on_it).map(|entry| entry.1).sum();
            (total >= MAJORITY).then_some((places.len(), -on_it, Concentration::At(*kind, places)))
        });
        if let Some((.., found)) = named.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) {
            return Some(found);
        }
        let share_of = |holds: &dyn Fn(usize) -> bool| {
            cells.iter().filter(|entry| holds(entry.0)).map(|entry| entry.1).sum::<f64>()
        };
        let centre = |cell: usize| mesh.map(cell).point(mesh.shape(cell).centre());
        let (peak, radius) = (
            centre(cells[0].0),
            mesh.map(cells[0].0).diameter() * (cells.len() as f64).powf(1.0 / mesh.dimension() as f64),
        );
        Some(if share_of(&|cell| (centre(cell) - peak).norm() <= radius) >= 0.9 {
            Concentration::Near(place(peak))
        } else if share_of(&|cell| vertices(cell).any(|vertex| self.on_boundary[vertex])) >= MAJORITY {
            Concentration::AlongBoundary
        } else {
            Concentration::Scattered { cells: cells.len(), of: mesh.cell_count(), peak: place(peak) }
        })
    }
}

/// The distance from the first corner to the farthest.
fn mesh_width(mesh: &Mesh, corners: &[usize]) -> f64 {
    corners
        .iter()
        .map(|&corner| (mesh.points()[corner] - mesh.points()[corners[0]]).norm())
        .fold(0.0, f64::max)
}

/// The cells in which the mode is densest, with shares that add up to one, if they cover little of the domain.
fn heavy_cells(mode: &Function, operator: Operator) -> Option<Vec<(usize, f64)>> {
    let q = &*mode.space;
    let tabulation =
        Tabulation::integrating(&[q], Integrand::Polynomial, |degrees| degrees[0].plus(degrees[0]));
    let (mut cell_values, mut values) = (tabulation.cell_values(), ShapeValues::default());
    let weigh = |cell: usize| {
        cell_values.visit(cell);
        let field = cell_values.function(mode, operator, &mut values);
        let squares = field.chunks(values.width()).map(|at| at.iter().map(|x| x * x).sum::<f64>());
        (
            cell,
            squares.zip(cell_values.weights()).map(|(square, weight)| square * weight).sum(),
            cell_values.map.measure(),
        )
    };
    let mut cells: Vec<(usize, f64, f64)> = (0..q.mesh.cell_count()).map(weigh).collect();
    cells.sort_by(|a, b| (b.1 / b.2).total_cmp(&(a.1 / a.2)));
    let (total, measure) = cells.iter().fold((0.0, 0.0), |sums, cell| (sums.0 + cell.1, sums.1 + cell.2));
    let (mut count, mut held, mut covered) = (0, 0.0, 0.0);
    while count < cells.len() && held < NORM_SHARE * total {
        (held, covered, count) = (held + cells[count].1, covered + cells[count].2, count + 1);
    }
    (count > 0 && covered <= DOMAIN_SHARE * measure)
        .then(|| cells[..count].iter().map(|cell| (cell.0, cell.1 / held)).collect())
}
