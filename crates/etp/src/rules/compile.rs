//! From the syntax tree to the graph of formulas.

use super::analysis::analyse;
use super::order::order;
use super::{Expression, Kind, Node, NodeId, Predicate, Rules, Traits, Variables};
use crate::time::{INF, Interval, Time};
use rustc_hash::FxHashMap;
use templog_syntax::{self as ast, Asserted, BodyKind, HeadKind, Name, Operator, Span};
use templog_terms::{self as terms, Term, Terms};

/// The most arbitrary constants. Each lets an answer leave one more promised value open, and enlarges the universe.
const MAX_ARBITRARY: usize = 4;

/// Compiles `program` for the sake of `goal` at the instant `at`.
pub fn compile(program: &ast::Program, goal: &ast::Body, at: i64, terms: &mut Terms) -> Rules {
    let timeline = if program.timeline == ast::Timeline::Naturals { Interval::at_least(0) } else { Interval::ALL };
    let mut compiler =
        Compiler { terms, timeline, nodes: Vec::new(), shared: Shared::default(), scope: Scope::default() };
    program.facts.iter().for_each(|fact| compiler.fact(fact));
    for clause in &program.clauses {
        compiler.clause(&ast::resolve_scopes(clause));
    }
    compiler.scope = Scope::default();
    let answer_variables = ast::answer_variables(goal);
    let shown = answer_variables.iter().map(|name| compiler.scope.number(name)).collect();
    let body = compiler.body(&ast::resolve_goal_scopes(goal));
    let goal = compiler.node(Kind::Or(vec![body]), goal.span, shown);
    let nodes = compiler.nodes;
    let has = |test: fn(&Kind) -> bool| nodes.iter().any(|node| test(&node.kind));
    // A type, too, speaks of values that the program never names.
    let computes = has(|kind| matches!(kind, Kind::Is(..) | Kind::Now(_) | Kind::Aggregate { .. } | Kind::HasType(..)));
    let nests = terms.has_compounds();
    let indefinite = has(|kind| matches!(kind, Kind::Promise(..)));
    if indefinite && !computes && !has(|kind| matches!(kind, Kind::Not(_) | Kind::Differ(..) | Kind::Compare(..))) {
        (0..answer_variables.len().clamp(1, MAX_ARBITRARY))
            .for_each(|number| _ = terms.intern(terms::Node::Arbitrary(number)));
    }

    let universe = terms.ground_terms().collect();
    let open_universe = computes || nests;
    let mut rules =
        Rules { nodes, goal, answer_variables, at: at.into(), timeline, indefinite, universe, open_universe };
    analyse(&mut rules);
    rules
}

struct Compiler<'a> {
    terms: &'a mut Terms,
    timeline: Interval,
    nodes: Vec<Node>,
    shared: Shared,
    scope: Scope,
}

/// The nodes that all clauses share.
#[derive(Default)]
struct Shared {
    predicates: FxHashMap<ast::Signature, NodeId>,
    times: FxHashMap<(Interval, Option<Time>), NodeId>,
}

/// The variables of the current clause.
#[derive(Default)]
struct Scope {
    numbers: FxHashMap<Name, usize>,
    /// Those that stand for a `_`.
    wildcards: Variables,
}

impl Scope {
    fn number(&mut self, name: &Name) -> usize {
        let next = self.next();
        *self.numbers.entry(name.clone()).or_insert(next)
    }

    fn next(&self) -> usize {
        self.numbers.len() + self.wildcards.len()
    }
}

fn forward(range: ast::Range) -> Interval {
    Interval { lo: range.lo.into(), hi: range.hi.map_or(INF, Time::from) }
}

/// The offsets from now that an operator speaks of, and whether it speaks of all of them.
fn offsets(operator: Operator) -> (Interval, bool) {
    match operator {
        Operator::Next(steps) => (Interval::point(steps.into()), false),
        Operator::Prev(steps) => (Interval::point(steps.into()).mirror(), false),
        Operator::Eventually(range) => (forward(range), false),
        Operator::Once(range) => (forward(range).mirror(), false),
        Operator::Sometime => (Interval::ALL, false),
        Operator::Always(range) => (forward(range), true),
        Operator::Historically(range) => (forward(range).mirror(), true),
        Operator::Forever => (Interval::ALL, true),
    }
}

