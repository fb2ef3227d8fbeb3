//! Meshes under a known polynomial map, for the tests of curved cells here and of the file formats.

use crate::mesh::curved::nodes::{lattice, well_placed};
use crate::mesh::geometry::{CellMap, axis};
use crate::mesh::{CellKind, Domain, Family, Layout, Mesh, Point, RawMesh, generate};

pub const FAMILIES: [Family; 5] = [Family::Interval, Family::Right, Family::Quad, Family::Tet, Family::Hex];

/// A polynomial map of a total degree. Above one dimension it is a shear, which keeps measures.
pub fn warp(x: Point, dimension: usize, degree: usize) -> Point {
    let power = |t: f64| 0.4 / degree as f64 * t.powi(degree as i32);
    match dimension {
        1 => x + (power(x[0]) - power(1.0) * x[0]) * axis(0),
        2 => x + power(x[1]) * axis(0),
        _ => x + power(0.5 * (x[1] + x[2])) * axis(0) + power(x[2]) * axis(1),
    }
}

/// The cells of a family under a map, each with nodes of its own and its corners turned `turns` times.
pub fn mapped(
    family: Family,
    degree: usize,
    turns: usize,
    map: impl Fn(Point) -> Point,
) -> crate::Result<Mesh> {
    let (straight, shape) = (generate(family, 1, Domain::Square, 0)?, family.shape());
    let mut indices: Vec<_> = shape.corners().iter().map(|x| x.0.map(|x| x as usize * degree)).collect();
    let further: Vec<_> =
        lattice(shape, degree).into_iter().filter(|index| !indices.contains(index)).collect();
    indices.extend(further);
    let (layout, mut raw) = (Layout::equispaced(degree, indices), RawMesh::new(true));
    for cell in 0..straight.cell_count() {
        let mut corners = straight.map(cell).corners().to_vec();
        corners.chunks_mut(4).for_each(|ring| ring.rotate_left(turns % ring.len()));
        let turned = CellMap::new(shape, corners);
        let tags: Vec<i64> = (0..layout.nodes.len()).map(|node| (1000 * cell + node) as i64).collect();
        tags.iter().zip(&layout.nodes).for_each(|(&tag, &node)| raw.add_node(tag, map(turned.point(node))));
        raw.add_typed_cell(CellKind::Cell(shape), 70 + cell as i64, &tags, &[], 0, |_| [layout.clone()])?;
    }
    Ok(raw.build(true)?.0)
}

/// Each cell must be the warped image of a straight one.
#[track_caller]
pub fn assert_is_warped(mesh: &Mesh, degree: usize) {
    let map = |x| warp(x, mesh.dimension(), degree);
    let unmap = |y: Point| (0..80).fold(y, |x, _| x + y - map(x));
    for cell in 0..mesh.cell_count() {
        let curved = mesh.map(cell);
        let straight = CellMap::new(curved.shape, curved.corners().iter().map(|&y| unmap(y)));
        for x in well_placed(curved.shape, 3) {
            let error = (curved.point(x) - map(straight.point(x))).norm();
            assert!(error < 1e-10, "{:?} of degree {degree}: {error:e}", curved.shape);
        }
    }
    assert!((mesh.measure() - 1.0).abs() < 1e-10);
}
