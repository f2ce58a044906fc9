//! The program built so far, and what each entry does to it.

use super::input::is_command;
use crate::flags::{LimitFlags, ProgramFlags, WindowFlags};
use crate::results::{self, Format, OutputFlags};
use crate::{Failure, output, report, watch};
use clap::ValueEnum;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use templog::{Diagnostic, Goal, Limits, Options, Program, ProgramBuilder, ProveOptions, Severity};
use templog_syntax::excerpt;

/// How each command is written, and what it does.
pub const COMMANDS: &[(&str, &str)] = &[
    (":load FILE", "add a file, or read it again"),
    (":run [p/N, …]", "print the model"),
    (":prove GOAL", "answer a goal top-down, at instant 0"),
    (":explain FACT", "show why `p(a) @ 3` holds, or why it does not"),
    (":horizon [H|off]", "set or show the last instant"),
    (":from [A|off]", "set or show the first instant"),
    (":depth [N|off]", "set or show the depth of terms for variables that occur only in a head"),
    (":format F", "print results as text, timeline, count, csv or jsonl"),
    (":list", "show what was loaded and typed"),
    (":undo", "take back the last clauses or file"),
    (":save FILE", "write the typed clauses to a new file"),
    (":help", "show this"),
    (":quit", "end, as Ctrl-D does"),
];

pub fn is_quit(entry: &str) -> bool {
    matches!(entry, ":quit" | ":q" | ":exit" | "halt.")
}

#[derive(Clone, PartialEq)]
enum Part {
    File(PathBuf),
    Typed(String),
}

pub struct Session {
    /// Knows where the tables are, and has no parts.
    empty: ProgramBuilder,
    parts: Vec<Part>,
    program: Program,
    window: WindowFlags,
    limits: LimitFlags,
    output: OutputFlags,
    /// Warnings are given once, though each change to the program finds them again.
    warned: HashSet<String>,
}

type Outcome = Result<(), Failure>;

impl Session {
    pub fn new(window: WindowFlags, limits: LimitFlags) -> Self {
        let (empty, parts, program, output, warned) = Default::default();
        Self { empty, parts, program, window, limits, output, warned }
    }

