//! `FILE:NAME`, which names one of several matrices in a file.

use crate::Result;
use crate::error::{refuse, suggestion};
use crate::io::input::{quoted, shortened};
use crate::io::warnings::first_few;
use std::path::{Path, PathBuf};

/// The file and the name. A file that has a colon in its own name goes first.
pub(super) fn split(path: &Path) -> (PathBuf, Option<&str>) {
    match path.to_str().and_then(|text| text.rsplit_once(':')) {
        Some((file, name)) if !path.exists() && Path::new(file).exists() => (file.into(), Some(name)),
        _ => (path.to_owned(), None),
    }
}

/// The file that [`read_matrix`](super::read_matrix) opens.
pub(crate) fn matrix_file(path: &Path) -> PathBuf {
    split(path).0
}

/// The variable that has the wanted name, or else the only one.
pub(super) fn choose<T>(mut variables: Vec<(String, T)>, wanted: Option<&str>) -> Result<T> {
    let names = || variables.iter().map(|(name, _)| name);
    let listed = first_few(names().map(|name| quoted(name.as_bytes())));
    let mut matching = names().enumerate().filter(|(_, name)| wanted.is_none_or(|wanted| wanted == *name));
    let place = match (matching.next(), matching.next(), wanted) {
        (Some((place, _)), None, _) => place,
        _ if variables.is_empty() => refuse!("the file holds no matrix"),
        (_, _, None) => refuse!(
            "the file holds {} variables: {listed}. Name one after a colon, as in FILE:{}",
            variables.len(),
            shortened(variables[0].0.as_bytes())
        ),
        (None, _, Some(wanted)) => {
            refuse!(
                "there is no variable {}.{} The file holds {listed}.",
                quoted(wanted.as_bytes()),
                suggestion(wanted, names())
            )
        }
        (_, _, Some(wanted)) => {
            refuse!("several variables are called {}. Save each in its own file.", quoted(wanted.as_bytes()))
        }
    };
    Ok(variables.swap_remove(place).1)
}
