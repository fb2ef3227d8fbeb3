//! For each case a sheet of its modes and a VTU file, and a table of where they are concentrated.

use super::fields::{part_picture, picture};
use super::spectra::spectra;
use super::{setting, vtu};
use crate::Result;
use crate::analysis::{Concentration, Landmark, ModeKind};
use crate::digits::place;
use crate::experiment::{ModeSheet, Modes, ModesReport, ShownMode};
use crate::report::table::{Builder, number, optional_text, text};
use crate::report::text::subscript;
use crate::report::{Digits, Field, Figure, Outcome, Panel};
use crate::space::{Function, Part};

/// More places than this are counted, not named.
const MOST_NAMED: usize = 4;
/// A field below this share of the mode's largest is drawn as zero.
const ROUNDING: f64 = 1e-11;

#[derive(serde::Serialize)]
struct Line {
    case: String,
    mode: String,
    mu: f64,
    concentrated: Option<String>,
    /// In the kernel, and expected there.
    #[serde(skip)]
    is_expected: bool,
}

pub(crate) fn modes(spec: &Modes, report: &ModesReport) -> Result<Outcome> {
    let mut outcome = Outcome { title: "Modes".into(), ..spectra(&report.spectra, false)? };
    if report.spectra.sequences.iter().all(|sequence| sequence.rows.len() < 3) {
        outcome.findings.clear();
        outcome.tables.iter_mut().for_each(|table| table.footer.clear());
    }
    let mut lines = Vec::new();
    for sheet in &report.sheets {
        draw(spec, sheet, &mut outcome)?;
        lines.extend(sheet.modes.iter().map(|mode| Line {
            case: sheet.place.label(),
            mode: name(mode.kind).replace('_', " "),
            mu: mode.mu,
            concentrated: mode.concentration.as_ref().map(in_words),
            is_expected: matches!(mode.kind, ModeKind::Spurious(k) if k > sheet.spurious),
        }));
    }
    let mut builder = Builder::new(&lines);
    builder
        .column("case", |line| text(&line.case))
        .column("mode", |line| {
            text(if line.is_expected { line.mode.replace("spurious", "kernel") } else { line.mode.clone() })
        })
        .column("μ", |line| number(line.mu, Digits::Fixed(6)))
        .column("concentrated", |line| optional_text(&line.concentrated));
    outcome.tables.push(builder.table);
    outcome.set_list("modes", &lines);
    Ok(outcome)
}

fn name(kind: ModeKind) -> String {
    match kind {
        ModeKind::Spurious(k) => format!("spurious_{k}"),
        ModeKind::Lowest(k) => format!("lowest_{k}"),
        ModeKind::Highest => "highest".into(),
    }
}

pub(super) fn title(mode: &ShownMode, spurious: usize) -> String {
    let value = if mode.mu < 1e-3 { format!("{:.3e}", mode.mu) } else { format!("{:.4}", mode.mu) };
    match mode.kind {
        ModeKind::Spurious(k) if k > spurious => format!("kernel {k}: μ = 0"),
        ModeKind::Spurious(k) => format!("spurious {k} of {spurious}: μ = 0"),
        ModeKind::Lowest(k) => format!("μ{} = {value}", subscript(k)),
        ModeKind::Highest => format!("μₘₐₓ = {value}"),
    }
}

fn draw(spec: &Modes, sheet: &ModeSheet, outcome: &mut Outcome) -> Result<()> {
    if sheet.modes.is_empty() {
        return Ok(());
    }
    let (label, stem) = (setting::title(&sheet.place), &sheet.place.stem);
    let groups = sheet.modes.iter().map(|mode| panels(spec, mode, &title(mode, sheet.spurious)));
    let groups = groups.collect::<Result<Vec<_>>>()?;
    let arrows = match sheet.modes.iter().any(takes_arrows) {
        _ if spec.no_arrows => "",
        true => " Arrows show the companion field A⁻¹Bᵀx.",
        false => " A companion is A⁻¹Bᵀx.",
    };
    let caption = format!("Modes of {label}, each of norm one, without the constant.{arrows}");
    outcome.figures.push(Figure::draw_groups(&format!("modes-{stem}"), &label, &caption, &groups)?);
    if spec.separate {
        for (mode, panels) in sheet.modes.iter().zip(groups) {
            let file = format!("mode-{stem}-{}", name(mode.kind));
            let caption = format!("{label}: {}.", title(mode, sheet.spurious));
            outcome.figures.push(Figure::draw(&file, "", &caption, &panels)?);
        }
    }
    let (on_facets, on_cells): (Vec<_>, Vec<_>) =
        sheet.modes.iter().flat_map(named_fields).partition(|(_, part)| part.facets.is_some());
    if !on_cells.is_empty() {
        let functions: Vec<_> = on_cells.into_iter().map(|(name, part)| (name, &part.function)).collect();
        outcome.files.push((format!("modes-{stem}.vtu"), vtu::of_cells(&functions)?));
    }
    if !on_facets.is_empty()
        && let Some(file) = vtu::of_facets(&on_facets)?
    {
        outcome.files.push((format!("modes-{stem}-facets.vtu"), file));
    }
    Ok(())
}

