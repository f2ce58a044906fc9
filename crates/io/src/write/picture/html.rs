//! The timeline as a page. The model goes in as JSON, and a script draws the part in view.

use super::{COLOURS, Picture, printable};
use crate::write::term::{push, push_integer};
use crate::write::{Report, WriteError};
use serde_json::json;
use std::io::{BufWriter, Write};
use templog_time::{INFINITY, Instant};

/// About the most that a browser will load.
const MAX_INTERVALS: usize = 5_000_000;

/// JSON that cannot end the element that holds it.
fn embedded(value: serde_json::Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

/// An instant as the script takes it: null for no end, and a string where a float would round it.
fn push_instant(out: &mut String, instant: Instant) {
    match instant.abs() {
        INFINITY => out.push_str("null"),
        ..0x20_0000_0000_0000 => push_integer(out, instant),
        _ => push(out, format_args!("\"{instant}\"")),
    }
}

pub(in crate::write) fn write(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    let all_lines = report.sections.iter().flat_map(|section| section.relation.iter()).flat_map(|row| row.1.lines());
    if all_lines.take(MAX_INTERVALS + 1).count() > MAX_INTERVALS {
        let remedy = "show fewer predicates, or a shorter window";
        return Err(WriteError::TooLarge(format!("a page can hold at most {MAX_INTERVALS} intervals: {remedy}")));
    }
    let picture = Picture::new(report)?;
    let mut out = BufWriter::new(out);
    let (before, after) = include_str!("page.html").split_once("{model}").expect("the page has a place for the model");
    let heading = json!({
        "view": [picture.view.lo.to_string(), picture.view.hi.to_string()],
        "clock": report.dates().map(|clock| [clock.origin.to_string(), clock.length.to_string()]),
        "groups": report.sections.iter().map(|section| printable(section.predicate.to_string())).collect::<Vec<_>>(),
        "colours": COLOURS,
    });
    write!(out, "{}[{}", before.replace("{style}", include_str!("page.css")), embedded(heading))?;
    picture.for_each_row(|row| {
        let mut line = format!(",\n[{},{}", row.section, embedded(row.label.into()));
        for (interval, every) in row.times.lines() {
            for number in [interval.lo, interval.hi, every.unwrap_or(0)] {
                line.push(',');
                push_instant(&mut line, number);
            }
        }
        Ok(write!(out, "{line}]")?)
    })?;
    write!(out, "]{}", after.replace("{script}", concat!(include_str!("model.js"), include_str!("page.js"))))?;
    Ok(out.flush()?)
}
