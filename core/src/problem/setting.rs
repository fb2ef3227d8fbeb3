//! What fixes the matrices besides the mesh, by name and looked up.

use super::built_in::{Norm, Problem};
use super::fields::with_element;
use super::formulation::{Formulation, Side};
use super::stabilization::Stabilization;
use crate::Result;
use crate::digits::compact;
use crate::element::{Pair, Registry, SpaceKind};
use crate::error::{refuse, suggestion};
use crate::form::{Definition, FieldText};
use crate::mesh::Shape;
use std::sync::Arc;

/// Everything but the mesh that fixes the matrices A, B, M and C.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Setting {
    #[serde(skip)]
    pub registry: Registry,
    /// A digest of each file that has added to the registry, or that holds the problem.
    pub definitions: Vec<String>,
    /// Empty where a problem's file names the spaces.
    pub pair: String,
    /// In a range of degrees: the pair's name with k in it, and k.
    pub degree: Option<(String, usize)>,
    /// `None` takes the pair's default, unless there is a `file`.
    pub problem: Option<Problem>,
    pub file: Option<ProblemFile>,
    pub norm: Norm,
    /// The unit of length in the H¹ and H(div) norms.
    pub length: f64,
    /// `None` stands for all of the boundary that does not slip.
    pub dirichlet: Option<Vec<String>>,
    pub slip: Vec<String>,
    pub stabilization: Stabilization,
}

/// A problem other than the classical four, and what is changed in it.
#[derive(Debug, Clone, serde::Serialize)]
pub struct ProblemFile {
    pub name: String,
    #[serde(skip)]
    pub definition: Arc<Definition>,
    /// Fields, each with the space that it takes instead.
    pub spaces: Vec<(String, String)>,
    /// Parameters, each with the value that it takes instead.
    pub parameters: Vec<(String, f64)>,
}

impl Default for Setting {
    fn default() -> Self {
        Self {
            registry: Registry::default(),
            definitions: Vec::new(),
            pair: String::new(),
            degree: None,
            problem: None,
            file: None,
            norm: Norm::default(),
            length: 1.0,
            dirichlet: None,
            slip: Vec::new(),
            stabilization: Stabilization::None,
        }
    }
}

/// A setting's names, looked up for the shapes of a mesh and found to fit together.
#[derive(Debug, Clone)]
pub struct Resolved {
    /// Where a side has several spaces, the first.
    pub pair: Pair,
    /// Under `condensed:`, its V is the enriched space.
    pub formulation: Formulation,
    /// Of the pair, or of all fields' elements.
    pub name: String,
}

impl Setting {
    pub fn resolve(&self, shapes: &[Shape]) -> Result<Resolved> {
        let Some(file) = &self.file else { return self.resolve_classical(shapes) };
        let formulation = self
            .changed(file, shapes)
            .and_then(|definition| Formulation::new(&file.name, definition, &self.registry, shapes));
        let formulation = formulation.map_err(|error| error.within(&file.name))?;
        let is_scalar = formulation.q.components(shapes[0].dimension()) == [1]
            && formulation.q.texts[0].space.habitat == crate::form::Habitat::Cells;
        match self.stabilization {
            Stabilization::Condensed(_) => refuse!("`condensed` needs one of the four classical problems"),
            Stabilization::Weighted(..) if !is_scalar => {
                refuse!("--stab needs a Q of one scalar field. Give this problem a form `c` instead")
            }
            _ => {}
        }
        let pair = Pair { v: formulation.v.spaces[0].kind.clone(), q: formulation.q.spaces[0].kind.clone() };
        Ok(Resolved { pair, name: formulation.pair_name(), formulation })
    }

    /// The file's definition with the pair, the spaces and the parameters that the setting gives.
    fn changed(&self, file: &ProblemFile, shapes: &[Shape]) -> Result<Definition> {
        let mut definition = Definition::clone(&file.definition);
        if !self.pair.is_empty() {
            if definition.v.fields.len() + definition.q.fields.len() > 2 {
                refuse!("a side has several fields, so --pair is not clear. Use --space NAME=SPACE");
            }
            let pair = self.registry.pair(&self.pair, shapes)?;
            self.set_elements(&mut definition, [&pair.v, &pair.q], shapes)?;
        }
        let mut fields: Vec<&mut FieldText> =
            definition.v.fields.iter_mut().chain(&mut definition.q.fields).collect();
        let names: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
        for (name, space) in &file.spaces {
            fields[place_among("--space", "field", name, &names)?].space = space.parse()?;
        }
        let names: Vec<String> = definition.parameters.iter().map(|(name, _)| name.clone()).collect();
        for (name, value) in &file.parameters {
            definition.parameters[place_among("--set", "parameter", name, &names)?].1 = *value;
        }
        Ok(definition)
    }

    fn set_elements(
        &self,
        definition: &mut Definition,
        kinds: [&SpaceKind; 2],
        shapes: &[Shape],
    ) -> Result<()> {
        for (side, kind) in [&mut definition.v, &mut definition.q].into_iter().zip(kinds) {
            side.fields[0].space = with_element(&side.fields[0].space, kind, &self.registry, shapes)?;
        }
        Ok(())
    }

