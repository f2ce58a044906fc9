//! From a path to bytes that any thread can read: opened, decompressed and, if they are text, in UTF-8.

pub(crate) mod data;
pub(crate) mod encoding;
