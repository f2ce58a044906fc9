//! The strategy: searches with ever wider caps, and the automaton once the first of them proves too narrow.

use crate::meter::{Halt, Meter, Work};
use crate::rules::{Rules, compile};
use crate::search::{Caps, Findings, Gap, Search};
use crate::{Answer, DEFAULT_STEPS, Incomplete, Options, Outcome, Verdict, automaton, tree};
use indexmap::IndexMap;
use templog_limits::Budget;
use templog_syntax::{Body, Diagnostic, MAX_TERM_BYTES, Program, append_within};
use templog_terms::{Term, Terms};

/// Answers `goal` from `program`. Rows of `#input` tables must be among the program's facts already.
///
/// # Errors
/// If arithmetic fails on a binding that no conjunct rules out.
pub fn prove(program: &Program, goal: &Body, options: &Options, budget: &Budget) -> Result<Outcome, Diagnostic> {
    let mut terms = Terms::default();
    let rules = compile(program, goal, options.at, &mut terms);
    let meter = Meter::new(options.max_steps, budget);
    let ground = rules.answer_variables.is_empty();
    let wanted = if ground { 1 } else { options.max_answers.unwrap_or(usize::MAX).max(1) };
    let notes = Notes { trace: options.trace, budget, answers: IndexMap::new(), failure: String::new() };
    let mut prover = Prover { rules: &rules, terms, meter: &meter, wanted, notes };
    let incomplete = match prover.run() {
        Ok(_) if prover.is_satisfied() => (!ground).then_some(Incomplete::Answers(wanted)),
        Ok(None) => None,
        Ok(Some(Gap::Universe)) => {
            Some(Incomplete::Undecided("a variable that nothing binds ranges over infinitely many terms".into()))
        }
        Ok(Some(Gap::RecursiveAggregate)) => {
            Some(Incomplete::Undecided("an aggregate reads a recursion through negation or aggregates".into()))
        }
        Ok(Some(Gap::Capped)) | Err(Halt::Spent) => Some(Incomplete::Steps(options.max_steps)),
        Err(Halt::Stopped(stop)) => Some(Incomplete::Stopped(stop)),
        Err(Halt::Invalid(diagnostic)) => return Err(*diagnostic),
    };
    Ok(prover.outcome(incomplete, options))
}

struct Prover<'a> {
    rules: &'a Rules,
    terms: Terms,
    meter: &'a Meter<'a>,
    wanted: usize,
    notes: Notes<'a>,
}

/// What outlasts a search.
struct Notes<'a> {
    trace: bool,
    budget: &'a Budget,
    /// Each answer, with its tree if one is wanted.
    answers: IndexMap<Term, String>,
    /// The tree of the latest search that ended without an answer.
    failure: String,
}

impl Notes<'_> {
    fn tree(&self, search: &mut Search, draw: impl FnOnce(&mut tree::Tree) -> Work) -> String {
        if self.trace { tree::draw(search, &Meter::new(DEFAULT_STEPS, self.budget), draw) } else { String::new() }
    }
}

/// Lets a failure to finish within one part of the budget pass, as `None`.
fn within_share<T>(result: Work<T>) -> Work<Option<T>> {
    match result {
        Err(Halt::Spent) => Ok(None),
        other => other.map(Some),
    }
}

