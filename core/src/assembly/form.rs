//! A form between the spaces of two sides: its summands, and the blocks of its matrix.

use super::lower::as_terms;
use super::term::{Operator, Term, Weight};
use crate::form::{Atom, Coefficient, Geometry, Integral, Measure, Variational};
use crate::linalg::Groups;
use crate::mesh::geometry::CellMap;
use std::collections::BTreeMap;

#[derive(Debug, Clone)]
pub struct Form {
    pub layout: Layout,
    pub summands: Vec<Summand>,
    /// The same, by the blocks of the matrix that are not zero.
    pub blocks: Vec<Block>,
}

/// The test side and the trial side.
#[derive(Debug, Clone)]
pub struct Layout {
    pub dimension: usize,
    pub sides: [Variational; 2],
    /// The number of components of each space.
    pub components: [Vec<usize>; 2],
}

/// The part of a form between two spaces.
#[derive(Debug, Clone)]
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

#[derive(Debug, Clone, PartialEq)]
pub struct Summand {
    /// Of the test and the trial function.
    pub spaces: [usize; 2],
    pub measure: Measure,
    pub coefficient: Coefficient,
    pub test: Entry,
    pub trial: Entry,
    /// The power of h by which it differs from a product of two values over the cells, if there is one.
    pub order: Option<f64>,
}

impl Summand {
    /// The square of a component of a space's function, with a coefficient that makes its order zero.
    pub fn square(space: usize, component: usize, measure: Measure) -> Self {
        let entry = Entry { far: false, component, derivative: None };
        let coefficient =
            if measure.is_on_facets() { Coefficient::cell_diameter() } else { Coefficient::constant(1.0) };
        Self { spaces: [space; 2], measure, coefficient, test: entry, trial: entry, order: Some(0.0) }
    }

    pub fn derivatives(&self) -> usize {
        [self.test, self.trial].iter().filter(|entry| entry.derivative.is_some()).count()
    }

    /// The negative powers of h that the derivatives and the measure bring.
    fn lost_powers(&self) -> i32 {
        self.derivatives() as i32 + i32::from(self.measure.is_on_facets())
    }

    /// A product of two values over the cells.
    pub fn is_mass(&self) -> bool {
        self.measure == Measure::Cells && self.derivatives() == 0
    }
}

/// A share of one of a field's components: `factor` times a component of the function in a space.
#[derive(Debug, Clone, Copy)]
pub struct Share {
    /// The space's place on its side.
    pub space: usize,
    pub component: usize,
    pub factor: f64,
}

impl Form {
    /// `shares` are given for each field, and each component of its value.
    pub fn lower(integrals: &[Integral], shares: &[Vec<Vec<Share>>], layout: Layout) -> Self {
        let entries = |Atom { field, component, derivative, minus }: Atom| {
            let entry = move |share: &Share| Entry { far: minus, component: share.component, derivative };
            shares[field][component].iter().map(move |share| (share.space, entry(share), share.factor))
        };
        let mut summands = Vec::new();
        for Integral { measure, products } in integrals {
            for product in products {
                for (row, test, left) in entries(product.test) {
                    for (column, trial, right) in entries(product.trial) {
                        for (order, coefficient) in product.coefficient.scaled(left * right).by_order() {
                            let (spaces, measure) = ([row, column], measure.clone());
                            let mut summand = Summand { spaces, measure, coefficient, test, trial, order };
                            summand.order = order.map(|order| order - f64::from(summand.lost_powers()));
                            summands.push(summand);
                        }
                    }
                }
            }
        }
        Self::new(summands, layout)
    }

