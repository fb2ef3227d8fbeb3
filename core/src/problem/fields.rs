//! The fields of one side, and the spaces that they are made of.

use crate::Result;
use crate::assembly::Share;
use crate::element::{Continuity, Element, Registry, SpaceKind};
use crate::error::refuse;
use crate::form::{Arrangement, FieldSymbol, FieldText, SpaceText, Support, ValueShape, Variational};
use crate::mesh::{Mesh, Shape};
use crate::space::{Conditions, Factor, Rank, Space, facets_among};
use std::sync::Arc;

/// One side of a problem, before there is a mesh.
#[derive(Debug, Clone, Default)]
pub struct Fields {
    pub texts: Vec<FieldText>,
    pub symbols: Vec<FieldSymbol>,
    /// For each field and each component of its value.
    pub shares: Vec<Vec<Vec<Share>>>,
    pub spaces: Vec<FieldSpace>,
}

/// One space of a field. A tensor has one for each of its independent entries, or for each row.
#[derive(Debug, Clone)]
pub struct FieldSpace {
    /// In [`Fields::texts`].
    field: usize,
    label: String,
    pub kind: SpaceKind,
    pub rank: Rank,
}

impl FieldSpace {
    /// How many unknowns each function of its element stands for.
    pub fn copies(&self, shapes: &[Shape]) -> Result<usize> {
        let is_copied = self.rank == Rank::Vector && self.kind.elements(shapes)?[0].is_scalar();
        Ok(if is_copied { shapes[0].dimension() } else { 1 })
    }
}

/// The space with another element, and the same shape of value.
pub(super) fn with_element(
    space: &SpaceText,
    kind: &SpaceKind,
    registry: &Registry,
    shapes: &[Shape],
) -> Result<SpaceText> {
    // The old element need not fit the mesh.
    let old = registry.space(&space.element)?;
    let was_scalar = old.elements(&old.shapes[..1])?[0].is_scalar();
    let is_scalar = space.support != Support::Cells || kind.elements(shapes)?[0].is_scalar();
    let arrangement = match (space.arrangement, was_scalar, is_scalar) {
        (Arrangement::Plain, false, true) => Arrangement::Vector,
        (Arrangement::Vector, _, false) => Arrangement::Plain,
        (Arrangement::Rows, _, true) => Arrangement::Tensor,
        (Arrangement::Tensor, _, false) => Arrangement::Rows,
        (arrangement, ..) => arrangement,
    };
    Ok(SpaceText { arrangement, element: kind.name.clone(), support: space.support.clone() })
}

impl Fields {
    pub fn new(
        texts: Vec<FieldText>,
        side: Variational,
        registry: &Registry,
        shapes: &[Shape],
    ) -> Result<Self> {
        let mut fields = Self::default();
        for text in texts {
            let name = text.name.clone();
            fields
                .add(text, side, registry, shapes)
                .map_err(|error| error.within(format!("the field `{name}`")))?;
        }
        Ok(fields)
    }

    fn add(
        &mut self,
        text: FieldText,
        side: Variational,
        registry: &Registry,
        shapes: &[Shape],
    ) -> Result<()> {
        let SpaceText { arrangement, element, support } = &text.space;
        let kind = registry.space(element)?;
        let kind = if *support == Support::Cells { kind } else { kind.on_facets() };
        let element = kind.elements(shapes)?.remove(0);
        let dimension = shapes[0].dimension();
        let square = || (0..dimension).flat_map(move |i| (0..dimension).map(move |j| (i, j)));
        // Each space's label, and the components of the field that each of its own goes into.
        type Targets = Vec<Vec<(usize, f64)>>;
        let entry = |(i, j): (usize, usize), mirrored: f64| -> (String, Targets) {
            let mut targets = vec![(i * dimension + j, 1.0)];
            targets.extend((mirrored != 0.0 && i != j).then_some((j * dimension + i, mirrored)));
            (format!("[{i}, {j}]"), vec![targets])
        };
        let row = |first: usize| -> Targets {
            (first..first + dimension).map(|component| vec![(component, 1.0)]).collect()
        };
        let arrangement = match arrangement {
            Arrangement::Axial if dimension == 3 && element.is_scalar() => Arrangement::Vector,
            Arrangement::Axial => Arrangement::Plain,
            other => *other,
        };
        let (shape, spaces): (_, Vec<(String, Targets)>) = match (arrangement, element.is_scalar()) {
            (Arrangement::Plain, true) => (ValueShape::Scalar, vec![(String::new(), vec![vec![(0, 1.0)]])]),
            (Arrangement::Plain, false) | (Arrangement::Vector, true) => {
                (ValueShape::Vector, vec![(String::new(), row(0))])
            }
            (Arrangement::Tensor, true) => (ValueShape::Tensor, square().map(|at| entry(at, 0.0)).collect()),
            (Arrangement::Symmetric, true) => {
                (ValueShape::Tensor, square().filter(|(i, j)| i <= j).map(|at| entry(at, 1.0)).collect())
            }
            (Arrangement::Skew, true) => {
                (ValueShape::Tensor, square().filter(|(i, j)| i < j).map(|at| entry(at, -1.0)).collect())
            }
            (Arrangement::Rows, false) => {
                (ValueShape::Tensor, (0..dimension).map(|i| (format!("[{i}]"), row(i * dimension))).collect())
            }
            (Arrangement::Rows, true) => refuse!(
                "`rows` needs an element of vectors, such as `bdm1`. For `{}`, write `tensor`",
                kind.name
            ),
            (_, false) | (Arrangement::Axial, _) => refuse!(
                "`{}` holds vectors already. Leave out the shape, or write `rows` for a tensor",
                kind.name
            ),
        };
        if spaces.is_empty() {
            refuse!("a skew tensor is zero in 1D. Take a mesh of two or three dimensions");
        }
        let rank = if shape == ValueShape::Vector || arrangement == Arrangement::Rows {
            Rank::Vector
        } else {
            Rank::Scalar
        };
        check_conditions(&text, &element, rank)?;
        let mut shares = vec![Vec::new(); dimension.pow(shape as u32)];
        for (label, targets) in spaces {
            for (component, targets) in targets.into_iter().enumerate() {
                for (target, factor) in targets {
                    shares[target].push(Share { space: self.spaces.len(), component, factor });
                }
            }
            self.spaces.push(FieldSpace {
                field: self.texts.len(),
                label: format!("{}{label}", text.name),
                kind: kind.clone(),
                rank,
            });
        }
        self.symbols.push(FieldSymbol { name: text.name.clone(), side, shape, support: support.clone() });
        self.shares.push(shares);
        self.texts.push(text);
        Ok(())
    }

