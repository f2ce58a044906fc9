//! A statement as a row of words and signs, each with its spelling, its spacing and the comments after it.

use super::Notation;
use crate::parse::{Pair, Pairs, Reader, Rule, comment_length, lower_digits};
use std::borrow::Cow;
use unicode_width::UnicodeWidthStr;

pub(super) struct Token<'t> {
    pub text: Cow<'t, str>,
    pub rule: Rule,
    /// The rule that this is a direct part of.
    pub parent: Rule,
    pub has_space_before: bool,
    /// Whether the author began a new line after it.
    pub ends_line: bool,
    pub comments: Vec<Comment<'t>>,
}

pub(super) struct Comment<'t> {
    pub text: &'t str,
    /// Since the word, sign or comment before it.
    pub line_breaks: usize,
    /// Everything up to the comment.
    before: &'t str,
}

impl Comment<'_> {
    /// The column at which the author put it.
    pub fn column(&self) -> usize {
        self.before.rsplit('\n').next().map_or(0, UnicodeWidthStr::width)
    }

    pub fn runs_to_end_of_line(&self) -> bool {
        self.text.starts_with('%')
    }
}

/// The comments in `text[start..end]`, which has nothing else but space, and the line breaks after the last.
pub(super) fn comments(text: &str, mut start: usize, end: usize) -> (Vec<Comment<'_>>, usize) {
    let mut found = Vec::new();
    loop {
        let gap = &text[start..end];
        let (space, rest) = gap.split_at(gap.find(['%', '/']).unwrap_or(gap.len()));
        let line_breaks = space.matches('\n').count();
        let Some(length) = comment_length(rest) else { return (found, line_breaks) };
        found.push(Comment { text: rest[..length].trim_end(), line_breaks, before: &text[..start + space.len()] });
        start += space.len() + length;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub notation: Option<Notation>,
    pub is_on_integers: bool,
}

/// Each word with the sign that the papers have for it.
const SIGNS: [(&str, &str); 9] = [
    ("not", "¬"),
    ("next", "○"),
    ("prev", "⊖"),
    ("eventually", "◇"),
    ("always", "□"),
    ("<-", "←"),
    ("->", "→"),
    (";", "∨"),
    ("!=", "≠"),
];

/// The signs that are only ever turned into ASCII.
const OTHER_SIGNS: [(&str, &str); 11] = [
    ("next", "⊕"),
    ("next", "◯"),
    ("eventually", "◊"),
    ("always[1,inf]", "⊞"),
    ("historically[1,inf]", "⊟"),
    (",", "∧"),
    ("<=", "≤"),
    (">=", "≥"),
    ("exists", "∃"),
    ("inf", "∞"),
    ("-inf", "-∞"),
];

impl Spelling {
    fn of<'t>(self, rule: Rule, text: &'t str) -> Cow<'t, str> {
        let is_operator = matches!(rule, Rule::prefix_word | Rule::arrow | Rule::or | Rule::comparison);
        let would_warn = self.is_on_integers && matches!(text, "always" | "eventually");
        let respelled = match (self.notation, rule) {
            (Some(Notation::Ascii), Rule::superscript) => return format!("^{}", lower_digits(text)).into(),
            (Some(Notation::Ascii), Rule::query) => Some("?-"),
            (Some(Notation::Ascii), _) => {
                SIGNS.iter().chain(&OTHER_SIGNS).find(|pair| pair.1 == text).map(|pair| pair.0)
            }
            (Some(Notation::Signs), _) if is_operator && !would_warn => {
                SIGNS.iter().find(|pair| pair.0 == text).map(|pair| pair.1)
            }
            _ => None,
        };
        respelled.unwrap_or(text).into()
    }
}

/// The tokens of a statement.
pub(super) fn of<'t>(reader: &Reader<'t>, statement: Pairs<'t>, spelling: Spelling) -> Vec<Token<'t>> {
    let mut row = Row { reader, spelling, tokens: Vec::new(), end: reader.start };
    statement.filter(|part| part.as_rule() != Rule::EOI).for_each(|part| row.add(part, Rule::statement, false));
    row.tokens
}

struct Row<'r, 't> {
    reader: &'r Reader<'t>,
    spelling: Spelling,
    tokens: Vec<Token<'t>>,
    end: usize,
}

impl<'t> Row<'_, 't> {
    /// `is_attached`: nothing separates `pair` from the token before it.
    fn add(&mut self, pair: Pair<'t>, parent: Rule, is_attached: bool) {
        use Rule::*;
        let rule = pair.as_rule();
        let parts = pair.clone().into_inner();
        if parts.peek().is_none() {
            return self.push(&pair, parent, is_attached);
        }
        let is_one_word = matches!(rule, prefix | binary | range | power | numeric_type | signature | call);
        for (position, part) in parts.enumerate() {
            let opens_arguments = matches!((rule, part.as_rule()), (list_type | declaration, open) | (input, columns));
            self.add(part, rule, if position == 0 { is_attached } else { is_one_word || opens_arguments });
        }
    }

    fn push(&mut self, pair: &Pair<'t>, parent: Rule, is_attached: bool) {
        let rule = pair.as_rule();
        let span = self.reader.span(pair);
        let text = self.spelling.of(rule, pair.as_str());
        let mut has_space_before = !is_attached && !hugs_left(rule, parent, &text);
        if let Some(last) = self.tokens.last_mut() {
            let (remarks, line_breaks) = comments(self.reader.source.text, self.end, span.start as usize);
            (last.comments, last.ends_line) = (remarks, line_breaks > 0);
            has_space_before &= !hugs_right(last);
        }
        self.tokens.push(Token { text, rule, parent, has_space_before, ends_line: false, comments: Vec::new() });
        self.end = span.end as usize;
    }
}

fn hugs_left(rule: Rule, parent: Rule, text: &str) -> bool {
    use Rule::*;
    text == "," || matches!((rule, parent), (stop | close | close_square, _) | (close_curly, parameter))
}

fn hugs_right(token: &Token<'_>) -> bool {
    use Rule::*;
    match (token.rule, token.parent) {
        (open | open_square | minus | tilde, _) | (open_curly, parameter) => true,
        (prefix_word | prefix_sign, _) => !token.text.is_ascii(),
        _ => false,
    }
}
