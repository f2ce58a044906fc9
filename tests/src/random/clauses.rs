//! Random facts and rules.

use super::bodies::{FAR, Place};
use super::{Generator, Predicate, atom};

impl Generator {
    pub(super) fn facts(&mut self, predicate: Predicate) -> Vec<String> {
        // Mostly one style for a predicate, as in real data: static, point events, or intervals.
        let style = self.rng.u8(..4);
        let count = self.rng.usize(2..=3 + predicate.arity * self.constants.len());
        (0..count).map(|_| self.fact(predicate, style)).collect()
    }

    fn fact(&mut self, predicate: Predicate, style: u8) -> String {
        let arguments: Vec<_> = (0..predicate.arity).map(|_| self.ground_term()).collect();
        let atom = atom(predicate, arguments);
        let start = self.rng.i64(self.span.clone());
        let end = start + self.rng.i64(0..=2 + self.span.end() / 2);
        match (if style == 3 { self.rng.u8(..7) } else { style }, self.is_full()) {
            (0, true) if *self.span.start() < 0 => format!("forever {atom}."),
            (0, _) => format!("always {atom}."),
            (1, _) => format!("{atom} @ {start}."),
            (2, true) => format!("{atom} @ [{start},{end}]."),
            (2 | 3, _) => format!("{atom} @ [{start},inf]."),
            (4, true) => format!("{atom} @ [-inf,{start}]."),
            (5, true) => {
                format!("{atom} @ [{start},{}] every {}.", start + self.rng.i64(0..2), self.pick(&[2, 3, 5, -3]))
            }
            _ => format!("next^{} {atom}.", self.rng.u8(1..4)),
        }
    }

    fn ground_term(&mut self) -> String {
        if self.shape.functions && self.chance(20) {
            let inner = self.constant();
            return self.wrapped(&inner);
        }
        if self.shape.faults && self.chance(5) { "n".to_owned() } else { self.constant() }
    }

    pub(super) fn wrapped(&mut self, term: &str) -> String {
        if self.chance(75) { format!("f({term})") } else { format!("[{term}, {}]", self.constants[0]) }
    }

    /// The clauses for one predicate of the stratum in hand. The first starts it off from lower strata.
    pub(super) fn definition(&mut self, index: usize) -> Vec<String> {
        let mut lines = vec![self.rule(index, false)];
        if self.chance(30) {
            lines.push(self.fact(self.own[index], 3));
        }
        for _ in 0..self.rng.usize(0..=2) {
            lines.push(match self.rng.u8(..5) {
                0 => self.persistence(index),
                1 | 2 if self.own[index].arity > 0 => self.traversal(index),
                _ => self.rule(index, true),
            });
        }
        lines
    }

    fn persistence(&mut self, index: usize) -> String {
        let variables = ["X", "Y", "Z"].map(String::from);
        let this = atom(self.own[index], &variables);
        let mut bound = variables[..self.own[index].arity].to_vec();
        match self.rng.u8(..8) {
            0 if !self.is_forward => format!("{this} :- next {this}."),
            1 if self.is_full() => format!("{this} :- prev {this}."),
            2 => format!("next^{} {this} :- {this}.", self.rng.u8(2..4)),
            3..=5 => {
                self.fuel = 1;
                let place = Place { latest: -1, depth: 1, head: self.chance(30).then_some(index), ..Place::TOP };
                let condition = if self.is_full() { self.test(place, &bound) } else { self.binder(place, &mut bound) };
                format!("next {this} :- {this}, {condition}.")
            }
            _ => format!("next {this} :- {this}."),
        }
    }

