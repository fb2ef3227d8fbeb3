//! Sequences of spectra: their tables, verdicts and plots.

use super::{columns, parameters, setting};
use crate::Result;
use crate::analysis::{Measurement, Verdict};
use crate::experiment::{Sequence, Spectra};
use crate::names::distinct;
use crate::report::table::{Builder, count, number, text};
use crate::report::text::file_name;
use crate::report::{Axis, Chart, Digits, Figure, Finding, Outcome, Panel, Series, Style};

/// With `draws`, the decay plot too.
pub(crate) fn spectra(spectra: &Spectra, draws: bool) -> Result<Outcome> {
    let sequences = &spectra.sequences;
    let mut outcome = Outcome {
        title: "Inf-sup constants".into(),
        csv: columns::csv(sequences, |_| {}),
        setting: setting::of_spectra(spectra),
        unmet: spectra.unexpected(),
        ..Outcome::default()
    };
    let heading = |sequence: &Sequence| setting::heading(sequence.planned.as_deref());
    for shared in distinct(&sequences.iter().map(heading).collect::<Vec<_>>()) {
        let group: Vec<&Sequence> = sequences.iter().filter(|sequence| heading(sequence) == shared).collect();
        let mut table = columns::for_people(&group, &spectra.constants);
        table.notes.splice(0..0, shared);
        for finding in findings(&group) {
            table.footer.push(format!("{}: {} ({})", finding.subject, finding.verdict, finding.detail));
            outcome.findings.push(finding);
        }
        outcome.tables.push(table);
    }
    outcome.set_list("rows", spectra.rows());
    outcome.set_list("sequences", sequences);
    let (on_meshes, in_degree): (Vec<&Sequence>, Vec<&Sequence>) =
        sequences.iter().partition(|sequence| sequence.verdict.is_some());
    let dashed = if spectra.rows().any(|row| row.spurious > 0) { parameters::DASHED } else { "" };
    if draws {
        outcome
            .figures
            .extend(parameters::figures(&parameters::of_sequences(sequences), "inf-sup constant βₕ")?);
    }
    let is_sweep_alone =
        !outcome.figures.is_empty() && sequences.iter().all(|sequence| sequence.rows.len() < 2);
    if draws && !is_sweep_alone && (!on_meshes.is_empty() || in_degree.is_empty()) {
        let caption = format!("The inf-sup constant against the mesh size.{dashed}");
        outcome.figures.push(Figure::draw("decay", "", &caption, &[Panel::Chart(decay_chart(&on_meshes))])?);
    }
    if draws && !in_degree.is_empty() {
        let chart = Chart { x: Axis::log("degree k"), slopes: vec![-0.5], ..decay_chart(&in_degree) };
        outcome.figures.push(Figure::draw(
            "degree",
            "",
            &format!("The inf-sup constant against the degree.{dashed}"),
            &[Panel::Chart(chart)],
        )?);
    }
    add_whole_spectra(sequences, draws, &mut outcome)?;
    Ok(outcome)
}

/// A sweep ends with its least β. Its members are named only if they have meshes enough for a verdict.
fn findings(sequences: &[&Sequence]) -> Vec<Finding> {
    let (members, sweeps): (Vec<_>, Vec<_>) = parameters::sweeps(sequences).into_iter().unzip();
    let is_named = |sequence: &&Sequence| {
        sequence.rows.len() >= 3 || !members.iter().flatten().any(|member| std::ptr::eq(*member, *sequence))
    };
    sequences.iter().copied().filter(is_named).map(finding).chain(sweeps).collect()
}

fn finding(sequence: &Sequence) -> Finding {
    let detail = match (sequence.verdict, sequence.rate) {
        (Some(Verdict::Spurious), Some(rate)) => {
            format!("{}; the reduced β has the rate {rate:.2}", sequence.reason)
        }
        _ => sequence.reason.clone(),
    };
    let rate = || sequence.rate.map_or("no rate".into(), |rate| format!("rate {rate:.2}"));
    Finding {
        subject: sequence.label(),
        verdict: sequence.verdict.map_or_else(rate, |verdict| verdict.to_string()),
        detail,
    }
}

