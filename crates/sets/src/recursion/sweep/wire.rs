//! A design to a circuit: the levels, a join plan for each literal of each gate, and the watches' alarms.

use super::circuit::{Alarm, Circuit, Design, Gate, Level, Literal, Method, Read, Route, Signal, SignalId};
use super::circuit::{Step, Target, Trigger, Watch, WatchDesign};
use crate::data::{Frozen, Store};
use crate::join::{Builtin, Pattern, Planner};
use crate::recursion::Problem;
use crate::shape::ticks;
use petgraph::graph::{DiGraph, NodeIndex};
use std::sync::Arc;
use templog_lower::{Formula, Term, Variables};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

pub(super) fn wire(problem: Problem<'_>, Design { signals, gates, watches, variables }: Design) -> Circuit {
    let arities = problem.seeds.iter().map(|seeds| seeds.arity());
    let mut circuit = Circuit {
        stores: signals.iter().map(|signal| Store::busy(signal.arity)).collect(),
        variables: arities.fold(variables, usize::max),
        signals,
        gates: Vec::new(),
        watches: Vec::new(),
        levels: Vec::new(),
        delays: Vec::new(),
    };
    watches.into_iter().for_each(|watch| circuit.add_watch(problem, watch));
    circuit.assign_levels(&gates);
    gates.into_iter().for_each(|gate| circuit.add_gate(gate));
    circuit
}

fn signal_of(literal: &Literal) -> Option<(SignalId, &[Term])> {
    match literal {
        Literal::On(signal, terms) | Literal::Off(signal, terms) => Some((*signal, terms)),
        Literal::Rigid(..) | Literal::Test(_) => None,
    }
}

fn table_step(read: Option<Read>, table: &Arc<Frozen>, terms: &[Term], bound: &mut Variables) -> Step {
    let (columns, key, patterns) = Pattern::split(terms, bound);
    Step::Table {
        read,
        table: Arc::clone(table),
        index: (!columns.is_empty()).then(|| table.index(&columns)),
        key,
        patterns,
    }
}

impl Signal {
    fn index_on(&mut self, columns: Vec<usize>) -> usize {
        self.indexes.iter().position(|known| *known == columns).unwrap_or_else(|| {
            self.indexes.push(columns);
            self.indexes.len() - 1
        })
    }
}

impl Circuit {
    fn add_watch(&mut self, problem: Problem<'_>, design: WatchDesign) {
        let watch = self.watches.len();
        self.signals[design.context].alarms.push(Alarm {
            watch,
            target: Target::Same,
            is_immediate: true,
            is_member: false,
        });
        let mut add_alarm = |signal: SignalId, terms: &[Term], is_immediate, is_member| {
            let column_of = |input| terms.iter().position(|term| *term == Term::Variable(input));
            let shared = design.inputs.iter().enumerate().filter_map(|(key, &input)| Some((key, column_of(input)?)));
            let (keys, columns) = shared.unzip();
            let target = Target::Matching(self.signals[design.context].index_on(keys), columns);
            self.signals[signal].alarms.push(Alarm { watch, target, is_immediate, is_member });
        };
        let mut bound: Variables = design.inputs.iter().copied().collect();
        let method = if let (Some((members, group)), Formula::Aggregate(aggregate)) = (&design.members, &design.formula)
        {
            add_alarm(*members, &group.iter().copied().map(Term::Variable).collect::<Vec<_>>(), true, true);
            Method::Tally {
                function: aggregate.function,
                group: group.clone(),
                result: Pattern::new(&aggregate.result, &mut bound),
            }
        } else {
            for read in design.formula.reads().iter().filter(|read| problem.predicates.contains(&read.atom.predicate)) {
                add_alarm(
                    problem.slot(read.atom.predicate),
                    &read.atom.arguments,
                    read.offsets.hi == design.lag,
                    false,
                );
            }
            let lagging = Formula::Sometime(Interval::point(-design.lag), Box::new(design.formula.clone()));
            let planner = Planner::with_stores(problem.cx, problem.db, problem.predicates, &mut self.stores, None);
            let outputs = design.outputs.iter().copied().collect();
            let swept = Interval::new(NEG_INFINITY, problem.cx.window.hi);
            Method::Plan(planner.plan_repeated(&lagging, &bound, &[], &outputs, swept))
        };
        self.watches.push(Watch { ticks: ticks(&design.formula), design, method });
    }

    /// Orders the signals by what they read within one instant.
    fn assign_levels(&mut self, gates: &[Gate]) {
        let mut edges = Vec::new();
        for gate in gates.iter().filter(|gate| gate.delay.lo == 0) {
            edges.extend(gate.literals.iter().filter_map(signal_of).map(|(read, _)| (gate.head, read)));
        }
        for (read, signal) in self.signals.iter().enumerate() {
            let immediate = signal.alarms.iter().filter(|alarm| alarm.is_immediate);
            edges.extend(immediate.map(|alarm| (self.watches[alarm.watch].design.signal, read)));
        }
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = self.signals.iter().map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(edges.iter().map(|&(reader, read)| (nodes[reader], nodes[read])));
        for members in petgraph::algo::kosaraju_scc(&graph) {
            members.iter().for_each(|member| self.signals[member.index()].level = self.levels.len());
            let is_recursive = members.len() > 1 || graph.contains_edge(members[0], members[0]);
            self.levels.push(Level { is_recursive, watches: Vec::new() });
        }
        for (position, watch) in self.watches.iter().enumerate() {
            self.levels[self.signals[watch.design.signal].level].watches.push(position);
        }
    }

