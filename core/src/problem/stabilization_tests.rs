//! The equivalences that Knobloch and Tobiska prove, and identities of the other stabilizations.

use super::{Discretization, Setting};
use crate::linalg::Csr;
use crate::mesh::{Mesh, generate};

fn mesh(family: &str, n: usize, domain: &str) -> Mesh {
    generate(family.parse().unwrap(), n, domain.parse().unwrap(), 0).unwrap()
}

fn matrix_c(mesh: &Mesh, pair: &str, stabilization: &str) -> Csr {
    Discretization::new(mesh, &Setting::of("", pair, stabilization))
        .unwrap()
        .system()
        .unwrap()
        .pencil
        .c
        .unwrap()
}

fn assert_equal(a: &Csr, b: &Csr) {
    let difference = a.plus(&b.clone().scaled(-1.0)).largest_entry();
    assert!(difference < 1e-12 * a.largest_entry(), "{difference:e} of {:e}", a.largest_entry());
}

/// ∫φ and ‖∇φ‖² for φ = f(x/w) g(y/h) on a w × h rectangle, from ∫f, ∫f², ∫f′² and the same for g.
fn product_integrals(f: [f64; 3], g: [f64; 3], [w, h]: [f64; 2]) -> (f64, f64) {
    (w * h * f[0] * g[0], h / w * f[2] * g[1] + w / h * f[1] * g[2])
}

/// For t(1 − t).
const BUBBLE: [f64; 3] = [1.0 / 6.0, 1.0 / 30.0, 1.0 / 3.0];

#[test]
fn condensed_bp4_is_brezzi_pitkaranta_on_rectangles() {
    let (mesh, [w, h]) = (mesh("quad", 4, "rectangle:3"), [0.75, 0.25]);
    let side = (3.0 - 3f64.sqrt()) / 6.0;
    let (integral, energy) = product_integrals(BUBBLE, BUBBLE, [side * w, side * h]);
    let gamma = 2.0 * integral * integral / ((w * w + h * h) * w * h * energy);
    assert_equal(
        &matrix_c(&mesh, "q1-q1", "condensed:bp4"),
        &matrix_c(&mesh, "q1-q1", &format!("bp:{gamma:e}")),
    );
}

#[test]
fn condensed_patch_is_the_edge_form_with_its_weights() {
    let (mesh, h) = (mesh("quad", 5, "square"), 0.2f64);
    // Across the edge: (1 − t)(½ − t) on both sides of an inner one, t(1 − t)(3/5 − t) inside a boundary one.
    let (inner, outer) = ([1.0 / 12.0, 1.0 / 30.0, 7.0 / 12.0], [1.0 / 60.0, 4.0 / 2625.0, 4.0 / 75.0]);
    let delta = |across, sides: f64| {
        let (integral, energy) = product_integrals(BUBBLE, across, [h / 2.0, h / 4.0]);
        sides * integral * integral / (h.powi(4) * energy)
    };
    // Between the ends of an edge, (43) has the entry −δ_E h².
    let (condensed, unit) =
        (matrix_c(&mesh, "q1-q1", "condensed:patch"), matrix_c(&mesh, "q1-q1", "kt-edge:1"));
    let is_rim: Vec<bool> = unit.diagonal().iter().map(|&entry| entry < 3.5 * h * h).collect();
    let mut entries = Vec::new();
    for (i, j, value) in unit.triplets().filter(|&(i, j, _)| i != j) {
        let weighted = value * if is_rim[i] && is_rim[j] { delta(outer, 1.0) } else { delta(inner, 2.0) };
        entries.extend([(i, j, weighted), (i, i, -weighted)]);
    }
    assert_equal(&condensed, &Csr::from_triplets(36, 36, &entries));
}

#[test]
fn condensed_mini_is_brezzi_pitkaranta() {
    // On a right isosceles triangle, (∫b)² / (|T| ‖∇b‖²) = h_T² / 160.
    let mesh = mesh("right", 4, "square");
    assert_equal(&matrix_c(&mesh, "p1-p1", "condensed:bubble"), &matrix_c(&mesh, "p1-p1", "bp:0.00625"));
}

#[test]
fn on_intervals_the_projection_is_a_multiple_of_the_gradient_form() {
    let mesh = mesh("interval", 5, "square");
    assert_equal(&matrix_c(&mesh, "p1-p1", "projection:12"), &matrix_c(&mesh, "p1-p1", "bp:1"));
}

#[test]
fn jumps_of_constants_give_the_cells_graph_laplacian() {
    let c = matrix_c(&mesh("hex", 3, "square"), "q1-p0", "jump:1");
    let weight = 2f64.sqrt() / 27.0;
    assert!(c.apply(&[1.0; 27]).iter().all(|sum| sum.abs() < 1e-14));
    assert_eq!(c.triplets().filter(|&(_, _, value)| (value + weight).abs() < 1e-14).count(), 2 * 54);
}
