//! A proof in words: its reason in a line, and its argument step by step.

use super::cover::Cover;
use super::divergence::Fluxes;
use super::hypotheses::{has_faint_c, stays};
use super::prove::{Proof, Witness};
use super::rank::Margin;
use crate::digits::place;
use crate::problem::Formulation;
use std::f64::consts::PI;

const FLOATING_POINT: &str = "Ranks are decided in floating point, by the margins given.";
const SYMBOL_THEOREM: &str = "Let μ₁(θ) be the lowest eigenvalue on the infinite mesh, for functions that gain e^(iθ·k) under a \
    shift by k periods, with the terms that stay as h → 0. A wave packet inside the domain is an admissible q, so \
    lim sup β ≤ inf √μ₁(θ), on every domain and for all boundary conditions.";

/// Its components as multiples of π, where they are simple ones.
pub fn wave_vector(theta: &[f64]) -> String {
    let component = |&angle: &f64| {
        let is_multiple = |denominator: &i32| {
            let multiple = angle / PI * f64::from(*denominator);
            (multiple - multiple.round()).abs() < 1e-4
        };
        let Some(denominator) = (1..=6).find(is_multiple) else {
            return format!("{angle:.4}").replace('-', "−");
        };
        let numerator = match (angle / PI * f64::from(denominator)).round() as i32 {
            0 => return "0".into(),
            1 => "π".into(),
            -1 => "−π".into(),
            other => format!("{other}π").replace('-', "−"),
        };
        if denominator == 1 { numerator } else { format!("{numerator}/{denominator}") }
    };
    format!("({})", theta.iter().map(component).collect::<Vec<_>>().join(", "))
}

fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

fn parity(n: usize) -> &'static str {
    ["even ", "odd "][n % 2]
}

impl std::fmt::Display for Margin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [zero, other] = self.0;
        write!(
            formatter,
            "Singular values that count as zero are at most {zero:.0e}, and the others at least {other:.1e}."
        )
    }
}

impl Witness {
    /// One line, with what was left out of c.
    pub fn reason(&self, formulation: &Formulation) -> String {
        let omissions = [
            (formulation.has_penalty(), "the penalty is"),
            (has_faint_c(formulation), "terms of c that vanish as h → 0 are"),
        ];
        let left_out = omissions.into_iter().filter(|&(is_there, _)| is_there && self.proof() != Proof::Open);
        left_out.fold(self.finding(), |reason, (_, what)| format!("{reason}; {what} left out"))
    }

    fn finding(&self) -> String {
        match self {
            Self::Patches { sizes, has_parity, .. } => {
                format!(
                    "proved by patches, for {}n ≥ {}",
                    if *has_parity { parity(sizes[0]) } else { "" },
                    sizes[0]
                )
            }
            Self::FlatBands { flat, .. } => {
                format!(
                    "proved by the symbol: {} in every period",
                    counted(*flat, "spurious mode", "spurious modes")
                )
            }
            Self::Zero { bands, .. } if bands.theta[0] == [0.0; 3] => {
                "proved by the symbol, which vanishes as θ → 0".into()
            }
            Self::Zero { bands, dimension, .. } => {
                format!(
                    "proved by the symbol, which vanishes at θ = {}",
                    wave_vector(&bands.theta[0][..*dimension])
                )
            }
            Self::LocalMode { mode, n, period } => format!(
                "proved by a spurious mode within {} at {}{}",
                counted(mode.cells, "cell", "cells"),
                place(&mode.vertex),
                if *period > 1 { format!(", for {}n", parity(*n)) } else { String::new() }
            ),
            Self::Open { patches, symbol } if symbol.is_empty() => patches.clone(),
            Self::Open { patches, symbol } => format!("{patches}; {symbol}"),
        }
    }