impl Compiler<'_> {
    fn fact(&mut self, fact: &ast::Fact) {
        let arguments = self.terms.read_ground(&fact.arguments);
        let head = self.terms.tuple(arguments);
        let body = self.times(fact.times);
        self.rule(&fact.predicate, head, body);
    }

    fn clause(&mut self, clause: &ast::Clause) {
        self.scope = Scope::default();
        let when = match clause.asserted {
            Asserted::Initially => self.during(Interval::point(0), None),
            Asserted::Permanently => self.during(Interval::ALL, None),
            Asserted::At(times) => self.times(times),
        };
        self.head(&clause.head, vec![when])
    }

    /// Adds the rules for asserting `head` wherever all the `conditions` hold.
    fn head(&mut self, head: &ast::Head, mut conditions: Vec<NodeId>) {
        match &head.kind {
            HeadKind::Atom(atom) => {
                let arguments = self.arguments(&atom.arguments);
                let body = self.conjunction(conditions, head.span);
                self.rule(&atom.signature(), arguments, body);
            }
            HeadKind::And(heads) => heads.iter().for_each(|head| self.head(head, conditions.clone())),
            HeadKind::If(head, body) => {
                self.conjuncts(body, &mut conditions);
                self.head(head, conditions)
            }
            HeadKind::Temporal(operator, inner) => {
                let (offsets, all) = offsets(*operator);
                let asserted = self.conjunction(conditions, head.span);
                let when = match self.nodes[asserted].kind {
                    _ if !all && offsets.as_point().is_none() => {
                        let variables = self.free_variables(inner);
                        self.node(Kind::Promise(offsets, asserted), head.span, variables)
                    }
                    Kind::During { first, every: None } => self.during(first.plus(offsets), None),
                    _ => self.over(Kind::Some(offsets.mirror(), asserted), head.span, &[asserted], &[]),
                };
                self.head(inner, vec![when])
            }
        }
    }

    /// The variables of `head` that belong to the whole clause.
    fn free_variables(&mut self, head: &ast::Head) -> Variables {
        let mut variables = Variables::new();
        head.for_each_variable(&mut |variable| _ = variables.insert(self.scope.number(&variable.name)));
        head.for_each_body(&mut |body| {
            body.for_each(&mut |part| match &part.kind {
                BodyKind::Exists(locals, _) => self.hide(locals, &mut variables),
                BodyKind::Aggregate(aggregate) => self.hide(&aggregate.locals, &mut variables),
                _ => {}
            });
        });
        variables
    }

    fn hide(&mut self, locals: &[ast::Variable], variables: &mut Variables) {
        for local in locals {
            variables.remove(&self.scope.number(&local.name));
        }
    }

    fn rule(&mut self, signature: &ast::Signature, head: Term, body: NodeId) {
        let id = self.predicate(signature);
        if let Kind::Predicate(predicate) = &mut self.nodes[id].kind {
            predicate.add(head, body, self.terms);
        }
    }

    fn predicate(&mut self, signature: &ast::Signature) -> NodeId {
        if let Some(&id) = self.shared.predicates.get(signature) {
            return id;
        }
        let id = self.node(Kind::Predicate(Predicate::new(signature.name.clone())), Span::default(), Variables::new());
        self.shared.predicates.insert(signature.clone(), id);
        id
    }

    fn times(&mut self, times: ast::Times) -> NodeId {
        let first = Interval { lo: times.lo.map_or(-INF, Time::from), hi: times.hi.map_or(INF, Time::from) };
        self.during(first, times.every.map(Time::from))
    }

    fn during(&mut self, first: Interval, every: Option<Time>) -> NodeId {
        let first = if every.is_none() { first.meet(self.timeline) } else { first };
        if let Some(&id) = self.shared.times.get(&(first, every)) {
            return id;
        }
        let id = self.node(Kind::During { first, every }, Span::default(), Variables::new());
        self.shared.times.insert((first, every), id);
        id
    }

    fn conjuncts(&mut self, body: &ast::Body, into: &mut Vec<NodeId>) {
        match &body.kind {
            BodyKind::And(parts) => parts.iter().for_each(|part| self.conjuncts(part, into)),
            _ => into.push(self.body(body)),
        }
    }

    fn conjunction(&mut self, mut conjuncts: Vec<NodeId>, span: Span) -> NodeId {
        let truth = self.during(Interval::ALL, None);
        conjuncts.retain(|&conjunct| conjunct != truth);
        let mut ordered = order(conjuncts, &self.nodes, self.terms).into_iter();
        let Some((first, _)) = ordered.next() else { return truth };
        ordered.fold(first, |first, (second, bound)| {
            let both = self.over(Kind::And(first, second), span, &[first, second], &[]);
            let wanting = &self.nodes[second].needs - &self.nodes[first].binds;
            (self.nodes[both].needs, self.nodes[both].binds) = (&self.nodes[first].needs | &wanting, bound);
            both
        })
    }

    fn body(&mut self, body: &ast::Body) -> NodeId {
        let span = body.span;
        match &body.kind {
            BodyKind::True => self.during(Interval::ALL, None),
            BodyKind::False => self.during(Interval::EMPTY, None),
            BodyKind::Atom(atom) => {
                let predicate = self.predicate(&atom.signature());
                let arguments = self.arguments(&atom.arguments);
                self.over(Kind::Atom(predicate, arguments), span, &[], &[arguments])
            }
            BodyKind::And(_) => {
                let mut conjuncts = Vec::new();
                self.conjuncts(body, &mut conjuncts);
                self.conjunction(conjuncts, span)
            }
            BodyKind::Or(branches) => {
                let branches = branches.iter().map(|branch| self.body(branch)).collect::<Vec<_>>();
                self.over(Kind::Or(branches.clone()), span, &branches, &[])
            }
            BodyKind::Not(inner) => {
                let inner = self.body(inner);
                self.over(Kind::Not(inner), span, &[inner], &[])
            }
            BodyKind::Exists(locals, inner) => {
                let inner = self.body(inner);
                let mut variables = self.mentioned(&[inner], &[]);
                self.hide(locals, &mut variables);
                self.node(Kind::Or(vec![inner]), span, variables)
            }
            BodyKind::Temporal(operator, inner) => {
                let (offsets, all) = offsets(*operator);
                let inner = self.body(inner);
                let kind = if all { Kind::Every(offsets, inner) } else { Kind::Some(offsets, inner) };
                self.over(kind, span, &[inner], &[])
            }
            BodyKind::Since(meanwhile, range, end) => self.until(meanwhile, forward(*range).mirror(), end, span),
            BodyKind::Until(meanwhile, range, end) => self.until(meanwhile, forward(*range), end, span),
            BodyKind::Aggregate(aggregate) => self.aggregate(aggregate, span),
            BodyKind::Unify(..)
            | BodyKind::Differ(..)
            | BodyKind::Is(..)
            | BodyKind::Compare(..)
            | BodyKind::Now(_)
            | BodyKind::HasType(..) => self.builtin(body),
        }
    }

    fn until(&mut self, meanwhile: &ast::Body, offsets: Interval, end: &ast::Body, span: Span) -> NodeId {
        let meanwhile = self.body(meanwhile);
        let end = self.body(end);
        self.over(Kind::Until { meanwhile, offsets, end }, span, &[meanwhile, end], &[])
    }

    fn aggregate(&mut self, aggregate: &ast::Aggregate, span: Span) -> NodeId {
        let result = self.term(&aggregate.result);
        let tuple = self.arguments(&aggregate.tuple);
        let body = self.body(&aggregate.body);
        let mut inputs = self.mentioned(&[body], &[tuple]);
        self.hide(&aggregate.locals, &mut inputs);
        let outputs = self.mentioned(&[], &[result]);
        let id =
            self.node(Kind::Aggregate { result, function: aggregate.function, tuple, body }, span, &inputs | &outputs);
        (self.nodes[id].needs, self.nodes[id].binds) = (inputs, outputs);
        id
    }

    fn builtin(&mut self, body: &ast::Body) -> NodeId {
        let mut inputs = Vec::new();
        let mut others = Vec::new();
        let mut noted = |compiler: &mut Self, term| {
            let term = compiler.term(term);
            others.push(term);
            term
        };
        let kind = match &body.kind {
            BodyKind::Unify(a, b) => Kind::Unify(noted(self, a), noted(self, b)),
            BodyKind::Differ(a, b) => Kind::Differ(noted(self, a), noted(self, b)),
            BodyKind::Now(instant) => Kind::Now(noted(self, instant)),
            BodyKind::Is(result, value) => Kind::Is(noted(self, result), self.expression(value, &mut inputs)),
            BodyKind::Compare(a, comparison, b) => {
                Kind::Compare(self.expression(a, &mut inputs), *comparison, self.expression(b, &mut inputs))
            }
            BodyKind::HasType(term, wanted) => Kind::HasType(noted(self, term), wanted.clone()),
            BodyKind::True
            | BodyKind::False
            | BodyKind::Atom(_)
            | BodyKind::And(_)
            | BodyKind::Or(_)
            | BodyKind::Not(_)
            | BodyKind::Exists(..)
            | BodyKind::Temporal(..)
            | BodyKind::Since(..)
            | BodyKind::Until(..)
            | BodyKind::Aggregate(_) => return self.body(body),
        };
        let inputs = self.mentioned(&[], &inputs);
        let others = self.mentioned(&[], &others);
        let id = self.node(kind, body.span, &inputs | &others);
        self.nodes[id].needs.extend(inputs);
        id
    }

    fn expression(&mut self, expression: &ast::Expression, leaves: &mut Vec<Term>) -> Expression {
        match expression {
            ast::Expression::Term(term) => {
                let term = self.term(term);
                leaves.push(term);
                Expression::Term(term)
            }
            ast::Expression::Apply(operation, operands) => {
                Expression::Apply(*operation, operands.iter().map(|operand| self.expression(operand, leaves)).collect())
            }
        }
    }

    fn arguments(&mut self, arguments: &[ast::Term]) -> Term {
        let parts = Vec::from_iter(arguments.iter().map(|argument| self.term(argument)));
        self.terms.tuple(parts)
    }

    fn term(&mut self, term: &ast::Term) -> Term {
        self.terms.read(term, &mut |name| match name {
            Some(name) => self.scope.number(name),
            None => {
                let number = self.scope.next();
                self.scope.wildcards.insert(number);
                number
            }
        })
    }

    /// The named variables of some nodes and terms.
    fn mentioned(&mut self, children: &[NodeId], terms: &[Term]) -> Variables {
        let mut variables: Variables = terms.iter().flat_map(|&term| self.terms.variables(term)).collect();
        variables.extend(children.iter().flat_map(|&child| &self.nodes[child].variables));
        &variables - &self.scope.wildcards
    }

    /// Adds a node with all the variables of its children and terms.
    fn over(&mut self, kind: Kind, span: Span, children: &[NodeId], terms: &[Term]) -> NodeId {
        let variables = self.mentioned(children, terms);
        self.node(kind, span, variables)
    }

    fn node(&mut self, kind: Kind, span: Span, variables: Variables) -> NodeId {
        let (needs, binds) = super::order::modes(&kind, &variables, &self.nodes, self.terms);
        let parts = variables.iter().map(|&number| Term::variable(number));
        let parameters = self.terms.tuple(parts);
        let variables = variables.into_iter().collect();
        let traits =
            Traits { window: Interval::EMPTY, component: 0, recursive: false, negative: false, unstratified: false };
        self.nodes.push(Node { kind, span, variables, parameters, needs, binds, traits });
        self.nodes.len() - 1
    }
}
