//! The record of a derivation.

use super::Rewriter;
use crate::bodies::for_each_term_mut;
use crate::property::Property;
use crate::terms::{as_variable, replace_leaves, variable};
use std::fmt;
use templog_syntax::{Body, written_name};

/// A rewrite rule of the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// QVT: the atom has exactly one output in each subtype.
    Qvt,
    /// SVT: it has at most one in each.
    Svt,
    /// ET: it has at least one.
    Et,
    /// RT: it has a complement.
    Rt,
}

/// One use of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The rule.
    pub rule: Rule,
    /// The atom that left its negation.
    pub atom: String,
    /// The property that allowed it.
    pub property: String,
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rule = match self.rule {
            Rule::Qvt => "QVT",
            Rule::Svt => "SVT",
            Rule::Et => "ET",
            Rule::Rt => "RT",
        };
        write!(out, "{rule} on {} by {}", self.atom, self.property)
    }
}

impl fmt::Display for Property {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let origin = if self.is_declared { "" } else { "the built-in " };
        write!(out, "{origin}{}", self.written.to_string().trim_end_matches('.'))
    }
}

impl Rewriter<'_> {
    pub(super) fn record(&mut self, rule: Rule, atom: &Body, property: &dyn fmt::Display) {
        if let Some(steps) = &mut self.steps {
            let mut atom = atom.clone();
            let mut as_written = |leaf: &_| as_variable(leaf).map(|name| variable(&written_name(name).into()));
            for_each_term_mut(&mut atom, &mut |term| replace_leaves(term, &mut as_written));
            steps.push(Step { rule, atom: atom.to_string(), property: property.to_string() });
        }
    }
}
