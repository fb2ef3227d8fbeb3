//! The symbol and the proofs against published values, closed forms and the spectra of real meshes.

use super::{Proof, Symbol, prove};
use crate::analysis::{Measurement, Request, measure};
use crate::element::Registry;
use crate::mesh::{Domain, Family, Periodic};
use crate::problem::{Formulation, Setting};
use crate::runtime::{Cancel, Resources};
use rayon::prelude::*;
use std::f64::consts::PI;

fn periodic(family: &str) -> Periodic {
    Periodic::new(family.parse().unwrap(), Domain::Square, None).unwrap()
}

fn formulation(setting: &Setting, periodic: Periodic) -> Formulation {
    setting.resolve(&[periodic.family.shape()]).unwrap()
}

fn symbol(pair: &str, stabilization: &str, family: &str) -> Symbol {
    let formulation = formulation(&Setting::of("", pair, stabilization), periodic(family));
    Symbol::new(&formulation, periodic(family), 0.125).unwrap().unwrap()
}

fn measured(setting: &Setting, periodic: Periodic, n: usize) -> Measurement {
    measure(&periodic.mesh(n).unwrap(), setting, &Request::default(), &Resources::default()).unwrap().row
}

#[test]
fn the_symbol_gives_the_first_column_of_bertrand_and_boffi() {
    let symbol = symbol("rt0-p1", "none", "crossed");
    for (n, published) in [(4, 0.06604647), (8, 0.01698587), (16, 0.00427448), (32, 0.00107035)] {
        let mu = symbol.bands([PI / f64::from(n), PI / f64::from(n), 0.0]).unwrap()[0];
        assert!((mu - published).abs() < 6e-9, "n = {n}: {mu}");
    }
}

#[test]
fn the_symbol_of_q1_p0_has_its_closed_form() {
    let symbol = symbol("q1-p0", "none", "quad");
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let theta = [6.0 * rng.f64() - 3.0, 6.0 * rng.f64() - 3.0, 0.0];
        let [s, t] = [0, 1].map(|k| (0.5 * theta[k]).sin().powi(2));
        let exact = (s * (1.0 - t) + t * (1.0 - s)) / (s + t - 4.0 * s * t / 3.0);
        assert!((symbol.bands(theta).unwrap()[0] - exact).abs() < 1e-12);
    }
}

#[test]
fn zeros_are_found_with_their_orders() {
    let third = 2.0 * PI / 3.0;
    for (pair, family, flat, theta, rate) in [
        ("rt0-p1", "right", 0, [third, third, 0.0], 1.0),
        ("p2-p1d", "right", 0, [0.0; 3], 1.0),
        ("q1-p0", "quad", 0, [PI, PI, 0.0], 1.0),
        ("q1-p0", "hex", 0, [PI; 3], 2.0),
    ] {
        let bands = symbol(pair, "none", family).search(false, &Cancel::default()).unwrap().0;
        assert_eq!(
            (bands.flat, bands.lowest, bands.rate),
            (flat, Some(0.0), Some(rate)),
            "{pair} on {family}"
        );
        assert!(
            (0..3).all(|k| (bands.theta[0][k].abs() - theta[k]).abs() < 1e-4),
            "{pair}: {:?}",
            bands.theta
        );
    }
    let crossed = symbol("p2-p1d", "none", "crossed").search(false, &Cancel::default()).unwrap().0;
    assert!(crossed.flat == 1 && (crossed.lowest.unwrap().sqrt() - 0.39377).abs() < 1e-5);
}

#[test]
fn no_point_of_a_finer_grid_lies_below_the_minimum() {
    for (pair, stabilization, family) in [
        ("p2-p1", "none", "zigzag"),
        ("mini", "none", "union-jack"),
        ("q1-p0", "none", "trapezoid"),
        ("p1-p1", "bp:0.003", "right"),
    ] {
        let symbol = symbol(pair, stabilization, family);
        let lowest = symbol.search(false, &Cancel::default()).unwrap().0.lowest.unwrap();
        let grid = symbol.on_grid(70, 2, [0.0; 3], &Cancel::default()).unwrap();
        let least = grid.iter().map(|(_, bands)| bands[0]).fold(f64::INFINITY, f64::min);
        assert!(lowest <= least * (1.0 + 1e-8) && least < 1.05 * lowest, "{pair}: {lowest}, {least}");
    }
}

