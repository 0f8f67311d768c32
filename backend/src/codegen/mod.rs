//! Turns one unit's functions, globals and data into an LLVM module.
//!
//! Unoptimised code must stay within what LLVM's fast instruction selector knows. At anything else it hands the whole
//! block above that point to the slow one, so such an instruction is replaced or gets a block of its own.

mod abi;
mod addresses;
mod atomics;
mod calls;
mod control;
mod data;
mod function;
mod instructions;
mod strict_floats;
mod symbols;
mod thread_locals;

use crate::debug::DebugInfo;
use crate::plan::Plan;
use crate::{Error, Opt};
use inkwell::AddressSpace;
use inkwell::attributes::Attribute;
use inkwell::builder::Builder;
use inkwell::context::Context;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::Module;
use inkwell::types::{BasicTypeEnum, PointerType};
use inkwell::values::{FunctionValue, GlobalValue, IntValue};
use rustc_hash::FxHashMap;
use sx_ir::{Global, Name, Scalar, Symbol};

type Result<T> = std::result::Result<T, Error>;

/// No access counts on more. Wide vectors ask for more, but GCC's stack and a thread's variables lack it on Windows.
const TRUSTED_ALIGN: u32 = 16;

pub fn define_unit<'ctx>(context: &'ctx Context, module: &Module<'ctx>, plan: &Plan, index: usize) -> Result<()> {
    let mut unit = Unit {
        context,
        module,
        plan,
        builder: context.create_builder(),
        debug: plan.settings.debug_info.then(|| DebugInfo::new(context, module, plan)),
        is_fast: plan.settings.opt == Opt::None,
        symbols: FxHashMap::default(),
        imports: FxHashMap::default(),
        accessors: FxHashMap::default(),
    };
    let functions = plan.units[index];
    functions.iter().for_each(|tree| unit.import_callees(tree));
    if index == 0 {
        unit.define_data()?;
        plan.reachable.constructor.into_iter().try_for_each(|function| unit.run_on_load(function))?;
    }
    functions.iter().try_for_each(|tree| function::define(&mut unit, tree))?;
    if let Some(debug) = unit.debug {
        debug.finish();
    }
    Ok(())
}

struct Unit<'a, 'ctx> {
    context: &'ctx Context,
    module: &'a Module<'ctx>,
    plan: &'a Plan<'a>,
    builder: Builder<'ctx>,
    debug: Option<DebugInfo<'a, 'ctx>>,
    /// Whether the fast instruction selector will run.
    is_fast: bool,
    symbols: FxHashMap<Symbol, GlobalValue<'ctx>>,
    /// By C symbol, which the program may declare many times and with different types.
    imports: FxHashMap<Name, GlobalValue<'ctx>>,
    accessors: FxHashMap<Global, FunctionValue<'ctx>>,
}

impl<'ctx> Unit<'_, 'ctx> {
    fn scalar_type(&self, scalar: Scalar) -> BasicTypeEnum<'ctx> {
        match scalar {
            Scalar::Bool => self.context.bool_type().into(),
            Scalar::I8 => self.context.i8_type().into(),
            Scalar::I16 => self.context.i16_type().into(),
            Scalar::I32 => self.context.i32_type().into(),
            Scalar::I64 => self.context.i64_type().into(),
            Scalar::F32 => self.context.f32_type().into(),
            Scalar::F64 => self.context.f64_type().into(),
            Scalar::Pointer => self.pointer_type().into(),
        }
    }

    fn pointer_type(&self) -> PointerType<'ctx> {
        self.context.ptr_type(AddressSpace::default())
    }

    fn vector_type(&self, lane: Scalar, count: u32) -> BasicTypeEnum<'ctx> {
        match self.scalar_type(lane) {
            BasicTypeEnum::FloatType(float) => float.vec_type(count).into(),
            BasicTypeEnum::IntType(int) if lane != Scalar::Bool => int.vec_type(count).into(),
            BasicTypeEnum::PointerType(pointer) => pointer.vec_type(count).into(),
            _ => self.context.i8_type().vec_type(count).into(),
        }
    }

    fn bytes_type(&self, size: u64) -> Result<BasicTypeEnum<'ctx>> {
        let size = u32::try_from(size).map_err(|_| Error::internal(format!("a value takes {size} bytes")))?;
        Ok(self.context.i8_type().array_type(size).into())
    }

    /// An integer as wide as a pointer.
    fn size(&self, bytes: u64) -> IntValue<'ctx> {
        let word = Scalar::holding(self.plan.program.types.pointer_size * 8);
        self.scalar_type(word).into_int_type().const_int(bytes, false)
    }

    fn attribute(&self, name: &str, value: u64) -> Attribute {
        self.context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value)
    }

    fn intrinsic(&self, name: &str, overloads: &[BasicTypeEnum]) -> Result<FunctionValue<'ctx>> {
        let declared = Intrinsic::find(name).and_then(|found| found.get_declaration(self.module, overloads));
        declared.ok_or_else(|| Error::internal(format!("LLVM lacks `{name}`")))
    }
}
