//! A product of spaces: one side of a problem. The unknowns of its factors follow each other.

use super::conditions::Conditions;
use super::constraints::Constraints;
use super::function::Function;
use super::numbering::Space;
use crate::linalg::{Constants, Place};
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

impl Product {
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
