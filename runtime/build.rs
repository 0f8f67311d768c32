//! Cargo tracks the embedded files, but notices a new one only if it watches the folder.

fn main() {
    println!("cargo::rerun-if-changed=sx");
}
