//! The four problems: their coupling, their norms and their boundary conditions.

use super::{Cursor, Operator, Term};
use crate::element::{Continuity, Element};
use clap::ValueEnum;

/// The bilinear form b, with the norms and boundary conditions that go with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Problem {
    /// b = (q, div v); v in broken H¹ and zero on the boundary, q in L²
    Stokes,
    /// b = (τ, ∇q); τ in L², q in H¹ and zero on the boundary
    DualPoisson,
    /// b = (div τ, q); τ in H(div), q in L²
    MixedPoisson,
    /// b = (g, q) for scalars in L²; q is zero on the boundary
    L2,
}

/// The norm of the velocity in the Stokes problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
#[non_exhaustive]
pub enum Norm {
    /// ‖∇v‖, cell by cell
    #[default]
    #[value(alias = "h1-semi")]
    Seminorm,
    /// (‖v‖² + ‖∇v‖²)^½
    H1,
    /// ‖ε(v)‖, the symmetric gradient
    Strain,
}

/// On cells smaller than this, ‖τ‖² would vanish beside ‖div τ‖² in rounding, and A would be singular.
/// Its weight is raised there as if the cell had this size.
pub(super) const SMALLEST_HDIV_CELL: f64 = 2e-6;

fn hdiv_mass_weight(cursor: &Cursor) -> f64 {
    (SMALLEST_HDIV_CELL / cursor.map.diameter()).max(1.0).powi(2)
}

impl Problem {
    pub(crate) fn default_for(v: &Element, q: &Element) -> Self {
        match (v.is_piola(), q.continuity) {
            (false, _) => Self::Stokes,
            (true, Continuity::None) => Self::MixedPoisson,
            (true, _) => Self::DualPoisson,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Stokes => "stokes",
            Self::DualPoisson => "dual-poisson",
            Self::MixedPoisson => "mixed-poisson",
            Self::L2 => "l2",
        }
    }

    /// b, with q as the test function.
    pub(crate) fn coupling(self) -> Term<'static> {
        match self {
            Self::Stokes | Self::MixedPoisson => Term::new(Operator::Value, Operator::Divergence),
            Self::DualPoisson => Term::new(Operator::Gradient, Operator::Value),
            Self::L2 => Term::gram(Operator::Value),
        }
    }

    pub(crate) fn v_norm(self, norm: Norm) -> Vec<Term<'static>> {
        let mass = Term::gram(Operator::Value);
        match (self, norm) {
            (Self::Stokes, Norm::H1) => vec![mass, Term::gram(Operator::Gradient)],
            (Self::MixedPoisson, _) => {
                vec![Term { weight: &hdiv_mass_weight, ..mass }, Term::gram(Operator::Divergence)]
            }
            _ => vec![self.energy(norm)],
        }
    }

    /// The form a of the saddle-point problem.
    pub(crate) fn energy(self, norm: Norm) -> Term<'static> {
        Term::gram(match (self, norm) {
            (Self::Stokes, Norm::Strain) => Operator::Strain,
            (Self::Stokes, _) => Operator::Gradient,
            _ => Operator::Value,
        })
    }

    pub(crate) fn q_norm(self) -> Term<'static> {
        Term::gram(if self == Self::DualPoisson { Operator::Gradient } else { Operator::Value })
    }

    /// The form and the norms, as a table's heading states them.
    pub(crate) fn describe(self, norm: Norm) -> &'static str {
        match (self, norm) {
            (Self::Stokes, Norm::Seminorm) => "b = (q, div v), norms ‖∇v‖ (broken H¹ seminorm) and ‖q‖ (L²)",
            (Self::Stokes, Norm::H1) => "b = (q, div v), norms ‖v‖₁ (full broken H¹ norm) and ‖q‖ (L²)",
            (Self::Stokes, Norm::Strain) => "b = (q, div v), norms ‖ε(v)‖ (broken strain) and ‖q‖ (L²)",
            (Self::DualPoisson, _) => "b = (τ, ∇q), norms ‖τ‖ (L²) and ‖∇q‖ (H¹ seminorm)",
            (Self::MixedPoisson, _) => "b = (div τ, q), norms ‖τ‖ in H(div) and ‖q‖ (L²)",
            (Self::L2, _) => "b = (g, q), norms ‖g‖ and ‖q‖ (L²)",
        }
    }
}
