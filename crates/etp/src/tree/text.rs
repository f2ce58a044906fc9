//! Formulas and instants, as the tree shows them.

use crate::rules::{Expression, Kind, NodeId, Rules};
use crate::search::Instance;
use crate::time::{INF, Interval, Point, Side, Time, Unknowns, Zone};
use indexmap::IndexSet;
use templog_syntax::{AggregateFunction, VALUE_LENGTH, predicate_name};
use templog_terms::{Term, Terms};

/// How many characters of a term a line of the tree shows.
const TERM_LENGTH: usize = 400;

/// How tightly a formula binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Or,
    And,
    Until,
    Prefix,
}

/// An instance of a formula, in the notation of bodies.
pub fn formula(rules: &Rules, terms: &mut Terms, root: Instance) -> String {
    Writer { rules, terms, root, locals: IndexSet::new(), term_length: TERM_LENGTH }.formula(root.0, Strength::Or)
}

/// The same, as a message quotes it.
pub fn formula_excerpt(rules: &Rules, terms: &mut Terms, root: Instance) -> String {
    Writer { rules, terms, root, locals: IndexSet::new(), term_length: VALUE_LENGTH }.formula(root.0, Strength::Or)
}

/// The conjuncts of a formula, in the order of their calls.
fn conjuncts(rules: &Rules, mut node: NodeId) -> Vec<NodeId> {
    let mut conjuncts = Vec::new();
    while let Kind::And(first, second) = rules.nodes[node].kind {
        conjuncts.push(second);
        node = first;
    }
    conjuncts.push(node);
    conjuncts.reverse();
    conjuncts
}

struct Writer<'a> {
    rules: &'a Rules,
    terms: &'a mut Terms,
    root: Instance,
    /// The variables that are local to a part of the formula, in order of appearance.
    locals: IndexSet<usize>,
    term_length: usize,
}

impl Writer<'_> {
    fn formula(&mut self, node: NodeId, context: Strength) -> String {
        let (strength, text) = match self.rules.nodes[node].kind {
            Kind::Or(ref branches) if branches.len() == 1 => return self.formula(branches[0], context),
            Kind::Or(ref branches) => (Strength::Or, self.joined(branches, " ; ", Strength::And)),
            Kind::And(..) => (Strength::And, self.joined(&conjuncts(self.rules, node), ", ", Strength::Until)),
            Kind::Until { meanwhile, offsets, end } => {
                let word = if offsets.lo < 0 { ranged("since", offsets.mirror()) } else { ranged("until", offsets) };
                (Strength::Until, self.joined(&[meanwhile, end], &format!(" {word} "), Strength::Prefix))
            }
            Kind::Not(child) => self.prefixed("not".into(), child),
            Kind::Some(offsets, child) => self.prefixed(some(offsets), child),
            Kind::Every(offsets, child) => self.prefixed(every(offsets), child),
            Kind::Promise(offsets, child) => self.prefixed(format!("promised({}) by", some(offsets)), child),
            _ => (Strength::Prefix, self.leaf(node)),
        };
        if strength < context { format!("({text})") } else { text }
    }

    fn leaf(&mut self, node: NodeId) -> String {
        match self.rules.nodes[node].kind {
            Kind::During { first, .. } if first.is_empty() => "false".into(),
            Kind::During { first, .. } if first.includes(self.rules.timeline) => "true".into(),
            Kind::During { first, every } => {
                format!("@ {}{}", interval(first), every.map_or(String::new(), |k| format!(" every {k}")))
            }
            Kind::Atom(predicate, arguments) => {
                let arguments = self.term(arguments);
                self.atom(predicate, &arguments)
            }
            Kind::Unify(a, b) => format!("{} = {}", self.term(a), self.term(b)),
            Kind::Differ(a, b) => format!("{} != {}", self.term(a), self.term(b)),
            Kind::Is(result, ref value) => format!("{} is {}", self.term(result), self.expression(value, false)),
            Kind::Compare(ref a, comparison, ref b) => {
                format!("{} {comparison} {}", self.expression(a, false), self.expression(b, false))
            }
            Kind::HasType(term, ref wanted) => format!("{} : {wanted}", self.term(term)),
            Kind::Now(instant) => format!("now({})", self.term(instant)),
            Kind::Aggregate { result, function, tuple, body } => {
                let name = match function {
                    AggregateFunction::Count => "count",
                    AggregateFunction::Sum => "sum",
                    AggregateFunction::Min => "min",
                    AggregateFunction::Max => "max",
                };
                format!(
                    "{} = {name} {{ {} : {} }}",
                    self.term(result),
                    self.term(tuple),
                    self.formula(body, Strength::Or)
                )
            }
            _ => self.atom(node, &templog_syntax::shortened(self.terms.display(self.root.1), self.term_length)),
        }
    }

    fn atom(&self, predicate: NodeId, arguments: &str) -> String {
        let Kind::Predicate(predicate) = &self.rules.nodes[predicate].kind else { return String::new() };
        let name = predicate_name(&predicate.name);
        if arguments.is_empty() { name.to_string() } else { format!("{name}({arguments})") }
    }

    fn prefixed(&mut self, word: String, child: NodeId) -> (Strength, String) {
        (Strength::Prefix, format!("{word} {}", self.formula(child, Strength::Prefix)))
    }

    fn joined(&mut self, parts: &[NodeId], separator: &str, context: Strength) -> String {
        parts.iter().map(|&part| self.formula(part, context)).collect::<Vec<_>>().join(separator)
    }

    fn expression(&mut self, expression: &Expression, nested: bool) -> String {
        let (operation, operands) = match expression {
            Expression::Term(term) => return self.term(*term),
            Expression::Apply(operation, operands) => (operation, operands),
        };
        let operands: Vec<_> = operands.iter().map(|operand| self.expression(operand, true)).collect();
        if !operation.is_infix() {
            return format!("{operation}({})", operands.join(", "));
        }
        let text = operands.join(&format!(" {operation} "));
        if nested { format!("({text})") } else { text }
    }

    fn term(&mut self, template: Term) -> String {
        let variables = &self.rules.nodes[self.root.0].variables;
        let arguments = self.root.1;
        let term = self.terms.substitute(template, |terms, number| match variables.binary_search(&number) {
            Ok(position) => terms.arguments(arguments)[position],
            Err(_) => Term::variable(terms.width(arguments) + self.locals.insert_full(number).0),
        });
        templog_syntax::shortened(self.terms.display(term), self.term_length)
    }
}

