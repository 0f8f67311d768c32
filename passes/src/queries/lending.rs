//! Tells from its callee's declaration whether a call takes the address of an optional, before it is inferred.

use super::{Entity, Env, Fragment, SourceId};
use crate::Compiler;
use sx_ir::languages::instantiated::{Expr, Param};
use sx_ir::{Known, Name, Type};

/// Which parameter an operand goes to.
#[derive(Clone, Copy)]
enum Slot {
    Position(usize),
    Named(Name),
}

impl Compiler<'_> {
    /// Whether `operand`, an argument or the receiver of `call`, may go to a parameter of a type `*?T`.
    pub(crate) fn is_lent_whole(&mut self, env: &Env, call: SourceId, operand: SourceId) -> bool {
        let (callees, operands) = match env.tree[call] {
            Expr::Call { callee, args } => (Vec::from_iter(self.named_entity(env, callee)), env.tree[args].to_vec()),
            Expr::DotCall { receiver, name, args, .. } => match self.named_member(env, receiver, name.name) {
                Some(def) => (vec![Entity::Def(def)], env.tree[args].to_vec()),
                None => (self.dot_callees(env, name.name), [&[receiver], &env.tree[args]].concat()),
            },
            _ => return false,
        };
        let slot = match env.tree[operand] {
            Expr::Named { name, .. } => Slot::Named(name.name),
            _ => Slot::Position(operands.iter().position(|&other| other == operand).unwrap_or_default()),
        };
        callees.into_iter().any(|callee| self.takes_address(callee, slot))
    }

    /// The receiver has no type yet, so these are the functions and methods of that name on any type.
    fn dot_callees(&mut self, env: &Env, name: Name) -> Vec<Entity> {
        let mut defs: Vec<_> = self.items.nominals.values().filter_map(|it| it.nested.get(&name).copied()).collect();
        defs.retain(|&def| self.queries().is_inner_function(def));
        defs.sort();
        defs.extend(self.top_level(env.scope, name));
        defs.into_iter().map(Entity::Def).chain(self.visible_entity(env.scope, name)).collect()
    }

    fn takes_address(&mut self, callee: Entity, slot: Slot) -> bool {
        let (ty, declaration) = match self.resolve_entity(callee) {
            Entity::Variable(id) => (self.items.variables[id].ty, None),
            Entity::Global(global) => (self.context.program.globals[global].ty, None),
            Entity::Const(value, ty) => match *value.known() {
                Known::Template(template) => (ty, Some(self.definition(template))),
                Known::Function(function) => (ty, self.items.instances[function].source.clone().map(|it| it.code)),
                _ => (ty, None),
            },
            Entity::Def(_) | Entity::Pack(_) => return false,
        };
        if let Some(function) = declaration {
            let param = match slot {
                Slot::Position(position) => function.params().get(position),
                Slot::Named(name) => function.params().iter().find(|param| param.name.name == name),
            };
            return param.is_some_and(|&param| self.is_declared_as_address(&function, param));
        }
        let (Slot::Position(position), Some(signature)) = (slot, self.context.program.types.signature(ty)) else {
            return false;
        };
        signature.params.get(position).is_some_and(|&param| self.points_to_optional(param))
    }

    fn is_declared_as_address(&mut self, function: &Fragment, param: Param) -> bool {
        let (Some(written), env) = (param.ty, &function.env) else { return false };
        let Expr::PointerType { pointee } = env.tree[written] else {
            return self.named_type(env, written).is_some_and(|ty| self.points_to_optional(ty));
        };
        matches!(env.tree[pointee], Expr::OptionalType { .. })
            || self.named_type(env, pointee).is_some_and(|ty| self.context.program.types.payload(ty).is_some())
    }

    fn named_type(&mut self, env: &Env, source: SourceId) -> Option<Type> {
        self.named_constant(env, source)?.0.as_type()
    }

    pub(crate) fn points_to_optional(&self, ty: Type) -> bool {
        let types = &self.context.program.types;
        types.pointee(ty).is_some_and(|pointee| types.payload(pointee).is_some())
    }
}
