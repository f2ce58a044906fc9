//! A connection on which timely never sees an error, since its threads would panic.
//!
//! A failure goes to the [`Status`] instead. Timely is given only whole messages, and then an orderly end.

use super::{Breakdown, Hosts, Status};
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::time::Duration;
use timely::communication::allocator::zero_copy::stream::Stream;

/// Timely's header is six big-endian words. One is the length of the message, and a length of 0 ends the stream.
const HEADER: usize = 48;
const LENGTH: std::ops::Range<usize> = 32..40;

pub(super) struct Socket {
    stream: BufReader<TcpStream>,
    peer: String,
    timeout: Duration,
    status: Arc<Status>,
    /// The message that timely is reading.
    message: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Socket {
    pub fn new(stream: TcpStream, hosts: &Hosts, peer: usize, status: &Arc<Status>) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(hosts.timeout))?;
        stream.set_write_timeout(Some(hosts.timeout))?;
        Ok(Self::over(stream, hosts.name(peer), hosts.timeout, status))
    }

    fn over(stream: TcpStream, peer: String, timeout: Duration, status: &Arc<Status>) -> Self {
        let stream = BufReader::new(stream);
        let status = Arc::clone(status);
        Self { stream, peer, timeout, status, message: Cursor::default(), has_ended: false }
    }

    /// Reads one message, and returns its length.
    fn receive(&mut self, message: &mut Vec<u8>) -> io::Result<u64> {
        message.resize(HEADER, 0);
        self.stream.read_exact(message)?;
        let length = message[LENGTH].iter().fold(0, |length, &byte| length << 8 | u64::from(byte));
        let read = (&mut self.stream).take(length).read_to_end(message)?;
        if read as u64 == length { Ok(length) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    fn lose(&self, cause: &io::Error) {
        let peer = &self.peer;
        self.status.break_down(match cause.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => Breakdown::lost(
                format!("{peer} was lost: it has been silent for {:?}", self.timeout),
                "check its host and the network, or raise --peer-timeout, and start every process again",
            ),
            _ => Breakdown::lost(
                format!("{peer} was lost: its connection closed"),
                "see what it printed, and start every process again",
            ),
        });
        // This also frees the thread that serves the other direction.
        let _ = self.stream.get_ref().shutdown(Shutdown::Both);
    }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.message.position() == self.message.get_ref().len() as u64 && !self.has_ended {
            let mut message = std::mem::take(&mut self.message).into_inner();
            let length = self.receive(&mut message).unwrap_or_else(|cause| {
                self.lose(&cause);
                message = vec![0; HEADER];
                0
            });
            (self.message, self.has_ended) = (Cursor::new(message), length == 0);
        }
        self.message.read(buffer)
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(cause) = self.stream.get_mut().write_all(bytes) {
            self.lose(&cause);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Socket {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self::over(self.stream.get_ref().try_clone()?, self.peer.clone(), self.timeout, &self.status))
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.stream.get_ref().set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        // It fails only if the connection is gone, which the reading side reports.
        let _ = self.stream.get_ref().shutdown(how);
        Ok(())
    }
}
