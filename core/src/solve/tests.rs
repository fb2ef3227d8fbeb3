//! Solutions against mathematics: exact reproduction, proven orders and the papers' identities.

use super::integrate::{Quadrature, field};
use super::solution::Solution;
use super::*;
use crate::Result;
use crate::assembly::{Operator, composite};
use crate::element::Registry;
use crate::mesh::{Domain, Family, Mesh, Point, Split, generate};
use crate::problem::{Method, Norm, Setting, Stabilization};
use crate::runtime::Resources;

/// Smooth flows with boundary values, gentle enough to show their orders on coarse meshes.
const PLANE_FLOW: &str = "sin(2*x)*cos(2*y) + exp(y), -cos(2*x)*sin(2*y) + x^5, cos(x + 2*y)";
const SOLID_FLOW: &str = "sin(y + 2*z), cos(2*x - z), exp(x - y), sin(x + y + z)";

fn square(family: Family, n: usize) -> Mesh {
    generate(family, n, Domain::Square, 1).expect("a mesh")
}

fn setting(pair: &str, stabilization: &str) -> Setting {
    Setting::of("", pair, stabilization)
}

fn named(case: &str) -> Task {
    Task::new(case.parse().expect("a case"))
}

fn exact(formulas: &str) -> Task {
    Task::new(Case::Own(Formulas { exact: Some(formulas.into()), ..Formulas::default() }))
}

fn forced(source: &str) -> Task {
    Task::new(Case::Own(Formulas { source: Some(source.into()), ..Formulas::default() }))
}

fn solved(mesh: &Mesh, setting: &Setting, task: &Task) -> Solution {
    solve(mesh, setting, task, &Resources::default())
        .unwrap_or_else(|error| panic!("{} with {}: {error}", setting.pair, setting.stabilization))
}

