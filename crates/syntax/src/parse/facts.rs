//! Streams plain facts, many times faster than the grammar and to any depth.
//!
//! It reports no errors: whatever it does not recognise, it leaves to the grammar.

use super::scan::Text;
use super::time;
use crate::lexical::{self, is_reserved, leading_word, quotation_length, starts_symbol, unquote};
use crate::{CONS, Clock, Fact, GroundNode, NIL, Name, Operator, Range, Signature, Times};
use rustc_hash::FxHashSet;

/// A bracket that is not closed yet.
enum Open {
    Arguments { name: Name, count: u32 },
    List { items: usize, has_tail: bool },
}

pub(crate) struct FactReader<'t> {
    source: Text<'t>,
    clock: Option<Clock>,
    at: usize,
    /// Each name that was met, so that its occurrences share one allocation.
    names: FxHashSet<Name>,
    cons: Name,
    nil: Name,
    operators: Vec<Operator>,
    nodes: Vec<GroundNode>,
    open: Vec<Open>,
}

impl<'t> FactReader<'t> {
    pub fn new(source: Text<'t>, clock: Option<Clock>) -> Self {
        let (names, operators, nodes, open) = Default::default();
        Self { source, clock, at: 0, names, cons: CONS.into(), nil: NIL.into(), operators, nodes, open }
    }

    /// The fact that starts at `start`, if one does.
    pub fn read(&mut self, start: usize) -> Option<Fact> {
        self.at = start;
        self.operators.clear();
        self.nodes.clear();
        self.open.clear();
        let name = self.predicate()?;
        let arity = if self.touches(b'(') { self.arguments()? } else { 0 };
        let is_timed = self.operators.is_empty() && self.eat(b'@');
        let times = if is_timed { self.times()? } else { time::asserted_times(&self.operators)? };
        self.eat(b'.').then(|| Fact {
            predicate: Signature { name, arity },
            arguments: self.nodes.drain(..).collect(),
            times,
            span: self.source.span(start, self.at),
        })
    }

