//! The matrix of a sum of terms.

use super::cell_values::{CellValues, Integrand, Tabulation};
use super::shape_values::ShapeValues;
use super::term::{Operator, Term};
use super::walk::Collector;
use crate::element::Degree;
use crate::space::Space;

/// It has a row for each test function, and a column for each trial function.
pub fn assemble_form<C: Collector>(test: &Space, trial: &Space, terms: &[Term], into: C) -> C::Matrix {
    // A derivative brings a factor 1 / det J, and so does the map of a vector field.
    let divides =
        |space: &Space, operator: Operator| operator != Operator::Value || space.elements[0].is_piola();
    let is_rational = terms.iter().any(|term| {
        let of_field = |space: &Space, operator| {
            space.elements[0].is_piola() && matches!(operator, Operator::Gradient | Operator::Strain)
        };
        (divides(test, term.test) && divides(trial, term.trial))
            || of_field(test, term.test)
            || of_field(trial, term.trial)
    });
    let integrand = if is_rational { Integrand::Rational } else { Integrand::Polynomial };
    let tabulation = Tabulation::integrating(&[test, trial], integrand, |degrees| {
        let of = |term: &Term| term.test.degree(degrees[0]).plus(term.trial.degree(degrees[1]));
        terms.iter().map(of).fold(Degree::default(), Degree::max)
    });
    into.collect(test, trial, &tabulation.cell_values(), || {
        let (mut left, mut right, mut work) = (ShapeValues::default(), ShapeValues::default(), Vec::new());
        move |cell: &CellValues, matrix: &mut [f64]| {
            for term in terms {
                cell.evaluate(0, term.test, &mut left);
                let same = std::ptr::eq(test, trial) && term.test == term.trial;
                if !same {
                    cell.evaluate(1, term.trial, &mut right);
                }
                let factor = term.on(|| cell.map.diameter());
                left.add_products(
                    if same { &left } else { &right },
                    cell.weights(),
                    factor,
                    matrix,
                    &mut work,
                );
            }
        }
    })
}
