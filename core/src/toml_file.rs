//! What all TOML formats share: errors with their line, and the version.

use crate::error::{Error, Result, refuse};

/// The error names the line, and shows it.
pub fn parse_toml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| Error::Input(error.to_string().trim_end().to_owned()))
}

/// Refuses a file of another format version than `current`. The number may stand in quotes.
pub fn check_version(given: Option<&toml::Value>, current: i64, kind: &str) -> Result<()> {
    match given {
        Some(toml::Value::Integer(number)) if *number == current => Ok(()),
        Some(toml::Value::String(quoted)) if quoted.trim().parse() == Ok(current) => Ok(()),
        Some(other) => {
            refuse!("this program reads version {current} of {kind} files, not {other}. Update it")
        }
        None => refuse!("the file has no version. Begin it with `version = {current}`"),
    }
}
