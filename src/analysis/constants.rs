//! The stability constants beside β.

use super::{Request, Row};
use crate::Result;
use crate::assembly::{Norm, Operator, Problem, Setting, Stabilization, System, Term};
use crate::linalg::eigen::{self, Options};
use crate::linalg::factor::solve_refined;
use crate::linalg::panel::{self, LANES};
use crate::linalg::{Constants, Csr, Pencil, Resources};

/// The relative residual for the eigenvalues that are found here.
const RESIDUAL: f64 = 1e-6;
/// −εM in the lower right block keeps K regular where B has a kernel. Relative to the spectrum's scale.
const REGULARIZATION: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Constant {
    /// min a(v, v) / ‖v‖² on the kernel of B
    Coercivity,
    /// The inf-sup constant of the whole saddle-point operator; for Stokes also Jamelot's and Costabel–Dauge's bounds
    Babuska,
    /// max ‖∇v‖ / ‖ε(v)‖, broken
    Korn,
    /// max ‖v‖ / ‖∇v‖, broken, on the space that has the boundary condition
    Poincare,
    /// The norm of the Fortin operator of `cr` or `fs`
    Fortin,
    /// The dimension of the discretely divergence-free space
    DivFree,
}

/// β(Ω) is at least this, if Ω lies in a ball of radius R and is star-shaped with respect to a concentric
/// one of radius ρ (Jamelot, Theorem 2).
pub(crate) fn costabel_dauge((inner, outer): (f64, f64)) -> f64 {
    let ratio = inner / outer;
    ratio / (2.0 * (1.0 + (1.0 - ratio * ratio).sqrt())).sqrt()
}

pub(super) fn add_constants(
    row: &mut Row,
    system: &System,
    request: &Request,
    resources: &Resources,
) -> Result<()> {
    if request.constants.is_empty() {
        return Ok(());
    }
    let Request { setting, options, constants } = request;
    let (mesh, problem) = (system.spaces.v.mesh, system.spaces.names.problem);
    let options = Options { count: 1, upper: false, kernel_modes: false, whole: false, ..*options };
    // All but the Babuška constant belong to the pair alone.
    let stabilized = setting.stabilization != Stabilization::None;
    let bare = stabilized
        .then(|| System::new(mesh, &Setting { stabilization: Stabilization::None, ..setting.clone() }))
        .transpose()?;
    let bare = bare.as_ref().unwrap_or(system);
    if stabilized
        && constants.iter().any(|constant| matches!(constant, Constant::Coercivity | Constant::DivFree))
    {
        let rank = bare.pencil.dofs_q() - eigen::spectrum(&bare.pencil, &options, resources)?.kernel;
        row.div_free = Some(bare.dofs_v.saturating_sub(rank));
    }
    let energy_is_norm = problem != Problem::MixedPoisson && setting.norm != Norm::H1;
    // The H(div) norm's own L² part, which tiny cells weight.
    let form = if problem == Problem::MixedPoisson {
        problem.v_norm(setting.norm)[0]
    } else {
        problem.energy(setting.norm)
    };
    let energy = |system: &System| system.form_on_v(&[form]);
    let gram = |operator| bare.form_on_v(&[Term::gram(operator)]);
    let of_v = bare.pencil.places.as_ref().map(|places| &places[..bare.dofs_v]);
    // max x·numerator·x / x·denominator·x, as a square root; `None` where it is unbounded.
    let quotient = |numerator: Csr, denominator: Csr, places: Option<&[_]>| -> Result<Option<f64>> {
        let size = numerator.nrows();
        let mut pencil = Pencil::new(Csr::zeros(0, 0), 1, Csr::zeros(size, 0), numerator, Some(denominator));
        (pencil.places, pencil.known_definite) = (places.map(<[_]>::to_vec), true);
        let spectrum =
            eigen::spectrum(&pencil, &Options { zero_tol: 1e-13, certify: false, ..options }, resources)?;
        Ok(spectrum.lowest.first().filter(|_| spectrum.kernel == 0).map(|pair| pair.value.sqrt().recip()))
    };
    for &constant in constants {
        let (found, absence) = match constant {
            Constant::DivFree => continue,
            Constant::Coercivity => {
                row.coercivity = match row.div_free {
                    Some(0) => None,
                    _ if energy_is_norm => Some(1.0),
                    _ => Some(coercivity(&bare.pencil, energy(bare), resources)?),
                };
                (row.coercivity, "no coercivity constant: the kernel of B is {0}")
            }
            Constant::Babuska => {
                row.babuska = match row.beta {
                    _ if system.dofs_v < system.pencil.dofs_v() => None,
                    None | Some(0.0) => row.beta,
                    // The eigenvalues are 1 and (1 ± √(1 + 4μ))/2.
                    Some(beta) if energy_is_norm && !stabilized => {
                        Some((2.0 * beta * beta / (1.0 + (1.0 + 4.0 * beta * beta).sqrt())).min(1.0))
                    }
                    _ => Some(babuska(&system.pencil, energy(system), resources)?),
                };
                row.t_coercivity = row
                    .beta
                    .filter(|_| problem == Problem::Stokes && energy_is_norm && !stabilized)
                    .map(t_coercivity);
                (row.babuska, "no Babuška constant: it needs a β, and a stabilization with a sparse matrix")
            }
            Constant::Korn => {
                if problem == Problem::Stokes {
                    row.korn = quotient(gram(Operator::Gradient), gram(Operator::Strain), of_v)?;
                }
                (
                    row.korn,
                    "no Korn constant: it needs a Stokes velocity space in which ε(v) = 0 only for v = 0",
                )
            }
            Constant::Poincare => {
                row.poincare = match problem {
                    Problem::Stokes => quotient(gram(Operator::Value), gram(Operator::Gradient), of_v)?,
                    Problem::MixedPoisson => None,
                    _ => {
                        let of_q = bare.pencil.places.as_ref().map(|places| &places[bare.dofs_v..]);
                        quotient(bare.form_on_q(Operator::Value), bare.form_on_q(Operator::Gradient), of_q)?
                    }
                };
                (
                    row.poincare,
                    "no Poincaré constant: it needs a space with a Dirichlet condition and a free unknown",
                )
            }
            Constant::Fortin => {
                row.fortin = super::fortin::norm(mesh, setting, resources)?;
                (
                    row.fortin,
                    "no Fortin operator is built in for this pair and setting; `cr` and `fs` have one",
                )
            }
        };
        row.warnings.extend(found.is_none().then(|| absence.to_owned()));
    }
    Ok(())
}

