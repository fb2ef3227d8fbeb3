//! The equilibrated RT0 flux of the P1 Galerkin solution (Bertrand–Boffi, appendix B), and its error bound.
//!
//! σ = Σ σ_z over the vertices z. On the cells around z, σ_z is the RT0 field nearest to the interpolant of
//! −φ_z∇u that has no flux through the far edges and the divergence Π₀(fφ_z − ∇u·∇φ_z).
//! By Prager–Synge, the error of u in energy is at most the root of
//! Σ (‖σ + ∇u‖ + (h/π)‖f − Π₀f‖)² + ‖∇w‖², where w is any extension of the error in the boundary values.

use super::equations::Equations;
use super::integrate::{FINE_DEGREE, field, scattered, tested};
use crate::Result;
use crate::assembly::{Extent, Operator, Term, assemble_form, composite, padded};
use crate::error::refuse;
use crate::linalg::factor::solve_to_rounding;
use crate::linalg::{BlockMatrix, unit_diagonal_scale};
use crate::mesh::Point;
use crate::mesh::geometry::{Jacobian, axis, facet_normal};
use crate::mesh::topology::Side;
use crate::problem::Discretization;
use crate::runtime::Resources;
use crate::space::{Conditions, Function, Rank, Space};
use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;
use std::array::from_fn;
use std::f64::consts::PI;

pub struct Equilibrated {
    /// The Galerkin solution u_G, in Q.
    pub galerkin: Function,
    /// In RT0. Its divergence is the source's mean on each cell.
    pub flux: Function,
    /// An upper bound of ‖∇(u − u_G)‖.
    pub bound: f64,
    /// ‖∇(u − u_G)‖, where u is known.
    pub error: Option<f64>,
}

/// RT0 without boundary conditions.
pub fn flux_space(discretization: &crate::problem::Discretization) -> Result<std::sync::Arc<Space>> {
    let mesh = discretization.mesh();
    Space::new(
        mesh,
        &discretization.formulation.setting.registry.space("rt0")?,
        Rank::Vector,
        &Conditions::none(mesh),
    )
}

/// What the patches need of a triangle. Its function i belongs to the edge opposite corner i.
struct Triangle {
    index: usize,
    mass: [f64; 9],
    /// ∫ div ψᵢ
    outflows: [f64; 3],
    /// The coefficients of −∇u.
    fluxes: [f64; 3],
    /// ∫ fφᵢ − ∇u·∇φᵢ, for each corner.
    sources: Point,
    /// (h/π)‖f − Π₀f‖
    oscillation: f64,
    /// ‖∇(exact − u)‖²
    error_square: f64,
}

impl Triangle {
    fn product(&self, i: usize, coefficients: Point) -> f64 {
        padded(&self.mass[3 * i..]).dot(coefficients)
    }
}

pub(super) fn galerkin_flux(equations: &Equations, resources: &Resources) -> Result<Equilibrated> {
    let mesh = equations.discretization.mesh();
    if mesh.is_curved() {
        refuse!("the bound of --equilibrate holds on straight cells only. Drop --curved");
    }
    let galerkin = Function::new(&equations.discretization.q, galerkin(equations, resources)?);
    let space = flux_space(equations.discretization)?;
    let cells = cells(equations, &space, &galerkin)?;
    let mut patches = vec![Vec::new(); mesh.points().len()];
    for cell in 0..mesh.cell_count() {
        (0..3).for_each(|local| patches[mesh.cell(cell)[local] as usize].push(Side { cell, local }));
    }
    let parts: Vec<_> = patches.par_iter().map(|patch| patch_flux(&space, &cells, patch)).collect();
    let flux = scattered(space.total(), parts.into_iter().flatten());
    let mut extensions = vec![0.0; cells.len()];
    for (_, side) in mesh.boundary() {
        extensions[side.cell] += boundary_extension(equations, side)?;
    }
    let square = |(index, cell): (usize, &Triangle)| {
        let gap = Point::from_fn(|i| flux[space.first_dofs(index)[i] as usize] - cell.fluxes[i]);
        let distance = gap.dot(Point::from_fn(|i| cell.product(i, gap))).abs().sqrt();
        (distance + cell.oscillation).powi(2) + extensions[index].powi(2)
    };
    let bound = cells.iter().enumerate().map(square).sum::<f64>().sqrt();
    let error = equations.data.is_solved().then(|| cells.iter().map(|c| c.error_square).sum::<f64>().sqrt());
    Ok(Equilibrated { galerkin, flux: Function::new(&space, flux), bound, error })
}

/// (∇u, ∇v) = ⟨f, v⟩, with the boundary values of the mixed solution.
fn galerkin(equations: &Equations, resources: &Resources) -> Result<Vec<f64>> {
    let Equations { discretization: Discretization { q, .. }, pencil, data, .. } = equations;
    let mut solution = equations.on_q.offset.clone();
    let load = equations.quadrature(&[q]).load(Operator::Value, |_, x| data.force(equations.fluid(), x))?;
    let image = assemble_form(q, q, &[Term::gram(Operator::Gradient)], Extent::All).apply(&solution);
    let right: Vec<f64> = (0..q.free()).map(|i| load[i] - image[i]).collect();
    let scale = unit_diagonal_scale(&pencil.m);
    let matrix = BlockMatrix::new(&scale).with(1.0, &pencil.m, [0, 0]);
    let mut factor = resources.engine.analyse(&matrix, Some(&q.places()))?;
    factor.factor(&matrix, &resources.cancel)?;
    solution[..q.free()].copy_from_slice(&solve_to_rounding(factor.as_mut(), &matrix, &right)?);
    Ok(solution)
}

