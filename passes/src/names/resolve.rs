//! Points every name of one declaration at what it means, and gathers each function's `$T`s.
//!
//! ```text
//! last :: (items: []$T) -> T {        last :: <T>(items: []T@1) -> T@1 {
//!     items[end(items)];         →        items@1[end@main.sx(items@1)];
//! }                                   }
//! ```
//!
//! It reports nothing. A name that it cannot place may be in a dead branch, so it is left for inference to judge.

use super::{Modules, is_definition, primitive};
use crate::Context;
use rustc_hash::FxHashMap;
use sx_ir::languages::resolved::{Arm, Expr, ExprId, Generic, Member, MemberId, Param, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Binder, Ident, Marks, ModuleId, Name, Span};

/// What to resolve, of a file's tree.
pub struct Part<'a> {
    pub module: ModuleId,
    pub nodes: &'a [from::ExprId],
    /// Inserted statements are in a scope that only inference knows.
    pub is_inserted: bool,
}

pub fn run(tree: &from::Tree, context: &mut Context, modules: &mut Modules, part: Part) -> Tree {
    let (scope, of_impl) = Default::default();
    let mut pass = Resolve { trees: Trees::for_part(tree), context, modules, module: part.module, scope, of_impl };
    let root = if part.is_inserted {
        pass.scope.mark_insert();
        pass.statements(part.nodes)
    } else {
        let nodes: Scratch<_> = part.nodes.iter().map(|&node| pass.top_level(node)).collect();
        pass.list(&nodes)
    };
    pass.trees.finish(root)
}

/// The local names in scope, each with the earlier one that it hides.
#[derive(Default)]
struct Scope {
    declared: Vec<(Ident, Option<usize>)>,
    innermost: FxHashMap<Name, usize>,
}

impl Scope {
    fn declare(&mut self, name: Ident) {
        let hidden = self.innermost.insert(name.name, self.declared.len());
        self.declared.push((name, hidden));
    }

    /// From here on, an `#insert` may have hidden any name. The nameless entry marks the spot.
    fn mark_insert(&mut self) {
        self.declare(Ident { name: Name::EMPTY, span: Span::NONE });
    }

    fn truncate(&mut self, len: usize) {
        for (name, hidden) in self.declared.drain(len..).rev() {
            match hidden {
                Some(hidden) => self.innermost.insert(name.name, hidden),
                None => self.innermost.remove(&name.name),
            };
        }
    }
}

struct Resolve<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    modules: &'a mut Modules,
    module: ModuleId,
    scope: Scope,
    /// The `$T`s of the impl whose method comes next, which may spell them with `$` too.
    of_impl: Scratch<Ident>,
}

impl Resolve<'_> {
    fn scoped<R>(&mut self, names: impl IntoIterator<Item = Ident>, inside: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.scope.declared.len();
        names.into_iter().for_each(|name| self.scope.declare(name));
        let result = inside(self);
        self.scope.truncate(outer);
        result
    }

    fn optional(&mut self, node: Option<from::ExprId>) -> Option<ExprId> {
        node.map(|node| self.expr(node))
    }

    fn top_level(&mut self, node: from::ExprId) -> ExprId {
        self.scoped([], |pass| pass.expr(node))
    }

    /// Functions and types are in scope in their whole block; anything else from its declaration on.
    fn statements(&mut self, statements: &[from::ExprId]) -> List<ExprId> {
        let tree = self.from();
        for &statement in statements.iter().rev() {
            if let from::Expr::Constant { name, value, .. } = tree[statement]
                && is_definition!(from, tree[value])
            {
                self.scope.declare(name);
            }
        }
        let statements: Scratch<_> = statements.iter().map(|&statement| self.expr(statement)).collect();
        self.list(&statements)
    }

    /// Declares the first `$T` of each name under `nodes`, unless it is one of `taken`.
    fn generics(&mut self, nodes: impl Iterator<Item = from::ExprId>, taken: &[Ident]) -> List<Generic> {
        let mut found = Vec::new();
        nodes.for_each(|node| introductions(self.from(), node, &mut found));
        found.retain(|(name, _)| taken.iter().all(|taken| taken.name != name.name));
        found.iter().for_each(|&(name, _)| self.scope.declare(name));
        let generics = found.into_iter().map(|(name, constraints)| {
            let constraints: Scratch<_> = constraints.into_iter().map(|constraint| self.expr(constraint)).collect();
            Generic { name, constraints: self.list(&constraints) }
        });
        let generics: Scratch<_> = generics.collect();
        self.list(&generics)
    }

    fn names_of(&mut self, params: List<from::Param>, wanted: impl Fn(&from::Param) -> bool) -> Scratch<Ident> {
        self.from()[params].iter().filter(|param| wanted(param)).map(|param| param.name).collect()
    }

    /// A type's constants hide outer names inside its braces. Its methods do not, so that a method named `free` can
    /// call the function `free`.
    fn constants_of(&mut self, members: List<from::MemberId>) -> Scratch<Ident> {
        let tree = self.from();
        let constant = |&member: &from::MemberId| match tree[member] {
            from::Member::Nested { declaration } => match tree[declaration] {
                from::Expr::Constant { name, value, .. } if !matches!(tree[value], from::Expr::Function { .. }) => {
                    Some(name)
                }
                _ => None,
            },
            _ => None,
        };
        tree[members].iter().filter_map(constant).collect()
    }
}

