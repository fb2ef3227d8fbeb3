//! What follows from a problem's forms.

use super::{Formulation, Side, Stabilization};
use crate::Result;
use crate::assembly::{Form, Operator, Summand, Term};
use crate::form::{FieldText, Measure, Support};
use crate::names::distinct;

/// A boundary value problem that has a solver.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Equation {
    /// V holds a velocity, and Q its pressure.
    Stokes,
    /// V holds a flux in H(div), and Q the solution.
    MixedPoisson,
    /// The same with the flux in L² and the solution in H¹.
    DualPoisson,
}

impl Formulation {
    pub(super) fn recognized(&self) -> Option<Equation> {
        use Operator::{Divergence, Gradient, Strain, Value};
        let (&[b], [v], [q]) = (self.b.terms()?, &self.v.texts[..], &self.q.texts[..]) else { return None };
        let is = |test: Operator, trial: Operator| {
            [1.0, -1.0].iter().any(|&sign| b == Term::new(test, trial).times(sign))
        };
        let is_flow = self.a.factors([Gradient]) == Some([1.0])
            || matches!(self.a.factors([Strain]), Some([1.0 | 2.0]));
        // Without a key `a`, the norm of H(div) has the mass in it.
        let in_norm = self.a.factors([Value, Divergence]).filter(|_| self.definition.a.is_none());
        let mass = self.a.factors([Value]).or(in_norm.map(|[mass, _]| [mass]));
        let is_flux =
            mass.is_some_and(|[mass]| (mass * self.length().unwrap_or(1.0).powi(2) - 1.0).abs() < 1e-12);
        match self.q_operator()? {
            _ if !v.zero_tangent.is_empty() || self.v_norm.terms().is_none() => None,
            Value if is(Value, Divergence) && !q.has_conditions() => {
                is_flow.then_some(Equation::Stokes).or(is_flux.then_some(Equation::MixedPoisson))
            }
            Gradient if is(Gradient, Value) && is_flux && !v.has_conditions() => Some(Equation::DualPoisson),
            _ => None,
        }
    }

    pub fn is_flow(&self) -> bool {
        self.equation == Some(Equation::Stokes)
    }

    /// The side with the essential boundary conditions.
    pub fn constrained(&self) -> Side {
        let is_held = |fields: &[FieldText]| fields.iter().any(FieldText::has_conditions);
        let file = &self.setting.problem.definition;
        if is_held(&file.q.fields) && !is_held(&file.v.fields) { Side::Q } else { Side::V }
    }

    /// The operator whose L² norm is Q's norm, if Q is one scalar space on the cells and there is one.
    pub fn q_operator(&self) -> Option<Operator> {
        let is_norm = |&operator: &Operator| self.q_norm.factors([operator]) == Some([1.0]);
        [Operator::Value, Operator::Gradient]
            .into_iter()
            .find(is_norm)
            .filter(|_| self.q_norm.layout.components[0] == [1])
    }

    /// The parameter `length`, if it weights V's norm and changes nothing else of the pencil.
    pub fn length(&self) -> Option<f64> {
        let file = &self.definition;
        let mut others = [&file.b, &file.q.norm].into_iter().chain(&file.c);
        let (_, length) = file.parameters.iter().find(|(name, _)| name == "length")?;
        (file.v.norm.mentions("length") && !others.any(|form| form.mentions("length"))).then_some(*length)
    }

    /// The same in another unit of length.
    pub fn with_length(&self, length: f64) -> Result<Self> {
        let mut definition = self.definition.clone();
        definition
            .parameters
            .iter_mut()
            .filter(|(name, _)| name == "length")
            .for_each(|entry| entry.1 = length);
        Self::new(&self.setting, definition, &self.shapes)
    }

    /// The pair alone, without c and without a condensed enrichment.
    pub fn without_c(&self) -> Result<Self> {
        let mut bare = self.clone();
        bare.setting.stabilization = Stabilization::None;
        bare.definition.c = None;
        Self::new(&bare.setting, bare.definition, &self.shapes)
    }

