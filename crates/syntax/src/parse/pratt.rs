//! Makes the grammar's flat run of operands and operators into a tree, by binding strength.

use super::node::{Arrow, Infix, Kind, Node, Prefix};
use super::reader::{Outcome, Pair, Pairs, Reader, Rule, child, children, nth};
use super::time;
use crate::excerpt::excerpt;
use crate::lexical;
use crate::{AggregateFunction, Comparison, Diagnostic, Operation, Operator, Range, Span, Variable};

/// Loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Nothing,
    Arrow,
    Or,
    And,
    Binary,
    Comparison,
    Sum,
    Product,
}

fn strength(operator: &Pair<'_>) -> Strength {
    match operator.as_rule() {
        Rule::arrow => Strength::Arrow,
        Rule::or => Strength::Or,
        Rule::and => Strength::And,
        Rule::binary => Strength::Binary,
        Rule::comparison => Strength::Comparison,
        _ if matches!(operator.as_str(), "+" | "-") => Strength::Sum,
        _ => Strength::Product,
    }
}

fn take<'t>(run: &mut Pairs<'t>) -> Pair<'t> {
    run.next().expect("the grammar puts an operand after every operator")
}

impl<'t> Reader<'t> {
    /// The tree of a formula, an argument or an aggregate's component.
    pub(super) fn tree(&self, run: Pair<'t>) -> Outcome<Node> {
        self.tighter_than(Strength::Nothing, &mut run.into_inner())
    }

    fn tighter_than(&self, floor: Strength, run: &mut Pairs<'t>) -> Outcome<Node> {
        self.operand(run).and_then(|left| self.continued(left, floor, run))
    }

    fn continued(&self, mut left: Node, floor: Strength, run: &mut Pairs<'t>) -> Outcome<Node> {
        while let Some(level) = run.peek().map(|operator| strength(&operator)).filter(|level| *level > floor) {
            left = match level {
                Strength::And | Strength::Or => self.junction(left, level, run)?,
                _ => self.infix(left, level, run)?,
            };
        }
        Ok(left)
    }

    /// `,` and `;` make one flat node, however many operands there are.
    fn junction(&self, first: Node, level: Strength, run: &mut Pairs<'t>) -> Outcome<Node> {
        let mut span = first.span;
        let mut operands = vec![first];
        while run.peek().is_some_and(|operator| strength(&operator) == level) {
            run.next();
            let operand = self.nested(span, || self.tighter_than(level, run))?;
            span = span.to(operand.span);
            operands.push(operand);
        }
        Node::new(if level == Strength::And { Kind::And(operands) } else { Kind::Or(operands) }, span)
    }

    fn infix(&self, left: Node, level: Strength, run: &mut Pairs<'t>) -> Outcome<Node> {
        let operator = take(run);
        let meaning = self.infix_meaning(&operator)?;
        let place = self.span(&operator);
        let right = self.nested(place, || self.tighter_than(level, run))?;
        if let Some(second) = run.peek().filter(|next| level < Strength::Sum && strength(next) == level) {
            return Err(self.chained(level, place, self.span(&second)));
        }
        let span = left.span.to(right.span);
        Node::new(Kind::Infix(Box::new(left), meaning, place, Box::new(right)), span)
    }

    fn chained(&self, level: Strength, first: Span, second: Span) -> Diagnostic {
        match level {
            Strength::Arrow => self.arrow_for_comparison(first).unwrap_or_else(|| self.arrow_in_body(first, second)),
            Strength::Binary => Diagnostic::at(second, "`since` and `until` do not chain")
                .help("add parentheses: `(a since b) since c` or `a since (b since c)`"),
            _ => Diagnostic::at(second, "comparisons do not chain").help("join two with a comma, as in `1 < X, X < 5`"),
        }
    }

