//! Any bytes give a program or an error with a place, and a program survives every pass of the syntax crate.

#![no_main]

use templog_syntax::*;

fn sources_of(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add(Source::inline("fuzz.tl", text));
    sources
}

fn check_diagnostic(diagnostic: &Diagnostic, sources: &Sources) {
    assert!(diagnostic.help.is_some() && sources.text(diagnostic.span.unwrap()).is_some());
    assert!(diagnostic.render(Severity::Error, sources, false).contains("fuzz.tl:"));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    let sources = sources_of(&text);
    let program = match parse_program(&sources) {
        Ok(program) => program,
        Err(error) => return check_diagnostic(&error, &sources),
    };
    lint(&program, &sources, &[], &[]).iter().for_each(|warning| check_diagnostic(warning, &sources));
    let _ = (program.fragment(), program.is_function_free());

    let printed = program.to_string();
    assert_eq!(parse_text(&printed).unwrap().to_string(), printed);
    for resolved in program.clauses.iter().map(resolve_scopes) {
        assert_eq!(resolve_scopes(&resolved), resolved);
    }
    let notation = [None, Some(Notation::Ascii), Some(Notation::Signs)][bytes.len() % 3];
    let formatted = format_source(&sources, SourceId(0), notation).unwrap();
    assert_eq!(format_source(&sources_of(&formatted), SourceId(0), notation).unwrap(), formatted);
});
