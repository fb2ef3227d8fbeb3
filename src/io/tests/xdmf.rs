//! XDMF's references, hyperslabs and raw files, and tags in a second file.

use super::{assert_refused, assert_warnings, fixture, parts};
use crate::Result;
use crate::io::{LoadedMesh, read_mesh_with};

const POINTS: &str = r#"<DataItem Dimensions="4 2">0 0 2 0 2 1 0 1</DataItem>"#;
const CELLS: &str = r#"<DataItem Dimensions="2 3">0 1 2 0 2 3</DataItem>"#;

fn grid(points: &str, cells: &str) -> String {
    format!(
        r#"<Grid><Geometry Type="XY">{points}</Geometry><Topology Type="Triangle">{cells}</Topology></Grid>"#
    )
}

fn tags(geometry: &str, edges: &str) -> String {
    let values = r#"<Attribute Name="f" Center="Cell"><DataItem>5 6</DataItem></Attribute>"#;
    format!(
        r#"<Grid>{geometry}<Topology Type="Polyline"><DataItem>{edges}</DataItem></Topology>{values}</Grid>"#
    )
}

/// Reads the first domain with the others as its tags. `raw.bin` lies beside them, with a zero and the points.
fn read(domains: &[&str]) -> Result<LoadedMesh> {
    let folder = tempfile::tempdir().unwrap();
    let raw = [0_f32, 0., 0., 2., 0., 2., 1., 0., 1., 9.].map(f32::to_le_bytes).concat();
    std::fs::write(folder.path().join("raw.bin"), raw).unwrap();
    let write = |(place, domain): (usize, &&str)| {
        let path = folder.path().join(format!("{place}.xdmf"));
        let prologue = r#"<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" [<!ENTITY Heavy "raw.bin">]>"#;
        std::fs::write(&path, format!("{prologue}<Xdmf><Domain>{domain}</Domain></Xdmf>")).unwrap();
        path
    };
    let paths: Vec<_> = domains.iter().enumerate().map(write).collect();
    read_mesh_with(&paths[0], &paths[1..], false, false)
}

fn slab(selection: &str, source: &str) -> String {
    format!(r#"<DataItem ItemType="HyperSlab"><DataItem>{selection}</DataItem>{source}</DataItem>"#)
}

#[test]
fn arrays_from_elsewhere_give_the_same_mesh() {
    let plain = read(&[&grid(POINTS, CELLS)]).unwrap().mesh;
    let named = POINTS.replace("Dimensions", r#"Name="a/b" Dimensions"#);
    let wide = r#"<DataItem Dimensions="5 3">9 9 9 0 9 0 2 9 0 2 9 1 0 9 1</DataItem>"#;
    let raw =
        |name: &str| format!(r#"<DataItem Format="Binary" Seek="4" Dimensions="4 2">{name}</DataItem>"#);
    let parts = grid(POINTS, CELLS).replace("<Grid>", "").replace("</Grid>", "");
    let refers = r#"<Grid><Topology Reference="/Xdmf/Domain/Topology[1]"/><Geometry Reference="XML">//Geometry</Geometry></Grid>"#;
    for domain in [
        named.clone()
            + &grid(r#"<DataItem Reference="XML"> /Xdmf/Domain/DataItem[@Name="a/b"] </DataItem>"#, CELLS),
        named.clone() + &grid(r#"<DataItem Reference="//DataItem[@Name=&quot;a/b&quot;]"/>"#, CELLS),
        format!("{CELLS}{POINTS}")
            + &grid(
                r#"<xi:include xpointer="element(/1/1/2)"/>"#,
                r#"<DataItem Reference="/Xdmf/*/DataItem"/>"#,
            ),
        format!("{parts}{refers}{refers}"),
        grid(&slab("1 0 1 2 4 2", wide), CELLS),
        format!(
            "{wide}{}",
            grid(&slab("1 0 1 2 4 2", r#"<DataItem Reference="/Xdmf/Domain/DataItem"/>"#), CELLS)
        ),
        grid(&raw("out/meshes/raw.bin"), CELLS),
        grid(&raw("&Heavy;"), CELLS),
    ] {
        let loaded = read(&[&domain]).unwrap_or_else(|error| panic!("{domain}: {error}"));
        assert_eq!((loaded.mesh.points(), loaded.mesh.cell_count()), (plain.points(), 2), "{domain}");
        assert_warnings(&loaded.notes, &[], &domain);
    }
}

#[test]
fn bad_references_and_hyperslabs_are_named() {
    let itself = r#"<DataItem Reference="//Geometry/DataItem"/>"#;
    let long = r#"<DataItem Dimensions="5 2">0 0 2 0 2 1 0 1 0 0</DataItem>"#;
    for (domain, phrase) in [
        (grid(r#"<DataItem Reference="/Xdmf/Nothing"/>"#, CELLS), "leads to no element"),
        (grid(itself, CELLS), "in a circle"),
        (grid(&slab("0 1 8", itself), CELLS), "must not hold itself"),
        (grid(&slab("1 0 1 1 4 2", POINTS), CELLS), "outside its array along axis 0"),
        (grid(&slab("0 1 8", POINTS), CELLS), "2 `Dimensions`"),
        (grid(&slab("0 0 1 1 4 2", long), CELLS) + &grid(&slab("1 0 1 1 4 2", long), CELLS), "second mesh"),
    ] {
        assert_refused(read(&[&domain]), phrase);
    }
}

#[test]
fn tags_go_by_the_numbers_or_the_places_of_their_points() {
    let mesh = grid(POINTS, CELLS);
    let geometry = |points: &str| format!(r#"<Geometry Type="XYZ"><DataItem>{points}</DataItem></Geometry>"#);
    for file in [
        tags("", "0 1 1 2"),
        tags(r#"<xi:include href="0.xdmf" xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>"#, "0 1 1 2"),
        tags(&geometry("2 1 0 2 0 0 0 0 0 7 7 7"), "2 1 1 0"),
        tags(&geometry("2 1.00000001 0 2 0 0 0 0 0"), "2 1 1 0"),
        mesh.clone() + &tags("", "0 1 1 2"),
    ] {
        let loaded = read(&[&mesh, &file]).unwrap();
        assert_eq!(
            (loaded.mesh.cell_count(), parts(&loaded.mesh).as_str()),
            (2, "5 1 [1.0, 0.0]; 6 1 [2.0, 0.5]")
        );
        assert_warnings(&loaded.notes, &[], &file);
    }
    assert_warnings(&read(&[&mesh, &mesh]).unwrap().notes, &["1.xdmf tags no facets"], "cells only");
    let twice = read(&[&mesh, &tags("", "0 1 1 2"), &tags("", "2 3 3 0")]).unwrap();
    assert_warnings(&twice.notes, &["have their numbers already: 5, 6"], "two files");
    assert_refused(
        read(&[&mesh, &tags(&geometry("0 0 0 2 0 0 2 3 0"), "0 1 1 2")]),
        "is no node of the mesh",
    );
    assert_refused(read(&[&mesh, &tags("", "0 1 1 4")]), "point 4");
    assert_refused(read(&[&tags("", "0 1 1 2")]), "--tags");
}

#[test]
fn the_data_files_of_tags_are_listed() {
    let files = ["fenicsx/mesh-text.xdmf", "fenicsx/mesh.xdmf", "fenicsx/mesh.h5"].map(fixture);
    assert_eq!(read_mesh_with(&files[0], &files[1..2], false, false).unwrap().files, files);
}
