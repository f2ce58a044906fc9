//! Which hidden predicates need only their best values, as a cost does of which only the least is read.
//!
//! A variable *may fall* in a formula if the rule would still apply with a lesser value for it, and give the same head,
//! or one that has moved only as its own columns may. A column may fall if that is so wherever it is read. Likewise for
//! rising. By induction on derivations, a table that keeps only the least value of such a column, for each instant and
//! each value of the others, loses no atom of a predicate whose columns may not move. Those of the claims may not.

use crate::compile::Definition;
use crate::formula::{Best, Expression, Formula, Kind, Pattern, Predicate, Test, Variables, each, variables_of};
use crate::terms::Terms;
use templog_syntax::{AggregateFunction, Comparison, Function, Operation};

/// The variables, or columns, that may fall and those that may rise.
type Loose = [Variables; 2];

const FALL: usize = 0;
const RISE: usize = 1;

struct Analysis<'a> {
    /// By predicate.
    columns: Vec<Loose>,
    terms: &'a Terms<'a>,
}

/// For each predicate, a column of which the best value is enough for the `claimed` ones. Only the rules of `needed`
/// count. It also marks the temporal operators that may drop all but the best of such a column.
pub(crate) fn best_columns(
    definitions: &mut [Definition],
    needed: &[Predicate],
    claimed: &[Predicate],
    terms: &Terms,
) -> Vec<Option<Best>> {
    let arity = |definition: &Definition| definition.rules.first().map_or(0, |rule| rule.head.len().min(63));
    let columns = definitions.iter().map(|definition| [(1 << arity(definition)) - 1; 2]).collect();
    let mut analysis = Analysis { columns, terms };
    claimed.iter().for_each(|&predicate| analysis.columns[predicate] = [0; 2]);
    loop {
        let before = analysis.columns.clone();
        for &predicate in needed.iter().rev() {
            for rule in &mut definitions[predicate].rules {
                let loose = [FALL, RISE].map(|way| loose_in(&rule.head, analysis.columns[predicate][way]));
                analysis.narrow(&mut rule.body, loose);
            }
        }
        if analysis.columns == before {
            let mut best = vec![None; before.len()];
            needed.iter().for_each(|&predicate| best[predicate] = analysis.best(predicate));
            return best;
        }
    }
}

/// All variables but those that `terms` pin down, where only the `columns` given may move.
fn loose_in(terms: &[Pattern], columns: Variables) -> Variables {
    let is_loose =
        |column: usize| column < 64 && columns >> column & 1 == 1 && matches!(terms[column], Pattern::Variable(_));
    !variables_of((0..terms.len()).filter(|&column| !is_loose(column)).map(|column| &terms[column]))
}

