//! C libraries under both `sx run` and `sx build`, and builds that the program configures.

use crate::project::Project;

const CALLS_ANSWER: &str = "answers :: #library \"answers\";
answer :: () -> s32 #foreign answers;
main :: () -> s32 { answer(); }
";

fn with_library(source: &str) -> Project {
    let project = Project::new(source).with("c libs/answers.c", "int answer(void) { return 42; }");
    let library = format!("'c libs/libanswers.{}'", std::env::consts::DLL_EXTENSION);
    project.start(&format!("cc -shared -fPIC 'c libs/answers.c' -o {library}")).exits(0);
    project
}

fn exits_both_ways(project: &Project, flags: &str, status: i32) {
    project.sx(&format!("run {flags} app.sx")).exits(status);
    project.sx(&format!("build {flags} app.sx")).exits(0);
    project.start("./app").exits(status);
}

fn configured(body: &str) -> String {
    format!(
        "#import \"modules/std.sx\";\n#import \"modules/compiler.sx\";\n#run {{ opts := build_options(); {body} }}\n"
    )
}

#[test]
fn a_library_is_found_through_each_kind_of_flag() {
    let project = with_library(CALLS_ANSWER);
    exits_both_ways(&project, "-L 'c libs'", 42);
    exits_both_ways(&project, "--lflags \"-L 'c libs'\"", 42);
    let project = with_library(&(configured("opts.add_link_flag(\"-Lc libs\");") + CALLS_ANSWER));
    exits_both_ways(&project, "", 42);
}

#[test]
fn link_flags_may_bring_a_library_of_their_own() {
    let project = with_library(&CALLS_ANSWER.replace("\"answers\"", "\"c\""));
    exits_both_ways(&project, "-L 'c libs' --lflags -lanswers", 42);
    project.start("cc -c -fPIC 'c libs/answers.c'").exits(0);
    project.start("ar rcs own.a answers.o").exits(0);
    exits_both_ways(&project, "--lflags own.a", 42);
}

#[test]
fn compile_time_code_searches_the_same_folders() {
    let project = with_library(&CALLS_ANSWER.replace("{ answer(); }", "{ #run answer(); }"));
    exits_both_ways(&project, "-L 'c libs'", 42);
}

#[test]
fn a_missing_library_or_symbol_is_shown_at_its_declaration() {
    let project = with_library(&CALLS_ANSWER.replace("#foreign answers", "#foreign answers \"question\""));
    for command in ["run", "build"] {
        project.sx(&format!("{command} app.sx")).exits(1).says("error[E0702]").says("--> app.sx:1:").says("`-L`");
        let lacking = project.sx(&format!("{command} -L 'c libs' app.sx")).exits(1);
        lacking.says("error[E0703]").says("--> app.sx:2:").says("`question`");
    }
}

#[test]
fn the_linker_and_the_sysroot_can_be_chosen() {
    let project = Project::new("main :: () {}").with("linker", "#!/bin/sh\nprintf '[%s]' \"$@\"\nexit 1\n");
    project.start("chmod +x linker").exits(0);
    let failed = project.sx("build app.sx --linker ./linker --sysroot 'a root' --lflags '-s \"-Da b\"'").exits(1);
    failed.says("[--sysroot][a root]").says("[-s][-Da b]");
}

#[test]
fn a_repetition_that_changes_nothing_is_dropped() {
    let source = configured("opts.add_link_flag(\"-lm\"); opts.add_link_flag(\"-lz\");") + "main :: () {}";
    let project = Project::new(&source).with("linker", "#!/bin/sh\nprintf '[%s]' \"$@\"\nexit 1\n");
    project.start("chmod +x linker").exits(0);
    let said = project.sx("build app.sx --linker ./linker --lflags -lz").exits(1).stderr;
    assert_eq!(["[-lm]", "[-lz]"].map(|flag| said.matches(flag).count()), [1, 1], "{said}");
}

#[test]
fn the_command_line_overrides_the_programs_output_path() {
    let project = Project::new(&(configured("opts.set_output_path(\"out/chosen\");") + "main :: () -> s32 { 3; }"));
    project.sx("build app.sx -o given").exits(0);
    assert_eq!(project.entries(), ["app.sx", "given"]);
    project.sx("build app.sx").exits(0);
    project.start("out/chosen").exits(3);
}

#[test]
fn the_post_link_callback_sees_the_build_and_may_fail_it() {
    let callback = r#"main :: () {}
        linked :: () -> bool {
            opts := build_options();
            print("{} {}\n", opts.binary_path(), opts.bundle_path());
            return opts.bundle_path() != "bad.apk";
        }"#;
    let project = Project::new(&(configured("opts.set_post_link_callback(linked);") + callback));
    project.sx("build app.sx -o game --bundle Game.app").exits(0).prints("game Game.app\n");
    project.sx("build app.sx --apk bad.apk").exits(1).says("returned false");
    project.sx("run app.sx").exits(0).prints("");
}
