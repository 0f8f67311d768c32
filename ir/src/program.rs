//! The tables that all the functions of one compilation share.

use crate::print::show_by_program;
use crate::{Bytes, DefId, ModuleId, Name, Role, Sources, Span, Table, Target, Type, Types, keys};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

keys! {
    /// A function with its compile-time arguments.
    Instance,
    Global,
    DataId,
}

pub struct Program {
    pub target: Target,
    pub sources: Sources,
    pub types: Types,
    pub functions: Table<Instance, Function>,
    pub globals: Table<Global, GlobalVariable>,
    pub data: Table<DataId, Data>,
    /// The data that was heap memory at compile time. The program may free any part of it, to no effect.
    pub baked_heaps: IndexSet<DataId, FxBuildHasher>,
    /// Which of that holds each string constant that compile-time code built on the heap.
    pub baked_strings: FxHashMap<Bytes, DataId>,
    /// The functions that do nothing but give their first argument back as a protocol value.
    pub erasers: FxHashSet<Instance>,
    /// Each `#library` in the user's files, whether or not anything is taken from it.
    pub libraries: Vec<(Span, Name)>,
    /// A tag's number is its position here plus one.
    pub tags: IndexSet<Name, FxBuildHasher>,
    pub module_names: Table<ModuleId, Name>,
    pub def_modules: Table<DefId, ModuleId>,
}

impl Program {
    pub fn new(target: Target) -> Self {
        Self {
            types: Types::for_target(&target),
            target,
            sources: Sources::default(),
            functions: Table::default(),
            globals: Table::default(),
            data: Table::default(),
            baked_heaps: IndexSet::default(),
            baked_strings: FxHashMap::default(),
            erasers: FxHashSet::default(),
            libraries: Vec::new(),
            tags: IndexSet::default(),
            module_names: Table::default(),
            def_modules: Table::default(),
        }
    }

    /// Where the bytes of a string constant are.
    pub fn string_symbol(&self, text: Bytes) -> Symbol {
        self.baked_strings.get(&text).map_or(Symbol::String(text), |&data| Symbol::Data(data))
    }

    pub fn linkage(&self, symbol: Symbol) -> Linkage {
        match symbol {
            Symbol::Function(instance) => self.functions[instance].linkage,
            Symbol::Global(global) => self.globals[global].linkage,
            Symbol::Data(_) | Symbol::String(_) => Linkage::Internal,
        }
    }

    pub fn tag_number(&mut self, name: Name) -> u32 {
        self.tags.insert_full(name).0 as u32 + 1
    }
}

#[derive(Clone, Copy)]
pub struct Function {
    /// Such as `Point.sum` or `larger(s64)`. Two functions may have one name.
    pub name: Name,
    pub span: Span,
    /// A function type. A closure's body takes its environment first, and a pack has become plain parameters.
    pub signature: Type,
    pub linkage: Linkage,
    pub role: Option<Role>,
    /// Whether its body is chosen by its first argument, a type or a tag, from a set that is closed only when the
    /// whole program is known.
    pub is_late: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linkage {
    Internal,
    /// Defined here, and visible to C under this symbol.
    Export(Name),
    Foreign(Foreign),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Foreign {
    pub symbol: Name,
    /// The name given to `#library`.
    pub library: Name,
    /// The `#library` directive.
    pub library_span: Span,
    /// Whether C varargs follow the parameters of the signature.
    pub is_variadic: bool,
}

#[derive(Clone, Copy)]
pub struct GlobalVariable {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub linkage: Linkage,
    pub is_thread_local: bool,
    /// A `::` constant whose value is computed at start-up.
    pub is_constant: bool,
    pub initial: Initial,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Initial {
    Zero,
    Data(DataId),
    /// Zero until this function, which takes nothing and stores the value, runs before `main`.
    AtStartUp(Instance),
    /// Still being worked out.
    Pending,
}

/// Static memory, in the target's layout.
#[derive(Clone)]
pub struct Data {
    /// For dumps.
    pub name: Name,
    pub bytes: Vec<u8>,
    pub align: u64,
    /// The pointers in it, by ascending offset. Their bytes are zero.
    pub pointers: Vec<(u64, Address)>,
    pub is_writable: bool,
}

/// A place that the linker fixes, and a distance in bytes from its start.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Address {
    pub base: Symbol,
    pub offset: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Symbol {
    Function(Instance),
    Global(Global),
    Data(DataId),
    /// Read-only, and followed by a NUL.
    String(Bytes),
}

impl From<Symbol> for Address {
    fn from(base: Symbol) -> Self {
        Self { base, offset: 0 }
    }
}

impl Symbol {
    pub fn describe(self, program: &Program) -> String {
        match self {
            Self::Function(instance) => program.functions[instance].name.to_string(),
            Self::Global(global) => program.globals[global].name.to_string(),
            Self::Data(data) => program.data[data].name.to_string(),
            Self::String(bytes) => bytes.to_string(),
        }
    }
}

show_by_program! {
    Instance => |instance, program| program.functions[instance].name,
    Global => |global, program| program.globals[global].name,
    DataId => |data, program| program.data[data].name,
}
