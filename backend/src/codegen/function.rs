//! The state of one function's translation: its frame, its values, and what the debugger is told.

use super::symbols::interface;
use super::{Result, Unit};
use crate::Error;
use crate::debug::FunctionDebug;
use inkwell::basic_block::BasicBlock;
use inkwell::builder::Builder;
use inkwell::values::{BasicValue, BasicValueEnum, FunctionValue, InstructionValue, IntValue, PhiValue, PointerValue};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use sx_ir::languages::native::Tree;
use sx_ir::{Align, BlockId, Dest, Layout, Passing, Scalar, Slot, Span, Symbol, Table, Value, ValueKind, Variable};

pub struct Function<'u, 'a, 'ctx> {
    pub(super) unit: &'u mut Unit<'a, 'ctx>,
    pub builder: &'u Builder<'ctx>,
    pub tree: &'u Tree,
    pub llvm: FunctionValue<'ctx>,
    /// The block that the builder appends to. One block of the tree may become several.
    pub current: BasicBlock<'ctx>,
    pub blocks: Table<BlockId, Target<'ctx>>,
    /// Blocks that an edge has reached, still to be translated.
    pub waiting: Vec<BlockId>,
    /// Where all returns of two registers meet.
    pub shared_return: Option<Target<'ctx>>,
    /// Nothing is inlined into it, since that takes time which grows with the square of its length.
    pub is_huge: bool,
    /// What `element` has made, in that order, if it is to be optimised.
    pub addresses: RefCell<Vec<InstructionValue<'ctx>>>,
    values: Table<Value, Option<BasicValueEnum<'ctx>>>,
    slots: Table<Slot, PointerValue<'ctx>>,
    /// Memory that mirrors a variable for the debugger.
    shadows: Table<Variable, Option<PointerValue<'ctx>>>,
    debug: Option<FunctionDebug<'ctx>>,
}

pub struct Target<'ctx> {
    pub block: BasicBlock<'ctx>,
    pub params: Vec<PhiValue<'ctx>>,
    pub is_reached: bool,
}

const MOST_INLINED_CALLS: usize = 2000;

pub(super) fn define(unit: &mut Unit, tree: &Tree) -> Result<()> {
    let instance = tree.tables.instance;
    let llvm = unit.function(instance)?;
    unit.add_definition_attributes(llvm, instance);
    // In its caller's frame, a large variable might be reached before the stack has been allowed to grow.
    if tree.large_variables() > 0 {
        llvm.add_attribute(inkwell::attributes::AttributeLoc::Function, unit.attribute("noinline", 0));
    }
    let (builder, current) = (unit.context.create_builder(), unit.context.append_basic_block(llvm, ""));
    builder.position_at_end(current);
    let mut function = Function {
        debug: unit.debug.as_mut().and_then(|debug| debug.describe_function(&tree.tables, llvm)),
        unit,
        builder: &builder,
        tree,
        llvm,
        current,
        blocks: Table::default(),
        waiting: Vec::new(),
        shared_return: None,
        is_huge: tree.call_count() > MOST_INLINED_CALLS,
        addresses: RefCell::default(),
        values: tree.tables.values.keys().map(|_| None).collect(),
        slots: Table::default(),
        shadows: Table::default(),
    };
    function.allocate_slots()?;
    function.allocate_shadows()?;
    if let (Some(unit), Some(debug)) = (&mut function.unit.debug, &function.debug) {
        unit.skip_value_tracking(debug, current);
    }
    function.translate_blocks().map(|()| function.mark_accessed_addresses()).map_err(|cause| match cause {
        Error::Internal(cause) => {
            Error::Internal(format!("in `{}`: {cause}", unit.plan.program.functions[instance].name))
        }
        other => other,
    })
}

impl<'ctx> Function<'_, '_, 'ctx> {
    fn allocate_slots(&mut self) -> Result<()> {
        let frame = &self.tree.tables;
        let mut arriving = FxHashMap::default();
        for (operand, param) in interface(self.tree)?.0.iter().zip(self.llvm.get_param_iter()) {
            if let Passing::Stack(_) | Passing::Reference(_) | Passing::Result(_) = operand.passing
                && let ValueKind::Slot(slot) = frame.values[operand.value].kind
            {
                arriving.insert(slot, (param.into_pointer_value(), matches!(operand.passing, Passing::Stack(_))));
            }
        }
        let mut rooms = FxHashMap::default();
        for (room, layout) in self.tree.rooms() {
            rooms.insert(room, self.allocate(layout)?);
        }
        for (slot, info) in frame.slots.iter() {
            let (address, is_in_frame) = match (arriving.get(&slot), info.room) {
                (Some(&found), _) => found,
                (None, Some(room)) => (rooms[&room], true),
                (None, None) => (self.allocate(info.layout)?, true),
            };
            self.slots.push(address);
            let Some(source) = info.source.filter(|_| self.debug.is_some()) else { continue };
            // A register does not last, so the debugger follows a pointer that is kept in the frame.
            let home = if is_in_frame { address } else { self.allocate_scalar(Scalar::Pointer)? };
            if !is_in_frame {
                self.builder.build_store(home, address)?;
            }
            if let (Some(unit), Some(debug)) = (&mut self.unit.debug, &mut self.debug) {
                unit.describe_local(debug, source, home, !is_in_frame, self.current);
            }
        }
        Ok(())
    }

