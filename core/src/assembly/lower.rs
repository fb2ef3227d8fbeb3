//! Finds sums of [`Term`]s, which have fast kernels, among a form's summands.

use super::form::{Entry, Summand};
use super::term::{Operator, Term, Weight};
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
pub(super) fn as_terms(summands: &[Summand], components: [usize; 2], dimension: usize) -> Option<Vec<Term>> {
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
