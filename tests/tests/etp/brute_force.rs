//! Builds models by placing each unknown instant in a small window, and evaluates goals in them bit by bit.
//! It shares nothing with the prover, not even the parser.
//!
//! The models are infinite: a set holds the instants -64 to 63, and its outermost twelve repeat for ever. Promises
//! that are made outside the window are kept on a lattice. A model counts only if it repeats well inside those bounds.

use crate::generate::{Atom, Body, CONSTANTS, FAR, Head, Offsets, PREDICATES, Sample};
use std::cell::Cell;

type Set = u128;

const PERIOD: i32 = 12;
const ONE_PERIOD: Set = (1 << PERIOD) - 1;

fn instant(mut t: i32) -> Set {
    while !(-64..64).contains(&t) {
        t -= PERIOD * t.signum();
    }
    1 << (t + 64)
}

/// The instants whose successor (`by` is 1) or predecessor (-1) is in `set`.
fn look(set: Set, by: i32) -> Set {
    let (moved, edge) = if by > 0 { (set >> 1, 63) } else { (set << 1, -64) };
    if set & instant(edge + by) != 0 { moved | instant(edge) } else { moved }
}

/// One model, or a part of one.
pub struct Model<'a> {
    sample: &'a Sample,
    timeline: Set,
    atoms: [[Set; CONSTANTS.len()]; PREDICATES.len()],
    /// For each indefinite head and constant, where its promises are kept.
    kept: Vec<[Set; CONSTANTS.len()]>,
    /// The heads and constants with promises that are not kept yet, their ranges, and where those are made.
    broken: Vec<(usize, usize, Offsets, Set)>,
    /// Whether some set has not settled into its period in time.
    unsettled: Cell<bool>,
}

impl<'a> Model<'a> {
    /// The model in which `choose`, given a number of options, places the unknown instants of `-window..=window`.
    pub fn build(sample: &'a Sample, window: i32, choose: &mut impl FnMut(usize) -> usize) -> Option<Self> {
        let timeline = if sample.integers { !0 } else { !0 << 64 };
        let kept = vec![[0; 2]; sample.promises];
        let mut model =
            Self { sample, timeline, atoms: Default::default(), kept, broken: Vec::new(), unsettled: Cell::new(false) };
        let mut lattices = vec![[None; 2]; sample.promises];
        loop {
            model.close();
            let mut near = (0..=window).flat_map(|t| [t, -t]);
            let first = near.find_map(|t| Some((t, *model.broken.iter().find(|broken| broken.3 & instant(t) != 0)?)));
            if let Some((t, (head, constant, (lo, hi), _))) = first {
                let start = if sample.integers { -FAR } else { 0 };
                let (lo, hi) = ((t + lo).max(start), t + hi);
                let (lo, hi) = (lo.max((-window).min(hi - 3)), hi.min(window.max(lo + 3)));
                model.kept[head][constant] |= instant(lo + choose((hi - lo + 1) as usize) as i32);
            } else if let Some(&(head, constant, (lo, hi), made)) = model.broken.first() {
                let step = if hi - lo < PERIOD { hi - lo + 1 } else { PERIOD };
                let phase = *lattices[head][constant].get_or_insert_with(|| choose(step as usize) as i32);
                for t in (-64..64).filter(|&t| made & instant(t) != 0) {
                    let first = if lo == -FAR { t + hi - step + 1 } else { t + lo };
                    let on_lattice = first + (phase - first).rem_euclid(step);
                    model.kept[head][constant] |= instant(if sample.integers { on_lattice } else { on_lattice.max(0) });
                }
            } else {
                return (!model.unsettled.get()).then_some(model);
            }
        }
    }

    /// Whether `goal` holds at 0 with its variable at `constant`, if that can be told.
    pub fn holds(&self, goal: &Body, constant: usize) -> Option<bool> {
        let set = self.body(goal, constant);
        (!self.unsettled.take()).then_some(set & instant(0) != 0)
    }

    fn close(&mut self) {
        loop {
            let before = self.atoms;
            self.broken.clear();
            self.unsettled.set(false);
            for clause in &self.sample.clauses {
                (0..CONSTANTS.len()).for_each(|constant| self.assert(clause, instant(0), constant));
            }
            if self.atoms == before {
                return;
            }
        }
    }

