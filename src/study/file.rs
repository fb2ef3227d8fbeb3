//! Study files. A section's keys are the flags of its command, and go through the same parser.

use super::outcome::slug;
use super::{Job, MachineFlags};
use crate::error::{refuse, suggestion};
use crate::files::parse_toml;
use crate::{Error, Result};
use clap::{ArgAction, Args, FromArgMatches, Subcommand};
use std::collections::BTreeMap;
use toml::{Spanned, Value};

const VERSION: i64 = 1;
const MAX_SECTIONS: usize = 500;
/// The keys of a section that are not flags.
const OWN_KEYS: [&str; 4] = ["command", "name", "title", "description"];
const TOP_KEYS: [&str; 8] =
    ["version", "title", "description", "threads", "max-memory", "out", "defaults", "section"];

/// The studies that are built into the program.
pub(crate) const BUILT_IN: [(&str, &str); 8] = [
    ("bertrand-boffi", include_str!("../../studies/bertrand-boffi.toml")),
    ("classical-pairs", include_str!("../../studies/classical-pairs.toml")),
    ("crouzeix-raviart", include_str!("../../studies/crouzeix-raviart.toml")),
    ("jamelot", include_str!("../../studies/jamelot.toml")),
    ("knobloch-tobiska", include_str!("../../studies/knobloch-tobiska.toml")),
    ("spurious-modes", include_str!("../../studies/spurious-modes.toml")),
    ("stabilization", include_str!("../../studies/stabilization.toml")),
    ("stretching", include_str!("../../studies/stretching.toml")),
];

type Keys = BTreeMap<Spanned<String>, Value>;

pub(crate) struct Study {
    pub title: String,
    pub description: String,
    pub out: Option<String>,
    pub machine: MachineFlags,
    pub sections: Vec<StudySection>,
}

pub(crate) struct StudySection {
    /// Its folder.
    pub name: String,
    pub title: String,
    pub description: String,
    pub job: Job,
    /// The command line that does the same.
    pub arguments: Vec<String>,
}

#[derive(serde::Deserialize)]
struct Layout {
    #[serde(default)]
    defaults: Keys,
    #[serde(default)]
    section: Vec<Spanned<Keys>>,
}

struct Parser<'a> {
    text: &'a str,
    jobs: clap::Command,
}

impl Study {
    pub fn parse(text: &str) -> Result<Self> {
        let top: Keys = parse_toml(text)?;
        let parser = Parser { text, jobs: Job::augment_subcommands(clap::Command::new("infsup")) };
        match top.get("version") {
            Some(Value::Integer(VERSION)) | None => {}
            Some(other) => {
                refuse!("this program reads version {VERSION} of study files, not {other}. Update it")
            }
        }
        top.keys()
            .try_for_each(|key| parser.check_key(key, TOP_KEYS.into_iter(), "at the top of a study"))?;
        let Layout { defaults, section } = parse_toml(text)?;
        if !top.contains_key("version") {
            refuse!("the file has no version. Begin it with `version = {VERSION}`");
        }
        if !(1..=MAX_SECTIONS).contains(&section.len()) {
            refuse!("a study has 1 to {MAX_SECTIONS} sections, each under a line `[[section]]`");
        }
        let all_flags = || parser.jobs.get_subcommands().flat_map(flag_names);
        defaults.keys().try_for_each(|key| parser.check_key(key, all_flags(), "among the defaults"))?;
        let mut sections: Vec<StudySection> = Vec::new();
        for (keys, number) in section.iter().zip(1..) {
            let section = parser.section(keys, &defaults, number)?;
            if sections.iter().any(|known| known.name.eq_ignore_ascii_case(&section.name)) {
                refuse!("line {}: two sections are named `{}`. Rename one", parser.line(keys), section.name);
            }
            sections.push(section);
        }
        let machine = MachineFlags::augment_args(clap::Command::new("infsup"));
        let arguments = parser.arguments(&machine, top.iter())?;
        let matches =
            machine.try_get_matches_from(arguments).map_err(|error| parser.locate(&error, top.keys(), 1))?;
        Ok(Self {
            title: parser.text_of(&top, "title")?.unwrap_or_default(),
            description: parser.text_of(&top, "description")?.unwrap_or_default(),
            out: parser.text_of(&top, "out")?,
            machine: MachineFlags::from_arg_matches(&matches).unwrap_or_default(),
            sections,
        })
    }
}

fn flag_name(argument: &clap::Arg) -> &str {
    argument.get_long().unwrap_or(argument.get_id().as_str())
}

fn flag_names(command: &clap::Command) -> impl Iterator<Item = &str> + Clone {
    command.get_arguments().map(flag_name).collect::<Vec<_>>().into_iter()
}

/// `zero_tol` and `zero-tol` are one key.
fn spelled(key: &Spanned<String>) -> String {
    key.get_ref().replace('_', "-")
}

