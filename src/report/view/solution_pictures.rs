//! One solution as pictures and files.

use super::fields::{picture, vtu};
use super::setting::with_modifiers;
use crate::Result;
use crate::experiment::Solved;
use crate::report::table::{Builder, count, exact};
use crate::report::{Axis, Chart, Figure, Outcome, Panel, Series, Style};
use crate::solve::Expansion;
use crate::space::Function;

pub(super) fn draw(solved: &Solved, outcome: &mut Outcome) -> Result<()> {
    let Solved { label, v, q, place, expansion, equilibrated } = solved;
    let (v, q) = (&v.inner, &q.inner);
    let (stem, label) = (&place.stem, &with_modifiers(label, place.mesh().modifiers));
    let mut sheet = |name: &str, caption: &str, panels: &[Panel]| {
        let figure = Figure::draw(&format!("{name}-{stem}"), label, &format!("{label}: {caption}."), panels);
        figure.map(|figure| outcome.figures.push(figure))
    };
    let arrows =
        |title, field: &Function| picture(title, "", field, (field.space.components > 1).then_some(field));
    let in_q = |coefficients: &[f64]| Function::new(&q.space, coefficients.to_vec());
    let mut named = if place.planned.formulation.is_flow {
        let panels = [arrows("velocity uₕ", v)?, picture("pressure pₕ", "", q, None)?];
        sheet("solution", "the velocity, coloured by its length, and the pressure", &panels)?;
        vec![("velocity", v.clone()), ("pressure", q.clone())]
    } else {
        let panels = [picture("uₕ", "", q, None)?, arrows("flux σₕ", v)?];
        sheet("solution", "the solution, and its flux coloured by its length", &panels)?;
        vec![("u", q.clone()), ("flux", v.clone())]
    };
    match (equilibrated, expansion) {
        (Some([galerkin, _]), _) => named.push(("galerkin", galerkin.clone())),
        (None, Some(expansion)) => named.push(("galerkin", in_q(&expansion.galerkin))),
        (None, None) => {}
    }
    if let Some(expansion) = expansion {
        let mut panels = vec![
            picture("mixed solution uₕ", "", q, None)?,
            picture("Galerkin solution", "", &in_q(&expansion.galerkin), None)?,
        ];
        if let Some(split) = &expansion.split {
            for (name, relation, part) in [("stable", '≥', &split.stable), ("unstable", '<', &split.unstable)]
            {
                let function = in_q(&part.coefficients);
                let subtitle = format!("{} modes with μ {relation} {}", part.modes, split.threshold);
                panels.push(picture(&format!("{name} part"), &subtitle, &function, None)?);
                named.push((name, function));
            }
        } else {
            let difference: Vec<f64> =
                q.coefficients.iter().zip(&expansion.galerkin).map(|(mixed, plain)| mixed - plain).collect();
            panels.push(picture("their difference", "", &in_q(&difference), None)?);
        }
        sheet("parts", "Σ (αᵢ/μᵢ) uᵢ beside Σ αᵢ uᵢ", &panels)?;
        sheet(
            "alpha",
            "the source's coefficients in the eigenbasis, and the eigenvalues",
            &charts(expansion),
        )?;
        outcome.files.push((format!("alpha-{stem}.csv"), csv(expansion).into_bytes()));
    }
    if let Some([galerkin, flux]) = equilibrated {
        let panels = [picture("Galerkin solution", "", galerkin, None)?, arrows("equilibrated flux", flux)?];
        sheet("equilibrated", "the Galerkin solution and its equilibrated RT0 flux", &panels)?;
        named.push(("equilibrated_flux", flux.clone()));
    }
    let named: Vec<_> = named.iter().map(|(name, function)| (name.to_string(), function)).collect();
    outcome.files.push((format!("solution-{stem}.vtu"), vtu(&named)?));
    Ok(())
}

/// Like Bertrand–Boffi's Figure 3.
fn charts(expansion: &Expansion) -> [Panel; 2] {
    [("coefficient αᵢ", &expansion.alpha, Style::Stems), ("eigenvalue μᵢ", &expansion.mu, Style::Line)].map(
        |(label, values, style)| {
            let points = values.iter().zip(1..).map(|(&value, index)| [f64::from(index), value]).collect();
            let series = vec![Series { label: String::new(), points, style }];
            Panel::Chart(Chart {
                x: Axis::linear("index i"),
                y: Axis::linear(label),
                series,
                ..Chart::default()
            })
        },
    )
}

fn csv(expansion: &Expansion) -> String {
    let indices: Vec<usize> = (0..expansion.mu.len()).collect();
    let mut builder = Builder::new(&indices);
    builder
        .column("index", |&i| count(i + 1))
        .column("mu", |&i| exact(expansion.mu[i]))
        .column("alpha", |&i| exact(expansion.alpha[i]));
    builder.table.csv()
}
