//! `sx build`: compiles the program to an executable, to a library, or to the file that `--emit` asks for.

use super::host_with_c;
use crate::cli::{BuildArgs, DumpArgs, Emit, Lib};
use crate::compilation::Compilation;
use crate::diagnostics::MessageFormat;
use crate::foreign::{self, Needs};
use crate::host::System;
use crate::{Stop, output};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use sx_backend::{Error, LinkSettings, Opt, Settings};
use sx_ir::Os;

pub fn build(args: &BuildArgs, dump: &DumpArgs, format: MessageFormat) -> Result<(), Stop> {
    let is_stdout_taken = args.output.as_deref() == Some(Path::new("-"));
    if is_stdout_taken && args.emit.is_none() {
        return Err(Stop::BadUsage
            .because("an executable or library cannot go to stdout; name a file, or add `--emit`", format));
    }
    let host = System { is_stdout_taken, ..host_with_c(&args.compile) };
    let mut compilation = Compilation::new(&args.compile, dump, format, host)?;
    let is_shared = args.lib == Some(Lib::Shared);
    if is_shared && compilation.program().target.os == Os::Wasm {
        return Err(Stop::BadUsage.because("there are no shared libraries for WebAssembly; use `--lib static`", format));
    }
    if args.lib.is_some() {
        compilation.make_library();
    }
    add_paths(&mut compilation, args);
    let reachable = compilation.lower()?;
    // Once more, since the command line overrides what the program has set.
    add_paths(&mut compilation, args);

    let needs = Needs::of(compilation.program(), reachable);
    // An Android program is a library, which its app loads. A static library may end up in a shared one.
    let settings = Settings {
        debug_info: args.compile.opt == Opt::None,
        is_shared: args.lib.is_some() || compilation.program().target.os == Os::Android,
        ..compilation.backend_settings()
    };
    let generate = |compilation: &mut Compilation, kind: Emit| {
        compilation.step("llvm", &needs, |program| sx_backend::emit(program, reachable, &settings, kind.into()))
    };
    match args.emit {
        Some(kind) if is_stdout_taken => output::print(&generate(&mut compilation, kind)?, format)?,
        Some(kind) => {
            let bytes = generate(&mut compilation, kind)?;
            let path = output_path(&mut compilation, args)?;
            write(path, &bytes, format)?;
        }
        None if args.lib == Some(Lib::Static) => {
            let archive = compilation
                .step("llvm", &needs, |program| sx_backend::static_library(program, reachable, &settings))?;
            let path = output_path(&mut compilation, args)?;
            write_header(&mut compilation, &path)?;
            write(path, &archive, format)?;
        }
        None => {
            let objects =
                compilation.step("llvm", &needs, |program| sx_backend::objects(program, reachable, &settings))?;
            let link = link_settings(&mut compilation, args, &needs)?;
            compilation.step("link", &needs, |program| sx_backend::link(&objects, &program.target, &link))?;
            if is_shared {
                write_header(&mut compilation, &link.output)?;
            }
            compilation.add_setting("binary_path", &link.output);
            compilation.run_post_link()?;
        }
    }
    compilation.print_timings();
    Ok(())
}

fn write(path: PathBuf, bytes: &[u8], format: MessageFormat) -> Result<(), Stop> {
    output::replace(&path, bytes).map_err(|cause| Stop::Failed.because(Error::Write { path, cause }, format))
}

