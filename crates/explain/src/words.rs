//! Atoms, formulas and times as program text, with the values of bound variables filled in.

use crate::World;
use crate::explanation::{Kind, Step, write_instant, write_interval};
use crate::lookup::GroundAtom;
use crate::solve::Bindings;
use templog_lower::{Aggregate, Expression, Formula, Rule, Term};
use templog_model::Value;
use templog_syntax::{MAX_TERM_BYTES, append_shortened, predicate_name};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeSet};

/// How many intervals of a set a remark lists.
const LISTED_INTERVALS: usize = 4;

impl World<'_> {
    pub(crate) fn write_value(&self, value: Value) -> String {
        let mut text = String::new();
        templog_io::write_value(&mut text, self.values, value);
        text
    }

    pub(crate) fn write_atom(&self, (id, tuple): &GroundAtom) -> String {
        let predicate = &self.core.predicates[*id];
        let mut text = String::new();
        match tuple.as_slice() {
            [term] if predicate.is_made_up() => text = format!("{} is a term of the program", self.write_value(*term)),
            _ => templog_io::write_atom(&mut text, self.values, &predicate.signature.name, tuple),
        }
        text
    }

    pub(crate) fn write_instant(&self, instant: Instant) -> String {
        write_instant(instant, self.clock)
    }

    /// The intervals of `times`, or if they are many, those nearest to `near`.
    pub(crate) fn write_times(&self, times: &TimeSet, near: Instant) -> String {
        let set = times.view();
        let mirrored = times.view().mirror();
        let list = |lines: Vec<(Interval, Option<Instant>)>| {
            let every = |period: Option<Instant>| period.map(|period| format!(" every {period}")).unwrap_or_default();
            joined(
                lines.into_iter().map(|(interval, period)| write_interval(interval, self.clock) + &every(period)),
                ", ",
            )
        };
        if set.lines().nth(LISTED_INTERVALS).is_none() {
            return list(set.lines().collect());
        }
        let before = mirrored.view().intervals_in(Interval::starting(-near)).next().map(Interval::mirror);
        let after = set.intervals_in(Interval::starting(near + 1)).next();
        list(before.into_iter().chain(after).map(|interval| (interval, None)).collect()) + " and at other times"
    }

    /// A step about a formula of `rule`. One that does not depend on time is given none.
    pub(crate) fn formula_step(
        &self,
        kind: Kind,
        rule: &Rule,
        formula: &Formula,
        bindings: &Bindings,
        times: Interval,
    ) -> Step {
        let mut is_timed = false;
        formula.walk(&mut |part| {
            is_timed |= matches!(
                part,
                Formula::Atom(_)
                    | Formula::During(_)
                    | Formula::Now(_)
                    | Formula::Sometime(..)
                    | Formula::Throughout(..)
            );
        });
        let writer = Writer { world: self, rule, bindings };
        let text = writer.operand(formula);
        Step::new(kind, text, is_timed.then_some(times))
    }
}

struct Writer<'a> {
    world: &'a World<'a>,
    rule: &'a Rule,
    bindings: &'a Bindings,
}

