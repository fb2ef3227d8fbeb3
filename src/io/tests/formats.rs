//! Each fixture gives the mesh that it describes.

use super::{assert_warnings, gzip, mesh_fixture, parts, read_bytes};
use crate::io::{LoadedMesh, read_mesh};
use std::path::Path;

const NAMED: &str = "in let 2 [1.0, 0.0]; 8 1 [2.0, 0.5]";
const NUMBERED: &str = "7 2 [1.0, 0.0]; 8 1 [2.0, 0.5]";
const SIDES: &str = "7 1 [1.0, 0.0]; 8 1 [2.0, 0.5]";
const BYTES: &str = "17 2 [0.0, 0.5]; 18 6 [1.33, 0.5]";
const RECTANGLE: &str = "x0 1 [0.0, 0.5]; x2 1 [2.0, 0.5]; y0 1 [1.0, 0.0]; y1 1 [1.0, 1.0]";
const CURVED: &[&str] = &["higher-order"];

/// The file, its format, its numbers of cells and vertices, its parts and its warnings.
type Expected<'a> = (&'a str, &'a str, [usize; 2], &'a str, &'a [&'a str]);

/// Each has the measure 2.
#[rustfmt::skip]
const MESHES: &[Expected] = &[
    ("gmsh1.msh", "Gmsh", [8, 8], NUMBERED, &[]),
    ("gmsh22-binary-parametric.msh", "Gmsh", [8, 8], NAMED, &[]),
    ("gmsh22-untidy.msh", "Gmsh", [3, 6], "entrée 1 [0.0, 0.5]", &["periodic", "not on the boundary are ignored (in `9`)"]),
    ("gmsh40-quadratic.msh", "Gmsh", [8, 8], NAMED, CURVED),
    ("gmsh41-binary-parametric.msh", "Gmsh", [8, 8], NAMED, &[]),
    ("gmsh41-partitioned.msh", "Gmsh", [8, 8], NAMED, &[]),
    ("gmsh41-tetrahedra.msh", "Gmsh", [24, 14], "in let 4 [0.0, 0.5, 0.5]; 8 4 [2.0, 0.5, 0.5]", &[]),
    ("freefem.msh", "FreeFEM", [2, 4], "1 2 [1.0, 0.5]; 2 1 [2.0, 0.5]; 4 1 [0.0, 0.5]", &[]),
    ("freefem-solid.msh", "FreeFEM", [1, 4], "5 1 [0.0, 0.67, 1.0]", &[]),
    ("medit.mesh", "Medit", [2, 4], "5 1 [0.0, 0.5]", &[]),
    ("medit.meshb", "Medit", [8, 8], NUMBERED, &[]),
    ("medit-quadratic.mesh", "Medit", [4, 8], "1 2 [1.0, 0.0]; 2 2 [2.0, 0.5]", CURVED),
    ("mfem-sets.mesh", "MFEM", [3, 6], "1 1 [0.0, 0.5]; 2 1 [2.0, 0.5]; both ends 2 [1.0, 0.5]", &[]),
    ("mfem-curved.mesh", "MFEM", [1, 4], "4 1 [0.0, 0.5]", CURVED),
    ("triangle.node", "Triangle", [2, 4], "2 1 [2.0, 0.5]; 4 1 [0.0, 0.5]", &["markers of the nodes"]),
    ("segments.1.ele", "Triangle", [2, 4], "6 1 [0.0, 0.5]", &[]),
    ("tetgen.ele", "TetGen", [1, 4], "5 1 [0.0, 0.67, 1.0]", &[]),
    ("vtk42-binary.vtk", "VTK", [8, 8], NAMED, &[]),
    ("vtk42-polydata.vtk", "VTK", [8, 8], NAMED, &[]),
    ("vtk51.vtk", "VTK", [8, 8], NAMED, &[]),
    ("vtk51-binary.vtk", "VTK", [8, 8], NAMED, &[]),
    ("vtk-voxel.vtk", "VTK", [1, 8], "3 1 [0.0, 0.5, 0.5]", &[]),
    ("ascii.vtu", "VTU", [8, 8], NAMED, &[]),
    ("base64-big-endian.vtu", "VTU", [8, 8], NAMED, &[]),
    ("base64-lzma.vtu", "VTU", [8, 8], NAMED, &[]),
    ("appended-raw-zlib.vtu", "VTU", [8, 8], NAMED, &[]),
    ("appended-base64-lz4.vtu", "VTU", [8, 8], NAMED, &[]),
    ("pieces-with-ghosts.vtu", "VTU", [8, 8], NAMED, &["pieces are joined"]),
    ("abaqus-gmsh.inp", "Abaqus", [8, 8], "Line1 2 [1.0, 0.0]; Line2 1 [2.0, 0.5]; in_let 2 [1.0, 0.0]; PhysicalLine8 1 [2.0, 0.5]; dom 6 [1.0, 0.5]", CURVED),
    ("abaqus-instances.inp", "Abaqus", [2, 8], "outlet 1 [2.0, 0.5]; inlet 1 [0.0, 0.5]", &["--merge", "2 pieces"]),
    ("abaqus-include.inp", "Abaqus", [1, 8], "lid 1 [0.5, 1.0, 1.0]", &[]),
    ("abaqus-nset-elset.inp", "Abaqus", [12, 20], "Ebottom 4 [1.0, 0.0]; wall 8 [1.0, 0.5]; right_answer 8 [1.0, 0.5]", &[]),
    ("calculix-shells.inp", "Abaqus", [4, 10], "bottom 4 [1.0, 0.0]; y0 4 [1.0, 0.0]", &[]),
    ("medit-cubic.meshb", "Medit", [3, 6], "", CURVED),
    ("vtk-polydata-order.vtk", "VTK", [12, 20], "1 4 [1.0, 0.0]; 2 4 [1.0, 1.0]", &[]),
    ("vtk-colour-markers.vtk", "VTK", [8, 9], BYTES, &[]),
    ("vtk-colour-markers-binary.vtk", "VTK", [8, 9], BYTES, &[]),
    ("skfem-triangles.vtk", "VTK", [2, 4], RECTANGLE, &[]),
    ("skfem-quadrilateral.msh", "Gmsh", [1, 4], RECTANGLE, &[]),
    ("skfem-nodes.vtu", "VTU", [1, 4], RECTANGLE, &[]),
    ("skfem-tetrahedra.vtu", "VTU", [6, 8], "x0 2 [0.0, 0.5, 0.5]; x2 2 [2.0, 0.5, 0.5]; y0 2 [1.0, 0.0, 0.5]; y1 2 [1.0, 1.0, 0.5]; z0 2 [1.0, 0.5, 0.0]; z1 2 [1.0, 0.5, 1.0]", &[]),
    ("skfem-hexahedron.vtu", "VTU", [1, 8], "x0 1 [0.0, 0.5, 0.5]; x2 1 [2.0, 0.5, 0.5]; y0 1 [1.0, 0.0, 0.5]; y1 1 [1.0, 1.0, 0.5]; z0 1 [1.0, 0.5, 0.0]; z1 1 [1.0, 0.5, 1.0]", &[]),
    ("meshio-mixed.xdmf", "XDMF", [2, 4], SIDES, &[]),
    ("meshio-inline.xdmf", "XDMF", [2, 4], SIDES, &[]),
    ("skfem-hexahedron.xdmf", "XDMF", [1, 8], "x0 1 [0.0, 0.5, 0.5]", &[]),
    ("netgen-meshio.vol", "Netgen", [2, 4], SIDES, &["only a boundary"]),
    ("netgen-rectangle.vol", "Netgen", [4, 6], "wall 2 [0.96, 0.0]; out 1 [2.0, 0.5]; wall 2 [0.94, 1.0]; in 1 [0.0, 0.5]", &[]),
    ("dolfin.xml", "DOLFIN XML", [2, 4], "4 1 [0.0, 0.5]", &[]),
    ("dolfin-quadrilateral.xml", "DOLFIN XML", [1, 4], "4 1 [0.0, 0.5]", &[]),
];

