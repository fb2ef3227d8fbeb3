//! The patches of meshes: their worst vertices, a picture and a VTU file.

use super::fields::picture_where;
use super::{setting, vtu};
use crate::Result;
use crate::digits::{compact, rounded};
use crate::experiment::{Survey, Surveys, WeakVertex};
use crate::report::table::{Builder, count, exact, number, optional_text, text};
use crate::report::{Cell, Digits, Figure, Outcome, Panel, Table};
use crate::space::Function;

/// Larger meshes get only the VTU file.
const MOST_DRAWN_CELLS: usize = 1_000_000;
/// A table names so many of a vertex's cells.
const MOST_NAMED: usize = 8;

pub(crate) fn surveys(report: &Surveys, draws: bool) -> Result<Outcome> {
    let mut outcome = Outcome { title: "Patches".into(), csv: csv(&report.rows), ..Outcome::default() };
    outcome.set_list("rows", &report.rows);
    let places: Vec<_> = report.rows.iter().map(|survey| survey.place.clone()).collect();
    outcome.setting = setting::of_places(
        &places,
        &["Pairs", "Stabilizations", "Problem", "Meshes", "Mesh modifiers", "Seed"],
    );
    for survey in &report.rows {
        outcome.tables.push(for_people(survey));
        if draws {
            let name = format!("patches-{}", survey.place.stem);
            if survey.built.cell_count() <= MOST_DRAWN_CELLS {
                let caption =
                    format!("{}: the constant of the patch around each vertex.", survey.place.label());
                outcome.figures.push(Figure::draw(&name, "", &caption, &[panel(survey)?])?);
            }
            let file = vtu::of_vertices(&survey.built, "patch_constant", &survey.constants)?;
            outcome.files.push((format!("{name}.vtu"), file));
        }
    }
    Ok(outcome)
}

fn for_people(survey: &Survey) -> Table {
    let cells = |vertex: &WeakVertex| {
        let mut numbers: Vec<String> = vertex.cells.iter().take(MOST_NAMED).map(i64::to_string).collect();
        numbers.extend((vertex.cells.len() > MOST_NAMED).then(|| "…".into()));
        text(numbers.join(" "))
    };
    let cause = |vertex: &WeakVertex| match (&vertex.cause, vertex.cause_cell) {
        (Some(cause), Some(cell)) => text(format!("{cause}: {cell}")),
        (cause, _) => optional_text(cause),
    };
    let place = |vertex: &WeakVertex| {
        vertex.at.iter().map(|&x| compact(rounded(x, 5))).collect::<Vec<_>>().join(", ")
    };
    let mut builder = Builder::new(&survey.worst);
    builder
        .column("vertex", |vertex| text(format!("({})", place(vertex))))
        .column("constant", |vertex| number(vertex.constant, Digits::Fixed(6)))
        .column_if(|vertex| vertex.rings > 1, "rings", |vertex| count(vertex.rings))
        .column_if(|vertex| vertex.spurious, "spurious", |vertex| Cell::Flag(vertex.spurious))
        .column("cells", cells)
        .optional("cause", cause);
    let mut table = builder.table;
    table.title = survey.place.label();
    table.notes = setting::heading(Some(&survey.place.planned));
    let median = survey.median.map_or(String::new(), |median| format!(" The median is {median:.4}."));
    table.notes.push(format!(
        "The worst of {} vertices, by the inf-sup constant of the cells around them.{median}",
        survey.vertices
    ));
    if survey.zeros > 0 {
        table.footer.push(format!(
            "{} patches have the constant zero, and {} of them hold a spurious mode of the whole mesh.",
            survey.zeros, survey.spurious
        ));
    }
    table
}

/// A line for each of the worst vertices.
fn csv(surveys: &[Survey]) -> Table {
    let lines: Vec<_> =
        surveys.iter().flat_map(|survey| survey.worst.iter().map(move |vertex| (survey, vertex))).collect();
    let mut builder = Builder::new(&lines);
    builder.fields("pair problem stab mesh domain n refine", |(survey, _)| survey);
    for (k, axis) in ["x", "y", "z"].into_iter().enumerate() {
        builder.column(axis, |(_, vertex)| exact(vertex.at.get(k).copied()));
    }
    builder
        .fields("constant rings", |(_, vertex)| vertex)
        .column("local_mode", |(_, vertex)| Cell::Flag(vertex.spurious))
        .column("cells_at_vertex", |(_, vertex)| {
            text(vertex.cells.iter().map(i64::to_string).collect::<Vec<_>>().join(" "))
        })
        .fields("cause cause_cell", |(_, vertex)| vertex)
        .fields("norm dirichlet slip dimension", |(survey, _)| survey);
    builder.table
}

fn panel(survey: &Survey) -> Result<Panel> {
    // A patch on which q cannot vary has nothing to fail at.
    let filled: Vec<f64> = survey
        .constants
        .iter()
        .map(|&constant| if constant.is_nan() { survey.median.unwrap_or(0.0) } else { constant })
        .collect();
    let mut panel = picture_where(
        &setting::title(&survey.place),
        "patch constants",
        &Function::on_vertices(&survey.built, &filled)?,
        None,
        |constants| 1.0 / constants.iter().fold(f64::MAX, |least, &constant| least.min(constant + 1e-6)),
    )?;
    if let Panel::Field(field) = &mut panel {
        field.from_zero = true;
        if survey.dimension == 2 {
            let worst = survey.worst.iter().map(|vertex| [vertex.at[0], vertex.at[1]]);
            field.dots.push(("the worst".into(), worst.collect()));
        }
    }
    Ok(panel)
}
