//! `sx explore`: writes a page that shows every pass at work on a program.

use super::host_with_c;
use crate::cli::{DumpArgs, ExploreArgs};
use crate::compilation::Compilation;
use crate::diagnostics::MessageFormat;
use crate::foreign::Needs;
use crate::host::System;
use crate::{Stop, explore, output};
use std::path::Path;
use sx_backend::{Error, Format, Settings};
use sx_passes::PASSES;

/// A rejected program still gets a page, which ends before the pass that rejected it.
pub fn explore(ExploreArgs { output, compile: args }: &ExploreArgs, format: MessageFormat) -> Result<(), Stop> {
    let dump = DumpArgs { dump_pass: Some(0..=PASSES.len() - 1), ..DumpArgs::default() };
    let mut compilation = Compilation::new(args, &dump, format, System { is_stdout_taken: true, ..host_with_c(args) })?;
    compilation.print_no_dumps();
    let llvm = compilation.lower().and_then(|reachable| {
        let needs = Needs::of(compilation.program(), reachable);
        let settings = Settings { debug_info: true, ..compilation.backend_settings() };
        compilation.step("llvm", &needs, |program| sx_backend::emit(program, reachable, &settings, Format::Llvm))
    });
    let has_parsed = compilation.compiler().listings(0).is_some();
    if !has_parsed {
        return Err(Stop::Failed);
    }
    let text = llvm.as_deref().ok().map(String::from_utf8_lossy);
    let page = explore::page(&args.file.to_string_lossy(), compilation.compiler(), text.as_deref());

    let default_path = Path::new(args.file.file_stem().unwrap_or_default()).with_added_extension("html");
    let path = output.as_ref().unwrap_or(&default_path);
    if path == Path::new("-") {
        output::print(page.as_bytes(), format)?;
    } else {
        let prepared = output::prepare(path, &compilation.program().sources);
        let actual = prepared.map_err(|reason| Stop::Failed.because(reason, format))?;
        output::replace(&actual, page.as_bytes())
            .map_err(|cause| Stop::Failed.because(Error::Write { path: actual, cause }, format))?;
        output::print(format!("wrote {}\n", path.display()).as_bytes(), format)?;
    }
    compilation.print_timings();
    llvm.map(drop)
}
