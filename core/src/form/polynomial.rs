//! Polynomials of degree two at most in the fields' components and their first derivatives.

use super::{Coefficient, Scope, Support};
use std::collections::BTreeMap;

/// A result, or the reason and the cure. The caller knows the place.
pub(super) type Outcome<T> = Result<T, String>;

/// One component of a field, or a first derivative of one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    /// In [`Scope::fields`].
    pub field: usize,
    /// i of a vector, i·d + j of a tensor.
    pub component: usize,
    /// The axis.
    pub derivative: Option<usize>,
    /// The − side under dS. False elsewhere, and for fields on facets.
    pub minus: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Summand {
    pub coefficient: Coefficient,
    /// Where the last of its fields stands in the text.
    pub at: Option<usize>,
}

/// The keys are sorted. No coefficient is zero.
#[derive(Debug, Clone, Default)]
pub(super) struct Polynomial(BTreeMap<Vec<Atom>, Summand>);

impl From<Coefficient> for Polynomial {
    fn from(coefficient: Coefficient) -> Self {
        let mut polynomial = Self::default();
        polynomial.insert(Vec::new(), coefficient, None);
        polynomial
    }
}

impl Polynomial {
    pub fn atom(atom: Atom, at: usize) -> Self {
        Self([(vec![atom], Summand { coefficient: Coefficient::constant(1.0), at: Some(at) })].into())
    }

    pub fn summands(&self) -> impl Iterator<Item = (&[Atom], &Summand)> {
        self.0.iter().map(|(atoms, summand)| (&atoms[..], summand))
    }

    /// None if it holds a field.
    pub fn as_coefficient(&self) -> Option<Coefficient> {
        match self.0.last_key_value() {
            None => Some(Coefficient::default()),
            Some((atoms, summand)) => atoms.is_empty().then(|| summand.coefficient.clone()),
        }
    }

    fn insert(&mut self, mut atoms: Vec<Atom>, coefficient: Coefficient, at: Option<usize>) {
        atoms.sort();
        let mut summand =
            self.0.remove(&atoms).unwrap_or(Summand { coefficient: Coefficient::default(), at });
        summand.coefficient.add(coefficient);
        if !summand.coefficient.is_zero() {
            self.0.insert(atoms, summand);
        }
    }

    /// Adds factor · other.
    pub fn add(&mut self, factor: f64, other: &Self) {
        for (atoms, summand) in &other.0 {
            self.insert(atoms.clone(), summand.coefficient.scaled(factor), summand.at);
        }
    }

    /// Adds factor · a · b.
    pub fn add_product(&mut self, factor: f64, a: &Self, b: &Self) -> Outcome<()> {
        for (left, first) in a.summands() {
            for (right, second) in b.summands() {
                if left.len() + right.len() > 2 {
                    return Err(
                        "this multiplies more than two fields, so the form is neither linear in each \
                                side nor quadratic: remove a factor"
                            .into(),
                    );
                }
                let coefficient = first.coefficient.times(&second.coefficient).scaled(factor);
                self.insert([left, right].concat(), coefficient, first.at.max(second.at));
            }
        }
        Ok(())
    }

    pub fn over(&self, divisor: &Coefficient) -> Self {
        let mut quotient = Self::default();
        for (atoms, summand) in &self.0 {
            quotient.insert(atoms.clone(), summand.coefficient.over(divisor), summand.at);
        }
        quotient
    }

    /// By the product rule.
    pub fn derivative(&self, axis: usize, scope: &Scope) -> Outcome<Self> {
        let mut sum = Self::default();
        for (atoms, Summand { coefficient, at }) in &self.0 {
            let slope = coefficient.derivative(axis);
            let slope = slope.ok_or("a function has no second derivatives in a form: write them out")?;
            sum.insert(atoms.clone(), slope, *at);
            for (k, atom) in atoms.iter().enumerate() {
                let field = &scope.fields[atom.field];
                let name = &field.name;
                if field.support != Support::Cells {
                    return Err(format!("`{name}` lives on facets and has no derivatives: use its value"));
                }
                if atom.derivative.is_some() {
                    return Err(format!(
                        "this is a second derivative of `{name}`, and only first ones exist: integrate by \
                         parts, or add a field for the first derivative"
                    ));
                }
                let mut derived = atoms.clone();
                derived[k].derivative = Some(axis);
                sum.insert(derived, coefficient.clone(), *at);
            }
        }
        Ok(sum)
    }
}
