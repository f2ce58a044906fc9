//! Ground terms as 32-bit ids.

use templog_syntax::Number;

/// A ground term. Equal terms have equal ids; the order of ids is not the order of terms.
///
/// The integers from `-2²⁸` up to `2³¹` need no table. Those from 0 up are their own ids, and the ids of
/// interned terms are consecutive, so either kind can index an array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, bytemuck::Zeroable)]
pub struct Value(u32);

const FIRST_INTERNED: u32 = 1 << 31;
const LEAST_INLINE: i32 = -(1 << 28);

impl Value {
    /// The id of an integer, if it needs no table.
    #[inline]
    pub fn inline(integer: i64) -> Option<Self> {
        i32::try_from(integer).ok().filter(|&small| small >= LEAST_INLINE).map(|small| Self(small as u32))
    }

    /// The integer that it is, if that needs no table.
    #[inline]
    pub fn as_inline(self) -> Option<i64> {
        (self.0 as i32 >= LEAST_INLINE).then_some(i64::from(self.0 as i32))
    }

    /// The id as a number.
    #[inline]
    pub fn id(self) -> u32 {
        self.0
    }

    /// The inverse of [`Self::id`].
    #[inline]
    pub fn from_id(id: u32) -> Self {
        Self(id)
    }

    pub(crate) fn interned(position: usize) -> Self {
        Self(FIRST_INTERNED + position as u32)
    }

    pub(crate) fn position(self) -> usize {
        (self.0 - FIRST_INTERNED) as usize
    }
}

/// Passes `arity` to `work`, which is compiled once for each short one, so that its loops over a tuple unroll.
#[inline(always)]
pub(crate) fn with_arity<R>(arity: usize, work: impl FnOnce(usize) -> R) -> R {
    match arity {
        1 => work(1),
        2 => work(2),
        3 => work(3),
        4 => work(4),
        _ => work(arity),
    }
}

/// Copies a tuple. Fixed lengths compile to moves, where a general copy would be a call.
#[inline(always)]
pub fn copy_tuple(from: &[Value], to: &mut [Value]) {
    match from.len() {
        1 => to[0] = from[0],
        2 => to[..2].copy_from_slice(&from[..2]),
        3 => to[..3].copy_from_slice(&from[..3]),
        4 => to[..4].copy_from_slice(&from[..4]),
        _ => to.copy_from_slice(from),
    }
}

/// Appends a tuple, as [`copy_tuple`] copies one.
#[inline(always)]
pub(crate) fn push_tuple(tuples: &mut Vec<Value>, tuple: &[Value]) {
    match *tuple {
        [only] => tuples.push(only),
        [first, second] => tuples.extend([first, second]),
        [first, second, third] => tuples.extend([first, second, third]),
        [first, second, third, fourth] => tuples.extend([first, second, third, fourth]),
        _ => tuples.extend_from_slice(tuple),
    }
}

/// The outermost layer of a ground term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum View<'a> {
    /// A number.
    Number(Number),
    /// A symbol.
    Symbol(&'a str),
    /// A function symbol and its arguments.
    Compound(Value, &'a [Value]),
}
