//! A problem as data: its fields with their spaces, and its forms as they are assembled.

use super::fields::Fields;
use super::properties::Equation;
use super::{Setting, Stabilization};
use crate::Result;
use crate::assembly::{Form, Layout, Operator, Summand, Weight};
use crate::element::{Continuity, Pair};
use crate::error::refuse;
use crate::form::{Definition, FieldSymbol, FormText, Measure, Scope, Support, ValueShape, Variational};
use crate::mesh::Shape;

/// On cells below this share of the unit of length, ‖τ‖² would vanish beside ‖div τ‖² in rounding, and A would be
/// singular. Its weight is raised there as if the cell had this size.
const SMALLEST_HDIV_CELL: f64 = 2e-6;
/// Forms with a weight outside this range are divided by it, since products of their entries could overflow.
const TAME: std::ops::Range<f64> = 1e-64..1e64;

pub type Side = Variational;

/// In its forms, a summand's order is the power of h by which it differs from Q's norm, once the functions of each
/// space are scaled so that Q's norm and b lead with the order zero. Positive orders vanish on waves of a few cells.
#[derive(Debug, Clone)]
pub struct Formulation {
    pub setting: Setting,
    /// With the setting's edits.
    pub definition: Definition,
    /// Of the pair, or of all fields' elements.
    pub name: String,
    /// Where a side has several spaces, the first.
    pub pair: Pair,
    pub shapes: Vec<Shape>,
    /// Under `condensed:`, with the enriched space.
    pub v: Fields,
    pub q: Fields,
    pub a: Form,
    /// With Q's fields as the test functions.
    pub b: Form,
    /// The file's and the stabilization's.
    pub c: Form,
    pub v_norm: Form,
    pub q_norm: Form,
    /// What V's norm and a, b, and Q's norm were divided by. They are one but for extreme weights.
    pub divisors: [f64; 3],
    pub equation: Option<Equation>,
}

impl Formulation {
    pub(super) fn new(setting: &Setting, definition: Definition, shapes: &[Shape]) -> Result<Self> {
        let mut v = Fields::new(definition.v.fields.clone(), Side::V, &setting.registry, shapes)?;
        let q = Fields::new(definition.q.fields.clone(), Side::Q, &setting.registry, shapes)?;
        let name = format!("{}-{}", v.name(), q.name());
        let pair = Pair { v: v.spaces[0].kind.clone(), q: q.spaces[0].kind.clone() };
        if let Some(enriched) = setting.enriched(&pair.v, shapes)? {
            if v.spaces.len() > 1 || v.texts[0].space.support != Support::Cells {
                refuse!(
                    "`condensed` needs a V of one space in the cells. Make the enrichment a field of its own"
                );
            }
            v.spaces[0].kind = enriched;
        }
        let dimension = shapes[0].dimension();
        let layout = |sides: [Side; 2]| Layout {
            dimension,
            sides,
            components: sides.map(|side| if side == Side::V { &v } else { &q }.components(dimension)),
        };
        let (symbols, shares) = ([&v.symbols[..], &q.symbols].concat(), [&v.shares[..], &q.shares].concat());
        let scope = Scope { dimension, fields: &symbols, parameters: &definition.parameters };
        let quadratic = |text: Option<&FormText>, side: Side| -> Result<Form> {
            let integrals = text.map_or(Ok(Vec::new()), |text| text.quadratic(&scope, side))?;
            Ok(Form::lower(&integrals, &shares, layout([side; 2])))
        };
        let mut new = Self {
            b: Form::lower(&definition.b.bilinear(&scope)?, &shares, layout([Side::Q, Side::V])),
            c: quadratic(definition.c.as_ref(), Side::Q)?,
            v_norm: quadratic(Some(&definition.v.norm), Side::V)?,
            q_norm: quadratic(Some(&definition.q.norm), Side::Q)?,
            a: quadratic(definition.a.as_ref().or(Some(&definition.v.norm)), Side::V)?,
            setting: setting.clone(),
            shapes: shapes.to_vec(),
            divisors: [1.0; 3],
            equation: None,
            definition,
            name,
            pair,
            v,
            q,
        };
        new.c = new.c.plus(&new.stabilizing_form()?);
        new.equation = new.recognized();
        new.tame_weights();
        new.shift_orders();
        new.guard_small_cells();
        Ok(new)
    }

    pub fn fields(&self, side: Side) -> &Fields {
        if side == Side::V { &self.v } else { &self.q }
    }

    /// Those that the pencil is made of.
    pub fn forms(&self) -> [&Form; 4] {
        [&self.b, &self.c, &self.v_norm, &self.q_norm]
    }

    /// The same with some summands only.
    pub fn filtered(&self, keep: impl Fn(&Summand) -> bool) -> Self {
        let [b, c, v_norm, q_norm] = self
            .forms()
            .map(|form| if form.has(|summand| !keep(summand)) { form.filtered(&keep) } else { form.clone() });
        Self { b, c, v_norm, q_norm, ..self.clone() }
    }

