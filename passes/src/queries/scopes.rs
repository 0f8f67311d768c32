//! What the local names of each instance stand for, and how that instance came to be.

use super::Task;
use crate::Compiler;
use crate::types::traits::ConformanceId;
use crate::wording::shortened;
use rustc_hash::FxHashMap;
use std::rc::Rc;

use sx_ir::{
    Code, Const, DefId, Diagnostic, Global, Ident, Instance, Known, Local, LocalKind, ModuleId, Name, Remark, Span,
    Type, keys,
};

keys!(ScopeId, VariableId, OriginId);

/// A generic that instantiates itself with ever new arguments stops here.
const DEEPEST_INSTANCE: u32 = 500;

/// Below this depth, instances are checked depth first, so that one which branches as it recurses reaches the limit
/// before it has doubled the work at every level. Once one has, no more are made there.
const SHALLOW_INSTANCE: u32 = 6;

/// One that branches at every level can fill the memory without ever getting deep.
const MOST_INSTANCES: usize = 100_000;

/// A long chain of instantiations is shown by its two ends.
const TRAIL_ENDS: usize = 5;

#[derive(Clone)]
pub enum Entity {
    Const(Const, Type),
    /// A declaration that is evaluated when first used.
    Def(DefId),
    Global(Global),
    Variable(VariableId),
    Pack(Rc<Pack>),
}

impl Entity {
    /// What a faulty declaration stands for.
    pub const ERROR: Self = Self::Const(Const::UNDEFINED, Type::ERROR);

    pub fn of_type(ty: Type) -> Self {
        if ty == Type::ERROR { Self::ERROR } else { Self::Const(Const::of_type(ty), Type::TYPE) }
    }

    pub fn as_constant(&self) -> Option<(Const, Type)> {
        if let Self::Const(value, ty) = *self { Some((value, ty)) } else { None }
    }

    pub fn as_type(&self) -> Option<Type> {
        self.as_constant()?.0.as_type()
    }

    pub fn as_function(&self) -> Option<Instance> {
        if let Known::Function(instance) = *self.as_constant()?.0.known() { Some(instance) } else { None }
    }
}

#[derive(Clone)]
pub struct Pack {
    pub elements: Vec<PackElement>,
    /// The protocol, or template of protocols, through which the elements are seen.
    pub protocol: Option<Const>,
}

impl Pack {
    /// What tells this pack's instance from others.
    pub fn key(&self) -> Const {
        let element = |element: &PackElement| match *element {
            PackElement::Value(ty, _) => Const::of_type(ty),
            PackElement::Type(ty) => Const::new(Known::List([Const::of_type(ty)].into())),
        };
        Const::new(Known::List(self.elements.iter().map(element).collect()))
    }

    /// For each element, its type if it is a value that is passed at run time.
    pub fn passed_types(&self) -> Vec<Option<Type>> {
        self.elements.iter().map(|it| if let PackElement::Value(ty, _) = *it { Some(ty) } else { None }).collect()
    }
}

#[derive(Clone, Copy)]
pub enum PackElement {
    /// A type that was itself the argument.
    Type(Type),
    /// A parameter of that type. It has no variable until the body is inferred.
    Value(Type, Option<VariableId>),
}

/// A run-time local of some body.
#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Ident,
    pub ty: Type,
    pub kind: LocalKind,
    /// The draft that owns it, and its local there.
    pub draft: u32,
    pub local: Local,
    /// The integer literal that it was declared with, which may stand in for it while it `is_unchanged`.
    pub literal: Option<Const>,
    /// Whether it has its type from a number that had none.
    pub has_default_type: bool,
    pub is_unchanged: bool,
    pub used_as_literal: Option<Span>,
    /// For an element of a pack, the protocol that bounds what may be done with it.
    pub seen_through: Option<Const>,
    pub is_pack_element: bool,
    /// The `T` of a generic's `$T/Show`, if its type comes from that.
    pub constrained_by: Option<Ident>,
    /// It was declared with a closure whose last parameter is variadic, which its type does not say.
    pub is_variadic: bool,
}

impl Variable {
    pub fn new(name: Ident, ty: Type, kind: LocalKind, draft: u32, local: Local) -> Self {
        Self {
            name,
            ty,
            kind,
            draft,
            local,
            literal: None,
            has_default_type: false,
            is_unchanged: true,
            used_as_literal: None,
            seen_through: None,
            is_pack_element: false,
            constrained_by: None,
            is_variadic: false,
        }
    }

    pub fn may_be_literal(&self) -> bool {
        self.literal.is_some() && self.is_unchanged
    }
}

/// One function instance, generic type, impl or round of an `inline for`. Blocks share their function's scope.
#[derive(Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub module: ModuleId,
    pub origin: Option<OriginId>,
    pub bindings: FxHashMap<Ident, Entity>,
    /// For a generic's instance: its compile-time parameters, each with the protocols that constrain it.
    pub parameters: Vec<(Ident, Vec<Const>)>,
    /// The bindings of the blocks that inference is in, for the names that `resolve` could not place.
    pub visible: Vec<Ident>,
    /// The type whose body or impl this is, which `Self` names.
    pub owner: Option<Type>,
    /// For a protocol's default method, the impl that it is compiled for.
    pub conformance: Option<ConformanceId>,
    /// For a default argument: the call, and its scope.
    pub caller: Option<(Span, ScopeId)>,
}

