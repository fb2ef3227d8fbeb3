//! The named spaces. One list drives the names that users type, `infsup list`, the docs and the tests.

use super::families::{self, ENRICHMENTS, MAX_DEGREE, families};
use super::kind::SpaceKind;
use crate::Result;
use crate::error::{refuse, suggestion};
use crate::mesh::Shape;
use std::sync::{Arc, LazyLock, Mutex};

/// Other names of pairs: the alias, and the pair on simplices and on boxes.
pub const ALIASES: [(&str, [&str; 2]); 7] = [
    ("cr", ["cr-p0"; 2]),
    ("fs", ["fs-p1d"; 2]),
    ("taylor-hood", ["p2-p1", "q2-q1"]),
    ("mini", ["p1+bubble-p1"; 2]),
    ("bernardi-raugel", ["p1+face-p0"; 2]),
    ("scott-vogelius", ["p2-p1d"; 2]),
    ("rannacher-turek", ["rq1-p0"; 2]),
];

/// Two spaces V and Q.
#[derive(Debug, Clone)]
pub struct Pair {
    pub v: SpaceKind,
    pub q: SpaceKind,
}

impl std::fmt::Display for Pair {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}-{}", self.v.name, self.q.name)
    }
}

/// The members of the families that `infsup list` shows beside the named spaces.
const LISTED: [&str; 13] =
    ["p1", "p2", "p3", "p4", "q1", "q2", "p0", "p1d", "p2d", "p3d", "rt0", "rt1", "bdm1"];
/// Element files may use these names, and any that is not listed: they were free when the format was released.
const YIELDING: [&str; 2] = ["s2", "4p1"];
/// The most enrichments in one name.
const MAX_ENRICHMENTS: usize = 3;

/// The spaces with a fixed name, then every member of every family. Their elements are built once for the process.
static BUILT_IN: LazyLock<Vec<SpaceKind>> = LazyLock::new(|| {
    let members =
        families().flat_map(|family| (family.from..=MAX_DEGREE[0]).map(move |degree| family.space(degree)));
    families::named().into_iter().chain(members).collect()
});

/// `X+NAME` and its definition.
pub fn enrichments() -> impl Iterator<Item = (String, &'static str)> {
    ENRICHMENTS.into_iter().map(|(name, definition)| (format!("X+{name}"), definition))
}

/// The built-in spaces, and those that the user has defined.
#[derive(Debug, Clone, Default)]
pub struct Registry {
    defined: Vec<SpaceKind>,
    /// The enriched spaces that have been asked for. Clones share them.
    enriched: Arc<Mutex<Vec<SpaceKind>>>,
}

impl Registry {
    /// Those of low degree, those with a fixed name, and the user's.
    pub fn spaces(&self) -> Vec<SpaceKind> {
        let members = LISTED.iter().filter_map(|name| BUILT_IN.iter().find(|space| space.name == *name));
        let named = BUILT_IN.iter().take(families::named().len());
        members
            .chain(named)
            .filter(|space| self.defined.iter().all(|own| own.name != space.name))
            .chain(&self.defined)
            .cloned()
            .collect()
    }

    pub fn add(&mut self, space: SpaceKind) -> Result<()> {
        let yields =
            YIELDING.contains(&space.name.as_str()) && self.defined.iter().all(|own| own.name != space.name);
        if !yields && self.spaces().iter().any(|known| known.name == space.name) {
            refuse!("the name `{}` is taken. Choose another", space.name);
        }
        self.defined.push(space);
        self.enriched = Arc::default();
        Ok(())
    }

    /// The space of that name, or else the built-in one that other codes call so.
    pub fn space(&self, name: &str) -> Result<SpaceKind> {
        let name = name.trim().to_lowercase();
        match self.find(&name) {
            Some(space) => Ok(space),
            None => refuse!(
                "there is no space `{name}`.{} `infsup list` shows them all",
                self.hint(&canonical_name(&name))
            ),
        }
    }

    fn find(&self, name: &str) -> Option<SpaceKind> {
        let canonical = canonical_name(name);
        let plain = self
            .defined
            .iter()
            .find(|space| space.name == name)
            .or_else(|| BUILT_IN.iter().find(|space| space.name == canonical));
        if plain.is_some() || name.matches('+').count() > MAX_ENRICHMENTS + 1 {
            return plain.cloned();
        }
        let (base, addition) = name.rsplit_once('+')?;
        let (addition, _) = ENRICHMENTS.into_iter().find(|(known, _)| *known == addition)?;
        let new = families::enriched(self.find(base)?, addition);
        let mut known = self.enriched.lock().ok()?;
        if known.iter().all(|space| space.name != new.name) {
            known.push(new.clone());
        }
        known.iter().find(|space| space.name == new.name).cloned()
    }

