//! Edits of heads, and edits that add, drop or hide a statement.

use super::data::Times;
use super::editor::Editor;
use super::formula_edits::joined;
use super::tree::{self, parse_body};
use super::{atom, chance, pick};
use templog_syntax::{Atom, BodyKind, Signature, Span};

impl Editor<'_> {
    pub fn swap_head_argument(&mut self) -> Option<()> {
        let index = self.some_rule();
        let mut clause = self.program.clauses[index].clone();
        let original = clause.clone();
        self.disturb(&mut tree::head_atom_mut(&mut clause.head).arguments, &original)?;
        self.program.clauses[index] = clause;
        Some(())
    }

    pub fn change_head_operator(&mut self) -> Option<()> {
        let index = self.some_rule();
        let mut clause = self.program.clauses.remove(index);
        let head = tree::head_atom_mut(&mut clause.head).to_string();
        let arrow = if chance(self.rng, 10) { "<-" } else { ":-" };
        let operator = self.head_operator();
        self.append(&format!("{operator} {head} {arrow} {}.", tree::formulas(&clause)[0]));
        Some(())
    }

    pub fn add_fact(&mut self) -> Option<()> {
        let predicate = self.some_derived();
        let arguments: Vec<_> = (0..predicate.arity).map(|_| self.data.constant(self.rng)).collect();
        let kind = pick(self.rng, &[Times::Always, Times::Initially, Times::Events, Times::Spans]);
        let times = self.data.times(self.rng, kind);
        self.append(&format!("{} @ {times}.", atom(&predicate.name, &arguments)));
        Some(())
    }

    /// The reader is often all that is shown, since only then can its constant restrict what it reads.
    pub fn add_reader_with_constant(&mut self) -> Option<()> {
        let predicate = self.some_derived();
        let (read, variables) = self.atom_with_constant(&predicate);
        if chance(self.rng, 70) {
            self.program.shows.clear();
        }
        match self.rng.u8(..6) {
            0 | 1 => self.add_reader(&[], &format!("not {read}")),
            2 => {
                let operator = self.operator();
                self.add_reader(&variables, &format!("{operator} {read}"));
            }
            _ => self.add_reader(&variables, &read),
        }
        Some(())
    }

    pub fn add_second_reader(&mut self) -> Option<()> {
        let predicate = self.some_derived();
        let variables: Vec<_> = (0..predicate.arity).map(|column| format!("V{column}")).collect();
        let read = atom(&predicate.name, &variables);
        let mut others = variables.clone();
        let chosen = others.remove(self.rng.choice(0..others.len())?);
        let table = pick(self.rng, &["source", "start", "up"]);
        let operator = self.operator();
        let (head, body) = match self.rng.u8(..6) {
            0 => (variables, format!("{operator} {read}")),
            1 => (others, read),
            2 => (variables, format!("{table}({chosen}), {read}")),
            3 => (vec![chosen.clone()], format!("{table}({chosen}), not {read}")),
            _ => {
                let function = pick(self.rng, &["min", "min", "max", "max", "count", "sum"]);
                let group = read.replace(&chosen, "_");
                others.push("Value".to_owned());
                (others, format!("{group}, Value = {function} {{ {chosen} : {read} }}"))
            }
        };
        self.add_reader(&head, &body);
        Some(())
    }

    fn add_reader(&mut self, arguments: &[String], body: &str) {
        let name = self.unused_name("reader");
        self.append(&format!("{} :- {body}.", atom(&name, arguments)));
        self.program.shows.push((Signature { name: name.into(), arity: arguments.len() }, Span::default()));
    }

    fn unused_name(&self, stem: &str) -> String {
        let derived = self.derived();
        let mut names = (1..).map(|number| format!("{stem}{number}"));
        names.find(|name| derived.iter().all(|predicate| *predicate.name != **name)).expect("there is no last name")
    }

    /// A rule that copies a predicate to itself, or to another of its arity, at some other instant.
    pub fn add_rule(&mut self) -> Option<()> {
        let head = self.some_derived();
        let read = self
            .rng
            .choice(self.derived().into_iter().filter(|other| other.arity == head.arity).collect::<Vec<_>>())?;
        let mut variables: Vec<_> = (0..head.arity).map(|column| format!("V{column}")).collect();
        let head = atom(&head.name, &variables);
        if chance(self.rng, 25) {
            variables.reverse();
        }
        let read = atom(&read.name, &variables);
        let keyed = format!("up({})", variables.first().map_or("_", String::as_str));
        let guard = pick(self.rng, &["open", "not press", &keyed]);
        let body = match self.rng.u8(..5) {
            0 => format!("{} {read}", self.operator()),
            1 | 2 => format!("{} {read}, {guard}", self.operator()),
            3 => format!("{guard} {} {read}", self.binary_operator()),
            _ => format!("({guard} ; {head}) {} {read}", self.binary_operator()),
        };
        self.append(&format!("{head} :- {body}."));
        Some(())
    }

    pub fn drop_rule(&mut self) -> Option<()> {
        let index = self.some_rule();
        let rules = self.program.clauses.iter().filter(|clause| !tree::formulas(clause).is_empty());
        (rules.count() > 2).then(|| drop(self.program.clauses.remove(index)))
    }

    /// Moves a formula, or some conjuncts of one, into a hidden predicate of its own.
    pub fn name_helper(&mut self) -> Option<()> {
        let index = self.some_rule();
        let clause = self.program.clauses[index].clone();
        let (position, formula) = self.rng.choice(tree::formulas(&clause).into_iter().enumerate())?;
        let mut named = match &formula.kind {
            BodyKind::And(parts) => parts.clone(),
            BodyKind::Atom(_)
            | BodyKind::Or(_)
            | BodyKind::Temporal(..)
            | BodyKind::Since(..)
            | BodyKind::Until(..) => {
                vec![formula.clone()]
            }
            _ => return None,
        };
        self.rng.shuffle(&mut named);
        let mut kept = named.split_off(self.rng.usize(1..=named.len()));
        let body = parse_body(&joined(&named, ","));
        let helper = atom(&self.unused_name("helper"), &tree::shared_variables(&body, &clause));
        kept.push(parse_body(&helper));
        self.program.clauses[index] = tree::replaced(&clause, position, parse_body(&joined(&kept, ",")));
        self.append(&format!("{helper} :- {body}."));
        Some(())
    }

    /// Gives a predicate's rules to a helper, which it then copies. It keeps its facts, and some of its readers.
    pub fn split_predicate(&mut self) -> Option<()> {
        let predicate = self.some_derived();
        let helper = self.unused_name("helper");
        for clause in self.program.clauses.iter_mut().filter(|clause| !tree::formulas(clause).is_empty()) {
            let head = tree::head_atom_mut(&mut clause.head);
            if head.signature() == predicate {
                head.name = helper.as_str().into();
            }
            for position in 0..tree::formulas(clause).len() {
                if let BodyKind::Atom(read) = &tree::formulas(clause)[position].kind
                    && read.signature() == predicate
                    && self.rng.bool()
                {
                    let renamed = Atom { name: helper.as_str().into(), ..read.clone() };
                    *clause = tree::replaced(clause, position, parse_body(&renamed.to_string()));
                }
            }
        }
        let variables: Vec<_> = (0..predicate.arity).map(|column| format!("V{column}")).collect();
        self.append(&format!("{} :- {}.", atom(&predicate.name, &variables), atom(&helper, &variables)));
        Some(())
    }

    pub fn hide_or_show(&mut self) -> Option<()> {
        let predicate = self.some_derived();
        let shows = &mut self.program.shows;
        match shows.iter().position(|(shown, _)| *shown == predicate) {
            Some(_) if shows.len() == 1 => return None,
            Some(position) => drop(shows.remove(position)),
            None => shows.push((predicate, Span::default())),
        }
        Some(())
    }
}
