//! The three pictures.

use crate::{bytes, model, text};
use templog_io::{Format, Style};

fn timeline(program: &str, width: usize) -> String {
    String::from_utf8(bytes(
        &model(program),
        Style { format: Format::Timeline, width: Some(width), ..Style::default() },
    ))
    .unwrap()
}

#[test]
fn the_terminal_shows_each_instant_and_how_rows_go_on() {
    let expected = [
        "         0   2   4   6   8",
        "         ┬───┬───┬───┬───┬─",
        "a(東京)  · ████· · · · · ·",
        "b        · · · · ██████████→",
        "c        ██· · · ██· · · ██… every 4",
    ];
    assert_eq!(timeline("a(東京) @ [1,2]. b @ [4,inf]. c @ 0 every 4.", 40).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_long_view_is_summarised_and_says_so() {
    let picture = timeline("a @ [0,499]. b @ 999.", 30);
    assert!(picture.contains("a  ████████████▒············\nb  ························▒\n"), "{picture}");
    assert!(picture.contains("a column is 40 instants"), "{picture}");
}

#[test]
fn extreme_and_empty_models_can_be_drawn() {
    let programs = [
        "",
        "#timeline integers. a @ [-inf,inf].",
        "#timeline integers. a @ -4611686018427387903. a @ 4611686018427387903. b @ 0 every 2. c @ 0 every -3.",
        "#clock 1ns. a @ 0 every 100000000000000000.",
        "#clock 7d from 2024-01-01. a @ [0,100000000000].",
    ];
    for program in programs {
        let rows = model(program).relations.len();
        assert!(timeline(program, 80).lines().count() >= rows);
        assert_eq!(text(&model(program), Format::Svg).matches("<g ").count(), rows);
        assert!(text(&model(program), Format::Html).ends_with("</html>\n"));
    }
}

#[test]
fn bars_have_their_exact_times() {
    let svg = text(&model("#timeline integers. a @ [-inf,2]. a @ [5,inf]. b @ 3 every 2."), Format::Svg);
    ["<title>[-inf,2]<", "<title>[5,inf]<", "<title>7<", ">every 2<"]
        .iter()
        .for_each(|part| assert!(svg.contains(part), "{part}"));
    let page = text(&model("a @ [1,2]. a @ [9007199254740993,inf]."), Format::Html);
    assert!(page.contains(r#"[0,"a",1,2,0,"9007199254740993",null,0]"#));
}

#[test]
fn text_stays_text() {
    let name = templog_syntax::symbol("</script><i>&{script}\u{1b}[2J\u{202e}\u{ffff}");
    for format in [Format::Timeline, Format::Svg, Format::Html] {
        let picture = text(&model(&format!("{name}({name}).")), format);
        assert!(!picture.contains(['\u{1b}', '\u{202e}', '\u{ffff}']), "{format:?}");
        assert!(picture.contains("&{script}") || picture.contains("&amp;{script}"), "{format:?}");
        assert!(format == Format::Timeline || !picture.contains("<i>"), "{format:?}");
    }
}
