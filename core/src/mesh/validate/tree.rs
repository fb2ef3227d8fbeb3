//! A search tree of boxes.

use crate::mesh::Point;

/// A box with sides along the axes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self { low: Point([f64::INFINITY; 3]), high: Point([f64::NEG_INFINITY; 3]) };
        points.into_iter().fold(empty, |Self { low, high }, x| Self {
            low: Point::from_fn(|k| low[k].min(x[k])),
            high: Point::from_fn(|k| high[k].max(x[k])),
        })
    }

    pub fn ball(centre: Point, radius: f64) -> Self {
        Self { low: centre.map(|x| x - radius), high: centre.map(|x| x + radius) }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        // Without short cuts: their branches cannot be predicted.
        (0..3).fold(true, |all, k| all & (self.low[k] <= other.high[k]) & (other.low[k] <= self.high[k]))
    }

    fn centre(&self) -> Point {
        Point::from_fn(|k| 0.5 * (self.low[k] + self.high[k]))
    }
}

/// The nodes in depth-first order: a subtree with n items has 2n − 1 of them.
pub(super) struct Tree {
    nodes: Vec<Branch>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Branch {
    bounds: Bounds,
    /// The number of nodes in the subtree.
    size: u32,
    /// In a leaf, the place of its box in the list that the tree was made of.
    item: u32,
}

impl Tree {
    pub fn new(boxes: Vec<Bounds>) -> Self {
        let mut leaves: Vec<Branch> =
            boxes.into_iter().zip(0..).map(|(bounds, item)| Branch { bounds, size: 1, item }).collect();
        let mut nodes = vec![Branch::default(); (2 * leaves.len()).saturating_sub(1)];
        fill(&mut nodes, &mut leaves);
        Self { nodes }
    }

    /// The items whose box passes a test that every box around it passes too.
    pub fn search(&self, mut passes: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = usize> {
        let mut next = 0;
        std::iter::from_fn(move || {
            loop {
                let node = self.nodes.get(next)?;
                let passed = passes(&node.bounds);
                next += if passed { 1 } else { node.size as usize };
                if passed && node.size == 1 {
                    return Some(node.item as usize);
                }
            }
        })
    }
}

/// Halves the leaves across the direction in which they spread most.
fn fill(nodes: &mut [Branch], leaves: &mut [Branch]) {
    if leaves.len() <= 1 {
        return nodes.copy_from_slice(leaves);
    }
    let spread = Bounds::around(leaves.iter().map(|leaf| leaf.bounds.centre()));
    let width = |k: usize| spread.high[k] - spread.low[k];
    let widest = (0..3).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
    let half = leaves.len() / 2;
    leaves
        .select_nth_unstable_by(half, |a, b| a.bounds.centre()[widest].total_cmp(&b.bounds.centre()[widest]));
    let (left_leaves, right_leaves) = leaves.split_at_mut(half);
    let (left, right) = nodes[1..].split_at_mut(2 * half - 1);
    if half > 1000 {
        rayon::join(|| fill(left, left_leaves), || fill(right, right_leaves));
    } else {
        fill(left, left_leaves);
        fill(right, right_leaves);
    }
    let bounds = Bounds::around([left[0].bounds, right[0].bounds].into_iter().flat_map(|b| [b.low, b.high]));
    nodes[0] = Branch { bounds, size: nodes.len() as u32, item: 0 };
}
