//! What the theorems ask of the forms, and the forms that decide.

use crate::assembly::{Form, Summand};
use crate::names::distinct;
use crate::problem::Formulation;

/// Beside a term that is so much larger, one could pass for rounding.
const MOST_SPREAD: f64 = 1e6;

/// The parts of a quadratic form whose weights are unrelated, or drift apart as h falls. Each has the weight one.
pub(super) fn parts(form: &Form) -> Vec<Form> {
    let orders = distinct(&Vec::from_iter(form.summands.iter().map(|summand| summand.order)));
    let of_order = |order: Option<f64>| form.filtered(|summand| summand.order == order).independent_parts();
    orders.into_iter().flat_map(of_order).map(|part| part.scaled(part.weights()[1].recip())).collect()
}

/// Semidefinite parts give the same kernel, and equivalent norms, under any positive weights.
pub(super) fn with_unit_weights(form: &Form) -> Form {
    Form::new(parts(form).into_iter().flat_map(|part| part.summands).collect(), form.layout.clone())
}

/// Whether it does not vanish beside Q's norm on waves of a few cells, as h → 0.
pub(super) fn stays(summand: &Summand) -> bool {
    summand.order <= Some(0.0)
}

/// Whether c has terms beside a penalty that do not stay.
pub fn has_faint_c(formulation: &Formulation) -> bool {
    formulation.c.has(|summand| !stays(summand) && !formulation.is_penalty(summand))
}

/// Without the penalty, which only adds to every eigenvalue, and without the parts of c that vanish as h → 0.
pub(super) fn deciding(formulation: &Formulation) -> Formulation {
    let c = with_unit_weights(&formulation.without_penalty().c.filtered(stays));
    Formulation { c: c.scaled(formulation.natural_weight()), ..formulation.clone() }
}

/// Why the patches of a periodic family would not fall into finitely many classes.
pub(super) fn against_any_proof(formulation: &Formulation) -> Option<&'static str> {
    if formulation.varies_in_space() {
        return Some("a coefficient depends on x, y or z");
    }
    let has_no_order = formulation.forms().iter().any(|form| form.has(|summand| summand.order.is_none()));
    has_no_order.then_some("a coefficient follows no power of h")
}

/// Why a function that a patch sees might be seen ever less as h falls.
pub(super) fn against_stability(Formulation { b, v_norm, q_norm, .. }: &Formulation) -> Option<&'static str> {
    if b.has(|summand| summand.order != Some(0.0)) {
        return Some("b has terms of different order in h");
    }
    let grows = [v_norm, q_norm].iter().any(|norm| norm.has(|summand| summand.order < Some(0.0)));
    grows.then_some("a term of V's or Q's norm outgrows b as h falls")
}

/// Why a function that looks unseen might not be.
pub(super) fn against_instability(formulation: &Formulation) -> Option<&'static str> {
    // The faint terms of c are measured against the leading terms of Q's norm, which may then vanish on a mode.
    if has_faint_c(formulation) && formulation.q_norm.has(|summand| !stays(summand)) {
        return Some("both c and Q's norm have terms that vanish as h → 0");
    }
    let is_spread = |form: &Form| form.weights()[1] > MOST_SPREAD * form.weights()[0];
    (is_spread(&formulation.b) || parts(&formulation.c).iter().any(is_spread))
        .then_some("the weights of the terms differ too much to tell a zero from rounding")
}
