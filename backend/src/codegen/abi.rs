//! The LLVM types and attributes that spell a `Passing`.

use super::{Result, TRUSTED_ALIGN, Unit};
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::types::{AnyType, BasicType, BasicTypeEnum, FunctionType};
use sx_ir::languages::native::Operand;
use sx_ir::{Arch, Extension, Passing, Piece, Register, Scalar};

pub fn passings(operands: &[Operand]) -> impl Iterator<Item = Passing> {
    operands.iter().map(|operand| operand.passing)
}

impl<'ctx> Unit<'_, 'ctx> {
    pub(super) fn register_type(&self, register: Register) -> BasicTypeEnum<'ctx> {
        match register {
            Register::Scalar(scalar) => self.scalar_type(scalar),
            // It is the same register, and the fast selector knows only this type for it.
            Register::Vector(Scalar::F32, 2) if self.is_fast && self.plan.program.target.arch == Arch::X86_64 => {
                self.scalar_type(Scalar::F64)
            }
            Register::Vector(lane, count) => self.vector_type(lane, count.into()),
            Register::AlignedPair => self.context.i128_type().into(),
        }
    }

    pub(super) fn passing_type(&self, passing: Passing) -> BasicTypeEnum<'ctx> {
        match passing {
            Passing::Scalar(scalar, _) => self.scalar_type(scalar),
            Passing::Piece(Piece { register, run: None, .. }) => self.register_type(register),
            Passing::Piece(Piece { register, run: Some(run), .. }) => {
                self.register_type(register).array_type(run.into()).into()
            }
            Passing::Stack(_) | Passing::Reference(_) | Passing::Result(_) => self.pointer_type().into(),
        }
    }

    /// With `fixed`, only that many of `params` are declared, and varargs follow.
    pub(super) fn function_type(
        &self,
        params: impl Iterator<Item = Passing>,
        results: impl Iterator<Item = Passing>,
        fixed: Option<u32>,
    ) -> FunctionType<'ctx> {
        let declared = params.take(fixed.map_or(usize::MAX, |fixed| fixed as usize));
        let params: Vec<_> = declared.map(|passing| self.passing_type(passing).into()).collect();
        match results.map(|passing| self.passing_type(passing)).collect::<Vec<_>>()[..] {
            [] => self.context.void_type().fn_type(&params, fixed.is_some()),
            [only] => only.fn_type(&params, fixed.is_some()),
            ref several => self.context.struct_type(several, false).fn_type(&params, fixed.is_some()),
        }
    }

    /// Gives `add` the attributes on which a definition and its calls must agree.
    pub(super) fn abi_attributes(
        &self,
        params: impl Iterator<Item = Passing>,
        results: impl Iterator<Item = Passing>,
        add: impl Fn(AttributeLoc, Attribute),
    ) -> Result<()> {
        let params = params.zip((0..).map(AttributeLoc::Param));
        for (passing, place) in params.chain(results.zip([AttributeLoc::Return])) {
            let flag = |name, value| add(place, self.attribute(name, value));
            let typed = |name, size| -> Result<()> {
                let (kind, ty) = (Attribute::get_named_enum_kind_id(name), self.bytes_type(size)?);
                add(place, self.context.create_type_attribute(kind, ty.as_any_type_enum()));
                Ok(())
            };
            match passing {
                Passing::Scalar(_, Extension::None) | Passing::Piece(_) => {}
                Passing::Scalar(_, Extension::Zero) => flag("zeroext", 0),
                Passing::Scalar(_, Extension::Sign) => flag("signext", 0),
                Passing::Stack(layout) => {
                    typed("byval", layout.size)?;
                    flag("align", layout.align);
                }
                Passing::Reference(layout) => {
                    flag("noalias", 0);
                    flag("dereferenceable", layout.size);
                    flag("align", layout.align.min(TRUSTED_ALIGN.into()));
                }
                Passing::Result(layout) => {
                    typed("sret", layout.size)?;
                    flag("noalias", 0);
                    flag("writable", 0);
                    flag("dead_on_unwind", 0);
                    flag("align", layout.align.min(TRUSTED_ALIGN.into()));
                }
            }
        }
        Ok(())
    }
}
