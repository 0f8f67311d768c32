//! The terminals and side tables of the machine languages.

use crate::print::{Heading, Printer, Show, WithTables, show_by_program};
use crate::{FloatBits, Function, Instance, Layout, Name, Program, Span, Symbol, Table, Type, keys};

crate::operators::operators! {
    /// What a register holds. A `Bool` takes one byte in memory, which is 0 or 1.
    Scalar {
        Bool = "bool",
        I8 = "i8",
        I16 = "i16",
        I32 = "i32",
        I64 = "i64",
        F32 = "f32",
        F64 = "f64",
        Pointer = "ptr",
    }
}

impl Scalar {
    pub fn size(self, pointer_size: u64) -> u64 {
        match self {
            Self::Bool | Self::I8 => 1,
            Self::I16 => 2,
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
            Self::Pointer => pointer_size,
        }
    }

    /// The integer of 1, 2, 4 or 8 bytes that holds `bits`.
    pub fn holding(bits: u64) -> Self {
        match bits {
            0..=8 => Self::I8,
            9..=16 => Self::I16,
            17..=32 => Self::I32,
            _ => Self::I64,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

keys! {
    /// An operand: a register or a constant.
    Value,
    /// Memory in the function's stack frame.
    Slot,
    Variable,
    BlockId,
}

/// A register where it is defined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Dest(pub Value);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Size(pub u64);

/// What an address is known to be a multiple of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Align(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ValueInfo {
    pub scalar: Scalar,
    pub kind: ValueKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ValueKind {
    Register,
    /// An integer, `bool` or pointer, zero-extended.
    Int(u64),
    Float(FloatBits),
    /// The address of the slot.
    Slot(Slot),
    /// The address of the symbol; for a thread-local global, in the running thread.
    Symbol(Symbol),
    /// Any value will do, and it is the same at every use.
    Undefined,
}

/// A variable of the source, as a debugger shows it.
#[derive(Clone, Copy)]
pub struct SourceName {
    pub name: Name,
    /// The declaration.
    pub span: Span,
    /// The innermost block around the declaration.
    pub scope: Span,
    pub ty: Type,
    /// For a parameter, its position.
    pub param: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct SlotInfo {
    pub layout: Layout,
    pub source: Option<SourceName>,
    /// Slots with the same room are never in use at once, and may have the same memory.
    pub room: Option<Room>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Room(pub u32);

#[derive(Clone, Copy)]
pub struct VariableInfo {
    pub scalar: Scalar,
    pub source: Option<SourceName>,
}

/// How one parameter of the signature arrives, by its `Class`.
#[derive(Clone, Copy)]
pub enum Parameter {
    Nothing,
    /// In a register that is defined on entry.
    Scalar(Value),
    /// In a slot that holds the callee's own copy on entry.
    Memory(Slot),
}

#[derive(Clone, Default)]
pub struct Frame {
    pub instance: Instance,
    pub params: Vec<Parameter>,
    pub values: Table<Value, ValueInfo>,
    pub slots: Table<Slot, SlotInfo>,
    pub variables: Table<Variable, VariableInfo>,
}

impl Frame {
    pub fn value(&mut self, scalar: Scalar, kind: ValueKind) -> Value {
        self.values.push(ValueInfo { scalar, kind })
    }

    pub fn register(&mut self, scalar: Scalar) -> Dest {
        Dest(self.value(scalar, ValueKind::Register))
    }

    pub fn scalar(&self, value: Value) -> Scalar {
        self.values[value].scalar
    }

    /// Whether two operands are one register, or equal constants.
    pub fn is_same(&self, first: Value, second: Value) -> bool {
        first == second || (self.values[first].kind != ValueKind::Register && self.values[first] == self.values[second])
    }

    fn slot_name(&self, slot: Slot) -> String {
        format!("${}{}", self.slots[slot].source.map_or("t", |source| source.name.as_str()), slot.0)
    }

    fn value_text(&self, value: Value, program: &Program) -> String {
        let ValueInfo { scalar, kind } = self.values[value];
        match kind {
            ValueKind::Register => format!("%{}", value.0),
            ValueKind::Int(bits) if scalar == Scalar::Bool => (bits != 0).to_string(),
            ValueKind::Int(0) if scalar == Scalar::Pointer => "null".into(),
            ValueKind::Int(bits) => (bits as i64).to_string(),
            ValueKind::Float(bits) => bits.to_string(),
            ValueKind::Slot(slot) => self.slot_name(slot),
            ValueKind::Symbol(Symbol::String(bytes)) => bytes.to_string(),
            ValueKind::Symbol(symbol) => format!("@{}", symbol.describe(program)),
            ValueKind::Undefined => "undefined".into(),
        }
    }
}

impl Heading for Frame {
    fn around<T>(&self, tree: &T, root: &dyn Show<T>, printer: &mut Printer) {
        let params = self.params.iter().filter_map(|param| match *param {
            Parameter::Nothing => None,
            Parameter::Scalar(value) => Some(format!("%{}: {}", value.0, self.scalar(value))),
            Parameter::Memory(slot) => Some(self.slot_name(slot)),
        });
        let Function { name, span, .. } = printer.program.functions[self.instance];
        printer.comes_from(span);
        printer.write(format_args!("function {name}({}) {{", params.collect::<Vec<_>>().join(", ")));
        for (slot, SlotInfo { layout, .. }) in self.slots.iter() {
            let name = self.slot_name(slot);
            printer.write(format_args!("\n    slot {name}: {} bytes, align {}", layout.size, layout.align));
        }
        for index in 0..root.count() {
            printer.new_line();
            root.show_item(index, tree, printer);
        }
        printer.write("\n}\n");
    }
}

impl<T: WithTables<Tables = Frame>> Show<T> for Value {
    fn show(&self, tree: &T, printer: &mut Printer) {
        printer.write(tree.tables().value_text(*self, printer.program));
    }
}

impl<T: WithTables<Tables = Frame>> Show<T> for Dest {
    fn show(&self, tree: &T, printer: &mut Printer) {
        printer.write(format_args!("%{}: {}", self.0.0, tree.tables().scalar(self.0)));
    }
}

impl<T: WithTables<Tables = Frame>> Show<T> for Variable {
    fn show(&self, tree: &T, printer: &mut Printer) {
        let name = tree.tables().variables[*self].source.map_or("t", |source| source.name.as_str());
        printer.write(format_args!("{name}.{}", self.0));
    }
}

impl<T> Show<T> for BlockId {
    fn show(&self, _: &T, printer: &mut Printer) {
        printer.block(*self);
    }
}

show_by_program! {
    Size => |size, _program| size.0,
}
