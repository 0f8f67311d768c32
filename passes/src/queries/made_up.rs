//! The functions that have no source. Each is made here, and `synthesis` drafts its body.

use super::{Header, Parameter, ScopeId};
use crate::Compiler;
use crate::types::infer;
use crate::types::synthesis::{self, Compose, Widening};
use sx_ir::{Const, Function, Global, GlobalVariable, Instance, Name, Signature, Span, Type, TypeKind};

/// Structs that hold others can double the length of a default value at every level.
const MOST_WRITTEN_OUT: u64 = 256;

impl Compiler<'_> {
    /// A function with this signature, and as yet no body.
    pub(crate) fn made_up_instance(
        &mut self,
        name: Name,
        span: Span,
        scope: ScopeId,
        params: &[Type],
        result: Type,
    ) -> Instance {
        let instance = self.new_instance(name, span, scope);
        self.set_header(instance, params.iter().map(|&ty| Parameter::unnamed(ty)).collect(), result, span);
        instance
    }

    pub(super) fn composer(&mut self, instance: Instance) -> impl Compose {
        let scope = self.items.instances[instance].scope;
        infer::composer(self.queries(), scope)
    }

    /// A function for the type `to` that calls `callee`, or else the value of type `from` in its environment.
    pub(crate) fn adapter(
        &mut self,
        at: Span,
        callee: Option<Const>,
        from: Type,
        to: Type,
        scope: ScopeId,
    ) -> Instance {
        if let Some(&known) = self.items.adapters.get(&(callee, from, to)) {
            return known;
        }
        let program = &self.context.program;
        let wanted = program.types.signature(to).unwrap_or(Signature::new(&[], Type::ERROR));
        let has_environment = matches!(program.types.kind(to), TypeKind::Closure(_));
        let params = [has_environment.then_some(Type::RAW_POINTER).as_slice(), wanted.params].concat();
        let adapted = callee.map_or_else(|| program.types.name(from), |callee| callee.describe(program));
        let (name, result) = (Name::new(&format!("adapt({adapted})")), self.result_of_shape(wanted));
        let instance = self.made_up_instance(name, at, scope, &params, result);
        self.items.adapters.insert((callee, from, to), instance);
        synthesis::adapter(&mut self.composer(instance), instance, callee, from, has_environment);
        instance
    }

    /// The functions that turn a closure which cannot fail into one of the type `to`, which may.
    pub(crate) fn widening(&mut self, at: Span, to: Type, scope: ScopeId) -> Option<Widening> {
        if let Some(&known) = self.items.widenings.get(&to) {
            return Some(known);
        }
        let types = &mut self.context.program.types;
        let wanted = types.signature(to)?;
        let plain = Signature::new(wanted.params, types.failable(wanted.result)?.0);
        let (function, from) = (types.intern(TypeKind::Function(plain)), types.intern(TypeKind::Closure(plain)));
        let (name, params) = (types.name(from), [&[Type::RAW_POINTER], wanted.params].concat());
        let result = self.result_of_shape(wanted);
        let mut made_up = |job: &str, params: &[Type], result| {
            self.made_up_instance(Name::new(&format!("{job}({name})")), at, scope, params, result)
        };
        let widening = Widening {
            widen: made_up("widen", &[from], to),
            through_function: made_up("through_function", &params, result),
            through_environment: made_up("through_environment", &params, result),
            promoted_before: self.adapter(at, None, function, from, scope),
            promoted_after: self.adapter(at, None, function, to, scope),
            wrapper: self.adapter(at, None, from, to, scope),
        };
        self.items.widenings.insert(to, widening);
        synthesis::widening(&mut self.composer(widening.widen), widening, from, to);
        Some(widening)
    }

    /// The function that makes the struct's default value, if that is too long to write out at each use.
    pub(crate) fn default_function(&mut self, ty: Type) -> Option<Instance> {
        if self.context.program.types.kind(ty) != TypeKind::Struct || self.structs_in_default(ty) <= MOST_WRITTEN_OUT {
            return None;
        }
        if let Some(&known) = self.items.default_functions.get(&ty) {
            return Some(known);
        }
        let name = Name::new(&format!("default({})", self.context.program.types.name(ty)));
        let code = self.nominal(ty).code.clone();
        let instance = self.made_up_instance(name, code.span(), code.env.scope, &[], ty);
        self.items.default_functions.insert(ty, instance);
        self.composer(instance).define(instance, |cx, at, _| cx.fields_by_default(at, ty));
        Some(instance)
    }

    /// The entry of a table for a method of `target`, whose protocol declares it as `wanted`.
    pub(crate) fn method_adapter(
        &mut self,
        method: Instance,
        target: Type,
        wanted: &Header,
        is_erased: &[bool],
        scope: ScopeId,
    ) -> Instance {
        let Function { name, span, .. } = self.context.program.functions[method];
        let own = self.header(method).map_or_else(Vec::new, |header| header.param_types());
        let (name, params) =
            (Name::new(&format!("adapt({name})")), wanted.erased_parameters(&self.context.program.types));
        let instance = self.made_up_instance(name, span, scope, &params, wanted.result);
        synthesis::method_adapter(&mut self.composer(instance), instance, method, &own, target, is_erased);
        instance
    }

    /// A function that sets the global to what `function` returns, or else to its type's default.
    pub(super) fn initializer_of(&mut self, global: Global, function: Option<Instance>, scope: ScopeId) -> Instance {
        let GlobalVariable { name, span, ty, .. } = self.context.program.globals[global];
        let instance = self.made_up_instance(Name::new(&format!("initialize({name})")), span, scope, &[], Type::VOID);
        synthesis::store_result(&mut self.composer(instance), instance, global, ty, function);
        instance
    }

    /// The function that runs the start-up initialisers. It gets its body once they are all known.
    pub(crate) fn start_up(&mut self, scope: ScopeId) -> Instance {
        if let Some(known) = self.items.start_up {
            return known;
        }
        let instance = self.made_up_instance(Name::new("start_up"), Span::NONE, scope, &[], Type::VOID);
        *self.items.start_up.insert(instance)
    }

    /// What C calls for an exported function: itself, or one that takes and gives each `[:0]u8` as a pointer.
    pub(super) fn entry_for_c(&mut self, function: Instance, header: &Header) -> Instance {
        let own = header.param_types();
        if !own.contains(&Type::C_STRING) && header.result != Type::C_STRING {
            return function;
        }
        let in_c = |ty| if ty == Type::C_STRING { Type::BYTES_POINTER } else { ty };
        let Function { name, span, .. } = self.context.program.functions[function];
        let (name, params) = (Name::new(&format!("export({name})")), own.iter().copied().map(in_c).collect::<Vec<_>>());
        let entry =
            self.made_up_instance(name, span, self.items.instances[function].scope, &params, in_c(header.result));
        synthesis::entry_for_c(&mut self.composer(entry), entry, function, &own);
        entry
    }

    /// A function that calls `main` as an `(s32, !)`, for the runtime's call at `at`.
    pub(crate) fn bridge_to_main(&mut self, at: Span, scope: ScopeId) -> Option<Instance> {
        let main = self.check_main()?;
        let types = &mut self.context.program.types;
        let set = types.inferred_set(Name::new("error"), Span::NONE);
        let result = types.intern(TypeKind::Failable { value: Type::S32, set });
        let bridge = self.made_up_instance(Name::new("call_main"), Span::NONE, scope, &[], result);
        synthesis::bridge_to_main(&mut self.composer(bridge), bridge, main, at);
        Some(bridge)
    }
}
