//! `fourier`: the symbol of a pair on the infinite mesh of a periodic family.

use super::context::{Case, Context, runs};
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::{spec, within};
use super::plan::{Place, Plan};
use super::sweep::{Sweep, SweepPoint};
use crate::Result;
use crate::error::refuse;
use crate::mesh::Periodic;
use crate::problem::Formulation;
use crate::proof::{Absent, Ranks, Symbol, Theta};
use crate::runtime::Resources;
use crate::solve::Errors;
use crate::space::{Part, Space};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// The most symbols that get pictures, as in a sweep.
const MOST_DRAWN: usize = 12;

spec! {
    /// The bands μⱼ(θ) of a pair on the infinite mesh, as `infsup fourier` gives them.
    ///
    /// ```
    /// use infsup::{Fourier, Meshes, Pairs};
    ///
    /// let row = &Fourier::new(Pairs::new("rt0-p1"), Meshes::new("crossed")).run()?.rows[0];
    /// assert_eq!((row.beta_limit, row.rate), (Some(0.0), Some(1.0)));
    /// # Ok::<(), infsup::Error>(())
    /// ```
    pub struct Fourier {
        /// Also every band at this wave vector, in radians for each period
        theta: Vec<f64>, "T,…", |word| within(word, -1e3..=1e3);
    } with { pairs: Pairs, meshes: Meshes }
}

runs!(Fourier => Symbols);

/// The report of a [`Fourier`].
#[derive(Debug, Clone)]
pub struct Symbols {
    /// One for each pair, stabilization and family.
    pub rows: Vec<SymbolRow>,
    /// One for each stabilization that has several weights.
    pub sweeps: Vec<Sweep>,
    /// All that the program would print on standard error.
    pub warnings: Vec<String>,
    /// One for each row.
    pub(crate) places: Vec<Place>,
    pub(crate) portraits: Vec<Portrait>,
}

/// One symbol. The fields are those of the JSON output.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SymbolRow {
    /// `V-Q`, spelled out.
    pub pair: String,
    /// The name of the problem.
    pub problem: String,
    /// The stabilization with its weight.
    pub stab: String,
    /// The family.
    pub mesh: String,
    /// `rectangle:W` stretches the cells; the other domains play no part.
    pub domain: String,
    /// How the cells are split.
    pub split: Option<String>,
    /// Where the bands depend on the size of the cells.
    pub n: Option<usize>,
    /// The squares or cubes in a period, along each axis.
    pub period: Vec<usize>,
    /// The unknowns of V in a period.
    pub dofs_v: usize,
    /// Those of Q, which is the number of bands.
    pub dofs_q: usize,
    /// The number of bands that vanish for every θ: spurious modes in each period.
    pub flat: usize,
    /// The infimum over θ ≠ 0 of the root of the lowest other band.
    pub beta_limit: Option<f64>,
    /// Up to twelve wave vectors where it is reached. Zero stands for the limit θ → 0.
    pub theta: Vec<Vec<f64>>,
    /// Where `beta_limit` is zero: the r in β ~ hʳ that the zero's order predicts.
    pub rate: Option<f64>,
    /// The supremum of the highest band.
    pub mu_max: f64,
    /// `mu_max` over the square of `beta_limit`, unless a band vanishes somewhere.
    pub condition: Option<f64>,
    /// Every band at the wave vector that was given, ascending.
    pub mu: Option<Vec<f64>>,
    /// V's norm.
    pub norm: String,
    /// Of the mesh.
    pub dimension: usize,
    /// The parameters that were changed in a problem from a file, as `NAME=VALUE,…`.
    pub set: Option<String>,
    /// What should be known before the numbers are used.
    pub warnings: Vec<String>,
}

/// What is drawn of a symbol.
#[derive(Debug, Clone)]
pub(crate) struct Portrait {
    /// In [`Symbols::rows`].
    pub row: usize,
    pub cuts: Vec<Cut>,
    /// The Bloch function of the lowest band that is not flat, where that is least; then one of a flat band.
    pub modes: Vec<Vec<Part>>,
}

/// The bands on a grid over the zone; in 3D on the plane θ₃ = `height`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Cut {
    pub height: f64,
    /// Along each axis, at the multiples of 2π over their number.
    pub points: usize,
    /// The first axis runs fastest. On a line there are all bands, else the lowest that is not flat.
    pub bands: Vec<Vec<f64>>,
}