/// Jamelot's α_T / ‖T‖ for ν = 1, her (2.16) and (2.17), with C_div = 1/β_h. Her proof takes C_div ≥ 1.
fn t_coercivity(beta: f64) -> f64 {
    let square = beta.min(1.0).powi(-2);
    0.5 / (square * (2.0 + square).max(2.0 * square)).sqrt()
}

/// The largest eigenvalue of (K⁻¹ N)^power, with K = [a Bᵀ; B −C] and N the norm on K's first unknowns.
/// Where N covers the pressures too, their constants are left out.
fn largest_of_inverse(
    pencil: &Pencil,
    energy: Csr,
    norm: &Csr,
    power: usize,
    resources: &Resources,
) -> Result<f64> {
    let operator = Pencil::new(energy, 1, pencil.b.clone(), pencil.m.clone(), pencil.c.clone());
    // The shift must be small beside the norm's spectrum; that of the form a can be larger by h⁻².
    let [scale, own_scale] =
        [pencil, &operator].map(|pencil| pencil.rough_scale().max(f64::MIN_POSITIVE.sqrt()));
    let covers_q = norm.nrows() > pencil.dofs_v();
    let constants =
        if covers_q { pencil.constants_below(REGULARIZATION * scale) } else { Constants::default() };
    let scaling = operator.scaling(own_scale);
    let matrix = operator.saddle(&scaling, -REGULARIZATION * scale);
    let mut factor = resources.engine.analyse(&matrix, pencil.places.as_deref())?;
    resources.reserve(
        2.0 * pencil.bytes() + factor.cost().bytes + 800.0 * norm.nrows() as f64,
        "the saddle-point factorization",
    )?;
    factor.factor(&matrix)?;
    let remove_constants = |x: &mut [panel::Row]| {
        for lane in (0..LANES).filter(|_| constants.count > 0) {
            let mut pressure = panel::column(&x[pencil.dofs_v()..], lane);
            constants.remove_from(&mut pressure, &pencil.m);
            x[pencil.dofs_v()..].iter_mut().zip(pressure).for_each(|(row, entry)| row[lane] = entry);
        }
    };
    let (value, _) = eigen::largest(norm, RESIDUAL, &mut |x, image| {
        image.copy_from_slice(x);
        remove_constants(image);
        for _ in 0..power {
            let mut right = norm.product(image);
            right.resize(matrix.size(), [0.0; LANES]);
            image.copy_from_slice(&solve_refined(factor.as_mut(), &matrix, &right, 1)?[..x.len()]);
            remove_constants(image);
        }
        Ok(())
    })?;
    Ok(value)
}

fn coercivity(pencil: &Pencil, energy: Csr, resources: &Resources) -> Result<f64> {
    let norm = pencil.a.repeated(pencil.copies);
    resources.phase("coercivity", || largest_of_inverse(pencil, energy, &norm, 1, resources)).map(f64::recip)
}

/// The smallest |λ| of [a Bᵀ; B −C] x = λ diag(A, M) x.
fn babuska(pencil: &Pencil, energy: Csr, resources: &Resources) -> Result<f64> {
    let (a, offset) = (pencil.a.repeated(pencil.copies), pencil.dofs_v());
    let entries: Vec<_> = a
        .triplets()
        .chain(pencil.m.triplets().map(|(i, j, value)| (offset + i, offset + j, value)))
        .collect();
    let norm = Csr::from_triplets(offset + pencil.dofs_q(), offset + pencil.dofs_q(), &entries);
    Ok(resources
        .phase("Babuška constant", || largest_of_inverse(pencil, energy, &norm, 2, resources))?
        .sqrt()
        .recip())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Domain, generate};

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
            let setting = Setting { pair: pair.into(), ..Setting::default() };
            let request = Request { setting, constants: vec![Constant::Babuska], ..Request::default() };
            let measured = crate::analysis::measure(&mesh, &request, &Resources::default()).unwrap();
            let (row, pencil) = (&measured.row, &measured.system.pencil);
            let expected = ((1.0 + 4.0 * row.mu[0]).sqrt() - 1.0) / 2.0;
            let computed = babuska(pencil, pencil.a.repeated(pencil.copies), &Resources::default()).unwrap();
            assert!(
                (computed - expected).abs() < 1e-9 && (row.babuska.unwrap() - expected).abs() < 1e-14,
                "{pair}"
            );
            assert!(row.t_coercivity.unwrap() < expected);
        }
    }
}
