//! Turns a file's groups of facets or nodes into parts of the boundary.

use crate::mesh::topology::{NONE, sorted_key};
use crate::mesh::{BoundaryPart, Mesh};
use std::collections::{HashMap, HashSet};

/// A group of facets or nodes, given by the tags of the nodes.
#[derive(Debug, Clone, Default)]
pub struct RawPart {
    pub name: Option<String>,
    pub number: Option<i64>,
    /// Selects the boundary facets all of whose corners are among these.
    pub nodes: Vec<i64>,
    /// The writer made the group of its own accord, so facets off the boundary are no surprise.
    pub incidental: bool,
    corner_tags: Vec<i64>,
    corner_counts: Vec<u8>,
}

impl RawPart {
    pub fn numbered(number: i64) -> Self {
        // Writers give the number 0 to all that the user has not marked.
        Self { number: Some(number), incidental: number == 0, ..Self::default() }
    }

    pub fn named(name: String) -> Self {
        Self { name: Some(name), ..Self::default() }
    }

    /// Adds a facet by its one to four corners.
    pub fn add_facet(&mut self, corners: &[i64]) {
        self.corner_tags.extend_from_slice(corners);
        self.corner_counts.push(corners.len() as u8);
    }

    /// Adds the facet whose corners have these places among the nodes of a cell.
    pub fn add_facet_of(&mut self, cell: &[i64], places: &[usize]) {
        self.corner_tags.extend(places.iter().map(|&place| cell[place]));
        self.corner_counts.push(places.len() as u8);
    }

    pub fn add_facets_of(&mut self, other: &Self) {
        other.facets().for_each(|corners| self.add_facet(corners));
    }

    pub fn has_facets(&self) -> bool {
        !self.corner_counts.is_empty()
    }

    /// The corners of each facet.
    pub fn facets(&self) -> impl Iterator<Item = &[i64]> {
        let mut rest = self.corner_tags.as_slice();
        self.corner_counts.iter().filter_map(move |&count| rest.split_off(..usize::from(count)))
    }

    fn title(&self) -> String {
        let name = self.name.clone().filter(|name| !name.is_empty());
        name.unwrap_or_else(|| self.number.unwrap_or(0).to_string())
    }
}

/// Adds what lies on the boundary of each group to the mesh.
pub(super) fn attach(
    mesh: &mut Mesh,
    parts: Vec<RawPart>,
    vertex: impl Fn(i64) -> Option<u32>,
    notes: &mut Vec<String>,
) {
    if parts.is_empty() {
        return;
    }
    let mut boundary: Vec<([u32; 4], usize)> =
        mesh.boundary().map(|(facet, side)| (sorted_key(mesh.facet_vertices(side)), facet)).collect();
    boundary.sort_unstable();
    let from = |key: [u32; 4]| boundary[boundary.partition_point(|entry| entry.0 < key)..].iter();
    let mut found: Vec<BoundaryPart> = Vec::new();
    let mut places = HashMap::new();
    let mut unnamed = HashSet::new();
    let mut inner = Vec::new();
    for part in parts {
        let on_boundary = |corners: &[i64]| {
            let vertices: Vec<u32> = corners.iter().map(|&tag| vertex(tag)).collect::<Option<_>>()?;
            let key = sorted_key(vertices);
            from(key).next().filter(|entry| entry.0 == key).map(|entry| entry.1)
        };
        let mut facets: Vec<usize> = part.facets().filter_map(on_boundary).collect();
        if facets.len() < part.corner_counts.len() && !part.incidental {
            inner.push(format!("`{:.60}`", part.title()));
        }
        let mut members: Vec<u32> = part.nodes.iter().filter_map(|&tag| vertex(tag)).collect();
        members.sort_unstable();
        members.dedup();
        for &lowest in &members {
            let covered = |key: &[u32; 4]| key.iter().all(|v| *v == NONE || members.binary_search(v).is_ok());
            let around = from([lowest, 0, 0, 0]).take_while(|entry| entry.0[0] == lowest);
            facets.extend(around.filter(|entry| covered(&entry.0)).map(|entry| entry.1));
        }
        let place = *places.entry((part.title(), part.number)).or_insert(found.len());
        if part.name.as_deref().is_none_or(str::is_empty) {
            unnamed.insert(place);
        }
        match found.get_mut(place) {
            Some(namesake) => namesake.facets.extend(facets),
            None => found.push(BoundaryPart { name: part.title(), number: part.number, facets }),
        }
    }
    for part in &mut found {
        part.facets.sort_unstable();
        part.facets.dedup();
    }
    notes.extend(tell_names_from_numbers(&mut found, &unnamed));
    found.into_iter().for_each(|part| mesh.add_part(part));
    if !inner.is_empty() {
        let more = if inner.len() > 5 { ", …" } else { "" };
        inner.truncate(5);
        notes.push(format!(
            "marked facets that are not on the boundary are ignored (in {}{more})",
            inner.join(", ")
        ));
    }
}

/// A name such as `2` goes before another part's number. That part gets a name if it is `unnamed`, and a warning.
fn tell_names_from_numbers(parts: &mut [BoundaryPart], unnamed: &HashSet<usize>) -> Option<String> {
    let mut by_name: HashMap<String, HashSet<usize>> = HashMap::new();
    for (_, part) in parts.iter().enumerate().filter(|(place, _)| !unnamed.contains(place)) {
        if part.name.parse::<i64>().is_ok() && !part.facets.is_empty() {
            by_name.entry(part.name.clone()).or_default().extend(&part.facets);
        }
    }
    let mut hidden = Vec::new();
    for (place, part) in parts.iter_mut().enumerate().filter(|(_, part)| !part.facets.is_empty()) {
        let Some(number) = part.number.map(|number| number.to_string()) else { continue };
        let Some(named) = by_name.get(&number) else { continue };
        let is_same =
            named.len() == part.facets.len() && part.facets.iter().all(|facet| named.contains(facet));
        if is_same || (part.name == number && !unnamed.contains(&place)) {
            continue;
        }
        if unnamed.contains(&place) {
            part.name = format!("unnamed_{number}");
        }
        hidden.push((number, &part.name));
    }
    let (number, name) = hidden.first()?;
    let more = if hidden.len() > 1 {
        format!(". The same goes for {} more", hidden.len() - 1)
    } else {
        String::new()
    };
    Some(format!(
        "`{number}` is the name of one boundary part and the number of another. It selects the named one; the other \
         is `{name:.40}`{more}"
    ))
}
