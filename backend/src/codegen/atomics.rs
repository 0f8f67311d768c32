//! Operations on an integer that several threads share.

use super::Result;
use super::function::Function;
use crate::Error;
use inkwell::values::{BasicValue, BasicValueEnum, InstructionValue};
use inkwell::{AtomicOrdering as Ordering, AtomicRMWBinOp};
use sx_ir::{Dest, Intrinsic, Value, ValueKind};

impl Function<'_, '_, '_> {
    pub(super) fn atomic(&mut self, dest: Option<Dest>, op: Intrinsic, args: &[Value]) -> Result<()> {
        let (builder, ordering) = (self.builder, self.ordering(args[3]));
        let (place, expected, value) = (self.pointer(args[0])?, self.int(args[1])?, self.int(args[2])?);
        let make_atomic = |access: Option<InstructionValue>| -> Result<()> {
            let access = access.ok_or_else(|| Error::internal("an atomic access is no instruction"))?;
            access.set_alignment(value.get_type().get_bit_width() / 8).map_err(Error::internal)?;
            access.set_atomic_ordering(ordering).map_err(Error::internal)
        };
        let old: BasicValueEnum = match op {
            Intrinsic::AtomicLoad => {
                let loaded = builder.build_load(value.get_type(), place, "")?;
                make_atomic(loaded.as_instruction_value())?;
                loaded
            }
            Intrinsic::AtomicStore => {
                make_atomic(Some(builder.build_store(place, value)?))?;
                value.into()
            }
            Intrinsic::AtomicAdd => builder.build_atomicrmw(AtomicRMWBinOp::Add, place, value, ordering)?.into(),
            Intrinsic::AtomicExchange => builder.build_atomicrmw(AtomicRMWBinOp::Xchg, place, value, ordering)?.into(),
            _ => {
                let outcome = builder.build_cmpxchg(place, expected, value, ordering, without_release(ordering))?;
                builder.build_extract_value(outcome, 0, "")?
            }
        };
        if let Some(dest) = dest {
            self.define(dest, old);
        }
        Ok(())
    }

    fn ordering(&self, number: Value) -> Ordering {
        match self.tree.tables.values[number].kind {
            ValueKind::Int(0) => Ordering::Monotonic,
            ValueKind::Int(1) => Ordering::Acquire,
            ValueKind::Int(2) => Ordering::Release,
            ValueKind::Int(3) => Ordering::AcquireRelease,
            _ => Ordering::SequentiallyConsistent,
        }
    }
}

/// A comparison that fails stores nothing, so it has nothing to release.
fn without_release(ordering: Ordering) -> Ordering {
    match ordering {
        Ordering::Release => Ordering::Monotonic,
        Ordering::AcquireRelease => Ordering::Acquire,
        other => other,
    }
}
