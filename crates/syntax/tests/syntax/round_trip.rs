use crate::{generate::Generator, program, seeds, shape};
use templog_syntax::*;

#[test]
fn a_printed_program_parses_to_the_same_tree() {
    for seed in seeds(3000) {
        let original = Generator::new(seed).program();
        let text = original.to_string();
        assert_eq!(shape(&program(&text)), shape(&original), "seed {seed}:\n{text}");
    }
}

#[test]
fn a_printed_date_is_the_same_instant() {
    for seed in seeds(5000) {
        let mut generator = Generator::new(seed);
        let clock = generator.clock();
        let instant = generator.0.i64(-MAX_INSTANT..=MAX_INSTANT) >> generator.0.u32(..63);
        let date = clock.date(instant);
        assert_eq!(parse_instant(&date.to_string(), Some(clock)), Ok(instant), "{clock} {date}");
        assert_eq!(program(&format!("p @ {date}. {clock}")).facts[0].times.lo, Some(instant), "{clock} {date}");
    }
}

#[test]
fn dates_are_as_short_as_the_clock_allows() {
    let date = |directive, instant| program(directive).clock.unwrap().date(instant).to_string();
    assert_eq!(date("#clock 1d from 2024-02-28.", 2), "2024-03-01");
    assert_eq!(date("#clock 1min from 2004-04-15.", -1), "2004-04-14T23:59:00Z");
    assert_eq!(date("#clock 250ms.", 5), "1970-01-01T00:00:01.25Z");
    assert_eq!(date("#clock 1d.", 9_000_000), "9000000");
}

#[test]
fn names_are_quoted_only_where_they_must_be() {
    let symbols =
        ["paris", "zürich", "東京", "next", "[]", "New York", "007", "", "a\"b\n"].map(|s| symbol(s).to_string());
    assert_eq!(symbols.join(" "), r#"paris zürich 東京 next [] "New York" "007" "" "a\"b\n""#);
    let predicates = ["reach", "count", "next", "true", "[]"].map(|name| predicate_name(name).to_string());
    assert_eq!(predicates.join(" "), r#"reach count "next" "true" "[]""#);
}
