//! Statements that would be false: proofs, verdicts and numbers that need a warning.

use crate::{assert_close, folder_with, json_in, number, root};
use serde_json::Value;

const STOKES: &str = include_str!("../../studies/problems/stokes.toml");

/// In the folder of the inputs.
fn answer(arguments: &str) -> Value {
    json_in(&root().join("tests/fixtures/claims"), arguments)
}

fn has_warning(row: &Value, word: &str) -> bool {
    row["warnings"].to_string().contains(word)
}

fn with_file(text: &str, arguments: &str) -> Value {
    json_in(folder_with(&[("own.toml", text)]).path(), arguments)
}

#[test]
fn nothing_false_is_proved() {
    for (case, truth) in [
        ("--pair q1-p0 --mesh quad --problem mixed-poisson", "unstable"),
        ("--define jumps.toml --pair q1+bubble-q1 --stab jumps:1 --mesh quad", "unstable"),
        ("--define axis.toml --pair q1-p0 --stab axis:1 --mesh quad", "unstable"),
        ("--pair q1+patch-q1 --mesh trapezoid --domain rectangle:500", "stable"),
        ("--pair cr-p1d --stab bp:1 --mesh right --domain rectangle:1e6", "stable"),
    ] {
        let proof = &answer(&format!("prove {case}"))["rows"][0]["proof"];
        assert!(proof == truth || proof == "open", "{case}: {proof}");
    }
}

#[test]
fn a_small_minimum_of_the_symbol_is_no_zero() {
    // At (π, π) only the stabilization is left, with the band 1e-12.
    let text = "name = 'own'\nstabilization = 'hF*(1e-13 + (abs(n[0]*n[1]) > 0.1))*jump(q)^2*dS'";
    let found = with_file(text, "prove --define own.toml --pair q1-p0 --stab own:1 --mesh quad");
    assert_ne!(found["rows"][0]["proof"], "unstable");
    // The limit at θ = 0 is of the order of the weight.
    let found = answer("fourier --pair p2-p1d --stab jump:1e-10 --mesh right");
    assert!(number(&found["rows"][0]["beta_limit"]) > 0.0, "{found}");
}

#[test]
fn a_norm_that_hides_the_constant_spoils_a_proof() {
    // The penalty on the boundary has no term in b, so the constant is seen, but only by β ~ √h.
    let text = include_str!("../../studies/problems/dg-stokes.toml").replace(" - q*dot(v, n)*ds", "");
    let found = &with_file(&text, "run --problem own.toml --mesh right --n 8,16,32")["sequences"][0];
    assert!(found["proof"] == "open" && found["verdict"] == "decaying", "{found}");
}

#[test]
fn verdicts_say_what_they_rest_on() {
    for (case, verdict, evidence) in [
        ("--define axis.toml --pair q1-p0 --stab axis:1 --mesh quad --n 8,16,32", "decaying", "proof"),
        ("--pair p2-p1+p0 --mesh union-jack --n 4,8,16", "stable", "proof"),
        ("--define penalty.toml --pair q1-q1 --stab pen:1e-6 --mesh quad --n 4,8,16", "spurious", "proof"),
        ("--pair q1-p0 --mesh trapezoid --perturb 0.01 --n 8,16,32", "stable", "local constant"),
        (
            "--define stream.toml --pair p1-p1 --stab stream:1 --mesh left --n 4 --refine 1,2,3",
            "stable",
            "local constant",
        ),
        (
            "--problem brinkman --set eps=1 --pair p1-p1 --mesh unstructured --n 8,16,32 --count 1",
            "decaying",
            "symbol",
        ),
        ("--problem hodge-laplace --mesh right --n 2,4,8", "stable", "β alone"),
    ] {
        let found = &answer(&format!("run {case}"))["sequences"][0];
        assert!(found["verdict"] == verdict && found["evidence"] == evidence, "{case}: {found}");
    }
}

#[test]
fn a_verdict_does_not_depend_on_the_count() {
    let [one, six] = [1, 6].map(|count| {
        answer(&format!("run --problem interior-penalty --mesh unstructured --n 3,6,12 --count {count}"))
    });
    assert_eq!(one["sequences"][0]["reason"], six["sequences"][0]["reason"]);
    assert_eq!(one["rows"][0]["mu"].as_array().unwrap().len(), 1);
}

