//! `infsup solve` as users call it: outside values, the output's shape, and refusals.

use serde_json::Value;
use std::process::{Command, Output};

/// The arguments are separated by spaces.
fn run(arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_infsup"));
    command.arg("solve").args(arguments.split(' ')).output().expect("the program runs")
}

fn rows(arguments: &str) -> Vec<Value> {
    let output = run(&format!("{arguments} --format json"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut json: Value = serde_json::from_slice(&output.stdout).expect("JSON");
    assert_eq!(json["schema"], 1);
    serde_json::from_value(json["rows"].take()).expect("rows")
}

fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!(
        found.as_f64().is_some_and(|x| (x / expected - 1.0).abs() < tolerance),
        "{found}, not {expected}"
    );
}

/// From scikit-fem, with a direct solver and quadrature of order 8.
#[test]
fn dual_poisson_matches_scikit_fem_and_the_first_row_of_bertrand_boffi() {
    let found = rows("--pair rt0-p1 --mesh crossed --n 20,40,80 --case sine");
    let expected = [
        (3281, [0.25211496, 2.2074777e-3, 0.25726543]),
        (12961, [0.12594970, 5.4869433e-4, 0.12801763]),
        (51521, [0.06296147, 1.3697613e-4, 0.06393228]),
    ];
    let names = ["flux_l2", "u_l2", "u_h1"];
    assert_eq!(found.len(), 3);
    for (row, (dofs, errors)) in found.iter().zip(expected) {
        assert_eq!(row["dofs"], dofs);
        assert!(row["errors"]["p_l2"].is_null());
        names.iter().zip(errors).for_each(|(name, error)| assert_near(&row["errors"][name], error, 1e-5));
    }
    for (name, printed) in names.iter().zip([7.178e-2, 4.415e-3, 7.324e-2]) {
        assert_near(&found[0]["relative"][name], printed, 2e-4);
    }
}

#[test]
fn the_vortex_matches_scikit_fem_with_and_without_reconstruction() {
    let found = rows("--pair cr --mesh right --n 20,40 --case vortex --nu 1e-3 --reconstruct none,rt");
    assert_eq!(found.len(), 4);
    for (row, error) in found.iter().zip([1.3900700, 0.3598460, 2.2399092e-2, 5.6272637e-3]) {
        assert_near(&row["errors"]["u_l2"], error, 1e-5);
        // ‖∇u‖² = 8π² and ‖p‖² = ½.
        assert_near(&row["epsilon_0"], error / (8.0 * std::f64::consts::PI.powi(2) + 0.5e6).sqrt(), 1e-5);
    }
}

#[test]
fn rates_hold_for_meshes_in_any_order_and_are_absent_at_rounding() {
    let found = rows("--pair taylor-hood --mesh right --n 24,10,15 --exact -y^3,x^3,x*y");
    assert!(found[0]["rates"]["u_l2"].is_null());
    found[1..].iter().for_each(|row| assert_near(&row["rates"]["u_l2"], 3.0, 0.02));
    let exact = rows("--pair taylor-hood --mesh right --n 2,4 --exact y^2,x^2,x");
    assert!(exact[1]["rates"].as_object().is_some_and(|rates| rates.values().all(Value::is_null)));
}

#[test]
fn a_channel_from_a_file_carries_its_flow_past_the_cylinder() {
    let mesh = "--mesh meshes/channel-cylinder.msh --dirichlet inlet,walls,cylinder";
    let found = rows(&format!("--pair cr {mesh} --boundary y*(0.41-y)*(x<1e-9),0 --navier-stokes --nu 1e-3"));
    assert!(found[0]["errors"]["u_l2"].is_null() && found[0]["newton_steps"].as_u64() > Some(1));
    assert!(found[0]["errors"]["div_l2"].as_f64().is_some_and(|divergence| divergence < 1e-12));
}

#[test]
fn the_threads_do_not_change_the_numbers() {
    let arguments =
        "--pair q1-q1 --mesh trapezoid --n 12 --stab supg:0.02 --navier-stokes --case kovasznay --nu 0.025";
    let [one, three] = [1, 3].map(|threads| rows(&format!("{arguments} --threads {threads}")).remove(0));
    assert_near(&one["errors"]["p_l2"], three["errors"]["p_l2"].as_f64().expect("an error"), 1e-10);
}

#[test]
fn a_folder_gets_the_pictures_and_the_coefficients() {
    let folder = tempfile::tempdir().expect("a folder");
    let output = Command::new(env!("CARGO_BIN_EXE_infsup"))
        .args("solve --pair rt0-p1 --mesh crossed --n 2,4 --split-at 0.5 --equilibrate --out".split(' '))
        .arg(folder.path())
        .output()
        .expect("the program runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).expect(name);
    for picture in ["solution", "parts", "alpha", "equilibrated"] {
        assert!(read(&format!("{picture}-rt0-p1-sine-crossed-4.svg")).contains("</svg>"));
    }
    assert!(read("convergence.svg").contains("</svg>") && read("report.html").contains("sin πx"));
    assert!(read("solution-rt0-p1-sine-crossed-4.vtu").contains("equilibrated_flux"));
    assert_eq!(read("results.csv").lines().count(), 3);
    // A header, and one line for each of the 25 inner vertices.
    assert_eq!(read("alpha-rt0-p1-sine-crossed-4.csv").lines().count(), 26);
}

fn assert_ends(arguments: &str, status: i32, words: &str) {
    let output = run(arguments);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && message.contains(words), "{arguments}: {message}");
}

#[test]
fn doubtful_solutions_come_with_a_warning() {
    assert_ends("--pair q1-p0 --mesh quad --n 4 --case cavity", 0, "1 spurious mode");
    assert_ends("--pair cr --mesh right --n 4 --norm strain", 0, "Korn");
    assert_ends("--pair cr --mesh right --n 4 --exact y^2,0,0 --source 0,0", 0, "does not fit --source");
    assert_ends("--pair cr --mesh right --n 4 --exact y,0 --boundary 0,0", 0, "does not fit --boundary");
    assert_ends("--pair cr --mesh right --n 4 --boundary 1+x/1000,0", 0, "net outflow");
}

#[test]
fn newton_that_does_not_converge_exits_with_one() {
    assert_ends(
        "--pair q2-q1 --mesh quad --n 4 --case cavity --navier-stokes --nu 1e-6",
        1,
        "did not converge",
    );
}

#[test]
fn what_cannot_be_solved_is_refused() {
    let refusals = [
        ("cr --case vortx", "Did you mean `vortex`"),
        ("cr --case sine", "Poisson"),
        ("cr --case swirl:0", "exponent"),
        ("cr --nu -1", "--nu"),
        ("cr --nu nan", "--nu"),
        ("cr --source 1", "2 formula(s)"),
        ("cr --source 2x,0", "--source"),
        ("cr --source log(x-2),0", "undefined"),
        ("cr --boundary x,0", "net outflow"),
        ("cr --exact x,0", "divergence"),
        ("cr --case vortex --source 1,1", "cannot be used with"),
        ("cr --dirichlet none", "Dirichlet"),
        ("cr --consistent", "condensed"),
        ("cr --reconstruct rt --navier-stokes", "load only"),
        ("cr --split-at 0.5", "dual-poisson"),
        ("fs --reconstruct bdm", "`bdm` for `cr`"),
        ("p0-p1 --problem l2", "no boundary value problem"),
        ("p1-p1 --problem mixed-poisson", "no discrete solution"),
        ("rt0-p0 --case constant --slip all", "integral 0"),
        ("rt0-p1 --case dirac:2:2", "outside"),
        ("rt0-p1 --case dirac:0.5", "not defined in 2D"),
        ("rt0-p1 --case dirac:0.5:0.5 --equilibrate", "source in L²"),
        ("rt0-p1 --case corner --split-at 0.5", "zero boundary values"),
        ("rt0-p1 --nu 0.1", "stokes"),
    ];
    for (arguments, words) in refusals {
        assert_ends(&format!("--mesh right --n 4 --pair {arguments}"), 2, words);
    }
    assert_ends("--pair rt0-p1 --mesh unstructured --n 4 --domain disk --case corner", 2, "l-shape");
    assert_ends("--pair cr --mesh unstructured --n 3 --domain disk --case cavity", 2, "flat top");
}
