//! What theory says of spectra, constants and verdicts.

use crate::{assert_close, assert_same_spectrum, json, list, number, numbers, row, rows};
use std::f64::consts::PI;

fn assert_verdicts(arguments: &str, allowed: &[&str]) {
    for sequence in list(&json(&format!("run {arguments} --n 4,8,16,32 --no-certify"))["sequences"]) {
        assert!(allowed.contains(&sequence["verdict"].as_str().unwrap()), "{sequence}");
    }
}

const ENRICHED: &str = "q1+edge-q1,q1+edge4-q1,q1+mr-q1,q1+patch-q1,q1+bp4-q1,q1+supg-q1";

#[test]
fn stable_pairs_on_triangles_are_never_called_unstable() {
    let pairs = "--pair cr,fs,taylor-hood,mini,bernardi-raugel,p2-p0,p2+bubble-p1d,p3+bubble-p2d,cr3+bubble-p2d,p3-p2,rt0-p0,rt1-p1d,bdm1-p0,rt0d-p1";
    assert_verdicts(&format!("{pairs} --mesh right,crossed"), &["stable"]);
    assert_verdicts(&format!("{pairs} --mesh unstructured"), &["stable", "inconclusive"]);
    assert_verdicts(
        "--pair cr,taylor-hood --mesh right --domain rectangle:10,rectangle:25,rectangle:1000,l-shape",
        &["stable", "inconclusive"],
    );
}

#[test]
fn stable_pairs_on_quadrilaterals_are_never_called_unstable() {
    let pairs = format!("--pair q2-q1,q2-p1d,q2-p0,rannacher-turek,4q1-q1,{ENRICHED}");
    assert_verdicts(&format!("{pairs} --mesh quad"), &["stable"]);
    assert_verdicts(&format!("{pairs} --mesh trapezoid,quad-unstructured"), &["stable", "inconclusive"]);
}

#[test]
fn unstable_pairs_are_never_called_stable() {
    assert_verdicts("--pair rt0-p1,bdm1-p1 --mesh right,crossed,union-jack,zigzag", &["decaying"]);
    assert_verdicts("--pair p1-p0,p1-p1,p2-p1d --mesh right,crossed", &["spurious"]);
    assert_verdicts("--pair q1-p0,q1-q1,q1+bubble-q1 --mesh quad", &["spurious"]);
    for seed in 0..3 {
        assert_verdicts(
            &format!("--pair rt0-p1,p1-p1,p2-p1d --mesh unstructured --seed {seed}"),
            &["inconclusive", "decaying", "spurious"],
        );
    }
}

#[test]
fn rt0_p1_decays_with_rate_one_and_two_meshes_tell_nothing() {
    let sequence = &json("run --pair rt0-p1 --mesh crossed --n 32,8,16")["sequences"][0];
    assert!((number(&sequence["rate"]) - 1.0).abs() < 0.01);
    assert_eq!(json("run --pair q1-p0 --mesh quad --n 4,8")["sequences"][0]["verdict"], "inconclusive");
}

#[test]
fn broken_raviart_thomas_holds_every_gradient() {
    let spectrum = numbers(&row("--pair rt0d-p1 --mesh unstructured --n 6 --spectrum")["spectrum"]);
    assert!(spectrum.len() > 20 && spectrum.iter().all(|mu| (mu - 1.0).abs() < 1e-12));
    assert_close(&numbers(&row("--pair rt0d-p1 --mesh crossed --n 24")["mu"]), &[1.0; 4], 1e-12, "sparse");
}

#[test]
fn each_singular_vertex_gives_scott_vogelius_a_spurious_mode() {
    for n in [3, 16] {
        assert_eq!(row(&format!("--pair p2-p1d --mesh crossed --n {n}"))["kernel"], n * n + 1);
        assert_eq!(json(&format!("mesh crossed --n {n}"))["singular_vertices"], n * n);
        assert_eq!(row(&format!("--pair p2-p1d --mesh crossed --n {n} --split alfeld"))["kernel"], 1);
    }
}

#[test]
fn a_bubble_leaves_the_checkerboard() {
    assert!(
        rows("--pair q1+bubble-q1 --mesh quad,trapezoid --n 4,20").iter().all(|row| row["spurious"] == 1)
    );
}

#[test]
fn crouzeix_raviart_stays_above_the_costabel_dauge_bound() {
    for meshes in [
        "right --domain square,rectangle:4,rectangle:1000,l-shape,cross",
        "crossed --grade 3",
        "unstructured --domain disk",
    ] {
        for row in rows(&format!("--pair cr --n 4,12 --constant babuska --mesh {meshes}")) {
            assert!(number(&row["beta"]) > number(&row["costabel_dauge"]), "{row}");
        }
    }
    // For the square, ρ/R = 1/√2 gives sin(π/8).
    let bound = number(&row("--pair cr --mesh right --n 2 --constant babuska")["costabel_dauge"]);
    assert_close(&[bound], &[(PI / 8.0).sin()], 1e-14, "the square");
}

