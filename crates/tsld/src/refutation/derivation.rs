//! A TSLD-derivation in progress. The prover and the verifier differ only in who chooses each step.

use super::Step;
use super::goal::{Candidate, Goal, Item, NextAtom, rule};
use crate::instants::{INFINITY, Instant, Instants};
use rustc_hash::FxHashMap;
use templog_syntax::templog::{self as paper, CanonicalBody, Form, TemplogClause};
use templog_syntax::{Name, Span};
use templog_terms::{Bindings, Term, Terms, Tuple};

/// A clause whose variables are numbered from 0.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    form: Form,
    pub head: NextAtom<Span>,
    pub body: Goal<Span>,
    names: Vec<String>,
}

/// Numbers the variables of a clause.
#[derive(Default)]
struct Reader {
    names: Vec<String>,
    numbers: FxHashMap<Name, usize>,
}

impl Reader {
    fn number(&mut self, name: Option<&Name>) -> usize {
        let next = self.names.len();
        let number = name.map_or(next, |name| *self.numbers.entry(name.clone()).or_insert(next));
        if number == next {
            self.names.push(name.map_or_else(|| format!("_G{next}"), ToString::to_string));
        }
        number
    }

    fn atom(&mut self, next: &paper::NextAtom, terms: &mut Terms) -> NextAtom<Span> {
        let arguments =
            next.atom.arguments.iter().map(|term| terms.read(term, &mut |name| self.number(name))).collect();
        NextAtom { offset: next.offset.into(), name: next.atom.name.clone(), arguments, note: next.atom.span }
    }

    fn body(&mut self, body: &CanonicalBody, terms: &mut Terms) -> Goal<Span> {
        let mut items: Vec<_> = body.atoms.iter().map(|atom| Item::Atom(self.atom(atom, terms))).collect();
        for inner in &body.eventually {
            items.extend([Item::Open].into_iter().chain(self.body(inner, terms).0).chain([Item::Close]));
        }
        Goal(items)
    }
}

impl Clause {
    pub fn of(clause: &TemplogClause, terms: &mut Terms) -> Self {
        let mut reader = Reader::default();
        let head = reader.atom(&clause.head, terms);
        let body = reader.body(&clause.body, terms);
        Self { form: clause.form, head, body, names: reader.names }
    }

    /// A ground fact at one instant, or with [`Form::AlwaysHead`] from that instant on.
    pub fn fact(form: Form, offset: Instant, name: Name, arguments: Tuple) -> Self {
        let head = NextAtom { offset, name, arguments, note: Span::default() };
        Self { form, head, body: Goal(Vec::new()), names: Vec::new() }
    }

    /// The clause that gives a fact at `instant`, which is one of its `instants`.
    pub fn stating(name: Name, arguments: Tuple, instants: Option<&Instants>, instant: Instant) -> Self {
        match instants.and_then(|instants| instants.as_runs()?.last()) {
            Some(run) if run.hi == INFINITY && run.contains(instant) => {
                Self::fact(Form::AlwaysHead, run.lo, name, arguments)
            }
            _ => Self::fact(Form::Initial, instant, name, arguments),
        }
    }

    pub fn lasts_for_ever(&self) -> bool {
        self.form != Form::Initial
    }

    /// Gives `body`, which is a copy of its own, variables that are new to `bindings`. Returns its head's arguments.
    pub fn renamed_apart<T: Clone>(&self, body: &mut Goal<T>, bindings: &mut Bindings, terms: &mut Terms) -> Tuple {
        let mut head = self.head.arguments.clone();
        let places: Vec<&mut Term> =
            head.iter_mut().chain(body.atoms_mut().flat_map(|atom| &mut atom.arguments)).collect();
        let renamed = bindings.import(&places.iter().map(|place| **place).collect::<Tuple>(), terms);
        places.into_iter().zip(renamed).for_each(|(place, term)| *place = term);
        head
    }

    pub fn show(&self, terms: &Terms) -> String {
        let names = |number: usize| self.names[number].clone();
        if self.names.is_empty() && self.body.0.is_empty() {
            let atom = terms.show_atom(&self.head.name, &self.head.arguments);
            let j = self.head.offset;
            return if self.form == Form::Initial { format!("{atom} @ {j}.") } else { format!("{atom} @ [{j},inf].") };
        }
        let head = show_atom(&self.head, terms, &names);
        let body = show_goal(&self.body, terms, &names);
        match (self.form, self.body.0.is_empty()) {
            (Form::Initial, true) => format!("{head}."),
            (_, true) => format!("always {head}."),
            (Form::Initial, _) => format!("{head} <- {body}."),
            (Form::AlwaysHead, _) => format!("always {head} <- {body}."),
            (Form::Permanent, _) => format!("always ({head} <- {body})."),
        }
    }

    /// With an empty body, □N ← B is also □(N ← B), which keeps a TL1 program to rules 1 and 3.
    pub fn form(&self) -> Form {
        if self.form == Form::AlwaysHead && self.body.0.is_empty() { Form::Permanent } else { self.form }
    }
}

