//! What the names in a form stand for.

/// The side that a field belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variational {
    V,
    Q,
}

/// Whether a field's value is 1, d or d×d numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueShape {
    Scalar,
    Vector,
    Tensor,
}

/// Where a field lives.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Support {
    Cells,
    Facets,
    /// The facets of these boundary parts. The field is zero on the rest of the boundary.
    Boundary(Vec<String>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct FieldSymbol {
    pub name: String,
    pub side: Variational,
    pub shape: ValueShape,
    pub support: Support,
}

#[derive(Debug, Clone, Copy)]
pub struct Scope<'a> {
    pub dimension: usize,
    pub fields: &'a [FieldSymbol],
    pub parameters: &'a [(String, f64)],
}
