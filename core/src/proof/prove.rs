//! Proves a pair stable or unstable on a periodic family, or says what stood in the way.

use super::bands::Bands;
use super::cover::{Cover, Covering, LocalMode};
use super::divergence::{Fluxes, fluxes};
use super::hypotheses::{self, deciding, parts, with_unit_weights};
use super::obstruction::symbol_obstruction;
use super::patch::Patches;
use super::rank::Margin;
use super::symbol::{Absent, Symbol};
use crate::Result;
use crate::digits::place;
use crate::mesh::{Domain, Family, Periodic};
use crate::names::choices;
use crate::problem::{Discretization, Formulation, Side};
use crate::runtime::Resources;

/// The largest patches have so many rings of cells around a vertex, in one, two and three dimensions.
const MOST_RINGS: [usize; 3] = [3, 3, 2];
/// The work on patches that a proof may take, which is minutes; and that a verdict may spend on one, which is seconds.
pub const FOR_A_PROOF: f64 = 3e11;
pub const FOR_A_VERDICT: f64 = 1e10;
/// The shortest side of a square or cube in the meshes that are examined. Terms of all orders are then of one size,
/// and no two of them cancel by chance.
pub(super) const GENERIC_SIZE: f64 = 0.913_715;
/// On cells that are stretched more than the first, a small singular value could pass for zero. So a proof must also
/// hold for a stretch that is nothing special; and beyond the second no zero is trusted.
const STRETCH: [f64; 2] = [10.0, 1e3];
const GENERIC_STRETCH: f64 = 1.372_946;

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
pub enum Witness {
    Patches {
        cover: Cover,
        /// The meshes that were examined. The first is the n from which the proof holds.
        sizes: Vec<usize>,
        /// The proof is only about the n that are odd, or even, like that one.
        has_parity: bool,
        /// Where the patches leave constants.
        fluxes: Option<Fluxes>,
    },
    FlatBands {
        flat: usize,
        margin: Margin,
    },
    /// At the first of its wave vectors.
    Zero {
        bands: Bands,
        dimension: usize,
        margin: Margin,
    },
    /// It recurs in the meshes with n + k · period.
    LocalMode {
        mode: LocalMode,
        n: usize,
        period: usize,
    },
    /// What stands in the way of stability, and of instability.
    Open {
        patches: String,
        symbol: String,
    },
}

impl Witness {
    pub fn proof(&self) -> Proof {
        match self {
            Self::Patches { .. } => Proof::Stable,
            Self::FlatBands { .. } | Self::Zero { .. } | Self::LocalMode { .. } => Proof::Unstable,
            Self::Open { .. } => Proof::Open,
        }
    }

    pub fn stable_from(&self) -> Option<usize> {
        if let Self::Patches { sizes, .. } = self { Some(sizes[0]) } else { None }
    }

    fn open(obstacle: &str) -> Self {
        Self::Open { patches: obstacle.into(), symbol: String::new() }
    }
}

/// With `like`, only the meshes count whose n is odd or even like it, if the family's pattern tells them apart.
pub fn prove(
    formulation: &Formulation,
    periodic: Periodic,
    like: Option<usize>,
    budget: f64,
    resources: &Resources,
) -> Result<Witness> {
    if let Some(obstacle) = hypotheses::against_any_proof(formulation) {
        return Ok(Witness::open(obstacle));
    }
    let on = |periodic: Periodic| {
        let prover =
            Prover { given: formulation, deciding: deciding(formulation), periodic, like, budget, resources };
        resources.phase("prove", || prover.attempt())
    };
    let (witness, stretch) = (on(periodic)?, periodic.spacing(1)[0].max(periodic.spacing(1)[0].recip()));
    let holds = match witness.proof() {
        Proof::Open => true,
        _ if stretch <= STRETCH[0] => true,
        Proof::Unstable if stretch > STRETCH[1] => false,
        proof => on(Periodic { domain: Domain::Rectangle(GENERIC_STRETCH), ..periodic })?.proof() == proof,
    };
    Ok(if holds {
        witness
    } else {
        Witness::open("the cells are too stretched to tell a zero from rounding")
    })
}

pub(super) fn generic_scale(periodic: Periodic) -> f64 {
    GENERIC_SIZE / periodic.spacing(1)[0].min(1.0)
}

struct Prover<'a> {
    given: &'a Formulation,
    deciding: Formulation,
    periodic: Periodic,
    like: Option<usize>,
    budget: f64,
    resources: &'a Resources,
}

/// How the patches of one size have fared.
enum Attempt {
    Decided(Witness),
    /// Larger ones may do better.
    Short(String),
    Hopeless(String),
}

