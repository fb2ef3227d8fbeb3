//! The sparse path: Lanczos on the Schur complement while that is the cheaper way, else shift-and-invert,
//! and then the certificate.

use super::certificate::{Audit, audit};
use super::saddle::Saddle;
use super::schur::Attempt;
use super::shifted::Search;
use super::{Options, Schur, Spectrum, Tolerance, kernel_basis, lanczos, largest};
use crate::error::{fail, refuse};
use crate::linalg::panel::{self, LANES, Panel};
use crate::linalg::{Constants, Pencil, Resources};
use crate::{Error, Result};

pub(super) const NOT_SEMIDEFINITE: &str = "B A⁻¹ Bᵀ + C has a negative eigenvalue, so C is not positive semidefinite. If it is the lower right block of \
     a saddle-point matrix, change its sign";

/// The relative residual for the largest eigenvalue; its error is far smaller.
const UPPER_RESIDUAL: f64 = 5e-4;
/// The most constants that Lanczos on the Schur complement projects out.
const MAX_CONSTANTS: usize = 8;
/// How often the iteration goes on after a count has objected.
const MAX_REPAIRS: usize = 4;

pub(super) fn spectrum(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    let found = attempt(pencil, options, resources)?;
    if !found.near_line || options.upper {
        return Ok(found);
    }
    // So near the zero line, the estimate of the spectrum's scale could decide. The true one does instead.
    Ok(Spectrum {
        largest: None,
        ..attempt(pencil, &Options { upper: true, highest_mode: false, ..*options }, resources)?
    })
}

fn attempt(pencil: &Pencil, options: &Options, resources: &Resources) -> Result<Spectrum> {
    // With one scalar factor for all components A is much cheaper than K; otherwise it is factored only on need.
    let worth_trying = pencil.copies > 1 || !pencil.known_definite;
    let mut schur = (worth_trying || options.upper).then(|| Schur::new(pencil, resources)).transpose()?;
    let mut tolerance = Tolerance::new(pencil.rough_scale(), options.zero_tol);
    if tolerance.scale <= 0.0 {
        return Ok(all_kernel(pencil, options));
    }
    let constants = pencil.constants_below(tolerance.line);
    let (mut spectrum, mut start) = (Spectrum::default(), Vec::new());
    if let Some(schur) = schur.as_mut().filter(|_| worth_trying && constants.count <= MAX_CONSTANTS) {
        let (locked, mut rng) =
            (panel::pack(&constants.vectors(&pencil.m).collect::<Vec<_>>()), fastrand::Rng::with_seed(1));
        let Attempt { pairs, start: vectors, top } =
            resources.phase("iterate on A", || schur.lowest(&locked, options.count, tolerance, &mut rng))?;
        (tolerance, start) = (Tolerance::new(top, options.zero_tol), vectors);
        if let Some(mut lowest) = pairs {
            lowest.sort_by(|a, b| a.value.total_cmp(&b.value));
            spectrum = Spectrum { kernel: constants.count, lowest, method: "schur", ..spectrum };
        }
    }
    let mut top = None;
    if let Some(schur) = schur.as_mut().filter(|_| options.upper) {
        top = Some(
            resources
                .phase("largest eigenvalue", || {
                    largest(&pencil.m, UPPER_RESIDUAL, &mut |x, y| schur.apply(1.0, x, y))
                })?
                .0,
        );
    }
    tolerance = top.map_or(tolerance, |top| Tolerance::new(top, options.zero_tol));
    let caution = schur.and_then(|schur| schur.conditioning_warning());

    let wants_highest = options.upper && options.highest_mode;
    if spectrum.lowest.is_empty() || options.certify || wants_highest {
        let panels =
            if spectrum.lowest.is_empty() { lanczos::capacity(options.count.div_ceil(LANES)) + 6 } else { 2 };
        match Saddle::new(pencil, tolerance.scale, panels, resources) {
            Ok(saddle) => {
                let mut search = Search::new(saddle, tolerance, resources);
                if options.certify && !spectrum.lowest.is_empty() {
                    confirm(&mut spectrum, &mut search.saddle, tolerance)?;
                }
                if spectrum.lowest.is_empty() {
                    spectrum = shift_and_invert(&mut search, &constants, start, options, tolerance)?;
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
    Ok(Spectrum { largest: top, ..spectrum })
}

/// B and C are zero.
fn all_kernel(pencil: &Pencil, options: &Options) -> Spectrum {
    let (kernel, largest) = (pencil.dofs_q(), options.upper.then_some(0.0));
    Spectrum {
        kernel,
        spurious: kernel - pencil.constants.count,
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
    constants: &Constants,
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
    search.count_kernel(constants, options.certify)?;
    let count = options.count.min(pencil.dofs_q() - search.kernel);
    search.find(count, start)?;
    let mut spectrum = Spectrum {
        kernel: search.kernel,
        spurious: search.kernel - constants.count,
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
    spectrum.warn_near_line(search.kernel_near_line, tolerance.line);
    if options.kernel_modes && spectrum.spurious > 0 {
        spectrum.kernel_modes = if search.kernel_vectors.is_empty() {
            kernel_basis::sample(
                &mut search.saddle,
                tolerance.line,
                constants,
                spectrum.spurious,
                &mut search.rng,
            )?
        } else {
            kernel_basis::canonical(
                std::mem::take(&mut search.kernel_vectors),
                constants,
                &pencil.m,
                spectrum.spurious,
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
