//! What fixes the matrices besides the mesh: a problem's file, and the flags that edit it.

use super::fields::with_element;
use super::formulation::Formulation;
use super::named::{Norm, Problem};
use super::stabilization::Stabilization;
use crate::Result;
use crate::element::{Continuity, Registry, SpaceKind};
use crate::error::{refuse, suggestion};
use crate::form::{Arrangement, Definition, FieldText, FormText, Support, read_problem};
use crate::mesh::Shape;
use std::sync::Arc;

/// Everything but the mesh that fixes the matrices A, B, M and C.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Setting {
    #[serde(skip)]
    pub registry: Registry,
    /// A digest of each file that has added to the registry, or that holds the problem.
    pub definitions: Vec<String>,
    /// Empty where the problem's file names the spaces.
    pub pair: String,
    /// In a range of degrees: the pair's name with k in it, and k.
    pub degree: Option<(String, usize)>,
    pub problem: ProblemFile,
    pub norm: Norm,
    /// The unit of length in the H¹ and H(div) norms.
    pub length: f64,
    /// `None` keeps the file's parts, less those that slip.
    pub dirichlet: Option<Vec<String>>,
    pub slip: Vec<String>,
    pub stabilization: Stabilization,
}

/// A problem, and what `--space` and `--set` change in it.
#[derive(Debug, Clone, serde::Serialize)]
pub struct ProblemFile {
    /// Of a built-in problem, or the file's path.
    pub name: String,
    #[serde(skip)]
    pub definition: Arc<Definition>,
    /// Fields, each with the space that it takes instead.
    pub spaces: Vec<(String, String)>,
    /// Parameters, each with the value that it takes instead.
    pub parameters: Vec<(String, f64)>,
}

impl ProblemFile {
    pub fn read(name: &str, text: &str) -> Result<Self> {
        let definition = Arc::new(read_problem(text).map_err(|error| error.within(name))?);
        Ok(Self { name: name.into(), definition, spaces: Vec::new(), parameters: Vec::new() })
    }

    /// These four have short labels in rows and headings, and advice on pairs that do not suit them.
    pub(super) fn named(&self) -> Option<Problem> {
        self.name.parse().ok()
    }
}

impl Setting {
    /// The problem as its file states it.
    pub fn new(problem: ProblemFile) -> Self {
        Self {
            registry: Registry::default(),
            definitions: Vec::new(),
            pair: String::new(),
            degree: None,
            problem,
            norm: Norm::default(),
            length: 1.0,
            dirichlet: None,
            slip: Vec::new(),
            stabilization: Stabilization::None,
        }
    }

    /// Looks the names up for the shapes of a mesh, and checks that they fit together.
    pub fn resolve(&self, shapes: &[Shape]) -> Result<Formulation> {
        let formulation =
            self.edited(shapes).and_then(|definition| Formulation::new(self, definition, shapes));
        formulation.map_err(|error| {
            if self.problem.named().is_some() { error } else { error.within(&self.problem.name) }
        })
    }

    fn edited(&self, shapes: &[Shape]) -> Result<Definition> {
        let (mut definition, dimension) =
            (Definition::clone(&self.problem.definition), shapes[0].dimension());
        if !(definition.dimensions.is_empty() || definition.dimensions.contains(&dimension)) {
            let stated: Vec<String> = definition.dimensions.iter().map(usize::to_string).collect();
            refuse!(
                "this problem is for the dimension {}, but the mesh has {dimension}. Take another mesh",
                stated.join(" or ")
            );
        }
        self.edit_spaces(&mut definition, shapes)?;
        self.edit_norm(&mut definition, shapes)?;
        self.edit_conditions(&mut definition, shapes)?;
        let names: Vec<String> = definition.parameters.iter().map(|(name, _)| name.clone()).collect();
        let length = (self.length != 1.0 && names.iter().any(|name| name == "length"))
            .then(|| ("length".into(), self.length));
        for (name, value) in self.problem.parameters.iter().chain(&length) {
            definition.parameters[place_among("--set", "parameter", name, &names)?].1 = *value;
        }
        Ok(definition)
    }

    fn edit_spaces(&self, definition: &mut Definition, shapes: &[Shape]) -> Result<()> {
        if !self.pair.is_empty() {
            if definition.fields().count() > 2 {
                refuse!("a side has several fields, so --pair is not clear. Use --space NAME=SPACE");
            }
            let pair = self.registry.pair(&self.pair, shapes)?;
            if let Some(problem) = self.problem.named() {
                problem.admit(
                    self.norm,
                    &pair,
                    &pair.v.elements(shapes)?[0],
                    &pair.q.elements(shapes)?[0],
                )?;
            }
            for (field, kind) in definition.fields_mut().zip([&pair.v, &pair.q]) {
                field.space = with_element(&field.space, kind, &self.registry, shapes)?;
            }
        }
        let names: Vec<String> = definition.fields().map(|field| field.name.clone()).collect();
        for (name, space) in &self.problem.spaces {
            let place = place_among("--space", "field", name, &names)?;
            definition.fields_mut().nth(place).expect("a field of that name").space = space.parse()?;
        }
        Ok(())
    }

