//! Warnings about programs that are legal but probably not what was meant.

mod predicates;

use crate::excerpt::excerpt;
use crate::{
    Body, BodyKind, Clause, Diagnostic, Expression, Program, Signature, Sources, Span, Term, Timeline, Variable,
    resolve_scopes, written_name,
};
use indexmap::IndexMap;

/// The warnings that the text alone gives reason for, in the order of their places. `program` is as parsed, `goals`
/// come on top of its own, and the predicates in `defined` get their facts from elsewhere.
pub fn lint(program: &Program, sources: &Sources, goals: &[Body], defined: &[Signature]) -> Vec<Diagnostic> {
    let mut bodies = Vec::new();
    program.clauses.iter().for_each(|clause| clause.head.for_each_body(&mut |body| bodies.push(body)));
    bodies.extend(program.goals.iter().chain(goals));

    let mut warnings = predicates::check(program, &bodies, defined);
    warnings.extend(program.clauses.iter().flat_map(singletons));
    bodies.iter().for_each(|body| body.for_each(&mut |part| warnings.extend(unknown_function(part))));
    warnings.extend(match program.timeline {
        Timeline::Integers => templog_sign(program, &bodies, sources),
        Timeline::Naturals => fact_before_the_timeline(program),
    });
    warnings.sort_by_key(|warning| warning.span);
    warnings
}

/// Variables that stand in just one place. Those in a head range over the universe, which has its own warning.
fn singletons(clause: &Clause) -> Vec<Diagnostic> {
    let head = resolve_scopes(clause).head;
    let mut only_places: IndexMap<&str, Option<Span>> = IndexMap::new();
    head.for_each_atom(&mut |atom| {
        atom.for_each_variable(&mut |variable| only_places.extend([(&*variable.name, None)]))
    });
    let mut occurrences: Vec<&Variable> = Vec::new();
    head.for_each_body(&mut |body| {
        body.for_each(&mut |part| occurrences.extend(part.binders()));
        body.for_each_variable(&mut |variable| occurrences.push(variable));
    });
    // What resolving adds to a clause has the place of the occurrence that it comes from.
    for Variable { name, span, .. } in occurrences {
        let place = only_places.entry(name).or_insert(Some(*span));
        *place = place.filter(|first| first == span);
    }
    let warn = |(name, place): (&str, Option<Span>)| {
        let scope = if written_name(name) == name { "clause" } else { "scope" };
        let name = excerpt(written_name(name));
        let warning = Diagnostic::at(place?, format!("the variable `{name}` occurs only once in its {scope}"));
        Some(warning.help(format!("check the spelling; if any value will do, write `_` or `_{name}`")))
    };
    only_places.into_iter().filter(|(name, _)| !name.starts_with('_')).filter_map(warn).collect()
}

/// `X is log(Y)` computes nothing.
fn unknown_function(body: &Body) -> Option<Diagnostic> {
    let BodyKind::Is(_, Expression::Term(Term::Compound(name, arguments))) = &body.kind else { return None };
    let function = excerpt(Signature { name: name.clone(), arity: arguments.len() });
    let warning = Diagnostic::at(body.span, format!("`{function}` is not arithmetic, so `is` leaves it as a term"));
    Some(warning.help("`is` computes + - * / // mod abs sqrt min max; to build a term, write `=`"))
}

/// The first □ or ◇, which a reader of Extended Temporal Prolog takes to look both ways.
fn templog_sign(program: &Program, bodies: &[&Body], sources: &Sources) -> Option<Diagnostic> {
    let mut formulas: Vec<Span> = program.facts.iter().map(|fact| fact.span).collect();
    program.clauses.iter().for_each(|clause| clause.head.for_each(&mut |head| formulas.push(head.span)));
    bodies.iter().for_each(|body| body.for_each(&mut |part| formulas.push(part.span)));
    let leading_sign = |span: Span| {
        let text = sources.text(span)?;
        let operators = &text[..text.find(['(', '"', '\'', '%', '/', ',', ';']).unwrap_or(text.len())];
        let (offset, sign) = operators.char_indices().find(|(_, c)| matches!(c, '□' | '◇' | '◊'))?;
        let start = span.start + offset as u32;
        Some((Span { start, end: start + sign.len_utf8() as u32, ..span }, sign))
    };
    let (span, sign) = formulas.into_iter().filter_map(leading_sign).min()?;
    let (here, both_ways) = if sign == '□' { ("always", "forever") } else { ("eventually", "sometime") };
    let message =
        format!("`{sign}` means `{here}` here, from now on; in Extended Temporal Prolog it covers the past too");
    Some(Diagnostic::at(span, message).help(format!("say which is meant: write `{here}` or `{both_ways}`")))
}

fn fact_before_the_timeline(program: &Program) -> Option<Diagnostic> {
    let ends_before_zero = |times: crate::Times| times.hi.is_some_and(|hi| hi < 0) && times.every.is_none_or(|k| k < 0);
    let fact = program.facts.iter().find(|fact| ends_before_zero(fact.times))?;
    let remedy = match program.clock {
        Some(_) => "start the `#clock` earlier, or add `#timeline integers.`",
        None => "add `#timeline integers.` to have instants before 0",
    };
    Some(Diagnostic::at(fact.span, "this fact lies before instant 0, so it has no effect").help(remedy))
}
