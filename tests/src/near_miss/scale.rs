//! How much data a near miss gets. Each large scale passes some thresholds of the engine, and is as rare as it is dear.

use fastrand::Rng;
use std::time::Duration;
use templog_limits::Limits;

/// The size of a near miss's tables and window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scale {
    /// A few rows and a few instants.
    Small,
    /// Intervals long enough for a recursion to creep across them.
    Long,
    /// Dozens of rows, most of them for one key.
    Busy,
    /// Dozens of nodes, so that searches share a pass and sources outnumber the bits of a word.
    Crowd,
    /// More than 4096 instants, so that a recursion is guessed and proved.
    Far,
    /// Thousands of nodes, most of which one source reaches.
    Dense,
    /// More than 8192 rows in a sparse graph, so that tasks share them out.
    Wide,
    /// As wide, for the few recursions whose deltas stay in one piece and are sorted.
    Bulky,
    /// More than 2¹⁷ rows, which fill several batches, buckets and parts.
    Huge,
}

/// What a scale comes to for one seed.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub nodes: usize,
    /// The most rows of a table.
    pub rows: usize,
    pub horizon: i64,
}

impl Scale {
    /// It goes by remainders, so that every run of a few thousand seeds has its share of each scale.
    pub(super) fn of(seed: u64) -> Self {
        match seed {
            _ if seed % 10_000 == 1999 => Self::Huge,
            _ if seed % 500 == 199 => Self::Wide,
            _ if seed % 2000 == 799 => Self::Bulky,
            _ if seed % 1000 == 399 => Self::Dense,
            _ if seed % 250 == 98 => Self::Far,
            _ if seed % 50 == 17 => Self::Crowd,
            _ if seed % 10 == 5 => Self::Busy,
            _ if seed % 5 == 1 => Self::Long,
            _ => Self::Small,
        }
    }

    pub(super) fn parse(name: &str) -> Self {
        match name {
            "crowd" => Self::Crowd,
            "far" => Self::Far,
            "dense" => Self::Dense,
            "wide" => Self::Wide,
            "bulky" => Self::Bulky,
            "huge" => Self::Huge,
            _ => panic!("`{name}` is not a scale that a template can ask for"),
        }
    }

    /// Whether only the templates that ask for it get it.
    pub fn is_large(self) -> bool {
        self >= Self::Crowd
    }

    pub(super) fn sizes(self, rng: &mut Rng) -> Sizes {
        match self {
            Self::Small => Sizes { nodes: rng.usize(2..=5), rows: rng.usize(3..=10), horizon: rng.i64(4..=18) },
            Self::Long => Sizes { nodes: rng.usize(1..=3), rows: rng.usize(2..=5), horizon: rng.i64(30..=70) },
            Self::Busy => Sizes { nodes: rng.usize(3..=7), rows: rng.usize(30..=70), horizon: rng.i64(6..=20) },
            Self::Crowd => {
                let nodes = if rng.u8(..4) == 0 { rng.usize(70..=100) } else { rng.usize(18..=36) };
                Sizes { nodes, rows: nodes * rng.usize(2..=3), horizon: rng.i64(3..=8) }
            }
            Self::Far => Sizes { nodes: rng.usize(2..=3), rows: rng.usize(2..=6), horizon: rng.i64(4100..=4400) },
            Self::Dense => Sizes { nodes: rng.usize(1000..=2000), rows: 8000, horizon: rng.i64(3..=7) },
            Self::Wide | Self::Bulky => {
                Sizes { nodes: 30_000, rows: rng.usize(9000..=11_000), horizon: rng.i64(1..=2) }
            }
            Self::Huge => Sizes { nodes: 400_000, rows: 140_000, horizon: 1 },
        }
    }

    /// What `ground` may spend before the near miss counts as exploded. The facts decide nearly always, whatever the
    /// machine. Time and memory stop a product that derives nothing until it is complete.
    pub fn limits_of_ground(self) -> Limits {
        let (facts, seconds) = match self {
            Self::Small | Self::Long | Self::Busy => (4000, 1),
            Self::Crowd => (40_000, 2),
            Self::Far | Self::Dense | Self::Wide | Self::Bulky => (200_000, 5),
            Self::Huge => (1_500_000, 30),
        };
        let timeout = Some(Duration::from_secs(seconds));
        Limits { max_facts: Some(facts), timeout, max_memory: Some(3 << 29), ..Limits::default() }
    }
}
