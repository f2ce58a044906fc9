//! The `templog` binary, run as its users run it.

mod behaviour;
mod cases;
mod explain;
mod limits;
mod repl;
mod support;
