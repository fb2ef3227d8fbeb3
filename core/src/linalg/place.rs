//! Places in a nested dissection.

/// A node of a binary tree of cuts: its path from the root in the high bits, then a one, then zeros.
/// An unknown sits at the lowest node that holds everything it is coupled with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place(u32);

impl Place {
    pub const ROOT: Self = Self(1 << 31);
    /// Joining it with any place gives that place.
    pub const NOWHERE: Self = Self(0);

    /// They tell it from every other place.
    pub fn bits(self) -> u32 {
        self.0
    }

    fn marker(self) -> u32 {
        self.0 & self.0.wrapping_neg()
    }

    /// The two sides of this node's cut, unless the tree is as deep as it can be.
    pub fn halves(self) -> Option<[Self; 2]> {
        let step = self.marker() / 2;
        (step > 0).then(|| [Self(self.0 - step), Self(self.0 + step)])
    }

    /// The lowest node that holds both.
    #[inline]
    pub fn join(self, other: Self) -> Self {
        if self == other || self == Self::NOWHERE {
            return other;
        }
        let marker = (1 << (self.0 ^ other.0).ilog2()).max(self.marker()).max(other.marker());
        Self((self.0 & !(marker - 1)) | marker)
    }

    /// A key that sorts every node after all those below it.
    pub fn postorder(self) -> u64 {
        u64::from(self.0 | (self.marker() - 1)) << 5 | u64::from(self.0.trailing_zeros())
    }
}
