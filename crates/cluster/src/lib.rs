//! The least model, computed by several workers that each hold a share of every relation.
//!
//! All workers take the same steps. Before each, they move tuples so that those that can join are in one place, and
//! then each runs `templog_sets` on what it has. Timely dataflow carries the tuples, and tells when all have arrived.
//!
//! | module | job |
//! | --- | --- |
//! | [`link`] | the workers' connections, and what happens when one fails |
//! | [`wire`] | terms and times as bytes that mean the same everywhere |
//! | [`worker`] | moving rows, and what all workers work out together |
//! | [`layout`] | where a rule needs the tuples that it reads |
//! | [`holdings`] | where the tuples are |
//! | [`engine`], [`recursion`] | the steps |
//! | [`tables`] | each worker's part of the input |
//! | [`slices`], [`printing`] | a result, a little at a time and in order, and how it is written |
//! | [`witnesses`] | the few rows that lowering must see on every worker |
//!
//! Internal to templog: this API may change in any release.

mod engine;
mod holdings;
mod layout;
mod link;
mod printing;
mod recursion;
mod slices;
mod tables;
mod wire;
mod witnesses;
mod worker;

pub use engine::{Placement, Share};
pub use link::{Breakdown, Hosts, Link};
pub use printing::PrintError;
pub use tables::{digest_of_file, read_share};
pub use wire::digest;
pub use worker::Worker;
