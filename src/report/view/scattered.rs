//! Pictures of values at points that no mesh joins: each point colours the tile that is nearest to it.

use crate::report::{Field, Panel, Polygon, Series, Style};
use crate::{Error, Result};
use spade::handles::VertexHandle;
use spade::{DelaunayTriangulation, Point2, Triangulation};
use std::collections::BTreeMap;

/// Coordinates are told apart to this share of the points' extent.
const RESOLUTION: f64 = 1e-7;
/// A neighbour beyond this multiple of the local spacing lies across a hole or a notch, which stays empty.
const FARTHEST: f64 = 2.0;
/// A tile reaches this share of the way to its farthest true neighbour: more than 1/√3, so that tiles meet.
const REACH: f64 = 0.6;

pub(super) struct Scattered<'a> {
    points: &'a [[f64; 3]],
    /// Those along which the points differ.
    axes: Vec<usize>,
    low: [f64; 3],
    high: [f64; 3],
    /// The length that [`RESOLUTION`] stands for.
    step: f64,
}

impl<'a> Scattered<'a> {
    pub fn new(points: &'a [[f64; 3]]) -> Self {
        let along = |axis: usize| points.iter().map(move |point| point[axis]);
        let low = [0, 1, 2].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
        let high = [0, 1, 2].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max));
        let extent = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        let step = (RESOLUTION * extent).max(f64::MIN_POSITIVE);
        let axes = (0..3).filter(|&axis| high[axis] - low[axis] > step).collect();
        Self { points, axes, low, high, step }
    }

    /// Dots over a line, tiles on a plane, and in a solid the tiles of a layer through the peak.
    pub fn picture(&self, title: String, values: &[f64]) -> Result<Panel> {
        let (subtitle, shown) = match self.axes[..] {
            [] | [_] => return Ok(self.dots(&title, values)),
            [_, _] => (String::new(), (0..values.len()).collect()),
            _ => self.layer(values),
        };
        Ok(Panel::Field(Field { title, subtitle, polygons: self.tiles(&shown, values)?, ..Field::default() }))
    }

    fn dots(&self, title: &str, values: &[f64]) -> Panel {
        let axis = self.axes.first().copied().unwrap_or(0);
        let points = self.points.iter().zip(values).map(|(point, &value)| [point[axis], value]).collect();
        Panel::graph(title, [["x", "y", "z"][axis], ""], [Series::new("", points, Style::Dots)])
    }

    /// Its description, and the points nearest to the peak's height: about as many as one layer of a cube has.
    fn layer(&self, values: &[f64]) -> (String, Vec<usize>) {
        let peak =
            (0..values.len()).max_by(|&i, &j| values[i].abs().total_cmp(&values[j].abs())).unwrap_or(0);
        let height = self.points[peak][2];
        let distance = |index: usize| (self.points[index][2] - height).abs();
        let mut distances: Vec<f64> = (0..values.len()).map(distance).collect();
        distances.sort_by(f64::total_cmp);
        let thickness = distances[(0.7 * (values.len() as f64).powf(2.0 / 3.0)) as usize] + self.step;
        let near = (0..values.len()).filter(|&index| distance(index) <= thickness);
        (format!("near z = {height:.3}"), near.collect())
    }

    fn tiles(&self, shown: &[usize], values: &[f64]) -> Result<Vec<Polygon>> {
        let axes = [self.axes[0], self.axes[1]];
        // On a grid of whole steps, points that differ by rounding fall together.
        let in_steps =
            |point: [f64; 3]| axes.map(|axis| ((point[axis] - self.low[axis]) / self.step).round());
        let mut largest: BTreeMap<[i64; 2], f64> = BTreeMap::new();
        for &index in shown {
            let value = largest.entry(in_steps(self.points[index]).map(|x| x as i64)).or_default();
            if values[index].abs() > value.abs() {
                *value = values[index];
            }
        }
        let sites = largest.keys().map(|&[x, y]| Point2::new(x as f64, y as f64)).collect();
        let triangulation = DelaunayTriangulation::<Point2<f64>>::bulk_load(sites)
            .map_err(|cause| Error::Computation(format!("cannot draw the points: {cause}")))?;
        let far_corner = in_steps(self.high);
        let usual: Vec<f64> = triangulation.vertices().map(|vertex| median(distances(vertex))).collect();
        let polygons = triangulation.vertices().map(|vertex| {
            let site: [f64; 2] = vertex.position().into();
            let neighbours: Vec<[f64; 2]> =
                vertex.out_edges().map(|edge| edge.to().position().into()).collect();
            let corners: Vec<[f64; 2]> = tile(site, reach(vertex, &usual), &neighbours, far_corner)
                .into_iter()
                .map(|corner| [0, 1].map(|k| self.low[axes[k]] + self.step * corner[k]))
                .collect();
            Polygon { values: vec![largest[&site.map(|x| x as i64)]; corners.len()], corners }
        });
        Ok(polygons.collect())
    }
}

type Vertex<'a> = VertexHandle<'a, Point2<f64>>;

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::INFINITY)
}

fn distances(vertex: Vertex<'_>) -> impl Iterator<Item = f64> {
    vertex.out_edges().map(|edge| edge.length_2().sqrt())
}

/// `usual` holds the median distance of each vertex to its neighbours.
fn reach(vertex: Vertex, usual: &[f64]) -> f64 {
    // At the mouth of a notch most of a point's own neighbours lie across it, but few of theirs do.
    let spacing = median(vertex.out_edges().map(|edge| usual[edge.to().index()]));
    let farthest = distances(vertex).filter(|&distance| distance <= FARTHEST * spacing).reduce(f64::max);
    REACH * farthest.unwrap_or(spacing)
}

/// The Voronoi cell of a site, within its reach and within the box from the origin to `far_corner`.
fn tile(site: [f64; 2], reach: f64, neighbours: &[[f64; 2]], far_corner: [f64; 2]) -> Vec<[f64; 2]> {
    let [left, bottom] = site.map(|x| (x - reach).max(0.0));
    let [right, top] = [0, 1].map(|k| (site[k] + reach).min(far_corner[k]));
    let square = vec![[left, bottom], [right, bottom], [right, top], [left, top]];
    neighbours.iter().fold(square, |corners, &other| nearer_part(&corners, site, other))
}

/// The part of a convex polygon that is nearer to `site` than to `other`.
fn nearer_part(corners: &[[f64; 2]], site: [f64; 2], other: [f64; 2]) -> Vec<[f64; 2]> {
    let beyond = |point: [f64; 2]| -> f64 {
        (0..2).map(|k| (point[k] - (site[k] + other[k]) / 2.0) * (other[k] - site[k])).sum()
    };
    let mut kept = Vec::new();
    for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (start, end) = (beyond(from), beyond(to));
        if start <= 0.0 {
            kept.push(from);
        }
        if (start <= 0.0) != (end <= 0.0) {
            kept.push([0, 1].map(|k| from[k] + start / (start - end) * (to[k] - from[k])));
        }
    }
    kept
}
