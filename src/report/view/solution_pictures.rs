//! One solution as pictures and files.

use super::fields::picture;
use super::setting::with_modifiers;
use super::vtu;
use crate::Result;
use crate::experiment::Solved;
use crate::report::table::{Builder, count, exact};
use crate::report::{Figure, Outcome, Panel, Series, Style};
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
    let panel = |title, field: &Function| picture(title, "", field, None);
    let in_q = |coefficients: &[f64]| Function::new(&q.space, coefficients.to_vec());
    let mut named = if place.planned.formulation.is_flow() {
        let panels = [panel("velocity uₕ", v)?, panel("pressure pₕ", q)?];
        sheet("solution", "the velocity, coloured by its length, and the pressure", &panels)?;
        vec![("velocity", v.clone()), ("pressure", q.clone())]
    } else {
        let panels = [panel("uₕ", q)?, panel("flux σₕ", v)?];
        sheet("solution", "the solution, and its flux coloured by its length", &panels)?;
        vec![("u", q.clone()), ("flux", v.clone())]
    };
    match (equilibrated, expansion) {
        (Some([galerkin, _]), _) => named.push(("galerkin", galerkin.clone())),
        (None, Some(expansion)) => named.push(("galerkin", in_q(&expansion.galerkin))),
        (None, None) => {}
    }
    if let Some(expansion) = expansion {
        let mut panels =
            vec![panel("mixed solution uₕ", q)?, panel("Galerkin solution", &in_q(&expansion.galerkin))?];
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
            panels.push(panel("their difference", &in_q(&difference))?);
        }
        sheet("parts", "Σ (αᵢ/μᵢ) uᵢ beside Σ αᵢ uᵢ", &panels)?;
        let caption = "the source's coefficients in the eigenbasis, and the eigenvalues";
        sheet("alpha", caption, &charts(expansion))?;
        outcome.files.push((format!("alpha-{stem}.csv"), csv(expansion).into_bytes()));
    }
    if let Some([galerkin, flux]) = equilibrated {
        let panels = [panel("Galerkin solution", galerkin)?, panel("equilibrated flux", flux)?];
        sheet("equilibrated", "the Galerkin solution and its equilibrated RT0 flux", &panels)?;
        named.push(("equilibrated_flux", flux.clone()));
    }
    let named: Vec<_> = named.iter().map(|(name, function)| (name.to_string(), function)).collect();
    outcome.files.push((format!("solution-{stem}.vtu"), vtu::of_cells(&named)?));
    Ok(())
}

/// Like Bertrand–Boffi's Figure 3.
fn charts(expansion: &Expansion) -> [Panel; 2] {
    let chart = |label, values: &[f64], style| {
        let points = values.iter().zip(1..).map(|(&value, index)| [f64::from(index), value]).collect();
        Panel::graph("", ["index i", label], [Series::new("", points, style)])
    };
    [
        chart("coefficient αᵢ", &expansion.alpha, Style::Stems),
        chart("eigenvalue μᵢ", &expansion.mu, Style::Line),
    ]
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
