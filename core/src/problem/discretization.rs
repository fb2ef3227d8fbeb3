//! A formulation on a mesh: the spaces and their constraints.

use super::{Formulation, Setting, Side, Stabilization};
use crate::Result;
use crate::form::Measure;
use crate::linalg::{Csr, dense, dot};
use crate::mesh::Mesh;
use crate::space::{Condition, Conditions, Constraints, Factor, Product, Space, facets_among};
use faer::Mat;
use std::sync::Arc;

/// b does not see a constant if the square of its image is below this share of what it would be without cancelling.
const UNSEEN: f64 = 1e-12;

#[derive(Clone)]
pub struct Discretization {
    pub formulation: Formulation,
    pub v_side: Product,
    pub q_side: Product,
    /// The first space of each side. Under `condensed:`, V is the enriched one.
    pub v: Arc<Space>,
    pub q: Arc<Space>,
    /// Those of the first space on the constrained side.
    pub conditions: Arc<Conditions>,
    /// Whether each coefficient of V belongs to a condensed enrichment. Empty without one.
    pub condensed: Vec<bool>,
}

impl Discretization {
    pub fn new(mesh: &Mesh, setting: &Setting) -> Result<Self> {
        Self::of(mesh, setting.resolve(mesh.shapes())?)
    }

    pub fn of(mesh: &Mesh, formulation: Formulation) -> Result<Self> {
        let Setting { dirichlet, slip, .. } = &formulation.setting;
        let check =
            |flag: &str, parts: &[String]| facets_among(mesh, parts).map_err(|error| error.within(flag));
        let checks =
            || check("--slip", slip).and(check("--dirichlet", dirichlet.as_deref().unwrap_or_default()));
        rayon::join(checks, || mesh.dissection()).0?;
        Self::with_conditions(mesh, formulation, None)
    }

    /// For a part of the infinite mesh. Its rim has a condition only so that every space has its usual functions.
    pub fn without_boundary(mesh: &Mesh, formulation: &Formulation) -> Result<Self> {
        let inside = formulation.filtered(|summand| !matches!(summand.measure, Measure::Boundary(_)));
        Self::with_conditions(mesh, inside, Some(Arc::new(Conditions::all_round(mesh))))
    }

    /// `given` stands for the fields' own conditions.
    fn with_conditions(
        mesh: &Mesh,
        formulation: Formulation,
        given: Option<Arc<Conditions>>,
    ) -> Result<Self> {
        let side = |side: Side| formulation.fields(side).on(mesh, given.as_ref()).map(Product::new);
        let (v_side, q_side) = rayon::join(|| side(Side::V), || side(Side::Q));
        let (v_side, q_side) = (v_side?, q_side?);
        let [v, q] = [&v_side, &q_side].map(|side| Arc::clone(&side.factors[0].space));
        let held = if formulation.constrained() == Side::V { &v_side } else { &q_side };
        let is_condensed = matches!(formulation.setting.stabilization, Stabilization::Condensed(_));
        Ok(Self {
            condensed: if is_condensed { v.enrichment_flags() } else { Vec::new() },
            conditions: Arc::clone(&held.factors[0].conditions),
            formulation,
            v_side,
            q_side,
            v,
            q,
        })
    }

    pub fn mesh(&self) -> &Mesh {
        &self.v.mesh
    }

    pub fn side(&self, side: Side) -> &Product {
        if side == Side::V { &self.v_side } else { &self.q_side }
    }

    /// Other forms on the same spaces.
    pub fn with(&self, formulation: Formulation) -> Self {
        Self { formulation, ..self.clone() }
    }

    /// The pair alone.
    pub fn without_c(&self) -> Result<Self> {
        let bare = self.formulation.without_c()?;
        if self.condensed.is_empty() { Ok(self.with(bare)) } else { Self::of(self.mesh(), bare) }
    }

    /// The same with the domain's own unit of length, if that is another one. The mesh's units then do not matter.
    pub fn in_own_length(&self) -> Result<Option<Self>> {
        let Some(given) = self.formulation.length() else { return Ok(None) };
        let own = self.mesh().own_length();
        ((own / given - 1.0).abs() > 1e-9)
            .then(|| Ok(self.with(self.formulation.with_length(own)?)))
            .transpose()
    }

    /// Whether V's functions are left alone on some boundary facet, both by conditions and by the forms.
    pub fn has_open_side(&self) -> Result<bool> {
        let (mesh, Formulation { b, v_norm, .. }) = (self.mesh(), &self.formulation);
        let is_free = |&facet: &usize| {
            self.v_side.factors.iter().all(|factor| factor.conditions.on(facet) == Condition::Free)
        };
        let mut open: Vec<usize> = mesh.boundary().map(|(facet, _)| facet).filter(is_free).collect();
        for block in b.blocks.iter().chain(&v_norm.blocks) {
            for (measure, _) in &block.integrals {
                let Measure::Boundary(parts) = measure else { continue };
                let is_covered = facets_among(mesh, parts.as_deref().unwrap_or(&["all".into()]))?;
                open.retain(|&facet| !is_covered[facet]);
            }
        }
        Ok(!open.is_empty())
    }

    /// A basis of the combinations of Q's constants that b does not see away from the boundary, as in a divergence.
    /// `bt` is Bᵀ for the unknowns that `on_v` leaves, and `squares` are the squares of any norm of V's functions.
    pub fn unseen_constants(&self, bt: &Csr, on_v: &Constraints, squares: &[f64]) -> Result<Vec<Vec<f64>>> {
        let ones: Vec<_> =
            self.q_side.ones(Space::free).iter().map(|one| self.q_side.constraints.restrict(one)).collect();
        let mut is_inner = Vec::new();
        for Factor { space, .. } in &self.v_side.factors {
            let mut own = vec![true; space.free()];
            let at_boundary = self.mesh().boundary().flat_map(|(_, side)| space.dofs(side.cell));
            at_boundary
                .filter(|&dof| (dof as usize) < space.free())
                .for_each(|dof| own[dof as usize] = false);
            is_inner.append(&mut own);
        }
        let is_inner = on_v.inherit(&is_inner);
        let inner = || (0..bt.nrows()).filter(|&unknown| is_inner[unknown]);
        if ones.is_empty()
            || (inner().next().is_none() && !self.formulation.b.has(|summand| summand.derivatives() > 0))
        {
            return Ok(Vec::new());
        }
        let (mut images, mut sizes) = (Vec::new(), Vec::new());
        for one in &ones {
            let terms = |j: usize| bt.row(j).map(move |(i, value)| value * one[i] / squares[j].sqrt());
            images.push(Vec::from_iter(inner().map(|j| terms(j).sum::<f64>())));
            sizes.push(inner().flat_map(terms).map(|term| term * term).sum::<f64>().sqrt());
        }
        sizes.iter_mut().filter(|size| **size == 0.0).for_each(|size| *size = 1.0);
        let gram =
            Mat::from_fn(ones.len(), ones.len(), |k, l| dot(&images[k], &images[l]) / sizes[k] / sizes[l]);
        let (values, shares) = dense::symmetric_eigen(gram.as_ref())?;
        let combination = |column: usize| {
            let entry = |i: usize| (0..ones.len()).map(|k| shares[(k, column)] / sizes[k] * ones[k][i]).sum();
            (0..bt.ncols()).map(entry).collect()
        };
        Ok((0..values.len()).filter(|&column| values[column] < UNSEEN).map(combination).collect())
    }
}
