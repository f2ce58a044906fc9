//! The table of ground terms.

use crate::{Value, View};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::fmt::Display;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use templog_syntax::{Computed, GroundNode, Layer, Number, Plain, display_term};

const SHARDS: usize = 64;

/// Gives each ground term its [`Value`]. Threads share it, and reading takes no lock.
///
/// A compound holds its arguments' ids, so nothing here recurses on a term's depth.
#[derive(Debug)]
pub struct Values {
    entries: boxcar::Vec<Entry>,
    /// Each id beside the low half of its hash, which spares growing tables a look at the entries.
    shards: [Mutex<HashTable<(Value, u32)>>; SHARDS],
    big_integer_bytes: AtomicU64,
}

#[derive(Debug)]
enum Entry {
    Number(Number),
    Symbol(Box<str>),
    Compound(Value, SmallVec<[Value; 4]>),
}

impl Default for Values {
    fn default() -> Self {
        Self {
            entries: boxcar::Vec::new(),
            shards: std::array::from_fn(|_| Mutex::default()),
            big_integer_bytes: AtomicU64::new(0),
        }
    }
}

impl Values {
    /// The id of an integer.
    #[inline]
    pub fn integer(&self, integer: i64) -> Value {
        Value::inline(integer).unwrap_or_else(|| self.intern(View::Number(Number::Small(integer))))
    }

    /// The id of a number.
    #[inline]
    pub fn number(&self, number: Number) -> Value {
        match number {
            Number::Small(integer) => self.integer(integer),
            other => self.intern(View::Number(other)),
        }
    }

    /// The id of a symbol.
    pub fn symbol(&self, name: &str) -> Value {
        self.intern(View::Symbol(name))
    }

    /// The id of the symbol `function` applied to `arguments`.
    pub fn compound(&self, function: Value, arguments: &[Value]) -> Value {
        self.intern(View::Compound(function, arguments))
    }

    /// Pushes the terms that `nodes` build.
    pub fn push_ground(&self, nodes: &[GroundNode], stack: &mut Vec<Value>) {
        for node in nodes {
            let value = match node {
                GroundNode::Number(number) => self.number(number.clone()),
                GroundNode::Symbol(name) => self.symbol(name),
                GroundNode::Apply(name, arity) => {
                    let first = stack.len() - *arity as usize;
                    let value = self.compound(self.symbol(name), &stack[first..]);
                    stack.truncate(first);
                    value
                }
            };
            stack.push(value);
        }
    }

    /// What `value` is.
    #[inline]
    pub fn view(&self, value: Value) -> View<'_> {
        if let Some(integer) = value.as_inline() {
            return View::Number(Number::Small(integer));
        }
        match &self.entries[value.position()] {
            Entry::Number(number) => View::Number(number.clone()),
            Entry::Symbol(name) => View::Symbol(name),
            Entry::Compound(function, arguments) => View::Compound(*function, arguments),
        }
    }

    /// The number that `value` is, if it is one.
    #[inline]
    pub fn as_number(&self, value: Value) -> Option<Number> {
        match self.view(value) {
            View::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The text of `value`, which must be a symbol.
    pub fn name(&self, value: Value) -> &str {
        if let View::Symbol(name) = self.view(value) { name } else { "" }
    }

    /// `value` as a built-in takes it.
    pub fn plain(&self, value: Value) -> Plain<'_> {
        match self.view(value) {
            View::Number(number) => Plain::Number(number),
            View::Symbol(name) => Plain::Symbol(name.into()),
            View::Compound(..) => Plain::Compound,
        }
    }

    /// The id of what a built-in gives.
    pub fn of_result(&self, result: Computed) -> Value {
        match result {
            Computed::Number(number) => self.number(number),
            Computed::Symbol(name) => self.symbol(&name),
        }
    }

    /// `value` as the printer takes it, with each of its arguments made a `part`.
    pub fn layer<T: Copy>(&self, value: Value, part: impl Fn(Value) -> T) -> Layer<'_, T> {
        match self.view(value) {
            View::Number(number) => Layer::Number(number),
            View::Symbol(name) => Layer::Symbol(name),
            View::Compound(function, arguments) => {
                Layer::applying(self.name(function), arguments.iter().copied().map(part))
            }
        }
    }

    /// `value` as a program writes it. Terms share their parts, so whoever prints this must bound its length.
    pub fn display(&self, value: Value) -> impl Display {
        display_term(value, |value| self.layer(value, |part| part))
    }

    /// How many terms have been interned.
    pub fn interned_count(&self) -> usize {
        self.entries.count()
    }

    /// The memory that the digits of the interned integers take.
    pub fn big_integer_bytes(&self) -> u64 {
        self.big_integer_bytes.load(Relaxed)
    }

    /// The order of terms: numbers by value, symbols by code point, then compounds by arity, name and arguments.
    pub fn compare(&self, mut a: Value, mut b: Value) -> Ordering {
        if let (Some(a), Some(b)) = (a.as_inline(), b.as_inline()) {
            return a.cmp(&b);
        }
        // Ids tell where two compounds first differ, so one path down decides.
        while a != b {
            (a, b) = match (self.view(a), self.view(b)) {
                (View::Number(a), View::Number(b)) => return a.cmp(&b),
                (View::Symbol(a), View::Symbol(b)) => return a.cmp(b),
                (View::Compound(_, xs), View::Compound(_, ys)) if xs.len() != ys.len() => {
                    return xs.len().cmp(&ys.len());
                }
                (View::Compound(f, xs), View::Compound(g, ys)) if f == g => {
                    std::iter::zip(xs, ys).find(|(x, y)| x != y).map_or((f, g), |(x, y)| (*x, *y))
                }
                (View::Compound(f, _), View::Compound(g, _)) => (f, g),
                (View::Number(_), _) | (_, View::Compound(..)) => return Ordering::Less,
                _ => return Ordering::Greater,
            };
        }
        Ordering::Equal
    }

    /// Orders tuples of one length by their terms, left to right.
    pub fn compare_tuples(&self, a: &[Value], b: &[Value]) -> Ordering {
        std::iter::zip(a, b).find(|(x, y)| x != y).map_or(Ordering::Equal, |(x, y)| self.compare(*x, *y))
    }

    fn intern(&self, term: View<'_>) -> Value {
        let hash = FxBuildHasher.hash_one(&term);
        let tag = hash as u32;
        let spread = |tag: u32| u64::from(tag).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        let mut shard = self.shards[(hash >> 40) as usize % SHARDS].lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(known, _)) = shard.find(spread(tag), |&(value, seen)| seen == tag && self.view(value) == term) {
            return known;
        }
        if let View::Number(Number::Big(integer)) = &term {
            self.big_integer_bytes.fetch_add(integer.bits() / 8, Relaxed);
        }
        let value = Value::interned(self.entries.push(match term {
            View::Number(number) => Entry::Number(number),
            View::Symbol(name) => Entry::Symbol(name.into()),
            View::Compound(function, arguments) => Entry::Compound(function, arguments.into()),
        }));
        shard.insert_unique(spread(tag), (value, tag), |&(_, tag)| spread(tag));
        value
    }
}
