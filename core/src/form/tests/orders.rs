use super::*;

fn coefficient(text: &str) -> Coefficient {
    expand(2, &format!("({text})*q*s*dB")).unwrap().remove(0).products.remove(0).coefficient
}

#[test]
fn orders_come_from_the_tree() {
    for (text, orders) in [
        ("hF^3*(abs(n[0]*n[1]) < 0.01)", &[Some(3.0)][..]),
        ("h^2/hF + sqrt(h*hF)*sin(h/hF) + 2", &[Some(1.0), Some(0.0)]),
        ("max(h, 2*hF)^1.5/(h + hF)*(hF < h)", &[Some(0.5)]),
        ("min(h, 0.1)", &[None]),
        ("1/(1 + h) + h", &[None, Some(1.0)]),
        ("(h > 1e-30)*h", &[None]),
        ("exp(h)", &[None]),
        ("2^h", &[None]),
    ] {
        let parts = coefficient(text).by_order();
        assert_eq!(Vec::from_iter(parts.iter().map(|part| part.0)), orders, "{text}");
        let halved = Geometry { h: AT.h.map(|h| h / 2.0), h_facet: AT.h_facet / 2.0, ..AT };
        for (order, part) in parts {
            let Some(order) = order else { continue };
            assert!((part.value(&halved) * order.exp2() - part.value(&AT)).abs() < 1e-14, "{text}");
        }
    }
}

#[test]
fn a_switch_takes_its_own_cells_value_on_a_facet() {
    let at = |normal: f64| Geometry { x: [0.5, 0.2, 0.0], normal: [normal, 0.0, 0.0], ..AT };
    for (text, left, right) in [
        ("x < 0.5", 1.0, 0.0),
        ("x >= 0.5", 0.0, 1.0),
        ("sign(x - 0.5)", -1.0, 1.0),
        ("abs(x - 0.5) < 1e-14", 1.0, 1.0),
    ] {
        assert_eq!([1.0, -1.0].map(|normal| coefficient(text).value(&at(normal))), [left, right], "{text}");
    }
    let products = expand(2, "(x < 0.5)*avg(q)*avg(s)*dS").unwrap().remove(0).products;
    assert!(products.iter().all(|product| product.coefficient.value(&at(1.0)) == 0.5 / 4.0));
}