/// A single vector field goes on its mode as arrows; other companions get panels.
fn takes_arrows(mode: &ShownMode) -> bool {
    let ([q], [v]) = (&mode.q[..], &mode.companion[..]) else { return false };
    let widths = [q, v].map(|part| part.function.space.components);
    q.facets.is_none() && v.facets.is_none() && widths == [1, v.function.mesh().dimension()]
}

fn panels(spec: &Modes, mode: &ShownMode, title: &str) -> Result<Vec<Panel>> {
    // The table has the places in full; a panel has room for their kind.
    let words = mode.concentration.as_ref().map(in_words).unwrap_or_default();
    let subtitle = if words.len() > 30 { words.split(" (").next().unwrap_or(&words) } else { &words };
    let companion = if spec.no_arrows { &[][..] } else { &mode.companion };
    let mut panels = Vec::new();
    if let (true, [v]) = (takes_arrows(mode), companion) {
        panels.push(picture(title, subtitle, &mode.q[0].function, Some(&v.function))?);
    } else {
        for part in &mode.q {
            panels.push(among(&mode.q, part, title, if mode.q.len() > 1 { &part.label } else { subtitle })?);
        }
        for part in companion {
            panels.push(among(companion, part, title, &format!("companion {}", part.label))?);
        }
    }
    if matches!(mode.kind, ModeKind::Spurious(_)) {
        panels.iter_mut().for_each(bring_out_signs);
    }
    Ok(panels)
}

/// A mode's fields and its companion's, with their names in a VTU file.
fn named_fields(mode: &ShownMode) -> Vec<(String, &Part)> {
    let mut named = Vec::new();
    for (parts, ending) in [(&mode.q, ""), (&mode.companion, "_companion")] {
        let field = |part: &Part| if parts.len() > 1 { format!("_{}", part.label) } else { String::new() };
        named.extend(parts.iter().map(|part| (format!("{}{ending}{}", name(mode.kind), field(part)), part)));
    }
    named
}

/// A spurious mode that fills a solid peaks along a few lines inside. On their scale its checkerboard would be
/// too pale to see, so the colours end at twice the median on the surface.
fn bring_out_signs(panel: &mut Panel) {
    let Panel::Field(Field { solid: Some(solid), polygons, range, is_length: false, .. }) = panel else {
        return;
    };
    let mut sizes: Vec<f64> = solid.faces.iter().flat_map(|face| &face.1).map(|value| value.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let peak =
        polygons.iter().flat_map(|polygon| &polygon.values).fold(0.0, |peak, value| value.abs().max(peak));
    if let Some(&median) = sizes.get(sizes.len() / 2) {
        // A local mode, and one of even size, keep their whole scale.
        *range = (peak / 30.0..peak / 3.0).contains(&median).then_some(2.0 * median);
    }
}

/// The picture of one of several fields. Its own colour scale must not magnify what is only rounding.
fn among(all: &[Part], part: &Part, title: &str, subtitle: &str) -> Result<Panel> {
    let size = |part: &Part| part.function.coefficients.iter().fold(0.0, |size, value| value.abs().max(size));
    if size(part) >= ROUNDING * all.iter().map(size).fold(0.0, f64::max) {
        return part_picture(title, subtitle, part);
    }
    let zero = Part { function: Function::new(&part.function.space, Vec::new()), ..part.clone() };
    part_picture(title, &format!("{subtitle} ≈ 0"), &zero)
}

fn in_words(concentration: &Concentration) -> String {
    match concentration {
        Concentration::At(landmark, places) => {
            let (one, several) = match landmark {
                Landmark::Corner => ("corner", "corners"),
                Landmark::NearlySingular => ("nearly singular vertex", "nearly singular vertices"),
                Landmark::Singular => ("singular vertex", "singular vertices"),
            };
            let named = places.iter().map(|at| place(at)).collect::<Vec<_>>().join(", ");
            match places.len() {
                1 => format!("at the {one} {named}"),
                2..=MOST_NAMED => format!("at the {several} {named}"),
                many => format!("at {many} {several}"),
            }
        }
        Concentration::Near(at) => format!("near {}", place(at)),
        Concentration::AlongBoundary => "along the boundary".into(),
        Concentration::Scattered { cells, of, peak } => {
            format!("in {cells} of the {of} cells, most of all near {}", place(peak))
        }
    }
}
