//! Any bytes are a proof file or an error with a place, and replaying one never panics or accepts a false answer.

#![no_main]

use libfuzzer_sys::fuzz_target;
use templog_limits::Budget;
use templog_tsld::{Interval, Proof, Prover, Search};

const PROGRAM: &str = "
    always arc(a, b).  always arc(b, c).  at(a).  same(X, X).
    reach(X) <- at(X).
    next reach(X) :- reach(Y), arc(Y, X).
    reachable(X) :- eventually reach(X).
    always next^2 seen([X]) <- eventually (reach(X), next reach(_)).";

fuzz_target!(|bytes: &[u8]| {
    let proof = match Proof::read(bytes) {
        Ok(proof) => proof,
        Err(error) => return assert!(error.line > 0 && error.column > 0),
    };
    let mut written = Vec::new();
    proof.write(&mut written).unwrap();
    assert_eq!(Proof::read(&written).as_ref(), Ok(&proof));

    let mut prover = Prover::new(&templog_syntax::parse_text(PROGRAM).unwrap()).unwrap();
    let budget = Budget::default();
    for refutation in &proof.refutations {
        if let Ok(replayed) = prover.replay(refutation, &budget) {
            let call = prover.goal(&replayed.goal, &replayed.variables).with(replayed.answer);
            let search = Search { instants: Interval::point(refutation.at), ..Search::default() };
            assert!(!prover.solve(&call, &search, &budget).unwrap().answers.is_empty());
        }
    }
});
