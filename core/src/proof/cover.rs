//! Stenberg's condition on one mesh of a periodic family, and spurious modes with a small support.

use super::patch::{Patch, Patches};
use super::rank::{Margin, NO_VARIATION};
use crate::Result;
use crate::assembly::{Form, LocalMatrices};
use crate::form::Measure;
use crate::mesh::Mesh;
use crate::mesh::topology::Side;
use crate::runtime::Cancel;
use rayon::prelude::*;
use std::collections::HashMap;

/// Patches with more unknowns of Q than this are not examined. The work grows with their cube.
const MAX_UNKNOWNS: usize = 1500;

/// The patches that control every cell and inner facet.
#[derive(Debug, Clone, Copy)]
pub struct Cover {
    /// The most rings of cells around a vertex that were needed.
    pub rings: usize,
    /// The patches up to translation.
    pub classes: usize,
    /// The most cells in one.
    pub cells: usize,
    pub margin: Margin,
    /// The largest variation that counted as none, squared.
    pub variation: f64,
}

impl Cover {
    pub(super) const EMPTY: Self =
        Self { rings: 0, classes: 0, cells: 0, margin: Margin::NONE, variation: 0.0 };

    pub(super) fn join(self, other: Self) -> Self {
        Self {
            rings: self.rings.max(other.rings),
            classes: self.classes + other.classes,
            cells: self.cells.max(other.cells),
            margin: self.margin.join(other.margin),
            variation: self.variation.max(other.variation),
        }
    }
}

/// A cell that no patch controls, by itself or across one of its facets.
#[derive(Debug, Clone)]
pub struct Gap {
    pub centre: Vec<f64>,
    /// A rank was not decided, or a patch was too large.
    pub undecided: bool,
}

/// A spurious mode that vanishes outside one patch.
#[derive(Debug, Clone)]
pub struct LocalMode {
    pub vertex: Vec<f64>,
    pub cells: usize,
    pub margin: Margin,
}

/// What a patch controls: its cells, and their facets, by their places in it.
struct Control {
    cells: Vec<usize>,
    facets: Vec<(usize, usize)>,
    /// `None` if the rank is not decided.
    cover: Option<Cover>,
}

/// The search on one mesh. A patch's findings are kept for its translates.
pub(super) struct Covering<'a> {
    pub patches: &'a Patches<'a>,
    pub spacing: [f64; 3],
    /// The most work for the patches of one size, as Σ q²(q + v) over their classes' unknowns.
    pub budget: f64,
    pub cancel: &'a Cancel,
}