    fn rest(&self) -> &'t str {
        &self.source.text[self.at..]
    }

    /// The next byte after any space and comments. Mostly there is one space at most, which takes no call.
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.source.text.as_bytes();
        self.at += usize::from(bytes.get(self.at) == Some(&b' '));
        if !matches!(bytes.get(self.at)?, b'&'..=b'.' | b'0'..=b'~') {
            self.at = self.source.skip_trivia(self.at);
        }
        bytes.get(self.at).copied()
    }

    /// Takes `sign` if it comes next, with no space before it.
    fn touches(&mut self, sign: u8) -> bool {
        let found = self.source.text.as_bytes().get(self.at) == Some(&sign);
        self.at += usize::from(found);
        found
    }

    fn eat(&mut self, sign: u8) -> bool {
        self.peek();
        self.touches(sign)
    }

    fn expect(&mut self, sign: u8) -> Option<()> {
        self.eat(sign).then_some(())
    }

    /// Takes this many bytes as a word, which a `'` must not touch.
    fn take(&mut self, length: usize) -> Option<&'t str> {
        let (word, rest) = self.rest().split_at(length);
        self.at += length;
        (!rest.starts_with('\'')).then_some(word)
    }

    /// A symbol as it is spelled, quotes included.
    fn spelling(&mut self) -> Option<&'t str> {
        match self.peek()? {
            b'"' | b'\'' => self.take(quotation_length(self.rest())?),
            _ if self.rest().starts_with(starts_symbol) => self.take(leading_word(self.rest()).len()),
            _ => None,
        }
    }

    fn name(&mut self, spelling: &str) -> Option<Name> {
        let text = unquote(spelling).ok()?;
        if let Some(name) = self.names.get(&*text) {
            return Some(name.clone());
        }
        let name = Name::from(text);
        self.names.insert(name.clone());
        Some(name)
    }

    /// The predicate's name, after any `always` and `next` in front of it.
    fn predicate(&mut self) -> Option<Name> {
        loop {
            let operator = match self.spelling()? {
                "always" if self.eat(b'[') => {
                    let (lo, hi) = self.ends()?;
                    Operator::Always(time::range(lo, hi, self.clock).ok()?)
                }
                "always" => Operator::Always(Range::ALL),
                "next" if self.eat(b'^') => Operator::Next(time::distance(self.quantity()?, self.clock).ok()?),
                "next" => Operator::Next(1),
                word if is_reserved(word) => return None,
                spelling => return self.name(spelling),
            };
            self.operators.push(operator);
        }
    }

    /// Reads up to the atom's closing parenthesis, and gives the number of arguments.
    fn arguments(&mut self) -> Option<usize> {
        let mut arity = 0;
        loop {
            self.descend()?;
            if self.ascend()? {
                arity += 1;
                if !self.eat(b',') {
                    return self.expect(b')').map(|()| arity);
                }
            }
        }
    }

    /// Opens brackets up to the next constant, and reads that.
    fn descend(&mut self) -> Option<()> {
        let constant = loop {
            if matches!(self.peek()?, b'-' | b'0'..=b'9') {
                break GroundNode::Number(lexical::number(self.numeral()?).ok()?);
            } else if !self.touches(b'[') {
                let spelling = self.spelling()?;
                let name = self.name(spelling)?;
                if !self.touches(b'(') {
                    break GroundNode::Symbol(name);
                }
                self.open.push(Open::Arguments { name, count: 1 });
            } else if self.eat(b']') {
                break GroundNode::Symbol(self.nil.clone());
            } else {
                self.open.push(Open::List { items: 1, has_tail: false });
            }
        };
        self.nodes.push(constant);
        Some(())
    }

    /// Closes brackets until all are closed (`true`) or another term follows inside one (`false`).
    fn ascend(&mut self) -> Option<bool> {
        while let Some(innermost) = self.open.pop() {
            let sign = self.peek()?;
            self.touches(sign);
            let still_open = match (innermost, sign) {
                (Open::Arguments { name, count }, b')') => {
                    self.nodes.push(GroundNode::Apply(name, count));
                    continue;
                }
                (Open::List { items, has_tail }, b']') => {
                    self.nodes.extend((!has_tail).then(|| GroundNode::Symbol(self.nil.clone())));
                    self.nodes.extend(std::iter::repeat_n(GroundNode::Apply(self.cons.clone(), 2), items));
                    continue;
                }
                (Open::Arguments { name, count }, b',') => Open::Arguments { name, count: count + 1 },
                (Open::List { items, has_tail: false }, b',') => Open::List { items: items + 1, has_tail: false },
                (Open::List { items, has_tail: false }, b'|') => Open::List { items, has_tail: true },
                _ => return None,
            };
            self.open.push(still_open);
            return Some(false);
        }
        Some(true)
    }

    fn numeral(&mut self) -> Option<&'t str> {
        let start = self.at;
        self.touches(b'-');
        self.digits()?;
        if self.touches(b'.') {
            self.digits()?;
        }
        if self.touches(b'e') || self.touches(b'E') {
            let _signed = self.touches(b'-') || self.touches(b'+');
            self.digits()?;
        }
        Some(&self.source.text[start..self.at])
    }

    fn digits(&mut self) -> Option<()> {
        let count = self.rest().bytes().take_while(u8::is_ascii_digit).count();
        self.at += count;
        (count > 0).then_some(())
    }

    /// An instant, a duration, a date or `inf`.
    fn quantity(&mut self) -> Option<&'t str> {
        let mut length = usize::from(self.peek()? == b'-');
        loop {
            length += Some(leading_word(&self.rest()[length..]).len()).filter(|word| *word > 0)?;
            match self.rest().as_bytes()[length..] {
                [b'.' | b':' | b'+' | b'-', b'0'..=b'9', ..] => length += 1,
                _ => return self.take(length),
            }
        }
    }

    /// What follows the `[` of a range or an interval.
    fn ends(&mut self) -> Option<(&'t str, &'t str)> {
        let lo = self.quantity()?;
        self.expect(b',')?;
        let hi = self.quantity()?;
        self.expect(b']').map(|()| (lo, hi))
    }

    fn times(&mut self) -> Option<Times> {
        let (lo, hi) =
            if self.eat(b'[') { self.ends().map(|(lo, hi)| (lo, Some(hi)))? } else { (self.quantity()?, None) };
        let period = match self.peek()? {
            b'e' if self.spelling()? == "every" => Some(self.quantity()?),
            b'.' => None,
            _ => return None,
        };
        time::times(lo, hi, period, self.clock).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Parser, Reader};
    use super::*;
    use crate::SourceId;

    const FACTS: [&str; 6] = [
        "p(a, 'B c', \"d\\n\", -12, 0.5, 1e3, 2E-2, 123456789012345678901234567890) @ [2,3] every -7.",
        "always[1,2h] next^2 next always zürich(f(g(1), []), [a, [b] | c], next) .",
        "'next'( /* x */ a % y\n , [ ] ) @ 2004-04-15T10:00:00.5+02:00.",
        "p @ [-inf,inf].",
        "next q.",
        "東京('it''s') @ 5 every 1h.",
    ];
    const NOISE: [&str; 24] = [
        " ", "(", ")", "[", "]", ",", "|", ".", "'", "\"", "\\", "-", "+", "e", "1", "X", "_", "@", "^", ":", "%", "é",
        "next ", "\u{a0}",
    ];

    fn through_the_grammar(source: Text<'_>, start: usize, clock: Option<Clock>) -> Option<Fact> {
        let mut parser = Parser::default();
        parser.statement(&Reader::new(source, start, clock).ok()?).ok()?;
        parser.program.facts.pop()
    }

    #[test]
    fn whatever_it_reads_the_grammar_reads_alike() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut read = 0;
        let clock = Some(Clock { length: 60_000_000_000, origin: 0 });
        for (fact, changes) in FACTS.iter().cycle().take(60_000).zip((0..5).cycle()) {
            let mut pieces: Vec<&str> = fact.split_inclusive(|_| true).collect();
            for _ in 0..changes {
                let at = random.usize(..pieces.len());
                pieces.splice(at..at + random.usize(..2), random.choice(NOISE).filter(|_| random.u8(..4) > 0));
            }
            let source = Text { id: SourceId(0), text: &pieces.concat() };
            let start = source.skip_trivia(0);
            let streamed = FactReader::new(source, clock).read(start);
            assert!(streamed.is_some() || changes > 0, "{fact}");
            if streamed.is_some() {
                assert_eq!(streamed, through_the_grammar(source, start, clock), "{}", source.text);
                read += usize::from(changes > 0);
            }
        }
        assert!(read > 5000, "only {read} changed facts were compared");
    }
}
