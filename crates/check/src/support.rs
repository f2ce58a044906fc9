//! The facts on which an atom of a TEMPLOG model rests, found by a search back through the model.
//!
//! Nothing trusts this search. It only picks, from data of any size, a few facts for the prover to work with.

use rustc_hash::FxHashMap;
use std::sync::Arc;
use templog_model::{Value, Values, View};
use templog_syntax::templog::{CanonicalBody, Form, NextAtom, TemplogClause};
use templog_syntax::{CONS, NIL, Name, Signature, Term};
use templog_verify::{INFINITY, Interval, Row, Table, Tuple};

/// The longest chain of clauses that is followed.
const MAX_DEPTH: usize = 2_000;

/// How many instances of one clause are tried for an atom.
const MAX_INSTANCES: usize = 64;

/// A ground atom at an instant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ground {
    pub predicate: Signature,
    pub tuple: Tuple,
    pub instant: i64,
}

/// The search went too deep, or used up its steps.
pub(crate) struct TooLong;

/// The positions of a table's rows, by their values in some columns.
type Index = FxHashMap<Tuple, Vec<usize>>;

pub(crate) struct Support<'a> {
    pub clauses: FxHashMap<Signature, Vec<TemplogClause>>,
    /// When each fact holds, for the predicates that have clauses too.
    pub facts: FxHashMap<(Signature, Tuple), Vec<templog_syntax::Times>>,
    pub model: &'a FxHashMap<Signature, Arc<Table>>,
    pub values: &'a Values,
    /// How many more rows may be tried.
    pub steps: u64,
    pub indexes: FxHashMap<(Signature, Vec<usize>), Index>,
}

/// A clause instance in the making.
#[derive(Clone, Default)]
struct Instance {
    bindings: Vec<(Name, Value)>,
    premises: Vec<Ground>,
}

/// The part of a body that is still to be matched, at some one of these instants.
#[derive(Clone)]
struct Pending<'a> {
    atoms: Vec<&'a NextAtom>,
    eventually: &'a [CanonicalBody],
    instants: Interval,
    /// The premises from this one on wait for the instant.
    first_premise: usize,
    /// The operands of ◇ that come after it, each with its earliest instant.
    later: Vec<(&'a CanonicalBody, i64)>,
}

