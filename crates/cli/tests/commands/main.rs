//! The `templog` binary, run as its users run it.

mod behaviour;
mod cases;
mod explain;
mod limits;
mod manual;
mod programs;
mod repl;
mod support;