    fn add_gate(&mut self, gate: Gate) {
        let routes = [gate.delay.lo, gate.delay.hi].map(|delay| self.route(delay));
        let mut reads = gate.literals.iter().filter_map(signal_of);
        let is_looped =
            gate.delay.lo == 0 && reads.any(|(read, _)| self.signals[read].level == self.signals[gate.head].level);
        for (position, literal) in gate.literals.iter().enumerate() {
            let Some((signal, terms)) = signal_of(literal) else { continue };
            let mut bound = Variables::new();
            let patterns = terms.iter().map(|term| Pattern::new(term, &mut bound)).collect();
            let steps = self.plan_steps(&gate.literals, position, signal, bound);
            let is_negated = matches!(literal, Literal::Off(..));
            self.signals[signal].triggers.push(Trigger {
                gate: self.gates.len(),
                patterns,
                is_negated,
                steps,
                is_looped,
                routes,
            });
        }
        self.gates.push(gate);
    }

    fn route(&mut self, delay: Instant) -> Route {
        match delay {
            0 => Route::Now,
            INFINITY => Route::Never,
            _ => Route::Later(self.delays.iter().position(|&known| known == delay).unwrap_or_else(|| {
                self.delays.push(delay);
                self.delays.len() - 1
            })),
        }
    }

    /// The join of the other literals, given the one at `trigger`: tests first, then whatever is most bound.
    fn plan_steps(
        &mut self,
        literals: &[Literal],
        trigger: usize,
        flipped: SignalId,
        mut bound: Variables,
    ) -> Vec<Step> {
        let mut waiting: Vec<_> = (0..literals.len()).filter(|&position| position != trigger).collect();
        let mut steps = Vec::new();
        while let Some(best) = (0..waiting.len())
            .filter(|&place| literals[waiting[place]].is_evaluable(&bound))
            .min_by_key(|&place| self.rank(&literals[waiting[place]], &bound))
        {
            let position = waiting.remove(best);
            let read = |signal| Read { signal, sees_flip: (signal == flipped).then_some(position < trigger) };
            steps.extend(match &literals[position] {
                Literal::Test(formula) => Builtin::new(formula, &mut bound).map(Step::Test),
                Literal::Off(signal, terms) => Some(self.probe(read(*signal), terms, false)),
                Literal::On(signal, terms) if terms.iter().all(|term| term.is_bound(&bound)) => {
                    Some(self.probe(read(*signal), terms, true))
                }
                Literal::On(signal, terms) => Some(self.scan(read(*signal), terms, &mut bound)),
                Literal::Rigid(table, terms) => Some(table_step(None, table, terms, &mut bound)),
            });
        }
        steps
    }

    /// Less is sooner. Among equals, an input is likely to have the fewest tuples on, and a rigid table the most.
    fn rank(&self, literal: &Literal, bound: &Variables) -> (u8, u8) {
        let (terms, kind) = match literal {
            Literal::Test(_) => return (0, 0),
            Literal::On(signal, terms) | Literal::Off(signal, terms) => {
                (terms, u8::from(self.signals[*signal].input.is_none()))
            }
            Literal::Rigid(_, terms) => (terms, 2),
        };
        match terms.iter().filter(|term| term.is_bound(bound)).count() {
            all if all == terms.len() => (1, kind),
            0 => (3, kind),
            _ => (2, kind),
        }
    }

    fn scan(&mut self, read: Read, terms: &[Term], bound: &mut Variables) -> Step {
        // Keeping an index of what is on costs every change, which passing over a few rows that are off does not.
        const FEW_ROWS: usize = 64;
        let keys: Vec<_> = (0..terms.len()).filter(|&column| terms[column].is_bound(bound)).collect();
        if let Some(input) = &self.signals[read.signal].input
            && (input.table.len() <= FEW_ROWS || (!keys.is_empty() && input.index(&keys).largest_group() <= FEW_ROWS))
        {
            return table_step(Some(read), input, terms, bound);
        }
        let (columns, key, patterns) = Pattern::split(terms, bound);
        Step::Scan { read, index: self.signals[read.signal].index_on(columns), key, patterns }
    }

    fn probe(&self, read: Read, terms: &[Term], wants_on: bool) -> Step {
        let input = self.signals[read.signal].input.as_ref().filter(|_| !terms.is_empty());
        let index = input.map(|frozen| frozen.index(&(0..terms.len()).collect::<Vec<_>>()));
        Step::Probe { read, terms: terms.to_vec(), index, wants_on }
    }
}
