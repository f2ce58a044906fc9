//! The library, through its public API alone.

use std::error::Error as _;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Duration;
use templog::*;

const ENDLESS: &str = "n(0).\nn(Y) :- n(X), Y is X + 1.";

fn model(text: &str) -> Model {
    Program::parse(text).unwrap().run(&Options::new()).unwrap()
}

fn stopped_by(limits: Limits) -> Error {
    Program::parse(ENDLESS).unwrap().run(&Options::new().horizon(0).limits(limits)).unwrap_err()
}

#[test]
fn rust_values_come_back_as_they_went_in() -> Result<(), Error> {
    let mut program = Program::default();
    let arguments = ["007".into(), (-7).into(), u128::MAX.into(), 2.0.try_into()?, 0.25.try_into()?];
    program.add_fact("p", arguments.into_iter().chain([Term::compound("f", [Term::list(["a", "b"])])]), 3..5)?;
    let model = program.run(&Options::new())?;
    let atom = model.atoms().next().unwrap();
    let [text, small, big, whole, float, compound] = atom.arguments().collect::<Vec<_>>()[..] else { panic!() };

    assert_eq!((atom.name(), atom.times().to_string()), ("p", "[3,4]".into()));
    assert_eq!((text.as_symbol(), text.as_i64(), small.as_i64()), (Some("007"), None, Some(-7)));
    assert_eq!((big.as_i64(), big.to_string()), (None, u128::MAX.to_string()));
    assert_eq!((whole.as_i64(), float.as_i64(), float.as_f64()), (Some(2), None, Some(0.25)));
    let (name, inner) = compound.as_compound().unwrap();
    assert_eq!((name, format!("{:?}", inner[0].as_list())), ("f", "Some([a, b])".into()));
    assert!(compound.as_list().is_none());
    Ok(())
}

