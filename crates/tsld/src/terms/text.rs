//! Terms as text, and as syntax trees.

use super::{Node, Term, Terms};
use std::fmt::Write;
use templog_syntax::{self as syntax, MAX_NESTING, NIL, Name, Span, VALUE_LENGTH, excerpt};

/// Text beyond this many bytes is left out of one term, which then ends in `…`.
const MAX_TEXT: usize = 64 << 20;

enum Piece {
    Term(Term),
    /// What follows an item of a list.
    Rest(Term),
    Text(&'static str),
}

impl Terms {
    /// The term as a program would write it, with its variables as `_1`, `_2`, ….
    pub fn show(&self, term: Term) -> String {
        self.show_named(term, &anonymous)
    }

    /// The term as a message quotes it.
    pub fn excerpt(&self, term: Term) -> String {
        // A character has at most four bytes.
        excerpt(self.show_within(term, &anonymous, 4 * VALUE_LENGTH))
    }

    /// The atom as a program would write it.
    pub fn show_atom(&self, name: &str, arguments: &[Term]) -> String {
        self.show_named_atom(name, arguments, &anonymous)
    }

    /// `X = a` for each variable of a goal.
    pub fn show_bindings(&self, variables: &[Name], answer: &[Term]) -> Vec<String> {
        variables.iter().zip(answer).map(|(name, &value)| format!("{name} = {}", self.show(value))).collect()
    }

    pub(crate) fn show_named_atom(&self, name: &str, arguments: &[Term], names: &dyn Fn(usize) -> String) -> String {
        let name = syntax::predicate_name(name);
        let arguments: Vec<String> = arguments.iter().map(|&argument| self.show_named(argument, names)).collect();
        if arguments.is_empty() { name.to_string() } else { format!("{name}({})", arguments.join(", ")) }
    }

    pub(crate) fn show_named(&self, term: Term, names: &dyn Fn(usize) -> String) -> String {
        self.show_within(term, names, MAX_TEXT)
    }

    /// Stops soon after `bytes`, since sharing can make the text of a small term vast.
    fn show_within(&self, term: Term, names: &dyn Fn(usize) -> String, bytes: usize) -> String {
        let (mut text, mut pending) = (String::new(), vec![Piece::Term(term)]);
        while let Some(piece) = pending.pop() {
            if text.len() > bytes {
                return text + "…";
            }
            match piece {
                Piece::Text(piece) => text += piece,
                Piece::Term(term) => self.open(term, names, &mut text, &mut pending),
                Piece::Rest(rest) => match self.as_cons(rest) {
                    Some((item, rest)) => pending.extend([Piece::Rest(rest), Piece::Term(item), Piece::Text(", ")]),
                    None if self.is_symbol(rest, NIL) => text += "]",
                    None => pending.extend([Piece::Text("]"), Piece::Term(rest), Piece::Text(" | ")]),
                },
            }
        }
        text
    }

    /// Writes how `term` starts, and leaves the rest pending.
    fn open(&self, term: Term, names: &dyn Fn(usize) -> String, text: &mut String, pending: &mut Vec<Piece>) {
        if let Some((item, rest)) = self.as_cons(term) {
            return pending.extend([Piece::Rest(rest), Piece::Term(item), Piece::Text("[")]);
        }
        // Writing to a string cannot fail.
        let _ = match self.node(term) {
            None => write!(text, "{}", term.as_variable().map(names).unwrap_or_default()),
            Some(Node::Number(number)) => write!(text, "{number}"),
            Some(Node::Symbol(name)) => write!(text, "{}", syntax::symbol(name)),
            Some(Node::Compound(function, arguments)) => {
                for (position, &argument) in arguments.iter().rev().enumerate() {
                    pending.extend([Piece::Text(if position == 0 { ")" } else { ", " }), Piece::Term(argument)]);
                }
                write!(text, "{}(", syntax::functor(self.name(*function)))
            }
        };
    }

    fn name(&self, function: Term) -> &str {
        match self.node(function) {
            Some(Node::Symbol(name)) => name,
            _ => "",
        }
    }

    /// The term as a syntax tree, unless it is deeper than such a tree may be.
    pub fn to_syntax(&self, term: Term) -> Option<syntax::Term> {
        self.to_tree(term, MAX_NESTING)
    }

    fn to_tree(&self, mut term: Term, depth: usize) -> Option<syntax::Term> {
        let depth = depth.checked_sub(1).filter(|_| (self.size(&[term]) as usize) < MAX_TEXT)?;
        let mut items = Vec::new();
        while let Some((item, rest)) = self.as_cons(term) {
            items.push(self.to_tree(item, depth)?);
            term = rest;
        }
        let end = match self.node(term) {
            None => {
                let name = anonymous(term.as_variable()?).into();
                syntax::Term::Variable(syntax::Variable { name, annotation: None, span: Span::default() })
            }
            Some(Node::Number(number)) => syntax::Term::Number(number.clone()),
            Some(Node::Symbol(name)) => syntax::Term::Symbol(name.clone()),
            Some(Node::Compound(function, arguments)) => {
                let arguments = arguments.iter().map(|&argument| self.to_tree(argument, depth));
                syntax::Term::Compound(self.name(*function).into(), arguments.collect::<Option<_>>()?)
            }
        };
        if items.is_empty() {
            return Some(end);
        }
        Some(syntax::Term::List(items, (!self.is_symbol(term, NIL)).then(|| Box::new(end))))
    }
}

fn anonymous(number: usize) -> String {
    format!("_{}", number + 1)
}
