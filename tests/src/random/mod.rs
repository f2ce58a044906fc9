//! Seeded random programs, as text. Each is safe and stratified by construction, and finite under its horizon.

mod bodies;
mod clauses;

use bodies::Place;
use fastrand::Rng;
use templog_lower::Request;
use templog_syntax::parse_goal_text;

/// Which operators a program may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fragment {
    /// `next` and `eventually` in bodies, and the three clause forms.
    Templog,
    /// All of them.
    Full,
}

/// What kind of program to make. The knobs from `negation` to `faults` apply to [`Fragment::Full`].
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The operators.
    pub fragment: Fragment,
    /// Whether it may have function symbols.
    pub functions: bool,
    /// Whether no rule may read an instant later than its head's.
    pub forward_only: bool,
    /// Whether it may have `not`.
    pub negation: bool,
    /// Whether it may have aggregates.
    pub aggregates: bool,
    /// Whether it may have `is` and `now`.
    pub arithmetic: bool,
    /// Whether it may have `#timeline integers.`
    pub integers: bool,
    /// Whether its arithmetic may have no value, which is an error.
    pub faults: bool,
    /// Whether it may have a `#show`.
    pub hide: bool,
}

impl Shape {
    /// Function-free TEMPLOG.
    pub const TEMPLOG: Self = Self {
        fragment: Fragment::Templog,
        functions: false,
        forward_only: false,
        negation: false,
        aggregates: false,
        arithmetic: false,
        integers: false,
        faults: false,
        hide: true,
    };

    /// The whole language.
    pub const FULL: Self = Self {
        fragment: Fragment::Full,
        functions: true,
        negation: true,
        aggregates: true,
        arithmetic: true,
        integers: true,
        ..Self::TEMPLOG
    };
}

/// A random program, with goals and a window for it.
#[derive(Clone, Debug)]
pub struct Sample {
    /// What it was made from.
    pub seed: u64,
    /// Its directives and clauses.
    pub lines: Vec<String>,
    /// Goals, which are not among the lines.
    pub goals: Vec<String>,
    /// `--horizon`.
    pub horizon: i64,
    /// `--from`.
    pub from: Option<i64>,
}

impl Sample {
    /// The program.
    pub fn text(&self) -> String {
        self.lines.iter().flat_map(|line| [line, "\n"]).collect()
    }

    /// Asks for its shown predicates and its goals, in its window.
    pub fn request(&self) -> Request {
        let goals = self.goals.iter().map(|goal| parse_goal_text(goal).expect("a random goal parses")).collect();
        Request { goals, horizon: Some(self.horizon), from: self.from, ..Request::default() }
    }
}

#[derive(Clone, Copy)]
struct Predicate {
    name: char,
    arity: usize,
}

/// The predicates that have only facts. The first is the graph.
const GIVEN: [Predicate; 4] = [
    Predicate { name: 'e', arity: 2 },
    Predicate { name: 'g', arity: 1 },
    Predicate { name: 'h', arity: 1 },
    Predicate { name: 'k', arity: 0 },
];

struct Generator {
    rng: Rng,
    shape: Shape,
    constants: Vec<String>,
    /// The instants near which facts lie.
    span: std::ops::RangeInclusive<i64>,
    /// The predicates of finished strata.
    lower: Vec<Predicate>,
    /// The predicates of the stratum in hand.
    own: Vec<Predicate>,
    /// Whether that stratum never reads itself ahead, so that it may negate itself and build terms.
    is_forward: bool,
    /// How many scopes of local variables there have been.
    scopes: usize,
    /// How many more atoms the body in hand should have. Once none, nothing more nests.
    fuel: i32,
}

/// The program of `seed`.
pub fn random_program(seed: u64, mut shape: Shape) -> Sample {
    let mut rng = Rng::with_seed(seed);
    let is_full = shape.fragment == Fragment::Full;
    for knob in [&mut shape.negation, &mut shape.aggregates, &mut shape.arithmetic] {
        *knob &= is_full && rng.u8(..4) > 0;
    }
    shape.functions &= !is_full || rng.u8(..3) == 0;
    let integers = is_full && shape.integers && rng.u8(..3) == 0;
    let horizon = if rng.u8(..40) == 0 { rng.i64(60..140) } else { rng.i64(4..14) };
    let from = (is_full && rng.u8(..5) == 0).then(|| rng.i64(if integers { -6..3 } else { 0..3 }));
    let names = if shape.arithmetic { ["0", "1", "2", "3", "4"] } else { ["a", "b", "c", "d", "1"] };
    let constants = names[..rng.usize(2..=5)].iter().map(ToString::to_string).collect();
    let span = if integers { -horizon / 2 } else { 0 }..=horizon + rng.i64(-2..2);
    let mut generator = Generator {
        rng,
        shape,
        constants,
        span,
        lower: GIVEN.to_vec(),
        own: Vec::new(),
        is_forward: false,
        scopes: 0,
        fuel: 0,
    };
    let mut lines = Vec::from_iter(integers.then(|| "#timeline integers.".to_owned()));
    lines.extend(generator.program());
    let goals = (0..generator.rng.usize(1..=2)).map(|_| generator.goal()).collect();
    Sample { seed, lines, goals, horizon, from }
}

impl Generator {
    fn program(&mut self) -> Vec<String> {
        let mut lines: Vec<_> = GIVEN.into_iter().flat_map(|predicate| self.facts(predicate)).collect();
        let mut names = 'p'..='z';
        for _ in 0..self.rng.usize(1..=3) {
            let count = self.rng.usize(1..=2);
            let arity = self.pick(&[0, 1, 1, 1, 2, 2, 2, 3]);
            self.own = names.by_ref().take(count).map(|name| Predicate { name, arity }).collect();
            self.own[0].arity = if self.chance(30) { self.rng.usize(0..=2) } else { arity };
            self.is_forward = self.shape.forward_only || self.chance(50);
            for index in 0..count {
                lines.extend(self.definition(index));
            }
            self.lower.append(&mut self.own);
        }
        if self.shape.hide && self.chance(40) {
            let derived = self.lower[GIVEN.len()..].to_vec();
            let shown = [derived[derived.len() - 1], self.pick(&derived)];
            lines.extend(shown.map(|Predicate { name, arity }| format!("#show {name}/{arity}.")));
        }
        lines
    }

    fn goal(&mut self) -> String {
        if self.chance(50) {
            let derived = self.lower[GIVEN.len()..].to_vec();
            let predicate = self.pick(&derived);
            let constant = self.constant();
            let first = self.rng.usize(0..=predicate.arity);
            return atom(
                predicate,
                (0..).map(|index| if index == first { constant.clone() } else { format!("X{index}") }),
            );
        }
        // A goal's variables are all answers, so none may be bound in only one branch.
        self.body(Place { partial: false, ..Place::TOP }, &mut Vec::new())
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn constant(&mut self) -> String {
        self.constants[self.rng.usize(..self.constants.len())].clone()
    }

    fn is_full(&self) -> bool {
        self.shape.fragment == Fragment::Full
    }
}

/// `predicate` applied to the first of `arguments`.
fn atom(predicate: Predicate, arguments: impl IntoIterator<Item = impl ToString>) -> String {
    let arguments: Vec<_> = arguments.into_iter().take(predicate.arity).map(|each| each.to_string()).collect();
    if arguments.is_empty() {
        predicate.name.to_string()
    } else {
        format!("{}({})", predicate.name, arguments.join(", "))
    }
}
