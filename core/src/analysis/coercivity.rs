//! Brezzi's other condition: the form a must be coercive on the kernel of B.

use super::quotients::{self, Estimate};
use crate::assembly::{Form, Operator, Summand, Term};
use crate::element::Continuity;
use crate::form::Measure;
use crate::linalg::eigen::Options;
use crate::problem::{Discretization, Formulation, Side};
use crate::runtime::Resources;
use crate::space::{Condition, Factor};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};

/// On one mesh, the constant counts as lost below these shares of a's weight. The first is for an a that lacks leading
/// terms of the norm: it is 1 where div V ⊂ Q, and falls like h² where the kernel of B keeps a divergence. The second is
/// for an a of the norm's own order, whose constant can be small and yet level.
const COERCIVE: [f64; 2] = [0.1, 0.01];
/// The relative residual for a constant that is only quoted.
const ROUGH: f64 = 1e-2;

/// Why a method need not converge, whatever β is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Loss {
    Coercivity,
    Korn,
}

/// A constant that is good enough to be quoted.
fn quoted(found: Result<Option<Estimate>>) -> Result<Option<f64>> {
    match found {
        Ok(Some(estimate)) if estimate.uncertainty < 0.1 => Ok(Some(estimate.value)),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        _ => Ok(None),
    }
}

#[derive(Default)]
pub struct Coercivity {
    /// Relative to the weight of a, where no theorem makes it needless.
    pub(super) constant: Option<f64>,
    /// With its warning.
    pub loss: Option<(Loss, String)>,
}

impl Coercivity {
    fn lost(loss: Loss, cause: &str) -> Result<Self> {
        Ok(Self {
            constant: None,
            loss: Some((loss, format!("{cause}, so the method need not converge, whatever β is"))),
        })
    }

    pub fn of(discretization: &Discretization, resources: &Resources) -> Result<Self> {
        let (formulation @ Formulation { a, v_norm, .. }, mesh) =
            (&discretization.formulation, discretization.mesh());
        let mut continuities =
            discretization.v_side.factors.iter().map(|factor| factor.space.elements[0].continuity);
        let joins_cells =
            a.has(|summand| matches!(summand.measure, Measure::InnerFacets | Measure::CellBoundaries));
        if formulation.uses_strain()
            && !joins_cells
            && continuities.clone().all(|kind| kind == Continuity::Moments(0))
        {
            let korn = korn_constant(discretization, resources)?;
            let here = korn.map_or(String::new(), |korn| format!(" (its constant is {korn:.3} here)"));
            return Self::lost(
                Loss::Korn,
                &format!("`{}` has no uniform Korn inequality{here}", formulation.v.name()),
            );
        }
        if formulation.energy_is_norm() || holds_divergences(discretization) {
            return Ok(Self::default());
        }
        let has_poincare = formulation.has_all_derivatives()
            && continuities.all(|kind| matches!(kind, Continuity::Full | Continuity::Moments(_)));
        if has_poincare && a.summands == v_norm.filtered(|summand| !summand.is_mass()).summands {
            let is_held = |factor: &Factor| {
                mesh.boundary().any(|(facet, _)| factor.conditions.on(facet) != Condition::Free)
            };
            if discretization.v_side.factors.iter().all(is_held) {
                return Ok(Self::default());
            } else if !a.has(|summand| summand.measure.is_on_facets())
                && discretization.v_side.factors.len() == 1
            {
                return Self::lost(
                    Loss::Coercivity,
                    "without a Dirichlet part, the form a is not coercive on constant fields",
                );
            }
        }
        let bare = discretization.without_c()?;
        Self::measured(&bare.in_own_length()?.unwrap_or(bare), resources)
    }

