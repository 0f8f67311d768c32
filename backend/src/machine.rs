//! LLVM's side of a target: choosing the processor, optimising a module and writing it out.

use crate::{Error, Format, Opt, Settings};
use inkwell::OptimizationLevel;
use inkwell::context::Context;
use inkwell::llvm_sys::core::LLVMContextSetDiscardValueNames;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::llvm_sys::target_machine::LLVMSetTargetMachineGlobalISel;
use inkwell::module::{FlagBehavior, Module};
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{self, CodeModel, FileType, InitializationConfig, RelocMode, TargetMachine, TargetTriple};
use std::ffi::CStr;
use std::sync::Once;
use sx_ir::{Arch, Os, Target};

pub struct Machine<'a> {
    llvm: TargetMachine,
    settings: &'a Settings,
}

impl<'a> Machine<'a> {
    pub fn new(target: &Target, settings: &'a Settings) -> Result<Self, Error> {
        initialize(target.arch);
        let (cpu, features) = processor(target, settings.cpu.as_deref())?;
        let triple = TargetMachine::normalize_triple(&TargetTriple::create(&target.versioned_triple()));
        let level = match settings.opt {
            Opt::None => OptimizationLevel::None,
            Opt::Less => OptimizationLevel::Less,
            Opt::Default => OptimizationLevel::Default,
            Opt::Aggressive => OptimizationLevel::Aggressive,
        };
        let relocation = if target.arch == Arch::Wasm32 { RelocMode::Static } else { RelocMode::PIC };
        let llvm = targets::Target::from_triple(&triple)
            .map_err(Error::internal)?
            .create_target_machine(&triple, &cpu, &features, level, relocation, CodeModel::Default)
            .ok_or_else(|| Error::internal(format!("LLVM has no machine for `{}`", target.triple)))?;
        // Arm would use GlobalISel when not optimising, which is slower than FastISel.
        // SAFETY: the machine is alive, and only this thread has it.
        unsafe { LLVMSetTargetMachineGlobalISel(llvm.as_mut_ptr(), 0) };
        Ok(Self { llvm, settings })
    }

    pub fn new_module<'ctx>(&self, context: &'ctx Context) -> Module<'ctx> {
        let module = context.create_module("sx");
        module.set_triple(&self.llvm.get_triple());
        module.set_data_layout(&self.llvm.get_target_data().get_data_layout());
        set_flag(&module, "PIC Level", 2);
        if !self.settings.is_shared {
            set_flag(&module, "PIE Level", 2);
        }
        module
    }

    pub fn write(&self, module: &Module, format: Format) -> Result<Vec<u8>, Error> {
        if cfg!(debug_assertions) || std::env::var_os("SX_VERIFY").is_some_and(|value| value == "1") {
            module.verify().map_err(|message| Error::internal(message.to_string_lossy()))?;
        }
        self.optimize(module)?;
        let file_type = match format {
            Format::Llvm => return Ok(module.print_to_string().to_bytes().into()),
            Format::Assembly => FileType::Assembly,
            Format::Object => FileType::Object,
        };
        Ok(self.llvm.write_to_memory_buffer(module, file_type).map_err(Error::internal)?.as_slice().into())
    }

    fn optimize(&self, module: &Module) -> Result<(), Error> {
        let pipeline = match self.settings.opt {
            Opt::None => return Ok(()),
            Opt::Less => "default<O1>",
            Opt::Default => "default<O2>",
            Opt::Aggressive => "default<O3>",
        };
        let (options, is_thorough) = (PassBuilderOptions::create(), self.settings.opt != Opt::Less);
        options.set_loop_vectorization(is_thorough);
        options.set_loop_slp_vectorization(is_thorough);
        options.set_loop_interleaving(is_thorough);
        options.set_loop_unrolling(is_thorough);
        module.run_passes(pipeline, &self.llvm, options).map_err(Error::internal)
    }
}

