//! Why a fact holds, or why it does not.
//!
//! Explanations are worked out afterwards, top-down, from the finished model or from the part of it that supports the
//! fact. The engines record nothing for them.
//!
//! Internal to templog: this API may change in any release.

mod absence;
mod cite;
mod derivation;
mod explanation;
mod lookup;
mod order;
mod premises;
mod render;
mod solve;
mod turns;
mod wants;
mod words;
mod world;

pub use explanation::{Citation, Explanation, Kind, Origin, Step};
pub use wants::want_premises;
pub use world::World;
