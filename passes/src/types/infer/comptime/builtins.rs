//! The functions that the library declares with the body `#builtin`, and the compiler implements.

use crate::queries::{Arity, Builtin, Late};
use crate::types::declarations::array_type;
use crate::types::diagnose::{Callee, ComptimeError, Reason, TypeExprError};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::calls::{Argument, Arguments};
use crate::types::infer::core::Want;
use crate::types::traits::Comparable;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Bytes, Const, Conversion, Ident, Intrinsic, Known, Name, Os, Role, Span, Type, TypeKind};

/// The most lanes that a `Vector` may have.
const MOST_LANES: i128 = 1024;

impl Infer<'_, '_> {
    pub fn call_builtin(&mut self, at: Span, builtin: Builtin, arguments: &Arguments, want: Want) -> ExprId {
        let (name, count) = builtin.shape();
        let callee = Callee::Declared { name: Name::new(name), span: Span::NONE };
        if !self.has_arity(at, callee, Arity::exactly(count), arguments) {
            return self.abandon(at, arguments);
        }
        let args = &arguments.items[..];
        let call = match builtin {
            Builtin::SizeOf => Some(self.about_type(at, Late::SizeOf, name, args[0])),
            Builtin::AlignOf => Some(self.about_type(at, Late::AlignOf, name, args[0])),
            Builtin::TypeName => Some(self.about_type(at, Late::TypeName, name, args[0])),
            Builtin::TypeOf => Some(self.type_of(at, args[0])),
            Builtin::FieldCount | Builtin::IsFlags | Builtin::ElementOf => self.reflect_type(at, builtin, args[0]),
            Builtin::NameOfField | Builtin::TypeOfField | Builtin::VariantTag => {
                self.reflect_field(at, builtin, args[0], args[1])
            }
            Builtin::FieldOf => self.field_of(at, args[0], args[1]),
            Builtin::TagOf => self.tag_of(at, args[0]),
            Builtin::HasMethod => self.type_has_method(at, args[0], args[1]),
            Builtin::HasOwnEquality => self.has_own_equality(at, args[0]),
            Builtin::Implements => self.implements(at, args[0], args[1]),
            Builtin::OpenErrorSet => {
                let set = self.types_mut().inferred_set(Name::new("AnyError"), Span::NONE);
                Some(self.type_node(at, set))
            }
            Builtin::Atomic => self.atomic(at, args),
            Builtin::PayloadOf => {
                let value = self.pass(args[0], Type::ANY, Span::NONE, false);
                self.type_argument(args[1]).map(|ty| self.converted(Conversion::Unbox, value, ty))
            }
            Builtin::EnvironmentOf => {
                let closure = self.argument_value(args[0], Want::Any);
                Some(self.owned_environment(at, closure))
            }
            Builtin::KeepLent => {
                let closure = self.argument_value(args[0], Want::Any);
                Some(self.add(at, self.ty(closure), Expr::Lend { closure }))
            }
            Builtin::ErrorName => Some(self.error_name(at, args[0])),
            Builtin::Vector | Builtin::Array => self.sequence_type(at, builtin, args[0], args[1]),
            Builtin::Sqrt | Builtin::Sin | Builtin::Cos | Builtin::Floor | Builtin::Ceil | Builtin::Pow => {
                Intrinsic::spelled(name).map(|op| self.float_function(at, op, args, want))
            }
            Builtin::MoveBytes => Some(self.on_bytes(at, Intrinsic::MoveBytes, args, Type::RAW_POINTER)),
            Builtin::FillBytes => Some(self.on_bytes(at, Intrinsic::FillBytes, args, Type::U8)),
            Builtin::CompileError => {
                let message = self.constant_argument(args[0], Type::STRING).and_then(Const::as_string);
                message.map(|message| self.fail(at, ComptimeError::Refused(message)))
            }
            Builtin::TargetOs | Builtin::TargetArch => Some(self.target_name(at, builtin)),
            Builtin::RunInitializers => {
                let start_up = self.queries.start_up(self.env.scope);
                Some(self.direct_call(at, start_up, &[], Type::VOID))
            }
            Builtin::CallMain => self.call_main(at),
            Builtin::MainCanFail => self.main_can_fail(at),
            Builtin::TestCount => Some(self.integer(at, self.queries.test_count() as u64)),
            Builtin::TestAt => self.test_at(at, args[0]),
        };
        call.unwrap_or_else(|| self.poison(at))
    }

    pub fn constant_argument(&mut self, argument: Argument, ty: Type) -> Option<Const> {
        let name = Ident { name: Name::new(if ty == Type::TYPE { "T" } else { "N" }), span: Span::NONE };
        Some(self.comptime_argument(argument, Some(ty), name)?.0)
    }

    pub fn type_argument(&mut self, argument: Argument) -> Option<Type> {
        self.constant_argument(argument, Type::TYPE)?.as_type()
    }

    fn type_has_method(&mut self, at: Span, ty: Argument, name: Argument) -> Option<ExprId> {
        let (ty, name) = (self.type_argument(ty)?, self.constant_argument(name, Type::STRING)?.as_string()?);
        let pointer = self.types_mut().pointer(ty);
        let receiver = self.constant(at, pointer, Const::ZERO);
        let answer = self.has_method(at, receiver, Ident { name: Name::new(&name.to_text()), span: at });
        Some(self.constant(at, Type::BOOL, Const::bool(answer)))
    }

