//! The verdict on a sequence of meshes: by proof where there is one, else by the local constant, with β as a second
//! witness. docs/method.md gives the rule and its reasons.

use super::by_proof::Proved;
use super::coercivity::Loss;
use super::level::{Criterion, Level, local_rate};
use super::slopes;
use crate::mesh::Periodic;
use crate::names::choices;
use crate::problem::Formulation;
use crate::proof::{FOR_A_VERDICT, Proof, is_divergence, prove, symbol_obstruction};
use crate::runtime::Resources;
use crate::{Error, Result};

/// A verdict needs so many meshes.
const LEAST_MESHES: usize = 3;
/// Meshes whose sizes differ by less than this factor count as one.
const LEAST_REFINEMENT: f64 = 1.15;

choices! {
    /// What a sequence of meshes says about a pair. Its reason tells whether that is proof or evidence.
    pub enum Verdict as "verdict" {
        /// β stays above a positive bound
        Stable = "stable",
        /// β falls to zero, or only the meshes' irregularity holds it up
        Decaying = "decaying",
        /// The finest mesh has spurious modes
        Spurious = "spurious",
        /// The meshes do not tell
        Inconclusive = "inconclusive",
    }
}

choices! {
    /// What a verdict rests on.
    pub enum Evidence as "evidence" {
        /// A proof for the family, which the meshes do not contradict
        Proof = "proof",
        /// How the local constant changes, with β as a second witness
        LocalConstant = "local constant",
        /// The symbol of the regular pattern that the meshes resemble
        Symbol = "symbol",
        /// How β and the kernel change
        Beta = "β alone",
    }
}

#[derive(Debug, Clone)]
pub struct Trend {
    /// Of the reduced β, between the two finest meshes.
    pub rate: Option<f64>,
    pub verdict: Verdict,
    pub reason: String,
    pub evidence: Evidence,
    /// `None` unless a proof was tried.
    pub proof: Option<Proof>,
    pub warnings: Vec<String>,
}

impl Trend {
    pub(super) fn new(verdict: Verdict, reason: impl Into<String>, evidence: Evidence) -> Self {
        Self { rate: None, verdict, reason: reason.into(), evidence, proof: None, warnings: Vec::new() }
    }
}

/// What is known about a sequence before its meshes are measured.
#[derive(Debug, Clone, Default)]
pub struct Assessment {
    /// `None` for matrices.
    formulation: Option<Formulation>,
    /// What each mesh must give for the verdict.
    pub criterion: Criterion,
    proved: Option<Proved>,
    warnings: Vec<String>,
}

impl Assessment {
    /// `members` gives, for each mesh, the periodic family that it belongs to and its n.
    pub fn new(
        formulation: &Formulation,
        members: impl ExactSizeIterator<Item = Option<(Periodic, usize)>>,
        resources: &Resources,
    ) -> Result<Self> {
        let mut new = Self { formulation: Some(formulation.clone()), ..Self::default() };
        if members.len() < LEAST_MESHES {
            return Ok(new);
        }
        let members = members.collect::<Option<Vec<_>>>().unwrap_or_default();
        let finest = members.iter().copied().max_by_key(|&(_, n)| n);
        if let Some((periodic, n)) =
            finest.filter(|&(periodic, _)| members.iter().all(|(own, _)| *own == periodic))
        {
            let like = members.iter().all(|(_, own)| own % 2 == n % 2).then_some(n);
            let witness = new.tried(prove(formulation, periodic, like, FOR_A_VERDICT, resources))?;
            new.proved = witness.map(|witness| Proved { periodic, n, witness });
        }
        new.criterion = if new.proved.as_ref().is_some_and(Proved::applies) {
            Criterion::Proof
        } else if new.tried(is_divergence(formulation))? == Some(true) {
            Criterion::LocalConstant
        } else {
            Criterion::Beta
        };
        Ok(new)
    }

    /// The meshes are judged without an argument that has failed. What is wrong with the input shows in their cases.
    fn tried<T>(&mut self, found: Result<T>) -> Result<Option<T>> {
        match found {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(Error::Computation(ref cause)) => {
                self.warnings.push(format!("the verdict lacks a proof that failed: {cause}"))
            }
            _ => {}
        }
        Ok(found.ok())
    }

