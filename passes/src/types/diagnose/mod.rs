//! What can be wrong with a program's types, and how to say so.
//!
//! Inference and its components record a [`TypeError`], which holds facts and no words. This component turns it into a
//! diagnostic. It reads the program through [`Facts`] and the function that is being inferred, and changes neither.

mod aggregates;
mod calls;
mod comptime;
mod control;
mod conversions;
mod declarations;
mod failures;
mod formats;
mod habits;
mod members;
mod mismatch;
mod names;
mod operators;
mod packs;
mod patterns;
mod protocols;
mod quoting;
mod type_exprs;
mod unknown_names;

pub use aggregates::{AggregateError, Untyped};
pub use calls::{CallError, Callee};
pub use comptime::{ComptimeError, Need};
pub use control::{Alternatives, ControlError, Misplaced};
pub use conversions::ConversionError;
pub use declarations::DeclarationError;
pub use failures::{FailureError, Marker, Raiser};
pub use formats::FormatError;
pub use members::MemberError;
pub use mismatch::{Mismatch, Reason};
pub use names::NameError;
pub use operators::{IndexError, OperatorError, OptionalUse};
pub use packs::PackError;
pub use patterns::PatternError;
pub use protocols::{Lack, ProtocolError};
pub use type_exprs::TypeExprError;
pub use unknown_names::UnknownName;

use sx_ir::languages::typed::{Expr, ExprId, Tree};
use sx_ir::{Const, DefId, Diagnostic, Known, ModuleId, Name, Program, Span, Type, Types};

macro_rules! type_errors {
    ($($subject:ident($error:ty),)*) => {
        /// A fault, or something that is valid and hardly what was meant, by its subject.
        pub enum TypeError {
            $($subject($error),)*
        }

        $(impl From<$error> for TypeError {
            fn from(error: $error) -> Self {
                Self::$subject(error)
            }
        })*

        /// The message for an error at `at`, whose nodes are those of `tree`.
        pub fn diagnose(at: Span, error: TypeError, tree: &Tree, facts: &mut dyn Facts) -> Diagnostic {
            let mut view = View { tree, facts };
            match error {
                $(TypeError::$subject(error) => error.word(at, &mut view),)*
            }
        }
    };
}

type_errors! {
    Aggregate(AggregateError),
    Call(CallError),
    Comptime(ComptimeError),
    Control(ControlError),
    Conversion(ConversionError),
    Declaration(DeclarationError),
    Failure(FailureError),
    Format(FormatError),
    Index(IndexError),
    Member(MemberError),
    Mismatch(Mismatch),
    Misplaced(Misplaced),
    Name(NameError),
    Operator(OperatorError),
    Pack(PackError),
    Pattern(PatternError),
    Protocol(ProtocolError),
    TypeExpr(TypeExprError),
    UnknownName(UnknownName),
}

/// What a message may ask about the program, as it is seen from the place of the error.
pub trait Facts {
    fn program(&self) -> &Program;
    fn template_name(&self, template: DefId) -> Name;
    /// How many messages there are so far.
    fn reported(&self) -> usize;

    /// Every name that may follow a dot on a type or one of its values.
    fn member_names(&mut self, ty: Type) -> Vec<Name>;
    /// Whether the name is that of a field, a variant or a protocol's member.
    fn has_position(&mut self, ty: Type, name: Name) -> bool;
    /// Whether the name is that of a method or constant in the type's body.
    fn has_nested(&self, ty: Type, name: Name) -> bool;

    /// The names in scope, but for the top-level ones that are too unlike `name` in length to have been meant.
    fn names_like(&mut self, name: Name) -> Vec<Name>;
    fn names_in(&self, module: ModuleId) -> Vec<Name>;
    /// The type of the variable `self`, if there is one.
    fn receiver_type(&self) -> Option<Type>;
    /// The type whose body or impl this is.
    fn owner(&self) -> Option<Type>;
    fn namespace_with(&self, name: Name) -> Option<Name>;
    /// The path of the library's module that has the name.
    fn library_module_with(&mut self, name: Name) -> Option<String>;
    fn is_library_module(&self, path: &str) -> bool;
}

/// All that the wording of one error can see.
struct View<'a> {
    tree: &'a Tree,
    facts: &'a mut dyn Facts,
}

impl View<'_> {
    fn program(&self) -> &Program {
        self.facts.program()
    }

    fn types(&self) -> &Types {
        &self.program().types
    }

    fn name(&self, ty: Type) -> String {
        self.types().name(ty)
    }

    /// The name of a protocol, or of a parameterised one without its arguments.
    fn family_name(&self, family: Const) -> String {
        match *family.known() {
            Known::Template(template) => self.facts.template_name(template).to_string(),
            _ => family.describe(self.program()),
        }
    }

    fn text(&self, span: Span) -> &str {
        self.program().sources.text(span)
    }

    fn text_before(&self, span: Span) -> &str {
        self.program().sources.before(span)
    }

    fn ty(&self, node: ExprId) -> Type {
        self.tree.at(node).ty
    }

    fn span(&self, node: ExprId) -> Span {
        self.tree.at(node).span
    }

    fn known(&self, node: ExprId) -> Option<Const> {
        match self.tree[node] {
            Expr::Constant { value } if value != Const::UNDEFINED => Some(value),
            _ => None,
        }
    }
}
