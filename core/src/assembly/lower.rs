//! From a form's products to blocks of a matrix, with sums of [`Term`]s wherever these say the same.

use super::term::{Operator, Term, Weight};
use crate::form::{Atom, Coefficient, Geometry, Integral, Measure};
use std::collections::BTreeMap;

/// The pairs of operators that have fast kernels. Each but the last of its kind has a product that no later one has.
const PAIRS: [(Operator, Operator); 8] = [
    (Operator::Value, Operator::Value),
    (Operator::Divergence, Operator::Divergence),
    (Operator::Strain, Operator::Strain),
    (Operator::Gradient, Operator::Gradient),
    (Operator::Value, Operator::Divergence),
    (Operator::Divergence, Operator::Value),
    (Operator::Value, Operator::Gradient),
    (Operator::Gradient, Operator::Value),
];

/// A form as the blocks of its matrix that are not zero.
#[derive(Debug, Clone, Default)]
pub struct Form(pub Vec<Block>);

/// The part of a form between two spaces.
#[derive(Debug, Clone, Default)]
pub struct Block {
    /// The spaces' places on their sides.
    pub test: usize,
    pub trial: usize,
    pub terms: Vec<Term>,
    /// All the rest.
    pub integrals: Vec<(Measure, Vec<Summand>)>,
}

/// One number of a function's value or gradient.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// On the second cell of an inner facet.
    pub far: bool,
    pub component: usize,
    pub derivative: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Summand {
    pub coefficient: Coefficient,
    pub test: Entry,
    pub trial: Entry,
}

/// A share of one of a field's components: `factor` times a component of the function in a space.
#[derive(Debug, Clone, Copy)]
pub struct Share {
    /// The space's place on its side.
    pub space: usize,
    pub component: usize,
    pub factor: f64,
}

/// How the fields are made of spaces.
pub struct Layout<'a> {
    pub dimension: usize,
    /// For each field, and each component of its value.
    pub shares: &'a [Vec<Vec<Share>>],
    /// The number of components of each space, on the test side and on the trial side.
    pub components: [&'a [usize]; 2],
}

impl Form {
    pub fn lower(integrals: &[Integral], layout: &Layout) -> Self {
        let mut summands: BTreeMap<_, BTreeMap<Measure, Vec<Summand>>> = BTreeMap::new();
        let shares = |atom: Atom| {
            let entry = move |share: &Share| Entry {
                far: atom.minus,
                component: share.component,
                derivative: atom.derivative,
            };
            layout.shares[atom.field][atom.component]
                .iter()
                .map(move |share| (share.space, entry(share), share.factor))
        };
        for Integral { measure, products } in integrals {
            for product in products {
                for (row, test, left) in shares(product.test) {
                    for (column, trial, right) in shares(product.trial) {
                        let summand =
                            Summand { coefficient: product.coefficient.scaled(left * right), test, trial };
                        summands
                            .entry((row, column))
                            .or_default()
                            .entry(measure.clone())
                            .or_default()
                            .push(summand);
                    }
                }
            }
        }
        let block = |((test, trial), mut integrals): ((usize, usize), BTreeMap<Measure, Vec<Summand>>)| {
            let components = [layout.components[0][test], layout.components[1][trial]];
            let terms = integrals
                .get(&Measure::Cells)
                .and_then(|summands| as_terms(summands, components, layout.dimension));
            if terms.is_some() {
                integrals.remove(&Measure::Cells);
            }
            Block {
                test,
                trial,
                terms: terms.unwrap_or_default(),
                integrals: integrals.into_iter().collect(),
            }
        };
        Self(summands.into_iter().map(block).collect())
    }

    /// Between one space on each side.
    pub fn of_terms(terms: &[Term]) -> Self {
        Self(vec![Block { terms: terms.to_vec(), ..Block::default() }])
    }

    /// Its terms, if it is nothing else.
    pub fn terms(&self) -> Option<&[Term]> {
        match &self.0[..] {
            [Block { test: 0, trial: 0, terms, integrals }] if integrals.is_empty() => Some(terms),
            _ => None,
        }
    }

    pub fn integrals(&self) -> impl Iterator<Item = &(Measure, Vec<Summand>)> {
        self.0.iter().flat_map(|block| &block.integrals)
    }

    /// Whether a coefficient depends on x, y or z.
    pub fn varies_in_space(&self) -> bool {
        self.integrals()
            .flat_map(|(_, summands)| summands)
            .any(|summand| summand.coefficient.varies_in_space())
    }

    pub fn has_boundary_terms(&self) -> bool {
        self.integrals().any(|(measure, _)| matches!(measure, Measure::Boundary(_)))
    }

