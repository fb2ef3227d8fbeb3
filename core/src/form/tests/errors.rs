use super::*;
use crate::form::parse::MAX_NESTING;
use crate::form::tokens::MAX_LENGTH;

fn refusal(text: &str) -> String {
    expand(2, text).expect_err(text).to_string()
}

/// `@` marks the place that the error must name.
#[test]
fn errors_give_the_line_the_column_and_the_cure() {
    for (marked, cure) in [
        ("@q*s", "no measure"),
        ("q*s*dx\n + @q*s", "no measure"),
        ("@q*s + q*s*dx", "(a + b)*dx"),
        ("q*s*dx*@ds", "two measures"),
        ("q*s@/dx", "only be a factor"),
        ("abs(@q*s*dx)", "only be a factor"),
        ("q*s*@dS(left)", "only `ds` takes parts"),
        ("q*s*@ds()", "name is missing"),
        ("q*s*dx + 2 @q*s*dx", "operator is missing"),
        ("q*@(s*dx", "add `)`"),
        ("q*s*dx +@", "ends too early"),
        ("q*s(@'+')*dS", "one side"),
        ("@inner(u)*dx", "two arguments"),
        ("q*@dvi(v)*dx", "Did you mean `div`?"),
        ("@gama*q*s*dx", "Did you mean `gamma`?"),
        ("@grad*q*s*dx", "is a function"),
        ("@q*(s + 1)*dx", "only the field `q`"),
        ("s*@s*dx", "both of V"),
        ("2*@dx", "no field"),
        ("q*s@*s*dx", "more than two fields"),
        ("q*@sin(s)*dx", "holds a field"),
        ("q@/s*dx", "holds a field"),
        ("V:s@^3*dx", "exponent 1 or 2"),
        ("V:(s^2 + @v[0])*dx", "must be quadratic"),
        ("V:s*@q*dx", "belongs to Q"),
        ("V:v@^2*dx", "dot(v, v)"),
        ("u@*v*dx", "dot(a, b)"),
        ("q*(s @+ v)*dx", "a scalar and a vector of length 2"),
        ("q*@dot([1, 2, 3], v)*dx", "do not fit"),
        ("@inner(u, A)*dx", "2×2 tensor"),
        ("q*@tr(v)*dx", "square tensor"),
        ("q*@div(s)*dx", "needs a vector"),
        ("q*v*@dx", "make it a scalar"),
        ("q*v[@2]*dx", "from 0 to 1"),
        ("q*v[0, @0]*dx", "no components"),
        ("q*v[@x]*dx", "must be a number"),
        ("q*@div(grad(s))*dx", "second derivative of `s`"),
        ("q*@div(w)*dB", "no derivatives"),
        ("jump(q)*@s*dS", "two values"),
        ("jump(q)*jump(s)/@h*dS", "two values"),
        ("@jump(q)*jump(s)*(dS + ds)", "only under dS"),
        ("@avg(q)*s*dB", "only under dS"),
        ("q*dot(v, @n)*dx", "only on facets"),
        ("@hF*q*s*dx", "only on facets"),
        ("q*@w[0]*dx", "lives on facets"),
        ("@lambda*s*dB", "ds(bottom)"),
        ("q*s@/off*dx", "not finite"),
        ("@log(off)*q*s*dx", "not finite"),
    ] {
        let text = marked.replace('@', "");
        let before = marked.trim_start_matches("V:").split('@').next().unwrap();
        let Position { line, column } = Position::START.after(before.chars());
        let message = refusal(&text);
        assert!(
            message.contains(&format!("line {line}, column {column},")) && message.contains(cure),
            "{message}"
        );
    }
}

#[test]
fn limits_are_held() {
    for (open, close) in [("(", ")"), ("sin(1 < 1 + x*", ")"), ("-", ""), ("x^", ""), ("[", "]")] {
        let nested = |depth: usize| format!("{}x{}*q*s*dx", open.repeat(depth), close.repeat(depth));
        assert!(table(2, &nested(MAX_NESTING))["q0 s0 dx"].is_finite());
        assert!(refusal(&nested(MAX_NESTING + 1)).contains("levels deep"));
    }
    assert_eq!(table(2, &"+q*s*dx".repeat(MAX_LENGTH / 7))["q0 s0 dx"], (MAX_LENGTH / 7) as f64);
    for (text, limit) in [
        ("+q*s*dx".repeat(MAX_LENGTH / 7 + 1), "100000 characters"),
        ((0..65).map(|k| format!("+q*s*ds({k})")).collect(), "64 measures"),
        (format!("{}q*s{}*dS", "avg(".repeat(60), ")".repeat(60)), "steps"),
        (format!("q*s*tr({}I)*dx", "[[sin(x), y], [1, cos(x)]]*".repeat(100)), "terms and factors"),
        ("outer(outer(I, I), I)*dx".into(), "4 indices"),
    ] {
        assert!(refusal(&text).contains(limit), "{limit}");
    }
}

fn random_expression(random: &mut fastrand::Rng, depth: usize) -> String {
    const LEAVES: &str = "v s A w q u lambda x y h hF n I 0 1 2 1e200 off gamma";
    const PATTERNS: &str = "(#+#) (#-#) #*# #*# #/# #^# -# (#<#) #[0] #[#] [#,#] [#] grad(#) div(#) curl(#) sym(#) \
        skew(#) tr(#) dev(#) transpose(#) jump(#) jump(#,n) avg(#) sqrt(#) min(#,#) inner(#,#) dot(#,#) \
        cross(#,#) outer(#,#)";
    let choices: Vec<_> =
        if depth == 0 || random.u8(..4) == 0 { LEAVES } else { PATTERNS }.split(' ').collect();
    let pattern = choices[random.usize(..choices.len())];
    pattern.chars().map(|c| if c == '#' { random_expression(random, depth - 1) } else { c.into() }).collect()
}

#[test]
fn random_forms_are_expanded_or_refused() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..20_000 {
        let (part, measure) =
            (random_expression(&mut random, 3), ["dx", "ds(top)", "dS", "dB"][random.usize(..4)]);
        let mut text: Vec<_> = match random.bool() {
            true => format!("V:inner({part}, {part})*{measure}").chars().collect(),
            false => format!("q*{part}*{measure}").chars().collect(),
        };
        if random.u8(..4) == 0 {
            let at = random.usize(..text.len());
            text[at] = random.choice(['(', ')', '[', ']', ',', '*', '+', '\n', 'é', '−', '.', '\'']).unwrap();
        }
        match expand(random.usize(1..=3), &String::from_iter(text)) {
            Ok(integrals) => {
                for Product { coefficient, .. } in integrals.iter().flat_map(|integral| &integral.products) {
                    let value = coefficient.value(&AT);
                    assert!(
                        coefficient.as_constant().is_none_or(|c| c == value && c.is_finite() && c != 0.0)
                    );
                    assert_eq!(coefficient.degree() == Some(0), !coefficient.varies_in_space());
                }
                accepted += usize::from(!integrals.is_empty());
            }
            Err(error) => assert!(error.to_string().contains(", column "), "{error}"),
        }
    }
    assert!(accepted > 500, "{accepted}");
}
