//! Calls of functions, generics and function values.

use super::arguments::{Argument, Arguments};
use super::{Builtin, Infer, Reason, SourceId, Want};
use crate::interpreter::Purpose;
use crate::queries::{Header, ParamKind};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Code, Const, DefId, Diagnostic, Instance, Known, Linkage, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn call(&mut self, at: Span, callee: SourceId, args: List<SourceId>, want: Want) -> ExprId {
        let callee = match self.source(callee) {
            Form::Variant { name } => return self.implied_member(at, name, Some(args), want),
            Form::OptionalField { base, name } => {
                return self.optional_chain(at, base, true, |this, payload| {
                    this.call_member(at, payload, name, List::EMPTY, args, Want::Any)
                });
            }
            Form::Unbound { name } if name.name.as_str() == "closure" => {
                match self.find(name, self.env.scope, Want::Any) {
                    Some(shadowing) => shadowing,
                    None => return self.closure_call(at, args, want),
                }
            }
            _ => self.value(callee, Want::Any),
        };
        let args = self.arguments(args);
        self.call_node(at, callee, args, want)
    }

    pub(super) fn call_node(&mut self, at: Span, callee: ExprId, mut args: Arguments, want: Want) -> ExprId {
        let setup = std::mem::take(&mut args.setup);
        let callee = self.as_operand(callee);
        let call = match self.known(callee).map(Const::known) {
            _ if self.is_poison(callee) => self.abandon(at, &args),
            Some(&Known::Template(template)) => self.call_template(at, template, args, want),
            Some(&Known::Function(instance)) => self.call_instance(at, instance, args),
            _ => self.call_value(at, callee, args),
        };
        if self.is_poison(call) || self.ty(call) == Type::TYPE { call } else { self.after(&setup, call) }
    }

    /// `give_up` for a call.
    pub(super) fn abandon(&mut self, at: Span, args: &Arguments) -> ExprId {
        let unread =
            args.items.iter().filter_map(|&item| if let Argument::Source(source) = item { Some(source) } else { None });
        self.give_up(at, unread.chain(args.named.iter().map(|&(_, source)| source)))
    }

    fn call_template(&mut self, at: Span, template: DefId, mut args: Arguments, want: Want) -> ExprId {
        let definition = self.compiler.definition(template);
        let name = self.compiler.items.defs[template].full_name;
        if !self.place_named(at, name.as_str(), definition.nameable(), &mut args) {
            return self.abandon(at, &args);
        }
        if let Some(call) = self.call_by_held_type(at, template, &args, want) {
            return call;
        }
        if let Some(builtin) =
            Builtin::named(self.compiler.items.defs[template].name.name).filter(|_| definition.is_builtin())
        {
            return self.call_builtin(at, builtin, &args, want);
        }
        match self.instantiate(at, template, &mut args, want).map(Const::known) {
            Some(&Known::Function(instance)) => self.call_instance(at, instance, args),
            Some(&Known::Type(ty)) => self.type_node(at, ty),
            _ => self.poison(at),
        }
    }

    pub(super) fn call_instance(&mut self, at: Span, instance: Instance, mut args: Arguments) -> ExprId {
        let Some(header) = self.compiler.header(instance) else { return self.abandon(at, &args) };
        let (function, source) =
            (self.compiler.context.program.functions[instance], self.compiler.items.instances[instance].source.clone());
        if !self.fits_header(at, function.name.as_str(), function.span, &header, &mut args) {
            return self.abandon(at, &args);
        }
        if let Some(format) = source.as_ref().and_then(|source| self.format_call(at, &source.code, &header, &mut args))
        {
            return format;
        }
        let nodes = self.bind_arguments(at, &header, source.as_ref().map(|source| &source.code.env), &args);
        if nodes.iter().any(|&node| self.is_poison(node)) {
            return self.poison(at);
        }
        if let Linkage::Foreign(_) = function.linkage {
            return self.call_c(at, instance, nodes, header.result);
        }
        let constants: Option<Vec<_>> = nodes.iter().map(|&node| self.known(node)).collect();
        match constants.filter(|_| header.result == Type::TYPE) {
            Some(constants) => self.call_for_type(at, instance, &nodes, constants),
            None => self.direct_call(at, instance, &nodes, header.result),
        }
    }

    pub(super) fn direct_call(&mut self, at: Span, instance: Instance, args: &[ExprId], result: Type) -> ExprId {
        self.compiler.mention(instance);
        let callee =
            self.add(at, self.compiler.context.program.functions[instance].signature, Expr::Instance { instance });
        let list = self.draft.tree.list(args);
        self.add_over(args, at, result, Expr::Call { callee, args: list })
    }

    /// A function that gives a type from constants is run at once, so that the type can be used like any other.
    fn call_for_type(&mut self, at: Span, instance: Instance, nodes: &[ExprId], constants: Vec<Const>) -> ExprId {
        let key = (instance, constants);
        if !self.compiler.items.type_results.contains_key(&key) {
            let types: Vec<_> = nodes.iter().map(|&node| self.ty(node)).collect();
            let purpose =
                if self.draft.kind == super::DraftKind::CompileTime { Purpose::Required } else { Purpose::Automatic };
            let evaluated = self.comptime(at, purpose, |this| {
                let args: Vec<_> = key.1.iter().zip(types).map(|(&value, ty)| this.constant(at, ty, value)).collect();
                this.direct_call(at, instance, &args, Type::TYPE)
            });
            let result = match evaluated {
                super::Evaluated::Known(value, _) => Some(value),
                super::Evaluated::AtRunTime(..) => return self.direct_call(at, instance, nodes, Type::TYPE),
                super::Evaluated::Failed => None,
            };
            self.compiler.items.type_results.insert(key.clone(), result);
        }
        let ty = self.compiler.items.type_results[&key].and_then(Const::as_type).unwrap_or(Type::ERROR);
        self.type_node(at, ty)
    }

    fn call_value(&mut self, at: Span, callee: ExprId, mut args: Arguments) -> ExprId {
        let ty = self.ty(callee);
        let Some(signature) = self.types().signature(ty) else { return self.not_callable(callee) };
        let result = self.compiler.result_of_shape(signature);
        let mut header =
            Header { params: Self::unnamed_parameters(signature.params), result, result_span: Span::NONE, ty };
        let is_variadic = self.variable_of(callee).is_some_and(|id| self.compiler.items.variables[id].is_variadic);
        if is_variadic
            && !self.ends_in_slice(&mut args, signature.params)
            && let Some(last) = header.params.last_mut()
        {
            last.kind = ParamKind::Slice;
        }
        let name = self.text(self.span(callee)).to_owned();
        if !self.fits_header(at, &name, Span::NONE, &header, &mut args) {
            return self.abandon(at, &args);
        }
        let nodes = self.bind_arguments(at, &header, None, &args);
        let args = self.draft.tree.list(&nodes);
        let is_closure = matches!(self.types().kind(ty), TypeKind::Closure(_));
        self.add_over(
            &nodes,
            at,
            result,
            if is_closure { Expr::CallClosure { closure: callee, args } } else { Expr::Call { callee, args } },
        )
    }

    /// Whether a variadic closure is given its last parameter whole, as it is through any other value of its type.
    fn ends_in_slice(&mut self, args: &mut Arguments, params: &[Type]) -> bool {
        let is_counted = args.items.len() == params.len() && args.spread.is_none();
        let (true, Some(last), Some(&slice)) = (is_counted, args.items.last_mut(), params.last()) else { return false };
        if let Argument::Source(source) = *last
            && self.needs_context(source)
        {
            return !matches!(self.source(source), Form::Variant { .. } | Form::Call { .. });
        }
        let node = self.argument_value(*last, Want::Any);
        *last = Argument::Node(node);
        self.convert(node, slice, super::Strength::Argument).is_some()
    }

    fn not_callable(&mut self, callee: ExprId) -> ExprId {
        let (at, ty) = (self.span(callee), self.ty(callee));
        if let Some(named) = self.known(callee).and_then(Const::as_type) {
            let name = self.type_name(named);
            let is_struct = self.types().kind(named) == TypeKind::Struct;
            let hint = if is_struct {
                format!("build one with `{name}.{{ … }}`")
            } else {
                format!("convert to it with `cast({name}) value`")
            };
            return self.fail(
                Diagnostic::new(Code::NotCallable, at, format!("`{name}` is a type, not a function")).hint(hint),
            );
        }
        if ty == Type::COMPTIME {
            return self.not_a_value(callee, Reason::None);
        }
        let diagnostic = Diagnostic::new(
            Code::NotCallable,
            at,
            format!("a value of type `{}` cannot be called", self.type_name(ty)),
        );
        let is_optional_function =
            self.types().payload(ty).is_some_and(|payload| self.types().signature(payload).is_some());
        self.fail(if is_optional_function {
            diagnostic.hint("it may be null: test it with `if f := …`, or insist with `!`")
        } else {
            diagnostic
        })
    }
}
