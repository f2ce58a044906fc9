//! The extractability test (Figure 3 of the paper).

use super::digraph::Negation;
use crate::property::{Mode, Property};
use crate::terms::as_variable;
use crate::types::Type;
use rustc_hash::FxHashSet;
use templog_syntax::{Name, Term};

/// How an atom leaves its negation.
#[derive(Debug, PartialEq)]
pub(super) struct Extraction {
    /// The property's types for this atom.
    pub mode: Mode,
    /// J: the indices of the output subtypes that the output arguments can have.
    pub relevant: Vec<usize>,
    /// For each output, whether it is in s̃ and so needs a new variable, rather than in r̄.
    pub is_new: Vec<bool>,
}

/// The mode of `property` whose inputs are `arguments` of the right types and free of local variables: line 02.
pub(super) fn input_mode(
    property: &Property,
    arguments: &[Term],
    negation: &Negation,
    types: &impl Fn(&Name) -> Type,
) -> Option<Mode> {
    let is_global = property.widest.inputs.iter().all(|(position, _)| !negation.has_local(&arguments[*position]));
    is_global.then(|| property.mode(arguments, types))?
}

/// Finds the relevant subtypes, and the fewest outputs that need a new variable: lines 04 to 17.
pub(super) fn sqvt(mode: Mode, arguments: &[Term], negation: &Negation, types: &impl Fn(&Name) -> Type) -> Extraction {
    let outputs = || mode.outputs.iter().map(|position| &arguments[*position]);
    let is_relevant = |index: &usize| {
        outputs().zip(&mode.subtypes[*index]).all(|(output, subtype)| subtype.has(output, types) != Some(false))
    };
    let relevant: Vec<_> = (0..mode.subtypes.len()).filter(is_relevant).collect();
    let mut kept = FxHashSet::default();
    let mut is_kept = |column: usize, output| {
        let Some(name) = as_variable(output) else { return false };
        let covers = |within| relevant.iter().all(|index| mode.subtypes[*index][column].is_subtype_of(within));
        negation.local_type(name).is_some_and(covers) && kept.insert(name)
    };
    let is_new = outputs().enumerate().map(|(column, output)| !is_kept(column, output)).collect();
    Extraction { mode, relevant, is_new }
}
