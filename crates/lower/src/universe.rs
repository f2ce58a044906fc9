//! The Herbrand universe, over which a variable ranges if it occurs only in a head.

use crate::rules::Draft;
use crate::{Failure, Term};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use templog_limits::Budget;
use templog_model::{Batch, Relation, Value, Values, View};
use templog_syntax::{Diagnostic, Span};
use templog_time::Interval;

const MAX_TERMS: usize = 10_000_000;

/// The constants and function symbols of a program, its data and its goals.
#[derive(Default)]
pub(crate) struct Alphabet {
    constants: IndexSet<Value>,
    functions: IndexSet<(Value, usize)>,
}

impl Alphabet {
    pub(crate) fn of(drafts: &[Draft], facts: &[Relation], values: &Values) -> Self {
        let mut alphabet = Self::default();
        let mut patterns = Vec::new();
        let mut ground = FxHashSet::default();
        for draft in drafts {
            patterns.extend(&draft.head.arguments);
            draft.body.walk(&mut |part| patterns.extend(part.own_terms()));
        }
        while let Some(pattern) = patterns.pop() {
            match pattern {
                Term::Constant(value) => drop(ground.insert(*value)),
                Term::Compound(function, arguments) => {
                    alphabet.functions.insert((*function, arguments.len()));
                    patterns.extend(arguments);
                }
                Term::Variable(_) | Term::Wildcard => {}
            }
        }
        ground.extend(facts.iter().flat_map(Relation::parts).flat_map(|part| part.flat_tuples()));
        let mut unopened: Vec<Value> = ground.iter().copied().collect();
        while let Some(value) = unopened.pop() {
            if let View::Compound(function, arguments) = values.view(value) {
                alphabet.functions.insert((function, arguments.len()));
                unopened.extend(arguments.iter().filter(|&&argument| ground.insert(argument)));
            } else {
                alphabet.constants.insert(value);
            }
        }
        alphabet
    }

    pub(crate) fn has_functions(&self) -> bool {
        !self.functions.is_empty()
    }

    fn check_size(&self, depth: usize, span: Span) -> Result<(), Failure> {
        let mut size = self.constants.len();
        for level in 0..depth.min(MAX_TERMS) {
            let compounds = self.functions.iter().map(|&(_, arity)| size.saturating_pow(arity as u32));
            size = compounds.fold(self.constants.len(), usize::saturating_add);
            if size > MAX_TERMS && self.has_functions() {
                let message = format!("this head's variable ranges over more than {MAX_TERMS} terms");
                return Err(Failure::TooLarge(Diagnostic::at(span, message).help(format!("try `--depth {level}`"))));
            }
        }
        Ok(())
    }

    /// The terms with at most `depth` nested function symbols, each true on all of `timeline`. `span` needs them.
    pub(crate) fn universe(
        self,
        depth: Option<usize>,
        span: Span,
        timeline: Interval,
        values: &Values,
        budget: &Budget,
    ) -> Result<Relation, Failure> {
        if self.has_functions() && depth.is_none() {
            let message = "a variable that occurs only in this head ranges over infinitely many terms";
            let help = "bound their nesting with `--depth N`, bind the variable in the body, or use `templog prove`";
            return Err(Failure::Invalid(Diagnostic::at(span, message).help(help)));
        }
        self.check_size(depth.unwrap_or(0), span)?;
        let mut terms: Vec<Value> = self.constants.iter().copied().collect();
        let mut shallow = 0;
        for _ in 0..depth.unwrap_or(0) {
            let known = terms.len();
            if known == shallow {
                break;
            }
            for &(function, arity) in &self.functions {
                let mut arguments = vec![Value::default(); arity];
                // Each number is a choice of arguments, in base `known`. Those below `shallow` are old choices.
                for choice in shallow..known.pow(arity as u32) {
                    budget.check().map_err(|stop| Failure::Stopped(stop, Some(span)))?;
                    let digits = (0..arity).map(|place| choice / known.pow(place as u32) % known);
                    if digits.clone().any(|digit| digit >= shallow) {
                        std::iter::zip(&mut arguments, digits).for_each(|(argument, digit)| *argument = terms[digit]);
                        terms.push(values.compound(function, &arguments));
                    }
                }
            }
            shallow = known;
        }
        let mut batch = Batch::with_capacity(1, terms.len());
        terms.into_iter().for_each(|term| batch.push(&[term], timeline));
        Ok(Relation::from_batch(1, batch))
    }
}
