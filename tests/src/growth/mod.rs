//! Random programs whose cost is promised to be near-linear, data of any size for them, and the steps that they take.
//!
//! The promise counts the intervals of a rule's inputs, of its result, and of each subformula taken once for each key.
//! The grammar only builds formulas for which all of those are linear in the rows of the data, so steps that grow
//! faster than the rows are the engine's fault. A left side of `since` or `until` that mentions the right side's values
//! counts only as far as it has to be followed.

mod cost;
mod data;
mod grammar;

pub use cost::{Cost, Job};
pub use data::{Data, Keys, Table};
pub use grammar::{Family, Rules};
