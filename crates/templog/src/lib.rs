//! Temporal logic programming.

#![allow(dead_code, unused_imports)]

mod check;
mod diagnostic;
mod error;
mod explain;
mod generate;
mod goal;
mod limits;
mod options;
mod program;
mod prove;
mod simplify;

pub use check::*;
pub use diagnostic::{Diagnostic, Location, Severity};
pub use error::{Error, ErrorKind};
pub use explain::*;
pub use generate::*;
pub use goal::Goal;
pub use limits::{Limits, Monitor};
pub use options::{Engine, Options};
pub use program::{Program, ProgramBuilder};
pub use prove::*;
pub use simplify::*;
