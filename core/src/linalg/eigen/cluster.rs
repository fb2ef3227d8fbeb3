//! The lowest eigenvalues up to a gap, for a certificate that counts in the gap.
//!
//! Let k orthonormal vectors have the Ritz values θᵢ and the residual R, and let a count find just k eigenvalues below
//! σ > θₖ. Then the i-th eigenvalue lies between θᵢ − ‖R‖²/(σ − θₖ) and θᵢ (Mathias 1998). So far from any
//! eigenvalue, the count needs only single precision.

use super::lanczos::Ritz;
use super::schur::Schur;
use super::spectrum::Eigenpair;
use crate::Result;
use crate::linalg::dense::symmetric_eigen;
use crate::linalg::panel::{self, LANES, Lanes, Panel};
use faer::Mat;

/// The certificate is sharp to this share of the last eigenvalue.
pub(super) const MARGIN: f64 = 1e-7;
/// The relative gap that single precision needs, and one beyond which a wider one gains nothing.
const LEAST_GAP: f64 = 1e-3;
const WIDE_GAP: f64 = 6e-2;
/// The most vectors past the wanted ones.
const MOST_FURTHER: usize = 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Cluster {
    pub size: usize,
    /// In the gap above it.
    pub shift: f64,
}

impl Cluster {
    /// The least one with the `count` wanted values that promises to do. The Ritz values are those of −M⁻¹S.
    pub fn among(ritz: &[Ritz], count: usize) -> Option<Self> {
        let cluster = |size: usize| {
            let (top, next) = (-ritz[size - 1].value, -ritz[size].value - ritz[size].residual);
            let shift = top.midpoint(next.min((1.0 + WIDE_GAP) * top));
            let squares: f64 = ritz[..size].iter().map(|own| own.residual * own.residual).sum();
            let is_sharp = squares < 0.3 * MARGIN * -ritz[count - 1].value * (shift - top);
            (next > (1.0 + LEAST_GAP) * top && is_sharp).then_some(Self { size, shift })
        };
        (count..ritz.len().min(count + MOST_FURTHER + 1)).find_map(cluster)
    }

    /// Whether a count of its size below its shift would show that the `pairs` are the lowest. All is measured anew.
    pub fn encloses(self, pairs: &[Eigenpair], vectors: &[Panel], schur: &mut Schur) -> Result<bool> {
        let (m, panels) = (&schur.pencil.m, self.size.div_ceil(LANES));
        let basis: Vec<&[Lanes]> = vectors[..panels].iter().map(Vec::as_slice).collect();
        let (mut projected, mut squares) = (Mat::zeros(LANES * panels, LANES * panels), 0.0);
        for (column, &x) in basis.iter().enumerate() {
            let mut image = panel::zeros(x.len());
            schur.apply(1.0, x, &mut image)?;
            let overlaps = panel::inner_products(&basis, &m.product(&image));
            for (row, square) in overlaps.iter().enumerate() {
                projected
                    .submatrix_mut(LANES * row, LANES * column, LANES, LANES)
                    .copy_from(faer::MatRef::from_row_major_array(square));
            }
            let values = std::array::from_fn(|k| -overlaps[column][k][k]);
            panel::combine(&mut image, &panel::IDENTITY, &[(x, panel::diagonal(values))]);
            squares +=
                panel::dots(&image, &m.product(&image)).iter().take(self.size - LANES * column).sum::<f64>();
        }
        let (values, _) = symmetric_eigen(projected.submatrix(0, 0, self.size, self.size))?;
        let room = self.shift - values[self.size - 1];
        let allowed = MARGIN * pairs[pairs.len() - 1].value - squares / room;
        Ok(room > 0.0 && pairs.iter().zip(&values).all(|(pair, value)| (pair.value - value).abs() <= allowed))
    }
}
