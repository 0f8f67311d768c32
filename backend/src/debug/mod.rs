//! DWARF for a unit: lines, functions, variables and their types.
//!
//! Locations have no columns, which would multiply the rows of the line table and the time to write it.

mod scopes;
mod types;

use crate::Opt;
use crate::machine::set_flag;
use crate::plan::Plan;
use inkwell::basic_block::BasicBlock;
use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DICompileUnit, DIDerivedType, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DIType,
    DWARFEmissionKind, DWARFSourceLanguage, DebugInfoBuilder, debug_metadata_version,
};
use inkwell::llvm_sys::debuginfo::{LLVMDIBuilderInsertDbgValueRecordAtEnd, LLVMDIBuilderInsertDeclareRecordAtEnd};
use inkwell::module::Module;
use inkwell::values::{AsValueRef, FunctionValue, GlobalValue, PointerValue};
use rustc_hash::{FxHashMap, FxHashSet};
use scopes::Scopes;
use std::borrow::Cow;
use sx_ir::{Class, FileId, Frame, GlobalVariable, Linkage, Name, Origin, Program, SourceFile, SourceName, Span, Type};

const DW_OP_DEREF: i64 = 0x06;

pub struct DebugInfo<'a, 'ctx> {
    context: &'ctx Context,
    module: &'a Module<'ctx>,
    program: &'a Program,
    /// For all but functions, which belong to the compile unit of their file.
    builder: DebugInfoBuilder<'ctx>,
    unit: DICompileUnit<'ctx>,
    is_optimized: bool,
    files: FxHashMap<FileId, (DebugInfoBuilder<'ctx>, DICompileUnit<'ctx>)>,
    /// `None` for a type that was never laid out.
    types: FxHashMap<Type, Option<DIType<'ctx>>>,
    /// What pointers to records point at until `finish`, since records may point to themselves.
    placeholders: Vec<(Type, DIDerivedType<'ctx>)>,
    placeholder_of: FxHashMap<Type, DIType<'ctx>>,
}

pub struct FunctionDebug<'ctx> {
    file: FileId,
    line: u32,
    scopes: Scopes<'ctx>,
    described: FxHashSet<(Span, Name)>,
    current: Option<(u32, DIScope<'ctx>)>,
}

impl<'a, 'ctx> DebugInfo<'a, 'ctx> {
    pub fn new(context: &'ctx Context, module: &'a Module<'ctx>, plan: &Plan<'a>) -> Self {
        let (program, is_optimized) = (plan.program, plan.settings.opt != Opt::None);
        set_flag(module, "Debug Info Version", debug_metadata_version().into());
        // Valgrind before 3.20 gives up on a program with the DWARF 5 that LLVM writes.
        set_flag(module, "Dwarf Version", 4);
        let (builder, unit) = compile_unit(module, "sx", is_optimized);
        let (files, types, placeholders, placeholder_of) = Default::default();
        Self { context, module, program, builder, unit, is_optimized, files, types, placeholders, placeholder_of }
    }

    pub fn finish(mut self) {
        self.replace_placeholders();
        self.builder.finalize();
        self.files.values().for_each(|(builder, _)| builder.finalize());
    }

    /// `None` for a function that has no source.
    pub fn describe_function(&mut self, frame: &Frame, llvm: FunctionValue<'ctx>) -> Option<FunctionDebug<'ctx>> {
        let function = self.program.functions[frame.instance];
        let (id, line) = self.place(function.span)?;
        let file = self.file(id);
        // Debuggers take the parameters from their variables, and need only the result here.
        let result = self.program.types.signature(function.signature).map(|signature| signature.result);
        let result =
            result.filter(|&ty| self.program.types.class(ty) != Class::Nothing).and_then(|ty| self.describe(ty));
        let ty = self.builder.create_subroutine_type(file, result, &[], DIFlags::ZERO);
        let (name, is_local) = (function.name.as_str(), function.linkage == Linkage::Internal);
        let (scope, flags) = (file.as_debug_info_scope(), DIFlags::PROTOTYPED);
        let subprogram = self.files[&id].0.create_function(
            scope,
            name,
            Some(""),
            file,
            line,
            ty,
            is_local,
            true,
            line,
            flags,
            self.is_optimized,
        );
        llvm.set_subprogram(subprogram);

        let in_slots = frame.slots.iter().filter_map(|(_, slot)| slot.source);
        let names = in_slots.chain(frame.variables.iter().filter_map(|(_, variable)| variable.source));
        let locals = names.filter(|name| name.param.is_none() && self.program.sources.file_of(name.scope) == Some(id));
        let scopes = Scopes::new(subprogram.as_debug_info_scope(), locals.collect(), |parent| {
            self.builder.create_lexical_block(parent, file, 0, 0).as_debug_info_scope()
        });
        Some(FunctionDebug { file: id, line, scopes, described: FxHashSet::default(), current: None })
    }

    /// The variable lives at `home`, or with `is_indirect` at the address that `home` holds.
    pub fn describe_local(
        &mut self,
        function: &mut FunctionDebug<'ctx>,
        source: SourceName,
        home: PointerValue<'ctx>,
        is_indirect: bool,
        block: BasicBlock<'ctx>,
    ) {
        let is_new = function.described.insert((source.span, source.name));
        let Some(ty) = self.describe(source.ty).filter(|_| is_new) else { return };
        let (id, line) = self.place(source.span).unwrap_or((function.file, function.line));
        let (file, name, scope) = (self.file(id), source.name.as_str(), function.scopes.of(source));
        let variable = match source.param {
            Some(index) => {
                self.builder.create_parameter_variable(scope, name, index + 1, file, line, ty, false, DIFlags::ZERO)
            }
            None => self.builder.create_auto_variable(scope, name, file, line, ty, false, DIFlags::ZERO, 0),
        };
        let expression = self.builder.create_expression(if is_indirect { vec![DW_OP_DEREF] } else { Vec::new() });
        let location = self.builder.create_debug_location(self.context, line, 0, scope, None);
        // inkwell's wrapper takes the record that this returns for an instruction.
        // SAFETY: every argument is alive and belongs to this builder's context.
        unsafe {
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                self.builder.as_mut_ptr(),
                home.as_value_ref(),
                variable.as_mut_ptr(),
                expression.as_mut_ptr(),
                location.as_mut_ptr(),
                block.as_mut_ptr(),
            );
        }
    }