    /// Headings with their paragraphs, for a referee.
    pub fn argument(&self, formulation: &Formulation) -> Vec<(&'static str, String)> {
        let mut steps = Vec::from_iter(weights(formulation).map(|text| ("Weight", text)));
        let has_faint_c = has_faint_c(formulation);
        match self {
            Self::Patches { cover, sizes, has_parity, fluxes } => {
                steps.extend(by_patches(cover, sizes, *fluxes));
                let which = if *has_parity { parity(sizes[0]) } else { "" };
                steps.push((
                    "Conclusion",
                    format!("Stable: β has a positive lower bound for all {which}n ≥ {}.", sizes[0]),
                ));
            }
            Self::FlatBands { flat, margin } => {
                let finding = format!(
                    "At two generic θ, b and c leave {} of Q unseen. {margin} The symbol's entries are trigonometric \
                     polynomials, so its rank is nowhere larger: these bands are flat.",
                    counted(*flat, "wave", "waves")
                );
                let conclusion = match has_faint_c {
                    true => "Unstable: β tends to zero, or is zero.",
                    false => "Unstable: the number of spurious modes grows like the number of cells.",
                };
                steps.extend([
                    ("Theorem", SYMBOL_THEOREM.into()),
                    ("Symbol", finding),
                    ("Conclusion", conclusion.into()),
                ]);
            }
            Self::Zero { bands, dimension, margin } => {
                let finding = match bands.theta[0] {
                    [0.0, 0.0, 0.0] => "Some periodic q with a norm is seen neither by b and c, nor by the slow waves of the \
                        periodic v without a norm. So the lowest band vanishes as θ → 0."
                        .into(),
                    theta => format!(
                        "At θ = {}, both norms are definite, and b and c leave a further wave of Q unseen.",
                        wave_vector(&theta[..*dimension])
                    ),
                };
                let rate = bands.rate.map_or(String::new(), |rate| {
                    format!(" The order of the symbol's zeros predicts β ~ hʳ with r = {rate}, apart from spurious modes.")
                });
                let conclusion =
                    format!("Unstable: β tends to zero, or is zero.{}", if has_faint_c { "" } else { &rate });
                steps.extend([
                    ("Theorem", SYMBOL_THEOREM.into()),
                    ("Symbol", format!("{finding} {margin}")),
                    ("Conclusion", conclusion),
                ]);
            }
            Self::LocalMode { mode, n, period } => {
                let finding = format!(
                    "On the mesh with n = {n}, some q ≠ 0 vanishes outside {} around {}, and all of V and C annul it. {}",
                    counted(mode.cells, "cell", "cells"),
                    place(&mode.vertex),
                    mode.margin
                );
                let (which, end) = (
                    if *period > 1 { parity(*n) } else { "" },
                    if has_faint_c { "tends to zero" } else { "is zero" },
                );
                let conclusion =
                    format!("Unstable: the same patch recurs for every {which}n ≥ {n}, and there β {end}.");
                steps.extend([("Mode", finding), ("Conclusion", conclusion)]);
            }
            Self::Open { .. } => {
                return vec![(
                    "Obstacle",
                    format!("Nothing is proved: {}. `infsup run` gives evidence.", self.finding()),
                )];
            }
        }
        steps.push(("Arithmetic", FLOATING_POINT.into()));
        steps
    }
}

/// What was done to c.
fn weights(formulation: &Formulation) -> Option<String> {
    let rest = formulation.without_penalty().c;
    let sentences = [
        (
            formulation.has_penalty(),
            "A penalty lifts all eigenvalues alike, so this is about the pair without it.",
        ),
        (has_faint_c(formulation), "Terms of c that vanish beside Q's norm as h → 0 are left out."),
        (
            rest.has(stays),
            "Any two positive weights give equivalent norms, so each part of c gets the weight 1.",
        ),
    ];
    let said: Vec<&str> =
        sentences.into_iter().filter_map(|(applies, sentence)| applies.then_some(sentence)).collect();
    (!said.is_empty()).then(|| said.join(" "))
}

fn by_patches(cover: &Cover, sizes: &[usize], fluxes: Option<Fluxes>) -> Vec<(&'static str, String)> {
    let theorem = if fluxes.is_some() {
        "(Stenberg 1984, 1990, with Verfürth's argument.) For a patch, let N hold the q that C's part in it and every v \
         supported in it annul. Suppose that (1) each cell and inner facet lies in a patch whose N is constant on that cell, or across \
         that facet, (2) these patches fall into finitely many classes, and (3) b is a divergence. Then β is bounded below."
    } else {
        "(Stenberg 1984, 1990.) For a patch, let N hold the q that C's part in it and every v supported in it annul. Suppose \
         that (1) each term of Q's norm lies in a patch on whose N it vanishes, and (2) these patches fall into finitely many classes. \
         Then β is bounded below."
    };
    let patches = format!(
        "Holds for patches of {} of cells around a vertex, at most {}, with the real spaces at the boundary and in \
         corners. {} What N leaves of the variation is at most {:.0e}, squared.",
        if cover.rings == 1 { "one ring".into() } else { format!("up to {} rings", cover.rings) },
        counted(cover.cells, "cell", "cells"),
        cover.margin,
        cover.variation
    );
    let examined = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" and ");
    let classes = format!(
        "The mesh with n = {examined} needs {}, up to translation. It holds a whole period that feels no boundary, so a larger \
         mesh has only scaled copies of these. No term of the norms outgrows b under that scaling.",
        counted(cover.classes, "class", "classes")
    );
    let mut steps = vec![("Theorem", theorem.into()), ("Hypothesis 1", patches), ("Hypothesis 2", classes)];
    steps.extend(fluxes.map(|Fluxes { margin, .. }| {
        let carriers = format!(
            "For each axis, some periodic v has no norm in the leading terms, is not seen by b, and carries a unit flux. Weighted \
             with the local means of a field w, these give an H¹-stable Πw with b(Πw, q) = (div w, q) up to the variation of q. \
             The constant lies in the kernel, or is seen through an open side. {margin}"
        );
        ("Hypothesis 3", carriers)
    }));
    steps
}
