//! Seeded programs that are a few edits away from a well-known one.
//!
//! A uniformly random program seldom has the form that a rewriting or a strategy looks for. A well-known program has
//! it, and after an edit or two it either just has it or just lacks it, which is where a wrong condition shows.

mod data;
mod editor;
mod formula_edits;
mod program_edits;
mod scale;
mod shrink;
mod templates;
mod tree;

pub use scale::Scale;
pub use shrink::shrink;

use crate::{Sample, lowered, seeds};
use data::{Data, Table, Times};
use editor::Editor;
use fastrand::Rng;
use std::fmt;
use std::ops::Range;
use templates::{TABLES, TEMPLATES};
use templog_limits::Budget;
use templog_lower::{Failure, Request};
use templog_syntax::{BodyKind, HeadKind, Program, Span, Timeline, parse_text};

/// How often an edit that lowering refuses is taken back for another.
const RETRIES: usize = 3;

/// A well-known program after some edits, with data, goals and a window.
#[derive(Clone, Debug)]
pub struct NearMiss {
    /// The name of the well-known program.
    pub template: &'static str,
    /// What was done to it.
    pub edits: Vec<&'static str>,
    /// How much data it has.
    pub scale: Scale,
    /// The result. Lowering may refuse it, and its model may be infinite even in its window.
    pub sample: Sample,
}

/// The near miss of `seed`.
pub fn near_miss(seed: u64) -> NearMiss {
    let rng = &mut Rng::with_seed(seed);
    let scale = Scale::of(seed);
    let suited: Vec<_> = TEMPLATES.iter().filter(|each| !scale.is_large() || each.scales.contains(&scale)).collect();
    let template = pick(rng, &suited);
    let mut data = Data::new(rng, scale);
    let count = pick(rng, if scale > Scale::Far { &[0, 1, 1] } else { &[0, 1, 1, 1, 1, 2, 2, 2, 3, 3] });

    let mut editor = Editor { rng, data: &data, program: template.program.clone() };
    if editor.program.shows.is_empty() {
        editor.program.shows = editor.derived().into_iter().map(|each| (each, Span::default())).collect();
    }
    let edits = (0..count).map(|_| likely_valid_edit(&mut editor)).collect();
    let goals = vec![editor.goal(), editor.goal()];
    let mut program = editor.program;

    program.timeline = if data.on_integers { Timeline::Integers } else { Timeline::Naturals };
    let tables = tables_read(&program);
    // More instants would only have `ground` repeat itself.
    if is_timeless(&program) && tables.iter().all(|table| table.times == Times::Always) && scale != Scale::Far {
        data.sizes.horizon = data.sizes.horizon.min(if scale.is_large() { 1 } else { 4 });
    }
    let mut lines: Vec<_> = program.to_string().lines().map(str::to_owned).collect();
    lines.extend(tables.into_iter().flat_map(|table| data.facts(rng, table)));
    let horizon = data.sizes.horizon;
    let earliest = if data.on_integers { -horizon } else { 0 };
    let from = chance(rng, 10).then(|| rng.i64(earliest..=horizon.min(6) / 2));
    NearMiss { template: template.name, edits, scale, sample: Sample { seed, lines, goals, horizon, from } }
}

/// The seeds to try: those of [`seeds`], moved to start at the variable `TEMPLOG_FIRST_SEED` if that is set.
pub fn near_miss_seeds() -> Range<u64> {
    let first = std::env::var("TEMPLOG_FIRST_SEED").ok().and_then(|text| text.parse().ok()).unwrap_or(0);
    first..first + seeds(3000).end
}

/// The names of the well-known programs.
pub fn template_names() -> impl Iterator<Item = &'static str> {
    TEMPLATES.iter().map(|template| template.name)
}

fn likely_valid_edit(editor: &mut Editor<'_>) -> &'static str {
    let before = editor.program.clone();
    for _ in 0..RETRIES {
        let edit = editor.edit();
        if editor.program != before && lowered(&editor.program, &Request::default()).is_ok() {
            return edit;
        }
        editor.program = before.clone();
    }
    editor.edit()
}

/// The tables that the program reads and has no rules for.
fn tables_read(program: &Program) -> Vec<&'static Table> {
    let mut read = Vec::new();
    let mut defined = Vec::new();
    for clause in &program.clauses {
        clause.head.for_each_body(&mut |body| body.for_each_atom(&mut |atom| read.push(atom)));
        clause.head.for_each_atom(&mut |atom| defined.push(atom.signature()));
    }
    read.retain(|atom| !defined.contains(&atom.signature()));
    let is_read =
        |table: &&Table| read.iter().any(|atom| *atom.name == *table.name && atom.arguments.len() == table.arity());
    TABLES.iter().filter(is_read).collect()
}

fn is_timeless(program: &Program) -> bool {
    let mut moves = false;
    for clause in &program.clauses {
        for formula in tree::formulas(clause) {
            clause.head.for_each(&mut |head| moves |= matches!(head.kind, HeadKind::Temporal(..)));
            moves |= matches!(
                formula.kind,
                BodyKind::Temporal(..) | BodyKind::Since(..) | BodyKind::Until(..) | BodyKind::Now(_)
            );
        }
    }
    !moves
}

impl Scale {
    /// Whether lowering accepts `sample`, and `ground` finds its model or its error within the limits of this scale.
    pub fn admits(self, sample: &Sample) -> bool {
        let lowered = parse_text(&sample.text()).map_err(Failure::Invalid).and_then(|program| {
            let mut heads = Vec::new();
            program.clauses.iter().for_each(|each| each.head.for_each_atom(&mut |atom| heads.push(atom.signature())));
            lowered(&program, &Request { shown: Some(heads), ..sample.request() })
        });
        lowered.is_ok_and(|(lowered, values)| {
            let budget = Budget::new(self.limits_of_ground());
            let model = templog_ground::evaluate(&lowered.core, lowered.facts, &values, &budget);
            matches!(model, Ok(_) | Err(Failure::Invalid(_)))
        })
    }
}

/// Where it comes from, on one line.
impl fmt::Display for NearMiss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { template, edits, scale, sample } = self;
        write!(out, "seed {}: `{template}` at scale {scale:?}, with the edits {edits:?}", sample.seed)
    }
}

fn chance(rng: &mut Rng, percent: u8) -> bool {
    rng.u8(..100) < percent
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

fn atom(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
