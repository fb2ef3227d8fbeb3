//! A spec's parameters as flags.

use crate::Result;
use crate::experiment::{Arity, Parameter};
use crate::job::{COMMANDS, Job};
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command};

/// Passes text on to the parameter, which checks it. The choices serve the help and the completions.
#[derive(Clone)]
struct Offered(Vec<(&'static str, &'static str)>);

impl TypedValueParser for Offered {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        argument: Option<&Arg>,
        value: &std::ffi::OsStr,
    ) -> std::result::Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let values = self.0.iter().map(|&(name, definition)| PossibleValue::new(name).help(definition));
        (!self.0.is_empty()).then(|| Box::new(values) as Box<dyn Iterator<Item = _>>)
    }
}

pub(super) fn flag(parameter: &Parameter) -> Arg {
    let heading = (!parameter.heading.is_empty()).then_some(parameter.heading);
    let flag = Arg::new(parameter.field).long(parameter.name()).help(parameter.help).help_heading(heading);
    let action = match parameter.slot.arity() {
        Arity::Switch => return flag.action(ArgAction::SetTrue),
        Arity::One => ArgAction::Set,
        Arity::Many => ArgAction::Append,
    };
    // Formulas may begin with a minus sign, and a negative number should get its parameter's own message.
    let may_be_negative = matches!(parameter.placeholder, "FORMULAS" | "NU,…" | "MU" | "T,…");
    flag.action(action)
        .value_name(parameter.placeholder)
        .value_parser(Offered(parameter.slot.choices()))
        .default_values(parameter.slot.words())
        .allow_hyphen_values(may_be_negative)
}

/// Sets the parameters that the command line gives.
pub(super) fn fill(parameters: Vec<Parameter>, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
    let set = |mut parameter: Parameter| -> Result<()> {
        if matches.value_source(parameter.field) != Some(clap::parser::ValueSource::CommandLine) {
            return Ok(());
        }
        let words: Vec<String> = match parameter.slot.arity() {
            Arity::Switch => vec![true.to_string()],
            _ => matches.get_many(parameter.field).into_iter().flatten().cloned().collect(),
        };
        parameter.set(&words)
    };
    parameters
        .into_iter()
        .try_for_each(set)
        .map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, format!("{error}\n")))
}

impl clap::Subcommand for Job {
    fn augment_subcommands(program: Command) -> Command {
        program.subcommands(COMMANDS.iter().map(|command| {
            let mut job = (command.default)();
            let flags = job.parameters().into_iter().map(|parameter| {
                let flag = flag(&parameter).hide(!command.uses(parameter.field));
                let flag = match command.needs.contains(&parameter.field) {
                    true if parameter.field == "pair" => flag.required_unless_present("problem"),
                    is_needed => flag.required(is_needed),
                };
                if command.is_positional(&parameter) {
                    flag.long(None)
                        .action(ArgAction::Set)
                        .value_name("FAMILY-OR-FILE")
                        .help("A family (see `infsup list`) or a file")
                } else {
                    flag
                }
            });
            Command::new(command.name)
                .about(command.about)
                .after_help(format!("Examples:\n{}", command.examples))
                .args(flags)
        }))
    }

    fn augment_subcommands_for_update(program: Command) -> Command {
        Self::augment_subcommands(program)
    }

    fn has_subcommand(name: &str) -> bool {
        COMMANDS.iter().any(|command| command.name == name)
    }
}

impl clap::FromArgMatches for Job {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let chosen =
            COMMANDS.iter().find_map(|command| Some((command, matches.subcommand_matches(command.name)?)));
        let (command, matches) = chosen.ok_or_else(|| clap::Error::new(ErrorKind::MissingSubcommand))?;
        let mut job = (command.default)();
        fill(job.parameters(), matches)?;
        Ok(job)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
