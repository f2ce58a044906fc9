//! Ctrl-C, the progress line, and the end of a command that is stuck.

use crate::{Failure, Status, report, termination};
use signal_hook::{consts::SIGINT, flag};
use std::io::{IsTerminal, Write, stderr};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::Duration;
use templog::{ErrorKind, Progress};

/// A run shorter than this shows no progress.
const QUIET: Duration = Duration::from_millis(700);
/// How long a command that was told to stop may take to do so, as when it waits for a pipe.
const GRACE: Duration = Duration::from_secs(2);
const CLEAR_LINE: &str = "\r\x1b[K";

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static LINE: Mutex<Line> = Mutex::new(Line::Blank);

#[derive(PartialEq)]
enum Line {
    Blank,
    Drawn,
    /// Results are going to standard output, which may be the same screen.
    Off,
}

/// Lets Ctrl-C cancel the work in hand. If `twice_kills`, a second one ends the process on the spot.
pub fn catch_interrupts(twice_kills: bool) {
    // If this fails, Ctrl-C keeps its default effect, which is prompt enough.
    if twice_kills {
        let _ = flag::register_conditional_default(SIGINT, INTERRUPTED.clone());
    }
    let _ = flag::register(SIGINT, INTERRUPTED.clone());
}

/// Whether a signal has asked the work in hand to stop.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Relaxed) || termination::is_pending()
}

/// Forgets the last command, for the next one of a session.
pub fn reset() {
    clear_progress();
    INTERRUPTED.store(false, Relaxed);
    *line() = Line::Blank;
}

/// Draws the progress line, and passes Ctrl-C on.
pub fn follow(progress: &Progress) -> ControlFlow<()> {
    if progress.elapsed() >= QUIET && stderr().is_terminal() && !report::is_dumb_terminal() {
        draw(progress);
    }
    if is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// Like [`follow`], but ends the process if the command cannot heed a stop.
pub fn follow_strictly(progress: &Progress) -> ControlFlow<()> {
    match progress.overdue() {
        // A cluster cancels a process whose peer has failed, and only the run's own error says why.
        Some((error, _)) if error.kind() == ErrorKind::Interrupted && !is_interrupted() => follow(progress),
        Some((error, since)) if since >= GRACE => Status::exit(Failure::from(error).report()),
        _ => follow(progress),
    }
}

fn draw(progress: &Progress) {
    let mut line = line();
    if *line != Line::Off {
        let seconds = progress.elapsed().as_secs_f64();
        let facts = progress.facts();
        let memory = progress.memory().map_or_else(String::new, |bytes| format!(", {} MB", bytes >> 20));
        let _ = stderr().write_all(format!("{CLEAR_LINE}{seconds:.1} s, {facts} facts{memory}").as_bytes());
        *line = Line::Drawn;
    }
}

/// Makes room for a message.
pub fn clear_progress() {
    erase(&mut line());
}

/// Makes room for results.
pub fn end_progress() {
    let mut line = line();
    erase(&mut line);
    *line = Line::Off;
}

fn erase(line: &mut Line) {
    if *line == Line::Drawn {
        let _ = stderr().write_all(CLEAR_LINE.as_bytes());
        *line = Line::Blank;
    }
}

fn line() -> std::sync::MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}
