//! Random bodies.

use super::{Generator, Predicate, atom};

/// Stands for an infinite offset. No sum of finite ones comes near it.
pub(super) const FAR: i64 = 1 << 20;

/// Where in a rule a formula will stand.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The latest offset from the head's instant at which it is read.
    pub(super) latest: i64,
    /// How many more operators may nest.
    pub(super) depth: u8,
    /// The head's position in its stratum, if the formula may read that stratum.
    pub(super) head: Option<usize>,
    /// Whether it may read that stratum only at earlier instants.
    pub(super) strict: bool,
    /// Whether it is under `not` or in an aggregate.
    pub(super) negated: bool,
    /// The number of the scope to which new variables belong. With none, there may be no new variable.
    pub(super) scope: Option<usize>,
    /// Whether a variable may be bound in only some branches of a disjunction.
    pub(super) partial: bool,
}

impl Place {
    pub(super) const TOP: Self =
        Self { latest: 0, depth: 3, head: None, strict: false, negated: false, scope: Some(0), partial: true };

    fn inside(self, latest: i64) -> Self {
        Self { latest: self.latest + latest, depth: self.depth.saturating_sub(1), ..self }
    }
}

impl Generator {
    /// A whole body. `bound` gains the variables that it binds.
    pub(super) fn body(&mut self, place: Place, bound: &mut Vec<String>) -> String {
        self.fuel = self.pick(&[1, 2, 2, 3, 4]);
        if !self.is_full() || !self.chance(10) {
            return self.conjunction(place, bound);
        }
        // Two nested conjunctions, each of which may test a variable that only the other binds.
        bound.push("P".to_owned());
        let (first, latest) = self.operator(place);
        let early = self.conjunction(place.inside(latest).inside(0), bound);
        let test = self.comparison(bound);
        let (second, latest) = self.operator(place);
        format!("{first}({early}, {test}), {second}(e(P, _), {})", self.test(place.inside(latest).inside(0), bound))
    }

    fn conjunction(&mut self, place: Place, bound: &mut Vec<String>) -> String {
        let mut conjuncts: Vec<_> = (0..self.pick(&[1, 1, 1, 2, 2])).map(|_| self.binder(place, bound)).collect();
        if self.is_full() && place.scope.is_some() && self.fuel >= 0 && self.chance(25) {
            conjuncts.extend(self.computation(place, bound));
        }
        if self.is_full() && self.fuel >= -1 && self.chance(if place.depth > 1 { 35 } else { 15 }) {
            conjuncts.push(self.test(place, bound));
        }
        self.rng.shuffle(&mut conjuncts);
        conjuncts.join(", ")
    }

    /// A formula that holds only if some atom does.
    pub(super) fn binder(&mut self, place: Place, bound: &mut Vec<String>) -> String {
        match self.rng.u8(..if place.depth > 1 { 12 } else { 20 }) {
            _ if place.depth == 0 || self.fuel <= 0 => self.atom(place, bound),
            0..=3 => {
                let (operator, latest) = self.operator(place);
                format!("{operator}({})", self.conjunction(place.inside(latest), bound))
            }
            4 if self.is_full() => self.disjunction(place.inside(0), bound),
            5 if self.is_full() => {
                let (range, lo, hi) = self.range();
                let is_until = self.chance(50) && (!self.shape.forward_only || place.latest + hi <= 0);
                let (word, left, right) = if is_until { ("until", (hi - 1).max(0), hi) } else { ("since", 0, -lo) };
                let right = self.conjunction(place.inside(right).inside(0), bound);
                format!("(({}) {word}{range} ({right}))", self.test(place.inside(left), bound))
            }
            _ => self.atom(place, bound),
        }
    }

    fn disjunction(&mut self, place: Place, bound: &mut Vec<String>) -> String {
        let (mut first, mut second) = (bound.clone(), bound.clone());
        let branches = [self.conjunction(place, &mut first), self.conjunction(place, &mut second)];
        let same = first.len() == second.len() && first.iter().all(|variable| second.contains(variable));
        if !place.partial && !same {
            *bound = first;
            return branches[0].clone();
        }
        *bound = first.into_iter().filter(|variable| second.contains(variable)).collect();
        format!("({})", branches.join(" ; "))
    }

