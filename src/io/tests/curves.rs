//! Higher-order cells whose measures are known.

use super::{assert_refused, assert_warnings, edited, fixture, read_curved, with_file};
use crate::Result;
use crate::io::LoadedMesh;

fn curved(content: impl AsRef<[u8]>) -> Result<LoadedMesh> {
    with_file(content, read_curved)
}

fn text(name: &str) -> String {
    std::fs::read_to_string(fixture("curved").join(name)).unwrap()
}

#[track_caller]
fn assert_measure(content: impl AsRef<[u8]>, expected: f64) {
    let loaded = curved(content).unwrap();
    assert!((loaded.mesh.measure() - expected).abs() < 1e-12, "{}", loaded.mesh.measure());
    assert_warnings(&loaded.notes, &[], "");
}

/// A hexagon in the unit circle, and a parabola's segment on each side.
fn disk() -> f64 {
    1.5 * 3f64.sqrt() + 4.0 * (1.0 - 0.5 * 3f64.sqrt())
}

#[test]
fn medits_control_points_give_the_same_disk_as_its_nodes() {
    assert_measure(text("disk-bezier.mesh"), disk());
    assert_measure(text("disk-cad.mesh"), disk());
    let more = "BezierBasis 0\nTrianglesOnGeometryFaces 1\n1 1\nReferenceStrings 1\n1 2 edge 7\nEnd";
    assert_measure(text("disk-cad.mesh").replace("End", more), disk());
}

/// The control point moves the side by ¾ · 3x²(1 − x), which adds 3/16.
#[test]
fn a_cubic_box_of_control_points_is_read_from_binary_too() {
    let lattice = crate::io::node_order::GMSH.lattice(crate::mesh::Shape::Quadrilateral, 3);
    let (mut vertices, mut cell) = (16_i32.to_le_bytes().to_vec(), 1_i32.to_le_bytes().to_vec());
    for (&[i, j, _], tag) in lattice.iter().zip(1_i32..) {
        let lift = if [i, j] == [2, 3] { 0.75 } else { 0.0 };
        vertices.extend([i as f64 / 3.0, j as f64 / 3.0 + lift].map(f64::to_le_bytes).concat());
        vertices.extend([0; 4]);
        cell.extend(tag.to_le_bytes());
    }
    cell.extend([0; 4]);
    let mut file = [1_i32, 2].map(i32::to_le_bytes).concat();
    // The dimension, the vertices, the cells, the basis, and an empty section on the geometry.
    for (code, data) in
        [(3, vec![2, 0, 0, 0]), (4, vertices), (88, cell), (125, vec![1, 0, 0, 0]), (222, vec![0; 4])]
    {
        file.extend([code, (file.len() + 8 + data.len()) as i32].map(i32::to_le_bytes).concat());
        file.extend(data);
    }
    file.extend(54_i32.to_le_bytes());
    assert_measure(file, 1.0 + 3.0 / 16.0);
}

/// The map is x (1 + 0.2 xᵖ⁻¹ yᵠ zʳ) for the orders p, q and r. 1 × 7 has as many nodes as 3 × 3.
#[test]
fn lagrange_cells_may_have_an_order_for_each_axis() {
    for (orders, measure) in [("3x1", 1.1), ("1x7", 1.025), ("2x3x4", 1.01)] {
        assert_measure(text(&format!("lagrange-{orders}.vtu")), measure);
    }
    let without_orders = text("lagrange-3x1.vtu").replace("HigherOrderDegrees", "vtkOther");
    assert_refused(curved(without_orders), "places of its 8 nodes are not known");
}

/// The map is (x + 0.15 x², y + 0.2 x y + 0.1 x², z).
#[test]
fn netgens_second_order_is_kept_and_its_other_curves_get_their_cure() {
    for cells in ["t6", "q8", "t10", "h20"] {
        assert_measure(text(&format!("netgen-{cells}.vol")), 1.27);
    }
    assert_refused(curved(edited("netgen-rectangle.vol", "endmesh", "curvedelements\n3 1")), "SecondOrder()");
}
