//! Reads `templates.txt`, which describes its own format.

use super::data::Table;
use super::scale::Scale;
use std::sync::LazyLock;
use templog_syntax::{Program, parse_text};

/// A well-known program, without its data.
pub(super) struct Template {
    pub name: &'static str,
    pub program: Program,
    /// The larger scales that `ground` can afford for it.
    pub scales: Vec<Scale>,
}

const TEXT: &str = include_str!("templates.txt");

pub(super) static TABLES: LazyLock<Vec<Table>> =
    LazyLock::new(|| TEXT.lines().filter_map(|line| line.strip_prefix("given ")).map(Table::parse).collect());

pub(super) static TEMPLATES: LazyLock<Vec<Template>> =
    LazyLock::new(|| TEXT.split("\n== ").skip(1).map(Template::parse).collect());

impl Template {
    fn parse(text: &'static str) -> Self {
        let (heading, rules) = text.split_once('\n').expect("a template has rules");
        let (name, scales) = heading.split_once(" | ").unwrap_or((heading, ""));
        let program = parse_text(rules).unwrap_or_else(|why| panic!("the template `{name}`: {why:?}"));
        Self { name, program, scales: scales.split_whitespace().map(Scale::parse).collect() }
    }
}