    /// A formula that binds nothing.
    pub(super) fn test(&mut self, place: Place, bound: &[String]) -> String {
        let closed = Place { scope: None, ..place.inside(0) };
        match self.rng.u8(..10) {
            0..=3 if self.shape.negation => {
                let (operator, latest) = if self.chance(25) { self.operator(place) } else { (String::new(), 0) };
                let inner = self.local(place.inside(latest));
                format!("{operator}not ({})", self.conjunction(inner, &mut bound.to_vec()))
            }
            4 if place.depth > 0 => format!("({} ; {})", self.test(closed, bound), self.test(closed, bound)),
            5 if self.chance(30) => {
                let (operator, _) = self.operator(place);
                format!("{operator}{}", self.pick(&["true", "true", "false"]))
            }
            6 | 7 => self.binder(closed, &mut bound.to_vec()),
            _ => self.comparison(bound),
        }
    }

    fn local(&mut self, place: Place) -> Place {
        self.scopes += 1;
        Place { negated: true, scope: Some(self.scopes), partial: true, ..place }
    }

    fn comparison(&mut self, bound: &[String]) -> String {
        let (left, right) = (self.known(bound), self.known(bound));
        let right = if left == right { self.constant() } else { right };
        if self.shape.arithmetic && self.chance(25) {
            return format!("({}, {} {} {right})", self.guard(&left), self.sum(&left), self.pick(&["<", ">", ">="]));
        }
        format!("{left} {} {right}", self.pick(&["!=", "!=", "!=", "<", "<=", ">", ">=", "="]))
    }

    /// `=`, `is`, `now` or an aggregate, binding a new variable.
    fn computation(&mut self, place: Place, bound: &mut Vec<String>) -> Option<String> {
        let result = self.new_variable(place, bound)?;
        let input = self.known(bound);
        let formula = match self.rng.u8(..8) {
            0..=2 if self.shape.aggregates => {
                let inner = self.local(place.inside(0));
                let mut inside = bound.clone();
                let body = self.conjunction(inner, &mut inside);
                let (first, second) = (self.known(&inside), self.known(&inside));
                let function = self.pick(&["count", "count", "sum", "min", "max"]);
                let guard = if function == "sum" { format!(", {}", self.guard(&first)) } else { String::new() };
                let tuple = if self.chance(50) { first } else { format!("{first}, {second}") };
                // Counting in a recursion could go on making new numbers.
                let limit = if place.head.is_some() { format!(", {result} < 6") } else { String::new() };
                format!("{result} = {function} {{ {tuple} : {body}{guard} }}{limit}")
            }
            3 | 4 if self.shape.arithmetic => {
                format!("{}, {result} is ({}) mod 4", self.guard(&input), self.sum(&input))
            }
            5 if self.shape.arithmetic && self.span.end() < &16 => format!("now({result})"),
            6 if self.shape.functions => format!("f({result}, {input}) = f({}, _)", self.known(bound)),
            7 => format!("{result} = {input}"),
            _ => return None,
        };
        bound.push(result);
        Some(formula)
    }

    fn sum(&mut self, number: &str) -> String {
        if self.shape.faults && self.chance(40) {
            return format!("6 {} {number}", self.pick(&["/", "//", "mod"]));
        }
        let forms = ["# + 1", "# * 2", "3 - #", "abs(# - 2)", "# // 2", "min(#, 1)", "max(#, 2)", "-(#)", "# * 4 / 2"];
        self.pick(&forms).replace('#', number)
    }

    /// Keeps `term` to the numbers, which come before all symbols.
    fn guard(&mut self, term: &str) -> String {
        if self.shape.faults && self.chance(60) {
            format!("{term} != {}", self.constant())
        } else {
            format!("{term} < a")
        }
    }