#[test]
fn ranges_of_instants_follow_rust() -> Result<(), Error> {
    let mut program = Program::parse("#timeline integers.")?;
    program.add_fact("p", ["always"], ..)?;
    program.add_fact("p", ["before"], ..0)?;
    program.add_fact("p", ["never"], 3..3)?;
    program.add_fact("p", ["since"], 5..)?;
    let printed: Vec<_> = program.run(&Options::new())?.atoms().map(|atom| format!("{atom:?}")).collect();
    assert_eq!(printed, ["p(always) @ [-inf,inf]", "p(before) @ [-inf,-1]", "p(since) @ [5,inf]"]);
    assert_eq!(program.add_fact("p", ["x"], 0..=i64::MAX).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(Term::try_from(f64::NAN).unwrap_err().kind(), ErrorKind::Invalid);
    Ok(())
}

#[test]
fn infinite_times_can_be_read() {
    let model = model("p @ [2,3] every 7. q @ [4,6].");
    let [p, q] = model.atoms().map(|atom| atom.times()).collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!((p.first(), p.last(), p.count()), (Some(2), None, None));
    assert_eq!((q.first(), q.last(), q.count()), (Some(4), Some(6), Some(3)));
    assert!(p.contains(7_000_000_002) && !p.contains(7_000_000_004) && !p.contains(i64::MIN));
    assert_eq!(p.intervals(3..=16).collect::<Vec<_>>(), [3..=3, 9..=10, 16..=16]);
    assert_eq!(p.intervals(i64::MIN..=i64::MAX).nth(2), Some(16..=17));
}

#[test]
fn a_very_deep_term_needs_no_stack() -> Result<(), Error> {
    let mut program = Program::default();
    program.add_fact("p", [Term::list(0..200_000)], 0..=0)?;
    let model = program.run(&Options::new())?;
    let list = model.atoms().next().unwrap().argument(0).unwrap();
    assert_eq!(list.as_list().unwrap().len(), 200_000);
    assert!(list.to_string().ends_with("199999]"));
    Ok(())
}

#[test]
fn answers_are_found_by_variable() -> Result<(), Error> {
    let program = Program::parse("arc(b, 2) @ [1,4]. arc(a, 1) @ 0.")?;
    let answers = program.query(&program.goal("arc(To, N)")?, &Options::new().horizon(3))?;
    assert_eq!(answers.variables().collect::<Vec<_>>(), ["To", "N"]);
    let read = |answer: Answer| (answer.get("N").and_then(TermRef::as_i64), answer.times().last());
    assert_eq!(answers.iter().map(read).collect::<Vec<_>>(), [(Some(1), Some(0)), (Some(2), Some(3))]);
    assert_eq!(answers.clone().at(2)?.to_string(), "To = b, N = 2 @ 2\n");
    assert_eq!(answers.at(4).unwrap_err().kind(), ErrorKind::Invalid);
    Ok(())
}

#[test]
fn options_choose_the_predicates_and_the_engine() -> Result<(), Error> {
    let program = Program::parse("p. next q :- p. r :- eventually q. #show p/0.")?;
    for engine in [Engine::Sets, Engine::Ground] {
        let model = program.run(&Options::new().horizon(5).engine(engine).show("r", 0))?;
        assert_eq!(model.predicates().collect::<Vec<_>>(), ["r/0".parse()?]);
        assert_eq!((model.to_string(), model.atoms_of("p", 0).count()), ("r @ [0,1].\n".into(), 0));
    }
    Ok(())
}

#[test]
fn an_error_knows_its_place() {
    let error = Program::builder().text("one", "p.").text("two", "q.\n  r :- ).").build().unwrap_err();
    let place = error.diagnostic().location().unwrap();
    assert_eq!((error.kind(), &*place.source, place.line, place.column), (ErrorKind::Invalid, "two", 2, 8));
    assert!(error.to_string().contains("r :- )."));

    let missing = Program::load("no such file.tl").unwrap_err();
    let cause = missing.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    assert_eq!((missing.kind(), cause.map(io::Error::kind)), (ErrorKind::Io, Some(io::ErrorKind::NotFound)));
}

#[test]
fn an_added_fact_defines_its_predicate() -> Result<(), Error> {
    let mut program = Program::parse("p(X) :- q(X).")?;
    assert_eq!(program.warnings().iter().map(Diagnostic::severity).collect::<Vec<_>>(), [Severity::Warning]);
    assert_eq!(
        program.goal_warnings(&program.goal("q(X), typo(X)")?).iter().filter(|w| w.message().contains("typo")).count(),
        1
    );
    program.add_fact("q", [1], ..)?;
    assert!(program.warnings().is_empty());
    Ok(())
}

#[test]
fn limits_stop_a_run_and_name_the_rule() {
    let error = stopped_by(Limits::new().max_facts(1000));
    assert_eq!((error.kind(), error.diagnostic().location().map(|place| place.line)), (ErrorKind::Limit, Some(2)));
    assert_eq!(stopped_by(Limits::new().timeout(Duration::from_millis(20))).kind(), ErrorKind::Limit);
    assert_eq!(stopped_by(Limits::new().on_progress(|_| ControlFlow::Break(()))).kind(), ErrorKind::Interrupted);
}

#[test]
fn a_failed_write_is_an_error() {
    let mut small = [0; 4];
    assert_eq!(model("p.").write(Format::Text, &mut small[..]).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn an_output_file_appears_only_when_committed() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("counts.txt");
    std::fs::write(&path, "old")?;
    OutputFile::create(&path)?.write_all(b"abandoned")?;
    let mut file = OutputFile::create(&path)?;
    model("p @ [0,2].").write(Format::Count, &mut file)?;
    assert_eq!(std::fs::read_to_string(&path)?, "old");
    file.commit()?;
    assert_eq!(std::fs::read_to_string(&path)?, "p/0 tuples=1 intervals=1 atoms=3\n");
    Ok(())
}

#[test]
fn threads_can_share_a_program_and_its_results() {
    let program = Program::parse("p. next p :- p.").unwrap();
    let run = |threads| program.run(&Options::new().horizon(threads as i64).limits(Limits::new().threads(threads)));
    let results =
        std::thread::scope(|scope| [1, 2, 3].map(|n| scope.spawn(move || run(n))).map(|job| job.join().unwrap()));
    assert_eq!(results.map(|model| model.unwrap().to_string()), ["p @ [0,1].\n", "p @ [0,2].\n", "p @ [0,3].\n"]);
}
