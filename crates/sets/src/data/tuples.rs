//! Numbering tuples.

use hashbrown::HashTable;
use smallvec::SmallVec;
use templog_lower::Term;
use templog_model::{Value, Values};

/// A tuple on the stack.
pub(crate) type Tuple = SmallVec<[Value; 8]>;

/// Passes `read` the values of `terms`. Short tuples have a case each, so that `read` is compiled for their length.
#[inline(always)]
pub(crate) fn with_tuple<R>(
    terms: &[Term],
    bindings: &[Value],
    values: &Values,
    read: impl FnOnce(&[Value]) -> R,
) -> R {
    let value = |term: &Term| term.value(bindings, values);
    match terms {
        [] => read(&[]),
        [only] => read(&[value(only)]),
        [first, second] => read(&[value(first), value(second)]),
        [first, second, third] => read(&[value(first), value(second), value(third)]),
        [first, second, third, fourth] => read(&[value(first), value(second), value(third), value(fourth)]),
        _ => read(&terms.iter().map(value).collect::<Tuple>()),
    }
}

/// Distinct tuples of one arity, numbered in order of arrival.
#[derive(Clone, Default)]
pub(crate) struct TupleSet {
    arity: usize,
    tuples: Vec<Value>,
    /// Each tuple's [`digest`] and number. Up to two values are their own digest, which settles equality.
    numbers: HashTable<([u32; 2], u32)>,
    /// Takes the place of `numbers` for as long as the tuples fit in it.
    grid: Option<Grid>,
    len: usize,
}

/// An array with a cell for every tuple whose ids differ from the first tuple's only in their low bits.
#[derive(Clone, Default)]
struct Grid {
    first: [u32; 2],
    bits: [u32; 2],
    /// One more than each tuple's number, and 0 for none.
    cells: Vec<u32>,
}

impl Grid {
    const MAX_BITS: u32 = 20;

    #[inline]
    fn cell(&self, ids: [u32; 2]) -> Option<usize> {
        let (low, high) = (ids[0] ^ self.first[0], ids[1] ^ self.first[1]);
        ((low >> self.bits[0] | high >> self.bits[1]) == 0).then_some((high << self.bits[0] | low) as usize)
    }
}

impl TupleSet {
    pub fn new(arity: usize) -> Self {
        Self { arity, ..Self::default() }
    }

    /// A set that will be asked about often, and so is worth an array while its values lie close together.
    pub fn busy(arity: usize) -> Self {
        Self { grid: (arity <= 2).then(Grid::default), ..Self::new(arity) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    #[inline]
    pub fn tuple(&self, number: usize) -> &[Value] {
        &self.tuples[number * self.arity..][..self.arity]
    }

    #[inline(always)]
    pub fn find(&self, tuple: &[Value]) -> Option<usize> {
        match &self.grid {
            Some(grid) => (*grid.cells.get(grid.cell(digest(tuple))?)? as usize).checked_sub(1),
            None => self.find_hashed(tuple),
        }
    }

    /// The number of `tuple`, and whether it is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[Value]) -> (usize, bool) {
        if let Some(known) = self.find(tuple) {
            return (known, false);
        }
        self.tuples.extend(tuple.iter().copied());
        self.len += 1;
        self.enter(self.len - 1);
        (self.len - 1, true)
    }

    #[inline]
    fn find_hashed(&self, tuple: &[Value]) -> Option<usize> {
        let wanted = digest(tuple);
        let same =
            |&(seen, number): &(_, u32)| seen == wanted && (self.arity <= 2 || self.tuple(number as usize) == tuple);
        self.numbers.find(spread(wanted), same).map(|entry| entry.1 as usize)
    }

    #[inline]
    fn enter(&mut self, number: usize) {
        let ids = digest(self.tuple(number));
        match &mut self.grid {
            None => drop(self.numbers.insert_unique(spread(ids), (ids, number as u32), |entry| spread(entry.0))),
            Some(grid) => match grid.cell(ids).and_then(|cell| grid.cells.get_mut(cell)) {
                Some(cell) => *cell = number as u32 + 1,
                None => self.widen(ids),
            },
        }
    }

    /// Makes room in the grid for `ids`, or gives the grid up, and enters every tuple again.
    #[cold]
    fn widen(&mut self, ids: [u32; 2]) {
        let first = digest(self.tuple(0));
        self.grid = self.grid.take().and_then(|grid| {
            let bits =
                [0, 1].map(|column| grid.bits[column].max(u32::BITS - (ids[column] ^ first[column]).leading_zeros()));
            (bits[0] + bits[1] <= Grid::MAX_BITS).then(|| Grid {
                first,
                bits,
                cells: vec![0; 1 << (bits[0] + bits[1])],
            })
        });
        (0..self.len).for_each(|number| self.enter(number));
    }

    pub fn clear(&mut self) {
        // Clearing costs the capacity, which a much larger earlier content may have left behind.
        if self.numbers.capacity() > 8 * self.numbers.len() + 64 {
            self.numbers = HashTable::new();
        }
        self.numbers.clear();
        (self.grid, self.len) = (None, 0);
        self.tuples.clear();
    }
}

#[inline]
fn digest(tuple: &[Value]) -> [u32; 2] {
    match tuple {
        [] => [0, 0],
        [only] => [only.id(), 0],
        [first, second] => [first.id(), second.id()],
        [first, rest @ ..] => rest.iter().fold([first.id(), 0], |[low, high], value| {
            let mixed = spread([low, high]);
            [mixed as u32 ^ value.id(), (mixed >> 32) as u32]
        }),
    }
}

#[inline]
fn spread([low, high]: [u32; 2]) -> u64 {
    let product = u128::from(u64::from(high) << 32 | u64::from(low)) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}
