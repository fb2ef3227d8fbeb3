//! Validates curved cells whose corners alone form no valid mesh, as when four of them lie in a plane.
//!
//! The smaller the pieces of a sound curved mesh, the better their corners follow it. A true fault stays at every size.

use crate::mesh::Mesh;
use crate::mesh::validate::{Findings, Labels, Rounding, Survey};

const MAX_REFINEMENTS: usize = 3;
const MAX_PIECES: usize = 2_000_000;

/// None if the pieces are no valid mesh either. `labels` are those of the whole cells.
pub(super) fn examine(curved: &Mesh, labels: Labels, rounding: Rounding, merge: bool) -> Option<Findings> {
    let mut pieces = curved.clone();
    for _ in 0..MAX_REFINEMENTS {
        if !pieces.is_curved() || pieces.cell_count() << pieces.dimension() > MAX_PIECES {
            break;
        }
        pieces = pieces.refined().ok()?;
        let mut straight = pieces.clone();
        straight.set_bends(Vec::new());
        let cell_tags: Vec<i64> =
            (0..pieces.cell_count()).filter_map(|cell| pieces.cell_number(cell)).collect();
        let labels = Labels { mesh: &straight, cell_tags: &cell_tags, ..labels };
        if let Ok(findings) = Survey::new(labels, rounding).and_then(|survey| survey.findings(merge)) {
            return Some(findings);
        }
    }
    None
}
