//! Functions of the geometry that multiply a form's products.
//!
//! A coefficient is a sum of terms, each a number times powers of the variables times other factors. Like terms
//! are merged, so that constants and powers of h are recognized however they were written. Products of sums are
//! not multiplied out: that would cost time and digits.

use crate::formula::{Binary, MAX_DEGREE, Unary};
use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

/// Where a coefficient is evaluated.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Geometry {
    pub x: [f64; 3],
    pub normal: [f64; 3],
    /// The diameters of the cells on the + side and the − side. Outside dS only the first is read.
    pub h: [f64; 2],
    pub h_facet: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Variable {
    Coordinate(usize),
    Normal(usize),
    CellDiameter { minus: bool },
    FacetDiameter,
}

const VARIABLE_COUNT: usize = 9;
/// The places of the normal and of the diameters among the variables.
pub(super) const NORMAL: Range<usize> = 3..6;
pub(super) const DIAMETERS: Range<usize> = 6..9;
/// A switch on a facet is read so far inside its cell, as a share of the diameter.
const INSIDE: f64 = 1e-6;
/// A higher power stays a factor of its own, so that nested powers cannot overflow.
const MAX_FOLDED_POWER: f64 = 64.0;

pub(super) type Values = [f64; VARIABLE_COUNT];

impl Variable {
    /// Its place in [`Geometry::values`].
    fn slot(self) -> usize {
        match self {
            Self::Coordinate(axis) => axis,
            Self::Normal(axis) => 3 + axis,
            Self::CellDiameter { minus } => 6 + usize::from(minus),
            Self::FacetDiameter => 8,
        }
    }
}

impl Geometry {
    pub(super) fn values(&self) -> Values {
        let Self { x, normal, h, h_facet } = *self;
        [x[0], x[1], x[2], normal[0], normal[1], normal[2], h[0], h[1], h_facet]
    }
}

