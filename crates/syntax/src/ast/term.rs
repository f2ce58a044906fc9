//! Terms, atoms and arithmetic expressions.

use crate::{Number, Operation, Span, Type};

/// The name of a symbol, function, predicate or variable.
pub type Name = std::sync::Arc<str>;

/// The symbol that is the empty list.
pub const NIL: &str = "[]";
/// The binary function symbol of `[Head | Tail]`.
pub const CONS: &str = "[|]";

/// One occurrence of a named variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: Name,
    /// The `T` of `X : T`.
    pub annotation: Option<Box<Type>>,
    /// Where it occurs.
    pub span: Span,
}

/// A term.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// `X`.
    Variable(Variable),
    /// `_`, which is local to its atom.
    Wildcard(Span),
    /// `3`, `-0.5`.
    Number(Number),
    /// `paris`, `"New York"`, `[]`.
    Symbol(Name),
    /// `f(a, X)`, with at least one argument.
    Compound(Name, Vec<Term>),
    /// `[a, b | T]`, with at least one item. It is kept flat so that a long list is not a deep tree.
    List(Vec<Term>, Option<Box<Term>>),
}

/// One step of building variable-free terms in postfix order, which needs no recursion however deep they are.
#[derive(Clone, Debug, PartialEq)]
pub enum GroundNode {
    /// Pushes a number.
    Number(Number),
    /// Pushes a symbol.
    Symbol(Name),
    /// Pops this many arguments and pushes the compound. Lists are built from [`CONS`] and [`NIL`].
    Apply(Name, u32),
}

/// A predicate: `p/1` and `p/2` differ.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature {
    /// Its name.
    pub name: Name,
    /// Its number of arguments.
    pub arity: usize,
}

/// `p(t1, …, tn)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    /// The predicate's name.
    pub name: Name,
    /// The arguments.
    pub arguments: Vec<Term>,
    /// Where it stands.
    pub span: Span,
}

impl Atom {
    /// Its predicate.
    pub fn signature(&self) -> Signature {
        Signature { name: self.name.clone(), arity: self.arguments.len() }
    }
}

/// What `is` and the comparisons evaluate.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A term, which is its own value.
    Term(Term),
    /// An operation on as many operands as it takes.
    Apply(Operation, Vec<Expression>),
}
