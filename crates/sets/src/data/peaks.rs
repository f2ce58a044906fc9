//! Finding the next item of a list that is great enough.

const FAN_OUT: usize = 16;

/// The greatest of each block of a list, of each block of those, and so on.
pub(crate) struct Peaks<T>(Vec<Vec<T>>);

impl<T: Copy> Peaks<T> {
    pub fn new(items: Vec<T>, greater: impl Fn(T, T) -> T) -> Self {
        let mut levels = vec![items];
        while let Some(level) = levels.last().filter(|level| level.len() > FAN_OUT) {
            levels.push(level.chunks(FAN_OUT).filter_map(|block| block.iter().copied().reduce(&greater)).collect());
        }
        Self(levels)
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.0[0]
    }

    /// The first position from `position` on whose item `suffices`, as every greater item then must.
    #[inline]
    pub fn next(&self, mut position: usize, suffices: impl Fn(T) -> bool) -> Option<usize> {
        let mut level = if position == 0 { self.0.len() - 1 } else { 0 };
        loop {
            let items = self.0.get(level)?;
            let end = items.len().min((position / FAN_OUT + 1) * FAN_OUT);
            match (position..end).find(|&position| suffices(items[position])) {
                Some(found) if level == 0 => return Some(found),
                Some(found) => (level, position) = (level - 1, found * FAN_OUT),
                None => (level, position) = (level + 1, position / FAN_OUT + 1),
            }
        }
    }
}
