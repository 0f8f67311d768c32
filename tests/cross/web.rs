//! WebAssembly pages, in a real browser.

use crate::machines::Machine;
use crate::project::Project;
use crate::stand_ins::configured;

const SHELL: &str = r#"<!DOCTYPE html><title>Own shell</title><pre id="output"></pre>
<script>var Module = { print: (line) => document.getElementById("output").append(`[${line}]`) };</script>
{{{ SCRIPT }}}"#;

#[test]
fn a_page_runs_in_the_programs_own_shell() {
    let main = "main :: () { print(\"{} has {} bytes\\n\", OS, POINTER_SIZE); }\n#import \"modules/std.sx\";";
    let source = configured("opts.set_wasm_shell(\"my shell.html\");").replace("main :: () {}", main);
    let project = Project::new(&source).with("my shell.html", SHELL);
    project.sx("build app.sx --target wasm").exits(0);
    assert_eq!(project.entries(), ["app.html", "app.sx", "my shell.html"]);
    let options = "--headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile";
    let page = project.start(&format!("chromium {options} --virtual-time-budget=10000 --dump-dom app.html"));
    page.exits(0).shows(&["<title>Own shell</title>", "[.wasm has 4 bytes]"]);
}

#[test]
fn memory_fits_large_globals_and_grows() {
    let source = "#import \"modules/std.sx\";\ntable : [40_000_000]u8;
        main :: () { more := alloc_slice(u8, 100_000_000); table[7] = 1; print(\"{}\", table[7] + more[99]); }";
    Machine::Node.run(&Project::new(source), "").exits(0).prints("1");
}

#[test]
fn a_declaration_that_disagrees_with_c_is_refused() {
    let project = Project::new("c :: #library \"c\";\nlabs :: (n: s64) -> s64 #foreign c;\nmain :: () { labs(1); }");
    project.sx("build app.sx --target wasm").exits(1).says("--> app.sx:2:").says("`isize`");
}

#[test]
fn a_missing_symbol_is_shown_at_its_declaration() {
    let project = Project::new("c :: #library \"c\";\nabsent :: () #foreign c;\nmain :: () { absent(); }");
    for machine in Machine::ALL {
        project.sx(&format!("build app.sx --target {}", machine.target())).exits(1).says("--> app.sx:2:");
    }
}
