//! Problems and stabilizations from files: published values, the built-in ones restated, identities, and errors.

use crate::{
    assert_close, assert_refused, assert_same_spectrum, call, folder_with, json, json_in, list, number,
    numbers, root, row, rows,
};
use serde_json::Value;
use std::f64::consts::PI;

const STOKES: &str = include_str!("../../studies/problems/stokes.toml");

/// The one row of a run with `own.toml`.
fn with_file(text: &str, arguments: &str) -> Value {
    json_in(folder_with(&[("own.toml", text)]).path(), &format!("run {arguments}"))["rows"][0].clone()
}

fn problem(b: &str, v: [&str; 3], q: [&str; 3]) -> String {
    let side = |[fields, norm, rest]: [&str; 3]| format!("fields = {{ {fields} }}\nnorm = '{norm}'\n{rest}");
    format!("version = 1\nb = '{b}'\n[V]\n{}\n[Q]\n{}\n", side(v), side(q))
}

fn stabilization(form: &str) -> String {
    format!("name = 'own'\nstabilization = '{form}'\n")
}

#[test]
fn the_constants_in_the_logs_of_ascot() {
    for (name, published) in [
        ("interior-penalty", [0.38115, 0.20568, 0.15086, 0.13396]),
        ("hodge-laplace", [0.9078, 0.90799, 0.908, 0.908]),
    ] {
        let found = rows(&format!("--problem {name} --mesh right --n 2,4,8,16"));
        assert_close(
            &found.iter().map(|row| number(&row["beta"])).collect::<Vec<_>>(),
            &published,
            5e-5,
            name,
        );
    }
}

#[test]
fn nodal_elements_have_the_spurious_maxwell_eigenvalue_six() {
    let nedelec = [1.0, 1.0, 2.0, 4.0, 4.0, 5.0, 5.0, 7.99, 9.0, 9.0, 10.0, 10.0];
    let nodal = [1.0, 1.0, 2.0, 4.0, 4.0, 5.0, 5.0, 6.0, 8.01, 9.01, 9.01, 10.02];
    for (pair, published) in [("p0-ned0", nedelec), ("p0-p1", nodal)] {
        let row = row(&format!("--problem maxwell --pair {pair} --mesh crossed --n 40 --count 12"));
        let rounded: Vec<f64> =
            numbers(&row["mu"]).iter().map(|mu| (100.0 * mu / (PI * PI)).round() / 100.0).collect();
        assert_eq!(
            (rounded, &row["spurious"], &row["certified"]),
            (published.into(), &0.into(), &true.into())
        );
    }
}

#[test]
fn the_l_shape_has_the_eigenvalues_of_dauge() {
    let found = rows("--problem maxwell --pair p2d-ned2 --mesh right --domain l-shape --n 4,8 --count 5");
    let [coarse, fine] = [0, 1].map(|index| numbers(&found[index]["mu"]));
    assert_close(&fine[1..], &[3.53403136678, PI * PI, PI * PI, 11.3894793979], 2e-5, "smooth");
    // The singular one converges like h^(4/3).
    let limit = fine[0] + (fine[0] - coarse[0]) / (2f64.powf(4.0 / 3.0) - 1.0);
    assert_close(&[limit], &[1.47562182408], 1e-5, "singular");
}

#[test]
fn a_file_that_restates_stokes_gives_its_numbers() {
    // The coefficient is one, in a way that sends every form through the general kernels.
    let general = STOKES.replace("*dx", "*(1 + (x < -9))*dx");
    for case in [
        "p2-p1 --mesh right --n 20",
        "q2-p1d --mesh trapezoid --n 4",
        "cr-p0 --mesh tet --n 2",
        "q1-p0 --mesh quad --n 4",
    ] {
        let built_in = row(&format!("--pair {case}"));
        for text in [STOKES, &general] {
            assert_same_spectrum(
                &with_file(text, &format!("--problem own.toml --pair {case}")),
                &built_in,
                1e-7,
            );
        }
    }
}

#[test]
fn a_stabilization_that_restates_bp_works_like_it_in_every_command() {
    let folder = folder_with(&[("own.toml", &stabilization("h^2*inner(grad(q), grad(q))*dx"))]);
    for (command, field) in [
        ("run --n 8", "/rows/0/beta"),
        ("compare --n 8", "/rows/0/errors/p_l2"),
        ("solve --n 8", "/rows/0/errors/p_l2"),
        ("fourier", "/rows/0/beta_limit"),
        ("prove", "/rows/0/from_n"),
        ("patches --n 4", "/rows/0/least"),
    ] {
        let [own, built_in] = ["own", "bp"].map(|name| {
            let all = json_in(
                folder.path(),
                &format!("{command} --define own.toml --pair q1-q1 --mesh quad --stab {name}:0.05"),
            );
            number(all.pointer(field).unwrap_or_else(|| panic!("{command}: {all}")))
        });
        assert_close(&[own], &[built_in], 1e-10, command);
    }
}