    fn resolve_classical(&self, shapes: &[Shape]) -> Result<Resolved> {
        let pair = self.registry.pair(&self.pair, shapes)?;
        let (v, q) = (pair.v.elements(shapes)?.remove(0), pair.q.elements(shapes)?.remove(0));
        let problem = self.problem.unwrap_or(Problem::default_for(&v, &q));
        if !q.is_scalar() {
            refuse!("`{}` holds vector fields, but Q is scalar. A pair is written V-Q", pair.q.name);
        }
        problem.admit(self.norm, &pair, &v, &q)?;
        let mut assembled = pair.v.clone();
        if let Stabilization::Condensed(name) = &self.stabilization {
            let full_name = format!("{}+{name}", pair.v.name);
            assembled =
                self.registry.space(&full_name).or_else(|error| self.registry.space(name).or(Err(error)))?;
            let element = assembled.elements(shapes)?.remove(0);
            let base = element.basis.iter().filter(|basis| !basis.enrichment).count();
            if base != v.basis.len() || base == element.basis.len() || element.continuity != v.continuity {
                refuse!(
                    "`{}` is not an enrichment of `{}`. `infsup list` shows the enrichments",
                    assembled.name,
                    pair.v.name
                );
            }
        }
        let mut definition = problem.definition(self.norm)?;
        definition.parameters = vec![("length".into(), self.length)];
        self.set_elements(&mut definition, [&assembled, &pair.q], shapes)?;
        let formulation = Formulation::new(&problem.to_string(), definition, &self.registry, shapes)?
            .known_as(problem, self.norm, self.length);
        if !formulation.has_dirichlet && self.dirichlet.is_some() {
            refuse!("`{problem}` has no essential Dirichlet condition. Use --slip to set τ·n = 0 on a part");
        }
        if formulation.constrained == Side::Q && !self.slip.is_empty() {
            refuse!("--slip constrains V, but `{problem}` has its condition on Q. Use --dirichlet");
        }
        Ok(Resolved { name: pair.to_string(), pair, formulation })
    }

    /// The parameters that were changed, as `--set` takes them.
    pub fn changed_parameters(&self) -> Option<String> {
        let parameters = self.file.iter().flat_map(|file| &file.parameters);
        let texts: Vec<String> =
            parameters.map(|(name, value)| format!("{name}={}", compact(*value))).collect();
        (!texts.is_empty()).then(|| texts.join(","))
    }

    /// Whether the Dirichlet condition holds on the whole boundary.
    pub fn is_held_all_round(&self) -> bool {
        self.dirichlet.is_none() && self.slip.is_empty()
    }

    /// The parts with a Dirichlet condition, as a row states them.
    pub fn dirichlet_parts(&self, formulation: &Formulation) -> String {
        match &self.dirichlet {
            _ if self.file.is_some() => zeros(formulation, |field| vec![("", &field.zero)]),
            _ if !formulation.has_dirichlet => "none".into(),
            Some(parts) => parts.join(","),
            None if self.slip.is_empty() => "all".into(),
            None => "rest".into(),
        }
    }

    /// The parts with a slip condition, as a row states them.
    pub fn slip_parts(&self, formulation: &Formulation) -> String {
        if self.slip.is_empty() {
            zeros(formulation, |field| vec![("·n", &field.zero_normal), ("×n", &field.zero_tangent)])
        } else {
            self.slip.join(",")
        }
    }

    /// The form, the norms and the boundary conditions, as a table's heading states them.
    pub fn describe(&self, formulation: &Formulation) -> String {
        let mut parts = Vec::new();
        if !self.slip.is_empty() {
            parts.push(format!("zero normal component on {}", self.slip.join(", ")));
        }
        let unknown = if formulation.constrained == Side::V { "v" } else { "q" };
        match &self.dirichlet {
            _ if self.file.is_some() => parts.extend(
                [self.dirichlet_parts(formulation), self.slip_parts(formulation)]
                    .into_iter()
                    .filter(|text| text != "none"),
            ),
            _ if !formulation.has_dirichlet => {}
            Some(names) => parts.push(format!("{unknown} = 0 on {}, natural elsewhere", names.join(", "))),
            None if self.slip.is_empty() => parts.push(format!("{unknown} = 0 on the whole boundary")),
            None => parts.push(format!("{unknown} = 0 on the rest of the boundary")),
        }
        let boundary =
            if parts.is_empty() { "no essential boundary condition".into() } else { parts.join(", ") };
        let mut forms = self.forms(formulation);
        if formulation.has_length && self.length != 1.0 {
            forms += &format!(", with the unit of length {}", compact(self.length));
        }
        format!("{forms}; {boundary}")
    }

    /// The problem's name and forms. Parameters that were changed belong to the rows, and are left out.
    pub fn forms(&self, formulation: &Formulation) -> String {
        let changed: Vec<&String> =
            self.file.iter().flat_map(|file| &file.parameters).map(|(name, _)| name).collect();
        let mut text = format!("{}: {}", formulation.problem, formulation.description(&changed));
        if let Stabilization::Weighted(super::Method::Defined(defined), _) = &self.stabilization {
            text += &format!("; {} = {}", defined.name, defined.form.line());
        }
        text
    }
}

/// The conditions of a file's fields, such as `v = 0 on left,top`, or `none`.
fn zeros(formulation: &Formulation, lists: impl Fn(&FieldText) -> Vec<(&str, &Vec<String>)>) -> String {
    let mut texts = Vec::new();
    for field in formulation.v.texts.iter().chain(&formulation.q.texts) {
        let given = lists(field).into_iter().filter(|(_, parts)| !parts.is_empty());
        texts.extend(given.map(|(trace, parts)| format!("{}{trace} = 0 on {}", field.name, parts.join(","))));
    }
    if texts.is_empty() { "none".into() } else { texts.join(", ") }
}

fn place_among(flag: &str, kind: &str, name: &str, known: &[String]) -> Result<usize> {
    match known.iter().position(|own| own == name) {
        Some(place) => Ok(place),
        None if known.is_empty() => refuse!("{flag}: there is no {kind} `{name}`, nor any other"),
        None => refuse!(
            "{flag}: there is no {kind} `{name}`.{} There are: {}",
            suggestion(name, known),
            known.join(", ")
        ),
    }
}
