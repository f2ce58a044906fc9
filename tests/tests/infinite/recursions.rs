//! Random recursions made to repeat: long steps, periodic inputs, and late facts that disturb a settled pattern.

use fastrand::Rng;

/// The way in which the rules read their own predicates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaning {
    /// Earlier instants only, with negation and aggregates.
    Forward,
    /// Later instants only.
    Backward,
    /// Any instants.
    Both,
}

struct Generator {
    rng: Rng,
    leaning: Leaning,
    integers: bool,
}

/// The program of `seed`. Any finite part of its model is found in a long enough window.
pub fn random_recursion(seed: u64, leaning: Leaning) -> String {
    let mut rng = Rng::with_seed(seed);
    let integers = rng.u8(..3) == 0 || (leaning == Leaning::Backward && rng.bool());
    let mut generator = Generator { rng, leaning, integers };
    let mut lines = Vec::from_iter(integers.then(|| "#timeline integers.".to_owned()));
    lines.push("forever (node(a), node(b), node(c), arc(a, b), arc(b, a), arc(b, c)).".to_owned());
    for predicate in ["p", "q", "g", "g", "h", "h"] {
        lines.push(generator.fact(predicate));
    }
    for _ in 0..generator.rng.usize(2..6) {
        lines.push(generator.rule());
    }
    lines.join("\n")
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn fact(&mut self, predicate: &str) -> String {
        let lo = if self.rng.u8(..5) == 0 { self.rng.i64(30..60) } else { self.rng.i64(0..9) };
        let hi = lo + self.pick(&[0, 0, 0, 1, 2]);
        let constant = self.pick(&["a", "a", "b"]);
        let is_input = matches!(predicate, "g" | "h");
        let period = self.pick(&[0, 1, 1, 2, 3, 4, 6]) * i64::from(is_input || self.rng.u8(..8) == 0);
        let into_the_past = self.integers && self.leaning != Leaning::Forward && self.rng.bool();
        match period {
            0 => format!("{predicate}({constant}) @ [{lo},{hi}]."),
            _ => {
                format!("{predicate}({constant}) @ [{lo},{hi}] every {}.", if into_the_past { -period } else { period })
            }
        }
    }

    fn looks_back(&mut self) -> bool {
        self.leaning == Leaning::Forward || (self.leaning == Leaning::Both && self.rng.bool())
    }

    fn rule(&mut self) -> String {
        let head = self.pick(&["p", "q"]);
        let read = self.pick(&["p", "q"]);
        let way = if self.looks_back() { "prev" } else { "next" };
        let steps = self.pick(&[0, 1, 2, 2, 3, 4, 5, 7]);
        let mut body = match self.rng.u8(..3) {
            0 => format!("arc(Y, X), {way}^{steps} {read}(Y)"),
            _ => format!("node(X), {way}^{steps} {read}(X)"),
        };
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]) {
            body = format!("{body}, {}", self.condition(2));
        }
        format!("{head}(X) :- {body}.")
    }

    fn condition(&mut self, depth: u32) -> String {
        if depth == 0 {
            return format!("{}({})", self.pick(&["p", "q", "p", "q", "g", "h"]), self.pick(&["X", "X", "a", "_"]));
        }
        let a = self.condition(depth - 1);
        let b = self.condition(0);
        let back = self.looks_back();
        let [step, some, every, until] =
            if back { ["prev", "once", "historically", "since"] } else { ["next", "eventually", "always", "until"] };
        let lo = self.rng.u8(..3);
        let bounded = format!("[{lo},{}]", lo + self.rng.u8(..4));
        let range = if self.rng.u8(..4) == 0 { format!("[{lo},inf]") } else { bounded.clone() };
        let is_forward = self.leaning == Leaning::Forward;
        match self.rng.u8(..if is_forward { 13 } else { 8 }) {
            0 => b,
            1 => format!("({a} ; {b})"),
            2 => format!("{step}^{lo} ({a}, {b})"),
            3 | 4 => format!("{some}{range} {a}"),
            5 => format!("{every}{} {a}", if is_forward && !self.integers { range } else { bounded }),
            6 => format!("({a} {until}{range} {b})"),
            // A window ends, and beyond it `ground` finds every negation true.
            7 if depth < 2 && !is_forward => b,
            7 => format!("not {}(X)", self.pick(&["g", "h"])),
            8 => format!("prev^4 {}", self.peek(&a, &b)),
            9 => format!("prev {} = count {{ Z : {some}{range} {}(Z) }}", self.rng.u8(..3), self.pick(&["p", "q"])),
            _ => format!("not prev^{} {a}", lo + 1),
        }
    }

    /// A condition that looks up to four instants ahead.
    fn peek(&mut self, a: &str, b: &str) -> String {
        let lo = self.rng.u8(..5);
        match self.rng.u8(..4) {
            0 => format!("eventually[{lo},4] {a}"),
            1 => format!("always[{lo},4] {a}"),
            2 => format!("({a} until[{lo},4] {b})"),
            _ => format!("(next^4 {b} since[{lo},inf] next^4 {a})"),
        }
    }
}
