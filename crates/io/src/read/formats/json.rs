//! JSON Lines: an object, or an array, on each line.

use super::chunks::{LineFormat, MAX_ROW};
use super::{Format, Kind};
use crate::numeral;
use crate::read::bytes::data::Store;
use crate::read::bytes::encoding::BOM;
use crate::read::cells::lines::{Chunk, line_after};
use crate::read::cells::{Cell, NewVisitor, Piece, Share, Visitor};
use crate::read::halt::{Halt, utf8};
use crate::read::plan;
use crate::read::report::{At, Remark, quoted};
use serde::de::{self, Deserializer, MapAccess, SeqAccess};
use serde_json::value::RawValue;
use std::borrow::Cow;
use templog_limits::Budget;
use templog_syntax::{Column, Input, Number, line_excerpt};

pub(super) const KIND: Kind = Kind {
    names: &["jsonl"],
    is_text: true,
    recognises: |data, head| {
        [".jsonl", ".ndjson", ".json"].iter().any(|ending| data.has_extension(ending)) || JsonLines::recognises(head)
    },
    open: |reader, _, store, _| Ok(Box::new(JsonLines::open(reader.input, store, reader.budget)?)),
};

struct JsonLines {
    /// The keys of the first rows, in the order in which they appear. The items of arrays have empty ones.
    pub keys: Vec<String>,
    pub has_rows: bool,
}

/// A string, borrowed unless it has escapes.
#[derive(serde::Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Term {
    term: String,
}

/// Hands each member of an object, or item of an array, to a function, with its position.
struct Members<F>(F);

impl<'a, F: FnMut(usize, Option<&str>, &'a str)> de::Visitor<'a> for Members<F> {
    type Value = ();

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut members: A) -> Result<(), A::Error> {
        for position in 0.. {
            let Some((key, value)) = members.next_entry::<Text<'a>, &RawValue>()? else { break };
            self.0(position, Some(&key.0), value.get());
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        for position in 0.. {
            let Some(item) = items.next_element::<&RawValue>()? else { break };
            self.0(position, None, item.get());
        }
        Ok(())
    }
}

fn content(line: &[u8]) -> &[u8] {
    line.strip_prefix(BOM).unwrap_or(line).trim_ascii()
}

fn members<'a>(line: &'a [u8], at: At, member: impl FnMut(usize, Option<&str>, &'a str)) -> Result<(), Halt> {
    let line = utf8(content(line))?;
    let mut parser = serde_json::Deserializer::from_str(line);
    parser.deserialize_any(Members(member)).and_then(|()| parser.end()).map_err(|error| {
        let message =
            format!("invalid JSON: {}", line_excerpt(error.to_string().replace("at line 1 column", "at byte")));
        Remark::new(message, "JSON Lines has one whole object on each line").row(at).into()
    })
}

/// A value, decoded as far as it takes to lend a [`Cell`].
#[derive(Clone)]
enum Decoded<'a> {
    Absent,
    Null,
    Text(Cow<'a, str>),
    Number(Number),
    Term(String),
}

impl<'a> Decoded<'a> {
    fn new(json: &'a str) -> Result<Self, String> {
        match json.as_bytes() {
            b"null" => Ok(Self::Null),
            b"true" | b"false" => Ok(Self::Text(json.into())),
            [b'"', ..] => {
                serde_json::from_str(json).map(|Text(text)| Self::Text(text)).map_err(|_| "is not Unicode".into())
            }
            [b'-' | b'0'..=b'9', ..] => numeral::value(json).map(Self::Number),
            _ => (serde_json::from_str(json).ok().filter(|_| json.starts_with('{')))
                .map(|Term { term }| Self::Term(term))
                .ok_or_else(|| "is nested, but a cell must be a string, a number, true, false or null".into()),
        }
    }

    fn cell(&self) -> Cell<'_> {
        match self {
            Self::Absent | Self::Null => Cell::Null,
            Self::Text(text) => Cell::Text(text.as_bytes()),
            Self::Number(number) => Cell::Number(number.clone()),
            Self::Term(text) => Cell::Term(text),
        }
    }
}

