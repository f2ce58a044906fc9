//! From the syntax tree into the store.

use crate::{Node, Term, Terms, Tuple};
use templog_syntax::{self as syntax, CONS, GroundNode, NIL, Name};

impl Terms {
    /// The terms that `nodes` build in postfix order.
    pub fn read_ground(&mut self, nodes: &[GroundNode]) -> Tuple {
        let mut stack = Tuple::new();
        for node in nodes {
            let node = match node {
                GroundNode::Number(number) => Node::Number(number.clone()),
                GroundNode::Symbol(name) => Node::Symbol(name.clone()),
                GroundNode::Apply(name, arity) => {
                    Node::Compound(name.clone(), stack.drain(stack.len() - *arity as usize..).collect())
                }
            };
            stack.push(self.intern(node));
        }
        stack
    }

    /// A written term. `variable` numbers each variable, and each `_`, which has no name.
    pub fn read(&mut self, term: &syntax::Term, variable: &mut impl FnMut(Option<&Name>) -> usize) -> Term {
        match term {
            syntax::Term::Variable(named) => Term::variable(variable(Some(&named.name))),
            syntax::Term::Wildcard(_) => Term::variable(variable(None)),
            syntax::Term::Number(number) => self.number(number.clone()),
            syntax::Term::Symbol(name) => self.symbol(name),
            syntax::Term::Compound(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.read(argument, variable)).collect();
                self.intern(Node::Compound(name.clone(), arguments))
            }
            syntax::Term::List(items, tail) => {
                let items: Vec<Term> = items.iter().map(|item| self.read(item, variable)).collect();
                let end = match tail {
                    Some(tail) => self.read(tail, variable),
                    None => self.symbol(NIL),
                };
                let cons = Name::from(CONS);
                items.into_iter().rfold(end, |rest, item| self.compound(cons.clone(), &[item, rest]))
            }
        }
    }
}
