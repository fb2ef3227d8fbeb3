//! Random problems, pairs, elements, stabilizations, boundaries and stretches: each proof against β on fine meshes.
//!
//! `INFSUP_SWEEP=FROM..TO cargo test --test program sweep -- --nocapture` takes other seeds.

use crate::{call_in, folder_with, list, number};
use fastrand::Rng;
use rayon::prelude::*;
use serde_json::Value;
use std::collections::BTreeMap;

fn pick<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    let words: Vec<&str> = words.split('|').collect();
    words[rng.usize(..words.len())]
}

fn element(rng: &mut Rng) -> String {
    let mut text = "version = 1\nname = 'q1+own'\nbase = 'q1'\ncell = 'square'\n".to_owned();
    let directions = ["'each'", "[1, 0]", "[1, 1]", "[1, -2]"];
    for factor in ["1", "(2*x - 1)", "(1 + 3*y)*(2*y - 1)"] {
        if rng.bool() {
            let direction = directions[rng.usize(..4)];
            text += &format!(
                "[[function]]\nentity = 'cell'\ndirection = {direction}\nformula = 'x*y*(1-x)*(1-y)*{factor}'\n"
            );
        }
    }
    let (direction, formula) =
        (pick(rng, "normal|tangent"), pick(rng, "x*(1-x)*(1-y)|x*(1-x)*(1-2*x)*(1-y)"));
    text + &format!("[[function]]\nentity = 'edge'\ndirection = '{direction}'\nformula = '{formula}'\n")
}

fn stabilization(rng: &mut Rng) -> String {
    let term = |rng: &mut Rng| {
        let (square, power) = [
            ("dot(grad(q), grad(q))*dx", 2),
            ("dot([1, 1], grad(q))^2*dx", 2),
            ("grad(q)[0]^2*dx", 2),
            ("jump(q)^2*dS", 1),
            ("n[0]^2*jump(q)^2*dS", 1),
            ("(abs(n[0]*n[1]) > 0.01)*jump(q)^2*dS", 1),
            ("dot(jump(grad(q)), n)^2*dS", 3),
            ("dot(grad(q), n)^2*ds", 3),
            ("q^2*ds", 1),
        ][rng.usize(..9)];
        let diameter = if square.ends_with("dx") { "h" } else { "hF" };
        format!("{}*{diameter}^{}*{square}", pick(rng, "1|0.1|0.3"), power + [0, 0, 0, 0, 2][rng.usize(..5)])
    };
    let terms: Vec<String> = (0..rng.usize(1..3)).map(|_| term(rng)).collect();
    format!("name = 'own'\nstabilization = '{}'", terms.join(" + "))
}

/// The flags of a case, and the stretch of its cells. In a narrower strip, β may show its trend only from n = 500 on.
fn case(rng: &mut Rng) -> (String, f64) {
    let mesh = pick(rng, "right|left|crossed|union-jack|zigzag|quad|quad|quad|trapezoid|trapezoid");
    let on_boxes = ["quad", "trapezoid"].contains(&mesh);
    let either = |rng: &mut Rng, triangles, boxes| pick(rng, if on_boxes { boxes } else { triangles });
    let problem = pick(
        rng,
        "stokes|stokes|stokes|mixed-poisson|dual-poisson|l2|brinkman --set eps=1|dg-stokes|hdiv-stokes",
    );
    let v = match problem {
        "dg-stokes" => either(rng, "p0|p1d|p2d", "p0|p1d|q1d"),
        "hdiv-stokes" => either(rng, "rt0|bdm1|rt1", "rt0|rt1"),
        "dual-poisson" | "mixed-poisson" => either(rng, "rt0|bdm1|p1|p2|rt0d", "rt0|rt1|q1|q2"),
        "l2" => either(rng, "p0|p1|p1d|cr|p2", "p0|q1|p1d|q2"),
        _ => either(
            rng,
            "p1|p2|cr|p1+bubble|p1+face|fs|p2+bubble",
            "q1|q2|s2|rq1|q1+bubble|q1+edge|q1+own|q1+own",
        ),
    };
    let q = if problem == "dual-poisson" {
        either(rng, "p1|cr|p2", "q1|q2")
    } else {
        either(rng, "p0|p0|p1|p1|p1d|p1+p0", "p0|p0|q1|q1|p1d")
    };
    let stab = pick(rng, "none|none|none|own:1|own:1|own:1|bp:0.1|jump:0.1|projection:1");
    let boundary = match problem {
        "dg-stokes" | "hdiv-stokes" => "",
        "mixed-poisson" => pick(rng, "|--slip left|--slip all"),
        "dual-poisson" | "l2" => pick(rng, "|--dirichlet left"),
        _ => pick(rng, "||--dirichlet left|--slip top|--dirichlet left,bottom --slip top|--norm h1"),
    };
    let (domain, stretch) =
        [("square", 1.0), ("square", 1.0), ("l-shape", 1.0), ("rectangle:3", 3.0), ("rectangle:0.5", 2.0)]
            [rng.usize(..5)];
    let flags = format!(
        "--problem {problem} --pair {v}-{q} --stab {stab} --mesh {mesh} --domain {domain} {boundary}"
    );
    (format!("{flags} --define element.toml,stabilization.toml"), stretch)
}

