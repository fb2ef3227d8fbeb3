//! Nested dissection of the cells by position. It orders the unknowns for the factorizations,
//! and keeps neighbouring cells close in memory however a file has numbered them.

use super::Point;
use super::geometry::CellMap;
use super::topology::Entities;
use crate::linalg::dense::symmetric_eigen;
use crate::linalg::{Network, Place};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Sets of this many cells are not cut.
const LEAF_CELLS: usize = 2;
/// Cells with the same bounding box, such as the six tetrahedra of a cube, stay together up to this number.
const MAX_LEAF_CELLS: usize = 8;
/// The cells count as slanted if the correlation of their edges' coordinates has an eigenvalue below this.
const SLANTED: f64 = 0.05;
const PARALLEL_CELLS: usize = 4096;
const MEDIAN_SAMPLE: usize = 255;
/// Cuts through at least so many cells are smoothed.
const SMOOTHED_CELLS: usize = 48;
/// A smoothed cut stays within a cell of its plane, and leaves this share of the cells on either side.
const LEAST_SHARE: f32 = 0.3;

/// A cell and its leaf in the tree of cuts.
#[derive(Debug, Clone, Copy)]
pub struct PlacedCell {
    pub cell: u32,
    pub place: Place,
}

#[derive(Clone, Copy)]
struct Item {
    low: [f32; 3],
    high: [f32; 3],
    placed: PlacedCell,
}

impl Item {
    fn centre(&self, axis: usize) -> f32 {
        0.5 * (self.low[axis] + self.high[axis])
    }
}

/// All cells, leaf by leaf. Positions are counted from `origin`, so that single precision tells them apart.
/// With the `facets`, ragged cuts are smoothed.
pub(super) fn dissect(
    count: usize,
    origin: Point,
    map: impl Fn(usize) -> CellMap + Sync,
    facets: Option<&Entities>,
) -> Vec<PlacedCell> {
    let dimension = map(0).shape.dimension();
    let axes = cutting_axes(dimension, (0..count).step_by(1 + count / 512).map(&map));
    let item = |cell: usize| {
        let (mut low, mut high) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
        for &corner in map(cell).corners() {
            let offset = corner - origin;
            let turned = axes.map_or(offset.0, |axes| axes.map(|axis| axis.dot(offset)));
            for (k, x) in turned.into_iter().enumerate() {
                (low[k], high[k]) = (low[k].min(x as f32), high[k].max(x as f32));
            }
        }
        Item { low, high, placed: PlacedCell { cell: cell as u32, place: Place::ROOT } }
    };
    let mut items: Vec<Item> = (0..count).into_par_iter().map(item).collect();
    let sides = map(0).shape.facets().len();
    let marks = facets.map_or(Vec::new(), |_| (0..count).map(|_| AtomicU64::new(0)).collect());
    bisect(
        &mut items,
        Place::ROOT,
        dimension,
        facets.map(|facets| Smoother { facets, sides, marks }).as_ref(),
    );
    items.iter().map(|item| item.placed).collect()
}

/// The principal axes of the cells, if they are stretched along a slanted direction. Cuts along the
/// coordinate axes would then all cross the cells the same way.
fn cutting_axes(dimension: usize, sample: impl Iterator<Item = CellMap>) -> Option<[Point; 3]> {
    let mut moments = faer::Mat::<f64>::zeros(dimension, dimension);
    for map in sample {
        for side in map.shape.entities(1).iter().map(|ends| map.side(ends[0], ends[1])) {
            let weight = map.diameter().powi(-2);
            (0..dimension)
                .for_each(|i| (0..dimension).for_each(|j| moments[(i, j)] += weight * side[i] * side[j]));
        }
    }
    let correlation = faer::Mat::from_fn(dimension, dimension, |i, j| {
        moments[(i, j)] / (moments[(i, i)] * moments[(j, j)]).sqrt()
    });
    if symmetric_eigen(correlation.as_ref()).ok()?.0[0] > SLANTED {
        return None;
    }
    let axes = symmetric_eigen(moments.as_ref()).ok()?.1;
    Some(std::array::from_fn(|k| Point::from_fn(|i| if i.max(k) < dimension { axes[(i, k)] } else { 0.0 })))
}

fn bisect(items: &mut [Item], place: Place, dimension: usize, smoother: Option<&Smoother>) {
    let cut = (items.len() > LEAF_CELLS).then(|| best_cut(items, dimension)).flatten();
    let halves = place.halves().filter(|_| cut.is_some() || items.len() > MAX_LEAF_CELLS);
    let Some([lower, upper]) = halves else {
        return items.iter_mut().for_each(|item| item.placed.place = place);
    };
    let middle = cut.map_or(items.len() / 2, |(axis, at)| {
        let smoothed = smoother.and_then(|smoother| smoother.sides(items, place, axis, at));
        let mut below = 0;
        for index in 0..items.len() {
            let goes_below = smoothed.as_ref().map_or(items[index].centre(axis) < at, |sides| sides[index]);
            items.swap(below, index);
            below += usize::from(goes_below);
        }
        below
    });
    let parallel = items.len() > PARALLEL_CELLS;
    let (left, right) = items.split_at_mut(middle);
    if parallel {
        rayon::join(
            || bisect(left, lower, dimension, smoother),
            || bisect(right, upper, dimension, smoother),
        );
    } else {
        bisect(left, lower, dimension, smoother);
        bisect(right, upper, dimension, smoother);
    }
}