    /// A recursion along the graph, in which all arguments but one pass through unchanged.
    fn traversal(&mut self, index: usize) -> String {
        let head = self.own[index];
        let (before, after) = match self.rng.u8(..9) {
            0 | 1 => ("next ", ""),
            2 => ("always next ", ""),
            3 if !self.is_forward => ("", "next "),
            4 if !self.is_forward => ("", "eventually "),
            5 if self.is_full() => ("next ", "once[1,3] "),
            _ => ("", ""),
        };
        let may_be_mutual = !self.is_forward || !before.is_empty();
        let other = Some(self.pick(&self.own.clone())).filter(|other| may_be_mutual && other.arity == head.arity);
        let moving = self.rng.usize(..head.arity);
        let at = |predicate, node| {
            atom(predicate, (0..3).map(|place| if place == moving { node } else { ["S", "T", "U"][place] }))
        };
        let (from, to) = (at(other.unwrap_or(head), "X"), at(head, "Y"));
        let step = match self.rng.u8(..6) {
            0 => "e(Y, X)".to_owned(),
            1 if head.arity == 2 => atom(head, if moving == 0 { ["Y", "X"] } else { ["X", "Y"] }),
            2 if self.shape.negation && self.is_forward && !before.is_empty() => format!("e(X, Y), not once {to}"),
            _ => "e(X, Y)".to_owned(),
        };
        format!("{before}{to} :- {after}{from}, {step}.")
    }

    fn rule(&mut self, index: usize, recursive: bool) -> String {
        let (inner, inner_latest) = self.head_operator();
        let (outer, outer_latest) =
            if self.is_full() && self.chance(15) { self.head_operator() } else { (String::new(), 0) };
        let place = Place { latest: inner_latest, head: recursive.then_some(index), ..Place::TOP };
        let mut bound = Vec::new();
        let guard = (!outer.is_empty() && self.chance(60))
            .then(|| self.binder(Place { latest: inner_latest + outer_latest, depth: 1, ..place }, &mut bound));
        // A recursion may build terms only if each turn of it takes time.
        let may_build =
            self.shape.functions && (!recursive || (self.is_forward && self.span.end() < &16 && self.chance(50)));
        let body = self.body(Place { strict: may_build, ..place }, &mut bound);
        let may_build = may_build && guard.is_none();
        let mut head = format!("{inner}{}", self.head_atom(index, &bound, may_build));
        if self.is_full() && self.chance(8) {
            head = format!("{head}, {inner}{}", self.head_atom(index, &bound, false));
        }
        let arrow = if self.chance(80) { ":-" } else { "<-" };
        match guard {
            Some(guard) => format!("{outer}({head} <- {body}) {arrow} {guard}."),
            None if !outer.is_empty() => format!("{outer}({head} <- {body})."),
            None if self.chance(10) => format!("always ({head} <- {body})."),
            None if self.chance(8) => format!("always ({head}) <- {body}."),
            None => format!("{head} {arrow} {body}."),
        }
    }

    /// An operator for a head, and the latest offset from the head's atom at which it leaves the body.
    fn head_operator(&mut self) -> (String, i64) {
        let steps = self.rng.i64(1..4);
        let (range, lo, hi) = self.range();
        let may_go_back = self.is_full() && !self.shape.forward_only;
        match self.rng.u8(..16) {
            0..=3 => ("next ".to_owned(), -1),
            4 => (format!("next^{steps} "), -steps),
            5 | 6 if self.is_full() => (format!("always{range} "), -lo),
            7 if may_go_back => (format!("prev^{steps} "), steps),
            8 if may_go_back => (format!("historically{range} "), hi),
            9 if may_go_back && self.chance(30) => ("forever ".to_owned(), FAR),
            10 if may_go_back && self.chance(50) => (format!("next^{steps} prev "), 1 - steps),
            11 if may_go_back && self.chance(50) => (format!("prev^{steps} next "), steps - 1),
            _ => (String::new(), 0),
        }
    }

    fn head_atom(&mut self, index: usize, bound: &[String], may_build: bool) -> String {
        let mut unused = bound.to_vec();
        self.rng.shuffle(&mut unused);
        let mut argument = || {
            let variable = unused.pop().or_else(|| bound.first().cloned()).filter(|_| self.chance(90));
            let term = variable.unwrap_or_else(|| self.constant());
            if may_build && self.chance(20) { self.wrapped(&term) } else { term }
        };
        let arguments = [argument(), argument(), argument()];
        atom(self.own[index], arguments)
    }
}
