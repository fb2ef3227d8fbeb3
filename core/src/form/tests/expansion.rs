use super::*;

fn assert_close(text: &str, found: BTreeMap<String, f64>, wanted: BTreeMap<String, f64>) {
    let close = found.values().zip(wanted.values()).all(|(a, b)| (a - b).abs() < 1e-13 * b.abs().max(1.0));
    assert!(found.keys().eq(wanted.keys()) && close, "{text}: {found:?} is not {wanted:?}");
}

fn assert_products(dimension: usize, text: &str, wanted: &[(&str, f64)]) {
    assert_close(
        text,
        table(dimension, text),
        wanted.iter().map(|&(key, value)| (key.into(), value)).collect(),
    );
}

#[test]
fn derivatives_follow_the_conventions() {
    assert_products(1, "q*div(v)*dx + dot([2], v)*q*ds", &[("q0 v0,0 dx", 1.0), ("q0 v0 ds", 2.0)]);
    assert_products(2, "q*div(v)*dx", &[("q0 v0,0 dx", 1.0), ("q0 v1,1 dx", 1.0)]);
    assert_products(2, "q*grad(v)[0, 1]*dx", &[("q0 v0,1 dx", 1.0)]);
    assert_products(2, "q*div(A)[1]*dx", &[("q0 A2,0 dx", 1.0), ("q0 A3,1 dx", 1.0)]);
    assert_products(2, "q*curl(v)*dx", &[("q0 v1,0 dx", 1.0), ("q0 v0,1 dx", -1.0)]);
    assert_products(2, "dot(u, curl(s))*dx", &[("u0 s0,1 dx", 1.0), ("u1 s0,0 dx", -1.0)]);
    assert_products(3, "q*curl(v)[0]*dx", &[("q0 v2,1 dx", 1.0), ("q0 v1,2 dx", -1.0)]);
    assert_products(3, "q*grad(A)[0, 1, 2]*dx", &[("q0 A1,2 dx", 1.0)]);
}

#[test]
fn algebra_follows_the_conventions() {
    assert_products(2, "cross(u, v)*dx", &[("u0 v1 dx", 1.0), ("u1 v0 dx", -1.0)]);
    assert_products(3, "cross(u, v)[1]*dx", &[("u2 v0 dx", 1.0), ("u0 v2 dx", -1.0)]);
    assert_products(2, "q*skew(A)[0, 1]*dx", &[("q0 A1 dx", 0.5), ("q0 A2 dx", -0.5)]);
    assert_products(2, "q*dev(A)[1][1]*dx", &[("q0 A0 dx", -0.5), ("q0 A3 dx", 0.5)]);
    assert_products(2, "q*([[1, 2], [3, 4]]*v)[1]*dx", &[("q0 v0 dx", 3.0), ("q0 v1 dx", 4.0)]);
    assert_products(2, "outer(u, v)[0, 1]*dx", &[("u0 v1 dx", 1.0)]);
    assert_products(3, "q*tr(dev(A))*dx + off*q*s*ds + q*(x*s - s*x)*dB", &[]);
}

#[test]
fn quadratic_forms_are_polarized() {
    let diagonal = [("v0,0 v0,0 dx", 1.0), ("v1,1 v1,1 dx", 1.0)];
    let shear = ["v0,1 v0,1 dx", "v0,1 v1,0 dx", "v1,0 v0,1 dx", "v1,0 v1,0 dx"].map(|key| (key, 0.5));
    assert_products(2, "V:inner(sym(grad(v)), sym(grad(v)))*dx", &[&diagonal[..], &shear].concat());
    assert_products(2, "V:s*v[1]*dx", &[("s0 v1 dx", 0.5), ("v1 s0 dx", 0.5)]);
}

#[test]
fn inner_facets_have_two_sides() {
    assert_products(2, "jump(h*q*s)*dS", &[("q0 s0 dS", 0.25), ("q0- s0- dS", -0.5)]);
    assert_products(2, "avg(q*n[0])*w[1]/avg(h)*dS", &[("q0 w1 dS", 0.8), ("q0- w1 dS", 0.8)]);
    assert_products(2, "jump(q)*jump(w[0] + x)*dS", &[]);
}

