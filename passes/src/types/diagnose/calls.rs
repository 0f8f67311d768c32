//! Calls whose arguments do not suit their callees, and lambdas that do not suit their places.

use super::View;
use crate::queries::Arity;
use crate::suggest;
use crate::wording::counted;
use sx_ir::{Code, DefId, Diagnostic, Ident, Name, Span, Type, TypeKind};

/// What a message calls the function or type that is called.
#[derive(Clone, Copy)]
pub enum Callee {
    Declared {
        name: Name,
        span: Span,
    },
    /// A function value, which the expression at this place gives.
    Value(Span),
}

pub enum CallError {
    WrongCount {
        callee: Callee,
        arity: Arity,
        given: usize,
        has_receiver: bool,
    },
    NotVariadic(Callee),
    /// A parameter that defaults to `#caller` is given something else.
    StrayPlace {
        parameter: Name,
        follows_string: bool,
    },
    MissingArgument {
        callee: Callee,
        parameter: Ident,
    },
    UnknownParameter {
        callee: Callee,
        name: Ident,
        parameters: Vec<Name>,
    },
    NamesVariadic(Name),
    GivenTwice {
        name: Name,
        earlier: Span,
    },
    DefaultNeedsItself {
        used: Span,
    },
    /// The parameters of a generic cannot be worked out without this use of it.
    SignatureNeedsItself(DefId),
    NotCallable(Type),

    TypeCalled(Type),
    CannotInfer {
        template: DefId,
        parameter: Ident,
        given: Vec<Type>,
    },
    BadVararg(Type),
    VariadicCAsValue(Name),
    ClosureNeedsOneLambda,
    ClosureOfOther,
    LambdaParameters {
        written: usize,
        expected: usize,
    },
    CapturesInPlainFunction(Ident),
    CopiedMutex(Ident),
    NoFields(Type),
    NotAnEnum(Type),
}

impl CallError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: String| Diagnostic::new(Code::BadArguments, at, title);
        let called = |callee| match callee {
            Callee::Declared { name, .. } => name.as_str(),
            Callee::Value(span) => view.text(span),
        };
        match self {
            Self::WrongCount { callee, arity, given, has_receiver } => {
                let declared = if let Callee::Declared { span, .. } = callee { span } else { Span::NONE };
                bad(wrong_count(called(callee), arity, given, has_receiver)).related(declared, "declared here")
            }
            Self::NotVariadic(callee) => {
                bad(format!("`{}` is not variadic, so a slice cannot be spread into it", called(callee)))
            }
            Self::StrayPlace { parameter, follows_string } => bad("this is one argument too many".into())
                .label(format!("it would be taken for `{parameter}`, the place of the call"))
                .maybe_hint(follows_string.then_some("to put values into a message, use `format(\"… {}\", value)`"))
                .hint(format!("to give another place on purpose, write `{parameter} = …`")),
            Self::MissingArgument { callee, parameter } => {
                bad(format!("`{}` needs an argument for `{parameter}`", called(callee)))
                    .related(parameter.span, "this has no default")
            }
            Self::UnknownParameter { callee, name, parameters } => unknown_parameter(called(callee), name, parameters),
            Self::NamesVariadic(name) => bad(format!("`{name}` is variadic, so its arguments cannot be named")),
            Self::GivenTwice { name, earlier } => {
                bad(format!("`{name}` is given twice")).related(earlier, "first given here")
            }
            Self::DefaultNeedsItself { used } => {
                Diagnostic::new(Code::Cycle, at, "this default needs itself").related(used, "it is filled in here")
            }
            Self::SignatureNeedsItself(template) => {
                let name = view.facts.template_name(template);
                Diagnostic::new(Code::Cycle, at, format!("the parameters of `{name}` depend on `{name}` itself"))
                    .label("working this out leads back here")
            }
            Self::NotCallable(ty) => {
                let is_optional_function = view.types().payload(ty).and_then(|it| view.types().signature(it)).is_some();
                let hint = "it may be null: test it with `if f := …`, or insist with `!`";
                Diagnostic::new(Code::NotCallable, at, format!("a value of type `{}` cannot be called", view.name(ty)))
                    .maybe_hint(is_optional_function.then_some(hint))
            }
            Self::TypeCalled(ty) => view.type_called(at, ty),
            Self::CannotInfer { template, parameter, given } => {
                let given: Vec<_> = given.into_iter().map(|ty| format!("`{}`", view.name(ty))).collect();
                let name = view.facts.template_name(template);
                Diagnostic::new(
                    Code::CannotInfer,
                    at,
                    format!("the arguments of `{name}` do not determine `{parameter}`"),
                )
                .label(if given.is_empty() { String::new() } else { format!("given {}", given.join(", ")) })
                .related(parameter.span, "no argument has a type of this shape")
            }
            Self::BadVararg(ty) => {
                let title = format!("a value of type `{}` cannot be passed as a C vararg", view.name(ty));
                Diagnostic::new(Code::BadForeign, at, title).hint("C varargs are numbers, pointers and strings")
            }
            Self::VariadicCAsValue(name) => {
                Diagnostic::new(Code::BadForeign, at, format!("`{name}` takes C varargs, so it can only be called"))
            }
            Self::ClosureNeedsOneLambda => bad("`closure` takes one lambda".into()),
            Self::ClosureOfOther => bad("`closure` takes a lambda or a function that is not generic".into()),
            Self::LambdaParameters { written, expected } => {
                let written = counted(written, "parameter");
                let title = format!("this lambda has {written}, but one with {expected} is expected");
                Diagnostic::new(Code::TypeMismatch, at, title)
            }
            Self::CapturesInPlainFunction(name) => {
                let title = format!("this lambda captures `{name}`, so it cannot be a plain function");
                Diagnostic::new(Code::BadCapture, at, title)
                    .related(name.span, "declared here")
                    .hint("make the expected type a `Closure(…)`, which can carry captured values")
            }
            Self::CopiedMutex(name) => {
                let title =
                    format!("this closure gets a copy of `{name}`, so its `Mutex` is not the one that others lock");
                Diagnostic::new(Code::CopiedMutex, at, title)
                    .related(name.span, "declared here")
                    .hint(format!("capture a pointer instead: `shared := @{name};`"))
            }
            Self::NoFields(ty) => bad(format!("`{}` has no fields", view.name(ty))).hint(
                "reflection lists the fields of a struct, union or tuple, the variants of an enum, and the elements of \
                an array or vector",
            ),
            Self::NotAnEnum(ty) => bad(format!("`{}` is not an enum", view.name(ty))),
        }
    }
}

