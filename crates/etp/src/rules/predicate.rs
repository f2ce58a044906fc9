//! The rules of one predicate, indexed by each argument.

use super::NodeId;
use rustc_hash::FxHashMap;
use templog_syntax::Name;
use templog_terms::{Term, Terms};

/// The atom with these arguments holds wherever the body does.
pub struct Rule {
    pub head: Term,
    pub body: NodeId,
}

pub struct Predicate {
    pub name: Name,
    pub rules: Vec<Rule>,
    /// The rules by an argument's position and value. `None` stands for any term with variables.
    index: FxHashMap<(usize, Option<Term>), Vec<usize>>,
}

impl Predicate {
    pub fn new(name: Name) -> Self {
        Self { name, rules: Vec::new(), index: FxHashMap::default() }
    }

    pub fn add(&mut self, head: Term, body: NodeId, terms: &Terms) {
        for (position, &argument) in terms.arguments(head).iter().enumerate() {
            let value = terms.is_ground(argument).then_some(argument);
            self.index.entry((position, value)).or_default().push(self.rules.len());
        }
        self.rules.push(Rule { head, body });
    }

    /// The rules whose heads may unify with `arguments`.
    pub fn candidates(&self, arguments: Term, terms: &Terms) -> Vec<&Rule> {
        let bucket = |position, value| self.index.get(&(position, value)).map_or(&[][..], Vec::as_slice);
        let bound = terms.arguments(arguments).iter().enumerate().filter(|&(_, &argument)| terms.is_ground(argument));
        let buckets = bound.map(|(position, &value)| (bucket(position, Some(value)), bucket(position, None)));
        match buckets.min_by_key(|(exact, open)| exact.len() + open.len()) {
            Some((exact, open)) => exact.iter().chain(open).map(|&index| &self.rules[index]).collect(),
            None => self.rules.iter().collect(),
        }
    }
}
