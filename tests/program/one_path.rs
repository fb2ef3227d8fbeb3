//! A problem from a file gets all that a name gets.

use crate::{
    assert_close, assert_same_spectrum, call, folder_with, json, json_in, list, number, numbers, row,
};
use rayon::prelude::*;
use serde_json::Value;
use std::f64::consts::PI;

const RENAMED: &str = "--problem tests/fixtures/claims/renamed-stokes.toml";

/// Equal but for the rounding in numbers, and for the labels of the problem.
fn assert_same_answer(own: &Value, named: &Value, case: &str) {
    match (own, named) {
        (Value::Object(own), Value::Object(named)) => {
            let is_label = |key: &str| {
                ["problem", "norm", "dirichlet", "slip", "length", "residual", "argument"].contains(&key)
            };
            for key in named.keys().filter(|key| !is_label(key)) {
                assert_same_answer(&own[key], &named[key], &format!("{case}: {key}"));
            }
        }
        (Value::Array(own), Value::Array(named)) if own.len() == named.len() => {
            own.iter().zip(named).for_each(|(own, named)| assert_same_answer(own, named, case));
        }
        (Value::Number(_), Value::Number(_)) => {
            assert!(
                (number(own) - number(named)).abs() <= 1e-7 * number(named).abs() + 1e-12,
                "{case}: {own}, {named}"
            )
        }
        _ => assert_eq!(own, named, "{case}"),
    }
}

#[test]
fn every_stokes_proof_and_verdict_is_the_same_through_a_file() {
    let lines: Vec<&str> = include_str!("../fixtures/claims/stokes-rows.txt").lines().skip(1).collect();
    lines.par_iter().for_each(|line| {
        let (command, expected) = line.split_once(" => ").unwrap();
        let (field, values) = expected.split_once('=').unwrap();
        let own = json(&format!("{command} {RENAMED}"));
        let found = &own[if field == "verdict" { "sequences" } else { "rows" }][0][field];
        match values.parse() {
            Ok(value) => assert_close(&[number(found)], &[value], 2e-7, command),
            Err(_) => assert!(values.split('|').any(|value| found == value), "{command}: {found}"),
        }
        if field != "verdict" {
            assert_same_answer(&own, &json(command), command);
        }
    });
}

#[test]
fn every_command_and_flag_takes_a_file() {
    for command in [
        "run --pair p2-p1 --n 4 --dirichlet left,bottom --slip top --constant coercivity,babuska,korn,poincare,local",
        "run --pair cr --n 4 --slip top --norm strain --constant korn",
        "run --pair cr --n 4 --constant fortin,babuska",
        "run --pair mini --n 4 --norm h1 --length 0.1 --constant coercivity,babuska",
        "run --pair p1-p1 --n 4 --stab condensed:bubble,kt-edge:1,penalty:1e-3",
        "patches --pair p2-p1d --n 3",
        "compare --pair p1-p1 --stab bp:0.1 --with mini --n 4",
        "solve --pair p2-p1 --n 4 --dirichlet left,top --case vortex",
        "atlas --pair mini",
    ] {
        let command = format!("{command} --mesh right");
        assert_same_answer(&json(&format!("{command} {RENAMED}")), &json(&command), &command);
    }
}

#[test]
fn whatever_is_a_divergence_is_proved() {
    for (case, proof) in [
        ("dg-stokes --mesh right", "stable"),
        ("dg-stokes --pair q2d-q1d --mesh quad", "stable"),
        ("dg-stokes --pair p1d-p1d --mesh right", "unstable"),
        ("hdg-stokes --mesh right --dirichlet left", "stable"),
        ("hdg-stokes --mesh tet", "stable"),
        ("hdiv-stokes --mesh crossed", "stable"),
        ("hdiv-stokes --pair rt0-p0 --mesh right", "stable"),
        ("tests/fixtures/claims/p1-plus-rt0.toml --set a=1e-3 --mesh right", "stable"),
        ("own-stabilization --mesh quad", "stable"),
        ("elasticity --mesh right", "stable"),
        ("elasticity --pair q1-p0 --mesh quad", "unstable"),
        ("brinkman --pair p1-p1 --mesh right", "unstable"),
        ("boundary-multiplier --space lambda=p1d@on@bottom --mesh right", "unstable"),
        ("axisymmetric-stokes --mesh right", "open"),
    ] {
        let mut command = crate::program(crate::root());
        let words = format!("prove --problem {case} --expect {proof}");
        let ended = command.args(words.split(' ').map(|word| word.replace('@', " "))).output().unwrap();
        assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
    }
}

