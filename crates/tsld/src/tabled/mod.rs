//! Tabled resolution of temporally ground instances (Lemma 5.5), for the whole definite language.
//!
//! Each variant of a call is resolved against the clauses once, and its answers are fed to all who make it. A clause
//! whose atoms have all been resolved is an [`Instance`]: it stands for one temporally ground instance at each instant.
//! As the answers that it reads gain instants, so does its head.

mod builtins;
mod evidence;
mod laps;
mod negation;
mod propagate;
mod resolve;
mod rounds;
mod select;
mod subsumption;
mod task;

pub(crate) use evidence::Fact;
pub use evidence::Inference;
pub(crate) use rounds::solve;
pub(crate) use task::{Lemmas, Purpose, Task};

use crate::instants::{Instant, Instants};
use crate::program::{Call, Literal, Rule};
use crate::search::{Incomplete, Reading};
use negation::Negations;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use subsumption::Subsumption;
use task::Fault;
use templog_syntax::Span;
use templog_terms::{Bindings, Terms, Tuple};

type TableId = usize;
type AnswerId = usize;
type InstanceId = usize;
type DeltaId = usize;

/// The tables of one search.
pub(crate) struct Solver<'a> {
    pub task: &'a Task<'a>,
    pub terms: &'a mut Terms,
    tables: Vec<Table<'a>>,
    table_ids: FxHashMap<(Call, Mode), TableId>,
    answers: Vec<Answer<'a>>,
    answer_ids: FxHashMap<(TableId, Tuple, Option<Fault>), AnswerId>,
    instances: Vec<Instance<'a>>,
    deltas: Vec<Delta>,
    /// The work at each depth of negation. The deepest goes first, so a deeper table is complete when it is read.
    levels: Vec<Level<'a>>,
    negations: Negations,
    subsumption: Subsumption,
    /// How many more answers the roots need before the search may stop.
    wanted: usize,
    /// The steps that have gone into looking for laps.
    lap_cost: u64,
    has_open_answers: bool,
    floundered: Option<Span>,
    fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Mode {
    /// Tests that cannot be made are skipped. The answers are then only candidates, good for binding variables.
    relaxed: bool,
    /// Named predicates are read from the claims.
    from_claims: bool,
}

struct Table<'a> {
    call: Call,
    mode: Mode,
    level: usize,
    /// Those that the consumers have been given: each holds at some instant.
    answers: Vec<AnswerId>,
    consumers: Vec<Consumer<'a>>,
}

/// A clause, part of the way through its body.
#[derive(Clone)]
struct Frame<'a> {
    table: TableId,
    rule: &'a Rule,
    bindings: Bindings,
    pending: SmallVec<[&'a Literal; 2]>,
    /// The instants of the head that the settled literals allow.
    during: Instants,
    reads: SmallVec<[Read<'a>; 2]>,
    /// The candidates already asked for: a literal, and how many of its arguments were ground.
    probes: Vec<(*const Literal, usize)>,
    fault: Option<Fault>,
}

struct Consumer<'a> {
    frame: Frame<'a>,
    literal: &'a Literal,
    role: Role,
}

/// What a consumer takes from the answers of its literal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Their bindings and instants.
    Premise,
    /// The same, from a relaxed table. A probe has gone before, so each candidate binding has a frame of its own, and
    /// an open answer need stand only for the values that are none of them.
    RelaxedPremise,
    /// Only bindings, from a relaxed table. The literal is kept for later.
    Probe,
}

#[derive(Clone, Copy)]
struct Read<'a> {
    answer: AnswerId,
    literal: &'a Literal,
}

#[derive(Default)]
struct Answer<'a> {
    table: TableId,
    tuple: Tuple,
    fault: Option<Fault>,
    instants: Instants,
    history: Vec<DeltaId>,
    /// The instances that read it, each with the position of the read.
    watchers: Vec<(InstanceId, usize)>,
    /// The length of the history at the last leap.
    leapt_at: usize,
    /// How long the history must grow after that before a lap is looked for.
    lap_delay: usize,
    /// If set, this is no answer of its table, but the instants at which a frame is to go on to a literal.
    clock: Option<Box<(Frame<'a>, &'a Literal)>>,
}

