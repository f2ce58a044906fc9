//! Rows as bytes. Each process numbers its terms in its own way, so a parcel spells out those that it uses.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use templog_model::{Batch, Value, Values, View};
use templog_syntax::Number;
use templog_time::{Interval, TimeRef, TimeSet};

const SMALL: u64 = 0;
const BIG: u64 = 1;
const FLOAT: u64 = 2;
const SYMBOL: u64 = 3;
const COMPOUND: u64 = 4;

/// These stand where the number of a set's intervals would.
const REPEATING: u64 = 0;
const TOO_LARGE: u64 = u64::MAX;

/// A hash that is the same on every platform: FNV-1a.
pub fn digest(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xCBF2_9CE4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

/// Bytes being written. Numbers take seven bits to a byte.
#[derive(Default)]
pub(crate) struct Writer(pub Vec<u8>);

impl Writer {
    #[inline]
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    fn tagged(&mut self, tag: u64, bytes: &[u8]) {
        self.number(tag);
        self.bytes(bytes);
    }

    /// The outermost layer of a term, with `name` for what stands for each part.
    fn layer(&mut self, term: View<'_>, name: impl Fn(Value) -> u64) {
        match term {
            View::Number(Number::Small(integer)) => self.tagged(SMALL, &integer.to_le_bytes()),
            View::Number(Number::Big(integer)) => self.tagged(BIG, &integer.to_signed_bytes_le()),
            View::Number(Number::Float(float)) => self.tagged(FLOAT, &float.to_le_bytes()),
            View::Symbol(text) => self.tagged(SYMBOL, text.as_bytes()),
            View::Compound(function, arguments) => {
                [COMPOUND, name(function), arguments.len() as u64].into_iter().for_each(|word| self.number(word));
                arguments.iter().for_each(|&argument| self.number(name(argument)));
            }
        }
    }

    #[inline]
    fn intervals(&mut self, list: &[Interval]) {
        self.number(list.len() as u64);
        let mut previous = 0;
        for interval in list {
            self.number(interval.lo.wrapping_sub(previous) as u64);
            self.number(interval.hi.wrapping_sub(interval.lo) as u64);
            previous = interval.hi;
        }
    }

    /// A set that is bounded and not empty.
    #[inline]
    fn times(&mut self, times: TimeRef<'_>) {
        match times.as_list() {
            Some(list) => self.intervals(list),
            None if times.is_too_large() => self.number(TOO_LARGE),
            None => self.repeating(times),
        }
    }

    /// One turn of each stretch that repeats, and then the intervals between the stretches.
    fn repeating(&mut self, times: TimeRef<'_>) {
        self.number(REPEATING);
        self.number(times.repeats().count() as u64);
        let mut between = Vec::new();
        let mut from = Interval::ALL.lo;
        for (span, period) in times.repeats() {
            between.extend(times.intervals_in(Interval::new(from, span.lo - 1)));
            let turn = span.intersect(Interval::new(span.lo, span.lo + period - 1));
            [period, span.lo, span.hi].into_iter().for_each(|word| self.number(word as u64));
            self.intervals(&times.intervals_in(turn).collect::<Vec<_>>());
            from = span.hi + 1;
        }
        between.extend(times.intervals_in(Interval::starting(from)));
        self.intervals(&between);
    }
}

/// Bytes being read. Each method gives `None` if they are not what [`Writer`] writes.
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    pub fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    fn layer(&mut self, terms: &[Value], values: &Values) -> Option<Value> {
        Some(match self.number()? {
            SMALL => values.integer(i64::from_le_bytes(self.bytes()?.try_into().ok()?)),
            BIG => values.number(Number::from_big(BigInt::from_signed_bytes_le(self.bytes()?)).ok()?),
            FLOAT => values.number(Number::from_f64(f64::from_le_bytes(self.bytes()?.try_into().ok()?)).ok()?),
            SYMBOL => values.symbol(self.text()?),
            COMPOUND => {
                let function = self.value(terms)?;
                let arity = self.number()?;
                values.compound(function, &(0..arity).map(|_| self.value(terms)).collect::<Option<Vec<_>>>()?)
            }
            _ => return None,
        })
    }

    #[inline]
    fn value(&mut self, terms: &[Value]) -> Option<Value> {
        match self.number()? {
            name if name & 1 == 0 => Some(Value::from_id((name >> 1) as u32)).filter(|id| id.as_inline().is_some()),
            name => terms.get((name >> 1) as usize).copied(),
        }
    }

    #[inline]
    fn intervals(&mut self, count: u64, mut each: impl FnMut(Interval)) -> Option<()> {
        let mut previous = 0_i64;
        for _ in 0..count {
            let lo = previous.wrapping_add(self.number()? as i64);
            previous = lo.wrapping_add(self.number()? as i64);
            each(Interval::new(lo, previous));
        }
        Some(())
    }

    fn list(&mut self) -> Option<Vec<Interval>> {
        let count = self.number()?;
        let mut list = Vec::new();
        self.intervals(count, |interval| list.push(interval)).map(|()| list)
    }

    fn repeating(&mut self) -> Option<TimeSet> {
        let mut times = TimeSet::new();
        for _ in 0..self.number()? {
            let period = self.number()? as i64;
            let span = Interval::new(self.number()? as i64, self.number()? as i64);
            times.insert(TimeSet::repeating(&self.list()?, period, span).view());
        }
        times.insert(self.list()?.into_iter().collect::<TimeSet>().view());
        Some(times)
    }
}

/// A number for each term. That of a small integer is twice its id.
#[derive(Default)]
struct Names(FxHashMap<Value, u64>);

