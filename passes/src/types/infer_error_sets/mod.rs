//! Converges every inferred error set over the whole program, and proves that no named set is given a foreign tag
//! and that no match misses a tag of an inferred one.
//!
//! Sets that feed one another in a cycle hold the same tags. So the graph's strongly connected components are each
//! filled once, sources first, and nothing is iterated.
//!
//! ```text
//! error.Odd -> even,  even -> odd,  odd -> even,  odd -> main    =>    even, odd, main: {Odd}
//! ```

mod cases;
mod dump;
#[cfg(test)]
mod tests;
mod widening;

pub use dump::SetGroup;

use crate::Context;
use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use sx_ir::{Code, Diagnostic, Ident, Instance, Name, Pattern, Program, Span, Type};

/// Where tags may flow.
#[derive(Default)]
pub struct ErrorGraph {
    /// The set of each failable function. Its signature does not say, since every bare `!` is alike there.
    own_sets: Vec<(Instance, Type)>,
    flows: IndexSet<Flow, FxBuildHasher>,
    /// The matches that must have a case for every tag of an inferred set.
    matches: Vec<(Type, Vec<Pattern>, Span)>,
    /// The tags that a value of an inferred set is tested for.
    pub tested: Vec<Ident>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Flow {
    pub source: Source,
    pub target: Type,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Tag(Name),
    /// Every tag of the set.
    Set(Type),
}

impl ErrorGraph {
    pub fn add_function(&mut self, function: Instance, set: Type) {
        self.own_sets.push((function, set));
    }

    pub fn add_match(&mut self, set: Type, cases: Vec<Pattern>, span: Span) {
        self.matches.push((set, cases, span));
    }

    pub fn add(&mut self, flow: Flow) {
        self.flows.insert(flow);
    }
}

/// The tags of every set that a function's result or a flow mentions.
#[derive(Default)]
pub struct ErrorSets {
    /// A component's bits are positions in this.
    tags: IndexSet<Name, FxBuildHasher>,
    /// Each comes after all that feed it.
    components: Vec<Component>,
    component_of: FxHashMap<Type, usize>,
    own_sets: Vec<(Instance, Type)>,
}

struct Component {
    sets: Vec<Type>,
    tags: FixedBitSet,
    /// The later components that its tags flow into.
    feeds: Vec<usize>,
}

/// Each of `never_errors_candidates` is a function that is warned about if its set turns out to be empty.
pub fn run(context: &mut Context, never_errors_candidates: &[(Type, Ident)]) -> ErrorSets {
    let sets = ErrorSets::converge(&context.program, &context.error_graph);
    context.diagnostics.extend(widening::check(&context.program.types, &context.error_graph, &sets));
    context
        .diagnostics
        .extend(context.error_graph.matches.iter().filter_map(|(set, cases, at)| sets.gap(*set, cases, *at)));
    if !context.diagnostics.iter().any(Diagnostic::is_error) {
        context.diagnostics.extend(context.error_graph.tested.iter().filter_map(|&tag| sets.misspelling(tag)));
    }
    // A generic function needs its `!` if any of its instances does.
    let mut can_fail = IndexMap::<Ident, bool, FxBuildHasher>::default();
    for &(set, name) in never_errors_candidates {
        *can_fail.entry(name).or_default() |= sets.each_tag(set).next().is_some();
    }
    for (name, _) in can_fail.into_iter().filter(|&(_, can_fail)| !can_fail) {
        let diagnostic =
            Diagnostic::new(Code::NeverErrors, name.span, format!("`{name}` is declared `!` but never errors"));
        context.report(diagnostic.hint("drop the `!` from its result type, and the handling from its callers"));
    }
    sets
}

impl ErrorSets {
    /// In the order in which the program first mentions them.
    pub fn tags(&self, set: Type) -> Vec<Name> {
        self.each_tag(set).collect()
    }

    fn each_tag(&self, set: Type) -> impl Iterator<Item = Name> {
        let component = self.component_of.get(&set).map(|&index| &self.components[index]);
        component.into_iter().flat_map(|component| component.tags.ones()).map(|bit| self.tags[bit])
    }

    fn converge(program: &Program, ErrorGraph { flows, own_sets, .. }: &ErrorGraph) -> Self {
        let (mut graph, mut raised) = (DiGraphMap::<Type, (), FxBuildHasher>::default(), Vec::new());
        for &(_, set) in own_sets {
            graph.add_node(set);
        }
        for flow in flows {
            graph.add_node(flow.target);
            // A named set holds what it lists, whatever flows into it.
            match (flow.source, program.types.tags(flow.target)) {
                (Source::Tag(tag), None) => raised.push((flow.target, tag)),
                (Source::Set(source), None) => _ = graph.add_edge(source, flow.target, ()),
                (Source::Set(source), Some(_)) => _ = graph.add_node(source),
                (Source::Tag(_), Some(_)) => {}
            }
        }

        let mut this = Self { own_sets: own_sets.clone(), ..Self::default() };
        for mut sets in kosaraju_scc(&graph).into_iter().rev() {
            sets.sort_unstable();
            this.component_of.extend(sets.iter().map(|&set| (set, this.components.len())));
            this.components.push(Component { sets, tags: FixedBitSet::new(), feeds: Vec::new() });
        }
        let listed = |set| program.types.tags(set).unwrap_or_default().iter().map(move |&tag| (set, tag));
        for (set, tag) in graph.nodes().flat_map(listed).chain(raised) {
            this.components[this.component_of[&set]].tags.grow_and_insert(this.tags.insert_full(tag).0);
        }
        for index in 0..this.components.len() {
            let (done, later) = this.components.split_at_mut(index + 1);
            let Component { sets, tags, feeds } = &mut done[index];
            for target in sets.iter().flat_map(|&set| graph.neighbors(set)) {
                if let Some(ahead) = this.component_of[&target].checked_sub(index + 1) {
                    later[ahead].tags.union_with(tags);
                    feeds.push(index + 1 + ahead);
                }
            }
        }
        this
    }
}
