//! Which part of the language a program keeps to.

use crate::templog::{CanonicalBody, Form, TemplogClause};
use crate::{GroundNode, Head, HeadKind, Operator, Program, Span, Term, Timeline};

/// The parts of the language, each inside the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fragment {
    /// TEMPLOG without ◇, and with □ only around whole clauses.
    Tl1,
    /// The three clause forms of TEMPLOG, on the timeline 0, 1, 2, ….
    Templog,
    /// Every head is definite, so there is a least model.
    Extended,
    /// The head here asserts something at an unknown instant.
    Indefinite(Span),
}

impl Program {
    /// The smallest fragment that has the program's clauses. Facts and inputs are data, which any fragment may have.
    pub fn fragment(&self) -> Fragment {
        if let Some(span) = self.clauses.iter().find_map(|clause| clause.head.indefinite_part()) {
            return Fragment::Indefinite(span);
        }
        let views: Option<Vec<_>> = self.clauses.iter().map(TemplogClause::of).collect();
        match views.filter(|_| self.timeline == Timeline::Naturals) {
            Some(views) if views.iter().flatten().all(is_tl1) => Fragment::Tl1,
            Some(_) => Fragment::Templog,
            None => Fragment::Extended,
        }
    }

    /// Whether no fact or clause has a compound term or a list with items.
    pub fn is_function_free(&self) -> bool {
        let mut has_function = false;
        for clause in &self.clauses {
            clause.head.for_each_term(&mut |term| has_function |= matches!(term, Term::Compound(..) | Term::List(..)));
        }
        let mut nodes = self.facts.iter().flat_map(|fact| &fact.arguments);
        !has_function && !nodes.any(|node| matches!(node, GroundNode::Apply(..)))
    }
}

fn is_tl1(clause: &TemplogClause) -> bool {
    // □N with an empty body is the permanent clause □(N ←).
    clause.body.eventually.is_empty() && (clause.form != Form::AlwaysHead || clause.body == CanonicalBody::default())
}

impl Head {
    /// A part that is asserted at an unknown instant, if there is one.
    pub fn indefinite_part(&self) -> Option<Span> {
        let mut found = None;
        self.for_each(&mut |head| match head.kind {
            HeadKind::Temporal(Operator::Eventually(range) | Operator::Once(range), _)
                if range.hi == Some(range.lo) => {}
            HeadKind::Temporal(Operator::Eventually(_) | Operator::Once(_) | Operator::Sometime, _) => {
                found = found.or(Some(head.span));
            }
            HeadKind::Atom(_) | HeadKind::And(_) | HeadKind::Temporal(..) | HeadKind::If(..) => {}
        });
        found
    }
}
