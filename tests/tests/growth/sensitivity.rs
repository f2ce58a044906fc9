//! The measure can fail: a program that keeps the promise breaks it once the pass that it relies on is off.

use crate::promise::{Breach, Trial};
use templog_sets::{Pass, Passes, Setting};
use templog_tests::growth::Keys;

fn relies_on(pass: Pass, rules: &str, check: fn(&Trial<'_>) -> Option<Breach>) {
    let breach = |setting| {
        let passes = &Passes::default().with(pass, setting);
        check(&Trial { name: format!("{pass:?}-{setting:?}"), rules, seed: 0, has_horizon: true, passes })
    };
    if let Some(breach) = breach(Setting::Auto) {
        panic!("with {pass:?}: {breach}");
    }
    let breach = breach(Setting::Off).unwrap_or_else(|| panic!("nothing is noticed without {pass:?}"));
    assert!(breach.steps.is_ok(), "the steps should show it, and not a failure: {breach}");
}

fn more_rows(trial: &Trial<'_>) -> Option<Breach> {
    trial.grow(Keys::OneBusy).err()
}

fn longer_times(trial: &Trial<'_>) -> Option<Breach> {
    trial.stretch(Keys::OneBusy).err()
}

#[test]
fn a_formula_taken_for_each_row_is_caught() {
    relies_on(Pass::Keyed, "out(I, S) :- pay(I, K, _), S = sum { V, J : once pay(J, K, V) }.", more_rows);
}

#[test]
fn a_scan_of_all_times_is_caught() {
    relies_on(Pass::TimeIndex, "out(I, J) :- pay(I, _, _), order(J, _, _).", more_rows);
}

#[test]
fn a_scan_of_all_values_is_caught() {
    relies_on(Pass::Ranges, "out(I, B) :- pay(I, _, V), band(B, Lo, Hi), Lo <= V, V <= Hi.", more_rows);
}

#[test]
fn a_visit_to_each_instant_is_caught() {
    relies_on(Pass::Instants, "out(K) :- up(K), now(T), T > LONG.", longer_times);
}