    pub fn start(&mut self, flags: ProgramFlags) -> Outcome {
        self.empty = flags.empty_builder();
        self.replace(flags.files.into_iter().map(Part::File).chain(flags.texts.into_iter().map(Part::Typed)).collect())
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn execute(&mut self, entry: &str) -> Outcome {
        if entry.starts_with("?-") {
            return self.query(&self.goal(entry)?);
        }
        if !is_command(entry) {
            return self.type_in(entry);
        }
        let (command, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
        match (command, argument.trim()) {
            (":load", path) if !path.is_empty() => self.load(unquoted(path)),
            (":run", shown) => self.run(shown),
            (":prove", goal) if !goal.is_empty() => self.prove(goal),
            (":explain", fact) if !fact.is_empty() => self.explain(fact),
            (":horizon", value) => self.set(value, |window| &mut window.horizon),
            (":from", value) => self.set(value, |window| &mut window.from),
            (":depth", value) => self.set(value, |window| &mut window.depth),
            (":format", name @ ("text" | "timeline" | "count" | "csv" | "jsonl")) => {
                self.output.format = Format::from_str(name, false).ok();
                Ok(())
            }
            (":list", "") => output::print(&self.listing()),
            (":undo", "") => self.undo(),
            (":save", path) if !path.is_empty() => self.save(&unquoted(path)),
            (":help", _) => help(),
            _ => {
                Err(Failure::usage(match COMMANDS.iter().find(|(usage, _)| usage.split(' ').next() == Some(command)) {
                    Some((usage, purpose)) => format!("write `{usage}` to {purpose}"),
                    None => format!("there is no command `{}`; :help lists them", excerpt(command)),
                }))
            }
        }
    }

    /// Makes `parts` the program, unless they have an error.
    fn replace(&mut self, parts: Vec<Part>) -> Outcome {
        let builder = parts.iter().fold(self.empty.clone(), |builder, part| match part {
            Part::File(path) => builder.file(path),
            Part::Typed(text) => builder.text("typed", text),
        });
        self.program = builder.limits(self.limits()).build()?;
        self.parts = parts;
        self.report(&self.program.warnings());
        Ok(())
    }

    fn type_in(&mut self, text: &str) -> Outcome {
        let old_goals = self.program.goals().len();
        self.replace([&self.parts[..], &[Part::Typed(text.into())]].concat())?;
        self.program.goals().iter().skip(old_goals).try_for_each(|goal| self.query(goal))
    }

    fn load(&mut self, path: PathBuf) -> Outcome {
        let mut parts = self.parts.clone();
        let file = Part::File(path);
        if !parts.contains(&file) {
            parts.push(file);
        }
        self.replace(parts)
    }

    fn undo(&mut self) -> Outcome {
        let (_, rest) = self.parts.split_last().ok_or_else(|| Failure::usage("there is nothing to take back"))?;
        self.replace(rest.to_vec())
    }

    fn listing(&self) -> String {
        let line = |part: &Part| match part {
            Part::File(path) => format!("% :load {}\n", path.display()),
            Part::Typed(text) => format!("{text}\n"),
        };
        self.parts.iter().map(line).collect()
    }

    fn save(&self, path: &Path) -> Outcome {
        if path.exists() {
            return Err(Failure::usage(format!("{} exists already; choose a new name", path.display())));
        }
        output::write(Some(path), |out| Ok(out.write_all(self.listing().as_bytes())?))
    }

    /// Sets one part of the window, if the result makes sense, or without a value shows it.
    fn set<T>(&mut self, value: &str, setting: fn(&mut WindowFlags) -> &mut Option<T>) -> Outcome
    where
        T: std::str::FromStr + ToString,
    {
        let mut window = self.window.clone();
        let slot = setting(&mut window);
        *slot = match value.trim_end_matches('.') {
            "" => return output::print(&format_args!("{}\n", slot.as_ref().map_or("off".into(), T::to_string))),
            "off" => None,
            value => {
                let refuse = |_| Failure::usage(format!("`{}` is not a number, or `off`", excerpt(value)));
                Some(value.parse().map_err(refuse)?)
            }
        };
        let _ = window.options(&self.program)?;
        self.window = window;
        Ok(())
    }

    fn run(&mut self, shown: &str) -> Outcome {
        let shown: Vec<_> = (!shown.is_empty()).then(|| shown.to_owned()).into_iter().collect();
        let style = self.output.style()?;
        let model = self.program.run(&results::show(self.options()?, &self.program, &shown)?)?;
        output::write(None, |out| Ok(model.write(style, out)?))?;
        self.report(model.notes());
        Ok(())
    }

    fn query(&mut self, goal: &Goal) -> Outcome {
        let style = self.output.style()?;
        let answers = self.program.query(goal, &self.options()?)?;
        if answers.is_empty() {
            output::print(&"no\n")?;
        } else {
            output::write(None, |out| Ok(answers.write(style, out)?))?;
        }
        self.report(answers.notes());
        Ok(())
    }

    fn prove(&mut self, goal: &str) -> Outcome {
        let proofs = self.program.prove(&self.goal(goal)?, &ProveOptions::new().limits(self.limits()))?;
        output::print(&proofs)?;
        self.report(proofs.notes());
        Ok(())
    }

    fn explain(&mut self, fact: &str) -> Outcome {
        let explanation = self.program.explain(fact, &self.options()?)?;
        output::print(&explanation)?;
        self.report(explanation.notes());
        Ok(())
    }

    fn goal(&self, text: &str) -> Result<Goal, Failure> {
        let goal = self.program.goal(text)?;
        report::all(&self.program.goal_warnings(&goal));
        Ok(goal)
    }

    fn limits(&self) -> Limits {
        self.limits.limits().on_progress(watch::follow)
    }

    fn options(&self) -> Result<Options, Failure> {
        Ok(self.window.options(&self.program)?.limits(self.limits()))
    }

    fn report(&mut self, diagnostics: &[Diagnostic]) {
        let is_news = |said: &&Diagnostic| said.severity() != Severity::Warning || self.warned.insert(said.to_string());
        report::all(diagnostics.iter().filter(is_news));
    }
}

fn unquoted(path: &str) -> PathBuf {
    path.trim_matches(['"', '\'']).replace("\\ ", " ").into()
}

fn help() -> Outcome {
    let entries =
        [("p(a).  q(X) :- p(X).", "add clauses or directives"), ("?- q(X).", "print each binding, and when it holds")];
    let lines = entries.iter().chain(COMMANDS).map(|(usage, purpose)| format!("{usage:<22} {purpose}\n"));
    output::print(&lines.collect::<String>())
}
