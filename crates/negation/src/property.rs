//! Typed existence properties (section 2.1 of the paper), declared and built in.

use crate::Error;
use crate::types::Type;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;
use templog_syntax::{self as syntax, Diagnostic, Name, PropertyKind, Signature, Span, Term, Type as Written};

/// The properties of add/3, mul/3 and sq/2. The first that fits is used, so the more precise come first.
const BUILT_IN: &str = "
    #exists_unique add(out int, in int, in int).
    #exists_unique add(out real, in real, in real).
    #exists_unique add(in int, out int, in int).
    #exists_unique add(in real, out real, in real).
    #exists_unique add(in int, in int, out int).
    #exists_unique add(in real, in real, out real).
    #exists add(out int, out int, in int).
    #exists add(out int, in int, out int).
    #exists add(in int, out int, out int).
    #exists add(out real, out real, in real).
    #exists add(out real, in real, out real).
    #exists add(in real, out real, out real).

    #exists_unique mul(in int, in int, out int).
    #exists_unique mul(in real, in real, out real).
    #exists_unique mul(out real, in real(-inf,0) | real(0,inf), in real).
    #exists_unique mul(in real(-inf,0) | real(0,inf), out real, in real).
    #exists mul(out int, out int, in int).
    #exists mul(out real, out real, in real).
    #exists mul(out int, in real, out int).
    #exists mul(in real, out int, out int).

    #exists_unique sq(in int, out int[0,inf)).
    #exists_unique sq(in real, out real[0,inf)).
    #exists_unique sq(out {real(-inf,0), real(0,inf)}, in real(0,inf)).
    #exists_unique sq(out int[0,0], in int[0,0]).
    #exists_sometimes sq(out none, in real(-inf,0)).
    #exists_sometimes sq(out {real(-inf,0), real[0,inf)}, in real).
    #exists sq(out real[0,inf), in real[0,inf)).
";

/// The most `list`s and type variables in one type. Its normal form can be exponential in their number.
const MAX_GENERIC_PARTS: usize = 12;

/// A property, as written and ready to be matched.
#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub written: syntax::Property,
    pub is_declared: bool,
    /// What it says when every type variable stands for any term.
    pub widest: Mode,
    is_generic: bool,
}

/// The types of a property with its type variables given a meaning.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mode {
    /// The position and type σ of each input parameter.
    pub inputs: Vec<(usize, Type)>,
    /// The position of each output parameter.
    pub outputs: Vec<usize>,
    /// The output subtypes θᵢ, each with a type for each output parameter.
    pub subtypes: Vec<Vec<Type>>,
}

impl Mode {
    fn new(parameters: &[syntax::Parameter], meaning: &impl Fn(&Name) -> Type) -> Self {
        let count = parameters.iter().map(|parameter| written_types(parameter).len()).max().unwrap_or(1);
        let mut mode = Self { subtypes: vec![Vec::new(); count], ..Self::default() };
        for (position, parameter) in parameters.iter().enumerate() {
            match parameter {
                syntax::Parameter::In(written) => mode.inputs.push((position, Type::instance(written, meaning))),
                syntax::Parameter::Out(written) => {
                    mode.outputs.push(position);
                    for (subtype, each) in mode.subtypes.iter_mut().zip(written.iter().cycle()) {
                        subtype.push(Type::instance(each, meaning));
                    }
                }
            }
        }
        mode
    }
}

impl Property {
    fn new(written: &syntax::Property, is_declared: bool) -> Self {
        let is_generic = std::cell::Cell::new(false);
        let widest = Mode::new(&written.parameters, &|_| {
            is_generic.set(true);
            Type::Any
        });
        Self { written: written.clone(), is_declared, widest, is_generic: is_generic.get() }
    }

