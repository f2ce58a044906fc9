//! Files of many chunks, against the rows from which an independent writer made them.

use crate::{Case, seeds};
use fastrand::Rng;
use std::collections::BTreeMap;
use templog_io::ReadError;
use templog_limits::Stop;
use templog_model::{Batch, Relation};
use templog_time::Interval;

const DIRECTIVE: &str = r#"#input p(b, a) @ [start, end] from "t.csv"."#;

fn cell(rng: &mut Rng, is_wild: bool) -> String {
    match rng.u32(..if is_wild { 1000 } else { 900 }) {
        ..400 => (rng.u64(..) >> rng.u32(1..64)).to_string(),
        400..450 => format!("-{}", rng.u8(1..)),
        450..500 => format!("0{}", rng.u8(..)),
        500..900 => format!("{}{}", "né".repeat(rng.usize(1..6)), rng.u16(..2000)),
        // A chunk that starts inside one of these sees what look like rows.
        900..999 => "x\n1,2,3,4,5\n\"y\",2,3,4,5\nz".into(),
        _ => "1,2,3,4,5\n".repeat(rng.usize(..500)) + "x",
    }
}

/// The line on which a row starts, its arguments and its times.
type Row = (u64, [String; 2], Interval);

/// A table with a title, and its rows.
fn table(rng: &mut Rng) -> (Vec<u8>, Vec<Row>) {
    let mut format = csv::WriterBuilder::new();
    format.delimiter(rng.choice(*b",,;\t").unwrap());
    format.terminator(rng.choice([csv::Terminator::CRLF, csv::Terminator::Any(b'\n')]).unwrap());
    format.quote_style(rng.choice([csv::QuoteStyle::Always, csv::QuoteStyle::Necessary]).unwrap());
    let mut writer = format.from_writer(b"Title\n".to_vec());
    let mut line = 3;
    let is_wild = rng.bool();
    writer.write_record(["a", "unused", "start", "b", "end"]).unwrap();
    let row = |_| {
        let [a, unused, b] = [(); 3].map(|()| cell(rng, is_wild));
        let start = rng.i64(0..1 << 40);
        let interval = Interval::new(start, start + rng.i64(0..3));
        let record = [&a, &unused, &start.to_string(), &b, &interval.hi.to_string()];
        writer.write_record(record).unwrap();
        let next = line + 1 + record.iter().map(|cell| cell.matches('\n').count() as u64).sum::<u64>();
        (std::mem::replace(&mut line, next), [b, a], interval)
    };
    let rows = (0..40_000).map(row).collect();
    (writer.into_inner().unwrap(), rows)
}

#[test]
fn every_row_is_read_once_by_any_number_of_threads_or_shares() {
    for seed in seeds(6) {
        let mut rng = Rng::with_seed(seed);
        let (bytes, rows) = table(&mut rng);
        let case = Case::new(DIRECTIVE, bytes);
        let value = |cell: &String| match cell.parse::<i64>() {
            Ok(integer) if integer.to_string() == *cell => case.values.integer(integer),
            _ => case.values.symbol(cell),
        };
        let mut batch = Batch::default();
        rows.iter().for_each(|(_, cells, interval)| batch.push(&cells.each_ref().map(value), *interval));
        let contents = |relation: Relation| {
            relation.iter().map(|row| (row.0.to_vec(), row.1.to_set())).collect::<BTreeMap<_, _>>()
        };
        let expected = contents(Relation::from_batch(2, batch));

        let pool = rayon::ThreadPoolBuilder::new().num_threads(rng.usize(1..5)).build().unwrap();
        assert!(contents(pool.install(|| case.reader().read().unwrap().relation)) == expected, "seed {seed}");

        let count = rng.usize(2..8);
        let shares: Vec<_> = (0..count).flat_map(|index| case.reader().read_batches(index, count).unwrap().0).collect();
        assert_eq!(shares.iter().map(Batch::len).sum::<usize>(), rows.len(), "seed {seed}");
        assert!(contents(Relation::from_batches(2, shares, &Default::default()).unwrap()) == expected, "seed {seed}");

        let (line, cells, interval) = &rows[rng.usize(..rows.len())];
        let locate =
            |instant| case.reader().locate(&cells.each_ref().map(value), instant).unwrap().map(|place| place.line);
        assert_eq!((locate(interval.hi), locate(interval.hi + 1)), (Some(*line), None), "seed {seed}");
    }
}