impl Writer<'_> {
    fn formula(&self, formula: &Formula) -> String {
        let term = |term| self.term(term);
        let expression = |expression| self.expression(expression);
        match formula {
            Formula::Atom(atom) => {
                let name = predicate_name(&self.world.core.predicates[atom.predicate].signature.name);
                if atom.arguments.is_empty() {
                    name.to_string()
                } else {
                    format!("{name}({})", self.terms(&atom.arguments))
                }
            }
            Formula::During(_) => "the clause".to_owned(),
            Formula::And(parts) if parts.is_empty() => "true".to_owned(),
            Formula::Or(parts) if parts.is_empty() => "false".to_owned(),
            Formula::And(parts) => joined(parts.iter().map(|part| self.operand(part)), ", "),
            Formula::Or(parts) => joined(parts.iter().map(|part| self.formula(part)), " ; "),
            Formula::Not(part) => format!("not {}", self.operand(part)),
            Formula::Exists(_, part) => self.formula(part),
            Formula::Sometime(offsets, part) => {
                operator(*offsets, ["once", "eventually", "sometime"]) + &self.operand(part)
            }
            Formula::Throughout(offsets, part) => {
                operator(*offsets, ["historically", "always", "forever"]) + &self.operand(part)
            }
            Formula::Since(left, distances, right) | Formula::Until(left, distances, right) => {
                let word = if matches!(formula, Formula::Since(..)) { "since" } else { "until" };
                format!("{} {word}{} {}", self.operand(left), range(*distances), self.operand(right))
            }
            Formula::Unify(left, right) => format!("{} = {}", term(left), term(right)),
            Formula::Differ(left, right) => format!("{} != {}", term(left), term(right)),
            Formula::Is(result, value) => format!("{} is {}", term(result), expression(value)),
            Formula::Compare(left, how, right) => format!("{} {how} {}", expression(left), expression(right)),
            Formula::Now(instant) => format!("now({})", term(instant)),
            Formula::Aggregate(aggregate) => self.aggregate(aggregate),
            Formula::HasType(tested, wanted) => format!("{} : {wanted}", term(tested)),
            Formula::Undefined(value) => format!("not _ is {}", expression(value)),
        }
    }

    fn operand(&self, formula: &Formula) -> String {
        match formula {
            Formula::Exists(_, part) => self.operand(part),
            _ if formula.parts().len() > 1 => format!("({})", self.formula(formula)),
            _ => self.formula(formula),
        }
    }

    fn aggregate(&self, Aggregate { result, function, tuple, body, .. }: &Aggregate) -> String {
        format!("{} = {function} {{ {} : {} }}", self.term(result), self.terms(tuple), self.formula(body))
    }

    fn expression(&self, expression: &Expression) -> String {
        let (operation, operands) = match expression {
            Expression::Term(term) => return self.term(term),
            Expression::Apply(operation, operands) => (operation, operands),
        };
        let call = || format!("{operation}({})", joined(operands.iter().map(|each| self.expression(each)), ", "));
        let bracketed = |each: &Expression| match each {
            Expression::Term(term) => self.term(term),
            _ => format!("({})", self.expression(each)),
        };
        if operation.is_infix() { joined(operands.iter().map(bracketed), &format!(" {operation} ")) } else { call() }
    }

    fn terms(&self, terms: &[Term]) -> String {
        joined(terms.iter().map(|term| self.term(term)), ", ")
    }

    fn term(&self, term: &Term) -> String {
        let Bindings { bound, values, .. } = self.bindings;
        let value_of = |variable| bound.contains(&variable).then(|| values[variable]);
        let written = term.display(&self.rule.variables, value_of, self.world.values);
        let mut text = String::new();
        append_shortened(&mut text, written, MAX_TERM_BYTES);
        text
    }
}

fn joined(texts: impl Iterator<Item = String>, separator: &str) -> String {
    texts.collect::<Vec<_>>().join(separator)
}

/// The prefix for `offsets`, given the words for looking back, ahead and both ways.
fn operator(offsets: Interval, [back, ahead, both]: [&str; 3]) -> String {
    match (offsets.lo, offsets.hi) {
        (NEG_INFINITY, INFINITY) => format!("{both} "),
        (1, 1) => "next ".to_owned(),
        (-1, -1) => "prev ".to_owned(),
        (lo, hi) if lo == hi && lo > 0 => format!("next^{lo} "),
        (lo, hi) if lo == hi && lo < 0 => format!("prev^{} ", -lo),
        (0.., _) => format!("{ahead}{} ", range(offsets)),
        (_, ..=0) => format!("{back}{} ", range(offsets.mirror())),
        (lo, hi) => format!("{ahead}{} {back}{} ", range(Interval::new(0, hi)), range(Interval::new(0, -lo))),
    }
}

fn range(distances: Interval) -> String {
    match (distances.lo, distances.hi) {
        (0, INFINITY) => String::new(),
        (lo, hi) => format!("[{lo},{}]", write_instant(hi, None)),
    }
}
