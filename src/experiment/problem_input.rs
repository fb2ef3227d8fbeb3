//! `--problem`, `--space` and `--set`: a problem's file, built in or the user's, with its changes.

use super::context::Context;
use crate::digits::rounded;
use crate::error::{refuse, suggestion};
use crate::form::SpaceText;
use crate::problem::ProblemFile;
use crate::{Result, files, io};

/// The most combinations of parameters.
const MAX_VALUES: usize = 200;

macro_rules! problem_files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../studies/problems/", $name, ".toml")))),*] };
}

/// Each name with its file.
pub(crate) const PROBLEM_FILES: [(&str, &str); 17] = problem_files![
    "stokes",
    "dual-poisson",
    "mixed-poisson",
    "l2",
    "axisymmetric-stokes",
    "boundary-multiplier",
    "brinkman",
    "convection-diffusion",
    "dg-stokes",
    "elasticity",
    "hdg-stokes",
    "hdiv-stokes",
    "hodge-laplace",
    "interior-penalty",
    "maxwell",
    "own-stabilization",
    "weak-symmetry"
];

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
/// Without a name, the values are further ones of the parameter before.
pub(super) fn values(text: &str) -> Result<(Option<String>, Vec<f64>)> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    let parse = || {
        let (name, value) =
            text.split_once('=').map_or((None, text), |(name, value)| (Some(name.trim().into()), value));
        let Some((from, rest)) = value.split_once("..") else {
            return Some((name, vec![number(value)?]));
        };
        let (to, count) = rest.split_once(':')?;
        let (from, to, count) = (
            number(from)?,
            number(to)?,
            count.trim().parse().ok().filter(|count| (2..=MAX_VALUES).contains(count))?,
        );
        let at =
            |t: f64| if from.min(to) > 0.0 { from * (to / from).powf(t) } else { (1.0 - t) * from + t * to };
        Some((name, (0..count).map(|step| rounded(at(step as f64 / (count - 1) as f64), 13)).collect()))
    };
    parse().map_or_else(
        || refuse!("write NAME=VALUE,…, or NAME=FROM..TO:COUNT with 2 to {MAX_VALUES} steps, not `{text}`"),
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
    let file = ProblemFile::read(name, &text)?;
    // The list is cut at commas, which also stand between the boundary parts of a space.
    let texts = spaces.chunk_by(|_, next| !next.contains('=')).map(|words| words.join(","));
    let spaces: Vec<_> =
        texts.map(|text| space(&text).map_err(|error| error.within("--space"))).collect::<Result<_>>()?;
    // A name that is given twice takes all its values.
    let mut lists: Vec<(String, Vec<f64>)> = Vec::new();
    let mut latest = None;
    for text in set {
        let (name, values) = values(text)?;
        latest = name.or(latest);
        let Some(name) = latest.clone() else { refuse!("--set: write NAME=VALUE, not `{text}`") };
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
    let changed = |parameters| ProblemFile { spaces: spaces.clone(), parameters, ..file.clone() };
    Ok((combinations.into_iter().map(changed).collect(), io::digest([text.as_bytes()])))
}