#[test]
fn korn_and_poincare_constants_of_conforming_spaces() {
    let found = row("--pair taylor-hood --mesh crossed --n 12 --constant korn,poincare,coercivity --norm h1");
    // ‖∇v‖² = 2‖ε(v)‖² − ‖div v‖², and the square's first Dirichlet eigenvalue is 2π².
    assert_close(&[number(&found["korn"])], &[2f64.sqrt()], 1e-8, "Korn");
    assert_close(&[number(&found["poincare"])], &[1.0 / (PI * 2f64.sqrt())], 1e-4, "Poincaré");
    // On the kernel, the least ‖∇v‖²/‖v‖² is the first Stokes eigenvalue, 52.3447.
    assert_close(&[number(&found["coercivity"])], &[52.3447 / 53.3447], 1e-4, "coercivity");
    let broken = rows("--pair cr --mesh right --n 4,8 --constant korn");
    assert!(number(&broken[1]["korn"]) > 1.7 * number(&broken[0]["korn"]));
}

#[test]
fn mixed_poisson_is_coercive_on_the_kernel_only_if_that_is_divergence_free() {
    let constants = |pair: &str| {
        rows(&format!(
            "--pair {pair} --problem mixed-poisson --mesh right --n 4,8 --constant coercivity,babuska"
        ))
    };
    for row in constants("rt0-p0") {
        assert_close(
            &[number(&row["coercivity"]), number(&row["babuska"])],
            &[1.0, number(&row["mu"][0])],
            1e-8,
            "rt0-p0",
        );
    }
    let graded = row("--pair rt0-p0 --mesh right --n 16 --grade 4 --constant coercivity,babuska");
    assert_close(
        &[number(&graded["coercivity"]), number(&graded["babuska"])],
        &[1.0, number(&graded["mu"][0])],
        1e-6,
        "graded",
    );
    let falling = constants("p2-p1");
    assert!(number(&falling[1]["coercivity"]) < 0.3 * number(&falling[0]["coercivity"]));
}

#[test]
fn the_divergence_free_space_shows_locking() {
    assert_eq!(row("--pair p1-p0 --mesh right --n 8")["div_free"], 0);
    // One function for each inner edge and inner vertex.
    assert_eq!(row("--pair cr --mesh right --n 8 --stab jump:1 --constant div-free")["div_free"], 176 + 49);
}

#[test]
fn the_constant_is_in_the_kernel_only_where_the_boundary_is_closed() {
    let counts = |flags: &str| {
        ["kernel", "spurious"].map(|field| {
            row(&format!("--pair taylor-hood --mesh quad --n 6 {flags}"))[field].as_u64().unwrap()
        })
    };
    assert_eq!(
        [counts("--slip top,left"), counts("--dirichlet left"), counts("--stab penalty:0.01")],
        [[1, 0], [0, 0], [0, 0]]
    );
}

#[test]
fn slip_on_a_line_of_symmetry_gives_the_even_modes() {
    let half = numbers(
        &row("--pair taylor-hood --mesh quad --n 4 --domain rectangle:0.5 --slip right --spectrum")["spectrum"],
    );
    let points = ndarray::Array2::from_shape_fn((45, 2), |(vertex, k)| {
        [(vertex % 9) as f64 / 8.0, (vertex / 9) as f64 / 4.0][k]
    });
    let cells =
        ndarray::Array2::from_shape_fn((32, 4), |(cell, corner)| cell + cell / 8 + [0, 1, 10, 9][corner]);
    let whole = infsup::InfSup::new("q2-q1")
        .count(44)
        .run(&infsup::Mesh::new(points.view(), cells.view()).unwrap())
        .unwrap();
    assert!(half[1..].iter().all(|mu| whole.mu().iter().any(|other| (mu - other).abs() < 1e-10)));
}

#[test]
fn a_cell_enrichment_that_is_orthogonal_to_the_base_may_be_condensed() {
    let mut condensed = row("--pair p1-p1 --stab condensed:bubble --mesh unstructured --n 20");
    let full = row("--pair mini --mesh unstructured --n 20");
    assert_eq!(number(&full["dofs_v"]) - number(&condensed["dofs_v"]), 2.0 * number(&full["cells"]));
    condensed["dofs_v"] = full["dofs_v"].clone();
    assert_same_spectrum(&condensed, &full, 1e-9);
}

#[test]
fn gamma_of_the_biquadratic_bubble() {
    // ∫φ = h²/36 and ‖∇φ‖² = 1/45.
    assert_close(
        &[number(&row("--pair q1+bubble-q1 --mesh quad --n 3")["gamma_h"])],
        &[45f64.sqrt() / 36.0],
        1e-12,
        "γ",
    );
}
