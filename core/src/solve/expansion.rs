//! The source in the eigenbasis of the dual Poisson problem (Bertrand–Boffi, §5).
//!
//! With αᵢ = ⟨f, uᵢ⟩, the mixed solution is Σ (αᵢ/μᵢ) uᵢ and the Galerkin solution is Σ αᵢ uᵢ.

use super::equations::Equations;
use crate::Result;
use crate::error::refuse;
use crate::linalg::dot;
use crate::linalg::eigen::{Options, eigenbasis};
use crate::problem::Side;
use crate::runtime::Resources;

/// Eigenvalues that differ by less than this share of the largest are one.
const REPEATED: f64 = 1e-11;

#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct Expansion {
    /// Descending, as in the paper.
    pub mu: Vec<f64>,
    /// The eigenfunctions are chosen so that αᵢ ≥ 0, and only the first of a repeated eigenvalue has αᵢ ≠ 0.
    pub alpha: Vec<f64>,
    /// Σ αᵢ uᵢ, in the free unknowns of Q.
    pub galerkin: Vec<f64>,
    pub split: Option<Split>,
}

/// The solution's parts in the modes with μ from the threshold up, and below it.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct Split {
    pub threshold: f64,
    pub stable: Part,
    pub unstable: Part,
}

/// Σ (αᵢ/μᵢ) uᵢ over some of the modes.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct Part {
    pub coefficients: Vec<f64>,
    pub modes: usize,
    /// The H¹ seminorm.
    pub norm: f64,
}

/// The expansion, if the task asks for it. `solution` gives the size against which boundary values count.
pub(super) fn wanted(
    equations: &Equations,
    solution: &[f64],
    resources: &Resources,
) -> Result<Option<Expansion>> {
    let Equations { task, pencil, on_q, discretization, .. } = equations;
    let size = pencil.dofs_q();
    let largest = |vector: &[f64]| vector.iter().fold(0.0, |most, entry| entry.abs().max(most));
    let homogeneous = largest(&on_q.offset) <= 1e-12 * largest(solution);
    let possible = discretization.formulation.constrained() == Side::Q && homogeneous && size > 0;
    if task.split_at.is_some() && !possible {
        refuse!("--split-at needs zero boundary values, and a mesh with inner unknowns");
    }
    if !possible || (task.split_at.is_none() && size > task.expand_up_to) {
        return Ok(None);
    }
    let load = equations.right_side(equations.fluid())?.split_off(pencil.dofs_v());
    let basis = eigenbasis(pencil, resources)?;
    let top = basis.values[size - 1];
    let (mut mu, mut alpha, mut first) = (Vec::<f64>::new(), vec![0.0f64; size], 0);
    let mut galerkin = vec![0.0; size];
    let [mut stable, mut unstable] =
        [(); 2].map(|()| Part { coefficients: vec![0.0; size], modes: 0, norm: 0.0 });
    for (i, k) in (0..size).rev().enumerate() {
        let (value, vector) = (basis.values[k], basis.vector(k));
        let value = if value > Options::default().zero_tol * top { value } else { 0.0 };
        let coefficient = -dot(&load, &vector);
        mu.push(value);
        first = if mu[first] - value > REPEATED * top { i } else { first };
        alpha[first] = alpha[first].hypot(coefficient);
        let add =
            |sum: &mut [f64], factor: f64| sum.iter_mut().zip(&vector).for_each(|(s, x)| *s += factor * x);
        add(&mut galerkin, coefficient);
        if let Some(threshold) = task.split_at.filter(|_| value > 0.0) {
            let is_stable = mu[first] >= threshold - REPEATED * top;
            let part = if is_stable { &mut stable } else { &mut unstable };
            add(&mut part.coefficients, coefficient / value);
            (part.modes, part.norm) = (part.modes + 1, part.norm.hypot(coefficient / value));
        }
    }
    Ok(Some(Expansion {
        mu,
        alpha,
        galerkin,
        split: task.split_at.map(|threshold| Split { threshold, stable, unstable }),
    }))
}
