//! The two engines against each other, against the paper's theorems, and against rewritings that keep the meaning.

mod agreement;
mod arithmetic;
mod explain;
mod lowering;
mod paper;

use std::fmt::Debug;
use templog_lower::{Failure, Lowered};
use templog_model::Values;
use templog_syntax::{Program, parse_text};
use templog_tests::{Sample, Shape};

const WITH_FUNCTIONS: Shape = Shape { functions: true, ..Shape::TEMPLOG };
const WITH_FAULTS: Shape = Shape { faults: true, ..Shape::FULL };

fn parsed(sample: &Sample) -> Result<Program, String> {
    parse_text(&sample.text()).map_err(|error| format!("{error:?}"))
}

fn lowered(sample: &Sample) -> Result<(Lowered, std::sync::Arc<Values>), String> {
    templog_tests::lowered(&parsed(sample)?, &sample.request()).map_err(failed)
}

fn failed(failure: Failure) -> String {
    format!("{failure:?}")
}

/// Fails, with the lines that differ, unless two printed models or failures are the same.
fn same<E: PartialEq + Debug>(
    names: [&str; 2],
    first: &Result<String, E>,
    second: &Result<String, E>,
) -> Result<(), String> {
    let only =
        |a: &str, b: &str| a.lines().filter(|line| b.lines().all(|other| other != *line)).collect::<Vec<_>>().join(" ");
    match (first, second) {
        _ if first == second => Ok(()),
        (Ok(a), Ok(b)) => Err(format!("only {}: {}\nonly {}: {}", names[0], only(a, b), names[1], only(b, a))),
        _ => Err(format!("{}: {first:?}\n{}: {second:?}", names[0], names[1])),
    }
}
