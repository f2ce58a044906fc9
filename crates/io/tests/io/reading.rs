//! Each way of writing a table gives the right facts, a warning, or an error that says where and why.

use crate::Case;
use std::io::Write;

const NAMED: &str = r#"#input p(src, dst) @ time from "t.csv""#;
const PLACED: &str = r#"#input p(1, 2) @ 3 from "t.csv""#;
const PAIRS: &str = r#"#input p(1, 2) from "t.csv""#;
const SINGLE: &str = r#"#input p(1) from "t.csv""#;
const SPANS: &str = r#"#input p(1) @ [2, 3] from "t.csv""#;
const DATED: &str = r#"#clock 1h from 2024-03-10. #input p(1) @ 2 from "t.csv""#;
const FACTS: &str = "p(ann, bob) @ [3,4]. p(zoë, ann) @ 9.";

/// The facts on one line, and without the times of those that always hold.
#[track_caller]
fn load(directive: &str, table: impl AsRef<[u8]>) -> (String, Vec<String>) {
    let shown = String::from_utf8_lossy(table.as_ref()).into_owned();
    let (facts, warnings) =
        Case::new(&format!("{directive}."), table).load().unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    (facts.replace(" @ [-inf,inf]", "").lines().collect::<Vec<_>>().join(" "), warnings)
}

#[track_caller]
fn gives(directive: &str, table: impl AsRef<[u8]>, facts: &str) {
    assert_eq!(load(directive, &table), (facts.into(), vec![]), "{:?}", String::from_utf8_lossy(table.as_ref()));
}

#[track_caller]
fn warns(directive: &str, table: impl AsRef<[u8]>, facts: &str, warning: &str) {
    let (found, warnings) = load(directive, table);
    assert_eq!(found, facts);
    assert!(matches!(&warnings[..], [only] if only.contains(warning)), "{warnings:?}");
}

#[track_caller]
fn fails(directive: &str, table: impl AsRef<[u8]>, cause: &str) {
    let error = Case::new(&format!("{directive}."), table).load().unwrap_err().to_string();
    assert!(error.contains(cause), "{error}");
}

fn with(directive: &str, options: &str) -> String {
    format!("{directive} with {options}")
}

#[test]
fn ordinary_files_give_the_facts_of_a_clean_one() {
    let clean = "src,dst,time\nann,bob,3\nzoë,ann,9\nann,bob,4\n";
    let mut tables = vec![
        clean.trim_end().to_owned(),
        format!("\u{feff}{clean},,\n\n"),
        format!("Contacts, March\n\n{clean}"),
        format!("Contacts,,\n,,\n{clean}\u{1a}"),
        format!("# a comment, \"unclosed\n% another\n{clean}# the end\n"),
        format!("sep=;\n{}", clean.replace(',', ";")),
        clean.replace("src,dst,time", " Src , DST ,Time"),
        clean.replace("src,", "# src,"),
        format!("\"{}", clean.replace(',', "\",\"").replace('\n', "\"\n\"").trim_end_matches('"')),
        r#"{"src":"ann","dst":"bob","time":3}
           {"time":9,"dst":"ann","src":"zo\u00eb","more":[1]}

           {"src":"ann","dst":"bob","time":"4"}"#
            .into(),
    ];
    tables.extend(
        ["\t", ";", "|", " ", "  \t ", ", ", ",\t", " ; ", ",\u{a0}"].map(|separator| clean.replace(',', separator)),
    );
    tables.extend(["\r\n", "\r", "\r\r\n", "\n\n", ",\n", " \n"].map(|end| clean.replace('\n', end)));
    for table in &tables {
        gives(NAMED, table, FACTS);
        gives(PLACED, table, FACTS);
    }
}

#[test]
fn encodings_and_gzip() {
    let clean = "src\tdst\ttime\r\nann\tbob\t3\r\nzoë\tann\t9\r\nann\tbob\t4\r\n";
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            gives(NAMED, format!("{mark}{clean}").encode_utf16().flat_map(order).collect::<Vec<_>>(), FACTS);
        }
    }
    let legacy: Vec<u8> = clean.chars().map(|character| character as u8).collect();
    warns(NAMED, &legacy, FACTS, "Windows-1252, which gives `zoë`");
    gives(&with(NAMED, "encoding = \"windows-1251\""), &legacy, &FACTS.replace('ë', "л"));
    fails(&with(NAMED, "encoding = \"utf-8\""), &legacy, "line 3 is not valid UTF-8");
    fails(NAMED, [clean.as_bytes(), b"zo\xEB\tann\t1\n"].concat(), "line 5 is not valid UTF-8");
    warns(PAIRS, ["1,a\n".repeat(300_000).as_bytes(), b"2,\xE9"].concat(), "p(1, a). p(2, é).", "Windows-1252");
    fails(NAMED, b"PK\x03\x04", "workbook");

    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    zipper.write_all(clean.as_bytes()).unwrap();
    let zipped = zipper.finish().unwrap();
    gives(NAMED, &zipped, FACTS);
    fails(NAMED, &zipped[..zipped.len() - 5], "cut short");
}

