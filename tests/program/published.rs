//! Values from papers, books and an independent implementation.

use crate::{assert_close, number, numbers, root, row, rows};

fn check_table(name: &str) {
    for record in csv::Reader::from_path(root().join("tests/reference").join(name)).unwrap().records() {
        let record = record.unwrap();
        let (arguments, real) = (&record[0], |text: &str| text.parse::<f64>().unwrap());
        let found = row(&format!("{arguments} --upper"));
        let counts = ["dofs_v", "dofs_q", "kernel"].map(|field| found[field].to_string());
        assert_eq!(counts, [&record[1], &record[2], &record[3]], "{arguments}");
        assert_close(
            &numbers(&found["mu"]),
            &record[4].split(' ').map(real).collect::<Vec<_>>(),
            real(&record[6]),
            arguments,
        );
        assert_close(&[number(&found["mu_max"])], &[real(&record[5])], 1e-3, arguments);
        assert_eq!(found["certified"], true, "{arguments}");
    }
}

#[test]
fn the_core_pairs_match_the_reference() {
    check_table("core.csv");
}

#[test]
fn the_catalogue_matches_the_reference() {
    check_table("catalogue.csv");
}

#[test]
fn the_stabilizations_match_the_reference() {
    check_table("stabilized.csv");
}

#[track_caller]
fn assert_rounds_to(found: impl IntoIterator<Item = f64>, printed: &str) {
    let decimals = printed.split_whitespace().map(|value| value.len() - 2).max().unwrap();
    let found: Vec<String> = found.into_iter().map(|value| format!("{value:.decimals$}")).collect();
    assert_eq!(found, printed.split_whitespace().collect::<Vec<_>>());
}

#[test]
fn bertrand_boffi_table_1() {
    let descending = |meshes: &str| {
        rows(&format!("--pair rt0-p1 {meshes}"))
            .into_iter()
            .flat_map(|row| numbers(&row["mu"]).into_iter().rev())
    };
    let crossed = "
        0.66666667 0.50000000 0.50000000 0.22222222
        0.16521696 0.15643855 0.15643855 0.06604647
        0.04880971 0.04191655 0.04191655 0.01698587
        0.01268672 0.01065182 0.01065182 0.00427448
        0.00320245 0.00267372 0.00267372 0.00107035";
    let right = "
        0.44698968 0.41649077 0.23888594 0.23720409
        0.14099494 0.14089618 0.06715927 0.06707865
        0.03714468 0.03714446 0.01720941 0.01720741
        0.00938762 0.00938762 0.00432346 0.00432341
        0.00235165 0.00235165 0.00108154 0.00108154";
    assert_rounds_to(descending("--mesh crossed --n 2,4,8,16,32"), crossed);
    assert_rounds_to(descending("--mesh right --n 4,8,16,32,64"), right);
}

#[test]
fn bertrand_boffi_table_4() {
    let lowest = rows("--pair p0-p1 --problem l2 --mesh right --n 2,4,8,16,32,64")
        .into_iter()
        .map(|row| number(&row["mu"][0]));
    assert_rounds_to(lowest, "0.66666667 0.33333333 0.11409783 0.03137791 0.00803861 0.00202209");
}

/// Rognes, chapter 36 of the FEniCS book.
#[test]
fn the_fenics_books_mixed_poisson_table() {
    let columns = [
        ("p1-p1 --mesh right", [2; 5], "0.56032 0.35682 0.24822 0.18929 0.15251"),
        ("p1-p0 --mesh right", [0; 5], "0.96443 0.84717 0.71668 0.60558 0.51771"),
        ("rt0-p0 --mesh right", [0; 5], "0.97682 0.97597 0.97577 0.97569 0.97566"),
        ("p1-p0 --mesh crossed", [4, 16, 36, 64, 100], "0.97832 0.97637 0.97595 0.97579 0.97572"),
    ];
    for (case, kernels, printed) in columns {
        let rows = rows(&format!("--problem mixed-poisson --n 2,4,6,8,10 --pair {case}"));
        assert!(rows.iter().zip(kernels).all(|(row, kernel)| row["kernel"] == kernel), "{case}");
        assert_rounds_to(rows.iter().map(|row| number(&row["beta_reduced"])), printed);
    }
}

#[test]
fn the_value_in_the_tests_of_rbnics() {
    let found = row("--pair p2-p1 --mesh right --n 10 --dirichlet bottom,top");
    assert_close(&[number(&found["beta"])], &[0.6051627263949], 1e-11, "RBniCS");
}
