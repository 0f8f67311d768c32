//! The converged sets as text.

use super::ErrorSets;
use rustc_hash::FxHashSet;
use sx_ir::{Name, Program, Type};

impl ErrorSets {
    /// Each failable function with its tags, and then the components of the inferred sets in the order of filling.
    pub fn to_text(&self, program: &Program, with_library: bool) -> String {
        let (types, mut text, mut shown) = (&program.types, String::new(), FxHashSet::default());
        let braced = |set: Type| format!("{{{}}}", self.each_tag(set).map(Name::as_str).collect::<Vec<_>>().join(", "));
        let is_shown = |span| with_library || program.sources.is_users(span);
        let mut functions: Vec<_> =
            self.own_sets.iter().map(|&(instance, set)| (program.functions[instance], set)).collect();
        functions.retain(|(function, _)| is_shown(function.span));
        functions.sort_by_key(|(function, _)| function.span);
        for (function, set) in functions {
            let name = if types.tags(set).is_some() { types.name(set) } else { String::new() };
            text += &format!("{} :: !{name} {}\n", function.name, braced(set));
            shown.extend(self.component_of.get(&set).copied().filter(|_| name.is_empty()));
        }
        if !shown.is_empty() {
            text += "\ncomponents, each after those that feed it:\n";
        }
        for (_, component) in self.components.iter().enumerate().filter(|(index, _)| shown.contains(index)) {
            let owners = component.sets.iter().filter_map(|&set| types.declaration(set));
            let owners: Vec<_> = owners.map(|declaration| declaration.name.as_str()).collect();
            text += &format!("    [{}] {}\n", owners.join(", "), braced(component.sets[0]));
        }
        text
    }
}
