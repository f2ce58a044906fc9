//! Text to syntax tree, one statement at a time: plain facts through `facts`, and all else through the grammar.

mod body;
mod clause;
mod directive;
mod facts;
mod mistakes;
mod node;
mod pratt;
mod reader;
mod scan;
mod term;
mod time;
mod types;

pub(crate) use pratt::lower_digits;
pub(crate) use reader::{Pair, Pairs, Reader, Rule};
pub use scan::MAX_NESTING;
pub(crate) use scan::{Text, comment_length};
pub use time::parse_instant;

use crate::clock::SECOND;
use crate::excerpt::excerpt;
use crate::lexical::leading_word;
use crate::{Body, Clock, Diagnostic, Program, Signature, SourceId, Sources, Span, Timeline};
use facts::FactReader;
use reader::{Outcome, children, nth};

/// Parses all the sources as one program.
pub fn parse_program(sources: &Sources) -> Result<Program, Diagnostic> {
    parse_sources(sources, &sources.ids().collect::<Vec<_>>())
}

/// Parses these sources as one program. A `#clock` or `#timeline` in any of them applies to all.
pub fn parse_sources(sources: &Sources, ids: &[SourceId]) -> Result<Program, Diagnostic> {
    parse_texts(&ids.iter().map(|&id| text_of(sources, id)).collect::<Outcome<Vec<_>>>()?, None)
}

/// Parses a program whose spans point into source 0.
pub fn parse_text(text: &str) -> Result<Program, Diagnostic> {
    parse_texts(&[checked(SourceId::default(), text)?], None)
}

/// Parses one file of a program whose `#clock` may be in another. Dates and durations then count milliseconds.
pub(crate) fn parse_part(source: Text<'_>) -> Outcome<Program> {
    parse_texts(&[source], Some(Clock { length: SECOND / 1000, origin: 0 }))
}

/// Parses a source that is one goal, with or without its `?-` and full stop.
pub fn parse_goal(sources: &Sources, id: SourceId, clock: Option<Clock>) -> Result<Body, Diagnostic> {
    goal(text_of(sources, id)?, clock)
}

/// Parses a goal whose spans point into source 0.
pub fn parse_goal_text(text: &str) -> Result<Body, Diagnostic> {
    goal(checked(SourceId::default(), text)?, None)
}

/// Parses `p/1`.
pub fn parse_signature(text: &str) -> Result<Signature, Diagnostic> {
    let read = || {
        let reader = Reader::new(checked(SourceId::default(), text).ok()?, 0, None).ok()?;
        reader.signature(&reader.parse(Rule::lone_signature).ok()?.next()?).ok()
    };
    read().ok_or_else(|| {
        Diagnostic::new(format!("`{}` does not name a predicate", excerpt(text)))
            .help("give the name and the number of arguments, as in `reach/1`")
    })
}

pub(crate) fn text_of(sources: &Sources, id: SourceId) -> Outcome<Text<'_>> {
    checked(id, &sources.get(id).ok_or_else(|| Diagnostic::new("there is no such source text"))?.text)
}

/// Spans are 32 bits wide.
fn checked(id: SourceId, text: &str) -> Outcome<Text<'_>> {
    match u32::try_from(text.len()) {
        Ok(_) => Ok(Text { id, text }),
        Err(_) => Err(Diagnostic::at(Span { source: id, start: 0, end: 0 }, "this program is larger than 4 GiB")
            .help("split it into several files, or load its facts with `#input`")),
    }
}

fn goal(source: Text<'_>, clock: Option<Clock>) -> Outcome<Body> {
    let reader = Reader::new(source, source.skip_trivia(0), clock)?;
    let formula = reader.parse(Rule::lone_goal)?.find(|part| part.as_rule() == Rule::formula);
    let body = reader.body(reader.tree(formula.expect("the grammar requires a formula"))?)?;
    match source.skip_trivia(reader.end) {
        end if end == source.text.len() => Ok(body),
        more => Err(Diagnostic::at(source.span(more, source.text.len()), "the goal goes on after its full stop")
            .help("give one goal, with `,` between its parts")),
    }
}

fn parse_texts(texts: &[Text<'_>], default_clock: Option<Clock>) -> Outcome<Program> {
    let mut parser = Parser::default();
    texts.iter().try_for_each(|&source| parser.find_clocks(source))?;
    parser.program.clock = parser.program.clock.or(default_clock);
    texts.iter().try_for_each(|&source| parser.read(source))?;
    Ok(Program { timeline: parser.timeline.unwrap_or_default(), ..parser.program })
}

#[derive(Default)]
struct Parser {
    program: Program,
    timeline: Option<Timeline>,
}

impl Parser {
    /// Dates and durations may come before the `#clock` that gives them their meaning.
    fn find_clocks(&mut self, source: Text<'_>) -> Outcome<()> {
        let Some(last) = memchr::memmem::find_iter(source.text.as_bytes(), "#clock").last() else { return Ok(()) };
        let mut at = source.skip_trivia(0);
        while at <= last {
            if source.text[at..].strip_prefix('#').map(leading_word) == Some("clock") {
                self.statement(&Reader::new(source, at, None)?)?;
            }
            at = source.skip_trivia(source.statement_end(at, usize::MAX)?);
        }
        Ok(())
    }

    fn read(&mut self, source: Text<'_>) -> Outcome<()> {
        let mut facts = FactReader::new(source, self.program.clock);
        let mut at = source.skip_trivia(0);
        while at < source.text.len() {
            if let Some(fact) = facts.read(at) {
                at = fact.span.end as usize;
                self.program.facts.push(fact);
            } else {
                let reader = Reader::new(source, at, self.program.clock)?;
                self.statement(&reader)?;
                at = reader.end;
            }
            at = source.skip_trivia(at);
        }
        Ok(())
    }

    fn statement(&mut self, reader: &Reader<'_>) -> Outcome<()> {
        let statement = reader.parse(Rule::statement)?.next().expect("the grammar requires a statement");
        let program = &mut self.program;
        match statement.as_rule() {
            Rule::input => program.inputs.push(reader.input(&statement)?),
            Rule::property => program.properties.push(reader.property(&statement)?),
            Rule::goal => program.goals.push(reader.body(reader.tree(nth(&statement, 1))?)?),
            Rule::clock => settle(&mut program.clock, reader.clock_directive(&statement)?, "clock", reader)?,
            Rule::timeline => settle(&mut self.timeline, directive::timeline(&statement), "timeline", reader)?,
            Rule::show => {
                for signature in children(&statement, Rule::signature) {
                    program.shows.push((reader.signature(&signature)?, reader.span(&signature)));
                }
            }
            _ => {
                let clause = reader.clause(&statement)?;
                match clause::as_fact(&clause) {
                    Some(fact) => program.facts.push(fact),
                    None => program.clauses.push(clause),
                }
            }
        }
        Ok(())
    }
}

/// A directive may be repeated, as when a printed model is loaded beside its program, but not contradicted.
fn settle<T: PartialEq + Copy>(setting: &mut Option<T>, value: T, name: &str, reader: &Reader<'_>) -> Outcome<()> {
    if *setting.get_or_insert(value) == value {
        return Ok(());
    }
    Err(Diagnostic::at(reader.whole(), format!("this `#{name}` differs from an earlier one"))
        .help(format!("all the files of a program share one {name}: remove one of the lines")))
}
