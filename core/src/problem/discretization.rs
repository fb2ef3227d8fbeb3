//! A setting on a mesh: the spaces, their constraints and their matrices.

use super::formulation::{Formulation, Side};
use super::pressure_forms::{stabilization_matrix, vanishes};
use super::setting::{Resolved, Setting};
use super::stabilization::Stabilization;
use crate::assembly::{Collector, Extent, Form, Operator, Term, Weight, assemble_form, assemble_product};
use crate::element::Pair;
use crate::error::refuse;
use crate::form::Habitat;
use crate::linalg::{Csr, Pencil, condense, eigen};
use crate::mesh::Mesh;
use crate::runtime::Resources;
use crate::space::{Condition, Conditions, Constraints, Product, Rank, Space};
use crate::{Error, Result};
use std::sync::Arc;

/// An entry of B below this share of its Cauchy–Schwarz bound is a zero that rounding has spoilt.
const ROUNDING_IN_B: f64 = 2e-15;

#[derive(Clone)]
pub struct Discretization {
    pub setting: Setting,
    pub pair: Pair,
    /// Of the pair, or of all fields' elements.
    pub name: String,
    pub formulation: Formulation,
    pub v_side: Product,
    pub q_side: Product,
    /// The first space of each side; a classical problem has no other. Under `condensed:`, V is the enriched one.
    pub v: Arc<Space>,
    pub q: Arc<Space>,
    /// Those on the constrained side of a classical problem.
    pub conditions: Arc<Conditions>,
    /// Whether each coefficient of V belongs to a condensed enrichment. Empty without one.
    pub condensed: Vec<bool>,
}

/// The matrices in the spaces' own coefficients. A is `a`, [`Csr::repeated`] `copies` times.
pub struct Blocks {
    pub a: Csr,
    pub copies: usize,
    pub b: Csr,
    pub m: Csr,
    pub c: Option<Csr>,
}

/// The pencil whose lowest eigenvalue is β².
pub struct System {
    pub pencil: Pencil,
    /// From the pencil's unknowns to V.
    pub on_v: Constraints,
    /// The dimension of the pair's V. The pencil is larger where a condensed enrichment stays in it.
    pub dofs_v: usize,
}

impl Discretization {
    pub fn new(mesh: &Mesh, setting: &Setting) -> Result<Self> {
        let resolved = setting.resolve(mesh.shapes())?;
        let formulation = &resolved.formulation;
        if formulation.classical.is_none() {
            return Self::with_conditions(mesh, setting, resolved, None);
        }
        let dirichlet = if formulation.has_dirichlet { setting.dirichlet.as_deref() } else { Some(&[][..]) };
        let (conditions, _) =
            rayon::join(|| Conditions::new(mesh, dirichlet, &setting.slip), || mesh.dissection());
        Self::with_conditions(mesh, setting, resolved, Some(conditions?))
    }

    /// For a part of the infinite mesh. Its rim has a condition only so that every space has its usual functions.
    pub fn without_boundary(mesh: &Mesh, setting: &Setting) -> Result<Self> {
        let setting = Setting { dirichlet: None, slip: Vec::new(), ..setting.clone() };
        let mut resolved = setting.resolve(mesh.shapes())?;
        let Formulation { b, c, v_norm, q_norm, v, q, problem, .. } = &mut resolved.formulation;
        if let Some(field) =
            v.texts.iter().chain(&q.texts).find(|field| matches!(field.space.habitat, Habitat::Boundary(_)))
        {
            refuse!(
                "{problem}: the infinite mesh has no boundary for the field `{}` to live on. Use `infsup run`",
                field.name
            );
        }
        for form in [b, v_norm, q_norm].into_iter().chain(c) {
            *form = std::mem::take(form).inside();
        }
        let new = Self::with_conditions(mesh, &setting, resolved, Some(Conditions::new(mesh, None, &[])?))?;
        if new.formulation.forms().chain(&new.stabilizing_form()?).any(Form::varies_in_space) {
            refuse!("a coefficient depends on x, y or z, so there is no symbol. Use `infsup run`");
        }
        Ok(new)
    }

