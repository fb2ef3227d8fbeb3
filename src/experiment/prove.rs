//! `prove`: stability or instability on all meshes of a periodic family.

use super::context::{Case, Context, runs};
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::spec;
use super::plan::{Place, Plan};
use crate::Result;
use crate::analysis::Coercivity;
use crate::error::refuse;
use crate::mesh::Periodic;
use crate::problem::Discretization;
use crate::proof::{FOR_A_PROOF, Proof, prove};
use crate::runtime::Resources;
use serde::{Deserialize, Serialize};

/// The n of the mesh on which the form a is checked. Its coercivity constant falls like h², if it does.
const CHECKED_SIZE: [usize; 3] = [16, 8, 4];

spec! {
    /// Proves pairs stable or unstable on periodic families, as `infsup prove` does.
    ///
    /// ```
    /// use infsup::{Meshes, Pairs, Proof, Prove};
    ///
    /// let report = Prove::new(Pairs::new(["q2-q1", "q1-p0"]), Meshes::new("quad")).run()?;
    /// assert_eq!([report.rows[0].proof, report.rows[1].proof], [Proof::Stable, Proof::Unstable]);
    /// # Ok::<(), infsup::Error>(())
    /// ```
    pub struct Prove {
        /// Exit with status 3 unless every row gets this result
        expect: Option<Proof>, "PROOF";
    } with { pairs: Pairs, meshes: Meshes }
}

runs!(Prove => Proofs);

/// The report of a [`Prove`].
#[derive(Debug, Clone)]
pub struct Proofs {
    /// One for each pair, stabilization, family and domain.
    pub rows: Vec<ProofRow>,
    /// All that the program would print on standard error.
    pub warnings: Vec<String>,
    /// One for each row.
    pub(crate) places: Vec<Place>,
}

/// One proof. The fields are those of the JSON output.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProofRow {
    /// `V-Q`, spelled out.
    pub pair: String,
    /// The name of the problem.
    pub problem: String,
    /// The stabilization with its weight.
    pub stab: String,
    /// The family.
    pub mesh: String,
    /// Its domain.
    pub domain: String,
    /// How the cells are split.
    pub split: Option<String>,
    /// What is proved.
    pub proof: Proof,
    /// How, in a line.
    pub reason: String,
    /// The n from which a proof of stability holds.
    pub from_n: Option<usize>,
    /// The theorem, its hypotheses and how each was checked: headings, each with its paragraph.
    pub argument: Vec<(String, String)>,
    /// V's norm, as in [`Measurement`](crate::Measurement).
    pub norm: String,
    /// The parts with a Dirichlet condition.
    pub dirichlet: String,
    /// The parts with a slip condition.
    pub slip: String,
    /// Of the mesh.
    pub dimension: usize,
    /// What should be known before the result is used.
    pub warnings: Vec<String>,
}

impl Prove {
    /// Every pair on every periodic family.
    pub fn new(pairs: Pairs, meshes: Meshes) -> Self {
        Self { pairs, meshes, ..Self::default() }
    }

    pub(crate) fn perform(&self, context: &mut Context) -> Result<Proofs> {
        if !self.meshes.n.is_empty() {
            refuse!("a proof is about all n, so it takes no --n. Leave it out");
        }
        let plan = Plan::new(&self.pairs.settings(context)?, &self.meshes, true, context)?;
        let case = |place: Place| Ok(ProveCase { periodic: place.periodic("prove")?.0, prove: place });
        let cases = plan.cases(case).into_iter().flatten().collect::<Result<_>>()?;
        let (places, rows) =
            context.compute(vec![cases])?.into_iter().flatten().map(|(case, row)| (case.prove, row)).unzip();
        Ok(Proofs { rows, warnings: Vec::new(), places })
    }
}

#[derive(Serialize)]
struct ProveCase {
    prove: Place,
    periodic: Periodic,
}

impl Case for ProveCase {
    type Output = ProofRow;

    fn label(&self) -> String {
        format!("{} on {}", self.prove.planned.method(), self.periodic)
    }

    fn compute(&self, resources: &Resources) -> Result<ProofRow> {
        let (planned, periodic) = (&self.prove.planned, self.periodic);
        let (setting, formulation) = (&planned.formulation.setting, &planned.formulation);
        let sample = Discretization::new(&periodic.mesh(CHECKED_SIZE[periodic.dimension() - 1])?, setting)?;
        let mut warnings = [sample.system()?.warnings, sample.warnings()].concat();
        let witness = prove(formulation, periodic, None, FOR_A_PROOF, resources)?;
        if witness.proof() == Proof::Stable {
            warnings.extend(Coercivity::of(&sample, resources)?.loss.map(|(_, warning)| warning));
        }
        Ok(ProofRow {
            pair: planned.formulation.name.clone(),
            problem: formulation.setting.problem.name.clone(),
            stab: setting.stabilization.to_string(),
            mesh: periodic.family.to_string(),
            domain: periodic.domain.to_string(),
            split: periodic.split.map(|split| split.to_string()),
            proof: witness.proof(),
            reason: witness.reason(formulation),
            from_n: witness.stable_from(),
            argument: witness
                .argument(formulation)
                .into_iter()
                .map(|(heading, text)| (heading.into(), text))
                .collect(),
            norm: formulation.norm_name().into(),
            dirichlet: formulation.dirichlet_parts(),
            slip: formulation.slip_parts(),
            dimension: periodic.dimension(),
            warnings,
        })
    }

    fn warnings(row: &ProofRow) -> &[String] {
        &row.warnings
    }
}
