//! What `run` and `query` share: how to evaluate, and how to write the result.

use crate::flags::{LimitFlags, ProgramFlags, WindowFlags};
use crate::{Failure, output, report};
use clap::ValueEnum;
use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};
use templog::{Options, Predicate, Program, Style};
use templog_syntax::excerpt;

#[derive(clap::Args)]
pub struct EvaluationFlags {
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    window: WindowFlags,
    /// Show these predicates, instead of those of #show: `reach/1`, or `reach` for every arity
    #[arg(long, value_name = "p/N")]
    show: Vec<String>,
    /// How to compute the model
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Report on standard error where the time went
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Engine {
    /// Whole sets of instants at a time
    #[default]
    Sets,
    /// One atom at one instant at a time, as the definition does; needs --horizon
    Ground,
    /// `sets`, shared among threads or --hosts; needs --horizon, and a build with the feature `cluster`
    Cluster,
}

impl EvaluationFlags {
    pub fn is_on_cluster(&self) -> bool {
        matches!(self.engine, Engine::Cluster)
    }

    /// Fails if the engine is one that `what` cannot use.
    pub fn require_one_machine(&self, what: &str) -> Result<(), Failure> {
        let refusal = || Failure::usage(format!("{what} cannot be distributed: leave out --engine cluster"));
        if self.is_on_cluster() { Err(refusal()) } else { Ok(()) }
    }

    /// Starts the clock, and reads the program.
    pub fn load(&self) -> Result<(Program, Options), Failure> {
        let limits = self.limits.start();
        let program = self.program.load(&limits)?;
        let engine = match self.engine {
            Engine::Sets | Engine::Cluster => templog::Engine::Sets,
            Engine::Ground => templog::Engine::Ground,
        };
        let options = self.window.options(&program)?.engine(engine).stats(self.stats).limits(limits);
        let options = show(options, &program, &self.show)?;
        Ok((program, options))
    }
}

/// Adds the predicates that `lists` name, such as `p/1, q`, to those shown.
pub fn show(mut options: Options, program: &Program, lists: &[String]) -> Result<Options, Failure> {
    if lists.is_empty() {
        return Ok(options);
    }
    let known = program.predicates();
    let matching = |text: &str| {
        let exact = text.parse::<Predicate>().ok();
        known.iter().filter(|known| exact.as_ref() == Some(known) || known.name() == text).collect::<Vec<_>>()
    };
    for list in lists {
        // A quoted name may have a comma of its own.
        let items = if matching(list).is_empty() { list.split(',').map(str::trim).collect() } else { vec![&**list] };
        for item in items {
            let found = matching(item);
            if found.is_empty() {
                let item = excerpt(item);
                let known = known.iter().map(excerpt).collect::<Vec<_>>().join(", ");
                return Err(Failure::usage(format!(
                    "there is no predicate `{item}` to show; the program has: {known}"
                )));
            }
            options = found.iter().fold(options, |options, found| options.show(found.name(), found.arity()));
        }
    }
    Ok(options)
}

#[derive(clap::Args, Default)]
pub struct OutputFlags {
    /// The form of the result [default: text, or what the extension of --output says]
    #[arg(long, short, value_enum, help_heading = "Output")]
    pub format: Option<Format>,
    /// Write to this file, which a failed run leaves as it was
    #[arg(long, short, value_name = "PATH", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Print times as instants, even under #clock
    #[arg(long, help_heading = "Output")]
    instants: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// A line for each interval; a model loads again as a program
    Text,
    /// The numbers of tuples, intervals and atoms
    Count,
    /// Comma-separated values
    Csv,
    /// JSON Lines
    Jsonl,
    /// Apache Parquet
    Parquet,
    /// A picture for the terminal
    Timeline,
    /// A timeline as an image
    Svg,
    /// A timeline as a page, with a filter and zoom
    Html,
}

impl OutputFlags {
    pub fn path(&self) -> Option<&Path> {
        output::file(self.output.as_deref())
    }

    fn format(&self) -> Format {
        let named = || Format::from_str(self.path()?.extension()?.to_str()?, true).ok();
        self.format.or_else(named).unwrap_or(Format::Text)
    }

    /// Checks the flags, before a run is spent on them.
    pub fn style(&self) -> Result<Style, Failure> {
        output::check(self.path())?;
        self.style_at_any_path()
    }

    /// Like [`Self::style`], for an output that need not be a file.
    pub fn style_at_any_path(&self) -> Result<Style, Failure> {
        let is_on_screen = || self.path().is_none() && stdout().is_terminal();
        let style = match self.format() {
            Format::Text => templog::Format::Text.into(),
            Format::Count => templog::Format::Count.into(),
            Format::Csv => templog::Format::Csv.into(),
            Format::Jsonl => templog::Format::Jsonl.into(),
            Format::Parquet if is_on_screen() => return Err(Failure::usage("Parquet is binary: give --output PATH")),
            Format::Parquet => templog::Format::Parquet.into(),
            Format::Timeline => timeline(is_on_screen()),
            Format::Svg => templog::Format::Svg.into(),
            Format::Html => templog::Format::Html.into(),
        };
        Ok(Style::instants(style, self.instants))
    }

    /// Fails unless the format can hold several results under headings, as `what` needs.
    pub fn require_sections(&self, what: &str) -> Result<(), Failure> {
        match self.format() {
            Format::Text | Format::Count | Format::Timeline => Ok(()),
            _ => Err(Failure::usage(format!("{what} can be written only as text, count or timeline"))),
        }
    }
}

fn timeline(is_on_screen: bool) -> Style {
    let style = Style::from(templog::Format::Timeline).colour(is_on_screen && report::is_coloured(&stdout()));
    let measured = || is_on_screen.then(terminal_size::terminal_size)?.map(|(width, _)| usize::from(width.0));
    let asked = || std::env::var("COLUMNS").ok()?.parse::<u16>().ok().map(usize::from);
    measured().or_else(asked).into_iter().fold(style, Style::width)
}
