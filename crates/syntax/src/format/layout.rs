//! Decides where lines break.

use super::tokens::{Comment, Token};
use crate::parse::Rule;
use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;
const INDENT: usize = 4;

#[derive(Default)]
pub(super) struct Page {
    text: String,
    column: usize,
    /// The indent of the line that the next word must start, if it must.
    new_line: Option<usize>,
    /// Whether the current line has only whole statements, so that another may join them.
    may_share_line: bool,
    follows_comment: bool,
}

impl Page {
    pub fn finish(mut self) -> String {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.text
    }

    fn write(&mut self, spaces: usize, text: &str) {
        let mut spaces = if self.text.is_empty() { 0 } else { spaces };
        if let Some(indent) = self.new_line.take().filter(|_| !self.text.is_empty()) {
            self.text.push('\n');
            (self.column, spaces) = (0, indent);
        }
        self.text.extend(std::iter::repeat_n(' ', spaces));
        self.text.push_str(text);
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.width(),
            None => self.column + spaces + text.width(),
        };
    }

    /// Starts a line in the margin, after one empty line if the author left any.
    fn start_line(&mut self, line_breaks: usize) {
        if line_breaks > 1 && !self.text.is_empty() {
            self.text.push('\n');
        }
        self.new_line = Some(0);
    }

    pub fn comment_between_statements(&mut self, comment: &Comment<'_>) {
        if comment.line_breaks > 0 {
            self.start_line(comment.line_breaks);
        }
        self.comment(comment);
        self.may_share_line = false;
    }

    /// A comment at the end of a line keeps its column where it can, since authors align them.
    fn comment(&mut self, comment: &Comment<'_>) {
        let column = if comment.runs_to_end_of_line() { comment.column() } else { 0 };
        self.write(column.saturating_sub(self.column).max(1), comment.text);
    }

    pub fn verbatim(&mut self, statement: &str, line_breaks: usize) {
        self.start_line(line_breaks);
        self.write(0, statement);
        self.may_share_line = false;
    }

    /// Short statements that share a line, as small facts often do, go on sharing it.
    pub fn statement(&mut self, tokens: &[Token<'_>], line_breaks: usize) {
        self.follows_comment = false;
        if line_breaks == 0 && self.may_share_line && fits(tokens, self.column + 1) {
            self.write(1, "");
        } else {
            self.start_line(line_breaks);
        }
        let start = self.text.len() + 1;
        self.formula(tokens, 0, false);
        self.may_share_line = !self.text.as_bytes()[start..].contains(&b'\n');
    }

    fn has_room_for(&self, tokens: &[Token<'_>]) -> bool {
        fits(tokens, self.new_line.map_or(self.column, |indent| indent.saturating_sub(1)))
    }

    /// Writes `tokens` on one line if they fit and `must_break` is not set, and otherwise breaks them at their
    /// loosest operators.
    fn formula(&mut self, tokens: &[Token<'_>], indent: usize, must_break: bool) {
        if !must_break && self.has_room_for(tokens) {
            return self.row(tokens, indent);
        }
        if let Some(&arrow) = outermost(tokens, Rule::arrow).first() {
            self.formula(&tokens[..arrow], indent, false);
            self.row(&tokens[arrow..=arrow], indent);
            self.new_line = Some(indent + INDENT);
            return self.formula(&tokens[arrow + 1..], indent + INDENT, true);
        }
        let alternatives = outermost(tokens, Rule::or);
        let conjunctions = outermost(tokens, Rule::and);
        let separators = if alternatives.is_empty() { conjunctions } else { alternatives };
        if separators.is_empty() {
            return self.wrap(tokens, indent);
        }
        let mut start = 0;
        for at in separators {
            self.formula(&tokens[start..at], indent, false);
            start = at + 1;
            // A `;` starts its line, where it cannot be taken for a comma.
            if tokens[at].rule == Rule::or {
                self.new_line = Some(indent);
                self.row(&tokens[at..start], indent);
            } else {
                self.row(&tokens[at..start], indent);
                self.new_line = Some(indent);
            }
        }
        self.formula(&tokens[start..], indent, false);
    }

    /// Writes a literal that may be too long: formulas in brackets get lines of their own, and lists fill lines.
    fn wrap(&mut self, tokens: &[Token<'_>], indent: usize) {
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            self.row(&tokens[at..=at], indent);
            at += 1;
            let rest = &tokens[at..];
            if matches!((token.rule, token.parent), (Rule::open, Rule::group) | (Rule::colon, Rule::aggregate)) {
                let length = extent(rest, |_| false);
                if self.has_room_for(&rest[..rest.len().min(length + 1)]) {
                    self.row(&rest[..length], indent);
                } else {
                    self.new_line = Some(indent + INDENT);
                    self.formula(&rest[..length], indent + INDENT, false);
                    self.new_line = Some(indent);
                }
                at += length;
            } else if may_wrap_after(token)
                && !self.has_room_for(&rest[..rest.len().min(extent(rest, may_wrap_after) + 1)])
            {
                self.new_line = Some(indent + INDENT);
            }
        }
    }

    /// Writes `tokens`, breaking only where a comment makes it.
    fn row(&mut self, tokens: &[Token<'_>], indent: usize) {
        for token in tokens {
            self.write(usize::from(token.has_space_before || self.follows_comment), &token.text);
            self.follows_comment = !token.comments.is_empty();
            let continuation = if token.rule == Rule::and { indent } else { indent + INDENT };
            for comment in &token.comments {
                if comment.line_breaks > 0 {
                    self.new_line = Some(continuation);
                }
                self.comment(comment);
                self.new_line = comment.runs_to_end_of_line().then_some(continuation);
            }
        }
    }
}

fn may_wrap_after(token: &Token<'_>) -> bool {
    match token.rule {
        Rule::comma => !matches!(token.parent, Rule::range | Rule::numeric_type),
        rule => matches!(rule, Rule::arithmetic | Rule::with),
    }
}

/// Whether `tokens` can share the line after `column`. A body that the author began on a new line stays there.
fn fits(tokens: &[Token<'_>], mut column: usize) -> bool {
    tokens.iter().enumerate().all(|(position, token)| {
        column += usize::from(token.has_space_before) + token.text.width();
        let is_broken = token.rule == Rule::arrow && token.ends_line || token.comments.iter().any(breaks_line);
        column <= WIDTH && (!is_broken || position + 1 == tokens.len())
    })
}

fn breaks_line(comment: &Comment<'_>) -> bool {
    comment.line_breaks > 0 || comment.runs_to_end_of_line() || comment.text.contains('\n')
}

/// Each token with the number of brackets that are open after it.
fn depths<'a, 't>(tokens: &'a [Token<'t>]) -> impl Iterator<Item = (&'a Token<'t>, isize)> {
    tokens.iter().scan(0, |depth, token| {
        *depth += match token.rule {
            Rule::open | Rule::open_square | Rule::open_curly => 1,
            Rule::close | Rule::close_square | Rule::close_curly => -1,
            _ => 0,
        };
        Some((token, *depth))
    })
}

/// The positions of `rule` outside all brackets.
fn outermost(tokens: &[Token<'_>], rule: Rule) -> Vec<usize> {
    let is_wanted =
        |(at, (token, depth)): (usize, (&Token<'_>, isize))| (depth == 0 && token.rule == rule).then_some(at);
    depths(tokens).enumerate().filter_map(is_wanted).collect()
}

/// How many tokens come before the bracket that closes around them, or before one at their level that `is_end`.
fn extent(tokens: &[Token<'_>], is_end: fn(&Token<'_>) -> bool) -> usize {
    depths(tokens).position(|(token, depth)| depth < 0 || depth == 0 && is_end(token)).unwrap_or(tokens.len())
}
