//! Clauses and goals as TEMPLOG has them (Baudinet, section 3.1), on the timeline 0, 1, 2, ….

use crate::{Asserted, Atom, Body, BodyKind, Clause, Head, HeadKind, MAX_INSTANT, Operator, Range, Span, Times};
use std::fmt;

/// ○ⁱA.
#[derive(Clone, Debug, PartialEq)]
pub struct NextAtom {
    /// The number of ○.
    pub offset: i64,
    /// What follows them.
    pub atom: Atom,
}

/// A body with each ○ pushed all the way in and each next-atom under as few ◇ as can be: N1, …, Nn, ◇B1, …, ◇Bm.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CanonicalBody {
    /// The next-atoms that are under no ◇.
    pub atoms: Vec<NextAtom>,
    /// The operand of each ◇, which has at least one next-atom of its own.
    pub eventually: Vec<CanonicalBody>,
}

/// Where a clause has its □.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// ○ⁱA ← B.
    Initial,
    /// □○ⁱA ← B, an initial clause too: its body is read at 0.
    AlwaysHead,
    /// □(○ⁱA ← B).
    Permanent,
}

/// A program clause.
#[derive(Clone, Debug, PartialEq)]
pub struct TemplogClause {
    /// Where its □ is.
    pub form: Form,
    /// ○ⁱA.
    pub head: NextAtom,
    /// B.
    pub body: CanonicalBody,
    /// Where it stands.
    pub span: Span,
}

fn shifted(offset: i64, steps: i64) -> Option<i64> {
    offset.checked_add(steps).filter(|sum| *sum <= MAX_INSTANT)
}

impl CanonicalBody {
    /// `None` if `body` has more than atoms, `true`, `,`, `next^k` and `eventually[a,inf]`.
    pub fn of(body: &Body) -> Option<Self> {
        let mut canonical = Self::default();
        canonical.add(body, 0).map(|()| canonical)
    }

    /// Conjoins `body` under `offset` ○.
    fn add(&mut self, body: &Body, offset: i64) -> Option<()> {
        match &body.kind {
            BodyKind::True => {}
            BodyKind::Atom(atom) => self.atoms.push(NextAtom { offset, atom: atom.clone() }),
            BodyKind::And(parts) => parts.iter().try_for_each(|part| self.add(part, offset))?,
            BodyKind::Temporal(Operator::Next(steps), inner) => self.add(inner, shifted(offset, *steps)?)?,
            BodyKind::Temporal(Operator::Eventually(Range { lo, hi: None }), inner) => {
                let mut operand = Self::default();
                operand.add(inner, shifted(offset, *lo)?)?;
                // ◇(◇F, ◇G) is ◇F, ◇G.
                self.eventually.extend(if operand.atoms.is_empty() { operand.eventually } else { vec![operand] });
            }
            _ => return None,
        }
        Some(())
    }
}

impl Form {
    /// The form and the number of ○ of a fact that holds at one instant, or from one on.
    pub fn of_times(times: Times) -> Option<(Self, i64)> {
        match times {
            Times { lo: Some(lo @ 0..), hi: None, every: None } => Some((Self::AlwaysHead, lo)),
            Times { lo: Some(lo @ 0..), hi: Some(hi), every: None } if lo == hi => Some((Self::Initial, lo)),
            _ => None,
        }
    }
}

/// What stands between a clause's start and one of its heads.
#[derive(Clone)]
struct Context {
    form: Form,
    offset: i64,
    /// `None` until there is an arrow.
    body: Option<CanonicalBody>,
    span: Span,
}

impl TemplogClause {
    /// One clause for each atom that `clause` asserts, or `None` if that takes more than TEMPLOG.
    pub fn of(clause: &Clause) -> Option<Vec<Self>> {
        let (form, offset) = match clause.asserted {
            Asserted::Initially => (Form::Initial, 0),
            Asserted::Permanently => (Form::AlwaysHead, 0),
            Asserted::At(times) => Form::of_times(times)?,
        };
        let mut clauses = Vec::new();
        Context { form, offset, body: None, span: clause.span }.assert(&clause.head, &mut clauses).map(|()| clauses)
    }
}

impl Context {
    fn assert(mut self, head: &Head, clauses: &mut Vec<TemplogClause>) -> Option<()> {
        let inner = match &head.kind {
            HeadKind::Atom(atom) => {
                let head = NextAtom { offset: self.offset, atom: atom.clone() };
                let body = self.body.unwrap_or_default();
                clauses.push(TemplogClause { form: self.form, head, body, span: self.span });
                return Some(());
            }
            HeadKind::And(parts) => return parts.iter().try_for_each(|part| self.clone().assert(part, clauses)),
            HeadKind::Temporal(Operator::Next(steps), inner) => {
                self.offset = shifted(self.offset, *steps)?;
                inner
            }
            HeadKind::Temporal(Operator::Always(Range { lo, hi: None }), inner) if self.form != Form::Permanent => {
                (self.form, self.offset) = (Form::AlwaysHead, shifted(self.offset, *lo)?);
                inner
            }
            HeadKind::Temporal(..) => return None,
            HeadKind::If(inner, body) => {
                self.form = match (self.form, &self.body) {
                    (Form::AlwaysHead, None) => Form::Permanent,
                    // One body would be read at 0, and the other at every instant.
                    (Form::AlwaysHead, Some(_)) => return None,
                    (form, _) => form,
                };
                self.body.get_or_insert_default().add(body, self.offset)?;
                inner
            }
        };
        self.assert(inner, clauses)
    }
}

impl fmt::Display for NextAtom {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            0 => self.atom.fmt(out),
            steps => write!(out, "{} {}", Operator::Next(steps), self.atom),
        }
    }
}

impl fmt::Display for CanonicalBody {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let eventually = self.eventually.iter().map(|operand| match operand.atoms.len() + operand.eventually.len() {
            1 => format!("eventually {operand}"),
            _ => format!("eventually ({operand})"),
        });
        let conjuncts: Vec<_> = self.atoms.iter().map(NextAtom::to_string).chain(eventually).collect();
        if conjuncts.is_empty() { out.write_str("true") } else { out.write_str(&conjuncts.join(", ")) }
    }
}

impl fmt::Display for TemplogClause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { head, body, .. } = self;
        match self.form {
            Form::Initial => write!(out, "{head} <- {body}."),
            Form::AlwaysHead => write!(out, "always {head} <- {body}."),
            Form::Permanent => write!(out, "always ({head} <- {body})."),
        }
    }
}