impl View<'_> {
    fn type_called(&self, at: Span, ty: Type) -> Diagnostic {
        let name = self.name(ty);
        let hint = match self.types().kind(ty) {
            TypeKind::Protocol => {
                return Diagnostic::new(Code::NotCallable, at, format!("the protocol `{name}` takes no arguments"))
                    .hint(format!("leave the parentheses out; a value is converted to it with `cast({name}) value`"));
            }
            TypeKind::Struct => format!("build one with `{name}.{{ … }}`"),
            _ => format!("convert to it with `cast({name}) value`"),
        };
        Diagnostic::new(Code::NotCallable, at, format!("`{name}` is a type, not a function")).hint(hint)
    }
}

fn wrong_count(name: &str, arity: Arity, given: usize, has_receiver: bool) -> String {
    if has_receiver && arity.most == Some(0) {
        return format!("`{name}` has no parameter for the value before the dot");
    }
    let in_parentheses = |count: usize| count.saturating_sub(has_receiver.into());
    let takes = match (in_parentheses(arity.least), arity.most.map(in_parentheses)) {
        (least, Some(most)) if least == most => counted(least, "argument"),
        (least, Some(most)) => format!("{least} to {most} arguments"),
        (least, None) => format!("{least} or more arguments"),
    };
    format!("`{name}` takes {takes}, but is given {}", in_parentheses(given))
}

fn unknown_parameter(callee: &str, name: Ident, parameters: Vec<Name>) -> Diagnostic {
    let bad = |title: String| Diagnostic::new(Code::BadArguments, name.span, title);
    if !parameters.is_empty() && parameters.iter().all(|&parameter| parameter == Name::EMPTY) {
        return bad(format!("`{callee}` is a function value, whose parameters have no names"))
            .hint("give the arguments in order");
    }
    let quoted: Vec<_> = parameters.iter().map(|parameter| format!("`{parameter}`")).collect();
    let label = if quoted.is_empty() { String::new() } else { format!("it has {}", quoted.join(", ")) };
    suggest::respell(bad(format!("`{callee}` has no parameter named `{name}`")).label(label), name, parameters)
}