    fn infix_meaning(&self, operator: &Pair<'t>) -> Outcome<Infix> {
        if operator.as_rule() == Rule::binary {
            let range = self.range(operator)?;
            return Ok(if operator.as_str().starts_with("since") { Infix::Since(range) } else { Infix::Until(range) });
        }
        Ok(match operator.as_str() {
            ":-" => Infix::Arrow(Arrow::Permanent),
            "<-" | "←" => Infix::Arrow(Arrow::Left),
            "->" | "→" => Infix::Arrow(Arrow::Right),
            "=" => Infix::Unify,
            "!=" | "\\=" | "≠" => Infix::Differ,
            "is" => Infix::Is,
            "<" => Infix::Compare(Comparison::Less),
            "<=" | "=<" | "≤" => Infix::Compare(Comparison::LessOrEqual),
            ">" => Infix::Compare(Comparison::Greater),
            ">=" | "≥" => Infix::Compare(Comparison::GreaterOrEqual),
            "+" => Infix::Arithmetic(Operation::Add),
            "-" => Infix::Arithmetic(Operation::Subtract),
            "*" => Infix::Arithmetic(Operation::Multiply),
            "/" => Infix::Arithmetic(Operation::Divide),
            "//" => Infix::Arithmetic(Operation::FloorDivide),
            _ => Infix::Arithmetic(Operation::Modulo),
        })
    }

    /// The functions that recurse through here are kept small, since an unoptimised build gives each value in them
    /// its own place on the stack.
    fn operand(&self, run: &mut Pairs<'t>) -> Outcome<Node> {
        let first = take(run);
        let span = self.span(&first);
        let operand = self.nested(span, || match first.as_rule() {
            Rule::prefix | Rule::exists => self.prefixed(&first, span, run),
            Rule::minus => self.negated(span, run),
            Rule::number => self.number(first.as_str(), span),
            Rule::variable => Node::new(Kind::Variable(first.as_str().into()), span),
            Rule::group => self.tree(nth(&first, 1)).and_then(|inner| Node::new(Kind::Group(Box::new(inner)), span)),
            Rule::call => self.call(&first, span),
            Rule::list => self.list(&first, span),
            _ => self.aggregate(&first, span),
        });
        operand.and_then(|operand| match run.peek().filter(|next| next.as_rule() == Rule::annotation) {
            Some(_) => self.typed(operand, nth(&take(run), 1)),
            None => Ok(operand),
        })
    }

    fn negated(&self, minus: Span, run: &mut Pairs<'t>) -> Outcome<Node> {
        if run.peek().is_some_and(|next| next.as_rule() == Rule::number) {
            let digits = take(run);
            return self.number(&format!("-{}", digits.as_str()), minus.to(self.span(&digits)));
        }
        let operand = self.operand(run)?;
        let span = minus.to(operand.span);
        Node::new(Kind::Negate(Box::new(operand)), span)
    }

    fn number(&self, numeral: &str, span: Span) -> Outcome<Node> {
        let number = lexical::number(numeral).map_err(|error| Diagnostic { span: Some(span), ..error })?;
        Node::new(Kind::Number(number), span)
    }

    fn typed(&self, operand: Node, annotation: Pair<'t>) -> Outcome<Node> {
        let span = operand.span.to(self.span(&annotation));
        Node::new(Kind::Typed(Box::new(operand), Box::new(self.type_of(annotation)?)), span)
    }

    fn prefixed(&self, operator: &Pair<'t>, span: Span, run: &mut Pairs<'t>) -> Outcome<Node> {
        let prefix = match operator.as_rule() {
            Rule::exists => Prefix::Exists(self.binders(operator)?),
            _ => self.prefix_meaning(operator)?,
        };
        let operand = self.tighter_than(Strength::Binary, run)?;
        let span = span.to(operand.span);
        Node::new(Kind::Prefix(prefix, Box::new(operand)), span)
    }

