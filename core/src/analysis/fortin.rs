//! The Fortin operators Π_CR and Π_FS (Jamelot, §3.1 and §3.3), on a richer conforming space.

use crate::Result;
use crate::assembly::{
    CellValues, Collector, Extent, Operator, ShapeValues, Tabulation, Term, assemble_form,
    interpolation_matrix,
};
use crate::element::{Degree, Rule};
use crate::linalg::eigen::{self, Schur};
use crate::linalg::{Csr, Pencil};
use crate::mesh::{Point, Shape};
use crate::problem::{Discretization, Formulation};
use crate::runtime::Resources;
use crate::space::{Rank, Space};
use std::sync::Arc;

/// The relative residual of the largest eigenvalue. Its own error is far smaller, and it is a lower bound.
const RESIDUAL: f64 = 1e-5;

/// max ‖∇_h Πv‖ / ‖∇v‖ over the continuous v of two degrees more than V. `None` without such an operator.
pub(super) fn norm(discretization: &Discretization, resources: &Resources) -> Result<Option<f64>> {
    let Some((rich, operator)) = operator(discretization)? else { return Ok(None) };
    let stiffness =
        |space: &Space| assemble_form(space, space, &[Term::gram(Operator::Gradient)], Extent::Free);
    // With A the rich space's stiffness and M that of V, the norm's square is the top of Π A⁻¹ Πᵀ M.
    let pencil = Pencil::new(stiffness(&rich), 1, operator, stiffness(&discretization.v), None);
    let pencil = pencil.placed([rich.places(), discretization.v.places()].concat());
    let mut schur = Schur::new(&pencil, resources)?;
    let (square, _) = resources.phase("Fortin operator", || {
        eigen::largest(&pencil.m, RESIDUAL, &mut |x, image| {
            schur.companion(&pencil.m.product(x)).map(|companion| pencil.b.multiply(companion, image))
        })
    })?;
    Ok(Some(square.sqrt()))
}

/// The richer space, and the operator's matrix from its free unknowns to those of V.
fn operator(discretization: &Discretization) -> Result<Option<(Arc<Space>, Csr)>> {
    let Discretization {
        formulation: formulation @ Formulation { setting, pair, .. }, conditions, v, ..
    } = discretization;
    let applies = formulation.is_flow() && !conditions.has_slip() && v.free() > 0 && !v.mesh.is_curved();
    let rich = |name| Space::new(&v.mesh, &setting.registry.space(name)?, Rank::Vector, conditions);
    Ok(match (pair.v.name.as_str(), pair.q.name.as_str()) {
        ("cr", "p0") if applies => {
            let cubic = rich("p3")?;
            let matrix = interpolation_matrix(&cubic, v);
            Some((cubic, matrix))
        }
        ("fs", "p1d") if applies => {
            let quartic = rich("p4")?;
            // Vertices, edges and cells in turn get the coefficients that make their functionals agree.
            let matrix = (0..3).fold(Csr::zeros(v.free(), quartic.free()), |matrix, dimension| {
                let attained = functionals(v, v, dimension).times(&matrix);
                matrix.plus(&functionals(v, &quartic, dimension)).plus(&attained.scaled(-1.0))
            });
            Some((quartic, matrix))
        }
        _ => None,
    })
}