/// `name.h`, beside `libname.a`.
fn write_header(compilation: &mut Compilation, library: &Path) -> Result<(), Stop> {
    let stem = library.file_prefix().unwrap_or_default().to_string_lossy();
    let name = stem.strip_prefix("lib").filter(|name| !name.is_empty()).unwrap_or(&stem);
    let (path, format) = (library.with_file_name(format!("{name}.h")), compilation.format);
    // A library that goes to a device or a pipe has no folder for a header.
    if library.exists() && !library.is_file() {
        return Ok(());
    }
    let text = compilation.header_text(name);
    // A header that sx has written is known by its first line.
    let first_line = text.lines().next().unwrap_or_default().as_bytes();
    let is_generated = |found: &[u8]| found.split(|&byte| byte == b'\n').next() == Some(first_line);
    if path == library || std::fs::read(&path).is_ok_and(|found| !is_generated(&found)) {
        let reason =
            format!("the header would replace `{}`, which is not one of sx's; move it, or use `-o`", path.display());
        return Err(Stop::Failed.because(reason, format));
    }
    write(path, text.as_bytes(), format)
}

fn add_paths(compilation: &mut Compilation, args: &BuildArgs) {
    for (key, path) in [("output_path", &args.output), ("bundle_path", &args.bundle)] {
        if let Some(path) = path {
            compilation.add_setting(key, path);
        }
    }
}

/// `-o`, or else the program's own choice, or else the file's stem.
fn output_path(compilation: &mut Compilation, args: &BuildArgs) -> Result<PathBuf, Stop> {
    let has_shell = !compilation.settings("wasm_shell").is_empty();
    let target = &compilation.program().target;
    let extension = match (args.emit, target.os) {
        (Some(Emit::Llvm), _) => "ll",
        (Some(Emit::Asm), _) => "s",
        (Some(Emit::Obj), _) => "o",
        (None, _) if args.lib == Some(Lib::Static) => "a",
        (None, Os::Windows) if args.lib.is_some() => "dll",
        (None, _) if args.lib.is_some() && target.is_apple() => "dylib",
        (None, _) if args.lib.is_some() => "so",
        (None, Os::Windows) => "exe",
        (None, Os::Wasm) if has_shell => "html",
        (None, Os::Wasm) => "js",
        (None, Os::Android) => "so",
        (None, _) => "",
    };
    let mut stem = OsString::from(if ["a", "so", "dylib"].contains(&extension) { "lib" } else { "" });
    stem.push(args.compile.file.file_stem().unwrap_or_default());
    let chosen = compilation.settings("output_path").pop().filter(|path| !path.is_empty());
    let path = match chosen.map(PathBuf::from) {
        Some(executable) if args.output.is_none() && args.emit.is_some() => executable.with_extension(extension),
        Some(path) => path,
        None => Path::new(&stem).with_added_extension(extension),
    };
    let prepared = output::prepare(&path, &compilation.program().sources);
    prepared.map_err(|reason| Stop::Failed.because(reason, compilation.format))
}

fn link_settings(compilation: &mut Compilation, args: &BuildArgs, needs: &Needs) -> Result<LinkSettings, Stop> {
    let target = &compilation.program().target;
    let (is_apple, is_wasm) = (target.is_apple(), target.os == Os::Wasm);
    let mut flags = compilation.link_flags();
    // The bundler embeds frameworks from the folders that the linker searches.
    foreign::values_of("-F", &flags).for_each(|folder| compilation.add_setting("framework_path", folder));
    for (applies, key, option) in [(is_apple, "framework", "-framework"), (is_wasm, "wasm_shell", "--shell-file")] {
        let values = compilation.settings(key).into_iter().filter(|_| applies);
        flags.extend(values.flat_map(|value| [option.into(), value.to_string_lossy().into_owned()]));
    }
    let named = flags.windows(2).filter(|pair| pair[0] == "-framework").map(|pair| &pair[1]);
    let known = compilation.settings("framework");
    for name in named.filter(|&name| !known.contains(&name.into())) {
        compilation.add_setting("framework", name);
    }
    Ok(LinkSettings {
        output: output_path(compilation, args)?,
        linker: args.linker.clone(),
        sysroot: args.sysroot.clone(),
        is_shared: args.lib == Some(Lib::Shared),
        ..needs.link_settings(&args.compile.library_paths, flags)
    })
}