    pub fn has_c(&self) -> bool {
        self.setting.stabilization != Stabilization::None || !self.c.is_zero()
    }

    /// Whether a summand of c is a multiple of q² by itself, for a q that b sees. Unless it has its own
    /// power of h, it only lifts the eigenvalues.
    pub fn is_penalty(&self, summand: &Summand) -> bool {
        let ends =
            |summand: &Summand| [(summand.spaces[0], summand.test), (summand.spaces[1], summand.trial)];
        let [own, other] = ends(summand);
        let is_tied = |to: &Summand| to.measure == Measure::Cells && ends(to)[0] == own && ends(to)[1] != own;
        summand.is_mass()
            && (summand.order == Some(0.0) || summand.coefficient.as_constant().is_some())
            && own == other
            && !self.c.has(is_tied)
            && self.b.has(|of_b| of_b.spaces[0] == own.0)
    }

    pub fn has_penalty(&self) -> bool {
        self.c.has(|summand| self.is_penalty(summand))
    }

    pub fn without_penalty(&self) -> Self {
        Self { c: self.c.filtered(|summand| !self.is_penalty(summand)), ..self.clone() }
    }

    /// The weight that gives c the size of B A⁻¹ Bᵀ.
    pub fn natural_weight(&self) -> f64 {
        self.b.weights()[1].powi(2) / self.v_norm.weights()[1]
    }

    /// Whether the spectrum stays the same when all cells are scaled.
    pub fn is_scale_free(&self) -> bool {
        !self.forms().iter().any(|form| form.has(|summand| summand.order != Some(0.0)))
    }

    pub fn varies_in_space(&self) -> bool {
        self.forms().iter().any(|form| form.has(|summand| summand.coefficient.varies_in_space()))
    }

    /// A field that lives on boundary parts.
    pub fn boundary_field(&self) -> Option<&FieldText> {
        self.definition.fields().find(|field| matches!(field.space.support, Support::Boundary(_)))
    }

    pub fn energy_is_norm(&self) -> bool {
        self.a.summands == self.v_norm.summands
    }

    /// Whether the form a holds every first derivative of V's fields in the cells.
    pub fn has_all_derivatives(&self) -> bool {
        let Form { layout, summands, .. } = &self.a;
        let derivatives = summands
            .iter()
            .filter(|summand| summand.measure == Measure::Cells && summand.test.derivative.is_some());
        let in_cells =
            layout.components[0].iter().enumerate().filter(|&(space, _)| self.v.is_in_cells(space));
        let entries: Vec<_> = derivatives.map(|summand| (summand.spaces[0], summand.test)).collect();
        distinct(&entries).len()
            == layout.dimension * in_cells.map(|(_, components)| components).sum::<usize>()
    }

    /// Whether it holds them, but sees only the sums ∂ⱼvᵢ + ∂ᵢvⱼ, so that it needs Korn's inequality.
    pub fn uses_strain(&self) -> bool {
        let of_cells = || self.a.summands.iter().filter(|summand| summand.measure == Measure::Cells);
        let row = |of: &Summand| {
            let same =
                of_cells().filter(|summand| (summand.spaces[0], summand.test) == (of.spaces[0], of.test));
            Vec::from_iter(
                same.map(|summand| (summand.spaces[1], summand.trial, summand.coefficient.clone())),
            )
        };
        let has_twin = |one: &Summand| {
            let is_twin =
                |other: &Summand| other.test.derivative > one.test.derivative && row(other) == row(one);
            one.test.derivative.is_some() && of_cells().any(is_twin)
        };
        self.has_all_derivatives() && of_cells().any(has_twin)
    }

    /// Whether an element may span other functions when a cell's corners are listed in another order.
    pub fn follows_corner_order(&self) -> bool {
        let elements =
            self.v.spaces.iter().chain(&self.q.spaces).flat_map(|space| space.kind.elements(&self.shapes));
        elements.flatten().any(|element| element.follows_corner_order)
    }
}