/// The functionals of (3.11) and (3.13) on the entities of one dimension, applied to the functions of `from`.
/// Each is scaled to one on its own Fortin–Soulie function, and is taken on the first cell of its entity.
fn functionals(fs: &Space, from: &Space, dimension: usize) -> Csr {
    let (mesh, shape) = (&fs.mesh, Shape::Triangle);
    let rule = match dimension {
        1 => (0..3).flat_map(|edge| Rule::on_facet(shape, edge, 4).nodes().collect::<Vec<_>>()).collect(),
        _ => Rule::gauss(shape, Degree::both(6)),
    };
    let tabulation = Tabulation::at(&[from], |_| rule.clone());
    Extent::Free.collect(fs, from, &tabulation.cell_values(), || {
        let (mut values, rule) = (ShapeValues::default(), &rule);
        move |cell_values: &CellValues, matrix: &mut [f64]| {
            let cell = cell_values.cell;
            cell_values.evaluate(
                0,
                if dimension == 2 { Operator::Divergence } else { Operator::Value },
                &mut values,
            );
            let centre = cell_values.map.offset(shape.centre());
            for (row, entries) in matrix.chunks_exact_mut(values.functions()).enumerate() {
                let (entity, k) = (fs.element(cell).basis[row / 2].entity, row % 2);
                let first_cell = |d| mesh.entities(d).sides(mesh.entities(d).of(cell, entity.index)).0.cell;
                if entity.dimension != dimension || (dimension < 2 && first_cell(dimension) != cell) {
                    continue;
                }
                for (point, (at @ Point([x, y, _]), weight)) in rule.nodes().enumerate() {
                    let (density, component) = match dimension {
                        0 => {
                            // Scott–Zhang: the function of P2 whose moments give the value at the vertex.
                            let lambda = [1.0 - x - y, x, y][entity.index];
                            (12.0 - 120.0 * lambda + 180.0 * lambda * lambda, k)
                        }
                        1 => (1.5 * f64::from(3 * point / rule.points.len() == entity.index), k),
                        _ => (-4.0 * (cell_values.map.offset(at) - centre)[k], 0),
                    };
                    for (j, entry) in entries.iter_mut().enumerate() {
                        *entry += weight * density * values.at(j, point)[component];
                    }
                }
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Domain, Family, generate};
    use crate::problem::Setting;

    fn setting(pair: &str, dirichlet: Option<&str>) -> Setting {
        Setting { dirichlet: dirichlet.map(|part| vec![part.into()]), ..Setting::of("", pair, "none") }
    }

    #[test]
    fn both_operators_keep_the_divergence_moments() -> Result<()> {
        for (pair, family) in
            [("cr", Family::Unstructured), ("cr", Family::Tet), ("fs", Family::Unstructured)]
        {
            for dirichlet in [None, Some("left")] {
                let (mesh, setting) = (generate(family, 3, Domain::Square, 1)?, setting(pair, dirichlet));
                let spaces = Discretization::new(&mesh, &setting)?;
                let (rich, matrix) = operator(&spaces)?.expect("an operator");
                let moments = |space: &Space| {
                    assemble_form(&spaces.q, space, spaces.formulation.b.terms().unwrap(), Extent::Free)
                };
                let defect = moments(&spaces.v).times(&matrix).plus(&moments(&rich).scaled(-1.0));
                assert!(
                    defect.largest_entry() < 1e-12 * moments(&rich).largest_entry(),
                    "{pair} on {family}"
                );
            }
        }
        Ok(())
    }

    #[test]
    fn the_fortin_soulie_operator_keeps_continuous_quadratics() -> Result<()> {
        let (mesh, setting) = (generate(Family::Unstructured, 3, Domain::Square, 1)?, setting("fs", None));
        let spaces = Discretization::new(&mesh, &setting)?;
        let (rich, matrix) = operator(&spaces)?.expect("an operator");
        let quadratic = Space::new(&mesh, &setting.registry.space("p2")?, Rank::Vector, &spaces.conditions)?;
        let image = matrix.times(&interpolation_matrix(&quadratic, &rich));
        let defect = image.plus(&interpolation_matrix(&quadratic, &spaces.v).scaled(-1.0));
        assert!(defect.largest_entry() < 1e-11);
        Ok(())
    }

    #[test]
    fn the_norm_is_one_for_crouzeix_raviart_and_bounded_for_fortin_soulie() -> Result<()> {
        let measure = |pair, family, n| {
            norm(
                &Discretization::new(&generate(family, n, Domain::Square, 1)?, &setting(pair, None))?,
                &Resources::default(),
            )
        };
        for (family, n) in [(Family::Right, 2), (Family::Unstructured, 8), (Family::Tet, 3)] {
            let found = measure("cr", family, n)?.expect("a norm");
            assert!((1.0 - 1e-6..=1.0 + 1e-12).contains(&found), "{found} on {family}");
        }
        let [coarse, fine] = [6, 12].map(|n| measure("fs", Family::Right, n).ok().flatten().expect("a norm"));
        assert!(coarse > 1.0 && (fine / coarse - 1.0).abs() < 0.05, "{coarse}, {fine}");
        assert_eq!(measure("p2-p1", Family::Right, 2)?, None);
        Ok(())
    }
}
