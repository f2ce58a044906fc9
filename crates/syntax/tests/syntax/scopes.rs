use crate::{clause, generate::Generator, seeds, shape};
use std::collections::HashSet;
use templog_syntax::*;

#[track_caller]
fn resolves(written: &str, resolved: &str) {
    assert_eq!(resolve_scopes(&clause(written)).to_string(), resolved);
}

#[test]
fn a_variable_with_an_occurrence_outside_belongs_to_the_clause() {
    resolves("p(X) :- not q(X, Y), always[0,5] r(Y).", "p(X) :- not q(X, Y), always[0,5] r(Y).");
    resolves("p(X) :- not q(X, _).", "p(X) :- not q(X, _).");
}

#[test]
fn each_outermost_negation_has_its_own_copy() {
    resolves("p :- not q(Y), not r(Y).", "p :- not exists [Y'1] q(Y'1), not exists [Y'2] r(Y'2).");
}

#[test]
fn a_copy_is_local_to_the_innermost_scope_that_holds_it() {
    resolves("p :- not (a(X), not b(X, Y)).", "p :- not exists [X'1] (a(X'1), not exists [Y'2] b(X'1, Y'2)).");
    resolves("p :- not (not a(X), not b(X)).", "p :- not exists [X'1] (not a(X'1), not b(X'1)).");
    resolves("p :- not not (not a(X), b(X)).", "p :- not not exists [X'1] (not a(X'1), b(X'1)).");
}

#[test]
fn aggregates_list_their_locals_but_not_their_result() {
    let resolved = resolve_scopes(&clause("p(M) :- m(M), N = count { J : load(M, J, W) }, N = max { J : q(J) }."));
    let mut lists = Vec::new();
    resolved.head.for_each_body(&mut |body| {
        lists.extend(body.children().iter().map(|part| part.binders().iter().map(|v| &*v.name).collect::<Vec<_>>()));
    });
    assert_eq!(lists, [vec![], vec!["J'1", "W'2"], vec!["J'3"]]);
}

#[test]
fn exists_shadows_and_lists_exactly_its_locals() {
    resolves("p(X) :- q(X), exists [X] r(X).", "p(X) :- q(X), exists [X'1] r(X'1).");
    resolves("p :- not exists [X] r(X, Y), not s(Y).", "p :- not exists [X'1] r(X'1, Y), not s(Y).");
    resolves("p :- not (a, not exists [] r(Y)).", "p :- not exists [Y'1] (a, not exists [] r(Y'1)).");
    resolves("p(X'1) :- q(X'1), not r(X).", "p(X'1) :- q(X'1), not exists [X'2] r(X'2).");
}

#[test]
fn annotations_move_to_the_scope_of_their_variable() {
    resolves(
        "p :- q(Y), not exists [X : int] r(X, Y : real).",
        "p :- q(Y), not exists [X'1] (r(X'1, Y), X'1 : int), Y : real.",
    );
    resolves("always (p(X : int) <- q(X)).", "always (p(X) <- q(X), X : int).");
    resolves("p(X : int).", "p(X) <- X : int.");
    resolves("(p(X : int) <- q(X)) :- r.", "(p(X) <- q(X), X : int) :- r.");
    resolves("(p(X : int) <- q(X)), (r(X) <- s(X)), t.", "(p(X) <- q(X), X : int), (r(X) <- s(X), X : int), t.");
    resolves("p :- q(X), not X : int.", "p :- q(X), not (X : int).");
}

#[test]
fn answers_show_the_free_variables_in_order() {
    let goal = parse_goal_text("p(B, _, _C), not q(L), N = count { M : r(M, A) }, s(A, B), exists [E] t(E)").unwrap();
    assert_eq!(answer_variables(&goal), ["B", "N", "A"].map(Name::from));
    assert_eq!(answer_variables(&resolve_goal_scopes(&goal)), answer_variables(&goal));
}

#[test]
fn resolving_renames_apart_and_is_idempotent() {
    for seed in seeds(2000) {
        let resolved = resolve_scopes(&Generator::new(seed).clause());
        assert_eq!(shape(&resolve_scopes(&resolved)), shape(&resolved), "seed {seed}");
        resolved.head.for_each_variable(&mut |variable| assert!(variable.annotation.is_none(), "seed {seed}"));
        let mut listed = HashSet::new();
        resolved.head.for_each_body(&mut |body| {
            body.for_each(&mut |scope| {
                for Variable { name, .. } in scope.binders() {
                    assert!(listed.insert(name), "seed {seed}: {name} is listed twice in {resolved}");
                    let mut inside = 0;
                    let mut everywhere = 0;
                    scope.for_each_variable(&mut |variable| inside += usize::from(variable.name == *name));
                    resolved.head.for_each_variable(&mut |variable| everywhere += usize::from(variable.name == *name));
                    assert_eq!(inside, everywhere, "seed {seed}: {name} escapes in {resolved}");
                }
            });
        });
    }
}
