//! The steps of a program, one after another.

use crate::Worker;
use crate::holdings::{Holdings, size};
use crate::layout::{self, Key, Layout, Place};
use templog_lower::{Component, Core, Failure, Fault, Predicate, PredicateId, Rule};
use templog_model::{Relation, Table};
use templog_sets::stepwise::{Cycle, disjuncts};
use templog_sets::{Best, Facts, Joins, Passes, Program};
use templog_syntax::{Diagnostic, Signature, Span};

/// One worker's share of a model.
pub struct Share {
    /// By predicate, and empty unless it is wanted. No other worker has any of these tuples.
    pub relations: Vec<Relation>,
    /// How each rule was shared out.
    pub placements: Vec<Placement>,
    /// What the user should know: the recursions that could not be shared out.
    pub notes: Vec<Diagnostic>,
}

/// How a rule was shared out.
pub struct Placement {
    /// Its clause.
    pub span: Span,
    /// For people to read.
    pub description: String,
}

enum Step<'a> {
    /// A rule that reads only finished relations.
    Apply(Rule),
    Recur(&'a [PredicateId], Vec<Rule>),
    Check(&'a Fault),
}

impl Step<'_> {
    fn rules(&self) -> &[Rule] {
        match self {
            Self::Apply(rule) => std::slice::from_ref(rule),
            Self::Recur(_, rules) => rules,
            Self::Check(fault) => std::slice::from_ref(&fault.rule),
        }
    }
}

fn steps(component: &Component) -> impl Iterator<Item = Step<'_>> {
    let Component { predicates, rules, faults } = component;
    let is_recursive = |rule: &Rule| rule.body.atoms().iter().any(|atom| predicates.contains(&atom.predicate));
    let (recursive, base): (Vec<_>, _) =
        rules.iter().flat_map(|rule| disjuncts(rule, predicates)).partition(is_recursive);
    let recursion = (!recursive.is_empty()).then(|| Step::Recur(predicates, recursive));
    base.into_iter().map(Step::Apply).chain(recursion).chain(faults.iter().map(Step::Check))
}

/// The window of `core`, and its predicates with those that rewriting added, each under the name of the one it serves.
fn declared(core: &Core, program: &Program) -> Core {
    let added = program.facts[core.predicates.len()..].iter().map(|facts| Predicate {
        signature: Signature { name: core.predicates[facts.stands_for].signature.name.clone(), arity: facts.arity() },
        wanted: false,
    });
    Core { predicates: core.predicates.iter().cloned().chain(added).collect(), components: Vec::new(), ..*core }
}

impl Worker<'_> {
    /// This worker's share of the least model of `core`, whose window must be bounded, and of all workers' facts.
    ///
    /// `facts` are this worker's. A predicate may come more than once, and a fact may be given to any workers.
    pub fn evaluate(self, core: &Core, facts: Vec<(PredicateId, Relation)>) -> Result<Share, Failure> {
        let mut given = vec![Vec::new(); core.predicates.len()];
        for (predicate, relation) in facts {
            given[predicate].extend(relation.into_parts().into_iter().map(|table| table.clip(core.window)));
        }
        let sizes = self.sum(&given.iter().map(|tables| size(tables)).collect::<Vec<_>>())?;
        let passes = Passes::default();
        let mut program = Program::new(core, |predicate| sizes[predicate] > 0, Joins::KeepApart, &passes);
        program.keep_only_best(self.values, &passes);
        let mut share = self.evaluate_rewritten(&declared(core, &program), &program, given)?;
        share.relations.truncate(core.predicates.len());
        Ok(share)
    }

    fn evaluate_rewritten(self, core: &Core, program: &Program, mut given: Vec<Vec<Table>>) -> Result<Share, Failure> {
        let steps: Vec<_> = program.components.iter().flat_map(steps).collect();
        let mut needed_until: Vec<_> = core.predicates.iter().map(|each| each.wanted.then_some(steps.len())).collect();
        for (position, step) in steps.iter().enumerate() {
            for atom in step.rules().iter().flat_map(|rule| rule.body.atoms()) {
                needed_until[atom.predicate] = needed_until[atom.predicate].max(Some(position));
            }
        }
        let select = |(facts, needed_until): (&Facts, &Option<_>)| {
            let tables = needed_until.and(facts.origin).map(|origin| std::mem::take(&mut given[origin]));
            (facts.arity(), tables.into_iter().flatten().map(|table| facts.narrow(table)).collect())
        };
        let holdings = Holdings::new(self, std::iter::zip(&program.facts, &needed_until).map(select).collect())?;
        drop(given);
        let mut run = Run {
            worker: self,
            core,
            best: &program.best,
            holdings,
            needed_until,
            position: 0,
            placements: Vec::new(),
            notes: Vec::new(),
        };
        for step in &steps {
            run.take(step)?;
            run.position += 1;
        }
        run.finish()
    }
}

