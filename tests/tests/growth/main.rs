//! A program's steps grow no faster than its data, and not at all with the length of its intervals.
//!
//! `TEMPLOG_SEEDS` sets the number of programs of each family, and `TEMPLOG_ROWS` the size from which the tables grow.

mod cases;
mod promise;
mod random;
mod sensitivity;