fn parts(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

/// Asserts that the first errors fall at least at these orders, less 0.2, from n to 2n.
fn assert_orders(setting: &Setting, task: &Task, family: Family, n: usize, expected: &[f64]) {
    let [coarse, fine] = [n, 2 * n].map(|n| solved(&square(family, n), setting, task).errors.values());
    let orders: Vec<f64> = coarse.iter().zip(fine).filter_map(|(a, b)| Some(((*a)? / b?).log2())).collect();
    let holds = expected.iter().zip(&orders).all(|(expected, found)| *found > expected - 0.2);
    assert!(holds, "{} with {} on {family}: {orders:.2?}", setting.pair, setting.stabilization);
}

fn assert_same(a: &[f64], b: &[f64], tolerance: f64) {
    let size = a.iter().fold(0.0, |size, x| x.abs().max(size));
    let gap = a.iter().zip(b).fold(0.0, |gap, (a, b)| (a - b).abs().max(gap));
    assert!(size > 0.0 && gap <= tolerance * size, "they differ by {gap:e} of {size:e}");
}

fn assert_exact(solution: &Solution, what: &str) {
    let errors = solution.errors.values();
    assert!(errors.iter().flatten().all(|&error| error < 1e-9), "{what}: {errors:?}");
}

#[test]
fn every_velocity_space_reproduces_a_linear_flow_under_every_condition() {
    for space in Registry::default().spaces() {
        for family in [Family::Unstructured, Family::Trapezoid, Family::Tet, Family::Hex] {
            let mesh = square(family, 2);
            let base = setting(&format!("{}-p0", space.name), "jump:0.1");
            let is_velocity = base.resolve(mesh.shapes()).is_ok_and(|formulation| formulation.is_flow());
            // Mapped Rannacher–Turek holds the linear functions on parallelograms only.
            if !is_velocity || space.name == "rq1" {
                continue;
            }
            let third = if mesh.dimension() == 3 { "x - y, " } else { "" };
            let task = Task { nu: 0.3, ..exact(&format!("1 + x + 2*y, 3*x - y, {third}2")) };
            let mixed = Setting { dirichlet: Some(parts(&["left"])), slip: parts(&["top"]), ..base.clone() };
            for setting in [base, mixed] {
                assert_exact(&solved(&mesh, &setting, &task), &format!("{} on {family}", space.name));
            }
        }
    }
}

#[test]
fn polynomials_are_reproduced_with_natural_data() {
    let (mesh, flow) = (square(Family::Unstructured, 3), "y^2 + x, x^2 - y, x - 2*y");
    let open = |pair, stab| Setting { dirichlet: Some(parts(&["left", "top"])), ..setting(pair, stab) };
    let convected = Task { navier_stokes: true, nu: 0.1, ..exact(flow) };
    let cases = [
        (Setting { norm: Norm::Strain, ..open("p2-p1", "none") }, exact(flow)),
        (open("fs", "none"), convected.clone()),
        (setting("p2-p2", "pspg:0.01"), exact(flow)),
        (setting("p2-p2", "supg:0.01"), convected),
        (open("rt0-p1", "none"), exact("x - 3*y")),
        (
            Setting { problem: setting("rt0-p1", "none").problem, ..open("p1d-p2", "none") },
            exact("x^2 + x*y"),
        ),
        (Setting { slip: parts(&["left"]), ..setting("rt1-p1d", "none") }, exact("1 + x - 3*y")),
        (Setting { slip: parts(&["all"]), ..setting("rt1-p1d", "none") }, exact("1 + x - 3*y")),
    ];
    for (setting, task) in cases {
        assert_exact(&solved(&mesh, &setting, &task), &setting.pair);
    }
    let distorted = square(Family::Trapezoid, 2);
    assert_exact(&solved(&distorted, &setting("q2-q2", "pspg:0.01"), &exact(flow)), "q2-q2");
}

#[test]
fn the_examples_of_crouzeix_and_raviart_have_their_orders() {
    let examples = [
        ("p2-p0", 1.0),
        ("p2+bubble-p1d", 2.0),
        ("p3+bubble-p2d", 3.0),
        ("cr", 1.0),
        ("cr3+bubble-p2d", 3.0),
    ];
    for (pair, k) in examples {
        assert_orders(&setting(pair, "none"), &exact(PLANE_FLOW), Family::Right, 8, &[k + 1.0, k, k]);
    }
    assert_orders(&setting("p2+bubble-p1d", "none"), &exact(SOLID_FLOW), Family::Tet, 2, &[3.0, 2.0, 2.0]);
    assert_orders(&setting("cr", "none"), &exact(SOLID_FLOW), Family::Tet, 4, &[2.0, 1.0, 1.0]);
}

#[test]
fn boundary_values_leave_no_discrete_flux() {
    let mesh = square(Family::Unstructured, 4).split(Split::Alfeld).expect("a split");
    let solution = solved(&mesh, &setting("scott-vogelius", "none"), &exact(PLANE_FLOW));
    assert!(solution.errors.div_l2 < Some(1e-11), "{:?}", solution.errors);
}

#[test]
fn stabilized_flows_have_optimal_orders() {
    let stabilizations =
        ["bp:0.05", "pspg:0.05", "kt-edge:0.05", "kt-edge-cell:0.02", "projection:1", "condensed:edge"];
    let methods = stabilizations.map(|stab| ("q1-q1", stab)).into_iter();
    for (pair, stab) in methods.chain([("q1-q1", "supg:0.05"), ("q1-p0", "jump:0.1"), ("q1+mr-q1", "none")]) {
        for navier_stokes in [false, true] {
            let task = Task { navier_stokes, nu: 0.2, ..exact(PLANE_FLOW) };
            assert_orders(&setting(pair, stab), &task, Family::Trapezoid, 16, &[2.0, 1.0, 1.0]);
        }
    }
    let task = Task { navier_stokes: true, nu: 0.025, ..named("kovasznay") };
    assert_orders(&setting("taylor-hood", "none"), &task, Family::Quad, 8, &[3.0, 2.0, 2.0]);
    assert_orders(&setting("p2-p2", "supg:0.005"), &task, Family::Right, 8, &[3.0, 2.0, 2.0]);
}

/// Knobloch–Tobiska's γ_T on squares, for `count` bubbles g(x)g(y) a direction on squares of relative size `side`.
fn gamma(count: f64, side: f64, g: &str) -> f64 {
    let g = crate::formula::Formula::parse(g).expect("a formula");
    let integral = |term: fn(f64, f64) -> f64| -> f64 {
        composite(&[0.0, 1.0], 15)
            .map(|(t, w)| (g.jet([t; 3]), w))
            .map(|(g, w)| w * term(g.value, g.gradient[0]))
            .sum()
    };
    let energy = 2.0 * integral(|g, _| g * g) * integral(|_, slope| slope * slope);
    count * (side * integral(|g, _| g)).powi(4) / (2.0 * energy)
}

/// The condensed enrichment and the stabilization give the same pressure and the same Q1 velocity.
fn assert_equivalent(enrichment: &str, method: Method, gamma: f64, task: &Task) {
    let mesh = square(Family::Quad, 3);
    let consistent = Task { consistent: method != Method::Bp, ..task.clone() };
    let condensed = solved(&mesh, &setting("q1-q1", &format!("condensed:{enrichment}")), &consistent);
    let stabilization = Stabilization::Weighted(method, gamma);
    let stabilized = solved(&mesh, &Setting { stabilization, ..setting("q1-q1", "none") }, task);
    let flags = condensed.v.space.enrichment_flags();
    let base: Vec<f64> =
        condensed.v.coefficients.iter().zip(flags).filter(|entry| !entry.1).map(|entry| *entry.0).collect();
    assert_same(&condensed.q.coefficients, &stabilized.q.coefficients, 1e-9);
    assert_same(&base, &stabilized.v.coefficients, 1e-9);
    assert_eq!(condensed.dofs, stabilized.dofs);
}

#[test]
fn four_bubbles_give_brezzi_pitkaranta_and_with_their_load_equation_48() {
    let (gamma, task) = (gamma(2.0, (3.0 - 3f64.sqrt()) / 6.0, "x*(1 - x)"), forced("y + 3*x*y, 1 - 2*x*y"));
    for method in [Method::Bp, Method::Pspg] {
        assert_equivalent("bp4", method, gamma, &Task { nu: 0.5, ..task.clone() });
    }
}

#[test]
fn thirty_two_bubbles_give_supg() {
    let formulas =
        Formulas { source: Some("x^2*y, x - y^2".into()), boundary: Some("y^2, x".into()), exact: None };
    let task = Task { navier_stokes: true, nu: 0.02, ..Task::new(Case::Own(formulas)) };
    assert_equivalent("supg", Method::Supg, gamma(16.0, 0.1, "x*(1 - x)*(1 - 28/3*(x - 0.5)^2)"), &task);
}

#[test]
fn newton_is_quadratic_and_continuation_reaches_further() {
    let (mesh, cavity) = (square(Family::Quad, 8), |nu| Task { navier_stokes: true, nu, ..named("cavity") });
    for (pair, stab) in [("q2-q1", "none"), ("q1-q1", "supg:0.02"), ("q2-q2", "supg:0.002")] {
        let effort = solved(&mesh, &setting(pair, stab), &cavity(0.02)).newton.expect("Newton");
        assert!(effort.stages == 1 && effort.steps <= 6, "{pair}: {effort:?}");
    }
    let effort = solved(&mesh, &setting("q2-q1", "none"), &cavity(1e-3)).newton.expect("Newton");
    assert!(effort.stages > 1, "{effort:?}");
}

#[test]
fn reconstruction_makes_the_velocity_independent_of_the_pressure() {
    let mesh = square(Family::Unstructured, 6);
    for (pair, reconstruction) in
        [("cr", Reconstruction::Rt), ("cr", Reconstruction::Bdm), ("fs", Reconstruction::Rt)]
    {
        for dirichlet in [None, Some(parts(&["left"]))] {
            let setting = Setting { dirichlet, ..setting(pair, "none") };
            let error = |case, nu, reconstruction| {
                solved(&mesh, &setting, &Task { nu, reconstruction, ..named(case) })
                    .errors
                    .u_l2
                    .expect("an error")
            };
            let robust = reconstruction;
            assert!(error("no-flow", 1.0, robust) < 1e-14, "{pair}");
            assert_same(
                &[error("no-flow", 1.0, Reconstruction::None)],
                &[1e-4 * error("no-flow", 1e-4, Reconstruction::None)],
                1e-8,
            );
            assert_same(&[error("vortex", 1.0, robust)], &[error("vortex", 1e-4, robust)], 1e-6);
        }
    }
}

#[test]
fn the_vortex_has_the_orders_of_jamelot() {
    for (pair, order) in [("cr", 2.0), ("fs", 3.0)] {
        for reconstruction in [Reconstruction::None, Reconstruction::Rt] {
            let task = Task { nu: 1e-3, reconstruction, ..named("vortex") };
            assert_orders(&setting(pair, "none"), &task, Family::Right, 12, &[order]);
        }
    }
}

#[test]
fn singular_solutions_have_their_norms_and_orders() {
    let corner = |pair, family, n| {
        let mesh = generate(family, n, Domain::LShape, 0).expect("a mesh");
        let errors = solved(&mesh, &setting(pair, "none"), &named("corner")).errors;
        [errors.u_h1, errors.flux_l2].map(|error| error.expect("an error"))
    };
    // On the crossed mesh the unstable modes of rt0-p1 halve the order of ∇u, but not that of the flux.
    let sequences = [
        ("rt0d-p1", Family::Crossed, 2.0),
        ("rt0-p1", Family::Unstructured, 2.0),
        ("rt0-p1", Family::Crossed, 1.0),
    ];
    for (pair, family, thirds) in sequences {
        let ([gradient, flux], fine) = (corner(pair, family, 8), corner(pair, family, 64));
        let orders = [gradient / fine[0], flux / fine[1]].map(|ratio| ratio.log(8.0));
        assert!(
            (orders[0] - thirds / 3.0).abs() < 0.05 && (orders[1] - 2.0 / 3.0).abs() < 0.05,
            "{pair} on {family}: {orders:?}"
        );
    }
    // ‖∇u‖² = ∫ (1 + α²) r^(2α − 2), in eight sectors.
    let (alpha, sector) = (0.45, std::f64::consts::FRAC_PI_4);
    let radial =
        composite(&[0.0, 1.0], 15).map(|(t, w)| w * sector * (0.5 / (t * sector).cos()).powf(2.0 * alpha));
    let energy = 8.0 * (1.0 + alpha * alpha) / (2.0 * alpha) * radial.sum::<f64>();
    for n in [7, 8] {
        let found =
            solved(&square(Family::Right, n), &setting("fs", "none"), &named("swirl:0.45")).norms.u_h1;
        assert_same(&[energy.sqrt()], &[found.expect("a norm")], 1e-5);
    }
}

#[test]
fn a_singular_gradient_force_moves_no_reconstructed_flow() {
    let task = Task { reconstruction: Reconstruction::Rt, ..named("swirl:1") };
    let errors = solved(&square(Family::Unstructured, 6), &setting("fs", "none"), &task).errors;
    assert!(errors.u_h1 < Some(1e-10), "{errors:?}");
}

#[test]
fn spurious_modes_are_left_out_or_the_data_refused() {
    let mesh = square(Family::Quad, 6);
    for (pair, spurious) in [("q1-p0", 1), ("q1-q1", 7)] {
        let solution = solved(&mesh, &setting(pair, "none"), &named("cavity"));
        assert_eq!((solution.spurious, solution.warnings.len()), (spurious, 1));
        // The penalty method tends to the solution of least norm.
        assert_same(
            &solution.q.coefficients,
            &solved(&mesh, &setting(pair, "penalty:1e-8"), &named("cavity")).q.coefficients,
            1e-4,
        );
    }
    let refused = solve(&mesh, &setting("q1-p0", "none"), &named("cavity:sealed"), &Resources::default());
    assert!(refused.is_err_and(|error| error.to_string().contains("no discrete solution")));
}

#[test]
fn the_eigenbasis_gives_both_solutions() {
    let mesh = square(Family::Unstructured, 7);
    for case in ["dirac:1/3:1/5", "smooth"] {
        let task = Task { split_at: Some(0.5), ..named(case) };
        let solution = solved(&mesh, &setting("rt0-p1", "none"), &task);
        let expansion = solution.expansion.expect("an expansion");
        let split = expansion.split.expect("parts");
        let [stable, unstable] = [split.stable, split.unstable].map(|part| part.coefficients);
        assert_same(
            &stable.iter().zip(&unstable).map(|(a, b)| a + b).collect::<Vec<_>>(),
            &solution.q.coefficients,
            1e-11,
        );
        assert!(unstable.iter().any(|&x| x != 0.0) && expansion.mu.is_sorted_by(|a, b| a >= b));
        // Broken RT0 holds the gradients, so its solution is Galerkin's.
        assert_same(
            &expansion.galerkin,
            &solved(&mesh, &setting("rt0d-p1", "none"), &named(case)).q.coefficients,
            1e-11,
        );
    }
}

#[test]
fn the_equilibrated_flux_balances_the_source_and_bounds_the_error() -> Result<()> {
    let pair = setting("rt0-p1", "none");
    for (domain, task) in
        [(Domain::Square, named("sine")), (Domain::LShape, named("corner")), (Domain::Disk, exact("x^3"))]
    {
        let mesh = generate(Family::Unstructured, 8, domain, 1)?;
        let found = solved(&mesh, &pair, &Task { equilibrate: true, ..task }).equilibrated.expect("a flux");
        let error = found.error.expect("an error");
        assert!(error < found.bound && found.bound < 2.0 * error, "{domain}: {error}, {}", found.bound);
    }
    let mesh = square(Family::Unstructured, 5);
    let found = solved(&mesh, &pair, &Task { equilibrate: true, ..forced("1 + x - 3*y") })
        .equilibrated
        .expect("a flux");
    let space = &*found.flux.space;
    Quadrature::new(&[space], 1, 0, None).gather(|cell, values, _: &mut ()| {
        let (divergence, Point([x, y, _])) =
            (field(cell, &found.flux, Operator::Divergence, values), cell.map.point(Point([1.0 / 3.0; 3])));
        assert!((divergence[0][0][0] - (1.0 + x - 3.0 * y)).abs() < 1e-11);
        Ok(())
    })?;
    // In H(div), the divergences add up to the flux through the boundary alone.
    let outflows = integrate::facet_load(space, |_| true, |_, normal| Ok(normal))?;
    assert!(crate::linalg::dot(&outflows, &found.flux.coefficients).abs() < 1e-12);
    Ok(())
}
