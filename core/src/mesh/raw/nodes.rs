//! Finds nodes by their tags, which may have gaps and any order.

use crate::Result;
use crate::error::refuse;
use crate::mesh::Point;
use crate::mesh::topology::NONE;
use std::collections::HashMap;

/// The most nodes that a file may define.
pub const MAX_NODES: usize = 200_000_000;

pub(super) enum NodeIndex {
    Dense { lowest: i64, places: Vec<u32> },
    Sparse(HashMap<i64, u32>),
}

impl NodeIndex {
    /// A tag may be defined again at the same point, as the partitions of a mesh do.
    pub fn new(tags: &[i64], points: &[Point]) -> Result<Self> {
        if tags.len() > MAX_NODES {
            refuse!("there are more nodes than the limit of {MAX_NODES}");
        }
        let lowest = tags.iter().copied().min().unwrap_or(0);
        let span = tags.iter().map(|tag| tag.abs_diff(lowest)).max().unwrap_or(0);
        let mut index = if span / 8 <= tags.len() as u64 {
            Self::Dense { lowest, places: vec![NONE; span as usize + 1] }
        } else {
            Self::Sparse(HashMap::with_capacity(tags.len()))
        };
        for (place, &tag) in tags.iter().enumerate() {
            let known = match &mut index {
                Self::Dense { places, .. } => &mut places[tag.abs_diff(lowest) as usize],
                Self::Sparse(places) => places.entry(tag).or_insert(NONE),
            };
            if *known == NONE {
                *known = place as u32;
            } else if points[*known as usize] != points[place] {
                refuse!("node {tag} is defined twice, at different points");
            }
        }
        Ok(index)
    }

    #[inline]
    pub fn find(&self, tag: i64) -> Option<u32> {
        let place = match self {
            Self::Dense { lowest, places } => places.get(usize::try_from(tag.checked_sub(*lowest)?).ok()?),
            Self::Sparse(places) => places.get(&tag),
        };
        place.copied().filter(|&place| place != NONE)
    }
}
