//! Formulas: the expressions without fields, measures and tensors.

use super::parse::{parse_formula, parse_formulas};
use super::syntax::{Expression, Link, Syntax};
use super::text::{Checked, Fault, fault, quotation};
use super::words::{CONSTANTS, Function, shortened};
use crate::error::{Error, Result, suggestion};
use crate::formula::{BINARY_FUNCTIONS, Binary, Formula, UNARY_FUNCTIONS};

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        parse_formula(text).and_then(|expression| formula(&expression)).map_err(|fault| placed(text, &fault))
    }

    /// Components separated by `,` or `;`, optionally all inside one pair of brackets.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        let list = parse_formulas(text).and_then(|items| items.iter().map(formula).collect());
        list.map_err(|fault| placed(text, &fault))
    }
}

fn placed(text: &str, Fault { at, message }: &Fault) -> Error {
    Error::Input(format!("column {} of `{}`: {message}", at + 1, quotation(text, at + 1)))
}

fn formula(Expression { syntax, at, .. }: &Expression) -> Checked<Formula> {
    match syntax {
        Syntax::Number(value) => Ok(Formula::constant(*value)),
        Syntax::Name(name) => named(name).map_err(|message| Fault { at: *at, message }),
        Syntax::Negative(inner) => Ok(formula(inner)?.combined(Binary::Multiply, Formula::constant(-1.0))),
        Syntax::Call(Function::Unary(function), arguments) => {
            finite(formula(&arguments[0])?.through(function), *at)
        }
        Syntax::Call(Function::Binary(operation), arguments) => {
            finite(formula(&arguments[0])?.combined(*operation, formula(&arguments[1])?), *at)
        }
        Syntax::Chain(first, links) => {
            links.iter().try_fold(formula(first)?, |so_far, Link { operation, at, operand }| {
                finite(so_far.combined(*operation, formula(operand)?), *at)
            })
        }
        Syntax::List(items) if items.len() == 1 => formula(&items[0]),
        _ => fault(
            *at,
            "vectors, indices, derivatives and measures belong to forms: write this out in x, y and z",
        ),
    }
}

/// Refuses a constant such as 1/0 or sqrt(-1).
fn finite(formula: Formula, at: usize) -> Checked<Formula> {
    if formula.as_number().is_some_and(|value| !value.is_finite()) {
        return fault(at, "this has no finite value: check its arguments");
    }
    Ok(formula)
}

fn named(name: &str) -> std::result::Result<Formula, String> {
    let name = shortened(&name.to_lowercase());
    if let Some(axis) = ["x", "y", "z"].iter().position(|&coordinate| coordinate == name) {
        return Ok(Formula::coordinate(axis));
    }
    if let Some(&(_, value)) = CONSTANTS.iter().find(|(known, _)| *known == name) {
        return Ok(Formula::constant(value));
    }
    let functions = UNARY_FUNCTIONS.iter().map(|function| function.name);
    let functions: Vec<_> = functions.chain(BINARY_FUNCTIONS.map(|(name, _)| name)).collect();
    Err(if functions.contains(&name.as_str()) {
        format!("`{name}` is a function: put its arguments in brackets, as in {name}(x)")
    } else if name.chars().all(|letter| "xyz".contains(letter)) {
        format!("unknown name `{name}`: write products with `*`, as in x*y")
    } else {
        let hint = if name.len() > 2 { suggestion(&name, &functions) } else { String::new() };
        format!("unknown name `{name}`.{hint} Use x, y, z, pi, e and the functions {}", functions.join(", "))
    })
}
