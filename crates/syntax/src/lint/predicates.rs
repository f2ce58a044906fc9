//! Predicates that nothing defines, and names that have two arities.

use crate::excerpt::excerpt;
use crate::{Body, Diagnostic, Name, Program, PropertyKind, Signature, Span};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Each defined predicate, with a place that defines it.
type Definitions = IndexMap<Signature, Option<Span>, FxBuildHasher>;

const BUILT_IN: [(&str, usize); 3] = [("add", 3), ("mul", 3), ("sq", 2)];

/// Each suggestion compares with every definition, so only this many warnings get one.
const MOST_SUGGESTIONS: usize = 50;

pub(super) fn check(program: &Program, bodies: &[&Body], defined: &[Signature]) -> Vec<Diagnostic> {
    let definitions = definitions(program, defined);
    let mut uses = Vec::new();
    bodies.iter().for_each(|body| body.for_each_atom(&mut |atom| uses.push((atom.signature(), atom.span))));
    let mut missing = IndexMap::new();
    for (predicate, span) in uses.into_iter().chain(program.shows.iter().cloned()) {
        if !definitions.contains_key(&predicate) && !BUILT_IN.contains(&(&predicate.name, predicate.arity)) {
            missing.entry(predicate).or_insert(span);
        }
    }
    let undefined = missing.iter().enumerate().map(|(rank, (predicate, span))| {
        let remedy = match (rank < MOST_SUGGESTIONS).then(|| nearest(predicate, &definitions)).flatten() {
            Some(other) => format!("did you mean `{}`?", excerpt(other)),
            None => "give it a fact, a rule or an `#input`".to_owned(),
        };
        let message = format!("the predicate `{}` is undefined, so it never holds", excerpt(predicate));
        Diagnostic::at(*span, message).help(remedy)
    });
    undefined.chain(second_arities(&definitions)).collect()
}

fn definitions(program: &Program, defined: &[Signature]) -> Definitions {
    let mut found: Definitions = defined.iter().map(|predicate| (predicate.clone(), None)).collect();
    let mut define = |name: &Name, arity, span| {
        found.entry(Signature { name: name.clone(), arity }).or_insert(Some(span));
    };
    program.inputs.iter().for_each(|input| define(&input.name, input.columns.len(), input.span));
    for run in program.facts.chunk_by(|a, b| a.predicate == b.predicate) {
        define(&run[0].predicate.name, run[0].predicate.arity, run[0].span);
    }
    for clause in &program.clauses {
        clause.head.for_each_atom(&mut |atom| define(&atom.name, atom.arguments.len(), atom.span));
    }
    // A goal can be simplified from declarations alone.
    for property in &program.properties {
        define(&property.name, property.parameters.len(), property.span);
        if let PropertyKind::Complement(other) = &property.kind {
            define(other, property.parameters.len(), property.span);
        }
    }
    found
}

/// The defined predicate that `wanted` is most likely a slip for.
fn nearest<'d>(wanted: &Signature, definitions: &'d Definitions) -> Option<&'d Signature> {
    const LONGEST_NAME: usize = 100;
    let tolerance = wanted.name.chars().count() / 3;
    let candidates = definitions.keys().filter(|other| other.name.len().max(wanted.name.len()) <= LONGEST_NAME);
    let scored = candidates.map(|other| (strsim::osa_distance(&wanted.name, &other.name), other));
    let close = scored.filter(|(distance, _)| *distance <= tolerance);
    close.min_by_key(|(distance, other)| (*distance, other.arity.abs_diff(wanted.arity))).map(|(_, other)| other)
}

fn second_arities(definitions: &Definitions) -> impl Iterator<Item = Diagnostic> {
    let mut first_with_name = FxHashMap::default();
    definitions.iter().filter_map(move |(predicate, span)| {
        let first: &Signature = first_with_name.entry(&predicate.name).or_insert(predicate);
        (first != predicate).then(|| {
            let message = format!("`{}` and `{}` are different predicates", excerpt(predicate), excerpt(first));
            Diagnostic { span: *span, ..Diagnostic::new(message) }
                .help("check the number of arguments, or give one of them another name")
        })
    })
}
