//! Turns a function's SSA into bytecode. This file lays out the frame; the others do instructions and exits.

mod exits;
mod instructions;

use super::arithmetic::Width;
use super::bytecode::{Op, Reg, Routine, Shape, signature};
use super::memory::Access;
use super::usage::Usage;
use rustc_hash::FxHashMap;
use sx_ir::languages::ssa::{Edge, Exit, Tree};
use sx_ir::{BlockId, Class, Key, Parameter, Program, Slot, Span, Symbol, Table, Types, Value, ValueKind};

struct Translator<'a> {
    tree: &'a Tree,
    types: &'a Types,
    usage: &'a Usage<'a>,
    addresses: &'a FxHashMap<Symbol, u64>,
    routine: Routine,
    signature: sx_ir::Type,
    registers: Table<Value, Option<Reg>>,
    constants: FxHashMap<u64, Reg>,
    /// Where a private slot starts, or else the register that holds the slot's address.
    slots: Table<Slot, Reg>,
    reserved_slots: u32,
    /// For an aggregate result, the register with the real address where it goes, and its size.
    result: Option<(Reg, u64)>,
    span: Span,
    /// Whether the current block ends the run, so that its speed does not matter.
    is_cold: bool,
    /// The jumps whose distance is still to be filled in, by position.
    jumps: Vec<(usize, BlockId)>,
    /// The same for jumps that must pass arguments on the way.
    detours: Vec<(usize, Edge, Span)>,
}

/// `addresses` has those of `usage.symbols()`, but for globals that each run must look up.
pub fn translate(tree: &Tree, usage: &Usage, program: &Program, addresses: &FxHashMap<Symbol, u64>) -> Routine {
    let instance = tree.tables.instance;
    let function = &program.functions[instance];
    let routine = Routine {
        instance,
        shape: Shape::of(&program.types, function.signature),
        ops: Vec::new(),
        spans: Vec::new(),
        constants: Vec::new(),
        registers: 0,
        calls: Vec::new(),
        keys: Vec::new(),
    };
    let mut translator = Translator {
        tree,
        types: &program.types,
        usage,
        addresses,
        routine,
        signature: function.signature,
        registers: tree.tables.values.keys().map(|_| None).collect(),
        constants: FxHashMap::default(),
        slots: Table::default(),
        reserved_slots: 0,
        result: None,
        span: function.span,
        is_cold: false,
        jumps: Vec::new(),
        detours: Vec::new(),
    };
    translator.prologue(signature(&program.types, function.signature).result);
    translator.blocks();
    translator.routine.constants.reverse();
    translator.routine
}