impl Prover<'_> {
    /// The cheap arguments come first: the smallest patches, then the symbol.
    fn attempt(&self) -> Result<Witness> {
        let (mut patches, mut symbol) = (String::new(), None);
        for rings in 1..=MOST_RINGS[self.periodic.dimension() - 1] {
            let attempt = self.by_patches(rings)?;
            let is_last = matches!(attempt, Attempt::Hopeless(_));
            patches = match attempt {
                Attempt::Decided(witness) => return Ok(witness),
                Attempt::Short(obstacle) | Attempt::Hopeless(obstacle) => obstacle,
            };
            if symbol.is_none() {
                match symbol_obstruction(self.given, self.periodic, self.resources)? {
                    Ok(witness) => return Ok(witness),
                    Err(finding) => symbol = Some(finding),
                }
            }
            if is_last {
                break;
            }
        }
        Ok(Witness::Open { patches, symbol: symbol.unwrap_or_default() })
    }

    /// A patch feels the boundary from `rings` + 1 squares away, and between those lies a whole period. Larger meshes
    /// have no other patches, except that a pattern of two squares meets the far sides in two ways.
    fn sizes(&self, rings: usize) -> (Vec<usize>, bool) {
        let period = self.periodic.longest_period();
        let first = 2 * (rings + 1) + period;
        let all = Vec::from_iter(
            (first..first + period).filter(|n| self.periodic.family != Family::Trapezoid || n % 2 == 0),
        );
        let like = Vec::from_iter(
            all.iter().copied().filter(|n| self.like.is_none_or(|like| like % period == n % period)),
        );
        (like.clone(), like.len() < all.len())
    }

    fn by_patches(&self, rings: usize) -> Result<Attempt> {
        let ((sizes, has_parity), scale) = (self.sizes(rings), generic_scale(self.periodic));
        let (mut whole, mut fluxes, mut modes, mut short) = (Cover::EMPTY, None, Vec::new(), None);
        for &n in &sizes {
            let discretization =
                Discretization::of(&self.periodic.scaled_mesh(n, scale)?, self.deciding.clone())?;
            let patches = Patches::new(&discretization)?;
            if rings == 1
                && let Some(obstacle) = self.against_patches(&patches)?
            {
                return Ok(Attempt::Decided(Witness::open(obstacle)));
            }
            let spacing = self.periodic.spacing(1).map(|side| scale * side);
            let covering =
                Covering { patches: &patches, spacing, budget: self.budget, cancel: &self.resources.cancel };
            let cover = match self.cover(&covering, rings, n)? {
                Ok(cover) => cover,
                Err(obstacle) => {
                    let is_trusted = !self.given.definition.any_kernel
                        && hypotheses::against_instability(self.given).is_none();
                    modes.extend(
                        if is_trusted { covering.local_mode(rings)? } else { None }.map(|mode| (mode, n)),
                    );
                    short.get_or_insert(obstacle);
                    continue;
                }
            };
            whole = Cover { classes: whole.classes.max(cover.classes), ..whole.join(cover) };
            if !patches.constants.is_empty() && short.is_none() {
                match self.controls_beta(&patches, fluxes)? {
                    Ok(found) => fluxes = Some(found),
                    Err(obstacle) => {
                        return Ok(Attempt::Hopeless(format!("the patches control q, but {obstacle}")));
                    }
                }
            }
        }
        let period =
            if modes.len() == sizes.len() && !has_parity { 1 } else { self.periodic.longest_period() };
        if let Some((mut mode, n)) = modes.into_iter().next() {
            mode.vertex.iter_mut().for_each(|x| *x /= scale * n as f64);
            return Ok(Attempt::Decided(Witness::LocalMode { mode, n, period }));
        }
        Ok(short.map_or(
            Attempt::Decided(Witness::Patches { cover: whole, sizes, has_parity, fluxes }),
            Attempt::Short,
        ))
    }

    /// The mesh has every kind of cell and facet that the family has.
    fn against_patches(&self, patches: &Patches) -> Result<Option<&'static str>> {
        if patches.discretization.with(self.given.clone()).depends_on_sides() {
            return Ok(Some("a term under dS changes when the sides are swapped"));
        }
        for part in parts(&self.given.without_penalty().c) {
            if !patches.is_locally_semidefinite(&part)? {
                return Ok(Some("c is not semidefinite on each cell and facet by itself, order by order"));
            }
        }
        Ok(None)
    }

    fn cover(
        &self,
        covering: &Covering,
        rings: usize,
        n: usize,
    ) -> Result<std::result::Result<Cover, String>> {
        let (patches, q_norm) = (covering.patches, &self.given.q_norm);
        if let Some(obstacle) = hypotheses::against_stability(self.given) {
            return Ok(Err(obstacle.into()));
        }
        // Verfürth's argument needs q in L², which then bounds Q's norm.
        let mut norm = self.given.mass(Side::Q);
        if patches.constants.is_empty() {
            let are_semidefinite = parts(q_norm)
                .iter()
                .map(|part| patches.is_locally_semidefinite(part))
                .collect::<Result<Vec<_>>>()?;
            if !are_semidefinite.contains(&false) {
                norm = with_unit_weights(q_norm);
            }
        }
        let side = generic_scale(self.periodic) * n as f64;
        Ok(covering.cover(&norm, rings)?.map_err(|gap| match gap.undecided {
            true => "a patch is too large, or its rank too unclear, to decide".into(),
            false => format!(
                "no small patch controls q near {}",
                place(&Vec::from_iter(gap.centre.iter().map(|x| x / side)))
            ),
        }))
    }

    /// b must be a divergence, and the constants either lie in the kernel or be seen through an open side.
    fn controls_beta(
        &self,
        patches: &Patches,
        known: Option<Fluxes>,
    ) -> Result<std::result::Result<Fluxes, String>> {
        let found = match known {
            Some(_) => known,
            None => match Symbol::new(&self.deciding, self.periodic, generic_scale(self.periodic))? {
                Ok(symbol) => fluxes(&symbol)?,
                Err(Absent(reason)) => return Ok(Err(reason)),
            },
        };
        let Some(found) = found else {
            return Ok(Err(
                "no rank shows that b is a divergence: V needs periodic fields without a norm that carry every flux".into(),
            ));
        };
        let is_settled = (found.reach_boundary && patches.discretization.has_open_side()?)
            || patches.constants_are_in_kernel(&with_unit_weights(&self.given.without_penalty().c))?;
        Ok(if is_settled {
            Ok(found)
        } else {
            Err("the constant is neither in the kernel nor seen through an open side".into())
        })
    }
}
