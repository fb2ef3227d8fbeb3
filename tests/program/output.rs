//! Formats, pictures and folders.

use crate::{assert_close, call, call_in, json, json_in, list, number, read, row};

#[test]
fn csv_and_json_keep_every_digit() {
    let case = "--pair cr --mesh right --n 4";
    let text = call(&format!("run {case} --format csv")).out;
    let record: std::collections::HashMap<String, String> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().next().unwrap().unwrap();
    assert_eq!(record["beta"].parse::<f64>().unwrap(), number(&row(case)["beta"]));
    for (format, mark) in
        [("table", "broken H¹ seminorm"), ("markdown", "| cr-p0 |"), ("latex", r"\begin{tabular}")]
    {
        let ended = call(&format!("run {case} --format {format}"));
        assert!(
            ended.out.contains(mark) && ended.out.contains("0.44868225") && ended.err.is_empty(),
            "{}",
            ended.out
        );
    }
}

#[test]
fn a_folder_gets_its_files_and_keeps_the_users() {
    let folder = tempfile::tempdir().unwrap();
    let run = |n: &str| {
        call_in(folder.path(), &format!("run --pair q1-p0,q2-q1 --mesh quad --n {n} --spectrum --out o"))
    };
    assert_eq!((run("2,4").status, run("2,4,8").status), (0, 0));
    let out = folder.path().join("o");
    assert!(
        read(out.join("decay.svg")).contains("reduced")
            && read(out.join("report.html")).contains("infsup run --pair")
    );
    assert_eq!(read(out.join("spectrum.csv")).lines().count(), 1 + (4 + 16 + 64) + (9 + 25 + 81));
    assert!(
        std::fs::read(out.join("decay.png")).unwrap().starts_with(b"\x89PNG")
            && std::fs::read(out.join("decay.pdf")).unwrap().starts_with(b"%PDF")
    );

    std::fs::write(out.join("results.csv"), "mine").unwrap();
    let ended = run("2,4");
    assert!(ended.status == 2 && ended.err.contains("results.csv") && ended.out.contains("q2-q1"));
    assert_eq!(read(out.join("results.csv")), "mine");
}

#[test]
fn modes_are_drawn_in_every_dimension_and_located() {
    let folder = tempfile::tempdir().unwrap();
    let modes = |case: &str| {
        list(&json_in(folder.path(), &format!("modes --out o --count 1 --pair {case}"))["modes"])
    };
    let corner = &modes("p2-p1 --mesh right --n 20")[0]["concentrated"];
    assert!(
        corner.as_str().unwrap().contains("(1, 0)") && corner.as_str().unwrap().contains("corner"),
        "{corner}"
    );
    let singular = modes("p2-p1d --mesh crossed --n 10");
    assert!(
        singular.len() == 10 && singular[0]["concentrated"].as_str().unwrap().contains("singular vertex"),
        "{}",
        singular[0]
    );
    assert!(modes("q1-p0 --mesh quad --n 8")[0]["concentrated"].is_null());
    assert_eq!(
        (modes("p0-p1 --problem l2 --mesh interval --n 8").len(), modes("cr --mesh tet --n 2").len()),
        (2, 2)
    );
    for stem in ["p0-p1-interval-8", "cr-p0-tet-2", "q1-p0-quad-8"] {
        assert!(read(folder.path().join(format!("o/modes-{stem}.svg"))).contains("μ₁"));
    }
    // Each cell has points of its own.
    assert!(read(folder.path().join("o/modes-q1-p0-quad-8.vtu")).contains("highest_companion"));
}

#[test]
fn a_converted_mesh_gives_the_same_spectrum() {
    let folder = tempfile::tempdir().unwrap();
    let expected = row("--pair cr --mesh unstructured --n 5 --domain l-shape --dirichlet notch");
    for name in ["m.msh", "m.vtu"] {
        let described =
            json_in(folder.path(), &format!("mesh unstructured --n 5 --domain l-shape --out {name}"));
        assert_close(&[number(&described["measure"])], &[3.0], 1e-12, name);
        crate::assert_same_spectrum(
            &json_in(folder.path(), &format!("run --pair cr --mesh {name} --dirichlet notch"))["rows"][0],
            &expected,
            1e-10,
        );
    }
    assert_eq!(
        json("mesh quad --n 3")["boundaries"],
        serde_json::json!({"left": 3, "right": 3, "bottom": 3, "top": 3})
    );
}

#[test]
fn shells_get_completions() {
    assert!(call("completions bash").out.contains("--no-certify"));
}
