//! What a coefficient's tree says about it: its order in h, its size before terms cancel, and where it can jump.

use super::coefficient::{Coefficient, DIAMETERS, Factor, Geometry, NORMAL, Term, Values};
use crate::formula::{Binary, COMPARISONS};

impl Coefficient {
    /// Its parts, each with the power by which it follows a scaling of `h` and `hF`. `None` where there is no such power.
    pub fn by_order(&self) -> Vec<(Option<f64>, Self)> {
        let mut parts: Vec<(Option<f64>, Self)> = Vec::new();
        for term in &self.0 {
            let order = term.order();
            match parts.iter_mut().find(|(known, _)| *known == order) {
                Some((_, part)) => part.0.push(term.clone()),
                None => parts.push((order, Self(vec![term.clone()]))),
            }
        }
        parts
    }

    /// The sizes of the numbers in front of its terms, with sums in brackets multiplied out.
    pub fn weights(&self) -> [f64; 2] {
        self.0.iter().fold([f64::INFINITY, 0.0], |[least, largest], term| {
            let of_brackets = term.factors.iter().filter_map(|factor| match &**factor {
                Factor::Bracket(sum) => Some(sum.weights()),
                _ => None,
            });
            let [low, high] = of_brackets.fold([term.scale.abs(); 2], |a, b| [a[0] * b[0], a[1] * b[1]]);
            [least.min(low), largest.max(high)]
        })
    }

    /// Its size if nothing cancelled and every component of the normal were one. Rounding errors are relative to this.
    pub fn magnitude(&self, geometry: &Geometry) -> f64 {
        let mut values = geometry.values();
        values[NORMAL].fill(1.0);
        self.magnitude_at(&values)
    }

    fn magnitude_at(&self, values: &Values) -> f64 {
        let of_term = |term: &Term| {
            let powers = values.iter().zip(term.powers).map(|(value, power)| value.abs().powi(power));
            let factors = term.factors.iter().map(|factor| factor.magnitude_at(values));
            term.scale.abs() * powers.chain(factors).product::<f64>()
        };
        self.0.iter().map(of_term).sum()
    }

    /// The values of its comparisons and signs that depend on x, y or z. It is continuous while these stay.
    pub fn switches(&self, geometry: &Geometry, found: &mut Vec<f64>) {
        for factor in self.0.iter().flat_map(|term| &term.factors) {
            if factor.is_switch() && factor.varies_in_space() {
                found.push(factor.at(&geometry.values()));
            } else {
                factor.arguments().iter().for_each(|argument| argument.switches(geometry, found));
            }
        }
    }
}

/// That of some coefficients, if they have one and the same. Zero has any.
fn common_order(coefficients: &[Coefficient]) -> Option<f64> {
    let mut orders = coefficients.iter().flat_map(|coefficient| &coefficient.0).map(Term::order);
    let first = orders.next().unwrap_or(Some(0.0));
    first.filter(|_| orders.all(|order| order == first))
}

impl Term {
    fn order(&self) -> Option<f64> {
        let of_factors = self.factors.iter().map(|factor| factor.order()).sum::<Option<f64>>()?;
        Some(f64::from(self.powers[DIAMETERS].iter().sum::<i32>()) + of_factors)
    }
}

impl Factor {
    fn is_switch(&self) -> bool {
        match self {
            Self::Call(function, _) => function.name == "sign",
            Self::Operation(operation, _) => COMPARISONS.contains(operation),
            _ => matches!(self, Self::Sided { .. }),
        }
    }

    /// k, if scaling its first argument by t > 0 scales it by tᵏ.
    fn power(&self) -> Option<f64> {
        match self {
            Self::Bracket(_) => Some(1.0),
            Self::Call(function, _) if function.name == "abs" => Some(1.0),
            Self::Call(function, _) if function.name == "sqrt" => Some(0.5),
            Self::Operation(Binary::Power, [_, exponent]) => exponent.as_constant(),
            _ => None,
        }
    }

    fn order(&self) -> Option<f64> {
        if let Some(power) = self.power() {
            return Some(power * common_order(&self.arguments()[..1])?);
        }
        let order = common_order(self.arguments())?;
        match self {
            Self::Operation(Binary::Min | Binary::Max, _) => Some(order),
            _ => (order == 0.0 || self.is_switch()).then_some(0.0),
        }
    }

    fn magnitude_at(&self, values: &Values) -> f64 {
        match (self, self.power()) {
            (_, Some(power)) if power > 0.0 => self.arguments()[0].magnitude_at(values).powf(power),
            (Self::Call(function, _), _) if ["sin", "cos"].contains(&function.name) => 1.0,
            _ if self.is_switch() && !self.varies_in_space() => 1.0,
            _ => self.at(values).abs(),
        }
    }
}
