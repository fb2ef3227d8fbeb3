//! XDMF and Netgen's meshes, and the formats that are only named.

use super::{assert_refused, assert_warnings, edited, fixture, mesh_fixture, parts, read_bytes};
use crate::io::read_mesh;

/// DOLFINx's mesh with inline data, with each `old` replaced.
fn dolfinx(old: &str, new: &str) -> String {
    let text = std::fs::read_to_string(fixture("fenicsx/mesh-text.xdmf")).unwrap();
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

#[test]
fn the_tags_of_dolfinx_are_parts() {
    for name in ["fenicsx/mesh.xdmf", "fenicsx/mesh-text.xdmf"] {
        let loaded = read_mesh(&fixture(name), false).unwrap();
        assert_eq!((loaded.mesh.cell_count(), parts(&loaded.mesh).as_str()), (32, "7 8 [0.5, 0.5]"));
        assert_warnings(&loaded.notes, &[], name);
    }
    assert_eq!(
        read_mesh(&fixture("fenicsx/mesh.xdmf"), false).unwrap().files,
        ["fenicsx/mesh.xdmf", "fenicsx/mesh.h5"].map(fixture)
    );
    let zero = read_bytes(dolfinx("\"XML\">7\n7\n7\n7", "\"XML\">0\n0\n0\n0")).unwrap();
    assert_eq!(parts(&zero.mesh), "0 4 [0.5, 0.0]; 7 4 [0.5, 1.0]");
}

#[test]
fn what_xdmf_leaves_out_is_warned_of() {
    let text = dolfinx("Xdmf", "Xdmf");
    let tags = &text[text.find("<Grid Name=\"mesh_tags\"").unwrap()..text.find("</Domain>").unwrap()];
    for (old, new, warning) in [
        ("</Domain>", format!("{tags}</Domain>").as_str(), "several grids tag the facets"),
        ("Center=\"Cell\"", "Center=\"Node\"", "form no part"),
        ("</Geometry>", "</Geometry><Set SetType=\"Node\"/>", "<Set>"),
    ] {
        assert_warnings(&read_bytes(dolfinx(old, new)).unwrap().notes, &[warning], new);
    }
}

#[test]
fn faults_of_xdmf_are_named() {
    let second =
        "<Grid><Geometry GeometryType=\"XY\"><DataItem>0 0 1 1</DataItem></Geometry></Grid></Domain>";
    for (old, new, phrase) in [
        ("\"32 3\"", "\"99999999999 3\"", "line 6, <Topology>: `Dimensions`"),
        ("NumberOfElements=\"32\"", "NumberOfElements=\"31\"", "31 cells are declared"),
        ("\"Triangle\"", "\"2DSMesh\"", "unstructured"),
        ("\"XY\"", "\"XYZ\"", "3 coordinates each"),
        ("22 24 23", "22 25 23", "point 25"),
        ("Dimensions=\"25 2\"", "ItemType=\"HyperSlab\"", "hyperslab"),
        ("Dimensions=\"25 2\"", "ItemType=\"Function\"", "`Function` is not read"),
        ("<xi:include ", "<xi:include href=\"other.xdmf\" ", "another file"),
        ("</Domain>", second, "second mesh"),
    ] {
        assert_refused(read_bytes(dolfinx(old, new)), phrase);
    }
    assert_refused(
        read_bytes(std::fs::read(fixture("fenicsx/mesh.xdmf")).unwrap()),
        "mesh.h5, which is missing",
    );
}

#[test]
fn netgen_names_the_faces_of_a_solid() {
    let mesh = read_mesh(&mesh_fixture("netgen-box.vol"), false).unwrap().mesh;
    assert!((mesh.measure() - 2.0).abs() < 1e-12);
    assert_eq!(
        mesh.parts().iter().map(|part| part.name.as_str()).collect::<Vec<_>>(),
        ["in let", "wall", "wall", "wall", "wall", "wall"]
    );
}

#[test]
fn what_netgen_adds_is_warned_of_or_refused() {
    let with = |old: &str, new: &str| read_bytes(edited("netgen-rectangle.vol", old, new));
    for (new, warning) in [
        ("identifications\n1\n1 2 1\nidentificationnames\n1\npoints\nendmesh", "periodic"),
        ("curvedelements\n3 1\nendmesh", "higher-order"),
        ("", "`endmesh` is missing"),
        ("prisms\n1\n1 2 3\nendmesh", "unknown sections are ignored: `prisms`"),
    ] {
        assert_warnings(&with("endmesh", new).unwrap().notes, &[warning], new);
    }
    let plain = with("endmesh", "endmesh").unwrap().mesh;
    for stray in ["\n   surf1   surf2      p1      p2\n", "\nsaved on 3 May\n"] {
        let loaded = with("\npoints\n", &format!("{stray}points\n")).unwrap();
        assert_eq!((loaded.mesh.points(), loaded.mesh.parts()), (plain.points(), plain.parts()));
        assert_warnings(&loaded.notes, &[], stray);
    }
    assert_refused(with("surfaceelements\n4", "surfaceelements\n3"), "the list goes on");
    assert_refused(with("surfaceelements\n4", "surfaceelements\n99999999999"), "a count of");
}

#[test]
fn a_name_goes_before_the_number_of_another_part() {
    let loaded = read_mesh(&mesh_fixture("netgen-named-2.vol"), false).unwrap();
    assert_eq!(
        parts(&loaded.mesh),
        "2 1 [0.5, 0.0]; unnamed_2 1 [1.0, 0.5]; top 1 [0.5, 1.0]; 1 1 [0.0, 0.5]"
    );
    assert_warnings(&loaded.notes, &["the name of one boundary part and the number of another"], "Netgen");
    let renamed = |name| read_bytes(edited("mfem-named.mesh", "\"wall\"\n2\n1 3", name)).unwrap();
    assert!(parts(&renamed("\"2\" 1 3").mesh).contains("unnamed_2 2 [1.0, 0.5]"));
    assert_warnings(&renamed("\"2\" 1 2").notes, &[], "a set of its own number");
}

#[test]
fn the_sets_of_mfem_may_break_their_lines_anywhere() {
    for set in ["\"wall\"\n2\n1 3", "\"wall\" 2 1 3", "\"wall\"\n2\n1\n3", "wall 2\n1 3"] {
        let text = edited("mfem-named.mesh", "\"wall\"\n2\n1 3", set);
        let text = text.replace("\nattribute_sets\n0", "\nattribute_sets\n1\n\"all # elements\"\n1\n1");
        let loaded = read_bytes(text).unwrap();
        assert!(parts(&loaded.mesh).ends_with("; wall 4 [0.5, 0.5]"), "{set}");
        assert_warnings(&loaded.notes, &[], set);
    }
    assert_refused(read_bytes(edited("mfem-named.mesh", "2\n1 3\n", "1\n1 3\n")), "the list goes on");
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let cases: [(&[u8], &str); 9] = [
        (b"\x02\0\0\0\x08\0\0\0\0\0\0\0\0", "binary archive of Netgen"),
        (b"$ by a preprocessor\nBEGIN BULK\nGRID*   1\n", "Nastran"),
        (b"GRID,1,,0.,0.,0.\n", "Nastran"),
        (b"\x89HDF\r\n\x1a\n\0ENS_MAA", "MED"),
        (b"CDF\x02\0\0\0\0", "Exodus"),
        (b"\x89HDF\r\n\x1a\n\0", "name the .xdmf file"),
        (b"    -1\n  2411\n", "UNV"),
        (b"# Created by COMSOL Multiphysics.\n0 1\n", "COMSOL"),
        (b"19\n  0.000000  0.000000\n", "Netgen's neutral"),
    ];
    for (content, phrase) in cases {
        assert_refused(read_bytes(content), phrase);
    }
}
