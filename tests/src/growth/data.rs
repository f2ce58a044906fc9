//! The tables that the shapes read.
//!
//! Time is a row of slots. Each slot belongs to one key, and gives each table a row. So more rows make a longer
//! history of the same density, and a short window always holds a few.

use fastrand::Rng;
use std::fmt::Write;
use templog_time::Interval;

/// The length of a slot, before it is stretched.
const SLOT: i64 = 6;

/// How the rows are shared among the keys.
#[derive(Clone, Copy, Debug)]
pub enum Keys {
    /// One key has them all.
    OneBusy,
    /// Four keys share them.
    Few,
    /// Each key has about four.
    ManyQuiet,
    /// One key has half of them, and each other has about four.
    BusyAmongQuiet,
}

impl Keys {
    /// Every way.
    pub const ALL: [Self; 4] = [Self::OneBusy, Self::Few, Self::ManyQuiet, Self::BusyAmongQuiet];

    fn draw(self, rows: i64, rng: &mut Rng) -> i64 {
        match self {
            Self::OneBusy => 0,
            Self::Few => rng.i64(0..4),
            Self::ManyQuiet => rng.i64(0..rows / 4),
            Self::BusyAmongQuiet if rng.bool() => 0,
            Self::BusyAmongQuiet => rng.i64(1..=rows / 8),
        }
    }
}

/// The facts of one predicate.
#[derive(Clone, Debug)]
pub struct Table {
    /// The predicate's name.
    pub name: &'static str,
    /// Each tuple, with an interval in which it holds. There is at least one.
    pub rows: Vec<(Vec<i64>, Interval)>,
}

impl Table {
    /// The same as facts of a program.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for (tuple, times) in &self.rows {
            let arguments = tuple.iter().map(i64::to_string).collect::<Vec<_>>().join(", ");
            let last = if times.is_bounded() { times.hi.to_string() } else { "inf".to_owned() };
            _ = writeln!(text, "{}({arguments}) @ [{},{last}].", self.name, times.lo);
        }
        text
    }
}

/// A recipe for the tables.
#[derive(Clone, Copy, Debug)]
pub struct Data {
    /// Which random tables.
    pub seed: u64,
    /// The rows of each.
    pub rows: i64,
    /// How keys share them.
    pub keys: Keys,
    /// The factor on every instant and distance.
    pub stretch: i64,
}

/// Makes a row from its slot's number and key. Times count from the start of the slot, and `None` is all time.
type Row = fn(&Data, i64, i64, &mut Rng) -> (Vec<i64>, Option<Interval>);

const TABLES: [(&str, Row); 12] = [
    ("pay", |data, id, key, rng| (vec![id, key, data.value(rng)], event(rng))),
    ("order", |data, id, key, rng| (vec![id, key, data.value(rng)], event(rng))),
    ("quote", |data, _, key, rng| (vec![key, data.value(rng)], event(rng))),
    ("reading", |data, _, key, rng| (vec![key, rng.i64(0..2), data.value(rng)], event(rng))),
    ("login", |_, _, key, rng| (vec![key, rng.i64(0..3)], event(rng))),
    ("up", |_, _, key, rng| (vec![key], spell(rng))),
    ("mode", |data, _, key, rng| (vec![key, data.value(rng)], spell(rng))),
    ("job", |data, id, key, rng| (vec![id, key], Some(Interval::new(0, rng.i64(0..SLOT * data.rows / 2))))),
    ("due", |data, id, key, rng| (vec![id, key, rng.i64(0..SLOT * data.rows) * data.stretch], None)),
    ("band", |_, id, _, rng| (vec![id, 10 * id, 10 * id + rng.i64(0..15)], None)),
    ("tier", |_, id, key, rng| (vec![key, id, 10 * id, 10 * id + rng.i64(0..15)], None)),
    ("key", |_, _, key, _| (vec![key], None)),
];

fn event(rng: &mut Rng) -> Option<Interval> {
    Some(Interval::point(rng.i64(0..3)))
}

/// Some spells touch the next, and most do not.
fn spell(rng: &mut Rng) -> Option<Interval> {
    Some(Interval::new(rng.i64(0..2), rng.i64(1..=SLOT)))
}

impl Data {
    /// The tables that `rules` mention.
    pub fn tables(&self, rules: &str) -> Vec<Table> {
        let mut rng = Rng::with_seed(self.seed);
        // A key keeps two slots in a row, so that even a quiet one has rows that are near each other.
        let keys: Vec<_> = (0..self.rows / 2).flat_map(|_| [self.keys.draw(self.rows, &mut rng); 2]).collect();
        let words: Vec<_> = rules.split(|sign: char| !sign.is_alphanumeric() && sign != '_').collect();
        let table = |(name, row): (&'static str, Row), mut rng: Rng| {
            let rows = (0..).zip(&keys).map(|(slot, &key)| {
                let (tuple, times) = row(self, slot, key, &mut rng);
                let at = |offset| (SLOT * slot + offset) * self.stretch;
                (tuple, times.map_or(Interval::starting(0), |times| Interval::new(at(times.lo), at(times.hi))))
            });
            Table { name, rows: rows.collect() }
        };
        let seeded = TABLES.into_iter().map(|recipe| (recipe, rng.fork()));
        seeded.filter(|((name, _), _)| words.contains(name)).map(|(recipe, rng)| table(recipe, rng)).collect()
    }

    /// An instant after every row's last.
    pub fn horizon(&self) -> i64 {
        2 * SLOT * self.rows * self.stretch
    }

    /// `rules` with numbers for the distances: `SHORT` spans a few rows, and `LONG` a quarter of them.
    pub fn with_distances(&self, rules: &str) -> String {
        let distances = [("STEP", 1), ("SHORT", 3 * SLOT), ("LONG", SLOT * self.rows / 4)];
        let replace =
            |text: String, (name, length): (&str, i64)| text.replace(name, &(length * self.stretch).to_string());
        distances.into_iter().fold(rules.to_owned(), replace)
    }

    /// Values are so many that few rows share one.
    fn value(&self, rng: &mut Rng) -> i64 {
        rng.i64(0..10 * self.rows)
    }
}
