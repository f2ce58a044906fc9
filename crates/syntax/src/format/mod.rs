//! Lays a program out in one style. It works on the grammar's words and signs, not on the tree, so that comments,
//! parentheses and the author's choice among equal spellings survive.

mod layout;
mod tokens;

use crate::parse::{Reader, Rule, Text, parse_part, text_of};
use crate::{Diagnostic, SourceId, Sources, Timeline};
use layout::Page;
use tokens::{Spelling, comments};

/// How to write the operators that have both a word and a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `always (next p <- q)`.
    Ascii,
    /// `□(○p ← q)`. On the integers `always` and `eventually` stay words, since their signs would draw a warning.
    Signs,
}

/// The source `id` laid out again, with its operators in `notation` or else as they are written.
/// It parses to the same tree, has the same comments, and is left as it is by a second run.
pub fn format_source(sources: &Sources, id: SourceId, notation: Option<Notation>) -> Result<String, Diagnostic> {
    let source = text_of(sources, id)?;
    let program = parse_part(source)?;
    let text = lay_out(source, Spelling { notation, is_on_integers: program.timeline == Timeline::Integers })?;
    // The result replaces the user's file, which is worth parsing twice for.
    if parse_part(Text { id, text: &text }).is_ok_and(|after| after.to_string() == program.to_string()) {
        return Ok(text);
    }
    Err(Diagnostic::at(source.span(0, 0), "this program cannot be formatted without changing its meaning")
        .help("that is a fault in templog: please report it, with the program"))
}

fn lay_out(source: Text<'_>, spelling: Spelling) -> Result<String, Diagnostic> {
    let mut page = Page::default();
    let mut end = 0;
    loop {
        let start = source.skip_trivia(end);
        let (remarks, line_breaks) = comments(source.text, end, start);
        remarks.iter().for_each(|comment| page.comment_between_statements(comment));
        if start == source.text.len() {
            return Ok(page.finish());
        }
        end = source.statement_end(start, usize::MAX)?;
        match Reader::new(source, start, None) {
            Ok(reader) => page.statement(&tokens::of(&reader, reader.parse(Rule::statement)?, spelling), line_breaks),
            // The program has been parsed, so this is a fact too deep for the grammar.
            Err(_) => page.verbatim(&source.text[start..end], line_breaks),
        }
    }
}
