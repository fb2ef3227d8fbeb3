//! The sparse path: find the lowest pairs, then certify them. Lanczos on the Schur complement goes first while it
//! is the cheaper way. Shift-and-invert takes over where that gives up, or where the count shows that it missed one.

use super::certificate::{Audit, KERNEL_IN_DOUBT, UNSOUND, audit, audit_in_gap, certify};
use super::extreme::largest;
use super::lanczos;
use super::schur::{Attempt, NOT_SEMIDEFINITE, Schur, UPPER_RESIDUAL};
use super::shifted::Search;
use super::spectrum::{Options, Spectrum};
use super::tolerance::Tolerance;
use crate::error::refuse;
use crate::linalg::panel::{self, LANES, Panel};
use crate::linalg::{Candidates, Pencil, Saddle, Scales};
use crate::runtime::Resources;
use crate::{Error, Result};

/// The most constants that Lanczos on the Schur complement projects out.
const MAX_CONSTANTS: usize = 8;
/// The panels of vectors that K needs beside it where no search is planned.
const FEW_PANELS: usize = 2;

pub(super) fn spectrum(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    let found = solve(pencil, options, None, resources)?;
    if !found.near_line || (options.upper && pencil.c.is_none()) {
        return Ok(found);
    }
    // So near the zero line, the estimate of the spectrum's scale could decide. The true one does instead.
    let coupling = Schur::new(pencil, resources)?.coupling_norm()?;
    solve(pencil, options, Some(coupling), resources)
}

/// `norm` is the largest eigenvalue without C, if that is known.
fn solve(pencil: &Pencil, options: &Options, norm: Option<f64>, resources: &Resources) -> Result<Spectrum> {
    // With one scalar factor for all components A is much cheaper than K; otherwise it is factored only on need.
    let worth_trying = pencil.copies > 1 || !pencil.known_definite;
    let mut schur =
        (worth_trying || options.upper).then(|| Schur::for_iteration(pencil, resources)).transpose()?;
    let scales = pencil.scales();
    // Without C, a better value of the largest eigenvalue is a better scale too.
    let tolerance_for = |top: Option<f64>| {
        let coupling = norm.or(top.filter(|_| pencil.c.is_none())).unwrap_or(scales.coupling);
        Tolerance::new(Scales { coupling, ..scales }, options.zero_tol)
    };
    let tolerance = tolerance_for(None);
    if tolerance.scale <= 0.0 {
        return Ok(all_kernel(pencil, options));
    }
    let candidates = pencil.candidates(tolerance.line, tolerance.scale);
    let stages = Stages { pencil, options, resources, candidates, tolerance };

    let is_tried = worth_trying && stages.candidates.exact.count <= MAX_CONSTANTS;
    let first = schur.as_mut().filter(|_| is_tried).map(|schur| stages.find_on_schur(schur)).transpose()?;
    let find_largest = |schur: &mut Schur| resources.phase("largest eigenvalue", || schur.norm());
    let largest = schur.as_mut().filter(|_| options.upper).map(find_largest).transpose()?;
    // This frees the factors of A and M before K's is made.
    let caution = schur.and_then(|schur| schur.conditioning_warning());
    let tolerance = tolerance_for(largest.or(first.as_ref().map(|first| first.top)));
    let stages = Stages { tolerance, ..stages };

    let (mut spectrum, search) = stages.complete(first.unwrap_or_default())?;
    spectrum.warnings.extend(caution);
    spectrum.add_cautions(search.as_ref().is_some_and(|search| search.kernel_near_line), tolerance);
    let Some(estimate) = largest.filter(|_| options.highest_mode) else {
        return Ok(Spectrum { largest, ..spectrum });
    };
    let search = search.map_or_else(|| stages.search(FEW_PANELS), Ok)?;
    let (value, vector) = highest(search.saddle, estimate)?;
    Ok(Spectrum { largest: Some(value), highest_mode: Some(vector), ..spectrum })
}

/// B and C are zero.
fn all_kernel(pencil: &Pencil, options: &Options) -> Spectrum {
    let (constants, largest) = (pencil.constants.clone(), options.upper.then_some(0.0));
    let kernel = pencil.dofs_q();
    Spectrum { kernel, constants, certified: true, largest, method: "dense", ..<_>::default() }
}

/// With the search that holds K, if a stage needed that.
type Solved<'a> = (Spectrum, Option<Search<'a>>);

/// What all stages read, and none changes.
struct Stages<'a> {
    pencil: &'a Pencil,
    options: &'a Options,
    resources: &'a Resources,
    candidates: Candidates,
    tolerance: Tolerance,
}