    fn test_at(&mut self, at: Span, position: Argument) -> Option<ExprId> {
        let position = self.constant_argument(position, Type::S64)?.as_int()?;
        Some(self.function_value(at, self.queries.test_function(position as usize)?))
    }

    fn call_main(&mut self, at: Span) -> Option<ExprId> {
        let bridge = self.queries.bridge_to_main(at, self.env.scope)?;
        let result = self.queries.header(bridge)?.result;
        Some(self.direct_call(at, bridge, &[], result))
    }

    fn main_can_fail(&mut self, at: Span) -> Option<ExprId> {
        let main = self.queries.check_main()?;
        let result = self.queries.header(main)?.result;
        Some(self.boolean(at, self.types().failable(result).is_some()))
    }

    fn has_own_equality(&mut self, at: Span, ty: Argument) -> Option<ExprId> {
        let ty = self.type_argument(ty)?;
        let is_declared = self.types().is_declared(ty);
        match if is_declared { self.queries.compares_by_impl(at, ty, Role::Eq, self.env.scope) } else { None } {
            Some(Comparable::Faulty) => None,
            own => Some(self.boolean(at, own.is_some())),
        }
    }

    pub fn error_name(&mut self, at: Span, argument: Argument) -> ExprId {
        let error = self.argument_value(argument, Want::Any);
        if let Some(Known::Tag(tag)) = self.known(error).map(Const::known) {
            return self.string(at, Bytes::new(tag.as_str()));
        }
        let error = if self.kind(error) == TypeKind::ErrorSet {
            self.converted(Conversion::Same, error, Type::ANY_TAG)
        } else {
            self.coerce(error, Type::ANY_TAG, Reason::None)
        };
        if self.is_poison(error) {
            error
        } else {
            self.call_late(at, Late::TagName, Name::new("error_name"), &[error], Type::STRING)
        }
    }

    fn sequence_type(&mut self, at: Span, builtin: Builtin, len: Argument, element: Argument) -> Option<ExprId> {
        let (count, element) =
            (self.constant_argument(len, Type::S64).and_then(Const::as_int), self.type_argument(element)?);
        let ty = match (count?, self.argument_span(len)) {
            (count, written) if builtin == Builtin::Array => array_type(self, written, count, element),
            _ if !self.types().is_number(element) => return Some(self.fail(at, TypeExprError::BadLane(element))),
            (count @ 1..=MOST_LANES, _) => self.types_mut().intern(TypeKind::Vector(count as u32, element)),
            (count, _) => return Some(self.fail(at, TypeExprError::BadLaneCount { count, limit: MOST_LANES })),
        };
        Some(self.type_node(at, ty))
    }

    /// The type is that of a float argument, or else the expected float type, or else `f32`.
    fn float_function(&mut self, at: Span, op: Intrinsic, args: &[Argument], want: Want) -> ExprId {
        let hint = self.float_hint(want);
        let nodes: Vec<_> =
            args.iter().map(|&argument| self.argument_value(argument, hint.map_or(Want::Any, Want::Hint))).collect();
        let nodes: Vec<_> = nodes.into_iter().map(|node| self.as_operand(node)).collect();
        let ty = [Type::F64, Type::F32]
            .into_iter()
            .find(|&ty| nodes.iter().any(|&node| self.ty(node) == ty))
            .or(hint)
            .unwrap_or(Type::F32);
        let nodes: Vec<_> = nodes.into_iter().map(|node| self.coerce(node, ty, Reason::None)).collect();
        let args = self.list(&nodes);
        self.add_over(&nodes, at, ty, Expr::Intrinsic { op, args })
    }

    fn on_bytes(&mut self, at: Span, op: Intrinsic, args: &[Argument], second: Type) -> ExprId {
        let nodes: Vec<_> = args
            .iter()
            .zip([Type::RAW_POINTER, second, Type::S64])
            .map(|(&argument, ty)| self.pass(argument, ty, Span::NONE, false))
            .collect();
        let args = self.list(&nodes);
        self.add_over(&nodes, at, Type::VOID, Expr::Intrinsic { op, args })
    }

    /// The first argument names the intrinsic, and the others are its operands.
    fn atomic(&mut self, at: Span, args: &[Argument]) -> Option<ExprId> {
        let name = self.constant_argument(args[0], Type::STRING)?.as_string()?;
        let op = Intrinsic::spelled(&name.to_text()).filter(|op| op.is_atomic())?;
        let (place, expected) =
            (self.pass(args[1], Type::RAW_POINTER, Span::NONE, false), self.argument_value(args[2], Want::Any));
        let (value, ordering) =
            (self.pass(args[3], self.ty(expected), Span::NONE, false), self.constant_argument(args[4], Type::S64)?);
        let nodes = [place, expected, value, self.constant(at, Type::S64, ordering)];
        let args = self.list(&nodes);
        Some(self.add_over(&nodes, at, self.ty(expected), Expr::Intrinsic { op, args }))
    }

    fn target_name(&mut self, at: Span, builtin: Builtin) -> ExprId {
        let target = self.queries.target();
        let name = match (builtin, target.arch, target.os) {
            (Builtin::TargetArch, arch, _) => arch.name(),
            (.., Os::Linux) => "linux",
            (.., Os::Android) => "android",
            (.., Os::MacOs) => "macos",
            (.., Os::Ios) => "ios",
            (.., Os::Windows) => "windows",
            (.., Os::Wasm) => "wasm",
            (.., Os::Unknown) => "unknown",
        };
        self.string(at, Bytes::new(name))
    }
}
