//! Taking a nested formula once for each *key*: each value of the variables that it shares with the rest of the rule.
//!
//! Asked about a few instants, a formula may read all the rows of its key, as `once` does. Evaluated for all time it
//! answers every later question by a search, but that may cost far more than all the questions together, or have no
//! end. So each key has an account of the steps that its questions have wasted, and an attempt on all time gets an
//! allowance in proportion. The cost is then within a constant factor of the better of the two ways.
//!
//! Atoms that have the whole key are divided among the keys, so all attempts together may also take a few steps for
//! each of their intervals. That makes the first attempt succeed in the usual case.

use super::course::Course;
use super::plan::Node;
use super::run::{Next, project};
use super::{Flow, Pattern, Runner};
use crate::Pass;
use crate::context::Break;
use crate::data::{Calendar, LazyOverlaps, Rows, Tuple, TupleSet, Union};
use std::cell::Cell;
use std::rc::Rc;
use templog_lower::VariableId;
use templog_model::{Table, TableBuilder, Value};
use templog_time::{Instant, Interval, TimeRef, TimeSet};

/// A question that wastes no more steps than this is not worth remembering.
const CHEAP: u64 = 24;

/// An attempt on all time may take this many times the steps that its key has wasted.
const ALLOWANCE_PER_STEP: u64 = 2;

/// After a failed attempt, the next waits until the waste has grown by this factor.
const GROWTH: u64 = 4;

/// How a nested formula is asked.
pub(super) struct Key {
    pub slot: usize,
    pub inputs: Vec<VariableId>,
    /// Every instant that can be in demand.
    pub reach: Interval,
    /// The steps that all attempts together may take beyond their allowances.
    pub credit: u64,
    /// Whether the questions about one key are many and come together, so that the first already makes an attempt.
    pub is_eager: bool,
    /// The stores that it reads, whose changes void what is remembered.
    pub stores: Vec<usize>,
}

pub(super) struct Keyed {
    pub key: Key,
    /// The variables that it binds for the rest of the rule.
    pub outputs: Vec<VariableId>,
    /// Those again, as the columns of its answers.
    pub patterns: Vec<(usize, Pattern)>,
    pub node: Node,
    /// Whether `node` yields each value of the outputs once.
    pub is_distinct: bool,
}

/// What a formula yields for one key, for all time.
pub(super) enum Answers {
    Times(Times),
    Rows(Table, LazyOverlaps),
    Course(Course),
}

/// When a formula with no outputs holds.
pub(super) struct Times(TimeSet, Calendar);

impl Times {
    /// Its instants, without the intervals that end before `first`.
    #[inline]
    pub fn from(&self, first: Instant, cursor: &Cell<usize>) -> TimeRef<'_> {
        match self.0.view().as_list() {
            Some(list) => TimeRef::from_normal(&list[self.1.seek(list, |each| each.hi, first, cursor)..]),
            None => self.0.view(),
        }
    }
}

/// What one thread knows of the keys of one formula.
#[derive(Default)]
pub(super) struct Accounts {
    latest: Option<(Tuple, Rc<Answers>)>,
    keys: TupleSet,
    by_key: Vec<Account>,
    credit_used: u64,
    /// The version of the stores for which all this holds.
    version: u64,
}

#[derive(Default)]
struct Account {
    answers: Option<Rc<Answers>>,
    wasted: u64,
    next_attempt: u64,
}

impl Accounts {
    fn open(&mut self, key: &[Value]) -> &mut Account {
        if self.by_key.is_empty() {
            self.keys = TupleSet::new(key.len());
        }
        let (number, is_new) = self.keys.insert(key);
        if is_new {
            self.by_key.push(Account::default());
        }
        &mut self.by_key[number]
    }
}

impl Key {
    #[inline]
    fn of(&self, bindings: &[Value]) -> Tuple {
        project(&self.inputs, bindings)
    }
}

