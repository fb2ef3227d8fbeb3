//! Fields as VTU files.

use super::pieces::{self, Piece, SubCells, halvings, refined_facet};
use crate::io::{self, FieldGrid, PointField};
use crate::mesh::Mesh;
use crate::space::{Function, Part};
use crate::{Result, files};

pub(super) fn of_cells(named: &[(String, &Function)]) -> Result<Vec<u8>> {
    let functions: Vec<&Function> = named.iter().map(|&(_, function)| function).collect();
    let (mesh, parts) = (functions[0].mesh(), SubCells::showing(&functions, 1)?);
    write(named, |function| Ok(parts.sample(function)), |cell| parts.of(mesh.shape(cell)))
}

/// Its cells are the facets on which any of the fields lives. Facets that are points give no file.
pub(super) fn of_facets(named: &[(String, &Part)]) -> Result<Option<Vec<u8>>> {
    let Some(whole) = refined_facet(named[0].1.function.mesh(), 0)? else { return Ok(None) };
    let lives =
        |facet: usize| named.iter().any(|(_, part)| part.facets.as_ref().is_some_and(|own| own[facet]));
    let times = halvings(&Vec::from_iter(named.iter().map(|(_, part)| &part.function)), 1);
    let functions: Vec<_> = named.iter().map(|(name, part)| (name.clone(), &part.function)).collect();
    write(&functions, |function| pieces::on_facets(function, lives, times), |_| &whole).map(Some)
}

pub(super) fn of_vertices(mesh: &Mesh, name: &str, values: &[f64]) -> Result<Vec<u8>> {
    let grid = FieldGrid {
        points: mesh.points().to_vec(),
        cells: (0..mesh.cell_count()).map(|cell| (mesh.shape(cell), mesh.cell(cell).to_vec())).collect(),
        fields: vec![PointField { name: name.into(), components: 1, values: values.to_vec() }],
    };
    files::in_memory(|out| io::write_fields(out, &grid))
}

/// `sample` gives the same pieces for each function, and `parts` the cells that join a piece's points on a site.
fn write<'a>(
    named: &[(String, &Function)],
    sample: impl Fn(&Function) -> Result<Vec<Piece>>,
    parts: impl Fn(usize) -> &'a Mesh,
) -> Result<Vec<u8>> {
    let mut grid = FieldGrid { points: Vec::new(), cells: Vec::new(), fields: Vec::new() };
    for (name, function) in named {
        let pieces = sample(function)?;
        if grid.fields.is_empty() {
            for piece in &pieces {
                let (parts, first) = (parts(piece.site), grid.points.len() as u32);
                let corners = |part: usize| parts.cell(part).iter().map(|corner| first + corner).collect();
                grid.cells.extend((0..parts.cell_count()).map(|part| (parts.shape(part), corners(part))));
                grid.points.extend(&piece.points);
            }
        }
        let width = function.space.components;
        let components = if width == 1 { 1 } else { 3 };
        let at_points = pieces.iter().flat_map(|piece| piece.values.chunks(width));
        let values =
            at_points.flat_map(|at| (0..components).map(|k| at.get(k).copied().unwrap_or(0.0))).collect();
        grid.fields.push(PointField { name: name.clone(), components, values });
    }
    files::in_memory(|out| io::write_fields(out, &grid))
}