    fn assert(&mut self, head: &Head, at: Set, constant: usize) {
        match *head {
            Head::Atom(Atom { predicate, argument }) => {
                self.atoms[predicate][argument.unwrap_or(constant)] |= self.checked(at)
            }
            Head::And(ref a, ref b) => [a, b].into_iter().for_each(|part| self.assert(part, at, constant)),
            Head::If(ref body, ref head) => self.assert(head, at & self.body(body, constant), constant),
            Head::Every((lo, hi), ref head) => self.assert(head, self.some((-hi, -lo), at), constant),
            Head::Some(number, offsets, ref inner) => {
                // A head without the variable needs one instant, not one for each constant.
                let owner = if has_variable(inner) { constant } else { 0 };
                let kept = self.checked(self.kept[number][owner]);
                let broken = at & self.some(offsets, self.timeline) & !self.some(offsets, kept);
                self.broken.extend((broken != 0).then_some((number, owner, offsets, broken)));
                self.assert(inner, kept, constant);
            }
        }
    }

    fn body(&self, body: &Body, constant: usize) -> Set {
        let part = |part| self.body(part, constant);
        self.checked(match *body {
            Body::Atom(Atom { predicate, argument }) => self.atoms[predicate][argument.unwrap_or(constant)],
            Body::And(ref a, ref b) => part(a) & part(b),
            Body::Or(ref a, ref b) => part(a) | part(b),
            Body::Some(offsets, ref a) => self.some(offsets, part(a)),
            Body::Every((lo, hi), ref a) => {
                let farthest = if lo == -FAR { (lo, hi) } else { (lo, lo) };
                self.some(farthest, self.timeline) & !self.some((lo, hi), self.timeline & !part(a))
            }
            Body::Until(ref a, offsets, ref b) => self.until(part(a), offsets, part(b)),
        })
    }

    fn some(&self, offsets: Offsets, set: Set) -> Set {
        match offsets {
            _ if offsets == (-FAR, FAR) => self.some((-FAR, 0), set) | self.some((0, FAR), set),
            _ => self.until(self.timeline, offsets, set),
        }
    }

    fn until(&self, meanwhile: Set, (lo, hi): Offsets, end: Set) -> Set {
        let (by, near, far) = if lo < 0 { (-1, -hi, -lo) } else { (1, lo, hi) };
        let mut set = (0..near).fold(end, |set, _| meanwhile & look(set, by));
        for _ in near..far {
            let further = meanwhile & look(set, by);
            if further & !set == 0 {
                break;
            }
            set |= further;
        }
        set
    }

    fn checked(&self, set: Set) -> Set {
        let repeats = |two: Set| two & ONE_PERIOD == two >> PERIOD & ONE_PERIOD;
        self.unsettled.set(self.unsettled.get() || !repeats(set) || !repeats(set >> (128 - 2 * PERIOD)));
        set
    }
}

fn has_variable(head: &Head) -> bool {
    fn reads_variable(body: &Body) -> bool {
        match body {
            Body::Atom(atom) => atom.argument.is_none(),
            Body::Some(_, a) | Body::Every(_, a) => reads_variable(a),
            Body::And(a, b) | Body::Or(a, b) | Body::Until(a, _, b) => reads_variable(a) || reads_variable(b),
        }
    }
    match head {
        Head::Atom(atom) => atom.argument.is_none(),
        Head::And(a, b) => has_variable(a) || has_variable(b),
        Head::If(body, head) => reads_variable(body) || has_variable(head),
        Head::Every(_, head) | Head::Some(_, _, head) => has_variable(head),
    }
}

/// Visits every model that the placements give, up to `limit` of them. If there are more, it visits as many again,
/// drawn at random. It stops early once `visit` returns `false`.
pub fn for_each_model(sample: &Sample, window: i32, limit: usize, mut visit: impl FnMut(&Model) -> bool) {
    let mut choices: Vec<(usize, usize)> = Vec::new();
    let mut rng = fastrand::Rng::with_seed(window as u64);
    for _ in 0..limit {
        let mut position = 0;
        let next = Model::build(sample, window, &mut |options| {
            choices.extend((position == choices.len()).then_some((0, options)));
            position += 1;
            choices[position - 1].0
        });
        while choices.pop_if(|(chosen, options)| *chosen + 1 == *options).is_some() {}
        // Counterexamples favour the ends of a range.
        let drawn = Model::build(sample, window, &mut |options| {
            [0, options - 1, rng.usize(..options), rng.usize(..options)][rng.usize(..4)]
        });
        match (next.iter().chain(&drawn).all(&mut visit), choices.last_mut()) {
            (true, Some((chosen, _))) => *chosen += 1,
            _ => return,
        }
    }
}
