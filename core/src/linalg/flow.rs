//! The least cut through a graph of low degree, by Dinic's maximum flow.

const UNREACHED: u32 = u32::MAX;

/// Edges of capacity one between nodes, and from nodes to the source or the sink.
#[derive(Default)]
pub struct Network {
    /// Each node's arcs.
    arcs: Vec<Vec<Arc>>,
    /// The capacity left from the source; negative for that to the sink.
    supply: Vec<i32>,
}

#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    /// The opposite arc's place among those of `to`.
    back: u8,
    capacity: u8,
}

impl Network {
    pub fn new(nodes: usize) -> Self {
        Self { arcs: vec![Vec::new(); nodes], supply: vec![0; nodes] }
    }

    /// A node has at most 255 edges.
    pub fn join(&mut self, a: usize, b: usize) {
        let [at_a, at_b] = [a, b].map(|node| self.arcs[node].len() as u8);
        self.arcs[a].push(Arc { to: b as u32, back: at_b, capacity: 1 });
        self.arcs[b].push(Arc { to: a as u32, back: at_a, capacity: 1 });
    }

    /// An edge to the source, or else to the sink.
    pub fn tie(&mut self, node: usize, to_source: bool) {
        self.supply[node] += if to_source { 1 } else { -1 };
    }

    /// Whether each node lies on the source's side of a least cut.
    pub fn cut(mut self) -> Vec<bool> {
        loop {
            let levels = self.levels();
            if !(0..levels.len()).any(|node| self.supply[node] < 0 && levels[node] != UNREACHED) {
                return levels.into_iter().map(|level| level != UNREACHED).collect();
            }
            let mut next = vec![0; levels.len()];
            for start in 0..levels.len() {
                while self.supply[start] > 0 && self.augment(start, &levels, &mut next) {}
            }
        }
    }

    /// Each node's distance from the source, along arcs with capacity left.
    fn levels(&self) -> Vec<u32> {
        let mut levels: Vec<u32> =
            self.supply.iter().map(|&supply| if supply > 0 { 0 } else { UNREACHED }).collect();
        let mut queue: std::collections::VecDeque<usize> =
            (0..levels.len()).filter(|&node| levels[node] == 0).collect();
        while let Some(node) = queue.pop_front() {
            for arc in self.arcs[node].iter().filter(|arc| arc.capacity > 0) {
                if levels[arc.to as usize] == UNREACHED {
                    levels[arc.to as usize] = levels[node] + 1;
                    queue.push_back(arc.to as usize);
                }
            }
        }
        levels
    }

    /// Sends one unit up the levels to the sink, if it can. `next` is each node's first arc that is not a dead end.
    fn augment(&mut self, start: usize, levels: &[u32], next: &mut [usize]) -> bool {
        let mut path = vec![start];
        while let Some(&node) = path.last() {
            if self.supply[node] < 0 {
                self.supply[start] -= 1;
                self.supply[node] += 1;
                for &from in &path[..path.len() - 1] {
                    let Arc { to, back, .. } = self.arcs[from][next[from]];
                    self.arcs[from][next[from]].capacity -= 1;
                    self.arcs[to as usize][back as usize].capacity += 1;
                }
                return true;
            }
            match self.arcs[node].get(next[node]) {
                Some(arc) if arc.capacity > 0 && levels[arc.to as usize] == levels[node] + 1 => {
                    path.push(arc.to as usize)
                }
                Some(_) => next[node] += 1,
                None => {
                    path.pop();
                    path.last().into_iter().for_each(|&before| next[before] += 1);
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::Network;

    #[test]
    fn the_cut_is_the_least_of_all() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let edges: Vec<[usize; 2]> =
                (0..18).map(|_| [rng.usize(..9), rng.usize(..9)]).filter(|[a, b]| a != b).collect();
            let ties: Vec<(usize, bool)> = (0..12).map(|_| (rng.usize(..9), rng.bool())).collect();
            let size = |side: &dyn Fn(usize) -> bool| {
                edges.iter().filter(|&&[a, b]| side(a) != side(b)).count()
                    + ties.iter().filter(|&&(node, to_source)| side(node) != to_source).count()
            };
            let mut network = Network::new(9);
            edges.iter().for_each(|&[a, b]| network.join(a, b));
            ties.iter().for_each(|&(node, to_source)| network.tie(node, to_source));
            let sides = network.cut();
            assert_eq!(
                Some(size(&|node| sides[node])),
                (0..1 << 9).map(|bits| size(&|node| bits >> node & 1 == 1)).min()
            );
        }
    }
}
