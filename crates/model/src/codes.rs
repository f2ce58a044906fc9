//! Small numbers for the values of a column.

use crate::Value;

/// The ends of the two stretches in which ids lie: those of the natural numbers, and those of all other terms.
#[derive(Clone, Copy)]
pub struct Extent {
    least: u32,
    greatest: u32,
    /// With the ids read as signed, which swaps the stretches.
    least_signed: i32,
    greatest_signed: i32,
}

impl Extent {
    /// That of no value.
    pub const EMPTY: Self = Self { least: u32::MAX, greatest: 0, least_signed: i32::MAX, greatest_signed: i32::MIN };

    /// That of its values and `value`.
    #[inline]
    #[must_use]
    pub fn with(self, value: Value) -> Self {
        let id = value.id();
        let signed = value.id() as i32;
        self.join(Self { least: id, greatest: id, least_signed: signed, greatest_signed: signed })
    }

    /// That of the values of both.
    #[inline]
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            least_signed: self.least_signed.min(other.least_signed),
            greatest_signed: self.greatest_signed.max(other.greatest_signed),
        }
    }

    /// The codes of its values.
    pub fn codes(self) -> Codes {
        let naturals = if self.greatest_signed < 0 { 0 } else { self.greatest_signed as u32 - self.least + 1 };
        let others = if self.least_signed >= 0 { 0 } else { self.greatest - self.least_signed as u32 + 1 };
        Codes { shifts: [self.least, (self.least_signed as u32).wrapping_sub(naturals)], naturals, others }
    }
}

/// Numbers the ids of an [`Extent`] from 0, in their order, and skips the gap between its stretches. A column of small
/// integers of either sign, or of numbers and symbols, then has few codes.
#[derive(Clone, Copy)]
pub struct Codes {
    shifts: [u32; 2],
    naturals: u32,
    others: u32,
}

impl Codes {
    /// How many there are.
    pub fn count(&self) -> u64 {
        u64::from(self.naturals) + u64::from(self.others)
    }

    /// How many bits the greatest has.
    pub fn bits(&self) -> u32 {
        u64::BITS - self.count().saturating_sub(1).leading_zeros()
    }

    /// The code of `value`, which must lie in the extent.
    #[inline]
    pub fn of(&self, value: Value) -> u32 {
        value.id().wrapping_sub(self.shifts[(value.id() >> 31) as usize])
    }

    /// The code of `value`, if it lies in the extent.
    #[inline]
    pub fn find(&self, value: Value) -> Option<u32> {
        let code = self.of(value);
        let is_inside = match value.id() >> 31 {
            0 => code < self.naturals,
            _ => code.wrapping_sub(self.naturals) < self.others,
        };
        is_inside.then_some(code)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_keep_the_order_of_ids_and_know_their_ends() {
        let ids = [0, 1, 5, (1 << 31) - 1, 1 << 31, (1 << 31) + 7, u32::MAX - 2, u32::MAX].map(Value::from_id);
        for subset in 0..1_u32 << ids.len() {
            let members: Vec<_> = (0..ids.len()).filter(|each| subset >> each & 1 == 1).map(|each| ids[each]).collect();
            let codes = members.iter().fold(Extent::EMPTY, |extent, &value| extent.with(value)).codes();
            let is_inside = |value: Value| {
                let stretch = || members.iter().filter(|member| member.id() >> 31 == value.id() >> 31);
                stretch().any(|&member| member <= value) && stretch().any(|&member| member >= value)
            };
            assert!(ids.iter().all(|&value| codes.find(value).is_some() == is_inside(value)), "{members:?}");
            assert!(members.is_sorted_by(|&a, &b| codes.of(a) < codes.of(b)), "{members:?}");
            assert_eq!(codes.count(), members.last().map_or(0, |&last| u64::from(codes.of(last)) + 1));
        }
    }
}
