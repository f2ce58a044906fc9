//! What the cross-crate tests share: seeded random programs, near misses of well-known ones, and ways to run them.

pub mod growth;
mod near_miss;
mod property;
mod random;
mod run;

pub use near_miss::{NearMiss, Scale, near_miss, near_miss_seeds, shrink, template_names};
pub use property::{for_all, seeds};
pub use random::{Fragment, Sample, Shape, random_program};
pub use run::{Engine, lowered, print, printed_model};
