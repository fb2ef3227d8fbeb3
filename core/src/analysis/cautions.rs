//! Warnings for numbers that are right, and would mislead.

use super::measurement::Measurement;
use crate::assembly::Operator;
use crate::element::Continuity;
use crate::linalg::eigen::Spectrum;
use crate::problem::Discretization;

/// Below this, Θ is the rounding of an exactly singular vertex's coordinates.
const ROUNDED_THETA: f64 = 1e-11;
/// A nearly singular vertex has an eigenvalue of at least this share of Θ².
const LEAST_SHARE: f64 = 1e-3;

/// C = εM adds ε to every eigenvalue, so that the kernel shows as eigenvalues ε.
pub(super) fn penalty(discretization: &Discretization, row: &Measurement) -> Option<String> {
    let formulation = &discretization.formulation;
    let [of_c] =
        formulation.c.filtered(|summand| formulation.is_penalty(summand)).factors([Operator::Value])?;
    let weight = formulation.unit().powi(2) * of_c / formulation.q_norm.factors([Operator::Value])?[0];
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
        || discretization.formulation.b.terms().is_none_or(|terms| terms[0].trial != Operator::Divergence)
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

/// The constants of an element of vectors share their unknowns, and are not told from the rest of the kernel.
pub(super) fn constant_vectors(discretization: &Discretization, row: &Measurement) -> Option<String> {
    let spaces = discretization.q_side.factors.iter().map(|factor| &factor.space);
    let constants: usize =
        spaces.filter(|space| !space.elements[0].is_scalar()).map(|space| space.components).sum();
    (1..=constants).contains(&row.spurious).then(|| {
        "the constants of an element of vectors count as spurious. If the kernel stays this small on finer meshes, it \
         may hold nothing else: go by the reduced β"
            .into()
    })
}
