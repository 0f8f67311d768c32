//! Functions that have no source: start-up code, and the bridges from the runtime to `main` and from C to an export.

use super::{DraftKind, Infer, Reason};
use crate::queries::Header;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Global, Instance, Name, Role, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// Gives a made-up function its body. `body` gets the parameters, and its value is returned.
    pub(super) fn build(&mut self, instance: Instance, body: impl FnOnce(&mut Self, Vec<ExprId>) -> ExprId) {
        let Some(header) = self.compiler.header(instance) else { return };
        let at = self.compiler.context.program.functions[instance].span;
        self.begin(DraftKind::Function);
        self.expect_result(header.result, Span::NONE, true);
        let declare = |param: &crate::queries::Parameter| {
            let local = self.temporary(at, param.ty);
            self.draft.tree.tables.params.push(local);
            self.read(at, local)
        };
        let params = header.params.iter().map(declare).collect();
        let value = body(self, params);
        let value = self.as_result(value);
        let root = self.returning_at_end(value);
        self.compiler.mention(instance);
        self.seal(instance, root, true);
    }

    /// A function that sets the global to what `function` returns, or else to its type's default.
    pub(crate) fn store_result(&mut self, global: Global, function: Option<Instance>) -> Instance {
        let variable = self.compiler.context.program.globals[global];
        let (at, name) = (variable.span, Name::new(&format!("initialize({})", variable.name)));
        let instance = self.compiler.made_up_instance(name, at, self.env.scope, &[], Type::VOID);
        self.build(instance, |this, _| {
            let target = this.add(at, variable.ty, Expr::Global { global });
            let value = match function {
                Some(function) => this.direct_call(at, function, &[], variable.ty),
                None => this.lasting_default(at, variable.ty),
            };
            this.add(at, Type::VOID, Expr::Assign { target, value })
        });
        instance
    }

    pub(crate) fn call_in_turn(&mut self, instance: Instance, functions: &[Instance]) {
        self.build(instance, |this, _| {
            let calls: Vec<_> =
                functions.iter().map(|&function| this.direct_call(Span::NONE, function, &[], Type::VOID)).collect();
            this.block_of(Span::NONE, Type::VOID, &calls, None)
        });
    }

    /// A call of the function that runs the start-up initialisers, which is built once they are all known.
    pub(super) fn run_initializers(&mut self, at: Span) -> ExprId {
        let scope = self.env.scope;
        let known = self.compiler.items.start_up;
        let instance = known.unwrap_or_else(|| {
            self.compiler.made_up_instance(Name::new("start_up"), Span::NONE, scope, &[], Type::VOID)
        });
        self.compiler.items.start_up = Some(instance);
        self.direct_call(at, instance, &[], Type::VOID)
    }

    /// What C calls for an exported function: itself, or one that takes and gives each `[:0]u8` as a pointer.
    pub(crate) fn entry_for_c(&mut self, function: Instance, header: &Header) -> Instance {
        let in_c = |ty| if ty == Type::C_STRING { Type::BYTES_POINTER } else { ty };
        let types: Vec<_> = header.params.iter().map(|param| param.ty).collect();
        if !types.contains(&Type::C_STRING) && header.result != Type::C_STRING {
            return function;
        }
        let sx_ir::Function { name, span: at, .. } = self.compiler.context.program.functions[function];
        let (name, params) =
            (Name::new(&format!("export({name})")), types.iter().copied().map(in_c).collect::<Vec<_>>());
        let entry = self.compiler.made_up_instance(name, at, self.env.scope, &params, in_c(header.result));
        self.build(entry, |this, mut args| {
            for (arg, _) in args.iter_mut().zip(types).filter(|&(_, ty)| ty == Type::C_STRING) {
                let text = this.call_role(at, Role::FromCString, &[*arg]);
                *arg = this.coerce(text, Type::C_STRING, Reason::None);
            }
            let call = this.direct_call(at, function, &args, header.result);
            if header.result == Type::C_STRING { this.part(at, call, 0) } else { call }
        });
        entry
    }

    /// A call of `main` as an `(s32, !)`, whichever signature it has.
    pub(super) fn call_main(&mut self, at: Span) -> ExprId {
        let Some(main) = self.compiler.check_main() else { return self.poison(at) };
        let set = self.fresh_set();
        let result = self.types_mut().intern(TypeKind::Failable { value: Type::S32, set });
        let bridge = self.compiler.made_up_instance(Name::new("call_main"), Span::NONE, self.env.scope, &[], result);
        self.build(bridge, |this, _| {
            let call = this.call_instance(at, main, Default::default());
            let status =
                if this.types().failable(this.ty(call)).is_some() { this.propagating(at, call, false) } else { call };
            if this.types().is_int(this.ty(status)) {
                return this.scalar_cast(status, Type::S32);
            }
            let zero = this.integer(at, 0);
            let zero = this.scalar_cast(zero, Type::S32);
            let status = this.after(&[status], zero);
            this.coerce(status, Type::S32, Reason::None)
        });
        self.direct_call(at, bridge, &[], result)
    }
}
