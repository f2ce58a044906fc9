//! Semi-naive T_P over strictly ground instances: section 4 of Baudinet's paper, executed.
//!
//! Time is an ordinary column, and every next-atom of the model is one row. That makes this engine slow on long
//! windows, and independent of the algebra of time sets, for which it is the oracle.
//!
//! Internal to templog: this API may change in any release.

mod fixpoint;
mod instants;
mod satisfy;
mod store;
mod unfold;

pub use fixpoint::{consequences, evaluate, stages};
pub use unfold::unfold;