/// A sequence's name in a plot, with its degrees and what was done to its meshes.
fn legend(sequence: &Sequence) -> String {
    let mut label = sequence.label();
    if let Some(planned) = &sequence.planned {
        label = setting::with_modifiers(&label, planned.meshes.modifiers());
    }
    let degrees = || sequence.rows.iter().filter_map(|row| row.degree);
    match degrees().min().zip(degrees().max()) {
        Some((low, high)) if low < high => format!("{label}, k = {low} to {high}"),
        Some((only, _)) => format!("{label}, k = {only}"),
        None => label,
    }
}

fn decay_chart(sequences: &[&Sequence]) -> Chart {
    let place = |row: &Measurement| row.degree.map_or(row.h, |degree| Some(degree as f64));
    let series = |sequence: &&Sequence| {
        let mut points: Vec<[f64; 2]> =
            sequence.rows.iter().filter_map(|row| Some([place(row)?, row.beta_reduced?])).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if sequence.rows.iter().any(|row| row.spurious > 0) {
            Series { label: format!("{} (reduced)", legend(sequence)), points, style: Style::Reduced }
        } else {
            Series { label: legend(sequence), points, style: Style::Marked }
        }
    };
    // The disk's bound depends on its polygon; the least holds for all meshes.
    let least_bound =
        |sequence: &&Sequence| sequence.rows.iter().filter_map(|row| row.costabel_dauge).reduce(f64::min);
    let bounds: Vec<f64> = sequences.iter().filter_map(least_bound).collect();
    Chart {
        x: Axis::log("mesh size h"),
        y: Axis::log("inf-sup constant βₕ"),
        series: sequences.iter().map(series).collect(),
        slopes: vec![1.0],
        levels: distinct(&bounds).into_iter().map(|bound| ("Costabel–Dauge bound".into(), bound)).collect(),
        ..Chart::default()
    }
}

/// `--spectrum`: every eigenvalue, as a table, a file and a plot.
fn add_whole_spectra(sequences: &[Sequence], draws: bool, outcome: &mut Outcome) -> Result<()> {
    let mut cases: Vec<(&Sequence, &Measurement)> = Vec::new();
    for sequence in sequences {
        cases.extend(sequence.rows.iter().filter(|row| !row.spectrum.is_empty()).map(|row| (sequence, row)));
    }
    if cases.is_empty() {
        return Ok(());
    }
    let lines: Vec<_> =
        cases.iter().flat_map(|&(_, row)| (0..row.spectrum.len()).map(move |index| (row, index))).collect();
    let mut builder = Builder::new(&lines);
    builder
        .column("pair", |(row, _)| text(&row.pair))
        .column("stab", |(row, _)| text(&row.stab))
        .column("mesh", |(row, _)| text(&row.mesh))
        .column("n", |(row, _)| count(row.n))
        .column("refine", |(row, _)| count(row.refine))
        .column("index", |(_, index)| count(index + 1))
        .column("mu", |(row, index)| number(row.spectrum[*index], Digits::Fixed(10)));
    let mut table = builder.table;
    table.title = "All eigenvalues".into();
    if !draws {
        // Without a folder, standard output is the only place for them.
        outcome.csv = table.clone();
        let paths: Vec<&str> = cases.iter().map(|(_, row)| row.mesh.as_str()).collect();
        for (cells, (row, _)) in table.rows.iter_mut().zip(&lines) {
            cells[2] = text(file_name(&row.mesh, &paths));
        }
        outcome.tables.push(table);
        return Ok(());
    }
    let series = |&(sequence, row): &(&Sequence, &Measurement)| {
        let point = |(index, &mu): (usize, &f64)| [(index + 1) as f64 / row.dofs_q as f64, mu];
        let label = format!("{}, {} eigenvalues", legend(sequence), row.dofs_q);
        Series { label, points: row.spectrum.iter().enumerate().map(point).collect(), style: Style::Dots }
    };
    let chart = Chart {
        x: Axis::linear("index / dim Q"),
        y: Axis::linear("eigenvalue μ"),
        series: cases.iter().map(series).collect(),
        ..Chart::default()
    };
    outcome.figures.push(Figure::draw(
        "spectrum",
        "",
        "All eigenvalues, in ascending order.",
        &[Panel::Chart(chart)],
    )?);
    outcome.files.push(("spectrum.csv".into(), table.csv().into_bytes()));
    Ok(())
}
