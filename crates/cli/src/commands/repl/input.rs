//! Entries from a terminal or a pipe. An entry is a command, a goal, or clauses, and may take several lines.

use super::completion::Completion;
use crate::report;
use rustyline::error::ReadlineError;
use rustyline::{CompletionType, Config, Editor, history::FileHistory};
use std::io::{self, BufRead, IsTerminal, stdin};
use std::path::PathBuf;
use templog::Program;

const PROMPT: &str = "templog> ";
const CONTINUATION: &str = "     ... ";

pub struct Input {
    /// `None` for a pipe, which gets no prompts.
    editor: Option<Editor<Completion, FileHistory>>,
    /// A command that cut the last entry short.
    pending: Option<String>,
}

enum Line {
    Text(String),
    Cancelled,
    End,
}

impl Input {
    pub fn open() -> io::Result<Self> {
        if !stdin().is_terminal() {
            return Ok(Self { editor: None, pending: None });
        }
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000);
        let mut editor = Editor::with_config(config.map_err(io::Error::other)?.build()).map_err(io::Error::other)?;
        // A session works without its history, which does not exist the first time.
        let _ = history_path().map(|path| editor.load_history(&path));
        let version = env!("CARGO_PKG_VERSION");
        report::line(format_args!("templog {version}. Type clauses, `?- goal.` or :help. Ctrl-D ends."));
        Ok(Self { editor: Some(editor), pending: None })
    }

    /// The next entry, or `None` at the end. A blank line or a command ends an unfinished entry.
    pub fn next(&mut self, program: &Program) -> io::Result<Option<String>> {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Completion::new(program)));
        }
        let mut entry = self.pending.take().unwrap_or_default();
        while entry.is_empty() || !is_finished(&entry) {
            match self.line(if entry.is_empty() { PROMPT } else { CONTINUATION })? {
                Line::Cancelled => entry.clear(),
                Line::End if entry.is_empty() => return Ok(None),
                Line::End => break,
                Line::Text(line) if entry.is_empty() => entry = line.trim().into(),
                Line::Text(line) if line.trim().is_empty() || is_command(line.trim()) => {
                    self.pending = Some(line.trim().into());
                    break;
                }
                Line::Text(line) => entry = format!("{entry}\n{line}"),
            }
        }
        self.remember(&entry);
        Ok(Some(entry))
    }

    fn line(&mut self, prompt: &str) -> io::Result<Line> {
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            stdin().lock().read_until(b'\n', &mut bytes)?;
            let text = String::from_utf8_lossy(&bytes);
            return Ok(if bytes.is_empty() { Line::End } else { Line::Text(text.trim_end().into()) });
        };
        match editor.readline(prompt) {
            Ok(text) => Ok(Line::Text(text)),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Ok(Line::Cancelled),
            Err(error) => Err(io::Error::other(error)),
        }
    }

    fn remember(&mut self, entry: &str) {
        let Some(editor) = &mut self.editor else { return };
        let _ = editor.add_history_entry(entry);
        if let Some(path) = history_path() {
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&path);
        }
    }
}

fn history_path() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("templog/history"))
}

/// Whether `entry` is `:word …`, and not the `:-` of a clause.
pub fn is_command(entry: &str) -> bool {
    entry.strip_prefix(':').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

/// Clauses end with a full stop. A goal needs none, unless it stops in the middle.
fn is_finished(entry: &str) -> bool {
    if is_command(entry) {
        return true;
    }
    let Some(code) = code(entry) else { return false };
    let code = code.trim();
    let is_balanced = || code.matches(['(', '[', '{']).count() <= code.matches([')', ']', '}']).count();
    code.is_empty()
        || code.ends_with('.')
        || (code.starts_with("?-") && is_balanced() && !code.ends_with([',', ';', '-']))
}

/// `text` without its comments and the insides of its quotes, unless it ends inside a block comment.
fn code(mut text: &str) -> Option<String> {
    let mut code = String::new();
    while let Some(letter) = text.chars().next() {
        text = &text[letter.len_utf8()..];
        match letter {
            '%' => text = &text[text.find('\n').unwrap_or(text.len())..],
            '/' if text.starts_with('*') => text = text[1..].split_once("*/")?.1,
            '"' | '\'' => {
                let mut is_escaped = false;
                let end = text.find(|next| {
                    let closes = !is_escaped && next == letter;
                    is_escaped = !is_escaped && next == '\\';
                    closes
                });
                // The parser has the best words for a quote that is never closed.
                let Some(end) = end else { return Some(code + ".") };
                text = &text[end + 1..];
                code.push(letter);
            }
            _ => code.push(letter),
        }
    }
    Some(code)
}

#[cfg(test)]
mod tests {
    use super::is_finished;

    #[test]
    fn an_entry_ends_where_its_code_does() {
        for entry in ["p.", "p. % why", "p('%').", r#"p("\"%")."#, "?- p(X)", ":load a", "% only this", "p('a"] {
            assert!(is_finished(entry), "{entry}");
        }
        for entry in ["p :-", "p % why.", "p. /* why.", "?-", "?- p(X),", "?- not (p", "p :- X = 'a.'"] {
            assert!(!is_finished(entry), "{entry}");
        }
    }
}
