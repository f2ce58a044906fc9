//! Puts the grammar's failures into plain words, and guesses what was meant.

use super::reader::{Reader, Rule};
use crate::excerpt::excerpt;
use crate::lexical::{is_invisible, is_word_character, leading_word, quotation_length, starts_symbol};
use crate::{Diagnostic, Span};
use pest::error::{Error, ErrorVariant, InputLocation};

/// Signs from other languages, longest first, and what to write instead.
const FOREIGN_SIGNS: [(&[&str], &str); 12] = [
    (&["=:=", "=="], "write `=` to test that two terms are equal, or `is` to compute a value"),
    (&["=\\=", "\\==", "<>"], "write `!=`"),
    (&["=>"], "write `>=` for a comparison, or `->` for an arrow"),
    (&[":="], "write `:-` for a rule, or `is` to compute a value"),
    (&["**", "^"], "there are no powers in arithmetic: multiply instead"),
    (&["&&", "&"], "write `,` for \"and\""),
    (&["||", "|"], "write `;` for \"or\""),
    (&["//"], "a comment starts with `%`, or stands between `/*` and `*/`"),
    (&["!", "~"], "write `not` for negation; there is no cut"),
    (&["“", "”", "‘", "’", "`"], "quote with straight quotes, `\"` or `'`"),
    (&["−", "–", "—"], "write a plain `-`"),
    (&["@"], "`@` can follow only the atom of a fact; in a body, `now(T)` gives the instant"),
];

const DIRECTIVES: [(&str, &str); 8] = [
    ("input", "#input contact(src, dst) @ time from \"contacts.csv\"."),
    ("show", "#show reach/1, path/2."),
    ("clock", "#clock 1min from 2004-04-15."),
    ("timeline", "#timeline integers."),
    ("exists_unique", "#exists_unique successor(in int, out int)."),
    ("exists_sometimes", "#exists_sometimes spouse(in any, out any)."),
    ("exists", "#exists parent(in any, out any)."),
    ("complement", "#complement odd(in int) = even."),
];

const OPERAND: &str = "an atom or a term";
const STOP: &str = "a full stop";

/// What a user would call something that the grammar looked for. `None` for what is optional and rarely the point.
fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::formula | Rule::clause | Rule::call => OPERAND,
        Rule::argument | Rule::component => "a term",
        Rule::union | Rule::intersection | Rule::complement => "a type",
        Rule::quantity => "a time",
        Rule::limit => "a number or `inf`",
        Rule::binder => "a variable",
        Rule::column => "a column's name or position",
        Rule::name | Rule::declaration | Rule::option => "a name",
        Rule::quoted => "quoted text",
        Rule::value => "a value",
        Rule::signature => "a predicate such as `p/1`",
        Rule::arity => "the number of arguments",
        Rule::parameter => "`in` or `out`",
        Rule::timeline_name => "`integers` or `naturals`",
        Rule::from => "`from`",
        Rule::and | Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::slash => "`/`",
        Rule::equals => "`=`",
        Rule::open => "`(`",
        Rule::close => "`)`",
        Rule::close_square => "`]`",
        Rule::close_curly => "`}`",
        Rule::stop => STOP,
        _ => return None,
    })
}

fn expectation(rules: &[Rule]) -> Vec<&'static str> {
    if rules.contains(&Rule::call) {
        return vec![OPERAND];
    }
    let mut wanted: Vec<_> = rules.iter().copied().filter_map(describe).collect();
    // A type may follow any operand, and arguments any name, but then neither is what is missing.
    if rules.iter().any(|rule| matches!(rule, Rule::close | Rule::close_square | Rule::stop | Rule::and)) {
        wanted.retain(|words| !matches!(*words, "`:`" | "`(`"));
    }
    wanted.sort_by_key(|&words| (words != "`,`", words));
    wanted.dedup();
    wanted
}

