//! The matrices of a discretization, and its pencil.

use super::{Discretization, Formulation, Side, Stabilization};
use crate::assembly::{Extent, Form, Operator, Term, assemble_form, assemble_product};
use crate::element::Continuity;
use crate::error::refuse;
use crate::linalg::{Csr, Pencil, condense, eigen};
use crate::runtime::Resources;
use crate::space::{Condition, Constraints, Factor, Rank, Space};
use crate::{Error, Result};

/// An entry of B below this share of the size of b's terms is a zero that rounding has spoilt.
const ROUNDING_IN_B: f64 = 2e-15;
/// A form whose largest entry is below this share of the size of its terms is zero.
const CANCELLED: f64 = 1e-13;

/// The matrices in the spaces' own coefficients. A is `a`, [`Csr::repeated`] `copies` times.
pub struct Blocks {
    pub a: Csr,
    pub copies: usize,
    pub b: Csr,
    pub m: Csr,
    pub c: Option<Csr>,
    pub warnings: Vec<String>,
}

/// The pencil whose lowest eigenvalue is β².
pub struct System {
    pub pencil: Pencil,
    /// From the pencil's unknowns to V.
    pub on_v: Constraints,
    /// The dimension of the pair's V. The pencil is larger where a condensed enrichment stays in it.
    pub dofs_v: usize,
    pub warnings: Vec<String>,
}

impl Discretization {
    /// In the spaces' own coefficients.
    pub fn matrix(&self, form: &Form, extent: Extent) -> Result<Csr> {
        let [test, trial] = form.layout.sides;
        let matrix = assemble_product(self.side(test), self.side(trial), form, extent)?;
        // The general kernels round the two triangles differently, and the factorizations read only one.
        Ok(if test != trial || form.terms().is_some() {
            matrix
        } else {
            matrix.plus(&matrix.transpose()).scaled(0.5)
        })
    }

    /// In the unknowns that the constraints leave.
    pub fn reduced(&self, form: &Form) -> Result<Csr> {
        let [test, trial] = form.layout.sides.map(|side| &self.side(side).constraints);
        Ok(test.reduce(self.matrix(form, Extent::Free)?, trial))
    }

