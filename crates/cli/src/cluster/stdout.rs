//! Standard output while a cluster is still at work.

use crate::watch;
use std::io::{self, ErrorKind, Write, stdout};

/// A reader that leaves early, as `head` does, is no reason for every process to fail, so what it misses is dropped.
pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        watch::end_progress();
        unless_unread(stdout().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_unread(stdout().flush())
    }
}

fn unless_unread(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|cause| if cause.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) })
}
