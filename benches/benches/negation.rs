//! The rewriting of negative goals.

fn main() {}