#[test]
fn broken_rows_are_errors() {
    fails(NAMED, "src,dst,time\nann,bob,3\nbob,eve,soon\n", "t.csv:3: column 3: `soon` is not an instant");
    fails(NAMED, "src,dst,time\nann,bob,3\nbob,4\n", "t.csv:3: column 3: the row `bob,4` has 2 cells");
    fails(NAMED, "src,dst,time\nLee, A.,bob,3\n", "t.csv:2: column 4");
    fails(NAMED, "src,dst,time\nann,bob,\n", "has no time");
    fails(NAMED, "src,dst,time\nann,\"bob,3\neve,ann,4\n", "t.csv:2: column 2: a quote is never closed");
    fails(NAMED, "src,dst,time\n\"a\nb\",c,1\n\"ann\"e,bob,3\n", "t.csv:4: column 1");
    fails(NAMED, "src,dest,time\nann,bob,3\n", "no column `dst`: the header has `src`, `dest`, `time`");
    fails(NAMED, "src,dst,dst,time\na,b,c,3\n", "both called");
    fails(NAMED, "src,dst,time\na,b,2024-03-13\n", "#clock");
    fails(NAMED, "src,dst,time\na,b,4611686018427387904\n", "out of range");
    fails(NAMED, "{\"src\":1,\"dst\":[2],\"time\":3}\n", "t.csv:1: column 2: `[2]` is nested");
    fails(NAMED, "{\"src\":1,\"dst\":2,\"time\":3}\n{\"src\":1,\n", "t.csv:2: invalid JSON");
    fails(NAMED, "[{\"src\":1,\"dst\":2,\"time\":3}]\n", "not JSON Lines");
    fails(NAMED, "ann,bob,3\nsrc,dst,time\nzoë,ann,9\n", "t.csv:1: this row stands above the header");
    fails(PLACED, "ann,bob,soon\nann,eve,4\n", "t.csv:1: column 3");
    fails(PLACED, "ann,bob\nann,eve,4\nann,eve,5\n", "t.csv:1:");
    fails(PLACED, "a,b\nc,d\n", "there is no column 3");
    fails(PAIRS, "a,b;c\nd,e;f\n", "could be separated by `;` or by `,`");
    fails(PAIRS, "a 1,5\nb 2,5\n", "could be separated");
    fails(SPANS, "a,5,4\n", "ends before it starts");
    fails(&with(PAIRS, "colour = red"), "", "no option `colour`");
    fails(&with(PAIRS, "header = maybe"), "", "cannot be `maybe`");
}

