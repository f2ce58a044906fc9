//! Text to syntax tree and back.
//!
//! Internal to templog: this API may change in any release.

mod ast;
mod number;
mod source;

pub use ast::*;
pub use number::{ArithmeticError, MAX_DIGITS, Number};
pub use source::{Diagnostic, Source, SourceId, Sources, Span};
