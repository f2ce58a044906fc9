//! Terms as source text.

use super::{Shape, Term, Terms};
use crate::meter::{Meter, Work};
use templog_syntax::{CONS, NIL, functor, shortened, symbol};

enum Piece {
    Text(&'static str),
    Term(Term),
    /// What follows an item of a list.
    Tail(Term),
}

impl Terms {
    /// The whole term. Sharing can make that exponentially long, hence the meter.
    pub fn text(&self, term: Term, meter: &Meter) -> Work<String> {
        let (mut text, mut stack) = (String::new(), vec![Piece::Term(term)]);
        while let Some(piece) = stack.pop() {
            meter.trifles(2)?;
            self.write(piece, &mut text, &mut stack);
        }
        Ok(text)
    }

    /// The term, or its first `longest` characters. A tuple is its parts, with commas between.
    pub fn excerpt(&self, term: Term, longest: usize) -> String {
        let (mut text, mut stack) = (String::new(), vec![Piece::Term(term)]);
        // A character has at most four bytes.
        while let Some(piece) = stack.pop().filter(|_| text.len() <= 4 * longest) {
            self.write(piece, &mut text, &mut stack);
        }
        shortened(text, longest)
    }

    fn write(&self, piece: Piece, text: &mut String, stack: &mut Vec<Piece>) {
        match piece {
            Piece::Text(literal) => text.push_str(literal),
            Piece::Tail(term) => match (self.as_cons(term), self.shape(term)) {
                (Some((item, tail)), _) => stack.extend([Piece::Tail(tail), Piece::Term(item), Piece::Text(", ")]),
                (_, Shape::Apply(name, parts)) if **name == *NIL && parts.is_empty() => text.push(']'),
                _ => stack.extend([Piece::Text("]"), Piece::Term(term), Piece::Text(" | ")]),
            },
            Piece::Term(term) => match (self.as_cons(term), self.shape(term)) {
                (Some((item, tail)), _) => stack.extend([Piece::Tail(tail), Piece::Term(item), Piece::Text("[")]),
                (_, Shape::Variable(number)) => *text += &format!("_{}", number + 1),
                (_, Shape::Arbitrary(number)) => *text += &format!("_Any{}", number + 1),
                (_, Shape::Number(number)) => *text += &number.to_string(),
                (_, Shape::Apply(name, parts)) if parts.is_empty() => *text += &symbol(name).to_string(),
                (_, Shape::Apply(name, parts)) => {
                    *text += &format!("{}(", functor(name));
                    stack.push(Piece::Text(")"));
                    push_separated(parts, stack);
                }
                (_, Shape::Tuple(parts)) => push_separated(parts, stack),
            },
        }
    }

    /// The first item of a list, and the rest.
    pub fn as_cons(&self, term: Term) -> Option<(Term, Term)> {
        match self.shape(term) {
            Shape::Apply(name, parts) if **name == *CONS && parts.len() == 2 => Some((parts[0], parts[1])),
            _ => None,
        }
    }
}

fn push_separated(parts: &[Term], stack: &mut Vec<Piece>) {
    for (index, &part) in parts.iter().enumerate().rev() {
        stack.push(Piece::Term(part));
        stack.extend((index > 0).then_some(Piece::Text(", ")));
    }
}
