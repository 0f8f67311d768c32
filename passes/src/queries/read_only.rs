//! Keeps constants from changing: their memory is read-only, and the runtime knows each so as to name it in a trap.

use super::Entity;
use crate::Compiler;
use crate::machine::monomorphize::Reached;
use sx_ir::{Address, Bytes, Const, Data, Global, GlobalVariable, Initial, Known, Role, Span, Symbol, Type, TypeKind};

/// One row of the runtime's `constants`.
struct Listed {
    symbol: Symbol,
    size: u64,
    declared: Span,
    /// Whether it has pages of its own, which the runtime makes read-only.
    is_paged: bool,
}

impl Compiler<'_> {
    /// Says that the program is for `sx run`, whose loader leaves data with pointers in it writable.
    pub fn run_in_process(&mut self) {
        self.is_run_in_process = true;
    }

    /// Makes the value that of a constant, which is declared at `declared`.
    pub(crate) fn freeze(&mut self, value: Const, declared: Span) {
        let Known::Data(data) = *value.known() else { return };
        self.context.program.data[data].is_writable = false;
        if self.context.program.sources.is_users(declared) {
            self.items.constant_data.entry(data).or_insert(declared);
        }
    }

    /// A slice that is written as a literal has its elements for a part of its value.
    pub(super) fn freeze_elements(&mut self, slice: Const, ty: Type, declared: Span) {
        let program = &self.context.program;
        let (Known::Data(data), TypeKind::Slice(_)) = (slice.known(), program.types.kind(ty)) else { return };
        let Some(Symbol::Data(elements)) = program.data[*data].pointers.first().map(|(_, to)| to.base) else { return };
        // What the elements point to was baked along with them, and may be written.
        let is_read_only = |&(_, to): &(u64, Address)| matches!(to.base, Symbol::String(_) | Symbol::Function(_));
        if program.data[elements].pointers.iter().all(is_read_only) {
            self.freeze(Const::new(Known::Data(elements)), declared);
        }
    }

    /// Lists the user's constants for the runtime. Returns the globals that need pages of their own.
    pub(super) fn list_constants(&mut self, reached: &mut Reached) -> Vec<Global> {
        let Entity::Global(list) = self.role_value(Role::Constants) else { return Vec::new() };
        if !reached.contains(Symbol::Global(list)) {
            return Vec::new();
        }
        let symbols: Vec<_> = reached.symbols().collect();
        let rows: Vec<_> = symbols.into_iter().filter_map(|symbol| self.listed(symbol)).collect();
        if !rows.is_empty() {
            self.store_list(list, &rows, reached);
        }
        let global = |row: &Listed| if let Symbol::Global(global) = row.symbol { Some(global) } else { None };
        rows.iter().filter_map(global).collect()
    }

    /// The row for a symbol, if it is a constant that a pointer can reach.
    fn listed(&mut self, symbol: Symbol) -> Option<Listed> {
        let program = &mut self.context.program;
        let page = program.target.page_size();
        match symbol {
            Symbol::Data(id) => {
                let (declared, data) = (*self.items.constant_data.get(&id)?, &mut program.data[id]);
                let is_paged = self.is_run_in_process && !data.pointers.is_empty();
                if is_paged {
                    data.align = page;
                    data.bytes.resize(data.bytes.len().next_multiple_of(page as usize), 0);
                }
                Some(Listed { symbol, size: data.bytes.len() as u64, declared, is_paged })
            }
            Symbol::Global(global) if self.context.addressed_constants.contains(&global) => {
                let GlobalVariable { ty, span, initial, .. } = program.globals[global];
                let size = program.types.layout(ty).size.max(1).next_multiple_of(page);
                if let Initial::Data(data) = initial {
                    let mut padded = program.data[data].clone();
                    padded.bytes.resize(size as usize, 0);
                    program.globals[global].initial = Initial::Data(program.data.push(padded));
                }
                Some(Listed { symbol, size, declared: span, is_paged: true })
            }
            Symbol::Global(_) | Symbol::Function(_) | Symbol::String(_) => None,
        }
    }

    fn store_list(&mut self, list: Global, rows: &[Listed], reached: &mut Reached) {
        let GlobalVariable { name, ty, .. } = self.context.program.globals[list];
        let Some(row_type) = self.context.program.types.element(ty) else { return };
        self.complete(row_type);
        let program = &mut self.context.program;
        let layout = program.types.layout(row_type);
        let [start, size, site, is_paged] = [0, 1, 2, 3].map(|field| program.types.parts(row_type)[field].offset);
        let bytes = vec![0; rows.len() * layout.size as usize];
        let mut table = Data { name, bytes, align: layout.align, pointers: Vec::new(), is_writable: false };
        for (offset, row) in (0..).step_by(layout.size as usize).zip(rows) {
            let place = Symbol::String(Bytes::new(program.sources.describe(row.declared)));
            table.pointers.extend([(offset + start, row.symbol.into()), (offset + site, place.into())]);
            table.bytes[(offset + size) as usize..][..8].copy_from_slice(&row.size.to_le_bytes());
            table.bytes[(offset + is_paged) as usize] = row.is_paged.into();
        }
        let table = program.data.push(table);
        self.start_as_slice(list, table, rows.len(), reached);
    }
}
