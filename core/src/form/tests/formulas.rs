use crate::form::parse::MAX_NESTING;
use crate::form::tokens::MAX_LENGTH;
use crate::formula::{BINARY_FUNCTIONS, Formula, UNARY_FUNCTIONS};
use std::f64::consts::{E, PI};

const AT: [f64; 3] = [3.0, 2.0, -1.0];

fn formula(text: &str) -> Formula {
    Formula::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(text: &str) -> String {
    Formula::parse(text).expect_err(text).to_string()
}

#[test]
fn values_follow_the_usual_precedence() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("−x**2 + 1", -8.0),
        ("–x·(1 – y) — 2×z", 5.0),
        ("x ‐ y⋅y ‑ 1 ‒ x∗y", -8.0),
        ("25e–2 + 3×2^–1", 1.75),
        ("(-x)^2", 9.0),
        ("2^3^2", 512.0),
        ("y^x^y", 512.0),
        ("(y^x)^y", 64.0),
        ("2^-x", 0.125),
        ("2^-x*4", 0.5),
        ("x - y - z", 2.0),
        ("x - (y - z)", 0.0),
        ("12/x/y", 2.0),
        ("1 + x*y", 7.0),
        ("(1 + x)*y", 8.0),
        ("x*-y - -z", -7.0),
        ("1.5e1 + .5 + 2. + 25E−2 + 1e+1", 27.75),
        ("2*e - PI + π", 2.0 * E),
        ("x > y + 1", 0.0),
        ("(x >= y + 1) + 2*(z < 0) + 4*(y <= z)", 3.0),
        ("min(x, y) + max(x, y)*sign(z) + abs(z) + sign(0)", 0.0),
        ("atan2(-0, z)", PI),
        ("pow(z, 3) + log(e) + sqrt(x + 1)", 2.0),
    ] {
        assert!((formula(text).value(AT) - expected).abs() < 1e-14, "{text}");
    }
}

#[test]
fn functions_satisfy_their_identities() {
    for text in [
        "sin(x) - cos(pi/2 - x) + sin(pi/6) - 0.5",
        "tan(x) - sin(x)/cos(x)",
        "asin(sin(z)) + acos(cos(y)) + atan(tan(z))",
        "sinh(y) - (e^y - exp(-y))/2",
        "cosh(y) + sinh(y) - exp(y)",
        "tanh(y) - sinh(y)/cosh(y)",
        "ln(exp(x)) - x",
        "atan2(y, x) - atan(y/x)",
    ] {
        let jet = formula(text).jet(AT);
        assert!(
            jet.value.abs() < 1e-14 && jet.hessian.into_iter().flatten().all(|h| h.abs() < 1e-13),
            "{text}"
        );
    }
}

#[test]
fn derivatives_match_differences() {
    let (u, v) = ("(0.2 + x*y - z^2/3)", "(0.7 + x*z + y^2)");
    let mut texts: Vec<_> = UNARY_FUNCTIONS.iter().map(|function| format!("{}{u}", function.name)).collect();
    texts.extend(BINARY_FUNCTIONS.map(|(name, _)| format!("{name}({u}, {v})")));
    texts.extend(["+", "-", "*", "/", "<"].map(|operator| format!("{u}{operator}{v}")));
    texts.extend([format!("(-{u})^3"), format!("(-{v})^-2"), format!("(-{v})^11"), format!("abs(-{u})")]);
    let (point, step) = ([0.6, 0.5, 0.3], 1e-5);
    for text in texts {
        let formula = formula(&text);
        let jet = formula.jet(point);
        assert_eq!(jet.value, formula.value(point), "{text}");
        for i in 0..3 {
            let shifted = |by: f64| std::array::from_fn(|k| point[k] + by * f64::from(k == i));
            let [ahead, behind] = [step, -step].map(|by| formula.jet(shifted(by)));
            let agrees =
                |exact: f64, change: f64| (exact - change / (2.0 * step)).abs() < 1e-7 * (1.0 + exact.abs());
            assert!(agrees(jet.gradient[i], ahead.value - behind.value), "{text}");
            assert!(
                (0..3).all(|j| agrees(jet.hessian[i][j], ahead.gradient[j] - behind.gradient[j])),
                "{text}"
            );
        }
    }
}

#[test]
fn derivatives_at_zero_are_numbers() {
    for (text, slope, curvature) in [
        ("x^0", 0.0, 0.0),
        ("x^1", 1.0, 0.0),
        ("x^2", 0.0, 2.0),
        ("x^(1 + 2)", 0.0, 0.0),
        ("x^2.5", 0.0, 0.0),
        ("(x^2 + y^2)^1.5", 0.0, 0.0),
        ("x + sqrt(0) + acos(1) + 0^2", 1.0, 0.0),
        ("x + sqrt(z)", 1.0, 0.0),
    ] {
        let jet = formula(text).jet([0.0; 3]);
        assert_eq!((jet.gradient[0], jet.hessian[0].0), (slope, [curvature, 0.0, 0.0]), "{text}");
    }
}

