//! Looks up what a user has named.

use crate::error::{Result, refuse, suggestion};

/// The value that goes by a name, in any case. `kind` says in the error what was looked for.
pub(super) fn named<T: Copy>(kind: &str, text: &str, known: &[(&str, T)]) -> Result<T> {
    let given: String = text.trim().chars().take(64).flat_map(char::to_lowercase).collect();
    if let Some(&(_, value)) = known.iter().find(|(name, _)| *name == given) {
        return Ok(value);
    }
    let names: Vec<&str> = known.iter().map(|&(name, _)| name).collect();
    let hint = suggestion(&given, &names);
    refuse!("unknown {kind} `{}`.{hint} Choose from: {}", given.escape_debug(), names.join(", "))
}
