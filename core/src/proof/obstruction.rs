//! What the symbol says as h → 0: an obstruction to stability, or a bound of β.

use super::bands::Bands;
use super::hypotheses::{self, deciding, stays};
use super::prove::{Witness, generic_scale};
use super::symbol::{Absent, Symbol};
use super::zeros::Ranks;
use crate::mesh::Periodic;
use crate::problem::Formulation;
use crate::runtime::Resources;
use crate::{Error, Result};

/// A witness, or why there is none.
type Found = std::result::Result<Witness, String>;

/// The symbol as h → 0, where terms of a positive order vanish on waves of a few cells.
fn limiting_symbol(
    formulation: &Formulation,
    periodic: Periodic,
) -> Result<std::result::Result<Symbol, Absent>> {
    let limit = Formulation { b: formulation.b.clone(), ..formulation.filtered(stays) };
    Symbol::new(&limit, periodic, generic_scale(periodic))
}

/// The bands as h → 0, or why they bound no β.
fn limiting_bands(
    symbol: &Symbol,
    ranks: &Ranks,
    resources: &Resources,
) -> Result<std::result::Result<Bands, String>> {
    if !(symbol.discretization.formulation.is_scale_free()
        && ranks.has_norms_at(symbol.generic_waves()[0])?)
    {
        return Ok(Err("its bands have no limit as h → 0".into()));
    }
    match symbol.search(false, &resources.cancel) {
        Err(Error::Input(_)) => Ok(Err("a norm vanishes on some wave".into())),
        found => found.map(|(bands, _)| Ok(bands)),
    }
}

/// A flat band or a zero; or else what was found.
pub fn symbol_obstruction(
    formulation: &Formulation,
    periodic: Periodic,
    resources: &Resources,
) -> Result<Found> {
    let unexamined = |reason: &str| Ok(Err(format!("the symbol was not examined: {reason}")));
    if let Some(reason) =
        hypotheses::against_any_proof(formulation).or(hypotheses::against_instability(formulation))
    {
        return unexamined(reason);
    }
    let symbol = match limiting_symbol(&deciding(formulation), periodic)? {
        Ok(symbol) => symbol,
        Err(Absent(reason)) => return unexamined(&reason),
    };
    let ranks = Ranks::new(&symbol)?;
    let Some((flat, margin)) = ranks.flat_bands()? else {
        return Ok(Err("the symbol's rank is too unclear to decide".into()));
    };
    if flat > 0 && !formulation.definition.any_kernel {
        return Ok(Ok(Witness::FlatBands { flat, margin }));
    }
    let mut bands = match limiting_bands(&symbol, &ranks, resources)? {
        Ok(bands) => bands,
        Err(reason) => return Ok(Err(format!("no zero of the symbol was sought, since {reason}"))),
    };
    if bands.lowest != Some(0.0) && bands.flat == flat {
        return Ok(Err("a search of the symbol found no zero".into()));
    }
    let confirmed = if bands.flat == flat { ranks.confirmed(&bands)? } else { None };
    let Some((theta, margin)) = confirmed else {
        return Ok(Err("the symbol is tiny somewhere, but no rank confirms a zero".into()));
    };
    bands.theta = vec![theta];
    Ok(Ok(Witness::Zero { bands, dimension: symbol.dimension, margin }))
}

/// The symbol's bound of lim sup β, for the forms' own weights, if there is one.
pub fn limit_of_beta(
    formulation: &Formulation,
    periodic: Periodic,
    resources: &Resources,
) -> Result<Option<f64>> {
    let Ok(symbol) = limiting_symbol(formulation, periodic)? else { return Ok(None) };
    let bands =
        limiting_bands(&symbol, &Ranks::new(&symbol)?, resources)?.ok().filter(|bands| bands.flat == 0);
    Ok(bands.and_then(|bands| bands.lowest).map(|lowest| formulation.unit() * lowest.sqrt()))
}