/// Whole blocks of such rows are read in one go, and a rare cell of another kind sends its block the slow way.
#[test]
fn rows_of_integers_and_short_words_are_read_like_any_others() {
    const ODD: [&str; 12] =
        ["-0", "-07", "-", "-268435457", "2147483648", "eightish", "sevenly", "né", "a b", "NA", "_x", "x-1"];
    for seed in seeds(12) {
        let rng = &mut Rng::with_seed(seed);
        let separator = rng.choice([",", "\t", ";"]).unwrap();
        let end = rng.choice(["\n", "\r\n"]).unwrap();
        let are_words = [rng.bool(), rng.bool(), rng.bool()];
        let mut cell = |is_word| match rng.u16(..1500) {
            0 => rng.choice(ODD).unwrap().to_owned(),
            _ if is_word => format!("{}{}", rng.alphabetic(), rng.u32(..1_000_000) >> rng.u32(..20)),
            _ => (rng.i32(-200_000_000..) >> rng.u32(..31)).to_string(),
        };
        let rows: Vec<_> = (0..20_000).map(|_| are_words.map(&mut cell)).collect();
        let line = |(instant, [a, b, c]): (usize, &[String; 3])| {
            [a, b, &instant.to_string(), c].map(String::as_str).join(separator) + end
        };
        let text = ["a", "b", "t", "c"].join(separator) + end + &rows.iter().enumerate().map(line).collect::<String>();
        let case = Case::new(r#"#input p(c, a, b) @ t from "t.csv"."#, text);
        let value = |cell: &String| match cell.parse::<i64>() {
            Ok(integer) if integer.to_string() == *cell || cell == "-0" => case.values.integer(integer),
            _ => case.values.symbol(cell),
        };
        let table = case.reader().read().unwrap().relation.into_table(&Default::default()).unwrap();
        assert_eq!(table.counts().1, Some(rows.len() as u128), "seed {seed}");
        for (instant, [a, b, c]) in (0..).zip(&rows) {
            let is_read = table.get(&[c, a, b].map(value)).is_some_and(|times| times.contains(instant));
            assert!(is_read, "seed {seed}: {a} {b} {c}");
        }
    }
}

#[test]
fn shares_of_a_tiny_file_may_be_empty() {
    let case = Case::new(DIRECTIVE, "a,b,start,end\n\"x\n1,2,3,4\n\",y,1,2\nz,y,1,2");
    for count in 1..50 {
        assert_eq!(
            (0..count).map(|index| case.reader().read_share(index, count).unwrap().relation.len()).sum::<usize>(),
            2
        );
    }
}

#[test]
fn the_first_error_in_the_file_is_the_one_reported() {
    let rows = "1,2,3,4\n".repeat(200_000);
    let error = Case::new(DIRECTIVE, format!("a,b,start,end\n{rows}1,2,x,4\n{rows}1,2\n")).load().unwrap_err();
    assert!(error.to_string().starts_with("t.csv:200002: column 3: `x`"), "{error}");
}

#[test]
fn a_row_may_be_longer_than_a_chunk() {
    let long = "x".repeat(1_500_000);
    let rows = "1,2,3,4\n".repeat(200);
    let case = Case::new(DIRECTIVE, format!("a,b,start,end\n{rows}{long},2,3,4\n\"{long}\n{long}\",2,3,4\n5,6,7,8"));
    assert_eq!(case.reader().read().unwrap().relation.len(), 4);
}

#[test]
fn a_spent_budget_stops_the_load() {
    let case = Case::new(DIRECTIVE, "a,b,start,end\n1,2,3,4\n");
    case.budget.stop(Stop::Cancelled);
    assert_eq!(case.load(), Err(ReadError::Stopped(Stop::Cancelled)));
}
