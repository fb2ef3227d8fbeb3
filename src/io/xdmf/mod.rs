//! XDMF 2 and 3: one set of points, and grids of cells or of tagged facets on it.

mod data;
mod reference;
mod tags;
mod topology;
mod tree;

use super::input::quoted;
use super::scalar::finite;
use super::skfem::Boundaries;
use super::vtk::{CellData, Cells, Role};
use super::warnings::first_few;
use crate::Result;
use crate::error::refuse;
use crate::mesh::{Point, RawMesh};
use data::Arrays;
use reference::{borrowed, resolve};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
pub(super) use tags::read as read_tags;
use tree::{XmlElement, with_entities};

pub(super) fn read(path: &Path, bytes: &[u8], raw: &mut RawMesh, files: &mut Vec<PathBuf>) -> Result<()> {
    with_grids(path, bytes, raw, files, add_mesh)
}

/// Parses a document for `reader`, and adds those that it opens to `files`.
fn with_grids(
    path: &Path,
    bytes: &[u8],
    raw: &mut RawMesh,
    files: &mut Vec<PathBuf>,
    reader: impl for<'a> FnOnce(&[&'a XmlElement<'a>], &mut Arrays<'a>, &mut RawMesh) -> Result<()>,
) -> Result<()> {
    let bytes = with_entities(bytes)?;
    let document = XmlElement::parse(&bytes)?;
    let (mut grids, mut arrays) = (Vec::new(), Arrays::new(path, &document));
    collect_grids(&document, &mut grids, raw)?;
    reader(&grids, &mut arrays, raw)?;
    files.extend(arrays.files);
    Ok(())
}

fn add_mesh<'a>(grids: &[&'a XmlElement<'a>], arrays: &mut Arrays<'a>, raw: &mut RawMesh) -> Result<()> {
    grids.iter().try_for_each(|grid| refuse_foreign(grid, |_| false))?;
    let Some(points) = points(grids, arrays)? else {
        refuse!(
            "no <Grid> has a <Geometry>. If this file holds tags, name the mesh's own, and this one by --tags."
        );
    };
    (0..).zip(&points).for_each(|(tag, &point)| raw.add_node(tag, point));
    let (mut first, mut boundaries, mut added) = (0, Boundaries::default(), Vec::new());
    for (grid, list) in parts_named("Topology", grids, arrays.document) {
        let mut cells = list.run(|| topology::cells(list, || arrays.within(list)))?;
        // A grid of tags lists only what is tagged.
        cells.zero_is_marker = grid.own("Geometry").is_none();
        let data = cell_data(grid, &cells, arrays)?;
        let node = |point| (0..points.len() as i64).contains(&point).then_some(point);
        list.run(|| cells.add_to(raw, first, data.markers(), node))?;
        grid.run(|| data.add_boundaries(&cells, first, &mut boundaries))?;
        first += cells.types.len();
        added.push((grid, cells, data));
    }
    check_references("Topology", grids, arrays.document, raw);
    check_tags(&added, raw)?;
    boundaries.add_to(raw);
    Ok(())
}

/// Each topology or geometry once, with the grid that holds it, or else the first that refers to it.
fn parts_named<'a>(
    name: &str,
    grids: &[&'a XmlElement<'a>],
    document: &'a XmlElement<'a>,
) -> Vec<(&'a XmlElement<'a>, &'a XmlElement<'a>)> {
    let mut seen: HashSet<_> =
        grids.iter().filter_map(|grid| grid.own(name)).map(std::ptr::from_ref).collect();
    let of_grid = |&grid: &&'a XmlElement<'a>| {
        let elsewhere =
            || borrowed(document, grid, name).into_iter().find(|&part| seen.insert(std::ptr::from_ref(part)));
        Some((grid, grid.own(name).or_else(elsewhere)?))
    };
    grids.iter().filter_map(of_grid).collect()
}

/// Warns of the first grid that is left out, because its reference to such a part leads nowhere.
fn check_references<'a>(
    name: &str,
    grids: &[&'a XmlElement<'a>],
    document: &'a XmlElement<'a>,
    raw: &mut RawMesh,
) {
    let mut parts = grids.iter().flat_map(|grid| grid.all(name));
    if let Some(fault) = parts.find_map(|part| part.run(|| resolve(document, part)).err()) {
        raw.note(format!("a grid is ignored: {fault}"));
    }
}

/// Warns of grids of facets without tags, and of several with them.
fn check_tags(added: &[(&XmlElement, Cells, CellData)], raw: &mut RawMesh) -> Result<()> {
    let mut tag_names = Vec::new();
    for (grid, cells, data) in added {
        grid.run(|| data.check(cells, true, raw))?;
        if raw.dimension() == 0 || cells.places(raw.dimension() - 1).is_empty() {
            continue;
        }
        let name = quoted(grid.get(&["Name"]).unwrap_or_default().as_bytes());
        if !data.markers().is_empty() {
            tag_names.push(name);
        } else {
            raw.note(format!(
                "the facets of the grid {name} have no whole numbers as tags, so they form no part"
            ));
        }
    }
    if tag_names.len() > 1 {
        raw.note(format!(
            "several grids tag the facets ({}): a part holds the facets that have its number in any of them",
            first_few(tag_names)
        ));
    }
    Ok(())
}

