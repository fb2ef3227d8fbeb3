//! One call of a command, from its keywords to its answer.

use super::answer::Answer;
use super::keywords::{Keyword, Value, fill};
use super::watch::Watch;
use crate::error::refuse;
use crate::experiment::{Assemble, Context, Parameter, Spec, spec};
use crate::job::{COMMANDS, Command, LoadedStudy, Machine, shard};
use crate::{Assembled, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// That of a program's first thread, on which the program computes.
const STACK: usize = 8 << 20;

spec! {
    struct StudyOptions {
        /// The folder of the results, in which an interrupted study resumes (default: the study's own, or out/NAME)
        out: Option<PathBuf>, "DIR";
        /// Compute only part I/N, counted from 1; a last run without it gathers the parts
        shard: Option<String>, "I/N", |word| shard(word).map(drop);
    }
}

/// All that takes keywords.
pub fn commands() -> Vec<&'static str> {
    COMMANDS.iter().map(|command| command.name).chain(["study", "assemble"]).collect()
}

fn command(name: &str) -> Result<&'static Command> {
    let Some(command) = COMMANDS.iter().find(|command| command.name == name) else {
        refuse!("there is no command `{name}`")
    };
    Ok(command)
}

/// Shows `look` the parameters of one of [`commands`], at their defaults.
pub(super) fn with_parameters<R>(name: &str, look: impl FnOnce(Vec<Parameter>) -> R) -> Result<R> {
    let mut machine = Machine::default();
    let (mut study, mut assemble, mut job);
    let own = match name {
        "study" => {
            study = StudyOptions::default();
            study.parameters()
        }
        "assemble" => {
            assemble = Assemble::default();
            assemble.parameters()
        }
        _ => {
            job = (command(name)?.default)();
            job.parameters()
        }
    };
    Ok(look(own.into_iter().chain(machine.parameters()).collect()))
}

/// Those of one of [`commands`].
pub fn keywords(name: &str) -> Result<Vec<Keyword>> {
    let uses = |field| command(name).ok().is_none_or(|command| command.uses(field));
    with_parameters(name, |parameters| {
        let keyword = |parameter: Parameter| {
            let is_used = uses(parameter.field);
            Keyword::of(parameter, is_used)
        };
        parameters.into_iter().map(keyword).collect()
    })
}

/// Runs `work` on threads of its own, which end with it: a process that forks later finds no pool without threads.
pub(super) fn on_threads<R: Send>(machine: &Machine, work: impl FnOnce() -> Result<R> + Send) -> Result<R> {
    machine.start(|threads| threads.stack_size(STACK).build())?.install(work)
}

/// Keywords that wait for their command.
pub struct Call {
    /// Each with its value, or the items of its list.
    pub keywords: Vec<(String, Vec<Value>)>,
    /// Hears how the work proceeds.
    pub watch: Arc<Watch>,
}

impl Call {
    /// Performs one of the program's commands. The pictures are drawn when they are asked for.
    pub fn perform(self, name: &str) -> Result<Answer> {
        let command = command(name)?;
        if let Some(missing) = command.missing(|name| self.keywords.iter().any(|(given, _)| given == name)) {
            refuse!("`{name}` needs --{missing}");
        }
        let mut job = (command.default)();
        self.start(&Machine::default(), move |keywords, mut context, machine| {
            fill(job.parameters(), keywords, &mut context)?;
            context.draws = true;
            Answer::of_job(job.perform(&mut context)?, context, machine)
        })
    }

    /// Runs a study from a file or by its built-in name, and writes its folder.
    pub fn study(self, name: &Path) -> Result<Answer> {
        let study = LoadedStudy::load(name)?;
        self.start(&study.study.machine.clone(), |keywords, mut context, machine| {
            let mut options = StudyOptions::default();
            fill(options.parameters(), keywords, &mut context)?;
            let shard = options.shard.as_deref().map(shard).transpose()?;
            let (outcome, files, written) = study.perform(options.out, shard, &mut context)?;
            context.failures.extend(written.err());
            Ok(Answer::of_study(outcome, files, context, machine))
        })
    }

    /// The matrices of one pair on one mesh, and the warnings.
    pub fn assemble(self) -> Result<(Assembled, Vec<String>)> {
        self.start(&Machine::default(), |keywords, mut context, _| {
            let mut spec = Assemble::default();
            fill(spec.parameters(), keywords, &mut context)?;
            Ok((spec.perform(&mut context)?, context.warnings))
        })
    }

    /// Sets up the machine that the keywords or else `defaults` ask for, and gives `work` the other keywords.
    fn start<R: Send>(
        self,
        defaults: &Machine,
        work: impl FnOnce(Vec<(String, Vec<Value>)>, Context, Machine) -> Result<R> + Send,
    ) -> Result<R> {
        let mut machine = Machine::default();
        let names: Vec<_> = machine.parameters().iter().map(|parameter| parameter.field).collect();
        let (own, others) = self.keywords.into_iter().partition(|(name, _)| names.contains(&name.as_str()));
        fill(machine.parameters(), own, &mut Context::default())?;
        let machine = machine.or(defaults);
        machine.engine.check()?;
        let mut context = machine.context(self.watch.clone());
        context.resources.cancel = self.watch.cancel.clone();
        on_threads(&machine.clone(), || work(others, context, machine))
    }
}
