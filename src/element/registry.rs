//! The named spaces. One list drives the names that users type, `infsup list`, the docs and the tests.

use super::{Element, families};
use crate::Result;
use crate::error::{refuse, suggestion};
use crate::mesh::Shape;
use std::sync::Arc;

/// A named finite element space.
#[derive(Clone)]
pub(crate) struct SpaceKind {
    pub name: String,
    pub definition: String,
    pub citation: String,
    pub shapes: Vec<Shape>,
    /// It also covers the other plane shape, on meshes of both triangles and quadrilaterals.
    pub mixes: bool,
    build: Arc<dyn Fn(Shape) -> Element + Send + Sync>,
}

impl std::fmt::Debug for SpaceKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.name)
    }
}

impl SpaceKind {
    pub fn new(
        name: &str,
        shapes: &[Shape],
        build: impl Fn(Shape) -> Element + Send + Sync + 'static,
    ) -> Self {
        let (definition, citation) = Default::default();
        Self {
            name: name.into(),
            definition,
            citation,
            shapes: shapes.to_vec(),
            mixes: false,
            build: Arc::new(build),
        }
    }

    pub fn defined_as(self, definition: &str, citation: &str) -> Self {
        Self { definition: definition.into(), citation: citation.into(), ..self }
    }

    pub fn mixing(self, mixes: bool) -> Self {
        Self { mixes, ..self }
    }

    pub fn fits(&self, shapes: &[Shape]) -> bool {
        (self.mixes && shapes.len() > 1) || shapes.iter().all(|shape| self.shapes.contains(shape))
    }

    /// The element on each of a mesh's shapes.
    pub fn elements(&self, shapes: &[Shape]) -> Result<Vec<Element>> {
        if !self.fits(shapes) {
            refuse!(
                "`{}` lives on {}, but the mesh has {}. `infsup list` shows the spaces for each shape",
                self.name,
                shape_names(&self.shapes),
                shape_names(shapes)
            );
        }
        Ok(shapes.iter().map(|&shape| (self.build)(shape)).collect())
    }
}

pub(crate) fn shape_names(shapes: &[Shape]) -> String {
    shapes.iter().map(|shape| shape.plural()).collect::<Vec<_>>().join(", ")
}

/// Other names of pairs: the alias, and the pair on simplices and on boxes.
pub(crate) const ALIASES: [(&str, [&str; 2]); 7] = [
    ("cr", ["cr-p0"; 2]),
    ("fs", ["fs-p1d"; 2]),
    ("taylor-hood", ["p2-p1", "q2-q1"]),
    ("mini", ["p1+bubble-p1"; 2]),
    ("bernardi-raugel", ["p1+face-p0"; 2]),
    ("scott-vogelius", ["p2-p1d"; 2]),
    ("rannacher-turek", ["rq1-p0"; 2]),
];

/// Two spaces V and Q.
#[derive(Debug, Clone)]
pub(crate) struct Pair {
    pub v: SpaceKind,
    pub q: SpaceKind,
}

impl std::fmt::Display for Pair {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}-{}", self.v.name, self.q.name)
    }
}

/// The built-in spaces, and those that the user has defined.
#[derive(Debug, Clone)]
pub(crate) struct Registry {
    spaces: Vec<SpaceKind>,
}

impl Default for Registry {
    fn default() -> Self {
        Self { spaces: families::all() }
    }
}

impl Registry {
    pub fn spaces(&self) -> &[SpaceKind] {
        &self.spaces
    }

    pub fn add(&mut self, space: SpaceKind) -> Result<()> {
        if self.spaces.iter().any(|known| known.name == space.name) {
            refuse!("the name `{}` is taken. Choose another", space.name);
        }
        self.spaces.push(space);
        Ok(())
    }

    pub fn space(&self, name: &str) -> Result<&SpaceKind> {
        let name = name.trim().to_lowercase();
        match self.spaces.iter().find(|space| space.name == name) {
            Some(space) => Ok(space),
            None => {
                let hint = suggestion(&name, self.spaces.iter().map(|space| &space.name));
                refuse!("there is no space `{name}`.{hint} `infsup list` shows them all")
            }
        }
    }

    /// The pair `V-Q`, or the one that an alias stands for on these shapes.
    pub fn pair(&self, name: &str, shapes: &[Shape]) -> Result<Pair> {
        let name = name.trim().to_lowercase().replace(['/', '–'], "-");
        let on_boxes = !shapes.iter().any(|shape| shape.is_simplex());
        let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
        let spelled_out = alias.map_or(name.as_str(), |(_, pairs)| pairs[usize::from(on_boxes)]);
        let near_alias = suggestion(&name, ALIASES.map(|(alias, _)| alias));
        let pair = |(v, q)| Ok(Pair { v: self.space(v)?.clone(), q: self.space(q)?.clone() });
        match spelled_out.split_once('-').map(pair) {
            Some(Ok(pair)) => Ok(pair),
            Some(Err(error)) if near_alias.is_empty() => Err(error),
            _ => refuse!(
                "`{name}` is not a pair.{near_alias} Write V-Q, such as `p2-p1`; `infsup list` shows the spaces"
            ),
        }
    }
}
