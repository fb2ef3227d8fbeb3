//! The constants that are extreme values of a quotient of two forms, each with its uncertainty.

use crate::Result;
use crate::assembly::{Entry, Extent, Form, Operator, Summand};
use crate::form::{Coefficient, Measure};
use crate::linalg::eigen::{self, Options};
use crate::linalg::panel::{self, LANES, Lanes};
use crate::linalg::{Constants, Csr, Pencil, Saddle, dot};
use crate::problem::{Discretization, Side, System};
use crate::runtime::Resources;

/// −εM in the lower right block keeps K regular where B has a kernel. Relative to the spectrum's scale.
const REGULARIZATION: f64 = 1e-12;
/// The panels of vectors that Lanczos holds.
const PANELS: usize = 25;

pub(super) struct Estimate {
    pub value: f64,
    /// The relative error that rounding and the residual leave room for.
    pub uncertainty: f64,
    /// Those of the eigensolver.
    pub warnings: Vec<String>,
}

impl Estimate {
    pub fn exact(value: f64) -> Self {
        Self { value, uncertainty: 0.0, warnings: Vec::new() }
    }
}

/// The square of an operator's L² norm, for a side's spaces in the cells. It knows values, gradients and strains.
pub(super) fn squares(discretization: &Discretization, side: Side, operator: Operator) -> Form {
    let mass = discretization.formulation.mass(side).filtered(|summand| summand.measure == Measure::Cells);
    if operator == Operator::Value {
        return mass;
    }
    let mut summands = Vec::new();
    for square in &mass.summands {
        for axis in 0..mass.layout.dimension {
            let own = Entry { derivative: Some(axis), ..square.test };
            let mirrored = Entry { component: axis, derivative: Some(own.component), ..own };
            let trials = if operator == Operator::Strain { vec![own, mirrored] } else { vec![own] };
            let coefficient = Coefficient::constant(1.0 / trials.len() as f64);
            summands.extend(trials.into_iter().map(|trial| Summand {
                test: own,
                trial,
                coefficient: coefficient.clone(),
                ..square.clone()
            }));
        }
    }
    Form::new(summands, mass.layout)
}

/// The root of the largest quotient of two forms on one side. `None` where the second vanishes, to rounding, on some function.
pub(super) fn largest(
    discretization: &Discretization,
    [numerator, denominator]: &[Form; 2],
    options: &Options,
    resources: &Resources,
) -> Result<Option<Estimate>> {
    let places = discretization.side(numerator.layout.sides[0]).places();
    let (mut numerator, is_seminorm) = (discretization.reduced(numerator)?, !numerator.has(Summand::is_mass));
    let denominator = discretization.reduced(denominator)?;
    // Both forms together are a norm where the first alone is none.
    let shift = f64::from(is_seminorm);
    if is_seminorm {
        numerator = numerator.plus(&denominator);
    }
    if is_seminorm && eigen::is_definite(&numerator, resources) == Some(false) {
        return Ok(None);
    }
    let size = numerator.nrows();
    let mut pencil =
        Pencil::new(Csr::zeros(0, 0), 1, Csr::zeros(size, 0), numerator, Some(denominator)).placed(places);
    pencil.place_across_facets();
    pencil.known_definite = true;
    let options =
        Options { count: 1, zero_tol: 1e-15, certify: false, solver: options.solver, ..Options::default() };
    let spectrum = eigen::spectrum(&pencil, &options, resources)?;
    let (0, Some(lowest)) = (spectrum.kernel, spectrum.lowest.first()) else { return Ok(None) };
    Ok(Some(Estimate {
        value: (lowest.value.recip() - shift).sqrt(),
        uncertainty: 0.5 * spectrum.uncertainty() / (1.0 - shift * lowest.value),
        warnings: spectrum.warnings,
    }))
}

/// The form a in the unknowns of a system.
fn energy(discretization: &Discretization, system: &System) -> Result<Csr> {
    Ok(system.on_v.reduce(discretization.matrix(&discretization.formulation.a, Extent::Free)?, &system.on_v))
}

/// min a(v, v) / ‖v‖² on the kernel of B. `None` if a is negative somewhere there.
pub(super) fn coercivity(
    discretization: &Discretization,
    system: &System,
    residual: f64,
    resources: &Resources,
) -> Result<Option<Estimate>> {
    let norm = system.pencil.a.repeated(system.pencil.copies);
    let operator =
        InverseOperator { pencil: &system.pencil, norm: &norm, power: 1, constants: &Constants::default() };
    let found = operator.largest(energy(discretization, system)?, residual, resources)?;
    Ok(found.map(|found| Estimate { value: found.value.recip(), ..found }))
}

