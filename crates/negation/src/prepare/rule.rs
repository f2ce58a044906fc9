//! Simplifying the negations among the conjuncts of one rule or goal.

use super::Pass;
use crate::Error;
use crate::arithmetic::{BuiltIns, ZERO, bound_by, can_go_wrong, is_evaluable};
use crate::bodies::{
    Names, and, any_within, conjuncts, erase_type_variables, exists, free_variables, or, renamed_apart,
};
use crate::rewrite::{Caution, Conjunction, Rewriter, Types, checked_size};
use crate::types::Type;
use templog_syntax::{Body, BodyKind, Signature, Span, Term};

/// The most disjuncts that may replace one negation. More would cost an engine more than they save.
const MAX_DISJUNCTS: usize = 8;

/// Where a body stands.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub is_complete: &'a dyn Fn(&Signature) -> bool,
    pub sees_gaps: bool,
    /// Whether it is read only at instant 0.
    pub is_initial: bool,
}

impl Pass<'_> {
    /// A simpler body, if there is one. Either way it adds a check for each property that applies.
    ///
    /// A body with arithmetic keeps its form: whether that goes wrong depends on the conjuncts beside it.
    pub(super) fn simplify_body(&mut self, body: &Body, site: Site<'_>) -> Result<Option<Body>, Error> {
        if checked_size(body).is_err() {
            return Ok(None);
        }
        let mut body = body.clone();
        erase_type_variables(&mut body);
        let written = conjuncts(&body);
        let certain =
            and(written.iter().filter(|each| !can_go_wrong(each)).map(|&each| each.clone()).collect(), body.span);
        let bound = bound_by(&certain, &Names::default(), &BuiltIns::default());
        let guards: Vec<_> = written.iter().map(|each| !can_go_wrong(each) && is_evaluable(each, &bound)).collect();
        let may_change = !self.keeps_text && guards.iter().all(|is_guard| *is_guard);
        let mut simpler: Vec<_> = written.iter().map(|&each| each.clone()).collect();
        let mut has_changed = false;
        for (index, negation) in written.iter().enumerate() {
            if !matches!(negation.kind, BodyKind::Not(_))
                || !self.has_candidate(negation)
                || !is_evaluable(negation, &bound)
            {
                continue;
            }
            let others = (0..written.len()).filter(|other| *other != index && guards[*other]);
            let mut context: Vec<_> = others.map(|other| written[other].clone()).collect();
            context
                .extend(site.is_initial.then_some(Body { kind: BodyKind::Now(Term::Number(ZERO)), span: body.span }));
            let Some(disjuncts) = self.rewrite(negation, &context, site)? else { continue };
            let replacement = self.replacement(disjuncts, &bound, negation.span);
            let is_recursive = any_within(
                negation,
                |inner| matches!(&inner.kind, BodyKind::Atom(atom) if !(site.is_complete)(&atom.signature())),
            );
            if may_change && !is_recursive && helps(negation, &replacement) && is_evaluable(&replacement, &bound) {
                simpler[index] = replacement;
                has_changed = true;
            }
        }
        Ok(has_changed.then(|| and(simpler, body.span)))
    }

    /// The disjuncts of a negation where `context` holds, unless there are too many.
    fn rewrite(
        &mut self,
        negation: &Body,
        context: &[Body],
        site: Site<'_>,
    ) -> Result<Option<Vec<Conjunction>>, Error> {
        let mut types = Types::default();
        for conjunct in context {
            if let BodyKind::HasType(Term::Variable(typed), within) = &conjunct.kind {
                types.narrow(&typed.name, &Type::of(within));
            }
        }
        let mut rewriter = Rewriter::new(self.theory, &mut self.fresh, self.budget, MAX_DISJUNCTS);
        rewriter.caution = Some(Caution { is_complete: site.is_complete, sees_gaps: site.sees_gaps });
        let mut disjuncts = match rewriter.rewrite(negation.clone(), types.clone()) {
            Err(Error::TooLarge(_)) => return Ok(None),
            result => result?,
        };
        for reliance in std::mem::take(&mut rewriter.reliances) {
            self.checks.add(reliance, context, &mut self.fresh);
        }
        for disjunct in &mut disjuncts {
            disjunct.types.0.retain(|name, within| *within != types.of(name));
        }
        Ok(Some(disjuncts))
    }

    /// The disjunction, in which each disjunct quantifies its own new variables.
    fn replacement(&mut self, disjuncts: Vec<Conjunction>, bound: &Names, span: Span) -> Body {
        let close = |disjunct: Conjunction| {
            let body = disjunct.into_body(span);
            renamed_apart(&exists(free_variables(&body).difference(bound), body), &mut self.fresh)
        };
        or(disjuncts.into_iter().map(close).collect(), span)
    }
}

/// Whether a join under the negation, or the negation itself, has gone.
fn helps(before: &Body, after: &Body) -> bool {
    let most_negated = |body: &Body| {
        let mut most = 0;
        body.for_each(&mut |inner| {
            if matches!(inner.kind, BodyKind::Not(_)) {
                let mut atoms = 0;
                inner.for_each_atom(&mut |_| atoms += 1);
                most = most.max(atoms);
            }
        });
        most
    };
    most_negated(after) < most_negated(before).min(2)
}
