//! From the syntax tree to rules. Whatever encloses an asserted atom becomes that atom's body.

use crate::atoms::Atoms;
use crate::formula::{Aggregate, Expression, Formula, Kind, Pattern, Predicate, Rule, Source, Test, Variables};
use crate::formula::{each, free_in, variables_of};
use crate::interval::{INFINITY, Interval, MAX_REACH};
use crate::work::Result;
use crate::work::Unfinished::{self, Beyond};
use rustc_hash::{FxHashMap, FxHashSet};
use templog_model::{Value, Values, View};
use templog_syntax::{
    self as syntax, Asserted, Body, BodyKind, Head, HeadKind, Name, Operator, Signature, Term, Times,
};

const ALWAYS: Times = Times { lo: None, hi: None, every: None };

/// The most formulas in a rule. Solving recurses on each, and the right side of a `since` is written twice, so that
/// nesting doubles their number.
const MAX_SIZE: usize = 1000;

const TOO_LONG: Unfinished = Beyond("a rule of over 1,000 parts");

#[derive(Default)]
pub(crate) struct Definition {
    pub facts: Atoms,
    pub rules: Vec<Rule>,
}

pub(crate) struct Program<'a> {
    /// By predicate. The goal has one, and so have the universe and the times after an `@`.
    pub definitions: Vec<Definition>,
    pub named: FxHashMap<Signature, Predicate>,
    pub goal: Predicate,
    universe: Predicate,
    values: &'a Values,
    /// Those of the rules, for the universe.
    constants: Vec<Value>,
    has_functions: bool,
    /// Those of the clause at hand. A `_` in a head has no name.
    variables: Vec<Option<Name>>,
}

impl<'a> Program<'a> {
    pub fn new(
        source: &syntax::Program,
        goal: Option<&Body>,
        tables: Vec<(Signature, Atoms)>,
        values: &'a Values,
    ) -> Result<Self> {
        let mut program = Self {
            definitions: vec![Definition::default(), Definition::default()],
            named: FxHashMap::default(),
            goal: 0,
            universe: 1,
            values,
            constants: Vec::new(),
            has_functions: false,
            variables: Vec::new(),
        };
        for (signature, mut atoms) in tables {
            let facts = program.facts(&signature);
            atoms.rows.append(&mut facts.rows);
            atoms.repeating.append(&mut facts.repeating);
            *facts = atoms;
        }
        source.facts.iter().for_each(|fact| program.facts(&fact.predicate).push_fact(fact, values));
        source.clauses.iter().try_for_each(|clause| program.add_clause(&syntax::resolve_scopes(clause)))?;
        if let Some(goal) = goal {
            program.variables = syntax::answer_variables(goal).into_iter().map(Some).collect();
            let head =
                program.variables.clone().iter().map(|name| program.variable(name.as_ref())).collect::<Result<_>>()?;
            let body = program.body(&syntax::resolve_goal_scopes(goal))?;
            program.add_rule(program.goal, head, body)?;
        }
        program.list_universe()?;
        Ok(program)
    }

    pub fn predicate(&mut self, signature: &Signature) -> Predicate {
        *self.named.entry(signature.clone()).or_insert_with(|| {
            self.definitions.push(Definition::default());
            self.definitions.len() - 1
        })
    }

    fn facts(&mut self, signature: &Signature) -> &mut Atoms {
        let predicate = self.predicate(signature);
        &mut self.definitions[predicate].facts
    }

    fn add_clause(&mut self, clause: &syntax::Clause) -> Result {
        self.variables.clear();
        let times = match clause.asserted {
            Asserted::Permanently => return self.assert(&clause.head, Vec::new()),
            Asserted::Initially => Times { lo: Some(0), hi: Some(0), every: None },
            Asserted::At(times) => times,
        };
        let mut asserted = Definition::default();
        asserted.facts.push(&[], times);
        self.definitions.push(asserted);
        let context = Formula::new(Kind::Atom(self.definitions.len() - 1, Source::Derived, Vec::new()));
        self.assert(&clause.head, vec![context])
    }

    /// Asserts `head` at each instant at which all of `context` holds.
    fn assert(&mut self, head: &Head, mut context: Vec<Formula>) -> Result {
        match &head.kind {
            HeadKind::Atom(atom) => {
                let arguments = atom.arguments.iter().map(|term| self.term(term, true)).collect::<Result<Vec<_>>>()?;
                for variable in each(variables_of(&arguments) & !free_in(&context)) {
                    let member = Kind::Atom(self.universe, Source::Derived, vec![Pattern::Variable(variable)]);
                    context.push(Formula::new(member));
                }
                let predicate = self.predicate(&atom.signature());
                self.add_rule(predicate, arguments, Formula::new(Kind::And(context)))
            }
            HeadKind::And(heads) => heads.iter().try_for_each(|head| self.assert(head, context.clone())),
            HeadKind::If(inner, body) => {
                self.conjoin(body, &mut context)?;
                self.assert(inner, context)
            }
            HeadKind::Temporal(operator, inner) => match offsets(*operator) {
                (offsets, is_every) if is_every || offsets.lo == offsets.hi => {
                    self.assert(inner, vec![Formula::new(Kind::And(context)).at_some(offsets.mirrored())])
                }
                _ => Err(Beyond("a head that does not say when it holds")),
            },
        }
    }

