//! The library's files, processes and faults on each system that runs here.

use crate::machines::Machine;
use crate::project::Project;
use crate::support::process::finish;

#[test]
fn files_work_everywhere() {
    for machine in Machine::ALL {
        let project = Project::new(include_str!("../programs/files.sx"));
        machine.run(&project, "").exits(0).prints(include_str!("../programs/files.out"));
        assert_eq!(project.entries(), ["app", "app.sx"]);
    }
}

#[test]
fn arguments_the_environment_and_input_arrive_as_they_are() {
    let source = r#"#import "modules/std.sx";
        fs :: #import "modules/fs.sx";
        process :: #import "modules/process.sx";
        main :: () {
            input, bytes := fs.File.{ fd = 0 }, cstring(5);
            print("{} {} {} {}", process.args()[1..], process.env("GREETING"), input.read(xx bytes), bytes);
            process.exit(7);
        }"#;
    for machine in Machine::ALL {
        let project = Project::new(source);
        project.sx(&format!("build app.sx -o app --target {}", machine.target())).exits(0);
        let mut command = machine.launch(&project.path("app"));
        let outcome = finish(command.args(["a b", "\"c\""]).env("GREETING", "hello"), "é\r\n\0").unwrap();
        outcome.exits(7).prints("[a b, \"c\"] hello 5 é\r\n\0");
    }
}

#[test]
fn windows_runs_programs_and_the_shell() {
    let source = r#"#import "modules/std.sx";
        process :: #import "modules/process.sx";
        main :: () -> s32 {
            arguments := process.args();
            if arguments.len > 1 {
                for arguments[1..]: (argument) { print("[{}]", argument); }
                return 5;
            }
            print("{}\n", process.run_args(.[arguments[0], "a b", "", "say \"hi\"", "C:\\my dir\\", "%PATH%&"]));
            print("{} {}\n", process.run_args(.["no-such-program"]), process.run("echo hi&& exit 3"));
            print("{} {}\n", process.find_executable("cmd") != null, process.find_executable("no-such-program"));
            return 0;
        }"#;
    let project = Project::new(source);
    project.sx("build app.sx --target x86_64-windows-gnu").exits(0);
    Machine::Wine.start(&project, "app.exe").exits(0).prints(
        "ProcessResult{exit_code:5, stdout:[a b][][say \"hi\"][C:\\my dir\\][%PATH%&]}\n\
         null ProcessResult{exit_code:3, stdout:hi\r\n}\ntrue null\n",
    );
}

#[test]
fn a_stack_overflow_is_reported() {
    for frame in [1, 10_000] {
        let source = format!(
            "deeper :: (outer: *s64) -> s64 {{ own : [{frame}]s64; return deeper(@own[0]) + outer.*; }}
             main :: () {{ first := 0; deeper(@first); }}"
        );
        for machine in Machine::ALL {
            machine.run(&Project::new(&source), "").exits(134).says("panic: stack overflow");
        }
    }
}
