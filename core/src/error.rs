//! The one error type. Its first two kinds are the program's exit statuses 2 and 1.

/// Why a request was not answered. The message names the cause and, where there is one, the cure.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name, value or file is wrong, or the request lies past a stated limit.
    #[error("{0}")]
    Input(String),
    /// The input is valid, but a computation or a write failed.
    #[error("{0}")]
    Computation(String),
    /// The work was stopped through its [`Cancel`](crate::runtime::Cancel).
    #[error("cancelled")]
    Cancelled,
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Puts the file, flag or case that the error belongs to in front of its message.
    #[doc(hidden)]
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input([place.to_string(), message].map(abridged).join(": ")),
            Self::Computation(message) => Self::Computation(format!("{place}: {message}")),
            Self::Cancelled => Self::Cancelled,
        }
    }
}

/// A message may quote a line of any length. Its cause stands at the start and its cure at the end, so the middle goes.
fn abridged(message: String) -> String {
    const LONGEST: usize = 1500;
    const KEPT: usize = 120;
    let ends = |line: &str| match (line.char_indices().nth(KEPT), line.char_indices().nth_back(KEPT)) {
        (Some((head, _)), Some((tail, _))) if head < tail => format!("{} … {}", &line[..head], &line[tail..]),
        _ => line.to_owned(),
    };
    if message.len() <= LONGEST { message } else { message.lines().map(ends).collect::<Vec<_>>().join("\n") }
}

/// Returns an [`Error::Input`] with a formatted message.
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::Error::Input(format!($($message)*))) };
}

/// Returns an [`Error::Computation`] with a formatted message.
#[macro_export]
macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::Error::Computation(format!($($message)*))) };
}

pub use crate::{fail, refuse};

/// " Did you mean `x`?" for the known name nearest to a misspelt one, or nothing.
pub fn suggestion<S: AsRef<str>>(given: &str, known: impl IntoIterator<Item = S>) -> String {
    let given: String = given.chars().take(64).collect();
    known
        .into_iter()
        .map(|name| (strsim::damerau_levenshtein(&given, name.as_ref()), name))
        .filter(|(distance, name)| *distance <= 1 + name.as_ref().len() / 4)
        .min_by_key(|(distance, _)| *distance)
        .map_or_else(String::new, |(_, name)| format!(" Did you mean `{}`?", name.as_ref()))
}