impl JsonLines {
    pub fn recognises(head: &[u8]) -> bool {
        let head = content(head);
        let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let opens_object =
            |text: &[u8]| text.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii().starts_with(b"\""));
        opens_object(head.strip_prefix(b"[").unwrap_or(head).trim_ascii())
            || (head.starts_with(b"[") && first_line.contains(&b',') && members(first_line, 0, |_, _, _| ()).is_ok())
    }

    /// Finds the keys: those of the first row, and of as many more as it takes to see all that `input` names.
    pub fn open(input: &Input, store: &Store, budget: &Budget) -> Result<Self, Halt> {
        let mut keys = Vec::<String>::new();
        let mut at = 0;
        let mut length = 1 << 12;
        let is_known = |keys: &[String], column: &Column| match column {
            Column::Named(name) => !plan::columns_named(name, keys).is_empty(),
            Column::Position(position) => *position <= keys.len(),
        };
        let mut is_empty = true;
        while at < store.len() && (is_empty || !plan::columns(input).all(|column| is_known(&keys, column))) {
            budget.check()?;
            let block = store.slice(at, length)?;
            let end = if block.len() < length {
                block.len()
            } else {
                memchr::memrchr(b'\n', &block).map_or(0, |last| last + 1)
            };
            if end == 0 && length > MAX_ROW {
                return Err(Remark::new(format!("the line is longer than {} MB", MAX_ROW >> 20), "").row(at).into());
            }
            length *= if end == 0 { 8 } else { 1 };
            for line in block[..end].split_inclusive(|&byte| byte == b'\n') {
                if !content(line).is_empty() {
                    is_empty = false;
                    Self::note_keys(line, at, &mut keys)?;
                }
                at += line.len() as u64;
            }
        }
        if is_empty {
            keys = plan::assumed_header(input);
        }
        Ok(Self { keys, has_rows: !is_empty })
    }

    fn note_keys(line: &[u8], at: At, keys: &mut Vec<String>) -> Result<(), Halt> {
        const MAX_KEYS: usize = 10_000;
        if content(line).strip_prefix(b"[").is_some_and(|rest| matches!(rest.trim_ascii(), [] | [b'{', ..])) {
            let help = "write one object on each line, as `jq -c '.[]'` does";
            return Err(Remark::new("this is a JSON array of objects, not JSON Lines", help).row(at).into());
        }
        members(line, at, |position, key, _| match key {
            Some(key) if keys.len() <= MAX_KEYS && !keys.iter().any(|known| known == key) => keys.push(key.into()),
            None if position >= keys.len() => keys.push(String::new()),
            _ => {}
        })?;
        if keys.len() > MAX_KEYS {
            return Err(Remark::new(format!("the rows have more than {MAX_KEYS} keys"), "").row(at).into());
        }
        Ok(())
    }

    fn column(&self, position: usize, key: Option<&str>) -> Option<usize> {
        let Some(key) = key.filter(|key| self.keys.get(position).is_none_or(|usual| usual != key)) else {
            return Some(position);
        };
        plan::columns_named(key, &self.keys).first().copied()
    }

    fn decode<'a>(&self, line: &'a [u8], at: At, wanted: &[usize], cells: &mut [Decoded<'a>]) -> Result<(), Halt> {
        let mut fault = None;
        wanted.iter().for_each(|&column| cells[column] = Decoded::Absent);
        members(line, at, |position, key, json| {
            let Some(column) = self.column(position, key).filter(|column| wanted.contains(column)) else { return };
            let is_repeated = !matches!(cells[column], Decoded::Absent);
            match if is_repeated { Err("is a second value for one key".into()) } else { Decoded::new(json) } {
                Ok(decoded) => cells[column] = decoded,
                Err(cause) => {
                    _ = fault.get_or_insert(Remark::new(format!("{} {cause}", quoted(json)), "").cell(at, column))
                }
            }
        })?;
        fault.map_or(Ok(()), |fault| Err(fault.into()))
    }
}

impl Format for JsonLines {
    fn header(&self) -> Option<&[String]> {
        Some(&self.keys)
    }

    fn width(&self) -> Option<usize> {
        self.has_rows.then_some(self.keys.len())
    }

    fn scan(&self, store: &Store, share: Share, budget: &Budget, new: NewVisitor<'_, '_>) -> Result<Vec<Piece>, Halt> {
        super::chunks::scan(self, store, share, budget, new)
    }
}

impl LineFormat for JsonLines {
    fn start(&self) -> u64 {
        0
    }

    fn quote(&self) -> Option<u8> {
        None
    }

    fn parse(&self, chunk: &Chunk<'_>, visitor: &mut dyn Visitor) -> Result<Option<usize>, Halt> {
        let text = chunk.text();
        let wanted = visitor.columns();
        let mut position = chunk.rows.start;
        let mut cells = vec![Decoded::Absent; self.keys.len()];
        while position < chunk.rows.end {
            let at = chunk.offset + position as u64;
            let next = line_after(text, position);
            let line = &text[std::mem::replace(&mut position, next)..next];
            if !content(line).is_empty() {
                self.decode(line, at, &wanted, &mut cells)?;
                visitor.row(at, &|column| cells[column].cell())?;
            }
        }
        Ok(Some(position))
    }
}
