//! The constants that are extreme values of a quotient of two forms, each with its uncertainty.

use crate::Result;
use crate::assembly::{Extent, Operator, Term, assemble_form};
use crate::linalg::eigen::{self, Options};
use crate::linalg::panel::{self, LANES, Lanes};
use crate::linalg::{Constants, Csr, Pencil, Place, Saddle, dot};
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

/// max ‖∇v‖ / ‖ε(v)‖
pub(super) fn korn(
    discretization: &Discretization,
    system: &System,
    options: &Options,
    resources: &Resources,
) -> Result<Option<Estimate>> {
    // Where the norm has an L² part, ‖∇v‖ may vanish too, and the quotient has no meaning.
    if discretization.formulation.has_length
        && poincare(discretization, system, options, resources)?.is_none()
    {
        return Ok(None);
    }
    on_side(discretization, system, Side::V, [Operator::Gradient, Operator::Strain], options, resources)
}

/// max ‖v‖ / ‖∇v‖ on the constrained space.
pub(super) fn poincare(
    discretization: &Discretization,
    system: &System,
    options: &Options,
    resources: &Resources,
) -> Result<Option<Estimate>> {
    let side = discretization.formulation.constrained;
    on_side(discretization, system, side, [Operator::Value, Operator::Gradient], options, resources)
}

/// The largest quotient of two operators' norms. `None` where the second vanishes, to rounding, on some function.
fn on_side(
    discretization: &Discretization,
    system: &System,
    side: Side,
    operators: [Operator; 2],
    options: &Options,
    resources: &Resources,
) -> Result<Option<Estimate>> {
    let Discretization { v, q, .. } = discretization;
    let [numerator, denominator] = operators.map(|operator| match side {
        Side::V => system.form_on_v(v, Term::gram(operator)),
        Side::Q => assemble_form(q, q, &[Term::gram(operator)], Extent::Free),
    });
    let places: Vec<Place> = if side == Side::V { system.on_v.inherit(&v.places()) } else { q.places() };
    let size = numerator.nrows();
    let mut pencil = Pencil::new(Csr::zeros(0, 0), 1, Csr::zeros(size, 0), numerator, Some(denominator));
    pencil.places = Some(places);
    pencil.known_definite = true;
    let options =
        Options { count: 1, zero_tol: 1e-15, certify: false, solver: options.solver, ..Options::default() };
    let spectrum = eigen::spectrum(&pencil, &options, resources)?;
    let (0, Some(lowest)) = (spectrum.kernel, spectrum.lowest.first()) else { return Ok(None) };
    Ok(Some(Estimate {
        value: lowest.value.sqrt().recip(),
        uncertainty: 0.5 * spectrum.uncertainty(),
        warnings: spectrum.warnings,
    }))
}

/// min a(v, v) / ‖v‖² on the kernel of B.
pub(super) fn coercivity(
    discretization: &Discretization,
    system: &System,
    residual: f64,
    resources: &Resources,
) -> Result<Estimate> {
    let norm = system.pencil.a.repeated(system.pencil.copies);
    let energy = system.form_on_v(&discretization.v, discretization.formulation.energy());
    let operator =
        InverseOperator { pencil: &system.pencil, norm: &norm, power: 1, constants: &Constants::default() };
    let found = operator.largest(energy, residual, resources)?;
    Ok(Estimate { value: found.value.recip(), ..found })
}

/// The smallest |λ| of [a Bᵀ; B −C] x = λ diag(A, M) x, without the `constants`.
pub(super) fn babuska(
    discretization: &Discretization,
    system: &System,
    constants: &Constants,
    residual: f64,
    resources: &Resources,
) -> Result<Estimate> {
    let pencil = &system.pencil;
    let (offset, size) = (pencil.dofs_v(), pencil.dofs_v() + pencil.dofs_q());
    let mut entries: Vec<_> = pencil.a.repeated(pencil.copies).triplets().collect();
    entries.extend(pencil.m.triplets().map(|(i, j, value)| (offset + i, offset + j, value)));
    let norm = Csr::from_triplets(size, size, &entries);
    let energy = system.form_on_v(&discretization.v, discretization.formulation.energy());
    let found =
        InverseOperator { pencil, norm: &norm, power: 2, constants }.largest(energy, residual, resources)?;
    Ok(Estimate { value: found.value.sqrt().recip(), ..found })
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
    fn largest(&self, energy: Csr, residual: f64, resources: &Resources) -> Result<Estimate> {
        let Self { pencil, norm, power, .. } = *self;
        let mut operator = Pencil::new(energy, 1, pencil.b.clone(), pencil.m.clone(), pencil.c.clone());
        operator.places = pencil.places.clone();
        // The shift must be small beside the norm's spectrum; that of the form a can be larger by h⁻².
        let [scale, own_scale] =
            [pencil, &operator].map(|pencil| pencil.scales().coupling.max(f64::MIN_POSITIVE.sqrt()));
        let panels = PANELS * norm.nrows() / pencil.dofs_q().max(1);
        let mut saddle = Saddle::new(&operator, own_scale, panels, resources)?;
        saddle.count_below(-REGULARIZATION * scale)?;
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
        Ok(Estimate { value, uncertainty, warnings: Vec::new() })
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
