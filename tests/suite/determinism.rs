//! Building twice gives the same bytes.

use crate::project::Project;

const PROGRAMS: [&str; 3] = [
    include_str!("../../examples/tour.sx"),
    include_str!("../../examples/calc.sx"),
    include_str!("../../examples/diff.sx"),
];

/// What compile-time code builds has addresses of its own in each run, and none of them may reach the binary.
const BAKED: &str = r#"#import "modules/std.sx";
Node :: struct { tag: u8; name: string; next: ?*Node; step: Closure(s64) -> s64; }
chain :: (length: s64) -> ?*Node {
    if length == 0 return null;
    node := context.allocator.alloc(Node);
    node.* = .{ 1, format("node {}", length), chain(length - 1), (n) => n + length };
    node
}
CHAIN :: #run chain(20);
main :: () { print("{} {}\n", CHAIN!.name, CHAIN!.step(1)); }
"#;

#[test]
fn a_second_build_is_identical() {
    for source in PROGRAMS.into_iter().chain([BAKED]) {
        let project = Project::new(source);
        for level in [0, 2] {
            let build = || {
                project.sx(&format!("build app.sx --opt {level}")).exits(0);
                let binary = project.read("app");
                std::fs::remove_file(project.path("app")).unwrap();
                binary
            };
            assert!(build() == build(), "two builds at --opt {level} differ for:\n{source}");
        }
    }
}