impl Translator<'_> {
    fn prologue(&mut self, result: sx_ir::Type) {
        let frame = &self.tree.tables;
        let mut received = Vec::new();
        for &param in &frame.params {
            match param {
                Parameter::Nothing => {}
                Parameter::Scalar(value) => self.registers[value] = Some(self.fresh()),
                Parameter::Memory(slot) => received.push((slot, self.fresh())),
            }
        }
        if self.types.class(result) == Class::Memory {
            self.result = Some((self.fresh(), self.types.layout(result).size));
        }
        self.lay_out_slots();
        for (slot, source) in received {
            let size = self.constant(frame.slots[slot].layout.size);
            let (target, home) = (self.fresh(), self.slots[slot]);
            self.emit(match self.usage.escapes(slot) {
                true => Op::Locate { access: Access::Write, dest: target, address: home, size },
                false => Op::LocatePrivate { dest: target, offset: byte_offset(home, 0) },
            });
            self.emit(Op::Copy { target, source, size });
        }
    }

    fn lay_out_slots(&mut self) {
        let (tree, usage) = (self.tree, self.usage);
        let first = self.routine.registers;
        for (slot, info) in tree.tables.slots.iter() {
            self.slots.push(Reg(self.routine.registers as i32));
            self.routine.registers += if usage.escapes(slot) { 1 } else { info.layout.size.div_ceil(8) as usize };
        }
        // What is never written must read the same in every compilation.
        if tree.tables.slots.keys().any(|slot| !usage.escapes(slot)) {
            let size = self.constant(8 * (self.routine.registers - first) as u64);
            let (target, byte) = (self.fresh(), self.constant(0));
            self.emit(Op::LocatePrivate { dest: target, offset: 8 * first as u32 });
            self.emit(Op::Fill { target, byte, size });
        }
        for (slot, info) in tree.tables.slots.iter().filter(|&(slot, _)| usage.escapes(slot)) {
            let size = self.constant(info.layout.size);
            self.emit(Op::Reserve { dest: self.slots[slot], size });
            self.reserved_slots += 1;
        }
    }

    fn blocks(&mut self) {
        let tree = self.tree;
        let mut starts = Vec::new();
        for block in &tree[tree.root] {
            starts.push(self.routine.ops.len());
            self.is_cold = matches!(tree[block.exit], Exit::Unreachable);
            for &inst in &tree[block.insts] {
                self.move_to(tree.at(inst));
                self.inst(tree[inst]);
            }
            self.move_to(tree.at(block.exit));
            self.exit(tree[block.exit], BlockId::from_index(starts.len()));
        }
        for (jump, edge, span) in std::mem::take(&mut self.detours) {
            self.span = span;
            self.aim(jump, self.routine.ops.len());
            self.follow(edge, None);
        }
        for (jump, block) in std::mem::take(&mut self.jumps) {
            self.aim(jump, starts[block.index()]);
        }
    }

    fn move_to(&mut self, span: Span) {
        if !span.is_none() {
            self.span = span;
        }
    }

    /// Gives the operation's position.
    fn emit(&mut self, op: Op) -> usize {
        self.routine.ops.push(op);
        self.routine.spans.push(self.span);
        self.routine.ops.len() - 1
    }

    fn fresh(&mut self) -> Reg {
        self.routine.registers += 1;
        Reg(self.routine.registers as i32 - 1)
    }

    fn constant(&mut self, bits: u64) -> Reg {
        if let Some(&known) = self.constants.get(&bits) {
            return known;
        }
        if self.is_cold {
            let dest = self.fresh();
            self.emit(Op::Constant { dest, low: bits as u32, high: (bits >> 32) as u32 });
            return dest;
        }
        self.routine.constants.push(bits);
        *self.constants.entry(bits).or_insert(Reg(-(self.routine.constants.len() as i32)))
    }

    /// The register that holds `value`. It may take an operation to get it there.
    fn reg(&mut self, value: Value) -> Reg {
        match self.tree.tables.values[value].kind {
            ValueKind::Register => {
                let reg = self.registers[value].unwrap_or_else(|| self.fresh());
                self.registers[value] = Some(reg);
                reg
            }
            ValueKind::Int(bits) => self.constant(self.width(value).wrap(bits)),
            ValueKind::Float(float) => self.constant(self.width(value).float_bits(float.value())),
            ValueKind::Undefined => self.constant(0),
            ValueKind::Slot(slot) => self.slots[slot],
            ValueKind::Symbol(symbol @ Symbol::Global(global)) if !self.addresses.contains_key(&symbol) => {
                let dest = self.fresh();
                self.emit(Op::Global { dest, global });
                dest
            }
            ValueKind::Symbol(symbol) => self.constant(self.addresses[&symbol]),
        }
    }

    fn width(&self, value: Value) -> Width {
        Width::of(self.tree.tables.scalar(value), self.types.pointer_size)
    }

    /// The distance in bytes from register 0, if `address` is in a private slot.
    fn private(&self, address: Value) -> Option<u32> {
        self.usage.private(address).map(|(slot, offset)| byte_offset(self.slots[slot], offset))
    }

    /// A register with the real address of the bytes at `address`, as many as `size` holds.
    fn locate(&mut self, address: Value, size: Reg, access: Access) -> Reg {
        let dest = self.fresh();
        let op = match self.private(address) {
            Some(offset) => Op::LocatePrivate { dest, offset },
            None => Op::Locate { access, dest, address: self.reg(address), size },
        };
        self.emit(op);
        dest
    }
}

fn byte_offset(start: Reg, offset: u64) -> u32 {
    8 * start.0 as u32 + offset as u32
}
