//! The exact form of each format, and what happens when output cannot be whole.

use crate::{model, seeds, tables, text};
use std::io::Write;
use templog_io::{AtomicFile, Format, Style, WriteError, sorted_rows, write_answers, write_atom, write_model};
use templog_limits::{Budget, Stop};
use templog_model::{Batch, Model, Relation, TableBuilder, Value};
use templog_time::{Interval, TimeSet};

fn attempt(model: &Model, format: Format, budget: &Budget) -> Result<(), WriteError> {
    write_model(model, &Style { format, ..Style::default() }, budget, &mut std::io::sink())
}

/// The model in which `p` holds at 0 of what `wrap` makes of `a`, applied `depth` times.
fn nested(depth: usize, wrap: fn(Value) -> Vec<Value>) -> Model {
    let mut model = model("p(a).");
    let mut batch = Batch::default();
    let values = &model.values;
    let function = model.values.symbol("s");
    batch.push(
        &[(0..depth).fold(values.symbol("a"), |inner, _| values.compound(function, &wrap(inner)))],
        Interval::point(0),
    );
    model.relations[0] = Relation::from_batch(1, batch);
    model
}

#[test]
fn text_is_sorted_and_opens_with_its_directives() {
    let facts = "#timeline integers.\n\"next\" @ [-inf,-1].\np(-1) @ 0.\np(0.5) @ 0.\np(2) @ [0,1].\np(2) @ 5 every 3.\np(10) @ [0,inf].\n\
                 p(\"B\") @ 0.\np(a) @ 0.\np(g(z)) @ 0.\np([a, b | c]) @ 0.\np(f(a, b)) @ 0.\np(a, a) @ 0.\n";
    let shuffled: Vec<_> =
        facts.lines().take(1).chain(facts.lines().rev().filter(|line| !line.starts_with('#'))).collect();
    assert_eq!(text(&model(&shuffled.join("\n")), Format::Text).replace('\'', "\""), facts);
    let dated = "#clock 1d from 2024-03-10.\np @ [2024-03-13,2024-03-14].\n";
    assert_eq!(text(&model(dated), Format::Text), dated);
}

#[test]
fn counts_and_tables() {
    let model = model("p(\"=a\", f(b)) @ [1,2]. q @ 0 every 7. r(-1) @ [3,inf].");
    let counts =
        "p/2 tuples=1 intervals=1 atoms=2\nq/0 tuples=1 intervals=inf atoms=inf\nr/1 tuples=1 intervals=1 atoms=inf\n";
    assert_eq!(text(&model, Format::Count), counts);
    let csv =
        "predicate,arg1,arg2,start,end,repeats_every\n\"p\",\"'=a\",\"f(b)\",1,2,\n\"q\",,,0,0,7\n\"r\",-1,,3,,\n";
    assert_eq!(text(&model, Format::Csv), csv);
    let first = r#"{"predicate":"p","arg1":"=a","arg2":{"term":"f(b)"},"start":1,"end":2,"repeats_every":null}"#;
    assert_eq!(text(&model, Format::Jsonl).lines().next(), Some(first));
}

#[test]
fn answers_name_their_variables() {
    let answers = |facts: &str, variables: &[&str], format| {
        let model = model(facts);
        let mut out = Vec::new();
        write_answers(
            &model,
            variables,
            &model.relations[0],
            &Style { format, ..Style::default() },
            &Budget::default(),
            &mut out,
        )
        .unwrap();
        String::from_utf8(out).unwrap()
    };
    assert_eq!(answers("p(a, 1) @ [0,3].", &["X", "Y"], Format::Text), "X = a, Y = 1 @ [0,3]\n");
    assert_eq!(answers("p @ [0,3].", &[], Format::Text), "true @ [0,3]\n");
    assert_eq!(answers("p(a) @ 2.", &["X"], Format::Csv), "X,start,end,repeats_every\n\"a\",2,2,\n");
}

#[test]
fn large_relations_in_parts_print_in_the_order_of_terms() {
    for seed in seeds(4) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut model = model("p(a, a).");
        let value = |number: i64| match number % 3 {
            1 if seed % 2 == 1 => model.values.symbol(&format!("n{number}")),
            2 if seed % 4 >= 2 => model.values.integer(-number),
            _ => model.values.integer(number),
        };
        let mut parts = vec![TableBuilder::new(2); 7];
        for pair in (0..60_000).map(|row| row * 7919 % 60_000) {
            let times: TimeSet = (0..rng.u8(1..4)).map(|_| Interval::point(rng.i64(0..9))).collect();
            parts[rng.usize(..7)].push(&[value(pair / 200), value(pair % 200)], times.view());
        }
        model.relations[0] = Relation::from_parts(2, parts.into_iter().map(TableBuilder::finish).collect());
        let mut expected = String::new();
        for (tuple, times) in sorted_rows(&model.relations[0], &model.values) {
            for Interval { lo, hi } in times.intervals_in(Interval::ALL) {
                write_atom(&mut expected, &model.values, "p", tuple);
                expected += &if lo == hi { format!(" @ {lo}.\n") } else { format!(" @ [{lo},{hi}].\n") };
            }
        }
        assert!(text(&model, Format::Text) == expected, "seed {seed}");
    }
}

#[test]
fn a_deep_term_prints_and_a_vast_one_is_refused() {
    let printed = text(&nested(200_000, |inner| vec![inner]), Format::Text);
    assert!(printed == format!("p({}a{}) @ 0.\n", "s(".repeat(200_000), ")".repeat(200_000)));
    let mut vast = nested(100, |inner| vec![inner, inner]);
    assert!(text(&vast, Format::Timeline).contains('…'));
    let long = vast.values.symbol(&"a".repeat(1 << 20));
    let mut batch = Batch::default();
    batch.push(&[vast.values.compound(long, &[long; 100])], Interval::point(0));
    vast.relations[0] = Relation::from_batch(1, batch);
    assert!(matches!(attempt(&vast, Format::Text, &Budget::default()), Err(WriteError::TooLarge(_))));
}

#[test]
fn a_time_that_has_no_date_is_not_written_among_dates() {
    for format in tables() {
        let error = attempt(&model("#clock 1d. p @ 1000000000."), format, &Budget::default()).unwrap_err();
        assert!(error.to_string().contains("--instants"), "{error}");
    }
}

#[test]
fn a_spent_budget_stops_every_long_format() {
    let budget = Budget::default();
    budget.stop(Stop::Cancelled);
    for format in tables().chain([Format::Text, Format::Timeline, Format::Svg, Format::Html]) {
        assert!(matches!(attempt(&model("p."), format, &budget), Err(WriteError::Stopped(Stop::Cancelled))));
    }
}

#[test]
fn a_file_is_replaced_only_on_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let state = || (std::fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count());
    let draft = || AtomicFile::create(&path).and_then(|mut file| file.write_all(b"new").map(|()| file)).unwrap();
    std::fs::write(&path, "old").unwrap();
    drop(draft());
    assert_eq!(state(), ("old".into(), 1));
    draft().commit().unwrap();
    assert_eq!(state(), ("new".into(), 1));
    assert!(AtomicFile::create(&folder.path().join("no/such")).is_err());
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive_replacement() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let link = folder.path().join("link");
    std::fs::write(&path, "old").unwrap();
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("out", &link).unwrap();
    AtomicFile::create(&link).unwrap().commit().unwrap();
    let metadata = path.metadata().unwrap();
    assert_eq!((link.is_symlink(), metadata.len(), metadata.permissions().mode() & 0o777), (true, 0, 0o640));
}
