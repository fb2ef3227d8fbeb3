//! Numbers the vertices, edges, faces or cells of a mesh, and finds what they belong to.

use super::Shape;

/// Marks an unused place in a table of indices.
pub const NONE: u32 = u32::MAX;

/// One cell's view of an entity: the cell, and the entity's place in [`Shape::entities`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Side {
    pub cell: usize,
    pub local: usize,
}

/// The entities of one dimension.
#[derive(Debug, Clone)]
pub struct Entities {
    stride: usize,
    /// The entity at cell · stride + local.
    numbers: Vec<u32>,
    /// The first two places in `numbers` that hold each entity.
    places: Vec<[u32; 2]>,
}

impl Entities {
    /// `cells` gives each cell's shape, which is one of `shapes`, and its vertices.
    pub(super) fn new<'a>(
        dimension: usize,
        shapes: &[Shape],
        vertex_count: usize,
        cells: impl ExactSizeIterator<Item = (Shape, &'a [u32])> + Clone,
    ) -> Self {
        let stride = shapes.iter().map(|shape| shape.entities(dimension).len()).max().unwrap_or(1);
        let mut numbers = vec![NONE; stride * cells.len()];
        // A counting sort by the lowest vertex: unlike a walk along lists, its cache misses overlap.
        let mut ends = vec![0u32; vertex_count + 1];
        for_each_key(cells.clone(), dimension, stride, |[lowest, ..], _| ends[lowest as usize + 1] += 1);
        (1..ends.len()).for_each(|vertex| ends[vertex] += ends[vertex - 1]);
        let mut sorted = vec![[0u32; 4]; ends[ends.len() - 1] as usize];
        for_each_key(cells, dimension, stride, |[lowest, a, b, c], place| {
            sorted[ends[lowest as usize] as usize] = [place, c, b, a];
            ends[lowest as usize] += 1;
        });
        // Each place gets the first place of its entity, and then that entity's number.
        let mut start = 0;
        for end in ends {
            let bucket = &mut sorted[start..(end as usize).max(start)];
            bucket.sort_unstable_by_key(|entry| {
                entry.iter().rev().fold(0, |key, &x| key << 32 | u128::from(x))
            });
            for run in bucket.chunk_by(|a, b| a[1..] == b[1..]) {
                run.iter().for_each(|entry| numbers[entry[0] as usize] = run[0][0]);
            }
            start += bucket.len();
        }
        drop(sorted);
        let mut places: Vec<[u32; 2]> = Vec::new();
        for place in 0..numbers.len() {
            let first = numbers[place];
            if first == place as u32 {
                numbers[place] = places.len() as u32;
                places.push([first, NONE]);
            } else if first != NONE {
                numbers[place] = numbers[first as usize];
                let second = &mut places[numbers[place] as usize][1];
                *second = (*second).min(place as u32);
            }
        }
        Self { stride, numbers, places }
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub fn of(&self, cell: usize, local: usize) -> usize {
        self.numbers[cell * self.stride + local] as usize
    }

    /// The first cell that holds the entity, and the second if there is one.
    pub fn sides(&self, entity: usize) -> (Side, Option<Side>) {
        let side =
            |place: u32| Side { cell: place as usize / self.stride, local: place as usize % self.stride };
        let [first, second] = self.places[entity];
        (side(first), (second != NONE).then(|| side(second)))
    }

    /// Whether only one cell holds the entity. For a facet: whether it lies on the boundary.
    pub fn is_unshared(&self, entity: usize) -> bool {
        self.places[entity][1] == NONE
    }
}

/// Visits the sorted vertices and the place of each entity of each cell.
fn for_each_key<'a>(
    cells: impl Iterator<Item = (Shape, &'a [u32])>,
    dimension: usize,
    stride: usize,
    mut visit: impl FnMut([u32; 4], u32),
) {
    for (cell, (shape, vertices)) in cells.enumerate() {
        for (local, corners) in shape.entities(dimension).iter().enumerate() {
            visit(sorted_key(corners.iter().map(|&corner| vertices[corner])), (cell * stride + local) as u32);
        }
    }
}

/// Up to four vertices in ascending order, padded with [`NONE`].
#[inline]
pub fn sorted_key(vertices: impl IntoIterator<Item = u32>) -> [u32; 4] {
    let mut key = [NONE; 4];
    key.iter_mut().zip(vertices).for_each(|(slot, vertex)| *slot = vertex);
    for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        (key[a], key[b]) = (key[a].min(key[b]), key[a].max(key[b]));
    }
    key
}
