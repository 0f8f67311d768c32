//! The converged sets as text, and as a graph to draw.

use super::ErrorSets;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use sx_ir::print::{Listing, Printer};
use sx_ir::{Name, Program, Span, Type};

/// A strongly connected component of the graph of error sets.
pub struct SetGroup {
    /// The named set, or the functions whose inferred sets feed one another.
    pub owners: Vec<(Name, Span)>,
    pub tags: Vec<Name>,
    /// The later groups that its tags flow into.
    pub feeds: Vec<usize>,
}

impl ErrorSets {
    /// The components that the user's code declares, and those that feed them directly.
    pub fn groups(&self, program: &Program) -> Vec<SetGroup> {
        let owners =
            |index: usize| self.components[index].sets.iter().filter_map(|&set| program.types.declaration(set));
        let is_users = |index: &usize| owners(*index).any(|owner| program.sources.is_users(owner.span));
        let is_shown = |index: &usize| is_users(index) || self.components[*index].feeds.iter().any(is_users);
        let shown: Vec<_> = (0..self.components.len()).filter(is_shown).collect();
        let group = |&index: &usize| {
            let component = &self.components[index];
            let feeds: BTreeSet<_> = component.feeds.iter().filter_map(|fed| shown.binary_search(fed).ok()).collect();
            SetGroup {
                owners: owners(index).map(|owner| (owner.name, owner.span)).collect(),
                tags: self.tags(component.sets[0]),
                feeds: feeds.into_iter().collect(),
            }
        };
        shown.iter().map(group).collect()
    }

    /// Each failable function with its tags, and then the components of the inferred sets in the order of filling.
    pub fn to_listing(&self, program: &Program, with_library: bool) -> Listing {
        let (types, mut printer, mut shown) = (&program.types, Printer::new(program), FxHashSet::default());
        let braced = |set: Type| format!("{{{}}}", self.each_tag(set).map(Name::as_str).collect::<Vec<_>>().join(", "));
        let is_shown = |span| with_library || program.sources.is_users(span);
        let mut functions: Vec<_> =
            self.own_sets.iter().map(|&(instance, set)| (program.functions[instance], set)).collect();
        functions.retain(|(function, _)| is_shown(function.span));
        functions.sort_by_key(|(function, _)| function.span);
        for (function, set) in functions {
            let name = if types.tags(set).is_some() { types.name(set) } else { String::new() };
            printer.comes_from(function.span);
            printer.write(format_args!("{} :: !{name} {}\n", function.name, braced(set)));
            if name.is_empty() {
                shown.extend(self.component_of.get(&set).copied());
            }
        }
        if !shown.is_empty() {
            printer.write("\ncomponents, each after those that feed it:\n");
        }
        for (_, component) in self.components.iter().enumerate().filter(|(index, _)| shown.contains(index)) {
            let owners = component.sets.iter().filter_map(|&set| types.declaration(set));
            owners.clone().for_each(|declaration| printer.comes_from(declaration.span));
            let owners: Vec<_> = owners.map(|declaration| declaration.name.as_str()).collect();
            printer.write(format_args!("    [{}] {}\n", owners.join(", "), braced(component.sets[0])));
        }
        printer.listing
    }
}