    fn add_rule(&mut self, predicate: Predicate, head: Vec<Pattern>, body: Formula) -> Result {
        if body.size() > MAX_SIZE {
            return Err(TOO_LONG);
        } else if body.reach(0) >= MAX_REACH.into() {
            return Err(Beyond("distances that add up to 2⁶¹"));
        }
        self.definitions[predicate].rules.push(Rule { head, body, width: self.variables.len() });
        Ok(())
    }

    fn conjoin(&mut self, body: &Body, parts: &mut Vec<Formula>) -> Result {
        match &body.kind {
            BodyKind::And(inner) => inner.iter().try_for_each(|part| self.conjoin(part, parts)),
            _ => self.body(body).map(|part| parts.push(part)),
        }
    }

    fn body(&mut self, body: &Body) -> Result<Formula> {
        Ok(Formula::new(match &body.kind {
            BodyKind::True => Kind::And(Vec::new()),
            BodyKind::False => Kind::Or(Vec::new()),
            BodyKind::Atom(atom) => {
                Kind::Atom(self.predicate(&atom.signature()), Source::Derived, self.terms(&atom.arguments)?)
            }
            BodyKind::And(_) => return self.exists(&[], body),
            BodyKind::Exists(locals, inner) => return self.exists(locals, inner),
            BodyKind::Or(branches) => Kind::Or(branches.iter().map(|branch| self.body(branch)).collect::<Result<_>>()?),
            BodyKind::Not(inner) => Kind::Not(Box::new(self.body(inner)?)),
            BodyKind::Temporal(Operator::Forever, inner) => {
                let from_now = Kind::Every(Interval { lo: 0, hi: INFINITY }, Box::new(self.body(inner)?));
                Kind::Every(Interval { lo: -INFINITY, hi: 0 }, Box::new(Formula::new(from_now)))
            }
            BodyKind::Temporal(operator, inner) => match offsets(*operator) {
                (offsets, true) => Kind::Every(offsets, Box::new(self.body(inner)?)),
                (offsets, false) => return Ok(self.body(inner)?.at_some(offsets)),
            },
            BodyKind::Since(left, range, right) | BodyKind::Until(left, range, right) => {
                let sides = [self.body(left)?, self.body(right)?];
                if sides[1].size() > MAX_SIZE {
                    return Err(TOO_LONG);
                }
                let at_once = (range.lo == 0).then(|| sides[1].clone());
                let later = distances(*range).meet(Interval { lo: 1, hi: INFINITY });
                let is_since = matches!(body.kind, BodyKind::Since(..));
                let later = later.map(|offsets| if is_since { offsets.mirrored() } else { offsets });
                let later = later.map(|offsets| Formula::new(Kind::Until(offsets, Box::new(sides))));
                Kind::Or(at_once.into_iter().chain(later).collect())
            }
            BodyKind::Aggregate(aggregate) => {
                let tuple = self.terms(&aggregate.tuple)?;
                let body = self.body(&aggregate.body)?;
                let inputs = (variables_of(&tuple) | body.free) & !self.locals(&aggregate.locals)?;
                let result = self.term(&aggregate.result, false)?;
                Kind::Aggregate(Box::new(Aggregate { result, function: aggregate.function, tuple, body, inputs }))
            }
            BodyKind::Now(term) => Kind::Now(self.term(term, false)?),
            BodyKind::Unify(a, b) => return Ok(unification(self.term(a, false)?, self.term(b, false)?)),
            BodyKind::Differ(a, b) => Kind::Test(Test::Differ(self.term(a, false)?, self.term(b, false)?)),
            BodyKind::Is(result, value) => Kind::Test(Test::Is(self.term(result, false)?, self.expression(value)?)),
            BodyKind::Compare(a, order, b) => {
                Kind::Test(Test::Compare(self.expression(a)?, *order, self.expression(b)?))
            }
            BodyKind::HasType(term, wanted) => Kind::Test(Test::HasType(self.term(term, false)?, wanted.clone())),
        }))
    }

    fn exists(&mut self, locals: &[syntax::Variable], body: &Body) -> Result<Formula> {
        let mut parts = Vec::new();
        self.conjoin(body, &mut parts)?;
        let all = Formula::new(Kind::And(parts));
        Ok(Formula { free: all.free & !self.locals(locals)?, ..all })
    }

