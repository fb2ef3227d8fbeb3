//! From a setting on a mesh to the matrices of (B A⁻¹ Bᵀ + C) x = μ M x.

use super::problem::SMALLEST_HDIV_CELL;
use super::slip::slipping_basis;
use super::{
    Extent, Norm, Operator, Problem, Rank, Setting, Space, Spaces, Stabilization, Term, assemble_form,
    stabilization_matrix,
};
use crate::Result;
use crate::element::Element;
use crate::error::refuse;
use crate::linalg::{Constants, Csr, Pencil, Place, condense};
use crate::mesh::Mesh;

/// An entry of B below this share of its Cauchy–Schwarz bound is a zero that rounding has spoilt.
const ROUNDING_IN_B: f64 = 2e-15;

pub(crate) struct System<'m> {
    pub spaces: Spaces<'m>,
    pub pencil: Pencil,
    /// The dimension of the pair's V. The pencil is larger where a condensed enrichment stays in it.
    pub dofs_v: usize,
    /// A row for each of the pencil's V unknowns, in the space's free unknowns; `None` if they are the same.
    basis: Option<Csr>,
}

impl<'m> System<'m> {
    pub fn new(mesh: &'m Mesh, setting: &Setting) -> Result<Self> {
        let mut spaces = Spaces::new(mesh, setting)?;
        if spaces.names.problem == Problem::MixedPoisson
            && (0..mesh.cell_count()).any(|cell| mesh.map(cell).diameter() < SMALLEST_HDIV_CELL)
        {
            spaces.warnings.push(format!(
                "cells below {SMALLEST_HDIV_CELL:e} in size would lose the L² part of the H(div) norm to rounding; \
                 it is weighted there as on a cell of that size. Rescale the mesh to avoid this"
            ));
        }
        let Spaces { names, conditions, v, q, .. } = &spaces;
        let problem = names.problem;
        let constants = constants(q);
        if problem == Problem::DualPoisson && constants.count > 0 {
            refuse!(
                "‖∇q‖ is no norm on a piece of the mesh without a Dirichlet part. Name one in --dirichlet"
            );
        }
        let mut basis = if setting.slip.is_empty() { None } else { slipping_basis(v, conditions) };
        let condensed = matches!(setting.stabilization, Stabilization::Condensed(_));
        // Under these norms the components do not couple, and one scalar matrix serves them all.
        let componentwise = problem == Problem::Stokes
            && setting.norm != Norm::Strain
            && v.elements.iter().all(Element::is_scalar);
        let copies = if componentwise && basis.is_none() && !condensed { v.components } else { 1 };
        let norm_matrix = || -> Result<Csr> {
            let scalar = (copies > 1)
                .then(|| Space::new(mesh, &names.assembled, Rank::Scalar, conditions))
                .transpose()?;
            let space = scalar.as_ref().unwrap_or(v);
            Ok(assemble_form(space, space, &problem.v_norm(setting.norm), Extent::Free))
        };
        let others = || {
            rayon::join(
                || assemble_form(q, v, &[problem.coupling()], Extent::Free),
                || (assemble_form(q, q, &[problem.q_norm()], Extent::Free), v.places(), q.places()),
            )
        };
        let (a, (mut b, (m, mut v_places, q_places))) = rayon::join(norm_matrix, others);
        let mut a = a?;
        let (a_diagonal, m_diagonal) = (a.diagonal(), m.diagonal());
        b.retain(|i, j, value| {
            value * value > ROUNDING_IN_B.powi(2) * m_diagonal[i] * a_diagonal[j / copies]
        });
        let mut c = match setting.stabilization {
            Stabilization::Weighted(method, _) if super::pressure_forms::vanishes(q, method) => None,
            Stabilization::Weighted(method, weight) => {
                Some(stabilization_matrix(q, method, weight, Extent::Free)?)
            }
            _ => None,
        };
        let mut enriching = if condensed { v.enrichment_flags()[..v.free()].to_vec() } else { Vec::new() };
        a.retain(|i, j, value| value != 0.0 && (!condensed || enriching[i] == enriching[j]));
        if let Some(basis) = &basis {
            let columns = basis.transpose();
            (a, b) = (basis.times(&a).times(&columns), b.times(&columns));
            v_places = inherited(basis, &v_places);
            enriching = if condensed { inherited(basis, &enriching) } else { enriching };
        }
        let (extra, base): (Vec<usize>, Vec<usize>) = (0..enriching.len()).partition(|&dof| enriching[dof]);
        let dofs_v = b.ncols() - extra.len();
        if condensed {
            let all_q: Vec<usize> = (0..q.free()).collect();
            c = condense(&a.select(&extra, &extra), &b.select(&all_q, &extra));
            if c.is_some() {
                let kept = Csr::from_rows(b.ncols(), base.iter().map(|&dof| [(dof, 1.0)]));
                (a, b, v_places) =
                    (a.select(&base, &base), b.select(&all_q, &base), inherited(&kept, &v_places));
                basis = Some(basis.map_or(kept.clone(), |slipping| kept.times(&slipping)));
            }
        }
        let places: Vec<Place> = [v_places, q_places].concat();
        let mut pencil = Pencil::new(a, copies, b, m, c).placed(places).with_constants(constants);
        pencil.known_definite = setting.has_definite_norm(problem);
        Ok(Self { spaces, pencil, dofs_v, basis })
    }

    /// Another form on V, in the pencil's unknowns.
    pub fn form_on_v(&self, terms: &[Term]) -> Csr {
        let matrix = assemble_form(&self.spaces.v, &self.spaces.v, terms, Extent::Free);
        match &self.basis {
            Some(basis) => basis.times(&matrix).times(&basis.transpose()),
            None => matrix,
        }
    }

    pub fn form_on_q(&self, operator: Operator) -> Csr {
        assemble_form(&self.spaces.q, &self.spaces.q, &[Term::gram(operator)], Extent::Free)
    }

    /// The coefficients in the space V of a vector of the pencil.
    pub fn in_space(&self, vector: Vec<f64>) -> Vec<f64> {
        self.basis.as_ref().map_or(vector.clone(), |basis| basis.transpose().apply(&vector))
    }
}

/// For each row of a basis, the property of an unknown that it is made of.
pub(crate) fn inherited<T: Copy>(basis: &Csr, property: &[T]) -> Vec<T> {
    (0..basis.nrows()).filter_map(|row| basis.row(row).next()).map(|(dof, _)| property[dof]).collect()
}

/// The constant of each connected piece on which Q is not constrained.
pub(crate) fn constants(q: &Space) -> Constants {
    let (cell_pieces, count) = q.pieces();
    let (mut coefficients, mut pieces) = (q.constant(), vec![0; q.total()]);
    q.for_each_dof(|cell, _, dof| pieces[dof] = cell_pieces[cell] as usize);
    let mut unconstrained = vec![true; count];
    pieces[q.free()..].iter().for_each(|&piece| unconstrained[piece] = false);
    coefficients.truncate(q.free());
    Constants::new(coefficients, &pieces[..q.free()], &unconstrained)
}
