//! Calls. This file has those of functions, generics and function values.

mod arguments;
mod defaults;
mod dot_calls;
mod formats;
mod generics;
mod held_types;
mod lambdas;
mod named_arguments;
mod packs;
mod promises;
mod tail_calls;

pub use arguments::{Argument, Arguments};
pub use lambdas::{Expected, Shape};
pub use packs::{Expansion, Spread};

use super::Infer;
use crate::interpreter::Purpose;
use crate::queries::{Entity, Evaluated, Header, ParamKind, Parameter, SourceId};
use crate::types::diagnose::{CallError, Callee, Reason};
use crate::types::draft::{DraftKind, Drafting};
use crate::types::infer::core::{Strength, Want};
use named_arguments::Nameable;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Const, DefId, Instance, Known, Linkage, Role, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn call(&mut self, at: Span, callee: SourceId, args: List<SourceId>, want: Want) -> ExprId {
        let callee = match self.source(callee) {
            Form::Variant { name } => return self.implied_member(at, name, Some(args), want),
            Form::OptionalField { base, name } => {
                return self.optional_chain(at, base, true, |this, payload| {
                    this.call_member(at, payload, name, List::EMPTY, args, Want::Any)
                });
            }
            Form::Unbound { name } if name.name.as_str() == "closure" => match self.find(name, Want::Any) {
                Some(shadowing) => shadowing,
                None => return self.closure_call(at, args, want),
            },
            _ => self.value(callee, Want::Any),
        };
        let want = if self.last_link(callee).is_some() { Want::Any } else { want };
        self.next_link(at, callee, |this, callee| {
            let args = this.arguments(args);
            this.call_node(at, callee, args, want)
        })
    }

    pub fn call_node(&mut self, at: Span, callee: ExprId, mut args: Arguments, want: Want) -> ExprId {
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
    pub fn abandon(&mut self, at: Span, args: &Arguments) -> ExprId {
        let unread =
            args.items.iter().filter_map(|&item| if let Argument::Source(source) = item { Some(source) } else { None });
        self.give_up(at, unread.chain(args.named.iter().map(|&(_, source)| source)))
    }

    fn call_template(&mut self, at: Span, template: DefId, mut args: Arguments, want: Want) -> ExprId {
        let definition = self.queries.definition(template);
        if !self.place_named(at, self.template_as_callee(template), Nameable::of_template(&definition), &mut args) {
            return self.abandon(at, &args);
        }
        if let Some(call) = self.call_by_held_type(at, template, &args, want) {
            return call;
        }
        if let Some(builtin) = self.queries.builtin(template) {
            return self.call_builtin(at, builtin, &args, want);
        }
        match self.instantiate(at, template, &mut args, want).map(Const::known) {
            Some(&Known::Function(instance)) if self.queries.header(instance).is_none() => {
                // The compile-time arguments have been inferred already.
                let mut params = definition.params().iter();
                args.items.retain(|_| params.next().is_none_or(|param| !param.is_comptime));
                self.abandon(at, &args)
            }
            Some(&Known::Function(instance)) => self.call_instance(at, instance, args),
            Some(&Known::Type(ty)) => self.type_node(at, ty),
            _ => self.poison(at),
        }
    }

    fn template_as_callee(&self, template: DefId) -> Callee {
        Callee::Declared { name: self.queries.full_name(template), span: self.queries.def_name(template).span }
    }

    /// A call of one of the runtime's functions.
    pub fn call_role(&mut self, at: Span, role: Role, args: &[ExprId]) -> ExprId {
        let Entity::Const(function, ty) = self.queries.role_value(role) else { return self.poison(at) };
        let callee = self.known_value(at, ty, function);
        self.call_node(at, callee, args.iter().copied().collect(), Want::Any)
    }

    pub fn call_instance(&mut self, at: Span, instance: Instance, mut args: Arguments) -> ExprId {
        let Some(header) = self.queries.header(instance) else { return self.abandon(at, &args) };
        let (function, source) = (self.queries.function(instance), self.queries.source_of(instance));
        if !self.fits_header(at, Callee::Declared { name: function.name, span: function.span }, &header, &mut args) {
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
            self.queries.mention(instance);
            let args = self.list(&nodes);
            return self.add(at, header.result, Expr::CallC { function: instance, args });
        }
        let constants: Option<Vec<_>> = nodes.iter().map(|&node| self.known(node)).collect();
        match constants {
            Some(constants) if header.result == Type::TYPE => self.call_for_type(at, instance, &nodes, constants),
            _ => self.direct_call(at, instance, &nodes, header.result),
        }
    }

    pub fn direct_call(&mut self, at: Span, instance: Instance, args: &[ExprId], result: Type) -> ExprId {
        self.queries.mention(instance);
        let callee = self.add(at, self.queries.function(instance).signature, Expr::Instance { instance });
        let list = self.list(args);
        self.add_over(args, at, result, Expr::Call { callee, args: list })
    }

    /// A function that gives a type from constants is run at once, so that the type can be used like any other.
    fn call_for_type(&mut self, at: Span, instance: Instance, nodes: &[ExprId], constants: Vec<Const>) -> ExprId {
        if let Some(known) = self.queries.type_result(instance, &constants) {
            return self.type_node(at, known);
        }
        let types: Vec<_> = nodes.iter().map(|&node| self.ty(node)).collect();
        let purpose = if self.draft.kind == DraftKind::CompileTime { Purpose::Required } else { Purpose::Automatic };
        let (evaluated, _) = self.comptime(at, purpose, |this| {
            let args: Vec<_> = constants.iter().zip(types).map(|(&value, ty)| this.constant(at, ty, value)).collect();
            this.direct_call(at, instance, &args, Type::TYPE)
        });
        let ty = match evaluated {
            Evaluated::Known(value, _) => value.as_type().unwrap_or(Type::ERROR),
            Evaluated::AtRunTime(..) => return self.direct_call(at, instance, nodes, Type::TYPE),
            Evaluated::Failed => Type::ERROR,
        };
        self.queries.keep_type_result(instance, constants, ty);
        self.type_node(at, ty)
    }

    fn call_value(&mut self, at: Span, callee: ExprId, mut args: Arguments) -> ExprId {
        let ty = self.ty(callee);
        let Some(signature) = self.types().signature(ty) else { return self.not_callable(callee) };
        let result = self.queries.result_of_shape(signature);
        let params = signature.params.iter().map(|&ty| Parameter::unnamed(ty)).collect();
        let mut header = Header { params, result, result_span: Span::NONE, ty };
        if self.variable_in(callee).is_some_and(|variable| variable.is_variadic)
            && !self.ends_in_slice(&mut args, signature.params)
            && let Some(last) = header.params.last_mut()
        {
            last.kind = ParamKind::Slice;
        }
        if !self.fits_header(at, Callee::Value(self.span(callee)), &header, &mut args) {
            return self.abandon(at, &args);
        }
        let nodes = self.bind_arguments(at, &header, None, &args);
        let args = self.list(&nodes);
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
            && self.env.needs_context(source)
        {
            return !matches!(self.source(source), Form::Variant { .. } | Form::Call { .. });
        }
        let node = self.argument_value(*last, Want::Any);
        *last = Argument::Node(node);
        self.convert(node, slice, Strength::Argument).is_some()
    }

    fn not_callable(&mut self, callee: ExprId) -> ExprId {
        match (self.known_type(callee), self.ty(callee)) {
            (Some(named), _) => self.fail(self.span(callee), CallError::TypeCalled(named)),
            (None, Type::COMPTIME) => self.not_a_value(callee, Reason::None),
            (None, ty) => self.fail(self.span(callee), CallError::NotCallable(ty)),
        }
    }
}