fn show_atom<T>(atom: &NextAtom<T>, terms: &Terms, names: &dyn Fn(usize) -> String) -> String {
    let text = terms.show_named_atom(&atom.name, &atom.arguments, names);
    match atom.offset {
        0 => text,
        1 => format!("next {text}"),
        offset => format!("next^{offset} {text}"),
    }
}

fn show_goal<T>(goal: &Goal<T>, terms: &Terms, names: &dyn Fn(usize) -> String) -> String {
    let mut text = String::new();
    let mut separator = "";
    for item in &goal.0 {
        match item {
            Item::Atom(atom) => text.extend([separator, &show_atom(atom, terms, names)]),
            Item::Open => text.extend([separator, "eventually ("]),
            Item::Close => text.push(')'),
        }
        separator = if matches!(item, Item::Open) { "" } else { ", " };
    }
    if text.is_empty() { "true".to_owned() } else { text }
}

impl Goal<Span> {
    /// The same goal with other notes, unless some atom gets none.
    pub fn noted<T>(&self, note: impl Fn(Span) -> Option<T>) -> Option<Goal<T>> {
        let items = self.0.iter().cloned().map(|item| match item {
            Item::Atom(NextAtom { offset, name, arguments, note: span }) => {
                Some(Item::Atom(NextAtom { offset, name, arguments, note: note(span)? }))
            }
            Item::Open => Some(Item::Open),
            Item::Close => Some(Item::Close),
        });
        items.collect::<Option<_>>().map(Goal)
    }
}

#[derive(Clone)]
pub(super) struct Derivation<T> {
    pub goal: Goal<T>,
    /// The composition of the unifiers so far.
    bindings: Bindings,
    names: Vec<String>,
    /// The variables that are reported come first.
    reported: usize,
    steps: usize,
}

impl<T: Clone> Derivation<T> {
    /// Starts from ○ᵃᵗ of `goal`. `note` is asked about each atom, by its place in the text.
    pub fn new(
        goal: &CanonicalBody,
        variables: &[Name],
        at: Instant,
        terms: &mut Terms,
        note: impl Fn(Span) -> Option<T>,
    ) -> Option<Self> {
        let mut reader = Reader::default();
        variables.iter().for_each(|name| _ = reader.number(Some(name)));
        let goal = reader.body(goal, terms).noted(note)?.delayed(at);
        let bindings = Bindings::unbound(reader.names.len());
        let names = reader.names;
        Some(Self { goal, bindings, names, reported: variables.len(), steps: 0 })
    }

    pub fn show(&self, terms: &Terms) -> String {
        show_goal(&self.goal, terms, &|number| self.names[number].clone())
    }

    /// The computed answer substitution.
    pub fn answer(&self, terms: &mut Terms) -> Tuple {
        self.bindings.variant(&(0..self.reported).map(Term::variable).collect::<Tuple>(), terms)
    }

    /// Resolves a candidate, counted from the left, with `clause`; or says why no rule does.
    pub fn step(
        &mut self,
        candidate: usize,
        clause: &Clause,
        terms: &mut Terms,
        note: impl Fn(Span) -> Option<T>,
    ) -> Result<Step, &'static str> {
        let (place, selected): (Candidate, NextAtom<T>) = match self.goal.candidates().get(candidate) {
            Some((place, atom)) => (place.clone(), NextAtom::clone(atom)),
            None => return Err("the goal has no such candidate"),
        };
        let (i, j) = (selected.offset, clause.head.offset);
        let rule = rule(place.scope.is_some(), i, clause.form(), j).ok_or("no rule applies at these instants")?;
        let mut body = clause.body.noted(note).ok_or("an atom of the clause has no proof")?;
        self.steps += 1;
        self.names.extend(clause.names.iter().map(|name| format!("{name}'{}", self.steps)));
        let head = clause.renamed_apart(&mut body, &mut self.bindings, terms);
        let free = self.bindings.variables(&[&head[..], &selected.arguments].concat(), terms);
        let same_predicate = clause.head.name == selected.name && head.len() == selected.arguments.len();
        if !same_predicate || !self.bindings.unify_all(&head, &selected.arguments, terms) {
            return Err("the clause's head does not unify with the selected next-atom");
        }
        self.goal = self.goal.resolvent(&place, rule, j - i, &body);
        for argument in self.goal.atoms_mut().flat_map(|atom| &mut atom.arguments) {
            *argument = self.bindings.apply(*argument, terms);
        }
        let values: Vec<Term> = free.iter().map(|&number| self.bindings.apply(Term::variable(number), terms)).collect();
        let names = |number: usize| self.names[number].clone();
        let bound = free.iter().zip(values).filter(|&(&number, value)| value != Term::variable(number));
        Ok(Step {
            candidate,
            selected: show_atom(&selected, terms, &names),
            rule,
            clause: clause.show(terms),
            unifier: bound
                .map(|(&number, value)| format!("{} = {}", names(number), terms.show_named(value, &names)))
                .collect(),
            resolvent: self.show(terms),
        })
    }
}
