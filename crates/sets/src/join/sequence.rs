//! Planning a conjunction, whose conjuncts run one inside another.

use super::builtin::computes;
use super::instants::Instants;
use super::plan::Node;
use super::planner::{Scope, group, when};
use super::regroup::{draw_in_comparisons, extreme};
use super::{Builtin, Planner};
use crate::Pass;
use templog_lower::{Atom, Formula, Variables};

/// The most atoms among which one step chooses.
const MAX_WAYS: usize = 4;

/// Part of a sequence.
struct Step {
    node: Node,
    conjuncts: Vec<Formula>,
    /// What is known before it.
    scope: Scope,
    /// The variables that it binds for later steps.
    outputs: Variables,
    fan_out: f64,
    /// Whether it is likely to yield the same `outputs` many times.
    repeats: bool,
    /// Whether it narrows the demand for the sake of later conjuncts, and so does more than its own say.
    is_clip: bool,
}

impl Planner<'_> {
    pub(super) fn sequence(&mut self, conjuncts: &[Formula], scope: &Scope, needed: &Variables) -> Node {
        let mut waiting: Vec<_> = self.order(conjuncts, scope).into_iter().cloned().collect();
        let mut scope = scope.clone();
        let mut steps = Vec::<Step>::new();
        let mut clipped = 0;
        while !waiting.is_empty() {
            let mut conjunct = waiting.remove(0);
            if let Some(clip) = self.clip_before(&conjunct, &waiting, &scope, &mut clipped) {
                let conjuncts = Vec::new();
                let outputs = Variables::new();
                steps.push(Step {
                    node: clip,
                    conjuncts,
                    scope: scope.clone(),
                    outputs,
                    fan_out: 1.0,
                    repeats: false,
                    is_clip: true,
                });
            }
            let aggregate = (scope.is_repeated() && self.may_aggregate(&conjunct))
                .then(|| extreme(&conjunct, &waiting, &scope.bound, needed))
                .flatten();
            if aggregate.is_none() {
                draw_in_comparisons(&mut conjunct, &mut waiting, &scope.bound);
            }
            let rivals = self.take_rivals(&conjunct, &mut waiting, &scope);
            let needed_after = waiting.iter().fold(needed.clone(), |all, later| &all | &later.free_variables());
            let outputs = &(&conjunct.free_variables() - &scope.bound) & &needed_after;
            let node = match (&aggregate, &conjunct) {
                (Some(aggregate), _) => {
                    self.cx.passes.note(Pass::Extremes);
                    Node::Aggregate(Box::new(self.aggregate(aggregate, &scope)))
                }
                (_, Formula::Atom(atom)) if !rivals.is_empty() => self.smallest(atom, &rivals, &scope),
                (_, Formula::Atom(atom)) if !outputs.is_empty() => {
                    let scan = self.scan(atom, &scope, &needed_after, &waiting);
                    let is_wasteful =
                        scan.repeats && scope.is_repeated() && !scan.has_ranges() && !self.reads_first(&conjunct);
                    let node = Node::Scan(Box::new(scan));
                    if is_wasteful { self.keyed(node, &conjunct, &scope, &needed_after) } else { node }
                }
                (_, Formula::Now(term)) if !term.is_bound(&scope.bound) => {
                    Node::Now(Box::new(Instants::new(term, &scope.bound, &waiting, needed, self.cx.passes)))
                }
                _ => self.plan_nested(&conjunct, &scope, &needed_after),
            };
            let before = scope.clone();
            scope = self.scope_after(&scope, &node, &conjunct);
            let binds_more = !rivals.is_empty();
            steps.push(Step {
                fan_out: if outputs.is_empty() && !binds_more { 1.0 } else { self.fan_out(&conjunct, &before.bound) },
                repeats: !node.is_distinct_on(&outputs) && self.repeats(&conjunct, &before.bound, &needed_after),
                outputs: if binds_more { &conjunct.free_variables() - &before.bound } else { outputs },
                node,
                conjuncts: [conjunct].into_iter().chain(rivals.into_iter().map(Formula::Atom)).collect(),
                scope: before,
                is_clip: false,
            });
            self.project(&mut steps, &needed_after, waiting.iter().all(|later| later.atoms().is_empty()));
        }
        chained(steps.into_iter().map(|step| step.node).collect())
    }

    /// The step that clips the demand before `conjunct`, if a later `now` has more bounds by now than were `clipped` to.
    fn clip_before(&self, conjunct: &Formula, later: &[Formula], scope: &Scope, clipped: &mut usize) -> Option<Node> {
        if conjunct.atoms().is_empty() || !scope.is_repeated() {
            return None;
        }
        let instant = later.iter().find_map(|each| match each {
            Formula::Now(term) if !term.is_bound(&scope.bound) => Some(term),
            _ => None,
        })?;
        let clip = Instants::new(instant, &scope.bound, later, &Variables::new(), self.cx.passes).only_clipping();
        (std::mem::replace(clipped, clip.bounds()) < clip.bounds()).then(|| Node::Now(Box::new(clip)))
    }

    fn scope_after(&self, scope: &Scope, node: &Node, conjunct: &Formula) -> Scope {
        let mut after = scope.after(node, conjunct);
        after.length = scope.length.min(self.length_of(conjunct));
        match conjunct {
            Formula::During(times) => after.reach = after.reach.intersect(times.view().hull().unwrap_or_default()),
            Formula::Atom(atom) if self.is_finished(atom.predicate) && self.db.table(atom.predicate).len() <= 1 => {
                (after.varying, after.recurs) = (scope.varying.clone(), scope.recurs);
            }
            _ => {}
        }
        after
    }

    /// Takes from `waiting` the atoms that could bind just what `conjunct` does, and so close a cycle with it.
    fn take_rivals(&self, conjunct: &Formula, waiting: &mut Vec<Formula>, scope: &Scope) -> Vec<Atom> {
        let unbound = |formula: &Formula| {
            let Formula::Atom(atom) = formula else { return None };
            let variables = atom.variables();
            let is_keyed = !variables.is_disjoint(&scope.bound) && self.first != Some(atom.predicate);
            Some(&variables - &scope.bound).filter(|unbound| is_keyed && !unbound.is_empty() && !has_wildcard(atom))
        };
        let Some(outputs) = unbound(conjunct).filter(|_| scope.is_repeated()) else { return Vec::new() };
        let is_rival = |later: &Formula| unbound(later).as_ref() == Some(&outputs);
        if !waiting.iter().any(is_rival) || !self.cx.passes.takes(Pass::Smallest, true) {
            return Vec::new();
        }
        let rivals = waiting.extract_if(.., |later| is_rival(later)).take(MAX_WAYS - 1);
        rivals.filter_map(|rival| if let Formula::Atom(atom) = rival { Some(atom) } else { None }).collect()
    }

    fn smallest(&mut self, atom: &Atom, rivals: &[Atom], scope: &Scope) -> Node {
        let atoms: Vec<_> = [atom].into_iter().chain(rivals).collect();
        let all = atom.variables();
        let after = Scope { bound: &scope.bound | &all, ..scope.clone() };
        let way = |chosen: usize| {
            let scan = self.scan(atoms[chosen], scope, &all, &[]);
            let others = (0..atoms.len()).filter(|&other| other != chosen);
            (
                scan,
                chained(others.map(|other| Node::Scan(Box::new(self.scan(atoms[other], &after, &all, &[])))).collect()),
            )
        };
        Node::Smallest((0..atoms.len()).map(way).collect())
    }

    /// Merges the bindings of the last steps that differ only in what is no longer `needed`, so that later steps do
    /// not repeat their work for each. If nothing of theirs is needed, one witness for each instant will do.
    fn project(&mut self, steps: &mut Vec<Step>, needed: &Variables, only_tests_follow: bool) {
        const WORTH_MERGING: f64 = 8.0;
        /// With so many more possible values than bindings, two are seldom alike.
        const FAR_MORE: f64 = 256.0;
        let Some(first) = steps.iter().position(|step| step.repeats || !step.outputs.is_subset(needed)) else { return };
        let outputs: Variables =
            steps[first..].iter().flat_map(|step| step.outputs.intersection(needed)).copied().collect();
        let fan_out = steps[first..].iter().map(|step| step.fan_out).product::<f64>();
        let may_repeat = || {
            let atoms: Vec<_> =
                steps[first..].iter().flat_map(|step| &step.conjuncts).flat_map(Formula::atoms).collect();
            steps[first..].iter().any(|step| step.repeats) || self.combinations(&outputs, &atoms) < FAR_MORE * fan_out
        };
        let has_nothing_needed = |step: &usize| steps[*step].outputs.is_disjoint(needed);
        let first_witness = (0..steps.len())
            .rev()
            .take_while(has_nothing_needed)
            .filter(|&step| !steps[step].outputs.is_empty())
            .last();
        let (first, outputs) = match first_witness {
            _ if outputs.is_empty() || (!only_tests_follow && fan_out >= WORTH_MERGING && may_repeat()) => {
                (first, outputs)
            }
            Some(witness) => (witness, Variables::new()),
            None => return,
        };
        let has_clip = steps[first..].iter().any(|step| step.is_clip);
        let scope = steps[first].scope.clone();
        let (nodes, conjuncts): (Vec<_>, Vec<_>) = steps.drain(first..).map(|step| (step.node, step.conjuncts)).unzip();
        let whole = Formula::And(conjuncts.concat());
        let is_built_in = whole.parts().into_iter().all(Builtin::covers);
        let (node, fan_out) = match chained(nodes) {
            node if node.is_distinct_on(&outputs) => (node, fan_out),
            node if outputs.is_empty() => (when(node, computes(&whole)), 1.0),
            node => (group(outputs.clone(), node), fan_out),
        };
        let is_keyed = scope.is_repeated()
            && !is_built_in
            && !has_clip
            && !self.reads_first(&whole)
            && matches!(node, Node::When(_) | Node::Group(..));
        let node = if is_keyed { self.keyed(node, &whole, &scope, &outputs) } else { node };
        steps.push(Step {
            node,
            conjuncts: conjuncts.concat(),
            scope,
            outputs,
            fan_out,
            repeats: false,
            is_clip: has_clip,
        });
    }
}

fn has_wildcard(atom: &Atom) -> bool {
    let all = atom.variables();
    !atom.arguments.iter().all(|term| term.is_bound(&all))
}

fn chained(mut nodes: Vec<Node>) -> Node {
    if nodes.len() == 1 { nodes.remove(0) } else { Node::Sequence(nodes) }
}
