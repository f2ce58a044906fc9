//! Sets of proper lists: the Boolean combinations of `list(T)`.

use super::Type;

/// `list(items) & ~list(E1) & … & ~list(En)`: lists of `items` that have, for each `Ei`, an item outside it.
///
/// Each `Ei` is a proper subtype of `items`, so a list of one item from outside each is a member.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Family {
    pub items: Type,
    pub except: Vec<Type>,
}

/// A union of families, none of them within another.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Lists(pub Vec<Family>);

impl Family {
    /// `None` if it has no member.
    fn new<'a>(items: Type, excluded: impl IntoIterator<Item = &'a Type>) -> Option<Self> {
        let mut except: Vec<Type> = Vec::new();
        for each in excluded {
            if items.is_subtype_of(each) {
                return None;
            }
            let each = each.intersection(&items);
            if !except.iter().any(|wider| each.is_subtype_of(wider)) {
                except.retain(|narrower| !narrower.is_subtype_of(&each));
                except.push(each);
            }
        }
        Some(Self { items, except })
    }

    fn is_within(&self, other: &Self) -> bool {
        let also_excluded = |theirs: &Type| {
            let shared = theirs.intersection(&self.items);
            self.except.iter().any(|ours| shared.is_subtype_of(ours))
        };
        self.items.is_subtype_of(&other.items) && other.except.iter().all(also_excluded)
    }

    fn complement(&self) -> Lists {
        let excluded = self.except.iter().map(|items| Self { items: items.clone(), except: Vec::new() });
        Self::new(Type::Any, [&self.items]).into_iter().chain(excluded).collect()
    }
}

impl Lists {
    pub fn of(items: Type) -> Self {
        Self(vec![Family { items, except: Vec::new() }])
    }

    pub fn union(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs
            .filter_map(|(a, b)| Family::new(a.items.intersection(&b.items), a.except.iter().chain(&b.except)))
            .collect()
    }

    pub fn complement(&self) -> Self {
        self.0.iter().fold(Self::of(Type::Any), |rest, family| rest.intersection(&family.complement()))
    }
}

impl FromIterator<Family> for Lists {
    fn from_iter<I: IntoIterator<Item = Family>>(families: I) -> Self {
        let mut kept: Vec<Family> = Vec::new();
        for family in families {
            if !kept.iter().any(|wider| family.is_within(wider)) {
                kept.retain(|narrower| !narrower.is_within(&family));
                kept.push(family);
            }
        }
        Self(kept)
    }
}
