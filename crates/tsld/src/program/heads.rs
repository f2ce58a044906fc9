//! Clauses and goals as rules: whatever encloses an asserted atom becomes the atom's body.

use super::bodies::offsets;
use super::compiler::{Compiler, Conjunction};
use super::{Call, LiteralKind, Program};
use crate::instants::{Instant, Instants, Interval};
use rustc_hash::FxHashSet;
use templog_syntax::{Asserted, Atom, Body, Clause, Diagnostic, Head, HeadKind, Name, Operator, Span, Times};
use templog_terms::{Term, Terms, Tuple};

impl Program {
    pub fn add_clause(&mut self, clause: &Clause, terms: &mut Terms) -> Result<(), Diagnostic> {
        let clause = templog_syntax::resolve_scopes(clause);
        let mut compiler = Compiler::new(self, terms, clause.span);
        let context = match clause.asserted {
            Asserted::Initially => Conjunction::during(Interval::point(0)),
            Asserted::Permanently => compiler.truth(),
            Asserted::At(times) => compiler.at_times(times, clause.span)?,
        };
        compiler.assert(&clause.head, context)
    }

    /// A call whose answers are those of `goal`, with a column for each of `variables`.
    pub fn add_goal(&mut self, goal: &Body, variables: &[Name], terms: &mut Terms) -> Call {
        let predicate = self.unnamed();
        let mut compiler = Compiler::new(self, terms, goal.span);
        let arguments = variables.iter().map(|name| compiler.variable(Some(name))).collect();
        let body = compiler.body(&templog_syntax::resolve_goal_scopes(goal));
        compiler.add_rule(&Call { predicate, arguments }, body, goal.span);
        Call { predicate, arguments: (0..variables.len()).map(Term::variable).collect() }
    }

    /// The instants of the timeline that are written after `@`.
    pub fn instants_of(&self, times: Times, span: Span) -> Result<Instants, Diagnostic> {
        Instants::of_times(times).and_then(|instants| instants.within(self.timeline)).map_err(|_| too_many(span))
    }
}

pub(crate) fn too_many(span: Span) -> Diagnostic {
    Diagnostic::at(span, "this fact repeats too often before its times settle for the prover to store them")
        .help("give its repetitions one period, and starts that are close together")
}

impl Compiler<'_> {
    fn at_times(&mut self, times: Times, span: Span) -> Result<Conjunction, Diagnostic> {
        let instants = self.program.instants_of(times, span)?;
        let predicate = self.program.unnamed();
        self.program.predicates[predicate].facts.insert(Tuple::new(), instants).map_err(|_| too_many(span))?;
        Ok(self.only(LiteralKind::Some(Call { predicate, arguments: Tuple::new() }), Tuple::new(), span))
    }

    /// Asserts `head` at each instant at which `context` holds.
    fn assert(&mut self, head: &Head, context: Conjunction) -> Result<(), Diagnostic> {
        match &head.kind {
            HeadKind::Atom(atom) => {
                self.assert_atom(atom, context);
                Ok(())
            }
            HeadKind::And(heads) => heads.iter().try_for_each(|head| self.assert(head, context.clone())),
            HeadKind::If(inner, body) => {
                let context = context.and(self.body(body));
                self.assert(inner, context)
            }
            HeadKind::Temporal(operator, inner) => {
                let context = self.at_some(context, reach(*operator, head.span)?.mirrored(), head.span);
                self.assert(inner, context)
            }
        }
    }

    fn assert_atom(&mut self, atom: &Atom, mut context: Conjunction) {
        let head = self.atom(atom, &mut Vec::new());
        let globals = self.globals(&context);
        let used = self.variables_outside_type_tests(&context);
        for variable in self.variables_of(&head.arguments) {
            let inputs = match (globals.contains(&variable), used.contains(&variable)) {
                (true, true) => continue,
                (true, false) => Tuple::from_iter([variable]),
                (false, _) => Tuple::new(),
            };
            context = context.and(self.only(LiteralKind::InUniverse(variable), inputs, atom.span));
        }
        self.add_rule(&head, context, atom.span);
    }

    /// Those of nested formulas too, whose rules number the variables as the clause does.
    fn variables_outside_type_tests(&self, conjunction: &Conjunction) -> Tuple {
        let mut pending = Vec::from_iter(&conjunction.literals);
        let mut entered = FxHashSet::default();
        let mut terms = Vec::new();
        while let Some(literal) = pending.pop() {
            match (&literal.kind, literal.call()) {
                (LiteralKind::HasType(..), _) => {}
                (kind, Some(call)) if !self.program.is_named(call.predicate) => {
                    if entered.insert(call.predicate) {
                        pending.extend(self.program.predicates[call.predicate].literals());
                    }
                    if let LiteralKind::Aggregate(.., result) = kind {
                        terms.push(*result);
                    }
                }
                _ => terms.extend(literal.terms()),
            }
        }
        self.variables_of(&terms)
    }
}

/// The distances at which an operator in a head asserts its operand.
fn reach(operator: Operator, span: Span) -> Result<Interval, Diagnostic> {
    Ok(match operator {
        Operator::Next(distance) => Interval::point(distance),
        Operator::Prev(distance) => Interval::point(-Instant::from(distance)),
        Operator::Always(range) => offsets(range),
        Operator::Historically(range) => offsets(range).mirrored(),
        Operator::Forever => Interval::ALL,
        Operator::Eventually(_) | Operator::Once(_) | Operator::Sometime => {
            return Err(Diagnostic::at(span, "this head does not say when it holds, so there is no least model")
                .help("`templog prove` answers goals about such a program"));
        }
    })
}