impl Fourier {
    /// Every pair on every periodic family.
    pub fn new(pairs: Pairs, meshes: Meshes) -> Self {
        Self { pairs, meshes, ..Self::default() }
    }

    pub(crate) fn perform(&self, context: &mut Context) -> Result<Symbols> {
        if !(self.pairs.dirichlet.is_empty() && self.pairs.slip.is_empty()) {
            refuse!(
                "the infinite mesh has no boundary, so --dirichlet and --slip do not apply. `infsup prove` takes them"
            );
        }
        let plan = Plan::new(&self.pairs.settings(context)?, &self.meshes, true, context)?;
        let mut cases = Vec::new();
        for places in plan.cases(|place| place) {
            let planned = &places[0].planned;
            let sizes = if takes_n(&planned.formulation) { places.len() } else { 1 };
            for place in places.into_iter().take(sizes) {
                let (periodic, n) = place.periodic("fourier")?;
                if !self.theta.is_empty() && self.theta.len() != periodic.dimension() {
                    refuse!(
                        "--theta needs {} numbers on `{}`, one for each axis",
                        periodic.dimension(),
                        periodic.family
                    );
                }
                cases.push(FourierCase {
                    fourier: place,
                    periodic,
                    n,
                    theta: self.theta.clone(),
                    draws: context.draws,
                });
            }
        }
        if cases.len() > MOST_DRAWN && context.draws {
            cases.iter_mut().for_each(|case| case.draws = false);
            context
                .notes
                .push(format!("the symbols are drawn one by one only if there are at most {MOST_DRAWN}"));
        }
        let mut report = Symbols {
            rows: Vec::new(),
            sweeps: Vec::new(),
            warnings: Vec::new(),
            places: Vec::new(),
            portraits: Vec::new(),
        };
        for (case, (row, cuts, modes)) in context.compute(vec![cases])?.into_iter().flatten() {
            if !cuts.is_empty() {
                let q = Symbol::discretize(
                    &case.fourier.planned.formulation,
                    case.periodic,
                    1.0 / case.n as f64,
                )?
                .q_side;
                let modes = modes.iter().map(|coefficients| q.parts(coefficients, Space::total)).collect();
                report.portraits.push(Portrait { row: report.rows.len(), cuts, modes });
            }
            let point = SweepPoint {
                weight: 0.0,
                beta: row.beta_limit,
                condition: row.condition,
                errors: Errors::default(),
            };
            Sweep::gather(&mut report.sweeps, &case.fourier, &row.meshes(), row.n, point);
            report.rows.push(row);
            report.places.push(case.fourier);
        }
        report.sweeps.retain(|sweep| sweep.points.len() > 1);
        Ok(report)
    }
}

/// Whether a row is about cells of one size. For a problem from a file it always is.
fn takes_n(formulation: &Formulation) -> bool {
    !formulation.is_scale_free() || formulation.norm_name() == "own"
}

impl SymbolRow {
    /// The infinite mesh, for people.
    pub(crate) fn meshes(&self) -> String {
        let stretched = self.domain.starts_with("rectangle").then(|| format!(" ({})", self.domain));
        let split = self.split.as_ref().map(|split| format!(", split: {split}"));
        [Some(self.mesh.clone()), stretched, split, self.n.map(|n| format!(", n = {n}"))]
            .into_iter()
            .flatten()
            .collect()
    }
}

#[derive(Serialize)]
struct FourierCase {
    fourier: Place,
    periodic: Periodic,
    n: usize,
    theta: Vec<f64>,
    draws: bool,
}

impl Case for FourierCase {
    type Output = (SymbolRow, Vec<Cut>, Vec<Vec<f64>>);

    fn label(&self) -> String {
        format!("{} on {}", self.fourier.planned.method(), self.periodic)
    }

