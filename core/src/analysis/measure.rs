//! One pair on one mesh: from the setting to a row of results.

use super::coercivity::Coercivity;
use super::constants::{Constant, add_constants};
use super::level::{Criterion, JUDGED_EIGENVALUES, Level};
use super::measurement::Measurement;
use super::{cautions, coercivity, gamma, local};
use crate::linalg::eigen::{self, Options, Spectrum};
use crate::mesh::{Mesh, Periodic};
use crate::problem::{Discretization, Setting, Stabilization, System};
use crate::runtime::Resources;
use crate::{Error, Result};

/// The relative residual of the local constant for a verdict. The constant itself is then good to a few percent.
const ROUGH: f64 = 0.1;

/// What to compute.
#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Request {
    pub options: Options,
    pub constants: Vec<Constant>,
    pub criterion: Criterion,
}

pub struct Measured {
    pub row: Measurement,
    pub level: Level,
    pub discretization: Discretization,
    pub system: System,
    pub spectrum: Spectrum,
}

/// The row says nothing of where the mesh came from; the caller knows that.
pub fn measure(mesh: &Mesh, setting: &Setting, request: &Request, resources: &Resources) -> Result<Measured> {
    let discretization = resources.phase("assemble", || Discretization::new(mesh, setting))?;
    let mut measured = Measured::new(discretization, request, resources)?;
    let Measured { row, discretization, system, spectrum, .. } = &mut measured;
    let formulation = &discretization.formulation;
    let (h, width) = rayon::join(|| mesh.h(), || mesh.width());
    *row = Measurement {
        pair: formulation.name.clone(),
        problem: Some(setting.problem.name.clone()),
        stab: setting.stabilization.to_string(),
        h: Some(h),
        cells: Some(mesh.cell_count()),
        width: Some(width),
        dofs_v: system.dofs_v,
        div_free: row.div_free.filter(|_| setting.stabilization == Stabilization::None),
        gamma_h: gamma::gamma(&discretization.v),
        norm: Some(formulation.norm_name().into()),
        dirichlet: Some(formulation.dirichlet_parts()),
        slip: Some(formulation.slip_parts()),
        dimension: Some(mesh.dimension()),
        degree: setting.degree.as_ref().map(|(_, degree)| *degree),
        set: formulation.changed_parameters(),
        length: formulation.stated_length(),
        ..std::mem::take(row)
    };
    row.warnings.extend(discretization.warnings());
    row.warnings.extend(cautions::penalty(discretization, row));
    row.warnings.extend(cautions::nearly_singular_vertices(discretization, spectrum));
    row.warnings.extend(cautions::constant_vectors(discretization, row));
    let Coercivity { constant: coercivity, loss } = Coercivity::of(discretization, resources)?;
    let (loss, warning) = loss.unzip();
    row.warnings.extend(warning);
    add_constants(&mut measured, request, resources)?;
    if request.criterion != Criterion::None {
        measured.judge(request, resources)?;
    }
    measured.level = Level { h, too_coarse: h > width, loss, coercivity, ..measured.level };
    Ok(measured)
}

impl Measured {
    /// The spectrum, and what follows from it alone.
    fn new(discretization: Discretization, request: &Request, resources: &Resources) -> Result<Self> {
        let system = resources.phase("assemble", || discretization.system())?;
        let (count, is_evidence) =
            (request.options.count, matches!(request.criterion, Criterion::LocalConstant | Criterion::Beta));
        let options = Options {
            count: if is_evidence { count.max(JUDGED_EIGENVALUES) } else { count },
            ..request.options
        };
        let mut spectrum = eigen::spectrum(&system.pencil, &options, resources)
            .map_err(|error| discretization.explained(error, &system.pencil, resources))?;
        let (unit, any_kernel) =
            (discretization.formulation.unit(), discretization.formulation.definition.any_kernel);
        let mut level = Level::of(&spectrum, if any_kernel { 0 } else { spectrum.spurious() }, 0, unit);
        spectrum.lowest.truncate(count);
        let mut row = Measurement::of(&system.pencil, &spectrum, unit);
        row.warnings.extend_from_slice(&system.warnings);
        if any_kernel {
            (row.spurious, row.beta) = (0, row.beta_reduced);
            if spectrum.near_line {
                (row.certified, level.betas) = (false, None);
                row.warnings.push(
                    "β is unreliable: any kernel is allowed here, and true eigenvalues below the zero line count as part \
                     of it. Lower --zero-tol until the kernel stays the same, or grade the mesh less"
                        .into(),
                );
            }
        }
        Ok(Self { row, level, discretization, system, spectrum })
    }

    /// Completes the level. A verdict is about the domain's own unit of length, and about the pair without a penalty.
    fn judge(&mut self, request: &Request, resources: &Resources) -> Result<()> {
        let mut plain = self.discretization.in_own_length()?;
        let so_far = plain.as_ref().unwrap_or(&self.discretization);
        if so_far.formulation.has_penalty() {
            plain = Some(so_far.with(so_far.formulation.without_penalty()));
        }
        let Some(plain) = plain else { return self.add_evidence(request.criterion, resources) };
        let options = Options { upper: false, kernel_modes: false, whole: false, ..request.options };
        let mut judged = Self::new(plain, &Request { options, ..request.clone() }, resources)?;
        judged.add_evidence(request.criterion, resources)?;
        self.row
            .warnings
            .extend(judged.row.warnings.iter().map(|warning| format!("for the verdict: {warning}")));
        self.level = judged.level;
        Ok(())
    }

    fn add_evidence(&mut self, criterion: Criterion, resources: &Resources) -> Result<()> {
        let Self { row, level, discretization, system, spectrum } = self;
        level.korn = coercivity::open_korn_constant(discretization, resources)?;
        let (Criterion::LocalConstant | Criterion::Beta, 0, Some([beta, _])) =
            (criterion, level.spurious, level.betas)
        else {
            return Ok(());
        };
        let (mesh, formulation) = (discretization.mesh(), &discretization.formulation);
        level.sigma = mesh.sigma();
        level.resembles = Periodic::resembled_by(mesh);
        // In units in which the forms have the weight one.
        let unit = (formulation.natural_weight() / formulation.q_norm.weights()[1]).sqrt();
        let constants = local::unseen_constants(discretization, system)?;
        if constants.is_empty() {
            level.local =
                formulation.without_c()?.is_scale_free().then_some(beta / formulation.unit() / unit);
            return Ok(());
        }
        // The local constant forgets the constants, so something else must hold them.
        if criterion == Criterion::Beta
            || !(spectrum.constants.count >= constants.len() || discretization.has_open_side()?)
        {
            return Ok(());
        }
        // Any two positive weights give equivalent norms, and with a tiny one the constant would settle late.
        let factor = if formulation.c.is_zero() {
            1.0
        } else {
            formulation.natural_weight() / formulation.c.weights()[1]
        };
        let weighted = system.pencil.c.clone().map(|c| c.scaled(factor));
        let given = std::mem::replace(&mut system.pencil.c, weighted);
        let found = local::constant(
            discretization,
            &system.pencil,
            &constants,
            &spectrum.constants,
            ROUGH,
            resources,
        );
        system.pencil.c = given;
        match found {
            Ok(Some(estimate)) if estimate.uncertainty < ROUGH => level.local = Some(estimate.value / unit),
            Ok(Some(_)) => {
                row.warnings.push("rounding has taken the local constant, so the verdict goes by β".into())
            }
            Ok(None) => {}
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                row.warnings.push(format!("the verdict goes by β, without the local constant: {error}"))
            }
        }
        Ok(())
    }
}