    /// A sentence on a name that no space has, or nothing.
    fn hint(&self, name: &str) -> String {
        let base = name.split('+').next().unwrap_or(name);
        let (letters, degree, rest) = split_at_degree(base);
        if !degree.is_empty()
            && self.find(base).is_none()
            && let Some(family) = families().find(|family| family.name == format!("{letters}K{rest}"))
        {
            return format!(
                " In `{}`, K runs from {} to {}, and in 3D to {}.",
                family.name, family.from, MAX_DEGREE[0], MAX_DEGREE[1]
            );
        }
        let names = self.defined.iter().chain(BUILT_IN.iter()).map(|space| space.name.clone());
        let endings = ENRICHMENTS.map(|(addition, _)| {
            format!("{}+{addition}", name.rsplit_once('+').map_or(name, |(base, _)| base))
        });
        let known =
            names.chain(endings).filter(|known| is_misspelling(name, known) && self.find(known).is_some());
        match suggestion(name, known) {
            none if none.is_empty() && base != name && self.find(base).is_some() => {
                " Any scalar space takes `+cell`, `+facet` and `+p0`.".into()
            }
            found => found,
        }
    }

    /// The pair `V-Q`, or the one that an alias stands for on these shapes.
    pub fn pair(&self, name: &str, shapes: &[Shape]) -> Result<Pair> {
        let name = name.trim().to_lowercase().replace(['/', '–'], "-");
        let on_boxes = !shapes.iter().any(|shape| shape.is_simplex());
        let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
        let spelled_out = alias.map_or(name.as_str(), |(_, pairs)| pairs[usize::from(on_boxes)]);
        // One letter away from `cr` lie other methods, such as `br` and `cr3`.
        let words = ALIASES.iter().map(|(alias, _)| alias).filter(|alias| alias.len() > 2);
        let near_alias = suggestion(&name, words);
        let pair = |(v, q)| Ok(Pair { v: self.space(v)?, q: self.space(q)? });
        match spelled_out.split_once('-').map(pair) {
            Some(Ok(pair)) => Ok(pair),
            Some(Err(error)) if near_alias.is_empty() => Err(error),
            _ => refuse!(
                "`{name}` is not a pair.{near_alias} Write V-Q, such as `p2-p1`; `infsup list` shows the spaces"
            ),
        }
    }
}

/// The text before the first number, that number, and the rest.
fn split_at_degree(name: &str) -> (&str, &str, &str) {
    let (letters, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
    let (degree, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    (letters, degree, rest)
}

/// Our name for what other codes call `name`, whether or not that space exists.
fn canonical_name(name: &str) -> String {
    match split_at_degree(name) {
        (_, "", _) => name.into(),
        ("q" | "dg" | "dp" | "dq", "0", "") | ("p" | "q", "0", "d") => "p0".into(),
        ("dg" | "dp", degree, "") => format!("p{degree}d"),
        ("dq", degree, "") => format!("q{degree}d"),
        ("p", degree @ ("1" | "2"), "b") => format!("p{degree}+bubble"),
        _ => name.into(),
    }
}

/// Whether `given` is a slip for `known`, and not a name for some other space.
/// In a short name every letter counts, and in any name the numbers and the base space do.
fn is_misspelling(given: &str, known: &str) -> bool {
    let digits = |name: &str| name.replace(|c: char| !c.is_ascii_digit(), "");
    let sorted = |name: &str| {
        let mut characters: Vec<char> = name.chars().filter(|c| c.is_alphanumeric()).collect();
        characters.sort_unstable();
        characters
    };
    let same_base = match known.split_once('+') {
        Some((base, _)) => given.split_once('+').map_or(given.starts_with(base), |(own, _)| own == base),
        None => true,
    };
    let slips = (known.len() - 1) / 4;
    let is_near =
        given.len() <= 2 * known.len().min(32) && strsim::damerau_levenshtein(given, known) <= slips;
    digits(given) == digits(known) && (sorted(given) == sorted(known) || (same_base && is_near))
}
