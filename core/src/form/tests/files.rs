use super::*;

const STOKES: &str = include_str!("../../../../studies/problems/stokes.toml");

/// The numbers of products in b, c and the two norms, in the plane.
fn product_counts(text: &str) -> Result<[usize; 4]> {
    let Definition { b, c, v, q, parameters, .. } = read_problem(text)?;
    let symbol = |side, FieldText { name, space, .. }: &FieldText| {
        let is_vector = ["bdm", "ned"].iter().any(|family| space.element.starts_with(family));
        let shape = match space.arrangement {
            Arrangement::Plain | Arrangement::Axial if !is_vector => ValueShape::Scalar,
            Arrangement::Plain | Arrangement::Vector => ValueShape::Vector,
            _ => ValueShape::Tensor,
        };
        FieldSymbol { name: name.clone(), side, shape, support: space.support.clone() }
    };
    let sides = [(Variational::V, &v), (Variational::Q, &q)];
    let fields: Vec<_> =
        sides.iter().flat_map(|(side, text)| text.fields.iter().map(|field| symbol(*side, field))).collect();
    let scope = Scope { dimension: 2, fields: &fields, parameters: &parameters };
    let c = c.map_or(Ok(Vec::new()), |c| c.quadratic(&scope, Variational::Q))?;
    let forms = [
        b.bilinear(&scope)?,
        c,
        v.norm.quadratic(&scope, Variational::V)?,
        q.norm.quadratic(&scope, Variational::Q)?,
    ];
    Ok(forms.map(|form| form.iter().map(|integral| integral.products.len()).sum()))
}

#[test]
fn the_shipped_problems_expand() {
    for (name, counts) in [
        ("axisymmetric-stokes", [3, 0, 5, 1]),
        ("boundary-multiplier", [1, 0, 3, 1]),
        ("brinkman", [2, 0, 8, 1]),
        ("convection-diffusion", [6, 0, 5, 4]),
        ("dg-stokes", [12, 0, 14, 1]),
        ("elasticity", [2, 1, 6, 1]),
        ("hdg-stokes", [6, 0, 12, 1]),
        ("hdiv-stokes", [2, 0, 14, 1]),
        ("hodge-laplace", [9, 0, 9, 9]),
        ("interior-penalty", [2 + 20 + 5, 0, 7, 7]),
        ("maxwell", [2, 0, 1, 2]),
        ("own-stabilization", [2, 2, 4, 1]),
        ("stokes", [2, 0, 4, 1]),
        ("weak-symmetry", [8, 0, 12, 6]),
    ] {
        let path = format!("{}/../studies/problems/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(product_counts(&std::fs::read_to_string(path).unwrap()).unwrap(), counts, "{name}");
    }
}

#[test]
fn a_file_keeps_its_order_and_its_names() {
    let text = r#"
        version = 1
        b = "e*H*lambda*ds"
        kernel = "Any"
        parameters = { gamma = 1_000, e = 2_0.5, "β" = 0x10 }
        Q.fields.lambda = "P0 ON Top, left"
        Q.norm = "lambda^2/h*ds"
        [V]
        norm = "H^2*dx"
        zero_normal = { A = ["top", "left"] }
        zero = { H = "ALL" }
        [V.fields]
        H = "p1"
        A = "Rows BDM1"
    "#;
    let Definition { parameters, any_kernel, v, q, .. } = read_problem(text).unwrap();
    assert_eq!(parameters, [("gamma".into(), 1000.0), ("e".into(), 20.5), ("β".into(), 16.0)]);
    assert!(any_kernel && v.fields[0].zero == ["all"] && v.fields[1].zero_normal == ["left", "top"]);
    let spaces: Vec<_> = v.fields.iter().chain(&q.fields).map(|field| field.space.to_string()).collect();
    assert_eq!(spaces, ["p1", "rows bdm1", "p0 on Top,left"]);
    assert_eq!(product_counts(text).unwrap(), [1, 0, 1, 1]);
    let scope = Scope { dimension: 2, fields: &fields(), parameters: &parameters };
    let shadowed = FormText::new("b", "e*q*s*dx").bilinear(&scope).unwrap();
    assert_eq!(shadowed[0].products[0].coefficient.as_constant(), Some(20.5));
}

#[test]
fn errors_point_into_the_file() {
    let b = "\"q*div(v)*dx\"";
    for (old, new, place, cure) in [
        (b, "\"q*div(vv)*dx\"", "b, line 3, column 12", "Did you mean `v`?"),
        (b, "'''\nq*div(v)*dx\n  + q*v[2]*dx'''", "b, line 5, column 9", "out of range"),
        (b, "\"\"\"q*div(v)*dx \\\n\n   \\u002b\\tq*v[0]\"\"\"", "b, line 5, column 12", "no measure"),
        (b, "\"\"", "b, line 3, column 6", "ends too early"),
        (b, "1", "b, line 3, column 1", "in quotes"),
        ("q^2*dx", "q*dx", "Q.norm, line 12, column 9", "quadratic"),
        ("norm = \"q", "nrom = \"q", "Q.nrom, line 12, column 1", "Did you mean `norm`?"),
        ("[V]", "[v]", "v, line 5", "Did you mean `V`?"),
        ("{ v = \"all\"", "{ q = \"all\"", "V.zero.q, line 8, column 10", "The keys here are v"),
        ("vector p2", "vectr p2", "V.fields.v, line 6, column 12", "Did you mean `vector`?"),
        ("vector p2", "vector", "V.fields.v", "[SHAPE] NAME"),
        ("vector p2", "p2 on", "V.fields.v", "needs a place"),
        ("{ q =", "{ v =", "Q.fields.v, line 11", "already names"),
        ("{ q =", "{ hF =", "Q.fields.hF", "word of the language"),
        ("{ q =", "{ q-1 =", "Q.fields.q-1", "is no name"),
        ("[V]", "parameters = { a = inf }\n[V]", "parameters.a, line 5", "finite"),
        ("[V]", "kernel = \"constant\"\n[V]", "kernel, line 5", "Did you mean `constants`?"),
        ("norm = \"q^2*dx\"", "", "Q, line 10", "`norm` is missing"),
        ("version = 1", "version = 2", "this program", "version 1"),
    ] {
        let message = product_counts(&STOKES.replace(old, new)).expect_err(new).to_string();
        assert!(message.starts_with(place) && message.contains(cure), "{message}");
    }
}

#[test]
fn stabilization_files_are_told_from_others() {
    let text = "name = \"Mine\"\nstabilization = \"hF*jump(q)^2*dS\"\n";
    let (name, description, form) = read_stabilization(text).unwrap().unwrap();
    assert_eq!((&*name, &*description, form.line().as_str()), ("mine", "", "hF*jump(q)^2*dS"));
    assert!(read_stabilization(STOKES).unwrap().is_none());
    for (old, new) in [("name", "version = 2\nname"), ("name", "nmae"), ("Mine", "a:b"), ("*dS", "")] {
        assert!(read_stabilization(&text.replace(old, new)).is_err(), "{new}");
    }
}
