//! The least model, computed over whole time sets.
//!
//! Internal to templog: this API may change in any release.
