//! Study files, their folders, and interruptions.

use crate::{assert_refused, assert_same_spectrum, call_in, json, json_in, list, program, read, root};
use std::path::Path;
use std::process::Stdio;

const STUDY: &str = "version = 1\n[defaults]\nmesh = 'right'\n[[section]]\nname = 'one'\npair = ['cr', 'mini']\nn = [4, 8, 48, 56, 64]\n\
    [[section]]\ncommand = 'modes'\npair = 'rt0-p1'\nn = 4\ncount = 1\n";
const CASES: u64 = 11;

fn folder_with(study: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.toml"), study).unwrap();
    folder
}

fn stored_cases(out: &Path) -> u64 {
    let files = std::fs::read_dir(out.join(".infsup/v1/cases")).into_iter().flatten().flatten();
    files.filter(|file| file.path().extension().is_some_and(|extension| extension == "json")).count() as u64
}

fn assert_same_files(folder: &Path, one: &str, other: &str) {
    for name in ["results.csv", "one/results.csv", "one/decay.svg", "report.html"] {
        assert_eq!(read(folder.join(one).join(name)), read(folder.join(other).join(name)), "{name}");
    }
}

#[test]
fn killed_sharded_and_concurrent_studies_end_like_a_plain_one() {
    let temporary = folder_with(STUDY);
    let folder = temporary.path();
    let start = |out: &str| {
        program(folder)
            .args(["study", "s.toml", "--out", out])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let plain = json_in(folder, "study s.toml --out plain");
    assert_eq!(plain["cases"]["computed"], CASES);

    let mut victim = start("killed");
    while stored_cases(&folder.join("killed")) < 2 && victim.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    victim.kill().unwrap();
    victim.wait().unwrap();
    let finished = stored_cases(&folder.join("killed"));
    let resumed = json_in(folder, "study s.toml --out killed");
    assert!(resumed["cases"]["reused"] == finished && resumed["cases"]["computed"] == CASES - finished);
    assert_eq!(resumed["rows"], plain["rows"]);

    let shards =
        (1..=3).map(|shard| json_in(folder, &format!("study s.toml --out sharded --shard {shard}/3")));
    assert_eq!(
        shards.map(|shard| shard["cases"]["computed"].as_u64().unwrap()).collect::<Vec<_>>(),
        [4, 4, 3]
    );
    assert_eq!(json_in(folder, "study s.toml --out sharded")["cases"]["reused"], CASES);

    assert!(
        [start("shared"), start("shared")].into_iter().all(|mut process| process.wait().unwrap().success())
    );
    ["killed", "sharded", "shared"].iter().for_each(|out| assert_same_files(folder, "plain", out));
}

#[test]
fn a_changed_mesh_file_is_computed_anew_and_a_failure_stops_nothing() {
    let temporary = folder_with("");
    let (folder, study) = (
        temporary.path(),
        "version = 1\n[[section]]\npair = 'cr'\nmesh = 'gone.msh'\n[[section]]\npair = 'cr'\nmesh = 'm.msh'\n",
    );
    std::fs::create_dir(folder.join("inner")).unwrap();
    std::fs::write(folder.join("inner/s.toml"), study).unwrap();
    for (n, tally) in [(2, "1 computed, 0 reused"), (2, "0 computed, 1 reused"), (3, "1 computed, 0 reused")]
    {
        json_in(folder, &format!("mesh right --n {n} --out inner/m.msh"));
        let ended = call_in(folder, "study inner/s.toml --out o --format json");
        assert!(
            ended.status == 1 && ended.err.contains("gone.msh") && ended.err.contains(tally),
            "{}",
            ended.err
        );
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&ended.out).unwrap()["rows"][0]["cells"],
            2 * n * n
        );
    }
    assert!(read(folder.join("o/report.html")).contains("gone.msh"));
}

#[test]
fn faults_in_a_study_get_their_line() {
    let cases: [(&str, &[&str]); 6] = [
        ("version = 1\n[[section]]\npair = 'cr'\nmseh = 'right'", &["line 4", "`mesh`"]),
        ("version = 1\n[[section]]\npair = 'cr'\nmesh = 'right'\nnorm = 'h2'", &["line 5", "h1"]),
        ("version = 1\n\n[[section]]\nmesh = 'right'", &["line 3", "--pair"]),
        ("version = 1\ntitel = 'x'", &["line 2", "`title`"]),
        ("version = 2", &["version"]),
        ("version = 1\n[[section]\n", &["line 2"]),
    ];
    for (study, words) in cases {
        assert_refused(folder_with(study).path(), "study s.toml", words);
    }
}

#[test]
fn a_study_is_read_as_people_save_it() {
    let text = "\u{feff}version = 1\r\ntitle = 'Größe'\r\n[[section]]\r\npair = 'cr'\r\nmesh = 'right'\r\nn = 4\r\nzero_tol = 1e-9\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for saved in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        let folder = folder_with(saved);
        assert_same_spectrum(
            &json_in(folder.path(), "study s.toml")["rows"][0],
            &crate::row("--pair cr --mesh right --n 4"),
            0.0,
        );
        assert!(read(folder.path().join("out/s/report.html")).contains("Größe"));
    }
}

#[test]
fn hostile_names_stay_text() {
    let (part, file) = ("<script>alert(1)</script>", "=1+<b>&_%$.msh");
    let section = |command: &str, more: &str| {
        format!(
            "[[section]]\nname = '../../{command}'\ntitle = '{part}'\ncommand = '{command}'\nmesh = '{file}'\n{more}\n"
        )
    };
    let run = section("run", &format!("pair = 'cr'\ndirichlet = '{part}'\nrefine = [0, 1]"));
    let temporary = folder_with(format!("version = 1\ntitle = '{part}'\n{run}{}", section("mesh", "")));
    let folder = temporary.path();
    json_in(folder, "mesh right --n 2 --out plain.msh");
    std::fs::write(folder.join(file), read(folder.join("plain.msh")).replace("left", part)).unwrap();
    let latex = call_in(folder, "study s.toml --out a/b --format latex");
    assert!(latex.status == 0 && latex.out.contains(r"\&\_\%\$"), "{}{}", latex.out, latex.err);
    for name in ["report.html", "run/decay.svg", "mesh/mesh.svg"] {
        let text = read(folder.join("a/b").join(name));
        assert!(text.contains("&lt;") && !text.contains("<script") && !text.contains("<b>&"), "{name}");
    }
    assert!(!read(folder.join("a/b/run/results.csv")).contains(",=1"));
}

/// The stored results are checked in full by `results/update.sh --check`.
#[test]
fn every_study_is_built_in_and_parses() {
    let listed = list(&json("list studies")["studies"]);
    assert!(listed.iter().all(|study| study["definition"] != ""));
    let files =
        std::fs::read_dir(root().join("studies")).unwrap().flatten().filter(|entry| entry.path().is_file());
    let mut names: Vec<String> =
        files.map(|file| file.path().file_stem().unwrap().to_string_lossy().into()).collect();
    names.sort();
    assert_eq!(listed.iter().map(|study| study["name"].as_str().unwrap()).collect::<Vec<_>>(), names);
}
