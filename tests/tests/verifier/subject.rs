//! Claims as facts, and what the verifier makes of them.

use templog_limits::Budget;
use templog_model::Values;
use templog_syntax::{Body, Fact, Program, Signature};
use templog_verify::{Allowance, Atoms, Claim, Interval, Task, Unfinished, verify};

/// The atoms of a predicate, or under `None` the answers of the goal.
pub type Claims = Vec<(Option<Signature>, Vec<Fact>)>;

#[derive(Debug, PartialEq)]
pub enum Outcome {
    Confirmed,
    /// Each atom, as `p(a) @ 3`, with whether it was claimed.
    Refuted(Vec<(String, bool)>),
    Unfinished(Unfinished),
}

pub fn judge(program: &Program, goal: Option<&Body>, claims: &Claims, window: Interval, rounds: u64) -> Outcome {
    let values = Values::default();
    let claim = |(predicate, facts): &(Option<Signature>, Vec<Fact>)| {
        let mut atoms = Atoms::default();
        facts.iter().for_each(|fact| atoms.push_fact(fact, &values));
        Claim { predicate: predicate.clone(), atoms }
    };
    let allowance = Allowance { steps: 5_000_000, rows: 100 * rounds, rounds };
    let stated = claims.iter().map(claim).collect();
    let task = Task { program, goal, tables: Vec::new(), claims: stated, window, values: &values, allowance };
    let verdict = verify(task, &Budget::default());
    let atoms = verdict.differences.iter().map(|difference| {
        let name = claims[difference.claim].0.as_ref().map_or("answer", |signature| &signature.name);
        let mut atom = String::new();
        templog_io::write_atom(&mut atom, &values, name, &difference.tuple);
        (format!("{atom} @ {}", difference.instant), difference.is_claimed)
    });
    match (Vec::from_iter(atoms), verdict.unfinished) {
        (atoms, _) if !atoms.is_empty() => Outcome::Refuted(atoms),
        (_, Some(why)) => Outcome::Unfinished(why),
        (_, None) => {
            assert_eq!(verdict.confirmed.len(), claims.len());
            Outcome::Confirmed
        }
    }
}