#[test]
fn no_proof_is_claimed_for_a_stabilization_that_breaks_a_hypothesis() {
    for form in [
        "min(h, 0.01)^2*dot(grad(q), grad(q))*dx",
        "h^2*dot(grad(q), grad(q))*dx - 1e-3*h^3*dot(grad(q), n)^2*dB",
        "x*h^2*dot(grad(q), grad(q))*dx",
        "h^2*dot(grad(q), grad(q))*dx + h*q^2*ds",
    ] {
        let folder = folder_with(&[("own.toml", &stabilization(form))]);
        let found = json_in(folder.path(), "prove --define own.toml --pair q1-q1 --stab own:1 --mesh quad");
        assert_eq!(found["rows"][0]["proof"], "open", "{form}");
    }
}

#[test]
fn a_stabilization_of_the_wrong_sign_is_refused() {
    let folder = folder_with(&[("own.toml", &stabilization("-h^2*dot(grad(q), grad(q))*dx"))]);
    for command in ["run --n 4", "run --n 32", "fourier"] {
        let arguments = format!("{command} --define own.toml --pair p2-p1 --stab own:0.1 --mesh right");
        assert_refused(folder.path(), &arguments, &["not positive semidefinite"]);
    }
}

/// Gauss's theorem on each cell, in four ways. Every measure and both sides of a facet take part.
#[test]
fn integration_by_parts_changes_no_spectrum() {
    let forms = [
        "q*div(v)*dx",
        "-dot(grad(q), v)*dx + q*dot(v, n)*dB",
        "-dot(grad(q), v)*dx + dot(jump(q*v), n)*dS + q*dot(v, n)*ds",
        "-dot(grad(q), v)*dx + (avg(q)*dot(jump(v), n) + jump(q)*dot(avg(v), n))*dS + q*dot(v, n)*ds",
    ];
    for mesh in [
        "interval --n 5",
        "unstructured --n 3",
        "quad-unstructured --n 2",
        "tet --n 2 --perturb 0.2",
        "hex --n 2 --perturb 0.2",
        "unstructured --domain disk --n 2 --curved",
    ] {
        let spectra = forms.map(|b| {
            let text = problem(
                b,
                ["v = 'vector p2d'", "(dot(v, v) + inner(grad(v), grad(v)))*dx", ""],
                ["q = 'p1d'", "q^2*dx", ""],
            );
            with_file(&text, &format!("--problem own.toml --mesh {mesh}"))
        });
        spectra[1..].iter().for_each(|other| assert_same_spectrum(other, &spectra[0], 1e-9));
    }
}

/// A trace is its own best approximation, so every non-zero μ is one.
#[test]
fn a_field_on_facets_holds_the_traces_of_its_degree() {
    for (mesh, inner, trace) in [
        ("right --n 2", "p2", "p2d on facets"),
        ("quad-unstructured --n 2", "q3", "p3 on facets"),
        ("tet --n 1", "p2", "p2d on facets"),
        ("hex --n 2", "q2", "q2d on facets"),
    ] {
        let v = format!("v = '{trace}'");
        let q = format!("q = '{inner} on facets'");
        let text = problem("q*v*dB", [&v, "v^2*dB", ""], [&q, "q^2*dB", ""]);
        let row = with_file(&text, &format!("--problem own.toml --mesh {mesh} --upper"));
        assert_eq!(row["kernel"], 0, "{mesh}");
        assert_close(&[number(&row["beta"]), number(&row["mu_max"])], &[1.0; 2], 1e-9, mesh);
    }
}

#[test]
fn a_pressure_and_its_trace_share_their_constant() {
    let v = ["v = 'vector p1d'", "inner(grad(v), grad(v))*dx + dot(v, v)/h*dB", ""];
    let q = ["p = 'p0', r = 'p0 on facets'", "p^2*dx + h*r^2*dB", ""];
    let text = problem("p*div(v)*dx - r*dot(v, n)*dB", v, q);
    for n in [3, 12] {
        let [dense, sparse] = ["dense", "sparse"].map(|solver| {
            with_file(&text, &format!("--problem own.toml --mesh right --n {n} --solver {solver}"))
        });
        assert_eq!((&dense["kernel"], &dense["spurious"]), (&1.into(), &0.into()));
        assert_same_spectrum(&sparse, &dense, 1e-7);
    }
}

