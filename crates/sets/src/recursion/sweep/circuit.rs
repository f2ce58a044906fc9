//! The rules of a sweep, as signals joined by gates and watches.

use crate::data::{Frozen, Index, Store, Tuple};
use crate::join::{Builtin, Pattern, Plan};
use std::sync::Arc;
use templog_lower::{Formula, Term, VariableId, Variables};
use templog_model::Value;
use templog_syntax::AggregateFunction;
use templog_time::{Instant, Interval};

/// A position among the signals. The component's predicates come first, in order.
pub(super) type SignalId = usize;

/// What the rules compile to, before joins are planned.
pub(super) struct Design {
    pub signals: Vec<Signal>,
    pub gates: Vec<Gate>,
    pub watches: Vec<WatchDesign>,
    /// The most variables that a gate or watch has.
    pub variables: usize,
}

/// A relation whose tuples are on or off.
#[derive(Default)]
pub(super) struct Signal {
    pub arity: usize,
    /// For a signal that lies outside the recursion: when each tuple is on, in real time.
    pub input: Option<Arc<Frozen>>,
    /// Signals of one level depend on each other within an instant, and on no later level.
    pub level: usize,
    /// The key columns of each index on the tuples that are on.
    pub indexes: Vec<Vec<usize>>,
    pub triggers: Vec<Trigger>,
    pub alarms: Vec<Alarm>,
}

/// A conjunction that supports a head, after a delay.
pub(super) struct Gate {
    /// The rule that it comes from, unless it is a seed's.
    pub rule: Option<usize>,
    pub head: SignalId,
    pub terms: Vec<Term>,
    pub literals: Vec<Literal>,
    /// An instance that holds at `t` supports the head at `t + d` for each of these `d`.
    pub delay: Interval,
}

#[derive(Clone)]
pub(super) enum Literal {
    On(SignalId, Vec<Term>),
    /// Its terms are all bound.
    Off(SignalId, Vec<Term>),
    /// A table whose tuples all hold together, beside a signal that says when.
    Rigid(Arc<Frozen>, Vec<Term>),
    Test(Formula),
}

impl Literal {
    pub fn variables(&self) -> Variables {
        match self {
            Self::Test(formula) => formula.free_variables(),
            Self::On(_, terms) | Self::Off(_, terms) | Self::Rigid(_, terms) => {
                let mut found = Variables::new();
                terms.iter().for_each(|term| term.collect_variables(&mut found));
                found
            }
        }
    }

    pub fn is_evaluable(&self, bound: &Variables) -> bool {
        match self {
            Self::On(..) | Self::Rigid(..) => true,
            Self::Off(..) => self.variables().is_subset(bound),
            Self::Test(formula) => formula.is_evaluable(bound),
        }
    }
}

/// A formula that counting cannot follow. It is evaluated from the predicates' histories, for each tuple of its
/// context that is on, whenever something that it reads has flipped or its last evaluation foresaw a change.
///
/// It never rests on an atom of the recursion at the present instant. The histories say that what is on stays on, so
/// such a watch would go on supporting the atom that supports it.
pub(super) struct WatchDesign {
    pub rule: usize,
    pub formula: Formula,
    /// The signal is the formula this many instants ago.
    pub lag: Instant,
    /// Its tuples are the values of `inputs`.
    pub context: SignalId,
    pub inputs: Vec<VariableId>,
    /// Its tuples are the values of `inputs` and then of `outputs`.
    pub signal: SignalId,
    pub outputs: Vec<VariableId>,
    /// For an aggregate that can be kept up to date: the signal of its tuples, each after the values of its group.
    pub members: Option<(SignalId, Vec<VariableId>)>,
}

impl WatchDesign {
    /// The tuple of its signal under `bindings`.
    pub fn tuple(&self, bindings: &[Value]) -> Tuple {
        self.inputs.iter().chain(&self.outputs).map(|&variable| bindings[variable]).collect()
    }
}

/// A design with its joins planned.
pub(super) struct Circuit {
    pub signals: Vec<Signal>,
    pub gates: Vec<Gate>,
    pub watches: Vec<Watch>,
    pub levels: Vec<Level>,
    /// The distinct delays, each of which has a queue.
    pub delays: Vec<Instant>,
    /// An empty store for each signal, with the indexes that the watches' plans use.
    pub stores: Vec<Store>,
    /// The most variables that a gate or watch has.
    pub variables: usize,
}

#[derive(Default)]
pub(super) struct Level {
    pub is_recursive: bool,
    pub watches: Vec<usize>,
}

/// How to find the instances of a gate in which one literal is the tuple that has flipped.
pub(super) struct Trigger {
    pub gate: usize,
    pub patterns: Vec<Pattern>,
    pub is_negated: bool,
    pub steps: Vec<Step>,
    /// Whether the head may in turn support this gate within the instant.
    pub is_looped: bool,
    /// Where the start and the end of an instance go.
    pub routes: [Route; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Route {
    Now,
    /// The queue of this position among the delays.
    Later(usize),
    Never,
}

pub(super) enum Step {
    Test(Builtin),
    /// Whether one tuple is on, or off.
    Probe {
        read: Read,
        terms: Vec<Term>,
        index: Option<Arc<Index>>,
        wants_on: bool,
    },
    /// The tuples with a key that are on.
    Scan {
        read: Read,
        index: usize,
        key: Vec<Term>,
        patterns: Vec<(usize, Pattern)>,
    },
    /// The rows of a table with a key: all of them, or those that are on if it is an input's.
    Table {
        read: Option<Read>,
        table: Arc<Frozen>,
        index: Option<Arc<Index>>,
        key: Vec<Term>,
        patterns: Vec<(usize, Pattern)>,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Read {
    pub signal: SignalId,
    /// Set where the signal is the trigger's own: whether this literal sees the flipped tuple as it is now, or as
    /// it was. Earlier literals do and later ones do not, so that each instance counts once.
    pub sees_flip: Option<bool>,
}

/// Which tuples of a watch's context need a new look when a tuple of some signal flips.
pub(super) struct Alarm {
    pub watch: usize,
    pub target: Target,
    /// If not, the flip cannot matter before the next instant.
    pub is_immediate: bool,
    /// Whether the tuple is one of those that the watch aggregates.
    pub is_member: bool,
}

pub(super) enum Target {
    /// The signal is the context itself.
    Same,
    /// Those that this index of the context finds for these columns of the tuple.
    Matching(usize, Vec<usize>),
}

pub(super) struct Watch {
    pub design: WatchDesign,
    pub method: Method,
    /// Whether it lists instants, so that looking far ahead would cost each of them.
    pub ticks: bool,
}

pub(super) enum Method {
    Plan(Plan),
    Tally { function: AggregateFunction, group: Vec<VariableId>, result: Pattern },
}
