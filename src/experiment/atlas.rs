//! `atlas`: each pair on each periodic family and split, with its proof, its symbol, its β and its worst mode.

use super::context::Context;
use super::eigensolver::Eigensolver;
use super::fourier::{Fourier, Symbols};
use super::meshes::Meshes;
use super::modes::{ModeSheet, Modes};
use super::pairs::Pairs;
use super::parameter::{Spec, spec};
use super::plan::{Place, Plan};
use super::prove::{ProofRow, Prove};
use super::run::Run;
use crate::Result;
use crate::analysis::Measurement;
use crate::error::refuse;
use crate::mesh::Split;

/// The n of the meshes, by dimension. The mode is drawn on the second.
const SIZES: [[usize; 3]; 3] = [[4, 8, 16], [4, 8, 16], [2, 4, 6]];
/// A symbol with more unknowns in a period takes seconds, and is left to `fourier`.
const MOST_IN_A_PERIOD: usize = 130;

spec! {
    pub(crate) struct Atlas {
        /// A column for each of these splits of each family: none, alfeld, powell-sabin, worsey-farin or triangles
        splits: Vec<String> = vec!["none".into()], "SPLIT,…", |word| if word == "none" { Ok(()) } else { word.parse::<Split>().map(drop) };
    } with { pairs: Pairs, meshes: Meshes }
}

/// One pair and stabilization on one family.
pub(crate) struct AtlasEntry {
    pub place: Place,
    pub proof: ProofRow,
    /// With one row. `None` for a large period, or forms that have no symbol.
    pub symbol: Option<Symbols>,
    /// From coarse to fine.
    pub rows: Vec<Measurement>,
    pub modes: ModeSheet,
    /// The flags that name it in any command.
    pub flags: Vec<String>,
}

impl Atlas {
    pub(crate) fn perform(&self, context: &mut Context) -> Result<Vec<AtlasEntry>> {
        if !self.meshes.n.is_empty() || self.meshes.split.is_some() || !self.pairs.degree.is_empty() {
            refuse!("an atlas takes no --n, --split or --degree. Give --splits, and name each pair");
        }
        let settings = self.pairs.settings(context)?;
        let mut places = Vec::new();
        for split in &self.splits {
            let meshes = Meshes { split: (split != "none").then(|| split.clone()), ..self.meshes.clone() };
            places.extend(Plan::new(&settings, &meshes, true, context)?.cases(|place| place).concat());
        }
        places.iter().try_for_each(|place| place.periodic("atlas").map(drop))?;
        let mut entries = Vec::new();
        for place in places {
            entries.extend(self.entry(place, context)?);
        }
        Ok(entries)
    }

    /// `None` if one of its cases has failed, or is another shard's.
    fn entry(&self, place: Place, context: &mut Context) -> Result<Option<AtlasEntry>> {
        let (periodic, planned) = (place.periodic("atlas")?.0, &place.planned);
        let formulation = &planned.formulation;
        let mut pairs = self.pairs.clone().stab(formulation.setting.stabilization.to_string());
        pairs.pair = Vec::from_iter((!self.pairs.pair.is_empty()).then(|| formulation.pair.to_string()));
        pairs.set = formulation
            .changed_parameters()
            .iter()
            .flat_map(|set| set.split(',').map(String::from))
            .collect();
        let mut meshes = Meshes::new(periodic.family.name());
        meshes.split = periodic.split.map(|split| split.to_string());
        meshes.domain.extend((!self.meshes.domain.is_empty()).then(|| periodic.domain.to_string()));
        let flags = [changed_flags(&mut pairs), changed_flags(&mut meshes)].concat();
        let [coarse, middle, fine] = SIZES[periodic.dimension() - 1];
        let eigensolver = Eigensolver::default().count(1usize);

        let proof = Prove::new(pairs.clone(), meshes.clone()).perform(context)?.rows.pop();
        let others = Run::new(pairs.clone(), meshes.clone().n([coarse, fine]))
            .eigensolver(eigensolver.clone())
            .perform(context)?;
        let modes =
            Modes { pairs: pairs.clone(), meshes: meshes.clone().n(middle), eigensolver, ..Modes::default() };
        let mut modes = modes.perform(context)?;
        // The symbol is planned whatever the other shards hold, so that all of them count the same cases.
        let period = periodic.period().iter().product::<usize>();
        let sample =
            crate::problem::Discretization::new(&periodic.mesh(fine)?, &planned.formulation.setting)?;
        let unknowns = (sample.v_side.constraints.size() + sample.q_side.constraints.size()) * period
            / fine.pow(periodic.dimension() as u32);
        (pairs.dirichlet, pairs.slip) = (Vec::new(), Vec::new());
        let symbol = (unknowns <= MOST_IN_A_PERIOD
            && !formulation.varies_in_space()
            && formulation.boundary_field().is_none())
        .then(|| Fourier::new(pairs, meshes).perform(context))
        .transpose()?;

        let mut rows: Vec<Measurement> = others.rows().chain(modes.spectra.rows()).cloned().collect();
        rows.sort_by_key(|row| row.n);
        let found = proof.zip(modes.sheets.pop()).filter(|_| rows.len() == 3);
        let symbol = symbol.filter(|symbol| !symbol.rows.is_empty());
        Ok(found.map(|(proof, modes)| AtlasEntry { place, proof, symbol, rows, modes, flags }))
    }
}

impl AtlasEntry {
    /// The power of n with which the number of spurious modes grows on the two finest meshes. `None` without any.
    pub fn growth(&self) -> Option<usize> {
        let [.., coarser, finest] = &self.rows[..] else { return None };
        let ratio = |of: fn(&Measurement) -> usize| (of(finest) as f64 / of(coarser).max(1) as f64).ln();
        let power = (ratio(|row| row.spurious) / ratio(|row| row.n.unwrap_or(1))).round() as usize;
        (finest.spurious > 0).then_some(power.min(self.proof.dimension))
    }
}

/// Those that differ from their defaults.
fn changed_flags<S: Spec + Default>(spec: &mut S) -> Vec<String> {
    let mut default = S::default();
    let both = spec.parameters().into_iter().zip(default.parameters());
    let changed = both.filter(|(own, default)| own.slot.words() != default.slot.words());
    changed.flat_map(|(own, _)| [format!("--{}", own.name()), own.slot.words().join(",")]).collect()
}
