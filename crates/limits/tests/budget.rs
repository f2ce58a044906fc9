//! Each limit stops a budget, and says why.

use std::sync::{Arc, mpsc};
use std::time::Duration;
use templog_limits::{Budget, Limits, Progress, Stop};

const LONGEST_WAIT: Duration = Duration::from_secs(120);

fn wait_for_stop(budget: &Budget) -> Option<Stop> {
    (0..LONGEST_WAIT.as_millis()).find_map(|_| {
        std::thread::sleep(Duration::from_millis(1));
        budget.check().err()
    })
}

#[test]
fn time_runs_out() {
    let timeout = Duration::from_millis(20);
    let budget = Budget::new(Limits { timeout: Some(timeout), ..Limits::default() });
    assert_eq!(wait_for_stop(&budget), Some(Stop::Timeout(timeout)));
}

#[test]
fn resident_memory_is_watched() {
    let budget = Budget::new(Limits { max_memory: Some(1000), ..Limits::default() });
    assert_eq!(wait_for_stop(&budget), Some(Stop::Memory(1000)));
}

#[test]
fn a_huge_allocation_is_refused_beforehand() {
    let budget = Budget::new(Limits { max_memory: Some(1 << 30), ..Limits::default() });
    assert_eq!(budget.reserve(1 << 25), Ok(()));
    assert_eq!(budget.reserve(1 << 30), Err(Stop::Memory(1 << 30)));
}

#[test]
fn asking_for_room_stops_nothing() {
    let budget = Budget::new(Limits { max_memory: Some(1 << 30), ..Limits::default() });
    assert_eq!((budget.has_room(1 << 25), budget.has_room(1 << 30), budget.check()), (true, false, Ok(())));
}

#[test]
fn a_table_whose_rows_could_not_be_numbered_is_refused() {
    let budget = Budget::default();
    let most = u32::MAX as usize - 1;
    assert_eq!((budget.admit_rows(most), budget.admit_rows(most + 1)), (Ok(()), Err(Stop::Rows(u32::MAX.into()))));
}

#[test]
fn clones_share_the_count_of_facts_and_the_first_reason_stands() {
    let budget = Budget::new(Limits { max_facts: Some(10), ..Limits::default() });
    assert_eq!(budget.clone().add_facts(10), Ok(()));
    assert_eq!(budget.facts_left(), Some(0));
    assert_eq!(budget.add_facts(1), Err(Stop::Facts(10)));
    budget.stop(Stop::Cancelled);
    assert_eq!(budget.check(), Err(Stop::Facts(10)));
}

#[test]
fn progress_is_reported_until_the_budget_is_dropped() {
    let (sender, reports) = mpsc::channel();
    let report = move |progress: &Progress| sender.send(*progress).unwrap();
    let budget = Budget::new(Limits { on_progress: Some(Arc::new(report)), ..Limits::default() });
    budget.add_facts(7).unwrap();
    budget.stop(Stop::Cancelled);
    let stopped = reports.iter().find(|progress| progress.stopped.is_some()).unwrap();
    assert_eq!((stopped.facts, stopped.stopped.unwrap().0), (7, Stop::Cancelled));
    drop(budget);
    let end = std::iter::repeat_with(|| reports.recv_timeout(LONGEST_WAIT)).take(100).find_map(Result::err);
    assert_eq!(end, Some(mpsc::RecvTimeoutError::Disconnected));
}

#[test]
fn a_trial_runs_out_alone_and_stops_with_its_budget() {
    let budget = Budget::new(Limits { max_facts: Some(100), ..Limits::default() });
    assert_eq!(budget.trial(10).add_facts(11), Err(Stop::Facts(10)));
    assert_eq!(budget.trial(1000).add_facts(101), Err(Stop::Facts(100)));
    assert_eq!((budget.check(), budget.facts()), (Ok(()), 0));

    let running = budget.trial(10);
    budget.stop(Stop::Cancelled);
    assert_eq!(running.check(), Err(Stop::Cancelled));
    assert_eq!(budget.trial(10).check(), Err(Stop::Cancelled));
}
