//! The verdict on a sequence of meshes: by proof where there is one, else by the local constant, with β as a second
//! witness. docs/method.md gives the rule and its reasons.

use super::level::{Judged, Level, local_rate};
use super::slopes;
use crate::mesh::Periodic;
use crate::names::choices;
use crate::problem::Setting;
use crate::proof::{Evidence, FOR_A_VERDICT, Proof, limit_of_beta, prove, symbol_obstruction};
use crate::runtime::Resources;
use crate::{Error, Result};

/// A verdict needs so many meshes.
const LEAST_MESHES: usize = 3;
/// Meshes whose sizes differ by less than this factor count as one.
const LEAST_REFINEMENT: f64 = 1.15;
/// Above this rate, a β that is proved to be bounded below still falls visibly.
const STILL_FALLING: f64 = 0.25;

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

#[derive(Debug, Clone)]
pub struct Trend {
    /// Of the reduced β, between the two finest meshes.
    pub rate: Option<f64>,
    pub verdict: Verdict,
    pub reason: String,
    /// `None` unless a proof was tried.
    pub proof: Option<Proof>,
}

/// What is known about a sequence before its meshes are measured.
#[derive(Debug, Clone, Default)]
pub struct Grounds {
    /// `None` for matrices.
    setting: Option<Setting>,
    meshes: usize,
    /// For a periodic family: the family, its largest n, and what could be proved.
    proved: Option<(Periodic, usize, Evidence)>,
}

impl Grounds {
    /// `members` gives, for each mesh, the periodic family that it belongs to and its n.
    pub fn new(
        setting: &Setting,
        members: impl ExactSizeIterator<Item = Option<(Periodic, usize)>>,
        resources: &Resources,
    ) -> Result<Self> {
        let mut grounds = Self { setting: Some(setting.clone()), meshes: members.len(), proved: None };
        if members.len() < LEAST_MESHES || setting.file.is_some() {
            return Ok(grounds);
        }
        let Some(members) = members.collect::<Option<Vec<_>>>() else { return Ok(grounds) };
        let Some(&(periodic, n)) = members.iter().max_by_key(|(_, n)| n) else { return Ok(grounds) };
        if members.iter().all(|(own, _)| *own == periodic) {
            match prove(setting, periodic, FOR_A_VERDICT, resources) {
                Ok(evidence) => grounds.proved = Some((periodic, n, evidence)),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                // What is wrong with the setting shows in its cases. Else they are judged without a proof.
                Err(_) => {}
            }
        }
        Ok(grounds)
    }

    /// What each mesh must give for the verdict.
    pub fn needs(&self) -> Judged {
        match &self.proved {
            _ if self.meshes < LEAST_MESHES => Judged::No,
            _ if self.is_own_problem() => Judged::ByBeta,
            Some((.., evidence)) if evidence.proof() != Proof::Open => Judged::ByProof,
            _ => Judged::ByLocalConstant,
        }
    }

    /// The proofs and the local constant rest on the forms of the classical problems.
    fn is_own_problem(&self) -> bool {
        self.setting.as_ref().is_some_and(|setting| setting.file.is_some())
    }

    pub fn trend(&self, levels: &[Level], resources: &Resources) -> Result<Trend> {
        let mut levels: Vec<Level> = levels.iter().copied().filter(|level| level.h > 0.0).collect();
        levels.sort_by(|a, b| a.h.total_cmp(&b.h));
        let given = levels.len();
        levels.dedup_by(|coarser, finer| coarser.h < LEAST_REFINEMENT * finer.h);
        let point = |index: usize| levels.get(index).and_then(|level| Some((level.h, level.betas?[0])));
        let rate = point(1).zip(point(0)).and_then(|(coarser, finest)| local_rate(coarser, finest));
        let (verdict, mut reason) = if given < LEAST_MESHES {
            (Verdict::Inconclusive, self.too_few(levels.first()))
        } else if let Some(found) = self.by_proof(&levels[0], rate, resources)? {
            found
        } else {
            self.by_evidence(&levels, resources)?
        };
        if self.is_own_problem() && matches!(verdict, Verdict::Stable | Verdict::Decaying) {
            reason += "; proofs need a classical problem";
        }
        if verdict == Verdict::Stable && levels[0].lacks_other_half {
            reason += "; but the form a is not uniformly coercive, so the method need not converge";
        }
        Ok(Trend {
            rate,
            verdict,
            reason,
            proof: self.proved.as_ref().map(|(.., evidence)| evidence.proof()),
        })
    }

