//! Goals whose answers are the counterexamples to declared properties.

use crate::bodies::{and, equation, exists, free_variables, not, or, renamed_apart, type_test};
use crate::property::{Mode, Property};
use crate::rewrite::{Demand, Reliance};
use crate::terms::{Fresh, binder, variable};
use crate::types::Type;
use rustc_hash::FxHashSet;
use templog_syntax::{
    Aggregate, AggregateFunction, Atom, Body, BodyKind, Diagnostic, Name, PropertyKind, Span, Term, excerpt,
    predicate_name,
};

/// One way in which a computed relation can break a declared property.
#[derive(Clone, Debug)]
pub struct Check {
    /// It holds for the counterexamples, and when they are counterexamples.
    pub goal: Body,
    property: Property,
    breach: Breach,
}

/// What an answer shows. Its values are the arguments of the atoms that it names.
#[derive(Clone, Debug)]
enum Breach {
    /// An atom whose output is in no subtype: formula 1 of the paper.
    Stray,
    /// Two atoms with the same inputs and different outputs in one subtype: formulas 2 and 3.
    Twice,
    /// Inputs that a rule asks about, and that have no output of these types.
    Gap(Vec<Type>),
    /// An atom that holds together with its complement.
    Both(Name),
    /// An atom that a rule asks about, which holds no more than its complement does.
    Neither(Name),
}

impl Check {
    /// The error for an answer of [`Self::goal`], given its values and an instant at which it holds, as printed.
    pub fn counterexample(&self, values: &[String], instant: &str) -> Diagnostic {
        let Property { written, widest, .. } = &self.property;
        let atom = |name: &Name, arguments: &[String]| match arguments {
            [] => excerpt(predicate_name(name)),
            _ => format!(
                "{}({})",
                excerpt(predicate_name(name)),
                Vec::from_iter(arguments.iter().map(excerpt)).join(", ")
            ),
        };
        let own = |arguments| atom(&written.name, arguments);
        let finding = match &self.breach {
            Breach::Stray => format!("the output of {} is not of a declared type", own(values)),
            Breach::Twice => {
                let (first, second) = values.split_at(values.len() / 2);
                format!("both {} and {} hold", own(first), own(second))
            }
            Breach::Both(other) => format!("both {} and {} hold", own(values), atom(other, values)),
            Breach::Neither(other) => format!("neither {} nor {} holds", own(values), atom(other, values)),
            Breach::Gap(subtype) => {
                let mut arguments = vec![String::new(); written.parameters.len()];
                widest.inputs.iter().zip(values).for_each(|((at, _), value)| arguments[*at].clone_from(value));
                for (at, within) in widest.outputs.iter().zip(subtype) {
                    arguments[*at] = if *within == Type::Any { "_".into() } else { format!("_ : {within}") };
                }
                format!("a rule relies on {}, which does not hold", atom(&written.name, &arguments))
            }
        };
        let help = match (&self.breach, &written.kind) {
            (Breach::Gap(_), PropertyKind::ExistsUnique) => {
                "a property must hold at each instant: correct the data, or declare it with #exists_sometimes"
            }
            _ => "a property must hold at each instant: correct the data, or change or remove the declaration",
        };
        let predicate = excerpt(self.property.signature());
        let message = format!("the property declared for {predicate} is false at {instant}: {finding}");
        Diagnostic::at(written.span, message).help(help)
    }
}

/// The checks so far.
#[derive(Default)]
pub(super) struct Checks {
    all: Vec<Check>,
    /// Each declaration whose limits are checked, with the types that they are checked for.
    limited: FxHashSet<(Span, String)>,
}

/// The parts of a check's goal.
struct Draft<'a> {
    property: &'a Property,
    mode: &'a Mode,
    span: Span,
}

impl Draft<'_> {
    fn atom(&self, name: &Name, arguments: &[Term]) -> Body {
        let atom = Atom { name: name.clone(), arguments: arguments.to_vec(), span: self.span };
        Body { kind: BodyKind::Atom(atom), span: self.span }
    }

    /// The atom, with its inputs of their types.
    fn holds(&self, arguments: &[Term]) -> Vec<Body> {
        let typed = self.mode.inputs.iter().filter_map(|(at, within)| type_test(&arguments[*at], within, self.span));
        [self.atom(&self.property.written.name, arguments)].into_iter().chain(typed).collect()
    }

    fn outputs_in(&self, subtype: &[Type], arguments: &[Term]) -> Vec<Body> {
        self.mode
            .outputs
            .iter()
            .zip(subtype)
            .filter_map(|(at, within)| type_test(&arguments[*at], within, self.span))
            .collect()
    }

    /// The atom, with its outputs in the subtype.
    fn holds_in(&self, subtype: &[Type], arguments: &[Term]) -> Body {
        let atom = self.atom(&self.property.written.name, arguments);
        and([atom].into_iter().chain(self.outputs_in(subtype, arguments)).collect(), self.span)
    }

    /// The same inputs, and new variables for the outputs.
    fn other_outputs(&self, arguments: &[Term], fresh: &mut Fresh) -> (Vec<Term>, Vec<Name>) {
        let mut other = arguments.to_vec();
        let names: Vec<_> = self.mode.outputs.iter().map(|_| fresh.name("Output")).collect();
        self.mode.outputs.iter().zip(&names).for_each(|(at, name)| other[*at] = variable(name));
        (other, names)
    }

    /// A check whose answers are the values of `reported`, wherever all of `conditions` hold.
    fn check(&self, breach: Breach, reported: &[Term], conditions: Vec<Body>, fresh: &mut Fresh) -> Check {
        let hidden = free_variables(&and(conditions.clone(), self.span));
        let columns = reported.iter().map(|term| equation(variable(&fresh.name("Value")), term.clone(), self.span));
        let goal = exists(&hidden, and(columns.chain(conditions).collect(), self.span));
        Check { goal: renamed_apart(&goal, fresh), property: self.property.clone(), breach }
    }
}

