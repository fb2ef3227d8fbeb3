//! What pictures, tables and the report say, and in which order.

use crate::{call, call_in, program, read, root};
use resvg::usvg::roxmltree::Document;
use std::path::Path;

/// The lines of text in an SVG file, which must be well-formed.
fn texts(path: impl AsRef<Path>) -> Vec<String> {
    let svg = read(path);
    let document = Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| Some(node.text()?.trim().to_owned())).collect()
}

fn drawn(arguments: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let ended = call_in(folder.path(), &format!("{arguments} --out o"));
    assert_eq!(ended.status, 0, "{}", ended.err);
    folder
}

#[test]
fn a_legend_names_the_modifiers_and_the_degrees() {
    let folder = drawn("run --pair q{k}-q{k-2}d --degree 2..3 --mesh quad --n 2 --perturb 0.1");
    assert!(texts(folder.path().join("o/degree.svg")).join(" ").contains("perturbed 0.1, k = 2 to 3"));
    let folder = drawn("run --pair p2-p1 --mesh right --n 1,2 --split alfeld");
    assert!(texts(folder.path().join("o/decay.svg")).contains(&"p2-p1 on right, split: alfeld".into()));
}

#[test]
fn a_sweep_has_its_plot_before_its_table() {
    let folder = drawn("run --problem brinkman --mesh right --n 2 --set eps=0.1..1:2");
    let html = read(folder.path().join("o/report.html"));
    assert!(html.find("the least β").unwrap() < html.find("<figure>").unwrap());
    assert!(html.find("<figure>").unwrap() < html.find("dim V").unwrap());
}

#[test]
fn only_a_known_width_narrows_a_table() {
    let arguments = "run --problem brinkman --mesh right --n 4";
    let whole = call(arguments).out;
    assert!(whole.contains("μ₄") && whole.lines().any(|line| line.chars().count() > 150));
    let output = program(root()).args(arguments.split(' ')).env("COLUMNS", "80").output().unwrap();
    let narrow = String::from_utf8(output.stdout).unwrap();
    assert!(narrow.lines().all(|line| line.chars().count() <= 80), "{narrow}");
    assert!(narrow.contains("No room for μ₃ and μ₄"), "{narrow}");
}

#[test]
fn a_users_forms_and_names_stay_text() {
    const NAME: &str = r"a<b&c_d^e\f%g";
    let folder = tempfile::tempdir().unwrap();
    let problem = r#"
        version = 1
        b = "my_v[0]*my_q*dx"
        V = { fields = { my_v = "vector p0" }, norm = "dot(my_v, my_v)*dx" }
        Q = { fields = { my_q = "p0" }, norm = "my_q^2*dx" }"#;
    std::fs::write(folder.path().join(format!("{NAME}.toml")), problem).unwrap();
    std::fs::copy(root().join("tests/fixtures/meshes/gmsh1.msh"), folder.path().join(format!("{NAME}.msh")))
        .unwrap();
    let ended = call_in(
        folder.path(),
        &format!("run --problem {NAME}.toml --mesh ./{NAME}.msh --format latex --out o"),
    );
    assert_eq!(ended.status, 0, "{}", ended.err);

    let in_latex = r"a$<$b\&c\_d\^{}e$\backslash$f\%g";
    assert!(
        ended.out.contains(&format!("& {in_latex}.msh &")) && ended.out.contains(r"my\_q\^{}2"),
        "{}",
        ended.out
    );
    let html = read(folder.path().join("o/report.html"));
    assert!(html.contains(r"<td>a&lt;b&amp;c_d^e\f%g.msh</td>") && html.contains("my_q^2"));
    assert!(!html.contains("a<b") && !ended.out.contains("b&c"));
    assert!(texts(folder.path().join("o/decay.svg")).iter().any(|text| text.contains(NAME)));
}
