//! The four problems that a pair takes by default, and the norms that `--norm` names.

use crate::Result;
use crate::element::{Continuity, Element, Pair, Registry};
use crate::error::refuse;
use crate::mesh::Shape;
use crate::names::choices;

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

impl Problem {
    /// Stokes for a name that is no pair, whose fault then shows where the mesh is known.
    pub fn default_for(pair: &str, registry: &Registry) -> Self {
        let elements = registry.pair(pair, &[Shape::Triangle]).and_then(|Pair { v, q }| {
            Ok((v.elements(&v.shapes[..1])?[0].is_piola(), q.elements(&q.shapes[..1])?[0].continuity))
        });
        match elements {
            Ok((true, Continuity::None | Continuity::Partial)) => Self::MixedPoisson,
            Ok((true, _)) => Self::DualPoisson,
            _ => Self::Stokes,
        }
    }

    /// Refuses spaces and a norm that do not suit the problem, and names the problems that they do suit.
    pub(super) fn admit(self, norm: Norm, pair: &Pair, v: &Element, q: &Element) -> Result<()> {
        let (v_name, q_name) = (&pair.v.name, &pair.q.name);
        if self != Self::Stokes && norm != Norm::default() {
            refuse!("--norm applies to the Stokes problem, but `{pair}` is set in `{self}`. Leave it out");
        }
        match self {
            _ if !q.is_scalar() => {
                refuse!("`{q_name}` holds vector fields, but Q is scalar. A pair is written V-Q")
            }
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
