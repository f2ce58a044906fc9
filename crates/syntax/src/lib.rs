//! Text to syntax tree and back.
//!
//! Internal to templog: this API may change in any release.

mod ast;
mod builtin;
mod clock;
mod decode;
mod excerpt;
mod format;
mod fragment;
mod lexical;
mod lint;
mod number;
mod parse;
mod print;
mod render;
mod scope;
mod source;
pub mod templog;
mod visit;

pub use ast::*;
pub use builtin::{Computed, Definition, Function, Operation, Plain, Sort};
pub use decode::decode;
pub use excerpt::{LINE_LENGTH, VALUE_LENGTH, excerpt, line_excerpt, shortened};
pub use format::{Notation, format_source};
pub use fragment::Fragment;
pub use lint::lint;
pub use number::{ArithmeticError, MAX_DIGITS, Number};
pub use parse::{
    MAX_NESTING, parse_goal, parse_goal_text, parse_instant, parse_program, parse_signature, parse_sources, parse_text,
};
pub use print::{
    Layer, MAX_TERM_BYTES, append_shortened, append_within, display_term, functor, predicate_name, symbol,
};
pub use render::{Location, Severity};
pub use scope::{answer_variables, resolve_goal_scopes, resolve_scopes, written_name};
pub use source::{Diagnostic, Source, SourceId, Sources, Span};