    fn measured(bare: &Discretization, resources: &Resources) -> Result<Self> {
        let Formulation { a, v_norm, .. } = &bare.formulation;
        let found = quotients::coercivity(bare, &bare.system()?, ROUGH, resources);
        if let Ok(None) = found {
            return Self::lost(
                Loss::Coercivity,
                "the form a is not coercive: it is zero or negative somewhere on the kernel of B",
            );
        }
        let Some(constant) = quoted(found)?.map(|constant| constant / weight(a, v_norm)) else {
            return Self::lost(Loss::Coercivity, "coercivity on the kernel of B could not be confirmed");
        };
        // A kernel {0} leaves only the regularization, and a huge constant.
        if constant >= COERCIVE[usize::from(!a.has(|summand| summand.order != Some(0.0)))] {
            return Ok(Self { constant: Some(constant), loss: None });
        }
        let cause = format!(
            "the form a is hardly coercive on the kernel of B: its constant is {constant:.1e} of its weight"
        );
        Self::lost(Loss::Coercivity, &cause)
    }
}

/// The least ratio of the weights that a and the norm give to a square, among those of a's highest order.
/// A viscosity that only a has costs no coercivity.
fn weight(a: &Form, norm: &Form) -> f64 {
    let key = |summand: &Summand| {
        (summand.spaces, summand.measure.clone(), summand.test, summand.trial, summand.order)
    };
    let highest = a.summands.iter().filter_map(|summand| summand.order).reduce(f64::max);
    let ratio = |own: &Summand| {
        let other = norm.summands.iter().find(|other| key(other) == key(own))?;
        Some(own.coefficient.weights()[0] / other.coefficient.weights()[0])
    };
    let squares =
        a.summands.iter().filter(|summand| summand.test == summand.trial && summand.order == highest);
    squares.filter_map(ratio).reduce(f64::min).unwrap_or(a.weights()[1] / norm.weights()[1])
}

/// Whether the norm is a plus ‖div v‖², and that vanishes on the kernel of B since Q holds div V.
fn holds_divergences(Discretization { formulation, v, q, .. }: &Discretization) -> bool {
    let (Some(a), Some(norm), Some([b])) =
        (formulation.a.terms(), formulation.v_norm.terms(), formulation.b.terms())
    else {
        return false;
    };
    let is_in_a = |term: &Term| {
        a.iter().any(|own| {
            own.test == term.test
                && (own.factor / term.factor - 1.0).abs() < 1e-6
                && own.weight == term.weight
        })
    };
    let (of_v, of_q) = (&v.elements[0], &q.elements[0]);
    b.trial == Operator::Divergence
        && a.iter().all(|term| term.factor > 0.0)
        && norm.iter().all(|term| term.test == Operator::Divergence || is_in_a(term))
        && v.mesh.shapes().iter().all(|shape| shape.is_simplex())
        && !v.mesh.is_curved()
        && of_q.continuity == Continuity::None
        && of_v.supports().next().is_none()
        && of_v.degree().total <= of_q.degree().total + 1
}

/// max ‖∇v‖ / a(v, v)^½ for a of the weight one. `None` where it is unbounded.
fn korn_constant(discretization: &Discretization, resources: &Resources) -> Result<Option<f64>> {
    let a = &discretization.formulation.a;
    let forms =
        [quotients::squares(discretization, Side::V, Operator::Gradient), a.scaled(a.weights()[1].recip())];
    quoted(quotients::largest(discretization, &forms, &Options::default(), resources))
}

/// Korn's constant where the form a needs one, and neither conformity nor first moments bound it. Huge if there is none.
pub(super) fn open_korn_constant(
    discretization: &Discretization,
    resources: &Resources,
) -> Result<Option<f64>> {
    let mut continuities =
        discretization.v_side.factors.iter().map(|factor| factor.space.elements[0].continuity);
    if !discretization.formulation.uses_strain()
        || continuities.all(|kind| matches!(kind, Continuity::Full | Continuity::Moments(1..)))
    {
        return Ok(None);
    }
    Ok(Some(korn_constant(discretization, resources)?.unwrap_or(f64::MAX)))
}