type Introduction = (Ident, Vec<from::ExprId>);

fn introductions(tree: &from::Tree, node: from::ExprId, found: &mut Vec<Introduction>) {
    match tree[node] {
        from::Expr::Introduce { name, constraints } => {
            match found.iter_mut().find(|(seen, _)| seen.name == name.name) {
                Some((_, earlier)) => earlier.extend(&tree[constraints]),
                None => found.push((name, tree[constraints].to_vec())),
            }
        }
        from::Expr::Function { .. } => {}
        _ => tree.for_each_in_expr(node, &mut |child| introductions(tree, child, found)),
    }
}

impl<'a> Translate<'a> for Resolve<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_name(&mut self, at: Span, name: Ident) -> ExprId {
        let (local, insert) = (self.scope.innermost.get(&name.name), self.scope.innermost.get(&Name::EMPTY));
        let form = match local {
            _ if insert > local => Expr::Unbound { name },
            Some(&index) => Expr::Local { binder: Binder(self.scope.declared[index].0) },
            None => {
                match (&self.modules.lookup(self.module, name.name)[..], primitive(name.name, &self.context.program)) {
                    ([only], _) if !self.modules.gives_way(*only, self.module) => {
                        Expr::Global { name: name.name, def: only.def }
                    }
                    ([], Some(ty)) => Expr::Primitive { ty },
                    _ => Expr::Unbound { name },
                }
            }
        };
        self.add(at, form)
    }

    fn on_introduce(&mut self, at: Span, name: Ident, _: List<from::ExprId>) -> ExprId {
        self.on_name(at, name)
    }

    fn on_function(
        &mut self,
        at: Span,
        params: List<from::Param>,
        result: Option<from::ExprId>,
        format: List<from::ExprId>,
        body: Option<from::ExprId>,
    ) -> ExprId {
        let all = self.names_of(params, |_| true);
        let taken: Scratch<_> = all.iter().copied().chain(std::mem::take(&mut self.of_impl)).collect();
        let in_signature = self.names_of(params, |param| param.is_comptime || param.is_variadic);
        self.scoped(in_signature, |pass| {
            let types = pass.from()[params].iter().filter_map(|param| param.ty);
            let generics = pass.generics(types, &taken);
            let (params, result, format) = (pass.params(params), pass.optional(result), pass.exprs(format));
            // What follows `#foreign` is a library, even if a parameter has its name.
            let is_foreign = body.is_some_and(|body| matches!(pass.from()[body], from::Expr::Foreign { .. }));
            let body = if is_foreign { pass.optional(body) } else { pass.scoped(all, |pass| pass.optional(body)) };
            pass.add(at, Expr::Function { generics, params, result, format, body })
        })
    }

    fn on_impl(
        &mut self,
        at: Span,
        protocol: from::ExprId,
        target: from::ExprId,
        members: List<from::ExprId>,
    ) -> ExprId {
        self.scoped([], |pass| {
            let generics = pass.generics([protocol, target].into_iter(), &[]);
            let (protocol, target) = (pass.expr(protocol), pass.expr(target));
            let mut resolved = Scratch::new();
            for &member in &pass.from()[members] {
                pass.of_impl = pass.trees.to[generics].iter().map(|generic| generic.name).collect();
                resolved.push(pass.top_level(member));
            }
            pass.of_impl.clear();
            let members = pass.list(&resolved);
            pass.add(at, Expr::Impl { generics, protocol, target, members })
        })
    }

    fn on_struct(
        &mut self,
        at: Span,
        is_packed: bool,
        params: List<from::Param>,
        members: List<from::MemberId>,
    ) -> ExprId {
        let names = self.names_of(params, |_| true).into_iter().chain(self.constants_of(members));
        let (params, members) = self.scoped(names, |pass| (pass.params(params), pass.members(members)));
        self.add(at, Expr::Struct { is_packed, params, members })
    }

    fn on_protocol(
        &mut self,
        at: Span,
        is_inline: bool,
        params: List<from::Param>,
        members: List<from::MemberId>,
    ) -> ExprId {
        let names = self.names_of(params, |_| true);
        let (params, members): (List<Param>, _) =
            self.scoped(names, |pass| (pass.params(params), pass.members(members)));
        self.add(at, Expr::Protocol { is_inline, params, members })
    }

    fn on_nested(&mut self, at: Span, declaration: from::ExprId) -> MemberId {
        let declaration = self.top_level(declaration);
        self.add(at, Member::Nested { declaration })
    }

    fn on_block(&mut self, at: Span, statements: List<from::ExprId>) -> ExprId {
        let statements = &self.from()[statements];
        let statements = self.scoped([], |pass| pass.statements(statements));
        self.add(at, Expr::Block { statements })
    }

    fn on_constant(
        &mut self,
        at: Span,
        marks: Marks,
        name: Ident,
        ty: Option<from::ExprId>,
        value: from::ExprId,
    ) -> ExprId {
        let (ty, value) = (self.optional(ty), self.expr(value));
        self.scope.declare(name);
        self.add(at, Expr::Constant { marks, name, ty, value })
    }

    fn on_variable(
        &mut self,
        at: Span,
        marks: Marks,
        name: Ident,
        ty: Option<from::ExprId>,
        value: Option<from::ExprId>,
    ) -> ExprId {
        let (ty, value) = (self.optional(ty), self.optional(value));
        self.scope.declare(name);
        self.add(at, Expr::Variable { marks, name, ty, value })
    }

    fn on_destructure(&mut self, at: Span, names: List<Ident>, value: from::ExprId) -> ExprId {
        let value = self.expr(value);
        self.from()[names].iter().for_each(|&name| self.scope.declare(name));
        let names = self.idents(names);
        self.add(at, Expr::Destructure { names, value })
    }

    fn on_present(&mut self, at: Span, name: Ident, value: from::ExprId) -> ExprId {
        let value = self.expr(value);
        self.scope.declare(name);
        self.add(at, Expr::Present { name, value })
    }

    fn on_matches(&mut self, at: Span, subject: from::ExprId, pattern: from::ExprId, binding: Option<Ident>) -> ExprId {
        let (subject, pattern) = (self.expr(subject), self.expr(pattern));
        binding.into_iter().for_each(|name| self.scope.declare(name));
        self.add(at, Expr::Matches { subject, pattern, binding })
    }

    fn on_ensuring(&mut self, at: Span, body: from::ExprId, result: Ident, checks: from::ExprId) -> ExprId {
        let (body, checks) = (self.expr(body), self.scoped([result], |pass| pass.expr(checks)));
        self.add(at, Expr::Ensuring { body, result, checks })
    }

    fn on_insert(&mut self, at: Span, code: from::ExprId) -> ExprId {
        let code = self.expr(code);
        self.scope.mark_insert();
        self.add(at, Expr::Insert { code })
    }

    fn on_if(
        &mut self,
        at: Span,
        is_inline: bool,
        condition: from::ExprId,
        then: from::ExprId,
        otherwise: Option<from::ExprId>,
    ) -> ExprId {
        let (condition, then) = self.scoped([], |pass| (pass.expr(condition), pass.expr(then)));
        let otherwise = self.optional(otherwise);
        self.add(at, Expr::If { is_inline, condition, then, otherwise })
    }

    fn on_while(&mut self, at: Span, label: Option<Ident>, condition: from::ExprId, body: from::ExprId) -> ExprId {
        let (condition, body) = self.scoped([], |pass| (pass.expr(condition), pass.expr(body)));
        self.add(at, Expr::While { label, condition, body })
    }

    fn on_for_range(
        &mut self,
        at: Span,
        label: Option<Ident>,
        is_inline: bool,
        start: from::ExprId,
        end: from::ExprId,
        cursor: Option<Ident>,
        body: from::ExprId,
    ) -> ExprId {
        let (start, end) = (self.expr(start), self.expr(end));
        let body = self.scoped(cursor, |pass| pass.expr(body));
        self.add(at, Expr::ForRange { label, is_inline, start, end, cursor, body })
    }

    fn on_for_each(
        &mut self,
        at: Span,
        label: Option<Ident>,
        is_inline: bool,
        subject: from::ExprId,
        by_pointer: bool,
        element: Ident,
        index: Option<Ident>,
        body: from::ExprId,
    ) -> ExprId {
        let subject = self.expr(subject);
        let body = self.scoped([element].into_iter().chain(index), |pass| pass.expr(body));
        self.add(at, Expr::ForEach { label, is_inline, subject, by_pointer, element, index, body })
    }

    fn on_arm(&mut self, span: Span, patterns: List<from::ExprId>, binding: Option<Ident>, body: from::ExprId) -> Arm {
        let patterns = self.exprs(patterns);
        Arm { span, patterns, binding, body: self.scoped(binding, |pass| pass.expr(body)) }
    }

    fn on_catch(&mut self, at: Span, value: from::ExprId, binding: Option<Ident>, handler: from::ExprId) -> ExprId {
        let value = self.expr(value);
        let handler = self.scoped(binding, |pass| pass.expr(handler));
        self.add(at, Expr::Catch { value, binding, handler })
    }

    fn on_cleanup(&mut self, at: Span, when: sx_ir::When, binding: Option<Ident>, body: from::ExprId) -> ExprId {
        let body = self.scoped(binding, |pass| pass.expr(body));
        self.add(at, Expr::Cleanup { when, binding, body })
    }
}
