//! Each rewriting, plan and strategy by name, so that tests can compare a program with it and without.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

macro_rules! passes {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A way to reach the same model sooner.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Pass {
            $($(#[$doc])* $name,)*
        }

        impl Pass {
            /// Every pass.
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

passes! {
    /// A helper outside recursion takes the place of its atom.
    InlineViews,
    /// `not p(X)` is dropped from a rule for a persistent `p`.
    IdleGuards,
    /// A helper inside a recursion takes the place of its atoms.
    InlineHelpers,
    /// A predicate that is only read through an unbounded `once` or `eventually` persists.
    Latch,
    /// A stretch that is long enough to extend itself does so in one step.
    Stretches,
    /// A closure that doubles becomes linear.
    LinearClosure,
    /// Readers' constants restrict the rules that they read.
    Constants,
    /// Readers' constants and small relations restrict a recursion, by magic sets.
    Magic,
    /// Journeys to one end are searched backwards from it.
    Reversal,
    /// A recursion keeps only the best value for each key and instant.
    Best,
    /// Such values last, and one pass over the events in time order finds them.
    Events,
    /// No rule moves such values in time, and threads share out stretches of it.
    Slices,
    /// A rule that carries an atom from each instant to the next does so in one step.
    ClosedForms,
    /// A guard that holds throughout the window is dropped from a recursion.
    FixedGuards,
    /// A helper whose rule is a product is not stored.
    InlineProducts,
    /// A rule that only reorders or moves another relation sorts neither.
    Rowwise,
    /// Tasks share out a join.
    Tasks,
    /// A join that proves costly is tried in other orders too.
    Race,
    /// A search for any value beyond a limit is answered by the greatest or the least.
    Extremes,
    /// A nested formula is taken once for each key.
    Keyed,
    /// The rows of a rule's first atom come key by key.
    KeyOrder,
    /// Those that differ only in what the rule ignores come as one.
    MergedRows,
    /// The left side of a `since` or `until` is followed only until it fails.
    Gallop,
    /// `now` stays an interval.
    Instants,
    /// An aggregate of instants works on their intervals.
    Measures,
    /// The rows of a key are found by comparisons on their values.
    Ranges,
    /// A filter turns away most keys that a large table lacks.
    Filters,
    /// Of the atoms that close a cycle, the one with the fewest rows offers the values.
    Smallest,
    /// Faults are looked for only if the join gives cause, and the ranges of the values leave room for one.
    LazyFaults,
    /// The rows of a key are found by time.
    TimeIndex,
    /// A linear recursion is a search of a graph.
    Paths,
    /// The labels of that search are bits.
    Bits,
    /// Its labels are earliest instants.
    Arrival,
    /// Many such searches share a pass over the events.
    Stream,
    /// Its edges all take one instant, and are followed an instant at a time.
    Waves,
    /// A monotone recursion is followed from change to change.
    Sweep,
    /// A recursion whose state keeps changing is joined anew at each instant.
    Lockstep,
    /// A sweep evaluates a formula from the histories. It has no alternative.
    Watch,
    /// A sweep keeps an aggregate up to date.
    Tally,
    /// A recursion without time runs with no time sets.
    Plain,
    /// State that is carried for each key is a fold over its events.
    Fold,
    /// Semi-naive iteration, a tuple at a time. It has no alternative.
    Worklist,
    /// Semi-naive iteration over sorted tables.
    Bulk,
    /// The values of a pivot are fixpoints of their own.
    Pivots,
    /// A recursion's period is guessed and proved.
    Periods,
}

/// When a pass is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Setting {
    /// Where it is likely to pay.
    #[default]
    Auto,
    /// Only where there is no other way.
    Off,
    /// Wherever it is valid.
    Forced,
}

/// A setting for each pass, and a count of its uses. Only tests depart from the default.
#[derive(Debug)]
pub struct Passes([(Setting, AtomicU64); Pass::ALL.len()]);

impl Default for Passes {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Default::default()))
    }
}

impl Passes {
    /// The same, but for one setting.
    #[must_use]
    pub fn with(mut self, pass: Pass, setting: Setting) -> Self {
        self.0[pass as usize].0 = setting;
        self
    }

    /// How often `pass` has been used.
    pub fn reached(&self, pass: Pass) -> u64 {
        self.0[pass as usize].1.load(Relaxed)
    }

    /// Whether to try `pass`, given whether it `pays`.
    #[inline]
    pub(crate) fn wants(&self, pass: Pass, pays: bool) -> bool {
        match self.0[pass as usize].0 {
            Setting::Auto => pays,
            Setting::Off => false,
            Setting::Forced => true,
        }
    }

    /// Whether to try a pass that always pays.
    pub(crate) fn allows(&self, pass: Pass) -> bool {
        self.wants(pass, true)
    }

    /// Counts a use.
    pub(crate) fn note(&self, pass: Pass) {
        self.0[pass as usize].1.fetch_add(1, Relaxed);
    }

    /// Whether to use `pass` where it is known to be valid. If so, that counts as a use.
    pub(crate) fn takes(&self, pass: Pass, pays: bool) -> bool {
        let is_taken = self.wants(pass, pays);
        if is_taken {
            self.note(pass);
        }
        is_taken
    }
}
