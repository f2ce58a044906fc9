//! The public library.
//!
//! Internal to templog: this API may change in any release.
