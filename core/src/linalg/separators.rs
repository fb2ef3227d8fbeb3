//! Nested dissection of a pencil that has no mesh, by METIS's vertex separators.

use super::{Csr, Pencil, Place};
use std::sync::Mutex;

/// Sets of so many nodes are not cut.
const LEAF: usize = 24;
/// METIS takes as long for an edge as a factorization for this many times the cube of a level of a breadth-first search.
const WIDTH_CUBED_PER_EDGE: f64 = 4e4;
const SEPARATOR: i32 = 2;

/// METIS keeps its random numbers in a global.
static METIS: Mutex<()> = Mutex::new(());

/// In METIS's layout. A node is a row of the scalar A, with all its copies, or an unknown of Q.
struct Graph {
    starts: Vec<i32>,
    neighbours: Vec<i32>,
    weights: Vec<i32>,
    /// Each node's number in the whole graph.
    names: Vec<u32>,
}

/// The places of V's unknowns and then of Q's, unless the separators are so small that minimum degree does as well.
pub fn dissected(pencil: &Pencil) -> Option<Vec<Place>> {
    let graph = Graph::of(pencil)?;
    if (graph.width() as f64).powi(3) < WIDTH_CUBED_PER_EDGE * graph.neighbours.len() as f64 {
        return None;
    }
    let mut places = vec![Place::ROOT; graph.names.len()];
    graph.dissect(Place::ROOT, &mut places);
    let (of_v, of_q) = places.split_at(pencil.a.nrows());
    Some(
        of_v.iter()
            .flat_map(|&place| std::iter::repeat_n(place, pencil.copies))
            .chain(of_q.iter().copied())
            .collect(),
    )
}

impl Graph {
    /// `None` past METIS's 32 bits.
    fn of(pencil: &Pencil) -> Option<Self> {
        let Pencil { a, copies, b, bt, m, c, .. } = pencil;
        let (first_q, size) = (a.nrows(), a.nrows() + m.nrows());
        let of_node = |node: usize| {
            let mut row: Vec<usize> = Vec::new();
            if node < first_q {
                row.extend(a.row(node).map(|(j, _)| j));
                row.extend(
                    (node * copies..(node + 1) * copies).flat_map(|j| bt.row(j)).map(|(i, _)| first_q + i),
                );
            } else {
                row.extend(b.row(node - first_q).map(|(j, _)| j / copies));
                row.extend(
                    [m].into_iter()
                        .chain(c)
                        .flat_map(|own| own.row(node - first_q))
                        .map(|(i, _)| first_q + i),
                );
            }
            row.into_iter().filter(move |&other| other != node).map(|other| (other, 1.0))
        };
        // METIS needs each edge in both directions, which a user's matrices do not promise.
        let pattern = Csr::from_rows(size, (0..size).map(of_node));
        let pattern = pattern.plus(&pattern.transpose());
        i32::try_from(pattern.nnz() + size * copies).ok()?;
        let mut graph = Self::empty();
        for node in 0..size {
            let weight = if node < first_q { *copies as i32 } else { 1 };
            graph.push(node as u32, weight, pattern.row(node).map(|(other, _)| other as i32));
        }
        Some(graph)
    }

    fn empty() -> Self {
        Self { starts: vec![0], neighbours: Vec::new(), weights: Vec::new(), names: Vec::new() }
    }

    fn push(&mut self, name: u32, weight: i32, neighbours: impl Iterator<Item = i32>) {
        self.neighbours.extend(neighbours);
        self.starts.push(self.neighbours.len() as i32);
        self.weights.push(weight);
        self.names.push(name);
    }

    fn around(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        self.neighbours[self.starts[node] as usize..self.starts[node + 1] as usize]
            .iter()
            .map(|&other| other as usize)
    }

    /// The largest weight of a level of a breadth-first search from the first node.
    fn width(&self) -> i32 {
        let mut seen = vec![false; self.names.len()];
        let (mut level, mut width) = (Vec::from_iter((!seen.is_empty()).then_some(0)), 0);
        while !level.is_empty() {
            width = width.max(level.iter().map(|&node| self.weights[node]).sum());
            level = level
                .iter()
                .flat_map(|&node| self.around(node))
                .filter(|&node| !std::mem::replace(&mut seen[node], true))
                .collect();
        }
        width
    }

    fn dissect(mut self, place: Place, places: &mut [Place]) {
        self.names.iter().for_each(|&name| places[name as usize] = place);
        let Some(halves) = place.halves().filter(|_| self.names.len() > LEAF) else { return };
        let Some(sides) = self.sides() else { return };
        let mut counts = [0; 3];
        let mut number = |&side: &i32| {
            counts[side as usize] += 1;
            counts[side as usize] - 1
        };
        let numbers: Vec<i32> = sides.iter().map(&mut number).collect();
        if counts[0] == 0 || counts[1] == 0 {
            return;
        }
        let mut parts = [Self::empty(), Self::empty()];
        for (node, &side) in sides.iter().enumerate().filter(|(_, side)| **side != SEPARATOR) {
            let neighbours =
                self.around(node).filter(|&other| sides[other] == side).map(|other| numbers[other]);
            parts[side as usize].push(self.names[node], self.weights[node], neighbours);
        }
        drop(self);
        parts.into_iter().zip(halves).for_each(|(part, half)| part.dissect(half, places));
    }

    /// For each node 0, 1 or [`SEPARATOR`].
    fn sides(&mut self) -> Option<Vec<i32>> {
        if self.neighbours.is_empty() {
            return Some((0..self.names.len()).map(|node| (node % 2) as i32).collect());
        }
        let (mut nodes, mut size, mut sides) = (self.names.len() as i32, 0, vec![0; self.names.len()]);
        let _alone = METIS.lock().ok()?;
        // SAFETY: the arrays describe a symmetric graph of `nodes` nodes without loops, `sides` has room for each node,
        // and null stands for the default options.
        let status = unsafe {
            metis_sys::METIS_ComputeVertexSeparator(
                &mut nodes,
                self.starts.as_mut_ptr(),
                self.neighbours.as_mut_ptr(),
                self.weights.as_mut_ptr(),
                std::ptr::null_mut(),
                &mut size,
                sides.as_mut_ptr(),
            )
        };
        (status == metis_sys::rstatus_et_METIS_OK).then_some(sides)
    }
}
