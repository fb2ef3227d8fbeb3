//! The spectra of a user's matrices, with their eigenvectors as arrays and pictures.

use super::scattered::Scattered;
use super::spectra::spectra;
use crate::analysis::Measurement;
use crate::experiment::{Eigenvectors, Spectra};
use crate::report::text::subscript;
use crate::report::{Figure, Outcome};
use crate::{Result, io};

/// Of the lowest modes, so many are drawn.
const MOST_DRAWN: usize = 16;

pub(crate) fn matrices(report: &Spectra, draws: bool) -> Result<Outcome> {
    let mut outcome = spectra(report, draws)?;
    if !draws {
        return Ok(outcome);
    }
    for (row, vectors) in report.rows().zip(&report.eigenvectors) {
        let suffix = vectors.number.map(|number| format!("-{number}")).unwrap_or_default();
        outcome.files.push((format!("modes{suffix}.npy"), io::encode_npy(&vectors.modes)));
        outcome.files.push((format!("kernel{suffix}.npy"), io::encode_npy(&vectors.kernel)));
        if vectors.kernel.ncols() < row.kernel {
            let held = format!("{} of the kernel's {} vectors", vectors.kernel.ncols(), row.kernel);
            if let Some(table) = outcome.tables.first_mut() {
                table.footer.push(format!("kernel{suffix}.npy holds {held}"));
            }
        }
        outcome.figures.extend(sheet(&format!("modes{suffix}"), row, vectors)?);
    }
    Ok(outcome)
}

/// The kernel's vectors other than the constants, and the lowest modes.
fn sheet(name: &str, row: &Measurement, vectors: &Eigenvectors) -> Result<Option<Figure>> {
    if vectors.points.is_empty() {
        return Ok(None);
    }
    let scattered = Scattered::new(&vectors.points);
    let others = row.kernel - vectors.constants;
    // With --expected-kernel, any vector of the kernel may be one that is expected.
    let kind = if others == row.spurious { "spurious" } else { "kernel" };
    let mut panels = Vec::new();
    for (vector, k) in vectors.kernel.columns().into_iter().skip(vectors.constants).zip(1..) {
        panels.push(scattered.picture(format!("{kind} {k} of {others}: μ = 0"), &vector.to_vec())?);
    }
    for ((vector, &mu), k) in vectors.modes.columns().into_iter().zip(&row.mu).zip(1..=MOST_DRAWN) {
        let value = if (1e-3..1e3).contains(&mu) { format!("{mu:.4}") } else { format!("{mu:.3e}") };
        panels.push(scattered.picture(format!("μ{} = {value}", subscript(k)), &vector.to_vec())?);
    }
    if panels.is_empty() {
        return Ok(None);
    }
    let caption = format!(
        "Modes of {}, each of norm one. A place has the colour of the nearest unknown of Q; where several share a \
         point, of the largest.",
        row.mesh
    );
    Figure::draw(name, &row.mesh, &caption, &panels).map(Some)
}
