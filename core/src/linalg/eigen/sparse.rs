//! The sparse path: Lanczos on the Schur complement while that is the cheaper way, else shift-and-invert,
//! and then the certificate.

use super::certificate::{Audit, audit, audit_in_gap};
use super::extreme::largest;
use super::schur::{Attempt, NOT_SEMIDEFINITE, Schur, UPPER_RESIDUAL};
use super::shifted::Search;
use super::spectrum::{Options, Spectrum};
use super::tolerance::Tolerance;
use super::{kernel_basis, lanczos};
use crate::error::{fail, refuse};
use crate::linalg::panel::{self, LANES, Panel};
use crate::linalg::{Candidates, Pencil, Saddle, Scales};
use crate::runtime::Resources;
use crate::{Error, Result};

/// The most constants that Lanczos on the Schur complement projects out.
const MAX_CONSTANTS: usize = 8;
/// How often the iteration goes on after a count has objected.
const MAX_REPAIRS: usize = 4;

pub(super) fn spectrum(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    let found = attempt(pencil, options, None, resources)?;
    if !found.near_line || (options.upper && pencil.c.is_none()) {
        return Ok(found);
    }
    // So near the zero line, the estimate of the spectrum's scale could decide. The true one does instead.
    let coupling = Schur::new(pencil, resources)?.coupling_norm()?;
    attempt(pencil, options, Some(coupling), resources)
}

/// `coupling` is the largest eigenvalue without C, if that is known.
fn attempt(
    pencil: &Pencil,
    options: &Options,
    coupling: Option<f64>,
    resources: &Resources,
) -> Result<Spectrum> {
    // With one scalar factor for all components A is much cheaper than K; otherwise it is factored only on need.
    let worth_trying = pencil.copies > 1 || !pencil.known_definite;
    let mut schur =
        (worth_trying || options.upper).then(|| Schur::for_iteration(pencil, resources)).transpose()?;
    let scales = pencil.scales();
    // Without C, a better value of the largest eigenvalue is a better scale too.
    let tolerance_for = |top: Option<f64>| {
        let coupling = coupling.or(top.filter(|_| pencil.c.is_none())).unwrap_or(scales.coupling);
        Tolerance::new(Scales { coupling, ..scales }, options.zero_tol)
    };
    let mut tolerance = tolerance_for(None);
    if tolerance.scale <= 0.0 {
        return Ok(all_kernel(pencil, options));
    }
    let candidates = pencil.candidates(tolerance.line, tolerance.scale);
    let (mut spectrum, mut start, mut enclosing) = (Spectrum::default(), Vec::new(), None);
    if let Some(schur) = &mut schur
        && worth_trying
        && candidates.exact.count <= MAX_CONSTANTS
    {
        let constants = candidates.exact.clone();
        let locked = panel::pack(&constants.vectors(&pencil.m).collect::<Vec<_>>());
        let mut rng = fastrand::Rng::with_seed(1);
        let Attempt { pairs, start: vectors, top, cluster } =
            resources.phase("iterate on A", || schur.lowest(&locked, options.count, tolerance, &mut rng))?;
        tolerance = tolerance_for(Some(top));
        start = vectors;
        if let Some(mut lowest) = pairs {
            lowest.sort_by(|a, b| a.value.total_cmp(&b.value));
            if let Some(cluster) = cluster.filter(|_| options.certify) {
                let encloses =
                    resources.phase("check residuals", || cluster.encloses(&lowest, &start, schur))?;
                enclosing = encloses.then_some(cluster);
            }
            spectrum = Spectrum { kernel: constants.count, constants, lowest, method: "schur", ..spectrum };
        }
    }
    let mut top = None;
    if let Some(schur) = &mut schur
        && options.upper
    {
        top = Some(resources.phase("largest eigenvalue", || schur.norm())?);
        tolerance = tolerance_for(top);
    }
    let caution = schur.and_then(|schur| schur.conditioning_warning());

    let mut near_from_below = false;
    let wants_highest = options.upper && options.highest_mode;
    if spectrum.lowest.is_empty() || options.certify || wants_highest {
        let mut saddle = Saddle::analysed(pencil, tolerance.coupling, resources);
        if let (Ok(saddle), Some(cluster)) = (&mut saddle, enclosing) {
            spectrum.certified = audit_in_gap(saddle, spectrum.kernel, cluster)?;
        }
        let panels =
            if spectrum.lowest.is_empty() { lanczos::capacity(options.count.div_ceil(LANES)) + 6 } else { 2 };
        match saddle.and_then(|saddle| saddle.reserve(panels).map(|()| saddle)) {
            _ if spectrum.certified && !wants_highest => {}
            Ok(saddle) => {
                let mut search = Search::new(saddle, tolerance, resources);
                if options.certify && !spectrum.certified && !spectrum.lowest.is_empty() {
                    confirm(&mut spectrum, &mut search.saddle, tolerance)?;
                }
                if spectrum.lowest.is_empty() {
                    spectrum = shift_and_invert(&mut search, &candidates, start, options, tolerance)?;
                    near_from_below = search.kernel_near_line;
                }
                if let Some(estimate) = top.filter(|_| wants_highest) {
                    let (value, vector) = highest(&mut search.saddle, estimate)?;
                    (top, spectrum.highest_mode) = (Some(value), Some(vector));
                }
            }
            Err(Error::Input(reason)) if !spectrum.lowest.is_empty() && !wants_highest => {
                spectrum.warnings.push(format!("not certified: {reason}"));
            }
            Err(error) => return Err(error),
        }
    }
    spectrum.warnings.extend(caution);
    spectrum.add_cautions(near_from_below, tolerance);
    Ok(Spectrum { largest: top, ..spectrum })
}

