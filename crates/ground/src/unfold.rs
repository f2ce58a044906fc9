//! The strictly ground instances of a program, as a program.

use crate::fixpoint::{blanks, least_model};
use crate::satisfy::Interpretation;
use crate::store::{expand, too_large};
use std::collections::BTreeSet;
use templog_limits::Budget;
use templog_lower::{Atom, Core, Failure, Formula, PredicateId, Rule, Term, Variables};
use templog_model::{Relation, Value, Values};
use templog_syntax::Diagnostic;
use templog_time::{Instant, Interval};

/// The most ways in which the disjunctions of one body may be resolved.
const MAX_CASES: usize = 4096;

/// The lines of a program of initial ground clauses that has the same model, by the instants of their heads.
///
/// They are the instances, inside the window, whose bodies hold; the others cannot fire, and may be infinitely many.
/// Each `eventually` and `once` is resolved to an instant, and each disjunction to a branch. Comparisons, `not` and
/// aggregates are decided against the model and leave no premise. `always`, `historically`, `since` and `until` are
/// refused elsewhere in a body.
pub fn unfold(core: &Core, facts: Vec<Relation>, values: &Values, budget: &Budget) -> Result<Vec<String>, Failure> {
    let rules = core.components.iter().flat_map(|component| &component.rules);
    let probes = rules.map(probes).collect::<Result<Vec<_>, _>>()?;
    let atoms = least_model(core, &facts, values, budget)?;
    let model = Interpretation { core, atoms: &atoms, values, budget };
    let write = |predicate, instant, tuple: &[Value]| next_atom(core, values, predicate, instant, tuple);
    let mut clauses = BTreeSet::new();
    for (id, rows) in expand(core, &facts, budget)?.into_iter().filter(|(id, _)| !core.predicates[*id].is_made_up()) {
        clauses.extend(rows.iter().map(|(instant, tuple)| (*instant, write(id, *instant, tuple) + ".")));
    }
    for (rule, premises) in probes.iter().flatten() {
        for (instant, tuple) in model.heads(rule, &Variables::new(), &blanks(rule, core.window))? {
            budget.check().map_err(|stop| Failure::Stopped(stop, Some(rule.span)))?;
            let mut rest = tuple.as_slice();
            let mut take = |id: PredicateId| rest.split_off(..=core.predicates[id].signature.arity).unwrap_or_default();
            let mut written = [rule.head.predicate].into_iter().chain(premises.iter().copied()).filter_map(|id| {
                let (at, arguments) = take(id).split_last()?;
                let at = values.as_number(*at)?.to_big()?.try_into().ok()?;
                (!core.predicates[id].is_made_up()).then(|| write(id, at, arguments))
            });
            let head = written.next().unwrap_or_default();
            let body = written.collect::<Vec<_>>().join(", ");
            clauses.insert((instant, if body.is_empty() { format!("{head}.") } else { format!("{head} <- {body}.") }));
        }
    }
    Ok(directives(core).into_iter().chain(clauses.into_iter().map(|(_, clause)| clause)).collect())
}

fn directives(core: &Core) -> Vec<String> {
    let shown: BTreeSet<_> = core.predicates.iter().filter(|each| each.wanted).map(|each| &each.signature).collect();
    let shown: Vec<_> = shown.into_iter().map(ToString::to_string).collect();
    let timeline = (core.timeline == Interval::ALL).then(|| "#timeline integers.".to_owned());
    timeline.into_iter().chain((!shown.is_empty()).then(|| format!("#show {}.", shown.join(", ")))).collect()
}

fn next_atom(core: &Core, values: &Values, predicate: PredicateId, instant: Instant, tuple: &[Value]) -> String {
    let mut text = match instant {
        0 => String::new(),
        1.. => format!("next^{instant} "),
        _ => format!("prev^{} ", -instant),
    };
    templog_io::write_atom(&mut text, values, &core.predicates[predicate].signature.name, tuple);
    text
}

