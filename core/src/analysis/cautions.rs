//! Warnings for numbers that are right, and would mislead.

use super::measurement::Measurement;
use super::quotients::{self, Estimate};
use crate::element::Continuity;
use crate::linalg::eigen::{Options, Spectrum};
use crate::problem::{Discretization, Method, Stabilization};
use crate::runtime::Resources;
use crate::space::Condition;
use crate::{Error, Result};

/// Below this, Θ is the rounding of an exactly singular vertex's coordinates.
const ROUNDED_THETA: f64 = 1e-11;
/// A nearly singular vertex has an eigenvalue of at least this share of Θ².
const LEAST_SHARE: f64 = 1e-3;
/// The coercivity constant is 1 where div V ⊂ Q, and falls like h² where functions in the kernel of B keep a divergence.
const COERCIVE: f64 = 0.5;
/// The relative residual for a constant that is only quoted.
const ROUGH: f64 = 1e-2;

/// C = εM adds ε to every eigenvalue, so that the kernel shows as eigenvalues ε.
pub(super) fn penalty(discretization: &Discretization, row: &Measurement) -> Option<String> {
    let Stabilization::Weighted(Method::Penalty, weight) = discretization.setting.stabilization else {
        return None;
    };
    let lifted = row.mu.iter().filter(|&&mu| mu < 1.0001 * weight).count();
    let which = match lifted {
        0 => return None,
        1 => "μ₁ is".to_owned(),
        _ => format!("the first {lifted} μ are"),
    };
    Some(format!(
        "{which} the penalty's own weight, which lifts the constant and any spurious mode off zero. So β says \
         nothing about the pair; a verdict goes by the eigenvalues without the penalty"
    ))
}

/// A discontinuous pressure has a mode with μ ~ Θ² at a vertex whose edges nearly lie on two lines.
pub(super) fn nearly_singular_vertices(
    discretization: &Discretization,
    spectrum: &Spectrum,
) -> Option<String> {
    if spectrum.spurious() == 0
        || !discretization.formulation.is_divergence
        || discretization.q.elements[0].continuity != Continuity::None
    {
        return None;
    }
    let mut thetas = discretization.mesh().distances_from_singular();
    thetas.retain(|&theta| theta > ROUNDED_THETA && LEAST_SHARE * theta * theta < spectrum.line);
    let least = thetas.iter().copied().reduce(f64::min)?;
    Some(format!(
        "{} vertices are nearly singular, with Θ down to {least:.0e}. Their modes have μ of about Θ², not zero, \
         and count as spurious where that is below the zero line {:.1e} (--zero-tol)",
        thetas.len(),
        spectrum.line
    ))
}

/// Brezzi's other condition: the form a must be coercive on the kernel of B. A warning if it is not.
pub fn other_half(discretization: &Discretization, resources: &Resources) -> Result<Option<String>> {
    let Discretization { formulation, conditions, pair, v, q, .. } = discretization;
    let mesh = discretization.mesh();
    let quoted = |found: Result<Option<Estimate>>| match found {
        Ok(Some(estimate)) if estimate.uncertainty < 0.1 => Ok(Some(estimate.value)),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        _ => Ok(None),
    };
    if formulation.uses_strain && v.elements[0].continuity == Continuity::Moments(0) {
        let bare = discretization.without_stabilization()?;
        let korn = quoted(quotients::korn(&bare, &bare.system()?, &Options::default(), resources))?;
        let here = korn.map_or(String::new(), |korn| format!(" (its constant is {korn:.3} here)"));
        return Ok(Some(format!(
            "`{}` has no uniform Korn inequality{here}, so the method need not converge, whatever β is",
            pair.v.name
        )));
    }
    if formulation.energy_is_norm() {
        return Ok(None);
    }
    if formulation.is_flow {
        let is_held = mesh.boundary().any(|(facet, _)| conditions.on(facet) != Condition::Free);
        return Ok((!is_held).then(|| {
            "without a Dirichlet part, (∇u, ∇v) is not coercive on constant velocities, whatever β is".into()
        }));
    }
    let (of_v, of_q) = (&v.elements[0], &q.elements[0]);
    let q_holds_divergences = mesh.shapes().iter().all(|shape| shape.is_simplex())
        && !mesh.is_curved()
        && of_q.continuity == Continuity::None
        && of_v.supports().next().is_none()
        && of_v.degree().total <= of_q.degree().total + 1;
    if q_holds_divergences {
        return Ok(None);
    }
    let bare = discretization.without_stabilization()?.with_length(mesh.own_length())?;
    let system = bare.system()?;
    Ok(match quoted(quotients::coercivity(&bare, &system, ROUGH, resources).map(Some))? {
        // A kernel {0} leaves only the regularization, and a huge constant.
        Some(constant) if constant >= COERCIVE => None,
        Some(constant) => Some(format!(
            "(σ, τ) is hardly coercive on the kernel of B: the constant is {constant:.1e} in the domain's own \
             length, since div V does not lie in Q. So the method need not converge, whatever β is"
        )),
        None => {
            Some("div V does not lie in Q, and coercivity on the kernel of B could not be confirmed".into())
        }
    })
}
