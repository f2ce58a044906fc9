//! Expands the shapes of `shapes/` into programs. `shapes/parts.txt` explains their notation.

use super::{Data, Keys};
use fastrand::Rng;
use std::collections::BTreeSet;

const PARTS: &str = include_str!("shapes/parts.txt");

/// A kind of program that the promise covers.
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// Joins on no key, on one column, on several, and on inequalities.
    Joins,
    /// `since` and `until`.
    Chains,
    /// Aggregates over windows, groups and the whole past.
    Aggregates,
    /// Bounds on `now`, and lengths of intervals.
    Instants,
    /// Negation, nested operators and helpers.
    Nesting,
    /// State that a recursion carries forward for each key.
    States,
}

impl Family {
    /// The number of its shapes. So many seeds in a row reach each once.
    pub fn shape_count(self) -> u64 {
        self.shapes().len() as u64
    }

    fn shapes(self) -> Vec<(&'static str, &'static str)> {
        sections(match self {
            Self::Joins => include_str!("shapes/joins.txt"),
            Self::Chains => include_str!("shapes/chains.txt"),
            Self::Aggregates => include_str!("shapes/aggregates.txt"),
            Self::Instants => include_str!("shapes/instants.txt"),
            Self::Nesting => include_str!("shapes/nesting.txt"),
            Self::States => include_str!("shapes/states.txt"),
        })
    }
}

/// A program without its data.
#[derive(Clone, Debug)]
pub struct Rules {
    /// The name of its shape.
    pub shape: &'static str,
    /// Its clauses and its `#show`. `STEP`, `SHORT` and `LONG` stand for distances, which depend on the data.
    pub text: String,
}

impl Rules {
    /// One phrasing of one shape of `family`.
    pub fn random(family: Family, seed: u64) -> Self {
        let (shape, source) = family.shapes()[(seed % family.shape_count()) as usize];
        let mut expander = Expander { rng: Rng::with_seed(seed), helpers: Vec::new() };
        let clauses = expander.expand(source);
        let lines = expander.helpers.iter().map(String::as_str).chain(clauses.lines());
        let clauses = lines.map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
        let is_shown = |head: &String| head.starts_with("out/") || !head.starts_with("hidden") && expander.rng.bool();
        let shown: Vec<_> = heads(&clauses).into_iter().filter(is_shown).collect();
        Self { shape, text: format!("{clauses}\n#show {}.\n", shown.join(", ")) }
    }
}

/// The predicates that `clauses` define, as `name/arity`.
fn heads(clauses: &str) -> BTreeSet<String> {
    let any_data = Data { seed: 0, rows: 100, keys: Keys::Few, stretch: 1 };
    let program = templog_syntax::parse_text(&any_data.with_distances(clauses));
    let program = program.unwrap_or_else(|why| panic!("{clauses}\n{why:?}"));
    let mut heads = BTreeSet::new();
    for clause in &program.clauses {
        clause.head.for_each_atom(&mut |atom| _ = heads.insert(atom.signature().to_string()));
    }
    heads
}

/// The name and the text of each section, which starts with a line `== NAME`.
fn sections(file: &'static str) -> Vec<(&'static str, &'static str)> {
    file.split("\n== ").skip(1).filter_map(|section| section.split_once('\n')).collect()
}

struct Expander {
    rng: Rng,
    /// The rules of the formulas that have been given names.
    helpers: Vec<String>,
}

impl Expander {
    fn expand(&mut self, source: &str) -> String {
        let Some(start) = ["<|", "<&", "<?", "$"].iter().filter_map(|sign| source.find(sign)).min() else {
            return source.to_owned();
        };
        let (before, rest) = source.split_at(start);
        let (expansion, after) = match rest.strip_prefix('$') {
            Some(rest) => self.part(rest),
            None => self.group(rest),
        };
        format!("{before}{expansion}{}", self.expand(after))
    }

    /// Expands the part whose name starts `source`, and returns what follows too.
    fn part<'a>(&mut self, source: &'a str) -> (String, &'a str) {
        let (name, after) = source.split_at(source.find(|sign: char| !sign.is_alphanumeric()).unwrap_or(source.len()));
        let section = sections(PARTS).into_iter().find(|section| section.0 == name);
        let lines = section.unwrap_or_else(|| panic!("no part is called {name}")).1.lines();
        let choices: Vec<_> = lines.filter(|line| !line.is_empty() && !line.starts_with('%')).collect();
        let choice = choices[self.rng.usize(..choices.len())];
        (self.expand(choice), after)
    }

    /// Expands the group that starts `source`, and returns what follows too.
    fn group<'a>(&mut self, source: &'a str) -> (String, &'a str) {
        let (mut items, after) = split_group(source);
        let expansion = match source.as_bytes()[1] {
            b'|' => {
                let choice = items[self.rng.usize(..items.len())];
                self.expand(choice)
            }
            b'&' => {
                self.rng.shuffle(&mut items);
                self.expand(&items.join(", "))
            }
            _ => {
                let formula = self.expand(items[1]);
                self.perhaps_named(items[0], &formula)
            }
        };
        (expansion, after)
    }

    fn perhaps_named(&mut self, variables: &str, formula: &str) -> String {
        if self.rng.bool() {
            return format!("({formula})");
        }
        let atom = format!("helper{}({variables})", self.helpers.len());
        self.helpers.push(format!("{atom} :- {formula}."));
        atom
    }
}

/// The items of the group that starts `source`, and what follows it.
fn split_group(source: &str) -> (Vec<&str>, &str) {
    let bytes = source.as_bytes();
    let mut items = Vec::new();
    let mut item_start = 2;
    let mut depth = 0;
    for at in (2..bytes.len() - 1).filter(|&at| b"|&?".contains(&bytes[at])) {
        match (bytes[at - 1] == b'<', bytes[at + 1] == b'>') {
            (true, _) => depth += 1,
            (false, true) if depth > 0 => depth -= 1,
            (false, closes) if depth == 0 => {
                items.push(source[item_start..at].trim());
                item_start = at + 1;
                if closes {
                    return (items, &source[at + 2..]);
                }
            }
            _ => {}
        }
    }
    panic!("this group is not closed: {source}")
}
