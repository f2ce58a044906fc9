//! Judging the layout of a file from its first lines.

use super::heading::Heading;
use super::sample::{Line, Sample, is_number};
use super::{Comments, Delimited, Marked};
use crate::read::bytes::data::Store;
use crate::read::cells::lines::line_after;
use crate::read::cells::record::{Dialect, trim};
use crate::read::cells::spelling::is_time;
use crate::read::halt::Halt;
use crate::read::options::{Options, Separator};
use crate::read::plan;
use crate::read::reader::Reader;
use crate::read::report::{Remark, Remarks, quoted};
use templog_syntax::{Column, Input};

const TAB: Separator = Separator::Byte(b'\t');
const COMMA: Separator = Separator::Byte(b',');
/// The least likely to occur inside a cell come first.
const SEPARATORS: [Separator; 5] = [TAB, Separator::Byte(b';'), Separator::Byte(b'|'), COMMA, Separator::Spaces];
const STATE_SEPARATOR: &str = "name the separator, as in `with separator = \";\"`, `comma`, `tab` or `spaces`";

struct Candidate<'a> {
    separator: Separator,
    heading: Heading<'a>,
    merit: Merit,
}

/// How well a separator explains a sample. Earlier fields count for more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// Of the names that the directive gives.
    names_found: usize,
    is_wide_enough: bool,
    has_times: bool,
    is_regular: bool,
}

impl Delimited {
    pub fn detect(reader: &Reader<'_>, options: &Options, store: &Store, remarks: &mut Remarks) -> Result<Self, Halt> {
        // Soufflé's files have tabs and nothing else.
        let is_facts = reader.data.has_extension(".facts");
        let comments = Comments(options.comment.clone().or(is_facts.then(String::new)));
        let quote = options.quote.unwrap_or((!is_facts).then_some(b'"'));
        let mut sample = Sample::read(store, options.skip.unwrap_or(0), &comments)?;
        let declared = declared_separator(&mut sample);
        let is_tabbed = is_facts && (sample.text.contains(&b'\t') || needed_width(reader.input) < 2);
        let stated = options.separator.or(declared).or(is_tabbed.then_some(TAB));
        let candidate = |separator| {
            let heading = Heading::new(reader.input, options, sample.lines(Dialect { separator, quote }, &comments)?);
            Ok::<_, Halt>(Candidate { separator, merit: merit(&heading, reader.input), heading })
        };
        let Candidate { separator, heading, .. } = match stated {
            Some(separator) => candidate(separator)?,
            None => {
                let occurs = |separator: &&Separator| match **separator {
                    Separator::Byte(byte) => byte == b',' || sample.text.contains(&byte),
                    Separator::Spaces => sample.text.contains(&b' ') || sample.text.contains(&b'\t'),
                };
                let candidates = SEPARATORS.iter().filter(occurs).map(|&separator| candidate(separator));
                choose(candidates.collect::<Result<_, _>>()?, reader.input, remarks)?
            }
        };
        heading.check_title(remarks)?;
        let mut table =
            Self { dialect: Dialect { separator, quote }, comments, header: None, width: None, start: store.len() };
        table.lay_out(&heading, reader.input, options, is_facts && options.header.is_none(), remarks);
        Ok(table)
    }

    fn lay_out(
        &mut self,
        heading: &Heading<'_>,
        input: &Input,
        options: &Options,
        is_bare: bool,
        remarks: &mut Remarks,
    ) {
        let mut start = heading.start();
        if is_bare && plan::names(input).next().is_none() {
            (start.header, start.first_row, start.doubt) = (None, 0, None);
        }
        start.doubt.into_iter().for_each(|doubt| remarks.add_for_file(doubt));
        let header = start.header.map(|index| &heading.lines[index]);
        let rows = &heading.lines[start.first_row..];
        let first_row = rows.iter().find(|line| line.marked != Marked::Comment);
        self.start = first_row.map(|row| row.at).or(header.map(|header| header.next)).unwrap_or(self.start);
        self.header = header
            .map(|header| header.cells.clone())
            .or_else(|| first_row.is_none().then(|| plan::assumed_header(input)));
        self.width = match (header, first_row) {
            _ if options.ragged => None,
            (Some(header), _) => Some(header.filled()..=header.cells.len()),
            // If most lines are broken, the first of them will say so.
            (None, Some(_)) if heading.width > 0 => Some(heading.width..=heading.width),
            (None, _) => None,
        };
        let is_time_of_day = |cell: &str| cell.contains(':') && is_time(&format!("2000-01-01 {cell}"));
        if let Some((row, column)) = first_row.zip(heading.time_column())
            && self.dialect.separator == Separator::Spaces
            && options.separator.is_none()
            && is_time_of_day(row.cell(column + 1))
        {
            let message =
                format!("{} is a column of its own, so it is no part of the time", quoted(row.cell(column + 1)));
            remarks.add_for_file(
                Remark::new(message, "join it to the date with a `T`, or quote the two").cell(row.at, column + 1),
            );
        }
    }
}

