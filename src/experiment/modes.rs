//! `modes`: for each case its spurious, lowest and highest modes, and where they are concentrated.

use super::context::{Case, Context};
use super::eigensolver::Eigensolver;
use super::eigenvectors::Eigenvectors;
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::spec;
use super::plan::{Place, Plan};
use super::spectra::{Sequence, Spectra};
use crate::Result;
use crate::analysis::{
    Concentration, Landmarks, Level, MOST_CONSTANTS, Measurement, Mode, ModeKind, Request, modes,
};
use crate::error::refuse;
use crate::linalg::eigen::Options;
use crate::problem::Discretization;
use crate::runtime::Resources;
use crate::space::{Part, Space};

/// The most of the lowest modes on one sheet.
const MAX_DRAWN: usize = 100;

spec! {
    pub(crate) struct Modes {
        /// Also give each mode a picture of its own
        separate: bool;
        /// Leave out the arrows of the companion fields A⁻¹Bᵀx
        no_arrows: bool;
    } with { pairs: Pairs, meshes: Meshes, eigensolver: Eigensolver }
}

pub(crate) struct ModesReport {
    pub spectra: Spectra,
    pub sheets: Vec<ModeSheet>,
}

/// The modes of one case.
pub(crate) struct ModeSheet {
    pub place: Place,
    /// Of which only the first are given.
    pub spurious: usize,
    pub modes: Vec<ShownMode>,
}

pub(crate) struct ShownMode {
    pub kind: ModeKind,
    pub mu: f64,
    pub q: Vec<Part>,
    /// Empty where it is zero.
    pub companion: Vec<Part>,
    pub concentration: Option<Concentration>,
}

impl Modes {
    pub(crate) fn perform(&self, context: &mut Context) -> Result<ModesReport> {
        if self.eigensolver.count > MAX_DRAWN {
            refuse!("a sheet holds at most {MAX_DRAWN} of the lowest modes. Lower --count");
        }
        let options = Options { upper: true, highest_mode: true, ..self.eigensolver.options() };
        let plan = Plan::new(&self.pairs.settings(context)?, &self.meshes, true, context)?
            .judged(&context.resources)?;
        let cases = plan.cases(|place| {
            let kernel_modes = !place.planned.formulation.definition.any_kernel;
            ModesCase { request: place.request(Options { kernel_modes, ..options }, &[]), modes: place }
        });
        let mut sequences = Vec::new();
        let (mut sheets, mut eigenvectors) = (Vec::new(), Vec::new());
        for (planned, cases) in plan.sequences.iter().zip(context.compute(cases)?) {
            let mut results = Vec::new();
            for (case, (row, level, modes, constants)) in cases {
                eigenvectors.push(Eigenvectors::of_modes(row.dofs_q, &constants, &modes));
                sheets.push(ModeSheet::new(case.modes, row.spurious, modes, &context.resources)?);
                results.push((row, level));
            }
            sequences.push(Sequence::of(planned, results, context)?);
        }
        Ok(ModesReport {
            spectra: Spectra { eigenvectors, ..Spectra::new(sequences, &self.eigensolver) },
            sheets,
        })
    }
}

impl ModeSheet {
    fn new(place: Place, spurious: usize, modes: Vec<Mode>, resources: &Resources) -> Result<Self> {
        let discretization = place.discretization(resources)?;
        let landmarks = Landmarks::of(discretization.mesh());
        let Discretization { v_side, q_side, formulation, .. } = &discretization;
        let shown = |Mode { kind, mu, q, companion }| {
            let q = q_side.parts(&q_side.constraints.expand(&q), Space::free);
            let operator = formulation.q_operator().filter(|_| q[0].facets.is_none());
            ShownMode {
                kind,
                mu,
                concentration: operator
                    .and_then(|operator| landmarks.concentration(&q[0].function, operator)),
                companion: companion
                    .map_or(Vec::new(), |coefficients| v_side.parts(&coefficients, Space::free)),
                q,
            }
        };
        Ok(Self { place, spurious, modes: modes.into_iter().map(shown).collect() })
    }
}

#[derive(serde::Serialize)]
struct ModesCase {
    modes: Place,
    request: Request,
}

impl Case for ModesCase {
    /// The last are the constants in the kernel.
    type Output = (Measurement, Level, Vec<Mode>, Vec<Vec<f64>>);

    fn label(&self) -> String {
        self.modes.label()
    }

    fn compute(&self, resources: &Resources) -> Result<Self::Output> {
        let measured = self.modes.measure(&self.request, resources)?;
        let modes = modes(&measured, true, resources)?;
        let constants =
            measured.spectrum.constants.vectors(&measured.system.pencil.m).take(MOST_CONSTANTS).collect();
        Ok((measured.row, measured.level, modes, constants))
    }

    fn warnings((row, ..): &Self::Output) -> &[String] {
        &row.warnings
    }
}
