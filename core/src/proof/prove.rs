//! Proves a pair stable or unstable on a periodic family, or says what stood in the way.

use super::bands::Bands;
use super::cover::{Cover, Covering, Gap, LocalMode};
use super::interpolant;
use super::patch::Patches;
use super::symbol::{Symbol, depends_on_scale};
use crate::assembly::Operator;
use crate::mesh::{Family, Periodic};
use crate::names::choices;
use crate::problem::{Discretization, Formulation, Method, Norm, Setting, Stabilization};
use crate::runtime::Resources;
use crate::{Error, Result};

/// The largest patches have so many rings of cells around a vertex, in one, two and three dimensions.
const MOST_RINGS: [usize; 3] = [3, 3, 2];
/// The work on patches that a proof may take, which is minutes; and that a verdict may spend on one, which is seconds.
pub const FOR_A_PROOF: f64 = 3e11;
pub const FOR_A_VERDICT: f64 = 1e10;
/// On cells that are stretched further, a small band could pass for a zero.
const MOST_STRETCH: f64 = 1e3;
/// The first band above the flat ones must lie this far above rounding, as a share of the highest.
const CLEAR_BAND: f64 = 1e-9;

choices! {
    /// What is proved about all meshes of a periodic family. Ranks are decided in floating point.
    pub enum Proof as "proof" {
        /// β has a positive lower bound from some n on
        Stable = "stable",
        /// It has none: β falls to zero, or there are spurious modes
        Unstable = "unstable",
        /// Neither could be shown
        Open = "open",
    }
}

/// The facts that a proof rests on.
#[derive(Debug, Clone)]
pub enum Evidence {
    Patches {
        cover: Cover,
        /// The meshes that were examined. The first is the n from which the proof holds.
        sizes: Vec<usize>,
        /// That of the interpolant, where one is needed.
        defect: Option<f64>,
    },
    /// The bands at a generic θ, of which the first are flat.
    FlatBands {
        flat: usize,
        bands: Vec<f64>,
    },
    Zero {
        bands: Bands,
        dimension: usize,
    },
    LocalMode {
        mode: LocalMode,
        n: usize,
    },
    NoInterpolant {
        defect: f64,
    },
    /// A user's stabilization lacks this property.
    Irregular(&'static str),
    Uncovered {
        gap: Gap,
        n: usize,
        rings: usize,
    },
}

impl Evidence {
    pub fn proof(&self) -> Proof {
        match self {
            Self::Patches { .. } => Proof::Stable,
            Self::FlatBands { .. } | Self::Zero { .. } | Self::LocalMode { .. } => Proof::Unstable,
            Self::NoInterpolant { .. } | Self::Irregular(_) | Self::Uncovered { .. } => Proof::Open,
        }
    }
}

/// The setting that decides. Any two positive weights give equivalent norms, so it has the weight one. A penalty
/// is left out, since it only adds its weight to every eigenvalue; and so is a C that vanishes beside ‖∇q‖² as h → 0.
pub fn deciding(setting: &Setting, formulation: &Formulation) -> Setting {
    let stabilization = match &setting.stabilization {
        Stabilization::Weighted(method, weight) => {
            let counts = *weight > 0.0
                && *method != Method::Penalty
                && (formulation.q_operator() == Some(Operator::Value)
                    || matches!(method, Method::Defined(_)));
            if counts { Stabilization::Weighted(method.clone(), 1.0) } else { Stabilization::None }
        }
        other => other.clone(),
    };
    Setting { stabilization, ..setting.clone() }
}

fn formulation_on(setting: &Setting, periodic: Periodic) -> Result<Formulation> {
    Ok(setting.resolve(periodic.mesh(2)?.shapes())?.formulation)
}

/// The cheap arguments come first: the smallest patches, then the symbol.
pub fn prove(setting: &Setting, periodic: Periodic, budget: f64, resources: &Resources) -> Result<Evidence> {
    let formulation = formulation_on(setting, periodic)?;
    let setting = &deciding(setting, &formulation);
    if let Some(lack) = irregularity(setting, &formulation)? {
        return Ok(Evidence::Irregular(lack));
    }
    resources.phase("prove", || {
        let mut evidence = by_patches(setting, periodic, 1, budget, resources)?;
        if evidence.proof() == Proof::Open
            && let Some(obstruction) = symbol_obstruction(setting, periodic, resources)?
        {
            return Ok(obstruction);
        }
        for rings in 2..=MOST_RINGS[periodic.dimension() - 1] {
            if matches!(evidence, Evidence::Uncovered { .. }) {
                evidence = by_patches(setting, periodic, rings, budget, resources)?;
            }
        }
        Ok(evidence)
    })
}

/// What a user's stabilization lacks for the patches to fall into finitely many classes.
fn irregularity(setting: &Setting, formulation: &Formulation) -> Result<Option<&'static str>> {
    let Stabilization::Weighted(Method::Defined(defined), _) = &setting.stabilization else {
        return Ok(None);
    };
    let form = formulation.on_q(&defined.form)?;
    Ok(if form.varies_in_space() {
        Some("be free of x, y and z")
    } else if form.has_boundary_terms() {
        Some("have no term under ds")
    } else if !formulation.scales_like_q_norm(&form) {
        Some("scale with h like the square of Q's norm")
    } else {
        None
    })
}

