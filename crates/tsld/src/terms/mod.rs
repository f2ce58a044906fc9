//! Terms, shared so that equal ones have equal ids. Nothing here recurses on a term's depth.

mod bindings;
mod text;

pub(crate) use bindings::Bindings;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cmp::Ordering;
use templog_syntax::{self as syntax, CONS, GroundNode, NIL, Name, Number};

/// A term of some [`Terms`], or a numbered variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// The arguments of an atom.
pub type Tuple = SmallVec<[Term; 4]>;

const VARIABLE: u32 = 1 << 31;

impl Term {
    pub(crate) fn variable(number: usize) -> Self {
        Self(VARIABLE | number as u32)
    }

    pub(crate) fn as_variable(self) -> Option<usize> {
        (self.0 & VARIABLE != 0).then_some((self.0 & !VARIABLE) as usize)
    }
}

/// The outermost layer of a term that is no variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Number(Number),
    Symbol(Name),
    Compound(Term, Tuple),
}

/// The store of terms.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: IndexSet<Node, FxBuildHasher>,
    measures: Vec<Measure>,
}

#[derive(Clone, Copy, Debug)]
struct Measure {
    ground: bool,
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

    /// The symbol `function` applied to `arguments`.
    pub fn compound(&mut self, function: Term, arguments: &[Term]) -> Term {
        self.intern(Node::Compound(function, arguments.into()))
    }

    /// Whether it has no variable.
    pub fn is_ground(&self, term: Term) -> bool {
        self.measures.get(term.0 as usize).is_some_and(|measure| measure.ground)
    }

    pub(crate) fn integer(&mut self, integer: i128) -> Option<Term> {
        Number::from_big(integer.into()).ok().map(|number| self.number(number))
    }

    /// `None` for a variable.
    pub(crate) fn node(&self, term: Term) -> Option<&Node> {
        self.nodes.get_index(term.0 as usize)
    }

    pub(crate) fn as_number(&self, term: Term) -> Option<&Number> {
        match self.node(term)? {
            Node::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(crate) fn is_symbol(&self, term: Term, name: &str) -> bool {
        matches!(self.node(term), Some(Node::Symbol(symbol)) if **symbol == *name)
    }

    pub(crate) fn arguments(&self, term: Term) -> &[Term] {
        match self.node(term) {
            Some(Node::Compound(_, arguments)) => arguments,
            _ => &[],
        }
    }

    /// The head and tail of a non-empty list.
    pub(crate) fn as_cons(&self, term: Term) -> Option<(Term, Term)> {
        match self.node(term)? {
            Node::Compound(function, pair) if pair.len() == 2 && self.is_symbol(*function, CONS) => {
                Some((pair[0], pair[1]))
            }
            _ => None,
        }
    }

    pub(crate) fn size(&self, terms: &[Term]) -> u32 {
        let size = |term: &Term| self.measures.get(term.0 as usize).map_or(1, |measure| measure.size);
        terms.iter().map(size).fold(0, u32::saturating_add)
    }

    /// A term above all those made so far, and below all later ones.
    pub(crate) fn watermark(&self) -> Term {
        Term(self.nodes.len() as u32)
    }

    fn intern(&mut self, node: Node) -> Term {
        let measure = match &node {
            Node::Number(Number::Big(big)) => Measure { ground: true, size: (big.bits() / 8) as u32 },
            Node::Number(_) | Node::Symbol(_) => Measure { ground: true, size: 1 },
            Node::Compound(_, arguments) => Measure {
                ground: arguments.iter().all(|&argument| self.is_ground(argument)),
                size: self.size(arguments).saturating_add(1),
            },
        };
        let (position, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.measures.push(measure);
        }
        Term(position as u32)
    }

    /// The terms that `nodes` build in postfix order.
    pub(crate) fn read_ground(&mut self, nodes: &[GroundNode]) -> Tuple {
        let mut stack = Tuple::new();
        for node in nodes {
            let node = match node {
                GroundNode::Number(number) => Node::Number(number.clone()),
                GroundNode::Symbol(name) => Node::Symbol(name.clone()),
                GroundNode::Apply(name, arity) => {
                    Node::Compound(self.symbol(name), stack.drain(stack.len() - *arity as usize..).collect())
                }
            };
            stack.push(self.intern(node));
        }
        stack
    }

    /// A written term. `variable` numbers each variable, and each `_`, which has no name.
    pub(crate) fn read(&mut self, term: &syntax::Term, variable: &mut impl FnMut(Option<&Name>) -> usize) -> Term {
        match term {
            syntax::Term::Variable(named) => Term::variable(variable(Some(&named.name))),
            syntax::Term::Wildcard(_) => Term::variable(variable(None)),
            syntax::Term::Number(number) => self.number(number.clone()),
            syntax::Term::Symbol(name) => self.symbol(name),
            syntax::Term::Compound(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.read(argument, variable)).collect();
                let function = self.symbol(name);
                self.intern(Node::Compound(function, arguments))
            }
            syntax::Term::List(items, tail) => {
                let items: Vec<Term> = items.iter().map(|item| self.read(item, variable)).collect();
                let end = match tail {
                    Some(tail) => self.read(tail, variable),
                    None => self.symbol(NIL),
                };
                let cons = self.symbol(CONS);
                items.into_iter().rfold(end, |rest, item| self.compound(cons, &[item, rest]))
            }
        }
    }

    /// Sorts ground tuples in the order of terms.
    pub fn sort(&self, tuples: &mut [&Tuple]) {
        let distinct: FxHashSet<Term> = tuples.iter().flat_map(|tuple| tuple.iter().copied()).collect();
        let mut order: Vec<Term> = distinct.into_iter().collect();
        order.sort_unstable_by(|&left, &right| self.compare(left, right));
        let ranks: FxHashMap<Term, u32> = order.into_iter().zip(0..).collect();
        tuples.sort_by_cached_key(|tuple| tuple.iter().map(|term| ranks[term]).collect::<SmallVec<[u32; 4]>>());
    }

    /// The order of ground terms: numbers, symbols, then compounds by arity, name and arguments.
    pub(crate) fn compare(&self, left: Term, right: Term) -> Ordering {
        let rank = |term: Term| match self.node(term) {
            None | Some(Node::Number(_)) => 0,
            Some(Node::Symbol(_)) => 1,
            Some(Node::Compound(_, arguments)) => 1 + arguments.len(),
        };
        let mut pair = (left, right);
        loop {
            let order = rank(pair.0).cmp(&rank(pair.1));
            match (self.node(pair.0), self.node(pair.1)) {
                (Some(Node::Number(a)), Some(Node::Number(b))) => return a.cmp(b),
                (Some(Node::Symbol(a)), Some(Node::Symbol(b))) => return a.cmp(b),
                (Some(Node::Compound(f, xs)), Some(Node::Compound(g, ys))) if order.is_eq() => {
                    let mut parts = std::iter::once((f, g)).chain(xs.iter().zip(ys));
                    let Some((x, y)) = parts.find(|(x, y)| x != y) else { return order };
                    pair = (*x, *y);
                }
                _ => return order,
            }
        }
    }
}