#[test]
fn undefined_values_are_never_hidden() {
    for text in ["min(sqrt(z), 1)", "max(1, log(z))", "sqrt(z) < 1", "sign(sqrt(z))", "sqrt(z)^0", "z^0.5"] {
        assert!(formula(text).value(AT).is_nan(), "{text}");
    }
}

#[test]
fn degrees_bound_polynomials_only() {
    assert_eq!(Formula::constant(2.0).degrees(), Some(([0; 3], 0)));
    assert_eq!(formula("-x^2*(1 - y)^3/sqrt(2) + z*x^3").degrees(), Some(([3, 3, 1], 5)));
    assert_eq!(formula("pow(x*y + 1, 4/2)").degrees(), Some(([2, 2, 0], 4)));
    for text in ["1/x", "x^-1", "x^0.5", "2^x", "sin(x)", "abs(x)", "x < 1", "x^1e300", "(x^900)^900"] {
        assert_eq!(formula(text).degrees(), None, "{text}");
    }
}

#[test]
fn lists_split_at_the_top_level() {
    let values =
        |text| Formula::parse_list(text).map(|list| list.iter().map(|f| f.value(AT)).collect::<Vec<_>>());
    for text in ["x, min(y, 5)", "x; y", "(x, y)", " [x; (y)] ", "(x), (y)", "(1 + 2)*1, y"] {
        assert_eq!(values(text).unwrap(), [3.0, 2.0], "{text}");
    }
    assert_eq!(values("(x + 1)*(y)").unwrap(), [8.0]);
    for text in ["", "()", "x,", "x,,y", "(x, y", "(x, y]", "(x, y), z", "((x, y))", "x, y)"] {
        assert!(values(text).is_err(), "{text}");
    }
}

#[test]
fn errors_give_the_column_and_the_cure() {
    for (text, column, cure) in [
        ("2x", 2, "2*x"),
        ("2e-x", 2, "2*x"),
        ("x(1 − x)", 1, "x*(…)"),
        ("−xy", 2, "x*y"),
        ("sqr(x)", 1, "Did you mean `sqrt`?"),
        ("1 + t", 5, "Use x, y, z"),
        ("sin x", 1, "sin(x)"),
        ("max(x)", 1, "two arguments"),
        ("(x + 1", 1, "add `)`"),
        ("x)", 2, "remove it"),
        ("x +", 4, "ends too early"),
        ("x * / y", 5, "before `/`"),
        ("0,5", 2, "0.5"),
        ("1.2.3", 1, "no number"),
        ("1e999", 1, "too large"),
        ("0 < x < 1", 7, "(0 < x)*(x < 1)"),
        ("x²", 2, "x^2"),
        ("1 + div([x, y])", 5, "belong to forms"),
        ("x + 1/0", 6, "no finite value"),
    ] {
        let message = refusal(text);
        assert!(message.starts_with(&format!("column {column} of")) && message.contains(cure), "{message}");
    }
}

#[test]
fn limits_keep_the_stack_small() {
    for (open, close) in [("(", ")"), ("sin(1 < 1 + 2*", ")"), ("-", ""), ("x^", "")] {
        let nested = |depth: usize| format!("{}x{}", open.repeat(depth), close.repeat(depth));
        assert!(formula(&nested(MAX_NESTING)).jet([1.0; 3]).value.is_finite());
        assert!(refusal(&nested(MAX_NESTING + 1)).contains("levels deep"));
        assert!(refusal(&nested(5000)).len() < 200);
    }
    let terms = MAX_LENGTH / 2;
    let sum = formula(&format!("+x{}", "+x".repeat(terms - 1))).clone();
    assert_eq!((sum.jet(AT).gradient[0], sum.degrees()), (terms as f64, Some(([1, 0, 0], 1))));
    assert!(refusal(&"+x".repeat(terms + 1)).contains("at most 100000 characters"));
}

#[test]
fn random_text_is_read_or_refused() {
    let pieces =
        ["x", "y", "2", ".", "e", "−", "+", "*", "^", "<", "(", ")", "]", ",", " ", "sin", "max", "é"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let text: String = (0..random.usize(0..9)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        match (Formula::parse(&text), Formula::parse_list(&text)) {
            (Ok(one), list) => assert_eq!(one.value(AT).to_bits(), list.unwrap()[0].jet(AT).value.to_bits()),
            (Err(error), _) => assert!(error.to_string().starts_with("column "), "{error}"),
        }
    }
}
