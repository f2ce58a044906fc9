//! Any bytes give facts or an error. The facts are the same by the fast path and the careful one, in shares and whole,
//! and after a trip through each text format. The first byte picks the directive.

#![no_main]

use std::sync::Arc;
use templog_io::{Data, Format, Loaded, ReadError, Reader, Style, write_model};
use templog_limits::Budget;
use templog_model::{Model, Relation, Values};
use templog_syntax::{Signature, Timeline, parse_text};
use templog_time::Interval;

const DIRECTIVES: [&str; 10] = [
    "#input p(1, 2)",
    "#input p(1)",
    "#input p(2, 1) @ 3",
    "#input p(1) @ [2, 3]",
    "#input p(src, dst) @ time",
    "#input p(src)",
    "#input p(arg1, arg2) @ [start, end]",
    "#clock 1min from 2004-04-15. #input p(1, 2) @ 3",
    "#clock 1ns. #input p(1) @ [2, 3]",
    "#clock 1d. #input p(src, dst) @ time",
];
const OPTIONS: [&str; 8] =
    ["", "", "", "", ", thousands = \",\"", ", quote = none", ", skip = 1, comment = \"#\"", ", export = true"];

fn read(program: &str, bytes: &[u8], values: &Values, share: (usize, usize)) -> Result<Loaded, ReadError> {
    let program = parse_text(program).unwrap();
    let data = Data::bytes("t", bytes.into());
    let input = &program.inputs[0];
    let clock = program.clock;
    let timeline = program.timeline;
    Reader { input, data: &data, clock, timeline, values, budget: &Budget::default() }.read_share(share.0, share.1)
}

fn print(relation: &Relation, values: &Arc<Values>, format: Format) -> Option<Vec<u8>> {
    let relations = [(Signature { name: "p".into(), arity: relation.arity() }, relation.clone())].into();
    let model =
        Model { values: values.clone(), relations, timeline: Timeline::Integers, clock: None, window: Interval::ALL };
    let mut out = Vec::new();
    write_model(&model, &Style { format, ..Style::default() }, &Budget::default(), &mut out).ok().map(|()| out)
}

fn check(choice: usize, bytes: &[u8]) {
    let directive = DIRECTIVES[choice % 10];
    let options = OPTIONS[choice / 10 % 8];
    let program = |ragged| format!("{directive} from \"t\" with ragged = {ragged}{options}.");
    let values = Arc::new(Values::default());
    let Ok(Loaded { relation, warnings }) = read(&program(false), bytes, &values, (0, 1)) else { return };
    // A repeating set may have any number of lines.
    if relation.iter().map(|row| row.1.lines().take(10_000).count()).sum::<usize>() >= 10_000 {
        return;
    }
    let Some(expected) = print(&relation, &values, Format::Text) else { return };
    let agrees = |other: &Relation| {
        assert_eq!(
            print(other, &values, Format::Text).unwrap().escape_ascii().to_string(),
            expected.escape_ascii().to_string()
        )
    };

    // Ragged rows never take the fast path.
    if warnings.is_empty() {
        agrees(&read(&program(true), bytes, &values, (0, 1)).unwrap().relation);
    }
    let shares =
        (0..3).flat_map(|index| read(&program(false), bytes, &values, (index, 3)).unwrap().relation.to_batches());
    agrees(&Relation::from_batches(relation.arity(), shares.collect(), &Budget::default()).unwrap());

    let columns = if relation.arity() == 1 { "arg1" } else { "arg1, arg2" };
    for format in [Format::Csv, Format::Jsonl] {
        let table = print(&relation, &values, format).unwrap();
        agrees(
            &read(&format!("#input p({columns}) @ [start, end] from \"t\"."), &table, &values, (0, 1))
                .unwrap()
                .relation,
        );
    }
    print(&relation, &values, [Format::Timeline, Format::Svg, Format::Html][bytes.len() % 3]).unwrap();
}

libfuzzer_sys::fuzz_target!(
    init: rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap(),
    |bytes: &[u8]| {
        if let Some((&choice, table)) = bytes.split_first() {
            check(choice.into(), table);
        }
    }
);
