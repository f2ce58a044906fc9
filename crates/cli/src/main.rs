//! The command line.
//!
//! Internal to templog: this API may change in any release.
fn main() {}
