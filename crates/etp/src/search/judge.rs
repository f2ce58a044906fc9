//! Which instances of the goal hold wherever the unknown instants fall.

use super::{Call, Gap, Instance, ProofId, Reason, Search, TableId};
use crate::meter::Work;
use crate::time::{Cover, Interval, Zone};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use templog_terms::Term;

/// The cases that prove an answer, each with its proof.
pub type Proved = Vec<(Zone, ProofId)>;

/// What a search has found out about the goal.
#[derive(Default)]
pub struct Findings {
    pub proved: IndexMap<Term, Proved>,
    /// The table of the goal, and of each instance that holds in some cases only, with a case in which it fails.
    pub failed: Vec<(TableId, Zone)>,
    /// Why there may be other answers.
    pub gap: Option<Gap>,
}

impl Search<'_> {
    /// Searches until the goal's table is complete or has `wanted` answers. What is found before a halt stands.
    pub fn solve(&mut self, negations: u32, wanted: usize, findings: &mut Findings) -> Work {
        let goal = self.open_goal(negations);
        let mut seen = 0;
        let Some(now) = Zone::during(Interval::point(self.rules.at)) else { return Ok(()) };
        while self.advance()? {
            for &id in &self.tables[goal].proofs[std::mem::replace(&mut seen, self.tables[goal].proofs.len())..] {
                if self.proofs[id].zone.includes(&now) {
                    findings.proved.entry(self.proofs[id].arguments).or_insert_with(|| vec![(now.clone(), id)]);
                }
            }
            if findings.proved.len() >= wanted {
                return Ok(());
            }
        }
        for (arguments, table) in self.candidates(goal)? {
            if findings.proved.contains_key(&arguments) || findings.proved.len() >= wanted {
                continue;
            }
            let proofs = self.group(table, arguments);
            match self.unknowns.cover(now.clone(), &self.zones(proofs), self.meter)? {
                Cover::Cases(cases) => {
                    findings
                        .proved
                        .insert(arguments, cases.into_iter().map(|(case, part)| (case, proofs[part])).collect());
                }
                Cover::Gap(case) => findings.failed.push((table, case)),
            }
            findings.gap = findings.gap.max(self.tables[table].gap);
        }
        findings.gap = findings.gap.max(self.tables[goal].gap);
        if self.tables[goal].proofs.is_empty() {
            findings.failed.push((goal, now));
        }
        Ok(())
    }

    /// Searches without regard to time. If that finishes, it has found every instance that could be an answer.
    pub fn ground(&mut self) -> Work<Option<Vec<Instance>>> {
        self.instances = Some(FxHashMap::<_, Vec<Reason>>::default());
        let goal = self.open_goal(0);
        while self.advance()? {}
        let candidates = self.candidates(goal)?;
        let complete = candidates.values().chain([&goal]).all(|&table| self.tables[table].gap.is_none());
        Ok(complete.then(|| candidates.keys().map(|&arguments| (self.rules.goal, arguments)).collect()))
    }

    fn open_goal(&mut self, negations: u32) -> TableId {
        let arguments = self.rules.nodes[self.rules.goal].parameters;
        self.open(Call { node: self.rules.goal, arguments, view: 0, negations, relaxed: false }, 0)
    }

    /// The instances of the goal that hold in some case, each with a table that has all its proofs. An answer with
    /// variables may supply some of the cases for its instances, so then each gets a call of its own.
    fn candidates(&mut self, goal: TableId) -> Work<IndexMap<Term, TableId>> {
        let answers = |search: &Self, table: TableId| -> IndexSet<Term> {
            search.tables[table].proofs.iter().map(|&id| search.proofs[id].arguments).collect()
        };
        let mut candidates: IndexMap<_, _> =
            answers(self, goal).into_iter().map(|arguments| (arguments, goal)).collect();
        if candidates.keys().all(|&arguments| self.terms.is_ground(arguments)) {
            return Ok(candidates);
        }
        let mut next = 0;
        while let Some((&arguments, _)) = candidates.get_index(next) {
            let table = self.open(Call { arguments, ..self.call(goal) }, 0);
            while self.advance()? {}
            candidates[next] = table;
            for instance in answers(self, table) {
                candidates.entry(instance).or_insert(table);
            }
            next += 1;
        }
        Ok(candidates)
    }
}
