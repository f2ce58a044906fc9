//! Terms as text, and as syntax trees.

use crate::{Node, Term, Terms};
use std::fmt::Display;
use templog_syntax::{
    self as syntax, Layer, MAX_NESTING, MAX_TERM_BYTES, NIL, Name, Span, append_shortened, display_term,
};

impl Terms {
    /// The term as a program would write it, with its variables as `_1`, `_2`, ….
    pub fn show(&self, term: Term) -> String {
        self.show_named(term, &anonymous)
    }

    /// The same, for a caller that bounds its length. A tuple is its parts, with commas between.
    pub fn display(&self, term: Term) -> impl Display {
        display_term(term, |term| self.layer(term, &anonymous))
    }

    /// The atom as a program would write it.
    pub fn show_atom(&self, name: &str, arguments: &[Term]) -> String {
        self.show_named_atom(name, arguments, &anonymous)
    }

    /// `X = a` for each variable of a goal.
    pub fn show_bindings(&self, variables: &[Name], answer: &[Term]) -> Vec<String> {
        variables.iter().zip(answer).map(|(name, &value)| format!("{name} = {}", self.show(value))).collect()
    }

    /// The atom, with `names` for its variables.
    pub fn show_named_atom(&self, name: &str, arguments: &[Term], names: &dyn Fn(usize) -> String) -> String {
        let name = syntax::predicate_name(name);
        let arguments: Vec<String> = arguments.iter().map(|&argument| self.show_named(argument, names)).collect();
        if arguments.is_empty() { name.to_string() } else { format!("{name}({})", arguments.join(", ")) }
    }

    /// The term, with `names` for its variables. A text of more than 64 MB is cut short with `…`.
    pub fn show_named(&self, term: Term, names: &dyn Fn(usize) -> String) -> String {
        let mut text = String::new();
        append_shortened(&mut text, display_term(term, |term| self.layer(term, names)), MAX_TERM_BYTES);
        text
    }

    fn layer(&self, term: Term, names: &dyn Fn(usize) -> String) -> Layer<'_, Term> {
        match self.node(term) {
            None => Layer::Verbatim(term.as_variable().map(names).unwrap_or_default().into()),
            Some(Node::Number(number)) => Layer::Number(number.clone()),
            Some(Node::Symbol(name)) => Layer::Symbol(name),
            Some(Node::Compound(function, arguments)) => Layer::applying(function, arguments.iter().copied()),
            Some(Node::Tuple(parts)) => Layer::Sequence(parts.clone()),
            Some(Node::Arbitrary(number)) => Layer::Verbatim(format!("_Any{}", number + 1).into()),
        }
    }

    /// The term as a syntax tree, unless it is deeper than such a tree may be.
    pub fn to_syntax(&self, term: Term) -> Option<syntax::Term> {
        self.to_tree(term, MAX_NESTING)
    }

    fn to_tree(&self, mut term: Term, depth: usize) -> Option<syntax::Term> {
        let depth = depth.checked_sub(1).filter(|_| (self.size(&[term]) as usize) < MAX_TERM_BYTES)?;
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
                syntax::Term::Compound(function.clone(), arguments.collect::<Option<_>>()?)
            }
            Some(Node::Tuple(_) | Node::Arbitrary(_)) => return None,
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