impl Checks {
    pub fn into_vec(self) -> Vec<Check> {
        self.all
    }

    /// Checks what one use of a property takes for granted, where the rest of its rule is `context`.
    pub fn add(&mut self, reliance: Reliance, context: &[Body], fresh: &mut Fresh) {
        let Reliance { ref property, mode, demand } = reliance;
        self.add_limits(property, &mode, fresh);
        let Some(Demand { context: extracted, arguments, subtype }) = demand else { return };
        let span = property.written.span;
        let name = &property.written.name;
        let draft = Draft { property, mode: &mode, span };
        let mut conditions = context.to_vec();
        conditions.push(extracted.into_body(span));
        let breach = if let PropertyKind::Complement(other) = &property.written.kind {
            conditions.extend([name, other].map(|each| not(draft.atom(each, &arguments))));
            Breach::Neither(other.clone())
        } else {
            let (wanted, outputs) = draft.other_outputs(&arguments, fresh);
            conditions.push(not(exists(&outputs, draft.holds_in(&mode.subtypes[subtype], &wanted))));
            Breach::Gap(mode.subtypes[subtype].clone())
        };
        let inputs: Vec<_> = mode.inputs.iter().map(|(at, _)| arguments[*at].clone()).collect();
        self.all.push(draft.check(breach, &inputs, conditions, fresh));
    }

    /// Checks what a property forbids. Unlike what it promises, that can be tested on the whole relation.
    pub fn add_limits(&mut self, property: &Property, mode: &Mode, fresh: &mut Fresh) {
        let span = property.written.span;
        if !self.limited.insert((span, format!("{mode:?}"))) {
            return;
        }
        let draft = Draft { property, mode, span };
        let first: Vec<_> = property.written.parameters.iter().map(|_| variable(&fresh.name("Argument"))).collect();
        match &property.written.kind {
            PropertyKind::Exists => {}
            PropertyKind::Complement(other) => {
                let conditions = [draft.holds(&first), vec![draft.atom(other, &first)]].concat();
                self.all.push(draft.check(Breach::Both(other.clone()), &first, conditions, fresh));
            }
            PropertyKind::ExistsUnique | PropertyKind::ExistsSometimes => {
                let tests: Vec<_> = mode.subtypes.iter().map(|subtype| draft.outputs_in(subtype, &first)).collect();
                if tests.iter().all(|each| !each.is_empty()) {
                    let strays = tests.iter().map(|each| not(and(each.clone(), span)));
                    let conditions = draft.holds(&first).into_iter().chain(strays).collect();
                    self.all.push(draft.check(Breach::Stray, &first, conditions, fresh));
                }
                for subtype in mode.subtypes.iter().filter(|_| !mode.outputs.is_empty()) {
                    self.all.push(uniqueness(&draft, subtype, &first, fresh));
                }
            }
        }
    }
}

/// Finds two outputs in one subtype. A single output is compared with the least one for its inputs, and not with
/// each, so that a relation that is far from being a function has no more counterexamples than tuples.
fn uniqueness(draft: &Draft<'_>, subtype: &[Type], first: &[Term], fresh: &mut Fresh) -> Check {
    let span = draft.span;
    let (second, _) = draft.other_outputs(first, fresh);
    let mut conditions = [draft.holds(first), draft.outputs_in(subtype, first)].concat();
    if let [at] = draft.mode.outputs[..] {
        let (each, names) = draft.other_outputs(first, fresh);
        let least = Aggregate {
            result: second[at].clone(),
            function: AggregateFunction::Min,
            tuple: vec![each[at].clone()],
            body: draft.holds_in(subtype, &each),
            locals: names.iter().map(binder).collect(),
        };
        conditions.push(Body { kind: BodyKind::Aggregate(Box::new(least)), span });
    } else {
        conditions.push(draft.holds_in(subtype, &second));
    }
    let differs = |at: &usize| Body { kind: BodyKind::Differ(first[*at].clone(), second[*at].clone()), span };
    conditions.push(or(draft.mode.outputs.iter().map(differs).collect(), span));
    draft.check(Breach::Twice, &[&second, first].concat(), conditions, fresh)
}
