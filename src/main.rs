#[cfg(target_os = "linux")]
mod address_space;

/// For Rust's allocations only: `malloc` stays C's, for LLVM and for a program under `sx run`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sx::main()
}
