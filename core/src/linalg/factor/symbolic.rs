//! The tree of fronts for an order, cut into tasks that can run side by side.
//!
//! Unknowns go by their rank, their position in the order.

use super::Cost;
use super::ordering::Order;
use crate::linalg::BlockMatrix;
use rayon::prelude::*;

const NONE: u32 = u32::MAX;
/// A subtree is a task of its own if it holds this share of the factor, and this many entries.
const TASK_SHARE: f64 = 1.0 / 48.0;
const TASK_ENTRIES: f64 = 5e4;

pub(super) struct Analysis {
    pub unknown_of_rank: Vec<u32>,
    pub rank: Vec<u32>,
    pub root: Plan,
    /// Without the bytes of the `numbers`, which depend on the precision.
    pub cost: Cost,
    pub numbers: f64,
    pub largest_front: usize,
}

/// Fronts that one thread eliminates in turn, after the tasks below them.
#[derive(Default)]
pub(super) struct Plan {
    pub fronts: Vec<FrontShape>,
    /// The rows of each front in turn: its pivots, then the rest in ascending order.
    pub rows: Vec<u32>,
    pub entries: usize,
    pub below: Vec<Plan>,
    /// The front that receives the updates of the tasks below.
    pub junction: usize,
}

#[derive(Clone, Copy)]
pub(super) struct FrontShape {
    pub pivots: u32,
    pub rest: u32,
    /// Its children within the task: the latest fronts that have no parent yet.
    pub children: u32,
}

/// Unknowns that one front eliminates together.
#[derive(Clone, Copy)]
struct Supernode {
    start: usize,
    pivots: u32,
    rest: u32,
    first_child: u32,
    next_sibling: u32,
    subtree_entries: f64,
}

impl Supernode {
    const EMPTY: Self =
        Self { start: 0, pivots: 0, rest: 0, first_child: NONE, next_sibling: NONE, subtree_entries: 0.0 };

    /// As stored: the diagonal blocks of four columns are square.
    fn entries(&self) -> usize {
        let pivots = self.pivots as usize;
        pivots * (pivots + 4) / 2 + pivots * self.rest as usize
    }
}

struct Tree {
    /// One node for each block, then a root without rows.
    nodes: Vec<Supernode>,
    rows: Vec<u32>,
}

pub(super) fn analyse(matrix: &BlockMatrix, order: Order) -> Analysis {
    let mut rank = vec![0; matrix.size()];
    order.unknowns.iter().zip(0..).for_each(|(&unknown, position)| rank[unknown as usize] = position);
    let tree = Tree::new(matrix, &order, &rank);
    let root = tree.nodes.len() - 1;
    let heavy = (TASK_SHARE * tree.nodes[root].subtree_entries).max(TASK_ENTRIES);
    let root = tree.plan(root as u32, heavy);
    let (mut cost, mut largest_front) = (Cost::default(), 0.0);
    add_cost(&root, &mut cost, &mut largest_front);
    // Beside the factor: a front and its children's updates on each thread, and the solves' rows.
    let numbers = cost.entries + 2.0 * largest_front * rayon::current_num_threads().min(4) as f64;
    cost.bytes += 64.0 * matrix.size() as f64;
    Analysis {
        unknown_of_rank: order.unknowns,
        rank,
        root,
        cost,
        numbers,
        largest_front: largest_front.sqrt() as usize,
    }
}

fn add_cost(plan: &Plan, cost: &mut Cost, largest_front: &mut f64) {
    for front in &plan.fronts {
        let (size, rest) = (f64::from(front.pivots + front.rest), f64::from(front.rest));
        cost.flops += (size.powi(3) - rest.powi(3)) / 3.0;
        *largest_front = largest_front.max(size * size);
    }
    cost.entries += plan.entries as f64;
    cost.bytes += 8.0 * plan.rows.len() as f64 + 20.0 * plan.fronts.len() as f64;
    plan.below.iter().for_each(|below| add_cost(below, cost, largest_front));
}

/// Whether the zeros that a child adds to its parent's front cost less than a front of its own.
fn worth_merging(child: &Supernode, parent_size: usize) -> bool {
    let zeros = child.pivots as usize * (parent_size - child.rest as usize);
    zeros <= 16 + 2 * child.rest as usize
}

