//! Rebuilds a function's lexical blocks from the spans in which its variables are visible.

use inkwell::debug_info::DIScope;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use sx_ir::{SourceName, Span};

pub struct Scopes<'ctx> {
    pub outermost: DIScope<'ctx>,
    by_declaration: FxHashMap<Span, DIScope<'ctx>>,
    /// Ascending offsets, each with the innermost scope from there on.
    boundaries: Vec<(u32, DIScope<'ctx>)>,
}

impl<'ctx> Scopes<'ctx> {
    /// `nest` makes a new scope inside the given one.
    pub fn new(
        outermost: DIScope<'ctx>,
        locals: Vec<SourceName>,
        nest: impl Fn(DIScope<'ctx>) -> DIScope<'ctx>,
    ) -> Self {
        let mut scopes = Self { outermost, by_declaration: FxHashMap::default(), boundaries: Vec::new() };
        let mut open: Vec<(Span, DIScope)> = Vec::new();
        for (extent, declaration) in extents(locals) {
            // A block that begins before this one and ends inside it cannot be its parent.
            scopes.close(&mut open, |other| !other.contains(extent), extent.start);
            let scope = match open.last() {
                Some(&(other, same)) if other == extent => same,
                parent => {
                    let scope = nest(parent.map_or(outermost, |&(_, parent)| parent));
                    open.push((extent, scope));
                    scopes.boundaries.push((extent.start, scope));
                    scope
                }
            };
            scopes.by_declaration.insert(declaration, scope);
        }
        scopes.close(&mut open, |_| true, u32::MAX);
        scopes
    }

    fn close(&mut self, open: &mut Vec<(Span, DIScope<'ctx>)>, is_over: impl Fn(Span) -> bool, latest: u32) {
        while let Some((extent, _)) = open.pop_if(|(extent, _)| is_over(*extent)) {
            self.boundaries.push((extent.end.min(latest), open.last().map_or(self.outermost, |&(_, parent)| parent)));
        }
    }

    pub fn at(&self, offset: u32) -> DIScope<'ctx> {
        let passed = self.boundaries.partition_point(|&(start, _)| start <= offset);
        self.boundaries[..passed].last().map_or(self.outermost, |&(_, scope)| scope)
    }

    pub fn of(&self, variable: SourceName) -> DIScope<'ctx> {
        let block = self.by_declaration.get(&variable.span).filter(|_| variable.param.is_none());
        block.copied().unwrap_or(self.outermost)
    }
}

/// Where each variable is visible, and its declaration, with outer blocks before inner ones.
///
/// A variable that shadows one of the same block starts a block of its own, so that a debugger finds the right one.
fn extents(mut locals: Vec<SourceName>) -> Vec<(Span, Span)> {
    locals.sort_by_key(|local| local.span);
    let mut first_declarations = FxHashMap::default();
    let extent = |local: &SourceName| {
        let is_first = *first_declarations.entry((local.scope, local.name)).or_insert(local.span) == local.span;
        (if is_first { local.scope } else { local.span.to(local.scope) }, local.span)
    };
    let mut extents: Vec<_> = locals.iter().map(extent).collect();
    extents.sort_by_key(|(extent, _)| (extent.start, Reverse(extent.end)));
    extents
}
