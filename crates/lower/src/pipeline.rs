//! The passes, in order, from a program to what an engine runs.

use crate::facts::{self, Given};
use crate::faults::faults;
use crate::names::Predicates;
use crate::rules::{Draft, Drafter};
use crate::strata::Strata;
use crate::universe::Alphabet;
use crate::window::{instants, window};
use crate::{Component, Core, Failure, PredicateId, extent, traps};
use templog_limits::{Budget, Stop};
use templog_model::{Relation, Values};
use templog_syntax::{Body, Diagnostic, Name, Program, Signature, excerpt};
use templog_time::Instant;

/// What is asked of a program.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The goals to answer. The program's own are answered only if they are given here.
    pub goals: Vec<Body>,
    /// How many of the last goals the user did not ask, so that no note speaks of them.
    pub unnamed_goals: usize,
    /// The predicates to compute. `None` leaves it to the program.
    pub shown: Option<Vec<Signature>>,
    /// The window's last instant.
    pub horizon: Option<Instant>,
    /// The window's first instant.
    pub from: Option<Instant>,
    /// How deeply function symbols nest in the Herbrand universe.
    pub depth: Option<usize>,
}

/// Where a goal's answers are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    /// The predicate that holds of them.
    pub predicate: PredicateId,
    /// The variable of each of its arguments.
    pub variables: Vec<Name>,
}

/// A program that is ready for an engine.
#[derive(Clone, Debug)]
pub struct Lowered {
    /// The rules.
    pub core: Core,
    /// The facts of each predicate, not yet clipped to the window.
    pub facts: Vec<Relation>,
    /// The shown predicates, in the order of their signatures.
    pub shown: Vec<PredicateId>,
    /// One for each goal of the request.
    pub goals: Vec<Goal>,
    /// What is probably a mistake.
    pub warnings: Vec<Diagnostic>,
    /// How the window or the depth may have changed the result.
    pub notes: Vec<Diagnostic>,
}

/// Checks all of `program`, and lowers the part that `request` depends on.
///
/// `loaded` are the relations from `#input` or from a caller; a signature may repeat among them.
pub fn lower(
    program: &Program,
    request: &Request,
    loaded: Vec<(Signature, Relation)>,
    values: &Values,
    budget: &Budget,
) -> Result<Lowered, Failure> {
    let timeline = instants(program.timeline);
    let window = window(program.timeline, request.horizon, request.from).map_err(Failure::Invalid)?;
    let mut drafter = Drafter::new(values, timeline);
    for clause in &program.clauses {
        budget.check().map_err(stopped)?;
        drafter.clause(clause).map_err(Failure::Invalid)?;
    }
    let goals = request.goals.iter().zip(1..).map(|(goal, number)| drafter.goal(goal, number));
    let goals = goals.collect::<Result<Vec<_>, _>>().map_err(Failure::Invalid)?;
    let Drafter { mut predicates, drafts, mut warnings, .. } = drafter;

    let mut given = facts::gather(&program.facts, loaded, &mut predicates, values, budget).map_err(stopped)?;
    let mut shown = match named_shown(program, request, &mut predicates, &mut warnings) {
        Some(named) => named,
        None => shown_by_default(program, &predicates, &drafts, &given),
    };
    given.resize_with(predicates.list.len(), Given::default);
    let Predicates { list: mut predicates, universe, .. } = predicates;
    shown.sort_by_key(|&id| &predicates[id].signature);
    shown.dedup();
    shown.iter().chain(goals.iter().map(|goal| &goal.predicate)).for_each(|&id| predicates[id].wanted = true);

    let strata = Strata::new(&predicates, &drafts).map_err(Failure::Invalid)?;
    warnings.extend(traps::fleeting_facts(&drafts, &given, &strata, &predicates));
    warnings.extend(drafts.iter().filter_map(|draft| traps::unbounded_always(draft, timeline, window)));
    warnings.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
    warnings.dedup();

    let needed = strata.needed(&predicates);
    let facts = std::iter::zip(given, &predicates).map(|(given, each)| given.into_relation(each, budget));
    let mut facts = facts.collect::<Result<Vec<_>, _>>().map_err(|stop| Failure::Stopped(stop, None))?;
    let mut notes = Vec::new();
    let reads_universe = |draft: &&Draft| draft.body.atoms().iter().any(|atom| Some(atom.predicate) == universe);
    let reader = drafts.iter().filter(|draft| needed[draft.head.predicate]).find(reads_universe);
    if let Some((universe, reader)) = universe.zip(reader) {
        let alphabet = Alphabet::of(&drafts, &facts, values);
        notes.extend(request.depth.filter(|_| alphabet.has_functions()).map(|depth| {
            Diagnostic::new(format!(
                "variables that occur only in a head range only over terms of depth at most {depth}"
            ))
        }));
        facts[universe] = alphabet.universe(request.depth, reader.span, timeline, values, budget)?;
    }

    let components = components(drafts, strata, &needed, budget).map_err(stopped)?;
    let core = Core { predicates, components, timeline, window };
    let named_goals = goals.iter().rev().skip(request.unnamed_goals).map(|goal| goal.predicate);
    notes.extend(extent::window_note(&core, &facts, &named_goals.chain(shown.iter().copied()).collect::<Vec<_>>()));
    Ok(Lowered { core, facts, shown, goals, warnings, notes })
}

fn stopped(stop: Stop) -> Failure {
    Failure::Stopped(stop, None)
}

/// The predicates that the request, or else `#show`, names.
fn named_shown(
    program: &Program,
    request: &Request,
    predicates: &mut Predicates,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Vec<PredicateId>> {
    let Some(requested) = &request.shown else {
        return (!program.shows.is_empty())
            .then(|| program.shows.iter().map(|(each, _)| predicates.id(each)).collect());
    };
    for unknown in requested.iter().filter(|signature| predicates.find(signature).is_none()) {
        let message = format!("`{}` is to be shown, but the program has no such predicate", excerpt(unknown));
        let namesake = predicates.list.iter().find(|other| other.signature.name == unknown.name);
        let help = namesake.map(|other| format!("did you mean `{}`?", excerpt(&other.signature)));
        warnings.push(Diagnostic { help, ..Diagnostic::new(message) });
    }
    Some(requested.iter().map(|signature| predicates.id(signature)).collect())
}

/// Every predicate but those that come only from `#input`.
fn shown_by_default(program: &Program, predicates: &Predicates, drafts: &[Draft], given: &[Given]) -> Vec<PredicateId> {
    let mut hidden = vec![false; given.len()];
    for input in &program.inputs {
        if let Some(id) = predicates.find(&Signature { name: input.name.clone(), arity: input.columns.len() }) {
            hidden[id] = given[id].first_fact.is_none();
        }
    }
    drafts.iter().for_each(|draft| hidden[draft.head.predicate] = false);
    predicates.written().filter(|&id| !hidden[id]).collect()
}

fn components(drafts: Vec<Draft>, strata: Strata, needed: &[bool], budget: &Budget) -> Result<Vec<Component>, Stop> {
    let empty = |predicates| Component { predicates, rules: Vec::new(), faults: Vec::new() };
    let mut components: Vec<_> = strata.components.into_iter().map(empty).collect();
    for draft in drafts.into_iter().filter(|draft| needed[draft.head.predicate]) {
        budget.check()?;
        let component = &mut components[strata.component_of[draft.head.predicate]];
        component.faults.extend(faults(&draft, budget)?);
        component.rules.push(draft.finish());
    }
    components.retain(|component| !component.rules.is_empty());
    Ok(components)
}
