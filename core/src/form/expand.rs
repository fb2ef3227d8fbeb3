//! Multiplies out the part of a form that stands under one measure.

use super::coefficient::Variable;
use super::integral::Goal;
use super::polynomial::{Outcome, Polynomial};
use super::syntax::{Expression, Link, Syntax};
use super::tensor::Tensor;
use super::text::{Checked, Fault, fault};
use super::words::{Function, Meaning, meaning};
use super::{Atom, Coefficient, Measure, Scope, Support, ValueShape};
use crate::formula::{Binary, COMPARISONS};

/// The most steps for a whole form. A step handles one term, or one pair of terms in a product.
pub(super) const MAX_STEPS: usize = 2_000_000;
/// The most terms and factors in a coefficient. It also bounds how deep an evaluation recurses.
pub(super) const MAX_COEFFICIENT_SIZE: usize = 2000;

pub(super) struct Expansion<'a> {
    pub scope: &'a Scope<'a>,
    pub goal: Goal,
    pub measure: &'a Measure,
    /// The measure's bit in [`Expression::measures`].
    pub bit: u64,
    /// Taken so far, under all measures.
    pub steps: &'a mut usize,
}

/// The cell that is meant: under dS, only `jump` and `avg` choose one.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Unchosen,
    Plus,
    Minus,
}