#[test]
fn measures_distribute() {
    let wanted = [("q0 s0 dx", 3.0), ("q0 s0 ds(in-let:1,top)", -1.0), ("q0 s0 dB", 0.5)];
    assert_products(2, "q*(dx - ds(top, in-let:1))*s + 2*dx*s*q - -(q*s*dB)/2", &wanted);
    assert_products(2, "lambda*s*(ds + ds(all))", &[("lambda0 s0 ds", 2.0)]);
}

#[test]
fn identities_hold() {
    for (left, right) in [
        ("V:inner(grad(v), grad(v))*dx", "V:(inner(sym(grad(v)), grad(v)) + inner(curl(v), curl(v))/2)*dx"),
        ("V:inner(dev(A), dev(A))*dx", "V:(inner(A, A) - tr(A)^2/tr(I))*dx"),
        ("V:inner(sym(A) + skew(A), transpose(A))*dx", "V:tr(A*A)*dx"),
        ("V:inner(grad(A)[1], grad(A)[1])*dx", "V:inner(grad(A[1]), grad(A[1]))*dx"),
        ("V:inner(cross(v, n), cross(v, n))*ds", "V:(dot(v, v)*dot(n, n) - pow(dot(v, n), 2))*ds"),
        ("inner(curl(A)[1], curl(u))*dx", "inner(curl(A[1]), curl(u))*dx"),
        ("dot(cross(curl(v), n), u)*ds", "dot(2*skew(grad(v))*n, u)*ds"),
        ("dot(u, A*n)*dB", "inner(A, outer(u, n))*dB"),
        ("dot(dot(u, A), n)*dB", "dot(transpose(A)*u, n)*dB"),
        ("jump(q*s)*dS", "(jump(q)*avg(s) + avg(q)*jump(s))*dS"),
        ("avg(q)*jump(v, n)*dS", "avg(q)*jump(dot(v, n))*dS"),
        ("div(x*q*v)*dx", "(x*q*div(v) + q*v[0] + x*dot(grad(q), v))*dx"),
        (
            "q*grad(sin(x*y)/(1 + x)*s)[0]*dx",
            "q*((y*cos(x*y) - sin(x*y)/(1 + x))*s + sin(x*y)*grad(s)[0])/(1 + x)*dx",
        ),
        ("q*s*grad(y^x*max(x, 0))[0]*dx", "q*s*y^x*(1 + x*log(y))*dx"),
        ("Q*DIV(v)*[Gamma + 1]*E*e*hf*ds", "q*div(v)*20*exp(1)*hF*ds"),
    ] {
        for dimension in [2, 3] {
            assert!(!table(dimension, left).is_empty(), "{left}");
            assert_close(left, table(dimension, left), table(dimension, right));
        }
    }
}

#[test]
fn coefficients_agree_with_formulas_and_know_their_kind() {
    let coefficient =
        |text: &str| expand(3, &format!("({text})*q*s*ds")).unwrap()[0].products[0].coefficient.clone();
    for text in
        ["-x^2", "2^-x*4", "2^3^y", "(x < 3/10) + 2*(y >= x)", "atan2(y, x)/(1 + z)^2", "(x - 1)*(y + pi)"]
    {
        let wanted = crate::formula::Formula::parse(text).unwrap().value(AT.x);
        assert!((coefficient(text).value(&AT) - wanted).abs() < 1e-14, "{text}");
    }
    for (text, power_of_h, degree, varies) in [
        ("sqrt(gamma + 1)", Some((2.0, 0)), Some(0), false),
        ("gamma*h*h + (2*h)^2", Some((7.0, 2)), Some(0), false),
        ("2/h", Some((2.0, -1)), Some(0), false),
        ("sqrt(h)/(hF + n[0])", None, Some(0), false),
        ("(1 + x*y)^3*(z - h)/(1 + h)", None, Some(7), true),
        ("grad((1 + x)^3)[0]", None, Some(2), true),
        ("1/x", None, None, true),
        ("x < 0.5", None, None, true),
    ] {
        let found = coefficient(text);
        assert_eq!(
            (found.as_power_of_h(), found.degree(), found.varies_in_space()),
            (power_of_h, degree, varies)
        );
        assert_eq!(found.as_constant(), power_of_h.filter(|power| power.1 == 0).map(|power| power.0));
    }
}