impl Analysis<'_> {
    /// A column that may move one way only is the likeliest to have no end of values.
    fn best(&self, predicate: Predicate) -> Option<Best> {
        let [fall, rise] = self.columns[predicate];
        let position = each(fall ^ rise).last().or(each(fall).last())?;
        Some(Best { position, is_least: fall >> position & 1 == 1 })
    }

    /// Pins each column that `formula` needs as it is, if its surroundings let only the `loose` variables move. Returns
    /// a variable that takes its value from a best column, and may still move that way.
    fn narrow(&mut self, formula: &mut Formula, loose: Loose) -> Option<Best> {
        let free = formula.free;
        // Nothing outside a formula reads the variables that are quantified in it.
        let loose = loose.map(|loose| loose | !free);
        let pinned = |pinned: Variables| loose.map(|loose| loose & !pinned);
        match &mut formula.kind {
            Kind::Atom(predicate, _, arguments) => {
                for (column, argument) in arguments.iter().enumerate().take(64) {
                    let others = variables_of(arguments[..column].iter().chain(&arguments[column + 1..]));
                    for way in [FALL, RISE] {
                        let may_move = match argument {
                            Pattern::Wildcard => true,
                            Pattern::Variable(variable) => pinned(others)[way] >> variable & 1 == 1,
                            Pattern::Constant(_) | Pattern::Compound(..) => false,
                        };
                        self.columns[*predicate][way] &= !(Variables::from(!may_move) << column);
                    }
                }
                let best = self.best(*predicate)?;
                let Pattern::Variable(position) = arguments[best.position] else { return None };
                Some(Best { position, ..best })
            }
            Kind::And(parts) => (0..parts.len()).fold(None, |found, source| {
                let may_move = |variable, way| self.may_move(parts, source, variable, way, loose, parts.len());
                let moving = |way| {
                    each(parts[source].free)
                        .filter(|&variable| may_move(variable, way))
                        .map(|variable| 1 << variable)
                        .sum()
                };
                let loose = [FALL, RISE].map(moving);
                self.narrow(&mut parts[source], loose).or(found)
            }),
            Kind::Or(branches) => branches.iter_mut().fold(None, |found, branch| self.narrow(branch, loose).or(found)),
            Kind::Some(_, inner, best) => {
                *best = self.narrow(inner, loose).filter(|best| free >> best.position & 1 == 1);
                *best
            }
            Kind::Until(_, sides) => {
                let [left, right] = &mut **sides;
                self.narrow(left, [0; 2]);
                self.narrow(right, pinned(left.free))
            }
            // `Every` needs one value to last, and the best may change from instant to instant.
            Kind::Not(inner) | Kind::Every(_, inner) => self.narrow(inner, [0; 2]).and(None),
            Kind::Aggregate(aggregate) => {
                let columns = match aggregate.function {
                    AggregateFunction::Min => [!0, !1],
                    AggregateFunction::Max => [!1, !0],
                    AggregateFunction::Count | AggregateFunction::Sum => [0; 2],
                };
                let loose = columns.map(|columns| loose_in(&aggregate.tuple, columns) & !aggregate.inputs);
                self.narrow(&mut aggregate.body, loose).and(None)
            }
            Kind::Now(_) | Kind::Test(_) => None,
        }
    }

    /// Whether the other `parts` of a conjunction let `variable` move, which the one at `source` binds. `fuel` ends a
    /// cycle of `is`.
    fn may_move(
        &self,
        parts: &[Formula],
        source: usize,
        variable: usize,
        way: usize,
        loose: Loose,
        fuel: usize,
    ) -> bool {
        let mut readers = (0..parts.len()).filter(|&other| other != source && parts[other].free >> variable & 1 == 1);
        let slopes = |expression| self.slopes(expression, variable, way);
        loose[way] >> variable & 1 == 1
            && fuel > 0
            && readers.all(|reader| match &parts[reader].kind {
                &Kind::Test(Test::Is(Pattern::Variable(result), ref value))
                    if result != variable && value.variables() >> result & 1 == 0 =>
                {
                    slopes(value).is_some_and(|ways| {
                        ways.iter().all(|&way| self.may_move(parts, reader, result, way, loose, fuel - 1))
                    })
                }
                Kind::Test(Test::Compare(left, comparison, right)) => {
                    let is_less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
                    let (lesser, greater) = if is_less { (left, right) } else { (right, left) };
                    slopes(lesser).is_some_and(|ways| !ways.contains(&RISE))
                        && slopes(greater).is_some_and(|ways| !ways.contains(&FALL))
                }
                _ => false,
            })
    }

    /// The way in which each occurrence of `variable` moves `expression`, or `None` if there is no telling.
    fn slopes(&self, expression: &Expression, variable: usize, way: usize) -> Option<Vec<usize>> {
        let (operation, operands) = match expression {
            _ if expression.variables() >> variable & 1 == 0 => return Some(Vec::new()),
            Expression::Term(term) => return (*term == Pattern::Variable(variable)).then(|| vec![way]),
            Expression::Apply(operation, operands) => (operation, operands),
        };
        let reversed = RISE - way;
        let scaled = |factor: &Expression| match *factor {
            Expression::Term(Pattern::Constant(factor)) => {
                Some(if self.terms.floor(factor) < 0 { reversed } else { way })
            }
            _ => None,
        };
        let mut slopes = Vec::new();
        for (position, operand) in operands.iter().enumerate().filter(|(_, each)| each.variables() >> variable & 1 == 1)
        {
            let way = match (operation, position) {
                (Operation::Add | Operation::Call(Function::Min | Function::Max), _) | (Operation::Subtract, 0) => way,
                (Operation::Subtract | Operation::Negate, _) => reversed,
                (Operation::Multiply, _) | (Operation::Divide | Operation::FloorDivide, 0) => {
                    scaled(operands.get(1 - position)?)?
                }
                (Operation::Divide | Operation::FloorDivide, _) => return None,
                (Operation::Modulo | Operation::Call(_), _) => return None,
            };
            slopes.extend(self.slopes(operand, variable, way)?);
        }
        Some(slopes)
    }
}
