//! Answer subsumption: against the search without it on near misses, and against Dijkstra's algorithm on cycles.

use fastrand::Rng;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use templog_limits::Budget;
use templog_syntax::{answer_variables, parse_goal_text, parse_text};
use templog_tsld::{Incomplete, Interval, Prover, Reading, Search, Selection};

const NODES: usize = 6;
const HORIZON: i64 = 5;

/// Each answer with its instants, in order; or the cut, or that there is an arithmetic error.
type Outcome = Result<Vec<String>, Option<Incomplete>>;

/// The outcome of `goal`, and how many facts it took.
fn solve(program: &str, goal: &str, search: &Search) -> (Outcome, u64) {
    let mut prover = Prover::new(&parse_text(program).unwrap()).unwrap();
    let goal = parse_goal_text(goal).unwrap();
    let call = prover.goal(&goal, &answer_variables(&goal));
    let budget = Budget::default();
    let outcome = prover.solve(&call, search, &budget).map_err(|_| None).and_then(|solution| {
        let line = |(tuple, instants): &(templog_tsld::Tuple, _)| {
            let terms: Vec<_> = tuple.iter().map(|&term| prover.terms().show(term)).collect();
            format!("{} @ {instants}", terms.join(" "))
        };
        let mut lines: Vec<_> = solution.answers.iter().map(line).collect();
        lines.sort();
        solution.incomplete.map_or(Ok(lines), |incomplete| Err(Some(incomplete)))
    });
    (outcome, budget.facts())
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("TEMPLOG_SEEDS").ok().and_then(|text| text.parse().ok()).unwrap_or(count)
}

/// A road from one node to another, with its length and the instants at which it is open.
struct Road {
    from: usize,
    to: usize,
    length: i64,
    open: (i64, i64),
}

impl Road {
    fn random(from: usize, to: usize, length: i64, rng: &mut Rng) -> Self {
        let first = rng.i64(-HORIZON..=HORIZON).max(0);
        Self { from, to, length, open: (first, rng.i64(first..=2 * HORIZON).min(HORIZON)) }
    }

    fn fact(&self) -> String {
        let Self { from, to, length, open: (first, last) } = self;
        format!("road({from}, {to}, {length}) @ [{first},{last}].\n")
    }
}

const READS: &[&str] = &[
    "cost(X, C)",
    "past cost(X, C)",
    "prev cost(X, C)",
    "eventually[0,1] cost(X, C)",
    "always[0,1] cost(X, C)",
    "historically cost(X, C)",
    "road(X, _, _) since cost(X, C)",
    "road(X, _, _) since[1,2] cost(X, C)",
    "cost(X, C) since road(X, _, _), cost(X, C)",
    "(cost(X, C) ; prev cost(X, C))",
    "cost(X, C), prev cost(X, C)",
    "cost(X, A), cost(X, B), C is A + B",
    "cost(X, A), cost(X, B), C is A - B",
    "cost(X, A), cost(X, C), A < C",
    "cost(X, A), C = A",
    "cost(X, A), f(C) = f(A)",
    "cost(X, C), not prev cost(Y, _)",
];

const STEPS: &[&str] = &[
    "D is C + W",
    "D is C - W",
    "D is W - C",
    "D is -C",
    "D is C * W",
    "D is 2 * C + W",
    "D is C * -2 + W",
    "D is C * C",
    "D is C // 2 + W",
    "D is C / -2",
    "D is 12 // C",
    "D is (C + W) mod 5",
    "D is abs(C - 4)",
    "D is max(C, W)",
    "D is min(C, W) + 1",
    "D is C + W - 2 * C",
    "E is W - C, D is 3 - E",
    "E is C + W, F is C + 1, D is E - F * 2",
    "D is C + W, D is 2 * C",
    "D is C + W + 0.5",
    "D is W + 1",
    "now(T), D is C + T",
];

