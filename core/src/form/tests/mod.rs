mod errors;
mod expansion;
mod files;
mod formulas;
mod orders;

use super::integral::Product;
use super::*;
use crate::error::Result;
use std::collections::BTreeMap;

const AT: Geometry = Geometry { x: [0.3, 0.7, 1.1], normal: [0.6, -0.8, 0.5], h: [0.25, 0.5], h_facet: 0.2 };

fn fields() -> Vec<FieldSymbol> {
    use {ValueShape::*, Variational::*};
    let field = |name: &str, side, shape, support| FieldSymbol { name: name.into(), side, shape, support };
    vec![
        field("v", V, Vector, Support::Cells),
        field("s", V, Scalar, Support::Cells),
        field("A", V, Tensor, Support::Cells),
        field("w", V, Vector, Support::Facets),
        field("q", Q, Scalar, Support::Cells),
        field("u", Q, Vector, Support::Cells),
        field("lambda", Q, Scalar, Support::Boundary(vec!["bottom".into()])),
    ]
}

/// A text that begins with `V:` is quadratic in V's fields, any other is bilinear.
fn expand(dimension: usize, text: &str) -> Result<Vec<Integral>> {
    let parameters = [("gamma".into(), 3.0), ("off".into(), 0.0), ("E".into(), 5.0)];
    let scope = Scope { dimension, fields: &fields(), parameters: &parameters };
    match text.strip_prefix("V:") {
        Some(text) => FormText::new("norm", text).quadratic(&scope, Variational::V),
        None => FormText::new("b", text).bilinear(&scope),
    }
}

/// Each product's coefficient at [`AT`]. `v1,0-` is the derivative by x of v's component 1, on the − side.
fn table(dimension: usize, text: &str) -> BTreeMap<String, f64> {
    let name = |atom: Atom| {
        let derivative = atom.derivative.map_or(String::new(), |axis| format!(",{axis}"));
        format!(
            "{}{}{derivative}{}",
            fields()[atom.field].name,
            atom.component,
            if atom.minus { "-" } else { "" }
        )
    };
    let mut table = BTreeMap::new();
    for Integral { measure, products } in expand(dimension, text).unwrap_or_else(|error| panic!("{error}")) {
        assert!(products.is_sorted_by(|a, b| (a.test, a.trial) < (b.test, b.trial)), "{text}");
        for Product { coefficient, test, trial } in products {
            let key = format!("{} {} {measure}", name(test), name(trial));
            assert_eq!(table.insert(key, coefficient.value(&AT)), None, "{text}");
        }
    }
    table
}
