//! Evidence from how a constant changes with h. The levels begin with the finest, and all have a β.

use super::level::{Level, local_rate};
use super::verdict::Verdict;
use crate::digits::{compact, rounded};

/// The least rate that counts as decay. The known ones are ½, 1 and 2.
pub(super) const DECAY: f64 = 0.4;
/// A constant is level if its rate over the three finest meshes is below this. The worst patch of an irregular mesh
/// gets a little worse with every finer one.
const LEVEL: f64 = 0.25;
/// Nor is it level once it has fallen to this share of its largest value there.
const FALLEN: f64 = 0.8;
/// σ grows if its rate is below the negative of this on both steps. Under a random perturbation it soon stops.
const DEGENERATING: f64 = 0.25;
/// Where β_local · σ is below this, the pair nearly fails on some patch although its cells are well shaped.
const NEARLY_SINGULAR: f64 = 0.01;
/// For β alone: a rate below the first is none to speak of, and one up to the second may still be settling.
const FLAT: f64 = 0.03;
const SETTLING: f64 = 0.2;

pub(super) fn short(value: f64) -> String {
    compact(rounded(value, 3))
}

/// The rates of a quantity on the last step, on the one before, and over both.
struct Rates {
    last: f64,
    before: f64,
    overall: f64,
}

impl Rates {
    fn of(levels: &[Level], value: impl Fn(&Level) -> Option<f64>) -> Option<Self> {
        let between = |coarser: usize, finer: usize| {
            local_rate(
                (levels[coarser].h, value(&levels[coarser])?),
                (levels[finer].h, value(&levels[finer])?),
            )
        };
        Some(Self { last: between(1, 0)?, before: between(2, 1)?, overall: between(2, 0)? })
    }

    /// Fast, and not slowing down as if toward a positive limit.
    fn keeps_falling(&self) -> bool {
        self.last.min(self.before) >= DECAY && self.last >= 0.9 * self.before.min(1.0)
    }
}

pub(super) fn beta_keeps_falling(levels: &[Level]) -> bool {
    levels.len() >= 3
        && Rates::of(levels, |level| Some(level.betas?[0])).is_some_and(|rates| rates.keeps_falling())
}

/// `None` unless the three meshes have a local constant.
pub(super) fn by_local_constant(levels: &[Level; 3]) -> Option<(Verdict, String)> {
    let local = Rates::of(levels, |level| level.local)?;
    let beta = Rates::of(levels, |level| Some(level.betas?[0]))?;
    let sigma = Rates::of(levels, |level| Some(level.sigma))?;
    let degenerates = sigma.last.max(sigma.before) < -DEGENERATING;
    let finest = &levels[0];
    let locals = || levels.iter().filter_map(|level| level.local);
    let (least, largest) = (locals().reduce(f64::min)?, locals().reduce(f64::max)?);
    let (verdict, finding) = if local.keeps_falling() && beta.overall > LEVEL {
        (Verdict::Decaying, "the local constant keeps falling, and β with it")
    } else if local.overall > LEVEL || local.last > DECAY || finest.local? < FALLEN * largest {
        (Verdict::Inconclusive, "the local constant neither stays level nor falls steadily with β")
    } else if least < FALLEN * largest && beta.last > DECAY {
        (Verdict::Inconclusive, "β falls, and the local constant has not settled")
    } else if finest.local? * finest.sigma < NEARLY_SINGULAR {
        (
            Verdict::Inconclusive,
            "some patch is nearly singular (see `infsup patches`): the local constant is level, but tiny",
        )
    } else if !degenerates {
        (Verdict::Stable, "the local constant stays level")
    } else if beta.last <= LEVEL {
        (Verdict::Stable, "σ grows, but β settles, and the local constant stays level")
    } else {
        (Verdict::Inconclusive, "σ grows and β does not settle, although the local constant stays level")
    };
    let values: Vec<String> = levels.iter().rev().filter_map(|level| level.local.map(short)).collect();
    Some((verdict, format!("{finding}: {}", values.join(", "))))
}

