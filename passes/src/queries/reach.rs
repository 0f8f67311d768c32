//! Gives `monomorphize` the roots of the program and the bodies that it asks for, and then finishes the start-up code.

use super::Entity;
use crate::Compiler;
use crate::machine::monomorphize::{Body, Lowering, Reached};
use crate::observer::Unit;
use crate::types::synthesis;
use sx_ir::{
    Code, Data, DataId, Diagnostic, Global, GlobalVariable, Initial, Instance, Linkage, Name, Os, Program, Reachable,
    Role, Span, Symbol,
};

impl Compiler<'_> {
    pub(crate) fn reach_all(&mut self) -> Option<Reachable> {
        let entry = self.entry_point()?;
        // Android loads a program as a library, and calls what that exports rather than its `main`.
        let is_loaded = self.is_library || self.context.program.target.os == Os::Android;
        let constructor = if is_loaded { self.context.runtime.get(&Role::LibraryEntry).copied() } else { None };

        // The user's start-up initialisers run for their effects, whether or not anything reads the global.
        let program = &self.context.program;
        let runs_anyway = |global: &GlobalVariable| {
            matches!(global.initial, Initial::AtStartUp(_)) && program.sources.is_users(global.span)
        };
        let entries = self.items.exports.values().map(|export| export.entry).chain([entry]).chain(constructor);
        let mut roots: Vec<_> = entries.map(Symbol::Function).collect();
        roots
            .extend(program.globals.iter().filter(|(_, global)| runs_anyway(global)).map(|(id, _)| Symbol::Global(id)));
        let mut reached = Reached::default();
        self.items.late.take_rebuilt();
        while !roots.is_empty() {
            reached.extend(self, roots)?;
            self.finish_tasks();
            let rebuilt = self.items.late.take_rebuilt().into_iter();
            roots = rebuilt.filter(|&function| reached.forget(function)).map(Symbol::Function).collect();
        }
        self.build_start_up(&mut reached)?;
        self.list_baked_heaps(&mut reached);
        let paged_globals = self.list_constants(&mut reached);
        let extra_stack = self.ask_for_stack(reached.functions());

        let users = self.is_dumped(crate::pipeline::Pass::monomorphize).then(|| reached.first_users());
        let reachable = Reachable { constructor, extra_stack, paged_globals, ..reached.finish(&self.context.program) };
        if let Some(users) = users {
            self.show_reachable(&reachable, &users);
        }
        Some(reachable)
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

    /// Tells the runtime's `free` which memory to leave alone.
    fn list_baked_heaps(&mut self, reached: &mut Reached) {
        let Entity::Global(list) = self.role_value(Role::BakedHeaps) else { return };
        let program = &mut self.context.program;
        let heaps = program.baked_heaps.iter().filter(|&&heap| reached.contains(Symbol::Data(heap)));
        let heaps: Vec<_> = heaps.map(|&heap| (heap, program.data[heap].bytes.len())).collect();
        if heaps.is_empty() {
            return;
        }
        let elements = slices(program, list, &heaps);
        self.start_as_slice(list, elements, heaps.len(), reached);
    }

    /// Has a variable of the runtime start as a slice of the `len` elements in `data`.
    pub(super) fn start_as_slice(&mut self, variable: Global, data: DataId, len: usize, reached: &mut Reached) {
        let program = &mut self.context.program;
        program.globals[variable].initial = Initial::Data(slices(program, variable, &[(data, len)]));
        reached.extend(self, vec![Symbol::Data(data)]);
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
        let mut roots: Vec<_> = reached.symbols().filter(|&symbol| initializer(symbol).is_some()).collect();
        roots.sort_by_key(|&symbol| initializer(symbol).map(|(span, _)| self.source_order(span)));
        let order = reached.dependencies_first(&roots).into_iter().filter_map(initializer);
        let functions: Vec<_> = order.map(|(_, function)| function).collect();
        synthesis::call_in_turn(&mut self.composer(start_up), start_up, &functions);
        reached.forget(start_up);
        reached.extend(self, vec![Symbol::Function(start_up)])
    }
}

/// Data that holds a slice for each start and length. It is named after `variable`, which is a slice too.
fn slices(program: &mut Program, variable: Global, slices: &[(DataId, usize)]) -> DataId {
    let GlobalVariable { name, ty, .. } = program.globals[variable];
    let (align, len_offset) = (program.types.layout(ty).align, program.types.parts(ty)[1].offset);
    let (mut bytes, mut pointers) = (Vec::new(), Vec::new());
    for &(start, len) in slices {
        pointers.push((bytes.len() as u64, Symbol::Data(start).into()));
        bytes.resize(bytes.len() + len_offset as usize, 0);
        bytes.extend((len as u64).to_le_bytes());
    }
    program.data.push(Data { name, bytes, align, pointers, is_writable: false })
}

impl Lowering for Compiler<'_> {
    fn program(&self) -> &Program {
        &self.context.program
    }

    fn body(&mut self, instance: Instance) -> Option<Body> {
        if self.context.program.functions[instance].is_late {
            self.finish_tasks();
        }
        let checked = self.checked(instance);
        let is_foreign = matches!(self.context.program.functions[instance].linkage, Linkage::Foreign(_));
        if is_foreign || (checked.is_none() && self.items.start_up == Some(instance)) {
            return Some(Body::Elsewhere);
        }
        let unit = Unit::Function(instance);
        let ssa = self.lowered(&*checked?, self.options.mode, unit);
        Some(Body::Ours(Box::new(self.make_native(ssa, unit))))
    }

    fn initial(&mut self, global: Global) -> Option<Initial> {
        self.initial_value(global).then(|| self.context.program.globals[global].initial)
    }
}