    /// The matrices, with `form` for A. A condensed enrichment does not couple with its base in A.
    pub fn blocks(&self, form: &Form, extent: Extent) -> Result<Blocks> {
        let Self { v, v_side, formulation, condensed, .. } = self;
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
                let (kind, conditions) = (&formulation.v.spaces[0].kind, &v_side.factors[0].conditions);
                let scalar = Space::new(self.mesh(), kind, Rank::Scalar, conditions)?;
                Ok(assemble_form(&scalar, &scalar, terms, extent))
            }
            None => self.matrix(form, extent),
        };
        let (a, (b, m)) = rayon::join(matrix_of_form, || {
            rayon::join(|| self.matrix(&formulation.b, extent), || self.matrix(&formulation.q_norm, extent))
        });
        let (mut a, mut b, m) = (a?, b?, m?);
        a.retain(|i, j, value| value != 0.0 && condensed.get(i) == condensed.get(j));
        let [of_v, of_q] = [&a, &m].map(|norm| Vec::from_iter(norm.diagonal().into_iter().map(f64::sqrt)));
        let mut warnings = Vec::new();
        let mut cancelled = |name: &str| {
            warnings.push(format!(
                "the terms of {name} cancel on these spaces, up to rounding, so it is taken for zero"
            ))
        };
        let bound = |i: usize, j: usize| of_q[i] * of_v[j / copies];
        let (largest, size) = self.largest_and_size(&formulation.b, form, extent, &b, bound);
        if largest > 0.0 && largest < CANCELLED * size {
            cancelled("b");
            b.retain(|_, _, _| false);
        }
        b.retain(|i, j, value| value.abs() > ROUNDING_IN_B * size.min(1.0) * bound(i, j).max(0.0));
        let mut c = (!formulation.c.is_zero()).then(|| self.matrix(&formulation.c, extent)).transpose()?;
        if let Some(matrix) = &c {
            let bound = |i: usize, j: usize| of_q[i] * of_q[j];
            let (largest, size) =
                self.largest_and_size(&formulation.c, &formulation.q_norm, extent, matrix, bound);
            if largest < CANCELLED * size {
                cancelled("c");
                c = None;
            }
        }
        Ok(Blocks { a, copies, b, m, c, warnings })
    }

    /// A matrix's largest entry over its `bound` by the norms, and the same for its form's terms there before they cancel.
    fn largest_and_size(
        &self,
        form: &Form,
        trial_norm: &Form,
        extent: Extent,
        matrix: &Csr,
        bound: impl Fn(usize, usize) -> f64,
    ) -> (f64, f64) {
        let quotients = matrix.triplets().map(|(i, j, value)| (value.abs() / bound(i, j), i));
        let (largest, row) = quotients.fold((0.0, 0), |best, own| if own.0 > best.0 { own } else { best });
        let offsets = self.q_side.offsets(|space| extent.size(space));
        let index = (offsets.partition_point(|&offset| offset <= row) - 1).min(offsets.len() - 2);
        let holds_row = |&cell: &usize| {
            self.q_side.factors[index].space.dofs(cell).any(|dof| offsets[index] + dof as usize == row)
        };
        let cell = self.mesh().map((0..self.mesh().cell_count()).find(holds_row).unwrap_or(0));
        let [own, test_norm] = [form, &self.formulation.q_norm]
            .map(|form| form.size_on(&cell, |summand| summand.spaces[0] == index));
        let size = own / test_norm.sqrt() / trial_norm.size_on(&cell, |_| true).sqrt();
        (largest, if size.is_finite() { size } else { 0.0 })
    }

    /// The matrices in the unknowns that the constraints leave.
    pub fn pencil(&self, Blocks { a, copies, b, m, c, .. }: Blocks) -> Result<Pencil> {
        let Self { v, v_side, q_side, formulation, .. } = self;
        let (on_v, on_q) = (&v_side.constraints, &q_side.constraints);
        let (places, constants) =
            rayon::join(|| [v_side.places(), q_side.places()].concat(), || q_side.constants());
        if formulation.q_operator() == Some(Operator::Gradient) && constants.count > 0 {
            refuse!(
                "‖∇q‖ is no norm on a piece of the mesh without a Dirichlet part. Name one in --dirichlet"
            );
        }
        let a =
            if copies == 1 { on_v.reduce(a, on_v) } else { a.leading(v.free() / copies, v.free() / copies) };
        let c = c.map(|c| on_q.reduce(c, on_q));
        let pencil = Pencil::new(a, copies, on_q.reduce(b, on_v), on_q.reduce(m, on_q), c);
        let mut pencil = self.across_facets(pencil.placed(places).with_constants(constants));
        if formulation.q_norm.layout.components[0] != [1] {
            pencil.join_constants();
        }
        // A user's c may have the wrong sign.
        let has_own_c = formulation.definition.c.is_some() || formulation.setting.stabilization.is_defined();
        pencil.known_definite =
            !has_own_c && self.is_norm(&formulation.v_norm) && self.is_norm(&formulation.q_norm);
        Ok(pencil)
    }

    fn across_facets(&self, mut pencil: Pencil) -> Pencil {
        let Formulation { a, b, v_norm, q_norm, .. } = &self.formulation;
        if [a, b, v_norm, q_norm].iter().any(|form| form.has(|summand| summand.measure.is_on_facets())) {
            pencil.place_across_facets();
        }
        pencil
    }

    /// Whether a form is definite for certain. A seminorm may fail for want of boundary conditions or of Korn's inequality.
    fn is_norm(&self, form: &Form) -> bool {
        use Operator::{Divergence, Gradient, Value};
        let [factor @ Factor { space, .. }] = &self.side(form.layout.sides[0]).factors[..] else {
            return false;
        };
        let is_continuous = matches!(space.elements[0].continuity, Continuity::Full | Continuity::Moments(_));
        let has_gradient = form.factors([Gradient]).is_some() || form.factors([Value, Gradient]).is_some();
        form.factors([Value]).is_some()
            || form.factors([Value, Divergence]).is_some()
            || (has_gradient && is_continuous && holds_every_piece(factor))
    }

    /// The pencil in the norms. A condensed enrichment becomes a C, unless that would be dense.
    pub fn system(&self) -> Result<System> {
        let mut blocks = self.blocks(&self.formulation.v_norm, Extent::Free)?;
        let warnings = std::mem::take(&mut blocks.warnings);
        let (pencil, whole) = (self.pencil(blocks)?, &self.v_side.constraints);
        if !matches!(self.formulation.setting.stabilization, Stabilization::Condensed(_)) {
            return Ok(System { dofs_v: pencil.dofs_v(), on_v: whole.clone(), pencil, warnings });
        }
        let is_extra = whole.inherit(&self.condensed);
        let (extra, base): (Vec<usize>, Vec<usize>) = (0..is_extra.len()).partition(|&dof| is_extra[dof]);
        let (dofs_v, all_q) = (base.len(), Vec::from_iter(0..pencil.dofs_q()));
        let Some(c) = condense(&pencil.a.select(&extra, &extra), &pencil.b.select(&all_q, &extra)) else {
            return Ok(System { dofs_v, on_v: whole.clone(), pencil, warnings });
        };
        let on_v = whole.keeping(&base);
        let (a, b) = (pencil.a.select(&base, &base), pencil.b.select(&all_q, &base));
        let c = pencil.c.iter().fold(c, |sum, given| sum.plus(given));
        let mut condensed = Pencil::new(a, 1, b, pencil.m, Some(c))
            .placed([on_v.inherit(&self.v.places()), self.q_side.places()].concat())
            .with_constants(pencil.constants);
        condensed.known_definite = pencil.known_definite;
        Ok(System { dofs_v, on_v, pencil: self.across_facets(condensed), warnings })
    }

    /// A, B, M and C of a pencil, for the forms as they were written.
    pub fn exported(&self, Pencil { a, copies, b, m, c, .. }: &Pencil) -> ([Csr; 3], Option<Csr>) {
        let [of_a, of_b, of_m] = self.formulation.divisors;
        let c = c.clone().map(|c| c.scaled(of_b / of_a.sqrt()).scaled(of_b / of_a.sqrt()));
        ([a.repeated(*copies).scaled(of_a), b.clone().scaled(of_b), m.clone().scaled(of_m)], c)
    }

    /// Where a norm is the cause of an error, an error that names the norm and the field at fault.
    pub fn explained(&self, error: Error, pencil: &Pencil, resources: &Resources) -> Error {
        if pencil.known_definite || matches!(error, Error::Cancelled) {
            return error;
        }
        let a = pencil.a.repeated(pencil.copies);
        for (side, matrix) in [(Side::V, &a), (Side::Q, &pencil.m)] {
            if eigen::is_definite(matrix, resources) != Some(false) {
                continue;
            }
            let (factors, owners) = (&self.side(side).factors, self.side(side).owners());
            let fails = |&index: &usize| {
                let own: Vec<usize> =
                    (0..matrix.nrows()).filter(|&unknown| owners[unknown] == index).collect();
                eigen::is_definite(&matrix.select(&own, &own), resources) == Some(false)
            };
            let labels: Vec<String> = factors.iter().map(|factor| format!("`{}`", factor.label)).collect();
            let fault = match (0..factors.len()).find(fails) {
                Some(index) => format!("some {} ≠ 0", labels[index]),
                None => format!("a combination of {}", labels.join(" and ")),
            };
            let korn = if self.formulation.uses_strain() {
                " A strain also needs a discrete Korn inequality."
            } else {
                ""
            };
            return Error::Input(format!(
                "{}: the norm of {side:?} is not positive definite: it is zero or negative for {fault}.{korn} Give each piece \
                 of the mesh a Dirichlet part (`zero`, --dirichlet), or add a term in L² (--norm h1) or on the facets",
                self.formulation.setting.problem.name
            ));
        }
        error
    }
}

/// Whether each connected piece of the mesh has a Dirichlet facet.
fn holds_every_piece(Factor { space, conditions, .. }: &Factor) -> bool {
    let is_held = |facet: usize| conditions.on(facet) == Condition::Dirichlet;
    if space.mesh.boundary().all(|(facet, _)| is_held(facet)) {
        return true;
    }
    let (pieces, count) = space.mesh.pieces().numbered();
    let mut held = vec![false; count];
    space.mesh.boundary().for_each(|(facet, side)| held[pieces[side.cell] as usize] |= is_held(facet));
    !held.contains(&false)
}
