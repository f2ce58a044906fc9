//! What the Tab key offers: commands, paths, predicates and operators.

use super::session::COMMANDS;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, highlight::Highlighter, hint::Hinter, validate::Validator};
use std::collections::BTreeSet;
use templog::Program;

const WORDS: &str = "always eventually forever future historically next not once past prev since sometime until #clock #input #show #timeline";

pub struct Completion {
    words: BTreeSet<String>,
}

impl Completion {
    pub fn new(program: &Program) -> Self {
        let predicates = program.predicates().into_iter().map(|predicate| predicate.name().to_owned());
        let commands = COMMANDS.iter().filter_map(|(usage, _)| usage.split(' ').next());
        Self { words: commands.chain(WORDS.split(' ')).map(String::from).chain(predicates).collect() }
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, end: usize, context: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line[..end].starts_with(":load ") || line[..end].starts_with(":save ") {
            return FilenameCompleter::new().complete(line, end, context);
        }
        let before = line[..end].trim_end_matches(|letter: char| letter.is_alphanumeric() || "_#".contains(letter));
        let start = if before == ":" { 0 } else { before.len() };
        let fits = |word: &&String| word.starts_with(&line[start..end]) && (start == 0 || !word.starts_with(':'));
        let pair = |word: &String| Pair { display: word.clone(), replacement: word.clone() };
        Ok((start, self.words.iter().filter(fits).map(pair).collect()))
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}

impl Validator for Completion {}

impl Helper for Completion {}
