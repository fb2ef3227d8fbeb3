//! The exact setting of an experiment, in words.

use crate::experiment::{Eigensolver, Modifiers, Place, Planned, Spectra};
use crate::names::distinct;

/// Lines of a name and its value.
pub(super) type Lines = Vec<(String, String)>;

pub(super) fn of_spectra(spectra: &Spectra) -> Lines {
    let planned: Vec<&Planned> =
        spectra.sequences.iter().filter_map(|sequence| sequence.planned.as_deref()).collect();
    [of_plan(&planned), of_eigensolver(&spectra.eigensolver)].concat()
}

/// Only the lines with these names.
pub(super) fn of_places(places: &[Place], names: &[&str]) -> Lines {
    let mut lines = of_plan(&places.iter().map(|place| &*place.planned).collect::<Vec<_>>());
    lines.retain(|(name, _)| names.contains(&name.as_str()));
    lines
}

pub(super) fn of_plan(planned: &[&Planned]) -> Lines {
    let list = |text: fn(&Planned) -> String, separator| {
        distinct(&planned.iter().map(|one| text(one)).collect::<Vec<_>>()).join(separator)
    };
    let sizes =
        |one: &Planned| one.meshes.cases.iter().map(|case| case.label()).collect::<Vec<_>>().join("; ");
    let entries = [
        ("Pairs", list(|one| one.formulation.name.clone(), ", ")),
        ("Stabilizations", list(|one| one.formulation.setting.stabilization.to_string(), ", ")),
        ("Problem", list(|one| one.formulation.describe(), ". ")),
        ("Meshes", list(sizes, "; ")),
        ("Mesh modifiers", list(|one| one.meshes.modifiers().in_words().join(", "), "; ")),
        ("Seed", list(|one| one.meshes.modifiers().seed.to_string(), ", ")),
    ];
    entries.into_iter().filter(|(_, text)| !text.is_empty()).map(|(name, text)| (name.into(), text)).collect()
}

fn of_eigensolver(eigensolver: &Eigensolver) -> Lines {
    let certificate = if eigensolver.no_certify { "without" } else { "with" };
    vec![
        ("Eigensolver".into(), format!("{}, {certificate} the inertia count", eigensolver.solver)),
        ("Zero line".into(), format!("{:e} of ‖B A⁻¹ Bᵀ‖", eigensolver.zero_tol)),
    ]
}

/// A label for a picture, which travels without the table's heading: it names what was done to the meshes.
pub(super) fn with_modifiers(label: &str, modifiers: Modifiers) -> String {
    let Modifiers { curved, grade, perturb, split, .. } = modifiers;
    let words = [
        Some(label.to_owned()),
        curved.then(|| "curved".into()),
        grade.map(|exponent| format!("graded {exponent}")),
        perturb.map(|fraction| format!("perturbed {fraction}")),
        split.map(|split| format!("split: {split}")),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// The title of a case's picture.
pub(super) fn title(place: &Place) -> String {
    with_modifiers(&place.label(), place.mesh().modifiers)
}

/// The lines above a table: the form, the norms, the boundary conditions, and what was done to the meshes.
pub(super) fn heading(planned: Option<&Planned>) -> Vec<String> {
    let Some(planned) = planned else {
        return vec!["The norms are those of A and M. The vector of ones stands for the constant".into()];
    };
    let mut lines = vec![planned.formulation.describe()];
    let modifiers = planned.meshes.modifiers().in_words();
    if !modifiers.is_empty() {
        lines.push(format!("Meshes {}", modifiers.join(", ")));
    }
    lines
}
