//! The one assembly loop: visit a run of cells or facets, and hand each to a kernel.

use super::shape_values::ShapeValues;
use crate::Result;
use crate::space::Space;
use rayon::prelude::*;

/// Sites handed to a thread at a time. Sums are formed chunk by chunk, so they do not depend on the threads.
const CHUNK: usize = 64;

/// Values that move from site to site, where a site is a cell or a facet. Each thread takes a clone.
pub trait Walker: Clone + Sync {
    /// In the order in which to visit them.
    fn sites(&self) -> Vec<u32>;

    /// The one or two cells of a site.
    fn cells(&self, site: usize) -> (usize, Option<usize>);

    fn visit(&mut self, site: usize);

    /// The unknowns of the site's first cell, and then of its second.
    #[inline]
    fn dofs<'s>(&self, space: &'s Space, site: usize) -> impl Iterator<Item = u32> + use<'s, Self> {
        let (first, second) = self.cells(site);
        space.dofs(first).chain(second.into_iter().flat_map(|cell| space.dofs(cell)))
    }
}

/// Visits the sites in turn, up to the first error.
pub(super) fn walk<W: Walker, E>(
    walker: &W,
    sites: impl Iterator<Item = u32>,
    mut kernel: impl FnMut(usize, &W) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let mut walker = walker.clone();
    for site in sites {
        walker.visit(site as usize);
        kernel(site as usize, &walker)?;
    }
    Ok(())
}

/// Walks all sites in parallel, and returns what each chunk of them has gathered, in order.
pub fn gather<W: Walker, T: Default + Send>(
    walker: &W,
    kernel: impl Fn(&W, &mut ShapeValues, &mut T) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    let chunk = |sites: &[u32]| {
        let (mut values, mut gathered) = (ShapeValues::default(), T::default());
        walk(walker, sites.iter().copied(), |_, walker| kernel(walker, &mut values, &mut gathered))?;
        Ok(gathered)
    };
    let chunks: Vec<Result<T>> = walker.sites().par_chunks(CHUNK).map(chunk).collect();
    chunks.into_iter().collect()
}

/// Where local matrices go.
pub trait Collector: Copy {
    type Matrix;

    /// Each thread's kernel gets a site and its zeroed matrix, stored by rows, with a row for each of the site's
    /// [`Walker::dofs`] in `test` and a column for each in `trial`.
    fn collect<W: Walker, K: FnMut(&W, &mut [f64])>(
        self,
        test: &Space,
        trial: &Space,
        walker: &W,
        new_kernel: impl Fn() -> K + Sync,
    ) -> Self::Matrix;

    fn sum(first: Self::Matrix, second: Self::Matrix) -> Self::Matrix;
}
