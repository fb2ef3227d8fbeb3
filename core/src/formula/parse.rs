//! Reads formulas by recursive descent.
//!
//! ```text
//! comparison = sum [("<" | "<=" | ">" | ">=") sum]
//! sum        = product {("+" | "-") product}
//! product    = signed {("*" | "/") signed}
//! signed     = ("+" | "-") signed | atom ["^" signed]
//! atom       = number | name | function "(" comparison {"," comparison} ")" | "(" comparison ")"
//! ```

use super::operations::{BINARY_FUNCTIONS, Binary, UNARY_FUNCTIONS};
use super::tokens::{Kind, Token, error_at, tokens};
use super::tree::{Formula, Node};
use crate::error::{Result, suggestion};
use std::f64::consts::{E, PI};

/// How deep brackets, calls, signs and exponents may lie inside each other.
pub const MAX_NESTING: usize = 64;

const VARIABLES: [&str; 3] = ["x", "y", "z"];
pub const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("π", PI), ("e", E)];
pub const COMPARISONS: [Binary; 4] = [Binary::Less, Binary::AtMost, Binary::Greater, Binary::AtLeast];

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        let mut parser = Parser::new(text)?;
        let formula = parser.comparison()?;
        parser.close(None)?;
        Ok(formula)
    }

    /// Components separated by `,` or `;`, optionally all inside one pair of brackets.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        let mut parser = Parser::new(text)?;
        let open = parser.is_enclosed().then(|| parser.take());
        let components = parser.components()?;
        parser.close(open)?;
        Ok(components)
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Self> {
        Ok(Self { text, tokens: tokens(text)?, next: 0, depth: 0 })
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next.min(self.tokens.len() - 1)]
    }

    fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += 1;
        token
    }

    fn take_operator(&mut self, among: &[Binary]) -> Option<(Binary, Token<'a>)> {
        match self.peek().kind {
            Kind::Operator(operation) if among.contains(&operation) => Some((operation, self.take())),
            _ => None,
        }
    }

    fn refuse<T>(&self, token: Token, message: &str) -> Result<T> {
        Err(error_at(self.text, token.column, message))
    }

    /// Whether the text opens with a bracket that stays open until its last token.
    fn is_enclosed(&self) -> bool {
        let mut depth = 0;
        self.tokens.len() > 2
            && self.tokens[..self.tokens.len() - 2].iter().all(|token| {
                depth +=
                    i32::from(matches!(token.kind, Kind::Open(_))) - i32::from(token.kind == Kind::Close);
                depth > 0
            })
    }

    /// Takes the bracket that closes `open`, or else the end of the text.
    fn close(&mut self, open: Option<Token>) -> Result<()> {
        let wanted = if let Some(Token { kind: Kind::Open(close), .. }) = open { close } else { "" };
        let token = self.take();
        let message = match (token.kind, open) {
            _ if token.text == wanted => return Ok(()),
            (Kind::Separator, _) => {
                "only one value fits here: remove the rest, and write decimals as 0.5".into()
            }
            (Kind::Close | Kind::End, Some(open)) => {
                format!("the `{}` at column {} is still open: add `{wanted}`", open.text, open.column)
            }
            (Kind::Close, None) => format!("this `{}` closes nothing: remove it", token.text),
            _ => "an operator is missing: write products with `*`, as in 2*x".into(),
        };
        self.refuse(token, &message)
    }

    fn components(&mut self) -> Result<Vec<Formula>> {
        let mut components = vec![self.comparison()?];
        while self.peek().kind == Kind::Separator {
            self.take();
            components.push(self.comparison()?);
        }
        Ok(components)
    }

    fn comparison(&mut self) -> Result<Formula> {
        let left = self.sum()?;
        let Some((operation, _)) = self.take_operator(&COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        match self.take_operator(&COMPARISONS) {
            Some((_, token)) => self.refuse(token, "comparisons do not chain: write (0 < x)*(x < 1)"),
            None => Ok(left.combined(operation, right)),
        }
    }

    fn sum(&mut self) -> Result<Formula> {
        self.chain(&[Binary::Add, Binary::Subtract], Self::product)
    }

    fn product(&mut self) -> Result<Formula> {
        self.chain(&[Binary::Multiply, Binary::Divide], Self::signed)
    }

    fn chain(&mut self, among: &[Binary], operand: fn(&mut Self) -> Result<Formula>) -> Result<Formula> {
        let mut formula = operand(self)?;
        while let Some((operation, token)) = self.take_operator(among) {
            let right = operand(self)?;
            formula = self.finite(formula.combined(operation, right), token)?;
        }
        Ok(formula)
    }

    /// Every cycle of the grammar passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Result<Formula> {
        if self.depth > MAX_NESTING {
            let message = format!("a formula may nest at most {MAX_NESTING} levels deep: flatten it");
            return self.refuse(self.peek(), &message);
        }
        self.depth += 1;
        let formula = match self.take_operator(&[Binary::Add, Binary::Subtract]) {
            Some((Binary::Add, _)) => self.signed()?,
            Some(_) => self.signed()?.combined(Binary::Multiply, Formula::constant(-1.0)),
            None => self.power()?,
        };
        self.depth -= 1;
        Ok(formula)
    }

    fn power(&mut self) -> Result<Formula> {
        let base = self.atom()?;
        let Some((operation, token)) = self.take_operator(&[Binary::Power]) else { return Ok(base) };
        let exponent = self.signed()?;
        self.finite(base.combined(operation, exponent), token)
    }

    fn atom(&mut self) -> Result<Formula> {
        let token = self.take();
        match token.kind {
            Kind::Number(value) => Ok(Formula::constant(value)),
            Kind::Name => self.named(token),
            Kind::Open(_) => {
                let inner = self.comparison()?;
                self.close(Some(token)).map(|()| inner)
            }
            Kind::End => self.refuse(token, "the formula ends too early: add a number, a name or a bracket"),
            _ => self.refuse(token, &format!("put a number, a name or a bracket before `{}`", token.text)),
        }
    }

    fn named(&mut self, token: Token) -> Result<Formula> {
        let name = token.text.to_lowercase();
        let formula = if let Some(k) = VARIABLES.iter().position(|&variable| variable == name) {
            Formula(Node::Variable(k))
        } else if let Some(&(_, value)) = CONSTANTS.iter().find(|(known, _)| *known == name) {
            Formula::constant(value)
        } else if let Some(function) = UNARY_FUNCTIONS.iter().find(|function| function.name == name) {
            let [argument] = self.arguments(token)?;
            argument.through(function)
        } else if let Some(&(_, operation)) = BINARY_FUNCTIONS.iter().find(|(known, _)| *known == name) {
            let [first, second] = self.arguments(token)?;
            first.combined(operation, second)
        } else {
            return self.refuse(token, &unknown_name(&name));
        };
        self.finite(formula, token)
    }

    fn arguments<const COUNT: usize>(&mut self, function: Token) -> Result<[Formula; COUNT]> {
        let open = self.take();
        if matches!(open.kind, Kind::Open(_)) {
            let arguments = self.components()?;
            self.close(Some(open))?;
            if let Ok(arguments) = arguments.try_into() {
                return Ok(arguments);
            }
        }
        let (name, count) = (function.text, ["one argument", "two arguments"][COUNT - 1]);
        let example = VARIABLES[..COUNT].join(", ");
        self.refuse(function, &format!("`{name}` takes {count} in brackets: write {name}({example})"))
    }

    /// Refuses a constant such as 1/0 or sqrt(-1).
    fn finite(&self, formula: Formula, token: Token) -> Result<Formula> {
        if formula.as_number().is_some_and(|value| !value.is_finite()) {
            return self
                .refuse(token, &format!("`{}` has no finite value here: check its arguments", token.text));
        }
        Ok(formula)
    }
}

fn unknown_name(name: &str) -> String {
    let name: String = name.chars().take(24).collect();
    if name.chars().all(|letter| "xyz".contains(letter)) {
        return format!("unknown name `{name}`: write products with `*`, as in x*y");
    }
    let functions = UNARY_FUNCTIONS.iter().map(|function| function.name);
    let functions: Vec<_> = functions.chain(BINARY_FUNCTIONS.map(|(name, _)| name)).collect();
    let hint = if name.len() > 2 { suggestion(&name, &functions) } else { String::new() };
    format!("unknown name `{name}`.{hint} Use x, y, z, pi, e and the functions {}", functions.join(", "))
}
