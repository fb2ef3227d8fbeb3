//! The built-in problems. Their forms are texts like any other; here is what else is known about the classical four.

use super::formulation::Side;
use crate::Result;
use crate::element::{Continuity, Element, Pair};
use crate::error::refuse;
use crate::form::{Definition, FormText, read_problem};
use crate::names::choices;
use std::sync::LazyLock;

macro_rules! problem_files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../studies/problems/", $name, ".toml")))),*] };
}

/// Each name with its file. The first four are the [`Problem`]s, in order.
pub const PROBLEM_FILES: [(&str, &str); 17] = problem_files![
    "stokes",
    "dual-poisson",
    "mixed-poisson",
    "l2",
    "axisymmetric-stokes",
    "boundary-multiplier",
    "brinkman",
    "convection-diffusion",
    "dg-stokes",
    "elasticity",
    "hdg-stokes",
    "hdiv-stokes",
    "hodge-laplace",
    "interior-penalty",
    "maxwell",
    "own-stabilization",
    "weak-symmetry"
];

static CLASSICAL: LazyLock<Vec<Result<Definition>>> =
    LazyLock::new(|| PROBLEM_FILES[..4].iter().map(|(_, text)| read_problem(text)).collect());

choices! {
    /// The bilinear form b, with the norms and boundary conditions that go with it.
    pub enum Problem as "problem" {
        /// b = (q, div v); v in broken H¹ and zero on the boundary, q in L²
        Stokes = "stokes",
        /// b = (τ, ∇q); τ in L², q in H¹ and zero on the boundary
        DualPoisson = "dual-poisson",
        /// b = (div τ, q); τ in H(div), q in L²
        MixedPoisson = "mixed-poisson",
        /// b = (g, q) for scalars in L²; q is zero on the boundary
        L2 = "l2",
    }
}

choices! {
    /// The norm of the velocity in the Stokes problem.
    #[derive(Default)]
    pub enum Norm as "norm" {
        /// ‖∇v‖, cell by cell
        #[default]
        Seminorm = "seminorm" | "h1-semi",
        /// (‖v‖² + ‖∇v‖²)^½
        H1 = "h1",
        /// ‖ε(v)‖, the symmetric gradient
        Strain = "strain",
    }
}

/// What solves, proofs and further constants need to know about a classical problem.
#[derive(Debug, Clone, Copy)]
pub struct Traits {
    /// The name of V's norm.
    pub norm_name: &'static str,
    /// The form and the norms, as a table's heading states them.
    pub description: &'static str,
    /// The space with the essential boundary conditions.
    pub constrained: Side,
    /// Given boundary values are an essential condition, not a natural one.
    pub has_dirichlet: bool,
    /// V holds a velocity and Q its pressure; otherwise Q holds the solution and V its flux.
    pub is_flow: bool,
    /// b pairs a divergence with a function in L².
    pub is_divergence: bool,
    /// V's norm mixes derivatives of different order, and so depends on the unit of length.
    pub has_length: bool,
    pub uses_strain: bool,
    /// It stands for a boundary value problem.
    pub is_solvable: bool,
}

impl Traits {
    /// Nothing is known about a problem from a file.
    pub(super) const UNKNOWN: Self = Self {
        norm_name: "own",
        description: "",
        constrained: Side::V,
        has_dirichlet: false,
        is_flow: false,
        is_divergence: false,
        has_length: false,
        uses_strain: false,
        is_solvable: false,
    };
}

impl Problem {
    pub(super) fn default_for(v: &Element, q: &Element) -> Self {
        match (v.is_piola(), q.continuity) {
            (false, _) => Self::Stokes,
            (true, Continuity::None | Continuity::Partial) => Self::MixedPoisson,
            (true, _) => Self::DualPoisson,
        }
    }

    /// Its file's forms, with this norm for a velocity. The setting, not the file, gives the boundary conditions.
    pub(super) fn definition(self, norm: Norm) -> Result<Definition> {
        let mut definition = CLASSICAL[self as usize].clone()?;
        match norm {
            Norm::Seminorm => {}
            Norm::H1 => {
                definition.v.norm = FormText::new("norm", "(dot(v, v)/length^2 + inner(grad(v), grad(v)))*dx")
            }
            Norm::Strain => definition.v.norm = FormText::new("norm", "inner(sym(grad(v)), sym(grad(v)))*dx"),
        }
        definition.v.fields.iter_mut().chain(&mut definition.q.fields).for_each(|field| field.zero.clear());
        Ok(definition)
    }

    pub(super) fn traits(self, norm: Norm) -> Traits {
        let stokes = Traits {
            norm_name: "seminorm",
            description: "b = (q, div v), norms ‖∇v‖ (broken H¹ seminorm) and ‖q‖ (L²)",
            has_dirichlet: true,
            is_flow: true,
            is_divergence: true,
            is_solvable: true,
            ..Traits::UNKNOWN
        };
        let on_q = Traits { norm_name: "l2", constrained: Side::Q, has_dirichlet: true, ..Traits::UNKNOWN };
        match (self, norm) {
            (Self::Stokes, Norm::Seminorm) => stokes,
            (Self::Stokes, Norm::H1) => Traits {
                norm_name: "h1",
                description: "b = (q, div v), norms ‖v‖₁ (full broken H¹ norm) and ‖q‖ (L²)",
                has_length: true,
                ..stokes
            },
            (Self::Stokes, Norm::Strain) => Traits {
                norm_name: "strain",
                description: "b = (q, div v), norms ‖ε(v)‖ (broken strain) and ‖q‖ (L²)",
                uses_strain: true,
                ..stokes
            },
            (Self::DualPoisson, _) => Traits {
                description: "b = (τ, ∇q), norms ‖τ‖ (L²) and ‖∇q‖ (H¹ seminorm)",
                is_solvable: true,
                ..on_q
            },
            (Self::MixedPoisson, _) => Traits {
                norm_name: "hdiv",
                description: "b = (div τ, q), norms ‖τ‖ in H(div) and ‖q‖ (L²)",
                is_divergence: true,
                has_length: true,
                is_solvable: true,
                ..Traits::UNKNOWN
            },
            (Self::L2, _) => Traits { description: "b = (g, q), norms ‖g‖ and ‖q‖ (L²)", ..on_q },
        }
    }

    /// Refuses spaces and a norm that do not suit the problem.
    pub(super) fn admit(self, norm: Norm, pair: &Pair, v: &Element, q: &Element) -> Result<()> {
        let (v_name, q_name) = (&pair.v.name, &pair.q.name);
        if self != Self::Stokes && norm != Norm::default() {
            refuse!("--norm applies to the Stokes problem, but `{pair}` is set in `{self}`. Leave it out");
        }
        match self {
            Self::Stokes if !matches!(v.continuity, Continuity::Full | Continuity::Moments(_)) => refuse!(
                "`{v_name}` is too discontinuous for the broken H¹ norm of `stokes`. Try --problem dual-poisson, mixed-poisson or l2"
            ),
            Self::DualPoisson if matches!(q.continuity, Continuity::None | Continuity::Partial) => {
                refuse!(
                    "`dual-poisson` needs a continuous Q, and `{q_name}` is not. Try --problem mixed-poisson"
                )
            }
            Self::L2 if !v.is_scalar() => {
                refuse!("`l2` pairs two scalar spaces, but `{v_name}` holds vector fields")
            }
            _ => Ok(()),
        }
    }
}
