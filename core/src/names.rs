//! Names: closed sets of them, the lookup of what a user has typed, and names for files.

use crate::error::{Result, refuse, suggestion};

/// The value that goes by a name, in any case. `kind` says in the error what was looked for.
pub fn named<T: Copy>(kind: &str, text: &str, known: &[(&str, T)]) -> Result<T> {
    let given: String = text.trim().chars().take(64).flat_map(char::to_lowercase).collect();
    if let Some(&(_, value)) = known.iter().find(|(name, _)| *name == given) {
        return Ok(value);
    }
    let names: Vec<&str> = known.iter().map(|&(name, _)| name).collect();
    let hint = suggestion(&given, &names);
    refuse!("unknown {kind} `{}`.{hint} Choose from: {}", given.escape_debug(), names.join(", "))
}

/// An enum whose values users name.
pub trait Choice: Copy + 'static {
    const VALUES: &'static [Self];
    /// Each value with its name and its definition.
    const ALL: &'static [(Self, &'static str, &'static str)];

    fn name(self) -> &'static str;
}

/// Defines a [`Choice`]. A value is read, shown and serialized by its name, and its comment is its definition.
#[macro_export]
macro_rules! choices {
    ($(#[$outer:meta])* $visibility:vis enum $type:ident as $kind:literal {
        $(#[doc = $definition:literal] $(#[$inner:meta])* $value:ident = $name:literal $(| $alias:literal)*,)*
    }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        $(#[$outer])*
        #[non_exhaustive]
        $visibility enum $type {
            $(#[doc = $definition] $(#[$inner])* #[serde(rename = $name)] $value,)*
        }

        impl $crate::names::Choice for $type {
            const VALUES: &'static [Self] = &[$(Self::$value),*];
            const ALL: &'static [(Self, &'static str, &'static str)] =
                &[$((Self::$value, $name, $definition.trim_ascii())),*];

            fn name(self) -> &'static str {
                Self::ALL[self as usize].1
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $($(if text.trim().eq_ignore_ascii_case($alias) {
                    return Ok(Self::$value);
                })*)*
                $crate::names::named($kind, text, &[$(($name, Self::$value)),*])
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.pad($crate::names::Choice::name(*self))
            }
        }
    };
}

pub use crate::choices;

/// The items in their order, each once.
pub fn distinct<T: PartialEq + Clone>(items: &[T]) -> Vec<T> {
    let firsts = items.iter().enumerate().filter(|(index, item)| !items[..*index].contains(item));
    firsts.map(|(_, item)| item.clone()).collect()
}

/// Text as part of a file's name.
pub fn slug(text: &str) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "+._".contains(c);
    let words: Vec<&str> = text
        .split(|c| !is_safe(c))
        .map(|word| word.trim_matches('.'))
        .filter(|word| !word.is_empty())
        .collect();
    words.join("-").chars().take(120).collect()
}

/// Names for files that differ even where the texts have the same [`slug`].
pub fn distinct_slugs(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for base in texts.into_iter().map(|text| slug(&text)) {
        let candidates = std::iter::once(base.clone()).chain((2..).map(|k| format!("{base}_{k}")));
        names.extend(
            candidates.into_iter().find(|name| !names.iter().any(|known| known.eq_ignore_ascii_case(name))),
        );
    }
    names
}

/// A command line for a POSIX shell.
pub fn shell_command(arguments: &[String]) -> String {
    let quoted = |word: &String| {
        let is_plain =
            !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "+,-./:=_".contains(c));
        if is_plain { word.clone() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    arguments.iter().map(quoted).collect::<Vec<_>>().join(" ")
}
