//! A formulation in words: the labels of rows, and the headings of tables.

use super::fields::Fields;
use super::{Formulation, Method, Norm, Problem, Side, Stabilization};
use crate::digits::compact;
use crate::form::{Definition, FieldText, FormText};
use crate::names::Choice;

impl Formulation {
    /// The name of V's norm.
    pub fn norm_name(&self) -> &'static str {
        match (self.setting.problem.named(), self.setting.norm) {
            (None, Norm::Seminorm) => "own",
            (None | Some(Problem::Stokes), norm) => norm.name(),
            (Some(Problem::MixedPoisson), _) => "hdiv",
            _ => "l2",
        }
    }

    /// The unit of length, unless it is only a file's own parameter.
    pub fn stated_length(&self) -> Option<f64> {
        self.length().filter(|_| self.norm_name() != "own" || self.setting.length != 1.0)
    }

    /// The parameters that were changed, as `--set` takes them.
    pub fn changed_parameters(&self) -> Option<String> {
        let parameters = self.setting.problem.parameters.iter();
        let texts: Vec<String> =
            parameters.map(|(name, value)| format!("{name}={}", compact(*value))).collect();
        (!texts.is_empty()).then(|| texts.join(","))
    }

    /// The parts with a Dirichlet condition.
    pub fn dirichlet_parts(&self) -> String {
        match (self.setting.problem.named(), &self.setting.dirichlet) {
            (None, _) => self.zeros(|field| vec![("", &field.zero, &field.spared)]),
            (Some(Problem::MixedPoisson), _) => "none".into(),
            (_, Some(parts)) => parts.join(","),
            (_, None) => if self.setting.slip.is_empty() { "all" } else { "rest" }.into(),
        }
    }

    /// The parts with a slip condition.
    pub fn slip_parts(&self) -> String {
        if self.setting.problem.named().is_some() && !self.setting.slip.is_empty() {
            return self.setting.slip.join(",");
        }
        self.zeros(|field| vec![("·n", &field.zero_normal, &[]), ("×n", &field.zero_tangent, &[])])
    }

    /// The conditions of the fields, such as `v = 0 on left,top`, or `none`.
    fn zeros(&self, lists: impl Fn(&FieldText) -> Vec<(&str, &[String], &[String])>) -> String {
        let mut texts = Vec::new();
        for field in self.definition.fields() {
            for (trace, parts, spared) in lists(field).into_iter().filter(|list| !list.1.is_empty()) {
                let but =
                    if spared.is_empty() { String::new() } else { format!(" but {}", spared.join(",")) };
                texts.push(format!("{}{trace} = 0 on {}{but}", field.name, parts.join(",")));
            }
        }
        if texts.is_empty() { "none".into() } else { texts.join(", ") }
    }

    /// The form, the norms and the boundary conditions.
    pub fn describe(&self) -> String {
        let (dirichlet, mut parts) = (self.dirichlet_parts(), Vec::new());
        if self.setting.problem.named().is_none() {
            parts.extend([dirichlet, self.slip_parts()].into_iter().filter(|text| text != "none"));
        } else {
            if !self.setting.slip.is_empty() {
                parts.push(format!("zero normal component on {}", self.setting.slip.join(", ")));
            }
            let unknown = if self.constrained() == Side::V { "v" } else { "q" };
            parts.extend(match dirichlet.as_str() {
                "none" => None,
                "all" => Some(format!("{unknown} = 0 on the whole boundary")),
                "rest" => Some(format!("{unknown} = 0 on the rest of the boundary")),
                names => Some(format!("{unknown} = 0 on {}, natural elsewhere", names.replace(',', ", "))),
            });
        }
        let boundary =
            if parts.is_empty() { "no essential boundary condition".into() } else { parts.join(", ") };
        let length = self.stated_length().filter(|_| self.setting.length != 1.0);
        let unit =
            length.map_or(String::new(), |length| format!(", with the unit of length {}", compact(length)));
        format!("{}{unit}; {boundary}", self.describe_forms())
    }

    /// The problem's name and forms.
    pub fn describe_forms(&self) -> String {
        let forms = match (self.setting.problem.named(), self.setting.norm) {
            (None, _) => &self.texts(),
            (Some(Problem::Stokes), Norm::H1) => {
                "b = (q, div v), norms ‖v‖₁ (full broken H¹ norm) and ‖q‖ (L²)"
            }
            (Some(Problem::Stokes), Norm::Strain) => {
                "b = (q, div v), norms ‖ε(v)‖ (broken strain) and ‖q‖ (L²)"
            }
            (Some(Problem::Stokes), _) => "b = (q, div v), norms ‖∇v‖ (broken H¹ seminorm) and ‖q‖ (L²)",
            (Some(Problem::DualPoisson), _) => "b = (τ, ∇q), norms ‖τ‖ (L²) and ‖∇q‖ (H¹ seminorm)",
            (Some(Problem::MixedPoisson), _) => "b = (div τ, q), norms ‖τ‖ in H(div) and ‖q‖ (L²)",
            (Some(Problem::L2), _) => "b = (g, q), norms ‖g‖ and ‖q‖ (L²)",
        };
        let mut text = format!("{}: {forms}", self.setting.problem.name);
        if let Stabilization::Weighted(Method::Defined(defined), _) = &self.setting.stabilization {
            text += &format!("; {} = {}", defined.name, defined.form.line());
        }
        text
    }

    /// Parameters that were changed belong to the rows, and are left out.
    fn texts(&self) -> String {
        let Definition { a, b, c, v, q, parameters, .. } = &self.definition;
        let side = |name: &str, fields: &Fields, norm: &FormText| {
            let spaces: Vec<String> =
                fields.texts.iter().map(|field| format!("{} in {}", field.name, field.space)).collect();
            format!("{name}: {}, with the squared norm {}", spaces.join(", "), norm.line())
        };
        let forms = [("a", a.as_ref()), ("b", Some(b)), ("c", c.as_ref())];
        let mut parts: Vec<_> =
            forms.iter().filter_map(|(name, form)| Some(format!("{name} = {}", (*form)?.line()))).collect();
        parts.extend([side("V", &self.v, &v.norm), side("Q", &self.q, &q.norm)]);
        let is_kept =
            |(name, _): &&(String, f64)| self.setting.problem.parameters.iter().all(|set| set.0 != *name);
        parts.extend(
            parameters.iter().filter(is_kept).map(|(name, value)| format!("{name} = {}", compact(*value))),
        );
        parts.join("; ")
    }
}