impl Runner<'_> {
    pub(super) fn recall(&self, keyed: &Keyed, bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        let cursor = &self.slot(keyed.key.slot).cursor;
        match self.keyed_answers(keyed, bindings)?.as_deref() {
            Some(Answers::Times(times)) => {
                self.count(1);
                self.pass(bindings, &times.from(demand.hull().unwrap_or_default().lo, cursor).intersect(demand), next)
            }
            Some(Answers::Rows(table, overlaps)) => {
                let rows = Rows::Range(0..table.len());
                let by_time = self.by_time(table, &rows, || overlaps, false, demand);
                self.visit_by_time(&keyed.patterns, (table, rows), by_time, cursor, bindings, demand, next)
            }
            Some(Answers::Course(_)) | None => {
                // Reading the demand and making the results is no waste, and neither is what becomes of them.
                let mut useful = self.steps.get() + 2 * demand.stored_intervals() as u64;
                let flow = self.run(&keyed.node, bindings, demand, &mut |bindings, times| {
                    let before = self.steps.get();
                    let flow = next(bindings, times);
                    useful += self.steps.get() - before
                        + if keyed.is_distinct { 4 * times.stored_intervals() as u64 } else { 0 };
                    flow
                });
                self.charge(&keyed.key, bindings, self.steps.get().saturating_sub(useful));
                flow
            }
        }
    }

    #[inline]
    pub(super) fn keyed_answers(&self, keyed: &Keyed, bindings: &mut [Value]) -> Result<Option<Rc<Answers>>, Break> {
        self.answers(&keyed.key, bindings, false, |bindings, all_time| {
            let Keyed { outputs, node, .. } = keyed;
            if outputs.is_empty() {
                let mut union = Union::default();
                self.run(node, bindings, all_time, &mut |_, times| {
                    union.add(times);
                    Ok(())
                })?;
                let times = union.finish();
                if times.view().is_too_large() {
                    return Err(Break::Endless);
                }
                let calendar = Calendar::new(times.view().as_list().unwrap_or_default(), |each| each.hi);
                return Ok(Answers::Times(Times(times, calendar)));
            }
            let table = if keyed.is_distinct {
                let mut table = TableBuilder::new(outputs.len());
                self.run(node, bindings, all_time, &mut |bindings, times| {
                    table.push(&project(outputs, bindings), times);
                    Ok(())
                })?;
                table.finish()
            } else {
                self.collect(node, outputs, bindings, all_time)?
            };
            if table.has_repeating_times() && table.iter().any(|(_, times)| times.is_too_large()) {
                return Err(Break::Endless);
            }
            Ok(Answers::Rows(table, LazyOverlaps::default()))
        })
    }

    /// The answers for the key in `bindings`, if they are known, or an attempt to `find` them is due and succeeds.
    #[inline]
    pub(super) fn answers(
        &self,
        key: &Key,
        bindings: &mut [Value],
        has_many_questions: bool,
        find: impl FnOnce(&mut [Value], TimeRef<'_>) -> Result<Answers, Break>,
    ) -> Result<Option<Rc<Answers>>, Break> {
        let slot = self.slot(key.slot);
        if !slot.has_accounts.get() && !self.cx.passes.wants(Pass::Keyed, key.is_eager || has_many_questions) {
            return Ok(None);
        }
        slot.has_accounts.set(true);
        let cell = &slot.accounts;
        let mut accounts = cell.borrow_mut();
        let version = key.stores.iter().map(|&store| self.stores[store].version()).sum();
        if accounts.version != version {
            *accounts = Accounts { version, credit_used: accounts.credit_used, ..Accounts::default() };
        }
        if let Some((latest, answers)) = &accounts.latest
            && std::iter::zip(&key.inputs, latest).all(|(&input, &value)| bindings[input] == value)
        {
            return Ok(Some(Rc::clone(answers)));
        }
        let credit = key.credit.saturating_sub(accounts.credit_used);
        let is_eager = self.cx.passes.wants(Pass::Keyed, key.is_eager || has_many_questions) && credit > 0;
        let account = if accounts.by_key.is_empty() {
            None
        } else {
            accounts.keys.find(&key.of(bindings)).map(|number| &accounts.by_key[number])
        };
        let (wasted, is_repeated) = match account {
            Some(Account { answers: Some(answers), .. }) => return Ok(Some(Rc::clone(answers))),
            Some(account) if account.wasted >= account.next_attempt => (account.wasted, true),
            None if is_eager => (0, false),
            _ => return Ok(None),
        };
        drop(accounts);

        let before = self.steps.get();
        let allowance = ALLOWANCE_PER_STEP * wasted;
        let answers =
            self.attempt(allowance + credit, || find(bindings, TimeSet::from(key.reach).view()))?.map(Rc::new);
        let spent = self.steps.get() - before;
        let mut accounts = cell.borrow_mut();
        accounts.credit_used += spent.saturating_sub(allowance);
        let tuple = key.of(bindings);
        match &answers {
            None => accounts.open(&tuple).next_attempt = GROWTH * wasted.max(CHEAP),
            Some(answers) => {
                if accounts.latest.is_none() {
                    self.cx.passes.note(Pass::Keyed);
                }
                // Most keys that come in order never come back, so only those that have done so are kept.
                if is_repeated || spent > CHEAP {
                    let answers = is_repeated.then(|| Rc::clone(answers));
                    *accounts.open(&tuple) = Account { answers, wasted: spent, next_attempt: 0 };
                }
                accounts.latest = Some((tuple, Rc::clone(answers)));
            }
        }
        Ok(answers)
    }

    /// Notes that a question about the key in `bindings` has wasted `steps`.
    #[inline]
    pub(super) fn charge(&self, key: &Key, bindings: &[Value], steps: u64) {
        if self.cx.passes.wants(Pass::Keyed, steps > CHEAP) {
            self.slot(key.slot).has_accounts.set(true);
            self.slot(key.slot).accounts.borrow_mut().open(&key.of(bindings)).wasted += steps;
        }
    }

    /// The result of `work`, unless it takes more than `allowance` steps or has no finite form.
    fn attempt<T>(&self, allowance: u64, work: impl FnOnce() -> Result<T, Break>) -> Result<Option<T>, Break> {
        let outer = self.limit.get();
        self.limit.set(outer.min(self.steps.get().saturating_add(allowance)));
        let result = work();
        self.limit.set(outer);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Break::Costly | Break::Endless) => self.check(0).map(|()| None),
            Err(other) => Err(other),
        }
    }
}