/// The use that first asked for an instance.
pub struct Origin {
    site: Span,
    name: Name,
    parent: Option<OriginId>,
    depth: u32,
}

impl Compiler<'_> {
    pub(crate) fn module_scope(&mut self, module: ModuleId) -> ScopeId {
        let items = &mut self.items;
        *items.module_scopes.entry(module).or_insert_with(|| items.scopes.push(Scope { module, ..Scope::default() }))
    }

    pub(crate) fn child_scope(&mut self, parent: ScopeId) -> ScopeId {
        let Scope { module, origin, .. } = self.items.scopes[parent];
        self.items.scopes.push(Scope { parent: Some(parent), module, origin, ..Scope::default() })
    }

    /// The scope of the instance `name`, declared in `parent` and asked for at `site` in the scope `user`.
    pub(crate) fn instance_scope(&mut self, parent: ScopeId, name: Name, site: Span, user: ScopeId) -> Option<ScopeId> {
        let outer = self.items.scopes[user].origin;
        let depth = outer.map_or(0, |outer| self.items.origins[outer].depth + 1);
        if self.items.has_run_away && depth > SHALLOW_INSTANCE {
            return None;
        }
        if depth > DEEPEST_INSTANCE || self.items.origins.len() >= MOST_INSTANCES {
            self.items.has_run_away = true;
            let title = match depth > DEEPEST_INSTANCE {
                true => format!("generics are instantiated more than {DEEPEST_INSTANCE} levels deep"),
                false => format!("generics are instantiated more than {MOST_INSTANCES} times"),
            };
            let hint = "a generic that uses itself with a new argument each time needs an `inline if` to stop it";
            self.report_in(user, Diagnostic::new(Code::Limit, site, title).hint(hint));
            return None;
        }
        let scope = self.child_scope(parent);
        self.items.scopes[scope].origin = Some(self.items.origins.push(Origin { site, name, parent: outer, depth }));
        Some(scope)
    }

    pub(crate) fn add_task(&mut self, scope: ScopeId, task: Task) {
        let items = &mut self.items;
        match items.scopes[scope].origin.filter(|&origin| items.origins[origin].depth > SHALLOW_INSTANCE) {
            Some(_) => items.tasks.push_front(task),
            None => items.tasks.push_back(task),
        }
    }

    pub(crate) fn bind(&mut self, scope: ScopeId, name: Ident, entity: Entity) {
        let scope = &mut self.items.scopes[scope];
        scope.bindings.insert(name, entity);
        scope.visible.push(name);
    }

    pub(crate) fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = &Scope> {
        let scopes = &self.items.scopes;
        std::iter::successors(Some(&scopes[scope]), |scope| scope.parent.map(|parent| &scopes[parent]))
    }

    pub(crate) fn bound(&self, scope: ScopeId, binder: Ident) -> Option<Entity> {
        self.enclosing(scope).find_map(|scope| scope.bindings.get(&binder)).cloned()
    }

    /// The innermost declaration of `name` that is in scope now.
    pub(crate) fn visible(&self, scope: ScopeId, name: Name) -> Option<Ident> {
        self.enclosing(scope).find_map(|scope| scope.visible.iter().rfind(|ident| ident.name == name)).copied()
    }

    pub(crate) fn visible_entity(&self, scope: ScopeId, name: Name) -> Option<Entity> {
        self.bound(scope, self.visible(scope, name)?)
    }

    /// The types whose bodies or impls the scope is in, innermost first.
    pub(crate) fn owners(&self, scope: ScopeId) -> impl Iterator<Item = Type> {
        self.enclosing(scope).filter_map(|scope| scope.owner)
    }

    pub(crate) fn report_in(&mut self, scope: ScopeId, diagnostic: Diagnostic) {
        self.context.report(diagnostic);
        self.explain_instance(scope, self.context.diagnostics.len() - 1);
    }

    /// Adds the chain of instantiations to the diagnostics from `first` on, and moves each one that is in the library
    /// to the user's call.
    pub(crate) fn explain_instance(&mut self, scope: ScopeId, first: usize) {
        if first == self.context.diagnostics.len() {
            return;
        }
        let origins = &self.items.origins;
        let chain = std::iter::successors(self.items.scopes[scope].origin, |&origin| origins[origin].parent);
        let step = |origin: &Origin| Remark {
            span: origin.site,
            text: format!("in `{}`, used here", shortened(origin.name.as_str())),
        };
        let mut trail: Vec<_> = chain.map(|origin| step(&origins[origin])).collect();
        if trail.len() > 2 * TRAIL_ENDS {
            let gap = Remark { span: Span::NONE, text: format!("... {} more ...", trail.len() - 2 * TRAIL_ENDS) };
            trail.splice(TRAIL_ENDS..trail.len() - TRAIL_ENDS, [gap]);
        }
        let sources = &self.context.program.sources;
        let first_users = trail.iter().position(|step| sources.is_users(step.span));
        for diagnostic in &mut self.context.diagnostics[first..] {
            let mut steps = &trail[..];
            if let Some(position) = first_users
                && !sources.is_users(diagnostic.primary.span)
            {
                let inside = std::mem::replace(&mut diagnostic.primary, trail[position].clone());
                if diagnostic.code != Code::Refused {
                    diagnostic.trail.push(Remark { text: "the fault shows in the library".into(), ..inside });
                }
                diagnostic.fixes.clear();
                steps = &trail[position + 1..];
            }
            diagnostic.trail.extend_from_slice(steps);
        }
    }
}
