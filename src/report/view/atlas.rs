//! The atlas: a matrix of pairs against meshes, and the details of each cell.

use super::fields::part_picture;
use super::{modes, setting, symbols};
use crate::Result;
use crate::digits::{compact, rounded};
use crate::experiment::{AtlasEntry, SymbolRow};
use crate::names::shell_command;
use crate::proof::Proof;
use crate::report::plot::draw;
use crate::report::table::Builder;
use crate::report::text::superscript;
use crate::report::{Grid, GridCell, Outcome, Picture, Table};
use rayon::prelude::*;

/// The fields of the JSON output, and the columns of the CSV.
#[derive(serde::Serialize)]
struct Line<'a> {
    pair: &'a str,
    problem: &'a str,
    stab: &'a str,
    mesh: &'a str,
    domain: &'a str,
    split: &'a Option<String>,
    proof: Proof,
    reason: &'a str,
    n: Option<usize>,
    beta: Option<f64>,
    beta_reduced: Option<f64>,
    spurious: usize,
    growth: Option<usize>,
    flat: Option<usize>,
    beta_limit: Option<f64>,
}

fn symbol(entry: &AtlasEntry) -> Option<&SymbolRow> {
    entry.symbol.as_ref()?.rows.first()
}

fn line(entry: &AtlasEntry) -> Line<'_> {
    let (proof, finest) = (&entry.proof, &entry.rows[entry.rows.len() - 1]);
    Line {
        pair: &proof.pair,
        problem: &proof.problem,
        stab: &proof.stab,
        mesh: &proof.mesh,
        domain: &proof.domain,
        split: &proof.split,
        proof: proof.proof,
        reason: &proof.reason,
        n: finest.n,
        beta: finest.beta,
        beta_reduced: finest.beta_reduced,
        spurious: finest.spurious,
        growth: entry.growth(),
        flat: symbol(entry).map(|row| row.flat),
        beta_limit: symbol(entry)
            .and_then(|row| row.beta_limit)
            .filter(|_| entry.place.planned.formulation.is_scale_free()),
    }
}

pub(crate) fn atlas(entries: &[AtlasEntry], draws: bool) -> Result<Outcome> {
    let lines: Vec<Line> = entries.iter().map(line).collect();
    let grid = Grid(entries.par_iter().map(|entry| cell(entry, draws)).collect::<Result<_>>()?);
    let mut table = grid.table("pair");
    table.notes.push("Each result is proved for all n, unless it is open. β is that of the finest mesh; ~ n says how the number of spurious modes grows.".into());
    let places: Vec<_> = entries.iter().map(|entry| entry.place.clone()).collect();
    let setting = setting::of_places(&places, &["Problem"]);
    let mut outcome = Outcome {
        title: "Atlas".into(),
        tables: vec![table],
        grid,
        csv: csv(&lines),
        setting,
        ..Outcome::default()
    };
    outcome.set_list("rows", &lines);
    Ok(outcome)
}

fn three_digits(value: Option<f64>) -> String {
    value.map_or("none".into(), |value| compact(rounded(value, 3)))
}

fn cell(entry: &AtlasEntry, draws: bool) -> Result<GridCell> {
    let (proof, line) = (&entry.proof, line(entry));
    let figure = match line.growth {
        None => format!("β = {}", three_digits(line.beta)),
        Some(0) => format!("{} spurious", line.spurious),
        Some(1) => "~ n spurious".into(),
        Some(power) => format!("~ n{} spurious", superscript(power)),
    };
    let has_modes = proof.proof == Proof::Unstable && line.spurious > 0;
    let measured = entry.rows.iter().map(|row| {
        let beta = three_digits(row.beta_reduced);
        let found = if row.spurious > 0 {
            format!("{} spurious, reduced β = {beta}", row.spurious)
        } else {
            format!("β = {beta}")
        };
        format!("n = {}: {found}", row.n.unwrap_or(0))
    });
    let of_symbol = symbol(entry).map_or(
        "It has no symbol, or a large one that is left to `infsup fourier`.".into(),
        |row| {
            let others = match line.beta_limit {
                Some(limit) => format!("The least root of the others: {}.", three_digits(Some(limit))),
                None => "The others bound no β.".into(),
            };
            format!("Flat bands: {} of {}. {others}", row.flat, row.dofs_q)
        },
    );
    let facts = [
        ("Measured".into(), measured.collect::<Vec<_>>().join("; ") + "."),
        ("Infinite mesh".into(), of_symbol),
    ];
    let sizes: Vec<String> = entry.rows.iter().filter_map(|row| Some(row.n?.to_string())).collect();
    let command = |name: &str, n: &[String]| {
        // The infinite mesh has no boundary.
        let flags = entry
            .flags
            .chunks(2)
            .filter(|flag| name != "fourier" || !["--dirichlet", "--slip"].contains(&flag[0].as_str()));
        let sizes = if n.is_empty() { Vec::new() } else { vec!["--n".into(), n.join(",")] };
        shell_command(
            &[vec!["infsup".into(), name.into()], flags.flatten().cloned().collect(), sizes].concat(),
        )
    };
    let meshes = entry.place.planned.meshes.label();
    Ok(GridCell {
        row: entry.place.planned.method(),
        column: proof.split.as_ref().map_or(meshes.clone(), |split| format!("{meshes}, {split}")),
        class: if has_modes { "spurious".into() } else { proof.proof.to_string() },
        summary: [proof.proof.to_string(), figure],
        paragraphs: facts.into_iter().chain(proof.argument.clone()).collect(),
        figure: if draws { picture(entry)? } else { None },
        commands: vec![
            command("prove", &[]),
            command("fourier", &[]),
            command("run", &sizes),
            command("modes", &sizes[1..2]),
        ],
    })
}

/// The symbol, on the cut through its least value, and the worst mode.
fn picture(entry: &AtlasEntry) -> Result<Option<(String, Picture)>> {
    let mut panels = Vec::new();
    if let Some((row, portrait)) =
        symbol(entry).zip(entry.symbol.as_ref().and_then(|symbol| symbol.portraits.first()))
    {
        let height = row.theta[0].get(2).map_or(0.0, |height| height.abs());
        let cut = portrait.cuts.iter().find(|cut| (cut.height - height).abs() < 1e-3);
        panels.extend(cut.map(|cut| symbols::panel(row, cut)));
    }
    if let Some(mode) = entry.modes.modes.first() {
        panels.push(part_picture(&modes::title(mode, entry.modes.spurious), "", &mode.q[0])?);
    }
    let symbol = if panels.len() > 1 { "The lowest band that is not flat, and the" } else { "The" };
    let caption = format!("{symbol} worst mode for n = {}.", entry.rows[1].n.unwrap_or(0));
    (!panels.is_empty()).then(|| Ok((caption, draw("", &panels)?))).transpose()
}

fn csv(lines: &[Line]) -> Table {
    let mut builder = Builder::new(lines);
    builder.fields("pair problem stab mesh domain split proof reason n beta beta_reduced spurious growth flat beta_limit", |line| line);
    builder.table
}
