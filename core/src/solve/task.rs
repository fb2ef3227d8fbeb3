//! What to solve, and which requests fit which pairs.

use super::case::Case;
use crate::Result;
use crate::element::{Continuity, Pair};
use crate::error::refuse;
use crate::mesh::Shape;
use crate::names::choices;
use crate::problem::{Equation, Method, Setting, Stabilization};

const VISCOSITIES: std::ops::RangeInclusive<f64> = 1e-12..=1e12;

choices! {
    /// The space in H(div) onto which the load's test functions are interpolated (Jamelot, §4.1).
    pub enum Reconstruction as "reconstruction" {
        /// The plain method
        None = "none",
        /// Raviart–Thomas: RT0 for `cr`, RT1 for `fs`
        Rt = "rt",
        /// BDM1, for `cr`
        Bdm = "bdm",
    }
}

impl Reconstruction {
    /// The name of the space for a pair.
    pub(super) fn space(self, pair: &Pair) -> Result<Option<&'static str>> {
        match (self, pair.to_string().as_str()) {
            (Self::None, _) => Ok(None),
            (Self::Rt, "cr-p0") => Ok(Some("rt0")),
            (Self::Rt, "fs-p1d") => Ok(Some("rt1")),
            (Self::Bdm, "cr-p0") => Ok(Some("bdm1")),
            (_, pair) => {
                refuse!("--reconstruct has `rt` for `cr` and `fs`, and `bdm` for `cr`; not this for `{pair}`")
            }
        }
    }
}

#[derive(Debug, Clone, serde::Serialize)]
pub struct Task {
    pub case: Case,
    /// Carries a case from the unit square or cube to the mesh's bounding box.
    pub fitted: bool,
    pub nu: f64,
    pub reconstruction: Reconstruction,
    pub navier_stokes: bool,
    /// A condensed enrichment keeps its load: Knobloch–Tobiska's (47), and their (49)–(51) with convection.
    pub consistent: bool,
    /// Expands the source in the eigenbasis, if Q has at most this many unknowns and the boundary data are zero.
    pub expand_up_to: usize,
    /// Insists on the expansion, and splits the solution at this eigenvalue.
    pub split_at: Option<f64>,
    pub equilibrate: bool,
}

impl Task {
    pub fn new(case: Case) -> Self {
        Self {
            case,
            fitted: false,
            nu: 1.0,
            reconstruction: Reconstruction::None,
            navier_stokes: false,
            consistent: false,
            expand_up_to: 0,
            split_at: None,
            equilibrate: false,
        }
    }

    /// Refuses what cannot be solved on any mesh of these shapes.
    pub fn check(&self, setting: &Setting, shapes: &[Shape]) -> Result<()> {
        let formulation = &setting.resolve(shapes)?;
        let (name, pair) = (&setting.problem.name, &formulation.pair);
        if formulation.equation.is_none() {
            refuse!(
                "`{name}` has no boundary value problem that can be solved: its forms are not those of `stokes`, \
                 `dual-poisson` or `mixed-poisson`, with one field a side and weights of one"
            );
        }
        self.case.check(formulation, shapes[0].dimension())?;
        if !VISCOSITIES.contains(&self.nu) {
            refuse!("--nu must lie between 1e-12 and 1e12, not {:?}", self.nu);
        }
        let flow = ("stokes", formulation.is_flow());
        let dual = ("dual-poisson", formulation.equation == Some(Equation::DualPoisson));
        let requests = [
            (self.nu != 1.0, "--nu", flow),
            (self.navier_stokes, "--navier-stokes", flow),
            (self.reconstruction != Reconstruction::None, "--reconstruct", flow),
            (self.consistent, "--consistent", flow),
            (residual_weight(setting).is_some(), "a consistent --stab (unlike `bp`)", flow),
            (self.split_at.is_some(), "--split-at", dual),
            (self.equilibrate, "--equilibrate", dual),
        ];
        if let Some((_, flag, (needed, _))) = requests.iter().find(|(asked, _, (_, fits))| *asked && !fits) {
            refuse!("{flag} belongs to the problem `{needed}`, but `{pair}` is set in `{name}`");
        }
        if self.reconstruction.space(pair)?.is_some() && self.navier_stokes {
            refuse!("--reconstruct acts on the load only, so it does not go with --navier-stokes");
        }
        if self.consistent && !matches!(setting.stabilization, Stabilization::Condensed(_)) {
            refuse!("--consistent needs --stab condensed:NAME. The consistent form of `bp` is `pspg`");
        }
        if self.split_at.is_some_and(|mu| !(mu > 0.0 && mu.is_finite())) {
            refuse!("--split-at needs a positive eigenvalue, such as 0.5");
        }
        if formulation.equation != Some(Equation::DualPoisson)
            && matches!(
                pair.v.elements(shapes)?[0].continuity,
                Continuity::None | Continuity::Tangential | Continuity::Partial
            )
        {
            refuse!("`{}` has no normal continuity, so it cannot solve `{name}`. Try `rt0`", pair.v.name);
        }
        let whole_boundary = formulation.q.texts[0].zero == ["all"] && !matches!(self.case, Case::Dirac(_));
        if self.equilibrate && !(pair.q.name == "p1" && shapes == [Shape::Triangle] && whole_boundary) {
            refuse!("--equilibrate needs Q = `p1` on triangles, a source in L² and no --dirichlet");
        }
        Ok(())
    }
}

/// γ, if the stabilization tests the momentum residual.
pub(super) fn residual_weight(setting: &Setting) -> Option<f64> {
    match setting.stabilization {
        Stabilization::Weighted(Method::Pspg | Method::Supg, weight) => Some(weight),
        _ => None,
    }
}
