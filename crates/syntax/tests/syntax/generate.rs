//! Seeded random trees, with the names and numbers that are hardest to print.

use fastrand::Rng;
use std::ops::Bound;
use templog_syntax::*;

const NAMES: [&str; 26] = [
    "a", "b", "p", "zürich", "東京", "Big", "1st", "", "[]", "[|]", "it's", "\"\\", "\n\u{1b}", "%", "/*", "x.y",
    "next", "not", "since", "is", "true", "now", "mod", "min", "exists", "count",
];

pub struct Generator(pub Rng);

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.0.usize(..options.len())].clone()
    }

    fn several<T>(&mut self, fewest: usize, mut one: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.0.usize(fewest..=3)).map(|_| one(self)).collect()
    }

    fn name(&mut self) -> Name {
        self.pick(&NAMES).into()
    }

    fn number(&mut self) -> Number {
        Number::from_f64(self.pick(&[0.0, 7.0, -3.0, 0.1, -2.5e-9, 1e30, -1e300])).unwrap()
    }

    fn bound(&mut self) -> Bound<Number> {
        let number = self.number();
        self.pick(&[Bound::Unbounded, Bound::Included(number.clone()), Bound::Excluded(number)])
    }

    fn type_of(&mut self, depth: u32) -> Type {
        match self.0.u8(..if depth == 0 { 4 } else { 8 }) {
            0 => self.pick(&[Type::Any, Type::None]),
            1 => Type::Int(self.bound(), self.bound()),
            2 => Type::Real(self.bound(), self.bound()),
            3 => Type::Variable("T".into()),
            4 => Type::List(Box::new(self.type_of(depth - 1))),
            5 => Type::Not(Box::new(self.type_of(depth - 1))),
            6 => Type::And(self.several(2, |g| g.type_of(depth - 1))),
            _ => Type::Or(self.several(2, |g| g.type_of(depth - 1))),
        }
    }

    fn variable(&mut self) -> Variable {
        let annotation = (self.0.u8(..8) == 0).then(|| Box::new(self.type_of(2)));
        Variable { name: self.pick(&["X", "Y", "Z", "_W", "Été", "X'1"]).into(), annotation, span: Span::default() }
    }

    fn term(&mut self, depth: u32) -> Term {
        match self.0.u8(..if depth == 0 { 6 } else { 8 }) {
            0..3 => Term::Variable(self.variable()),
            3 => self.pick(&[Term::Wildcard(Span::default()), Term::Symbol(NIL.into())]),
            4 => Term::Number(self.number()),
            5 => Term::Symbol(self.name()),
            6 => Term::Compound(self.name(), self.several(1, |g| g.term(depth - 1))),
            _ => Term::List(self.several(1, |g| g.term(depth - 1)), self.0.bool().then(|| self.term(depth - 1).into())),
        }
    }

    fn expression(&mut self, depth: u32) -> Expression {
        use Operation::*;
        if depth == 0 || self.0.u8(..3) == 0 {
            return Expression::Term(self.term(1));
        }
        let (operation, arity) = match self.0.u8(..3) {
            0 => {
                let function = self.pick(Function::ALL);
                (Call(function), function.definition().parameters.len())
            }
            _ => self.pick(&[
                (Add, 2),
                (Subtract, 2),
                (Multiply, 2),
                (Divide, 2),
                (FloorDivide, 2),
                (Modulo, 2),
                (Negate, 1),
            ]),
        };
        Expression::Apply(operation, (0..arity).map(|_| self.expression(depth - 1)).collect())
    }

    fn atom(&mut self) -> Atom {
        Atom { name: self.name(), arguments: self.several(0, |g| g.term(2)), span: Span::default() }
    }

    /// Never a single instant, which a head reads as `next^k`.
    fn range(&mut self) -> Range {
        Range { lo: self.0.i64(0..3), hi: self.pick(&[None, Some(5), Some(MAX_INSTANT)]) }
    }

    fn operator(&mut self) -> Operator {
        use Operator::*;
        let steps = self.0.i64(0..3);
        let range = self.range();
        let ranged = self.pick(&[Eventually(range), Once(range), Always(range), Historically(range)]);
        self.pick(&[Next(steps), Prev(steps), Sometime, Forever, ranged, ranged, ranged])
    }

    fn literal(&mut self) -> BodyKind {
        use Comparison::*;
        match self.0.u8(..10) {
            0 => self.pick(&[BodyKind::True, BodyKind::False]),
            1 => BodyKind::Unify(self.term(1), self.term(1)),
            2 => BodyKind::Differ(self.term(1), self.term(1)),
            3 => BodyKind::Is(self.term(0), self.expression(3)),
            4 => {
                let order = self.pick(&[Less, LessOrEqual, Greater, GreaterOrEqual]);
                BodyKind::Compare(self.expression(2), order, self.expression(2))
            }
            5 => BodyKind::Now(self.term(0)),
            6 => BodyKind::HasType(self.term(1), self.type_of(2)),
            _ => BodyKind::Atom(self.atom()),
        }
    }

    pub fn body(&mut self, depth: u32) -> Body {
        use AggregateFunction::*;
        let inner = |g: &mut Self| Box::new(g.body(depth - 1));
        let kind = match if depth == 0 { 9 } else { self.0.u8(..12) } {
            0 => BodyKind::And(self.several(2, |g| *inner(g))),
            1 => BodyKind::Or(self.several(2, |g| *inner(g))),
            2 | 3 => BodyKind::Not(inner(self)),
            4 => BodyKind::Exists(self.several(0, Self::variable), inner(self)),
            5 => BodyKind::Temporal(self.operator(), inner(self)),
            6 => BodyKind::Since(inner(self), self.range(), inner(self)),
            7 => BodyKind::Until(inner(self), self.range(), inner(self)),
            8 => BodyKind::Aggregate(Box::new(Aggregate {
                result: self.term(0),
                function: self.pick(&[Count, Sum, Min, Max]),
                tuple: self.several(1, |g| g.term(1)),
                body: *inner(self),
                locals: Vec::new(),
            })),
            _ => self.literal(),
        };
        Body { kind, span: Span::default() }
    }

    fn head(&mut self, depth: u32) -> Head {
        let kind = match if depth == 0 { 3 } else { self.0.u8(..5) } {
            0 => HeadKind::And(self.several(2, |g| g.head(depth - 1))),
            1 => HeadKind::Temporal(self.operator(), Box::new(self.head(depth - 1))),
            2 => HeadKind::If(Box::new(self.head(depth - 1)), self.body(2)),
            _ => HeadKind::Atom(self.atom()),
        };
        Head { kind, span: Span::default() }
    }

    /// A rule, since anything less may be read as a fact.
    pub fn clause(&mut self) -> Clause {
        let head = Head { kind: HeadKind::If(Box::new(self.head(2)), self.body(4)), span: Span::default() };
        Clause { head, asserted: self.pick(&[Asserted::Initially, Asserted::Permanently]), span: Span::default() }
    }

    fn ground_term(&mut self, depth: u32, nodes: &mut Vec<GroundNode>) {
        let (name, arity) = match self.0.u8(..if depth == 0 { 3 } else { 6 }) {
            0 => return nodes.push(GroundNode::Number(self.number())),
            1 => return nodes.push(GroundNode::Symbol(self.name())),
            2 => return nodes.push(GroundNode::Symbol(NIL.into())),
            3 => (self.name(), self.0.u32(1..4)),
            _ => (CONS.into(), 2),
        };
        (0..arity).for_each(|_| self.ground_term(depth - 1, nodes));
        nodes.push(GroundNode::Apply(name, arity));
    }

    fn fact(&mut self) -> Fact {
        let arity = self.0.usize(..4);
        let mut nodes = Vec::new();
        (0..arity).for_each(|_| self.ground_term(3, &mut nodes));
        let (lo, hi) =
            (self.pick(&[None, Some(-MAX_INSTANT), Some(3)]), self.pick(&[None, Some(3), Some(MAX_INSTANT)]));
        let times = Times { lo, hi, every: lo.and(hi).and(self.pick(&[None, Some(7), Some(-2)])) };
        Fact {
            predicate: Signature { name: self.name(), arity },
            arguments: nodes.into(),
            times,
            span: Span::default(),
        }
    }

    fn input(&mut self) -> Input {
        let column =
            |g: &mut Self| if g.0.bool() { Column::Named(g.name()) } else { Column::Position(g.0.usize(1..9)) };
        let first = column(self);
        let last = column(self);
        let span = Span::default();
        Input {
            name: self.name(),
            columns: self.several(0, column),
            time: self.pick(&[
                TimeColumns::Always,
                TimeColumns::Instant(first.clone()),
                TimeColumns::Interval(first, last),
            ]),
            path: self.name().to_string(),
            options: self.several(0, |g| InputOption { key: "separator".into(), value: g.name().to_string(), span }),
            span,
        }
    }

    fn property(&mut self) -> Property {
        use PropertyKind::*;
        let other = self.name();
        let parameters = self.several(0, |g| match g.0.bool() {
            true => Parameter::In(g.type_of(2)),
            false => Parameter::Out(g.several(1, |g| g.type_of(2))),
        });
        let kind = self.pick(&[ExistsUnique, ExistsSometimes, Exists, Complement(other)]);
        Property { kind, name: self.name(), parameters, span: Span::default() }
    }

    pub fn clock(&mut self) -> Clock {
        const SECOND: i128 = 1_000_000_000;
        let length = self.pick(&[1, 1_500_000, SECOND, 20 * SECOND, 5400 * SECOND, 86_400 * SECOND, 604_800 * SECOND]);
        Clock { length, origin: self.pick(&[0, -86_400 * SECOND, -1, 1_081_987_200 * SECOND, 1_081_990_861 * SECOND]) }
    }

    pub fn program(&mut self) -> Program {
        Program {
            timeline: self.pick(&[Timeline::Naturals, Timeline::Integers]),
            clock: self.0.bool().then(|| self.clock()),
            facts: self.several(0, Self::fact),
            clauses: self.several(1, Self::clause),
            goals: self.several(0, |g| g.body(2)),
            inputs: self.several(0, Self::input),
            shows: self.several(0, |g| (Signature { name: g.name(), arity: g.0.usize(..3) }, Span::default())),
            properties: self.several(0, Self::property),
        }
    }
}
