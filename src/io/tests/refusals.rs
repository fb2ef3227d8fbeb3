//! A broken file, or one past a limit, is refused with its place and the cause.

use super::{assert_refused, mesh_fixture, read_bytes};
use crate::io::read_mesh;
use base64::Engine;

/// The fixture, a piece of it, what replaces that, and what the message says.
#[rustfmt::skip]
const EDITS: &[(&str, &str, &str, &str)] = &[
    ("gmsh22-untidy.msh", "$Nodes\n7", "$Nodes\n100000000000", "line 13: a count of 100000000000"),
    ("gmsh22-untidy.msh", "10 1 0 5", "10 nan 0 5", "line 16: expected a finite number"),
    ("gmsh22-untidy.msh", "10 1 0 5", "10 1,0 0 5", "Write a decimal point"),
    ("gmsh22-untidy.msh", "10 1 0 5", "11 1 0 5", "cell 5 uses node 10, which is missing"),
    ("gmsh22-untidy.msh", "77 9 9 9", "3 9 9 9", "node 3 is defined twice"),
    ("gmsh22-untidy.msh", "6 1 1 5", "6 1 1 5.1", "curved surface"),
    ("gmsh22-untidy.msh", "3 4 6 10", "3 6 4 10", "cell 5 near (0.5, 0.5, 5.0) is not convex"),
    ("gmsh22-untidy.msh", "15 2 0 1 77", "7 0 3 10 6 4 77", "cell 1 is a pyramid"),
    ("gmsh22-untidy.msh", "15 2 0 1 77", "6 0 3 10 6 4 5 77", "cell 1 is a prism"),
    ("gmsh22-untidy.msh", "$Elements\n8", "$Elements\n7", "expected `$EndElements`"),
    ("gmsh22-untidy.msh", "2.2 0 8", "3 0 8", "-format msh41"),
    ("freefem.msh", "4 2 4", "4 2 3", "line 11: the list goes on"),
    ("medit.mesh", "Triangles 2", "Triangles 1", "line 9: the list goes on"),
    ("medit.mesh", "Triangles 2", "QuadrilateralsQ3 2", "linear cells"),
    ("mfem-sets.mesh", "MFEM mesh", "MFEM NC mesh", "only conforming meshes"),
    ("mfem-curved.mesh", "H1_2D_P2", "L2_T1_2D_P2", "periodic"),
    ("vtk-voxel.vtk", "11 8", "10 8", "cell 0 has the type 10 with 8 points"),
    ("vtk-voxel.vtk", "11 8", "42 8", "cell 0 is a polyhedron"),
    ("vtk-voxel.vtk", "unstructured_grid", "structured_grid", "Save it as an unstructured grid"),
    ("ascii.vtu", "NumberOfPoints=\"8\"", "NumberOfPoints=\"100000000000\"", "above the limit"),
    ("ascii.vtu", "NumberOfPoints=\"8\"", "NumberOfPoints=\"9\"", "has 24 values, but needs 27"),
    ("dolfin.xml", " v2=\"0\"", "", "line 12: <triangle> lacks the attribute `v2`"),
    ("dolfin.xml", "cells size=\"2\"", "cells size=\"3\"", "declares 3 cells, but lists 2"),
    ("abaqus-instances.inp", "CPE4R", "XYZ4", "line 9: the element type `XYZ4`"),
    ("abaqus-instances.inp", "1, 1, 2, 3, 4", "1, 1, 2, 3", "element 1 has too few nodes"),
    ("abaqus-instances.inp", "1, 4, 3", "1, 999999999, 1", "more items than the limit"),
    ("abaqus-instances.inp", "*End Part", "*Elgen\n*End Part", "*ELGEN is not read"),
    ("abaqus-instances.inp", "*Heading", "*Include, input=input", "Does one include itself?"),
];

#[test]
fn faults_are_named() {
    for &(name, old, new, phrase) in EDITS {
        let text = String::from_utf8_lossy(&std::fs::read(mesh_fixture(name)).unwrap()).into_owned();
        assert!(text.contains(old), "{name} lacks {old}");
        assert_refused(read_bytes(text.replacen(old, new, 1)), phrase);
    }
}

#[test]
fn what_is_no_mesh_is_named() {
    assert_refused(read_bytes(" \n"), "input: the file is empty");
    assert_refused(read_bytes("solid cube"), "no known mesh format");
    assert_refused(read_bytes("%%MatrixMarket matrix"), "infsup matrices");
    assert_refused(read_mesh(&mesh_fixture(""), false), "Name a file");
    assert_refused(read_mesh(&mesh_fixture("absent.msh"), false), "absent.msh: cannot read");
}

#[test]
fn a_node_file_needs_its_ele_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("alone.node");
    std::fs::copy(mesh_fixture("triangle.node"), &path).unwrap();
    assert_refused(read_mesh(&path, false), "alone.ele is missing");
}

#[test]
fn nesting_and_expansion_have_limits() {
    assert_refused(read_bytes(format!("<dolfin>{}", "<a>".repeat(100_000))), "nested deeper than the limit");
    let mut best = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut best, &[b' '; 1 << 20]).unwrap();
    assert_refused(read_bytes(best.finish().unwrap().repeat(100)), "would expand past the limit");

    let header = [1u64, 1 << 42, 0, 8].map(u64::to_le_bytes).concat();
    let terabytes = format!(
        r#"<VTKFile type="UnstructuredGrid" header_type="UInt64" compressor="vtkZLibDataCompressor">
        <Piece NumberOfPoints="3" NumberOfCells="1"><Points>
        <DataArray type="Float64" format="binary">{}</DataArray></Points></Piece></VTKFile>"#,
        base64::engine::general_purpose::STANDARD.encode(header)
    );
    assert_refused(read_bytes(terabytes), "would expand past the limit");
}
