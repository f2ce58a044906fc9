use crate::{generate::Generator, program, seeds, shape, sources};
use templog_syntax::*;

#[track_caller]
fn formatted(text: &str, notation: Option<Notation>) -> String {
    format_source(&sources(text), SourceId(0), notation).unwrap_or_else(|error| panic!("{error} in:\n{text}"))
}

#[test]
fn spacing_is_evened_out_and_spelling_is_kept() {
    let messy = "\n\n#input  p( a,b )@[ 1,2 ]from 'x.csv'with skip=1 .\n#show p / 2,q/0.\n\n\n\
        a( 1.50,'b',[ H|T ] ).b@[ 1 , 2 ]every 3.\n\
        q:-future(a;\\+b),once [0, 2h]c,next ^ 2 d,N=count{X:p(X:int [0,5))},N=< -N*2.\n\
        #exists p(in list( T ),out{ int,~real }).";
    let tidy = "#input p(a, b) @ [1, 2] from 'x.csv' with skip = 1.\n#show p/2, q/0.\n\n\
        a(1.50, 'b', [H | T]).  b @ [1,2] every 3.\n\
        q :- future (a ; \\+ b), once[0,2h] c, next^2 d, N = count { X : p(X : int[0,5)) }, N =< -N * 2.\n\
        #exists p(in list(T), out {int, ~real}).\n";
    assert_eq!(formatted(messy, None), tidy);
}

#[test]
fn long_clauses_break_at_their_loosest_operators() {
    let tidy = "\
triangle(First, Second, Third) :-
    meets(First, Second),
    eventually[1,300] (
        meets(Second, Third),
        eventually[1,300] meets(Third, First),
        not once[1,300] triangle(First, Second, Third)
    )
    ; declared(First, Second, Third).
";
    let one_line = tidy.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(formatted(&one_line, None), tidy);
    let long_list = formatted(&format!("p([{}z]).", "item, ".repeat(100)), None);
    assert!(long_list.lines().count() == 7 && long_list.lines().all(|line| line.len() <= 100), "{long_list}");
}

#[test]
fn comments_stay_where_they_are() {
    let tidy = "\
% About p.
p(a).        % aligned
p(longer).   % aligned

q :-
    % first
    a,  % why
    /* second */
    b, /* third */
    c.
/* The
   end. */
";
    assert_eq!(formatted(tidy, None), tidy);
}

#[test]
fn notations_convert_both_ways() {
    let ascii = "always (next^2 p(next) <- not q, eventually r ; X != Y).\n";
    let signs = "□(○^2 p(next) ← ¬q, ◇r ∨ X ≠ Y).\n";
    assert_eq!(formatted(ascii, Some(Notation::Signs)), signs);
    assert_eq!(formatted(signs, Some(Notation::Ascii)), ascii);
    assert_eq!(formatted("← ⊞a ∧ ○²b.", Some(Notation::Ascii)), "?- always[1,inf] a, next^2 b.\n");
    let on_integers = formatted("#timeline integers.\nalways next p.", Some(Notation::Signs));
    assert_eq!(on_integers, "#timeline integers.\nalways ○p.\n");
}

#[test]
fn formatting_keeps_the_tree_and_the_comments_and_is_idempotent() {
    for seed in seeds(600) {
        let mut generator = Generator::new(seed);
        let original = generator.program();
        let mut text = String::new();
        let mut comments = 0;
        let one_in = generator.pick(&[3, 30, 1000]);
        for word in original.to_string().split_inclusive([' ', '\n']) {
            text += word;
            if generator.0.u32(..one_in) == 0 {
                let gap = generator.pick(&["\n", "\n\n\n", "  % §\n", "\n% §\n", "/* § */", "\n/* §\n */ "]);
                text += &gap.replace('§', &format!("§{comments}§"));
                comments += usize::from(gap.contains('§'));
            }
        }
        let notation = generator.pick(&[None, Some(Notation::Ascii), Some(Notation::Signs)]);
        let once = formatted(&text, notation);
        assert_eq!(shape(&program(&once)), shape(&original), "seed {seed}");
        assert!(once.split('§').skip(1).step_by(2).eq((0..comments).map(|n| n.to_string())), "seed {seed}");
        let twice = formatted(&once, notation);
        assert!(twice == once, "seed {seed}: {:#?}", once.lines().zip(twice.lines()).find(|(a, b)| a != b));
    }
}
