//! Interned values, and relations from tuples to time sets.
//!
//! Internal to templog: this API may change in any release.

mod batch;
mod codes;
mod model;
mod relation;
mod sort;
mod table;
mod value;
mod values;

pub use batch::Batch;
pub use codes::{Codes, Extent};
pub use model::Model;
pub use relation::Relation;
pub use table::{Table, TableBuilder};
pub use value::{Value, View, copy_tuple};
pub use values::Values;
