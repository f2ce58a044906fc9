//! What the cross-crate tests share: seeded random programs, and ways to run them.

mod property;
mod random;
mod run;

pub use property::{for_all, seeds};
pub use random::{Fragment, Sample, Shape, random_program};
pub use run::{Engine, lowered, print, printed_model};
