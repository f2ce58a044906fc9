//! Random relations that have declared properties, and random negative goals over them.

use crate::brute_force::{Value, World, domain, joined};
use fastrand::Rng;

pub const DECLARATIONS: &str = "
    #exists_unique one(in int[-2,2], out int[0,2]).
    #exists_unique two(in int[0,2], out {int[-2,-1], int[0,2]}).
    #exists_sometimes maybe(in any, out any).
    #exists_sometimes pair(in any, out {int[-2,-1], int[0,2]}, out any).
    #exists_sometimes fixed(in any, out any).
    #exists some(in int[-2,2], out int[0,2]).
    #complement odd(in int[-2,2]) = even.
";

/// The last instant that has tuples. Goals are read early enough to look no further.
pub const LAST: i64 = 6;

fn integer(n: i32) -> Value {
    Value::Number(n.into())
}

/// Relations of which [`DECLARATIONS`] are true up to [`LAST`]. `fixed` is rigid.
pub fn world(rng: &mut Rng) -> World {
    let mut world = World::default();
    let all = domain();
    let rigid_seed = rng.u64(..);
    for instant in 0..=LAST {
        let mut add = |name: &str, tuple: Vec<Value>| world.0.entry((name.into(), instant)).or_default().push(tuple);
        for n in -2..=2 {
            add("one", vec![integer(n), integer(rng.i32(0..=2))]);
            add(if rng.bool() { "odd" } else { "even" }, vec![integer(n)]);
            (0..rng.u8(1..=2)).for_each(|_| add("some", vec![integer(n), integer(rng.i32(0..=2))]));
            add("two", vec![integer(n), integer(rng.i32(-2..=-1))]);
            add("two", vec![integer(n), integer(rng.i32(if n < 0 { -2..=2 } else { 0..=2 }))]);
        }
        let mut rigid = Rng::with_seed(rigid_seed);
        for input in &all {
            let any = |rng: &mut Rng| rng.choice(&all).unwrap().clone();
            let tuples = [
                ("maybe", vec![input.clone(), any(rng)], rng.u8(..3) > 0),
                ("fixed", vec![input.clone(), any(&mut rigid)], rigid.u8(..3) > 0),
                ("pair", vec![input.clone(), integer(rng.i32(-2..=-1)), any(rng)], rng.bool()),
                ("pair", vec![input.clone(), integer(rng.i32(0..=2)), any(rng)], rng.bool()),
                ("q", vec![input.clone()], rng.bool()),
                ("r", vec![input.clone(), any(rng)], true),
                ("r", vec![any(rng), input.clone()], true),
            ];
            tuples.into_iter().filter(|tuple| tuple.2).for_each(|(name, tuple, _)| add(name, tuple));
        }
    }
    world
}

/// The world as facts, one a line.
pub fn facts(world: &World) -> Vec<String> {
    let tuples = world.0.iter().flat_map(|((name, instant), all)| all.iter().map(move |tuple| (name, *instant, tuple)));
    let fact = |(name, instant, tuple): (&String, i64, &Vec<Value>)| match name.as_str() {
        "fixed" => (instant == 0).then(|| format!("always fixed({}).", joined(tuple))),
        _ => Some(format!("{name}({}) @ {instant}.", joined(tuple))),
    };
    tuples.filter_map(fact).collect()
}

/// Types for the global variables `A` and `B`.
pub fn global_types(rng: &mut Rng) -> String {
    let mut pick = || rng.choice(["int[-2,2]", "int[-2,2]", "int[0,2]", "int[1,2]", "int", "real", "any"]).unwrap();
    format!("A : {}, B : {}", pick(), pick())
}

/// Makes a negation over `A` and `B` in which each local variable is computed from the ones before it, or has
/// a finite type, so that trying values settles it.
pub struct Negation<'a> {
    rng: &'a mut Rng,
    arithmetic: bool,
    known: Vec<String>,
    locals: Vec<String>,
}

impl<'a> Negation<'a> {
    pub fn random(rng: &'a mut Rng, arithmetic: bool) -> String {
        let mut this = Self { rng, arithmetic, known: vec!["A".into(), "B".into()], locals: Vec::new() };
        let mut literals: Vec<_> = (0..this.rng.usize(1..=4)).map(|_| this.timed_literal()).collect();
        this.rng.shuffle(&mut literals);
        let outer = this.rng.choice(["", "", "", "", "", "next ", "prev "]).unwrap();
        format!("not exists [{}] {outer}({})", joined(&this.locals), joined(literals))
    }

    fn input(&mut self) -> String {
        match self.rng.u8(..8) {
            0 => self.rng.i32(-2..=2).to_string(),
            1..=3 => self.known.last().unwrap().clone(),
            _ => self.rng.choice(&self.known).unwrap().clone(),
        }
    }

    fn local(&mut self, types: &[&str]) -> String {
        let name = format!("L{}", self.locals.len());
        self.locals.push(format!("{name} : {}", self.rng.choice(types).unwrap()));
        self.known.push(name.clone());
        name
    }

    fn output(&mut self) -> String {
        let types = ["any", "any", "any", "int", "real(0,inf)", "int[0,1]", "~int[1,1]", "real(-inf,0]"];
        if self.rng.u8(..4) == 0 { self.input() } else { self.local(&types) }
    }

    fn timed_literal(&mut self) -> String {
        let operator = self.rng.choice(["", "", "", "", "", "", "next ", "prev "]).unwrap();
        format!("{operator}({})", self.literal())
    }

    fn literal(&mut self) -> String {
        let (x, y) = (self.input(), self.input());
        match self.rng.u8(..if self.arithmetic { 24 } else { 17 }) {
            0..=4 => {
                let name = self.rng.choice(["one", "one", "two", "maybe", "some", "r"]).unwrap();
                format!("{name}({x}, {})", self.output())
            }
            5 => format!("pair({x}, {}, {})", self.output(), self.output()),
            6 | 7 => format!("q({x})"),
            8 => format!("odd({x})"),
            9 => format!("{x} {} {y}", self.rng.choice(["<", "<=", ">", ">=", "=", "!="]).unwrap()),
            10 => format!("{x} = f({})", self.output()),
            11 => format!("{} = {}", self.output(), if self.rng.bool() { format!("f({x})") } else { x }),
            12 => format!("g({x}, {}) = g({y}, {x})", self.output()),
            13 => {
                let operator = self.rng.choice(["eventually[0,1]", "always[1,2]", "once[1,2]", "historically[0,1]"]);
                let name = self.rng.choice(["fixed", "fixed", "maybe"]).unwrap();
                let output = self.local(&["int[-2,2]"]);
                format!("{} ({name}({x}, {output}), q({output}))", operator.unwrap())
            }
            14 => self
                .rng
                .choice([format!("not q({x})"), format!("q({x}) ; odd({y})"), format!("{x} : int[0,1]")])
                .unwrap(),
            15 => format!("maybe({}, {x})", self.local(&["int[-2,2]", "int[0,1]"])),
            16 => format!("{}({x}, _)", self.rng.choice(["one", "some", "maybe"]).unwrap()),
            17 => format!("add({x}, {y}, {})", self.output()),
            18 => format!("add({x}, {}, {y})", self.output()),
            19 => format!("mul({x}, {y}, {})", self.output()),
            20 => format!("mul({}, {x}, {y})", self.local(&["int[-2,2]", "int[1,2]"])),
            21 => format!("sq({x}, {})", self.output()),
            22 => format!("sq({}, {x})", self.output()),
            _ => format!("add({}, {x}, {y})", self.output()),
        }
    }
}