    fn compute(&self, resources: &Resources) -> Result<Self::Output> {
        let Self { periodic, n, .. } = *self;
        let (planned, dimension) = (&self.fourier.planned, periodic.dimension());
        let symbol = match resources
            .phase("assemble", || Symbol::new(&planned.formulation, periodic, 1.0 / n as f64))?
        {
            Ok(symbol) => symbol,
            Err(Absent(reason)) => refuse!("{reason}. Use `infsup run`"),
        };
        let (bands, mu_max) = resources.phase("bands", || symbol.search(true, &resources.cancel))?;
        let (formulation, unit) = (&symbol.discretization.formulation, planned.formulation.unit());
        if !(unit * unit).is_normal() {
            refuse!("the bands would be of the size ({unit:.0e})², beyond double precision. Rescale b");
        }
        let mut warnings = [symbol.warnings.clone(), symbol.discretization.warnings()].concat();
        if !formulation.is_scale_free() {
            warnings.push(
                "the bands change with the size of the cells, so `beta_limit` bounds no β on a domain".into(),
            );
        } else if (bands.lowest, bands.flat) == (Some(0.0), 0)
            && Ranks::new(&symbol)?.confirmed(&bands)?.is_none()
        {
            warnings.push(
                "the lowest band is below what rounding resolves, but no rank confirms that it vanishes"
                    .into(),
            );
        }
        let given: Theta = std::array::from_fn(|k| self.theta.get(k).copied().unwrap_or(0.0));
        let mu = (!self.theta.is_empty()).then(|| symbol.bands(symbol.off_the_origin(given))).transpose()?;
        if mu.is_some() && symbol.is_near_the_origin(given) {
            warnings.push("at θ = 0 the symbol is singular, so `mu` is taken at |θ| = 1e-3".into());
        }
        if bands.lowest == Some(0.0) && bands.scale > 1e4 {
            warnings.push(format!(
                "the highest band is {:.0e}, and rounding hides bands below 1e-12 of that",
                bands.scale
            ));
        }
        let mu_max = mu_max.unwrap_or(bands.scale);
        let (dofs_v, dofs_q) = symbol.unknowns();
        let row = SymbolRow {
            pair: planned.formulation.name.clone(),
            problem: planned.formulation.setting.problem.name.clone(),
            stab: planned.formulation.setting.stabilization.to_string(),
            mesh: periodic.family.to_string(),
            domain: periodic.domain.to_string(),
            split: periodic.split.map(|split| split.to_string()),
            n: takes_n(&planned.formulation).then_some(n),
            period: periodic.period()[..dimension].to_vec(),
            dofs_v,
            dofs_q,
            flat: bands.flat,
            beta_limit: bands.lowest.map(|lowest| unit * lowest.sqrt()),
            theta: bands.theta.iter().map(|theta| theta[..dimension].to_vec()).collect(),
            rate: bands.rate.filter(|_| formulation.is_scale_free()),
            mu_max: unit * unit * mu_max,
            condition: bands
                .lowest
                .filter(|&lowest| lowest > 0.0 && bands.flat == 0)
                .map(|lowest| mu_max / lowest),
            mu: mu.map(|bands| bands.iter().map(|mu| unit * unit * mu).collect()),
            norm: planned.formulation.norm_name().into(),
            dimension,
            set: planned.formulation.changed_parameters(),
            warnings,
        };
        let Some(&worst) = bands.theta.first().filter(|_| self.draws) else {
            return Ok((row, Vec::new(), Vec::new()));
        };
        let cuts = resources.phase("draw", || cuts(&symbol, bands.flat, worst, resources))?;
        let mut modes = vec![symbol.mode(symbol.off_the_origin(worst), bands.flat)?];
        if bands.flat > 0 {
            modes.push(symbol.mode(std::array::from_fn(|k| if k == 0 { PI / 2.0 } else { 0.0 }), 0)?);
        }
        Ok((row, cuts, modes))
    }

    fn warnings((row, ..): &Self::Output) -> &[String] {
        &row.warnings
    }
}

/// In 3D at θ₃ = 0, at π, and through the worst wave vector.
fn cuts(symbol: &Symbol, flat: usize, worst: Theta, resources: &Resources) -> Result<Vec<Cut>> {
    let mut heights = vec![0.0];
    if symbol.dimension == 3 {
        heights.extend([worst[2].abs(), PI]);
        heights.dedup_by(|a, b| (*a - *b).abs() < 1e-3);
    }
    let (dofs_v, dofs_q) = symbol.unknowns();
    let points = if dofs_v + dofs_q <= 80 { 96 } else { 24 };
    let cut = |height: f64| {
        let grid = symbol.on_grid(points, symbol.dimension.min(2), [0.0, 0.0, height], &resources.cancel)?;
        let kept =
            |(_, bands): (Theta, Vec<f64>)| if symbol.dimension == 1 { bands } else { vec![bands[flat]] };
        Ok(Cut { height, points, bands: grid.into_iter().map(kept).collect() })
    };
    heights.into_iter().map(cut).collect()
}
