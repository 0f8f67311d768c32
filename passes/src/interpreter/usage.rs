//! How a function uses its values, which decides what its bytecode can leave out.
//!
//! A slot is *private* if it is only ever reached at fixed offsets within its bounds. It then lives among the
//! registers, and needs no checks. An address that only feeds loads and stores, and a comparison that only feeds a
//! branch, are folded into their users.

use super::bytecode::{passed, signature};
use sx_ir::languages::ssa::{Exit, Inst, Tree};
use sx_ir::{Class, Dest, Program, Slot, Symbol, Table, Type, Types, Value, ValueKind};

/// A larger slot is allocated, so that it does not crowd the stack.
const LARGEST_PRIVATE_SLOT: u64 = 4096;

pub struct Usage<'a> {
    tree: &'a Tree,
    /// The instructions that users may look through.
    pub definitions: Table<Value, Option<Inst>>,
    /// Whether some user needs the value in a register.
    is_needed: Table<Value, bool>,
    /// The slot that the value points into, and the offset.
    places: Table<Value, Option<(Slot, u64)>>,
    escapes: Table<Slot, bool>,
}

impl<'a> Usage<'a> {
    pub fn of(tree: &'a Tree, program: &Program) -> Self {
        let types = &program.types;
        let own_type = program.functions[tree.tables.instance].signature;
        let values = || tree.tables.values.keys();
        let mut usage = Self {
            tree,
            definitions: values().map(|_| None).collect(),
            is_needed: values().map(|_| false).collect(),
            places: Table::default(),
            escapes: tree.tables.slots.iter().map(|(_, slot)| slot.layout.size > LARGEST_PRIVATE_SLOT).collect(),
        };
        let insts = || tree[tree.root].iter().flat_map(|block| &tree[block.insts]);
        for &inst in insts() {
            if let Inst::Offset { dest, .. }
            | Inst::Element { dest, .. }
            | Inst::Compare { dest, .. }
            | Inst::Cast { dest, .. } = tree[inst]
            {
                usage.definitions[dest.0] = Some(tree[inst]);
            }
        }
        usage.places = values().map(|value| usage.find_place(value)).collect();
        for &inst in insts() {
            if !usage.note_inst(tree[inst], types) {
                tree.for_each_in_inst(inst, &mut |value| usage.need(value));
            }
        }
        for block in &tree[tree.root] {
            if !usage.note_exit(tree[block.exit], types, own_type) {
                tree.for_each_in_exit(block.exit, &mut |value| usage.need(value));
            }
        }
        usage
    }

    pub fn escapes(&self, slot: Slot) -> bool {
        self.escapes[slot]
    }

    /// The private slot that `address` points into, and the offset.
    pub fn private(&self, address: Value) -> Option<(Slot, u64)> {
        self.places[address].filter(|&(slot, _)| !self.escapes[slot])
    }

    /// Whether an address or a comparison must be computed on its own.
    pub fn is_needed(&self, Dest(value): Dest) -> bool {
        self.is_needed[value] && self.private(value).is_none()
    }

    /// The symbols whose addresses are used, other than to call them.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.tree.tables.values.iter().filter_map(|(value, info)| match info.kind {
            ValueKind::Symbol(symbol) if self.is_needed[value] => Some(symbol),
            _ => None,
        })
    }

    /// `address` as a base and a constant offset.
    fn split(&self, address: Value) -> Option<(Value, u64)> {
        match self.definitions[address]? {
            Inst::Offset { base, bytes, .. } => Some((base, bytes.0)),
            Inst::Element { base, index, stride, .. } => match self.tree.tables.values[index].kind {
                ValueKind::Int(index) => Some((base, index.checked_mul(stride.0)?)),
                _ => None,
            },
            _ => None,
        }
    }

    fn find_place(&self, address: Value) -> Option<(Slot, u64)> {
        if let ValueKind::Slot(slot) = self.tree.tables.values[address].kind {
            return Some((slot, 0));
        }
        let (base, bytes) = self.split(address)?;
        let (slot, offset) = self.find_place(base)?;
        Some((slot, offset.checked_add(bytes)?))
    }

    fn need(&mut self, value: Value) {
        self.is_needed[value] = true;
        if let Some((slot, _)) = self.places[value] {
            self.escapes[slot] = true;
        }
    }

    /// `size` bytes at `address` are read or written, and the address goes no further.
    fn touch(&mut self, address: Value, size: u64) {
        if let Some((slot, offset)) = self.places[address] {
            self.escapes[slot] |= offset.saturating_add(size) > self.tree.tables.slots[slot].layout.size;
        }
    }

    fn range(&mut self, address: Value, size: u64) {
        self.is_needed[address] = true;
        self.touch(address, size);
    }

    fn scalar_access(&mut self, address: Value, size: u64) {
        self.is_needed[address] |=
            !matches!(self.definitions[address], Some(Inst::Offset { .. } | Inst::Element { .. }));
        self.touch(address, size);
    }

    /// False if the instruction simply needs all its operands.
    fn note_inst(&mut self, inst: Inst, types: &Types) -> bool {
        let tree = self.tree;
        let size_of = |value| tree.tables.scalar(value).size(types.pointer_size);
        match inst {
            Inst::Note { .. } => {}
            Inst::Offset { dest, base, .. } | Inst::Element { dest, base, .. } if self.places[dest.0].is_some() => {
                self.is_needed[base] = true;
            }
            Inst::Load { dest, address, .. } => self.scalar_access(address, size_of(dest.0)),
            Inst::Store { address, value, .. } => {
                self.scalar_access(address, size_of(value));
                self.need(value);
            }
            Inst::Copy { target, source, size, .. } => {
                [target, source].into_iter().for_each(|at| self.range(at, size.0))
            }
            Inst::Zero { target, size, .. } => self.range(target, size.0),
            Inst::Lanes { lane, count, target, left, right, .. } => {
                let size = lane.size(types.pointer_size) * u64::from(count);
                [target, left, right].into_iter().for_each(|vector| self.range(vector, size));
            }
            Inst::Call { into, callee, args, signature: function_type, .. } => {
                self.note_call(callee, &tree[args], types, function_type);
                if let Some(into) = into {
                    self.range(into, types.layout(signature(types, function_type).result).size);
                }
            }
            _ => return false,
        }
        true
    }

    fn note_call(&mut self, callee: Value, args: &[Value], types: &Types, function_type: Type) {
        if !matches!(self.tree.tables.values[callee].kind, ValueKind::Symbol(Symbol::Function(_))) {
            self.need(callee);
        }
        for (&arg, ty) in args.iter().zip(passed(types, function_type)) {
            match types.class(ty) {
                Class::Memory => self.range(arg, types.layout(ty).size),
                Class::Scalar(_) | Class::Nothing => self.need(arg),
            }
        }
    }

    /// False if the exit simply needs all its operands.
    fn note_exit(&mut self, exit: Exit, types: &Types, own_type: Type) -> bool {
        let result = signature(types, own_type).result;
        match exit {
            Exit::TailCall { callee, args } => self.note_call(callee, &self.tree[args], types, own_type),
            Exit::Branch { condition, then, otherwise, .. } => {
                self.is_needed[condition] |= !matches!(self.definitions[condition], Some(Inst::Compare { .. }));
                let tree = self.tree;
                tree[then.args].iter().chain(&tree[otherwise.args]).for_each(|&arg| self.need(arg));
            }
            Exit::Return { value: Some(value) } if types.class(result) == Class::Memory => {
                self.range(value, types.layout(result).size);
            }
            _ => return false,
        }
        true
    }
}
