//! Types, existence properties and the rewriting of negative goals.
//!
//! Internal to templog: this API may change in any release.
