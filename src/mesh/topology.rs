//! Numbers the vertices, edges, faces or cells of a mesh, and finds what they belong to.

use super::Mesh;

/// Marks an unused place in a table of indices.
pub(crate) const NONE: u32 = u32::MAX;

/// One cell's view of an entity: the cell, and the entity's place in [`super::Shape::entities`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Side {
    pub cell: usize,
    pub local: usize,
}

/// The entities of one dimension.
#[derive(Debug, Clone)]
pub(crate) struct Entities {
    stride: usize,
    /// The entity at cell · stride + local.
    numbers: Vec<u32>,
    /// The first two places in `numbers` that hold each entity.
    places: Vec<[u32; 2]>,
}

impl Entities {
    pub(super) fn new(mesh: &Mesh, dimension: usize) -> Self {
        let stride = mesh.shapes().iter().map(|shape| shape.entities(dimension).len()).max().unwrap_or(1);
        let mut numbers = vec![NONE; stride * mesh.cell_count()];
        // Entities that share their lowest vertex form a short list; the next two vertices tell them apart.
        let mut newest = vec![NONE; mesh.points().len()];
        let mut lists: Vec<([u32; 3], u32)> = Vec::new();
        let mut places: Vec<[u32; 2]> = Vec::new();
        for cell in 0..mesh.cell_count() {
            let vertices = mesh.cell(cell);
            for (local, corners) in mesh.shape(cell).entities(dimension).iter().enumerate() {
                let [lowest, rest @ ..] = sorted_key(corners.iter().map(|&corner| vertices[corner]));
                let place = (cell * stride + local) as u32;
                let mut entity = newest[lowest as usize];
                while entity != NONE && lists[entity as usize].0 != rest {
                    entity = lists[entity as usize].1;
                }
                if entity == NONE {
                    entity = places.len() as u32;
                    lists.push((rest, std::mem::replace(&mut newest[lowest as usize], entity)));
                    places.push([place, NONE]);
                } else if places[entity as usize][1] == NONE {
                    places[entity as usize][1] = place;
                }
                numbers[place as usize] = entity;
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

/// Up to four vertices in ascending order, padded with [`NONE`].
#[inline]
pub(crate) fn sorted_key(vertices: impl IntoIterator<Item = u32>) -> [u32; 4] {
    let mut key = [NONE; 4];
    key.iter_mut().zip(vertices).for_each(|(slot, vertex)| *slot = vertex);
    for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        (key[a], key[b]) = (key[a].min(key[b]), key[a].max(key[b]));
    }
    key
}