    /// A prefix operator for a body, and the latest offset that it reads.
    fn operator(&mut self, place: Place) -> (String, i64) {
        let steps = self.rng.i64(1..4);
        let (range, lo, hi) = self.range();
        let (text, latest) = match self.rng.u8(..if self.is_full() { 20 } else { 4 }) {
            0 => ("next".to_owned(), 1),
            1 => (format!("next^{steps}"), steps),
            2 | 3 if !self.is_full() => ("eventually".to_owned(), FAR),
            2..=4 => (format!("eventually{range}"), hi),
            5..=8 => (format!("once{range}"), -lo),
            9 | 10 => (format!("always{range}"), hi),
            11 | 12 => (format!("historically{range}"), -lo),
            13 => (format!("prev^{steps}"), -steps),
            14 => self.pick(&[("future".to_owned(), FAR), ("past".to_owned(), -1)]),
            15 => (self.pick(&["sometime", "sometime", "forever"]).to_owned(), FAR),
            16 if self.chance(30) => self.pick(&[("⊞".to_owned(), FAR), ("⊟".to_owned(), -1)]),
            _ => ("prev".to_owned(), -1),
        };
        if self.shape.forward_only && place.latest + latest > 0 { (String::new(), 0) } else { (text + " ", latest) }
    }

    /// A range as written, and its ends.
    pub(super) fn range(&mut self) -> (String, i64, i64) {
        let lo = self.pick(&[0, 0, 1, 1, 2, 3]);
        let hi = lo + self.pick(&[0, 1, 1, 2, 2, 4, 19]);
        match self.rng.u8(..8) {
            0 => (String::new(), 0, FAR),
            1 => (format!("[{lo},inf]"), lo, FAR),
            _ => (format!("[{lo},{hi}]"), lo, hi),
        }
    }

    fn atom(&mut self, place: Place, bound: &mut Vec<String>) -> String {
        let own: Vec<_> =
            (0..self.own.len()).filter(|&index| self.may_read(index, place)).map(|index| self.own[index]).collect();
        let lower: Vec<Predicate> = self.lower.clone();
        let predicate = if !own.is_empty() && self.chance(55) { self.pick(&own) } else { self.pick(&lower) };
        let known = bound.clone();
        self.fuel -= 1;
        let arguments: Vec<_> = (0..predicate.arity).map(|_| self.argument(place, &known, bound)).collect();
        atom(predicate, arguments)
    }

    /// In a forward stratum, the predicates of one instant are settled in the order of their positions.
    fn may_read(&self, index: usize, place: Place) -> bool {
        match place.head {
            None => false,
            Some(_) if !self.is_forward => !place.negated,
            Some(head) if place.latest == 0 => !place.strict && (index < head || (index == head && !place.negated)),
            Some(_) => place.latest < 0,
        }
    }

    fn argument(&mut self, place: Place, known: &[String], bound: &mut Vec<String>) -> String {
        let term = match self.rng.u8(..20) {
            0 => return self.constant(),
            1 | 2 => return "_".to_owned(),
            3 if !bound.is_empty() => self.pick(bound),
            4..=11 if !known.is_empty() => self.pick(known),
            _ => match self.new_variable(place, bound) {
                Some(variable) => {
                    bound.push(variable.clone());
                    variable
                }
                None if self.chance(50) => return "_".to_owned(),
                None => self.known(bound),
            },
        };
        if self.shape.functions && self.chance(6) { self.wrapped(&term) } else { term }
    }

    /// A variable that is not bound here, though some branch of an earlier disjunction may have it.
    fn new_variable(&self, place: Place, bound: &[String]) -> Option<String> {
        let scope = place.scope?;
        let suffix = if scope == 0 { String::new() } else { scope.to_string() };
        ["X", "Y", "Z", "W"].iter().map(|name| format!("{name}{suffix}")).find(|name| !bound.contains(name))
    }

    /// A bound variable, or else a constant.
    fn known(&mut self, bound: &[String]) -> String {
        if bound.is_empty() { self.constant() } else { self.pick(bound) }
    }
}