    /// `given` holds on the constrained side, and stands for the fields' own conditions.
    fn with_conditions(
        mesh: &Mesh,
        setting: &Setting,
        resolved: Resolved,
        given: Option<Conditions>,
    ) -> Result<Self> {
        let Resolved { pair, formulation, name } = resolved;
        let (given, none) = (given.map(Arc::new), Arc::new(Conditions::none(mesh)));
        let side = |side: Side| {
            let conditions =
                given.as_ref().map(|given| if side == formulation.constrained { given } else { &none });
            formulation.fields(side).on(mesh, conditions).map(Product::new)
        };
        let (v_side, q_side) = rayon::join(|| side(Side::V), || side(Side::Q));
        let (v_side, q_side) = (v_side?, q_side?);
        let [v, q] = [&v_side, &q_side].map(|side| Arc::clone(&side.factors[0].space));
        let is_condensed = matches!(setting.stabilization, Stabilization::Condensed(_));
        Ok(Self {
            setting: setting.clone(),
            condensed: if is_condensed { v.enrichment_flags() } else { Vec::new() },
            conditions: given.unwrap_or(none),
            pair,
            name,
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

    /// The same in another unit of length.
    pub fn with_length(&self, length: f64) -> Result<Self> {
        let setting = Setting { length, ..self.setting.clone() };
        Ok(Self { formulation: setting.resolve(self.mesh().shapes())?.formulation, setting, ..self.clone() })
    }

    /// The pair alone.
    pub fn without_stabilization(&self) -> Result<Self> {
        let setting = Setting { stabilization: Stabilization::None, ..self.setting.clone() };
        if self.condensed.is_empty() {
            Ok(Self { setting, ..self.clone() })
        } else {
            Self::new(self.mesh(), &setting)
        }
    }

    /// A warning if the stabilization does nothing.
    pub fn idle_stabilization(&self) -> Option<String> {
        let Stabilization::Weighted(method, _) = &self.setting.stabilization else { return None };
        vanishes(&self.q, method).then(|| {
            format!("`{}` is zero on `{}`, so it stabilizes nothing", method.name(), self.pair.q.name)
        })
    }

    /// A warning if some cells are too small for V's norm as it is defined.
    pub fn altered_norm(&self) -> Option<String> {
        let (Weight::CellOfAtLeast(size), mesh) = (self.formulation.energy().weight, self.mesh()) else {
            return None;
        };
        (0..mesh.cell_count()).any(|cell| mesh.map(cell).diameter() < size).then(|| {
            format!(
                "cells below {size:e} in size would lose the L² part of the H(div) norm to rounding; it is \
                 weighted there as on a cell of that size. Lower --length to avoid this"
            )
        })
    }

    /// The stabilization's form for the weight one, where the language can say it.
    pub fn stabilizing_form(&self) -> Result<Option<Form>> {
        let Stabilization::Weighted(method, _) = &self.setting.stabilization else { return Ok(None) };
        method
            .form()
            .map(|text| self.formulation.on_q(&text).map_err(|error| error.within(method.name())))
            .transpose()
    }

    /// C for the weight one, and the weight. `None` if it is zero, or comes from a condensed enrichment.
    pub fn stabilization<C: Collector>(&self, into: C) -> Result<Option<(C::Matrix, f64)>> {
        match &self.setting.stabilization {
            Stabilization::Weighted(method, weight) if !vanishes(&self.q, method) => Ok(Some((
                stabilization_matrix(&self.q_side.factors[0], method, self.stabilizing_form()?, into)?,
                *weight,
            ))),
            _ => Ok(None),
        }
    }

    /// The matrices, with `form` for A. A condensed enrichment does not couple with its base in A.
    pub fn blocks(&self, form: &Form, extent: Extent) -> Result<Blocks> {
        let Self { v, v_side, q_side, formulation, condensed, .. } = self;
        // Where the components do not couple, one scalar matrix serves them all.
        let is_plain = |term: &Term| {
            term.test == term.trial && matches!(term.test, Operator::Value | Operator::Gradient)
        };
        let componentwise = form.terms().filter(|terms| {
            terms.iter().all(is_plain)
                && v_side.factors.len() == 1
                && v_side.constraints.is_plain()
                && v.components > 1
                && v.elements.iter().all(|element| element.is_scalar())
                && condensed.is_empty()
        });
        let copies = if componentwise.is_some() { v.components } else { 1 };
        let matrix_of_form = || match componentwise {
            Some(terms) => {
                let scalar = Space::new(
                    self.mesh(),
                    &formulation.v.spaces[0].kind,
                    Rank::Scalar,
                    &v_side.factors[0].conditions,
                )?;
                Ok(assemble_form(&scalar, &scalar, terms, extent))
            }
            None => symmetric_matrix(v_side, form, extent),
        };
        let (a, (b, m)) = rayon::join(matrix_of_form, || {
            rayon::join(
                || assemble_product(q_side, v_side, &formulation.b, extent),
                || symmetric_matrix(q_side, &formulation.q_norm, extent),
            )
        });
        let (mut a, mut b, m) = (a?, b?, m?);
        let (a_diagonal, m_diagonal) = (a.diagonal(), m.diagonal());
        let bound = |i: usize, j: usize| m_diagonal[i] * a_diagonal[j / copies];
        // A user's b can have any size, so there the bound is its largest quotient, where that is less.
        let size = match formulation.classical {
            Some(_) => 1.0,
            None => {
                b.triplets().map(|(i, j, value)| value * value / bound(i, j)).fold(0.0, f64::max).min(1.0)
            }
        };
        b.retain(|i, j, value| value * value > ROUNDING_IN_B.powi(2) * size * bound(i, j));
        a.retain(|i, j, value| value != 0.0 && condensed.get(i) == condensed.get(j));
        let given = formulation.c.as_ref().map(|c| symmetric_matrix(q_side, c, extent)).transpose()?;
        let added = self.stabilization(extent)?.map(|(c, weight)| c.scaled(weight));
        let c = given.into_iter().chain(added).reduce(|sum, c| sum.plus(&c));
        if c.as_ref().is_some_and(|c| !c.triplets().all(|(.., value)| value.is_finite())) {
            refuse!("a coefficient of the stabilization is not finite on this mesh");
        }
        Ok(Blocks { a, copies, b, m, c })
    }

    /// The matrices in the unknowns that the constraints leave.
    pub fn pencil(&self, Blocks { a, copies, b, m, c }: Blocks) -> Result<Pencil> {
        let Self { v, v_side, q_side, formulation, .. } = self;
        let (on_v, on_q) = (&v_side.constraints, &q_side.constraints);
        let (places, constants) =
            rayon::join(|| [v_side.places(), q_side.places()].concat(), || q_side.constants());
        if formulation.classical.is_some()
            && formulation.q_operator() == Some(Operator::Gradient)
            && constants.count > 0
        {
            refuse!(
                "‖∇q‖ is no norm on a piece of the mesh without a Dirichlet part. Name one in --dirichlet"
            );
        }
        let a =
            if copies == 1 { on_v.reduce(a, on_v) } else { a.leading(v.free() / copies, v.free() / copies) };
        let c = c.map(|c| on_q.reduce(c, on_q));
        let mut pencil = Pencil::new(a, copies, on_q.reduce(b, on_v), on_q.reduce(m, on_q), c)
            .placed(places)
            .with_constants(constants);
        if formulation.classical.is_some() {
            // A seminorm may fail to be a norm, for want of boundary conditions or of Korn's inequality.
            pencil.known_definite =
                !formulation.is_flow || (!formulation.uses_strain && self.holds_every_piece());
        } else {
            pencil.place_across_facets();
            pencil.join_constants();
        }
        // A user's stabilization may have the wrong sign.
        pencil.known_definite &= !self.setting.stabilization.is_defined();
        Ok(pencil)
    }

    /// Whether each connected piece of the mesh has a Dirichlet facet.
    fn holds_every_piece(&self) -> bool {
        if self.setting.is_held_all_round() {
            return true;
        }
        let (pieces, count) = self.mesh().pieces().numbered();
        let mut is_held = vec![false; count];
        for (facet, side) in self.mesh().boundary() {
            is_held[pieces[side.cell] as usize] |= self.conditions.on(facet) == Condition::Dirichlet;
        }
        is_held.into_iter().all(|is_held| is_held)
    }

    /// The pencil in the norms. A condensed enrichment becomes a C, unless that would be dense.
    pub fn system(&self) -> Result<System> {
        let pencil = self.pencil(self.blocks(&self.formulation.v_norm, Extent::Free)?)?;
        let whole = &self.v_side.constraints;
        if self.condensed.is_empty() {
            return Ok(System { dofs_v: pencil.dofs_v(), on_v: whole.clone(), pencil });
        }
        let is_extra = whole.inherit(&self.condensed);
        let (extra, base): (Vec<usize>, Vec<usize>) = (0..is_extra.len()).partition(|&dof| is_extra[dof]);
        let (dofs_v, all_q) = (base.len(), Vec::from_iter(0..pencil.dofs_q()));
        let Some(c) = condense(&pencil.a.select(&extra, &extra), &pencil.b.select(&all_q, &extra)) else {
            return Ok(System { dofs_v, on_v: whole.clone(), pencil });
        };
        let on_v = whole.keeping(&base);
        let (a, b) = (pencil.a.select(&base, &base), pencil.b.select(&all_q, &base));
        let mut condensed = Pencil::new(a, 1, b, pencil.m, Some(c))
            .placed([on_v.inherit(&self.v.places()), self.q.places()].concat())
            .with_constants(pencil.constants);
        condensed.known_definite = pencil.known_definite;
        Ok(System { dofs_v, on_v, pencil: condensed })
    }

    /// Where a user's norm is the cause of an error, an error that names the norm and the field at fault.
    pub fn explained(&self, error: Error, pencil: &Pencil, resources: &Resources) -> Error {
        if self.formulation.classical.is_some() || matches!(error, Error::Cancelled) {
            return error;
        }
        let a = pencil.a.repeated(pencil.copies);
        for (name, side, matrix) in [("V", &self.v_side, &a), ("Q", &self.q_side, &pencil.m)] {
            if eigen::is_definite(matrix, resources) != Some(false) {
                continue;
            }
            let owners = side.owners();
            let fails = |&index: &usize| {
                let own: Vec<usize> = (0..owners.len()).filter(|&unknown| owners[unknown] == index).collect();
                eigen::is_definite(&matrix.select(&own, &own), resources) == Some(false)
            };
            let fault = match (0..side.factors.len()).find(fails) {
                Some(index) => format!("some `{}` ≠ 0", side.factors[index].label),
                None => format!(
                    "a combination of {}",
                    side.factors
                        .iter()
                        .map(|factor| format!("`{}`", factor.label))
                        .collect::<Vec<_>>()
                        .join(" and ")
                ),
            };
            let problem = &self.formulation.problem;
            return Error::Input(format!(
                "{problem}: the norm of {name} is not positive definite: it is zero or negative for {fault}. Add a term in L² or on the \
                 facets, or a `zero` condition"
            ));
        }
        error
    }
}

/// The general kernels round the two triangles differently, and the factorizations read only one.
fn symmetric_matrix(side: &Product, form: &Form, extent: Extent) -> Result<Csr> {
    let matrix = assemble_product(side, side, form, extent)?;
    Ok(if form.terms().is_some() { matrix } else { matrix.plus(&matrix.transpose()).scaled(0.5) })
}

impl System {
    /// Another form on V, in the pencil's unknowns.
    pub fn form_on_v(&self, v: &Space, term: Term) -> Csr {
        self.on_v.reduce(assemble_form(v, v, &[term], Extent::Free), &self.on_v)
    }
}
