//! An explanation as a tree of text, as a Graphviz graph and as JSON Lines.

use crate::explanation::{Explanation, Kind, Step, write_instant, write_interval};
use rustc_hash::FxHashSet;
use serde_json::json;
use std::collections::VecDeque;
use templog_time::{Instant, Interval};

/// A deeper step starts a tree of its own, so that a long derivation does not drift off to the right.
const MAX_INDENT: usize = 12;

impl Explanation {
    /// A step a line, each above its premises. A clause is quoted where it is first cited.
    pub fn to_text(&self) -> String {
        let mut text = String::new();
        let mut roots = VecDeque::from([0]);
        let mut seen = FxHashSet::default();
        let mut quoted = FxHashSet::default();
        while let Some(root) = roots.pop_front() {
            text += if root == 0 { "" } else { "\n" };
            let mut stack = vec![(root, String::new(), String::new(), 0)];
            while let Some((id, lead, indent, depth)) = stack.pop() {
                let step = &self.steps[id];
                let is_new = seen.insert(id) || depth == 0;
                if !step.premises.is_empty() && (!is_new || depth == MAX_INDENT) {
                    roots.extend(is_new.then_some(id));
                    let place = if roots.contains(&id) { "below" } else { "above" };
                    text += &format!("{lead}{}  see {place}\n", self.claim(step));
                    continue;
                }
                let quotation =
                    step.citation.iter().find(|cited| quoted.insert((&cited.file, cited.line, &cited.text)));
                let reason =
                    self.reason(step) + &quotation.map(|cited| format!(": {}", cited.text)).unwrap_or_default();
                text += &format!("{lead}{}\n", [self.claim(step), reason].join("  ").trim());
                for (position, &premise) in step.premises.iter().enumerate().rev() {
                    let (branch, rail) =
                        if position + 1 == step.premises.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                    stack.push((premise, format!("{indent}{branch}"), format!("{indent}{rail}"), depth + 1));
                }
            }
        }
        text
    }

    /// A node for each step, with an arrow from each premise.
    pub fn to_dot(&self) -> String {
        let mut text = "digraph explanation {\n  rankdir=BT;\n  node [shape=box];\n".to_owned();
        for (id, step) in self.steps.iter().enumerate() {
            let quotation = step.citation.iter().map(|cited| cited.text.clone());
            let lines =
                [self.claim(step), self.reason(step)].into_iter().chain(quotation).filter(|line| !line.is_empty());
            let escape = |line: String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
            let style = match step.kind {
                Kind::Fact | Kind::Row => ", style=filled",
                Kind::Absent | Kind::FailedRule => ", color=red, style=dashed",
                _ => "",
            };
            text += &format!("  {id} [label=\"{}\"{style}];\n", lines.map(escape).collect::<Vec<_>>().join("\\n"));
            text.extend(step.premises.iter().map(|premise| format!("  {premise} -> {id};\n")));
        }
        text + "}\n"
    }

    /// An object for each step, the atom's first.
    pub fn to_jsonl(&self) -> String {
        let finite = |instant: Instant| Some(instant).filter(|&instant| Interval::point(instant).is_bounded());
        let object = |(id, step): (usize, &Step)| {
            // In alphabetical order, which is the same whether or not serde_json sorts keys.
            json!({
                "id": id,
                "kind": step.kind.name(),
                "premises": step.premises,
                "remark": step.remark,
                "shown_at": step.shown_at,
                "source": step.citation.as_ref().map(|at| json!({ "file": at.file, "line": at.line, "text": at.text })),
                "statement": Some(&step.statement).filter(|statement| !statement.is_empty()),
                "times": step.times.map(|times| [finite(times.lo), finite(times.hi)]),
            })
        };
        self.steps.iter().enumerate().map(|step| format!("{}\n", object(step))).collect()
    }

    fn claim(&self, step: &Step) -> String {
        step.statement.clone()
            + &step.times.map(|times| format!(" @ {}", write_interval(times, self.clock))).unwrap_or_default()
    }

    fn reason(&self, step: &Step) -> String {
        let place = step.citation.as_ref().map(|cited| format!(" {}:{}", cited.file, cited.line)).unwrap_or_default();
        let remark = |before: &str, after: &str| {
            step.remark.as_ref().map(|remark| format!("{before}{remark}{after}")).unwrap_or_default()
        };
        let reason = match step.kind {
            Kind::Fact if place.is_empty() => "given".to_owned(),
            Kind::Fact => format!("fact{place}"),
            Kind::Row => format!("row{place}"),
            Kind::Rule | Kind::Persistence => format!("{}by rule{place}", remark("", " ")),
            Kind::Repetition | Kind::Condition => remark("", ""),
            Kind::Unexplained => "holds, but the explanation is cut short here".to_owned(),
            Kind::Absent => format!("does not hold{}", remark("; ", "")),
            Kind::FailedRule => format!("not by rule{place}{}", remark(" (", ")")),
        };
        step.shown_at.map(|instant| format!("at {}, ", write_instant(instant, self.clock))).unwrap_or_default()
            + &reason
    }
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Fact => "fact",
            Self::Row => "row",
            Self::Rule => "rule",
            Self::Persistence => "persistence",
            Self::Repetition => "repetition",
            Self::Condition => "condition",
            Self::Unexplained => "unexplained",
            Self::Absent => "absent",
            Self::FailedRule => "failed_rule",
        }
    }
}
