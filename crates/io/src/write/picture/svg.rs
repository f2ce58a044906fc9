//! The timeline as an image.

use super::{COLOURS, End, Picture, Row, axis, fitted};
use crate::write::term::push;
use crate::write::text::push_times;
use crate::write::{Report, WriteError};
use std::io::{BufWriter, Write};
use templog_syntax::Clock;
use templog_time::{Instant, Interval};

const PLOT: f64 = 860.0;
const TOP: usize = 38;
const ROW: usize = 22;
/// The width of a character of the labels' font.
const CHARACTER: f64 = 7.3;
const MAX_LABEL: usize = 48;
const STYLE: &str = "text{font:12px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;fill:#1f2937;white-space:pre}\
                     .note{fill:#6b7280;font-size:11px}.band{fill:#64748b;opacity:.06}.echo{opacity:.45}line{stroke:#e5e7eb}";

struct Canvas {
    view: Interval,
    dates: Option<Clock>,
    /// Where the plot starts.
    left: f64,
    width: f64,
    /// The width of an instant.
    scale: f64,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub(in crate::write) fn write(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    let picture = Picture::new(report)?;
    let view = picture.view;
    let (labels, legends) = picture.margins()?;
    let left = (labels.min(MAX_LABEL) as f64 * CHARACTER).ceil() + 36.0;
    let width = left + PLOT + (legends as f64 * CHARACTER).ceil() + 32.0;
    let canvas =
        Canvas { view, dates: report.dates(), left, width, scale: PLOT / (view.hi.abs_diff(view.lo) as f64 + 1.0) };
    let mut out = BufWriter::new(out);
    let mut index = 0;
    out.write_all(canvas.opening(TOP + ROW * picture.len() + 12).as_bytes())?;
    picture.for_each_row(|row| {
        index += 1;
        Ok(out.write_all(canvas.row(&row, index - 1).as_bytes())?)
    })?;
    writeln!(out, "</svg>")?;
    Ok(out.flush()?)
}

impl Canvas {
    /// Where `instant` starts.
    fn x(&self, instant: Instant) -> f64 {
        self.left + instant.abs_diff(self.view.lo) as f64 * self.scale
    }

    fn opening(&self, height: usize) -> String {
        let width = self.width;
        let mut out = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
        );
        push(
            &mut out,
            format_args!("\n<style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"),
        );
        for (instant, label) in axis::ticks(self.view, (PLOT / CHARACTER) as usize, self.dates) {
            let x = self.x(instant);
            push(&mut out, format_args!(r#"<line x1="{x:.1}" x2="{x:.1}" y1="14" y2="{}"/>"#, height - 12));
            if x + label.len() as f64 * CHARACTER < width {
                push(&mut out, format_args!("<text class=\"note\" x=\"{:.1}\" y=\"26\">{label}</text>\n", x + 4.0));
            }
        }
        out
    }

    fn row(&self, row: &Row<'_>, index: usize) -> String {
        let colour = COLOURS[row.section % COLOURS.len()];
        let right = self.left + PLOT;
        let mut out = format!(r#"<g transform="translate(0 {})" fill="{colour}">"#, TOP + ROW * index);
        if index.is_multiple_of(2) {
            push(&mut out, format_args!(r#"<rect class="band" width="{}" height="{ROW}"/>"#, self.width));
        }
        let label = escaped(&row.label);
        let short = escaped(&fitted(&row.label, MAX_LABEL));
        let title = if short == label { String::new() } else { format!("<title>{label}</title>") };
        push(&mut out, format_args!(r#"<text x="14" y="15">{short}{title}</text>"#));
        self.bars(&mut out, row);
        for (end, x, direction) in [(row.outline.past, self.left - 2.0, -8), (row.outline.future, right + 2.0, 8)] {
            if end != End::Stops {
                let class = if end == End::Lasts { "" } else { r#" class="echo""# };
                push(&mut out, format_args!(r#"<path{class} d="M{x} 4v14l{direction} -7z"/>"#));
            }
        }
        let legend = row.outline.legend();
        if !legend.is_empty() {
            push(&mut out, format_args!(r#"<text class="note" x="{}" y="15">{}</text>"#, right + 16.0, legend));
        }
        out + "</g>\n"
    }

    /// Draws the intervals in view. Those that share a pixel become one bar, so a row has a bounded size.
    fn bars(&self, out: &mut String, row: &Row<'_>) {
        let per_pixel = (1.0 / self.scale) as Instant;
        let mut rest = self.view;
        while let Some(first) = row.times.intervals_in(rest).next() {
            let pixel = Interval::new(first.lo, first.hi.max(first.lo.saturating_add(per_pixel)).min(self.view.hi));
            let is_alone = row.times.intervals_in(pixel).nth(1).is_none();
            let shown = if is_alone { first } else { pixel };
            let x = self.x(shown.lo);
            let width = ((shown.hi.abs_diff(shown.lo) as f64 + 1.0) * self.scale).max(1.5);
            let class = if row.outline.is_echo(shown.lo) { r#" class="echo""# } else { "" };
            push(
                out,
                format_args!(
                    r#"<rect{class} x="{x:.1}" y="4" width="{width:.1}" height="14" rx="{:.0}"><title>"#,
                    (width / 4.0).min(3.0)
                ),
            );
            let whole = row.times.intervals_in(Interval::starting(first.lo)).next().unwrap_or(first);
            let whole = Interval::new(if first.lo == self.view.lo { self.true_start(row) } else { first.lo }, whole.hi);
            out.push_str(if is_alone { "" } else { "at times in " });
            push_times(out, if is_alone { whole } else { pixel }, None, self.dates.as_ref());
            out.push_str("</title></rect>");
            rest.lo = if is_alone { first.hi } else { pixel.hi } + 1;
        }
    }

    /// The start of the interval that has the first instant in view.
    fn true_start(&self, row: &Row<'_>) -> Instant {
        match row.outline.past {
            End::Stops => self.view.lo,
            End::Lasts => templog_time::NEG_INFINITY,
            End::Repeats(period) => {
                let before = Interval::new(self.view.lo.saturating_sub(period), self.view.lo);
                row.times.intervals_in(before).last().map_or(self.view.lo, |interval| interval.lo)
            }
        }
    }
}
