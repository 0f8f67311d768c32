//! The free functions that could follow a value and a dot, for completion.
//!
//! The other arguments are not typed yet, so no call can be inferred. The first parameter is judged by its shape, and
//! where that leaves a doubt the function is offered.

use super::{Candidate, Kind};
use crate::Compiler;
use crate::queries::{Entity, Env};
use sx_ir::languages::instantiated::{Expr, ExprId, Generic};
use sx_ir::{Const, DefId, Known, Span, Type, TypeKind};

impl Compiler<'_> {
    /// In the order in which a dot call tries them: local functions, those at top level, and the public ones of the
    /// module that declares the receiver's type.
    pub(super) fn functions_for(&mut self, receiver: Type, at: Span) -> Vec<Candidate> {
        let mut functions = self.locals(at, |kind| kind != Kind::Label);
        functions.retain(|local| self.local_takes(local.span, receiver));

        let mut declared = self.top_level_names(at);
        if let Some(nominal) = self.items.nominals.get(&receiver) {
            let home = self.items.scopes[nominal.code.env.scope].module;
            let mut own = self.declared_by(|this, name| this.modules.declared_beside(home, name));
            own.retain(|found| !found.is_private);
            declared.extend(own);
        }
        for found in declared {
            // Evaluating any other constant could run compile-time code that the program never asks for.
            let may_be_function = found.alias_of.is_some()
                || matches!(self.definition(found.def).form(), Expr::Function { .. } | Expr::Global { .. });
            if may_be_function && self.definition_takes(found.def, receiver) {
                functions.push(found.name);
            }
        }
        functions
    }

    fn local_takes(&mut self, name: Span, receiver: Type) -> bool {
        let def = self.items.defs.iter().find(|(_, def)| def.name.span == name).map(|(def, _)| def);
        let variable = self.items.variables.iter().find(|(_, variable)| variable.name.span == name);
        match (def, variable.map(|(_, variable)| variable.ty)) {
            (Some(def), _) => self.definition_takes(def, receiver),
            (None, Some(ty)) => self.callable_takes(ty, receiver),
            (None, None) => false,
        }
    }

    fn callable_takes(&mut self, callable: Type, receiver: Type) -> bool {
        let signature = self.context.program.types.signature(callable);
        let first = signature.and_then(|signature| signature.params.first().copied());
        first.is_some_and(|first| self.may_convert(receiver, first))
    }

    fn definition_takes(&mut self, def: DefId, receiver: Type) -> bool {
        let Entity::Const(value, ty) = self.def_value(def) else { return false };
        match *value.known() {
            Known::Function(instance) => {
                let first = self.header(instance).and_then(|header| Some(header.params.first()?.ty));
                first.is_some_and(|first| self.may_convert(receiver, first))
            }
            Known::Template(template) => {
                let function = self.definition(template);
                let Expr::Function { generics, .. } = function.form() else { return false };
                let first = function.params().first().and_then(|param| param.ty);
                first.is_some_and(|first| self.may_match(&function.env, &function.env.tree[generics], first, receiver))
            }
            _ => self.callable_takes(ty, receiver),
        }
    }

    /// A receiver may have its address taken, or be widened, viewed as a slice, wrapped or erased.
    fn may_convert(&mut self, from: Type, to: Type) -> bool {
        let types = &self.context.program.types;
        match (types.kind(from), types.kind(to)) {
            _ if from == to || types.widens(from, to) => true,
            (_, TypeKind::Any) => true,
            (_, TypeKind::Pointer(pointee)) => pointee == from,
            (_, TypeKind::Optional(payload)) => self.may_convert(from, payload),
            (_, TypeKind::Protocol) => self.implements(from, Const::of_type(to)),
            (TypeKind::String | TypeKind::CString, TypeKind::String | TypeKind::CString) => true,
            (TypeKind::Array(_, element), TypeKind::Slice(wanted)) => element == wanted,
            (_, TypeKind::ManyPointer(wanted)) => types.element(from) == Some(wanted),
            _ => false,
        }
    }

    /// Whether a value of `ty` could be passed for a parameter of a generic, whose type is written as `pattern`.
    fn may_match(&mut self, env: &Env, generics: &[Generic], pattern: ExprId, ty: Type) -> bool {
        let types = &self.context.program.types;
        match (env.tree[pattern], types.kind(ty)) {
            (Expr::Local { binder }, _) => {
                let Some(generic) = generics.iter().find(|generic| generic.name == binder.0) else { return true };
                env.tree[generic.constraints].iter().all(|&constraint| {
                    self.head_of(env, constraint).is_none_or(|protocol| self.implements(ty, protocol))
                })
            }
            (Expr::PointerType { pointee }, _) => self.may_match(env, generics, pointee, ty),
            (Expr::OptionalType { payload }, _) => {
                self.may_match(env, generics, payload, types.payload(ty).unwrap_or(ty))
            }
            (
                Expr::SliceType { element } | Expr::ManyPointerType { element },
                TypeKind::Slice(found) | TypeKind::Array(_, found) | TypeKind::ManyPointer(found),
            )
            | (Expr::ArrayType { element, .. }, TypeKind::Array(_, found)) => {
                self.may_match(env, generics, element, found)
            }
            (Expr::Tuple { .. }, TypeKind::Tuple { .. }) => true,
            (Expr::FunctionType { .. } | Expr::ClosureType { .. }, _) => types.signature(ty).is_some(),
            _ => match self.head_of(env, pattern).map(|value| (value, value.known())) {
                Some((_, &Known::Type(wanted))) => self.may_convert(ty, wanted),
                Some((value, &Known::Template(template))) => {
                    let is_instance = self.items.made_by.get(&ty).is_some_and(|(maker, _)| *maker == template);
                    is_instance || self.implements(ty, value)
                }
                _ => false,
            },
        }
    }

    /// What a name such as `Point` or `shapes.Point` stands for. For `List($T)` it is the generic `List`.
    fn head_of(&mut self, env: &Env, ty: ExprId) -> Option<Const> {
        match env.tree[ty] {
            Expr::Primitive { ty } => Some(Const::of_type(ty)),
            Expr::Call { .. } | Expr::DotCall { .. } => {
                Some(Const::new(Known::Template(self.named_template(env, ty)?)))
            }
            _ => self.named_constant(env, ty).map(|(value, _)| value),
        }
    }

    fn implements(&mut self, ty: Type, protocol: Const) -> bool {
        let scope = self.module_scope(self.root);
        self.queries().protocol_of(ty, protocol, Span::NONE, scope).is_some()
    }
}