impl Expansion<'_> {
    pub fn integrand(&mut self, form: &Expression) -> Checked<Tensor> {
        self.value(form, if *self.measure == Measure::InnerFacets { Side::Unchosen } else { Side::Plus })
    }

    fn value(&mut self, expression: &Expression, side: Side) -> Checked<Tensor> {
        let at = expression.at;
        let outcome = match &expression.syntax {
            Syntax::Number(value) => Ok(number(*value)),
            Syntax::Measure(_) => Ok(number(1.0)),
            Syntax::Name(name) => self.named(name, at, side),
            Syntax::Negative(inner) => Ok(self.value(inner, side)?.divided(-1.0)),
            Syntax::Call(function @ (Function::Jump | Function::Avg), arguments) => {
                return self.across_facet(*function, arguments, at, side);
            }
            Syntax::Call(function, arguments) => {
                let arguments = self.values(arguments, side)?;
                let is_sign = matches!(function, Function::Unary(unary) if unary.name == "sign");
                self.call(*function, &arguments)
                    .map(|value| if is_sign { self.sided(value, side) } else { value })
            }
            // As in formulas, square brackets also group. Only on a line can they hold a whole vector.
            Syntax::List(items) if items.len() == 1 && self.scope.dimension > 1 => {
                Ok(self.value(&items[0], side)?)
            }
            Syntax::List(items) => Tensor::stack(&self.values(items, side)?),
            Syntax::Indexed(base, indices) => return self.indexed(base, indices, side),
            Syntax::Chain(first, links) => return self.chain(first, links, side),
        };
        self.checked(outcome, at)
    }

    fn values(&mut self, expressions: &[Expression], side: Side) -> Checked<Vec<Tensor>> {
        expressions.iter().map(|expression| self.value(expression, side)).collect()
    }

    /// Gives an error its place, and holds a value to the limits.
    fn checked(&mut self, outcome: Outcome<Tensor>, at: usize) -> Checked<Tensor> {
        let value = outcome.map_err(|message| Fault { at, message })?;
        self.spend(weight(&value)).map_err(|message| Fault { at, message })?;
        if !value.coefficients().all(Coefficient::is_finite) {
            return fault(at, NOT_FINITE);
        }
        if value.coefficients().any(|coefficient| coefficient.size() > MAX_COEFFICIENT_SIZE) {
            let limit = format!("at most {MAX_COEFFICIENT_SIZE} terms and factors");
            return fault(at, format!("a coefficient may have {limit}: simplify it"));
        }
        Ok(value)
    }

    fn spend(&mut self, steps: usize) -> Outcome<()> {
        *self.steps = self.steps.saturating_add(steps);
        if *self.steps > MAX_STEPS {
            return Err(format!("multiplying a form out may take at most {MAX_STEPS} steps: simplify it"));
        }
        Ok(())
    }

    fn chain(&mut self, first: &Expression, links: &[Link], side: Side) -> Checked<Tensor> {
        // Only a sum can have operands that stand under other measures alone.
        let bit = self.bit;
        let counts = |operand: &Expression| operand.measures == 0 || operand.measures & bit != 0;
        let mut so_far = if counts(first) { Some(self.value(first, side)?) } else { None };
        for Link { operation, at, operand } in links.iter().filter(|link| counts(&link.operand)) {
            let right = self.value(operand, side)?;
            let outcome = match so_far {
                Some(left) if COMPARISONS.contains(operation) => {
                    self.operate(*operation, left, &right).map(|switch| self.sided(switch, side))
                }
                Some(left) => self.operate(*operation, left, &right),
                None if *operation == Binary::Subtract => Ok(right.divided(-1.0)),
                None => Ok(right),
            };
            so_far = Some(self.checked(outcome, *at)?);
        }
        Ok(so_far.expect("the chain is expanded only under a measure that it holds"))
    }

    /// Between cells, a switch has the value of the cell that is meant, or else the mean of both.
    fn sided(&self, switch: Tensor, side: Side) -> Tensor {
        let is_between_cells = matches!(self.measure, Measure::InnerFacets | Measure::CellBoundaries);
        let Some(own) = coefficient(&switch, "").ok().filter(|own| is_between_cells && own.varies_in_space())
        else {
            return switch;
        };
        if side != Side::Unchosen {
            return own.on_side(side == Side::Minus).into();
        }
        let mut sum = own.clone().on_side(false);
        sum.add(own.on_side(true));
        sum.scaled(0.5).into()
    }

    fn operate(&mut self, operation: Binary, left: Tensor, right: &Tensor) -> Outcome<Tensor> {
        match operation {
            Binary::Add => left.plus(1.0, right),
            Binary::Subtract => left.plus(-1.0, right),
            Binary::Multiply => self.multiply(Tensor::times, &left, right),
            Binary::Divide => match coefficient(right, "a divisor")? {
                divisor if divisor.is_zero() => Err(NOT_FINITE.into()),
                divisor => Ok(left.over(&divisor)),
            },
            Binary::Power => self.power(left, coefficient(right, "an exponent")?),
            _ => {
                let [a, b] = [&left, right].map(|value| coefficient(value, "an argument here"));
                Ok(a?.combined(operation, b?).into())
            }
        }
    }

    fn multiply(
        &mut self,
        product: fn(&Tensor, &Tensor) -> Outcome<Tensor>,
        a: &Tensor,
        b: &Tensor,
    ) -> Outcome<Tensor> {
        self.spend(weight(a).saturating_mul(weight(b)))?;
        product(a, b)
    }

    fn power(&mut self, base: Tensor, exponent: Coefficient) -> Outcome<Tensor> {
        let Some(scalar) = base.as_scalar() else {
            let square = if base.rank() == 1 { "dot(v, v)" } else { "inner(A, A)" };
            return Err(format!("{} has no powers: write {square} for its square", base.kind()));
        };
        match (scalar.as_coefficient(), exponent.as_constant()) {
            (Some(base), _) => Ok(base.combined(Binary::Power, exponent).into()),
            (None, Some(1.0)) => Ok(base),
            (None, Some(2.0)) => self.multiply(Tensor::times, &base, &base),
            _ => Err("this power of a field is neither linear nor quadratic: use the exponent 1 or 2".into()),
        }
    }

    fn call(&mut self, function: Function, arguments: &[Tensor]) -> Outcome<Tensor> {
        let (a, b) = (&arguments[0], &arguments[arguments.len() - 1]);
        if matches!(function, Function::Grad | Function::Div | Function::Curl) {
            // The product rule copies a coefficient once for each of its factors.
            self.spend(a.coefficients().map(|coefficient| coefficient.size().pow(2)).sum())?;
        }
        match function {
            Function::Unary(unary) => {
                Ok(coefficient(a, &format!("the argument of `{}`", unary.name))?.through(unary).into())
            }
            Function::Binary(operation) => self.operate(operation, a.clone(), b),
            Function::Grad => a.grad(self.scope),
            Function::Div => a.div(self.scope),
            Function::Curl => a.curl(self.scope),
            Function::Inner => self.multiply(Tensor::inner, a, b),
            Function::Dot => self.multiply(Tensor::dot, a, b),
            Function::Cross => self.multiply(Tensor::cross, a, b),
            Function::Outer => self.multiply(Tensor::outer, a, b),
            Function::Sym => a.sym(),
            Function::Skew => a.skew(),
            Function::Trace => a.trace(),
            Function::Dev => a.dev(),
            Function::Transpose => a.transpose(),
            Function::Jump | Function::Avg => unreachable!("they expand their argument once for each side"),
        }
    }

    fn across_facet(
        &mut self,
        function: Function,
        arguments: &[Expression],
        at: usize,
        side: Side,
    ) -> Checked<Tensor> {
        if *self.measure != Measure::InnerFacets {
            let measure = self.measure;
            return fault(
                at,
                format!("`jump` and `avg` exist only under dS: under {measure} use the value itself"),
            );
        }
        let (plus, minus) = (self.value(&arguments[0], Side::Plus)?, self.value(&arguments[0], Side::Minus)?);
        let outcome = match function {
            Function::Jump => plus.plus(-1.0, &minus),
            _ => plus.plus(1.0, &minus).map(|sum| sum.divided(2.0)),
        };
        let value = self.checked(outcome, at)?;
        let Some(second) = arguments.get(1) else { return Ok(value) };
        if !matches!(second.syntax, Syntax::Name(name) if meaning(name, self.scope) == Ok(Meaning::Normal)) {
            return fault(second.at, "only the normal fits here: write jump(f) or jump(f, n)");
        }
        let normal = self.value(second, side)?;
        let outcome =
            self.multiply(if value.rank() == 0 { Tensor::times } else { Tensor::dot }, &value, &normal);
        self.checked(outcome, at)
    }

    fn indexed(&mut self, base: &Expression, indices: &[Expression], side: Side) -> Checked<Tensor> {
        let mut value = self.value(base, side)?;
        for index in indices {
            let number =
                self.value(index, side)?.as_scalar().and_then(|index| index.as_coefficient()?.as_constant());
            let Some(number) = number else {
                return fault(index.at, "an index must be a number, as in v[0]");
            };
            value = self.checked(value.item(number), index.at)?;
        }
        Ok(value)
    }

    fn named(&self, name: &str, at: usize, side: Side) -> Outcome<Tensor> {
        let dimension = self.scope.dimension;
        match meaning(name, self.scope)? {
            Meaning::Field(field) => self.field(field, at, side),
            Meaning::Number(value) => Ok(number(value)),
            Meaning::Identity => Tensor::identity(dimension),
            Meaning::Coordinate(axis) => Ok(Coefficient::variable(Variable::Coordinate(axis)).into()),
            Meaning::CellDiameter => {
                Ok(Coefficient::variable(Variable::CellDiameter { minus: is_minus(name, side)? }).into())
            }
            Meaning::Normal | Meaning::FacetDiameter if *self.measure == Measure::Cells => {
                Err(format!("`{name}` exists only on facets, not under dx: use ds, dS or dB"))
            }
            Meaning::Normal => {
                Tensor::from_fn(&[dimension], |axis| Coefficient::variable(Variable::Normal(axis)).into())
            }
            Meaning::FacetDiameter => Ok(Coefficient::variable(Variable::FacetDiameter).into()),
        }
    }

    fn field(&self, field: usize, at: usize, side: Side) -> Outcome<Tensor> {
        let (symbol, measure) = (&self.scope.fields[field], self.measure);
        let name = &symbol.name;
        if let Goal::Quadratic(own) = self.goal
            && own != symbol.side
        {
            return Err(format!(
                "`{name}` belongs to {:?}, but this form must be quadratic in the fields of {own:?}: use only those",
                symbol.side
            ));
        }
        let minus = match (&symbol.support, measure) {
            (Support::Cells, _) => is_minus(name, side)?,
            (Support::Facets, Measure::Cells) => {
                return Err(format!("`{name}` lives on facets, not under dx: use ds, dS or dB"));
            }
            (Support::Facets, _) | (Support::Boundary(_), Measure::Boundary(_)) => false,
            (Support::Boundary(parts), _) => {
                let parts = parts.join(",");
                return Err(format!("`{name}` lives on the boundary, not under {measure}: use ds({parts})"));
            }
        };
        let shape = match symbol.shape {
            ValueShape::Scalar => &[][..],
            ValueShape::Vector => &[self.scope.dimension],
            ValueShape::Tensor => &[self.scope.dimension; 2],
        };
        Tensor::from_fn(shape, |component| {
            Polynomial::atom(Atom { field, component, derivative: None, minus }, at)
        })
    }
}

const NOT_FINITE: &str = "the coefficient is not finite here: check its arguments and the parameters' values";

fn number(value: f64) -> Tensor {
    Coefficient::constant(value).into()
}

fn weight(value: &Tensor) -> usize {
    1 + value.coefficients().map(Coefficient::term_count).sum::<usize>()
}

fn is_minus(name: &str, side: Side) -> Outcome<bool> {
    if side == Side::Unchosen {
        return Err(format!("`{name}` has two values under dS: put it inside jump(…) or avg(…)"));
    }
    Ok(side == Side::Minus)
}

/// The value as a scalar without fields.
fn coefficient(value: &Tensor, role: &str) -> Outcome<Coefficient> {
    let Some(scalar) = value.as_scalar() else {
        return Err(format!("{role} must be a scalar, not {}: take a component, as in v[0]", value.kind()));
    };
    scalar.as_coefficient().ok_or_else(|| {
        format!(
            "{role} holds a field, so the form is neither linear nor quadratic: use only coefficients there"
        )
    })
}
