//! A proof in words: its reason in a line, and its argument step by step.

use super::bands::ZERO;
use super::cover::Cover;
use super::patch::RANK_GAP;
use super::prove::Evidence;
use crate::digits::place;
use crate::problem::{Formulation, Method, Setting, Stabilization};
use std::f64::consts::PI;

const FLOATING_POINT: &str = "Ranks and zeros are decided in floating point, by the margins given.";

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

impl Evidence {
    /// One line.
    pub fn reason(&self) -> String {
        match self {
            Self::Patches { sizes, .. } => format!("proved by patches, for n ≥ {}", sizes[0]),
            Self::FlatBands { flat, .. } => format!(
                "proved by the symbol: {} in every period",
                counted(*flat, "spurious mode", "spurious modes")
            ),
            Self::Zero { bands, dimension } => {
                let place = if bands.theta[0] == [0.0; 3] {
                    "as θ → 0".into()
                } else {
                    format!("at θ = {}", wave_vector(&bands.theta[0][..*dimension]))
                };
                format!("proved by the symbol, which vanishes {place}")
            }
            Self::LocalMode { mode, .. } => {
                format!(
                    "proved by a spurious mode within {} at {}",
                    counted(mode.cells, "cell", "cells"),
                    place(&mode.vertex)
                )
            }
            Self::Irregular(lack) => format!("the stabilization would have to {lack}"),
            Self::NoInterpolant { .. } => {
                "the patches control q, but V's interpolant does not keep the fluxes".into()
            }
            Self::Uncovered { gap, .. } if gap.undecided => {
                "a patch is too large, or its rank too unclear, to decide".into()
            }
            Self::Uncovered { gap, .. } => {
                format!("no small patch controls q near {}, and the symbol shows no zero", place(&gap.centre))
            }
        }
    }

    /// Headings with their paragraphs, for a referee.
    pub fn argument(&self, setting: &Setting, formulation: &Formulation) -> Vec<(&'static str, String)> {
        let mut steps = match self {
            Self::Patches { cover, sizes, defect } => by_patches(cover, sizes, *defect, formulation),
            Self::FlatBands { flat, bands } => {
                let next = bands
                    .get(*flat)
                    .map_or("there is no other".into(), |next| format!("the next is {next:.2e}"));
                let finding = format!(
                    "At two generic θ, {} at most {:.0e}, and {next}. The symbol's entries are trigonometric polynomials, \
                     so its rank is nowhere larger: these bands are flat.",
                    counted(*flat, "band is", "bands are"),
                    bands[flat - 1]
                );
                vec![
                    symbol_theorem(),
                    ("Symbol", finding),
                    (
                        "Conclusion",
                        "Unstable: the number of spurious modes grows like the number of cells.".into(),
                    ),
                ]
            }
            Self::Zero { bands, dimension } => {
                let places: Vec<String> =
                    bands.theta.iter().take(4).map(|theta| wave_vector(&theta[..*dimension])).collect();
                let more = if bands.theta.len() > places.len() { " and elsewhere" } else { "" };
                let finding = if bands.theta == [[0.0; 3]] {
                    "As θ → 0 along some ray, the lowest band falls to less than 0.3 of itself when |θ| is halved from 1e-3, so its limit is zero.".into()
                } else {
                    format!(
                        "The lowest band vanishes at θ = {}{more}. It is {:.0e} there, against {:.3} for the highest band; below {ZERO:e} of that counts as zero.",
                        places.join(", "),
                        bands.least_found,
                        bands.scale
                    )
                };
                let rate = bands.rate.map_or(String::new(), |rate| {
                    format!(" The zero's order predicts β ~ hʳ with r = {rate}, apart from spurious modes.")
                });
                vec![
                    symbol_theorem(),
                    ("Symbol", finding),
                    ("Conclusion", format!("Unstable: β tends to zero, or is zero.{rate}")),
                ]
            }
            Self::LocalMode { mode, n } => vec![
                (
                    "Mode",
                    format!(
                        "On the mesh with n = {n}, some q ≠ 0 vanishes outside {} around {}, and all of V and C annul it: \
                         its singular value is {:.0e}, and the least that is not zero is {:.1e}.",
                        counted(mode.cells, "cell", "cells"),
                        place(&mode.vertex),
                        mode.margin[0],
                        mode.margin[1]
                    ),
                ),
                (
                    "Conclusion",
                    format!(
                        "Unstable: the same patch recurs in every larger mesh (of the same parity, where the pattern has two squares), so β = 0 for n = {n} and infinitely many others."
                    ),
                ),
            ],
            Self::NoInterpolant { defect } => vec![(
                "Obstacle",
                format!(
                    "Stenberg's condition holds. But V's interpolant of the continuous linears errs by {defect:.0e} in a constant or in a cell's flux, so Verfürth's argument does not apply."
                ),
            )],
            Self::Irregular(lack) => vec![(
                "Obstacle",
                format!(
                    "For the argument by patches, the stabilization must {lack}. `infsup run` gives evidence."
                ),
            )],
            Self::Uncovered { gap, n, rings } => {
                let undecided = if gap.undecided {
                    format!(
                        " Some patches were left out: they were too large, or had a singular value between {:e} and {:e}.",
                        RANK_GAP[0], RANK_GAP[1]
                    )
                } else {
                    String::new()
                };
                vec![(
                    "Obstacle",
                    format!(
                        "On the mesh with n = {n}, no patch of up to {rings} rings controls q near {}.{undecided} Nor does the symbol or a \
                         local spurious mode show instability. `infsup run` gives evidence.",
                        place(&gap.centre)
                    ),
                )]
            }
        };
        steps.splice(0..0, weight(setting, formulation).map(|text| ("Weight", text.into())));
        steps.push(("Arithmetic", FLOATING_POINT.into()));
        steps
    }
}