fn cells(equations: &Equations, rt0: &Space, galerkin: &Function) -> Result<Vec<Triangle>> {
    let Equations { discretization: Discretization { q, .. }, data, .. } = equations;
    // The rule of the load: only with it do the sources of a patch add up to zero.
    let parts = equations.quadrature(&[q, rt0]).gather(|cell, values, cells: &mut Vec<Triangle>| {
        let (weights, area) = (cell.weights(), cell.map.measure());
        let gradient = field(cell, galerkin, Operator::Gradient, values)[0][0];
        let stiffness = Point::from_fn(|i| area * gradient.dot(padded(values.at(i, 0))));
        let (mut forces, mut error_square) = (Vec::new(), 0.0);
        for (x, &weight) in cell.points().zip(weights) {
            forces.push(weight * data.force(equations.fluid(), x)?);
            let error = data.exact(x)?.u[0].gradient - gradient;
            error_square += weight * error.dot(error);
        }
        let mean = forces.iter().map(|force| force[0]).sum::<f64>() / area;
        let variance: f64 = forces.iter().zip(weights).map(|(f, w)| w * (f[0] / w - mean).powi(2)).sum();
        cell.evaluate(0, Operator::Value, values);
        let sources = padded(&tested(values, &forces).collect::<Vec<_>>()) - stiffness;
        let mut mass = [0.0; 9];
        cell.evaluate(1, Operator::Value, values);
        values.add_products(values, weights, 1.0, &mut mass, &mut Vec::new());
        cell.evaluate(1, Operator::Divergence, values);
        let normal = |local| facet_normal(&q.mesh.facet_points(Side { cell: cell.cell, local }));
        cells.push(Triangle {
            index: cell.cell,
            mass,
            outflows: from_fn(|i| area * values.at(i, 0)[0]),
            fluxes: from_fn(|i| -gradient.dot(normal(i))),
            sources,
            oscillation: cell.map.diameter() / PI * variance.sqrt(),
            error_square,
        });
        Ok(())
    })?;
    let mut cells: Vec<Triangle> = parts.into_iter().flatten().collect();
    cells.sort_unstable_by_key(|cell| cell.index);
    Ok(cells)
}

/// The coefficients of σ_z. `patch` holds the cells around z, each with z's corner.
fn patch_flux(rt0: &Space, cells: &[Triangle], patch: &[Side]) -> Vec<(u32, f64)> {
    let spokes = |corner: &Side| [1, 2].map(|turn| (corner.local + turn) % 3);
    let mut edges: Vec<u32> =
        patch.iter().flat_map(|c| spokes(c).map(|i| rt0.first_dofs(c.cell)[i])).collect();
    edges.sort_unstable();
    edges.dedup();
    // Around an inner vertex, the last cell's divergence follows from the others.
    let size = edges.len() + patch.len() - usize::from(edges.len() == patch.len());
    let (mut matrix, mut right) = (Mat::<f64>::zeros(size, size), Mat::<f64>::zeros(size, 1));
    for (constraint, corner) in (edges.len()..).zip(patch) {
        let cell = &cells[corner.cell];
        let place = |i: usize| edges.partition_point(|&edge| edge < rt0.first_dofs(corner.cell)[i]);
        let target = from_fn(|i| if i == corner.local { 0.0 } else { cell.fluxes[i] / 2.0 });
        for i in spokes(corner) {
            spokes(corner).into_iter().for_each(|j| matrix[(place(i), place(j))] += cell.mass[3 * i + j]);
            right[(place(i), 0)] += cell.product(i, Point(target));
            if constraint < size {
                (matrix[(constraint, place(i))], matrix[(place(i), constraint)]) =
                    (cell.outflows[i], cell.outflows[i]);
                right[(constraint, 0)] = cell.sources[corner.local];
            }
        }
    }
    let solution = matrix.partial_piv_lu().solve(right);
    edges.into_iter().enumerate().map(|(k, edge)| (edge, solution[(k, 0)])).collect()
}

/// ‖∇w‖ for the w that is the interpolation error of the boundary values on an edge, and falls linearly
/// to zero along each ray to the opposite corner.
fn boundary_extension(equations: &Equations, side: Side) -> Result<f64> {
    let (data, mesh) = (equations.data, equations.discretization.mesh());
    let (ends, map) = (mesh.facet_points(side), mesh.map(side.cell));
    let (edge, first) = (ends[1] - ends[0], data.boundary(ends[0])?[0]);
    let (rise, mut square) = (data.boundary(ends[1])?[0] - first, 0.0);
    for (t, weight) in composite(&[0.0, 1.0], FINE_DEGREE) {
        let x = ends[0] + t * edge;
        let slopes =
            [data.boundary(x)?[0] - first - t * rise, data.boundary_gradient(x)?.dot(edge) - rise, 0.0];
        let gradient = Jacobian::new([x - map.corners()[side.local], edge, axis(2)]).gradient(Point(slopes));
        square += weight * map.measure() * gradient.dot(gradient);
    }
    Ok(square.sqrt())
}
