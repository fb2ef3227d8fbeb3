//! `infsup compare`.

use crate::{json_in, list, number, read};

#[test]
fn a_sweep_names_the_best_weights_and_shows_the_price() {
    let folder = tempfile::tempdir().unwrap();
    let found = json_in(
        folder.path(),
        "compare --pair q1-q1 --stab bp:1e-4..10:6 --with q1+edge-q1 --mesh quad --n 8 --out o",
    );
    let (rows, weights) = (list(&found["rows"]), [1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0]);
    let (sweep, enriched) = rows.split_at(6);
    assert!(sweep.windows(2).all(|pair| number(&pair[0]["beta"]) < number(&pair[1]["beta"])));
    let least = |of: fn(&serde_json::Value) -> f64| {
        weights[(0..6).min_by(|&a, &b| of(&sweep[a]).total_cmp(&of(&sweep[b]))).unwrap()]
    };
    let best = [
        least(|row| number(&row["mu_max"]) / number(&row["mu"][0])),
        least(|row| number(&row["errors"]["p_l2"])),
    ];
    assert_eq!(
        [
            number(&found["sweeps"][0]["best_conditioning"]),
            number(&found["sweeps"][0]["least_pressure_error"])
        ],
        best
    );
    assert!(best.iter().all(|weight| (1e-3..=1.0).contains(weight)));
    assert_eq!(
        (sweep[0]["unknowns"].as_u64(), enriched[0]["unknowns"].as_u64()),
        (Some(98 + 81), Some(218 + 81))
    );
    assert!(number(&enriched[0]["nonzeros"]) > number(&sweep[0]["nonzeros"]));
    assert!(
        read(folder.path().join("o/sweep.svg")).contains("weight")
            && read(folder.path().join("o/cavity.svg")).contains("q1+edge-q1")
    );
}
