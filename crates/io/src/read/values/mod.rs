//! From cells to terms and instants.

pub(crate) mod survey;
pub(crate) mod symbols;
mod term;
mod time;

use super::options::Options;
use super::plan::Plan;
use super::reader::Reader;
use super::report::{At, Doubt, Remark, Remarks};
use survey::Conventions;
use symbols::Symbols;
use templog_model::Value;
use templog_syntax::Timeline;
use templog_time::Instant;

/// What all threads of one pass share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub reader: &'a Reader<'a>,
    pub plan: &'a Plan,
    pub options: &'a Options,
    pub conventions: &'a Conventions,
    /// Whether the format is one in which decimal commas are usual.
    pub commas_may_be_decimal: bool,
    /// The fact whose row is wanted, in place of all the facts.
    pub sought: Option<(&'a [Value], Instant)>,
}

/// One thread's means to convert cells, and its warnings about them.
pub(crate) struct Converter<'a> {
    pub context: Context<'a>,
    pub symbols: Symbols,
    pub remarks: Remarks,
    pub scale: Option<time::Scale>,
    /// Whether numbers in time columns are Unix seconds only for want of an option.
    assumes_seconds: bool,
}

impl<'a> Converter<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self {
            context,
            symbols: Symbols::default(),
            remarks: Remarks::default(),
            scale: time::Scale::new(context.reader.clock, context.options.times),
            assumes_seconds: context.reader.clock.is_some() && context.options.times.is_none(),
        }
    }

    #[cold]
    pub fn doubt_timeline(&mut self, at: At, column: usize) {
        let reader = self.context.reader;
        if reader.timeline == Timeline::Naturals {
            self.remarks.add(Doubt::BeforeTimeline, Some(column), || {
                let earlier = if reader.clock.is_some() { "start the clock earlier with `from`, or " } else { "" };
                let help = format!("to keep them, {earlier}add `#timeline integers.`");
                Remark::new("this row, and any other before instant 0, is outside the timeline and has no effect", help)
                    .row(at)
            });
        }
    }
}
