//! Random programs with indefinite heads and no negation, in a syntax tree of their own.

use fastrand::Rng;
use std::fmt::{self, Display};

/// The last two take one argument.
pub const PREDICATES: [&str; 5] = ["a", "b", "c", "p", "q"];
pub const CONSTANTS: [&str; 2] = ["m", "n"];

/// Stands for `inf`.
pub const FAR: i32 = 1000;

/// Offsets from now, first and last.
pub type Offsets = (i32, i32);

#[derive(Clone, Copy)]
pub struct Atom {
    pub predicate: usize,
    /// A constant, or `None` for the clause's variable.
    pub argument: Option<usize>,
}

pub enum Body {
    Atom(Atom),
    And(Box<Body>, Box<Body>),
    Or(Box<Body>, Box<Body>),
    Some(Offsets, Box<Body>),
    Every(Offsets, Box<Body>),
    /// `since` if the offsets are negative, and otherwise `until`.
    Until(Box<Body>, Offsets, Box<Body>),
}

pub enum Head {
    Atom(Atom),
    And(Box<Head>, Box<Head>),
    If(Body, Box<Head>),
    Every(Offsets, Box<Head>),
    /// An indefinite head, with its number in the program.
    Some(usize, Offsets, Box<Head>),
}

pub struct Sample {
    pub integers: bool,
    pub recursive: bool,
    pub clauses: Vec<Head>,
    pub goals: Vec<Body>,
    /// The number of indefinite heads.
    pub promises: usize,
}

struct Generator {
    rng: Rng,
    /// The predicates in use, lowest first.
    predicates: Vec<usize>,
    /// The positions in `predicates` that bodies, and heads, may use.
    readable: std::ops::Range<usize>,
    writable: std::ops::Range<usize>,
    promises: usize,
}

pub fn sample(seed: u64, goals: usize) -> Sample {
    let mut rng = Rng::with_seed(seed);
    let predicates = if rng.u8(..4) == 0 { vec![3, 0, 4] } else { vec![0, 1, 2] };
    let integers = rng.u8(..3) > 0;
    let layered = rng.bool();
    let mut generator = Generator { rng, predicates, readable: 0..0, writable: 0..2, promises: 0 };
    let mut clauses = vec![generator.promise(1)];
    for _ in 0..generator.rng.usize(..3) {
        clauses.push(generator.head(2));
    }
    for _ in 0..generator.rng.usize(1..4) {
        let split = generator.rng.usize(1..3);
        (generator.readable, generator.writable) = if layered { (0..split, split..3) } else { (0..3, 0..3) };
        clauses.push(generator.rule());
    }
    generator.readable = 0..3;
    let goals = (0..goals).map(|_| generator.goal()).collect();
    Sample { integers, recursive: is_recursive(&clauses), clauses, goals, promises: generator.promises }
}

impl Generator {
    fn atom(&mut self, among: std::ops::Range<usize>) -> Atom {
        let predicate = self.predicates[self.rng.usize(among)];
        Atom {
            predicate,
            argument: if predicate < 3 { Some(0) } else { [None, None, Some(0), Some(1)][self.rng.usize(..4)] },
        }
    }

    fn one_sided(&mut self) -> Offsets {
        let lo = self.rng.i32(0..3);
        let (lo, hi) =
            [(0, FAR), (1, FAR), (1, FAR), (lo, FAR), (lo, lo + 1), (lo, lo + 1), (lo, lo + 3)][self.rng.usize(..7)];
        if self.rng.u8(..5) < 3 { (lo, hi) } else { (-hi, -lo) }
    }

    fn range(&mut self) -> Offsets {
        if self.rng.u8(..8) == 0 { (-FAR, FAR) } else { self.one_sided() }
    }

    fn step(&mut self) -> Offsets {
        let step = [1, 1, 2, 3, -1, -1, -2][self.rng.usize(..7)];
        (step, step)
    }

    fn goal(&mut self) -> Body {
        let depth = self.rng.u32(1..4);
        if self.rng.bool() { self.body(depth) } else { Body::Some(self.range(), self.body(depth).into()) }
    }

    fn body(&mut self, depth: u32) -> Body {
        let part = |this: &mut Self| Box::new(this.body(depth - 1));
        match if depth == 0 { 0 } else { self.rng.u8(..14) } {
            0..2 => Body::Atom(self.atom(self.readable.clone())),
            2..4 => Body::And(part(self), part(self)),
            4..6 => Body::Or(part(self), part(self)),
            6..8 => Body::Some(self.step(), part(self)),
            8..12 => Body::Some(self.range(), part(self)),
            12 => Body::Every(self.range(), part(self)),
            _ => Body::Until(part(self), self.one_sided(), part(self)),
        }
    }

