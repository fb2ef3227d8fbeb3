//! Reads forms and formulas by recursive descent.
//!
//! ```text
//! comparison = sum [("<" | "<=" | ">" | ">=") sum]
//! sum        = product {("+" | "-") product}
//! product    = signed {("*" | "/") signed}
//! signed     = ("+" | "-") signed | indexed ["^" signed]
//! indexed    = atom {"[" items "]"}
//! atom       = number | name | measure | function "(" items ")" | "(" comparison ")" | "[" items "]"
//! items      = comparison {"," comparison}
//! ```

use super::characters::Kind;
use super::syntax::{Expression, Form, Link, Syntax};
use super::text::{Checked, fault};
use super::tokens::{Token, Tokens, tokens};
use super::words::{Function, shortened};
use crate::error::suggestion;
use crate::formula::{Binary, COMPARISONS};

/// How deep brackets, calls, signs and exponents may lie inside each other.
pub(super) const MAX_NESTING: usize = 64;
const SIGNS: [Binary; 2] = [Binary::Add, Binary::Subtract];

pub(super) fn parse(text: &str) -> Checked<Form<'_>> {
    let Tokens { list, measures } = tokens(text)?;
    let expression = Parser::new(list).whole()?;
    expression.require_measure()?;
    Ok(Form { expression, measures })
}

pub(super) fn parse_formula(text: &str) -> Parsed<'_> {
    Parser::new(tokens(text)?.list).whole()
}

/// Formulas between `,` or `;`, perhaps all inside one pair of brackets.
pub(super) fn parse_formulas(text: &str) -> Checked<Vec<Expression<'_>>> {
    let mut parser = Parser::new(tokens(text)?.list);
    let open = parser.is_enclosed().then(|| parser.take());
    parser.items_after(open)
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
}

type Parsed<'a> = Checked<Expression<'a>>;

impl<'a> Parser<'a> {
    fn new(tokens: Vec<Token<'a>>) -> Self {
        Self { tokens, next: 0, depth: 0 }
    }