    /// A declared property, if it is well formed.
    pub fn declared(written: &syntax::Property) -> Result<Self, Error> {
        let refuse = |message: &str, help: &str| Err(Error::Invalid(Diagnostic::at(written.span, message).help(help)));
        let lengths = || written.parameters.iter().map(|parameter| written_types(parameter).len());
        let most = lengths().max().unwrap_or(1);
        if lengths().any(|length| length != 1 && length != most) {
            return refuse(
                "the outputs of this property list different numbers of subtypes",
                "the first subtypes of the outputs go together, then the second, and so on: give each output \
                 as many, or just one",
            );
        }
        let has_output = written.parameters.iter().any(|parameter| matches!(parameter, syntax::Parameter::Out(_)));
        if has_output && matches!(written.kind, PropertyKind::Complement(_)) {
            return refuse("a complement has no outputs", "write `in` before each type");
        }
        written.parameters.iter().flat_map(written_types).try_for_each(|each| check_size(each, written.span))?;
        Ok(Self::new(written, true))
    }

    pub fn built_in() -> &'static [Self] {
        static PARSED: LazyLock<Vec<Property>> = LazyLock::new(|| {
            let program = syntax::parse_text(BUILT_IN).expect("the built-in properties parse");
            program.properties.iter().map(|written| Property::new(written, false)).collect()
        });
        &PARSED
    }

    pub fn signature(&self) -> Signature {
        Signature { name: self.written.name.clone(), arity: self.written.parameters.len() }
    }

    /// The mode in which the inputs among `arguments` have their types, if there is one.
    ///
    /// The property holds whatever its type variables stand for, so each gets the least meaning that covers
    /// the inputs, which makes the outputs most precise.
    pub fn mode(&self, arguments: &[Term], types: &impl Fn(&Name) -> Type) -> Option<Mode> {
        let fits =
            |mode: &Mode| mode.inputs.iter().all(|(at, wanted)| wanted.has(&arguments[*at], types) == Some(true));
        if self.is_generic {
            let mut meanings = FxHashMap::default();
            for (parameter, argument) in self.written.parameters.iter().zip(arguments) {
                if let syntax::Parameter::In(written) = parameter {
                    cover(written, &Type::of_term(argument, types), &mut meanings);
                }
            }
            let least = Mode::new(&self.written.parameters, &|name| meanings.get(name).cloned().unwrap_or_default());
            if fits(&least) {
                return Some(least);
            }
        }
        fits(&self.widest).then(|| self.widest.clone())
    }
}

/// Widens the meanings of the type variables in `written` so that it may cover `actual`.
fn cover(written: &Written, actual: &Type, meanings: &mut FxHashMap<Name, Type>) {
    match written {
        Written::Variable(name) => {
            let meaning = meanings.entry(name.clone()).or_insert(Type::None);
            *meaning = meaning.union(actual);
        }
        Written::List(items) => cover(items, &actual.items(), meanings),
        Written::And(all) | Written::Or(all) => all.iter().for_each(|each| cover(each, actual, meanings)),
        _ => {}
    }
}

fn written_types(parameter: &syntax::Parameter) -> &[Written] {
    match parameter {
        syntax::Parameter::In(only) => std::slice::from_ref(only),
        syntax::Parameter::Out(all) => all,
    }
}

/// Refuses a type whose normal form could take too long to find.
pub(crate) fn check_size(written: &Written, span: Span) -> Result<(), Error> {
    fn generic_parts(written: &Written) -> usize {
        match written {
            Written::Variable(_) => 1,
            Written::List(inner) => 1 + generic_parts(inner),
            Written::Not(inner) => generic_parts(inner),
            Written::And(all) | Written::Or(all) => all.iter().map(generic_parts).sum(),
            _ => 0,
        }
    }
    if generic_parts(written) <= MAX_GENERIC_PARTS {
        return Ok(());
    }
    let message = format!("a type here has more than {MAX_GENERIC_PARTS} `list`s and type variables");
    Err(Error::TooLarge(Diagnostic::at(span, message).help("use a simpler type")))
}
