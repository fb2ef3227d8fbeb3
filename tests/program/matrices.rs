//! Matrices out, and in again as other codes would write them.

use crate::{assert_close, assert_refused, assert_same_spectrum, call_in, json_in, numbers, read};
use serde_json::Value;
use std::path::Path;

const FILES: &str = "matrices --a A.mtx --b B.mtx --m M.mtx";

struct Matrix {
    size: [usize; 2],
    /// Rows and columns count from one.
    entries: Vec<(usize, usize, f64)>,
}

fn edit(path: &Path, change: impl FnOnce(&mut Matrix)) {
    let text = read(path);
    let mut lines = text
        .lines()
        .filter(|line| !line.starts_with('%'))
        .map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>());
    let header = lines.next().unwrap();
    let mut matrix = Matrix {
        size: [header[0] as usize, header[1] as usize],
        entries: lines.map(|line| (line[0] as usize, line[1] as usize, line[2])).collect(),
    };
    assert!(text.starts_with("%%MatrixMarket matrix coordinate real general"));
    change(&mut matrix);
    let entries: String = matrix.entries.iter().map(|(i, j, value)| format!("{i} {j} {value:e}\n")).collect();
    let [rows, columns] = matrix.size;
    std::fs::write(
        path,
        format!(
            "%%MatrixMarket matrix coordinate real general\n{rows} {columns} {}\n{entries}",
            matrix.entries.len()
        ),
    )
    .unwrap();
}

fn exported(case: &str) -> (tempfile::TempDir, Value) {
    let folder = tempfile::tempdir().unwrap();
    let row = json_in(folder.path(), &format!("run --export . --pair {case}"))["rows"][0].clone();
    (folder, row)
}

#[test]
fn exported_matrices_give_the_spectrum_of_run() {
    let cases = [
        "q1-q1 --mesh quad --n 20",
        "mini --mesh right --n 6",
        "rt0-p1 --mesh crossed --n 16",
        "p2-p1 --mesh tet --n 7",
        "q1-p0 --mesh quad --n 20 --stab jump:1",
    ];
    for case in cases {
        let (folder, expected) = exported(case);
        let c = if case.contains("--stab") { "--c C.mtx" } else { "" };
        let found = &json_in(folder.path(), &format!("{FILES} {c}"))["rows"][0];
        assert_same_spectrum(found, &expected, 1e-9);
        assert_eq!(found["certified"], true);
    }
}

#[test]
fn a_transposed_b_and_any_scale_are_taken() {
    let (folder, expected) = exported("q1-p0 --mesh quad --n 20");
    edit(&folder.path().join("A.mtx"), |a| a.entries.iter_mut().for_each(|entry| entry.2 *= 1e120));
    edit(&folder.path().join("M.mtx"), |m| m.entries.iter_mut().for_each(|entry| entry.2 *= 1e-30));
    edit(&folder.path().join("B.mtx"), |b| {
        b.size.reverse();
        b.entries.iter_mut().for_each(|entry| *entry = (entry.1, entry.0, entry.2));
    });
    let found = &json_in(folder.path(), FILES)["rows"][0];
    assert!(found["kernel"] == 2 && found["spurious"] == 1);
    assert_close(
        &numbers(&found["mu"]),
        &numbers(&expected["mu"]).iter().map(|mu| mu * 1e-90).collect::<Vec<_>>(),
        1e-9,
        "scaled",
    );
}

#[test]
fn two_pieces_have_two_constants_however_their_sizes_differ() {
    let (folder, expected) = exported("taylor-hood --mesh right --n 4");
    for name in ["A.mtx", "B.mtx", "M.mtx"] {
        edit(&folder.path().join(name), |matrix| {
            let [rows, columns] = matrix.size;
            matrix.entries.extend(
                matrix.entries.clone().into_iter().map(|(i, j, value)| (rows + i, columns + j, 1e20 * value)),
            );
            matrix.size = [2 * rows, 2 * columns];
        });
    }
    let found = &json_in(folder.path(), FILES)["rows"][0];
    assert!(found["dofs_q"] == 50 && found["kernel"] == 2 && found["spurious"] == 0, "{found}");
    assert_close(
        &numbers(&found["mu"]),
        &[0, 0, 1, 1].map(|k| numbers(&expected["mu"])[k]),
        1e-10,
        "two pieces",
    );
}

#[test]
fn dirichlet_rows_are_removed_or_asked_about() {
    for (diagonal, coupling, is_clear) in
        [(1.0, 0.3, true), (7.5, 0.0, true), (1e30, 0.3, true), (7.5, 0.3, false)]
    {
        let (folder, expected) = exported("taylor-hood --mesh right --n 4");
        edit(&folder.path().join("A.mtx"), |a| {
            a.size = [99; 2];
            a.entries.push((99, 99, diagonal));
        });
        edit(&folder.path().join("B.mtx"), |b| {
            b.size[1] = 99;
            b.entries.push((1, 99, coupling));
        });
        if !is_clear {
            assert_refused(folder.path(), FILES, &["row 99", "--bare-rows drop"]);
        }
        let command = format!("{FILES} --bare-rows {}", if is_clear { "auto" } else { "drop" });
        assert_same_spectrum(&json_in(folder.path(), &command)["rows"][0], &expected, 1e-10);
        assert!(call_in(folder.path(), &command).err.contains("Dirichlet rows"));
    }
}

#[test]
fn the_cause_of_a_misfit_is_named() {
    type Fault = fn(&mut Matrix);
    let faults: [(&str, Fault, &str); 5] = [
        ("B.mtx", |b| b.size[0] += 1, "sizes do not fit"),
        ("A.mtx", |a| a.entries.retain(|entry| entry.0 >= entry.1), "A is not symmetric"),
        (
            "A.mtx",
            |a| a.entries.iter_mut().filter(|entry| entry.0 == entry.1).for_each(|entry| entry.2 *= 0.5),
            "A is not positive definite",
        ),
        (
            "M.mtx",
            |m| m.entries.iter_mut().filter(|entry| entry.0 != entry.1).for_each(|entry| entry.2 *= 4.0),
            "M is not positive definite",
        ),
        ("M.mtx", |m| m.entries[0].2 = -1.0, "row 1"),
    ];
    for (name, fault, cause) in faults {
        let (folder, _) = exported("taylor-hood --mesh right --n 4");
        edit(&folder.path().join(name), fault);
        assert_refused(folder.path(), FILES, &[cause]);
    }
}

#[test]
fn several_sets_form_a_sequence() {
    let (folder, _) = exported("cr --mesh right --n 4,8,16");
    let sets = |name: &str| [4, 8, 16].map(|n| format!("cr-p0-right-{n}/{name}.mtx")).join(",");
    let found = json_in(
        folder.path(),
        &format!("matrices --a {} --b {} --m {} --h 0.25,0.125,0.0625", sets("A"), sets("B"), sets("M")),
    );
    assert_eq!(found["sequences"][0]["verdict"], "stable");
}