impl Parser<'_> {
    fn line<T>(&self, item: &Spanned<T>) -> usize {
        1 + self.text.as_bytes().iter().take(item.span().start).filter(|&&byte| byte == b'\n').count()
    }

    fn check_key<'k>(
        &self,
        key: &Spanned<String>,
        known: impl Iterator<Item = &'k str>,
        place: &str,
    ) -> Result<()> {
        let (name, known): (_, Vec<&str>) = (spelled(key), known.collect());
        if !known.contains(&name.as_str()) {
            let hint = suggestion(&name.to_lowercase(), &known);
            let cure = if hint.is_empty() {
                format!(" The keys are: {}", super::flags::distinct(&known).join(", "))
            } else {
                hint
            };
            refuse!("line {}: there is no key `{}` {place}.{cure}", self.line(key), key.get_ref());
        }
        Ok(())
    }

    fn text_of(&self, keys: &Keys, name: &str) -> Result<Option<String>> {
        match keys.get_key_value(name) {
            None => Ok(None),
            Some((_, Value::String(text))) => Ok(Some(text.trim().to_owned())),
            Some((key, _)) => refuse!("line {}: `{name}` takes text in quotes", self.line(key)),
        }
    }

    fn section(&self, keys: &Spanned<Keys>, defaults: &Keys, number: usize) -> Result<StudySection> {
        let (line, keys) = (self.line(keys), keys.get_ref());
        let name = self.text_of(keys, "command")?.unwrap_or_else(|| "run".into());
        let Some(command) = self.jobs.find_subcommand(&name) else {
            let known: Vec<&str> = self.jobs.get_subcommands().map(clap::Command::get_name).collect();
            let line = keys.get_key_value("command").map_or(line, |(key, _)| self.line(key));
            refuse!(
                "line {line}: there is no command `{name}`.{} The commands are {}",
                suggestion(&name, &known),
                known.join(", ")
            );
        };
        let place = format!("in a `{name}` section");
        keys.keys().try_for_each(|key| self.check_key(key, flag_names(command).chain(OWN_KEYS), &place))?;
        let inherited =
            defaults.iter().filter(|(key, _)| !keys.keys().any(|own| spelled(own) == spelled(key)));
        let mut entries: Vec<_> = keys.iter().chain(inherited).collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut arguments = self.arguments(command, entries.iter().copied())?;
        arguments.insert(0, "infsup".into());
        let parsed = self
            .jobs
            .clone()
            .try_get_matches_from(&arguments)
            .and_then(|matches| Job::from_arg_matches(&matches));
        let job = parsed.map_err(|error| self.locate(&error, entries.iter().map(|(key, _)| *key), line))?;
        let (given, title) = (self.text_of(keys, "name")?, self.text_of(keys, "title")?);
        let folder =
            given.as_deref().map(slug).filter(|folder| !folder.is_empty() && folder != "report.html");
        let folder = folder.unwrap_or_else(|| format!("{number}-{name}"));
        let description = self.text_of(keys, "description")?.unwrap_or_default();
        Ok(StudySection {
            title: title.or(given).unwrap_or_else(|| folder.clone()),
            name: folder,
            description,
            job,
            arguments,
        })
    }

    /// The command's name, and a flag for each entry that is one of its flags.
    fn arguments<'k>(
        &self,
        command: &clap::Command,
        entries: impl Iterator<Item = (&'k Spanned<String>, &'k Value)>,
    ) -> Result<Vec<String>> {
        let (mut arguments, mut positional) = (vec![command.get_name().to_owned()], Vec::new());
        for (key, value) in entries {
            let name = spelled(key);
            let Some(argument) = command.get_arguments().find(|argument| flag_name(argument) == name) else {
                continue;
            };
            let word = |value: &Value| match value {
                Value::String(text) => Ok(text.clone()),
                Value::Integer(_) | Value::Float(_) => Ok(value.to_string()),
                _ => refuse!("line {}: `{name}` takes text, a number, or a list of them", self.line(key)),
            };
            match (argument.get_action(), value) {
                (ArgAction::SetTrue, Value::Boolean(set)) => {
                    arguments.extend(set.then(|| format!("--{name}")))
                }
                (ArgAction::SetTrue, _) => refuse!("line {}: `{name}` takes true or false", self.line(key)),
                (_, Value::Array(values)) if values.is_empty() => {
                    refuse!("line {}: the list for `{name}` is empty", self.line(key))
                }
                _ if argument.is_positional() => positional = vec!["--".to_owned(), word(value)?],
                (action, Value::Array(values)) => {
                    let words = values.iter().map(word).collect::<Result<Vec<_>>>()?;
                    // A path with a comma in it needs a flag of its own.
                    let apart =
                        matches!(action, ArgAction::Append) && words.iter().any(|word| word.contains(','));
                    arguments.extend(
                        if apart { words } else { vec![words.join(",")] }
                            .iter()
                            .map(|word| format!("--{name}={word}")),
                    );
                }
                _ => arguments.push(format!("--{name}={}", word(value)?)),
            }
        }
        Ok([arguments, positional].concat())
    }

    /// The flag parser's complaint, at the line of the key that it names.
    fn locate<'k>(
        &self,
        error: &clap::Error,
        mut keys: impl Iterator<Item = &'k Spanned<String>>,
        otherwise: usize,
    ) -> Error {
        let text = error.to_string();
        let lines = text
            .lines()
            .map(str::trim)
            .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
        let message = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
        let line = keys
            .find(|key| message.contains(&format!("'--{} ", spelled(key))))
            .map_or(otherwise, |key| self.line(key));
        Error::Input(format!("line {line}: {}", message.trim_start_matches("error: ")))
    }
}
