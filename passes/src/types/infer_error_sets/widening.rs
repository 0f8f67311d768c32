//! Reports the tags that flow into a named set which does not list them, with the way that they come.

use super::{ErrorGraph, ErrorSets, Flow, Source};
use crate::wording::listed;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use sx_ir::{Code, Diagnostic, Name, Span, Type, Types};

/// Of a longer path, only both ends are shown.
const LONGEST_TRAIL: usize = 12;

pub fn check(types: &Types, graph: &ErrorGraph, sets: &ErrorSets) -> Vec<Diagnostic> {
    let (mut members, mut found) = (FxHashMap::<Type, FxHashSet<Name>>::default(), Vec::new());
    let mut routes = None;
    for &flow in &graph.flows {
        if flow.source == Source::Set(flow.target) {
            continue;
        }
        let Some(allowed) = types.tags(flow.target) else { continue };
        let allowed = members.entry(flow.target).or_insert_with(|| allowed.iter().copied().collect());
        let mut foreign = match flow.source {
            Source::Tag(tag) => vec![tag],
            Source::Set(source) => sets.tags(source),
        };
        foreign.retain(|tag| !allowed.contains(tag));
        if let Some(&first) = foreign.first() {
            let path = routes.get_or_insert_with(|| Routes::new(types, graph)).path(flow, first);
            found.push(refusal(types, flow, &foreign, &path));
        }
    }
    found
}

fn refusal(types: &Types, flow: Flow, foreign: &[Name], path: &[Flow]) -> Diagnostic {
    let (name, tags) = (types.name(flow.target), foreign.iter().map(|tag| format!("error.{tag}")).collect::<Vec<_>>());
    let (verb, pronoun) = if tags.len() == 1 { ("is", "it") } else { ("are", "them") };
    let declaration = types.declaration(flow.target).map_or(Span::NONE, |declaration| declaration.span);
    let mut diagnostic =
        Diagnostic::new(Code::TagNotInSet, flow.span, format!("{} {verb} not in `{name}`", listed(&tags)))
            .related(declaration, format!("`{name}` is declared here"))
            .hint(format!(
                "add {pronoun} to `{name}`, handle {pronoun} here with `catch`, or use a bare `!`, which takes any tag"
            ));
    if let Source::Set(source) = flow.source {
        diagnostic = diagnostic.label(format!("this lets in the errors of {}", owner(types, source)));
    }
    let hidden = LONGEST_TRAIL / 2..path.len().saturating_sub(LONGEST_TRAIL / 2);
    for (position, step) in path.iter().enumerate().filter(|(position, _)| !hidden.contains(position)) {
        let target = owner(types, step.target);
        let text = match step.source {
            Source::Tag(tag) => format!("`error.{tag}` starts here, in {target}"),
            Source::Set(_) if position == hidden.end && !hidden.is_empty() => {
                format!("after {} more steps, it reaches {target} here", hidden.len())
            }
            Source::Set(source) => format!("`{}` passes from {} to {target} here", tags[0], owner(types, source)),
        };
        diagnostic = diagnostic.trail(step.span, text);
    }
    diagnostic
}

/// The set by its name, or by the function or the type that it was inferred for.
fn owner(types: &Types, set: Type) -> String {
    match types.declaration(set) {
        Some(declaration) if set != Type::ANY_TAG => format!("`{}`", declaration.name),
        _ => "a stored error value".into(),
    }
}

/// The shortest ways by which tags reach inferred sets.
struct Routes {
    leaving: FxHashMap<Source, Vec<Flow>>,
    /// For each tag, the flows out of the named sets that list it.
    listed: FxHashMap<Name, Vec<Flow>>,
    /// For each tag that has been asked about, the flow that first brings it to each set.
    arrivals: FxHashMap<Name, FxHashMap<Type, Flow>>,
}

impl Routes {
    fn new(types: &Types, graph: &ErrorGraph) -> Self {
        let mut routes =
            Self { leaving: FxHashMap::default(), listed: FxHashMap::default(), arrivals: FxHashMap::default() };
        for &flow in graph.flows.iter().filter(|flow| types.tags(flow.target).is_none()) {
            routes.leaving.entry(flow.source).or_default().push(flow);
            if let Source::Set(source) = flow.source {
                for &tag in types.tags(source).unwrap_or_default() {
                    routes.listed.entry(tag).or_default().push(flow);
                }
            }
        }
        routes
    }

    /// The flows that bring `tag` as far as `last`, from where it starts.
    fn path(&mut self, last: Flow, tag: Name) -> Vec<Flow> {
        let arrivals = self.arrivals.entry(tag).or_insert_with(|| {
            let leaving = |source| self.leaving.get(&source).into_iter().flatten();
            let mut pending: VecDeque<_> =
                leaving(Source::Tag(tag)).chain(self.listed.get(&tag).into_iter().flatten()).collect();
            let mut arrivals = FxHashMap::default();
            while let Some(&flow) = pending.pop_front() {
                arrivals.entry(flow.target).or_insert_with(|| {
                    pending.extend(leaving(Source::Set(flow.target)));
                    flow
                });
            }
            arrivals
        });
        let before =
            |flow: &Flow| if let Source::Set(source) = flow.source { arrivals.get(&source).copied() } else { None };
        let mut path: Vec<_> = std::iter::successors(before(&last), before).collect();
        path.reverse();
        path
    }
}
