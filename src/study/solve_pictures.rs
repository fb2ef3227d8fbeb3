//! One solution as pictures and files.

use super::columns::{Builder, count, number};
use super::fields::{Function, picture, vtu};
use super::outcome::{Artifacts, Figure};
use crate::Result;
use crate::assembly::Problem;
use crate::report::{Axis, Chart, Digits, Panel, Series, Style};
use crate::solve::{Expansion, Solution};

pub(super) fn draw(solution: &Solution, label: &str, stem: &str) -> Result<Artifacts> {
    let Solution { spaces, expansion, equilibrated, .. } = solution;
    let in_q = |coefficients| Function { space: &spaces.q, coefficients };
    let (vector, scalar) = (Function { space: &spaces.v, coefficients: &solution.v }, in_q(&solution.q));
    let mut artifacts = Artifacts::default();
    let mut sheet = |name: &str, caption: &str, panels: &[Panel]| {
        let figure = Figure::draw(&format!("{name}-{stem}"), label, &format!("{label}: {caption}."), panels);
        figure.map(|figure| artifacts.figures.push(figure))
    };
    let arrows =
        |title, field: Function| picture(title, "", field, Some(field).filter(|f| f.space.components > 1));
    let mut named = if spaces.names.problem == Problem::Stokes {
        let panels = [arrows("velocity uₕ", vector)?, picture("pressure pₕ", "", scalar, None)?];
        sheet("solution", "the velocity, coloured by its length, and the pressure", &panels)?;
        vec![("velocity", vector), ("pressure", scalar)]
    } else {
        let panels = [picture("uₕ", "", scalar, None)?, arrows("flux σₕ", vector)?];
        sheet("solution", "the solution, and its flux coloured by its length", &panels)?;
        vec![("u", scalar), ("flux", vector)]
    };
    let galerkin =
        equilibrated.as_ref().map(|flux| &flux.galerkin).or(expansion.as_ref().map(|e| &e.galerkin));
    named.extend(galerkin.map(|coefficients| ("galerkin", in_q(coefficients))));
    if let Some(expansion) = expansion {
        let difference: Vec<f64> =
            solution.q.iter().zip(&expansion.galerkin).map(|(mixed, plain)| mixed - plain).collect();
        let mut parts = vec![("mixed solution uₕ", String::new(), scalar)];
        parts.push(("Galerkin solution", String::new(), in_q(&expansion.galerkin)));
        if let Some(split) = &expansion.split {
            for (name, relation, part) in
                [("stable part", '≥', &split.stable), ("unstable part", '<', &split.unstable)]
            {
                let subtitle = format!("{} modes with μ {relation} {}", part.modes, split.threshold);
                parts.push((name, subtitle, in_q(&part.coefficients)));
            }
            named.extend(
                [("stable", &split.stable), ("unstable", &split.unstable)]
                    .map(|(name, part)| (name, in_q(&part.coefficients))),
            );
        } else {
            parts.push((
                "their difference",
                String::new(),
                Function { space: &spaces.q, coefficients: &difference },
            ));
        }
        let panels =
            parts.iter().map(|(title, subtitle, function)| picture(title, subtitle, *function, None));
        let caption = "Σ (αᵢ/μᵢ) uᵢ beside Σ αᵢ uᵢ";
        sheet("parts", caption, &panels.collect::<Result<Vec<_>>>()?)?;
        sheet(
            "alpha",
            "the source's coefficients in the eigenbasis, and the eigenvalues",
            &charts(expansion),
        )?;
    }
    if let Some(found) = equilibrated {
        let flux = Function { space: &found.space, coefficients: &found.flux };
        let panels = [
            picture("Galerkin solution", "", in_q(&found.galerkin), None)?,
            arrows("equilibrated flux", flux)?,
        ];
        sheet("equilibrated", "the Galerkin solution and its equilibrated RT0 flux", &panels)?;
        named.push(("equilibrated_flux", flux));
    }
    artifacts.files.extend(expansion.iter().map(|expansion| (format!("alpha-{stem}.csv"), csv(expansion))));
    let named: Vec<_> = named.into_iter().map(|(name, function)| (name.to_owned(), function)).collect();
    artifacts.files.push((format!("solution-{stem}.vtu"), vtu(&named)?));
    Ok(artifacts)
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
        .column("index", |&i| count(Some(i + 1)))
        .column("mu", |&i| number(Some(expansion.mu[i]), Digits::General))
        .column("alpha", |&i| number(Some(expansion.alpha[i]), Digits::General));
    builder.table.csv()
}
