//! Unstructured quadrilaterals: pairs of Delaunay triangles are joined, every cell is cut at its centre and
//! the middles of its edges, and the result is smoothed.

use super::{Domain, delaunay};
use crate::error::Result;
use crate::mesh::geometry::mean;
use crate::mesh::subdivide::{QUARTERS, THIRDS};
use crate::mesh::{Mesh, Point, Shape};

/// Two triangles are joined only if no angle of their union has a smaller sine: 40° to 140°.
const LEAST_SINE: f64 = 0.64;
const SMOOTHING_SWEEPS: usize = 6;

pub(super) fn quadrilaterals(domain: Domain, n: usize, seed: u64) -> Result<Mesh> {
    let coarse = paired(&delaunay::triangles(domain, n.max(2) as f64 / 2.0, seed)?);
    let pattern = |cell| if coarse.shape(cell) == Shape::Triangle { THIRDS } else { QUARTERS };
    let mesh = coarse.subdivided(pattern, |cell, corners| coarse.middle(cell, corners))?;

    let (mut points, on_boundary) = (mesh.points().to_vec(), mesh.boundary_vertex_flags());
    for (point, _) in points.iter_mut().zip(&on_boundary).filter(|(_, flag)| **flag) {
        if let Some(radius) = domain.nearest_radius(*point) {
            *point = radius / point.norm() * *point;
        }
    }
    let mut cells: Vec<[u32; 4]> = (0..mesh.cell_count())
        .map(|cell| anticlockwise(mesh.points(), std::array::from_fn(|k| mesh.cell(cell)[k])))
        .collect();
    smooth(&mut points, &cells, &on_boundary);
    for cell in &mut cells {
        let height = |k: &usize| points[cell[*k] as usize].iter().sum::<f64>();
        let lower_left = (0..4).min_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0);
        cell.rotate_left(lower_left);
    }
    Ok(Mesh::from_valid_cells(points, cells.into_iter().map(|cell| (Shape::Quadrilateral, cell))))
}

/// Joins neighbouring triangles, those first whose union is nearest to a rectangle.
fn paired(triangles: &Mesh) -> Mesh {
    let (points, edges) = (triangles.points(), triangles.facets());
    let mut unions: Vec<_> = (0..edges.count())
        .filter_map(|edge| {
            let (first, second) = edges.sides(edge);
            let (second, own) = (second?, |k: usize| triangles.cell(first.cell)[(first.local + k) % 3]);
            let union =
                anticlockwise(points, [own(0), own(1), triangles.cell(second.cell)[second.local], own(2)]);
            Some((least_sine(points, &union), [first.cell, second.cell], union))
        })
        .filter(|(sine, ..)| *sine >= LEAST_SINE)
        .collect();
    unions.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut cells: Vec<_> =
        (0..triangles.cell_count()).map(|cell| Some((Shape::Triangle, triangles.cell(cell)))).collect();
    for (_, pair, union) in &unions {
        if pair.iter().all(|&cell| matches!(cells[cell], Some((Shape::Triangle, _)))) {
            (cells[pair[0]], cells[pair[1]]) = (Some((Shape::Quadrilateral, &union[..])), None);
        }
    }
    Mesh::from_valid_cells(points.to_vec(), cells.into_iter().flatten())
}

/// Moves each inner vertex to the mean of its neighbours, unless that worsens the worst angle around it.
fn smooth(points: &mut [Point], cells: &[[u32; 4]], on_boundary: &[bool]) {
    let mut incidences: Vec<(u32, usize)> = cells.as_flattened().iter().copied().zip(0..).collect();
    incidences.sort_unstable();
    for _ in 0..SMOOTHING_SWEEPS {
        for around in
            incidences.chunk_by(|a, b| a.0 == b.0).filter(|around| !on_boundary[around[0].0 as usize])
        {
            let worst = |points: &[Point]| {
                around.iter().map(|(_, place)| least_sine(points, &cells[place / 4])).fold(1.0, f64::min)
            };
            let (vertex, before) = (around[0].0 as usize, worst(points));
            let target =
                mean(around.iter().map(|(_, place)| points[cells[place / 4][(place + 1) % 4] as usize]));
            let start = std::mem::replace(&mut points[vertex], target);
            if worst(points) < before.min(LEAST_SINE) {
                points[vertex] = start;
            }
        }
    }
}

fn anticlockwise(points: &[Point], [a, b, c, d]: [u32; 4]) -> [u32; 4] {
    let diagonal = |from: u32, to: u32| points[to as usize] - points[from as usize];
    if diagonal(a, c).cross(diagonal(b, d))[2] > 0.0 { [a, b, c, d] } else { [a, d, c, b] }
}

/// The smallest sine of an anticlockwise quadrilateral's angles: positive if it is strictly convex.
fn least_sine(points: &[Point], cell: &[u32; 4]) -> f64 {
    let edges = [0, 1, 2, 3].map(|k| points[cell[(k + 1) % 4] as usize] - points[cell[k] as usize]);
    let lengths = edges.map(Point::norm);
    let sine = |k: usize| edges[k].cross(edges[(k + 1) % 4])[2] / (lengths[k] * lengths[(k + 1) % 4]);
    (0..4).map(sine).fold(1.0, f64::min)
}
