//! GMRES without restarts (Saad and Schultz 1986).

use super::dot;
use crate::Result;

/// An x with ‖right − operator(x)‖ at most `tolerance` times ‖right‖. `None` once `steps` cannot be expected to do.
pub fn gmres(
    mut operator: impl FnMut(&[f64]) -> Result<Vec<f64>>,
    right: &[f64],
    tolerance: f64,
    steps: usize,
) -> Result<Option<Vec<f64>>> {
    let length = dot(right, right).sqrt();
    let mut basis = vec![right.iter().map(|entry| entry / length).collect::<Vec<f64>>()];
    // The Hessenberg matrix by columns and the right side, both turned by the rotations that make it triangular.
    let (mut columns, mut turned, mut rotations) = (Vec::new(), vec![length], Vec::<(f64, f64)>::new());
    for step in 0..steps {
        let mut image = operator(&basis[step])?;
        let mut column = Vec::new();
        for vector in &basis {
            let overlap = dot(vector, &image);
            image.iter_mut().zip(vector).for_each(|(entry, own)| *entry -= overlap * own);
            column.push(overlap);
        }
        let rest = dot(&image, &image).sqrt();
        for (k, (cos, sin)) in rotations.iter().enumerate() {
            (column[k], column[k + 1]) =
                (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
        }
        let diagonal = column[step].hypot(rest);
        let (cos, sin) = (column[step] / diagonal, rest / diagonal);
        column[step] = diagonal;
        turned.push(-sin * turned[step]);
        turned[step] *= cos;
        rotations.push((cos, sin));
        columns.push(column);
        let reduction = turned[step + 1].abs() / length;
        if reduction <= tolerance {
            let mut solution = vec![0.0; right.len()];
            for (k, column) in columns.iter().enumerate().rev() {
                let coefficient = turned[k] / column[k];
                (0..k).for_each(|i| turned[i] -= coefficient * column[i]);
                solution.iter_mut().zip(&basis[k]).for_each(|(entry, own)| *entry += coefficient * own);
            }
            return Ok(Some(solution));
        }
        // After a quarter of the steps, it should have a fifth of the digits.
        if !reduction.is_finite() || (4 * step >= steps && reduction > tolerance.powf(0.2)) {
            break;
        }
        basis.push(image.into_iter().map(|entry| entry / rest).collect());
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::gmres;

    #[test]
    fn it_solves_a_system_that_is_not_symmetric() {
        let apply = |x: &[f64]| {
            (0..50).map(|i| 4.0 * x[i] + x[(i + 1) % 50] - 0.5 * x[(i + 7) % 50]).collect::<Vec<_>>()
        };
        let exact: Vec<f64> = (0..50).map(|i| f64::from(i * i).sin()).collect();
        let found = gmres(|x| Ok(apply(x)), &apply(&exact), 1e-13, 60).unwrap().unwrap();
        assert!(found.iter().zip(&exact).all(|(a, b)| (a - b).abs() < 1e-12));
        assert!(gmres(|x| Ok(apply(x)), &apply(&exact), 1e-13, 3).unwrap().is_none());
    }
}