    /// The element of a field, and whether the field is a vector in the cells.
    fn kind_of(&self, field: &FieldText, shapes: &[Shape]) -> Result<(SpaceKind, bool)> {
        let kind = self.registry.space(&field.space.element)?;
        let is_vector = match field.space.arrangement {
            Arrangement::Plain if field.space.support == Support::Cells => {
                !kind.elements(shapes)?[0].is_scalar()
            }
            arrangement => arrangement == Arrangement::Vector,
        };
        Ok((kind, is_vector))
    }

    fn edit_norm(&self, definition: &mut Definition, shapes: &[Shape]) -> Result<()> {
        if self.norm == Norm::default() {
            return Ok(());
        }
        let v = match &definition.v.fields[..] {
            [field] if self.kind_of(field, shapes)?.1 => field.name.clone(),
            _ => refuse!("--norm needs a V of one vector field. Change `norm` in the problem's file instead"),
        };
        let text = if self.norm == Norm::H1 {
            // A larger norm leaves the problem as it is.
            definition.a.get_or_insert(definition.v.norm.clone());
            if definition.parameters.iter().all(|(name, _)| name != "length") {
                definition.parameters.push(("length".into(), 1.0));
            }
            format!("(dot({v}, {v})/length^2 + inner(grad({v}), grad({v})))*dx")
        } else {
            format!("inner(sym(grad({v})), sym(grad({v})))*dx")
        };
        definition.v.norm = FormText::new("--norm", &text);
        Ok(())
    }

    fn edit_conditions(&self, definition: &mut Definition, shapes: &[Shape]) -> Result<()> {
        let name = &self.problem.name;
        if let Some(parts) = &self.dirichlet {
            if let Some(part) = parts.iter().find(|part| self.slip.contains(part)) {
                refuse!("the boundary part `{part}` is in both --dirichlet and --slip. Name it once");
            }
            if !definition.fields().any(FieldText::has_conditions) {
                refuse!(
                    "`{name}` has no essential Dirichlet condition. Use --slip to fix a normal component, or name the \
                     parts of a weak condition in the file, as in ds(left)"
                );
            }
            for field in definition.fields_mut() {
                let lists = [&mut field.zero, &mut field.zero_tangent, &mut field.zero_normal];
                lists
                    .into_iter()
                    .find(|list| !list.is_empty())
                    .into_iter()
                    .for_each(|list| list.clone_from(parts));
            }
        }
        if !self.slip.is_empty() {
            self.edit_slip(definition, shapes)?;
        }
        // The default problems take any pair, and a condition on a space without boundary unknowns is then idle.
        for field in definition.fields_mut().filter(|_| self.problem.named().is_some()) {
            if self.kind_of(field, shapes)?.0.elements(shapes)?[0].continuity == Continuity::None {
                (field.zero, field.zero_normal) = <_>::default();
            }
        }
        Ok(())
    }

    /// The vector fields of V that have a condition slip, or else all of them.
    fn edit_slip(&self, definition: &mut Definition, shapes: &[Shape]) -> Result<()> {
        let is_held = definition.fields().any(FieldText::has_conditions);
        let mut is_edited = false;
        for field in definition.v.fields.iter_mut().filter(|field| field.has_conditions() || !is_held) {
            if self.kind_of(field, shapes)?.1 {
                field.zero_normal.extend_from_slice(&self.slip);
                field.spared = if self.dirichlet.is_none() { self.slip.clone() } else { Vec::new() };
                is_edited = true;
            }
        }
        if !is_edited {
            refuse!(
                "--slip constrains a vector field of V, but `{}` has its condition on Q or on scalars. Use --dirichlet",
                self.problem.name
            );
        }
        Ok(())
    }

    /// Under `condensed:`, the enriched space that stands for `base`.
    pub(super) fn enriched(&self, base: &SpaceKind, shapes: &[Shape]) -> Result<Option<SpaceKind>> {
        let Stabilization::Condensed(name) = &self.stabilization else { return Ok(None) };
        let full_name = format!("{}+{name}", base.name);
        let kind =
            self.registry.space(&full_name).or_else(|error| self.registry.space(name).or(Err(error)))?;
        let (element, plain) = (kind.elements(shapes)?.remove(0), base.elements(shapes)?.remove(0));
        let kept = element.basis.iter().filter(|basis| !basis.enrichment).count();
        if kept != plain.basis.len() || kept == element.basis.len() || element.continuity != plain.continuity
        {
            refuse!(
                "`{}` is not an enrichment of `{}`. `infsup list` shows the enrichments",
                kind.name,
                base.name
            );
        }
        Ok(Some(kind))
    }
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

#[cfg(test)]
impl Setting {
    /// A pair under a stabilization. An empty name takes the pair's default among the built-in problems.
    pub fn of(problem: &str, pair: &str, stabilization: &str) -> Self {
        let default = Problem::default_for(pair, &Registry::default()).to_string();
        let name = if problem.is_empty() { &default } else { problem };
        let path = format!("{}/../studies/problems/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let problem = ProblemFile::read(name, &std::fs::read_to_string(path).unwrap()).unwrap();
        let stabilization = Stabilization::parse(stabilization, &[]).unwrap().remove(0);
        Self { pair: pair.into(), stabilization, ..Self::new(problem) }
    }
}
