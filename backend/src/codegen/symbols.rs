//! Declares each symbol in a unit when it is first mentioned there.

use super::abi::passings;
use super::{Result, Unit};
use crate::Error;
use crate::plan::Destination;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage as Visibility;
use inkwell::types::FunctionType;
use inkwell::values::{AsValueRef, FunctionValue, GlobalValue};
use inkwell::{DLLStorageClass, GlobalVisibility};
use sx_ir::languages::native::{Inst, Operand, Tree};
use sx_ir::{Arch, Instance, Linkage, Name, Os, Passing, Role, Symbol, Type, ValueKind};

/// C functions that the optimiser must know to return more than once.
const RETURN_TWICE: [&str; 6] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "vfork", "getcontext"];

/// The parameters and results of a function.
pub fn interface(tree: &Tree) -> Result<(&[Operand], &[Passing])> {
    match tree[tree.root].first().and_then(|entry| tree[entry.insts].first()).map(|&first| tree[first]) {
        Some(Inst::Enter { params, results }) => Ok((&tree[params], &tree[results])),
        _ => Err(Error::internal("a function does not start with `enter`")),
    }
}

impl<'ctx> Unit<'_, 'ctx> {
    pub(super) fn symbol(&mut self, symbol: Symbol) -> Result<GlobalValue<'ctx>> {
        if let Some(&known) = self.symbols.get(&symbol) {
            return Ok(known);
        }
        let declared = match (self.plan.linkage(symbol), symbol) {
            (Linkage::Foreign(foreign), _) => match self.plan.exports.get(&foreign.symbol) {
                Some(&own) => self.symbol(own)?,
                None => self.import(foreign.symbol, symbol, self.context.void_type().fn_type(&[], false)),
            },
            (_, Symbol::String(bytes)) => self.define_string(bytes),
            (_, Symbol::Function(instance)) => self.declare_function(instance)?,
            (_, Symbol::Global(global)) => self.declare_global(global)?,
            (_, Symbol::Data(data)) => self.declare_data(data)?,
        };
        self.symbols.insert(symbol, declared);
        Ok(declared)
    }

    pub(super) fn name(&self, symbol: Symbol) -> Result<&str> {
        let missing = || Error::internal(format!("`{}` is used but not defined", symbol.describe(self.plan.program)));
        self.plan.reachable.symbols.get(&symbol).map(String::as_str).ok_or_else(missing)
    }

    /// Hides a definition from C, unless it is exported.
    pub(super) fn restrict(&self, symbol: Symbol, value: GlobalValue) {
        match self.plan.linkage(symbol) {
            Linkage::Internal if self.plan.units.len() == 1 => value.set_linkage(Visibility::Internal),
            Linkage::Internal => value.set_visibility(GlobalVisibility::Hidden),
            Linkage::Export(_) if self.plan.settings.is_shared && self.plan.program.target.os == Os::Windows => {
                value.set_dll_storage_class(DLLStorageClass::Export);
            }
            Linkage::Export(_) | Linkage::Foreign(_) => {}
        }
    }

    /// Has the loader call `function`, ahead of the constructors of C and C++ code that may use the library.
    pub(super) fn run_on_load(&mut self, function: Instance) -> Result<()> {
        let function = self.symbol(Symbol::Function(function))?.as_pointer_value();
        let (name, entries) = if self.plan.program.target.is_elf() {
            // Through its C interface LLVM uses `.ctors`, which only GNU's linkers turn into what loaders read.
            let entry = self.module.add_global(self.pointer_type(), None, "sx$on_load");
            entry.set_linkage(Visibility::Private);
            entry.set_initializer(&function);
            entry.set_section(Some(&format!(".init_array.{EARLIEST_CONSTRUCTOR:05}")));
            ("llvm.compiler.used", self.pointer_type().const_array(&[entry.as_pointer_value()]))
        } else {
            let priority = self.context.i32_type().const_int(EARLIEST_CONSTRUCTOR, false);
            let fields = [priority.into(), function.into(), self.pointer_type().const_null().into()];
            let entry = self.context.const_struct(&fields, false);
            ("llvm.global_ctors", entry.get_type().const_array(&[entry]))
        };
        let list = self.module.add_global(entries.get_type(), None, name);
        list.set_linkage(Visibility::Appending);
        list.set_section(Some("llvm.metadata"));
        list.set_initializer(&entries);
        Ok(())
    }

    /// Declares the C functions that `tree` calls with the types of those calls, before any is met as a mere address.
    /// The optimiser recognises the C library by these types, and WebAssembly checks them.
    pub(super) fn import_callees(&mut self, tree: &Tree) {
        for &inst in tree[tree.root].iter().flat_map(|block| &tree[block.insts]) {
            if let Inst::CallC { results, callee, args, fixed } = tree[inst]
                && let ValueKind::Symbol(symbol) = tree.tables.values[callee].kind
                && let Linkage::Foreign(foreign) = self.plan.linkage(symbol)
                && !self.plan.exports.contains_key(&foreign.symbol)
            {
                let ty = self.function_type(passings(&tree[args]), passings(&tree[results]), fixed);
                self.import(foreign.symbol, symbol, ty);
            }
        }
    }

    fn import(&mut self, name: Name, symbol: Symbol, ty: FunctionType<'ctx>) -> GlobalValue<'ctx> {
        if let Some(&known) = self.imports.get(&name) {
            return known;
        }
        // The marker keeps LLVM from taking the name for one of its own.
        let spelling = if name.as_str().starts_with("llvm.") { format!("\u{1}{name}") } else { name.to_string() };
        let declared = if let Symbol::Global(global) = symbol {
            let variable = self.module.add_global(self.context.i8_type().array_type(0), None, &spelling);
            variable.set_thread_local(self.plan.program.globals[global].is_thread_local);
            // It may be in a DLL. For MinGW, LLVM and the linker see to that by themselves.
            let target = &self.plan.program.target;
            if target.os == Os::Windows && !target.is_mingw() && !variable.is_thread_local() {
                variable.set_dll_storage_class(DLLStorageClass::Import);
            }
            variable
        } else {
            let function = self.module.add_function(&spelling, ty, None);
            function.add_attribute(AttributeLoc::Function, self.attribute("nounwind", 0));
            function.as_global_value()
        };
        self.imports.insert(name, declared);
        declared
    }

    /// What every call of `callee` may assume. It goes on the call, since C's declarations need not agree.
    pub(super) fn call_attribute(&self, callee: Instance) -> Option<&'static str> {
        match self.plan.program.functions[callee].linkage {
            Linkage::Foreign(foreign) if RETURN_TWICE.contains(&foreign.symbol.as_str()) => Some("returns_twice"),
            _ => self.never_returns(callee).then_some("noreturn"),
        }
    }

    fn never_returns(&self, function: Instance) -> bool {
        let program = self.plan.program;
        program.types.signature(program.functions[function].signature).is_some_and(|found| found.result == Type::NEVER)
    }

    pub(super) fn function(&mut self, instance: Instance) -> Result<FunctionValue<'ctx>> {
        let declared = self.symbol(Symbol::Function(instance))?;
        // SAFETY: `declare_function` made this value, so it is a function.
        unsafe { FunctionValue::new(declared.as_value_ref()) }.ok_or_else(|| Error::internal("a function is null"))
    }

    fn declare_function(&self, instance: Instance) -> Result<GlobalValue<'ctx>> {
        let symbol = Symbol::Function(instance);
        let name = self.name(symbol)?;
        let (params, results) = interface(self.plan.bodies[&instance])?;
        let ty = self.function_type(passings(params), results.iter().copied(), None);
        let function = self.module.add_function(name, ty, None);
        self.abi_attributes(passings(params), results.iter().copied(), |at, found| function.add_attribute(at, found))?;
        self.restrict(symbol, function.as_global_value());
        // LLVM would take a function that is exported as `round` for C's.
        if let Linkage::Export(_) = self.plan.linkage(symbol) {
            function.add_attribute(AttributeLoc::Function, self.attribute("nobuiltin", 0));
        }
        Ok(function.as_global_value())
    }

    pub(super) fn add_definition_attributes(&self, function: FunctionValue, instance: Instance) {
        let flag = |name, value| function.add_attribute(AttributeLoc::Function, self.attribute(name, value));
        let text = |key, value| {
            function.add_attribute(AttributeLoc::Function, self.context.create_string_attribute(key, value))
        };
        let target = &self.plan.program.target;
        flag("nounwind", 0);
        if self.plan.has_strict_floats {
            flag("strictfp", 0);
        }
        if self.plan.program.functions[instance].role.is_some_and(Role::is_never_inlined) {
            flag("noinline", 0);
        }
        if self.never_returns(instance) {
            flag("noreturn", 0);
            // The runtime's are traps, but the program's own may be its main loop.
            if self.plan.program.functions[instance].role.is_some() {
                flag("cold", 0);
                flag("noinline", 0);
            }
        }
        if target.arch == Arch::Wasm32 {
            return;
        }
        if self.plan.destination != Destination::ThisProcess {
            flag("uwtable", ASYNCHRONOUS_TABLES);
        }
        if self.is_fast || target.is_apple() {
            text("frame-pointer", if self.is_fast { "all" } else { "non-leaf" });
        }
        // A large frame must not step over the guard page. Windows always probes.
        if target.os != Os::Windows {
            text("probe-stack", "inline-asm");
        }
    }
}

/// Unwind tables that hold at every instruction, as profilers need.
const ASYNCHRONOUS_TABLES: u64 = 2;

/// Lower priorities belong to the C library.
const EARLIEST_CONSTRUCTOR: u64 = 101;
