//! The library: what version 0.1.0 offered, and that it agrees with the program.

use base64::prelude::{BASE64_STANDARD, Engine};
use infsup::{
    Analysis, Cancel, Compare, Constant, Eigensolver, Error, InfSup, Matrices, Matrix, Mesh, Meshes, Norm,
    Pairs, Problem, Result, Run, Solve, Solver, Verdict,
};
use ndarray::array;
use serde_json::{Value, json};

fn program(arguments: &str) -> Value {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_infsup"));
    let output = command.args(arguments.split_whitespace()).args(["--format", "json"]).output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_program_against_the_first_release_still_works() -> Result<()> {
    fn is_a_flag_value<T: clap::ValueEnum + Copy + Eq + std::fmt::Debug>() -> usize {
        T::value_variants().len()
    }
    fn crosses_threads<T: Send + Sync + Clone + std::fmt::Debug>(_: &T) {}

    let _: fn() -> std::process::ExitCode = infsup::main;
    assert!(is_a_flag_value::<Problem>() >= 4 && is_a_flag_value::<Norm>() >= 3);
    assert!(is_a_flag_value::<Solver>() >= 4 && is_a_flag_value::<Verdict>() >= 4);
    let corners = array![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let mesh = Mesh::new(corners.view(), array![[0, 1, 2], [0, 2, 3]].view())?.refine()?.refine()?;
    assert_eq!(
        [mesh.cell_count(), mesh.vertices().nrows(), mesh.cells().count(), mesh.dimension()],
        [32, 25, 32, 2]
    );
    assert!((mesh.h() - 0.125f64.sqrt()).abs() < 1e-15);
    assert!(matches!(Mesh::read("no such file"), Err(Error::Input(_))));

    let pair = InfSup::new("taylor-hood").problem(Problem::Stokes).norm(Norm::Seminorm).solver(Solver::Dense);
    let found: Analysis = pair.clone().count(2).upper(true).certify(true).stabilization("none").run(&mesh)?;
    assert!((found.beta().unwrap() - 0.36767535).abs() < 1e-7 && found.beta() == found.beta_reduced());
    assert_eq!(
        [found.kernel(), found.spurious(), found.dofs_v(), found.dofs_q(), found.mu().len()],
        [1, 0, 98, 25, 2]
    );
    assert!(
        found.certified()
            && found.residual() < 1e-8
            && found.warnings().is_empty()
            && found.mu_max().is_some()
    );
    assert_eq!((found.modes().dim(), found.spurious_modes().dim().0), ((2, 32, 3), 0));
    crosses_threads(&(mesh, pair.clone(), found));
    assert_eq!(pair.dirichlet(&["left"]).slip(&["top"]).run(&Mesh::generate("right", 4)?)?.kernel(), 0);
    Ok(())
}

#[test]
fn reports_hold_what_the_program_prints() -> Result<()> {
    let meshes = Meshes::new("quad").domain("l-shape").n([2, 4, 8]).perturb(0.1).seed(3u64);
    let flags = "--mesh quad --domain l-shape --n 2,4,8 --perturb 0.1 --seed 3";

    let run = Run::new(Pairs::new("q1-p0"), meshes.clone())
        .constant(Constant::Korn)
        .eigensolver(Eigensolver::default().count(2))
        .run()?;
    let printed = program(&format!("run --pair q1-p0 {flags} --constant korn --count 2"));
    assert_eq!(json!(run.rows().collect::<Vec<_>>()), printed["rows"]);
    assert_eq!(json!(run.sequences), printed["sequences"]);
    let one_by_one = meshes
        .build()?
        .iter()
        .map(|mesh| InfSup::new("q1-p0").count(2).run(mesh))
        .collect::<Result<Vec<_>>>()?;
    assert_eq!(Some(infsup::verdict(&one_by_one).0), run.sequences[0].verdict);

    let compared = Compare::new(Pairs::new("q1-q1").stab("bp:0.01..1:3"), meshes.clone()).run()?;
    let printed = program(&format!("compare --pair q1-q1 --stab bp:0.01..1:3 {flags}"));
    assert_eq!(
        (json!(compared.rows), json!(compared.sweeps)),
        (printed["rows"].clone(), printed["sweeps"].clone())
    );

    let solved = Solve::new(Pairs::new("q2-q1"), meshes).exact("y^2, x^2, x").run()?;
    let printed = program(&format!("solve --pair q2-q1 {flags} --exact y^2,x^2,x"));
    assert_eq!(json!(solved.sequences[0].rows), printed["rows"]);
    let velocity = &solved.solutions[0].v;
    let (values, vertices) = (velocity.corner_values(), velocity.mesh().vertices());
    for (cell, corners) in velocity.mesh().cells().enumerate() {
        assert!((values[(cell, 0, 0)] - vertices[(corners[0], 1)].powi(2)).abs() < 1e-9);
    }
    Ok(())
}

#[test]
fn modes_have_the_signs_that_the_program_writes() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    program(&format!("modes --pair cr --mesh unstructured --n 5 --out {}", folder.path().display()));
    let written = std::fs::read_to_string(folder.path().join("modes-cr-p0-unstructured-5.vtu")).unwrap();
    let analysis = InfSup::new("cr").run(&Mesh::generate("unstructured", 5)?)?;
    for (mode, values) in analysis.modes().outer_iter().enumerate() {
        let array = written.split(&format!("Name=\"lowest_{}\"", mode + 1)).nth(1).unwrap();
        let encoded = array.split(['>', '<']).nth(1).unwrap().trim();
        // The data follow their length in bytes.
        let first = f64::from_le_bytes(BASE64_STANDARD.decode(encoded).unwrap()[8..16].try_into().unwrap());
        assert!((first - values[(0, 0)]).abs() < 1e-6, "{first}, {}", values[(0, 0)]);
    }
    Ok(())
}

#[test]
fn the_matrices_and_the_vectors_solve_the_pencil() -> Result<()> {
    let (pair, mesh) = (InfSup::new("q1-q1").stabilization("bp:0.1"), Mesh::generate("quad", 5)?);
    let (matrices, analysis) = (pair.assemble(&mesh)?, pair.run(&mesh)?);
    let vectors = analysis.vectors();
    let gram = vectors.t().dot(&matrices.m.to_dense()).dot(&vectors);
    assert!(gram.indexed_iter().all(|((i, j), entry)| (entry - f64::from(i == j)).abs() < 1e-10));
    let again = Matrices::new(matrices.a, matrices.b, matrices.m).c(matrices.c.unwrap()).run()?;
    let found = &again.sequences[0].rows[0];
    assert!(
        found.mu.iter().zip(analysis.mu()).all(|(a, b)| (a / b - 1.0).abs() < 1e-10) && found.kernel == 1
    );
    Ok(())
}

#[test]
fn bad_values_are_errors() {
    let run = || Run::new(Pairs::new("cr"), Meshes::new("right").n(4));
    let refused = [
        run().eigensolver(Eigensolver::default().count(0)).run().err(),
        Run::new(Pairs::new("cr").length(-1.0), Meshes::new("right")).run().err(),
        Run::new(Pairs::default(), Meshes::new("right")).run().err(),
        Run::new(Pairs::new("cr"), Meshes::default()).run().err(),
        Matrices::default().run().err(),
        Matrix::from_triplets((2, 2), &[(2, 0, 1.0)]).err(),
    ];
    assert!(refused.iter().all(|error| matches!(error, Some(Error::Input(_)))), "{refused:?}");
    assert!(run().run().is_ok());
}

#[test]
fn work_can_be_cancelled() {
    let cancel = Cancel::default();
    let endless =
        Run::new(Pairs::new("q1-q1").stab("bp:1e-3..1:200"), Meshes::new("quad").n([200, 300, 400]));
    let ended = std::thread::scope(|scope| {
        let work = scope.spawn(|| endless.run_until(&cancel));
        std::thread::sleep(std::time::Duration::from_millis(200));
        cancel.cancel();
        work.join().unwrap()
    });
    assert!(matches!(ended, Err(Error::Cancelled)));
}

/// As docs/library.md shows it.
#[test]
fn the_manuals_first_example() -> infsup::Result<()> {
    use infsup::{InfSup, Mesh};

    let analysis = InfSup::new("taylor-hood").run(&Mesh::read("meshes/l-shape.msh")?)?;
    println!("β = {:?}; modes at [mode, cell, corner]: {:?}", analysis.beta(), analysis.modes().dim());
    assert_eq!(analysis.kernel(), 1);
    Ok(())
}

/// The same.
#[test]
fn the_manuals_second_example() -> infsup::Result<()> {
    use infsup::{Meshes, Pairs, Run};

    let report = Run::new(Pairs::new("rt0-p1"), Meshes::new("crossed").n([4, 8, 16])).run()?;
    for row in report.rows() {
        println!("h = {:?}, β = {:?}", row.h, row.beta);
    }
    assert_eq!(report.rows().count(), 3);
    Ok(())
}
