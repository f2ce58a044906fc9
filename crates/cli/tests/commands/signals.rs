//! Signals that come while `--output` is being written.

use crate::support::{folder_with, send, start, words};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// Takes far longer to write than any test waits. The timeout is for when a test fails.
const LONG_WRITE: &str = "run -e 'p @ 0 every 2.' --horizon 100000000000 --timeout 20 --output out.tl";

fn names_in(folder: &Path) -> Vec<String> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect()
}

/// Waits until a draft in `folder` has more than `bytes`, and returns its size.
fn await_draft(folder: &Path, bytes: u64, child: &mut Child) -> u64 {
    let started = Instant::now();
    loop {
        let drafts = names_in(folder).into_iter().filter(|name| name.starts_with(".templog-"));
        let mut sizes = drafts.filter_map(|name| Some(folder.join(name).metadata().ok()?.len()));
        if let Some(size) = sizes.find(|&size| size > bytes) {
            return size;
        }
        assert!(child.try_wait().unwrap().is_none() && started.elapsed().as_secs() < 60, "no draft is growing");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_signal_removes_the_draft_and_keeps_its_status() {
    // If the tests run under `nohup`, the children must not inherit that. They do not inherit a handler.
    signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::new(AtomicBool::default())).unwrap();
    for (signal, ending) in [("INT", (Some(130), None)), ("TERM", (None, Some(15))), ("HUP", (None, Some(1)))] {
        let folder = folder_with(&[("out.tl", "old")]);
        let mut child = start(folder.path(), &words(LONG_WRITE));
        await_draft(folder.path(), 0, &mut child);
        send(signal, &child);
        let status = child.wait().unwrap();
        assert_eq!((status.code(), status.signal()), ending, "{signal}");
        assert_eq!(names_in(folder.path()), ["out.tl"], "{signal}");
        assert_eq!(std::fs::read_to_string(folder.path().join("out.tl")).unwrap(), "old");
    }
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let folder = folder_with(&[]);
    let mut nohup = Command::new("nohup");
    nohup.arg(env!("CARGO_BIN_EXE_templog")).args(words(LONG_WRITE)).current_dir(folder.path());
    let mut child = nohup.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    await_draft(folder.path(), 0, &mut child);
    send("HUP", &child);
    let written = await_draft(folder.path(), 0, &mut child);
    await_draft(folder.path(), written + (4 << 20), &mut child);
    send("TERM", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(names_in(folder.path()), [""; 0]);
}
