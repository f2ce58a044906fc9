//! Whatever is printed loads again to the same model, in every format.

use crate::{Case, bytes, model, seeds, tables, text};
use fastrand::Rng;
use templog_io::{Format, Style};
use templog_syntax::{functor, predicate_name, symbol};

const SYMBOLS: [&str; 36] = [
    "a",
    "b",
    "zoë",
    "東京",
    "New York",
    "",
    " ",
    " a ",
    "7",
    "-7",
    "007",
    "2.5",
    "1,5",
    "1,234",
    "1e-05",
    "=1+1",
    "+1",
    "@x",
    "\t=1",
    "'",
    "''a",
    "\"",
    "a,b",
    "a;b",
    "two\nlines",
    "cr\r",
    "\0",
    "f(a)",
    "[a]",
    "[]",
    "Paris (France)",
    "# c",
    "null",
    "next",
    "\u{feff}",
    "a). b(c",
];
const NUMBERS: [&str; 10] = [
    "0",
    "7",
    "-7",
    "2.5",
    "-0.001",
    "2147483648",
    "-268435457",
    "9007199254740993",
    "1.0e300",
    "-123456789012345678901234567890",
];

/// A term of one of the `kinds` first kinds, so that some columns have one type and some have several.
fn term(rng: &mut Rng, kinds: std::ops::Range<u8>, depth: u8) -> String {
    let name = SYMBOLS[rng.usize(..SYMBOLS.len())];
    let inner = |rng: &mut Rng| term(rng, 0..if depth < 2 { 7 } else { 4 }, depth + 1);
    match rng.u8(kinds) {
        0 => rng.u8(..4).to_string(),
        1 => format!("{}.5", rng.i8(..)),
        2 => NUMBERS[rng.usize(..NUMBERS.len())].into(),
        3 => symbol(name).to_string(),
        4 => format!("{}({})", functor(name), inner(rng)),
        5 => format!("[{}, {}]", inner(rng), inner(rng)),
        _ => format!("[{} | {}]", inner(rng), inner(rng)),
    }
}

fn times(rng: &mut Rng) -> String {
    let lo = rng.i64(-20..20);
    let length = rng.i64(0..3);
    match rng.u8(..8) {
        0 => format!("[{lo},inf]"),
        1 => format!("[-inf,{lo}]"),
        2 => format!("[{lo},{}] every {}", lo + length, rng.choice([-6, -4, 4, 6]).unwrap()),
        _ => format!("[{lo},{}]", lo + length),
    }
}

/// The directives and the facts of a program.
fn program(rng: &mut Rng) -> (String, String) {
    let clock = rng
        .choice(["", "", "#clock 1d from 2024-03-10.", "#clock 20s.", "#clock 7ns from 1999-12-31T23:59:59."])
        .unwrap();
    let kinds = rng.choice([0..1, 0..2, 0..3, 3..4, 0..7, 0..7]).unwrap();
    let fact = |_| {
        let name = predicate_name(rng.choice(["p", "p", "next", "=a, b/1"]).unwrap());
        let arguments: Vec<_> = (0..rng.usize(..3)).map(|_| term(rng, kinds.clone(), 0)).collect();
        let arguments = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
        format!("{name}{arguments} @ {}.\n", times(rng))
    };
    (format!("#timeline integers. {clock}\n"), (0..12).map(fact).collect())
}

#[test]
fn text_loads_as_a_program() {
    for seed in seeds(1000) {
        let (directives, facts) = program(&mut Rng::with_seed(seed));
        let first = model(&(directives + &facts));
        let second = model(&text(&first, Format::Text));
        assert_eq!(second.clock, first.clock, "seed {seed}");
        assert_eq!(text(&second, Format::Jsonl), text(&first, Format::Jsonl), "seed {seed}");
    }
}

#[test]
fn tables_load_through_input() {
    for seed in seeds(400) {
        let (directives, facts) = program(&mut Rng::with_seed(seed));
        let printed = model(&format!("{directives}{facts}"));
        let instants = seed % 4 == 0;
        let expected = text(&model(&facts), Format::Text);
        let mut predicates: Vec<_> = printed.relations.keys().collect();
        predicates.sort();
        for format in tables() {
            let table = bytes(&printed, Style { format, instants, ..Style::default() });
            let load = |predicate: &&templog_syntax::Signature| {
                let name = predicate_name(&predicate.name);
                let columns = ["", "(arg1)", "(arg1, arg2)"][predicate.arity];
                let options = if instants { "with times = instants" } else { "" };
                let case = Case::new(
                    &format!("{directives} #input {name}{columns} @ [start, end] from \"t\" {options}."),
                    &table,
                );
                let (facts, warnings) = case.load().unwrap_or_else(|error| panic!("seed {seed}, {format:?}: {error}"));
                assert_eq!(warnings, [""; 0], "seed {seed}, {format:?}");
                facts
            };
            assert_eq!(predicates.iter().map(load).collect::<String>(), expected, "seed {seed}, {format:?}");
        }
    }
}

#[test]
fn another_reader_finds_no_formula_in_a_csv() {
    for seed in seeds(200) {
        let (_, facts) = program(&mut Rng::with_seed(seed));
        let printed = model(&facts);
        let mut rows = 0;
        for record in csv::Reader::from_reader(text(&printed, Format::Csv).as_bytes()).records() {
            let is_live =
                |cell: &&str| cell.trim_start().starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err();
            assert_eq!(record.unwrap().iter().find(is_live), None, "seed {seed}");
            rows += 1;
        }
        assert_eq!(rows, text(&printed, Format::Text).lines().count(), "seed {seed}");
    }
}

#[test]
fn an_export_gives_the_rows_of_the_predicate_asked_for() {
    let table = text(&model("p(a) @ 1. p(a, b) @ 2."), Format::Csv);
    let load = |directive: &str| Case::new(directive, &table).load().unwrap();
    assert_eq!(load(r#"#input q(arg2) @ start from "t" with predicate = "p/2"."#).0, "q(b) @ 2.\n");
    assert_eq!(load(r#"#input q(predicate) @ start from "t"."#).0, "q(p) @ [1,2].\n");
    assert_eq!(
        load(r#"#input q(arg1) @ start from "t"."#),
        (String::new(), vec!["t: none of the exported rows is of q/1".into()])
    );
}