    fn too_few(&self, finest: Option<&Level>) -> String {
        let spurious = if finest.is_some_and(|level| level.spurious > 0) {
            "there are spurious modes, but "
        } else {
            ""
        };
        let proof =
            if self.setting.is_some() && !self.is_own_problem() { "; `infsup prove` needs none" } else { "" };
        format!("{spurious}a verdict needs three meshes{proof}")
    }

    fn by_proof(
        &self,
        finest: &Level,
        rate: Option<f64>,
        resources: &Resources,
    ) -> Result<Option<(Verdict, String)>> {
        let (Some(setting), Some((periodic, n, evidence))) = (&self.setting, &self.proved) else {
            return Ok(None);
        };
        let proved = evidence.reason();
        Ok(Some(match evidence {
            Evidence::Patches { sizes, .. } if finest.spurious > 0 && *n >= sizes[0] => (
                Verdict::Inconclusive,
                format!("stability is {proved}, yet eigenvalues lie below the zero line; lower --zero-tol"),
            ),
            Evidence::Patches { .. } if finest.spurious > 0 => {
                (Verdict::Stable, format!("{proved}; these meshes are too coarse to show it"))
            }
            Evidence::Patches { .. } if rate > Some(STILL_FALLING) => {
                let beta = finest.betas.map_or(0.0, |betas| betas[0]);
                let end = match limit_of_beta(setting, *periodic, resources)? {
                    Some(limit) if limit < beta => {
                        format!("to at most the symbol's bound {}", slopes::short(limit))
                    }
                    Some(limit) => format!(
                        "below the symbol's bound {}, so the domain sets its limit",
                        slopes::short(limit)
                    ),
                    None => "to a positive limit".into(),
                };
                (Verdict::Stable, format!("{proved}; β still falls, {end}"))
            }
            Evidence::Patches { .. } => (Verdict::Stable, proved),
            _ if evidence.proof() == Proof::Open => return Ok(None),
            _ if finest.spurious > 0 => {
                (Verdict::Spurious, format!("{}; instability is {proved}", spurious_modes(finest)))
            }
            _ => (Verdict::Decaying, proved),
        }))
    }

    /// The levels begin with the finest.
    fn by_evidence(&self, levels: &[Level], resources: &Resources) -> Result<(Verdict, String)> {
        if levels[0].spurious > 0 {
            return Ok((Verdict::Spurious, spurious_modes(&levels[0])));
        }
        let Some(finest) = levels
            .first_chunk::<LEAST_MESHES>()
            .filter(|finest| finest.iter().all(|level| level.betas.is_some()))
        else {
            return Ok((
                Verdict::Inconclusive,
                "a verdict needs β on three meshes of clearly different size".into(),
            ));
        };
        let (verdict, reason) = if finest.iter().any(|level| level.spurious > 0) {
            (Verdict::Inconclusive, "spurious modes come and go with the mesh".into())
        } else {
            slopes::by_local_constant(finest).unwrap_or_else(|| slopes::by_beta(levels))
        };
        if verdict != Verdict::Decaying
            && let (Some(setting), Some(regular)) = (&self.setting, levels[0].resembles)
            && symbol_obstruction(setting, regular, resources)?.is_some()
        {
            let reason = format!(
                "at best stable by the meshes' irregularity: on their regular pattern, {regular}, the symbol proves the pair \
                 unstable, so β falls wherever they become regular; {reason}"
            );
            return Ok((Verdict::Decaying, reason));
        }
        Ok((verdict, reason))
    }
}

fn spurious_modes(finest: &Level) -> String {
    match finest.spurious {
        1 => "the finest mesh has a spurious mode".into(),
        count => format!("the finest mesh has {count} spurious modes"),
    }
}