    /// Whether it changes with the size of the cells like an integral over them with so many derivatives.
    pub fn is_homogeneous(&self, derivatives: i32) -> bool {
        let of_term = |term: &Term| {
            let own = i32::from(term.test != Operator::Value) + i32::from(term.trial != Operator::Value);
            term.weight == if own == derivatives { Weight::One } else { Weight::Power(own - derivatives) }
        };
        // The sizes and the normal are arbitrary, and the scales are powers of two, which round nothing.
        let at = |scale: f64| Geometry {
            x: [0.0; 3],
            normal: [0.36, 0.48, 0.8],
            h: [1.3 * scale, 1.7 * scale],
            h_facet: 1.1 * scale,
        };
        let of_summand = |measure: &Measure, Summand { coefficient, test, trial }: &Summand| {
            let own = [test.derivative.is_some(), trial.derivative.is_some(), *measure != Measure::Cells]
                .map(i32::from);
            let value = |scale: f64| {
                coefficient.value(&at(scale)) / scale.powi(own.iter().sum::<i32>() - derivatives)
            };
            [-40, -10, -3, 10]
                .iter()
                .all(|&power| (value(2f64.powi(power)) - value(1.0)).abs() <= 1e-12 * value(1.0).abs())
        };
        self.0.iter().flat_map(|block| &block.terms).all(of_term)
            && self
                .integrals()
                .all(|(measure, summands)| summands.iter().all(|summand| of_summand(measure, summand)))
    }

    /// The same without its integrals over the boundary.
    pub fn inside(mut self) -> Self {
        self.0.iter_mut().for_each(|block| {
            block.integrals.retain(|(measure, _)| !matches!(measure, Measure::Boundary(_)))
        });
        self
    }
}

type Pattern = BTreeMap<(Entry, Entry), f64>;

/// Each of an operator's numbers as a sum of entries.
fn entries(operator: Operator, components: usize, dimension: usize) -> Vec<Vec<(Entry, f64)>> {
    let entry = |component, derivative| Entry { far: false, component, derivative };
    let pairs = (0..components).flat_map(|i| (0..dimension).map(move |j| (i, j)));
    match operator {
        Operator::Value => (0..components).map(|i| vec![(entry(i, None), 1.0)]).collect(),
        Operator::Gradient => pairs.map(|(i, j)| vec![(entry(i, Some(j)), 1.0)]).collect(),
        _ if components != dimension => Vec::new(),
        Operator::Divergence => vec![(0..dimension).map(|k| (entry(k, Some(k)), 1.0)).collect()],
        Operator::Strain => {
            pairs.map(|(i, j)| vec![(entry(i, Some(j)), 0.5), (entry(j, Some(i)), 0.5)]).collect()
        }
    }
}

/// Empty where the two operators' values cannot be multiplied.
fn pattern((test, trial): (Operator, Operator), components: [usize; 2], dimension: usize) -> Pattern {
    let (left, right) = (entries(test, components[0], dimension), entries(trial, components[1], dimension));
    let mut pattern = Pattern::new();
    for (left, right) in left.iter().zip(&right).filter(|_| left.len() == right.len()) {
        for (&(test, a), &(trial, b)) in
            left.iter().flat_map(|left| right.iter().map(move |right| (left, right)))
        {
            *pattern.entry((test, trial)).or_default() += a * b;
        }
    }
    pattern
}

/// `None` unless the summands are multiples of the [`PAIRS`] and of powers of h.
fn as_terms(summands: &[Summand], components: [usize; 2], dimension: usize) -> Option<Vec<Term>> {
    let mut by_power: BTreeMap<i32, Pattern> = BTreeMap::new();
    for summand in summands {
        let (factor, power) = summand.coefficient.as_power_of_h()?;
        *by_power.entry(power).or_default().entry((summand.test, summand.trial)).or_default() += factor;
    }
    let patterns = PAIRS.map(|pair| pattern(pair, components, dimension));
    let mut terms = Vec::new();
    for (power, given) in by_power {
        let mut rest = given.clone();
        for (index, (&(test, trial), own)) in PAIRS.iter().zip(&patterns).enumerate() {
            let is_own =
                |key: &&(Entry, Entry)| patterns[index + 1..].iter().all(|later| !later.contains_key(key));
            let Some(witness) = own.keys().find(is_own) else { continue };
            let factor = rest.get(witness).map_or(0.0, |entry| entry / own[witness]);
            if factor.abs() > f64::EPSILON * given.get(witness).map_or(0.0, |entry| 4.0 * entry.abs()) {
                own.iter().for_each(|(key, weight)| *rest.entry(*key).or_default() -= factor * weight);
                terms.push(Term {
                    test,
                    trial,
                    factor,
                    weight: if power == 0 { Weight::One } else { Weight::Power(power) },
                });
            }
        }
        // What the subtractions leave is rounding only if it is so beside the product's own coefficient.
        if rest.iter().any(|(key, left)| {
            left.abs() > 4.0 * f64::EPSILON * given.get(key).map_or(0.0, |entry| entry.abs())
        }) {
            return None;
        }
    }
    Some(terms)
}
