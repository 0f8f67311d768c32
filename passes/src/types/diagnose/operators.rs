//! Operators and indexes on values that do not have them.

use super::View;
use crate::types::traits::protocol_for;
use sx_ir::fold::LiteralFault;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{BinaryOp, Code, CompareOp, Diagnostic, Role, Span, Type, TypeKind, UnaryOp};

pub enum OperatorError {
    Unary {
        op: UnaryOp,
        ty: Type,
    },
    /// `op` is the operator as it is spelled.
    Binary {
        op: &'static str,
        left: ExprId,
        right: ExprId,
    },
    /// `p & .a == .a`, in which this part needs parentheses.
    MisgroupedFlags {
        op: BinaryOp,
        part: Span,
    },
    /// `part` is the type, within `ty`, that has no equality or no order.
    Incomparable {
        op: CompareOp,
        ty: Type,
        part: Type,
    },
    InNeedsTuple(Type),
    BadRepeat {
        limit: i128,
    },
    OfLiterals(LiteralFault),
    CannotDereference(Type),
    NeedsOptional {
        by: OptionalUse,
        operand: ExprId,
    },
}

#[derive(Clone, Copy)]
pub enum OptionalUse {
    Unwrap,
    Coalesce,
    Chain,
    Binding,
}

impl OperatorError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: String| Diagnostic::new(Code::BadOperands, at, title);
        match self {
            Self::Unary { op, ty } => {
                let hint = match ty {
                    Type::BOOL => Some("the opposite of a `bool` is `!value`".into()),
                    _ => view.impl_hint(ty, (op == UnaryOp::Negate).then_some(Role::Neg)),
                };
                bad(format!("`{op}` does not apply to `{}`", view.name(ty))).maybe_hint(hint)
            }
            Self::Binary { op, left, right } => view.bad_operands(at, op, left, right),
            Self::MisgroupedFlags { op, part } => {
                let diagnostic = bad(format!("`{op}` does not apply to flags and a comparison"));
                view.group(binds_tighter(diagnostic, op.spelling()), part)
            }
            Self::Incomparable { op, ty, part } => view.incomparable(at, op, ty, part),
            Self::InNeedsTuple(ty) => bad(format!("`in` looks through a tuple, and this is `{}`", view.name(ty))),
            Self::BadRepeat { limit } => {
                bad(format!("a tuple is repeated a constant number of times, up to {limit} elements"))
            }
            Self::OfLiterals(LiteralFault::DividesByZero) => bad("this divides by zero".into()),
            Self::OfLiterals(LiteralFault::TooLarge) => {
                let title = "the value of this expression does not fit in any integer type";
                Diagnostic::new(Code::LiteralOutOfRange, at, title)
            }
            Self::CannotDereference(ty) => {
                let hint = match view.types().kind(ty) {
                    TypeKind::Pointer(_) => "convert it to a pointer to the type that it points to, with `xx`",
                    TypeKind::ManyPointer(_) => "index it instead: `[0]` is its first element",
                    TypeKind::Optional(_) => "it may be null: unwrap it first, as in `pointer!.*`",
                    _ => "`.*` reads through a pointer",
                };
                bad(format!("a value of type `{}` cannot be dereferenced", view.name(ty))).hint(hint)
            }
            Self::NeedsOptional { by, operand } => {
                let user = match by {
                    OptionalUse::Unwrap => "`!`",
                    OptionalUse::Coalesce => "`??`",
                    OptionalUse::Chain => "`?.`",
                    OptionalUse::Binding => "a binding in a condition",
                };
                let can_fail = matches!(view.tree[operand], Expr::Unmarked { .. });
                bad(format!("{user} needs an optional, and this is `{}`", view.name(view.ty(operand))))
                    .maybe_hint(can_fail.then_some("this can fail: use `try`, `catch` or `or`"))
            }
        }
    }
}