    pub fn components(&self, dimension: usize) -> Vec<usize> {
        self.spaces.iter().map(|space| if space.rank == Rank::Vector { dimension } else { 1 }).collect()
    }

    pub fn is_in_cells(&self, space: usize) -> bool {
        self.texts[self.spaces[space].field].space.support == Support::Cells
    }

    /// The unknowns on a cell of the first shape.
    pub fn per_cell(&self, shapes: &[Shape]) -> Result<usize> {
        self.spaces
            .iter()
            .map(|space| Ok(space.copies(shapes)? * space.kind.elements(shapes)?[0].basis.len()))
            .sum()
    }

    /// The elements' names.
    pub fn name(&self) -> String {
        let of_field = |field: usize| {
            self.spaces.iter().find(|space| space.field == field).map(|space| space.kind.name.as_str())
        };
        (0..self.texts.len()).filter_map(of_field).collect::<Vec<_>>().join("×")
    }

    /// The spaces on a mesh. `given` stands for the fields' own conditions.
    pub fn on(&self, mesh: &Mesh, given: Option<&Arc<Conditions>>) -> Result<Vec<Factor>> {
        let factor = |FieldSpace { field, label, kind, rank }: &FieldSpace| -> Result<Factor> {
            let text = &self.texts[*field];
            let in_field = |error: crate::Error| error.within(format!("the field `{}`", text.name));
            // Moments are matched on the reference facets, where the normal is constant.
            if mesh.is_curved()
                && *rank == Rank::Vector
                && matches!(kind.elements(mesh.shapes())?[0].continuity, Continuity::Moments(_))
            {
                refuse!(
                    "the nonconforming space `{}` leaks through curved facets, so its β would be wrong. Take a \
                     conforming V, or drop --curved",
                    kind.name
                );
            }
            let conditions = match given {
                Some(conditions) => Arc::clone(conditions),
                None => {
                    let has_one_trace = kind.elements(mesh.shapes())?[0].is_piola();
                    Arc::new(Conditions::of_field(mesh, text, has_one_trace).map_err(in_field)?)
                }
            };
            let facets = match &text.space.support {
                Support::Cells => None,
                Support::Facets => Some(vec![true; mesh.facets().count()]),
                Support::Boundary(parts) => Some(facets_among(mesh, parts).map_err(in_field)?),
            };
            Ok(Factor {
                label: label.clone(),
                space: Space::new(mesh, kind, *rank, &conditions)?,
                conditions,
                facets,
            })
        };
        self.spaces.iter().map(factor).collect()
    }
}

fn check_conditions(text: &FieldText, element: &Element, rank: Rank) -> Result<()> {
    let [whole, normal, tangent] =
        [&text.zero, &text.zero_normal, &text.zero_tangent].map(|parts| !parts.is_empty());
    match element.continuity {
        _ if (normal || tangent) && rank == Rank::Scalar => {
            refuse!("`zero_normal` and `zero_tangent` are for vector fields. Use `zero`")
        }
        Continuity::None if whole || normal || tangent => {
            refuse!(
                "`{}` has no unknowns on the boundary. Leave out its `zero`, and add a term under `ds` to its norm",
                text.space.element
            )
        }
        Continuity::Normal if tangent => {
            refuse!("a field in H(div) has only a normal trace. Use `zero_normal`")
        }
        Continuity::Tangential if normal => {
            refuse!("a field in H(curl) has only a tangential trace. Use `zero_tangent`")
        }
        _ if tangent && !element.is_scalar() && !element.is_piola() => {
            refuse!("`zero_tangent` does not go with the directed functions of `{}`", text.space.element)
        }
        _ => Ok(()),
    }
}