    /// Every variable has a home in the frame, so LLVM's tracking of them through registers is wasted, and it takes an
    /// eighth of a debug build's time in LLVM. It has no switch, only a limit on value records, which `machine.rs` sets
    /// to none. This record exceeds that limit, and leaves no trace in the output.
    pub fn skip_value_tracking(&mut self, function: &FunctionDebug<'ctx>, block: BasicBlock<'ctx>) {
        let Some(ty) = self.describe(Type::S64) else { return };
        let (file, scope) = (self.file(function.file), function.scopes.outermost);
        let variable = self.builder.create_auto_variable(scope, "", file, 0, ty, false, DIFlags::ARTIFICIAL, 0);
        let location = self.builder.create_debug_location(self.context, function.line, 0, scope, None);
        // SAFETY: every argument is alive and belongs to this builder's context.
        unsafe {
            LLVMDIBuilderInsertDbgValueRecordAtEnd(
                self.builder.as_mut_ptr(),
                self.context.i64_type().get_poison().as_value_ref(),
                variable.as_mut_ptr(),
                self.builder.create_expression(Vec::new()).as_mut_ptr(),
                location.as_mut_ptr(),
                block.as_mut_ptr(),
            );
        }
    }

    pub fn describe_global(&mut self, variable: &GlobalVariable, llvm: GlobalValue<'ctx>) {
        let (Some((id, line)), Some(ty)) = (self.place(variable.span), self.describe(variable.ty)) else { return };
        let (scope, name, file) = (self.unit.as_debug_info_scope(), variable.name.as_str(), self.file(id));
        let described =
            self.builder.create_global_variable_expression(scope, name, "", file, line, ty, false, None, None, 0);
        llvm.set_metadata(described.as_metadata_value(self.context), self.context.get_kind_id("dbg"));
    }

    /// The location of `span`, unless it is the one in force. Code from another file stays on the line that led to it.
    pub fn moved_location(&self, function: &mut FunctionDebug<'ctx>, span: Span) -> Option<DILocation<'ctx>> {
        let (line, scope) = match self.place(span) {
            Some((file, line)) if file == function.file => (line, function.scopes.at(span.start)),
            _ => function.current.unwrap_or((function.line, function.scopes.outermost)),
        };
        let has_moved = function.current.replace((line, scope)) != Some((line, scope));
        has_moved.then(|| self.builder.create_debug_location(self.context, line, 0, scope, None))
    }

    /// The file and line. Inserted text counts as the directive that inserted it.
    fn place(&self, span: Span) -> Option<(FileId, u32)> {
        let id = self.program.sources.file_of(span)?;
        let file = &self.program.sources.files[id];
        if let Origin::Inserted(site) = file.origin { self.place(site) } else { Some((id, file.line_of(span))) }
    }

    fn file(&mut self, id: FileId) -> DIFile<'ctx> {
        let new = || compile_unit(self.module, &path(&self.program.sources.files[id]), self.is_optimized);
        self.files.entry(id).or_insert_with(new).1.get_file()
    }
}

/// gdb takes a `.sx` file for assembly, and then stops in a function before its arguments can be read. It believes
/// otherwise only of a compile unit's main file, and only if the language is not C. Objective-C is the nearest.
fn compile_unit<'ctx>(
    module: &Module<'ctx>,
    path: &str,
    is_optimized: bool,
) -> (DebugInfoBuilder<'ctx>, DICompileUnit<'ctx>) {
    let (language, kind) = (DWARFSourceLanguage::ObjC, DWARFEmissionKind::Full);
    module.create_debug_info_builder(
        true,
        language,
        path,
        "",
        "sx",
        is_optimized,
        "",
        0,
        "",
        kind,
        0,
        false,
        false,
        "",
        "",
    )
}

fn path(file: &SourceFile) -> Cow<'_, str> {
    if let Origin::Disk(path) = &file.origin { path.to_string_lossy() } else { file.name.as_str().into() }
}
