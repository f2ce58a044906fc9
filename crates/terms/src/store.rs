//! The store.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::cell::Cell;
use templog_syntax::{CONS, Name, Number};

/// A term of some [`Terms`], or a numbered variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// The arguments of an atom.
pub type Tuple = SmallVec<[Term; 4]>;

const VARIABLE: u32 = 1 << 31;

impl Term {
    /// The variable with this number.
    pub fn variable(number: usize) -> Self {
        Self(VARIABLE | number as u32)
    }

    /// Its number, if it is a variable.
    pub fn as_variable(self) -> Option<usize> {
        (self.0 & VARIABLE != 0).then_some((self.0 & !VARIABLE) as usize)
    }
}

/// The outermost layer of a term that is no variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A number.
    Number(Number),
    /// A symbol.
    Symbol(Name),
    /// A function symbol and its arguments.
    Compound(Name, Tuple),
    /// Several terms as one, such as the arguments of a call.
    Tuple(Tuple),
    /// A constant that the program does not mention. What follows for it by unification alone follows for any term.
    Arbitrary(usize),
}

/// The store of terms.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: IndexSet<Node, FxBuildHasher>,
    measures: Vec<Measure>,
    /// The parts visited since [`Self::take_effort`].
    effort: Cell<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Measure {
    /// One more than its highest variable, or 0 if it has none.
    width: u32,
    /// Roughly the length of its text, which sharing can make exponential in the memory it takes.
    size: u32,
}

impl Terms {
    /// The term that is this number.
    pub fn number(&mut self, number: Number) -> Term {
        self.intern(Node::Number(number))
    }

    /// The term that is this symbol.
    pub fn symbol(&mut self, name: &str) -> Term {
        self.intern(Node::Symbol(name.into()))
    }

    /// `function` applied to `arguments`.
    pub fn compound(&mut self, function: Name, arguments: &[Term]) -> Term {
        self.intern(Node::Compound(function, arguments.into()))
    }

    /// All of `parts` as one term.
    pub fn tuple(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.intern(Node::Tuple(parts.into_iter().collect()))
    }

    /// The term that is this integer.
    pub fn integer(&mut self, integer: i128) -> Option<Term> {
        Number::from_big(integer.into()).ok().map(|number| self.number(number))
    }

    /// The term whose outermost layer is `node`.
    pub fn intern(&mut self, node: Node) -> Term {
        let measure = match &node {
            Node::Number(Number::Big(big)) => Measure { width: 0, size: (big.bits() / 8) as u32 },
            Node::Number(_) | Node::Symbol(_) | Node::Arbitrary(_) => Measure { width: 0, size: 1 },
            Node::Compound(_, arguments) | Node::Tuple(arguments) => Measure {
                width: arguments.iter().map(|&argument| self.width(argument) as u32).max().unwrap_or(0),
                size: self.size(arguments).saturating_add(1),
            },
        };
        let (position, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.measures.push(measure);
        }
        Term(position as u32)
    }

    /// `None` for a variable.
    pub fn node(&self, term: Term) -> Option<&Node> {
        self.nodes.get_index(term.0 as usize)
    }

    /// A number above those of all its variables.
    pub fn width(&self, term: Term) -> usize {
        term.as_variable().map_or_else(|| self.measures[term.0 as usize].width as usize, |number| number + 1)
    }

    /// Whether it has no variable.
    pub fn is_ground(&self, term: Term) -> bool {
        self.measures.get(term.0 as usize).is_some_and(|measure| measure.width == 0)
    }

    /// The number that it is, if it is one.
    pub fn as_number(&self, term: Term) -> Option<&Number> {
        if let Node::Number(number) = self.node(term)? { Some(number) } else { None }
    }

    pub(crate) fn is_symbol(&self, term: Term, name: &str) -> bool {
        matches!(self.node(term), Some(Node::Symbol(symbol)) if **symbol == *name)
    }

    /// The parts of a compound or a tuple. Other terms have none.
    pub fn arguments(&self, term: Term) -> &[Term] {
        match self.node(term) {
            Some(Node::Compound(_, arguments) | Node::Tuple(arguments)) => arguments,
            _ => &[],
        }
    }

    /// The head and tail of a non-empty list.
    pub(crate) fn as_cons(&self, term: Term) -> Option<(Term, Term)> {
        match self.node(term)? {
            Node::Compound(function, pair) if pair.len() == 2 && **function == *CONS => Some((pair[0], pair[1])),
            _ => None,
        }
    }

    /// Roughly the length of their text.
    pub fn size(&self, terms: &[Term]) -> u32 {
        let size = |term: &Term| self.measures.get(term.0 as usize).map_or(1, |measure| measure.size);
        terms.iter().map(size).fold(0, u32::saturating_add)
    }

    /// A term above all those made so far, and below all later ones.
    pub fn watermark(&self) -> Term {
        Term(self.nodes.len() as u32)
    }

    /// The ground terms made so far, tuples aside.
    pub fn ground_terms(&self) -> impl Iterator<Item = Term> {
        let all = (0..self.nodes.len() as u32).map(Term);
        all.filter(|&term| self.is_ground(term) && !matches!(self.node(term), Some(Node::Tuple(_))))
    }

    /// Whether any term made so far has a function symbol.
    pub fn has_compounds(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Compound(..)))
    }

    /// How many parts of terms have been visited since the last call, for a search that counts its steps.
    pub fn take_effort(&mut self) -> usize {
        self.effort.take()
    }

    pub(crate) fn count_visit(&self) {
        self.effort.set(self.effort.get() + 1);
    }
}