/// The word or sign at the start of `rest`.
fn first_token(rest: &str) -> &str {
    let foreign = FOREIGN_SIGNS.iter().flat_map(|(signs, _)| *signs);
    let length = match rest.chars().next() {
        None => 0,
        Some('"' | '\'') => quotation_length(rest).unwrap_or(1),
        Some(c) if is_word_character(c) => leading_word(rest).len(),
        Some(c) => {
            foreign.chain(&[":-", "<-", "->", "?-"]).find(|s| rest.starts_with(*s)).map_or(c.len_utf8(), |s| s.len())
        }
    };
    &rest[..length]
}

impl Reader<'_> {
    pub(super) fn explain(&self, error: &Error<Rule>) -> Diagnostic {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        let at = self.source.skip_trivia(self.start + offset).min(self.end);
        let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
            return super::scan::too_deep(self.source.span(at, at));
        };
        let before = &self.source.text[self.start..at];
        let rest = &self.source.text[at..self.end];
        let token = first_token(rest);
        let wanted = expectation(positives);
        let span = self.source.span(at, at + token.len());
        if before.is_empty() && token == "#" {
            return self.unknown_directive(at, leading_word(&rest[1..]));
        }
        if token.ends_with(is_word_character) && rest[token.len()..].starts_with('\'') {
            return Diagnostic::at(self.source.span(at, at + token.len() + 1), "a `'` cannot follow a word directly")
                .help("put a symbol with an apostrophe in double quotes, and a space before a quotation");
        }
        let last_end = self.end_of_last_word(at);
        let starts_line = self.source.text[last_end..at].contains('\n');
        let starts_statement = token.starts_with(|c| starts_symbol(c) || "#?(□○".contains(c));
        if wanted.contains(&STOP) && (token.is_empty() || starts_line && starts_statement) {
            return Diagnostic::at(self.source.span(last_end, last_end), "a full stop is missing here")
                .help("end each clause with `.`, and join the parts of a body with `,`");
        }
        let found = match token.chars().next() {
            None => "the end of the text".to_owned(),
            Some(c) if is_invisible(c) => format!("the character U+{:04X}", u32::from(c)),
            Some(_) => format!("`{}`", excerpt(token)),
        };
        let message = match wanted.is_empty() {
            true => format!("did not expect {found} here"),
            false => format!("expected {}, found {found}", wanted.join(" or ")),
        };
        let span = if token.is_empty() { self.source.span(last_end, last_end) } else { span };
        Diagnostic::at(span, message).help(remedy(before, rest, &wanted))
    }

    /// Where the last word or sign before `at` ends.
    fn end_of_last_word(&self, at: usize) -> usize {
        let mut end = self.start;
        let mut next = self.start;
        while next < at {
            let rest = &self.source.text[next..];
            let is_prime = rest.starts_with('\'') && self.source.text[..next].ends_with(is_word_character);
            end = (next + if is_prime { 1 } else { first_token(rest).len() }).min(at);
            next = self.source.skip_trivia(end);
        }
        end
    }

    fn unknown_directive(&self, at: usize, name: &str) -> Diagnostic {
        let known: Vec<_> = DIRECTIVES.iter().map(|(name, _)| format!("#{name}")).collect();
        Diagnostic::at(self.source.span(at, at + 1 + name.len()), format!("`#{}` is not a directive", excerpt(name)))
            .help(format!("a comment starts with `%`, and the directives are {}", known.join(", ")))
    }

    /// The hint for `X<-1`, if the arrow at `place` looks like that.
    pub(super) fn arrow_for_comparison(&self, place: Span) -> Option<Diagnostic> {
        let before = self.source.text[self.start..place.start as usize].trim_end();
        let left = &before[before.trim_end_matches(is_word_character).len()..];
        let right = leading_word(&self.source.text[place.end as usize..]);
        let is_amount = |word: &str| !word.is_empty() && !word.starts_with(starts_symbol);
        (self.text(place) == "<-" && is_amount(right) && (is_amount(left) || right.starts_with(char::is_numeric))).then(
            || {
                let left = if left.is_empty() { "…".to_owned() } else { excerpt(left) };
                Diagnostic::at(place, "`<-` is an arrow, which cannot stand here")
                    .help(format!("to compare with a negative number, write `{left} < -{}`", excerpt(right)))
            },
        )
    }

    /// `first` is the clause's own arrow, where that is known.
    pub(super) fn arrow_in_body(&self, first: Span, place: Span) -> Diagnostic {
        self.arrow_for_comparison(place).unwrap_or_else(|| {
            let error = Diagnostic::at(place, "an arrow cannot stand in a body");
            if first != place && self.text(first) == self.text(place) {
                return error
                    .help("a clause has one arrow: end the one before with `.`, or put an inner one in parentheses");
            }
            error.help("there is no if-then-else: write `(C, A ; not C, B)`, or two rules")
        })
    }
}

