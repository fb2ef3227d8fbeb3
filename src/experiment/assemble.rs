//! The matrices of one pair on one mesh, for a client that takes them in memory.

use super::context::Context;
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::{Parameter, Spec};
use super::plan::Plan;
use crate::error::refuse;
use crate::{Assembled, Result};

#[derive(Default)]
pub(crate) struct Assemble {
    pairs: Pairs,
    meshes: Meshes,
}

impl Spec for Assemble {
    fn parameters(&mut self) -> Vec<Parameter<'_>> {
        self.pairs.parameters().into_iter().chain(self.meshes.parameters()).collect()
    }
}

impl Assemble {
    pub fn perform(&self, context: &mut Context) -> Result<Assembled> {
        let plan = Plan::new(&self.pairs.settings(context)?, &self.meshes, true, context)?;
        let places = plan.cases(|place| place).concat();
        let [place] = &places[..] else {
            refuse!("these are {} cases. Assemble one pair under one stabilization on one mesh", places.len())
        };
        let discretization = place.discretization(&context.resources)?;
        context.resources.phase("assemble", || Assembled::of(&discretization))
    }
}
