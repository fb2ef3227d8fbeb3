//! The stability constants beside β. Each is right, or absent with the reason, and none costs the row.

use super::measure::{Measured, Request};
use super::quotients::{self, Estimate};
use super::{fortin, local};
use crate::assembly::Operator;
use crate::linalg::eigen::{self, Options};
use crate::names::choices;
use crate::problem::Side;
use crate::runtime::Resources;
use crate::space::Space;
use crate::{Error, Result};

/// The relative residual for the eigenvalues that are found here.
const RESIDUAL: f64 = 1e-6;
/// The local constant lies in a cluster, where a smaller residual takes long and changes only its eighth digit.
const LOCAL_RESIDUAL: f64 = 1e-5;
/// A constant that may be off by more than this share gets a warning, and by more than the second is left out.
const RELIABLE: f64 = 1e-6;
const LOST: f64 = 1e-2;

choices! {
    /// A further constant of a pair on a mesh.
    pub enum Constant as "constant" {
        /// min a(v, v) / ‖v‖² on the kernel of B
        Coercivity = "coercivity",
        /// The inf-sup constant of the whole saddle-point operator; for Stokes also Jamelot's and Costabel–Dauge's bounds
        Babuska = "babuska",
        /// max ‖∇v‖ / ‖ε(v)‖, broken
        Korn = "korn",
        /// max ‖v‖ / ‖∇v‖, broken, on the space that has the boundary condition
        Poincare = "poincare",
        /// The norm of the Fortin operator of `cr` or `fs`
        Fortin = "fortin",
        /// The dimension of the discretely divergence-free space
        DivFree = "div-free",
        /// β with the variation of q between neighbouring cells for its norm; it does not feel the domain
        Local = "local",
    }
}

/// β(Ω) is at least this, if Ω lies in a ball of radius R and is star-shaped with respect to a concentric
/// one of radius ρ (Jamelot, Theorem 2).
pub fn costabel_dauge((inner, outer): (f64, f64)) -> f64 {
    let ratio = inner / outer;
    ratio / (2.0 * (1.0 + (1.0 - ratio * ratio).sqrt())).sqrt()
}

pub(super) fn add_constants(measured: &mut Measured, request: &Request, resources: &Resources) -> Result<()> {
    let (Measured { row, discretization, system, spectrum, .. }, Request { options, constants, .. }) =
        (measured, request);
    if constants.is_empty() {
        return Ok(());
    }
    let formulation = &discretization.formulation;
    // All but the Babuška constant and the local one belong to the pair alone.
    let bare = discretization.without_c()?;
    let bare_system = if formulation.has_c() { &bare.system()? } else { &*system };
    if formulation.has_c()
        && constants.iter().any(|constant| matches!(constant, Constant::Coercivity | Constant::DivFree))
    {
        let options = Options { count: 1, upper: false, kernel_modes: false, whole: false, ..*options };
        let found = eigen::spectrum(&bare_system.pencil, &options, resources).map(|spectrum| {
            let rank = bare_system.pencil.dofs_q() - spectrum.kernel;
            let dimension = bare_system.dofs_v.saturating_sub(rank) as f64;
            Some(Estimate { warnings: spectrum.warnings, ..Estimate::exact(dimension) })
        });
        row.div_free =
            settle(found, "dimension of the kernel of B", "", &mut row.warnings)?.map(|size| size as usize);
    }
    let has_closed_form = formulation.energy_is_norm() && !formulation.has_c();
    let quotient = |side: Side, operators: [Operator; 2]| {
        quotients::largest(
            &bare,
            &operators.map(|operator| quotients::squares(&bare, side, operator)),
            options,
            resources,
        )
    };
    let is_in_cells = |side: Side| {
        (0..formulation.fields(side).spaces.len()).all(|space| formulation.fields(side).is_in_cells(space))
    };
    for constant in constants {
        let warnings = &mut row.warnings;
        match constant {
            Constant::DivFree => {}
            Constant::Coercivity => {
                let (found, absence) = match row.div_free {
                    Some(0) => (Ok(None), "the kernel of B is {0}"),
                    _ if formulation.energy_is_norm() => (Ok(Some(Estimate::exact(1.0))), ""),
                    _ => (quotients::coercivity(&bare, bare_system, RESIDUAL, resources), "the form a is zero or negative somewhere on the kernel of B"),
                };
                row.coercivity = settle(found, "coercivity constant", absence, warnings)?;
            }
            Constant::Babuska => {
                let found = match row.beta {
                    _ if system.dofs_v < system.pencil.dofs_v() || formulation.divisors != [1.0; 3] => Ok(None),
                    _ if formulation.definition.any_kernel && row.kernel > spectrum.constants.count => Ok(None),
                    None | Some(0.0) => Ok(row.beta.map(Estimate::exact)),
                    Some(beta) if has_closed_form => Ok(Some(Estimate::exact(babuska_from(beta, row.div_free != Some(0))))),
                    _ => quotients::babuska(discretization, system, &spectrum.constants, RESIDUAL, resources),
                };
                let absence = "it needs a β, a kernel of constants only, moderate weights, and a stabilization with a sparse matrix";
                row.babuska = settle(found, "Babuška constant", absence, warnings)?;
                if formulation.is_flow() && has_closed_form {
                    row.t_coercivity = row.beta.map(t_coercivity);
                }
            }
            Constant::Korn if formulation.has_all_derivatives() && formulation.v_norm.layout.components[0] == [row.dimension.unwrap_or(0)] => {
                let found = quotient(Side::V, [Operator::Gradient, Operator::Strain]);
                let absence = "ε(v) = 0 for some v ≠ 0, or so nearly that rounding hides the difference";
                row.korn = settle(found, "Korn constant", absence, warnings)?;
            }
            Constant::Korn => {
                warnings.push("no Korn constant: it needs a V of one vector field, and a form a with its gradient or strain".into())
            }
            Constant::Poincare if formulation.definition.fields().any(|field| !field.zero.is_empty()) && is_in_cells(formulation.constrained()) => {
                let found = quotient(formulation.constrained(), [Operator::Value, Operator::Gradient]);
                let absence = "the space has no free unknown, or ∇v = 0 for some v ≠ 0, or so nearly that \
                               rounding hides the difference";
                row.poincare = settle(found, "Poincaré constant", absence, warnings)?;
            }
            Constant::Poincare => {
                warnings.push("no Poincaré constant: it needs a space in the cells with a Dirichlet condition".into());
            }
            Constant::Local => {
                // Where b sees all constants, the variation is still that from the cells' means.
                let mut unseen = local::unseen_constants(discretization, system)?;
                if unseen.is_empty() {
                    let q = &discretization.q_side;
                    unseen = q.ones(Space::free).iter().map(|one| q.constraints.restrict(one)).collect();
                }
                let found = match row.beta {
                    _ if row.kernel > spectrum.constants.count && formulation.definition.any_kernel => Ok(None),
                    _ if unseen.is_empty() || formulation.q_norm.has(|summand| summand.derivatives() > 0) => Ok(None),
                    None | Some(0.0) => Ok(row.beta.map(Estimate::exact)),
                    _ => local::constant(discretization, &system.pencil, &unseen, &spectrum.constants, LOCAL_RESIDUAL, resources)
                        .map(|found| found.map(|found| Estimate { value: formulation.unit() * found.value, ..found })),
                };
                let absence = "it needs a β, a kernel of constants only, and Q in a weighted L²; the norm ‖∇q‖ is a local one already";
                row.beta_local = settle(found, "local constant", absence, warnings)?;
            }
            Constant::Fortin => {
                let found = fortin::norm(&bare, resources).map(|norm| norm.map(Estimate::exact));
                let absence = "none is built in for this pair and setting; `cr` and `fs` have one";
                row.fortin = settle(found, "Fortin operator", absence, warnings)?;
            }
        }
    }
    Ok(())
}

