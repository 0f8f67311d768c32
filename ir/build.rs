//! Expands the definitions under `languages/` into the module `sx_ir::languages`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=languages");
    let mut paths = Vec::new();
    for family in fs::read_dir("languages")? {
        for file in fs::read_dir(family?.path())? {
            paths.push(file?.path());
        }
    }
    paths.sort();
    let sources = paths.iter().map(PathBuf::as_path).map(fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    let code = sx_ir_generator::generate(sources.iter().map(String::as_str))?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("languages.rs"), code)?;
    Ok(())
}
