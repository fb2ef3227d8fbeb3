//! Where a problem's forms may not say what their author meant.

use super::{Discretization, Formulation, Stabilization};
use crate::assembly::{Form, Operator, Weight};
use crate::digits::place;
use crate::element::Continuity;
use crate::form::Measure;

impl Discretization {
    /// Whether some form changes when the two sides of a facet are swapped.
    pub fn depends_on_sides(&self) -> bool {
        let depends = |form: &Form| form.depends_on_sides(form.layout.sides.map(|side| self.side(side)));
        self.formulation.forms().into_iter().chain([&self.formulation.a]).any(depends)
    }

    pub fn warnings(&self) -> Vec<String> {
        let (formulation @ Formulation { setting, definition, .. }, mesh) = (&self.formulation, self.mesh());
        let mut warnings = Vec::new();
        let mut texts: Vec<_> = definition.forms().cloned().collect();
        if let (Stabilization::Weighted(method, _), Some((_, space))) =
            (&setting.stabilization, formulation.pressure())
        {
            if method.vanishes_on(&self.q_side.factors[space].space.elements[0]) {
                let (method, space) = (method.name(), &formulation.q.spaces[space].kind.name);
                warnings.push(format!("`{method}` is zero on `{space}`, so it stabilizes nothing"));
            }
            texts.extend(method.form());
        }
        let names = definition
            .fields()
            .map(|field| &field.name)
            .chain(definition.parameters.iter().map(|entry| &entry.0));
        if texts.iter().any(|text| text.mentions("E"))
            && names.into_iter().all(|name| !name.eq_ignore_ascii_case("e"))
        {
            warnings.push("`E` is not declared, so it is taken for Euler's number. Add it to `parameters`, or write `e`".into());
        }
        if self.depends_on_sides() {
            warnings.push(
                "a term under dS changes when the two sides are swapped, so the result depends on how the cells are \
                 numbered. `n` has one value: give each term an even number of `jump` and `n`"
                    .into(),
            );
        }
        if let Some(centre) = formulation.forms().iter().find_map(|form| form.jump_inside(mesh)) {
            warnings.push(format!(
                "a coefficient jumps inside the cell or facet at {}, where quadrature is inexact. Let the mesh follow the jump",
                place(&centre[..mesh.dimension()])
            ));
        }
        if setting.dirichlet.is_some() || !setting.slip.is_empty() {
            let is_weak = |form: &&Form| form.has(|summand| summand.measure == Measure::Boundary(None));
            let warning = "--dirichlet and --slip leave the terms under ds on the whole boundary. Name their parts in the file";
            warnings.extend(formulation.forms().iter().any(is_weak).then(|| warning.into()));
        }
        warnings.extend(self.altered_norm());
        warnings.extend(self.truncated_image());
        warnings
    }

    /// Some cells are too small for V's norm as it is defined.
    fn altered_norm(&self) -> Option<String> {
        let (Weight::CellOfAtLeast(size), mesh) = (self.formulation.v_norm.terms()?[0].weight, self.mesh())
        else {
            return None;
        };
        (0..mesh.cell_count()).any(|cell| mesh.map(cell).diameter() < size).then(|| {
            format!(
                "cells below {size:e} in size would lose the L² part of the H(div) norm to rounding; it is \
                 weighted there as on a cell of that size. Lower --length to avoid this"
            )
        })
    }

    /// In an eigenproblem such as Maxwell's, V only carries the derivative of Q's function, and must hold all of it.
    fn truncated_image(&self) -> Option<String> {
        let Formulation { definition, b, v_norm, v, q, .. } = &self.formulation;
        let is_helper = definition.any_kernel
            && v_norm.factors([Operator::Value]).is_some()
            && !b.has(|summand| summand.test.derivative.is_none() || summand.measure != Measure::Cells);
        let (helper, needed) = (&self.v.elements[0], self.q.elements[0].degree().total.saturating_sub(1));
        (is_helper && (helper.degree().total < needed || helper.continuity != Continuity::None)).then(|| {
            format!(
                "`{}` is too small to hold the derivatives of `{}`, so μ belongs to their projection. Take a \
                 discontinuous space of degree {needed} for `{}`",
                v.name(),
                q.name(),
                v.texts[0].name
            )
        })
    }
}