impl Prover<'_> {
    fn is_satisfied(&self) -> bool {
        self.notes.answers.len() >= self.wanted
    }

    /// Searches until the answers are complete, or no wider search could complete them.
    fn run(&mut self) -> Work<Option<Gap>> {
        let mut caps = Caps { depth: 32, listed: 16, repeats: 3 };
        let mut negations = 8;
        self.meter.allow_one_part_in(16);
        let mut gap = within_share(self.search(caps, negations))?.unwrap_or(Some(Gap::Capped));
        if gap == Some(Gap::Capped) && !self.is_satisfied() && within_share(self.decide())? == Some(true) {
            return Ok(None);
        }
        self.meter.allow_one_part_in(1);
        while gap == Some(Gap::Capped) && !self.is_satisfied() {
            let listed = (caps.listed * 8).min(u32::MAX.into());
            caps = Caps { depth: caps.depth.saturating_mul(8), listed, repeats: caps.repeats + caps.repeats / 2 };
            negations = (negations * 2).min(1 << 30);
            gap = self.search(caps, negations)?;
        }
        Ok(gap)
    }

    fn search(&mut self, caps: Caps, negations: u32) -> Work<Option<Gap>> {
        let mut search = Search::new(self.rules, &mut self.terms, self.meter, caps);
        let mut findings = Findings::default();
        let ended = search.solve(negations, self.wanted, &mut findings);
        for (&answer, cases) in &findings.proved {
            if self.notes.answers.len() < self.wanted && !self.notes.answers.contains_key(&answer) {
                let tree = self.notes.tree(&mut search, |tree| tree.success(answer, cases));
                self.notes.answers.insert(answer, tree);
            }
        }
        ended?;
        if self.notes.answers.is_empty() {
            self.notes.failure = self.notes.tree(&mut search, |tree| tree.failure(&findings.failed));
        }
        if self.rules.nodes[self.rules.goal].traits.unstratified && self.notes.answers.len() < self.wanted {
            let mut possible = Findings::default();
            search.solve(negations + 1, usize::MAX, &mut possible)?;
            let settled = possible.proved.keys().all(|answer| self.notes.answers.contains_key(answer));
            return Ok(possible.gap.max(findings.gap).max((!settled).then_some(Gap::Capped)));
        }
        Ok(findings.gap)
    }

    /// Asks the automaton about each possible answer, and tells whether that settled them all.
    fn decide(&mut self) -> Work<bool> {
        let caps = Caps { depth: 1024, listed: 0, repeats: 0 };
        let mut search = Search::new(self.rules, &mut self.terms, self.meter, caps);
        self.meter.allow_one_part_in(16);
        let candidates = match search.ground() {
            // Ignoring time brings together values that may never meet.
            Ok(None) | Err(Halt::Invalid(_)) => return Ok(false),
            other => other?.unwrap_or_default(),
        };
        self.meter.allow_one_part_in(2);
        let mut settled = true;
        for &instance in &candidates {
            if self.notes.answers.len() < self.wanted && !self.notes.answers.contains_key(&instance.1) {
                match automaton::decide(&mut search, instance, self.rules.at, 0)? {
                    Some(true) => {
                        let tree = self.notes.tree(&mut search, |tree| tree.induction(instance));
                        self.notes.answers.insert(instance.1, tree);
                    }
                    Some(false) => {}
                    None => settled = false,
                }
            }
        }
        if settled {
            self.notes.failure += &self.notes.tree(&mut search, |tree| tree.countermodel());
        }
        Ok(settled)
    }

    fn outcome(mut self, mut incomplete: Option<Incomplete>, options: &Options) -> Outcome {
        let mut answers = Vec::new();
        let mut trees = String::new();
        // Printing has steps of its own, and goes on after a stop, so that what was found is not lost.
        let unlimited = Budget::default();
        let meter = Meter::new(options.max_steps.max(DEFAULT_STEPS), &unlimited);
        let found = self.most_general();
        for (values, tree) in &found {
            let pairs = self.rules.answer_variables.iter().zip(self.terms.arguments(*values));
            let bindings = pairs.map(|(name, &value)| {
                // Sharing can make a term's text exponentially long.
                meter.operations(4 * self.terms.size(&[value]) as usize).ok()?;
                let mut text = String::new();
                append_within(&mut text, self.terms.display(value), MAX_TERM_BYTES).then(|| (name.clone(), text))
            });
            let Some(bindings) = bindings.collect() else {
                incomplete = Some(Incomplete::Undecided("its answers are too long to print".into()));
                break;
            };
            answers.push(Answer { bindings });
            trees += tree;
        }
        let verdict = match (answers.is_empty(), &incomplete) {
            (false, _) => Verdict::Yes,
            (true, None) => Verdict::No,
            (true, Some(_)) => Verdict::Unknown,
        };
        if answers.is_empty() {
            trees = self.notes.failure;
        }
        if verdict == Verdict::Unknown {
            trees += "the tree is unfinished\n";
        }
        Outcome { answers, verdict, incomplete, tree: options.trace.then_some(trees) }
    }

    /// The answers, where one that holds of an arbitrary term stands for all its instances.
    fn most_general(&mut self) -> IndexMap<Term, String> {
        let mut found = IndexMap::new();
        let mut patterns = Vec::new();
        for (answer, tree) in std::mem::take(&mut self.notes.answers) {
            let general = if self.rules.indefinite { self.terms.generalise(answer) } else { answer };
            patterns.extend((general != answer).then_some(general));
            found.entry(general).or_insert(tree);
        }
        found.retain(|&answer, _| {
            !patterns.iter().any(|&pattern| pattern != answer && self.terms.subsumes(pattern, answer))
        });
        found
    }
}