const GUARDS: &[&str] = &[
    "true",
    "C < 6",
    "C > 2",
    "6 >= D",
    "D >= 4",
    "W - C < 1",
    "W - C > -3",
    "C != 3",
    "C = 3",
    "D : int",
    "mark(C)",
    "not mark(D)",
    "not C < 3",
    "(C < 2 ; C > 4)",
    "(C < 2 ; mark(X))",
    "1 = count { M : mark(M), M < C }",
];

const READERS: &[&str] = &[
    "out(X, D) :- cost(X, _), D = min { C : cost(X, C) }.",
    "out(X, D) :- cost(X, _), D = max { C : cost(X, C) }.",
    "out(X, D) :- cost(X, _), D = min { C : eventually cost(X, C) }.",
    "out(X, D) :- cost(X, _), D = min { C : always[0,1] cost(X, C) }.",
    "out(X, D) :- cost(X, _), D = min { C : cost(X, C), C > 3 }.",
    "out(X, D) :- cost(X, _), D = max { C : cost(X, C), C > 3 }.",
    "out(X, D) :- cost(X, _), D = min { E : cost(X, C), E is 9 - C }.",
    "out(X, D) :- cost(X, _), D = min { f(C) : cost(X, C) }.",
    "out(X, D) :- cost(X, _), D = count { C : cost(X, C) }.",
    "out(X, D) :- cost(X, _), D = sum { C : cost(X, C) }.",
    "out(X, D) :- cost(X, D), D = min { C : cost(X, C) }.",
    "out(X, D) :- cost(X, D), not (cost(X, C), C < D).",
    "out(all, D) :- D = min { C, X : cost(X, C), X > 2 }.",
    "out(all, D) :- D = max { X, C : cost(X, C) }.",
    "out(C, D) :- mark(C), D = min { X : cost(X, C) }.",
    "out(X, cheap) :- cost(X, C), C < 5.",
    "out(X, dear) :- cost(X, C), C > 5.",
    "out(X, five) :- cost(X, 5).",
    "out(X, same) :- cost(X, X).",
    "out(X, off) :- mark(X), not cost(X, _).",
    "out(X, other) :- mark(X), not cost(X, 3).",
    "out(X, D) :- late(X, _), D = min { E : late(X, E) }. late(X, E) :- cost(X, C), now(T), E is C + T.",
    "out(X, D) :- left(X, _), D = max { E : left(X, E) }. left(X, E) :- cost(X, C), now(T), E is T - C.",
    "out(X, D) :- twice(X, _, _), D = min { E : twice(X, E, F), F > 3 }. twice(X, C, C) :- cost(X, C).",
];