    fn locals(&mut self, locals: &[syntax::Variable]) -> Result<Variables> {
        locals.iter().try_fold(0, |all, local| Ok(all | variables_of([&self.variable(Some(&local.name))?])))
    }

    fn expression(&mut self, expression: &syntax::Expression) -> Result<Expression> {
        Ok(match expression {
            syntax::Expression::Term(term) => Expression::Term(self.term(term, false)?),
            syntax::Expression::Apply(operation, operands) => {
                Expression::Apply(*operation, operands.iter().map(|each| self.expression(each)).collect::<Result<_>>()?)
            }
        })
    }

    fn terms(&mut self, terms: &[Term]) -> Result<Vec<Pattern>> {
        terms.iter().map(|term| self.term(term, false)).collect()
    }

    fn term(&mut self, term: &Term, is_in_head: bool) -> Result<Pattern> {
        self.has_functions |= matches!(term, Term::Compound(..) | Term::List(..));
        Ok(match term {
            Term::Variable(variable) => self.variable(Some(&variable.name))?,
            Term::Wildcard(_) if is_in_head => self.variable(None)?,
            Term::Wildcard(_) => Pattern::Wildcard,
            Term::Number(number) => self.constant(self.values.number(number.clone())),
            Term::Symbol(name) => self.constant(self.values.symbol(name)),
            Term::Compound(name, arguments) => {
                let arguments = arguments.iter().map(|term| self.term(term, is_in_head)).collect::<Result<_>>()?;
                Pattern::Compound(self.values.symbol(name), arguments)
            }
            Term::List(items, _) if items.len() > 100 => return Err(Beyond("a list of over 100 items in a rule")),
            Term::List(items, tail) => {
                let mut list = self.term(tail.as_deref().unwrap_or(&Term::Symbol(syntax::NIL.into())), is_in_head)?;
                for item in items.iter().rev() {
                    list =
                        Pattern::Compound(self.values.symbol(syntax::CONS), vec![self.term(item, is_in_head)?, list]);
                }
                list
            }
        })
    }

    fn constant(&mut self, value: Value) -> Pattern {
        self.constants.push(value);
        Pattern::Constant(value)
    }

    /// The variable of this name, or with `None` a new one.
    fn variable(&mut self, name: Option<&Name>) -> Result<Pattern> {
        let known = self.variables.iter().position(|known| name.is_some() && known.as_ref() == name);
        let number = known.unwrap_or(self.variables.len());
        self.variables.extend(known.is_none().then(|| name.cloned()));
        if number < Variables::BITS as usize {
            Ok(Pattern::Variable(number))
        } else {
            Err(Beyond("a rule of over 64 variables"))
        }
    }

    /// A variable that occurs only in a head ranges over the constants of the program, its data and the goal.
    fn list_universe(&mut self) -> Result {
        let mut rules = self.definitions.iter().flat_map(|definition| &definition.rules);
        if !rules.any(|rule| rule.body.reads().iter().any(|read| read.predicate == self.universe)) {
            return Ok(());
        }
        let mut members: FxHashSet<Value> = self.constants.iter().copied().collect();
        for Definition { facts, .. } in &self.definitions {
            let rows = facts.rows.iter().chain(facts.repeating.iter().map(|(row, _)| row));
            members.extend(rows.flat_map(|row| &row.tuple));
        }
        if self.has_functions || members.iter().any(|&member| matches!(self.values.view(member), View::Compound(..))) {
            return Err(Beyond("a variable that ranges over compound terms"));
        }
        members.into_iter().for_each(|member| self.definitions[self.universe].facts.push(&[member], ALWAYS));
        Ok(())
    }
}

/// Takes like compounds apart, since each side of `f(X, a) = f(b, Y)` binds a part of the other.
fn unification(left: Pattern, right: Pattern) -> Formula {
    Formula::new(match (left, right) {
        (Pattern::Compound(f, xs), Pattern::Compound(g, ys)) if f == g && xs.len() == ys.len() => {
            Kind::And(xs.into_iter().zip(ys).map(|(x, y)| unification(x, y)).collect())
        }
        (left, right) => Kind::Test(Test::Unify(left, right)),
    })
}

fn distances(range: syntax::Range) -> Interval {
    Interval { lo: range.lo, hi: range.hi.unwrap_or(INFINITY) }
}

/// The offsets of which an operator speaks, and whether it speaks of every one.
fn offsets(operator: Operator) -> (Interval, bool) {
    match operator {
        Operator::Next(distance) => (Interval::point(distance), false),
        Operator::Prev(distance) => (Interval::point(-distance), false),
        Operator::Eventually(range) => (distances(range), false),
        Operator::Once(range) => (distances(range).mirrored(), false),
        Operator::Sometime => (Interval::ALL, false),
        Operator::Always(range) => (distances(range), true),
        Operator::Historically(range) => (distances(range).mirrored(), true),
        Operator::Forever => (Interval::ALL, true),
    }
}
