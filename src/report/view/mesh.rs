//! One mesh: its facts, its picture, and its files in other formats.

use super::cut;
use super::plane::{self, flat, segments};
use super::setting::with_modifiers;
use crate::experiment::{Description, MeshFacts};
use crate::mesh::{Mesh, Quality};
use crate::report::table::{Builder, count, number, optional_text, text};
use crate::report::{Cell, Digits, Field, Figure, Outcome, Panel, Series, Style};
use crate::{Result, files, io};

pub(crate) fn mesh(description: &Description, draws: bool) -> Result<Outcome> {
    let Description { case, mesh, quality, facts } = description;
    let cells = cells(facts);
    let mut csv = Builder::new(&[()]);
    for (key, _, cell) in &cells {
        csv.column(key, |()| cell.clone());
    }
    let known = cells[1..].iter().filter(|(.., cell)| *cell != Cell::Empty);
    let mut lines: Vec<(String, Cell)> =
        known.map(|(_, label, cell)| (label.to_string(), cell.clone())).collect();
    for part in mesh.parts() {
        let number =
            part.number.filter(|number| number.to_string() != part.name).map(|number| format!(" ({number})"));
        lines.push((format!("  in {}{}", part.name, number.unwrap_or_default()), count(part.facets.len())));
    }
    let mut builder = Builder::new(&lines);
    builder.column("property", |line| text(&line.0)).column("value", |line| line.1.clone());
    builder.table.title = case.label();
    builder.table.notes = case.modifiers.in_words();
    let mut outcome =
        Outcome { title: case.label(), tables: vec![builder.table], csv: csv.table, ..Outcome::default() };
    outcome.set_facts(facts);
    if draws {
        let panel = drawing(mesh, quality, with_modifiers(&case.label(), case.modifiers));
        outcome.figures.push(Figure::draw("mesh", "", &case.label(), &[panel])?);
        if io::gmsh_has_types(mesh) {
            outcome.files.push(("mesh.msh".into(), files::in_memory(|out| io::write_gmsh(out, mesh))?));
        }
        outcome.files.push(("mesh.vtu".into(), files::in_memory(|out| io::write_vtu(out, mesh))?));
    }
    Ok(outcome)
}

/// Each fact's name in CSV, its label and its value.
fn cells(facts: &MeshFacts) -> [(&'static str, &'static str, Cell); 14] {
    const DIGITS: Digits = Digits::Fixed(6);
    [
        ("mesh", "mesh", text(&facts.mesh)),
        ("format", "format", optional_text(&facts.format)),
        ("dimension", "dimension", count(facts.dimension)),
        ("shapes", "shapes", text(&facts.shapes)),
        ("cells", "cells", count(facts.cells)),
        ("vertices", "vertices", count(facts.vertices)),
        ("pieces", "connected pieces", count(facts.pieces)),
        ("measure", "measure", number(facts.measure, DIGITS)),
        ("h", "h, the largest diameter", number(facts.h, DIGITS)),
        ("sigma", "shape regularity σ", number(facts.sigma, DIGITS)),
        ("smallest_angle", "smallest angle, degrees", number(facts.smallest_angle, DIGITS)),
        ("singular_vertices", "singular vertices", count(facts.singular_vertices)),
        ("nearly_singular_vertices", "nearly singular vertices", count(facts.nearly_singular_vertices)),
        ("boundary_facets", "boundary facets", count(facts.boundary_facets)),
    ]
}

fn drawing(mesh: &Mesh, quality: &Quality, title: String) -> Panel {
    match mesh.dimension() {
        1 => {
            let mut points: Vec<[f64; 2]> = mesh.points().iter().map(|&point| flat(point)).collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            Panel::graph(&title, ["x", ""], [Series::new("", points, Style::Marked)])
        }
        2 => Panel::Field(Field { title, ..marked(mesh, quality) }),
        _ => Panel::Field(Field { title, ..cut::bare(mesh) }),
    }
}

/// A plane mesh with its boundary parts and its singular vertices.
fn marked(mesh: &Mesh, quality: &Quality) -> Field {
    let highlights = mesh.parts().iter().map(|part| {
        (part.name.clone(), part.facets.iter().flat_map(|&facet| segments(mesh, facet)).collect())
    });
    let kinds = [("singular", &quality.singular), ("nearly singular", &quality.nearly_singular)];
    let dots = kinds.into_iter().filter(|(_, vertices)| !vertices.is_empty());
    let dots = dots.map(|(name, vertices)| {
        (name.into(), vertices.iter().map(|&vertex| flat(mesh.points()[vertex])).collect())
    });
    Field { highlights: highlights.collect(), dots: dots.collect(), ..plane::bare(mesh) }
}
