//! The core rules: what is left of the language once heads are atoms and scopes are explicit.

use templog_limits::Stop;
use templog_model::Value;
use templog_syntax::{AggregateFunction, Comparison, Diagnostic, Name, Operation, Signature, Span, Type};
use templog_time::{Interval, TimeSet};

/// A position in [`Core::predicates`].
pub type PredicateId = usize;

/// A position in [`Rule::variables`].
pub type VariableId = usize;

/// A term over interned values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A variable.
    Variable(VariableId),
    /// `_`: matches anything and binds nothing.
    Wildcard,
    /// A variable-free term.
    Constant(Value),
    /// A function symbol applied to arguments, not all of them constant.
    Compound(Value, Vec<Term>),
}

/// `p(t1, …, tn)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// The predicate.
    pub predicate: PredicateId,
    /// The arguments.
    pub arguments: Vec<Term>,
}

/// An arithmetic expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    /// A term, which is its own value.
    Term(Term),
    /// An operation on one or two operands.
    Apply(Operation, Vec<Expression>),
}

/// `result = function { tuple : body }`.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// The term that the value must equal.
    pub result: Term,
    /// What is computed.
    pub function: AggregateFunction,
    /// The terms whose distinct values are aggregated.
    pub tuple: Vec<Term>,
    /// The variables local to `tuple` and `body`. They occur nowhere else in the rule.
    pub locals: Vec<VariableId>,
    /// The condition on the tuple.
    pub body: Formula,
}

/// A body. No formula holds at an instant that the timeline lacks; only atoms and `Now` end with the window.
///
/// Where arithmetic has no value, `Is`, `Compare` and a sum are false. [`Component::faults`] decides
/// whether that is an error, so that the verdict does not depend on an engine's order of joins.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// The atom is in the model.
    Atom(Atom),
    /// The instant is one of these.
    During(TimeSet),
    /// All hold; with none, true.
    And(Vec<Formula>),
    /// One holds; with none, false.
    Or(Vec<Formula>),
    /// It does not hold.
    Not(Box<Formula>),
    /// It holds for some values of these variables, which occur nowhere else in the rule.
    Exists(Vec<VariableId>, Box<Formula>),
    /// It holds at `t + d` for some offset `d` of the interval. Offsets may be negative or infinite.
    Sometime(Interval, Box<Formula>),
    /// It holds at `t + d` for every offset `d` of the interval. Offsets from minus infinity reach back only
    /// to the timeline's start, and need `t + hi` on the timeline.
    Throughout(Interval, Box<Formula>),
    /// `left since[a,b] right`, with the distances `[a,b]`.
    Since(Box<Formula>, Interval, Box<Formula>),
    /// `left until[a,b] right`, with the distances `[a,b]`.
    Until(Box<Formula>, Interval, Box<Formula>),
    /// The terms are equal. Either side is matched against the other once that is bound.
    Unify(Term, Term),
    /// The terms differ.
    Differ(Term, Term),
    /// The term is the expression's value.
    Is(Term, Expression),
    /// The values compare so.
    Compare(Expression, Comparison, Expression),
    /// The term is the instant, which lies in the window.
    Now(Term),
    /// The aggregate has this value.
    Aggregate(Box<Aggregate>),
    /// The term has the type.
    HasType(Term, Type),
    /// The expression has no value. Only the rules of a [`Fault`] have this.
    Undefined(Expression),
}

/// The head holds at each instant of the window at which the body does.
///
/// A head's operators have moved into the body: `next p <- q` is `p :- Sometime([-1,-1], During({0}), q)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The head, with no wildcard. The body binds all its variables.
    pub head: Atom,
    /// The body, which [`Formula::is_evaluable`] with no variable bound.
    pub body: Formula,
    /// The name of each variable, for messages.
    pub variables: Vec<Name>,
    /// The clause or goal that it comes from.
    pub span: Span,
}

/// A way for a rule's arithmetic to go wrong with no other conjunct ruling the binding out.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// Holds for the offending bindings. The head's arguments are the expression's variables, and its
    /// predicate means nothing.
    pub rule: Rule,
    /// The expression that has no value.
    pub expression: Expression,
}

/// Predicates that depend on each other, with the rules for them.
#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    /// The predicates.
    pub predicates: Vec<PredicateId>,
    /// The rules whose heads they are.
    pub rules: Vec<Rule>,
    /// What to look for once the component is complete.
    pub faults: Vec<Fault>,
}

/// A predicate of the program, or one that lowering made up.
#[derive(Clone, Debug, PartialEq)]
pub struct Predicate {
    /// Its name and arity.
    pub signature: Signature,
    /// Whether the caller wants its relation. An engine may leave any other relation empty.
    pub wanted: bool,
}

/// A safe, stratified program. Its facts come separately, as one relation for each predicate.
#[derive(Clone, Debug, PartialEq)]
pub struct Core {
    /// Every predicate.
    pub predicates: Vec<Predicate>,
    /// The predicates that have rules, each component after those that it reads.
    pub components: Vec<Component>,
    /// The instants that exist: `[0,inf]` or `[-inf,inf]`.
    pub timeline: Interval,
    /// The instants at which atoms exist. Without a horizon, the timeline.
    pub window: Interval,
}

/// Why an engine gave no model.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// The program or its data is at fault, as in a division by zero.
    Invalid(Diagnostic),
    /// The budget ran out, in this rule if that is known.
    Stopped(Stop, Option<Span>),
    /// The model is beyond the engine: too long a window for `ground`, or no finite form.
    TooLarge(Diagnostic),
}
