//! Elements that stand for another one, by `Reference` or `<xi:include xpointer>`, and the part of XPath that they use.

use super::tree::XmlElement;
use crate::Result;
use crate::error::refuse;
use crate::io::input::{quoted, text};

/// References to references, and hyperslabs of hyperslabs, go no deeper.
pub(super) const MAX_DEPTH: usize = 8;

/// The element itself, or the one that it stands for.
pub(super) fn resolve<'a>(
    document: &'a XmlElement<'a>,
    mut node: &'a XmlElement<'a>,
) -> Result<&'a XmlElement<'a>> {
    for _ in 0..MAX_DEPTH {
        let path = match node.get(&["Reference", "xpointer"]) {
            None => return Ok(node),
            Some(path) if path.eq_ignore_ascii_case("XML") => text(&node.text),
            Some(path) => path.replace("&quot;", "\"").replace("&apos;", "'"),
        };
        let is_here = node.get(&["href"]).is_none_or(str::is_empty);
        let Some(target) = find(document, path.trim()).filter(|_| is_here) else {
            refuse!(
                "the reference {} leads to no element of this file. Write it as /Xdmf/Domain/DataItem[@Name=\"…\"].",
                quoted(path.trim().as_bytes())
            );
        };
        node = target;
    }
    refuse!("references lead in a circle, or through more than {MAX_DEPTH} elements")
}

/// The elements of this name that children of `parent` stand for. Those that lead nowhere are left out.
pub(super) fn borrowed<'a>(
    document: &'a XmlElement<'a>,
    parent: &'a XmlElement<'a>,
    name: &str,
) -> Vec<&'a XmlElement<'a>> {
    let is_reference = |child: &&XmlElement| {
        child.name == "include" || (child.name == name && child.get(&["Reference"]).is_some())
    };
    let targets =
        parent.children.iter().filter(is_reference).filter_map(|child| resolve(document, child).ok());
    targets.filter(|target| target.name == name).collect()
}

/// The first element on a path of steps such as `/Grid`, `//Grid`, `/Grid[2]` and `/Grid[@Name="mesh"]`.
fn find<'a>(document: &'a XmlElement<'a>, path: &str) -> Option<&'a XmlElement<'a>> {
    const LONGEST: usize = 1000;
    let within = |scheme: &str| path.strip_prefix(scheme)?.strip_suffix(')');
    if let Some(places) = within("element(/") {
        let child = |node: &'a XmlElement<'a>, place: &str| {
            node.children.get(place.parse::<usize>().ok()?.checked_sub(1)?)
        };
        return places.split('/').try_fold(document, child);
    }
    let mut rest =
        Some(within("xpointer(").unwrap_or(path)).filter(|path| (1..=LONGEST).contains(&path.len()))?;
    let mut found = vec![document];
    while !rest.is_empty() {
        rest = rest.strip_prefix('/')?;
        if let Some(after) = rest.strip_prefix('/') {
            (rest, found) = (after, with_descendants(found));
        }
        let (name, after) = rest.split_at(rest.find(['/', '[']).unwrap_or(rest.len()));
        let mut tests = Vec::new();
        rest = after;
        while let Some(after) = rest.strip_prefix('[') {
            let (test, after) = after.split_once(']')?;
            tests.push(test.trim());
            rest = after;
        }
        let children = |node: &'a XmlElement<'a>| {
            let named = node.children.iter().filter(|child| name == "*" || child.name == name).collect();
            tests.iter().fold(named, |nodes, test| passing(nodes, test))
        };
        found = found.into_iter().flat_map(children).collect();
    }
    found.first().copied()
}

/// Each once.
fn with_descendants<'a>(mut nodes: Vec<&'a XmlElement<'a>>) -> Vec<&'a XmlElement<'a>> {
    let (mut all, mut seen) = (Vec::new(), std::collections::HashSet::new());
    nodes.reverse();
    while let Some(node) = nodes.pop() {
        if seen.insert(std::ptr::from_ref(node)) {
            all.push(node);
            nodes.extend(node.children.iter().rev());
        }
    }
    all
}

/// A test is a place, counted from 1, or `@Attribute="value"`.
fn passing<'a>(mut nodes: Vec<&'a XmlElement<'a>>, test: &str) -> Vec<&'a XmlElement<'a>> {
    if let Some((name, value)) = test.strip_prefix('@').and_then(|test| test.split_once('=')) {
        nodes.retain(|node| node.get(&[name.trim()]) == Some(value.trim().trim_matches(['"', '\''])));
        return nodes;
    }
    Vec::from_iter(test.parse::<usize>().ok().and_then(|place| nodes.get(place.checked_sub(1)?).copied()))
}