struct Instance<'a> {
    head: AnswerId,
    /// `None` for a fact.
    rule: Option<&'a Rule>,
    during: Instants,
    reads: SmallVec<[Read<'a>; 2]>,
    /// The first delta that it had not seen when it was made.
    born: DeltaId,
}

/// Instants that an answer has newly gained, from the instance whose head it is.
struct Delta {
    instance: InstanceId,
    instants: Instants,
}

#[derive(Default)]
struct Level<'a> {
    work: VecDeque<Work<'a>>,
    deltas: BinaryHeap<Reverse<(Instant, DeltaId)>>,
}

enum Work<'a> {
    Expand(TableId),
    Resolve(Frame<'a>),
    Spread(DeltaId),
    /// Resume the frame of the answer's clock at these instants.
    Tick(AnswerId, Instants),
}

impl<'a> Solver<'a> {
    fn new(task: &'a Task<'a>, terms: &'a mut Terms, negations: Negations, subsumption: Subsumption) -> Self {
        let mut solver = Self {
            task,
            terms,
            tables: Vec::new(),
            table_ids: FxHashMap::default(),
            answers: Vec::new(),
            answer_ids: FxHashMap::default(),
            instances: Vec::new(),
            deltas: Vec::new(),
            levels: Vec::new(),
            negations,
            subsumption,
            wanted: task.search.max_answers.unwrap_or(usize::MAX),
            lap_cost: 0,
            has_open_answers: false,
            floundered: None,
            fault: None,
        };
        for root in task.roots {
            solver.table(root.clone(), solver.root_mode(), 0);
        }
        solver
    }

    fn root_mode(&self) -> Mode {
        Mode { from_claims: self.task.search.reading == Reading::Claims, ..Mode::default() }
    }

    /// Works until no table can gain anything.
    fn run(&mut self) -> Result<(), Incomplete> {
        while let Some(work) = self.next_work() {
            self.task.spend(1)?;
            match work {
                Work::Expand(table) => self.expand(table)?,
                Work::Resolve(frame) => self.resolve(frame)?,
                Work::Spread(delta) => self.spread(delta)?,
                Work::Tick(answer, instants) => self.tick(answer, &instants)?,
            }
            if !self.negations.has_assumed() && (self.wanted == 0 || self.fault.is_some()) {
                return Err(Incomplete::Answers);
            }
        }
        self.floundered.map_or(Ok(()), |span| Err(Incomplete::Floundered(span)))
    }

    fn next_work(&mut self) -> Option<Work<'a>> {
        loop {
            let level = self.levels.last_mut()?;
            let work = if self.task.breadth_first { level.work.pop_front() } else { level.work.pop_back() };
            match work.or_else(|| level.deltas.pop().map(|Reverse((_, delta))| Work::Spread(delta))) {
                None => drop(self.levels.pop()),
                work => return work,
            }
        }
    }

    fn level(&mut self, table: TableId) -> &mut Level<'a> {
        let level = self.tables[table].level;
        if self.levels.len() <= level {
            self.levels.resize_with(level + 1, Level::default);
        }
        &mut self.levels[level]
    }

    fn schedule(&mut self, frame: Frame<'a>) {
        self.level(frame.table).work.push_back(Work::Resolve(frame));
    }

    /// The table of `call` at `level` or deeper, if there is one.
    fn known_table(&self, key: &(Call, Mode), level: usize) -> Option<TableId> {
        self.table_ids.get(key).copied().filter(|&table| self.tables[table].level >= level)
    }

    fn table(&mut self, call: Call, mode: Mode, level: usize) -> TableId {
        let key = (call, mode);
        if let Some(known) = self.known_table(&key, level) {
            return known;
        }
        let table = self.tables.len();
        let call = key.0.clone();
        self.tables.push(Table { call, mode, level, answers: Vec::new(), consumers: Vec::new() });
        self.table_ids.insert(key, table);
        self.level(table).work.push_back(Work::Expand(table));
        table
    }

    /// The roots are distinct, and their tables come first.
    fn is_root(&self, table: TableId) -> bool {
        table < self.task.roots.len()
    }
}
