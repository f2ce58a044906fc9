//! What only very distant instants show, and `ground` therefore cannot check.

use templog_lower::{Failure, Request};
use templog_tests::{Engine, printed_model};

fn model(text: &str, horizon: Option<i64>) -> Result<String, Failure> {
    printed_model(text, &Request { horizon, ..Request::default() }, Engine::Sets)
}

#[test]
fn a_comparison_limits_the_instants_that_now_lists() {
    let text = "p @ 0 every 7. q(T) :- now(T), p, T < 3 * 10, 7 < T. #show q/1.";
    for horizon in [None, Some(1 << 60)] {
        assert_eq!(model(text, horizon).unwrap(), "q(14) @ 14.\nq(21) @ 21.\nq(28) @ 28.\n");
    }
}

#[test]
fn results_beyond_the_range_of_instants_are_refused() {
    let last = (1_i64 << 62) - 1;
    for text in [format!("p @ {last}. next q :- p."), format!("p. next^{last} p :- p.")] {
        assert!(matches!(model(&text, None), Err(Failure::TooLarge(_))), "{text}");
        assert!(model(&text, Some(last)).is_ok(), "{text}");
    }
}
