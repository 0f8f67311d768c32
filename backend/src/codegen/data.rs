//! Static memory: strings, data with pointers in it, and global variables.

use super::{Result, TRUSTED_ALIGN, Unit};
use crate::plan::Destination;
use inkwell::module::Linkage as Visibility;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, GlobalValue};
use sx_ir::{Address, Bytes, Data, DataId, Global, Layout, Linkage, Os, Symbol};

enum Stretch<'a> {
    Bytes(&'a [u8]),
    Pointer(Address),
}

impl<'ctx> Unit<'_, 'ctx> {
    pub(super) fn define_string(&self, bytes: Bytes) -> GlobalValue<'ctx> {
        let text = self.context.const_string(bytes.as_slice(), true);
        let global = self.module.add_global(text.get_type(), None, &format!("sx$text.{}", self.symbols.len()));
        global.set_initializer(&text);
        global.set_linkage(Visibility::Private);
        global.set_constant(true);
        global.set_unnamed_addr(true);
        global.set_alignment(1);
        global
    }

    pub(super) fn declare_data(&self, id: DataId) -> Result<GlobalValue<'ctx>> {
        let data = &self.plan.program.data[id];
        let global = self.declare_memory(Symbol::Data(id), self.data_type(data)?, data.align)?;
        global.set_constant(!data.is_writable);
        Ok(global)
    }

    pub(super) fn declare_global(&self, id: Global) -> Result<GlobalValue<'ctx>> {
        let variable = &self.plan.program.globals[id];
        let layout = self.global_layout(id);
        let ty = match self.plan.initial_data(variable) {
            Some(data) => self.data_type(data)?,
            None => self.bytes_type(layout.size)?,
        };
        let is_left_to_windows = variable.is_thread_local && self.plan.program.target.os == Os::Windows;
        let align = if is_left_to_windows { layout.align.min(TRUSTED_ALIGN.into()) } else { layout.align };
        let global = self.declare_memory(Symbol::Global(id), ty, align)?;
        global.set_thread_local(variable.is_thread_local && self.plan.destination != Destination::ThisProcess);
        Ok(global)
    }

    fn global_layout(&self, id: Global) -> Layout {
        let program = self.plan.program;
        let variable = &program.globals[id];
        let (layout, page) = (program.types.layout(variable.ty), program.target.page_size());
        match variable.linkage {
            Linkage::Foreign(_) => layout,
            _ if self.plan.reachable.paged_globals.contains(&id) => {
                Layout { size: layout.size.max(1).next_multiple_of(page), align: page }
            }
            _ => Layout { align: program.types.variable_align(variable.ty), ..layout },
        }
    }

    fn declare_memory(&self, symbol: Symbol, ty: BasicTypeEnum<'ctx>, align: u64) -> Result<GlobalValue<'ctx>> {
        let global = self.module.add_global(ty, None, self.name(symbol)?);
        global.set_alignment(align as u32);
        self.restrict(symbol, global);
        Ok(global)
    }

    pub(super) fn define_data(&mut self) -> Result<()> {
        let (program, reachable) = (self.plan.program, self.plan.reachable);
        for &id in &reachable.data {
            let global = self.symbol(Symbol::Data(id))?;
            global.set_initializer(&self.contents(&program.data[id])?);
        }
        for &id in &reachable.globals {
            let variable = &program.globals[id];
            if matches!(variable.linkage, Linkage::Foreign(_)) {
                continue;
            }
            let global = self.symbol(Symbol::Global(id))?;
            global.set_initializer(&match self.plan.initial_data(variable) {
                Some(data) => self.contents(data)?,
                None => self.bytes_type(self.global_layout(id).size)?.const_zero(),
            });
            if let Some(debug) = &mut self.debug {
                debug.describe_global(variable, global);
            }
        }
        Ok(())
    }

    fn stretches<'d>(&self, data: &'d Data) -> Vec<Stretch<'d>> {
        let (mut stretches, mut start) = (Vec::new(), 0);
        for &(offset, address) in &data.pointers {
            stretches.extend([Stretch::Bytes(&data.bytes[start..offset as usize]), Stretch::Pointer(address)]);
            start = (offset + self.plan.program.types.pointer_size) as usize;
        }
        stretches.push(Stretch::Bytes(&data.bytes[start..]));
        stretches.retain(|stretch| !matches!(stretch, Stretch::Bytes([])));
        stretches
    }

    /// It is known before the contents, which may point back at the data.
    fn data_type(&self, data: &Data) -> Result<BasicTypeEnum<'ctx>> {
        let fields = self.stretches(data).into_iter().map(|stretch| match stretch {
            Stretch::Bytes(bytes) => self.bytes_type(bytes.len() as u64),
            Stretch::Pointer(_) => Ok(self.pointer_type().into()),
        });
        Ok(self.context.struct_type(&fields.collect::<Result<Vec<_>>>()?, true).into())
    }

    fn contents(&mut self, data: &Data) -> Result<BasicValueEnum<'ctx>> {
        let mut fields = Vec::new();
        for stretch in self.stretches(data) {
            fields.push(match stretch {
                Stretch::Bytes(bytes) => self.context.const_string(bytes, false).into(),
                Stretch::Pointer(Address { base, offset }) => {
                    let base = self.symbol(base)?.as_pointer_value();
                    // SAFETY: one index into bytes is well formed for any pointer.
                    unsafe { base.const_gep(self.context.i8_type(), &[self.size(offset)]) }.into()
                }
            });
        }
        Ok(self.context.const_struct(&fields, true).into())
    }
}
