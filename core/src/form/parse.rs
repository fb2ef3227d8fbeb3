//! Reads forms by recursive descent. The grammar is that of formulas, with lists, indices and measures.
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

use super::syntax::{Expression, Form, Link, Node};
use super::text::{Checked, fault};
use super::tokens::{Token, Tokens, tokens};
use super::words::{Function, shortened};
use crate::error::suggestion;
use crate::formula::{Binary, COMPARISONS, MAX_NESTING, TokenKind as Kind};

const SIGNS: [Binary; 2] = [Binary::Add, Binary::Subtract];

pub(super) fn parse(text: &str) -> Checked<Form<'_>> {
    let Tokens { list, measures } = tokens(text)?;
    let mut parser = Parser { tokens: list, next: 0, depth: 0 };
    let expression = parser.comparison()?;
    parser.close(None)?;
    expression.require_measure()?;
    Ok(Form { expression, measures })
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
}

type Parsed<'a> = Checked<Expression<'a>>;

impl<'a> Parser<'a> {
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
            _ => fault(token.at, "an operator is missing: write products with `*`, as in 2*q*dx"),
        }
    }

    /// What stands between the next token, an opening bracket, and its partner.
    fn items(&mut self) -> Checked<Vec<Expression<'a>>> {
        let open = self.take();
        let mut items = vec![self.comparison()?];
        while self.peek().kind == Kind::Separator {
            self.take();
            items.push(self.comparison()?);
        }
        self.close(Some(open)).map(|()| items)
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
                format!("a form may nest at most {MAX_NESTING} levels deep: flatten it"),
            );
        }
        self.depth += 1;
        let expression = match self.take_operator(&SIGNS) {
            Some((Binary::Add, _)) => self.signed()?,
            Some((_, at)) => Expression::new(Node::Negative(Box::new(self.signed()?)), at)?,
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
            Expression::new(Node::Indexed(Box::new(base), indices), at)
        }
    }

    fn atom(&mut self) -> Parsed<'a> {
        if let Token { text: "[", at, .. } = self.peek() {
            return Expression::new(Node::List(self.items()?), at);
        }
        let token = self.take();
        match token.kind {
            Kind::Number(value) => Expression::new(Node::Number(value), token.at),
            Kind::Name => Expression::new(self.named(token)?, token.at),
            Kind::Open(_) => {
                let inner = self.comparison()?;
                self.close(Some(token)).map(|()| Expression { at: token.at, ..inner })
            }
            Kind::End => fault(token.at, "the form ends too early: add a number, a name or a bracket"),
            _ => fault(token.at, format!("put a number, a name or a bracket before `{}`", token.text)),
        }
    }

    fn named(&mut self, token: Token<'a>) -> Checked<Node<'a>> {
        let name = token.text;
        match (token.measure, Function::named(name), self.peek().text) {
            (Some(number), ..) => Ok(Node::Measure(number)),
            (_, Some(function), "(")
            | (_, Some(function @ (Function::Unary(_) | Function::Binary(_))), "[") => {
                let arguments = self.items()?;
                let wanted = function.argument_count();
                // UFL's jump(f, n).
                if arguments.len() != wanted && (function, arguments.len()) != (Function::Jump, 2) {
                    let (count, example) = [("one argument", "a"), ("two arguments", "a, b")][wanted - 1];
                    return fault(token.at, format!("`{name}` takes {count}: write {name}({example})"));
                }
                Ok(Node::Call(function, arguments))
            }
            (_, None, "(") => {
                let name = shortened(name);
                let hint = if name.len() > 2 { suggestion(&name, Function::names()) } else { String::new() };
                let functions = Function::names().collect::<Vec<_>>().join(", ");
                let cure = format!("Write a product as {name}*(…). The functions are {functions}");
                fault(token.at, format!("`{name}` is no function.{hint} {cure}"))
            }
            _ => Ok(Node::Name(name)),
        }
    }
}

fn chain<'a>(first: Expression<'a>, links: Vec<Link<'a>>) -> Parsed<'a> {
    let at = first.at;
    if links.is_empty() { Ok(first) } else { Expression::new(Node::Chain(Box::new(first), links), at) }
}