    /// The L² norm of a side's spaces; on facets with the weight h.
    pub fn mass(&self, side: Side) -> Form {
        let Form { layout, .. } = if side == Side::V { &self.v_norm } else { &self.q_norm };
        let mut squares = Vec::new();
        for (space, &components) in layout.components[0].iter().enumerate() {
            let measure =
                if self.fields(side).is_in_cells(space) { Measure::Cells } else { Measure::CellBoundaries };
            squares
                .extend((0..components).map(|component| Summand::square(space, component, measure.clone())));
        }
        Form::new(squares, layout.clone())
    }

    /// β is this times that of the forms.
    pub fn unit(&self) -> f64 {
        let [a, b, m] = self.divisors;
        b / a.sqrt() / m.sqrt()
    }

    /// The first scalar field of Q in the cells, which a stabilization calls `q`, and its space.
    pub(super) fn pressure(&self) -> Option<(usize, usize)> {
        let is_scalar =
            |symbol: &FieldSymbol| symbol.shape == ValueShape::Scalar && symbol.support == Support::Cells;
        self.q.symbols.iter().position(is_scalar).map(|field| (field, self.q.shares[field][0][0].space))
    }

    fn stabilizing_form(&self) -> Result<Form> {
        let none = self.c.filtered(|_| false);
        let Stabilization::Weighted(method, weight) = &self.setting.stabilization else { return Ok(none) };
        let Some((field, space)) = self.pressure() else {
            refuse!("--stab needs a scalar field of Q in the cells. Give this problem a form `c` instead");
        };
        let element = self.q.spaces[space].kind.elements(&self.shapes)?.remove(0);
        let form = match method.form() {
            _ if method.vanishes_on(&element) => none,
            Ok(text) => {
                let symbol = FieldSymbol { name: "q".into(), ..self.q.symbols[field].clone() };
                let scope = Scope { dimension: none.layout.dimension, fields: &[symbol], parameters: &[] };
                let integrals =
                    text.quadratic(&scope, Side::Q).map_err(|error| error.within(method.name()))?;
                Form::lower(&integrals, &self.q.shares[field..], none.layout)
            }
            Err(Measure::Midpoints { .. })
                if none.layout.dimension != 2 || element.continuity != Continuity::Full =>
            {
                refuse!("`{}` needs a plane mesh and a continuous Q. Try `bp` or `jump`", method.name())
            }
            Err(by_hand) => Form::new(vec![Summand::square(space, 0, by_hand)], none.layout),
        };
        Ok(form.scaled(*weight))
    }

    fn tame_weights(&mut self) {
        let [b, c, a, m] = self.forms().map(|form| form.weights()[1]);
        let divisors = [a, b.max(c.sqrt() * a.sqrt()), m];
        if divisors.iter().all(|divisor| TAME.contains(divisor))
            || !divisors.iter().all(|divisor| divisor.is_normal())
        {
            return;
        }
        let [a, b, m] = divisors;
        self.divisors = divisors;
        (self.a, self.v_norm) = (self.a.scaled(a.recip()), self.v_norm.scaled(a.recip()));
        (self.b, self.q_norm) = (self.b.scaled(b.recip()), self.q_norm.scaled(m.recip()));
        self.c = self.c.scaled(a.sqrt() / b).scaled(a.sqrt() / b);
    }

    fn shift_orders(&mut self) {
        let least = |form: &Form, order: &dyn Fn(&Summand) -> Option<f64>| {
            form.summands.iter().filter_map(order).reduce(f64::min)
        };
        let by_norm = |norm: &Form, space: usize| {
            -0.5 * least(norm, &|summand| summand.order.filter(|_| summand.spaces == [space; 2]))
                .unwrap_or(0.0)
        };
        let of_q: Vec<f64> = (0..self.q.spaces.len()).map(|space| by_norm(&self.q_norm, space)).collect();
        let by_b = |space: usize| {
            least(&self.b, &|summand| {
                Some(summand.order.filter(|_| summand.spaces[1] == space)? + of_q[summand.spaces[0]])
            })
        };
        let of_v: Vec<f64> = (0..self.v.spaces.len())
            .map(|space| by_b(space).map_or(by_norm(&self.v_norm, space), |order| -order))
            .collect();
        for form in [&mut self.a, &mut self.b, &mut self.c, &mut self.v_norm, &mut self.q_norm] {
            let [test, trial] = form.layout.sides.map(|side| if side == Side::V { &of_v } else { &of_q });
            for Summand { order, spaces, .. } in &mut form.summands {
                *order = order
                    .map(|order| (1e9 * (order + test[spaces[0]] + trial[spaces[1]])).round() / 1e9 + 0.0);
            }
        }
    }

    fn guard_small_cells(&mut self) {
        let Some([mass, divergence]) = self.v_norm.factors([Operator::Value, Operator::Divergence]) else {
            return;
        };
        let weight = Weight::CellOfAtLeast(SMALLEST_HDIV_CELL * (divergence / mass).sqrt());
        for block in self.v_norm.blocks.iter_mut().chain(&mut self.a.blocks) {
            let masses = block
                .terms
                .iter_mut()
                .filter(|term| term.test == Operator::Value && term.weight == Weight::One);
            masses.for_each(|term| term.weight = weight);
        }
    }
}
