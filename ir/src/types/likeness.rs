//! Questions that compare two types, or look through one.

use super::{Type, TypeKind, Types};
use crate::Name;
use rustc_hash::FxHashSet;

impl Types {
    /// Whether they are the same, or tuples that differ only in names of which none is at two positions.
    pub fn are_alike(&self, first: Type, second: Type) -> bool {
        let elements = self.tuple_elements(first);
        first == second
            || (elements.is_some() && elements == self.tuple_elements(second) && !self.moves_a_name(first, second))
    }

    /// Whether a function with the result `had` gives the values that `wanted` has. For a failable, names may differ.
    pub fn succeed_alike(&self, had: Type, wanted: Type) -> bool {
        match self.failable(wanted) {
            Some((value, _)) => self.are_alike(self.success(had), value),
            None => self.success(had) == wanted,
        }
    }

    /// Whether two tuples have the same name at different positions.
    pub fn moves_a_name(&self, first: Type, second: Type) -> bool {
        let (TypeKind::Tuple { names, .. }, TypeKind::Tuple { names: others, .. }) =
            (self.kind(first), self.kind(second))
        else {
            return false;
        };
        let mut named = names.iter().enumerate().filter(|&(_, &name)| name != Name::EMPTY);
        named.any(|(position, name)| others.contains(name) && others.get(position) != Some(name))
    }

    /// Whether the type, or that of anything stored inside it, passes the test.
    pub fn holds(&self, ty: Type, test: &impl Fn(Type) -> bool) -> bool {
        let (mut waiting, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = waiting.pop() {
            if test(ty) {
                return true;
            }
            match self.kind(ty) {
                _ if !seen.insert(ty) => {}
                TypeKind::Array(_, element) => waiting.push(element),
                _ => waiting.extend(self.parts(ty).iter().map(|part| part.ty)),
            }
        }
        false
    }
}