impl Support<'_> {
    /// Facts from which `atom` follows, if the search finds any.
    pub fn facts_under(&mut self, atom: &Ground, steps: u64) -> Result<Option<Vec<Ground>>, TooLong> {
        self.steps = steps;
        let mut facts = Vec::new();
        Ok(self.prove(atom, 0, &mut FxHashMap::default(), &mut facts)?.then_some(facts))
    }

    /// An atom counts as unproved while it is being proved, so no derivation goes round in a circle.
    fn prove(
        &mut self,
        atom: &Ground,
        depth: usize,
        visited: &mut FxHashMap<Ground, bool>,
        facts: &mut Vec<Ground>,
    ) -> Result<bool, TooLong> {
        if let Some(&is_proved) = visited.get(atom) {
            return Ok(is_proved);
        } else if depth > MAX_DEPTH {
            return Err(TooLong);
        } else if self.is_fact(atom) {
            facts.push(atom.clone());
            visited.insert(atom.clone(), true);
            return Ok(true);
        }
        visited.insert(atom.clone(), false);
        for clause in self.clauses[&atom.predicate].clone() {
            'instances: for premises in self.instances(&clause, atom)? {
                for premise in &premises {
                    if !self.prove(premise, depth + 1, visited, facts)? {
                        continue 'instances;
                    }
                }
                visited.insert(atom.clone(), true);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_fact(&self, atom: &Ground) -> bool {
        let holds = |&times| templog_tsld::Instants::of_times(times).is_ok_and(|all| all.contains(atom.instant));
        let stated = || self.facts.get(&(atom.predicate.clone(), atom.tuple.clone()));
        !self.clauses.contains_key(&atom.predicate) || stated().is_some_and(|lines| lines.iter().any(holds))
    }

    /// The premises of some instances of `clause` that have `atom` for their head, and whose bodies hold in the model.
    fn instances(&mut self, clause: &TemplogClause, atom: &Ground) -> Result<Vec<Vec<Ground>>, TooLong> {
        let since = atom.instant - clause.head.offset;
        let body_instant = if clause.form == Form::Permanent { since } else { 0 };
        let applies = if clause.form == Form::Initial { since == 0 } else { since >= 0 };
        let mut instance = Instance::default();
        let mut found = Vec::new();
        if applies && self.fits_all(&clause.head.atom.arguments, &atom.tuple, &mut instance) {
            let pending = Pending::new(&clause.body, Interval::point(body_instant), 0, Vec::new());
            self.complete(instance, pending, &mut found)?;
        }
        Ok(found)
    }

    fn complete(
        &mut self,
        mut instance: Instance,
        mut pending: Pending,
        found: &mut Vec<Vec<Ground>>,
    ) -> Result<(), TooLong> {
        let Some(position) = self.cheapest(&pending.atoms, &instance) else {
            // The earliest instant leaves the most room for the ◇ inside.
            let instant = pending.instants.lo;
            instance.premises[pending.first_premise..].iter_mut().for_each(|premise| premise.instant += instant);
            pending.later.extend(pending.eventually.iter().map(|operand| (operand, instant)));
            let Some((operand, lo)) = pending.later.pop() else {
                found.push(instance.premises);
                return Ok(());
            };
            let next = Pending::new(operand, Interval { lo, hi: INFINITY }, instance.premises.len(), pending.later);
            return self.complete(instance, next, found);
        };
        let NextAtom { offset, atom } = pending.atoms.swap_remove(position);
        let predicate = atom.signature();
        let known = Vec::from_iter(atom.arguments.iter().map(|term| self.value(term, &instance)));
        let Some(table) = self.model.get(&predicate) else { return Ok(()) };
        for position in self.candidates(&predicate, table.rows(), &known) {
            self.steps = self.steps.checked_sub(1).ok_or(TooLong)?;
            let Row { tuple, during } = &table.rows()[position];
            let shifted = Interval { lo: during.lo - offset, hi: during.hi - offset };
            let Some(instants) = pending.instants.meet(shifted) else { continue };
            let mut extended = instance.clone();
            if found.len() < MAX_INSTANCES && self.fits_all(&atom.arguments, tuple, &mut extended) {
                extended.premises.push(Ground { predicate: predicate.clone(), tuple: tuple.clone(), instant: *offset });
                self.complete(extended, Pending { instants, ..pending.clone() }, found)?;
            }
        }
        Ok(())
    }

    /// A ground atom if there is one, and otherwise that with the fewest rows.
    fn cheapest(&self, atoms: &[&NextAtom], instance: &Instance) -> Option<usize> {
        (0..atoms.len()).min_by_key(|&position| {
            let atom = &atoms[position].atom;
            let known = atom.arguments.iter().filter(|term| self.value(term, instance).is_some()).count();
            let rows = self.model.get(&atom.signature()).map_or(0, |table| table.rows().len());
            (known < atom.arguments.len(), known == 0, rows)
        })
    }

    /// The positions of the rows that have the `known` values.
    fn candidates(&mut self, predicate: &Signature, rows: &[Row], known: &[Option<Value>]) -> Vec<usize> {
        let columns = Vec::from_iter((0..known.len()).filter(|&column| known[column].is_some()));
        let key = Tuple::from_iter(known.iter().flatten().copied());
        if columns.iter().copied().eq(0..key.len()) {
            let first = rows.partition_point(|row| row.tuple[..key.len()] < key[..]);
            return (first..rows.partition_point(|row| row.tuple[..key.len()] <= key[..])).collect();
        }
        let index = self.indexes.entry((predicate.clone(), columns.clone())).or_insert_with(|| {
            let mut index = Index::default();
            for (position, row) in rows.iter().enumerate() {
                index.entry(columns.iter().map(|&column| row.tuple[column]).collect()).or_default().push(position);
            }
            index
        });
        index.get(&key).cloned().unwrap_or_default()
    }

    /// The value of a constant or a bound variable.
    fn value(&self, term: &Term, instance: &Instance) -> Option<Value> {
        match term {
            Term::Variable(variable) => {
                instance.bindings.iter().find(|(name, _)| *name == variable.name).map(|pair| pair.1)
            }
            Term::Number(number) => Some(self.values.number(number.clone())),
            Term::Symbol(name) => Some(self.values.symbol(name)),
            Term::Wildcard(_) | Term::Compound(..) | Term::List(..) => None,
        }
    }

    fn fits_all(&self, terms: &[Term], values: &[Value], instance: &mut Instance) -> bool {
        terms.len() == values.len() && terms.iter().zip(values).all(|(term, &value)| self.fits(term, value, instance))
    }

    fn fits(&self, term: &Term, value: Value, instance: &mut Instance) -> bool {
        let arguments = |value, name: &str| match self.values.view(value) {
            View::Compound(function, arguments) if function == self.values.symbol(name) => arguments,
            _ => &[],
        };
        match (term, self.value(term, instance)) {
            (_, Some(known)) => known == value,
            (Term::Variable(variable), None) => {
                instance.bindings.push((variable.name.clone(), value));
                true
            }
            (Term::Compound(name, terms), None) => self.fits_all(terms, arguments(value, name), instance),
            (Term::List(items, tail), None) => {
                let rest = items.iter().try_fold(value, |list, item| match *arguments(list, CONS) {
                    [first, rest] => self.fits(item, first, instance).then_some(rest),
                    _ => None,
                });
                rest.is_some_and(|rest| self.fits(tail.as_deref().unwrap_or(&Term::Symbol(NIL.into())), rest, instance))
            }
            (Term::Wildcard(_) | Term::Number(_) | Term::Symbol(_), None) => true,
        }
    }
}

impl<'a> Pending<'a> {
    fn new(
        body: &'a CanonicalBody,
        instants: Interval,
        first_premise: usize,
        later: Vec<(&'a CanonicalBody, i64)>,
    ) -> Self {
        Self { atoms: body.atoms.iter().collect(), eventually: &body.eventually, instants, first_premise, later }
    }
}
