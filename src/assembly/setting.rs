//! A pair's two spaces on a mesh, under a problem's boundary conditions.

use super::{Conditions, Norm, Problem, Rank, Space, Stabilization};
use crate::Result;
use crate::element::{Continuity, Element, Pair, Registry, SpaceKind};
use crate::error::refuse;
use crate::mesh::Mesh;

/// Everything but the mesh that fixes the matrices A, B, M and C.
#[derive(Debug, Clone, Default)]
pub(crate) struct Setting {
    pub registry: Registry,
    pub pair: String,
    /// `None` takes the pair's default.
    pub problem: Option<Problem>,
    pub norm: Norm,
    /// `None` stands for all of the boundary that does not slip.
    pub dirichlet: Option<Vec<String>>,
    pub slip: Vec<String>,
    pub stabilization: Stabilization,
}

/// A setting's names, looked up for the shapes of a mesh and found to fit together.
pub(crate) struct Resolved {
    pub pair: Pair,
    pub problem: Problem,
    /// The space that is assembled: the pair's V, or under `condensed:` the enriched one.
    pub assembled: SpaceKind,
}

impl Setting {
    pub fn resolve(&self, shapes: &[crate::mesh::Shape]) -> Result<Resolved> {
        let pair = self.registry.pair(&self.pair, shapes)?;
        let (v, q) = (pair.v.elements(shapes)?.remove(0), pair.q.elements(shapes)?.remove(0));
        let problem = self.problem.unwrap_or(Problem::default_for(&v, &q));
        self.check(&pair, problem, &v, &q)?;
        let assembled = match &self.stabilization {
            Stabilization::Condensed(name) => {
                let full_name = format!("{}+{name}", pair.v.name);
                let enriched = self
                    .registry
                    .space(&full_name)
                    .or_else(|error| self.registry.space(name).or(Err(error)))?;
                let element = enriched.elements(shapes)?.remove(0);
                let base = element.basis.iter().filter(|basis| !basis.enrichment).count();
                if base != v.basis.len() || base == element.basis.len() || element.continuity != v.continuity
                {
                    refuse!(
                        "`{}` is not an enrichment of `{}`. `infsup list` shows the enrichments",
                        enriched.name,
                        pair.v.name
                    );
                }
                enriched.clone()
            }
            _ => pair.v.clone(),
        };
        Ok(Resolved { pair, problem, assembled })
    }

    fn check(&self, pair: &Pair, problem: Problem, v: &Element, q: &Element) -> Result<()> {
        let (v_name, q_name, name) = (&pair.v.name, &pair.q.name, problem.name());
        if !q.is_scalar() {
            refuse!("`{q_name}` holds vector fields, but Q is scalar. A pair is written V-Q");
        }
        if problem != Problem::Stokes && self.norm != Norm::default() {
            refuse!("--norm applies to the Stokes problem, but `{pair}` is set in `{name}`. Leave it out");
        }
        match problem {
            Problem::Stokes if matches!(v.continuity, Continuity::None | Continuity::Normal) => refuse!(
                "`{v_name}` is too discontinuous for the broken H¹ norm of `stokes`. Try --problem dual-poisson, mixed-poisson or l2"
            ),
            Problem::DualPoisson if q.continuity == Continuity::None => {
                refuse!(
                    "`dual-poisson` needs a continuous Q, and `{q_name}` is not. Try --problem mixed-poisson"
                )
            }
            Problem::L2 if !v.is_scalar() => {
                refuse!("`l2` pairs two scalar spaces, but `{v_name}` holds vector fields")
            }
            Problem::MixedPoisson if self.dirichlet.is_some() => {
                refuse!(
                    "`mixed-poisson` has no essential Dirichlet condition. Use --slip to set τ·n = 0 on a part"
                )
            }
            Problem::DualPoisson | Problem::L2 if !self.slip.is_empty() => {
                refuse!("--slip constrains V, but `{name}` has its condition on Q. Use --dirichlet")
            }
            _ => Ok(()),
        }
    }

    /// A seminorm may fail to be a norm, for want of boundary conditions or of Korn's inequality.
    pub fn has_definite_norm(&self, problem: Problem) -> bool {
        let held_all_round = self.norm != Norm::Strain && self.dirichlet.is_none() && self.slip.is_empty();
        problem != Problem::Stokes || held_all_round
    }

    /// The boundary conditions, as a table's heading states them.
    pub fn describe_boundary(&self, problem: Problem) -> String {
        let slip =
            (!self.slip.is_empty()).then(|| format!("zero normal component on {}", self.slip.join(", ")));
        let unknown = if problem == Problem::Stokes { "v" } else { "q" };
        let dirichlet = match &self.dirichlet {
            _ if problem == Problem::MixedPoisson => None,
            Some(parts) => Some(format!("{unknown} = 0 on {}, natural elsewhere", parts.join(", "))),
            None if slip.is_some() => Some(format!("{unknown} = 0 on the rest of the boundary")),
            None => Some(format!("{unknown} = 0 on the whole boundary")),
        };
        let parts: Vec<String> = slip.into_iter().chain(dirichlet).collect();
        if parts.is_empty() { "no essential boundary condition".into() } else { parts.join(", ") }
    }
}

/// V and Q on a mesh.
pub(crate) struct Spaces<'m> {
    pub names: Resolved,
    /// The conditions on V or on Q, whichever the problem constrains.
    pub conditions: Conditions,
    pub v: Space<'m>,
    pub q: Space<'m>,
    pub warnings: Vec<String>,
}

impl<'m> Spaces<'m> {
    pub fn new(mesh: &'m Mesh, setting: &Setting) -> Result<Self> {
        let names = setting.resolve(mesh.shapes())?;
        let problem = names.problem;
        let dirichlet =
            if problem == Problem::MixedPoisson { Some(&[][..]) } else { setting.dirichlet.as_deref() };
        let (conditions, _) =
            rayon::join(|| Conditions::new(mesh, dirichlet, &setting.slip), || mesh.dissection());
        let (conditions, none) = (conditions?, Conditions::none(mesh));
        let (on_v, on_q) = match problem {
            Problem::Stokes | Problem::MixedPoisson => (&conditions, &none),
            Problem::DualPoisson | Problem::L2 => (&none, &conditions),
        };
        let rank = if problem == Problem::L2 { Rank::Scalar } else { Rank::Vector };
        let (v, q) = rayon::join(
            || Space::new(mesh, &names.assembled, rank, on_v),
            || Space::new(mesh, &names.pair.q, Rank::Scalar, on_q),
        );
        let (v, q, mut warnings) = (v?, q?, Vec::new());
        if let Stabilization::Weighted(method, _) = setting.stabilization
            && super::pressure_forms::vanishes(&q, method)
        {
            warnings.push(format!(
                "`{}` is zero on `{}`, so it stabilizes nothing",
                method.name(),
                names.pair.q.name
            ));
        }
        Ok(Self { names, conditions, v, q, warnings })
    }
}
