//! The least fixpoint of one stratum, by semi-naive iteration from its facts.

use crate::compile::Definition;
use crate::formula::{Best, Formula, Kind, Predicate, Rule, Source, variables_of};
use crate::join::in_range;
use crate::order::Scope;
use crate::rows::{Row, Tuple, collect, normal, push_gaps, subtract};
use crate::solve::Solver;
use crate::strata::recursive_reads;
use crate::table::Table;
use crate::work::{Result, Unfinished};
use std::sync::Arc;

impl Solver<'_> {
    /// Derives all of `members`, which are sorted, and leaves each as one table. `best` is by predicate.
    pub fn fixpoint(&mut self, definitions: &[Definition], members: &[Predicate], best: &[Option<Best>]) -> Result {
        if recursive_reads(definitions, members).iter().any(|read| read.is_negative) {
            return Err(Unfinished::Beyond("a recursion through negation, without a guess at its model"));
        }
        let mut variants = Vec::new();
        for (position, &member) in members.iter().enumerate() {
            // Short rules go first: what they derive then need not be gathered again from the long ones.
            let mut rules = Vec::from_iter(&definitions[member].rules);
            rules.sort_by_cached_key(|rule| rule.body.reads().len());
            for rule in rules {
                self.apply(member, rule, best[member])?;
                let bodies = with_fresh_atom(&rule.body, members).into_iter();
                variants.extend(bodies.map(|body| (position, Rule { body, head: rule.head.clone(), ..*rule })));
            }
        }
        let mut fresh = Vec::from_iter(members.iter().map(|&member| self.relations[member].derived.clone()));
        for round in 0.. {
            for (&member, tables) in members.iter().zip(&mut fresh) {
                self.relations[member].fresh = std::mem::take(tables);
            }
            if members.iter().all(|&member| self.relations[member].fresh.is_empty()) {
                break;
            } else if round > self.work.allowance.rounds {
                return Err(Unfinished::Rounds);
            }
            for (position, rule) in &variants {
                fresh[*position].extend(self.apply(members[*position], rule, best[members[*position]])?);
            }
        }
        members.iter().try_for_each(|&member| self.merge(member, best[member], true))
    }

    /// Adds what `rule` derives anew, and returns that too.
    fn apply(&mut self, predicate: Predicate, rule: &Rule, best: Option<Best>) -> Result<Option<Arc<Table>>> {
        let start = [Row { tuple: Tuple::from_elem(Default::default(), rule.width), during: self.window }];
        let scope = Scope { bound: 0, keep: variables_of(&rule.head) };
        if scope.keep & !rule.body.free != 0 {
            return Err(Unfinished::Beyond("an answer that nothing binds"));
        }
        let new_heads = |bindings: &[Row]| {
            let head = |row: &Row| rule.head.iter().map(|term| self.terms.build(term, &row.tuple)).collect();
            let heads = normal(bindings.iter().map(|row| Row { tuple: head(row), during: row.during }).collect());
            self.relations[predicate].derived.iter().try_fold(heads, |rows, known| match best {
                None => Ok(subtract(&rows, known.rows())),
                Some(best) => self.better(&rows, known, best),
            })
        };
        let mut rows = collect(self.work, new_heads, |sink| self.conjoin(&[&rule.body], &start, scope, sink))?;
        if let Some(best) = best {
            rows = self.only_best(rows, best)?;
        }
        self.work.derive(rows.len())?;
        rows.iter().flat_map(|row| row.during.finite_ends()).try_for_each(|end| in_range(end).map(drop))?;
        if rows.is_empty() {
            return Ok(None);
        }
        let table = Arc::new(Table::new(rows));
        self.relations[predicate].derived.push(table.clone());
        self.merge(predicate, best, false)?;
        Ok(Some(table))
    }

    /// `rows`, at the instants at which `known` has nothing as good.
    fn better(&self, rows: &[Row], known: &Table, best: Best) -> Result<Vec<Row>> {
        let mut rest = Vec::new();
        for row in rows {
            let key = Vec::from_iter((0..row.tuple.len()).filter(|&column| column != best.position));
            let mut holes = Vec::new();
            self.overlapping(known, &key, row, |other, both| {
                let order = self.terms.compare(other.tuple[best.position], row.tuple[best.position]);
                holes.extend((if best.is_least { order.is_le() } else { order.is_ge() }).then_some(both));
                Ok(())
            })?;
            self.terms.values.as_number(row.tuple[best.position]).inspect(|number| self.terms.note(number));
            push_gaps(row, holes, &mut rest);
        }
        Ok(rest)
    }

    /// Merges a predicate's last tables until each is far smaller than the one before, or `wholly` into one.
    fn merge(&mut self, predicate: Predicate, best: Option<Best>, wholly: bool) -> Result {
        while let tables @ [.., older, newer] = &self.relations[predicate].derived[..]
            && (wholly || older.rows().len() <= 2 * newer.rows().len())
        {
            self.work.budget.reserve((2 * (size_of_val(older.rows()) + size_of_val(newer.rows()))) as u64)?;
            let first = tables.len() - 2;
            let parts = self.relations[predicate].derived.drain(first..).map(Table::into_rows);
            let mut rows = parts
                .reduce(|mut all, part| {
                    all.extend(part);
                    all
                })
                .unwrap_or_default();
            if let Some(best) = best {
                rows = self.only_best(rows, best)?;
            }
            self.relations[predicate].derived.push(Arc::new(Table::new(rows)));
        }
        Ok(())
    }
}

/// Formulas that imply `formula`, and one of which holds wherever it does thanks to a fresh atom of `members`.
fn with_fresh_atom(formula: &Formula, members: &[Predicate]) -> Vec<Formula> {
    let like = |kind| Formula { kind, free: formula.free };
    if let Kind::Atom(predicate, Source::Derived, arguments) = &formula.kind
        && members.binary_search(predicate).is_ok()
    {
        return vec![like(Kind::Atom(*predicate, Source::Fresh, arguments.clone()))];
    }
    let mut variants = Vec::new();
    for (position, operand) in formula.operands().iter().enumerate() {
        variants.extend(with_fresh_atom(operand, members).into_iter().map(|fresh| match (&formula.kind, position) {
            (Kind::Or(_), _) => like(Kind::Or(vec![fresh])),
            // These need their operand at many instants, of which one is fresh and the others may be old.
            (Kind::Every(..), _) | (Kind::Until(..), 0) => {
                like(Kind::And(vec![fresh.at_some(formula.offsets(position)), formula.clone()]))
            }
            _ => {
                let mut variant = formula.clone();
                variant.operands_mut()[position] = fresh;
                variant
            }
        }));
    }
    variants
}
