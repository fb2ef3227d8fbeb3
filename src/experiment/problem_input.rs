//! `--problem`, `--space` and `--set`: a classical problem by its name, or any other with its changes.

use super::context::Context;
use crate::digits::rounded;
use crate::error::{refuse, suggestion};
use crate::form::SpaceText;
use crate::problem::{PROBLEM_FILES, ProblemFile};
use crate::{Result, files, io};
use std::sync::Arc;

/// The most combinations of parameters.
const MAX_VALUES: usize = 200;

/// Refuses at once a name that is neither built in nor looks like a path.
pub(super) fn check_name(name: &str) -> Result<()> {
    let names = PROBLEM_FILES.map(|(name, _)| name);
    let is_path = name.contains(['.', '/', '\\']);
    if !is_path && !names.contains(&name.trim().to_lowercase().as_str()) {
        let hint = suggestion(&name.to_lowercase(), names);
        refuse!(
            "unknown problem `{}`.{hint} Give a file, or one of: {}",
            name.escape_debug(),
            names.join(", ")
        );
    }
    Ok(())
}

/// `NAME=SPACE`
fn space(text: &str) -> Result<(String, String)> {
    let Some((name, space)) = text.split_once('=') else {
        refuse!("write NAME=SPACE, such as 'v=vector p2', not `{text}`")
    };
    space.parse::<SpaceText>().map(|space| (name.trim().into(), space.to_string()))
}

/// `NAME=VALUE`, or the sweep `NAME=FROM..TO:COUNT`: evenly on a log scale if both ends are positive, else on a linear one.
pub(super) fn values(text: &str) -> Result<(String, Vec<f64>)> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    let parse = || {
        let (name, value) = text.split_once('=')?;
        let Some((from, rest)) = value.split_once("..") else {
            return Some((name.trim().into(), vec![number(value)?]));
        };
        let (to, count) = rest.split_once(':')?;
        let (from, to, count) = (
            number(from)?,
            number(to)?,
            count.trim().parse().ok().filter(|count| (2..=MAX_VALUES).contains(count))?,
        );
        let at =
            |t: f64| if from.min(to) > 0.0 { from * (to / from).powf(t) } else { (1.0 - t) * from + t * to };
        Some((
            name.trim().into(),
            (0..count).map(|step| rounded(at(step as f64 / (count - 1) as f64), 13)).collect(),
        ))
    };
    parse().map_or_else(
        || refuse!("write NAME=VALUE, or NAME=FROM..TO:COUNT with 2 to {MAX_VALUES} steps, not `{text}`"),
        Ok,
    )
}

/// The problem for every combination of the parameters' values, and a digest of its text.
pub(super) fn files(
    name: &str,
    spaces: &[String],
    set: &[String],
    context: &Context,
) -> Result<(Vec<ProblemFile>, String)> {
    let (name, text) =
        match PROBLEM_FILES.into_iter().find(|(known, _)| name.trim().eq_ignore_ascii_case(known)) {
            Some((name, text)) => (name, text.to_owned()),
            None => (
                name,
                context.problem_text.clone().map_or_else(|| files::read_text(&context.path(name)), Ok)?,
            ),
        };
    let definition = Arc::new(crate::form::read_problem(&text).map_err(|error| error.within(name))?);
    // The list is cut at commas, which also stand between the boundary parts of a space.
    let texts = spaces.chunk_by(|_, next| !next.contains('=')).map(|words| words.join(","));
    let spaces: Vec<_> =
        texts.map(|text| space(&text).map_err(|error| error.within("--space"))).collect::<Result<_>>()?;
    // A name that is given twice takes all its values.
    let mut lists: Vec<(String, Vec<f64>)> = Vec::new();
    for text in set {
        let (name, values) = values(text)?;
        match lists.iter_mut().find(|(known, _)| *known == name) {
            Some((_, known)) => known.extend(values),
            None => lists.push((name, values)),
        }
    }
    let mut combinations: Vec<Vec<(String, f64)>> = vec![Vec::new()];
    for (name, values) in lists {
        let values = crate::names::distinct(&values);
        if combinations.len() * values.len() > MAX_VALUES {
            refuse!(
                "--set gives more than {MAX_VALUES} combinations. Sweep fewer parameters, or in fewer steps"
            );
        }
        let extended = |earlier: &Vec<(String, f64)>| {
            values.iter().map(|&value| [&earlier[..], &[(name.clone(), value)]].concat()).collect::<Vec<_>>()
        };
        combinations = combinations.iter().flat_map(extended).collect();
    }
    let file = |parameters| ProblemFile {
        name: name.into(),
        definition: Arc::clone(&definition),
        spaces: spaces.clone(),
        parameters,
    };
    Ok((combinations.into_iter().map(file).collect(), io::digest([text.as_bytes()])))
}