/// Where there is no local constant, as for matrices. β mixes the domain's constant with the element's, so a rate
/// that shrinks is all that can speak for stability. √μ₄ must agree, since √μ₁ can level off by chance.
pub(super) fn by_beta(levels: &[Level]) -> (Verdict, String) {
    let [Some(lowest), Some(fourth)] = [0, 1].map(|k| Rates::of(levels, |level| Some(level.betas?[k])))
    else {
        return (Verdict::Inconclusive, "β has no rate".into());
    };
    let settles = |rates: &Rates, most: f64| {
        let shrinks = rates.last.abs() <= FLAT || (0.0..0.9).contains(&(rates.last / rates.before));
        rates.last.abs() <= most && shrinks
    };
    let (verdict, finding) = match lowest.keeps_falling() {
        // A stable pair's β falls too, until it meets the small constant of a thin domain.
        true if levels[0].too_coarse => {
            (Verdict::Inconclusive, "β falls, but the cells are still longer than the domain is wide")
        }
        true => (Verdict::Decaying, "β keeps falling"),
        false if settles(&lowest, SETTLING) && settles(&fourth, 2.0 * SETTLING) => {
            (Verdict::Stable, "β settles")
        }
        false => (Verdict::Inconclusive, "β neither settles nor falls steadily"),
    };
    let rates = format!("{:.2}, {:.2}", lowest.before, lowest.last).replace("-0.00", "0.00");
    (verdict, format!("by β alone, without a local constant: {finding}; local rates {rates}"))
}

#[cfg(test)]
mod tests {
    use super::Verdict::{Decaying, Inconclusive, Stable};
    use super::*;

    /// Each list begins with the coarsest mesh, and h is halved.
    fn levels(beta: [f64; 3], local: [f64; 3], sigma: [f64; 3]) -> [Level; 3] {
        [2, 1, 0].map(|k| Level {
            h: 0.5f64.powi(k as i32),
            betas: Some([beta[k], 1.5 * beta[k]]),
            local: Some(local[k]),
            sigma: sigma[k],
            ..Level::default()
        })
    }

    #[test]
    fn the_local_constant_decides_and_beta_is_a_witness() {
        let (regular, degenerating) = ([2.4; 3], [10.0, 40.0, 160.0]);
        let (level, falling) = ([0.516, 0.513, 0.513], [0.062, 0.031, 0.015]);
        for (case, beta, local, sigma, expected) in [
            ("a stable pair in a long channel", [0.146, 0.083, 0.057], level, regular, Stable),
            ("an unstable pair in one", [0.0150, 0.0151, 0.0151], falling, regular, Inconclusive),
            ("an unstable pair", falling, falling, regular, Decaying),
            ("irregular meshes", [0.4112, 0.4108, 0.4104], [0.335, 0.337, 0.31], regular, Stable),
            ("a nearly singular vertex", [1e-4; 3], [1e-4; 3], regular, Inconclusive),
            ("grading that does no harm", [0.55, 0.51, 0.49], level, degenerating, Stable),
            ("grading under which the two disagree", falling, level, degenerating, Inconclusive),
            ("a constant that has lost a quarter", [0.4, 0.33, 0.3], [0.4, 0.33, 0.3], regular, Inconclusive),
            (
                "a layer that is not yet resolved",
                [0.131, 0.121, 0.065],
                [0.02, 0.041, 0.047],
                regular,
                Inconclusive,
            ),
            ("a fall that slows down", [0.4, 0.2, 0.15], [0.4, 0.2, 0.15], regular, Inconclusive),
        ] {
            assert_eq!(by_local_constant(&levels(beta, local, sigma)).unwrap().0, expected, "{case}");
        }
    }

    #[test]
    fn without_it_the_rates_of_beta_must_shrink() {
        for (beta, expected) in [
            ([0.586, 0.532, 0.502], Stable),
            ([0.3662, 0.3656, 0.3653], Stable),
            ([0.13, 0.065, 0.033], Decaying),
            ([0.069, 0.103, 0.096], Inconclusive),
            ([0.5, 0.45, 0.405], Inconclusive),
        ] {
            assert_eq!(by_beta(&levels(beta, beta, [0.0; 3])).0, expected, "{beta:?}");
        }
    }
}