#[test]
fn every_fixture_gives_its_cells_parts_and_warnings() {
    for &(name, format, counts, expected_parts, warnings) in MESHES {
        let LoadedMesh { mesh, format: found, notes, .. } = read_mesh(&mesh_fixture(name), false).unwrap();
        assert_eq!((found, [mesh.cell_count(), mesh.points().len()]), (format, counts), "{name}");
        assert!((mesh.measure() - 2.0).abs() < 1e-12, "{name}");
        assert_eq!(parts(&mesh), expected_parts, "{name}");
        assert_warnings(&notes, warnings, name);
    }
}

#[test]
fn the_way_text_is_saved_does_not_matter() {
    for (name, ..) in
        MESHES.iter().filter(|row| read_mesh(&mesh_fixture(row.0), false).unwrap().files.len() == 1)
    {
        let bytes = std::fs::read(mesh_fixture(name)).unwrap();
        let mut variants = vec![gzip(&bytes)];
        if !bytes.contains(&0) {
            let text: String = bytes.iter().copied().map(char::from).collect();
            variants.extend(["\r\n", "\r", " \t\n"].map(|end| text.replace('\n', end).into_bytes()));
            variants.push(format!("\u{feff}{}", text.trim_end()).into_bytes());
            variants.push(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        let plain = read_bytes(&bytes).unwrap().mesh;
        for variant in variants {
            let mesh = read_bytes(variant).unwrap_or_else(|error| panic!("{name}: {error}")).mesh;
            assert_eq!((mesh.points(), mesh.parts()), (plain.points(), plain.parts()), "{name}");
        }
    }
}

#[test]
fn merging_joins_the_instances_of_an_assembly() {
    let mesh = read_mesh(&mesh_fixture("abaqus-instances.inp"), true).unwrap().mesh;
    assert_eq!((mesh.points().len(), mesh.boundary().count()), (6, 6));
    assert_eq!(parts(&mesh), "outlet 1 [2.0, 0.5]; inlet 1 [0.0, 0.5]");
}

#[test]
fn entities_stand_in_for_missing_physical_groups() {
    let nodes = "$Nodes\n3\n1 0 0 0\n2 2 0 0\n3 0 2 0\n$EndNodes";
    let elements = "$Elements\n2\n1 1 2 0 6 1 2\n2 2 2 0 1 1 2 3\n$EndElements";
    let loaded = read_bytes(format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{nodes}\n{elements}")).unwrap();
    assert_eq!(parts(&loaded.mesh), "6 1 [1.0, 0.0]");
}

#[test]
fn every_file_of_a_mesh_is_listed() {
    for names in [
        &["tetgen.ele", "tetgen.node", "tetgen.face"][..],
        &["segments.1.node", "segments.1.ele", "segments.1.poly"],
        &["abaqus-include.inp", "abaqus-nodes.txt"],
        &["gmsh1.msh"],
    ] {
        let paths: Vec<_> = names.iter().map(|name| mesh_fixture(name)).collect();
        assert_eq!(read_mesh(&paths[0], false).unwrap().files, paths);
    }
}

#[test]
fn the_example_meshes_are_as_described() {
    let polygon =
        |radius: f64, sides: f64| 0.5 * sides * radius * radius * (std::f64::consts::TAU / sides).sin();
    for (name, cells, area, names) in [
        ("l-shape", 336, 3.0, "outer notch"),
        ("channel-cylinder", 572, 2.2 * 0.41 - polygon(0.05, 16.0), "inlet outlet walls cylinder"),
        ("plate-quads", 370, 2.0 - polygon(0.25, 24.0), "left right bottom top hole"),
    ] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("meshes/{name}.msh"));
        let LoadedMesh { mesh, notes, .. } = read_mesh(&path, false).unwrap();
        assert_eq!((mesh.cell_count(), mesh.shapes().len(), notes.len()), (cells, 1, 0));
        assert!((mesh.measure() - area).abs() < 1e-10);
        assert!(mesh.parts().iter().map(|part| &part.name).eq(names.split(' ')));
        assert_eq!(mesh.parts().iter().map(|part| part.facets.len()).sum::<usize>(), mesh.boundary().count());
    }
}
