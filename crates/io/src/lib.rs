//! Tables in; text, tables and pictures out.
//!
//! Internal to templog: this API may change in any release.