/// P1 in one component and Crouzeix–Raviart in the other have Korn's inequality (Kouhia and Stenberg); twice the latter lose it.
#[test]
fn a_verdict_names_what_is_lost_beside_beta() {
    let sequence = |first: &str| {
        let text = format!(
            "version = 1\nb = 'q*div([u, w])*dx'\na = 'inner(sym(grad([u, w])), sym(grad([u, w])))*dx'\n\
             [V]\nfields = {{ u = '{first}', w = 'cr' }}\nnorm = 'inner(grad([u, w]), grad([u, w]))*dx'\n\
             zero = {{ u = 'all', w = 'all' }}\n[Q]\nfields = {{ q = 'p0' }}\nnorm = 'q^2*dx'"
        );
        let folder = folder_with(&[("own.toml", &text)]);
        json_in(folder.path(), "run --problem own.toml --mesh crossed --n 4,8,16")["sequences"][0].clone()
    };
    let [mixed, broken] = ["p1", "cr"].map(sequence);
    assert!(mixed["proof"] == "stable" && !mixed["reason"].to_string().contains("Korn"), "{mixed}");
    assert!(broken["reason"].to_string().contains("Korn"), "{broken}");
    for (pair, is_lost) in [("p2-p0", true), ("p2-p1d --split alfeld", false)] {
        let found =
            json(&format!("run --problem brinkman --set eps=1e-4 --pair {pair} --mesh right --n 4,8,16"));
        assert_eq!(
            found["sequences"][0]["reason"].to_string().contains("not uniformly coercive"),
            is_lost,
            "{pair}"
        );
    }
    let indefinite = include_str!("../../studies/problems/stokes.toml")
        .replace("b = \"q", "a = '(inner(grad(v), grad(v)) - 99*dot(v, v))*dx'\nb = \"q");
    let found = json_in(
        folder_with(&[("own.toml", &indefinite)]).path(),
        "run --problem own.toml --mesh right --n 4 --constant coercivity",
    );
    assert!(
        found["rows"][0]["coercivity"].is_null()
            && found["rows"][0]["warnings"].to_string().contains("negative")
    );
}

/// The first Stokes eigenvalue of the unit square is 52.3447 (Leriche and Labrosse).
#[test]
fn the_coercivity_constant_follows_the_key_a() {
    let text = include_str!("../../studies/problems/stokes.toml")
        .replace("b = \"q", "a = '(inner(grad(v), grad(v)) - 20*dot(v, v))*dx'\nb = \"q");
    let found = json_in(
        folder_with(&[("own.toml", &text)]).path(),
        "run --problem own.toml --pair q4-q3 --mesh quad --n 4 --constant coercivity",
    );
    assert_close(&[number(&found["rows"][0]["coercivity"])], &[1.0 - 20.0 / 52.3447], 1e-5, "coercivity");
}

#[test]
fn a_sweep_ends_with_its_least_beta() {
    let ended = call("run --problem elasticity --pair p2-p0 --mesh right --n 4 --set lambda=1,1000,1000.1");
    let last = ended.out.lines().last().unwrap();
    assert!(last.contains("least β") && last.contains("lambda=1000.1"), "{last}");
    assert!(!ended.out.contains("three meshes") && ended.out.contains("lambda=1000 "), "{}", ended.out);
}

#[test]
fn maxwell_and_hodge_laplace_have_their_eigenvalues_in_space() {
    let found = row("--problem maxwell --pair p2d-ned2 --mesh tet --n 2 --count 5");
    assert_close(&numbers(&found["mu"]), &[2.0, 2.0, 2.0, 3.0, 3.0].map(|k| k * PI * PI), 5e-3, "the cube");
    // β = λ/(1 + λ) for the lowest eigenvalue λ of the curl.
    let lowest = number(&row("--problem maxwell --pair p1d-ned1 --mesh tet --n 2")["mu"][0]);
    let hodge = number(&row("--problem hodge-laplace --mesh tet --n 2")["beta"]);
    assert_close(&[hodge], &[lowest / (1.0 + lowest)], 1e-8, "Hodge");
}

/// The values come from independent codes.
#[test]
fn the_built_in_problems_have_their_values() {
    for line in include_str!("../fixtures/claims/problem-values.txt").lines() {
        let (case, values) = line.split_once(" => ").unwrap();
        let expected: Vec<f64> = values.split(' ').map(|value| value.parse().unwrap()).collect();
        let found = row(&format!("--problem {case}"));
        assert_eq!(number(&found["kernel"]), expected[0], "{case}");
        assert_close(&numbers(&found["mu"]), &expected[1..], 1e-7, case);
    }
    let names = list(&json("list problems")["files"]);
    for name in names[4..].iter().map(|file| file["name"].as_str().unwrap()) {
        assert!(include_str!("../fixtures/claims/problem-values.txt").contains(name), "{name} has no values");
    }
    assert_same_spectrum(
        &row("--problem stokes --mesh right --n 4"),
        &row("--pair p2-p1 --mesh right --n 4"),
        1e-12,
    );
}