    fn promise(&mut self, depth: u32) -> Head {
        self.promises += 1;
        Head::Some(self.promises - 1, self.range(), self.head(depth).into())
    }

    fn head(&mut self, depth: u32) -> Head {
        let part = |this: &mut Self| Box::new(this.head(depth - 1));
        match if depth == 0 { 0 } else { self.rng.u8(..12) } {
            3 => Head::And(part(self), part(self)),
            4..6 => Head::Every(self.step(), part(self)),
            6 => Head::Every(self.range(), part(self)),
            7..11 => self.promise(depth - 1),
            11 if !self.readable.is_empty() => Head::If(self.body(1), part(self)),
            _ => Head::Atom(self.atom(self.writable.clone())),
        }
    }

    fn rule(&mut self) -> Head {
        let body = self.rng.u32(..3);
        let head = self.rng.u32(1..3);
        let rule = Head::If(self.body(body), self.head(head).into());
        match self.rng.u8(..6) {
            0 => rule,
            1 => Head::Every(self.range(), rule.into()),
            _ => Head::Every((-FAR, FAR), rule.into()),
        }
    }
}

fn is_recursive(clauses: &[Head]) -> bool {
    fn reads(body: &Body) -> u8 {
        match body {
            Body::Atom(atom) => 1 << atom.predicate,
            Body::Some(_, a) | Body::Every(_, a) => reads(a),
            Body::And(a, b) | Body::Or(a, b) | Body::Until(a, _, b) => reads(a) | reads(b),
        }
    }
    fn spread(head: &Head, read: u8, needs: &mut [u8; 5]) {
        match head {
            Head::Atom(atom) => {
                needs[atom.predicate] |= (0..5).filter(|p| read >> p & 1 == 1).fold(read, |all, p| all | needs[p]);
            }
            Head::And(a, b) => [a, b].into_iter().for_each(|part| spread(part, read, needs)),
            Head::If(body, head) => spread(head, read | reads(body), needs),
            Head::Every(_, head) | Head::Some(_, _, head) => spread(head, read, needs),
        }
    }
    let mut needs = [0; 5];
    clauses.iter().cycle().take(5 * clauses.len()).for_each(|clause| spread(clause, 0, &mut needs));
    (0..5).any(|predicate| needs[predicate] >> predicate & 1 == 1)
}

/// One of three words, for the past, the future and both, with its range.
fn operator([past, future, both]: [&str; 3], (lo, hi): Offsets) -> String {
    let (word, near, far) = if lo < 0 { (past, -hi, -lo) } else { (future, lo, hi) };
    match (near, far) {
        _ if near == -FAR => both.into(),
        _ if near == far => format!("{}^{near}", if lo < 0 { "prev" } else { "next" }),
        (_, FAR) => format!("{word}[{near},inf]"),
        _ => format!("{word}[{near},{far}]"),
    }
}

const SOME: [&str; 3] = ["once", "eventually", "sometime"];
const EVERY: [&str; 3] = ["historically", "always", "forever"];

impl Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = PREDICATES[self.predicate];
        if self.predicate < 3 {
            out.write_str(name)
        } else {
            write!(out, "{name}({})", self.argument.map_or("X", |c| CONSTANTS[c]))
        }
    }
}

impl Display for Body {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Atom(atom) => atom.fmt(out),
            Self::And(a, b) => write!(out, "({a}, {b})"),
            Self::Or(a, b) => write!(out, "({a} ; {b})"),
            Self::Some(offsets, a) => write!(out, "{} {a}", operator(SOME, *offsets)),
            Self::Every(offsets, a) => write!(out, "{} {a}", operator(EVERY, *offsets)),
            Self::Until(a, offsets, b) => write!(out, "({a} {} {b})", operator(["since", "until", ""], *offsets)),
        }
    }
}

impl Display for Head {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Atom(atom) => atom.fmt(out),
            Self::And(a, b) => write!(out, "({a}, {b})"),
            Self::If(body, head) => write!(out, "({body} -> {head})"),
            Self::Every(offsets, head) => write!(out, "{} {head}", operator(EVERY, *offsets)),
            Self::Some(_, offsets, head) => write!(out, "{} {head}", operator(SOME, *offsets)),
        }
    }
}

impl Display for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}constants(m, n).", if self.integers { "#timeline integers. " } else { "" })?;
        self.clauses.iter().try_for_each(|clause| writeln!(out, "{clause}."))
    }
}