/// One worker's way through the steps.
pub(crate) struct Run<'a> {
    pub worker: Worker<'a>,
    pub core: &'a Core,
    /// By predicate, the column of which only the best value is needed.
    pub best: &'a [Option<Best>],
    pub holdings: Holdings<'a>,
    /// By predicate, the last step that reads it.
    needed_until: Vec<Option<usize>>,
    position: usize,
    placements: Vec<Placement>,
    pub notes: Vec<Diagnostic>,
}

impl Run<'_> {
    fn take(&mut self, step: &Step<'_>) -> Result<(), Failure> {
        match step {
            Step::Apply(rule) => {
                let (derived, key) = self.apply(rule)?;
                let place = Some(layout::place(&rule.head, key)).filter(|&place| place != Place::Everywhere);
                self.holdings.add(rule.head.predicate, derived, place)
            }
            Step::Recur(predicates, rules) => self.recur(Cycle { predicates, rules }),
            Step::Check(fault) => {
                let (offenders, _) = self.apply(&fault.rule)?;
                let values = self.worker.values;
                let first = self.worker.choose(&offenders, |rows| fault.first(rows.iter(), values))?;
                fault.verdict(first.iter(), values)
            }
        }
    }

    fn apply(&mut self, rule: &Rule) -> Result<(Relation, Key), Failure> {
        let key = layout::cheapest_key(rule, |view| self.holdings.cost(view));
        let mut layout = Layout::default();
        layout.add(rule, key, 0, &[]);
        let head = layout.views.len();
        layout.rules[0].head.predicate = head;
        self.describe(&layout, "");
        let mut facts = self.fetch(&layout, &[])?;
        facts.push(Relation::empty(rule.head.arguments.len()));
        let rules = if key.is_some() || self.worker.is_first() { layout.rules } else { Vec::new() };
        Ok((self.solve_here(vec![head], rules, facts, &[], |predicate| predicate == head)?.swap_remove(head), key))
    }

    /// Whether the result, or a step after this one, needs `predicate`.
    pub fn is_needed_later(&self, predicate: PredicateId) -> bool {
        self.needed_until[predicate] > Some(self.position)
    }

    /// This worker's part of each view. The step must put back what it makes of `replaced`.
    pub fn fetch(&mut self, layout: &Layout, replaced: &[PredicateId]) -> Result<Vec<Relation>, Failure> {
        let spent = |predicate| self.needed_until[predicate] <= Some(self.position) || replaced.contains(&predicate);
        self.holdings.fetch(layout, spent)
    }

    /// Runs `sets` on one component over this worker's `facts`, whose positions are its predicates.
    pub fn solve_here(
        &self,
        predicates: Vec<PredicateId>,
        rules: Vec<Rule>,
        facts: Vec<Relation>,
        best: &[Option<Best>],
        is_wanted: impl Fn(PredicateId) -> bool,
    ) -> Result<Vec<Relation>, Failure> {
        let declare = |(id, facts): (_, &Relation)| Predicate {
            signature: Signature { name: "view".into(), arity: facts.arity() },
            wanted: is_wanted(id),
        };
        let component = (!rules.is_empty()).then(|| Component { predicates, rules, faults: Vec::new() });
        let predicates = facts.iter().enumerate().map(declare).collect();
        let components = Vec::from_iter(component);
        let core = Core { predicates, components, ..*self.core };
        let model = templog_sets::evaluate_best(&core, facts, best, self.worker.values, self.worker.budget);
        // `sets` leaves its tables for an idle thread to free, and this one may be the only one.
        while rayon::yield_local() == Some(rayon::Yield::Executed) {}
        model
    }

    /// Records how the rules of `layout` run.
    pub fn describe(&mut self, layout: &Layout, manner: &str) {
        for (rule, key) in std::iter::zip(&layout.rules, &layout.keys) {
            let mut description =
                key.map_or("on worker 0".into(), |key| format!("by {}", rule.variables[key])) + manner;
            let views = rule.body.atoms().into_iter().map(|atom| layout.views[atom.predicate]);
            let copied: indexmap::IndexSet<_> = views.filter(|view| view.1 == Place::Everywhere).collect();
            for (predicate, _) in copied {
                description += &format!("; {} is copied to all", self.name(predicate));
            }
            self.placements.push(Placement { span: rule.span, description });
        }
    }

    pub fn name(&self, predicate: PredicateId) -> String {
        let predicate = &self.core.predicates[predicate];
        if predicate.is_made_up() { "the universe".into() } else { format!("`{}`", predicate.signature) }
    }

    fn finish(mut self) -> Result<Share, Failure> {
        let mut relations = Vec::new();
        for (id, predicate) in self.core.predicates.iter().enumerate() {
            let mut relation =
                if predicate.wanted { self.holdings.take(id)? } else { Relation::empty(predicate.signature.arity) };
            if relation.iter().any(|(_, times)| times.is_too_large()) {
                // Merging periods from several workers went wrong, which `sets` has the words for.
                relation = self.solve_here(Vec::new(), Vec::new(), vec![relation], &[], |_| true)?.remove(0);
            }
            relations.push(relation);
        }
        Ok(Share { relations, placements: self.placements, notes: self.notes })
    }
}
