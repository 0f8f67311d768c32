//! Closes the set of functions, globals and data that the entry point reaches, lowering each function on the way.

use super::Entity;
use crate::Compiler;
use crate::observer::Unit;
use crate::types::infer::Infer;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use sx_ir::languages::native;
use sx_ir::{
    Code, Data, DataId, Diagnostic, Global, GlobalVariable, Initial, Instance, Linkage, Name, Reachable, Role, Span,
    Symbol, ValueKind,
};

#[derive(Default)]
struct Reached {
    /// Each symbol, with those that it mentions.
    symbols: IndexMap<Symbol, Vec<Symbol>, FxBuildHasher>,
    functions: IndexMap<Instance, native::Tree, FxBuildHasher>,
}

impl Compiler<'_> {
    pub(crate) fn reach_all(&mut self) -> Option<Reachable> {
        let entry = self.entry_point()?;

        // The user's start-up initialisers run for their effects, whether or not anything reads the global.
        let program = &self.context.program;
        let runs_anyway = |global: &GlobalVariable| {
            matches!(global.initial, Initial::AtStartUp(_)) && program.sources.is_users(global.span)
        };
        let mut roots: Vec<_> =
            self.items.exports.values().map(|export| export.entry).chain([entry]).map(Symbol::Function).collect();
        roots
            .extend(program.globals.iter().filter(|(_, global)| runs_anyway(global)).map(|(id, _)| Symbol::Global(id)));
        let mut reached = Reached::default();
        self.items.late.take_rebuilt();
        while !roots.is_empty() {
            self.reach(roots, &mut reached)?;
            self.finish_tasks();
            let rebuilt = self.items.late.take_rebuilt().into_iter().map(Symbol::Function);
            roots = rebuilt.filter(|symbol| reached.symbols.swap_remove(symbol).is_some()).collect();
        }
        self.build_start_up(&mut reached)?;
        self.list_baked_heaps(&mut reached);
        let extra_stack = self.ask_for_stack(reached.functions.values());

        let symbols = || reached.symbols.keys().copied();
        let is_ours = |&global: &Global| !matches!(self.context.program.globals[global].linkage, Linkage::Foreign(_));
        let globals =
            symbols().filter_map(|symbol| if let Symbol::Global(global) = symbol { Some(global) } else { None });
        let data = symbols().filter_map(|symbol| if let Symbol::Data(data) = symbol { Some(data) } else { None });
        let (globals, data) = (globals.filter(is_ours).collect(), data.collect());
        let constructor = self.is_library.then_some(entry);
        Some(Reachable {
            globals,
            data,
            constructor,
            extra_stack,
            functions: reached.functions.into_values().collect(),
        })
    }

    /// The runtime's function that runs first.
    fn entry_point(&mut self) -> Option<Instance> {
        let file = self.context.program.module_names[self.root];
        let (code, title) = if self.is_library {
            if !self.items.exports.is_empty() {
                return self.context.runtime.get(&Role::LibraryEntry).copied();
            }
            (Code::BadExport, format!("`{file}` exports nothing; put `#export` before each function that C is to call"))
        } else if self.tests.is_none() && self.check_main().is_none() {
            let advice = match self.items.exports.is_empty() {
                true => "add `main :: () { … }` as the place where it starts",
                false => "make a library of it with `sx build --lib static` or `--lib shared`",
            };
            (Code::BadMain, format!("`{file}` has no `main`; {advice}"))
        } else {
            let entry = *self.context.runtime.get(&if self.tests.is_some() { Role::TestEntry } else { Role::Entry })?;
            self.context.program.functions[entry].linkage = Linkage::Export(Name::new("main"));
            return Some(entry);
        };
        self.context.report(Diagnostic::new(code, Span::NONE, title));
        None
    }

    fn reach(&mut self, mut waiting: Vec<Symbol>, reached: &mut Reached) -> Option<()> {
        while let Some(symbol) = waiting.pop() {
            if reached.symbols.contains_key(&symbol) {
                continue;
            }
            let in_data = |this: &Self, data| {
                let data: &Data = &this.context.program.data[data];
                data.pointers.iter().map(|(_, address)| address.base).collect()
            };
            let mentioned = match symbol {
                Symbol::Function(instance) => self.lower_function(instance, reached)?,
                Symbol::Global(global) => {
                    match self.initial_value(global).then(|| self.context.program.globals[global].initial)? {
                        Initial::Data(data) => in_data(self, data),
                        Initial::AtStartUp(function) => vec![Symbol::Function(function)],
                        Initial::Zero | Initial::Pending => Vec::new(),
                    }
                }
                Symbol::Data(data) => in_data(self, data),
                Symbol::String(_) => Vec::new(),
            };
            let mentioned: Vec<_> =
                mentioned.into_iter().filter(|symbol| !matches!(symbol, Symbol::String(_))).collect();
            waiting.extend(mentioned.iter().rev());
            reached.symbols.insert(symbol, mentioned);
        }
        Some(())
    }

    /// Returns what the function mentions.
    fn lower_function(&mut self, instance: Instance, reached: &mut Reached) -> Option<Vec<Symbol>> {
        if self.context.program.functions[instance].is_late {
            self.finish_tasks();
        }
        let checked = self.checked(instance);
        let is_foreign = matches!(self.context.program.functions[instance].linkage, Linkage::Foreign(_));
        if is_foreign || (checked.is_none() && self.items.start_up == Some(instance)) {
            return Some(Vec::new());
        }
        let unit = Unit::Function(instance);
        let ssa = self.lowered(&*checked?, self.options.mode, unit);
        let tree = self.make_native(ssa, unit);
        let symbol = |kind| if let ValueKind::Symbol(symbol) = kind { Some(symbol) } else { None };
        let mentioned = tree.tables.values.iter().filter_map(|(_, value)| symbol(value.kind)).collect();
        reached.functions.insert(instance, tree);
        Some(mentioned)
    }

    /// Tells the runtime's `free` which memory to leave alone.
    fn list_baked_heaps(&mut self, reached: &mut Reached) {
        let Entity::Global(list) = self.role_value(Role::BakedHeaps) else { return };
        let program = &mut self.context.program;
        let heaps = program.baked_heaps.iter().filter(|&&heap| reached.symbols.contains_key(&Symbol::Data(heap)));
        let heaps: Vec<_> = heaps.map(|&heap| (heap, program.data[heap].bytes.len())).collect();
        if heaps.is_empty() {
            return;
        }
        let GlobalVariable { name, ty, .. } = program.globals[list];
        let (layout, len_offset) = (program.types.layout(ty), program.types.parts(ty)[1].offset);
        let mut slices = |slices: &[(DataId, usize)]| {
            let (mut bytes, mut pointers) = (Vec::new(), Vec::new());
            for &(start, len) in slices {
                pointers.push((bytes.len() as u64, Symbol::Data(start).into()));
                bytes.resize(bytes.len() + len_offset as usize, 0);
                bytes.extend((len as u64).to_le_bytes());
            }
            program.data.push(Data { name, bytes, align: layout.align, pointers, is_writable: false })
        };
        let elements = slices(&heaps);
        let whole = slices(&[(elements, heaps.len())]);
        program.globals[list].initial = Initial::Data(whole);
        reached.symbols.insert(Symbol::Data(elements), Vec::new());
    }

    /// Initialisers run in source order, except that each follows those of the globals that it may read.
    fn build_start_up(&mut self, reached: &mut Reached) -> Option<()> {
        let Some(start_up) = self.items.start_up else { return Some(()) };
        let globals = &self.context.program.globals;
        let initializer = |symbol| match symbol {
            Symbol::Global(global) if let Initial::AtStartUp(function) = globals[global].initial => {
                Some((globals[global].span, function))
            }
            _ => None,
        };
        let mut roots: Vec<_> =
            reached.symbols.keys().filter_map(|&symbol| Some((initializer(symbol)?.0, symbol))).collect();
        roots.sort_by_key(|&(span, _)| self.source_order(span));
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting: Vec<_> = roots.into_iter().rev().map(|(_, symbol)| (symbol, false)).collect();
        while let Some((symbol, is_finished)) = waiting.pop() {
            if is_finished {
                order.extend(initializer(symbol).map(|(_, function)| function));
            } else if seen.insert(symbol) {
                waiting.push((symbol, true));
                waiting.extend(reached.symbols[&symbol].iter().rev().map(|&mentioned| (mentioned, false)));
            }
        }
        Infer::without_source(self, self.items.instances[start_up].scope).call_in_turn(start_up, &order);
        reached.symbols.swap_remove(&Symbol::Function(start_up));
        self.reach(vec![Symbol::Function(start_up)], reached)
    }
}
