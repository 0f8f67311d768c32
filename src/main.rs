#[cfg(target_os = "linux")]
mod address_space;
mod allocator;

fn main() -> std::process::ExitCode {
    sx::main()
}
