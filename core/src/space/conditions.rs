//! Which condition holds on which boundary facet.

use crate::Result;
use crate::error::{refuse, suggestion};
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

    /// Slip on the parts named for it; Dirichlet on the parts named, or else on the rest of the boundary.
    pub fn new(mesh: &Mesh, dirichlet: Option<&[String]>, slip: &[String]) -> Result<Self> {
        let mut conditions = Self::none(mesh);
        let mut impose =
            |facets: Vec<usize>, condition| facets.into_iter().for_each(|f| conditions.0[f] = condition);
        if dirichlet.is_none() {
            impose(mesh.boundary().map(|(facet, _)| facet).collect(), Condition::Dirichlet);
        }
        for name in slip {
            let facets = facets_named(mesh, name).map_err(|error| error.within("--slip"))?;
            impose(facets, Condition::Slip);
        }
        for name in dirichlet.unwrap_or_default() {
            if slip.contains(name) {
                refuse!("the boundary part `{name}` is in both --dirichlet and --slip. Name it once");
            }
            impose(
                facets_named(mesh, name).map_err(|error| error.within("--dirichlet"))?,
                Condition::Dirichlet,
            );
        }
        Ok(conditions)
    }

    /// For a field that vanishes on some parts, and whose normal or tangential components do on others.
    pub fn of_field(mesh: &Mesh, zero: &[String], normal: &[String], tangent: &[String]) -> Result<Self> {
        let [zero, normal, tangent] =
            [facets_among(mesh, zero)?, facets_among(mesh, normal)?, facets_among(mesh, tangent)?];
        let condition = |facet: usize| match (zero[facet], normal[facet], tangent[facet]) {
            (true, ..) | (_, true, true) => Condition::Dirichlet,
            (_, true, _) => Condition::Slip,
            (_, _, true) => Condition::Tangential,
            _ => Condition::Free,
        };
        Ok(Self((0..zero.len()).map(condition).collect()))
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
