//! Which condition holds on which boundary facet.

use crate::Result;
use crate::error::{refuse, suggestion};
use crate::form::FieldText;
use crate::mesh::Mesh;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    /// No constraint: an inner facet, or a natural condition.
    Free,
    Dirichlet,
    /// Only the normal component is zero.
    Slip,
    /// Only the tangential components are zero.
    Tangential,
}

impl Condition {
    pub(super) fn is_partial(self) -> bool {
        matches!(self, Self::Slip | Self::Tangential)
    }
}

/// The condition on each facet of a mesh.
#[derive(Debug, Clone)]
pub struct Conditions(Vec<Condition>);

impl Conditions {
    /// No constraint anywhere.
    pub fn none(mesh: &Mesh) -> Self {
        Self(vec![Condition::Free; mesh.facets().count()])
    }

    /// Those of a field. An element with one trace loses it under each of them.
    pub fn of_field(mesh: &Mesh, field: &FieldText, has_one_trace: bool) -> Result<Self> {
        let lists = [&field.zero, &field.spared, &field.zero_normal, &field.zero_tangent];
        let [zero, spared, normal, tangent] = lists.map(|parts| facets_among(mesh, parts));
        let [zero, spared, normal, tangent] = [zero?, spared?, normal?, tangent?];
        let condition = |facet: usize| match (zero[facet] && !spared[facet], normal[facet], tangent[facet]) {
            (false, false, false) => Condition::Free,
            (false, true, false) if !has_one_trace => Condition::Slip,
            (false, false, true) if !has_one_trace => Condition::Tangential,
            _ => Condition::Dirichlet,
        };
        Ok(Self((0..zero.len()).map(condition).collect()))
    }

    /// The Dirichlet condition on the whole boundary.
    pub fn all_round(mesh: &Mesh) -> Self {
        let mut conditions = Self::none(mesh);
        mesh.boundary().for_each(|(facet, _)| conditions.0[facet] = Condition::Dirichlet);
        conditions
    }

    /// Whether some facet holds only a part of a vector.
    pub fn has_slip(&self) -> bool {
        self.0.iter().any(|condition| condition.is_partial())
    }

    #[inline]
    pub fn on(&self, facet: usize) -> Condition {
        self.0[facet]
    }
}

/// Whether each facet belongs to one of these parts.
pub fn facets_among(mesh: &Mesh, names: &[String]) -> Result<Vec<bool>> {
    let mut chosen = vec![false; mesh.facets().count()];
    for name in names {
        facets_named(mesh, name)?.into_iter().for_each(|facet| chosen[facet] = true);
    }
    Ok(chosen)
}

/// The facets of the parts with this name or number; failing those, `all` and `none`.
fn facets_named(mesh: &Mesh, name: &str) -> Result<Vec<usize>> {
    let parts = mesh.parts();
    let tests: [&dyn Fn(&crate::mesh::BoundaryPart) -> bool; 3] = [
        &|part| part.name == name,
        &|part| part.number.is_some() && part.number == name.parse().ok(),
        &|part| part.name.eq_ignore_ascii_case(name),
    ];
    if let Some(test) = tests.into_iter().find(|test| parts.iter().any(test)) {
        return Ok(parts
            .iter()
            .filter(|part| test(part))
            .flat_map(|part| part.facets.iter().copied())
            .collect());
    }
    let known: Vec<&str> = parts.iter().take(40).map(|part| part.name.as_str()).collect();
    match name {
        "all" => Ok(mesh.boundary().map(|(facet, _)| facet).collect()),
        "none" => Ok(Vec::new()),
        _ if known.is_empty() => {
            refuse!(
                "the mesh names no boundary parts, so `{name}` is unknown. Tag them in the mesh file, or give --tags"
            )
        }
        _ => refuse!(
            "the mesh has no boundary part `{name}`.{} It has: {}",
            suggestion(name, &known),
            known.join(", ")
        ),
    }
}