impl Names {
    #[inline]
    fn get(&self, value: Value) -> Option<u64> {
        if value.as_inline().is_some() { Some(u64::from(value.id()) << 1) } else { self.0.get(&value).copied() }
    }

    /// Lets `christen` name each part of `term` that has no name yet, innermost first, from its outermost layer.
    #[cold]
    fn add(&mut self, term: Value, values: &Values, mut christen: impl FnMut(&[u8], u64) -> u64) -> u64 {
        let mut waiting = vec![term];
        let mut layer = Writer::default();
        let mut name = 0;
        while let Some(&top) = waiting.last() {
            let before = waiting.len();
            if let View::Compound(function, arguments) = values.view(top) {
                waiting.extend(arguments.iter().chain([&function]).filter(|&&part| self.get(part).is_none()));
            }
            if waiting.len() == before && waiting.pop().is_some_and(|top| self.get(top).is_none()) {
                layer.0.clear();
                layer.layer(values.view(top), |part| self.get(part).unwrap_or_default());
                name = christen(&layer.0, self.0.len() as u64);
                self.0.insert(top, name);
            }
        }
        name
    }
}

/// Assigns terms to workers, by a hash of their spelling.
#[derive(Default)]
pub(crate) struct Owners(Names);

impl Owners {
    #[inline]
    pub fn of(&mut self, term: Value, values: &Values, workers: usize) -> usize {
        let hash = self.0.get(term).unwrap_or_else(|| self.0.add(term, values, |layer, _| digest(layer)));
        let mix = |hash: u64| (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (((mix(mix(hash)) >> 32) * workers as u64) >> 32) as usize
    }
}

/// Rows on their way to one worker.
#[derive(Default)]
pub(crate) struct Parcel {
    /// For each term in `terms`, twice its position and one.
    names: Names,
    terms: Writer,
    rows: Writer,
    intervals: usize,
}

impl Parcel {
    #[inline]
    pub fn push(&mut self, tuple: &[Value], times: TimeRef<'_>, values: &Values) {
        for &value in tuple {
            let spell = |layer: &[u8], position: u64| {
                self.terms.0.extend_from_slice(layer);
                position << 1 | 1
            };
            let name = self.names.get(value).unwrap_or_else(|| self.names.add(value, values, spell));
            self.rows.number(name);
        }
        self.rows.times(times);
        self.intervals += times.as_list().map_or(1, <[_]>::len);
    }

    /// Its bytes, unless it has no row.
    pub fn seal(self) -> Option<Vec<u8>> {
        let mut head = Writer::default();
        head.number(self.intervals as u64);
        head.number(self.names.0.len() as u64);
        (self.intervals > 0).then(|| [head.0, self.terms.0, self.rows.0].concat())
    }

    pub fn open(bytes: &[u8], arity: usize, values: &Values) -> Option<Batch> {
        let mut reader = Reader(bytes);
        let mut terms = Vec::new();
        let mut tuple = vec![Value::default(); arity];
        let mut batch = Batch::with_capacity(arity, bytes.len().min(reader.number()? as usize));
        for _ in 0..reader.number()? {
            terms.push(reader.layer(&terms, values)?);
        }
        while !reader.0.is_empty() {
            for slot in &mut tuple {
                *slot = reader.value(&terms)?;
            }
            match reader.number()? {
                REPEATING => batch.push_set(&tuple, reader.repeating()?.view()),
                TOO_LARGE => batch.push_set(&tuple, TimeSet::too_large().view()),
                count => reader.intervals(count, |interval| batch.push(&tuple, interval))?,
            }
        }
        Some(batch)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use templog_model::Table;

    /// A term of every kind, nested deeply and with shared parts.
    fn tower(values: &Values) -> Value {
        let numbers = [Number::Small(-7), Number::Small(1 << 40), Number::Float(0.5)].map(|each| values.number(each));
        let big = values.number(Number::from_big(BigInt::from(-3).pow(99)).unwrap());
        let base = values.compound(values.symbol("é"), &[&numbers[..], &[big]].concat());
        (0..100_000).fold(base, |term, _| values.compound(values.symbol("f"), &[term, term]))
    }

    #[test]
    fn a_row_means_the_same_in_a_process_that_numbers_terms_otherwise() {
        let here = Values::default();
        let there = Values::default();
        there.symbol("earlier");
        let mut times = TimeSet::repeating(&[Interval::new(2, 3), Interval::new(6, 7)], 7, Interval::new(-9, 1 << 50));
        times.insert(
            TimeSet::from_iter([Interval::point(-40), Interval::new(5000, 9000), Interval::point(1 << 55)]).view(),
        );
        let mut parcel = Parcel::default();
        parcel.push(&[tower(&here)], times.view(), &here);
        let table = Table::from_batch(1, Parcel::open(&parcel.seal().unwrap(), 1, &there).unwrap());
        assert!(table.iter().eq([(&[tower(&there)][..], times.view())]));
        let owner = |values| Owners::default().of(tower(values), values, 1 << 20);
        assert_eq!(owner(&here), owner(&there));
    }

    #[test]
    fn terms_in_a_regular_pattern_are_shared_out_evenly() {
        let values = Values::default();
        let kinds: [&dyn Fn(i64) -> Value; 2] = [&|n| values.integer(1024 * n), &|n| values.symbol(&format!("n{n}"))];
        for kind in kinds {
            let mut owners = Owners::default();
            let mut shares = [0; 4];
            (0..4000).for_each(|n| shares[owners.of(kind(n), &values, 4)] += 1);
            assert!(shares.iter().all(|share| (900..1100).contains(share)), "{shares:?}");
        }
    }
}
