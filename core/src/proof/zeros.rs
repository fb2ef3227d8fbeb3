//! Ranks of the symbol. A search may find a small band, but only a rank makes it a zero.

use super::bands::{Bands, in_zone, length, moved, nelder_mead};
use super::hypotheses::{stays, with_unit_weights};
use super::rank::{Conditions, Margin, RANK_GAP};
use super::symbol::{Folded, Symbol, Theta};
use crate::Result;
use crate::assembly::Form;
use crate::problem::Side;

/// Nearer to θ = 0 than this, the constant itself looks like a zero.
const NEAR_THE_ORIGIN: f64 = 1e-2;
/// The first step of the search that sharpens a zero, and the step at which it ends.
const SHARPENING: [f64; 2] = [1e-5, 1e-15];

/// A form on the infinite mesh, with the size of its terms.
struct Sized(Folded, f64);

/// The forms that stay as h → 0, each quadratic one with parts of the weight one.
pub struct Ranks<'a> {
    symbol: &'a Symbol,
    of_v: Vec<f64>,
    of_q: Vec<f64>,
    a: Sized,
    c: Sized,
    m: Sized,
    size_of_b: f64,
}

impl<'a> Ranks<'a> {
    pub fn new(symbol: &'a Symbol) -> Result<Self> {
        let formulation = &symbol.discretization.formulation;
        let sized = |form: &Form| -> Result<Sized> {
            let form = with_unit_weights(&form.filtered(stays));
            Ok(Sized(symbol.folded(&form)?, symbol.size(&form)))
        };
        Ok(Self {
            of_v: symbol.norms(Side::V)?,
            of_q: symbol.norms(Side::Q)?,
            a: sized(&formulation.v_norm)?,
            c: sized(&formulation.c)?,
            m: sized(&formulation.q_norm)?,
            size_of_b: symbol.size(&formulation.b),
            symbol,
        })
    }

    /// On the waves of Q that b and c do not see. The matrices are real, and have twice the size.
    fn unseen(&self, theta: Theta) -> Conditions {
        Conditions::on(&self.of_q.repeat(2))
            .with(&self.symbol.b.at(theta).transpose().to_owned(), &self.of_v.repeat(2), self.size_of_b)
            .with_square(&self.c.0.at(theta), self.c.1)
    }

    /// The number of bands that vanish for every θ. `None` if that is not decided.
    pub(super) fn flat_bands(&self) -> Result<Option<(usize, Margin)>> {
        let [first, second] = self.symbol.generic_waves().map(|theta| self.unseen(theta).kernel());
        let (first, second) = (first?, second?);
        let flat = first.dimension().zip(second.dimension()).map(|(first, second)| first.min(second) / 2);
        Ok(flat.map(|flat| (flat, first.margin.join(second.margin))))
    }

    /// Whether both norms are still norms for a wave, as h → 0. That of H(div) is not.
    pub(super) fn has_norms_at(&self, theta: Theta) -> Result<bool> {
        let is_norm = |Sized(form, size): &Sized, norms: &[f64]| -> Result<bool> {
            Ok(Conditions::on(&norms.repeat(2)).with_square(&form.at(theta), *size).kernel()?.dimension()
                == Some(0))
        };
        Ok(is_norm(&self.a, &self.of_v)? && is_norm(&self.m, &self.of_q)?)
    }

    /// The first of the least values that a search has found which is a zero, with its margin.
    pub fn confirmed(&self, bands: &Bands) -> Result<Option<(Theta, Margin)>> {
        for &theta in &bands.theta {
            let found = match theta {
                [0.0, 0.0, 0.0] if bands.flat == 0 => self.zero_at_origin()?.map(|margin| (theta, margin)),
                _ => self.zero_near(theta, bands.flat)?,
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn zero_near(&self, theta: Theta, flat: usize) -> Result<Option<(Theta, Margin)>> {
        let distance =
            |offset: Theta| self.unseen(moved(theta, 1.0, offset)).distance_from_more_than(2 * flat);
        let floor = 0.01 * RANK_GAP[0];
        let offset = if distance([0.0; 3])? <= floor {
            [0.0; 3]
        } else {
            nelder_mead(distance, [0.0; 3], self.symbol.dimension, SHARPENING, floor)?.theta
        };
        let theta = in_zone(moved(theta, 1.0, offset));
        let kernel = self.unseen(theta).kernel()?;
        let is_zero = length(theta) > NEAR_THE_ORIGIN
            && kernel.dimension() > Some(2 * flat)
            && self.has_norms_at(theta)?;
        Ok(is_zero.then_some((theta, kernel.margin)))
    }

    /// A periodic q with a norm that nothing sees, not even the slow waves of the periodic v that have no norm.
    /// For Stokes that is a spurious mode of one period with the mean zero.
    fn zero_at_origin(&self) -> Result<Option<Margin>> {
        let Self { symbol: Symbol { b, dimension, .. }, a, c, m, .. } = self;
        let slow = Conditions::on(&self.of_v).with_square(&a.0.at_origin(None), a.1).kernel()?;
        let mut unseen = Conditions::on(&self.of_q)
            .with(&b.at_origin(None).transpose().to_owned(), &self.of_v, self.size_of_b)
            .with_square(&c.0.at_origin(None), c.1);
        for axis in 0..*dimension {
            let moments = (b.at_origin(Some(axis)) * &slow.vectors).transpose().to_owned();
            unseen = unseen.with(&moments, &vec![1.0; moments.nrows()], self.size_of_b);
        }
        let (all, without_norm) = (unseen.kernel()?, unseen.with_square(&m.0.at_origin(None), m.1).kernel()?);
        let margin = slow.margin.join(all.margin).join(without_norm.margin);
        Ok((margin.is_clear() && all.dimension() > without_norm.dimension()).then_some(margin))
    }
}
