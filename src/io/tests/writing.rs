//! What is written comes back the same.

use super::{read_bytes, warped};
use crate::io::{FieldGrid, PointField, read_mesh, write_fields, write_gmsh, write_vtu};
use crate::mesh::{BoundaryPart, Domain, Family, Mesh, Point, Shape, generate};
use base64::Engine;
use std::collections::BTreeSet;

const FAMILIES: [Family; 5] =
    [Family::Interval, Family::Unstructured, Family::QuadUnstructured, Family::Tet, Family::Hex];

fn vertex_sets(mesh: &Mesh) -> Vec<BTreeSet<u32>> {
    (0..mesh.cell_count()).map(|cell| mesh.cell(cell).iter().copied().collect()).collect()
}

fn named_facets(mesh: &Mesh) -> BTreeSet<(&str, BTreeSet<u32>)> {
    let vertices = |facet| mesh.facet_vertices(mesh.facets().sides(facet).0).collect();
    mesh.parts()
        .iter()
        .flat_map(|part| part.facets.iter().map(move |&facet| (&*part.name, vertices(facet))))
        .collect()
}

#[test]
fn a_written_mesh_comes_back_with_its_parts() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(2));
    for (family, seed) in FAMILIES.into_iter().flat_map(|family| (0..3).map(move |seed| (family, seed))) {
        let mut mesh = generate(family, rng.usize(2..5), Domain::Square, seed).unwrap();
        let factor = (rng.f64() - 0.5) * 10f64.powi(rng.i32(-8..8));
        mesh.points_mut().iter_mut().for_each(|point| *point = point.map(|x| x * factor));
        for (name, number) in [("<a & b's> é $EndPhysicalNames", Some(3)), ("0", Some(0)), ("2", None)] {
            let facets = mesh.boundary().map(|(facet, _)| facet).filter(|_| rng.bool()).collect();
            mesh.add_part(BoundaryPart { name: name.into(), number, facets });
        }
        for name in ["mesh.msh", "mesh.VTU"] {
            let path = folder.path().join(name);
            let write = |out: &mut dyn std::io::Write| {
                if name.ends_with("msh") { write_gmsh(out, &mesh) } else { write_vtu(out, &mesh) }
            };
            crate::files::write_with(&path, write).unwrap();
            let again = read_mesh(&path, false).unwrap();
            assert_eq!(again.notes, [""; 0]);
            assert_eq!(again.mesh.points(), mesh.points());
            assert_eq!(vertex_sets(&again.mesh), vertex_sets(&mesh));
            assert_eq!(named_facets(&again.mesh), named_facets(&mesh));
        }
    }
}

#[test]
fn written_cells_are_positively_oriented() {
    for family in FAMILIES {
        let mut mesh = generate(family, 3, Domain::Square, 0).unwrap();
        for _ in 0..2 {
            for cell in 0..mesh.cell_count() {
                let shape = mesh.shape(cell);
                let corners = crate::io::export::oriented(shape, mesh.cell(cell), mesh.points());
                let map =
                    crate::mesh::geometry::CellMap::new(shape, corners.map(|v| mesh.points()[v as usize]));
                assert!(shape.corners().iter().all(|&corner| map.jacobian(corner).determinant > 0.0));
            }
            mesh.points_mut().iter_mut().for_each(|point| point[0] = -point[0]);
        }
    }
}

#[test]
fn a_discontinuous_field_keeps_its_own_points() {
    let values = vec![0.1, 0.1, 0.1, -1.0, -1.0, -1.0];
    let mut grid = FieldGrid {
        points: [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., 0.]]
            .map(Point)
            .to_vec(),
        cells: vec![(Shape::Triangle, vec![0, 1, 2]), (Shape::Triangle, vec![3, 4, 5])],
        fields: vec![PointField { name: "p \"<1>\"".into(), components: 1, values: values.clone() }],
    };
    let mut written = Vec::new();
    write_fields(&mut written, &grid).unwrap();
    assert_eq!(read_bytes(&written).unwrap().mesh.points(), grid.points);
    let text = String::from_utf8(written).unwrap();
    let data =
        text.lines().skip_while(|line| !line.contains("Name=\"p &quot;&lt;1&gt;&quot;\"")).nth(1).unwrap();
    let bytes = base64::engine::general_purpose::STANDARD.decode(data).unwrap();
    assert!(bytes[8..].as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).eq(values));

    grid.fields[0].components = 3;
    assert!(write_fields(std::io::sink(), &grid).is_err());
}

#[test]
fn written_files_keep_the_curved_geometry() {
    for (family, degree) in warped::FAMILIES.into_iter().flat_map(|family| [(family, 2), (family, 4)]) {
        let map = |x| warped::warp(x, family.shape().dimension(), degree);
        let fine = warped::mapped(family, degree, 1, map).unwrap().refined().unwrap();
        let (mut gmsh, mut vtu) = (Vec::new(), Vec::new());
        write_gmsh(&mut gmsh, &fine).and(write_vtu(&mut vtu, &fine)).unwrap();
        for bytes in [gmsh, vtu] {
            let again = super::with_file(bytes, super::read_curved).unwrap();
            warped::assert_is_warped(&again.mesh, degree);
        }
    }
}