/// Shortest paths, which the first entry of each list gives, with a few changes. The graph has no cycle, so
/// the model is finite.
fn near_miss(rng: &mut Rng) -> String {
    let mut text = format!("always mark(1). always mark(3). always mark(4). cost(0, {}) @ [0,3].\n", rng.i64(0..3));
    text += ["", "", "cost(0, 4) @ [1,5].\n", "cost(1, 7) @ 0. cost(1, 2) @ [0,4].\n", "cost(3, far) @ 2.\n"]
        [rng.usize(..5)];
    for _ in 0..10 {
        let from = rng.usize(..NODES - 1);
        text += &Road::random(from, rng.usize(from + 1..NODES), rng.i64(-1..6), rng).fact();
    }
    let mut pick = |choices: &[&'static str]| if rng.bool() { choices[0] } else { choices[rng.usize(..choices.len())] };
    let read = pick(READS);
    let step = pick(STEPS);
    let guard = pick(GUARDS);
    let first = pick(READERS);
    text += &format!("cost(Y, D) :- {read}, road(X, Y, W), {step}, {guard}.\n{first}\n");
    if rng.u8(..4) == 0 {
        text += READERS[rng.usize(..READERS.len())];
    }
    text
}

#[test]
fn subsumption_changes_no_answer_of_a_near_miss() {
    let seeds = seeds(3000);
    let mut spared = 0;
    for seed in seeds.clone() {
        let rng = &mut Rng::with_seed(seed);
        let program = near_miss(rng);
        let goal = ["out(X, D)", "out(X, D)", "out(4, D)", "out(X, 3)", "out(X, D), cost(X, 4)"][rng.usize(..5)];
        let search = Search {
            window: Interval::new(0, HORIZON.into()),
            reading: if rng.bool() { Reading::Consequences } else { Reading::Herbrand(None) },
            selection: [Selection::Leftmost, Selection::Rightmost, Selection::FewestMatches][rng.usize(..3)],
            ..Search::default()
        };
        let (expected, all) = solve(&program, goal, &Search { subsumption: false, ..search });
        let (found, kept) = solve(&program, goal, &search);
        assert!(!matches!(expected, Err(Some(_))), "seed {seed}: {expected:?}\n{program}");
        assert_eq!(found, expected, "seed {seed}: {goal}\n{program}");
        spared += usize::from(kept < all);
    }
    assert!(spared * 8 > seeds.count(), "answers were dropped in only {spared} programs");
}

const SHORTEST: &str = "
    always cost(0, 0).
    cost(Y, D) :- cost(X, C), road(X, Y, W), D is C + W.
    best(X, D) :- cost(X, _), D = min { C : cost(X, C) }.
";

fn dijkstra(roads: &[Road], instant: i64) -> BTreeMap<usize, i64> {
    let mut settled = BTreeMap::new();
    let mut frontier = BinaryHeap::from([Reverse((0, 0))]);
    while let Some(Reverse((distance, node))) = frontier.pop() {
        if settled.contains_key(&node) {
            continue;
        }
        settled.insert(node, distance);
        let open = roads.iter().filter(|road| road.from == node && (road.open.0..=road.open.1).contains(&instant));
        frontier.extend(open.map(|road| Reverse((distance + road.length, road.to))));
    }
    settled
}

#[test]
fn least_costs_over_cycles_are_those_of_dijkstra() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.usize(2..=3 * NODES);
        let road = |_| Road::random(rng.usize(..nodes), rng.usize(..nodes), rng.i64(0..20), rng);
        let roads: Vec<Road> = (0..4 * nodes).map(road).collect();
        let program = roads.iter().map(Road::fact).collect::<String>() + SHORTEST;
        for instant in 0..=HORIZON + 1 {
            let reading = if rng.bool() { Reading::Consequences } else { Reading::Herbrand(None) };
            let search = Search { instants: Interval::point(instant), reading, ..Search::default() };
            let line = |(node, distance)| format!("{node} {distance} @ {instant}");
            let mut expected: Vec<_> = dijkstra(&roads, instant).into_iter().map(line).collect();
            expected.sort();
            assert_eq!(solve(&program, "best(X, D)", &search).0, Ok(expected), "seed {seed}\n{program}");
        }
    }
}

#[test]
fn a_search_that_needs_every_cost_or_has_no_least_one_is_unfinished() {
    let search = Search { instants: Interval::point(0), max_steps: Some(20_000), ..Search::default() };
    for (back, goal) in [(1, "cost(1, D)"), (1, "best(1, D), not cost(1, 4)"), (-3, "best(1, D)")] {
        let program = format!("road(0, 1, 2). road(1, 0, {back}). {SHORTEST}");
        assert_eq!(solve(&program, goal, &search).0, Err(Some(Incomplete::Steps(20_000))), "{goal}");
    }
}

/// 2⁶⁰ + 1 plus 0 is exact, but plus 0.5 it is rounded down to 2⁶⁰.
#[test]
fn rounding_that_reverses_an_order_loses_no_answer() {
    let program = format!("road(0, 1, 0). road(0, 1, 0.5). road(1, 2, 1152921504606846977). {SHORTEST}");
    for selection in [Selection::Leftmost, Selection::Rightmost] {
        let search = Search { instants: Interval::point(0), selection, ..Search::default() };
        assert_eq!(solve(&program, "best(2, D)", &search).0, Ok(vec!["1152921504606846976 @ 0".to_owned()]));
    }
}