/// A body with no disjunction, and its atoms, each with its instant as one more argument.
#[derive(Clone)]
struct Case {
    body: Formula,
    premises: Vec<Atom>,
}

/// For each case of `rule`, a rule whose head lists the arguments and instants of the instance's head and premises,
/// and the premises' predicates.
fn probes(rule: &Rule) -> Result<Vec<(Rule, Vec<PredicateId>)>, Failure> {
    let mut splitter = Splitter { rule: rule.clone() };
    let now = splitter.fresh();
    let cases = splitter.cases(&rule.body)?;
    let probe = |case: Case| {
        let mut probe = splitter.rule.clone();
        probe.body = Formula::And(vec![case.body, Formula::Now(now.clone())]);
        probe.head.arguments.push(now.clone());
        probe.head.arguments.extend(case.premises.iter().flat_map(|premise| premise.arguments.clone()));
        (probe, case.premises.iter().map(|premise| premise.predicate).collect())
    };
    Ok(cases.into_iter().map(probe).collect())
}

struct Splitter {
    rule: Rule,
}

impl Splitter {
    fn fresh(&mut self) -> Term {
        self.rule.variables.push("_".into());
        Term::Variable(self.rule.variables.len() - 1)
    }

    fn named(&mut self, term: &Term) -> Term {
        match term {
            Term::Wildcard => self.fresh(),
            Term::Compound(function, arguments) => {
                Term::Compound(*function, arguments.iter().map(|argument| self.named(argument)).collect())
            }
            _ => term.clone(),
        }
    }

    fn cases(&mut self, formula: &Formula) -> Result<Vec<Case>, Failure> {
        Ok(match formula {
            Formula::Atom(atom) => {
                let arguments = atom.arguments.iter().map(|argument| self.named(argument)).collect();
                let mut premise = Atom { arguments, ..*atom };
                let now = self.fresh();
                let body = Formula::And(vec![Formula::Atom(premise.clone()), Formula::Now(now.clone())]);
                premise.arguments.push(now);
                vec![Case { body, premises: vec![premise] }]
            }
            Formula::And(conjuncts) => {
                let empty = vec![Case { body: Formula::And(Vec::new()), premises: Vec::new() }];
                conjuncts.iter().try_fold(empty, |so_far, conjunct| product(&so_far, &self.cases(conjunct)?))?
            }
            Formula::Or(branches) => {
                branches.iter().map(|each| self.cases(each)).collect::<Result<Vec<_>, _>>()?.concat()
            }
            Formula::Exists(_, part) => self.cases(part)?,
            Formula::Sometime(offsets, part) => {
                let shift = |case: Case| Case { body: Formula::Sometime(*offsets, Box::new(case.body)), ..case };
                self.cases(part)?.into_iter().map(shift).collect()
            }
            Formula::Throughout(..) | Formula::Since(..) | Formula::Until(..) => {
                let message =
                    "a body with `always`, `historically`, `since` or `until` has no strictly ground instances";
                let help = "`templog run --stages` shows how the model of any program grows";
                return Err(Failure::Invalid(Diagnostic::at(self.rule.span, message).help(help)));
            }
            decided => vec![Case { body: decided.clone(), premises: Vec::new() }],
        })
    }
}

fn product(firsts: &[Case], seconds: &[Case]) -> Result<Vec<Case>, Failure> {
    if firsts.len() * seconds.len() > MAX_CASES {
        return Err(too_large(format!("the disjunctions of one body have more than {MAX_CASES} combinations")));
    }
    let both = |first: &Case, second: &Case| {
        let mut case = first.clone();
        if let Formula::And(conjuncts) = &mut case.body {
            conjuncts.push(second.body.clone());
        }
        case.premises.extend_from_slice(&second.premises);
        case
    };
    Ok(firsts.iter().flat_map(|first| seconds.iter().map(move |second| both(first, second))).collect())
}