/// Passes the line `sep=;` that Excel understands.
fn declared_separator(sample: &mut Sample) -> Option<Separator> {
    let next = line_after(&sample.text, sample.start);
    let line = sample.text[sample.start..next].strip_suffix(b"\n")?;
    let byte = match trim(line) {
        b"sep=" if line.contains(&b'\t') => b'\t',
        [b's', b'e', b'p', b'=', byte] | [b'"', b's', b'e', b'p', b'=', byte, b'"'] if byte.is_ascii_punctuation() => {
            *byte
        }
        _ => return None,
    };
    sample.start = next;
    Some(Separator::Byte(byte))
}

fn needed_width(input: &Input) -> usize {
    let position = |column: &Column| if let Column::Position(position) = column { *position } else { 1 };
    plan::columns(input).map(position).max().unwrap_or(0)
}

fn merit(heading: &Heading<'_>, input: &Input) -> Merit {
    let width = heading.named.map_or(heading.width, |header| heading.lines[header].cells.len());
    let most =
        |test: &dyn Fn(&Line) -> bool| 2 * heading.rows().filter(|row| test(row)).count() >= heading.rows().count();
    // In `a,<tab>b`, the tab is only padding.
    let is_padding = |row: &Line| {
        row.cells.len() > 1 && row.cells[..row.cells.len() - 1].iter().all(|cell| cell.ends_with([',', ';']))
    };
    Merit {
        names_found: match heading.named {
            Some(_) => usize::MAX,
            None => heading.lines.iter().take(10).map(|line| heading.names_in(line)).max().unwrap_or(0),
        },
        is_wide_enough: width >= needed_width(input).max(2) && (heading.rows().next().is_none() || !most(&is_padding)),
        has_times: heading
            .time_column()
            .is_some_and(|column| heading.rows().take(20).any(|row| is_time(row.cell(column)))),
        is_regular: most(&|row| row.cells.len() == width),
    }
}

fn choose<'a>(
    mut candidates: Vec<Candidate<'a>>,
    input: &Input,
    remarks: &mut Remarks,
) -> Result<Candidate<'a>, Remark> {
    let is_one_column = plan::columns(input).count() == 1 && needed_width(input) == 1;
    if is_one_column && let Some(spaced) = candidates.pop_if(|last| last.separator == Separator::Spaces) {
        // A list of names has spaces in it too, so spaces must make a regular table with a column of numbers.
        let rows = || spaced.heading.rows().skip(1);
        let is_table = spaced.heading.named.is_some()
            || (rows().all(|row| row.cells.len() == spaced.heading.width)
                && (0..spaced.heading.width).any(|column| {
                    spaced.heading.rows().last().into_iter().chain(rows()).all(|row| is_number(row.cell(column)))
                }));
        let is_unrivalled = spaced.merit.is_wide_enough && !candidates.iter().any(|other| other.merit.is_wide_enough);
        let is_evident =
            spaced.heading.named.is_some() || spaced.heading.rows().last().is_some_and(|row| is_number(row.cell(0)));
        if is_unrivalled && !(is_table && is_evident) && rows().all(|row| row.cells.len() == spaced.heading.width) {
            let taken = if is_table {
                "spaces are taken to separate columns"
            } else {
                "each line is taken for one cell, spaces and all"
            };
            remarks.add_for_file(Remark::new(
                taken,
                "say `with separator = spaces` for columns, or `with separator = tab` for whole lines",
            ));
        }
        candidates.extend(is_table.then_some(spaced));
    }
    // Of separators that do not occur, the comma is the one whose stray appearance is reported.
    let rank =
        |candidate: &Candidate<'_>| (candidate.merit, !candidate.merit.is_wide_enough && candidate.separator == COMMA);
    candidates.sort_by_key(|candidate| std::cmp::Reverse(rank(candidate)));
    let mut candidates = candidates.into_iter();
    let best = candidates.next().expect("the comma is always a candidate");
    match candidates.find(|rival| rival.merit == best.merit && is_ambiguous(&best, rival)) {
        Some(rival) => {
            let [one, other] = [best.separator, rival.separator].map(|separator| match separator {
                Separator::Byte(byte) => quoted([byte]),
                Separator::Spaces => "spaces".into(),
            });
            let at = best.heading.rows().next().map_or(0, |row| row.at);
            Err(Remark::new(format!("the cells could be separated by {one} or by {other}"), STATE_SEPARATOR).row(at))
        }
        None => Ok(best),
    }
}

/// Whether two separators of equal merit leave real doubt.
fn is_ambiguous(best: &Candidate<'_>, rival: &Candidate<'_>) -> bool {
    let commas_are_decimal = |candidate: &Candidate<'_>| {
        let mut with_commas =
            candidate.heading.rows().flat_map(|row| &row.cells).filter(|cell| cell.contains(',')).peekable();
        with_commas.peek().is_some() && with_commas.all(|cell| is_number(cell))
    };
    match (best.separator, rival.separator) {
        _ if !best.merit.is_wide_enough || !best.merit.is_regular || best.heading.named.is_some() => false,
        (COMMA, Separator::Spaces) => commas_are_decimal(rival),
        (TAB, _) | (_, Separator::Spaces) => false,
        (_, COMMA) => !commas_are_decimal(best),
        _ => true,
    }
}
