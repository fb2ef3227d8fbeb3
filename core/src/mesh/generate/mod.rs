//! Generated meshes: a family, a size n and a domain.
//!
//! [`generate`] checks that the [`Family`] can fill the [`Domain`], and calls `grid`, `delaunay` or `quadrangulate`.
//! It then names the boundary's parts, and stretches the mesh last, so that a rectangle has the square's cells.

mod delaunay;
mod domain;
mod family;
mod grid;
mod quadrangulate;
#[cfg(test)]
pub(super) mod tests;

pub use domain::Domain;
pub use family::Family;

use super::{BoundaryPart, MAX_CELLS, Mesh};
use crate::error::{Result, refuse};

/// The mesh of a family with n cells to a unit of length, its boundary named. Only unstructured families
/// use the seed.
pub fn generate(family: Family, n: usize, domain: Domain, seed: u64) -> Result<Mesh> {
    check(family, n, domain)?;
    let mut mesh = match family {
        Family::Unstructured => delaunay::triangles(domain, n as f64, seed)?,
        Family::QuadUnstructured => quadrangulate::quadrilaterals(domain, n, seed)?,
        _ => grid::structured(family, n, domain),
    };
    name_boundary(&mut mesh, domain);
    mesh.points_mut().iter_mut().for_each(|point| point[0] *= domain.stretch());
    Ok(mesh)
}

/// The number of cells that [`generate`] gives: exact for structured families, close for the others.
pub fn cell_estimate(family: Family, n: usize, domain: Domain) -> f64 {
    let cells_in_a_box = match family {
        Family::Interval | Family::Quad | Family::Trapezoid | Family::Hex => 1.0,
        Family::Right | Family::Left | Family::UnionJack | Family::Zigzag => 2.0,
        Family::Crossed => 4.0,
        Family::Tet => 6.0,
        Family::Unstructured => 2.9,
        Family::QuadUnstructured => 1.6,
    };
    (cells_in_a_box * domain.measure() * (n as f64).powi(family.shape().dimension() as i32)).ceil()
}

fn check(family: Family, n: usize, domain: Domain) -> Result<()> {
    domain.checked()?;
    if n == 0 {
        refuse!("a mesh needs n ≥ 1, not n = 0");
    }
    if family.shape().dimension() != 2 && !domain.is_box() {
        refuse!("`{domain}` is a plane domain: the family `{family}` fills only `square` and `rectangle:W`");
    }
    if domain.is_round() && !family.is_unstructured() {
        refuse!("the family `{family}` cannot fill `{domain}`: use `unstructured` or `quad-unstructured`");
    }
    let cells = cell_estimate(family, n, domain);
    if cells > MAX_CELLS as f64 {
        refuse!("`{family}` with n = {n} has {cells:.2e} cells, and the limit is {MAX_CELLS}: lower n");
    }
    if family == Family::Trapezoid && n % 2 == 1 {
        refuse!("the family `trapezoid` needs an even n, such as {}, not n = {n}", n + 1);
    }
    if let Domain::Annulus(radius) = domain {
        let layers = if family == Family::Unstructured { 1.0 } else { 2.0 };
        let least = (layers / (1.0 - radius) - 1e-6).ceil();
        if (n as f64) < least {
            refuse!("`{domain}` is too thin for `{family}` with n = {n}: use n ≥ {least}");
        }
    }
    Ok(())
}

fn name_boundary(mesh: &mut Mesh, domain: Domain) {
    let empty = |name: &str| BoundaryPart { name: name.into(), number: None, facets: Vec::new() };
    let mut parts: Vec<_> = domain.part_names().into_iter().map(empty).collect();
    for (facet, side) in mesh.boundary() {
        parts[domain.part_of(&mesh.facet_points(side), mesh.dimension())].facets.push(facet);
    }
    parts.into_iter().for_each(|part| mesh.add_part(part));
}
