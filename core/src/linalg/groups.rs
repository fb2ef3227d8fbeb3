//! Connected components by union–find.

/// Items that are joined into groups.
pub struct Groups {
    leader: Vec<u32>,
}

impl Groups {
    pub fn new(items: usize) -> Self {
        Self { leader: (0..items as u32).collect() }
    }

    fn find(&mut self, mut item: usize) -> usize {
        while self.leader[item] as usize != item {
            self.leader[item] = self.leader[self.leader[item] as usize];
            item = self.leader[item] as usize;
        }
        item
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.leader[a.max(b)] = a.min(b) as u32;
    }

    /// Each item's group, numbered in the order of their first items, and the number of groups.
    pub fn numbered(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        // A leader precedes its followers, so it already holds its group's number.
        for item in 0..self.leader.len() {
            let leader = self.leader[item] as usize;
            self.leader[item] = if leader == item { count } else { self.leader[leader] };
            count += u32::from(leader == item);
        }
        (self.leader, count as usize)
    }
}