#[test]
fn a_proof_that_the_meshes_contradict_decides_nothing() {
    let ended = crate::call("run --pair taylor-hood --mesh right --n 4,8,12 --zero-tol 0.3");
    assert!(
        ended.out.contains("inconclusive") && ended.err.contains("conflict"),
        "{}{}",
        ended.out,
        ended.err
    );
}

/// A file of n × n quadrilaterals without names on its boundary. `turn` rotates the list of a cell's corners.
fn grid(n: usize, lift: f64, turn: fn(usize, usize) -> usize) -> String {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", (n + 1) * (n + 1));
    for (i, j) in (0..=n).flat_map(|j| (0..=n).map(move |i| (i, j))) {
        let y = j as f64 + lift * (j % 2) as f64 * [-1.0, 1.0][i % 2];
        text += &format!("{} {} {} 0\n", 1 + i + (n + 1) * j, i as f64 / n as f64, y / n as f64);
    }
    text += &format!("$EndNodes\n$Elements\n{}\n", n * n);
    for (i, j) in (0..n).flat_map(|j| (0..n).map(move |i| (i, j))) {
        let mut corners = [0, 1, n + 2, n + 1].map(|offset| (1 + i + (n + 1) * j + offset).to_string());
        corners.rotate_left(turn(i, j));
        text += &format!("{} 3 0 {}\n", 1 + i + n * j, corners.join(" "));
    }
    text + "$EndElements\n"
}

#[test]
fn a_file_is_a_family_only_if_its_corners_are() {
    let element = include_str!("../fixtures/claims/unsymmetric.toml");
    let sequence = |lift: f64, turn: fn(usize, usize) -> usize, flags: &str| {
        let [a, b, c] = [4, 8, 16].map(|n| grid(n, lift, turn));
        let folder = folder_with(&[("a.msh", &a), ("b.msh", &b), ("c.msh", &c), ("u.toml", element)]);
        json_in(folder.path(), &format!("run --define u.toml --mesh a.msh,b.msh,c.msh {flags}"))["sequences"]
            [0]
        .clone()
    };
    // The trapezoids have the centres of the squares.
    assert_eq!(sequence(0.25, |_, _| 0, "--pair q1-p0")["proof"], "stable");
    assert_eq!(sequence(0.0, |i, j| (i + 2 * j) % 4, "--pair q1-p0")["proof"], "unstable");
    assert_eq!(sequence(0.0, |_, _| 0, "--pair q1+u-q1")["proof"], "stable");
    assert!(sequence(0.0, |i, j| (i + 2 * j) % 4, "--pair q1+u-q1")["proof"].is_null());
}

#[test]
fn a_symbol_that_depends_on_the_scale_bounds_nothing() {
    let ended = crate::call("fourier --pair rt0-p0 --mesh right");
    assert!(!ended.out.contains("lim sup") && ended.err.contains("bounds no β"));
    assert!(answer("atlas --pair rt0-p0 --mesh right")["rows"][0]["beta_limit"].is_null());
    let reason =
        answer("prove --pair q1-p0 --mesh quad --problem mixed-poisson")["rows"][0]["reason"].to_string();
    assert!(reason.contains("no zero of the symbol was sought"), "{reason}");
}

#[test]
fn forms_that_mislead_get_a_warning() {
    for (case, word) in [
        ("cancel.toml --mesh right --n 4", "cancel"),
        ("one-sided.toml --mesh right --n 4", "swapped"),
        ("step.toml --mesh quad --n 1 --set s=0.3", "jumps inside"),
        ("young.toml --mesh right --n 4", "Euler"),
        ("maxwell --space u=ned1 --mesh right --n 4", "too small"),
        ("maxwell --mesh right --domain l-shape --grade 4 --n 16", "unreliable"),
    ] {
        let row = &answer(&format!("run --problem {case}"))["rows"][0];
        assert!(has_warning(row, word), "{case}: {row}");
    }
    assert_eq!(answer("run --problem cancel.toml --mesh right --n 4")["rows"][0]["kernel"], 25);
    for sound in [
        "step.toml --mesh quad --n 4",
        "dg-stokes --mesh unstructured --n 3",
        "maxwell --pair p1d-ned1 --mesh tet --n 2",
    ] {
        assert_eq!(
            answer(&format!("run --problem {sound}"))["rows"][0]["warnings"],
            serde_json::json!([]),
            "{sound}"
        );
    }
}