/// The value to report. Everything that stands in its way becomes a warning.
fn settle(
    found: Result<Option<Estimate>>,
    name: &str,
    absence: &str,
    warnings: &mut Vec<String>,
) -> Result<Option<f64>> {
    let reason = match found {
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        Err(error) => error.to_string(),
        Ok(None) => absence.to_owned(),
        Ok(Some(Estimate { value, uncertainty, warnings: inner }))
            if uncertainty < LOST && value.is_finite() =>
        {
            if uncertainty > RELIABLE && inner.is_empty() {
                warnings.push(format!("rounding may have changed the {name} by {uncertainty:.0e} relative"));
            }
            warnings.extend(inner.iter().map(|warning| format!("for the {name}: {warning}")));
            return Ok(Some(value));
        }
        Ok(Some(_)) => "rounding has taken it, as on a very slender domain or very thin cells".to_owned(),
    };
    warnings.push(format!("no {name}: {reason}"));
    Ok(None)
}

/// Where a is the norm's form and C = 0, the operator's eigenvalues are (1 ± √(1 + 4μ))/2, and 1 on the kernel of B.
fn babuska_from(beta: f64, has_kernel: bool) -> f64 {
    let least = 2.0 * beta * beta / (1.0 + (1.0 + 4.0 * beta * beta).sqrt());
    if has_kernel { least.min(1.0) } else { least }
}

/// Jamelot's α_T / ‖T‖ for ν = 1, her (2.16) and (2.17), with C_div = 1/β_h. Her proof takes C_div ≥ 1.
fn t_coercivity(beta: f64) -> f64 {
    let square = beta.min(1.0).powi(-2);
    0.5 / (square * (2.0 + square).max(2.0 * square)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Domain, generate};
    use crate::problem::Setting;

    /// The row takes the closed form where it holds; this computes the operator's eigenvalue itself.
    #[test]
    fn the_babuska_constant_of_a_stokes_pair_follows_from_beta() {
        for (pair, family, n) in [
            ("cr", "right", 3),
            ("cr", "crossed", 12),
            ("fs", "right", 6),
            ("taylor-hood", "quad", 8),
            ("mini", "tet", 3),
        ] {
            let mesh = generate(family.parse().unwrap(), n, Domain::default(), 0).unwrap();
            let setting = Setting::of("", pair, "none");
            let request = Request { constants: vec![Constant::Babuska], ..Request::default() };
            let measured =
                crate::analysis::measure(&mesh, &setting, &request, &Resources::default()).unwrap();
            let crate::analysis::Measured { row, discretization, system, spectrum, .. } = &measured;
            let expected = ((1.0 + 4.0 * row.mu[0]).sqrt() - 1.0) / 2.0;
            let computed = quotients::babuska(
                discretization,
                system,
                &spectrum.constants,
                RESIDUAL,
                &Resources::default(),
            )
            .unwrap()
            .unwrap()
            .value;
            assert!(
                (computed - expected).abs() < 1e-9 && (row.babuska.unwrap() - expected).abs() < 1e-14,
                "{pair}"
            );
            assert!(row.t_coercivity.unwrap() < expected);
        }
    }
}
