//! Top-down TSLD-resolution and tabled resolution.
//!
//! Internal to templog: this API may change in any release.