/// The smallest |λ| of [a Bᵀ; B −C] x = λ diag(A, M) x, without the `constants`.
pub(super) fn babuska(
    discretization: &Discretization,
    system: &System,
    constants: &Constants,
    residual: f64,
    resources: &Resources,
) -> Result<Option<Estimate>> {
    let pencil = &system.pencil;
    let (offset, size) = (pencil.dofs_v(), pencil.dofs_v() + pencil.dofs_q());
    let mut entries: Vec<_> = pencil.a.repeated(pencil.copies).triplets().collect();
    entries.extend(pencil.m.triplets().map(|(i, j, value)| (offset + i, offset + j, value)));
    let norm = Csr::from_triplets(size, size, &entries);
    let operator = InverseOperator { pencil, norm: &norm, power: 2, constants };
    let found = operator.largest(energy(discretization, system)?, residual, resources)?;
    Ok(found.map(|found| Estimate { value: found.value.sqrt().recip(), ..found }))
}

/// (K⁻¹ N)^power, with K = [a Bᵀ; B −C] and N a norm on K's first unknowns.
struct InverseOperator<'a> {
    pencil: &'a Pencil,
    norm: &'a Csr,
    power: usize,
    /// Those that are left out of the pressures.
    constants: &'a Constants,
}

impl InverseOperator<'_> {
    /// `None` if the first power is not semidefinite.
    fn largest(&self, energy: Csr, residual: f64, resources: &Resources) -> Result<Option<Estimate>> {
        let Self { pencil, norm, power, .. } = *self;
        let mut operator = Pencil::new(energy, 1, pencil.b.clone(), pencil.m.clone(), pencil.c.clone());
        operator.places = pencil.places.clone();
        operator.place_across_facets();
        // The shift must be small beside the norm's spectrum; that of the form a can be larger by h⁻².
        let [scale, own_scale] =
            [pencil, &operator].map(|pencil| pencil.scales().coupling.max(f64::MIN_POSITIVE.sqrt()));
        let panels = PANELS * norm.nrows() / pencil.dofs_q().max(1);
        let mut saddle = Saddle::new(&operator, own_scale, panels, resources)?;
        // The diagonal of an indefinite or singular form is no measure of its rows.
        if operator.a.diagonal().iter().any(|&entry| entry <= 0.0) {
            saddle.scaling = pencil.scaling(scale);
        }
        if saddle.negative_pivots(-REGULARIZATION * scale)? > pencil.dofs_q() && power == 1 {
            return Ok(None);
        }
        saddle.refinement = 1;
        let (value, vector) = resources.phase("further constants", || {
            eigen::largest(norm, residual, &mut |x, image| self.apply(&mut saddle, x, image))
        })?;
        // Once more with better solves, which shows the error of those in the iteration.
        saddle.refinement = 3;
        let (x, mut image) = (panel::single(&vector), panel::zeros(vector.len()));
        self.apply(&mut saddle, &x, &mut image)?;
        let again = dot(&norm.apply(&vector), &panel::column(&image, 0));
        let (u, p) = x.split_at(pencil.dofs_v());
        let mut of_operator = operator.a.absolute_form(u, 1)[0];
        if let (Some(c), false) = (&pencil.c, p.is_empty()) {
            of_operator += c.absolute_form(p, 1)[0];
        }
        let sensitivity = norm.absolute_form(&x, 1)[0] + of_operator * value.abs().powf(1.0 / power as f64);
        let uncertainty = (again / value - 1.0).abs() + 0.5 * f64::EPSILON * sensitivity;
        Ok(Some(Estimate { value, uncertainty, warnings: Vec::new() }))
    }

    fn apply(&self, saddle: &mut Saddle, x: &[Lanes], image: &mut [Lanes]) -> Result<()> {
        image.copy_from_slice(x);
        self.remove_constants(image);
        for _ in 0..self.power {
            let mut right = self.norm.product(image);
            right.resize(saddle.scaling.len(), [0.0; LANES]);
            image.copy_from_slice(&saddle.solve(&right)?[..x.len()]);
            self.remove_constants(image);
        }
        Ok(())
    }

    fn remove_constants(&self, x: &mut [Lanes]) {
        self.constants.remove_from_panel(&mut x[self.pencil.dofs_v()..], &self.pencil.m);
    }
}
