//! The functions that the library declares with the body `#builtin`, and the compiler implements.

use super::arguments::{Argument, Arguments, Arity};
use super::{Infer, Reason, Want};
use crate::queries::Late;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Bytes, Code, Const, Conversion, Diagnostic, Intrinsic, Known, Name, Os, Span, Type, TypeKind};

/// The most lanes that a `Vector` may have.
const MOST_LANES: i128 = 1024;

macro_rules! builtins {
    ($($variant:ident $name:literal $arity:literal,)*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub fn named(name: Name) -> Option<Self> {
                match name.as_str() {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its name and its number of arguments.
            pub fn shape(self) -> (&'static str, usize) {
                match self {
                    $(Self::$variant => ($name, $arity),)*
                }
            }
        }
    };
}

builtins! {
    SizeOf "size_of" 1,
    AlignOf "align_of" 1,
    TypeOf "type_of" 1,
    TypeName "type_name" 1,
    FieldCount "field_count" 1,
    IsFlags "is_flags" 1,
    NameOfField "name_of_field" 2,
    TypeOfField "type_of_field" 2,
    FieldOf "field_of" 2,
    VariantTag "variant_tag" 2,
    TagOf "tag_of" 1,
    HasMethod "has_method" 2,
    HasOwnEquality "has_own_equality" 1,
    ElementOf "element_of" 1,
    PayloadOf "payload_of" 2,
    EnvironmentOf "environment_of" 1,
    ErrorName "error_name" 1,
    Vector "Vector" 2,
    Array "Array" 2,
    Sqrt "sqrt" 1,
    Sin "sin" 1,
    Cos "cos" 1,
    Floor "floor" 1,
    Ceil "ceil" 1,
    Pow "pow" 2,
    MoveBytes "move_bytes" 3,
    FillBytes "fill_bytes" 3,
    CompileError "compile_error" 1,
    TargetOs "target_os" 0,
    TargetArch "target_arch" 0,
    RunInitializers "run_initializers" 0,
    CallMain "call_main" 0,
    TestCount "test_count" 0,
    TestAt "test_at" 1,
}

impl Infer<'_, '_> {
    pub(super) fn call_builtin(&mut self, at: Span, builtin: Builtin, arguments: &Arguments, want: Want) -> ExprId {
        let (name, count) = builtin.shape();
        if !self.has_arity(at, name, Span::NONE, Arity { least: count, most: Some(count) }, arguments) {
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
            Builtin::HasOwnEquality => self.type_argument(args[0]).map(|ty| {
                let answer = self.is_declared_type(ty) && self.compares_by_impl(at, ty, sx_ir::Role::Eq);
                self.constant(at, Type::BOOL, Const::bool(answer))
            }),
            Builtin::PayloadOf => {
                let value = self.pass(args[0], Type::ANY, Span::NONE, false);
                self.type_argument(args[1]).map(|ty| self.converted(Conversion::Unbox, value, ty))
            }
            Builtin::EnvironmentOf => {
                let closure = self.argument_value(args[0], Want::Any);
                Some(self.owned_environment(at, closure))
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
                message.map(|message| self.fail(Diagnostic::new(Code::Refused, at, message.to_text())))
            }
            Builtin::TargetOs | Builtin::TargetArch => Some(self.target_name(at, builtin)),
            Builtin::RunInitializers => Some(self.run_initializers(at)),
            Builtin::CallMain => Some(self.call_main(at)),
            Builtin::TestCount => Some(self.integer(at, self.compiler.tests().len() as u64)),
            Builtin::TestAt => self.test_at(at, args[0]),
        };
        call.unwrap_or_else(|| self.poison(at))
    }

    pub(super) fn constant_argument(&mut self, argument: Argument, ty: Type) -> Option<Const> {
        let name = sx_ir::Ident { name: Name::new(if ty == Type::TYPE { "T" } else { "N" }), span: Span::NONE };
        Some(self.comptime_argument(argument, Some(ty), name)?.0)
    }

    pub(super) fn type_argument(&mut self, argument: Argument) -> Option<Type> {
        self.constant_argument(argument, Type::TYPE)?.as_type()
    }

    fn type_has_method(&mut self, at: Span, ty: Argument, name: Argument) -> Option<ExprId> {
        let (ty, name) = (self.type_argument(ty)?, self.constant_argument(name, Type::STRING)?.as_string()?);
        let pointer = self.types_mut().pointer(ty);
        let receiver = self.constant(at, pointer, Const::ZERO);
        let answer = self.has_method(at, receiver, sx_ir::Ident { name: Name::new(&name.to_text()), span: at });
        Some(self.constant(at, Type::BOOL, Const::bool(answer)))
    }

    fn test_at(&mut self, at: Span, position: Argument) -> Option<ExprId> {
        let position = self.constant_argument(position, Type::S64)?.as_int()?;
        let function = self.compiler.tests().get(position as usize)?.function;
        Some(self.known_value(at, Type::COMPTIME, Const::new(Known::Function(function))))
    }

    pub(super) fn error_name(&mut self, at: Span, argument: Argument) -> ExprId {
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
        let ty = match count? {
            count if builtin == Builtin::Array => self.array_type(self.argument_span(len), count, element),
            _ if !self.types().is_number(element) => {
                self.bad_type(at, format!("the lanes of a vector are numbers, not `{}`", self.type_name(element)))
            }
            count @ 1..=MOST_LANES => self.types_mut().intern(TypeKind::Vector(count as u32, element)),
            count => self.bad_type(at, format!("a vector has 1 to {MOST_LANES} lanes, not {count}")),
        };
        Some(self.type_node(at, ty))
    }

    /// The type is that of a float argument, or else the expected float type, or else `f32`.
    fn float_function(&mut self, at: Span, op: Intrinsic, args: &[Argument], want: Want) -> ExprId {
        let hint = self.hint(want).filter(|&hint| self.types().is_float(hint));
        let nodes: Vec<_> =
            args.iter().map(|&argument| self.argument_value(argument, hint.map_or(Want::Any, Want::Hint))).collect();
        let nodes: Vec<_> = nodes.into_iter().map(|node| self.as_operand(node)).collect();
        let ty = [Type::F64, Type::F32]
            .into_iter()
            .find(|&ty| nodes.iter().any(|&node| self.ty(node) == ty))
            .or(hint)
            .unwrap_or(Type::F32);
        let nodes: Vec<_> = nodes.into_iter().map(|node| self.coerce(node, ty, Reason::None)).collect();
        let args = self.draft.tree.list(&nodes);
        self.add_over(&nodes, at, ty, Expr::Intrinsic { op, args })
    }

    fn on_bytes(&mut self, at: Span, op: Intrinsic, args: &[Argument], second: Type) -> ExprId {
        let nodes: Vec<_> = args
            .iter()
            .zip([Type::RAW_POINTER, second, Type::S64])
            .map(|(&argument, ty)| self.pass(argument, ty, Span::NONE, false))
            .collect();
        let args = self.draft.tree.list(&nodes);
        self.add_over(&nodes, at, Type::VOID, Expr::Intrinsic { op, args })
    }

    fn target_name(&mut self, at: Span, builtin: Builtin) -> ExprId {
        let target = &self.compiler.context.program.target;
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
