//! Whether b is a divergence: the hypothesis of Verfürth's argument.
//!
//! Suppose that for each axis and each constant of Q some periodic v has no norm in the leading terms, is not seen by
//! b, and carries a unit flux along that axis. Multiply these v by the means of a field w in H¹ over each period. The
//! sum Πw has ‖Πw‖ ≲ ‖w‖₁, and b(Πw, q) differs from (div w, q) only by ‖∇w‖ times the variation of q between
//! neighbouring cells. For Stokes these v are the constant velocities, however V's fields make them up.

use super::hypotheses::{against_any_proof, against_stability, with_unit_weights};
use super::prove::GENERIC_SIZE;
use super::rank::{Conditions, Margin};
use super::symbol::Symbol;
use crate::assembly::Extent;
use crate::element::Continuity;
use crate::mesh::{Domain, Family, Periodic};
use crate::problem::{Equation, Formulation, Side};
use crate::space::Space;
use crate::{Error, Result};
use faer::Mat;

/// Parts of V's norm from this order on are at most the L² norm of w.
const BOUNDED_BY_L2: f64 = 2.0;

#[derive(Debug, Clone, Copy)]
pub struct Fluxes {
    pub margin: Margin,
    /// Cut off at a boundary, the periodic v still have no norm and are not seen. So w need not vanish there.
    pub reach_boundary: bool,
}

/// `None` unless the periodic v carry every flux.
pub(super) fn fluxes(symbol: &Symbol) -> Result<Option<Fluxes>> {
    let Formulation { b, v_norm, .. } = &symbol.discretization.formulation;
    let (of_v, of_q, size) = (symbol.norms(Side::V)?, symbol.norms(Side::Q)?, symbol.size(b));
    let leading = with_unit_weights(&v_norm.filtered(|summand| summand.order < Some(BOUNDED_BY_L2)));
    let at_origin = symbol.b.at_origin(None);
    let carriers = Conditions::on(&of_v)
        .with(&at_origin, &of_q, size)
        .with_square(&symbol.folded(&leading)?.at_origin(None), symbol.size(&leading))
        .kernel()?;

    let ones = symbol.discretization.q_side.ones(Space::total);
    let ones = Vec::from_iter(ones.iter().map(|one| symbol.classes(Side::Q).in_period(one)));
    let ones = Mat::from_fn(of_q.len(), ones.len(), |i, k| ones[k][i]);
    let length = |k: usize| (0..of_q.len()).map(|i| (ones[(i, k)] * of_q[i]).powi(2)).sum::<f64>().sqrt();
    let unseen = Conditions::on(&Vec::from_iter((0..ones.ncols()).map(length)))
        .with(&(at_origin.transpose() * &ones), &of_v, size)
        .kernel()?;
    let constants = ones * &unseen.vectors;

    // A row for each carrier, and a column for each axis and constant.
    let along = |axis: usize| (symbol.b.at_origin(Some(axis)) * &carriers.vectors).transpose() * &constants;
    let (along, count) = (Vec::from_iter((0..symbol.dimension).map(along)), constants.ncols());
    let carried = Mat::from_fn(carriers.vectors.ncols(), symbol.dimension * count, |i, j| {
        along[j / count][(i, j % count)]
    });
    let missed = Conditions::on(&vec![1.0; carried.ncols()])
        .with(&carried, &vec![1.0; carried.nrows()], size)
        .kernel()?;
    let margin = carriers.margin.join(unseen.margin).join(missed.margin);
    if count == 0 || !margin.is_clear() || missed.vectors.ncols() > 0 {
        return Ok(None);
    }

    let chosen = &carriers.vectors * (carried.norm_max().recip() * &carried);
    let mut at_rim = Conditions::on(&vec![1.0; chosen.ncols()]);
    for (form, side, norms) in [(b, Side::Q, &of_q), (&leading, Side::V, &of_v)] {
        let matrix = symbol.discretization.matrix(form, Extent::All)?;
        let image = |k: usize| matrix.apply(&symbol.classes(Side::V).repeated(|class| chosen[(class, k)]));
        let images = Vec::from_iter((0..chosen.ncols()).map(image));
        // Functions that only the rim has are left out, since an open side has none.
        let tests = symbol.classes(side).repeated(|class| norms[class]);
        let tests =
            Vec::from_iter(tests.into_iter().map(|norm| if norm > 0.0 { norm } else { f64::INFINITY }));
        at_rim = at_rim.with(
            &Mat::from_fn(tests.len(), images.len(), |i, k| images[k][i]),
            &tests,
            symbol.size(form),
        );
    }
    Ok(Some(Fluxes { margin, reach_boundary: at_rim.are_void() }))
}

/// Whether b is a divergence on the simplest family of cells of its shape.
pub fn is_divergence(formulation: &Formulation) -> Result<bool> {
    let element = formulation.pair.v.elements(&formulation.shapes)?.remove(0);
    let has_fluxes =
        matches!(element.continuity, Continuity::Full | Continuity::Moments(_) | Continuity::Normal);
    // That spares large elements their symbol.
    if has_fluxes && matches!(formulation.equation, Some(Equation::Stokes | Equation::MixedPoisson)) {
        return Ok(true);
    }
    let bare = formulation.without_c()?;
    let family = Family::ALL.into_iter().find(|family| family.shape() == formulation.shapes[0]);
    let periodic = family.and_then(|family| Periodic::new(family, Domain::Square, None));
    let Some(periodic) = periodic.filter(|_| against_any_proof(&bare).or(against_stability(&bare)).is_none())
    else {
        return Ok(false);
    };
    match Symbol::new(&bare, periodic, GENERIC_SIZE) {
        Ok(Ok(symbol)) => Ok(fluxes(&symbol)?.is_some()),
        // An element may fit a mesh of two shapes, and not this family.
        Ok(Err(_)) | Err(Error::Input(_)) => Ok(false),
        Err(error) => Err(error),
    }
}