pub fn new_context() -> Context {
    let context = Context::create();
    // SAFETY: the context is alive, and only this thread has it.
    unsafe { LLVMContextSetDiscardValueNames(context.raw(), 1) };
    context
}

pub fn set_flag(module: &Module, name: &str, value: u64) {
    module.add_basic_value_flag(name, FlagBehavior::Warning, module.get_context().i32_type().const_int(value, false));
}

fn initialize(arch: Arch) {
    static OPTIONS: Once = Once::new();
    OPTIONS.call_once(set_options);
    static DONE: [Once; 3] = [const { Once::new() }; 3];
    let config = InitializationConfig { asm_parser: false, disassembler: false, ..InitializationConfig::default() };
    DONE[arch as usize].call_once(|| match arch {
        Arch::Aarch64 => targets::Target::initialize_aarch64(&config),
        Arch::X86_64 => targets::Target::initialize_x86(&config),
        Arch::Wasm32 => targets::Target::initialize_webassembly(&config),
    });
}

fn set_options() {
    let arguments = [
        c"sx",
        // An index of debug names takes time to write, and gdb finds no function through one that covers several files.
        c"-accel-tables=Disable",
        // See `DebugInfo::skip_value_tracking`.
        c"-livedebugvalues-input-bb-limit=0",
        c"-livedebugvalues-input-dbg-value-limit=0",
    ]
    .map(CStr::as_ptr);
    // SAFETY: the strings are static, and no thread uses LLVM before this returns.
    unsafe { LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), c"".as_ptr()) };
}

/// The size of the vector registers of a `--cpu`, on which the C ABI depends. It refuses one that the target lacks.
pub fn vector_register_size(target: &Target, cpu: &str) -> Result<u64, Error> {
    let (name, features) = processor(target, Some(cpu))?;
    // This machine's features are listed, since its system may have switched off some that its processor has.
    let has = |feature, names: &str| match features.is_empty() {
        true => target.arch == Arch::X86_64 && names.split_whitespace().any(|known| known == name),
        false => features.split(',').any(|listed| listed == feature),
    };
    let wider = [(64, "+avx512f", WITH_AVX_512), (32, "+avx", WITH_AVX)];
    Ok(wider.into_iter().find(|&(_, feature, names)| has(feature, names)).map_or(16, |(size, ..)| size))
}

/// The name and features to give LLVM.
fn processor(target: &Target, name: Option<&str>) -> Result<(String, String), Error> {
    let name = match (name.unwrap_or("generic"), target.arch, target.os) {
        ("native", ..) if !target.is_host() => return Err(Error::NativeCpuOfOtherTarget),
        ("native", ..) => {
            return Ok((
                TargetMachine::get_host_cpu_name().to_string(),
                TargetMachine::get_host_cpu_features().to_string(),
            ));
        }
        ("generic", Arch::X86_64, _) => "x86-64",
        ("generic", Arch::Aarch64, Os::MacOs) => "apple-m1",
        ("generic", Arch::Aarch64, Os::Ios) => "apple-a7",
        (name, arch, _) if known_processors(arch).any(|known| known == name) => name,
        (name, arch, _) => {
            return Err(Error::UnknownCpu { name: name.into(), known: known_processors(arch).collect() });
        }
    };
    Ok((name.into(), String::new()))
}

const WITH_AVX: &str = include_str!("cpus/x86_64_avx.txt");
const WITH_AVX_512: &str = include_str!("cpus/x86_64_avx512.txt");

/// LLVM's C interface cannot list them, and meets an unknown name by printing a warning or aborting.
fn known_processors(arch: Arch) -> impl Iterator<Item = &'static str> {
    let lists: &[&str] = match arch {
        Arch::Aarch64 => &[include_str!("cpus/aarch64.txt")],
        Arch::X86_64 => &[include_str!("cpus/x86_64.txt"), WITH_AVX, WITH_AVX_512],
        Arch::Wasm32 => &[include_str!("cpus/wasm32.txt")],
    };
    lists.iter().flat_map(|names| names.split_whitespace())
}
