//! Libraries made with `--lib`, as C, C++ and Python use them.

use crate::project::Project;
use std::env::consts::DLL_EXTENSION;

fn shapes() -> Project {
    Project::new("")
        .with("shapes.sx", include_str!("c_libraries/shapes.sx"))
        .with("user.c", include_str!("c_libraries/user.c"))
        .with("user.py", include_str!("c_libraries/user.py"))
}

#[test]
fn c_and_cpp_use_both_kinds_through_the_header() {
    for (flags, extension) in [("--lib static", "a"), ("--lib static --opt 2", "a"), ("--lib shared", DLL_EXTENSION)] {
        let project = shapes();
        project.sx(&format!("build shapes.sx {flags}")).exits(0);
        for compiler in ["cc -std=c11", "c++ -x c++"] {
            let inputs = format!("user.c -x none ./libshapes.{extension} -Wl,-rpath,. -pthread -lm");
            project.start(&format!("{compiler} -Wall -Wextra -pedantic -Werror {inputs} -o user")).exits(0);
            project.start("./user").exits(0).prints("42 2 5 2 4 7 1\n1099511627781 ear\n0: threaded\n");
        }
    }
}

#[test]
fn a_header_orders_records_that_point_to_arrays_of_each_other() {
    let library = "Tree :: struct { rows: *[2]Row; kids: *[2]Tree; visit: (*[2]Tree) -> void; groves: [*][3]Grove; }
        Grove :: struct { first: Tree; }
        Row :: struct { width: s32; }
        #export width :: (tree: *Tree) -> s32 { tree.kids[1].rows[1].width; }";
    let user = "#include \"app.h\"
        int main(void) {
            Row rows[2] = {{1}, {42}};
            Tree kids[2] = {{0}, {.rows = &rows}}, root = {.kids = kids};
            return width(&root);
        }";
    let project = Project::new(library).with("user.c", user);
    project.sx("build app.sx --lib static").exits(0);
    project.start("cc -Wall -Werror user.c libapp.a -o user").exits(0);
    project.start("./user").exits(42);
}

#[test]
fn python_loads_a_shared_library() {
    let project = shapes();
    project.sx("build shapes.sx --lib shared --opt 2 -o out/figures.so").exits(0);
    assert!(project.path("out/figures.h").exists());
    project.start("python3 user.py out/figures.so").exits(0).prints("42 False\n0: from Python\n");
}

#[test]
fn two_static_libraries_share_a_program() {
    let library = |name| format!("#import \"modules/std.sx\";\n#export {name} :: () {{ print(\"{name} \"); }}");
    let user = "#include \"one.h\"\n#include \"two.h\"\nint main(void) { one(); two(); }";
    let project = Project::new("").with("one.sx", &library("one")).with("two.sx", &library("two")).with("user.c", user);
    project.sx("build one.sx --lib static").exits(0);
    project.sx("build two.sx --lib static").exits(0);
    project.start("cc user.c -L. -lone -ltwo -o user").exits(0);
    project.start("./user").exits(0).prints("one two ");
}

#[test]
fn mistakes_are_explained() {
    Project::new("main :: () {}").sx("build app.sx --lib static").exits(1).says("exports nothing");
    let project = Project::new("#export one :: () {}").with("app.h", "/* mine */");
    project.sx("build app.sx").exits(1).says("--lib static");
    project.sx("build app.sx --lib shared --target wasm").exits(2).says("no shared libraries");
    project.sx("build app.sx --lib static").exits(1).says("the header would replace `app.h`");
    assert_eq!(project.read("app.h"), b"/* mine */");
}