/// B and C are zero.
fn all_kernel(pencil: &Pencil, options: &Options) -> Spectrum {
    let (kernel, largest) = (pencil.dofs_q(), options.upper.then_some(0.0));
    Spectrum {
        kernel,
        constants: pencil.constants.clone(),
        certified: true,
        largest,
        method: "dense",
        ..<_>::default()
    }
}

/// Certifies what Lanczos on the Schur complement found, or empties it if the count finds more.
fn confirm(spectrum: &mut Spectrum, saddle: &mut Saddle, tolerance: Tolerance) -> Result<()> {
    match audit(saddle, spectrum.kernel, &spectrum.lowest, tolerance)? {
        Audit::Complete => spectrum.certified = true,
        Audit::Missing(_) => spectrum.lowest.clear(),
        Audit::Unsound => spectrum.warnings.push(UNSOUND.into()),
    }
    Ok(())
}

const UNSOUND: &str = "not certified: rounding errors in the factorization make its inertia count unreliable";

fn shift_and_invert(
    search: &mut Search,
    candidates: &Candidates,
    start: Vec<Panel>,
    options: &Options,
    tolerance: Tolerance,
) -> Result<Spectrum> {
    let pencil = search.saddle.pencil;
    if !pencil.known_definite
        && pencil.c.is_some()
        && search.saddle.count_below(-tolerance.line.max(1e-10 * tolerance.scale))? > 0
    {
        refuse!("{NOT_SEMIDEFINITE}");
    }
    search.count_kernel(candidates, options.certify)?;
    let count = options.count.min(pencil.dofs_q() - search.kernel);
    search.find(count, start)?;
    let mut spectrum = Spectrum {
        kernel: search.kernel,
        constants: search.constants.clone(),
        method: "shift-invert",
        ..<_>::default()
    };
    if search.kernel_in_doubt {
        spectrum.warnings.push("the kernel's dimension is not certified: rounding errors make its count unreliable. Raise --zero-tol".into());
    } else if options.certify {
        spectrum.certified = certify(search, count, tolerance)?;
        spectrum.warnings.extend((!spectrum.certified).then(|| UNSOUND.into()));
    }
    spectrum.lowest = search.found.drain(..count).collect();
    let (constants, spurious) = (&search.constants, spectrum.spurious());
    if options.kernel_modes && spurious > 0 {
        spectrum.kernel_modes = if search.kernel_vectors.is_empty() {
            kernel_basis::sample(&mut search.saddle, tolerance.line, constants, spurious, &mut search.rng)?
        } else {
            kernel_basis::canonical(
                std::mem::take(&mut search.kernel_vectors),
                constants,
                &pencil.m,
                spurious,
            )
        };
    }
    Ok(spectrum)
}

/// Audits the `count` lowest pairs that were found, and iterates on while the count finds more.
pub(super) fn certify(search: &mut Search, count: usize, tolerance: Tolerance) -> Result<bool> {
    for _ in 0..=MAX_REPAIRS {
        match audit(&mut search.saddle, search.kernel, &search.found[..count], tolerance)? {
            Audit::Complete => return Ok(true),
            Audit::Unsound => return Ok(false),
            Audit::Missing(missing) => search.find_missing(missing.min(count))?,
        }
        search.found.truncate(count);
    }
    fail!(
        "an inertia count shows eigenvalues that the iteration does not find. Try --solver dense on a coarser mesh"
    )
}

/// The largest eigenpair, from a shift just above an estimate of it.
fn highest(saddle: &mut Saddle, estimate: f64) -> Result<(f64, Vec<f64>)> {
    let (m, shift) = (&saddle.pencil.m, estimate * (1.0 + 4.0 * UPPER_RESIDUAL));
    saddle.count_below(shift)?;
    let (theta, vector) = largest(m, 1e-4, &mut |x, image| saddle.apply(-1.0, x, image))?;
    Ok((shift - 1.0 / theta, vector))
}
