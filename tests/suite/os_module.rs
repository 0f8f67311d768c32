//! `modules/os.sx`, where a `#test` block cannot show what it does.

use crate::project::Project;

#[test]
fn standard_output_keeps_its_order_and_reports_its_failures() {
    let project = Project::new(include_str!("../programs/streams.sx"));
    project.sx("build app.sx").exits(0);
    let closed = project.start("bash -c './app | head -1; exit ${PIPESTATUS[0]}'");
    closed.exits(0).prints("1 2 3 4\n").says("the other end is closed");
    project.start("sh -c './app > /dev/full; true'").exits(0).says("no space left on the device");
    // A plain `print` is still ended by the signal.
    project.start("bash -c './app print | head -1; exit ${PIPESTATUS[0]}'").exits(141);
}

#[test]
fn what_a_target_lacks_is_an_error_at_the_call() {
    for (call, message) in [
        (r#"os.capture(.["ls"])"#, "this target has no child processes"),
        (r#"os.make_hard_link("a", "b")"#, "this target has no hard links"),
        ("file.lock()", "this target has no file locks"),
    ] {
        let source = format!("os :: #import \"modules/os.sx\";\nmain :: () -> ! {{ file := os.stdin(); try {call}; }}");
        Project::new(&source).sx("check app.sx --target wasm").exits(1).says(message).says("app.sx:2:");
    }
}

#[test]
fn compile_time_code_reads_files_only_for_this_machine() {
    let source = r#"#import "modules/std.sx";
        os :: #import "modules/os.sx";
        look :: () -> string {
            os.read_file("absent") catch failure { print("{failure} "); };
            names := os.list_dir(".") catch { return "no names"; };
            return format("{names} {}", os.read_file("note") or "no note");
        }
        main :: () { out(#run look()); }"#;
    let project = Project::new(source).with("note", "text");
    project.sx("run app.sx").exits(0).prints("NotFound [app.sx, note] text");
    project.sx("build app.sx --emit obj --target macos").exits(1).says("needs the target to be this machine");
}
