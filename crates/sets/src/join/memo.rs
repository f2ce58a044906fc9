//! Remembering when a subformula holds for the values that it is given.
//!
//! Without this, a chain of nested tests would walk every path through the data rather than every step.

use super::{Plan, Runner};
use crate::Pass;
use crate::context::Break;
use crate::data::Tuple;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use templog_lower::VariableId;
use templog_model::Value;
use templog_time::{TimeRef, TimeSet};

/// The whole timeline costs more than the instants in demand, so it waits for values that keep coming back.
const ASKED_BEFORE_REMEMBERING: u8 = 3;

/// What one runner remembers, by the address of a plan and the values of its inputs.
#[derive(Default)]
pub(crate) struct Memos(RefCell<FxHashMap<(usize, Tuple), Memo>>);

enum Memo {
    Asked(u8),
    Holds(TimeSet),
}

impl Runner<'_> {
    /// As [`Self::when`], for a plan that reads only the variables `inputs`.
    pub(super) fn recall(
        &self,
        inputs: &[VariableId],
        plan: &Plan,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
    ) -> Result<TimeSet, Break> {
        let key = (std::ptr::from_ref(plan).addr(), inputs.iter().map(|&input| bindings[input]).collect::<Tuple>());
        let is_due = match self.memos.0.borrow_mut().entry(key.clone()).or_insert(Memo::Asked(0)) {
            Memo::Holds(times) => return Ok(times.view().intersect(demand)),
            Memo::Asked(count) => {
                *count = count.saturating_add(1);
                self.cx.passes.takes(Pass::Memo, *count == ASKED_BEFORE_REMEMBERING)
            }
        };
        if is_due {
            // All of time may have too long a period even though the part in demand does not.
            match self.when(plan, bindings, TimeSet::from(self.cx.timeline).view()) {
                Ok(times) if !times.view().is_too_large() => {
                    let wanted = times.view().intersect(demand);
                    self.memos.0.borrow_mut().insert(key, Memo::Holds(times));
                    return Ok(wanted);
                }
                Ok(_) | Err(Break::Endless) => {}
                Err(other) => return Err(other),
            }
        }
        self.when(plan, bindings, demand)
    }
}