/// A proof of stability must find a level β on finer meshes, and one of instability a falling or vanishing one.
fn contradiction(setting: &Setting, periodic: Periodic) -> (Proof, Option<String>) {
    let formulation = &formulation(setting, periodic);
    let witness = prove(formulation, periodic, None, super::FOR_A_PROOF, &Resources::default()).unwrap();
    let sizes = match periodic.dimension() {
        1 => [16, 32],
        2 => [8, 16],
        _ => [3, 6],
    };
    let [coarse, fine] = sizes.map(|n| measured(setting, periodic, n));
    let [from, to] = [&coarse, &fine].map(|row| row.beta.unwrap_or(0.0));
    let mut agrees = match witness.proof() {
        Proof::Stable => to > 0.75 * from && to > 0.0,
        Proof::Unstable => to <= 0.7 * from,
        Proof::Open => true,
    };
    if witness.proof() == Proof::Stable
        && let Some(limit) = super::limit_of_beta(formulation, periodic, &Resources::default()).unwrap()
    {
        // β may approach the limit from above, at the order h² of its square.
        agrees &= (4.0 * to * to - from * from) / 3.0 <= 1.02 * limit * limit;
    }
    (
        witness.proof(),
        (!agrees).then(|| {
            format!("{} on {periodic}: {}, but β is {from}, {to}", setting.pair, witness.reason(formulation))
        }),
    )
}

#[test]
fn no_proof_contradicts_the_spectra_of_any_registered_pair() {
    let registry = Registry::default();
    let mut cases = Vec::new();
    for family in Family::ALL.into_iter().filter(|family| !family.is_unstructured()) {
        let shapes = [family.shape()];
        // The larger the elements and the pattern, the fewer are taken.
        let (most_v, most_q) = match family {
            Family::Right | Family::Quad | Family::Interval => (13, 6),
            Family::Tet | Family::Hex => (10, 1),
            _ => (7, 3),
        };
        let size = |name: &str| Some(registry.space(name).ok()?.elements(&shapes).ok()?[0].basis.len());
        let names = registry.spaces().into_iter().map(|space| space.name).collect::<Vec<_>>();
        for v in names.iter().filter(|name| size(name).is_some_and(|size| size <= most_v)) {
            for q in ["p0", "p1", "q1", "p1d", "p2", "p2d"]
                .into_iter()
                .filter(|name| size(name).is_some_and(|size| size <= most_q))
            {
                let setting = Setting::of("", &format!("{v}-{q}"), "none");
                if setting.resolve(&shapes).is_ok() {
                    cases.push((setting, Periodic::new(family, Domain::Square, None).unwrap()));
                }
            }
        }
    }
    let found: Vec<_> =
        cases.par_iter().map(|(setting, periodic)| contradiction(setting, *periodic)).collect();
    let faults: Vec<&String> = found.iter().filter_map(|(_, fault)| fault.as_ref()).collect();
    assert!(faults.is_empty(), "{faults:#?}");
    let count = |proof: Proof| found.iter().filter(|(own, _)| *own == proof).count();
    assert!(
        count(Proof::Stable) > 80 && count(Proof::Unstable) > 80,
        "{} and {}",
        count(Proof::Stable),
        count(Proof::Unstable)
    );
}

#[test]
fn without_a_flux_nothing_is_claimed() {
    // The stabilization controls the variation of q, but cellwise constants have no divergence.
    let formulation = formulation(&Setting::of("mixed-poisson", "p0-p1", "bp:1"), periodic("right"));
    let witness =
        prove(&formulation, periodic("right"), None, super::FOR_A_PROOF, &Resources::default()).unwrap();
    assert!(
        witness.proof() == Proof::Open && witness.reason(&formulation).contains("b is a divergence"),
        "{witness:?}"
    );
}