    fn allocate_shadows(&mut self) -> Result<()> {
        // Code that is emitted twice, as cleanups are, declares its variables twice.
        let mut by_declaration = FxHashMap::default();
        for (_, info) in self.tree.tables.variables.iter() {
            let Some(source) = info.source.filter(|_| self.debug.is_some()) else {
                self.shadows.push(None);
                continue;
            };
            let key = (source.span, source.name, source.ty, info.scalar);
            let shadow = match by_declaration.get(&key) {
                Some(&known) => known,
                None => self.allocate_scalar(info.scalar)?,
            };
            by_declaration.insert(key, shadow);
            self.shadows.push(Some(shadow));
            if let (Some(unit), Some(debug)) = (&mut self.unit.debug, &mut self.debug) {
                unit.describe_local(debug, source, shadow, false, self.current);
            }
        }
        Ok(())
    }

    fn allocate(&self, layout: Layout) -> Result<PointerValue<'ctx>> {
        let address = self.builder.build_alloca(self.unit.bytes_type(layout.size)?, "")?;
        set_align(address, Align(layout.align as u32))?;
        Ok(address)
    }

    fn allocate_scalar(&self, scalar: Scalar) -> Result<PointerValue<'ctx>> {
        let stored = if scalar == Scalar::Bool { Scalar::I8 } else { scalar };
        Ok(self.builder.build_alloca(self.unit.scalar_type(stored), "")?)
    }

    pub fn note(&mut self, variable: Variable, value: Value) -> Result<()> {
        let Some(shadow) = self.shadows[variable] else { return Ok(()) };
        let value = self.stored_value(value)?;
        self.builder.build_store(shadow, value)?;
        Ok(())
    }

    /// Attributes what is built next to that place in the source.
    pub fn locate(&mut self, span: Span) {
        if let (Some(unit), Some(debug)) = (&self.unit.debug, &mut self.debug)
            && let Some(location) = unit.moved_location(debug, span)
        {
            self.builder.set_current_debug_location(location);
        }
    }

    pub fn define(&mut self, dest: Dest, value: impl Into<BasicValueEnum<'ctx>>) {
        self.values[dest.0] = Some(value.into());
    }

    pub fn scalar(&self, value: Value) -> Scalar {
        self.tree.tables.scalar(value)
    }

    pub fn value(&mut self, value: Value) -> Result<BasicValueEnum<'ctx>> {
        if let Some(known) = self.values[value] {
            return Ok(known);
        }
        let scalar = self.scalar(value);
        let ty = self.unit.scalar_type(scalar);
        let constant = match self.tree.tables.values[value].kind {
            ValueKind::Register => return Err(Error::internal(format!("%{} is used before it is defined", value.0))),
            // LLVM's own `undef` could differ between uses, and may become poison.
            ValueKind::Undefined | ValueKind::Int(0) => ty.const_zero(),
            ValueKind::Int(bits) if scalar == Scalar::Pointer => {
                self.unit.size(bits).const_to_pointer(self.unit.pointer_type()).into()
            }
            ValueKind::Int(bits) => ty.into_int_type().const_int(bits, false).into(),
            ValueKind::Float(bits) => ty.into_float_type().const_float(bits.value()).into(),
            ValueKind::Slot(slot) => self.slots[slot].into(),
            ValueKind::Symbol(Symbol::Global(global)) if self.unit.plan.program.globals[global].is_thread_local => {
                return super::calls::returned(self.builder.build_call(self.unit.accessor(global)?, &[], "")?);
            }
            ValueKind::Symbol(symbol) => self.unit.symbol(symbol)?.as_pointer_value().into(),
        };
        self.values[value] = Some(constant);
        Ok(constant)
    }

    /// The value as memory holds it, where a `bool` is a byte.
    pub fn stored_value(&mut self, value: Value) -> Result<BasicValueEnum<'ctx>> {
        if self.scalar(value) != Scalar::Bool {
            return self.value(value);
        }
        Ok(self.builder.build_int_z_extend(self.int(value)?, self.unit.context.i8_type(), "")?.into())
    }

    /// The reverse of `stored_value`.
    pub fn define_stored(&mut self, dest: Dest, mut value: BasicValueEnum<'ctx>) -> Result<()> {
        if self.scalar(dest.0) == Scalar::Bool {
            value = self.builder.build_int_truncate(value.into_int_value(), self.unit.context.bool_type(), "")?.into();
        }
        self.define(dest, value);
        Ok(())
    }

    pub fn int(&mut self, value: Value) -> Result<IntValue<'ctx>> {
        self.value(value)?.try_into().map_err(|()| Error::internal(format!("%{} is not an integer", value.0)))
    }

    pub fn pointer(&mut self, value: Value) -> Result<PointerValue<'ctx>> {
        self.value(value)?.try_into().map_err(|()| Error::internal(format!("%{} is not a pointer", value.0)))
    }
}

/// Of an `alloca` or a load.
pub fn set_align<'ctx>(value: impl BasicValue<'ctx>, align: Align) -> Result<()> {
    value.as_instruction_value().map_or(Ok(()), |found| found.set_alignment(align.0)).map_err(Error::internal)
}
