//! Other programs' files, against values from NGSolve and scikit-fem.

use super::*;

const FIXTURES: &str = "tests/fixtures";

#[test]
fn files_give_their_constants() {
    let petsc = format!("{FIXTURES}/petsc/sbaij-stokes.bin");
    let run = |rest: &str| format!("run --pair taylor-hood --mesh {FIXTURES}/{rest}");
    for (command, kernel, beta) in [
        (run("curved/disk-bezier.mesh --curved"), 1, 0.5023375),
        (run("curved/twisted-cube.vtu --curved"), 1, 0.1469984),
        (run("xdmf/reference.xmf"), 1, 0.3676754),
        (
            run(&format!("xdmf/split-mesh.xdmf --tags {FIXTURES}/xdmf/split-facets.xdmf --dirichlet 1")),
            0,
            0.3588053,
        ),
        (format!("matrices --a {petsc}:1 --b {petsc}:2 --m {petsc}:3"), 1, 0.4747832),
    ] {
        let found = &json(&command)["rows"][0];
        assert_eq!(found["kernel"], kernel, "{command}");
        assert_close(&[number(&found["beta"])], &[beta], 1e-6, &command);
    }
}

#[test]
fn curved_says_when_no_cell_is() {
    let ended = call(&format!("run --pair p2-p1 --mesh {FIXTURES}/square/1.msh --curved"));
    assert!(ended.err.contains("no cell is curved") && !ended.out.contains("curved"), "{}", ended.out);
    assert_eq!(call(&format!("mesh {FIXTURES}/curved/ball.msh --curved")).err, "");
}

#[test]
fn a_single_constraint_is_no_remnant() {
    let file = format!("{FIXTURES}/faults/one-constraint.mat");
    let ended = call(&format!("matrices --a {file}:A --b {file}:B --m {file}:M"));
    assert_eq!((ended.status, ended.err.as_str()), (0, ""));
}

#[test]
fn tags_need_their_mesh_files() {
    let folder = root().join(FIXTURES).join("xdmf");
    for (arguments, word) in [
        ("right --tags split-facets.xdmf", "mesh files"),
        ("split-mesh.xdmf,reference.xmf --tags split-facets.xdmf", "one for each"),
        ("split-mesh.xdmf --tags ../square/1.msh", "no XDMF file"),
        ("split-mesh.xdmf --tags gone.xdmf", "gone.xdmf: cannot read"),
    ] {
        assert_refused(&folder, &format!("run --pair cr --mesh {arguments}"), &["--tags", word]);
    }
}

#[test]
fn a_study_computes_anew_when_its_tags_change() {
    let temporary = tempfile::tempdir().unwrap();
    let (folder, fixtures) = (temporary.path().join("inner"), root().join(FIXTURES).join("xdmf"));
    std::fs::create_dir(&folder).unwrap();
    std::fs::copy(fixtures.join("split-mesh.xdmf"), folder.join("m.xdmf")).unwrap();
    let study = "version = 1\n[[section]]\npair = 'cr'\nmesh = 'm.xdmf'\ntags = 't.xdmf'\ndirichlet = '1'\n";
    std::fs::write(folder.join("s.toml"), study).unwrap();
    let three_sides = read(fixtures.join("split-facets.xdmf"));
    let all_sides = three_sides.replace("2\n2\n2\n2\n", "1\n1\n1\n1\n");
    for (tags, tally, kernel) in
        [(&three_sides, "1 computed", 0), (&three_sides, "1 reused", 0), (&all_sides, "1 computed", 1)]
    {
        std::fs::write(folder.join("t.xdmf"), tags).unwrap();
        let ended = call_in(temporary.path(), "study inner/s.toml --out o --format json");
        assert!(ended.err.contains(tally), "{}", ended.err);
        assert_eq!(serde_json::from_str::<Value>(&ended.out).unwrap()["rows"][0]["kernel"], kernel);
    }
}

#[test]
fn a_long_line_or_name_is_not_echoed() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("long.toml"), format!("version = 1\nb = {}\n", "x ".repeat(50_000)))
        .unwrap();
    let name = "x".repeat(100_000);
    for flags in [format!("--pair {name}-p0 --mesh right"), format!("--pair cr --mesh {name}")] {
        let ended = call(&format!("run {flags}"));
        assert!(ended.status == 2 && ended.err.len() < 2000, "{:.300}", ended.err);
    }
    for command in [
        "study long.toml",
        "run --problem long.toml --mesh right",
        "run --define long.toml --pair cr --mesh right",
    ] {
        let ended = call_in(folder.path(), command);
        assert!(
            ended.status == 2 && ended.err.contains("line 2") && ended.err.len() < 2000,
            "{:.300}",
            ended.err
        );
    }
}
