//! A product of spaces: one side of a problem. The unknowns of its factors follow each other.

use super::conditions::Conditions;
use super::constraints::Constraints;
use super::function::Function;
use super::numbering::Space;
use crate::linalg::{Constants, Csr, Place};
use crate::mesh::topology::NONE;
use std::sync::Arc;

/// One space of a product, with its boundary conditions.
#[derive(Clone)]
pub struct Factor {
    /// Its field, and which entry of that it is.
    pub label: String,
    pub space: Arc<Space>,
    pub conditions: Arc<Conditions>,
    /// For a space that lives on facets: whether it does on each.
    pub facets: Option<Vec<bool>>,
}

impl Factor {
    fn constraints(&self) -> Constraints {
        let constraints = Constraints::new(&self.space, &self.conditions);
        let Some(facets) = self.facets.as_ref().filter(|facets| facets.contains(&false)) else {
            return constraints;
        };
        let (space, mesh) = (&self.space, &self.space.mesh);
        let mut lives = vec![false; space.total()];
        space.for_each_dof(|cell, index, dof| {
            let (shape, entity) = (mesh.shape(cell), space.element(cell).basis[index].entity);
            lives[dof] |= (0..shape.facets().len())
                .any(|local| facets[mesh.facets().of(cell, local)] && entity.lies_on(shape, local));
        });
        let lives = constraints.inherit(&lives);
        constraints.keeping(&Vec::from_iter((0..lives.len()).filter(|&unknown| lives[unknown])))
    }
}

/// A function in one [`Factor`].
#[derive(Debug, Clone)]
pub struct Part {
    pub label: String,
    pub function: Function,
    pub facets: Option<Vec<bool>>,
}

#[derive(Clone)]
pub struct Product {
    pub factors: Vec<Factor>,
    /// From the unknowns to the coefficients; for several factors, to their free ones in turn.
    pub constraints: Constraints,
}

/// The unknowns that each coefficient of a product is made of.
pub struct Unknowns {
    offsets: Vec<usize>,
    /// P, with an empty row at the end for the constrained coefficients.
    expansion: Csr,
}

impl Unknowns {
    /// Each with its weight.
    pub fn of(&self, factor: usize, dof: u32) -> impl Iterator<Item = (usize, f64)> + '_ {
        let row = self.offsets[factor] + dof as usize;
        self.expansion.row(if row < self.offsets[factor + 1] { row } else { self.expansion.nrows() - 1 })
    }
}

impl Product {
    pub fn unknowns(&self) -> Unknowns {
        let offsets = self.offsets(Space::free);
        let expansion = self.constraints.restriction(0, offsets[self.factors.len()] + 1).transpose();
        Unknowns { offsets, expansion }
    }

    /// A row for each cell, with the unknowns whose functions do not vanish there.
    pub fn unknowns_of_cells(&self) -> Csr {
        let unknowns = &self.unknowns();
        let of_cell = |cell: usize| {
            let of_factor = move |index: usize| {
                self.factors[index].space.dofs(cell).flat_map(move |dof| unknowns.of(index, dof))
            };
            (0..self.factors.len()).flat_map(of_factor).map(|(unknown, _)| (unknown, 1.0))
        };
        Csr::from_rows(self.constraints.size(), (0..self.factors[0].space.mesh.cell_count()).map(of_cell))
    }

    /// The constant one in each component of each scalar element, for the `size` first coefficients of each factor.
    /// A field on the boundary has none, nor has one that a condition keeps from being constant.
    pub fn ones(&self, size: impl Fn(&Space) -> usize) -> Vec<Vec<f64>> {
        let (offsets, mut ones) = (self.offsets(size), Vec::new());
        for (Factor { space, facets, conditions, .. }, ends) in self.factors.iter().zip(offsets.windows(2)) {
            let is_everywhere = facets.as_ref().is_none_or(|facets| !facets.contains(&false));
            let is_free = ends[1] - ends[0] == space.total() && !conditions.has_slip();
            if !(space.elements[0].is_scalar() && is_everywhere && is_free) {
                continue;
            }
            let (constant, first) = (space.constant(), ones.len());
            ones.resize(first + space.components, vec![0.0; offsets[self.factors.len()]]);
            space.for_each_dof(|cell, index, dof| {
                ones[first + dof - space.first_dofs(cell)[index] as usize][ends[0] + dof] = constant[dof];
            });
        }
        ones
    }

    pub fn new(factors: Vec<Factor>) -> Self {
        Self { constraints: Constraints::joined(factors.iter().map(Factor::constraints).collect()), factors }
    }

    /// Where each factor begins, and where the last one ends.
    pub fn offsets(&self, size: impl Fn(&Space) -> usize) -> Vec<usize> {
        self.factors.iter().fold(vec![0], |mut offsets, factor| {
            offsets.push(offsets[offsets.len() - 1] + size(&factor.space));
            offsets
        })
    }

    /// The factor that each unknown belongs to.
    pub fn owners(&self) -> Vec<usize> {
        let of_coefficients = self
            .factors
            .iter()
            .enumerate()
            .flat_map(|(index, factor)| std::iter::repeat_n(index, factor.space.free()));
        self.constraints.inherit(&of_coefficients.collect::<Vec<_>>())
    }

    /// Of the unknowns, in the mesh's nested dissection.
    pub fn places(&self) -> Vec<Place> {
        self.constraints
            .inherit(&self.factors.iter().flat_map(|factor| factor.space.places()).collect::<Vec<_>>())
    }

    /// The function in each factor. `size` says how many of the coefficients it has.
    pub fn parts(&self, coefficients: &[f64], size: impl Fn(&Space) -> usize) -> Vec<Part> {
        let offsets = self.offsets(size);
        let part = |(factor, ends): (&Factor, &[usize])| Part {
            label: factor.label.clone(),
            function: Function::new(&factor.space, coefficients[ends[0]..ends[1]].to_vec()),
            facets: factor.facets.clone(),
        };
        self.factors.iter().zip(offsets.windows(2)).map(part).collect()
    }

    /// The constant of each component of each factor, on each connected piece where no condition touches it.
    pub fn constants(&self) -> Constants {
        let (mut sum, mut owners, mut is_free) = (Vec::new(), Vec::new(), Vec::new());
        for Factor { space, conditions, .. } in &self.factors {
            let (pieces, count) = space.pieces();
            let first = is_free.len();
            // The constants of a space of mapped vectors share their unknowns, and so do those of a sliding one.
            let has_constants =
                space.elements[0].is_scalar() && (space.components == 1 || !conditions.has_slip());
            is_free.resize(first + count * space.components, has_constants);
            let mut own = vec![NONE; space.total()];
            space.for_each_dof(|cell, index, dof| {
                own[dof] = (first + pieces[cell] as usize * space.components + dof
                    - space.first_dofs(cell)[index] as usize) as u32;
            });
            own.drain(space.free()..).for_each(|owner| is_free[owner as usize] = false);
            owners.extend(own.into_iter().map(|owner| owner as usize));
            sum.extend(space.constant().into_iter().take(space.free()));
        }
        let owners = self.constraints.inherit(&owners);
        let mut is_present = vec![false; is_free.len()];
        owners.iter().for_each(|&owner| is_present[owner] = is_free[owner]);
        Constants::new(self.constraints.inherit(&sum), &owners, &is_present)
    }
}
