//! `--tags`: the tags of a mesh's facets, from an XDMF file of their own.

use super::{cell_data, check_references, check_tags, parts_named, points, topology, with_grids};
use crate::Result;
use crate::error::refuse;
use crate::io::warnings::first_few;
use crate::mesh::{Point, RawMesh};
use std::cell::LazyCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

const CURE: &str = "Give the tags that were saved with this mesh.";

/// Adds the tagged facets to the mesh in `raw`. Without points of their own they go by the numbers of the mesh's,
/// which they share only if that `is_xdmf` too.
pub(in crate::io) fn read(
    path: &Path,
    bytes: &[u8],
    is_xdmf: bool,
    raw: &mut RawMesh,
    files: &mut Vec<PathBuf>,
) -> Result<()> {
    with_grids(path, bytes, raw, files, |grids, arrays, raw| {
        let own_points = points(grids, arrays)?;
        if own_points.is_none() && !is_xdmf {
            refuse!(
                "the tags have no points of their own, so they need the XDMF file that numbers them. {CURE}"
            );
        }
        let count = own_points.as_ref().map_or(raw.nodes().count(), Vec::len) as i64;
        let (mut tagged, mut added) = (RawMesh::default(), Vec::new());
        for (grid, list) in parts_named("Topology", grids, arrays.document) {
            let mut cells = list.run(|| topology::cells(list, || arrays.within(list)))?;
            cells.zero_is_marker = true;
            let data = cell_data(grid, &cells, arrays)?;
            let node = |point| (0..count).contains(&point).then_some(point);
            list.run(|| cells.add_to(&mut tagged, 0, data.markers(), node))?;
            added.push((grid, cells, data));
        }
        check_references("Topology", grids, arrays.document, raw);
        check_tags(&added, raw)?;
        transfer(&tagged, own_points.as_deref(), raw, path)
    })
}

/// `points` are those that the facets in `tagged` count, unless they are the mesh's.
fn transfer(tagged: &RawMesh, points: Option<&[Point]>, raw: &mut RawMesh, path: &Path) -> Result<()> {
    let dimension = raw.dimension().saturating_sub(1);
    let name = path.file_name().unwrap_or_default().display();
    if tagged.parts(dimension).next().is_none() {
        raw.note(format!("{name} tags no facets, so it changes nothing: only boundary parts come from tags"));
    }
    let nodes: Vec<(i64, Point)> = raw.nodes().collect();
    let in_double = LazyCell::new(|| by_position(&nodes, exact));
    let in_single = LazyCell::new(|| by_position(&nodes, rounded));
    let node = |&place: &i64| {
        let Some(point) = points.map(|points| points[place as usize]) else { return Ok(place) };
        // The same number goes first: on a slit, two nodes have one position.
        let same =
            nodes.get(place as usize).filter(|node| exact(node.1) == exact(point)).map(|node| Some(node.0));
        let found = same.or_else(|| in_double.get(&exact(point)).copied());
        match found.or_else(|| in_single.get(&rounded(point)).copied()) {
            Some(Some(tag)) => Ok(tag),
            Some(None) => refuse!(
                "point {place} at {:?} fits several nodes of the mesh. Save the tags with the mesh's own list of points.",
                point.0
            ),
            None => refuse!("point {place} at {:?} is no node of the mesh. {CURE}", point.0),
        }
    };
    let mut united = Vec::new();
    for (number, part) in tagged.parts(dimension) {
        let target = raw.part(dimension, number);
        united.extend((number != 0 && target.has_facets()).then_some(number));
        for corners in part.facets() {
            target.add_facet(&corners.iter().map(node).collect::<Result<Vec<_>>>()?);
        }
    }
    if !united.is_empty() {
        raw.note(format!(
            "the facets of {name} join the parts that have their numbers already: {}",
            first_few(united)
        ));
    }
    Ok(())
}

fn exact(point: Point) -> [u64; 3] {
    point.0.map(|x| (x + 0.0).to_bits())
}

/// One of the two files may have single precision.
fn rounded(point: Point) -> [u64; 3] {
    exact(point.map(|x| f64::from(x as f32)))
}

/// The tag of the node at each position, or none if there are several.
fn by_position(nodes: &[(i64, Point)], key: fn(Point) -> [u64; 3]) -> HashMap<[u64; 3], Option<i64>> {
    let mut tags = HashMap::with_capacity(nodes.len());
    for &(tag, point) in nodes {
        tags.entry(key(point))
            .and_modify(|known: &mut Option<i64>| *known = known.filter(|&own| own == tag))
            .or_insert(Some(tag));
    }
    tags
}
