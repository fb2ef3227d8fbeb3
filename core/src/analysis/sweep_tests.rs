//! Off the beaten path: on graded, stretched and oddly scaled meshes, each result is a dense SVD's, or says why not.

use super::{Measurement, Request, measure};
use crate::linalg::eigen::{Options, Solver};
use crate::linalg::{Csr, Pencil};
use crate::mesh::{Domain, Mesh, generate};
use crate::problem::Setting;
use crate::runtime::Resources;
use faer::{Mat, Side};

const CASES: u64 = 160;

/// The scale that gives a unit diagonal, and the matrix so scaled.
fn equilibrated(matrix: &Csr) -> (Vec<f64>, Mat<f64>) {
    let scale: Vec<f64> =
        matrix.diagonal().iter().map(|&entry| if entry > 0.0 { entry.sqrt().recip() } else { 1.0 }).collect();
    let scaled = matrix.scaled_by(&scale, &scale).to_dense();
    (scale, scaled)
}

/// All eigenvalues, ascending, as the squared singular values of [A^(−½) Bᵀ; C^½] M^(−½); and the norm of its first
/// block, squared. No product is formed, so small eigenvalues keep their digits.
fn reference(pencil: &Pencil) -> (Vec<f64>, f64) {
    let (v_scale, a) = equilibrated(&pencil.a.repeated(pencil.copies));
    let (q_scale, m) = equilibrated(&pencil.m);
    let (dofs_v, dofs_q) = (a.nrows(), m.nrows());
    let mut coupling = pencil.b.scaled_by(&q_scale, &v_scale).transpose().to_dense();
    a.llt(Side::Lower).unwrap().L().solve_lower_triangular_in_place(&mut coupling);
    let mut root = Mat::zeros(dofs_q, dofs_v + dofs_q);
    root.subcols_mut(0, dofs_v).copy_from(coupling.transpose());
    if let Some(c) = &pencil.c {
        let (c_scale, c) = equilibrated(c);
        let eigen = c.self_adjoint_eigen(Side::Lower).unwrap();
        for k in (0..dofs_q).filter(|&k| eigen.S()[k] > 1e-13) {
            for i in 0..dofs_q {
                root[(i, dofs_v + k)] = q_scale[i] / c_scale[i] * eigen.U()[(i, k)] * eigen.S()[k].sqrt();
            }
        }
    }
    m.llt(Side::Lower).unwrap().L().solve_lower_triangular_in_place(&mut root);
    let squares = root.singular_values().unwrap().into_iter().rev().map(|value| value * value).collect();
    (squares, root.subcols(0, dofs_v).singular_values().unwrap()[0].powi(2))
}

fn random_case(rng: &mut fastrand::Rng) -> (Mesh, Setting, String) {
    let methods = [
        ("taylor-hood", "right", None),
        ("cr", "crossed", None),
        ("mini", "unstructured", None),
        ("q1-p0", "quad", None),
        ("q2-p1d", "quad", None),
        ("p1-p1", "right", Some("bp")),
        ("q1-q1", "quad", Some("bp")),
        ("q1-q1", "quad", Some("projection")),
        ("p1-p0", "union-jack", Some("jump")),
    ];
    let (pair, family, method) = rng.choice(methods).unwrap();
    let width = rng.choice([1.0, 1.0, 1e-2, 30.0, 1e3]).unwrap();
    let grade = rng.choice([1.0, 2.0, 3.0, 5.0, 8.0]).unwrap();
    let scale = 10f64.powi(rng.i32(-6..=6));
    let n = rng.usize(5..=9);
    let mut mesh = generate(family.parse().unwrap(), n, Domain::Rectangle(width), 1).unwrap();
    if family != "unstructured" {
        // A mesh that the grading would flatten stays as it is.
        mesh = mesh.clone().graded(grade).unwrap_or(mesh);
    }
    mesh.points_mut().iter_mut().for_each(|point| *point = point.map(|x| scale * x));
    let held: [&[&str]; 4] = [
        &["left", "right", "top", "bottom"],
        &["right", "top", "bottom"],
        &["left", "top", "bottom"],
        &["top"],
    ];
    let dirichlet = Some(rng.choice(held).unwrap().iter().map(|&part| part.to_owned()).collect());
    let stab = method.map_or("none".into(), |name| format!("{name}:1e{}", rng.i32(-4..=3)));
    let label = format!(
        "{pair} {stab} on {family} {n}, width {width}, grade {grade}, scale {scale}, held on {dirichlet:?}"
    );
    (mesh, Setting { dirichlet, ..Setting::of("", pair, &stab) }, label)
}

fn agrees(row: &Measurement, all: &[f64], scale: f64) -> bool {
    let kernel = all.iter().filter(|&&mu| mu < Options::default().zero_tol * scale).count();
    row.kernel == kernel
        && row.mu.iter().zip(&all[kernel..]).all(|(found, exact)| (found / exact - 1.0).abs() < 2e-6)
}

#[test]
fn each_result_equals_a_dense_svd_or_carries_a_warning() {
    let (mut results, mut warned, mut faults) = (0, 0, Vec::new());
    for seed in 0..CASES {
        let (mesh, setting, label) = random_case(&mut fastrand::Rng::with_seed(seed));
        let mut exact = None;
        for solver in [Solver::Dense, Solver::Sparse] {
            let request = Request { options: Options { solver, ..Options::default() }, ..Request::default() };
            results += 1;
            let measured = match measure(&mesh, &setting, &request, &Resources::default()) {
                Ok(measured) => measured,
                // Cells this thin leave nothing of A in double precision.
                Err(error)
                    if mesh.sigma() > 1e7
                        && ["too thin", "did not converge"]
                            .iter()
                            .any(|cause| error.to_string().contains(cause)) =>
                {
                    warned += 1;
                    continue;
                }
                Err(error) => {
                    faults.push(format!("{label}, {solver}: {error}"));
                    continue;
                }
            };
            let (all, scale) = exact.get_or_insert_with(|| reference(&measured.system.pencil));
            let row = measured.row;
            if row.warnings.iter().any(|warning| warning.contains("rounding")) {
                // The warning is true only where double precision is short of the spectrum's spread.
                let lowest = all.iter().find(|&&mu| mu > 1e-10 * *scale).unwrap();
                let spread = all[all.len() - 1] / lowest.min(1e-10 * *scale);
                let is_slender = mesh.quality().sigma > 1e3;
                if spread < 1e12 && *lowest > 1e-6 * *scale && !is_slender {
                    faults.push(format!("{label}, {solver}: needless {:?}", row.warnings));
                }
                warned += 1;
            } else if !agrees(&row, all, *scale) {
                faults.push(format!(
                    "{label}, {solver}: kernel {} and {:?}, not {:?}",
                    row.kernel,
                    row.mu,
                    &all[..row.kernel + 4]
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(3 * warned < results, "{warned} of {results} results carry a warning");
}