impl View<'_> {
    fn bad_operands(&self, at: Span, op: &str, left: ExprId, right: ExprId) -> Diagnostic {
        let (a, b, types) = (self.ty(left), self.ty(right), self.types());
        let title = format!("`{op}` does not apply to `{}` and `{}`", types.name(a), types.name(b));
        let diagnostic = self.telling_apart(Diagnostic::new(Code::BadOperands, at, title), a, b);
        let either = |test: &dyn Fn(Type) -> bool| test(a) || test(b);
        let is_bitwise = BinaryOp::spelled(op).is_some_and(BinaryOp::is_bitwise);
        if is_bitwise && either(&|ty| ty == Type::BOOL) {
            return self.with_parentheses(diagnostic, op, left, right);
        }
        let hint = if types.is_int(a) && types.is_int(b) {
            return diagnostic
                .label("neither type holds all the values of the other")
                .hint("convert one side with `xx` or `cast`");
        } else if either(&|ty| types.payload(ty).is_some()) && a != b && !either(&|ty| ty == Type::NULL) {
            "an optional may be null: give a fallback with `??`, or insist with `!`"
        } else if either(&|ty| ty == Type::U8) && either(&|ty| types.is_string(ty)) {
            "a single byte has single quotes: `'a'`"
        } else if op == "+" && types.is_string(a) && types.is_string(b) {
            "join strings with `concat(a, b)` or `format`"
        } else if either(&|ty| types.kind(ty) == TypeKind::ErrorSet)
            && either(&|ty| types.is_int(ty) || ty.is_literal())
        {
            "compare an error with `error.Name`, or take its number with `xx`"
        } else if types.pointee(a).is_some() && matches!(op, "+" | "-") {
            "only a many-pointer, `[*]T`, can be offset; `.*` reads through a pointer"
        } else if is_bitwise && types.as_enum(a).is_some() {
            "only the values of an `enum flags` combine"
        } else {
            return diagnostic.maybe_hint(self.impl_hint(a, BinaryOp::spelled(op).and_then(protocol_for)));
        };
        diagnostic.hint(hint)
    }

    /// `a & b == c` is `a & (b == c)`, which is rarely what was meant.
    fn with_parentheses(&self, diagnostic: Diagnostic, op: &str, left: ExprId, right: ExprId) -> Diagnostic {
        let diagnostic = binds_tighter(diagnostic, op);
        match (self.tree[left], self.tree[right]) {
            (_, Expr::Compare { left: inner, .. }) => self.group(diagnostic, self.span(left).to(self.span(inner))),
            (Expr::Compare { right: inner, .. }, _) => self.group(diagnostic, self.span(inner).to(self.span(right))),
            _ => diagnostic.hint(format!("to compare the result, write `(a {op} b) == c`")),
        }
    }

    fn group(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        let grouped = format!("({})", self.text(span));
        diagnostic.fix(format!("add parentheses: `{grouped}`"), span, grouped)
    }

    fn incomparable(&self, at: Span, op: CompareOp, ty: Type, part: Type) -> Diagnostic {
        let (fault, role) =
            if op.is_equality() { ("cannot be compared", Role::Eq) } else { ("have no order", Role::Ord) };
        let hint = match self.types().kind(part) {
            TypeKind::Slice(_) => Some("compare the elements in a loop, or compare `.ptr` and `.len`".into()),
            TypeKind::String => Some("`#import \"modules/ops.sx\";` orders strings by their bytes".into()),
            _ => self.impl_hint(part, Some(role)),
        };
        Diagnostic::new(Code::BadOperands, at, format!("values of type `{}` {fault}", self.name(part)))
            .label(if part == ty { String::new() } else { format!("`{}` contains one", self.name(ty)) })
            .maybe_hint(hint)
    }

    /// Says how a declared type could get the operator.
    fn impl_hint(&self, ty: Type, role: Option<Role>) -> Option<String> {
        let (role, name) = (role?, self.name(ty));
        let can_have_impl = self.types().is_declared(ty) && self.types().kind(ty) != TypeKind::Protocol;
        can_have_impl.then(|| {
            format!(
                "give it this operator with `impl {role} for {name} {{ … }}`; only the `{role}` of \"modules/ops.sx\" \
                does that"
            )
        })
    }
}

fn binds_tighter(diagnostic: Diagnostic, op: &str) -> Diagnostic {
    diagnostic.hint(format!("a comparison binds tighter than `{op}`"))
}

pub enum IndexError {
    OutOfBounds { position: i128, len: Option<u64> },
    BadRange { len: Option<u64> },
    NoElement { pack: Span, position: i128, len: u64 },
    NoField { ty: Type, position: i128, len: u64 },
    NotIndexable(ExprId),
    SliceOfTemporary,
    SliceWithoutEnd,
}

impl IndexError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: &str| Diagnostic::new(Code::BadIndex, at, title);
        let (title, len) = match self {
            Self::OutOfBounds { position, len } => (format!("the index {position} is out of bounds"), len),
            Self::BadRange { len } => ("this range is out of bounds, or ends before it starts".into(), len),
            Self::NoElement { pack, position, len } => {
                (format!("the pack `{}` has no element {position}", view.text(pack)), Some(len))
            }
            Self::NoField { ty, position, len } => (format!("`{}` has no field {position}", view.name(ty)), Some(len)),
            Self::NotIndexable(base) => return view.not_indexable(at, base),
            Self::SliceOfTemporary => {
                return bad("this array is a temporary, so a slice of it would outlive it")
                    .hint("store the array in a variable first");
            }
            Self::SliceWithoutEnd => return bad("a many-pointer has no length, so its slice needs an end"),
        };
        bad(&title).label(len.map_or("positions start at 0".into(), |len| format!("the length is {len}")))
    }
}

impl View<'_> {
    fn not_indexable(&self, at: Span, base: ExprId) -> Diagnostic {
        let ty = self.ty(base);
        let diagnostic =
            Diagnostic::new(Code::BadIndex, at, format!("a value of type `{}` cannot be indexed", self.name(ty)));
        match self.types().kind(ty) {
            TypeKind::Pointer(pointee) => {
                let name = self.name(pointee);
                diagnostic.hint(format!("it points to one value, which `.*` reads; a pointer to many is `[*]{name}`"))
            }
            TypeKind::Type => diagnostic.hint("an array type has its length first, as in `[4]s64`"),
            TypeKind::Tuple { .. } => diagnostic.hint("a tuple's elements are taken one at a time: `.0`, `.1`"),
            TypeKind::Optional(_) => diagnostic.hint("it may be null: unwrap it first, with `!` or `??`"),
            _ => diagnostic,
        }
    }
}
