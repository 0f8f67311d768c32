//! The builtins that tell about types and reach into values by position.

use crate::queries::{Builtin, Late};
use crate::types::diagnose::{CallError, IndexError, Reason, TypeExprError};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::calls::Argument;
use crate::types::infer::core::Want;
use crate::types::traits::protocol_family;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Bytes, Const, Name, Part, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// `size_of`, `align_of` or `type_name`, of a type that may be known only at run time.
    pub fn about_type(&mut self, at: Span, question: Late, name: &str, argument: Argument) -> ExprId {
        let at_run_time = match argument {
            Argument::Source(source) => self.run_time_type(source),
            Argument::Node(node) => (self.ty(node) == Type::TYPE && self.known(node).is_none()).then_some(node),
            Argument::Omitted(_) => None,
        };
        if let Some(ty) = at_run_time {
            let result = if matches!(question, Late::TypeName) { Type::STRING } else { Type::S64 };
            return self.call_late(at, question, Name::new(name), &[ty], result);
        }
        match self.type_argument(argument) {
            Some(ty) => self.describe_type(at, &question, ty),
            None => self.poison(at),
        }
    }

    pub fn describe_type(&mut self, at: Span, question: &Late, ty: Type) -> ExprId {
        if matches!(question, Late::TypeName) {
            return self.string(at, Bytes::new(self.types().name(ty)));
        }
        if self.queries.is_too_large(ty) {
            return self.fail(at, TypeExprError::TooLarge(ty));
        }
        let layout = self.types().layout(ty);
        self.integer(at, if matches!(question, Late::SizeOf) { layout.size } else { layout.align })
    }

    /// The argument is not evaluated, unless it is an `Any`.
    pub fn type_of(&mut self, at: Span, argument: Argument) -> ExprId {
        let value = self.argument_value(argument, Want::Any);
        let value = self.settle(value, Reason::Parameter(Span::NONE));
        if self.ty(value) == Type::ANY { self.part(at, value, 0) } else { self.type_node(at, self.ty(value)) }
    }

    /// The name and type of each field, variant or element.
    fn field_at(&self, ty: Type, position: usize) -> Option<(Name, Type)> {
        let types = self.types();
        match types.kind(ty) {
            TypeKind::Enum => types.variants(ty).get(position).map(|variant| (variant.name, variant.payload)),
            TypeKind::Array(_, element) | TypeKind::Vector(_, element) => {
                (types.fixed_len(ty) > Some(position as u64)).then_some((Name::EMPTY, element))
            }
            _ => types.parts(ty).get(position).map(|part| (part.name, part.ty)),
        }
    }

    fn field_count(&mut self, at: Span, ty: Type) -> Option<u64> {
        self.complete(ty);
        let types = self.types();
        let count = match types.kind(ty) {
            TypeKind::Struct | TypeKind::Union | TypeKind::Tuple { .. } => Some(types.parts(ty).len() as u64),
            TypeKind::Enum => Some(types.variants(ty).len() as u64),
            _ => types.fixed_len(ty),
        };
        if count.is_none() && ty != Type::ERROR {
            self.report(at, CallError::NoFields(ty));
        }
        count
    }

    fn field_position(&mut self, at: Span, ty: Type, index: Argument) -> Option<usize> {
        let (count, position) = (self.field_count(at, ty)?, self.constant_argument(index, Type::S64)?.as_int()?);
        if !(0..count.into()).contains(&position) {
            self.report(at, IndexError::NoField { ty, position, len: count });
            return None;
        }
        Some(position as usize)
    }

    pub fn reflect_type(&mut self, at: Span, builtin: Builtin, argument: Argument) -> Option<ExprId> {
        let ty = self.type_argument(argument)?;
        self.complete(ty);
        let types = self.types();
        Some(match builtin {
            Builtin::IsFlags => self.boolean(at, types.is_flags(ty)),
            Builtin::ElementOf => {
                self.type_node(at, types.pointee(ty).or(types.element(ty)).or(types.payload(ty)).unwrap_or(Type::VOID))
            }
            _ => self.field_count(at, ty).map(|count| self.integer(at, count))?,
        })
    }

    pub fn reflect_field(&mut self, at: Span, builtin: Builtin, ty: Argument, index: Argument) -> Option<ExprId> {
        let ty = self.type_argument(ty)?;
        let position = self.field_position(at, ty, index)?;
        let (name, field) = self.field_at(ty, position)?;
        Some(match (builtin, self.types().as_enum(ty)) {
            (Builtin::NameOfField, _) => self.string(at, Bytes::new(name.as_str())),
            (Builtin::TypeOfField, _) => self.type_node(at, field),
            (_, Some(definition)) => self.integral(at, definition.backing, definition.variants[position].value),
            (_, None) => self.fail(at, CallError::NotAnEnum(ty)),
        })
    }

    pub fn field_of(&mut self, at: Span, value: Argument, index: Argument) -> Option<ExprId> {
        let value = self.argument_value(value, Want::Any);
        let value = self.through_pointer(value);
        let position = self.field_position(at, self.ty(value), index)?;
        let (name, ty) = self.field_at(self.ty(value), position)?;
        Some(match self.kind(value) {
            TypeKind::Enum if ty == Type::VOID => self.discard(value),
            TypeKind::Enum => self.add(at, ty, Expr::Payload { value, variant: Part { index: position as u32, name } }),
            TypeKind::Array(..) | TypeKind::Vector(..) => {
                let index = self.integer(at, position as u64);
                self.add(at, ty, Expr::Index { base: value, index })
            }
            _ => self.part(at, value, position),
        })
    }

    pub fn implements(&mut self, at: Span, ty: Argument, protocol: Argument) -> Option<ExprId> {
        let (ty, env) = (self.type_argument(ty), self.env.clone());
        let family = match protocol {
            Argument::Source(source) => protocol_family(self, &env, source)?,
            _ => Const::of_type(self.type_argument(protocol)?),
        };
        let answer = self.queries.meets(ty?, family, at, env.scope);
        Some(self.boolean(at, answer))
    }

    pub fn tag_of(&mut self, at: Span, value: Argument) -> Option<ExprId> {
        let value = self.argument_value(value, Want::Any);
        let ty = Some(self.ty(value)).filter(|&ty| ty != Type::ERROR)?;
        Some(match self.types().as_enum(ty) {
            Some(definition) if definition.is_tagged => self.part(at, value, 0),
            Some(definition) => self.scalar_cast(value, definition.backing),
            None => self.fail(at, CallError::NotAnEnum(ty)),
        })
    }
}
