//! The `templog` binary, run as its users run it.

mod behaviour;
mod best;
mod cases;
mod check;
#[cfg(all(feature = "cluster", unix))]
mod cluster;
mod confirmed;
mod explain;
mod functions;
mod limits;
mod manual;
mod messages;
mod programs;
mod prove;
mod repl;
#[cfg(unix)]
mod signals;
mod support;
