//! A problem as data: its fields with their spaces, and its forms as they are assembled.

use super::built_in::{Norm, Problem, Traits};
use super::fields::Fields;
use crate::Result;
use crate::assembly::{Form, Layout, Operator, Term, Weight};
use crate::form::{Definition, FormText, Scope, Variational};
use crate::mesh::Shape;

/// On cells below this share of the unit of length, ‖τ‖² would vanish beside ‖div τ‖² in rounding, and A would be
/// singular. Its weight is raised there as if the cell had this size.
const SMALLEST_HDIV_CELL: f64 = 2e-6;

pub type Side = Variational;

/// It is also the [`Traits`] of its problem.
#[derive(Debug, Clone)]
pub struct Formulation {
    /// The problem's name, or its file.
    pub problem: String,
    /// `None` for any other.
    pub classical: Option<Problem>,
    traits: Traits,
    pub definition: Definition,
    pub v: Fields,
    pub q: Fields,
    dimension: usize,
    /// With Q's fields as the test functions.
    pub b: Form,
    pub c: Option<Form>,
    pub v_norm: Form,
    pub q_norm: Form,
}

impl std::ops::Deref for Formulation {
    type Target = Traits;

    fn deref(&self) -> &Traits {
        &self.traits
    }
}

impl Formulation {
    /// The definition has its final spaces and parameters.
    pub(super) fn new(
        name: &str,
        definition: Definition,
        registry: &crate::element::Registry,
        shapes: &[Shape],
    ) -> Result<Self> {
        let mut new = Self {
            problem: name.into(),
            classical: None,
            traits: Traits::UNKNOWN,
            v: Fields::new(definition.v.fields.clone(), Side::V, registry, shapes)?,
            q: Fields::new(definition.q.fields.clone(), Side::Q, registry, shapes)?,
            dimension: shapes[0].dimension(),
            definition,
            b: Form::default(),
            c: None,
            v_norm: Form::default(),
            q_norm: Form::default(),
        };
        new.b = new.lowered(&new.definition.b, [Side::Q, Side::V])?;
        new.c = new.definition.c.as_ref().map(|c| new.lowered(c, [Side::Q; 2])).transpose()?;
        new.v_norm = new.lowered(&new.definition.v.norm, [Side::V; 2])?;
        new.q_norm = new.lowered(&new.definition.q.norm, [Side::Q; 2])?;
        Ok(new)
    }

    /// Marks it as one of the classical problems, with this unit of length.
    pub(super) fn known_as(mut self, problem: Problem, norm: Norm, length: f64) -> Self {
        self.classical = Some(problem);
        self.traits = problem.traits(norm);
        if self.has_length && !self.is_flow {
            let masses = self.v_norm.0[0].terms.iter_mut().filter(|term| term.test == Operator::Value);
            masses.for_each(|term| term.weight = Weight::CellOfAtLeast(SMALLEST_HDIV_CELL * length));
        }
        self
    }

    pub fn fields(&self, side: Side) -> &Fields {
        if side == Side::V { &self.v } else { &self.q }
    }

    /// A form in its fields, with the test functions from the first side.
    fn lowered(&self, text: &FormText, sides: [Side; 2]) -> Result<Form> {
        let symbols = [&self.v.symbols[..], &self.q.symbols].concat();
        let scope =
            Scope { dimension: self.dimension, fields: &symbols, parameters: &self.definition.parameters };
        let integrals =
            if sides[0] == sides[1] { text.quadratic(&scope, sides[0])? } else { text.bilinear(&scope)? };
        let components = sides.map(|side| self.fields(side).components(self.dimension));
        let shares = [&self.v.shares[..], &self.q.shares].concat();
        Ok(Form::lower(
            &integrals,
            &Layout {
                dimension: self.dimension,
                shares: &shares,
                components: [&components[0], &components[1]],
            },
        ))
    }

    /// A stabilization, which calls Q's one field `q`.
    pub fn on_q(&self, text: &FormText) -> Result<Form> {
        let symbol = crate::form::FieldSymbol { name: "q".into(), ..self.q.symbols[0].clone() };
        let scope = Scope { dimension: self.dimension, fields: &[symbol], parameters: &[] };
        Ok(Form::lower(
            &text.quadratic(&scope, Side::Q)?,
            &Layout { dimension: self.dimension, shares: &self.q.shares, components: [&[1]; 2] },
        ))
    }

    /// The elements of V and of Q.
    pub fn pair_name(&self) -> String {
        format!("{}-{}", self.v.name(), self.q.name())
    }

    /// The operator whose L² norm is Q's norm, if Q is one scalar space on the cells and there is one.
    pub fn q_operator(&self) -> Option<Operator> {
        let is_scalar = self.q.components(self.dimension) == [1];
        [Operator::Value, Operator::Gradient]
            .into_iter()
            .find(|&operator| is_scalar && self.q_norm.terms() == Some(&[Term::gram(operator)]))
    }

    /// Whether a form on Q changes with the size of the cells as the square of Q's norm does.
    pub fn scales_like_q_norm(&self, form: &Form) -> bool {
        self.q_operator()
            .is_some_and(|operator| form.is_homogeneous(if operator == Operator::Value { 0 } else { 2 }))
    }

    /// Of a classical problem: the part of V's norm that the saddle-point problem's form a controls.
    pub fn energy(&self) -> Term {
        let terms = self.v_norm.terms().unwrap_or_default();
        let energy = terms.iter().find(|term| (term.test == Operator::Value) != self.is_flow);
        energy.copied().unwrap_or(Term::gram(Operator::Value))
    }

    /// Whether the form a is V's norm, so that it is coercive by definition.
    pub fn energy_is_norm(&self) -> bool {
        !self.has_length
    }

    /// The form a as a solve takes it.
    pub fn a(&self) -> Form {
        let operator = self.energy().test;
        Form::of_terms(&[Term::gram(operator).times(if self.uses_strain { 2.0 } else { 1.0 })])
    }

    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        [&self.b, &self.v_norm, &self.q_norm].into_iter().chain(&self.c)
    }

    /// The form and the norms, as a table's heading states them, with the values of the parameters that are not `left_out`.
    pub fn description(&self, left_out: &[&String]) -> String {
        if self.classical.is_some() {
            return self.traits.description.into();
        }
        let Definition { b, c, v, q, parameters, .. } = &self.definition;
        let side = |name: &str, fields: &Fields, norm: &FormText| {
            let spaces: Vec<String> =
                fields.texts.iter().map(|field| format!("{} in {}", field.name, field.space)).collect();
            format!("{name}: {}, with the squared norm {}", spaces.join(", "), norm.line())
        };
        let mut parts = vec![format!("b = {}", b.line())];
        parts.extend(c.iter().map(|c| format!("c = {}", c.line())));
        parts.extend([side("V", &self.v, &v.norm), side("Q", &self.q, &q.norm)]);
        parts.extend(
            parameters
                .iter()
                .filter(|(name, _)| !left_out.contains(&name))
                .map(|(name, value)| format!("{name} = {}", crate::digits::compact(*value))),
        );
        parts.join("; ")
    }
}
