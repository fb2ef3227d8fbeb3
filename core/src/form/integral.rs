//! What a form comes to: under each measure, a list of products of two atoms.

use super::expand::Expansion;
use super::polynomial::Polynomial;
use super::syntax::Form;
use super::text::{Checked, fault};
use super::{Atom, Coefficient, Scope, Variational};
use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// dx
    Cells,
    /// ds, or ds(PART, PART) with the parts sorted and each once.
    Boundary(Option<Vec<String>>),
    /// dS
    InnerFacets,
    /// dB
    CellBoundaries,
    /// No text can say this: Σ h_E⁴ ∂ₜp ∂ₜq at the edges' midpoints, and perhaps Σ h_T⁴ ∇p·∇q at the centres.
    Midpoints { with_centres: bool },
    /// Nor this: (p − Π₀p, q − Π₀q).
    Fluctuations,
}

impl Measure {
    pub fn is_on_facets(&self) -> bool {
        matches!(self, Self::Boundary(_) | Self::InnerFacets | Self::CellBoundaries)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cells | Self::Midpoints { .. } | Self::Fluctuations => write!(out, "dx"),
            Self::Boundary(None) => write!(out, "ds"),
            Self::Boundary(Some(parts)) => write!(out, "ds({})", parts.join(",")),
            Self::InnerFacets => write!(out, "dS"),
            Self::CellBoundaries => write!(out, "dB"),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Product {
    pub coefficient: Coefficient,
    pub test: Atom,
    pub trial: Atom,
}

/// The products are sorted by (test, trial), and each pair occurs once. There is at least one, and none is zero.
#[derive(Debug, Clone, PartialEq)]
pub struct Integral {
    pub measure: Measure,
    pub products: Vec<Product>,
}

/// What a form must be.
#[derive(Debug, Clone, Copy)]
pub(super) enum Goal {
    Bilinear,
    Quadratic(Variational),
}

/// Sorted by measure.
pub(super) fn integrals(form: &Form, scope: &Scope, goal: Goal) -> Checked<Vec<Integral>> {
    let (mut integrals, mut steps) = (Vec::new(), 0);
    for (number, (measure, at)) in form.measures.iter().enumerate() {
        let mut expansion = Expansion { scope, goal, measure, bit: 1 << number, steps: &mut steps };
        let integrand = expansion.integrand(&form.expression)?;
        let Some(scalar) = integrand.as_scalar() else {
            let kind = integrand.kind();
            return fault(*at, format!("the integrand is {kind}: make it a scalar with `dot` or `inner`"));
        };
        let products = products(scalar, scope, goal, *at)?;
        if !products.is_empty() {
            integrals.push(Integral { measure: measure.clone(), products });
        }
    }
    integrals.sort_by(|a, b| a.measure.cmp(&b.measure));
    Ok(integrals)
}

fn products(integrand: &Polynomial, scope: &Scope, goal: Goal, measure_at: usize) -> Checked<Vec<Product>> {
    let side = |atom: Atom| scope.fields[atom.field].side;
    let mut products = Vec::new();
    for (atoms, summand) in integrand.summands() {
        let product =
            |share, test, trial| Product { coefficient: summand.coefficient.scaled(share), test, trial };
        match (goal, atoms) {
            (Goal::Bilinear, &[a, b]) if side(a) != side(b) => {
                products.push(if side(a) == Variational::Q {
                    product(1.0, a, b)
                } else {
                    product(1.0, b, a)
                });
            }
            (Goal::Quadratic(_), &[a, b]) if a == b => products.push(product(1.0, a, a)),
            (Goal::Quadratic(_), &[a, b]) => products.extend([product(0.5, a, b), product(0.5, b, a)]),
            _ => return fault(summand.at.unwrap_or(measure_at), wrong_degree(atoms, scope, goal)),
        }
    }
    products.sort_by_key(|product| (product.test, product.trial));
    Ok(products)
}

fn wrong_degree(atoms: &[Atom], scope: &Scope, goal: Goal) -> String {
    let name = |atom: &Atom| &scope.fields[atom.field].name;
    let found = match atoms {
        [] => "has no field".into(),
        [only] => format!("has only the field `{}`", name(only)),
        [a, b, ..] => {
            format!("multiplies `{}` by `{}`, both of {:?}", name(a), name(b), scope.fields[a.field].side)
        }
    };
    match goal {
        Goal::Bilinear => format!(
            "the form must be linear in V's fields and in Q's, but a term {found}: give each term one field of \
             each side"
        ),
        Goal::Quadratic(side) => format!(
            "the form must be quadratic in {side:?}'s fields, but a term {found}: give each term two, as in q^2"
        ),
    }
}