impl<'a> Stages<'a> {
    /// The attempt keeps its cluster only if a count in the gap above it can certify the pairs.
    fn find_on_schur(&self, schur: &mut Schur) -> Result<Attempt> {
        let Self { pencil, options, resources, tolerance, .. } = *self;
        let locked = panel::pack(&self.candidates.exact.vectors(&pencil.m).collect::<Vec<_>>());
        let mut rng = fastrand::Rng::with_seed(1);
        let found =
            resources.phase("iterate on A", || schur.lowest(&locked, options.count, tolerance, &mut rng))?;
        let encloses = match (&found.pairs, found.cluster) {
            (Some(pairs), Some(cluster)) if options.certify => {
                resources.phase("check residuals", || cluster.encloses(pairs, &found.start, schur))?
            }
            _ => false,
        };
        Ok(Attempt { cluster: found.cluster.filter(|_| encloses), ..found })
    }

    /// Certifies the first attempt's pairs, or finds others.
    fn complete(&self, Attempt { pairs, start, cluster, .. }: Attempt) -> Result<Solved<'a>> {
        let Self { pencil, options, resources, tolerance, .. } = *self;
        let Some(lowest) = pairs else {
            let panels = lanczos::capacity(options.count.div_ceil(LANES)) + 6;
            return self.shift_and_invert(self.search(panels)?, start);
        };
        let (kernel, constants) = (self.candidates.exact.count, self.candidates.exact.clone());
        let found = Spectrum { kernel, constants, lowest, method: "schur", ..<_>::default() };
        if !options.certify {
            return Ok((found, None));
        }
        let needs_k_later = options.upper && options.highest_mode;
        let counted = Saddle::analysed(pencil, tolerance.coupling, resources).and_then(|mut saddle| {
            // A count in the gap may fit in memory where one in double precision does not.
            let in_gap = cluster.map_or(Ok(false), |cluster| audit_in_gap(&mut saddle, kernel, cluster))?;
            if !in_gap || needs_k_later {
                saddle.reserve(FEW_PANELS)?;
            }
            Ok((Search::new(saddle, tolerance, resources), in_gap))
        });
        match counted {
            Ok((search, true)) => Ok((Spectrum { certified: true, ..found }, Some(search))),
            Ok((search, false)) => self.confirm(found, search, start),
            Err(Error::Input(too_large)) if !needs_k_later => {
                Ok((Spectrum { warnings: vec![format!("not certified: {too_large}")], ..found }, None))
            }
            Err(error) => Err(error),
        }
    }

    fn confirm(&self, found: Spectrum, mut search: Search<'a>, start: Vec<Panel>) -> Result<Solved<'a>> {
        match audit(&mut search.saddle, found.kernel, &found.lowest, self.tolerance)? {
            Audit::Complete => Ok((Spectrum { certified: true, ..found }, Some(search))),
            Audit::Unsound => Ok((Spectrum { warnings: vec![UNSOUND.into()], ..found }, Some(search))),
            Audit::Missing(_) => self.shift_and_invert(search, start),
        }
    }

    fn shift_and_invert(&self, mut search: Search<'a>, start: Vec<Panel>) -> Result<Solved<'a>> {
        let Self { pencil, options, tolerance, .. } = *self;
        if !pencil.known_definite
            && pencil.c.is_some()
            && search.saddle.count_below(-tolerance.line.max(1e-10 * tolerance.scale))? > 0
        {
            refuse!("{NOT_SEMIDEFINITE}");
        }
        search.count_kernel(&self.candidates, options.certify)?;
        let count = options.count.min(pencil.dofs_q() - search.kernel);
        search.find(count, start)?;

        let unsound = options.certify && !search.kernel_in_doubt && !certify(&mut search, count, tolerance)?;
        let doubt = if search.kernel_in_doubt { Some(KERNEL_IN_DOUBT) } else { unsound.then_some(UNSOUND) };
        let spectrum = Spectrum {
            kernel: search.kernel,
            constants: search.constants.clone(),
            lowest: search.found.drain(..count).collect(),
            certified: options.certify && doubt.is_none(),
            kernel_modes: if options.kernel_modes { search.spurious_modes()? } else { Vec::new() },
            method: "shift-invert",
            warnings: doubt.into_iter().map(String::from).collect(),
            ..<_>::default()
        };
        Ok((spectrum, Some(search)))
    }

    fn search(&self, panels: usize) -> Result<Search<'a>> {
        let saddle = Saddle::new(self.pencil, self.tolerance.coupling, panels, self.resources)?;
        Ok(Search::new(saddle, self.tolerance, self.resources))
    }
}

/// The largest eigenpair, from a shift just above an estimate of it.
fn highest(mut saddle: Saddle, estimate: f64) -> Result<(f64, Vec<f64>)> {
    let (m, shift) = (&saddle.pencil.m, estimate * (1.0 + 4.0 * UPPER_RESIDUAL));
    saddle.count_below(shift)?;
    let (theta, vector) = largest(m, 1e-4, &mut |x, image| saddle.apply(-1.0, x, image))?;
    Ok((shift - 1.0 / theta, vector))
}