    fn binders(&self, exists: &Pair<'t>) -> Outcome<Vec<Variable>> {
        let binder = |binder: Pair<'t>| {
            let variable = nth(&binder, 0);
            let span = self.span(&variable);
            if variable.as_str() == "_" {
                return Err(Diagnostic::at(span, "`exists` cannot list `_`").help("each `_` is local already"));
            }
            let annotation = child(&binder, Rule::annotation).map(|part| self.type_of(nth(&part, 1))).transpose()?;
            Ok(Variable { name: variable.as_str().into(), annotation: annotation.map(Box::new), span })
        };
        children(exists, Rule::binder).map(binder).collect()
    }

    fn prefix_meaning(&self, prefix: &Pair<'t>) -> Outcome<Prefix> {
        let word = nth(prefix, 0).as_str();
        let takes = |allowed: &[Rule]| match prefix.clone().into_inner().nth(1) {
            Some(extra) if !allowed.contains(&extra.as_rule()) => {
                let kind = if extra.as_rule() == Rule::range { "range" } else { "count" };
                Err(Diagnostic::at(self.span(&extra), format!("`{word}` takes no {kind}")).help(
                    "`next` and `prev` take a count, as in `next^3`; \
                     `eventually`, `once`, `always` and `historically` take a range, as in `once[1,3]`",
                ))
            }
            _ => Ok(()),
        };
        let steps = || takes(&[Rule::power, Rule::superscript]).and_then(|()| self.steps(prefix));
        let range = || takes(&[Rule::range]).and_then(|()| self.range(prefix));
        let plain = |operator| takes(&[]).map(|()| operator);
        Ok(Prefix::Temporal(match word {
            "not" | "¬" | "\\+" => return takes(&[]).map(|()| Prefix::Not),
            "next" | "○" | "◯" | "⊕" => Operator::Next(steps()?),
            "prev" | "⊖" => Operator::Prev(steps()?),
            "eventually" | "◇" | "◊" => Operator::Eventually(range()?),
            "once" => Operator::Once(range()?),
            "always" | "□" => Operator::Always(range()?),
            "historically" => Operator::Historically(range()?),
            "future" => plain(Operator::Eventually(Range::STRICT))?,
            "past" => plain(Operator::Once(Range::STRICT))?,
            "⊞" => plain(Operator::Always(Range::STRICT))?,
            "⊟" => plain(Operator::Historically(Range::STRICT))?,
            "sometime" => plain(Operator::Sometime)?,
            _ => plain(Operator::Forever)?,
        }))
    }

    fn steps(&self, operator: &Pair<'t>) -> Outcome<i64> {
        let Some(count) = operator.clone().into_inner().nth(1) else { return Ok(1) };
        let text = match count.as_rule() {
            Rule::power => nth(&count, 1).as_str().to_owned(),
            _ => lower_digits(count.as_str()),
        };
        self.place(&count, time::distance(&text, self.clock))
    }

    fn range(&self, operator: &Pair<'t>) -> Outcome<Range> {
        let Some(range) = child(operator, Rule::range) else { return Ok(Range::ALL) };
        self.place(&range, time::range(nth(&range, 1).as_str(), nth(&range, 3).as_str(), self.clock))
    }

    fn trees(&self, parent: &Pair<'t>, rule: Rule) -> Outcome<Vec<Node>> {
        let mut trees = Vec::new();
        for run in children(parent, rule) {
            trees.push(self.tree(run)?);
        }
        Ok(trees)
    }

    fn call(&self, call: &Pair<'t>, span: Span) -> Outcome<Node> {
        let symbol = nth(call, 0);
        let arguments = match child(call, Rule::arguments) {
            Some(arguments) => self.trees(&arguments, Rule::argument)?,
            None => Vec::new(),
        };
        let is_quoted = symbol.as_rule() == Rule::quoted;
        self.name(&symbol).and_then(|name| Node::new(Kind::Call { name, is_quoted, arguments }, span))
    }

    fn list(&self, list: &Pair<'t>, span: Span) -> Outcome<Node> {
        let mut items = Vec::new();
        for part in list.clone().into_inner() {
            match part.as_rule() {
                Rule::argument => items.push(self.tree(part)?),
                Rule::typed_item => items.push(self.typed_item(&part)?),
                _ => {}
            }
        }
        let tail = child(list, Rule::bar).and_then(|_| items.pop());
        Node::new(Kind::List(items, tail.map(Box::new)), span)
    }

    fn typed_item(&self, item: &Pair<'t>) -> Outcome<Node> {
        self.typed(self.operand(&mut item.clone().into_inner())?, nth(item, 2))
    }

    fn aggregate(&self, aggregate: &Pair<'t>, span: Span) -> Outcome<Node> {
        let name = nth(aggregate, 0);
        let function = match name.as_str() {
            "count" => AggregateFunction::Count,
            "sum" => AggregateFunction::Sum,
            "min" => AggregateFunction::Min,
            "max" => AggregateFunction::Max,
            other => {
                return Err(Diagnostic::at(self.span(&name), format!("`{}` is not an aggregate", excerpt(other)))
                    .help("the aggregates are `count`, `sum`, `min` and `max`"));
            }
        };
        let tuple = self.trees(aggregate, Rule::component)?;
        let body = self.tree(nth(aggregate, 2 * tuple.len() + 2))?;
        Node::new(Kind::Aggregate(function, tuple, Box::new(body)), span)
    }
}

/// `¹²` as `12`.
pub(crate) fn lower_digits(raised: &str) -> String {
    let digit = |c| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip('0'..='9').find_map(|(high, low)| (high == c).then_some(low));
    raised.chars().filter_map(digit).collect()
}