/// The proof, or `refused`, and what contradicts it.
fn examine(seed: u64) -> (String, Option<String>) {
    let mut rng = Rng::with_seed(seed);
    let (element, stabilization) = (element(&mut rng), stabilization(&mut rng));
    let folder = folder_with(&[("element.toml", &element), ("stabilization.toml", &stabilization)]);
    let (flags, stretch) = case(&mut rng);
    let rows = |command: &str| {
        let ended = call_in(folder.path(), &format!("{command} {flags} --format json"));
        assert!([0, 2].contains(&ended.status), "seed {seed}: {command} {flags}: {}", ended.err);
        (ended.status == 0).then(|| list(&serde_json::from_str::<Value>(&ended.out).unwrap()["rows"]))
    };
    let Some(proved) = rows("prove").map(|mut rows| rows.remove(0)) else { return ("refused".into(), None) };
    let (proof, reason) = (proved["proof"].as_str().unwrap(), proved["reason"].as_str().unwrap());
    let odd = usize::from(reason.contains("odd n"));
    let mut found = String::new();
    // A fall may start late or end late, so a case that looks wrong gets finer meshes.
    let holds_on = |n: &usize| {
        let Some(rows) = rows(&format!("run --n {},{} --count 1 --constant local", n + odd, 2 * n + odd))
        else {
            return true;
        };
        let values = |field: &str| [0, 1].map(|k| rows[k][field].as_f64());
        let falls = |field: &str| values(field)[1] <= values(field)[0].map(|coarse| 0.8 * coarse);
        found = format!("β is {:?}, and the local constant {:?}", values("beta"), values("beta_local"));
        let (beta, is_local) = (rows[1]["beta"].as_f64().unwrap_or(0.0), values("beta_local")[1].is_some());
        // On a thin domain β falls until it meets the domain's own constant.
        let is_the_domains = stretch > 1.0 && is_local && !falls("beta_local") && beta > 0.2 / stretch;
        match proof {
            "stable" => number(&rows[1]["spurious"]) == 0.0 && (!falls("beta") || is_the_domains),
            _ => beta == 0.0 || falls("beta") || (is_local && falls("beta_local")),
        }
    };
    let holds = proof == "open" || [12, 32, 64].iter().any(holds_on);
    (
        proof.into(),
        (!holds).then(|| format!("seed {seed}: {flags} is {proof} ({reason}), but {found}\n{stabilization}")),
    )
}

#[test]
fn no_random_proof_contradicts_beta() {
    let range = std::env::var("INFSUP_SWEEP").unwrap_or("0..150".into());
    let (from, to) = range.split_once("..").unwrap();
    let found: Vec<_> =
        (from.parse::<u64>().unwrap()..to.parse().unwrap()).into_par_iter().map(examine).collect();
    let mut counts = BTreeMap::<&str, usize>::new();
    found.iter().for_each(|(proof, _)| *counts.entry(proof).or_default() += 1);
    println!("{counts:?}");
    let faults: Vec<&str> = found.iter().filter_map(|(_, fault)| fault.as_deref()).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(["stable", "unstable"].iter().all(|proof| 5 * counts[proof] > found.len()), "{counts:?}");
}
