//! The library's files, processes and faults on each system that runs here.

use crate::machines::Machine;
use crate::project::Project;
use crate::support::process::finish;
use std::os::unix::process::CommandExt;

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

#[test]
fn text_outside_ascii_is_utf_8_everywhere() {
    for machine in Machine::ALL {
        let project = Project::new(include_str!("../programs/unicode.sx"));
        project.sx(&format!("build app.sx -o app --target {}", machine.target())).exits(0);
        let mut command = machine.launch(&project.path("app"));
        command.arg("日本").envs([("NAME", "é日😀"), ("EMPTY", "")]).current_dir(project.path(""));
        let outcome = finish(&mut command, "").unwrap().exits(0);
        outcome.prints("日本 é日😀 true null\ntrue true true true true false true text true true\n");
        assert_eq!(project.entries(), ["app", "app.sx", "日本"]);
        assert_eq!(project.read("日本/😀.txt"), b"text");
    }
}

#[test]
fn the_count_of_processors_follows_affinity() {
    let source = r#"#import "modules/std.sx";
        thread :: #import "modules/thread.sx";
        inline if OS == .windows {
            kernel32 :: #library "kernel32";
            SetProcessAffinityMask :: (process: s64, mask: u64) -> s32 #foreign kernel32;
            keep_to :: (mask: u64) -> bool { SetProcessAffinityMask(-1, mask) != 0; }
        } else {
            c :: #library "c";
            sched_setaffinity :: (id: s32, size: usize, mask: *u64) -> s32 #foreign c;
            keep_to :: (mask: u64) -> bool { sched_setaffinity(0, 8, @mask) == 0; }
        }
        main :: () {
            for 0..64: (bit) { if keep_to(xx (1 << bit)) break; }
            print("{}", thread.processor_count());
        }
        #import "modules/compiler.sx";"#;
    for machine in [Machine::Qemu, Machine::Wine] {
        machine.run(&Project::new(source), "").exits(0).prints("1");
    }
}

#[test]
fn a_directory_that_cannot_be_read_exists_all_the_same() {
    let source = r#"#import "modules/std.sx";
        fs :: #import "modules/fs.sx";
        main :: () { print("{} {}", fs.create_dir_all("locked"), fs.create_dir_all("app.sx")); }"#;
    for machine in [Machine::Qemu, Machine::Node] {
        let project = Project::new(source);
        project.sx(&format!("build app.sx -o app --target {}", machine.target())).exits(0);
        project.start("sh -c 'chmod 755 . && mkdir -m 0 locked'").exits(0);
        let mut command = machine.launch(&project.path("app"));
        // Root may read anything.
        if project.start("id -u").stdout == "0\n" {
            command.uid(65534);
        }
        finish(command.current_dir(project.path("")), "").unwrap().exits(0).prints("true false");
        project.start("rmdir locked").exits(0);
    }
}
