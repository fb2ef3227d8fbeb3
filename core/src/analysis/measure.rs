//! One pair on one mesh: from the setting to a row of results.

use super::constants::{Constant, add_constants};
use super::level::{Judged, Level};
use super::measurement::Measurement;
use super::{cautions, gamma, local};
use crate::linalg::eigen::{self, Options, Spectrum};
use crate::mesh::{Mesh, Periodic};
use crate::problem::{Discretization, Method, Setting, Stabilization, System};
use crate::proof::deciding;
use crate::runtime::Resources;
use crate::{Error, Result};

/// The relative residual of the local constant for a verdict. The constant itself is then good to a few percent.
const ROUGH: f64 = 0.1;

/// What to compute.
#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Request {
    pub options: Options,
    pub constants: Vec<Constant>,
    pub judged: Judged,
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
    let (discretization, system) = resources.phase("assemble", || {
        let discretization = Discretization::new(mesh, setting)?;
        let system = discretization.system()?;
        Ok((discretization, system))
    })?;
    let spectrum = eigen::spectrum(&system.pencil, &request.options, resources)
        .map_err(|error| discretization.explained(error, &system.pencil, resources))?;
    let formulation = &discretization.formulation;
    let (h, width) = rayon::join(|| mesh.h(), || mesh.width());
    let mut row = Measurement {
        pair: discretization.name.clone(),
        problem: Some(formulation.problem.clone()),
        stab: setting.stabilization.to_string(),
        h: Some(h),
        cells: Some(mesh.cell_count()),
        width: Some(width),
        dofs_v: system.dofs_v,
        gamma_h: gamma::gamma(&discretization.v),
        norm: Some(formulation.norm_name.into()),
        dirichlet: Some(setting.dirichlet_parts(formulation)),
        slip: Some(setting.slip_parts(formulation)),
        dimension: Some(mesh.dimension()),
        degree: setting.degree.as_ref().map(|(_, degree)| *degree),
        set: setting.changed_parameters(),
        length: formulation.has_length.then_some(setting.length),
        ..Measurement::of(&system.pencil, &spectrum, 1.0)
    };
    if formulation.definition.any_kernel {
        (row.spurious, row.beta) = (0, row.beta_reduced);
    }
    if setting.stabilization != Stabilization::None {
        row.div_free = None;
    }
    row.warnings.extend(discretization.idle_stabilization());
    row.warnings.extend(discretization.altered_norm());
    row.warnings.extend(cautions::penalty(&discretization, &row));
    row.warnings.extend(cautions::nearly_singular_vertices(&discretization, &spectrum));
    let other_half = cautions::other_half(&discretization, resources)?;
    row.warnings.extend(other_half.clone());
    add_constants(
        &mut row,
        &discretization,
        &system,
        &spectrum,
        &request.constants,
        &request.options,
        resources,
    )?;

    let level = Level { lacks_other_half: other_half.is_some(), ..Level::of(&row, 0) };
    let mut measured = Measured { row, level, discretization, system, spectrum };
    if request.judged != Judged::No {
        measured.judge(request, resources)?;
    }
    Ok(measured)
}

impl Measured {
    /// Completes the level.
    fn judge(&mut self, request: &Request, resources: &Resources) -> Result<()> {
        let Self { row, level, .. } = self;
        let mut own = None;
        if let Some(plain) = as_judged(&self.discretization)? {
            let system = resources.phase("assemble", || plain.system())?;
            let options = Options { upper: false, kernel_modes: false, whole: false, ..request.options };
            let spectrum = eigen::spectrum(&system.pencil, &options, resources)?;
            let judged = Measurement::of(&system.pencil, &spectrum, 1.0);
            row.warnings.extend(judged.warnings.iter().map(|warning| format!("for the verdict: {warning}")));
            let Level { spurious, betas, .. } = Level::of(&judged, 0);
            let spurious = if plain.formulation.definition.any_kernel { 0 } else { spurious };
            *level = Level { spurious, betas, ..*level };
            own = Some((plain, system, spectrum));
        }
        let (Judged::ByLocalConstant, 0, Some([beta, _])) = (request.judged, level.spurious, level.betas)
        else {
            return Ok(());
        };
        let (discretization, system, spectrum) = match &mut own {
            Some((discretization, system, spectrum)) => (&*discretization, system, &*spectrum),
            None => (&self.discretization, &mut self.system, &self.spectrum),
        };
        let mesh = discretization.mesh();
        level.sigma = mesh.sigma();
        level.resembles = Periodic::resembled_by(mesh);
        if !discretization.formulation.is_divergence {
            level.local = Some(beta);
            return Ok(());
        }
        // Any two positive weights give equivalent norms, and with a tiny one the constant would settle late.
        let stabilizations = (
            &discretization.setting.stabilization,
            deciding(&discretization.setting, &discretization.formulation).stabilization,
        );
        let mut given = None;
        if let (Stabilization::Weighted(_, weight), Stabilization::Weighted(..)) = stabilizations {
            let unit = system.pencil.c.clone().map(|c| c.scaled(weight.recip()));
            given = Some(std::mem::replace(&mut system.pencil.c, unit));
        }
        let found = local::constant(discretization, &system.pencil, &spectrum.constants, ROUGH, resources);
        if let Some(c) = given {
            system.pencil.c = c;
        }
        match found {
            Ok(estimate) if estimate.uncertainty < ROUGH => level.local = Some(estimate.value),
            Ok(_) => {
                row.warnings.push("rounding has taken the local constant, so the verdict goes by β".into())
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                row.warnings.push(format!("the verdict goes by β, without the local constant: {error}"))
            }
        }
        Ok(())
    }
}

/// The discretization that a verdict is about, if it is another one. Its unit of length is the domain's own, so
/// that the mesh's units do not matter. And it has no penalty, which only adds its weight to every eigenvalue.
fn as_judged(discretization: &Discretization) -> Result<Option<Discretization>> {
    let Discretization { setting, formulation, .. } = discretization;
    let mut judged = None;
    if formulation.has_length {
        let length = discretization.mesh().own_length();
        if (length / setting.length - 1.0).abs() > 1e-9 {
            judged = Some(discretization.with_length(length)?);
        }
    }
    if matches!(setting.stabilization, Stabilization::Weighted(Method::Penalty, _)) {
        judged = Some(judged.as_ref().unwrap_or(discretization).without_stabilization()?);
    }
    Ok(judged)
}
