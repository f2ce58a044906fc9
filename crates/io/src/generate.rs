//! Synthetic temporal graphs, as tables.

use std::io::{self, Write};

/// A random graph. The same settings give the same bytes in every release and on every machine.
#[derive(Clone, Debug)]
pub struct RandomGraph {
    /// Whether a row is about a pair of nodes. Otherwise each node has its own.
    pub has_edges: bool,
    /// None, an instant, or the two ends of an interval.
    pub time_columns: usize,
    /// The nodes are `0..nodes`.
    pub nodes: u64,
    /// How many pairs to draw.
    pub edges: u64,
    /// The last instant.
    pub horizon: u64,
    /// The most instants in one interval.
    pub length: u64,
    /// How many times each edge or node gets.
    pub repeats: u64,
    /// Which of the random graphs it is.
    pub seed: u64,
}

impl RandomGraph {
    /// Writes it as tab-separated integers.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut random = SplitMix(self.seed);
        if !self.has_edges {
            return (0..self.nodes).try_for_each(|node| self.write_times(&format!("{node}"), &mut random, out));
        }
        (0..self.edges).try_for_each(|_| {
            let edge = format!("{}\t{}", random.below(self.nodes), random.below(self.nodes));
            if self.time_columns == 0 { writeln!(out, "{edge}") } else { self.write_times(&edge, &mut random, out) }
        })
    }

    fn write_times(&self, subject: &str, random: &mut SplitMix, out: &mut dyn Write) -> io::Result<()> {
        (0..self.repeats).try_for_each(|_| {
            let first = random.below(self.horizon + 1);
            if self.time_columns == 1 {
                return writeln!(out, "{subject}\t{first}");
            }
            writeln!(out, "{subject}\t{first}\t{}", first.saturating_add(random.below(self.length)).min(self.horizon))
        })
    }
}

/// SplitMix64, spelled out because a dependency could change its stream, and with it every seeded graph.
struct SplitMix(u64);

impl SplitMix {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((u128::from(mixed ^ mixed >> 31) * u128::from(bound)) >> 64) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_splitmix64() {
        // The published first output for seed 0, less the one that scaling by `u64::MAX` takes off.
        assert_eq!(SplitMix(0).below(u64::MAX), 0xE220_A839_7B1D_CDAF - 1);
    }
}
