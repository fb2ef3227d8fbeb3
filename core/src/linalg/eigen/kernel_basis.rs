//! A basis of the kernel that depends on the kernel alone, not on the vectors that a solver happened to return.

use crate::Result;
use crate::error::fail;
use crate::linalg::panel::{self, LANES, Panel};
use crate::linalg::{Constants, Csr, Saddle, dot};

/// The most kernel vectors that are returned.
const MAX_KERNEL_MODES: usize = 8;

/// The unknown at which the vectors together are largest; among equals, the first.
fn peak(vectors: &[Vec<f64>], mass: &[f64]) -> (usize, f64) {
    let weights: Vec<f64> =
        (0..mass.len()).map(|i| mass[i] * vectors.iter().map(|v| v[i] * v[i]).sum::<f64>()).collect();
    let largest = weights.iter().copied().fold(0.0, f64::max);
    (weights.iter().position(|&weight| weight >= (1.0 - 1e-5) * largest).unwrap_or(0), largest)
}

/// From an orthonormal basis of the kernel: in turn, the kernel vector that is most concentrated at one
/// unknown, orthogonal to the constants and to those before it.
pub(super) fn canonical(
    mut vectors: Vec<Vec<f64>>,
    constants: &Constants,
    m: &Csr,
    count: usize,
) -> Vec<Vec<f64>> {
    vectors.iter_mut().for_each(|vector| constants.remove_from(vector, m));
    let mass = m.diagonal();
    let next = |_| {
        let (unknown, weight) = peak(&vectors, &mass);
        let mut mode = vec![0.0; mass.len()];
        for vector in &vectors {
            mode.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += vector[unknown] * entry);
        }
        let weighted = m.apply(&mode);
        let length = dot(&mode, &weighted).sqrt();
        mode.iter_mut().for_each(|entry| *entry /= length);
        for vector in &mut vectors {
            let overlap = dot(vector, &weighted) / length;
            vector.iter_mut().zip(&mode).for_each(|(entry, mode)| *entry -= overlap * mode);
        }
        (weight > 1e-20).then_some(mode)
    };
    (0..count.min(MAX_KERNEL_MODES)).map_while(next).collect()
}

/// For a kernel too large to hold: its projections of point loads, at unknowns where random kernel vectors are large.
pub(super) fn sample(
    saddle: &mut Saddle,
    line: f64,
    constants: &Constants,
    count: usize,
    rng: &mut fastrand::Rng,
) -> Result<Vec<Vec<f64>>> {
    const MAX_STEPS: usize = 60;
    let m = &saddle.pencil.m;
    let mass = m.diagonal();
    // −σT is one on the kernel and below σ/μ elsewhere; a negative shift keeps it below one near the line too.
    saddle.count_below(-line)?;
    let mut project = |mut x: Panel| -> Result<Vec<Vec<f64>>> {
        let mut image = panel::zeros(x.len());
        for _ in 0..MAX_STEPS {
            saddle.apply(line, &x, &mut image)?;
            let (before, after) = (panel::dots(&x, &m.product(&x)), panel::dots(&image, &m.product(&image)));
            std::mem::swap(&mut x, &mut image);
            if (0..LANES).all(|k| after[k] >= 0.999 * before[k]) {
                let mut vectors: Vec<Vec<f64>> = (0..LANES).map(|k| panel::column(&x, k)).collect();
                vectors.iter_mut().for_each(|vector| constants.remove_from(vector, m));
                return Ok(vectors);
            }
        }
        fail!("the kernel vectors did not converge. Try another --zero-tol")
    };
    let mut random = project(panel::random(&crate::linalg::unit_diagonal_scale(m), rng))?;
    let mut loads = panel::zeros(mass.len());
    let mut modes: Vec<Vec<f64>> = Vec::new();
    while modes.len() < count.min(MAX_KERNEL_MODES) {
        loads.fill([0.0; LANES]);
        loads[peak(&random, &mass).0] = [1.0; LANES];
        let mut mode = project(loads.clone())?.swap_remove(0);
        let remove = |vector: &mut [f64], unit: &[f64]| {
            let overlap = dot(vector, &m.apply(unit));
            vector.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= overlap * unit);
        };
        modes.iter().for_each(|earlier| remove(&mut mode, earlier));
        let length = dot(&mode, &m.apply(&mode)).sqrt();
        mode.iter_mut().for_each(|entry| *entry /= length);
        random.iter_mut().for_each(|vector| remove(vector, &mode));
        modes.push(mode);
    }
    Ok(modes)
}
