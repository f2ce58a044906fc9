//! Random rows for the tables that a program reads.

use super::scale::{Scale, Sizes};
use super::{chance, pick};
use fastrand::Rng;

/// A predicate that has only facts.
pub(super) struct Table {
    pub name: &'static str,
    columns: Vec<Column>,
    pub times: Times,
}

enum Column {
    /// A node of a graph, or a key.
    Node,
    /// A node after the row's first, so that the graph has no cycle.
    Later,
    /// The row's number, from 1.
    Id,
    /// A small number that is not negative.
    Weight,
    /// A small number of either sign.
    Amount,
    /// One of the symbols `a|b|c`.
    Choice(Vec<&'static str>),
}

/// When a table's rows hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Times {
    Always,
    Initially,
    Events,
    Spans,
}

impl Table {
    /// Reads `road(node, node, weight) always`.
    pub fn parse(declaration: &'static str) -> Self {
        let mut words = declaration.split(['(', ',', ')', ' ']).filter(|word| !word.is_empty());
        let name = words.next().expect("a table has a name");
        let times = match words.next_back() {
            Some("always") => Times::Always,
            Some("initially") => Times::Initially,
            Some("events") => Times::Events,
            Some("spans") => Times::Spans,
            _ => panic!("`{declaration}` does not say when its rows hold"),
        };
        let column = |kind: &'static str| match kind {
            "node" => Column::Node,
            "later" => Column::Later,
            "id" => Column::Id,
            "weight" => Column::Weight,
            "amount" => Column::Amount,
            _ if kind.contains('|') => Column::Choice(kind.split('|').collect()),
            _ => panic!("`{kind}` is not a kind of column"),
        };
        Self { name, columns: words.map(column).collect(), times }
    }

    pub fn arity(&self) -> usize {
        self.columns.len()
    }
}

/// What all the tables of one near miss have in common.
pub(super) struct Data {
    pub scale: Scale,
    pub sizes: Sizes,
    pub on_integers: bool,
    /// Whether every other node is a symbol.
    has_named_nodes: bool,
    /// Whether floats, large integers and symbols stand among the numbers.
    has_odd_numbers: bool,
    /// Whether rows may repeat or never end, and events may last.
    has_odd_times: bool,
}

impl Data {
    pub fn new(rng: &mut Rng, scale: Scale) -> Self {
        Self {
            scale,
            sizes: scale.sizes(rng),
            on_integers: scale <= Scale::Crowd && chance(rng, 12),
            has_named_nodes: chance(rng, 15),
            has_odd_numbers: chance(rng, 20),
            has_odd_times: chance(rng, if scale == Scale::Far { 70 } else { 25 }),
        }
    }

    /// The facts of `table`, one to a line.
    pub fn facts(&self, rng: &mut Rng, table: &Table) -> Vec<String> {
        let times =
            if chance(rng, 12) { pick(rng, &[Times::Always, Times::Events, Times::Spans]) } else { table.times };
        let most = self.sizes.rows;
        let count = match table.arity() {
            0 => rng.usize(1..=most.min(4)),
            _ if self.scale > Scale::Far => most,
            1 if times == Times::Always => rng.usize(1..=2),
            _ => rng.usize(most.div_ceil(2)..=most),
        };
        let mut key = 0;
        let mut when = String::new();
        let fact = |number| {
            // Some rows share their key and their instant with the row before.
            if number == 1 || !chance(rng, 10) {
                key = if self.scale == Scale::Busy && chance(rng, 75) { 0 } else { self.node(rng) };
                when = self.times(rng, times);
            }
            format!("{} @ {when}.", super::atom(table.name, &self.row(rng, table, number, key)))
        };
        (1..=count).map(fact).collect()
    }

    fn row(&self, rng: &mut Rng, table: &Table, number: usize, key: usize) -> Vec<String> {
        let mut unused_key = Some(key);
        let value = |column: &Column| match column {
            Column::Node => self.name(unused_key.take().unwrap_or_else(|| self.node(rng))),
            Column::Later => self.name(key + rng.usize(1..=self.sizes.nodes.div_ceil(2))),
            Column::Id => number.to_string(),
            Column::Weight | Column::Amount if self.has_odd_numbers && chance(rng, 20) => {
                pick(rng, &["0.5", "2.5", "-1.5", "0.1", "-2", "1e18", "4000000000", "none"]).to_owned()
            }
            Column::Weight => rng.u8(..6).to_string(),
            Column::Amount => rng.i8(-4..10).to_string(),
            Column::Choice(symbols) => pick(rng, symbols).to_owned(),
        };
        table.columns.iter().map(value).collect()
    }

    fn node(&self, rng: &mut Rng) -> usize {
        // Templates and goals name the first nodes, which a large graph would otherwise leave without edges.
        let is_hub = self.scale > Scale::Far && rng.usize(..self.sizes.rows) < 40;
        rng.usize(..if is_hub { 3 } else { self.sizes.nodes })
    }

    fn name(&self, node: usize) -> String {
        if self.has_named_nodes && node % 2 == 1 { format!("n{node}") } else { node.to_string() }
    }

    /// One of the first nodes, which is also likely to be among the numbers.
    pub fn constant(&self, rng: &mut Rng) -> String {
        self.name(rng.usize(..self.sizes.nodes.clamp(2, 4)))
    }

    /// What follows the `@` of a row.
    pub fn times(&self, rng: &mut Rng, times: Times) -> String {
        let horizon = self.sizes.horizon;
        let earliest = if self.on_integers { -horizon / 2 } else { 0 };
        let latest = if times == Times::Spans || chance(rng, 30) { horizon / 2 } else { horizon };
        let first = rng.i64(earliest..=latest);
        if self.has_odd_times && chance(rng, 25) {
            let period = rng.i64(2..=7);
            let last = first + rng.i64(0..period - 1);
            return match rng.u8(..6) {
                0 => format!("[{first},inf]"),
                1 if self.on_integers => format!("[-inf,{last}]"),
                2 if self.on_integers => format!("[{first},{last}] every -{period}"),
                1 | 2 => format!("[{first},{}]", last + 1),
                _ => format!("[{first},{last}] every {period}"),
            };
        }
        let longest = if self.scale == Scale::Busy { 3 } else { horizon };
        match times {
            Times::Always if self.on_integers => "[-inf,inf]".to_owned(),
            Times::Always => "[0,inf]".to_owned(),
            Times::Initially => "0".to_owned(),
            Times::Events => first.to_string(),
            Times::Spans => format!("[{first},{}]", first + rng.i64(0..=longest)),
        }
    }
}
