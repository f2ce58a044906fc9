//! Semi-naive T_P over strictly ground instances.
//!
//! Internal to templog: this API may change in any release.
