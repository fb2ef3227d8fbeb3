//! Periodic families: one pattern at every size, about which statements for all n can be proved.

use super::{BoundaryPart, Domain, Family, Mesh, Point, Split, cell_estimate, generate};
use crate::Result;
use std::collections::BTreeMap;

/// A structured family on a domain, perhaps split, and neither perturbed, graded nor refined.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Periodic {
    pub family: Family,
    pub domain: Domain,
    pub split: Option<Split>,
}

impl Periodic {
    /// `None` for an unstructured family.
    pub fn new(family: Family, domain: Domain, split: Option<Split>) -> Option<Self> {
        (!family.is_unstructured()).then_some(Self { family, domain, split })
    }

    pub fn dimension(self) -> usize {
        self.family.shape().dimension()
    }

    /// The squares or cubes in one period, along each axis.
    pub fn period(self) -> [usize; 3] {
        match self.family {
            Family::UnionJack | Family::Trapezoid => [2, 2, 1],
            Family::Zigzag => [1, 2, 1],
            _ => [1; 3],
        }
    }

    pub fn longest_period(self) -> usize {
        self.period().into_iter().max().unwrap_or(1)
    }

    /// The sides of one square or cube of the mesh with this n.
    pub fn spacing(self, n: usize) -> [f64; 3] {
        [self.domain.stretch(), 1.0, 1.0].map(|side| side / n as f64)
    }

    pub fn mesh(self, n: usize) -> Result<Mesh> {
        let mesh = generate(self.family, n, self.domain, 0)?;
        self.split.map_or(Ok(mesh.clone()), |split| mesh.split(split))
    }

    /// With the cells of the mesh for n = 1, times `scale`.
    pub fn scaled_mesh(self, n: usize, scale: f64) -> Result<Mesh> {
        let mut mesh = self.mesh(n)?;
        mesh.points_mut().iter_mut().for_each(|point| *point = scale * n as f64 * *point);
        Ok(mesh)
    }

    /// The same cells on a box.
    pub fn on_a_box(self) -> Self {
        if self.domain.is_box() { self } else { Self { domain: Domain::Square, ..self } }
    }

    /// The family and the n that give exactly this mesh, with the same names for the parts of its boundary or none.
    /// With `in_order`, each cell must also list its corners in the family's order.
    pub fn recognized(mesh: &Mesh, in_order: bool) -> Option<(Self, usize)> {
        if mesh.is_curved() {
            return None;
        }
        let width = mesh.points().iter().map(|point| point[0]).fold(0.0, f64::max);
        let on_box = if width == 1.0 { Domain::Square } else { Domain::Rectangle(width) };
        let dimension = mesh.dimension();
        for domain in [on_box, Domain::LShape, Domain::Cross] {
            for split in [None].into_iter().chain(Split::ALL.map(Some)) {
                for family in Family::ALL.into_iter().filter(|family| family.shape().dimension() == dimension)
                {
                    let pieces = split.map_or(1.0, |split| split.pieces(family.shape()));
                    let n = (mesh.cell_count() as f64 / pieces / cell_estimate(family, 1, domain))
                        .powf(1.0 / dimension as f64);
                    let Some(periodic) =
                        Self::new(family, domain, split).filter(|_| (n - n.round()).abs() < 1e-9)
                    else {
                        continue;
                    };
                    let n = n.round() as usize;
                    if periodic.spacing_fits(mesh, n)
                        && periodic.mesh(n).is_ok_and(|own| periodic.is_same(n, &own, mesh, in_order))
                    {
                        return Some((periodic, n));
                    }
                }
            }
        }
        None
    }

    /// A quick test that spares most meshes the full one: a good share of the vertices lies on the grid.
    fn spacing_fits(self, mesh: &Mesh, n: usize) -> bool {
        let spacing = self.spacing(n);
        let is_on_grid = |point: &&Point| {
            (0..3).all(|k| (point[k] / spacing[k] - (point[k] / spacing[k]).round()).abs() < 1e-9)
        };
        mesh.points().iter().filter(is_on_grid).count() >= n.pow(mesh.dimension() as u32) / 2
    }

    fn is_same(self, n: usize, own: &Mesh, other: &Mesh, in_order: bool) -> bool {
        let spacing = self.spacing(n);
        // The offset keeps simple fractions away from the steps of the rounding.
        let key = |x: &Point| -> [i64; 3] {
            std::array::from_fn(|k| (1e8 * x[k] / spacing[k] + 0.37).floor() as i64)
        };
        let sorted = |entities: &mut dyn Iterator<Item = Vec<Point>>, in_order: bool| {
            let mut keys = Vec::from_iter(entities.map(|corners| Vec::from_iter(corners.iter().map(key))));
            keys.iter_mut().filter(|_| !in_order).for_each(|corners| corners.sort_unstable());
            keys.sort_unstable();
            keys
        };
        let cells = |mesh: &Mesh| {
            sorted(&mut (0..mesh.cell_count()).map(|cell| mesh.map(cell).corners().to_vec()), in_order)
        };
        let parts = |mesh: &Mesh| -> BTreeMap<String, _> {
            let corners = |&facet: &usize| mesh.facet_points(mesh.facets().sides(facet).0);
            let of_part = |part: &BoundaryPart| {
                (part.name.clone(), sorted(&mut part.facets.iter().map(corners), false))
            };
            mesh.parts().iter().map(of_part).collect()
        };
        // Cells at the same place that do not share their corners make a slit.
        (own.shapes(), own.facets().count()) == (other.shapes(), other.facets().count())
            && cells(own) == cells(other)
            && (other.parts().is_empty() || parts(own) == parts(other))
    }
}

impl std::fmt::Display for Periodic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}", self.family)?;
        if self.domain != Domain::Square {
            write!(formatter, " ({})", self.domain)?;
        }
        self.split.map_or(Ok(()), |split| write!(formatter, ", split: {split}"))
    }
}
