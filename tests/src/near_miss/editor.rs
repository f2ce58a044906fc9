//! A program under edit, the table of edits, and the random pieces that they put in.

use super::data::Data;
use super::scale::Scale;
use super::templates::TABLES;
use super::{atom, chance, pick, tree};
use fastrand::Rng;
use templog_syntax::{Clause, Program, Signature, parse_text};

pub(super) struct Editor<'a> {
    pub rng: &'a mut Rng,
    pub data: &'a Data,
    pub program: Program,
}

/// Changes the program, or gives `None` if it has no place for such a change.
type Edit = fn(&mut Editor<'_>) -> Option<()>;

/// Each edit, with its weight and its name.
const EDITS: [(usize, &str, Edit); 18] = [
    (3, "swap an argument", |editor| editor.change_formula(Editor::swap_argument)),
    (1, "swap an argument of a head", |editor| editor.swap_head_argument()),
    (3, "swap an operator", |editor| editor.change_formula(Editor::swap_operator)),
    (4, "change a range", |editor| editor.change_formula(Editor::change_range)),
    (2, "change the operator of a head", |editor| editor.change_head_operator()),
    (4, "wrap a formula", |editor| editor.change_formula(Editor::wrap)),
    (3, "add a conjunct", |editor| editor.change_formula(Editor::add_conjunct)),
    (2, "add a disjunct", |editor| editor.change_formula(Editor::add_disjunct)),
    (2, "drop a part", |editor| editor.change_formula(Editor::drop_part)),
    (4, "swap a comparison or a function", |editor| editor.change_formula(Editor::swap_function)),
    (4, "add a fact for a derived predicate", |editor| editor.add_fact()),
    (3, "add a reader with a constant", |editor| editor.add_reader_with_constant()),
    (2, "add a second reader", |editor| editor.add_second_reader()),
    (3, "add a rule", |editor| editor.add_rule()),
    (1, "drop a rule", |editor| editor.drop_rule()),
    (3, "name a helper", |editor| editor.name_helper()),
    (3, "split a predicate", |editor| editor.split_predicate()),
    (2, "hide or show a predicate", |editor| editor.hide_or_show()),
];

impl Editor<'_> {
    /// Makes one edit, and names it.
    pub fn edit(&mut self) -> &'static str {
        let weighted: Vec<_> = EDITS.iter().flat_map(|edit| std::iter::repeat_n(edit, edit.0)).collect();
        loop {
            let &(_, name, edit) = pick(self.rng, &weighted);
            if edit(self).is_some() {
                return name;
            }
        }
    }

    /// The predicates that have rules.
    pub fn derived(&self) -> Vec<Signature> {
        let mut derived = Vec::new();
        for clause in self.program.clauses.iter().filter(|clause| !tree::formulas(clause).is_empty()) {
            clause.head.for_each_atom(&mut |atom| derived.push(atom.signature()));
        }
        derived.sort();
        derived.dedup();
        derived
    }

    pub fn some_derived(&mut self) -> Signature {
        let derived = self.derived();
        pick(self.rng, &derived)
    }

    /// The position of a clause that has a body.
    pub fn some_rule(&mut self) -> usize {
        let clauses = &self.program.clauses;
        let rules: Vec<_> = (0..clauses.len()).filter(|&index| !tree::formulas(&clauses[index]).is_empty()).collect();
        pick(self.rng, &rules)
    }

    /// Adds the statements of `text`.
    pub fn append(&mut self, text: &str) {
        let more = parse_text(text).unwrap_or_else(|why| panic!("an edit wrote `{text}`: {why:?}"));
        self.program.facts.extend(more.facts);
        self.program.clauses.extend(more.clauses);
    }

    /// A variable of the clause or, less often, a constant.
    pub fn term(&mut self, clause: &Clause) -> String {
        let variables = tree::variables(clause);
        if variables.is_empty() || chance(self.rng, 15) {
            self.data.constant(self.rng)
        } else {
            pick(self.rng, &variables)
        }
    }

    /// A derived predicate, one that the program reads, or a table of few columns.
    pub fn some_predicate(&mut self) -> Signature {
        let mut read = Vec::new();
        for clause in &self.program.clauses {
            clause.head.for_each_body(&mut |body| body.for_each_atom(&mut |atom| read.push(atom.signature())));
        }
        match self.rng.u8(..3) {
            0 => self.some_derived(),
            1 if !read.is_empty() => pick(self.rng, &read),
            _ => {
                let narrow: Vec<_> = TABLES.iter().filter(|table| table.arity() < 2).collect();
                let table = pick(self.rng, &narrow);
                Signature { name: table.name.into(), arity: table.arity() }
            }
        }
    }

    /// An atom over the terms of the clause.
    pub fn some_atom(&mut self, clause: &Clause) -> String {
        let predicate = self.some_predicate();
        let argument = |_| if chance(self.rng, 15) { "_".to_owned() } else { self.term(clause) };
        atom(&predicate.name, &(0..predicate.arity).map(argument).collect::<Vec<_>>())
    }

    /// `[a,b]`. In a far window it ends, since `ground` would take the square of the horizon.
    pub fn range(&mut self) -> String {
        let first = pick(self.rng, &[0, 0, 0, 1, 1, 2, 3]);
        match self.rng.u8(..10) {
            0..3 if self.data.scale != Scale::Far => format!("[{first},inf]"),
            3 if self.data.scale == Scale::Long => format!("[{first},{}]", self.rng.u8(17..40)),
            _ => format!("[{first},{}]", first + self.rng.u8(..5)),
        }
    }

    /// A prefix operator for a body. Most look back, as most recursions do.
    pub fn operator(&mut self) -> String {
        match self.rng.u8(..16) {
            0..3 => "prev".to_owned(),
            3 => format!("prev^{}", self.rng.u8(2..4)),
            4 => "next".to_owned(),
            5 | 6 => format!("eventually{}", self.range()),
            7 => format!("always{}", self.range()),
            8 | 9 => format!("historically{}", self.range()),
            10 | 11 if self.data.scale != Scale::Far => {
                pick(self.rng, &["past", "past", "once", "once", "future", "sometime", "forever"]).to_owned()
            }
            _ => format!("once{}", self.range()),
        }
    }

    /// `since` or `until`, with a range.
    pub fn binary_operator(&mut self) -> String {
        format!("{}{}", pick(self.rng, &["since", "since", "until"]), self.range())
    }

    /// An operator for a head, or none.
    pub fn head_operator(&mut self) -> String {
        match self.rng.u8(..10) {
            0..3 => String::new(),
            3..6 => "next".to_owned(),
            6 => pick(self.rng, &["prev", "next^2", "next^3"]).to_owned(),
            7 | 8 => format!("always{}", self.range()),
            _ => format!("historically{}", self.range()),
        }
    }

    pub fn comparison(&mut self) -> &'static str {
        pick(self.rng, &["<", "<=", ">", ">=", "=", "!="])
    }

    /// An atom of `predicate` with at least one constant, if it has an argument, and its variables.
    pub fn atom_with_constant(&mut self, predicate: &Signature) -> (String, Vec<String>) {
        let fixed = self.rng.usize(..predicate.arity.max(1));
        let mut variables = Vec::new();
        let argument = |column| {
            if column == fixed || chance(self.rng, 20) {
                return self.data.constant(self.rng);
            }
            variables.push(format!("V{column}"));
            format!("V{column}")
        };
        let arguments: Vec<_> = (0..predicate.arity).map(argument).collect();
        (atom(&predicate.name, &arguments), variables)
    }

    /// A goal with a constant.
    pub fn goal(&mut self) -> String {
        let predicate = self.some_derived();
        let (atom, variables) = self.atom_with_constant(&predicate);
        match self.rng.u8(..10) {
            0 => format!("{} {atom}", self.operator()),
            1 if variables.is_empty() => format!("not {atom}"),
            2 => format!("{atom}, {}", self.atom_with_constant(&predicate).0),
            _ => atom,
        }
    }
}