impl Tree {
    fn new(matrix: &BlockMatrix, order: &Order, rank: &[u32]) -> Self {
        let blocks = order.block_ends.len();
        let mut tree = Self { nodes: vec![Supernode::EMPTY; blocks + 1], rows: Vec::new() };
        let mut block_of_rank = Vec::with_capacity(rank.len());
        order
            .block_ends
            .iter()
            .zip(0u32..)
            .for_each(|(&end, block)| block_of_rank.resize(end as usize, block));
        let (mut seen_in, mut rest, mut children) = (vec![NONE; rank.len()], Vec::new(), Vec::new());
        let mut first = 0;
        for (&end, block) in order.block_ends.iter().zip(0u32..) {
            children.clear();
            children.extend(tree.children(block));
            rest.clear();
            let mut meet = |row: u32| {
                if row >= end && std::mem::replace(&mut seen_in[row as usize], block) != block {
                    rest.push(row);
                }
            };
            children.iter().for_each(|&child| tree.rest(child).iter().for_each(|&row| meet(row)));
            for &unknown in &order.unknowns[first as usize..end as usize] {
                matrix.for_row(unknown as usize, |column, _| meet(rank[column]));
            }
            rest.sort_unstable();
            tree.settle(block, first..end, &rest, &children);
            tree.adopt(rest.first().map_or(blocks as u32, |&row| block_of_rank[row as usize]), block);
            first = end;
        }
        tree
    }

    /// Gives a block its rows, and merges into it the children that are not worth a front.
    fn settle(&mut self, block: u32, own: std::ops::Range<u32>, rest: &[u32], children: &[u32]) {
        let start = self.rows.len();
        self.nodes[block as usize] = Supernode { start, rest: rest.len() as u32, ..Supernode::EMPTY };
        for &child in children {
            let node = self.nodes[child as usize];
            if !worth_merging(&node, self.rows.len() - start + own.len() + rest.len()) {
                self.adopt(block, child);
                continue;
            }
            self.rows.extend_from_within(node.start..node.start + node.pivots as usize);
            let mut grandchild = node.first_child;
            while grandchild != NONE {
                let next = self.nodes[grandchild as usize].next_sibling;
                self.adopt(block, grandchild);
                grandchild = next;
            }
        }
        self.rows.extend(own);
        let node = &mut self.nodes[block as usize];
        node.pivots = (self.rows.len() - start) as u32;
        node.subtree_entries += node.entries() as f64;
        self.rows.extend_from_slice(rest);
    }

    fn adopt(&mut self, parent: u32, child: u32) {
        self.nodes[child as usize].next_sibling =
            std::mem::replace(&mut self.nodes[parent as usize].first_child, child);
        self.nodes[parent as usize].subtree_entries += self.nodes[child as usize].subtree_entries;
    }

    fn children(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
        let link = |index: u32| (index != NONE).then_some(index);
        std::iter::successors(link(self.nodes[node as usize].first_child), move |&child| {
            link(self.nodes[child as usize].next_sibling)
        })
    }

    fn rest(&self, node: u32) -> &[u32] {
        let node = &self.nodes[node as usize];
        &self.rows[node.start + node.pivots as usize..][..node.rest as usize]
    }

    /// The task under `top`. It reaches down to where the tree forks into two or more heavy subtrees.
    fn plan(&self, top: u32, heavy: f64) -> Plan {
        let is_heavy = |&node: &u32| self.nodes[node as usize].subtree_entries >= heavy;
        let (mut plan, mut forks) = (Plan::default(), Vec::new());
        let (mut pending, mut parents_first) = (vec![top], Vec::new());
        while let Some(node) = pending.pop() {
            let forking = self.children(node).filter(is_heavy).count() >= 2;
            if forking {
                plan.junction = parents_first.len();
                forks.extend(self.children(node).filter(is_heavy));
            }
            let before = pending.len();
            pending.extend(self.children(node).filter(|child| !(forking && is_heavy(child))));
            parents_first.push((node, (pending.len() - before) as u32));
        }
        plan.junction = parents_first.len() - 1 - plan.junction;
        for &(node, children) in parents_first.iter().rev() {
            let node = &self.nodes[node as usize];
            plan.fronts.push(FrontShape { pivots: node.pivots, rest: node.rest, children });
            plan.rows.extend_from_slice(&self.rows[node.start..][..(node.pivots + node.rest) as usize]);
            plan.entries += node.entries();
        }
        plan.below = forks.par_iter().map(|&fork| self.plan(fork, heavy)).collect();
        plan
    }
}
