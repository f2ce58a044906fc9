//! The tests on types are exact.

use crate::brute_force::{Binding, is_in, joined, value};
use crate::seeds;
use fastrand::Rng;
use templog_negation::Type;
use templog_syntax::{BodyKind, Term, Type as Written, parse_goal_text};

fn typed(text: &str) -> (Term, Written) {
    match parse_goal_text(text).unwrap_or_else(|why| panic!("{why} in {text}")).kind {
        BodyKind::HasType(term, written) => (term, written),
        other => panic!("{other:?}"),
    }
}

fn parsed(text: &str) -> Type {
    Type::of(&typed(&format!("X : {text}")).1)
}

fn random_type(rng: &mut Rng, depth: u32, has_lists: bool) -> String {
    let inner = |rng: &mut Rng| random_type(rng, depth - 1, has_lists);
    match rng.u8(..if depth == 0 { 4 } else { 9 }) {
        0 => rng.choice(["any", "none", "int", "real"]).unwrap().into(),
        1 if has_lists => format!("list({})", random_type(rng, 1, false)),
        1..=3 => {
            let ends = ["(-inf", "[0", "(0", "[0.5", "(0.5", "[1", "(1"];
            let lo = rng.usize(..ends.len());
            let hi = rng.choice(&["0]", "0.5)", "0.5]", "1)", "1]", "inf)"][[0, 0, 1, 2, 3, 4, 5][lo]..]).unwrap();
            format!("{}{},{hi}", rng.choice(["int", "real"]).unwrap(), ends[lo])
        }
        4 | 5 => format!("({} & {})", inner(rng), inner(rng)),
        6 => format!("({} | {})", inner(rng), inner(rng)),
        _ => format!("~({})", inner(rng)),
    }
}

/// A term from each class that the random types can tell apart, and a list of each set of classes.
fn representatives() -> Vec<Term> {
    let atomic = ["-1", "-0.5", "0", "0.25", "0.5", "0.75", "1", "1.5", "2", "a"];
    let subset = |mask: usize| joined(atomic.iter().enumerate().filter(|(i, _)| mask >> i & 1 == 1).map(|(_, it)| it));
    let lists = (0..1 << atomic.len()).map(|mask| format!("[{}]", subset(mask)));
    let all = atomic.map(String::from).into_iter().chain(lists).chain(["[0 | a]".into(), "f(0)".into()]);
    all.map(|term| typed(&format!("{term} : any")).0).collect()
}

#[test]
fn operations_agree_with_membership() {
    let terms = representatives();
    let values: Vec<_> = terms.iter().map(|term| value(term, &Binding::new()).unwrap()).collect();
    let members =
        |written: &Written| -> Vec<_> { values.iter().map(|each| is_in(each, written, &|_, _| true)).collect() };
    for seed in seeds(1000) {
        let rng = &mut Rng::with_seed(seed);
        let [a, b] = [(); 2].map(|()| typed(&format!("X : {}", random_type(rng, 3, true))).1);
        let in_a = members(&a);
        let in_b = members(&b);
        let context = format!("seed {seed}: {a} and {b}");
        let (a, b) = (Type::of(&a), Type::of(&b));
        let both =
            |keep: fn(bool, bool) -> bool| -> Vec<_> { in_a.iter().zip(&in_b).map(|(a, b)| keep(*a, *b)).collect() };
        let printed = |result: Type| members(&typed(&format!("X : {result}")).1);
        assert_eq!(a.is_empty(), !in_a.contains(&true), "{context}");
        assert_eq!(a.is_subtype_of(&b), !both(|a, b| a && !b).contains(&true), "{context}");
        assert!(printed(a.intersection(&b)) == both(|a, b| a && b), "{context}");
        assert!(printed(a.union(&b)) == both(|a, b| a || b), "{context}");
        assert!(printed(a.complement()) == both(|a, _| !a), "{context}");
        for index in (0..20).map(|_| rng.usize(..terms.len())).chain(0..11) {
            assert_eq!(a.has(&terms[index], &|_| Type::Any), Some(in_a[index]), "{context}: {}", terms[index]);
        }
        let samples = a.samples(2);
        assert!(samples.is_empty() == a.is_empty(), "{context}");
        assert!(
            samples.iter().all(|sample| is_in(&value(sample, &Binding::new()).unwrap(), &a.written(), &|_, _| true))
        );
    }
}

#[test]
fn type_variables_stand_for_every_type() {
    let subtypes = [
        ("list(T & int)", "list(T)"),
        ("list(T) & list(U)", "list(T & U)"),
        ("list(T) & list(~T)", "list(none)"),
        ("any", "T | ~T"),
        ("list(list(T))", "list(list(T | U))"),
    ];
    for (narrow, wide) in subtypes {
        assert!(parsed(narrow).is_subtype_of(&parsed(wide)), "{narrow} within {wide}");
    }
    for (a, b) in [("list(T)", "list(int)"), ("list(T)", "list(U)"), ("list(T | U)", "list(T) | list(U)"), ("int", "T")]
    {
        assert!(!parsed(a).is_subtype_of(&parsed(b)), "{a} within {b}");
    }
}

#[test]
fn types_print_in_a_short_form() {
    let cases = [
        ("int(0,1)", "none"),
        ("int(0.5,3.5)", "int[1,3]"),
        ("real[0,1) | real[1,2]", "real[0,2]"),
        ("real(0,inf) & ~real[20,inf)", "real(0,20)"),
        ("real & ~int", "real & ~int"),
        ("~real[0,inf) & ~list(any)", "~(real[0,inf) | list(any))"),
        ("list(int) | ~list(int[0,5])", "any"),
    ];
    for (written, printed) in cases {
        assert_eq!(parsed(written).to_string(), printed);
    }
}