    pub fn trend(&self, levels: &[Level], resources: &Resources) -> Result<Trend> {
        let mut levels: Vec<Level> = levels.iter().filter(|level| level.h > 0.0).cloned().collect();
        levels.sort_by(|a, b| a.h.total_cmp(&b.h));
        let given = levels.len();
        levels.dedup_by(|coarser, finer| coarser.h < LEAST_REFINEMENT * finer.h);
        let point = |index: usize| levels.get(index).and_then(|level| Some((level.h, level.betas?[0])));
        let rate = point(1).zip(point(0)).and_then(|(coarser, finest)| local_rate(coarser, finest));
        let mut trend = match (&self.proved, &self.formulation) {
            _ if given < LEAST_MESHES => self.too_few(levels.first()),
            (Some(proved), Some(formulation)) if proved.applies() => {
                proved.verdict(formulation, &levels, rate, resources)?
            }
            _ => self.by_evidence(&levels, resources)?,
        };
        if self.formulation.as_ref().is_some_and(Formulation::has_penalty)
            && given >= LEAST_MESHES
            && trend.evidence != Evidence::Proof
        {
            trend.reason += "; the penalty is left out";
        }
        if trend.verdict == Verdict::Stable
            && let Some(loss) = levels[0].loss.or_else(|| loss_along(&levels))
        {
            let what = match loss {
                Loss::Coercivity => "the form a is not uniformly coercive",
                Loss::Korn => "Korn's inequality is lost, and with it coercivity in H¹",
            };
            trend.reason += &format!("; but {what}, so the method need not converge");
            trend
                .warnings
                .extend(levels[0].loss.is_none().then(|| format!("on these meshes {what}, whatever β is")));
        }
        trend.warnings.extend_from_slice(&self.warnings);
        Ok(Trend { rate, proof: self.proved.as_ref().map(|proved| proved.witness.proof()), ..trend })
    }

    fn too_few(&self, finest: Option<&Level>) -> Trend {
        let spurious = if finest.is_some_and(|level| level.spurious > 0) {
            "there are spurious modes, but "
        } else {
            ""
        };
        let proof = if self.formulation.is_some() { "; `infsup prove` needs none" } else { "" };
        Trend::new(
            Verdict::Inconclusive,
            format!("{spurious}a verdict needs three meshes{proof}"),
            Evidence::Beta,
        )
    }

    /// The levels begin with the finest.
    fn by_evidence(&self, levels: &[Level], resources: &Resources) -> Result<Trend> {
        let by_beta = |(verdict, reason): (Verdict, String)| Trend::new(verdict, reason, Evidence::Beta);
        if levels[0].spurious > 0 {
            return Ok(by_beta((Verdict::Spurious, spurious_modes(&levels[0]))));
        }
        let finest = levels
            .first_chunk::<LEAST_MESHES>()
            .filter(|finest| finest.iter().all(|level| level.betas.is_some()));
        let trend = match finest {
            None => {
                return Ok(by_beta((
                    Verdict::Inconclusive,
                    "a verdict needs β on three meshes of clearly different size".into(),
                )));
            }
            Some(finest) if finest.iter().any(|level| level.spurious > 0) => {
                by_beta((Verdict::Inconclusive, "spurious modes come and go with the mesh".into()))
            }
            Some(finest) => match slopes::by_local_constant(finest) {
                Some((verdict, reason)) => Trend::new(verdict, reason, Evidence::LocalConstant),
                None => by_beta(slopes::by_beta(levels)),
            },
        };
        let (Some(formulation), Some(regular), false) =
            (&self.formulation, levels[0].resembles.first(), trend.verdict == Verdict::Decaying)
        else {
            return Ok(trend);
        };
        for &pattern in &levels[0].resembles {
            if symbol_obstruction(formulation, pattern, resources)?.is_err() {
                return Ok(trend);
            }
        }
        let reason = format!(
            "at best stable by the meshes' irregularity: on the regular pattern nearest to them, {regular}, the symbol proves \
             the pair unstable, so β falls wherever they become regular; {}",
            trend.reason
        );
        Ok(Trend::new(Verdict::Decaying, reason, Evidence::Symbol))
    }
}

/// What a constant shows that gets steadily worse with the meshes, or does not exist.
fn loss_along(levels: &[Level]) -> Option<Loss> {
    let falls = |constant: fn(&Level) -> Option<f64>| {
        let point = |level: &Level| Some((level.h, constant(level)?));
        let rate = |pair: &[Level]| local_rate(point(&pair[1])?, point(&pair[0])?);
        levels.len() > 2 && levels.windows(2).take(2).all(|pair| rate(pair) > Some(slopes::DECAY))
    };
    if levels[0].korn == Some(f64::MAX) || falls(|level| level.korn.map(f64::recip)) {
        return Some(Loss::Korn);
    }
    // It falls like h² if it is lost.
    falls(|level| level.coercivity.filter(|&constant| constant < 1.0).map(f64::sqrt))
        .then_some(Loss::Coercivity)
}

pub(super) fn spurious_modes(finest: &Level) -> String {
    match finest.spurious {
        1 => "the finest mesh has a spurious mode".into(),
        count => format!("the finest mesh has {count} spurious modes"),
    }
}
