//! `templog repl`.

mod completion;
mod input;
mod session;

use crate::flags::{LimitFlags, ProgramFlags, WindowFlags};
use crate::{Failure, Status, watch};
use input::Input;
use session::Session;

/// Add clauses and ask questions, one line at a time
#[derive(clap::Args)]
#[command(after_help = "Type :help for its commands. The limits apply to each question.

Examples:
  templog repl rules.tl --horizon 100
  echo '?- reach(X).' | templog repl rules.tl")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    watch::catch_interrupts(false);
    let mut input = Input::open()?;
    let mut session = Session::new(arguments.window, arguments.limits);
    let mut outcome = session.start(arguments.program);
    loop {
        match outcome {
            Err(failure) if failure.is_closed_pipe() => return Ok(Status::Done),
            Err(failure) => _ = failure.report(),
            Ok(()) => {}
        }
        watch::reset();
        let Some(entry) = input.next(session.program())?.filter(|entry| !session::is_quit(entry)) else {
            return Ok(Status::Done);
        };
        // A Ctrl-C at the prompt must not cancel what is typed after it.
        watch::reset();
        outcome = session.execute(&entry);
    }
}