/// Advice for a failure between `before` and `rest`.
fn remedy(before: &str, rest: &str, wanted: &[&str]) -> String {
    let token = first_token(rest);
    if let Some(name) = before.strip_prefix('#').map(leading_word)
        && let Some((_, example)) = DIRECTIVES.iter().find(|(known, _)| *known == name)
    {
        return format!("write it like `{example}`");
    }
    if let Some((_, advice)) = FOREIGN_SIGNS.iter().find(|(signs, _)| signs.contains(&token)) {
        return (*advice).to_owned();
    }
    let trimmed = before.trim_end();
    let last_word = &trimmed[trimmed.trim_end_matches(is_word_character).len()..];
    let advice = match token {
        ":-" if before.is_empty() => "a rule needs a head; a goal starts with `?-`",
        "." if before.is_empty() => "remove the extra full stop; a directive starts with `#`",
        "." if trimmed.ends_with('←') => "a fact needs no arrow: write `p(a).`",
        "(" if last_word.starts_with(starts_symbol) => "remove the space between the name and its `(`",
        "(" if !last_word.is_empty() => "a name starts with a lower-case letter, or goes in quotes",
        ")" if trimmed.ends_with('(') => "without arguments, write no parentheses",
        "and" | "AND" => "write `,` for \"and\"",
        "or" | "OR" => "write `;` for \"or\"",
        ":" | ":-" | "<-" | "->" | ";" | "." | ""
            if wanted.iter().any(|words| words.ends_with([')', ']', '}', '`'])) && !wanted.contains(&STOP) =>
        {
            "close the bracket that is still open; a symbol with signs in it goes in quotes"
        }
        _ if wanted.contains(&"a type") => {
            "the types are any, none, int, real, int[0,9], real(0,inf) and list(T), with &, | and ~"
        }
        _ if wanted.contains(&"a time") => {
            "write times as in `@ 5`, `@ [3,inf]`, `@ [2,3] every 7`, `once[0,5]` or `next^2`"
        }
        _ if token.starts_with(|c: char| c.is_ascii_digit()) && !token.bytes().all(|byte| byte.is_ascii_digit()) => {
            "a symbol that starts with a digit goes in quotes; durations stand only in ranges"
        }
        _ if wanted.contains(&OPERAND) || wanted.contains(&"a term") => {
            "add what is missing, or remove the sign before it; a symbol with signs in it goes in quotes"
        }
        "}" if wanted.contains(&"`:`") => "write an aggregate like `N = count { X : p(X) }`",
        ")" if last_word == "inf" => "a range ends in `]`, even after `inf`",
        ")" | "]" | "}" => "make the brackets match",
        _ if wanted.contains(&STOP) => "join formulas with `,` or `;`, and end each clause with `.`",
        _ => "separate the parts with `,`; a symbol with spaces or signs in it goes in quotes",
    };
    advice.to_owned()
}
