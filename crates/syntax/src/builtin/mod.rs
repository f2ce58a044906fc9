//! What expressions compute. The engines, the provers and the verifier hand over plain values, and know no function by
//! name except to speed it up.

mod functions;
mod operation;
mod plain;

pub use functions::{Definition, Function};
pub use operation::Operation;
pub use plain::{Computed, Plain, Sort};