/// The value comes from an independent code.
#[test]
fn a_viscosity_takes_each_cells_own_value_on_its_boundary() {
    let row = &answer("run --problem viscosity-on-facets.toml --mesh right --n 5")["rows"][0];
    assert_close(&[number(&row["beta"])], &[1.0632351], 1e-7, "β");
    assert!(!has_warning(row, "jumps"));
}

#[test]
fn the_scale_of_a_form_only_scales_beta() {
    let run = |[a, b, m]: [f64; 3]| {
        let text = STOKES
            .replace("q*div", &format!("{b:e}*q*div"))
            .replace("inner(", &format!("{a:e}*inner("))
            .replace("q^2", &format!("{m:e}*q^2"));
        with_file(&text, "run --problem own.toml --mesh right --n 4,8,20")
    };
    let plain = number(&run([1.0; 3])["rows"][2]["beta"]);
    for scales in
        [[1.0, 1e-160, 1.0], [1.0, 1e160, 1.0], [1e160; 3], [1e-160, 1.0, 1e160], [1e-30, 1e20, 1.0]]
    {
        let found = run(scales);
        assert!(
            found["rows"][2]["kernel"] == 1 && found["sequences"][0]["proof"] == "stable",
            "{scales:?}: {found}"
        );
        let expected = plain * scales[1] / scales[0].sqrt() / scales[2].sqrt();
        assert_close(&[number(&found["rows"][2]["beta"])], &[expected], 1e-9, &format!("{scales:?}"));
    }
}

fn stokes_with(replacements: &[(&str, &str)]) -> String {
    replacements.iter().fold(STOKES.into(), |text, (old, new)| text.replace(old, new))
}

#[test]
fn a_faint_term_of_c_counts_where_the_leading_norm_vanishes() {
    let text = stokes_with(&[
        ("b = \"q", "c = 'h^2*dot(grad(q), grad(q))*dx + jump(q)^2*dS'\nb = \"q"),
        ("q^2*dx", "q^2*dx + jump(q)^2*dS"),
    ]);
    assert_ne!(
        with_file(&text, "prove --problem own.toml --pair p1-p1d --mesh right")["rows"][0]["proof"],
        "unstable"
    );
}

#[test]
fn a_constant_that_is_only_faintly_seen_spoils_a_verdict() {
    let one = stokes_with(&[("b = \"q", "c = 'h^2*q^2*dx'\nb = \"q")]);
    let two = "version = 1\nb = '(q*div(v) + r*div(w))*dx'\nc = 'h^2*(q - r)^2*dx'\n[V]\n\
        fields = { v = 'vector p2', w = 'vector p2' }\nnorm = '(inner(grad(v), grad(v)) + inner(grad(w), grad(w)))*dx'\n\
        zero = { v = 'all', w = 'all' }\n[Q]\nfields = { q = 'p1', r = 'p1' }\nnorm = '(q^2 + r^2)*dx'";
    for text in [&one, two] {
        let found = &with_file(text, "run --problem own.toml --mesh right --n 8,16,32")["sequences"][0];
        assert!(found["verdict"] == "decaying" && found["proof"] == "open", "{found}");
    }
}

#[test]
fn coercivity_is_judged_by_its_trend_and_not_by_a_weight() {
    for (a, is_lost) in [
        ("(inner(grad(v), grad(v)) + 100*div(v)^2)*dx", false),
        ("(1 + 99*(x < 0.5))*inner(grad(v), grad(v))*dx", false),
        ("1e-4*inner(grad(v), grad(v))*dx", false),
        ("-inner(grad(v), grad(v))*dx", true),
        ("dot(grad(v)[0], grad(v)[0])*dx", true),
    ] {
        let text = stokes_with(&[("b = \"q", &format!("a = '{a}'\nb = \"q"))]);
        let found = &with_file(&text, "run --problem own.toml --mesh right --n 4,8,16")["sequences"][0];
        assert_eq!(found["reason"].to_string().contains("coercive"), is_lost, "{a}: {found}");
    }
}