#[test]
fn a_symmetric_and_a_skew_tensor_make_a_whole_one() {
    let q = ["u = 'vector p1'", "dot(u, u)*dx", "zero = { u = 'all' }"];
    let whole = problem("inner(s, grad(u))*dx", ["s = 'tensor p0'", "inner(s, s)*dx", ""], q);
    let parts = problem(
        "inner(s + w, grad(u))*dx",
        ["s = 'symmetric p0', w = 'skew p0'", "(inner(s, s) + inner(w, w))*dx", ""],
        q,
    );
    for mesh in ["right --n 4", "tet --n 3"] {
        let [whole, parts] =
            [&whole, &parts].map(|text| with_file(text, &format!("--problem own.toml --mesh {mesh}")));
        assert_same_spectrum(&parts, &whole, 1e-10);
    }
}

#[test]
fn every_built_in_problem_runs_and_is_printed() {
    let listed = json("list problems");
    for file in list(&listed["files"]) {
        let name = file["name"].as_str().unwrap();
        let mesh = if name == "own-stabilization" { "quad" } else { "right" };
        let found =
            with_file(file["text"].as_str().unwrap(), &format!("--problem own.toml --mesh {mesh} --n 4"));
        assert!(number(&found["beta"]) > 0.0, "{name}: {found}");
        assert!(call("list problems").out.contains(file["text"].as_str().unwrap()));
    }
    assert_eq!(
        list(&listed["files"]).len(),
        std::fs::read_dir(root().join("studies/problems")).unwrap().count()
    );
}

#[test]
fn a_sweep_of_a_parameter_is_drawn_and_recorded() {
    let folder = folder_with(&[]);
    let found =
        json_in(folder.path(), "run --problem brinkman --mesh right --n 4 --set eps=1e-2..1:3 --out out");
    let sets: Vec<Value> = list(&found["rows"]).iter().map(|row| row["set"].clone()).collect();
    assert_eq!(sets, ["eps=0.01", "eps=0.1", "eps=1"]);
    assert_same_spectrum(&found["rows"][0], &row("--problem brinkman --mesh right --n 4"), 1e-12);
    assert!(folder.path().join("out/parameter-eps.svg").is_file());
}

#[test]
fn the_symbol_of_a_restated_problem_is_the_built_in_one() {
    let folder = folder_with(&[("own.toml", STOKES)]);
    let [own, built_in] = ["own.toml", "stokes"].map(|problem| {
        numbers(
            &json_in(
                folder.path(),
                &format!("fourier --problem {problem} --pair p2-p0 --mesh right --theta 1,2"),
            )["rows"][0]["mu"],
        )
    });
    assert_close(&own, &built_in, 1e-10, "bands");
}

#[test]
fn faults_name_their_place_and_cure() {
    let without_zero = STOKES.replace("zero = { v = \"all\" }", "");
    for (text, arguments, words) in [
        (STOKES.replace("q*div(v)", "q*q*div(v)"), "run", &["own.toml", "line 3", "column"][..]),
        (without_zero, "run", &["norm of V is not positive definite", "`v`"]),
        (STOKES.replace("q^2*dx", "q^2*ds"), "run", &["norm of Q is not positive definite", "`q`"]),
        (STOKES.replace("q^2*dx", "sqrt(x - 2)*q^2*dx"), "run", &["not finite"]),
        (STOKES.replace("\"all\"", "\"lefft\""), "run", &["`v`", "Did you mean `left`"]),
        (STOKES.into(), "run --set nu=1", &["--set", "`nu`"]),
        (STOKES.into(), "run --space p=p0", &["--space", "There are: v, q"]),
        (STOKES.into(), "run --dirichlet lefft", &["--dirichlet", "Did you mean `left`"]),
        (STOKES.into(), "run --set 1,2", &["--set", "NAME=VALUE"]),
        (STOKES.replace("q*div", "2*q*div"), "solve", &["forms", "weights of one"]),
        (format!("dimension = 3\n{STOKES}"), "run", &["dimension 3"]),
        (format!("dimension = [2, 4]\n{STOKES}"), "run", &["dimension", "line 1"]),
    ] {
        let folder = folder_with(&[("own.toml", &text)]);
        assert_refused(folder.path(), &format!("{arguments} --problem own.toml --mesh right --n 4"), words);
    }
}