fn weight(setting: &Setting, formulation: &Formulation) -> Option<&'static str> {
    let Stabilization::Weighted(method, weight) = &setting.stabilization else { return None };
    Some(match super::prove::deciding(setting, formulation).stabilization {
        Stabilization::Weighted(..) => {
            "Any two positive weights give equivalent norms, so the weight is set to 1."
        }
        _ if *method == Method::Penalty => {
            "A penalty only adds its weight to every eigenvalue, so this is about the pair without it."
        }
        _ if *weight == 0.0 => "It is zero, so this is about the pair alone.",
        _ => "C vanishes beside ‖∇q‖² as h → 0, so this is about the pair alone.",
    })
}

fn symbol_theorem() -> (&'static str, String) {
    let theorem = "Let μ₁(θ) be the lowest eigenvalue on the infinite mesh, for functions that gain e^(iθ·k) under a shift by k \
                   periods. A wave packet inside the domain is an admissible q, so lim sup β ≤ inf √μ₁(θ), on every domain and for all \
                   boundary conditions.";
    ("Theorem", theorem.into())
}

fn by_patches(
    cover: &Cover,
    sizes: &[usize],
    defect: Option<f64>,
    formulation: &Formulation,
) -> Vec<(&'static str, String)> {
    let theorem = if formulation.is_divergence {
        "(Stenberg 1984, 1990, with Verfürth's argument.) For a patch, let N hold the q that C's part in it and every v \
         supported in it annul. Suppose that (1) each cell and inner facet lies in a patch whose N is constant on that cell, or across \
         that facet, (2) these patches fall into finitely many classes, and (3) V has an H¹-stable interpolant that keeps \
         the flux through each cell. Then β is bounded below."
    } else {
        "(Stenberg 1984, 1990.) For a patch, let N hold the q that C's part in it and every v supported in it annul. Suppose \
         that (1) each cell lies in a patch whose N has no norm on that cell, and (2) these patches fall into finitely many classes. \
         Q's norm is a sum over cells, so β is then bounded below."
    };
    let patches = format!(
        "Holds for patches of {} of cells around a vertex, at most {}, with the real spaces at the boundary and in \
         corners. Singular values that count as zero are at most {:.0e}, and the others at least {:.1e}. What N leaves of the \
         variation is at most {:.0e}, squared.",
        if cover.rings == 1 { "one ring".into() } else { format!("up to {} rings", cover.rings) },
        counted(cover.cells, "cell", "cells"),
        cover.margin[0],
        cover.margin[1],
        cover.variation
    );
    let examined = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" and ");
    let classes = format!(
        "The mesh with n = {examined} needs {}, up to translation. It holds a whole period that feels no boundary, so a larger \
         mesh has only scaled copies of these.",
        counted(cover.classes, "class", "classes")
    );
    let mut steps = vec![("Theorem", theorem.into()), ("Hypothesis 1", patches), ("Hypothesis 2", classes)];
    if let Some(defect) = defect {
        let interpolant = format!(
            "Scott and Zhang's operator, followed by V's own functionals. On the continuous (multi)linears these keep constants and \
             each cell's flux, to {defect:.0e}."
        );
        steps.push(("Hypothesis 3", interpolant));
    }
    steps.push(("Conclusion", format!("Stable: β has a positive lower bound for all n ≥ {}.", sizes[0])));
    steps
}