/// Zero has no terms.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Coefficient(pub(super) Vec<Term>);

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Term {
    pub scale: f64,
    pub powers: [i32; VARIABLE_COUNT],
    /// Of all factors together.
    size: usize,
    pub factors: Vec<Arc<Factor>>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Factor {
    Bracket(Coefficient),
    Call(&'static Unary, Coefficient),
    Operation(Binary, [Coefficient; 2]),
    /// A function's derivative.
    Slope(&'static Unary, Coefficient),
    /// An operation's derivative by one of its arguments.
    Partial(Binary, usize, [Coefficient; 2]),
    /// A switch on a facet. Where it jumps across the facet, it has the value of the cell on this side.
    Sided {
        minus: bool,
        switch: Coefficient,
    },
}

impl Coefficient {
    /// NaN or infinite where the coefficient is not defined.
    pub fn value(&self, geometry: &Geometry) -> f64 {
        self.at(&geometry.values())
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.as_power_of_h().and_then(|(scale, power)| (power == 0).then_some(scale))
    }

    /// (c, k) if this is c·hᵏ, with the h of the + side.
    pub fn as_power_of_h(&self) -> Option<(f64, i32)> {
        if self.is_zero() {
            return Some((0.0, 0));
        }
        let (term, h) = (self.as_monomial()?, Variable::CellDiameter { minus: false }.slot());
        (0..VARIABLE_COUNT).all(|k| k == h || term.powers[k] == 0).then_some((term.scale, term.powers[h]))
    }

    /// A bound on the degree in x, y and z, if this is written as a polynomial in them.
    pub fn degree(&self) -> Option<usize> {
        self.0.iter().try_fold(0, |highest, term| {
            let powers = term.powers[..3].iter().map(|&power| usize::try_from(power).ok());
            let degree: usize = powers.chain(term.factors.iter().map(|f| f.degree())).sum::<Option<_>>()?;
            (degree <= MAX_DEGREE).then_some(degree.max(highest))
        })
    }

    pub fn varies_in_space(&self) -> bool {
        self.0
            .iter()
            .any(|term| term.powers[..3] != [0; 3] || term.factors.iter().any(|f| f.varies_in_space()))
    }

    fn at(&self, values: &Values) -> f64 {
        let mut sum = 0.0;
        for term in &self.0 {
            let mut product = term.scale;
            for (value, &power) in values.iter().zip(&term.powers) {
                match power {
                    0 => {}
                    1 => product *= value,
                    -1 => product /= value,
                    2 => product *= value * value,
                    _ => product *= value.powi(power),
                }
            }
            sum += term.factors.iter().fold(product, |product, factor| product * factor.at(values));
        }
        sum
    }

    pub fn constant(scale: f64) -> Self {
        Self::from_terms([Term { scale, ..Term::ONE }])
    }

    pub fn cell_diameter() -> Self {
        Self::variable(Variable::CellDiameter { minus: false })
    }

    pub(super) fn variable(variable: Variable) -> Self {
        Self(vec![Term { powers: from_fn(|k| i32::from(k == variable.slot())), ..Term::ONE }])
    }

    fn from_terms(terms: impl IntoIterator<Item = Term>) -> Self {
        Self(terms.into_iter().filter(|term| term.scale != 0.0).collect())
    }

    fn as_monomial(&self) -> Option<&Term> {
        if let [term] = &self.0[..] { term.factors.is_empty().then_some(term) } else { None }
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_finite(&self) -> bool {
        self.0.iter().all(|term| term.scale.is_finite())
    }

    pub(super) fn term_count(&self) -> usize {
        self.0.len()
    }

    /// The terms and factors that an evaluation visits.
    pub(super) fn size(&self) -> usize {
        self.0.iter().map(|term| 1 + term.size).sum()
    }

    pub(super) fn add(&mut self, other: Self) {
        for term in other.0 {
            let like = |own: &Term| {
                own.powers == term.powers && own.size == term.size && own.factors == term.factors
            };
            let Some(k) = self.0.iter().position(like) else {
                self.0.push(term);
                continue;
            };
            self.0[k].scale += term.scale;
            // What is left of 2/3 − 1/3 − 1/3 is rounding, and would keep a product that is not there.
            if (self.0[k].scale / term.scale).abs() <= 2.0 * f64::EPSILON {
                self.0.remove(k);
            }
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        match (self.as_monomial(), other.as_monomial()) {
            _ if self.is_zero() || other.is_zero() => Self::default(),
            (Some(monomial), _) => Self::from_terms(other.0.iter().map(|term| term.times(monomial))),
            (_, Some(_)) => other.times(self),
            _ => Self::from_terms([self.as_one_term().times(&other.as_one_term())]),
        }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.times(&Self::constant(factor))
    }

    fn as_one_term(&self) -> Term {
        if let [term] = &self.0[..] { term.clone() } else { Factor::Bracket(self.clone()).into_term() }
    }

    pub(super) fn over(&self, divisor: &Self) -> Self {
        match divisor.as_constant() {
            // 3/10 is not 3·(1/10), and a comparison can tell.
            Some(divisor) => Self::from_terms(
                self.0.iter().map(|term| Term { scale: term.scale / divisor, ..term.clone() }),
            ),
            None => self.times(&divisor.power(-1.0)),
        }
    }

    fn power(&self, exponent: f64) -> Self {
        let folds = |term: &&Term| {
            exponent.fract() == 0.0
                && term.powers.iter().all(|&k| (f64::from(k) * exponent).abs() <= MAX_FOLDED_POWER)
        };
        if exponent == 0.0 {
            Self::constant(1.0)
        } else if exponent == 1.0 {
            self.clone()
        } else if let Some(base) = self.as_constant() {
            Self::constant(Binary::Power.value(base, exponent))
        } else if let Some(term) = self.as_monomial().filter(folds) {
            let scale = Binary::Power.value(term.scale, exponent);
            Self::from_terms([Term { scale, powers: term.powers.map(|k| k * exponent as i32), ..Term::ONE }])
        } else {
            Factor::Operation(Binary::Power, [self.clone(), Self::constant(exponent)]).into()
        }
    }

    pub(super) fn through(self, function: &'static Unary) -> Self {
        match self.as_constant() {
            Some(argument) => Self::constant((function.value)(argument)),
            None => Factor::Call(function, self).into(),
        }
    }

    /// For powers, comparisons and the functions of two arguments.
    pub(super) fn combined(self, operation: Binary, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(a), Some(b)) => Self::constant(operation.value(a, b)),
            (_, Some(exponent)) if operation == Binary::Power => self.power(exponent),
            _ => Factor::Operation(operation, [self, other]).into(),
        }
    }

    /// A comparison or a sign, as the cell on one side of a facet sees it.
    pub(super) fn on_side(self, minus: bool) -> Self {
        Factor::Sided { minus, switch: self }.into()
    }

    /// None if that needs the second derivative of a function.
    pub(super) fn derivative(&self, axis: usize) -> Option<Self> {
        let mut sum = Self::default();
        for term in &self.0 {
            let mut lowered = Term { scale: term.scale * f64::from(term.powers[axis]), ..term.clone() };
            lowered.powers[axis] -= 1;
            sum.add(Self::from_terms([lowered]));
            for (k, factor) in term.factors.iter().enumerate() {
                let mut others = Term { size: term.size - factor.size(), ..term.clone() };
                others.factors.remove(k);
                sum.add(Self(vec![others]).times(&factor.derivative(axis)?));
            }
        }
        Some(sum)
    }
}

impl Term {
    const ONE: Self = Self { scale: 1.0, powers: [0; VARIABLE_COUNT], size: 0, factors: Vec::new() };

    fn times(&self, other: &Self) -> Self {
        Self {
            scale: self.scale * other.scale,
            powers: from_fn(|k| self.powers[k] + other.powers[k]),
            size: self.size + other.size,
            factors: [&self.factors[..], &other.factors[..]].concat(),
        }
    }
}

impl From<Factor> for Coefficient {
    fn from(factor: Factor) -> Self {
        Self(vec![factor.into_term()])
    }
}

impl Factor {
    fn into_term(self) -> Term {
        Term { scale: 1.0, powers: [0; VARIABLE_COUNT], size: self.size(), factors: vec![Arc::new(self)] }
    }

    pub(super) fn arguments(&self) -> &[Coefficient] {
        match self {
            Self::Bracket(one) | Self::Call(_, one) | Self::Slope(_, one) => std::slice::from_ref(one),
            Self::Sided { switch, .. } => std::slice::from_ref(switch),
            Self::Operation(_, two) | Self::Partial(_, _, two) => two,
        }
    }

    fn size(&self) -> usize {
        1 + self.arguments().iter().map(Coefficient::size).sum::<usize>()
    }

    pub(super) fn varies_in_space(&self) -> bool {
        self.arguments().iter().any(Coefficient::varies_in_space)
    }

    pub(super) fn at(&self, values: &Values) -> f64 {
        match self {
            Self::Sided { minus, switch } => {
                let step = INSIDE * values[Variable::CellDiameter { minus: *minus }.slot()];
                let moved = |by: f64| {
                    switch
                        .at(&from_fn(|k| values[k] + if k < 3 { by * values[NORMAL.start + k] } else { 0.0 }))
                };
                // The normal points from the + side to the − side. A switch that picks out the facet itself stays.
                let sides = [moved(-step), moved(step)];
                if sides[0] == sides[1] { switch.at(values) } else { sides[usize::from(*minus)] }
            }
            Self::Bracket(sum) => sum.at(values),
            Self::Call(function, argument) => (function.value)(argument.at(values)),
            Self::Operation(operation, [a, b]) => operation.value(a.at(values), b.at(values)),
            Self::Slope(function, argument) => {
                let argument = argument.at(values);
                (function.derivatives)(argument, (function.value)(argument))[0]
            }
            Self::Partial(operation, by, [a, b]) => {
                let (a, b) = (a.at(values), b.at(values));
                operation.derivatives(a, b, operation.value(a, b)).0[*by]
            }
        }
    }

    fn degree(&self) -> Option<usize> {
        match self {
            _ if !self.varies_in_space() => Some(0),
            Self::Bracket(sum) => sum.degree(),
            Self::Operation(Binary::Power, [base, exponent]) => {
                let whole = |k: &f64| k.fract() == 0.0 && (0.0..=MAX_DEGREE as f64).contains(k);
                Some(base.degree()? * exponent.as_constant().filter(whole)? as usize)
            }
            _ => None,
        }
    }

    fn derivative(&self, axis: usize) -> Option<Coefficient> {
        match self {
            Self::Bracket(sum) => sum.derivative(axis),
            Self::Call(function, argument) => Some(
                Coefficient::from(Self::Slope(function, argument.clone())).times(&argument.derivative(axis)?),
            ),
            Self::Operation(operation, arguments @ [a, b]) => {
                // Written out, so that a polynomial's derivative is known to be one.
                if let (Binary::Power, Some(exponent)) = (operation, b.as_constant()) {
                    return Some(a.power(exponent - 1.0).scaled(exponent).times(&a.derivative(axis)?));
                }
                let mut sum = Coefficient::default();
                for (by, argument) in arguments.iter().enumerate() {
                    let partial = Coefficient::from(Self::Partial(*operation, by, arguments.clone()));
                    sum.add(partial.times(&argument.derivative(axis)?));
                }
                Some(sum)
            }
            Self::Sided { .. } => Some(Coefficient::default()),
            Self::Slope(..) | Self::Partial(..) => None,
        }
    }
}
