//! `sets` agrees with `ground` on graphs large enough for what small programs never reach: shared-out joins and
//! frontiers, the index on time, streams of events, several words of time, and sweeps split by a pivot.

use fastrand::Rng;
use rayon::ThreadPoolBuilder;
use std::fmt::Write;
use templog_lower::Request;
use templog_tests::{Engine, printed_model, seeds};

/// The size of a random graph `e/2`.
struct Graph {
    nodes: u32,
    edges: u32,
    horizon: i64,
    longest: i64,
}

fn agree(graph: &Graph, count: u64, programs: &[&str]) {
    let pool = ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for seed in seeds(count).take(20) {
        let mut rng = Rng::with_seed(seed);
        let mut facts = String::new();
        // Dense numbers, sparse numbers and symbols each find their rows and nodes another way.
        let name = |node: u32| match (node, seed % 3) {
            (0, _) | (_, 0) => node.to_string(),
            (_, 1) => (node * 100_003).to_string(),
            _ => format!("n{node}"),
        };
        for _ in 0..graph.edges {
            let from = rng.u32(..graph.nodes);
            let to = rng.u32(..graph.nodes);
            let first = rng.i64(0..=graph.horizon);
            writeln!(facts, "e({}, {}) @ [{first},{}].", name(from), name(to), first + rng.i64(0..graph.longest))
                .unwrap();
        }
        let request = Request { horizon: Some(graph.horizon), ..Request::default() };
        for rules in programs {
            let text = format!("{facts} {rules} #show p/2.");
            let expected = printed_model(&text, &request, Engine::Ground).unwrap();
            assert!(!expected.is_empty(), "seed {seed} derives nothing: {rules}");
            let found = pool.install(|| printed_model(&text, &request, Engine::Sets)).unwrap();
            assert!(found == expected, "seed {seed}: {rules}");
        }
    }
}

#[test]
fn on_journeys_over_events() {
    agree(
        &Graph { nodes: 70, edges: 260, horizon: 14, longest: 1 },
        3,
        &[
            "next always p(X, Y) :- e(X, Y).  next always p(S, Y) :- p(S, X), e(X, Y), S != Y.",
            "always p(X, Y) :- e(X, Y).  always p(S, Y) :- p(S, X), e(X, Y).",
            "always p(X, Y) :- e(X, Y).  always p(S, Y) :- prev^2 p(S, X), e(X, Y).  next^2 always p(S, Y) :- p(S, X), e(Y, X).",
            "p(X, Y) :- eventually e(X, Y).  p(X, Z) :- eventually (e(X, Y), next p(Y, Z)).",
            "p(X, Y) :- e(X, Y).  next p(S, Y) :- once[0,3] p(S, X), e(X, Y).",
            "p(X, Y) :- e(X, Y).  next p(S, Y) :- p(S, X), e(X, Y).  next p(S, X) :- p(S, X), not e(X, S).",
        ],
    );
}

#[test]
fn on_one_search_with_a_wide_frontier() {
    let graph = Graph { nodes: 4_000, edges: 12_000, horizon: 3, longest: 2 };
    let spread = "always p(0, X) <- e(X, _).  next always p(0, Y) :- p(0, X), e(X, Y).";
    agree(&graph, 1, &[spread, "p(0, X) <- e(X, _).  next p(0, Y) :- p(0, X), p(0, X), e(X, Y)."]);
}

#[test]
fn on_deltas_large_enough_to_sort() {
    agree(
        &Graph { nodes: 150, edges: 1_500, horizon: 2, longest: 2 },
        1,
        &[
            "p(X, Y) :- e(Z, X), e(Z, Y).  next p(X, Y) :- e(A, X), p(A, B), e(Y, B).",
            "p(X, Y) :- e(Z, X), e(Z, Y).  p(X, Y) :- e(X, A), historically[0,1] p(Y, A), next p(A, X).",
        ],
    );
}

#[test]
fn on_links_that_come_and_go() {
    agree(
        &Graph { nodes: 18, edges: 120, horizon: 140, longest: 45 },
        3,
        &[
            "p(X, Y) :- e(X, Y).  p(X, Z) :- p(X, Y), e(Y, Z), X < Z.",
            "p(X, Y) :- e(X, Y).  p(X, Z) :- p(Y, X), p(Y, Z), e(Z, _), X < Y.",
            "p(X, X) :- e(X, _), not prev e(X, _).  next p(S, Y) :- p(S, X), e(X, Y).",
            "p(X, X) :- e(X, _), not next e(X, _).  prev p(S, Y) :- p(S, X), e(X, Y).",
            "p(X, X) :- e(X, _), not past e(X, _).  next p(S, Y) :- once[2,9] p(S, X), e(X, Y), not once[0,20] p(S, Y).",
            "p(X, Y) :- e(X, Y), not prev historically[0,4] p(X, _), N = count { A : prev p(A, Y) }, N < 2.",
        ],
    );
}

/// There are far too many paths of this length to walk each, so `ground` gets a rule for each step.
#[test]
fn on_a_deep_chain_of_nested_steps() {
    let facts = "e(1, 2) @ [0,9]. e(2, 1) @ [1,12]. e(1, 1) @ [2,7]. e(2, 2) @ [0,5]. e(2, 0) @ 6. e(3, 1) @ [4,8].";
    let nested: String = (1..50).map(|step| format!("eventually[0,1] (e(X{step}, X{}), ", step + 1)).collect();
    let nested = format!("p(X0, X1) :- e(X0, X1), {nested}e(X50, 0){}.", ")".repeat(49));
    let named: String =
        (1..50).map(|step| format!("s{step}(X) :- eventually[0,1] (e(X, Y), s{}(Y)).", step + 1) + " ").collect();
    let named = format!("p(X, Y) :- e(X, Y), s1(Y). {named} s50(X) :- e(X, 0).");
    let request = Request { horizon: Some(12), ..Request::default() };
    let model = |rules: &str, engine| printed_model(&format!("{facts} {rules} #show p/2."), &request, engine).unwrap();
    let expected = model(&named, Engine::Ground);
    assert!(expected.lines().count() >= 4, "{expected}");
    assert_eq!(model(&nested, Engine::Sets), expected);
}

#[test]
fn on_joins_through_hubs() {
    agree(
        &Graph { nodes: 50, edges: 2_600, horizon: 300, longest: 2 },
        3,
        &[
            "p(X, Z) :- e(X, Y), eventually[1,3] e(Y, Z).",
            "p(X, Z) :- e(Y, X), once[0,2] (e(Z, Y), not once[1,40] e(Z, X)).",
            "p(A, B) :- e(A, B), eventually[1,2] (e(B, C), once[0,9] (e(C, D), not next (e(D, E), e(E, _)))).",
            "p(A, D) :- e(A, B), e(B, C), next e(C, D).",
            "p(X, N) :- historically[0,1] e(X, _), N = count { Y : once[0,5] e(Y, X) }.",
        ],
    );
}