fn by_patches(
    setting: &Setting,
    periodic: Periodic,
    rings: usize,
    budget: f64,
    resources: &Resources,
) -> Result<Evidence> {
    // A patch feels the boundary from `rings` + 1 squares away, and between those lies a whole period. Larger meshes
    // have no other patches, except that a pattern of two squares meets the far sides in two ways.
    let period = periodic.longest_period();
    let first = 2 * (rings + 1) + period;
    let sizes: Vec<usize> =
        (first..first + period).filter(|n| periodic.family != Family::Trapezoid || n % 2 == 0).collect();
    let (mut whole, mut defect) = (Cover::EMPTY, None);
    for &n in &sizes {
        let discretization = Discretization::new(&periodic.mesh(n)?, setting)?;
        let patches = Patches::new(&discretization)?;
        if setting.stabilization.is_defined() && !patches.has_local_stabilization() {
            return Ok(Evidence::Irregular("be semidefinite on each cell and facet by itself"));
        }
        let covering =
            Covering { patches: &patches, spacing: periodic.spacing(n), budget, cancel: &resources.cancel };
        match covering.cover(rings)? {
            Ok(cover) => whole = Cover { classes: whole.classes.max(cover.classes), ..whole.join(cover) },
            Err(gap) => {
                return Ok(match covering.local_mode(rings)? {
                    Some(mode) => Evidence::LocalMode { mode, n },
                    None => Evidence::Uncovered { gap, n, rings },
                });
            }
        }
        if discretization.formulation.is_divergence {
            let own = interpolant::defect(&discretization)?;
            if own > interpolant::EXACT || own.is_nan() {
                return Ok(Evidence::NoInterpolant { defect: own });
            }
            defect = Some(own.max(defect.unwrap_or(0.0)));
        }
    }
    Ok(Evidence::Patches { cover: whole, sizes, defect })
}

/// The setting as h → 0, where the L² part of the H¹ norm vanishes on waves of a few cells.
fn in_the_limit(setting: &Setting) -> Setting {
    Setting { norm: if setting.norm == Norm::H1 { Norm::Seminorm } else { setting.norm }, ..setting.clone() }
}

/// `None` where the symbol does not exist or is past its limit, which leaves the question to other arguments.
fn if_it_exists<T>(found: Result<T>) -> Result<Option<T>> {
    match found {
        Err(Error::Input(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// A flat band or a zero, if the symbol has one.
pub fn symbol_obstruction(
    setting: &Setting,
    periodic: Periodic,
    resources: &Resources,
) -> Result<Option<Evidence>> {
    if !(MOST_STRETCH.recip()..=MOST_STRETCH).contains(&periodic.spacing(1)[0]) {
        return Ok(None);
    }
    let setting = in_the_limit(&deciding(setting, &formulation_on(setting, periodic)?));
    let find = || {
        let symbol = Symbol::new(&Setting { length: 1.0, ..setting.clone() }, periodic, 4)?;
        let (flat, bands) = symbol.flat_bands()?;
        if flat > 0 {
            let is_clear = bands.get(flat).is_none_or(|next| *next >= CLEAR_BAND * bands[bands.len() - 1]);
            return Ok(is_clear.then_some(Evidence::FlatBands { flat, bands }));
        }
        // In H(div), functions with little divergence make up for a zero that is not flat.
        if depends_on_scale(&setting, &symbol.discretization.formulation) {
            return Ok(None);
        }
        let bands = symbol.extremes(&resources.cancel)?;
        Ok((bands.lowest == Some(0.0)).then_some(Evidence::Zero { bands, dimension: symbol.dimension }))
    };
    Ok(if_it_exists(find())?.flatten())
}

/// The symbol's bound of lim sup β, for the setting's own weight. `None` if the symbol depends on n.
pub fn limit_of_beta(setting: &Setting, periodic: Periodic, resources: &Resources) -> Result<Option<f64>> {
    let setting = in_the_limit(setting);
    if depends_on_scale(&setting, &formulation_on(&setting, periodic)?) {
        return Ok(None);
    }
    let bands = if_it_exists(
        Symbol::new(&setting, periodic, 4).and_then(|symbol| symbol.extremes(&resources.cancel)),
    )?;
    Ok(bands.filter(|bands| bands.flat == 0).and_then(|bands| bands.lowest).map(f64::sqrt))
}
