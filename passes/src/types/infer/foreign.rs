//! Functions and variables that C defines.

use super::arguments::Argument;
use super::{Infer, Reason, SourceId, Want};
use crate::queries::{Header, ParamKind};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{
    Class, Code, Const, Diagnostic, Foreign, Ident, Instance, Known, Linkage, Name, Role, Scalar, Span, Type, TypeKind,
};

impl Infer<'_, '_> {
    pub(super) fn library(&mut self, at: Span, name: SourceId) -> ExprId {
        match self.required_string(name, "the name of a library") {
            Some(name) => self.constant(at, Type::COMPTIME, Const::new(Known::Library(name, at))),
            None => self.poison(at),
        }
    }

    /// What `#foreign library "symbol"` refers to, if that is what `source` is.
    pub(crate) fn foreign(&mut self, source: SourceId, name: Ident, is_variadic: bool) -> Option<Foreign> {
        let Form::Foreign { library, symbol } = self.source(source) else { return None };
        let at = self.source_span(library);
        let (value, _) = self.required(at, "a library", |this, _| this.value(library, Want::Any))?;
        let Known::Library(library, library_span) = *value.known() else {
            let diagnostic = Diagnostic::new(Code::BadForeign, at, format!("`{}` is not a library", self.text(at)));
            self.report(diagnostic.hint("declare one as `libc :: #library \"c\";`"));
            return None;
        };
        let symbol = match symbol {
            Some(symbol) => self.required_string(symbol, "the name of a C symbol")?.to_text(),
            None => name.name.as_str().rsplit('.').next().unwrap_or_default().into(),
        };
        if symbol.is_empty() || symbol.contains('\0') || symbol.starts_with("llvm.") {
            self.report(Diagnostic::new(
                Code::BadForeign,
                self.source_span(source),
                "this is not the name of a C symbol",
            ));
            return None;
        }
        Some(Foreign { symbol: Name::new(&symbol), library: Name::new(&library.to_text()), library_span, is_variadic })
    }

    /// C takes and gives a string as a pointer to its first byte.
    fn c_type(&self, ty: Type) -> Type {
        if self.types().is_string(self.types().payload(ty).unwrap_or(ty)) { Type::BYTES_POINTER } else { ty }
    }

    pub(super) fn declare_foreign(&mut self, instance: Instance, body: SourceId, header: &Header) -> bool {
        let function = self.compiler.context.program.functions[instance];
        let is_variadic = header.params.last().is_some_and(|param| param.kind == ParamKind::CVarargs);
        if self.types().failable(header.result).is_some() {
            let diagnostic = Diagnostic::new(Code::BadForeign, header.result_span, "a C function has no error channel");
            self.report(diagnostic.hint("declare what it really returns, and wrap it in a function that raises"));
            return false;
        }
        let Some(foreign) = self.foreign(body, Ident { name: function.name, span: function.span }, is_variadic) else {
            return false;
        };
        let params: Vec<_> = header.params.iter().flat_map(|param| param.passed()).map(|ty| self.c_type(ty)).collect();
        let result = self.c_type(header.result);
        params.iter().chain([&result]).for_each(|&ty| _ = self.compiler.complete(ty));
        let signature = self.types_mut().function(&params, result);
        let function = &mut self.compiler.context.program.functions[instance];
        (function.linkage, function.signature) = (Linkage::Foreign(foreign), signature);
        true
    }

    fn for_c(&mut self, node: ExprId) -> ExprId {
        let (at, ty) = (self.span(node), self.ty(node));
        match self.types().payload(ty) {
            _ if self.c_type(ty) == ty => node,
            None => self.part(at, node, 0),
            Some(text) => {
                let none = self.constant(at, text, Const::ZERO);
                let text =
                    self.add(at, text, sx_ir::languages::typed::Expr::Coalesce { optional: node, otherwise: none });
                self.part(at, text, 0)
            }
        }
    }

    pub(super) fn call_c(&mut self, at: Span, instance: Instance, args: Vec<ExprId>, result: Type) -> ExprId {
        let args: Vec<_> = args.into_iter().map(|arg| self.for_c(arg)).collect();
        let call = self.direct_call(at, instance, &args, self.c_type(result));
        if let TypeKind::Int { bits, .. } = self.types().kind(result)
            && ![8, 16, 32, 64].contains(&bits)
        {
            // C knows nothing of the width, so its result has yet to be wrapped.
            let wide = self.scalar_cast(call, Type::U64);
            return self.scalar_cast(wide, result);
        }
        if self.c_type(result) == result {
            return call;
        }
        let mut setup = Vec::new();
        let pointer = self.share(call, &mut setup);
        let text = self.call_role(at, Role::FromCString, &[pointer]);
        let mut text = self.coerce(text, result, Reason::None);
        if self.types().payload(result).is_some() {
            let (condition, absent) = (self.truth(pointer), self.constant(at, result, Const::ZERO));
            text = self.add(
                at,
                result,
                sx_ir::languages::typed::Expr::If { condition, then: text, otherwise: Some(absent) },
            );
        }
        self.after(&setup, text)
    }

    /// An argument in the place of C's `...`, promoted as C does.
    pub(super) fn c_vararg(&mut self, argument: Argument) -> ExprId {
        let needs_type = matches!(argument, Argument::Source(source) if self.needs_context(source));
        let node = self.argument_value(argument, if needs_type { Want::Hint(Type::S64) } else { Want::Any });
        let node = self.as_operand(node);
        let node = if self.ty(node) == Type::FLOAT_LITERAL {
            self.scalar_cast(node, Type::F64)
        } else {
            self.settle(node, Reason::None)
        };
        let node = self.for_c(node);
        match self.types().class(self.ty(node)) {
            _ if self.is_poison(node) => node,
            Class::Scalar(Scalar::Bool | Scalar::I8 | Scalar::I16) => self.scalar_cast(node, Type::S32),
            Class::Scalar(Scalar::F32) => self.scalar_cast(node, Type::F64),
            Class::Scalar(_) => node,
            Class::Memory | Class::Nothing => {
                let title =
                    format!("a value of type `{}` cannot be passed as a C vararg", self.type_name(self.ty(node)));
                self.fail(
                    Diagnostic::new(Code::BadForeign, self.span(node), title)
                        .hint("C varargs are numbers, pointers and strings"),
                )
            }
        }
    }

    /// The function, or one that converts strings for it, so that a pointer to it has the type that it is declared with.
    pub(super) fn with_sx_signature(&mut self, at: Span, instance: Instance) -> Option<Instance> {
        let (function, header) = (self.compiler.context.program.functions[instance], self.compiler.header(instance)?);
        match function.linkage {
            Linkage::Foreign(foreign) if foreign.is_variadic => {
                self.report(Diagnostic::new(
                    Code::BadForeign,
                    at,
                    format!("`{}` takes C varargs, so it can only be called", function.name),
                ));
                None
            }
            Linkage::Foreign(_) if function.signature != header.ty => {
                Some(self.adapter(at, Some(Const::new(Known::Function(instance))), header.ty, header.ty))
            }
            _ => Some(instance),
        }
    }
}
