//! Synthetic temporal graphs.

use std::io::{self, Write};
use templog_io::RandomGraph;

/// What each row of a generated table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// A source and a target.
    Arcs,
    /// A source, a target and an instant.
    Contacts,
    /// A source, a target, and the first and last instants of an interval.
    Links,
    /// A node, and the first and last instants of an interval.
    States,
}

/// Writes a random temporal graph as tab-separated integers, with no header. The same settings give the same
/// bytes in every release and on every machine.
///
/// ```
/// use templog::{Generator, Rows};
///
/// let mut table = Vec::new();
/// Generator::new(Rows::Contacts).nodes(100).edges(3).seed(7).write(&mut table)?;
/// assert_eq!(String::from_utf8_lossy(&table).lines().count(), 3);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Generator(RandomGraph);

impl Generator {
    /// 1,000 nodes and 10,000 edges, each once up to instant 1,000,000, with intervals of up to 100 instants.
    pub fn new(rows: Rows) -> Self {
        let has_edges = rows != Rows::States;
        let time_columns = match rows {
            Rows::Arcs => 0,
            Rows::Contacts => 1,
            Rows::Links | Rows::States => 2,
        };
        Self(RandomGraph {
            has_edges,
            time_columns,
            nodes: 1_000,
            edges: 10_000,
            horizon: 1_000_000,
            length: 100,
            repeats: 1,
            seed: 1,
        })
    }

    /// The nodes are `0..nodes`. There is always one.
    #[must_use]
    pub fn nodes(self, nodes: u64) -> Self {
        Self(RandomGraph { nodes: nodes.max(1), ..self.0 })
    }

    /// How many pairs of nodes to draw. [`Rows::States`] takes each node once instead.
    #[must_use]
    pub fn edges(self, edges: u64) -> Self {
        Self(RandomGraph { edges, ..self.0 })
    }

    /// The last instant.
    #[must_use]
    pub fn horizon(self, horizon: u64) -> Self {
        Self(RandomGraph { horizon: horizon.min(templog_syntax::MAX_INSTANT as u64), ..self.0 })
    }

    /// The most instants in one interval. There is always one.
    #[must_use]
    pub fn length(self, length: u64) -> Self {
        Self(RandomGraph { length: length.max(1), ..self.0 })
    }

    /// How many rows each edge or node gets, each at a time of its own. [`Rows::Arcs`] have one.
    #[must_use]
    pub fn repeats(self, repeats: u64) -> Self {
        Self(RandomGraph { repeats, ..self.0 })
    }

    /// Which of the random graphs to write.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self(RandomGraph { seed, ..self.0 })
    }

    /// Writes the table. It makes many small writes, so `out` should be buffered.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        self.0.write(&mut out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(generator: &Generator) -> Vec<Vec<u64>> {
        let mut bytes = Vec::new();
        generator.write(&mut bytes).unwrap();
        let cells = |line: &str| line.split('\t').map(|cell| cell.parse().unwrap()).collect();
        String::from_utf8(bytes).unwrap().lines().map(cells).collect()
    }

    #[test]
    fn rows_keep_to_the_settings() {
        let links = table(&Generator::new(Rows::Links).nodes(5).edges(40).repeats(3).horizon(50).length(4));
        assert_eq!(links.len(), 120);
        assert!(links.iter().all(|row| row[0] < 5 && row[1] < 5 && row[3] - row[2] < 4 && row[3] <= 50));
        let states = table(&Generator::new(Rows::States).nodes(3).repeats(2));
        assert_eq!(states.iter().map(|row| row[0]).collect::<Vec<_>>(), [0, 0, 1, 1, 2, 2]);
    }

    #[test]
    fn the_seed_picks_the_graph() {
        let with_seed = |seed| table(&Generator::new(Rows::Contacts).edges(20).seed(seed));
        assert_eq!(with_seed(3), with_seed(3));
        assert_ne!(with_seed(3), with_seed(4));
    }
}
