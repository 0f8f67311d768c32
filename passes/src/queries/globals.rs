//! Global variables and their initial values.

use super::{Def, Entity, Evaluated, Fragment, Memo, Question, ScopeId};
use crate::Compiler;
use crate::interpreter::Purpose;
use crate::types::{declarations, infer};
use sx_ir::languages::instantiated::Expr;
use sx_ir::{
    Address, Code, Const, Data, DefId, Diagnostic, Global, GlobalVariable, Initial, Instance, Known, Linkage, Symbol,
    Type,
};

/// How far the work on a global's initial value has come.
#[derive(Clone)]
pub enum Initializer {
    /// The declaration gives the type, so the value can wait. It may then mention the global itself.
    Declared(Fragment),
    /// The value had to be inferred to find the type.
    Inferred(Evaluated),
}

impl Compiler<'_> {
    pub(crate) fn declare_global(&mut self, def: DefId, declaration: Fragment) -> Entity {
        let Expr::Variable { ty, value, .. } = declaration.form() else { return Entity::ERROR };
        let name = self.items.defs[def].name;
        let env = &declaration.env.clone();
        let (foreign, ty) = self.queries().evaluating(env, |cx| {
            let foreign = value.and_then(|value| declarations::foreign(cx, env, value, name.name, false));
            (foreign, ty.map(|ty| declarations::variable_type(cx, env, ty)))
        });
        let (ty, initializer) = match (ty, value) {
            (Some(ty), _) => (ty, Initializer::Declared(declaration)),
            (None, None) => return Entity::ERROR,
            (None, Some(value)) => {
                let inferred = infer::untyped_global(self.queries(), &env.at(value));
                (inferred.ty(), Initializer::Inferred(inferred))
            }
        };
        if ty == Type::ERROR {
            return Entity::ERROR;
        }
        let global = self.new_global(def, ty);
        match foreign {
            Some(foreign) => {
                let variable = &mut self.context.program.globals[global];
                (variable.linkage, variable.initial) = (Linkage::Foreign(foreign), Initial::Zero);
            }
            None => _ = self.items.initializers.insert(global, (Memo::Unasked, initializer)),
        }
        Entity::Global(global)
    }

    pub(super) fn new_global(&mut self, def: DefId, ty: Type) -> Global {
        let Def { name, full_name, marks, .. } = self.items.defs[def];
        let (linkage, initial, is_thread_local) = (Linkage::Internal, Initial::Pending, marks.is_thread_local);
        let variable = GlobalVariable {
            name: full_name,
            span: name.span,
            ty,
            linkage,
            is_thread_local,
            is_constant: false,
            initial,
        };
        self.context.program.globals.push(variable)
    }

    /// A `::` whose value `function` gives, but only at run time.
    pub(crate) fn constant_computed_at_start(&mut self, def: DefId, function: Instance, ty: Type) -> Entity {
        let global = self.items.early_addresses.get(&def).copied().unwrap_or_else(|| self.new_global(def, ty));
        self.context.program.globals[global].is_constant = false;
        self.compute_at_start(global, self.items.instances[function].scope, Some(function));
        // Only now, since the function that has just been checked assigns it.
        self.context.program.globals[global].is_constant = true;
        Entity::Global(global)
    }

    /// Without a `function` to give its value, the global takes its type's default.
    fn compute_at_start(&mut self, global: Global, scope: ScopeId, function: Option<Instance>) -> bool {
        let variable = self.context.program.globals[global];
        if variable.is_thread_local {
            let title =
                format!("the initial value of the per-thread `{}` must be known while compiling", variable.name);
            self.context.report(Diagnostic::new(Code::NotConstant, variable.span, title));
            return false;
        }
        let store = self.initializer_of(global, function, scope);
        self.context.program.globals[global].initial = Initial::AtStartUp(store);
        true
    }

    /// Fills in the global's `initial`. Returns false after an error.
    pub(crate) fn initial_value(&mut self, global: Global) -> bool {
        let Some((_, initializer)) = self.items.initializers.get(&global).cloned() else { return true };
        fn memo<'a>(this: &'a mut Compiler, global: Global, initializer: &Initializer) -> &'a mut Memo<bool> {
            &mut this.items.initializers.entry(global).or_insert_with(|| (Memo::Unasked, initializer.clone())).0
        }
        let compute = |this: &mut Self| this.evaluate_initializer(global, &initializer);
        self.ask(Question::Initial(global), |this| memo(this, global, &initializer), compute).unwrap_or(false)
    }

    fn evaluate_initializer(&mut self, global: Global, initializer: &Initializer) -> bool {
        let GlobalVariable { ty, span, .. } = self.context.program.globals[global];
        self.complete(ty);
        let evaluated = match initializer {
            Initializer::Declared(declaration) => {
                let Expr::Variable { ty: Some(annotation), value, .. } = declaration.form() else { return false };
                match infer::typed_global(self.queries(), &declaration.env.at(annotation), ty, value) {
                    // It is built where it stays, since it may be too large for the stack.
                    Evaluated::AtRunTime(Some(_), _) if value.is_none() => {
                        return self.compute_at_start(global, declaration.env.scope, None);
                    }
                    evaluated => evaluated,
                }
            }
            Initializer::Inferred(Evaluated::AtRunTime(Some(function), _)) => {
                match self.evaluate(*function, Purpose::Initial, span) {
                    Ok(value) => Evaluated::Known(value, ty),
                    Err(_) => Evaluated::AtRunTime(Some(*function), ty),
                }
            }
            Initializer::Inferred(evaluated) => *evaluated,
        };
        match evaluated {
            Evaluated::Known(value, _) => {
                self.context.program.globals[global].initial = self.encode(global, value);
                true
            }
            Evaluated::AtRunTime(Some(function), _) => {
                self.compute_at_start(global, self.items.instances[function].scope, Some(function))
            }
            Evaluated::AtRunTime(None, _) | Evaluated::Failed => false,
        }
    }

    /// The bytes of a constant of the global's type.
    pub(super) fn encode(&mut self, global: Global, value: Const) -> Initial {
        let program = &mut self.context.program;
        let GlobalVariable { name, ty, .. } = program.globals[global];
        let layout = program.types.layout(ty);
        let pointer_to = |symbol| vec![(0, Address::from(symbol))];
        let (offset, bits, pointers) = match *value.known() {
            Known::Data(data) => return Initial::Data(data),
            Known::Zero | Known::Undefined => return Initial::Zero,
            Known::Float(float) if ty == Type::F32 => (0, (float.value() as f32).to_bits().into(), Vec::new()),
            Known::Float(float) => (0, float.value().to_bits(), Vec::new()),
            Known::Function(function) => (0, 0, pointer_to(Symbol::Function(function))),
            Known::String(text) => {
                let len_offset = program.types.parts(ty).get(1).map_or(layout.size, |len| len.offset);
                (len_offset, text.as_slice().len() as u64, pointer_to(program.string_symbol(text)))
            }
            Known::Tag(tag) => (0, program.tag_number(tag).into(), Vec::new()),
            Known::Type(held) => {
                self.context.reified.insert(held);
                (0, program.types.runtime_tag(held) as u64, Vec::new())
            }
            _ => (0, value.as_int().unwrap_or(0) as u64, Vec::new()),
        };
        let mut bytes = vec![0; offset as usize];
        bytes.extend(bits.to_le_bytes());
        bytes.resize(layout.size as usize, 0);
        Initial::Data(program.data.push(Data { name, bytes, align: layout.align, pointers, is_writable: true }))
    }
}
