//! The results for one case.

use crate::linalg::Pencil;
use crate::linalg::eigen::Spectrum;
use serde::{Deserialize, Serialize};

/// One pair on one mesh, or one set of matrices. The fields are those of a row of the JSON output.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement {
    /// `V-Q`, spelled out.
    pub pair: String,
    /// `None` for matrices, like all else that needs a mesh.
    pub problem: Option<String>,
    /// The stabilization with its weight.
    pub stab: String,
    /// The family or the file.
    pub mesh: String,
    /// Of a family.
    pub domain: Option<String>,
    /// Cells along a side, for a family.
    pub n: Option<usize>,
    /// Uniform refinements.
    pub refine: Option<usize>,
    /// The largest diameter of a cell.
    pub h: Option<f64>,
    /// The number of cells.
    pub cells: Option<usize>,
    /// Twice the domain's measure over that of its boundary.
    pub width: Option<f64>,
    /// The dimension of V after boundary conditions.
    pub dofs_v: usize,
    /// The dimension of Q after boundary conditions, the constant included.
    pub dofs_q: usize,
    /// The number of zero eigenvalues.
    pub kernel: usize,
    /// The kernel's dimension less the constants in it.
    pub spurious: usize,
    /// The inf-sup constant: zero if there are spurious modes, else `beta_reduced`.
    pub beta: Option<f64>,
    /// The root of the lowest non-zero eigenvalue.
    pub beta_reduced: Option<f64>,
    /// The lowest non-zero eigenvalues, ascending and repeated by multiplicity.
    pub mu: Vec<f64>,
    /// The largest eigenvalue, to three digits.
    pub mu_max: Option<f64>,
    /// The largest relative residual of the eigenpairs.
    pub residual: f64,
    /// A whole spectrum or an inertia count shows that no lower eigenvalue was missed.
    pub certified: bool,
    /// `dense`, `lapack`, `schur` or `shift-invert`.
    pub solver: String,
    /// The dimension of the kernel of B.
    pub div_free: Option<usize>,
    /// Knobloch and Tobiska's measure of an enrichment on quadrilaterals.
    pub gamma_h: Option<f64>,
    /// min a(v, v) / ‖v‖² on the kernel of B.
    pub coercivity: Option<f64>,
    /// The inf-sup constant of the whole saddle-point operator.
    pub babuska: Option<f64>,
    /// Jamelot's lower bound of `babuska`.
    pub t_coercivity: Option<f64>,
    /// max ‖∇v‖ / ‖ε(v)‖.
    pub korn: Option<f64>,
    /// max ‖v‖ / ‖∇v‖.
    pub poincare: Option<f64>,
    /// The norm of the Fortin operator.
    pub fortin: Option<f64>,
    /// Costabel and Dauge's lower bound of the domain's own β.
    pub costabel_dauge: Option<f64>,
    /// All eigenvalues, if they were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spectrum: Vec<f64>,
    /// What should be known before the numbers are used.
    pub warnings: Vec<String>,
    /// V's norm: `seminorm`, `h1`, `strain`, `hdiv`, `l2`, or a file's `own`.
    pub norm: Option<String>,
    /// The parts with a Dirichlet condition, or `all`, `none`, or the `rest` that does not slip.
    pub dirichlet: Option<String>,
    /// The parts with a slip condition, or `none`.
    pub slip: Option<String>,
    /// Of the mesh.
    pub dimension: Option<usize>,
    /// The unit of length, where V's norm has one.
    pub length: Option<f64>,
    /// β with the variation of q between neighbouring cells for its norm.
    pub beta_local: Option<f64>,
    /// k, in a range of degrees.
    pub degree: Option<usize>,
    /// The parameters that were changed in a problem from a file, as `NAME=VALUE,…`.
    pub set: Option<String>,
}

impl Measurement {
    /// What falls to zero along its sequence: 1/k in a range of degrees, and else h.
    #[doc(hidden)]
    pub fn resolution(&self) -> Option<f64> {
        self.degree.map_or(self.h, |degree| Some((degree as f64).recip()))
    }

    /// What a spectrum says, once its eigenvalues are multiplied by the square of `unit`.
    pub(super) fn of(pencil: &Pencil, spectrum: &Spectrum, unit: f64) -> Self {
        let in_range = |mu: f64| Some(unit * (unit * mu)).filter(|scaled| mu == 0.0 || scaled.is_normal());
        let mu: Vec<f64> = spectrum.lowest.iter().map_while(|pair| in_range(pair.value)).collect();
        let beta_reduced = spectrum.lowest.first().map(|pair| unit * pair.value.sqrt());
        let rank = pencil.dofs_q() - spectrum.kernel;
        let mut warnings = spectrum.warnings.clone();
        if mu.len() < spectrum.lowest.len() {
            warnings.push("the eigenvalues lie beyond double precision, so only β is given".into());
        }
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
            spurious: spectrum.spurious(),
            beta: if spectrum.spurious() > 0 { Some(0.0) } else { beta_reduced },
            beta_reduced,
            mu,
            mu_max: spectrum.largest.and_then(in_range),
            residual: spectrum.residual(),
            certified: spectrum.certified,
            solver: spectrum.method.into(),
            div_free: pencil.c.is_none().then(|| pencil.dofs_v().saturating_sub(rank)),
            spectrum: spectrum.whole.iter().map(|&mu| in_range(mu).unwrap_or(0.0)).collect(),
            warnings,
            ..Self::default()
        }
    }
}
