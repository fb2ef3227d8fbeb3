//! One pair on one mesh: from the setting to a row of results.

use super::Constant;
use super::constants::add_constants;
use crate::Result;
use crate::assembly::{Setting, Stabilization, System};
use crate::linalg::eigen::{self, Options, Spectrum};
use crate::linalg::{Pencil, Resources};
use crate::mesh::Mesh;
use serde::{Deserialize, Serialize};

/// What to compute.
#[derive(Debug, Clone, Default)]
pub(crate) struct Request {
    pub setting: Setting,
    pub options: Options,
    pub constants: Vec<Constant>,
}

/// The results for one case. The fields are those of the JSON output.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Row {
    pub pair: String,
    pub problem: Option<String>,
    pub stab: String,
    pub mesh: String,
    pub domain: Option<String>,
    pub n: Option<usize>,
    pub refine: Option<usize>,
    pub h: Option<f64>,
    pub cells: Option<usize>,
    /// Of the domain; see [`Mesh::width`].
    pub width: Option<f64>,
    pub dofs_v: usize,
    pub dofs_q: usize,
    pub kernel: usize,
    pub spurious: usize,
    pub beta: Option<f64>,
    pub beta_reduced: Option<f64>,
    pub mu: Vec<f64>,
    pub mu_max: Option<f64>,
    pub residual: f64,
    pub certified: bool,
    pub solver: String,
    /// The dimension of the kernel of B.
    pub div_free: Option<usize>,
    pub gamma_h: Option<f64>,
    pub coercivity: Option<f64>,
    pub babuska: Option<f64>,
    pub t_coercivity: Option<f64>,
    pub korn: Option<f64>,
    pub poincare: Option<f64>,
    pub fortin: Option<f64>,
    pub costabel_dauge: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spectrum: Vec<f64>,
    pub warnings: Vec<String>,
}

impl Row {
    /// What a spectrum says, once its eigenvalues are multiplied by `factor`.
    pub(super) fn of(pencil: &Pencil, spectrum: &Spectrum, factor: f64) -> Self {
        let mu: Vec<f64> = spectrum.lowest.iter().map(|pair| factor * pair.value).collect();
        let beta_reduced = mu.first().map(|mu| mu.sqrt());
        let rank = pencil.dofs_q() - spectrum.kernel;
        let mut warnings = spectrum.warnings.clone();
        if rank == 0 {
            let cause = match (pencil.dofs_v(), pencil.dofs_q()) {
                (_, 0) => "Q has no free unknown",
                (0, _) => "V has no free unknown",
                _ => "all of Q lies in the kernel",
            };
            warnings.push(format!("{cause}, so there is no non-zero eigenvalue. Take a finer mesh"));
        }
        Self {
            dofs_v: pencil.dofs_v(),
            dofs_q: pencil.dofs_q(),
            kernel: spectrum.kernel,
            spurious: spectrum.spurious,
            beta: if spectrum.spurious > 0 { Some(0.0) } else { beta_reduced },
            beta_reduced,
            mu,
            mu_max: spectrum.largest.map(|largest| factor * largest),
            residual: spectrum.residual(),
            certified: spectrum.certified,
            solver: spectrum.method.into(),
            div_free: pencil.c.is_none().then(|| pencil.dofs_v().saturating_sub(rank)),
            spectrum: spectrum.whole.iter().map(|mu| factor * mu).collect(),
            warnings,
            ..Self::default()
        }
    }
}

pub(crate) struct Measured<'m> {
    pub row: Row,
    pub system: System<'m>,
    pub spectrum: Spectrum,
}

/// The row says nothing of where the mesh came from; the caller knows that.
pub(crate) fn measure<'m>(mesh: &'m Mesh, request: &Request, resources: &Resources) -> Result<Measured<'m>> {
    let Request { setting, options, .. } = request;
    let system = resources.phase("assemble", || System::new(mesh, setting))?;
    let spectrum = eigen::spectrum(&system.pencil, options, resources)?;
    let (names, mut row) = (&system.spaces.names, Row::of(&system.pencil, &spectrum, 1.0));
    (row.pair, row.problem) = (names.pair.to_string(), Some(names.problem.name().into()));
    (row.stab, row.dofs_v) = (setting.stabilization.to_string(), system.dofs_v);
    let (h, width) = rayon::join(|| mesh.h(), || mesh.width());
    (row.h, row.cells, row.width) = (Some(h), Some(mesh.cell_count()), Some(width));
    row.div_free = row.div_free.filter(|_| setting.stabilization == Stabilization::None);
    row.gamma_h = super::gamma::gamma(&system.spaces.v);
    row.warnings.extend(system.spaces.warnings.iter().cloned());
    add_constants(&mut row, &system, request, resources)?;
    Ok(Measured { row, system, spectrum })
}
