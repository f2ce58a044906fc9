//! What a program lets the rewriting assume: its properties, its timeline and which predicates are rigid.

use crate::Error;
use crate::arithmetic::BuiltIns;
use crate::property::Property;
use crate::rigid::rigid_predicates;
use rustc_hash::{FxHashMap, FxHashSet};
use templog_syntax::{Atom, Program, Signature, Timeline};

#[derive(Debug)]
pub(crate) struct Theory {
    /// For each predicate, the declared properties in order, and then the built-in ones.
    properties: FxHashMap<Signature, Vec<Property>>,
    pub rigid: FxHashSet<Signature>,
    pub built_ins: BuiltIns,
    pub timeline: Timeline,
}

impl Theory {
    /// Everything that the program declares, beside what is built in.
    pub fn declared(program: &Program, built_ins: BuiltIns) -> Result<Self, Error> {
        let declared = program.properties.iter().map(Property::declared).collect::<Result<Vec<_>, _>>()?;
        let rigid = if declared.is_empty() { FxHashSet::default() } else { rigid_predicates(program) };
        Ok(Self { rigid, ..Self::new(declared, built_ins, program.timeline) })
    }

    pub fn new(declared: Vec<Property>, built_ins: BuiltIns, timeline: Timeline) -> Self {
        let built_in = Property::built_in().iter().filter(|property| built_ins.has(&property.signature()));
        let mut properties: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for property in declared.into_iter().chain(built_in.cloned()) {
            properties.entry(property.signature()).or_default().push(property);
        }
        Self { properties, rigid: FxHashSet::default(), built_ins, timeline }
    }

    pub fn properties_of(&self, atom: &Atom) -> &[Property] {
        self.properties.get(&atom.signature()).map_or(&[], Vec::as_slice)
    }

    /// Whether the timeline has the instant at this offset from each of its instants.
    pub fn always_reaches(&self, offset: i64) -> bool {
        offset >= 0 || self.timeline == Timeline::Integers
    }
}