    fn whole(mut self) -> Parsed<'a> {
        let expression = self.comparison()?;
        self.close(None).map(|()| expression)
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

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next.min(self.tokens.len() - 1)]
    }

    fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += 1;
        token
    }

    fn take_operator(&mut self, among: &[Binary]) -> Option<(Binary, usize)> {
        match self.peek().kind {
            Kind::Operator(operation) if among.contains(&operation) => Some((operation, self.take().at)),
            _ => None,
        }
    }

    /// Takes the bracket that closes `open`, or else the end of the text.
    fn close(&mut self, open: Option<Token>) -> Checked<()> {
        let wanted = if let Some(Token { kind: Kind::Open(close), .. }) = open { close } else { "" };
        let token = self.take();
        match (token.kind, open) {
            _ if token.text == wanted => Ok(()),
            (Kind::Separator, _) => {
                fault(token.at, "only one value fits here: write a vector as [a, b], and decimals as 0.5")
            }
            (Kind::Close | Kind::End, Some(open)) => {
                fault(open.at, format!("this `{}` is still open: add `{wanted}`", open.text))
            }
            (Kind::Close, None) => {
                fault(token.at, format!("this `{}` closes nothing: remove it", token.text))
            }
            _ => fault(token.at, "an operator is missing: write products with `*`, as in 2*x"),
        }
    }

    /// What stands between the next token, an opening bracket, and its partner.
    fn items(&mut self) -> Checked<Vec<Expression<'a>>> {
        let open = self.take();
        self.items_after(Some(open))
    }

    fn items_after(&mut self, open: Option<Token>) -> Checked<Vec<Expression<'a>>> {
        let mut items = vec![self.comparison()?];
        while self.peek().kind == Kind::Separator {
            self.take();
            items.push(self.comparison()?);
        }
        self.close(open).map(|()| items)
    }

    fn comparison(&mut self) -> Parsed<'a> {
        let first = self.sum()?;
        let links = self.links(&COMPARISONS, Self::sum)?;
        match links.get(1) {
            Some(second) => fault(second.at, "comparisons do not chain: write (0 < x)*(x < 1)"),
            None => chain(first, links),
        }
    }

    fn sum(&mut self) -> Parsed<'a> {
        chain(self.product()?, self.links(&SIGNS, Self::product)?)
    }

    fn product(&mut self) -> Parsed<'a> {
        let product = chain(self.signed()?, self.links(&[Binary::Multiply, Binary::Divide], Self::signed)?)?;
        // Said here, or the sum around it would complain of a missing measure.
        if matches!(self.peek().kind, Kind::Number(_) | Kind::Name | Kind::Open(_)) {
            self.close(None)?;
        }
        Ok(product)
    }

    fn links(&mut self, among: &[Binary], operand: fn(&mut Self) -> Parsed<'a>) -> Checked<Vec<Link<'a>>> {
        let mut links = Vec::new();
        while let Some((operation, at)) = self.take_operator(among) {
            links.push(Link { operation, at, operand: operand(self)? });
        }
        Ok(links)
    }

    /// Every cycle of the grammar passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Parsed<'a> {
        if self.depth > MAX_NESTING {
            return fault(
                self.peek().at,
                format!("the text may nest at most {MAX_NESTING} levels deep: flatten it"),
            );
        }
        self.depth += 1;
        let expression = match self.take_operator(&SIGNS) {
            Some((Binary::Add, _)) => self.signed()?,
            Some((_, at)) => Expression::new(Syntax::Negative(Box::new(self.signed()?)), at)?,
            None => chain(self.indexed()?, self.links(&[Binary::Power], Self::signed)?)?,
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn indexed(&mut self) -> Parsed<'a> {
        let base = self.atom()?;
        let mut indices = Vec::new();
        while self.peek().text == "[" {
            indices.extend(self.items()?);
        }
        let at = base.at;
        if indices.is_empty() {
            Ok(base)
        } else {
            Expression::new(Syntax::Indexed(Box::new(base), indices), at)
        }
    }

    fn atom(&mut self) -> Parsed<'a> {
        if let Token { text: "[", at, .. } = self.peek() {
            return Expression::new(Syntax::List(self.items()?), at);
        }
        let token = self.take();
        match token.kind {
            Kind::Number(value) => Expression::new(Syntax::Number(value), token.at),
            Kind::Name => Expression::new(self.named(token)?, token.at),
            Kind::Open(_) => {
                let inner = self.comparison()?;
                self.close(Some(token)).map(|()| Expression { at: token.at, ..inner })
            }
            Kind::End => fault(token.at, "the text ends too early: add a number, a name or a bracket"),
            _ => fault(token.at, format!("put a number, a name or a bracket before `{}`", token.text)),
        }
    }

    fn named(&mut self, token: Token<'a>) -> Checked<Syntax<'a>> {
        let name = token.text;
        match (token.measure, Function::named(name), self.peek().text) {
            (Some(number), ..) => Ok(Syntax::Measure(number)),
            (_, Some(function), "(")
            | (_, Some(function @ (Function::Unary(_) | Function::Binary(_))), "[") => {
                let arguments = self.items()?;
                let wanted = function.argument_count();
                // UFL's jump(f, n).
                if arguments.len() != wanted && (function, arguments.len()) != (Function::Jump, 2) {
                    let (count, example) = [("one argument", "a"), ("two arguments", "a, b")][wanted - 1];
                    return fault(token.at, format!("`{name}` takes {count}: write {name}({example})"));
                }
                Ok(Syntax::Call(function, arguments))
            }
            (_, Some(_), _) if matches!(self.peek().kind, Kind::Name | Kind::Number(_)) => {
                fault(token.at, format!("put the arguments of `{name}` in brackets, as in {name}(x)"))
            }
            (_, None, "(") => {
                let name = shortened(name);
                let hint = if name.len() > 2 { suggestion(&name, Function::names()) } else { String::new() };
                let functions = Function::names().collect::<Vec<_>>().join(", ");
                let cure = format!("Write a product as {name}*(…). The functions are {functions}");
                fault(token.at, format!("`{name}` is no function.{hint} {cure}"))
            }
            _ => Ok(Syntax::Name(name)),
        }
    }
}

fn chain<'a>(first: Expression<'a>, links: Vec<Link<'a>>) -> Parsed<'a> {
    let at = first.at;
    if links.is_empty() { Ok(first) } else { Expression::new(Syntax::Chain(Box::new(first), links), at) }
}