/// The grids that are no collections; of a time series, only the first.
fn collect_grids<'a>(
    node: &'a XmlElement<'a>,
    grids: &mut Vec<&'a XmlElement<'a>>,
    raw: &mut RawMesh,
) -> Result<()> {
    // A file of tags may point to the geometry of its mesh.
    refuse_foreign(node, |path| path.ends_with("/Geometry)"))?;
    if node.is(&["GridType"], "Subset") {
        raw.note("grids of the type `Subset` are ignored");
        return Ok(());
    }
    if node.own("Set").is_some() {
        raw.note("<Set> elements are ignored. To get boundary parts, save the facets as cells with tags.");
    }
    if node.name == "Grid" && node.all("Grid").next().is_none() {
        grids.push(node);
        return Ok(());
    }
    let mut children =
        node.children.iter().filter(|child| ["Xdmf", "Domain", "Grid"].contains(&child.name.as_str()));
    if !node.is(&["CollectionType"], "Temporal") {
        return children.try_for_each(|child| collect_grids(child, grids, raw));
    }
    let Some(start) = children.next() else { return Ok(()) };
    let differs = |step: &XmlElement, name: &str| {
        step.own(name).is_some_and(|later| start.own(name).is_none_or(|first| !first.has_same_data(later)))
    };
    if children.any(|step| differs(step, "Topology") || differs(step, "Geometry")) {
        raw.note("the steps of a time series have meshes of their own. Only the first is read.");
    }
    collect_grids(start, grids, raw)
}

/// Refuses what a node includes from another file, unless its path `is_known`.
fn refuse_foreign(node: &XmlElement, is_known: fn(&str) -> bool) -> Result<()> {
    let mut foreign = node.all("include").filter(|include| include.get(&["href"]).is_some());
    let Some(include) = foreign.find(|include| !include.get(&["xpointer"]).is_some_and(is_known)) else {
        return Ok(());
    };
    include.run(|| {
        refuse!(
            "XML from another file is not read. Name the mesh's own file, and that of its tags by --tags."
        )
    })
}

/// Those that all grids share. None without a geometry.
fn points<'a>(grids: &[&'a XmlElement<'a>], arrays: &mut Arrays<'a>) -> Result<Option<Vec<Point>>> {
    let mut geometries =
        parts_named("Geometry", grids, arrays.document).into_iter().map(|(_, geometry)| geometry);
    let Some(geometry) = geometries.next() else { return Ok(None) };
    let axes = geometry.run(|| coordinates(geometry, arrays))?;
    for other in geometries.filter(|other| !other.has_same_data(geometry)) {
        other.run(|| {
            if coordinates(other, arrays)? != axes {
                refuse!("the file holds a second mesh, with other points. Save each in its own.");
            }
            Ok(())
        })?;
    }
    let point = |index: usize| Point::from_fn(|axis| axes.get(axis).map_or(0.0, |values| values[index]));
    Ok(Some((0..axes[0].len()).map(point).collect()))
}

/// One to three lists of one length.
fn coordinates<'a>(geometry: &'a XmlElement<'a>, arrays: &mut Arrays<'a>) -> Result<Vec<Vec<f64>>> {
    let kind = geometry.get(&["GeometryType", "Type"]).unwrap_or("XYZ").to_uppercase();
    let (dimension, axes): (usize, Vec<Vec<f64>>) = match kind.as_str() {
        "X" | "XY" | "XYZ" => {
            let values = arrays.within(geometry)?;
            let axis = |axis| values.iter().copied().skip(axis).step_by(kind.len()).collect();
            (kind.len(), (0..kind.len()).map(axis).collect())
        }
        "X_Y" | "X_Y_Z" => {
            let axes = geometry.data_items().map(|item| arrays.of(item));
            (kind.split('_').count(), axes.collect::<Result<_>>()?)
        }
        _ => refuse!("the geometry {} is not read. Save an unstructured mesh.", quoted(kind.as_bytes())),
    };
    if axes.len() != dimension || axes.iter().any(|axis| axis.len() != axes[0].len()) {
        refuse!("the points do not have {dimension} coordinates each. Is `GeometryType` right?");
    }
    axes.iter().flatten().try_for_each(|&x| finite(x).map(drop))?;
    Ok(axes)
}

/// The arrays on a grid's cells that may mark the boundary.
fn cell_data<'a>(grid: &'a XmlElement<'a>, cells: &Cells, arrays: &mut Arrays<'a>) -> Result<CellData> {
    let is_scalar = |array: &XmlElement| {
        array.get(&["AttributeType", "Type"]).is_none_or(|kind| kind.eq_ignore_ascii_case("Scalar"))
    };
    let own = grid.all("Attribute").filter(|array| array.get(&["Reference"]).is_none());
    let all = own.chain(borrowed(arrays.document, grid, "Attribute"));
    let candidates: Vec<_> = all.filter(|array| array.is(&["Center"], "Cell") && is_scalar(array)).collect();
    let mut data = CellData::default();
    for &array in &candidates {
        let name = array.get(&["Name"]).unwrap_or_default();
        // DOLFINx does not declare its tags as integers, and the user chooses their name.
        let are_tags = cells.zero_is_marker && candidates.len() == 1;
        let role = if are_tags { Some(Role::Markers { rank: 0 }) } else { Role::of(name, true) };
        if let Some(role) = role {
            data.keep(name, role, array.run(|| arrays.within(array))?);
        }
    }
    Ok(data)
}