    pub fn new(mut summands: Vec<Summand>, layout: Layout) -> Self {
        summands.retain(|summand| !summand.coefficient.is_zero());
        let mut sorted: BTreeMap<[usize; 2], BTreeMap<Measure, Vec<Summand>>> = BTreeMap::new();
        for summand in &summands {
            let of_block = sorted.entry(summand.spaces).or_default();
            of_block.entry(summand.measure.clone()).or_default().push(summand.clone());
        }
        let block = |([test, trial], mut integrals): ([usize; 2], BTreeMap<Measure, Vec<Summand>>)| {
            let components = [layout.components[0][test], layout.components[1][trial]];
            let of_cells = integrals.get(&Measure::Cells);
            let terms = of_cells.and_then(|summands| as_terms(summands, components, layout.dimension));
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
        Self { blocks: sorted.into_iter().map(block).collect(), summands, layout }
    }

    pub fn filtered(&self, keep: impl Fn(&Summand) -> bool) -> Self {
        Self::new(
            self.summands.iter().filter(|summand| keep(summand)).cloned().collect(),
            self.layout.clone(),
        )
    }

    pub fn scaled(&self, factor: f64) -> Self {
        let scaled = |summand: &Summand| Summand {
            coefficient: summand.coefficient.scaled(factor),
            ..summand.clone()
        };
        Self::new(self.summands.iter().map(scaled).collect(), self.layout.clone())
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new([&self.summands[..], &other.summands].concat(), self.layout.clone())
    }

    pub fn is_zero(&self) -> bool {
        self.summands.is_empty()
    }

    pub fn has(&self, is_such: impl Fn(&Summand) -> bool) -> bool {
        self.summands.iter().any(is_such)
    }

    /// Its terms, if it is nothing else.
    pub fn terms(&self) -> Option<&[Term]> {
        match &self.blocks[..] {
            [Block { test: 0, trial: 0, terms, integrals }] if integrals.is_empty() => Some(terms),
            _ => None,
        }
    }

    /// Its positive factors, if it is a sum of the squares of just these operators, without powers of h.
    pub fn factors<const N: usize>(&self, operators: [Operator; N]) -> Option<[f64; N]> {
        let terms = self.terms().filter(|terms| terms.len() == N)?;
        let factor = |operator: Operator| {
            let is_square = |term: &&Term| {
                [term.test, term.trial] == [operator; 2] && !matches!(term.weight, Weight::Power(_))
            };
            terms.iter().find(is_square).map_or(0.0, |term| term.factor)
        };
        Some(operators.map(factor)).filter(|factors| factors.iter().all(|&factor| factor > 0.0))
    }

    /// The least and the largest number in front of a term, in size.
    pub fn weights(&self) -> [f64; 2] {
        let weights = self.summands.iter().map(|summand| summand.coefficient.weights());
        weights.fold([f64::INFINITY, 0.0], |a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// The size that some of its summands have on a cell before they cancel, for functions of norm one in L².
    pub fn size_on(&self, cell: &CellMap, counts: impl Fn(&Summand) -> bool) -> f64 {
        let h = cell.diameter();
        let geometry =
            Geometry { x: cell.point(cell.shape.centre()).0, normal: [0.0; 3], h: [h; 2], h_facet: h };
        let size =
            |summand: &Summand| summand.coefficient.magnitude(&geometry) / h.powi(summand.lost_powers());
        self.summands.iter().filter(|summand| counts(summand)).map(size).filter(|size| size.is_finite()).sum()
    }

    /// The parts of a quadratic form that differ in their measure, or share no entry. Their weights are unrelated.
    pub fn independent_parts(&self) -> Vec<Self> {
        let mut groups = Groups::new(self.summands.len());
        let mut firsts = BTreeMap::new();
        for (index, Summand { spaces, measure, test, trial, .. }) in self.summands.iter().enumerate() {
            for entry in [(measure, spaces[0], test), (measure, spaces[1], trial)] {
                groups.join(index, *firsts.entry(entry).or_insert(index));
            }
        }
        let (group_of, count) = groups.numbered();
        let mut parts = vec![Vec::new(); count];
        group_of
            .iter()
            .zip(&self.summands)
            .for_each(|(&group, summand)| parts[group as usize].push(summand.clone()));
        parts.into_iter().map(|summands| Self::new(summands, self.layout.clone())).collect()
    }
}
