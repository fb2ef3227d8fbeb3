//! The pairs of an experiment, with their problem and stabilizations.

use super::argument::Argument;
use super::context::Context;
use super::parameter::{spec, within};
use super::{degrees, problem_input};
use crate::element::Registry;
use crate::error::refuse;
use crate::names::distinct;
use crate::problem::{Method, Norm, Problem, ProblemFile, Setting, Stabilization};
use crate::{Result, files, io};
use std::path::PathBuf;

/// The name of a pair with k in it, and k.
type Degree = (String, usize);

spec! {
    /// Pairs, and all else but the mesh that fixes their matrices. The methods are the program's flags.
    pub struct Pairs under "Pair and problem" {
        /// Pairs V-Q or aliases, such as rt0-p1, taylor-hood or q1+edge-q1 (see `infsup list`)
        pair: Vec<String>, "PAIR,…";
        /// The degrees for a pair with {k} in its name, such as 2..12 for 'q{k}-q{k-2}d'
        degree: Vec<String>, "K,…", |word| degrees::range(word).map(drop);
        /// Stabilizations NAME:WEIGHT, or sweeps such as bp:1e-3..1:13
        stab: Vec<String> = vec!["none".into()], "STAB,…";
        /// The form b and its norms: stokes, dual-poisson, mixed-poisson, l2, another name from `infsup list problems`, or a TOML file (default: by the pair)
        problem: Option<String>, "NAME|FILE", problem_input::check_name;
        /// Another space for a field of the problem, such as 'v=vector p3'
        space: Vec<String>, "NAME=SPACE";
        /// Other values for a parameter of the problem: eps=1,10, or a sweep such as eps=1e-4..1:9
        set: Vec<String>, "NAME=VALUE,…", |word| problem_input::values(word).map(drop);
        /// Another norm for a velocity
        norm: Norm, "NORM";
        /// The unit of length in the H¹ and H(div) norms: their L² part is divided by its square
        length: f64 = 1.0, "L", |word| within(word, 1e-30..=1e30);
        /// Keep the Dirichlet condition on these boundary parts only
        dirichlet: Vec<String>, "NAME,…";
        /// Fix only the normal component on these boundary parts
        slip: Vec<String>, "NAME,…";
        /// Add the enriched space or the stabilization that a TOML file defines
        define: Vec<PathBuf>, "FILE,…";
    }
}

impl Pairs {
    /// One pair or several, in their default problem and without stabilization.
    pub fn new(pair: impl Argument<Vec<String>>) -> Self {
        Self::default().pair(pair)
    }

    /// The problem with this name or in this file, with the spaces that it names.
    pub fn of_problem(problem: &str) -> Self {
        Self::default().problem(problem)
    }

    /// For each pair, its setting under each stabilization and for each value of the parameters.
    pub(crate) fn settings(&self, context: &mut Context) -> Result<Vec<Vec<Setting>>> {
        if (self.pair.is_empty() && self.problem.is_none()) || self.stab.is_empty() {
            refuse!("--pair and --stab need at least one name each");
        }
        let Definitions { registry, methods, digests } = Definitions::read(&self.define, context)?;
        let mut stabilizations = Vec::new();
        for text in &self.stab {
            stabilizations
                .extend(Stabilization::parse(text, &methods).map_err(|error| error.within("--stab"))?);
        }
        let mut all = Vec::new();
        for (pair, degree) in self.names()? {
            let name =
                self.problem.clone().unwrap_or_else(|| Problem::default_for(&pair, &registry).to_string());
            let (files, digest) = problem_input::files(&name, &self.space, &self.set, context)?;
            let setting = |stabilization: &Stabilization, problem: &ProblemFile| Setting {
                registry: registry.clone(),
                definitions: [&digests[..], std::slice::from_ref(&digest)].concat(),
                pair: pair.clone(),
                degree: degree.clone(),
                problem: problem.clone(),
                norm: self.norm,
                length: self.length,
                dirichlet: (!self.dirichlet.is_empty()).then(|| self.dirichlet.clone()),
                slip: self.slip.clone(),
                stabilization: stabilization.clone(),
            };
            let each =
                |stabilization| files.iter().map(|file| setting(&stabilization, file)).collect::<Vec<_>>();
            all.push(distinct(&stabilizations).into_iter().flat_map(each).collect());
        }
        Ok(all)
    }

    /// Each pair's name; for one of a range of degrees also the name with k in it, and k.
    fn names(&self) -> Result<Vec<(String, Option<Degree>)>> {
        let mut degrees = Vec::new();
        for text in &self.degree {
            degrees.extend(degrees::range(text)?);
        }
        if self.pair.iter().any(|pair| pair.contains('{')) == degrees.is_empty() {
            refuse!(
                "--degree and a pair with {{k}} in its name go together, as in --pair 'p{{k}}-p{{k-1}}' --degree 2..6"
            );
        }
        let mut names = Vec::new();
        if self.pair.is_empty() {
            names.push((String::new(), None));
        }
        for pair in distinct(&self.pair) {
            if !pair.contains('{') {
                names.push((pair, None));
                continue;
            }
            for degree in distinct(&degrees) {
                names.push((degrees::substituted(&pair, degree)?, Some((pair.to_lowercase(), degree))));
            }
        }
        Ok(names)
    }
}

/// The built-in spaces with those of users' files, the stabilizations in these, and a digest of each.
#[derive(Default)]
pub(crate) struct Definitions {
    pub registry: Registry,
    pub methods: Vec<Method>,
    digests: Vec<String>,
}

impl Definitions {
    pub fn read(paths: &[PathBuf], context: &mut Context) -> Result<Self> {
        let mut all = Self::default();
        for path in distinct(paths) {
            let text = files::read_text(&context.path(&path))?;
            context.notes.extend(all.add(&text).map_err(|error| error.within(path.display()))?);
        }
        Ok(all)
    }

    /// Returns notes for the user.
    fn add(&mut self, text: &str) -> Result<Vec<String>> {
        self.digests.push(io::digest([text.as_bytes()]));
        let Some((name, _, form)) = crate::form::read_stabilization(text)? else {
            return io::define_element(&mut self.registry, text);
        };
        self.methods.push(Method::define(name, form, &self.methods)?);
        Ok(Vec::new())
    }
}
