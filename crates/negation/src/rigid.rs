//! Which predicates are rigid: the same at every instant.

use crate::bodies::any_within;
use crate::terms::as_variable;
use rustc_hash::FxHashSet;
use templog_syntax::{
    Asserted, Atom, Body, BodyKind, Clause, Head, HeadKind, Operator, Program, Range, Signature, TimeColumns, Timeline,
    Times,
};

/// The predicates that the form of the program shows to be rigid.
///
/// One is if it has the rigidity clause `always p(X) <- eventually p(X)`, or if all that gives it tuples does so
/// at every instant: a fact, a table with no time column, or a rule without time over rigid predicates.
pub(crate) fn rigid_predicates(program: &Program) -> FxHashSet<Signature> {
    let timeline = program.timeline;
    let mut rigid = FxHashSet::default();
    let mut varying = FxHashSet::default();
    let mut note = |signature: &Signature, constant: bool| {
        let set = if constant { &mut rigid } else { &mut varying };
        if !set.contains(signature) {
            set.insert(signature.clone());
        }
    };
    program.facts.iter().for_each(|fact| note(&fact.predicate, covers(fact.times, timeline)));
    for input in &program.inputs {
        note(&Signature { name: input.name.clone(), arity: input.columns.len() }, input.time == TimeColumns::Always);
    }
    let mut rules = Vec::new();
    for clause in &program.clauses {
        let rule = timeless_rule(clause, timeline);
        clause.head.for_each_atom(&mut |atom| note(&atom.signature(), rule.is_some()));
        if let Some((head, Some(body))) = rule {
            head.for_each_atom(&mut |atom| rules.push((atom.signature(), body)));
        }
    }
    let forced: FxHashSet<_> = program.clauses.iter().filter_map(|clause| made_rigid(clause, timeline)).collect();
    rigid.retain(|signature| !varying.contains(signature));
    rigid.extend(forced.iter().cloned());
    loop {
        let reads_varying = |body: &Body| {
            any_within(body, |inner| matches!(&inner.kind, BodyKind::Atom(atom) if !rigid.contains(&atom.signature())))
        };
        let lost = rules.iter().filter(|(_, body)| reads_varying(body)).map(|(head, _)| head.clone());
        let lost: Vec<_> = lost.filter(|head| rigid.contains(head) && !forced.contains(head)).collect();
        if lost.is_empty() {
            return rigid;
        }
        for head in lost {
            rigid.remove(&head);
        }
    }
}

fn covers(times: Times, timeline: Timeline) -> bool {
    times.hi.is_none() && times.lo.is_none_or(|lo| lo <= 0 && timeline == Timeline::Naturals)
}

/// What the clause asserts at every instant, if that is all it does.
pub(crate) fn permanent_part(clause: &Clause, timeline: Timeline) -> Option<&Head> {
    match (clause.asserted, &clause.head.kind) {
        (Asserted::Permanently, _) => Some(&clause.head),
        (Asserted::At(times), _) => covers(times, timeline).then_some(&clause.head),
        (_, HeadKind::Temporal(Operator::Forever, inner)) => Some(inner),
        (_, HeadKind::Temporal(Operator::Always(Range::ALL), inner)) if timeline == Timeline::Naturals => Some(inner),
        _ => None,
    }
}

/// The head and body of a permanent clause that has no temporal operator.
fn timeless_rule(clause: &Clause, timeline: Timeline) -> Option<(&Head, Option<&Body>)> {
    use BodyKind::{Now, Since, Temporal, Until};
    let timeless =
        |body| !any_within(body, |inner| matches!(inner.kind, Temporal(..) | Since(..) | Until(..) | Now(_)));
    let permanent = permanent_part(clause, timeline)?;
    match &permanent.kind {
        HeadKind::If(head, body) => (is_immediate(head) && timeless(body)).then_some((head, Some(body))),
        _ => is_immediate(permanent).then_some((permanent, None)),
    }
}

/// Whether the head asserts its atoms only at the instant at which it is asserted.
pub(crate) fn is_immediate(head: &Head) -> bool {
    match &head.kind {
        HeadKind::Atom(_) => true,
        HeadKind::And(all) => all.iter().all(is_immediate),
        HeadKind::Temporal(..) | HeadKind::If(..) => false,
    }
}

fn as_atom(head: &Head) -> Option<&Atom> {
    if let HeadKind::Atom(atom) = &head.kind { Some(atom) } else { None }
}

/// The `p` of `always p(X1, …, Xn) <- eventually p(X1, …, Xn)`.
fn made_rigid(clause: &Clause, timeline: Timeline) -> Option<Signature> {
    let HeadKind::If(head, body) = &clause.head.kind else { return None };
    let (HeadKind::Temporal(spread, head), BodyKind::Temporal(seek, body)) = (&head.kind, &body.kind) else {
        return None;
    };
    let (head, BodyKind::Atom(body)) = (as_atom(head)?, &body.kind) else { return None };
    let everywhere = match (spread, seek) {
        (Operator::Always(Range::ALL), Operator::Eventually(Range::ALL)) => timeline == Timeline::Naturals,
        operators => operators == (&Operator::Forever, &Operator::Sometime),
    };
    let variables: Vec<_> = head.arguments.iter().map(as_variable).collect::<Option<_>>()?;
    let distinct = variables.iter().collect::<FxHashSet<_>>().len() == variables.len();
    let same = head.name == body.name && body.arguments.iter().map(as_variable).eq(variables.into_iter().map(Some));
    (everywhere && distinct && same).then(|| head.signature())
}
