//! What a name means in a scope, for the names that `resolve` had to leave open.

use super::{Entity, Env, ScopeId, SourceId};
use crate::Compiler;
use crate::names::{Declared, primitive};
use sx_ir::languages::instantiated::Expr;
use sx_ir::{Const, DefId, Ident, Known, ModuleId, Name, Span, Type};

pub enum Meaning {
    /// With the name as it stands in its declaration.
    Entity(Ident, Entity),
    Type(Type),
    /// With the place of each declaration.
    Ambiguous(Vec<Span>),
}

impl Compiler<'_> {
    /// Searches the locals, the module, the types around, and last the scope of a call whose default this is.
    /// A nested function also `sees_outer_constants`.
    pub(crate) fn look_up(&mut self, name: Ident, scope: ScopeId, sees_outer_constants: bool) -> Option<Meaning> {
        if let Some(binder) = self.visible(scope, name.name) {
            return Some(Meaning::Entity(binder, self.bound(scope, binder)?));
        }
        let matches = self.modules.lookup(self.items.scopes[scope].module, name.name);
        if !matches.is_empty() && !self.gives_way(scope, name.name) {
            return Some(self.one_of(&matches));
        }
        let own_type = if name.name.as_str() == "Self" { self.owners(scope).next() } else { None };
        if let Some(ty) = own_type.or_else(|| primitive(name.name, &self.context.program)) {
            return Some(Meaning::Type(ty));
        }
        if let Some(def) = self.owners(scope).find_map(|owner| self.nested(owner, name.name)) {
            return Some(Meaning::Entity(name, Entity::Def(def)));
        }
        if sees_outer_constants && let Some(constant) = self.outer_constant(scope, name) {
            return Some(constant);
        }
        let caller = self.items.scopes[scope].caller;
        let in_caller = caller.and_then(|(_, caller)| self.look_up(name, caller, sees_outer_constants));
        in_caller.or_else(|| (!matches.is_empty()).then(|| self.one_of(&matches)))
    }

    /// Whether the name is a later addition to the library, which any other meaning comes before.
    pub(crate) fn gives_way(&mut self, scope: ScopeId, name: Name) -> bool {
        let module = self.items.scopes[scope].module;
        self.modules.lookup(module, name).first().is_some_and(|&found| self.modules.gives_way(found, module))
    }

    /// A nested function is inferred after the blocks around it have ended, so their constants are not `visible`.
    fn outer_constant(&self, scope: ScopeId, name: Ident) -> Option<Meaning> {
        let bindings = self.enclosing(scope).skip(1).flat_map(|scope| &scope.bindings);
        let constants = bindings.filter(|(_, entity)| matches!(entity, Entity::Const(..) | Entity::Def(_)));
        let earlier = constants.filter(|(binder, _)| binder.name == name.name && binder.span < name.span);
        let (&binder, entity) = earlier.max_by_key(|(binder, _)| binder.span)?;
        Some(Meaning::Entity(binder, entity.clone()))
    }

    fn one_of(&self, matches: &[Declared]) -> Meaning {
        match matches {
            [only] => Meaning::Entity(only.name, Entity::Def(only.def)),
            _ => Meaning::Ambiguous(matches.iter().map(|found| found.name.span).collect()),
        }
    }

    /// `module.name`, as it is written at `at` in `scope`. It is an error type if the module's own fault hides it.
    pub(crate) fn module_member(&mut self, at: Span, module: ModuleId, name: Name, scope: ScopeId) -> Option<Meaning> {
        if !self.modules.table[module].is_incomplete {
            self.load(module, at);
        }
        let viewer = self.items.scopes[scope].module;
        let mut matches = self.modules.member(module, name, viewer);
        if matches.is_empty() {
            self.settle_conditionals();
            matches = self.modules.member(module, name, viewer);
        }
        let module = &self.modules.table[module];
        match matches.is_empty() {
            true => (!module.is_loaded || module.is_incomplete).then_some(Meaning::Type(Type::ERROR)),
            false => Some(self.one_of(&matches)),
        }
    }

    /// The first top-level declaration of that name that the module of `scope` sees.
    pub(crate) fn top_level(&mut self, scope: ScopeId, name: Name) -> Option<DefId> {
        self.modules.lookup(self.items.scopes[scope].module, name).first().map(|found| found.def)
    }

    /// The public declaration of that name in the module that declares the type.
    pub(crate) fn beside_type(&mut self, ty: Type, name: Name) -> Option<DefId> {
        let scope = self.items.nominals.get(&ty)?.code.env.scope;
        let file = self.items.scopes[scope].module;
        self.modules.declared_beside(file, name).filter(|found| !found.is_private).map(|found| found.def)
    }

    /// The constant that a name, or a name in a namespace or type, stands for. Nothing is inferred to find it.
    pub(crate) fn named_constant(&mut self, env: &Env, source: SourceId) -> Option<(Const, Type)> {
        let entity = self.named_entity(env, source)?;
        self.resolve_entity(entity).as_constant()
    }

    /// What such a name means. A declaration is not evaluated yet.
    pub(super) fn named_entity(&mut self, env: &Env, source: SourceId) -> Option<Entity> {
        match env.tree[source] {
            Expr::Argument { value, ty, .. } => Some(Entity::Const(value, ty)),
            Expr::Global { def, .. } => Some(Entity::Def(def)),
            Expr::Local { binder } => self.bound(env.scope, binder.0),
            Expr::Unbound { name } => match self.look_up(name, env.scope, false)? {
                Meaning::Entity(_, entity) => Some(entity),
                Meaning::Type(ty) => Some(Entity::of_type(ty)),
                Meaning::Ambiguous(_) => None,
            },
            Expr::Field { base, name } => self.named_member(env, base, name.name).map(Entity::Def),
            _ => None,
        }
    }

    pub(super) fn named_member(&mut self, env: &Env, base: SourceId, name: Name) -> Option<DefId> {
        match *self.named_constant(env, base)?.0.known() {
            Known::Module(module) => Some(self.modules.member(module, name, module).first()?.def),
            Known::Type(ty) => self.nested(ty, name),
            _ => None,
        }
    }

    /// The generic that a call names, if it is a plain call or one through a namespace or type.
    pub(crate) fn named_template(&mut self, env: &Env, call: SourceId) -> Option<DefId> {
        let (callee, _) = match env.tree[call] {
            Expr::Call { callee, .. } => self.named_constant(env, callee)?,
            Expr::DotCall { receiver, name, .. } => {
                let def = self.named_member(env, receiver, name.name)?;
                self.def_value(def).as_constant()?
            }
            _ => return None,
        };
        if let Known::Template(template) = *callee.known() { Some(template) } else { None }
    }

    /// Whether the expression is a type, told without inferring anything that runs.
    pub(crate) fn names_type(&mut self, env: &Env, source: SourceId) -> bool {
        match env.tree[source] {
            Expr::Primitive { .. } => true,
            _ if env.is_type_syntax(source) => true,
            Expr::Tuple { elements } => {
                !elements.is_empty() && env.tree[elements].iter().all(|element| self.names_type(env, element.value))
            }
            Expr::Call { .. } | Expr::DotCall { .. } => {
                self.named_template(env, source).is_some_and(|template| self.gives_types(template))
            }
            _ => match self.named_constant(env, source).map(|(value, _)| value.known()) {
                Some(&Known::Template(template)) => self.gives_types(template),
                known => matches!(known, Some(Known::Type(_))),
            },
        }
    }

    fn gives_types(&mut self, template: DefId) -> bool {
        let definition = self.definition(template);
        let Expr::Function { result, .. } = definition.form() else { return true };
        result.is_some_and(|result| matches!(definition.env.tree[result], Expr::Primitive { ty: Type::TYPE }))
    }
}
