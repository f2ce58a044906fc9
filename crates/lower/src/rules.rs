//! Clauses and goals to rules. A head's operators become conditions on the instant of its atom.

use crate::compose::{TRUE, all, during, sometime};
use crate::names::{Predicates, Slots};
use crate::translate::{Translator, Wildcards, extend_reach, offsets};
use crate::{Atom, Formula, Goal, Rule, Term, Variables, generators, safety, time_set};
use templog_model::Values;
use templog_syntax::{self as syntax, Asserted, Body, Clause, Diagnostic, Head, HeadKind, Operator, Span, excerpt};
use templog_time::Interval;

/// A safe rule whose body is still as written.
pub(crate) struct Draft {
    pub(crate) head: Atom,
    pub(crate) body: Formula,
    pub(crate) slots: Slots,
    pub(crate) span: Span,
}

impl Draft {
    /// The rule, with what an engine needs to bind its variables in order.
    pub(crate) fn finish(mut self) -> Rule {
        let body = generators::make_evaluable(self.body, &Variables::new(), &mut self.slots);
        Rule { head: self.head, body, variables: self.slots.into_names(), span: self.span }
    }
}

/// Collects the rules of a program.
pub(crate) struct Drafter<'a> {
    pub(crate) predicates: Predicates,
    pub(crate) drafts: Vec<Draft>,
    pub(crate) warnings: Vec<Diagnostic>,
    values: &'a Values,
    timeline: Interval,
}

impl<'a> Drafter<'a> {
    pub(crate) fn new(values: &'a Values, timeline: Interval) -> Self {
        Self { predicates: Predicates::default(), drafts: Vec::new(), warnings: Vec::new(), values, timeline }
    }

    /// Adds one rule for each atom that `clause` asserts.
    pub(crate) fn clause(&mut self, clause: &Clause) -> Result<(), Diagnostic> {
        let clause = syntax::resolve_scopes(clause);
        let asserted = match clause.asserted {
            Asserted::Initially => during(&Interval::point(0).into(), self.timeline),
            Asserted::Permanently => TRUE,
            Asserted::At(times) => during(&time_set(times), self.timeline),
        };
        let mut translator = Translator::new(&mut self.predicates, self.values, self.timeline, clause.span);
        let mut asserted_atoms = Vec::new();
        translator.assert(&clause.head, asserted, 0, &mut asserted_atoms)?;
        let slots = translator.slots;
        for (head, body) in asserted_atoms {
            let mut draft = Draft { head, body, slots: slots.clone(), span: clause.span };
            self.range_over_universe(&mut draft);
            self.add(draft)?;
        }
        Ok(())
    }

    /// Adds a rule for a new predicate that holds of the goal's answers.
    pub(crate) fn goal(&mut self, goal: &Body, number: usize) -> Result<Goal, Diagnostic> {
        let goal = syntax::resolve_goal_scopes(goal);
        let variables = syntax::answer_variables(&goal);
        let predicate = self.predicates.make_up(&format!("goal {number}"), variables.len());
        let mut translator = Translator::new(&mut self.predicates, self.values, self.timeline, goal.span);
        let body = translator.body(&goal, 0)?;
        let arguments = variables.iter().map(|name| Term::Variable(translator.variable(name, goal.span))).collect();
        let slots = translator.slots;
        self.add(Draft { head: Atom { predicate, arguments }, body, slots, span: goal.span })?;
        Ok(Goal { predicate, variables })
    }

    fn add(&mut self, draft: Draft) -> Result<(), Diagnostic> {
        safety::check(&draft)?;
        self.drafts.push(draft);
        Ok(())
    }

    /// Binds the variables that occur only in the head, with or without a type, to each term of the universe.
    fn range_over_universe(&mut self, draft: &mut Draft) {
        let in_body = draft.body.variables_where(|part| !matches!(part, Formula::HasType(..)));
        for variable in &draft.head.variables() - &in_body {
            let member = Atom { predicate: self.predicates.universe(), arguments: vec![Term::Variable(variable)] };
            draft.body.update(|body| all([body, Formula::Atom(member)]));
            let name = excerpt(draft.slots.name(variable));
            let message = format!("`{name}` occurs only in the head, so it ranges over every term of the program");
            let help = "if that is not meant, bind it with an atom in the body, or check its spelling";
            self.warnings.push(Diagnostic::at(draft.slots.span(variable), message).help(help));
        }
    }
}

impl Translator<'_> {
    /// Pairs each atom of `head` with the formula under which it holds, given that `head` is asserted `when`.
    fn assert(
        &mut self,
        head: &Head,
        when: Formula,
        reach: i64,
        out: &mut Vec<(Atom, Formula)>,
    ) -> Result<(), Diagnostic> {
        match &head.kind {
            HeadKind::Atom(atom) => out.push((self.atom(atom, Wildcards::Fresh)?, when)),
            HeadKind::And(parts) => parts.iter().try_for_each(|part| self.assert(part, when.clone(), reach, out))?,
            HeadKind::If(inner, body) => {
                // The operators of the inner head will stand around the body, so they count towards its reach.
                let body = self.body(body, head_reach(inner, reach)?)?;
                self.assert(inner, all([when, body]), reach, out)?;
            }
            HeadKind::Temporal(Operator::Eventually(_) | Operator::Once(_) | Operator::Sometime, _) => {
                return Err(Diagnostic::at(
                    head.span,
                    "this head holds at an unknown instant, so there is no least model",
                )
                .help("ask `templog prove` what follows from the program, or name the instant with `next^k`"));
            }
            HeadKind::Temporal(operator, inner) => {
                let reach = extend_reach(reach, offsets(*operator), head.span)?;
                self.assert(inner, sometime(offsets(*operator).mirror(), when, self.timeline), reach, out)?;
            }
        }
        Ok(())
    }
}

fn head_reach(head: &Head, reach: i64) -> Result<i64, Diagnostic> {
    match &head.kind {
        HeadKind::Atom(_) => Ok(reach),
        HeadKind::And(parts) => parts.iter().try_fold(reach, |most, part| Ok(most.max(head_reach(part, reach)?))),
        HeadKind::If(inner, _) => head_reach(inner, reach),
        HeadKind::Temporal(operator, inner) => head_reach(inner, extend_reach(reach, offsets(*operator), head.span)?),
    }
}
