//! Why a fact holds, or why it does not.
//!
//! Internal to templog: this API may change in any release.
