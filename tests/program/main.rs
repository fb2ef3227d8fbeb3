//! The program as users run it. One binary holds all these tests, which keeps the build short.

mod bad_input;
mod claims;
mod compare;
mod curved;
mod degrees;
mod docs;
mod elements;
mod faults;
mod forms;
mod invariance;
mod limits;
mod matrices;
mod one_path;
mod output;
mod pictures;
mod proofs;
mod published;
mod readers;
mod released;
mod solvers;
mod studies;
mod sweep;
mod systems;
mod theory;

use serde_json::Value;
use std::path::Path;
use std::process::Command;

pub struct Ended {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn program(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_infsup"));
    command.current_dir(folder).env_remove("COLUMNS");
    command
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Runs the program in a folder. The arguments are separated by spaces.
pub fn call_in(folder: &Path, arguments: &str) -> Ended {
    let output = program(folder).args(arguments.split_whitespace()).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ended { status: output.status.code().unwrap(), out, err }
}

pub fn call(arguments: &str) -> Ended {
    call_in(root(), arguments)
}

pub fn json_in(folder: &Path, arguments: &str) -> Value {
    let ended = call_in(folder, &format!("{arguments} --format json"));
    assert_eq!(ended.status, 0, "{arguments}: {}", ended.err);
    serde_json::from_str(&ended.out).unwrap()
}

pub fn json(arguments: &str) -> Value {
    json_in(root(), arguments)
}

pub fn list(value: &Value) -> Vec<Value> {
    value.as_array().unwrap().clone()
}

/// The rows of `infsup run`.
pub fn rows(arguments: &str) -> Vec<Value> {
    list(&json(&format!("run {arguments}"))["rows"])
}

pub fn row(arguments: &str) -> Value {
    let [row] = <[Value; 1]>::try_from(rows(arguments)).unwrap();
    row
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(number).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], relative: f64, case: &str) {
    let agree = found
        .iter()
        .zip(expected)
        .all(|(found, expected)| (found - expected).abs() <= relative * expected.abs());
    assert!(agree && found.len() == expected.len(), "{case}: {found:?}, not {expected:?}");
}

#[track_caller]
pub fn assert_same_spectrum(found: &Value, expected: &Value, relative: f64) {
    for field in ["dofs_v", "dofs_q", "kernel", "spurious"] {
        assert_eq!(found[field], expected[field], "{field} of {found}");
    }
    assert_close(&numbers(&found["mu"]), &numbers(&expected["mu"]), relative, &found.to_string());
}

/// The call ends with status 2 and a message that has all the words.
#[track_caller]
pub fn assert_refused(folder: &Path, arguments: &str, words: &[&str]) {
    let ended = call_in(folder, arguments);
    assert_eq!((ended.status, ended.out.as_str()), (2, ""), "{arguments}: {}", ended.err);
    assert!(words.iter().all(|word| ended.err.contains(word)), "{arguments}: {}", ended.err);
}

pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.as_ref().display()))
}

pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}
