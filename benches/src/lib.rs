//! What the workspace's benches share.
