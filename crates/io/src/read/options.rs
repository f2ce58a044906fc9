//! The `with key = value` list of an `#input`: an override for each thing that is otherwise detected.

use encoding_rs::Encoding;
use jiff::tz::TimeZone;
use templog_syntax::{Diagnostic, Input, InputOption, excerpt};

const KEYS: &str = "the options are format, encoding, separator, quote, comment, skip, header, ragged, decimal, \
                    thousands, dates, times, zone, export and predicate";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
}

/// How to read a date of three numbers that does not start with a full year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub const NAMES: &[(&str, Self)] =
        &[("day_first", Self::Dmy), ("month_first", Self::Mdy), ("year_first", Self::Ymd)];
}

/// What a number in a time column counts, under a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeUnit {
    Instants,
    /// Units of this many nanoseconds, since 1970.
    Unix(i128),
    /// A spreadsheet's days.
    Serial,
    /// A date without its dashes.
    Compact,
}

impl TimeUnit {
    pub const NAMES: &[(&str, Self)] = &[
        ("seconds", Self::Unix(1_000_000_000)),
        ("milliseconds", Self::Unix(1_000_000)),
        ("microseconds", Self::Unix(1_000)),
        ("nanoseconds", Self::Unix(1)),
        ("instants", Self::Instants),
        ("spreadsheet_days", Self::Serial),
        ("yyyymmdd", Self::Compact),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

/// `None` leaves a thing to be detected.
#[derive(Debug, Default)]
pub(crate) struct Options {
    /// One of the names of a format.
    pub format: Option<&'static str>,
    pub encoding: Option<&'static Encoding>,
    /// Set once a pass has met bytes that are not UTF-8.
    pub known_not_utf8: bool,
    pub separator: Option<Separator>,
    pub quote: Option<Option<u8>>,
    /// Empty for none.
    pub comment: Option<String>,
    pub skip: Option<usize>,
    pub header: Option<bool>,
    pub ragged: bool,
    pub decimal: Option<Decimal>,
    pub thousands: Option<u8>,
    pub dates: Option<DateOrder>,
    pub times: Option<TimeUnit>,
    pub zone: Option<TimeZone>,
    pub export: Option<bool>,
    pub predicate: Option<String>,
}

impl Options {
    pub fn parse(input: &Input, has_clock: bool, formats: &[&'static str]) -> Result<Self, Diagnostic> {
        let mut options = Self::default();
        for (position, option) in input.options.iter().enumerate() {
            let refuse =
                |why: &str| Err(Diagnostic::at(option.span, format!("the option `{}` {why}", excerpt(&option.key))));
            if input.options[..position].iter().any(|earlier| earlier.key == option.key) {
                return refuse("is given twice");
            }
            if !has_clock && matches!(&*option.key, "dates" | "times" | "zone") && option.value != "instants" {
                return refuse("needs a `#clock`");
            }
            options.set(option, formats)?;
        }
        options.decimal = match (options.thousands, options.decimal) {
            (Some(b','), Some(Decimal::Comma)) | (Some(b'.'), Some(Decimal::Point)) => {
                return Err(Diagnostic::at(input.span, "`decimal` and `thousands` name the same mark"));
            }
            (Some(b','), _) => Some(Decimal::Point),
            (Some(b'.'), _) => Some(Decimal::Comma),
            (_, stated) => stated,
        };
        Ok(options)
    }

    fn set(&mut self, option: &InputOption, formats: &[&'static str]) -> Result<(), Diagnostic> {
        const TRUTH: &[(&str, bool)] = &[("true", true), ("false", false)];
        let value = option.value.as_str();
        let expect = |what: &str| invalid(option, what);
        match &*option.key {
            "format" => {
                self.format = Some(choose(option, &Vec::from_iter(formats.iter().map(|&name| (name, name))))?);
                self.separator = self.separator.or((value == "tsv").then_some(Separator::Byte(b'\t')));
            }
            "encoding" => {
                let encoding = Encoding::for_label_no_replacement(value.as_bytes());
                self.encoding =
                    Some(encoding.ok_or_else(|| expect("a name such as \"utf-8\", \"utf-16le\" or \"windows-1250\""))?);
            }
            "separator" => {
                let what = "tab, comma, semicolon, spaces, or one punctuation mark in quotes";
                self.separator = Some(separator(value).ok_or_else(|| expect(what))?);
            }
            "quote" => self.quote = Some(choose(option, &[("none", None), ("\"", Some(b'"')), ("'", Some(b'\''))])?),
            "comment" => self.comment = Some(if value == "none" { String::new() } else { value.into() }),
            "skip" => self.skip = Some(value.parse().map_err(|_| expect("a number of lines"))?),
            "header" => self.header = Some(choose(option, TRUTH)?),
            "ragged" => self.ragged = choose(option, TRUTH)?,
            "decimal" => {
                let point = Decimal::Point;
                let comma = Decimal::Comma;
                self.decimal = Some(choose(option, &[("point", point), ("comma", comma), (".", point), (",", comma)])?);
            }
            "thousands" => {
                self.thousands = Some(choose(option, &[(",", b','), (".", b'.'), (" ", b' '), ("'", b'\'')])?)
            }
            "dates" => self.dates = Some(choose(option, DateOrder::NAMES)?),
            "times" => self.times = Some(choose(option, TimeUnit::NAMES)?),
            "zone" => {
                let what = "an offset such as \"+02:00\", or a zone that this system knows, such as \"Europe/Paris\"";
                self.zone =
                    Some(jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(value).map_err(|_| expect(what))?);
            }
            "export" => self.export = Some(choose(option, TRUTH)?),
            "predicate" => self.predicate = Some(value.into()),
            key => {
                let message = format!("`#input` has no option `{}`", excerpt(key));
                return Err(Diagnostic::at(option.span, message).help(KEYS));
            }
        }
        Ok(())
    }
}

fn separator(value: &str) -> Option<Separator> {
    match value.as_bytes() {
        b"tab" | b"\t" => Some(Separator::Byte(b'\t')),
        b"comma" => Some(Separator::Byte(b',')),
        b"semicolon" => Some(Separator::Byte(b';')),
        b"spaces" | b"space" | b" " => Some(Separator::Spaces),
        &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => Some(Separator::Byte(byte)),
        _ => None,
    }
}

fn choose<T: Copy>(option: &InputOption, choices: &[(&str, T)]) -> Result<T, Diagnostic> {
    let chosen = choices.iter().find(|choice| choice.0 == option.value).map(|choice| choice.1);
    chosen.ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| templog_syntax::symbol(choice.0).to_string()).collect();
        invalid(option, &format!("one of {}", names.join(", ")))
    })
}

fn invalid(option: &InputOption, expected: &str) -> Diagnostic {
    Diagnostic::at(option.span, format!("the option `{}` cannot be `{}`", option.key, excerpt(&option.value)))
        .help(format!("give {expected}"))
}