fn interval(interval: Interval) -> String {
    let end = |end: Time| match end {
        INF => "inf".into(),
        _ if end == -INF => "-inf".into(),
        _ => end.to_string(),
    };
    if interval.lo == interval.hi { end(interval.lo) } else { format!("[{},{}]", end(interval.lo), end(interval.hi)) }
}

fn ranged(word: &str, distances: Interval) -> String {
    match distances.as_point() {
        Some(only) => format!("{word}[{only},{only}]"),
        None if distances == Interval::at_least(0) => word.into(),
        None => format!("{word}{}", interval(distances)),
    }
}

/// The operator for one of these offsets.
pub fn some(offsets: Interval) -> String {
    let ([step, strict, word], distances) = match offsets {
        Interval::ALL => return "sometime".into(),
        _ if offsets.lo >= 0 => (["next", "future", "eventually"], offsets),
        _ => (["prev", "past", "once"], offsets.mirror()),
    };
    match distances.as_point() {
        Some(1) => step.into(),
        Some(count) => format!("{step}^{count}"),
        None if distances == Interval::at_least(1) => strict.into(),
        None => ranged(word, distances),
    }
}

fn every(offsets: Interval) -> String {
    match offsets {
        Interval::ALL => "forever".into(),
        _ if offsets.lo >= 0 => ranged("always", offsets),
        _ => ranged("historically", offsets.mirror()),
    }
}

/// Names the unknown instants `t1`, `t2` and so on, in order of appearance.
#[derive(Default)]
pub struct Names(IndexSet<Point>);

impl Names {
    fn site(&mut self, (point, offset): (Point, Time)) -> String {
        if !point.is_unknown() {
            return offset.to_string();
        }
        let number = self.0.insert_full(point).0 + 1;
        if offset == 0 { format!("t{number}") } else { format!("t{number}{offset:+}") }
    }

    /// Where now lies in `zone`.
    pub fn when(&mut self, zone: &Zone) -> String {
        if let Some(tie) = zone.ties().next() {
            return format!("at {}", self.site(tie));
        }
        let [lo, hi] = [(Side::Earliest, "max", "-inf"), (Side::Latest, "min", "inf")].map(|(side, pick, open)| {
            let limits: Vec<_> = zone.limits(Point::NOW, side).into_iter().map(|limit| self.site(limit)).collect();
            match limits.len() {
                0 => open.into(),
                1 => limits.concat(),
                _ => format!("{pick}({})", limits.join(", ")),
            }
        });
        let phase = zone.congruences().find(|&(point, ..)| point == Point::NOW);
        format!("in [{lo},{hi}]{}", phase.map_or(String::new(), |(_, r, modulus)| format!(" at {r} mod {modulus}")))
    }

    /// `t1 >= 1` and the like, for each of the bounds on `x - y`.
    fn bounds(&mut self, x: Point, y: Point, range: Interval) -> Vec<String> {
        let name = self.site((x, 0));
        if let Some(offset) = range.as_point() {
            return vec![format!("{name} = {}", self.site((y, offset)))];
        }
        let ends = [(">=", range.lo), ("<=", range.hi)].into_iter().filter(|(_, end)| end.abs() < INF);
        ends.map(|(sign, end)| format!("{name} {sign} {}", self.site((y, end)))).collect()
    }

    /// The range in which an unknown instant was promised.
    pub fn promised(&mut self, point: Point, unknowns: &Unknowns) -> String {
        let unknown = unknowns.get(point);
        let bounds = self.bounds(point, unknown.anchor, unknown.offsets);
        if bounds.is_empty() { self.site((point, 0)) } else { bounds.join(", ") }
    }

    /// What `zone` says of the unknown instants, beyond their ranges.
    pub fn case(&mut self, zone: &Zone, unknowns: &Unknowns) -> String {
        let mut said = zone.unknowns().try_fold(Zone::all(), |said, point| unknowns.admit(said, point));
        let mut ranges: Vec<_> = zone.ranges().filter(|&(x, y, _)| x.is_unknown() && y != Point::NOW).collect();
        ranges.sort_by_key(|&(_, y, range)| (range.count(), y == Point::ZERO));
        let mut parts = Vec::new();
        for (x, y, range) in ranges {
            let Some(known) = said.as_ref().map(|said| said.range(x, y)).filter(|&known| !range.includes(known)) else {
                continue;
            };
            let exact = range.as_point().is_some();
            let lo = if exact || range.lo > known.lo { range.lo } else { -INF };
            parts.extend(self.bounds(
                x,
                y,
                Interval { lo, hi: if exact || range.hi < known.hi { range.hi } else { INF } },
            ));
            said = said.and_then(|said| said.and(x, y, range));
        }
        for (point, remainder, modulus) in zone.congruences().filter(|(point, ..)| point.is_unknown()) {
            parts.push(format!("{} mod {modulus} = {remainder}", self.site((point, 0))));
        }
        parts.join(", ")
    }
}