/// A plane through unstructured cells leaves a ragged cut. This finds the one with the fewest facets near it.
struct Smoother<'a> {
    facets: &'a Entities,
    /// Of a cell.
    sides: usize,
    /// For each cell, the last set that was smoothed with it, and its index there.
    marks: Vec<AtomicU64>,
}

impl Smoother<'_> {
    /// Whether each item goes below. `None` where the plane passes through no cell, or nothing better is found.
    fn sides(&self, items: &[Item], place: Place, axis: usize, at: f32) -> Option<Vec<bool>> {
        if items.len() < SMOOTHED_CELLS
            || !items.iter().any(|item| item.low[axis] < at && at < item.high[axis])
        {
            return None;
        }
        let mut centres: Vec<f32> = items.iter().map(|item| item.centre(axis)).collect();
        let [lowest, highest] = [LEAST_SHARE, 1.0 - LEAST_SHARE].map(|share| {
            *centres.select_nth_unstable_by((share * items.len() as f32) as usize, f32::total_cmp).1
        });
        let is_movable = |item: &Item| {
            let centre = item.centre(axis);
            lowest < centre && centre < highest && (centre - at).abs() < item.high[axis] - item.low[axis]
        };
        let movable: Vec<usize> = (0..items.len()).filter(|&index| is_movable(&items[index])).collect();
        let mut node_of = vec![None; items.len()];
        movable.iter().enumerate().for_each(|(node, &index)| node_of[index] = Some(node));
        for (index, item) in items.iter().enumerate() {
            self.marks[item.placed.cell as usize]
                .store(u64::from(place.bits()) << 32 | index as u64, Relaxed);
        }
        let mut below: Vec<bool> = items.iter().map(|item| item.centre(axis) < at).collect();
        let mut network = Network::new(movable.len());
        for (node, &index) in movable.iter().enumerate() {
            for other in self.neighbours(items[index].placed.cell as usize, place) {
                match node_of[other] {
                    Some(second) if node < second => network.join(node, second),
                    Some(_) => {}
                    None => network.tie(node, below[other]),
                }
            }
        }
        movable.into_iter().zip(network.cut()).for_each(|(index, side)| below[index] = side);
        (below.contains(&true) && below.contains(&false)).then_some(below)
    }

    /// The indices of those in the same set.
    fn neighbours(&self, cell: usize, place: Place) -> impl Iterator<Item = usize> + '_ {
        (0..self.sides).filter_map(move |local| {
            let (first, second) = self.facets.sides(self.facets.of(cell, local));
            let mark = self.marks[first.cell + second?.cell - cell].load(Relaxed);
            (mark >> 32 == u64::from(place.bits())).then_some(mark as u32 as usize)
        })
    }
}

/// The axis and position of the plane that meets the fewest cells while it halves them.
/// The candidates are the sides of the median cell, so a grid is cut along its lines.
fn best_cut(items: &[Item], dimension: usize) -> Option<(usize, f32)> {
    let mut best = (f32::INFINITY, None);
    for axis in 0..dimension {
        let median = median(items, axis);
        let planes = [median.low[axis], median.high[axis]];
        let (mut below, mut met) = ([0u32; 2], [0u32; 2]);
        for item in items {
            let (low, high) = (item.low[axis], item.high[axis]);
            for (k, at) in planes.into_iter().enumerate() {
                below[k] += u32::from(item.centre(axis) < at);
                // A cell that the plane passes through counts twice, one that it touches once.
                met[k] += u32::from(low < at) * (u32::from(at <= high) + u32::from(at < high));
            }
        }
        for k in 0..2 {
            let cost = (met[k] + 1) as f32 / (below[k] as f32 * (items.len() as u32 - below[k]) as f32);
            if cost < best.0 {
                best = (cost, Some((axis, planes[k])));
            }
        }
    }
    best.1
}

fn median(items: &[Item], axis: usize) -> &Item {
    let count = items.len().min(MEDIAN_SAMPLE);
    // Steps of the golden ratio spread the sample without falling into step with a grid.
    let spread = |k: usize| ((k as u64 * 0x9e37_79b9 % (1 << 32) * items.len() as u64) >> 32) as usize;
    let choose = |sample: &mut [(f32, u32)]| {
        for (k, slot) in sample.iter_mut().enumerate() {
            let index = if count < items.len() { spread(k) } else { k };
            *slot = (items[index].centre(axis), index as u32);
        }
        sample.select_nth_unstable_by(count / 2, |a, b| a.0.total_cmp(&b.0)).1.1 as usize
    };
    // Most sets are tiny, and should not pay for clearing a large buffer.
    &items[if count <= 16 {
        choose(&mut [(0.0, 0); 16][..count])
    } else {
        choose(&mut [(0.0, 0); MEDIAN_SAMPLE][..count])
    }]
}
