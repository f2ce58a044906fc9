//! `--engine cluster`, on several processes over loopback.

mod agreement;
mod failures;
mod near_misses;
mod size;

use crate::support::{Outcome, start, words};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::Child;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A value for `--hosts`. Its ports are free, and below those that the system gives to outgoing connections.
fn hosts(count: usize) -> String {
    static TRIED: AtomicU32 = AtomicU32::new(0);
    let port = || 10_000 + (std::process::id() % 20 * 1000 + TRIED.fetch_add(1, Relaxed)) % 20_000;
    let addresses = std::iter::repeat_with(|| format!("127.0.0.1:{}", port())).take(1000);
    // A child that another test is starting has a copy of the probe for a moment, which a shutdown ends too.
    let release = |probe| TcpStream::from(OwnedFd::from(probe)).shutdown(Shutdown::Both);
    let is_free = |address: &String| TcpListener::bind(address).map(release).is_ok();
    addresses.filter(is_free).take(count).collect::<Vec<_>>().join(",")
}

/// A process that ends with the test, whatever becomes of that.
struct Process(Option<Child>);

impl Process {
    fn start(folder: &Path, line: &str, hosts: &str, process: usize) -> Self {
        let line = format!("{line} --engine cluster --hosts {hosts} --process {process} --threads 2 --timeout 2min");
        Self(Some(start(folder, &words(&line))))
    }

    fn outcome(mut self) -> Outcome {
        Outcome::of(self.0.take().unwrap())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// Starts a process for each command line.
fn start_each(folder: &Path, lines: &[&str]) -> Vec<Process> {
    let hosts = hosts(lines.len());
    lines.iter().enumerate().map(|(process, line)| Process::start(folder, line, &hosts, process)).collect()
}

fn run_each(folder: &Path, lines: &[&str]) -> Vec<Outcome> {
    start_each(folder, lines).into_iter().map(Process::outcome).collect()
}
