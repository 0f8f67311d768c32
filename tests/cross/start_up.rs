//! Globals that are set at start-up, where `main` is not what starts the code.

use crate::project::Project;

const LIBRARY: &str = "c :: #library \"c\";
getpid :: () -> s32 #foreign c;
runs : s32;
count :: () -> s32 { runs += 1; if getpid() > 0 then 6 + runs else 0; }
seven := count();
#export get :: () -> s32 { seven; }
";

#[test]
fn a_librarys_globals_are_set_whichever_linker_takes_it() {
    let project = Project::new(LIBRARY).with("user.c", "int get(void); int main(void) { return get(); }");
    for level in [0, 2] {
        project.sx(&format!("build app.sx --lib static --opt {level}")).exits(0);
        for linker in ["bfd", "lld"] {
            project
                .start(&format!("clang-22 -fuse-ld={linker} -Wl,--gc-sections user.c libapp.a -lm -o user"))
                .exits(0);
            project.start("./user").exits(7);
        }
    }
    project.sx_at_home("build app.sx --lib shared --target aarch64-linux-android", &[]).exits(0);
    project.start("llvm-readelf-22 --dynamic libapp.so").shows(&["(INIT_ARRAY)"]);
}

/// Its object runs on Linux too, where C's `main` stands in for the activity.
#[test]
fn an_android_programs_globals_are_set_once_when_it_is_loaded() {
    let activity = "int get(void); int sx_main(int, char **);
        int main(int argc, char **argv) { int before = get(); return 10 * before + sx_main(argc, argv); }";
    let project = Project::new(&format!("{LIBRARY}main :: () -> s32 {{ seven; }}")).with("activity.c", activity);
    project.sx("build app.sx --target x86_64-linux-android --emit obj").exits(0);
    project.start("llvm-objcopy-22 --redefine-sym main=sx_main app.o").exits(0);
    project.start("x86_64-linux-gnu-gcc activity.c app.o -o app").exits(0);
    project.start("./app").exits(77);
}