impl Covering<'_> {
    /// The patches around the vertices, each with the number of its class, and the first of every class.
    fn classified(&self, vertices: &[usize], rings: usize) -> (Vec<(Patch<'_>, usize)>, Vec<usize>) {
        let with_class = |&vertex: &usize| {
            let patch = self.patches.patch(self.patches.cells_around(vertex, rings));
            (patch.class(self.spacing), patch)
        };
        let mut classes = HashMap::new();
        let mut firsts = Vec::new();
        let mut patches = Vec::new();
        for (key, patch) in vertices.par_iter().map(with_class).collect::<Vec<_>>() {
            let class = *classes.entry(key).or_insert_with(|| {
                firsts.push(patches.len());
                firsts.len() - 1
            });
            patches.push((patch, class));
        }
        (patches, firsts)
    }

    fn can_afford(&self, patches: &[(Patch, usize)], firsts: &[usize]) -> bool {
        let examined =
            firsts.iter().map(|&index| &patches[index].0).filter(|patch| patch.q.len() <= MAX_UNKNOWNS);
        examined.map(Patch::work).sum::<f64>() <= self.budget
    }

    /// Tries ever larger patches around the vertices of the cells that are not yet controlled in a `norm`.
    pub fn cover(&self, norm: &Form, most_rings: usize) -> Result<std::result::Result<Cover, Gap>> {
        let mesh = self.patches.mesh();
        let facets = mesh.facets();
        let joins_cells = norm.has(|summand| summand.measure == Measure::InnerFacets);
        let needs_facets = joins_cells || !self.patches.constants.is_empty();
        let norm = norm.scaled(norm.size_on(&mesh.map(0), |_| true).recip());
        let norm = LocalMatrices::new(&self.patches.discretization.q_side, &norm)?;
        let mut cell_is_open = vec![true; mesh.cell_count()];
        let mut facet_is_open: Vec<bool> =
            (0..facets.count()).map(|facet| needs_facets && !facets.is_unshared(facet)).collect();
        let (mut cover, mut undecided) = (Cover::EMPTY, false);
        for rings in 1.. {
            let is_open = |&cell: &usize| {
                cell_is_open[cell]
                    || (0..mesh.shape(cell).facets().len()).any(|local| facet_is_open[facets.of(cell, local)])
            };
            let open: Vec<usize> = (0..mesh.cell_count()).filter(is_open).collect();
            let Some(&first) = open.first() else { break };
            if rings > most_rings {
                return Ok(Err(Gap { centre: centre(mesh, first), undecided }));
            }
            let mut vertices: Vec<usize> =
                open.iter().flat_map(|&cell| mesh.cell(cell)).map(|&vertex| vertex as usize).collect();
            vertices.sort_unstable();
            vertices.dedup();
            let (patches, firsts) = self.classified(&vertices, rings);
            if !self.can_afford(&patches, &firsts) {
                return Ok(Err(Gap { centre: centre(mesh, first), undecided: true }));
            }
            let controls = firsts
                .par_iter()
                .map(|&index| self.control(&patches[index].0, &norm, joins_cells, rings))
                .collect::<Result<Vec<_>>>()?;
            let mut is_used = vec![false; controls.len()];
            for (&vertex, (patch, class)) in vertices.iter().zip(&patches) {
                // Only what holds the vertex counts. Else a patch at the boundary could stand in for one that the
                // mesh is too small to have.
                for &place in &controls[*class].cells {
                    if mesh.cell(patch.cells[place]).contains(&(vertex as u32)) {
                        is_used[*class] |= std::mem::take(&mut cell_is_open[patch.cells[place]]);
                    }
                }
                for &(place, local) in &controls[*class].facets {
                    let cell = patch.cells[place];
                    if mesh.facet_vertices(Side { cell, local }).any(|corner| corner as usize == vertex) {
                        is_used[*class] |= std::mem::take(&mut facet_is_open[facets.of(cell, local)]);
                    }
                }
            }
            undecided |= controls.iter().any(|control| control.cover.is_none());
            let used = controls.iter().zip(is_used).filter(|(_, is_used)| *is_used);
            cover = used.filter_map(|(control, _)| control.cover).fold(cover, Cover::join);
        }
        Ok(Ok(cover))
    }

    fn control(
        &self,
        patch: &Patch,
        norm: &LocalMatrices,
        joins_cells: bool,
        rings: usize,
    ) -> Result<Control> {
        self.cancel.check()?;
        let mut control = Control { cells: Vec::new(), facets: Vec::new(), cover: None };
        if patch.q.len() > MAX_UNKNOWNS {
            return Ok(control);
        }
        let kernel = patch.unseen()?;
        if !kernel.margin.is_clear() {
            return Ok(control);
        }
        let (mesh, unseen) = (self.patches.mesh(), &kernel.vectors);
        let mut largest: f64 = 0.0;
        let mut is_none = |variation: f64| {
            if variation <= NO_VARIATION {
                largest = largest.max(variation);
            }
            variation <= NO_VARIATION
        };
        let on_cells = Vec::from_iter(patch.cells.iter().map(|&cell| patch.variation(norm, &[cell], unseen)));
        for (place, (&cell, own)) in patch.cells.iter().zip(&on_cells).enumerate() {
            if is_none(own.rest.norm_max()) {
                control.cells.push(place);
            }
            for local in 0..mesh.shape(cell).facets().len() {
                let (first, Some(second)) = mesh.facets().sides(mesh.facets().of(cell, local)) else {
                    continue;
                };
                let Ok(other) = patch.cells.binary_search(&(first.cell + second.cell - cell)) else {
                    continue;
                };
                let variation = if joins_cells {
                    patch
                        .variation(norm, &[first.cell.min(second.cell), first.cell.max(second.cell)], unseen)
                        .rest
                } else {
                    let jump = &own.means - &on_cells[other].means;
                    jump.transpose() * &own.measure * &jump
                };
                if is_none(variation.norm_max()) {
                    control.facets.push((place, local));
                }
            }
        }
        control.cover = Some(Cover {
            rings,
            classes: 1,
            cells: patch.cells.len(),
            margin: kernel.margin,
            variation: largest,
        });
        Ok(control)
    }

    /// The first spurious mode that vanishes outside the rings around a vertex.
    pub fn local_mode(&self, rings: usize) -> Result<Option<LocalMode>> {
        let mesh = self.patches.mesh();
        let (patches, firsts) = self.classified(&Vec::from_iter(0..mesh.points().len()), rings);
        if !self.can_afford(&patches, &firsts) {
            return Ok(None);
        }
        let examine = |&vertex: &usize| {
            self.cancel.check()?;
            let patch = &patches[vertex].0;
            let kernel = if patch.q.len() <= MAX_UNKNOWNS { patch.spurious_modes()? } else { None };
            Ok(kernel.map(|kernel| LocalMode {
                vertex: mesh.points()[vertex][..mesh.dimension()].to_vec(),
                cells: patch.cells.len(),
                margin: kernel.margin,
            }))
        };
        let modes = firsts.par_iter().map(examine).collect::<Result<Vec<_>>>()?;
        Ok(modes.into_iter().flatten().min_by_key(|mode| mode.cells))
    }
}

fn centre(mesh: &Mesh, cell: usize) -> Vec<f64> {
    mesh.map(cell).point(mesh.shape(cell).centre())[..mesh.dimension()].to_vec()
}