#[test]
fn guesses_are_reported_and_can_be_overridden() {
    warns(PAIRS, "src,dst\na,b\n", "p(a, b).", "taken for a header");
    gives(&with(PAIRS, "header = false"), "src,dst\na,b\n", "p(a, b). p(src, dst).");
    gives(&with(PAIRS, "header = true"), "wer,wen\na,b\n", "p(a, b).");
    gives(PAIRS, "ann,bob\na,b\n", "p(a, b). p(ann, bob).");
    gives(PAIRS, "# Nodes: 2\n# FromNodeId\tToNodeId\n1\t2\n", "p(1, 2).");
    warns(PLACED, "wer,wen,wann\na,b,1\n", "p(a, b) @ 1.", "taken for a header");
    warns(PLACED, "My contacts\na,b,1\na,b,2\n", "p(a, b) @ [1,2].", "taken for a title");
    gives(&with(PLACED, "skip = 2"), "1,1,1\n\"\na,b,1\n", "p(a, b) @ 1.");
    warns(PAIRS, "a,1\n#rust,2\n", "p(\"#rust\", 2). p(a, 1).", "is read as a row");
    warns(PAIRS, "a,1\n# b,2\n", "p(a, 1).", "is read as a comment");
    gives(&with(PAIRS, "comment = \"#\""), "a,1\n#rust,2\n", "p(a, 1).");
    gives(&with(PAIRS, "comment = none"), "# b,2\n", "p(\"# b\", 2).");
    gives(&with(PAIRS, "quote = none"), "\"a,1\n", "p(\"\\\"a\", 1).");
    gives(&with(PAIRS, "separator = \":\""), "a b:1,x\n", "p(\"a b\", \"1,x\").");
    gives(&with(SPANS, "ragged = true"), "a 1\nb 1 2\nc 1 2 x\n", "p(a) @ [1,inf]. p(b) @ [1,2]. p(c) @ [1,2].");
    warns(NAMED, "src,dst,time\na,b,1\nsrc,dst,time\na,b,2\n", "p(a, b) @ [1,2].", "repeats the header");
    warns(PLACED, "a,b,1\na,b,-5\n", "p(a, b) @ -5. p(a, b) @ 1.", "t.csv:2: column 3: this row");
    warns(PAIRS, "a,1\n,2\n", "p(\"\", 2). p(a, 1).", "empty cell");
    warns(r#"#input p(src) from "t.csv""#, "a,b\nsrc,dst\nc,d\n", "p(c).", "stands above the header");
    warns(NAMED, "", "", "no rows");
}

#[test]
fn one_column_keeps_its_spaces() {
    gives(SINGLE, "New York\nparis\n", "p(\"New York\"). p(paris).");
    warns(SINGLE, "New York\nSan Jose\n", "p(\"New York\"). p(\"San Jose\").", "each line is taken for one cell");
    gives(SINGLE, "1 2\n3 4\n", "p(1). p(3).");
    gives(r#"#input p(1) from "p.facts""#, "# a\nname\n\"b\"\n", r##"p("\"b\""). p("# a"). p(name)."##);
}

#[test]
fn only_plain_spellings_are_numbers() {
    let cells = "007\n7\n-7\n2.0\n2.50\n1e-05\n12e3\n2147483648\n123456789012345678901234567890\n\"8\"\n";
    gives(
        SINGLE,
        cells,
        r#"p(-7). p(0.00001). p(2). p(2.5). p(7). p(8). p(2147483648). p(123456789012345678901234567890). p("007"). p("12e3")."#,
    );
    warns(SINGLE, "+5\n", "p(\"+5\").", "is read as a symbol");
    for cell in ["(0.25)", "１２．５", "NaN", "#DIV/0!"] {
        warns(PAIRS, format!("1,2\n3,{cell}\n"), &format!("p(1, 2). p(3, \"{cell}\")."), "t.csv:2: column 2");
    }
    fails(SINGLE, "1.0e999\n", "too large");
    warns(SINGLE, "[\"7\", 1]\n[7, 1]\n", "p(7). p(\"7\").", "the string `7` is read as a symbol");
}

#[test]
fn a_column_decides_its_decimal_mark() {
    gives(PAIRS, "a;1,234\nb;41,5\n", "p(a, 1.234). p(b, 41.5).");
    fails(PAIRS, "a;1,234\nb;7\n", "t.csv:1: column 2: `1,234` may have a decimal comma");
    fails(PAIRS, "a;41,5\nb;1.234\n", "t.csv:2: column 2");
    gives(&with(PAIRS, "decimal = comma"), "a;1,234\n", "p(a, 1.234).");
    gives(&with(PAIRS, "decimal = point"), "a;1,2\n", "p(a, \"1,2\").");
    gives(&with(PAIRS, "thousands = \",\""), "a;1,234\nb;1,234.5\n", "p(a, 1234). p(b, 1234.5).");
    gives(&with(PAIRS, "thousands = \".\""), "a;1.234\nb;1.234,5\n", "p(a, 1234). p(b, 1234.5).");
    warns(PAIRS, "a,\"1,234\"\n", "p(a, \"1,234\").", "is read as a symbol");
    warns(PAIRS, "a,\"41,5\"\n", "p(a, 41.5).", "decimal comma");
}

#[test]
fn dates_in_many_forms() {
    let forms = [
        "2024-03-13T14:30:00Z",
        "2024-03-13 14:59:60.999",
        "2024-03-13t16:00+02:00",
        "2024-03-13 09:00:00 -0500",
        "2024-03-13T15:00:00+01:00[Europe/Paris]",
        "20240313T143000Z",
        "2024/3/13 2:30 PM",
        "13.03.2024 14:30",
        "13/03/24 2 p.m.",
        "3/13/2024 2:30:00\u{202f}PM",
        "13-Mar-24 14:00 UTC",
        "March 13th, 2024, 2:30pm",
        "Wed, 13 Mar 2024 14:30:00 GMT",
        "13/Mar/2024:14:30:00 +0000",
        "1710340200",
        "1710340200.5",
    ];
    forms.iter().for_each(|form| gives(DATED, format!("a\t{form}\n"), "p(a) @ 86."));
    gives(DATED, "a,2024-03-10 12:10 AM\nb,2024-03-10 12:10 PM\n", "p(a) @ 0. p(b) @ 12.");
    for bad in ["2024-02-30", "2024-03-13 25:00", "2024-03-13 13:00 PM", "2024-03-13 10:00 EST", "13/13/2024"] {
        fails(DATED, format!("a,2024-03-13\nb,{bad}\n"), &format!("t.csv:2: column 2: `{bad}`"));
    }
    gives(&with(DATED, "zone = \"+02:00\""), "a,2024-03-10 05:00\nb,2024-03-10T05:00Z\n", "p(a) @ 3. p(b) @ 5.");
    for (unit, cell) in [
        ("milliseconds", "1710289800000"),
        ("instants", "72"),
        ("spreadsheet_days", "45364.01"),
        ("yyyymmdd", "20240313"),
    ] {
        gives(&with(DATED, &format!("times = {unit}")), format!("a,{cell}\n"), "p(a) @ 72.");
    }
    warns(DATED, "a,1710289800000\n", "p(a) @ 474605492.", "looks like milliseconds");
    warns(r#"#clock 1d. #input p(1) @ 2 from "t""#, "a,45364\n", "p(a) @ 0.", "looks like spreadsheet_days");
    warns(DATED, "a 2024-03-13 14:30\n", "p(a) @ 72.", "no part of the time");
    gives(SPANS, "a,1,\nb,1,NULL\nc,-inf,2\n", "p(a) @ [1,inf]. p(b) @ [1,inf]. p(c) @ [-inf,2].");
}

#[test]
fn the_whole_column_decides_the_order_of_a_date() {
    let doubtful = "a,04/05/2024\n".repeat(100_000);
    gives(DATED, format!("{doubtful}b,13/03/2024\n"), "p(a) @ 1320. p(b) @ 72.");
    gives(DATED, format!("{doubtful}b,03/13/2024\n"), "p(a) @ 624. p(b) @ 72.");
    fails(DATED, &doubtful, "t.csv:1: column 2: `04/05/2024` may be day-first or month-first");
    fails(
        DATED,
        format!("b,13/03/2024\n{doubtful}b,03/13/2024\n"),
        "t.csv:100002: column 2: `03/13/2024` has its day and month",
    );
    gives(&with(DATED, "dates = month_first"), "a,04/05/2024\n", "p(a) @ 624.");
}

/// Ragged rows never take the fast path, so the option serves to compare it with the careful one.
#[test]
fn both_paths_read_damaged_tables_alike() {
    const CELLS: [&str; 12] =
        ["1", "2", "30", "123456789", "0", "a", "src", "é", "\"4\"", "\"b c\"", "-5", "abcdefghijklm"];
    const QUOTED: [&str; 3] = ["\"0\"", "\"12345678\"", "\"123456789\""];
    const LARGE: [&str; 3] = ["2147483647", "2147483648", "1234567890123456"];
    const DAMAGE: [&str; 20] = [
        " ", "\t", "\r", "\n", ",", ";", "\"", "\"\"", "#", "# ", "0", ".", "-", "\u{a0}", "\u{feff}", "\u{1a}", "\0",
        "/", "\u{1}", "inf",
    ];
    let mut compared = 0;
    for seed in crate::seeds(3000) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let separator = rng.choice([",", "\t", " ", ";"]).unwrap();
        let end = rng.choice(["\n", "\r\n"]).unwrap();
        let mut parts = if rng.bool() { vec!["src", separator, "dst", separator, "time", end] } else { Vec::new() };
        // Long tables of one kind of number have a path of their own.
        let (rows, cells, times) = rng
            .choice([
                (4, &CELLS[..], &CELLS[..5]),
                (40, &CELLS[..5], &CELLS[..5]),
                (40, &QUOTED, &QUOTED),
                (40, &LARGE, &LARGE),
            ])
            .unwrap();
        for _ in 0..rows {
            let [a, b, time] = [cells, cells, times].map(|cells| cells[rng.usize(..cells.len())]);
            parts.extend([a, separator, b, separator, time, end]);
        }
        for _ in 0..rng.u8(..3) {
            let place = rng.usize(..parts.len());
            parts.splice(place..place + rng.usize(..2), [DAMAGE[rng.usize(..20)]]);
        }
        let table = parts.concat();
        let directive = rng.choice([NAMED, PLACED, PAIRS, SINGLE, DATED, r#"#input p(3) @ [2, 1] from "t""#]).unwrap();
        let read = |ragged| Case::new(&format!("{directive} with ragged = {ragged}."), &table).load();
        if let Some(strict) =
            read(false).ok().filter(|loaded| !loaded.1.iter().any(|warning| warning.contains("comment")))
        {
            assert_eq!(read(true).map(|loaded| loaded.0), Ok(strict.0), "seed {seed}: {directive}: {table:?}");
            compared += 1;
        }
    }
    assert!(compared > 0);
}
