//! `sx explore`, and its page in a real browser.

use crate::project::Project;
use crate::support::process::finish;
use std::process::Command;

/// `explorer.js` knows these lines by their text.
const PROGRAM: &str = r#"#import "modules/std.sx";
#import "helpers.sx";
// </script><img src=x onerror="document.title = 'taken'"> <!-- /* data */
even :: (n: s64) -> ! { if n > 0 { try odd(n - 1); } }
odd :: (n: s64) -> ! { if n == 0 raise error.Odd; try even(n - 1); }
main :: () -> ! {
    total := 0;
    for 0..4: (i) {
        total += i * 7777;
    }
    out("</script><b>bold</b>");
    try even(total |> half);
}
"#;

fn project() -> Project {
    Project::new(PROGRAM).with("helpers.sx", "half :: (n: s64) -> s64 {\n    return n >> 1;\n}\n")
}

/// The document after its scripts have run. `CHROMIUM` names the browser, if it is not `chromium`.
fn in_a_browser(project: &Project, page: &str) -> String {
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    browser.args(["--disable-background-networking", "--disable-component-update"]);
    browser.args(["--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1400,900", "--dump-dom"]);
    // SAFETY: `geteuid` has no preconditions.
    browser.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
    browser.arg(format!("--user-data-dir={}", project.path("profile").display())).arg(project.path(page));
    finish(&mut browser, "").expect("`scripts/setup test` installs Chromium").exits(0).stdout
}

#[test]
fn the_page_works_in_a_browser() {
    let project = project();
    project.sx("explore app.sx").exits(0).prints("wrote app.html\n");
    let page = String::from_utf8(project.read("app.html")).unwrap();
    let project =
        project.with("used.html", &format!("{page}<script type=module>{}</script>", include_str!("explorer.js")));
    let document = in_a_browser(&project, "used.html");
    let verdict = document.split_once("data-verdict=\"").and_then(|(_, rest)| rest.split('"').next());
    assert_eq!(verdict, Some("all is well"));
}

#[test]
fn a_rejected_program_is_shown_as_far_as_it_got() {
    let project = Project::new("main :: () { x : u8 = \"text\"; }");
    let page = project.sx("explore app.sx -o -").exits(1).says("--> app.sx:1:").stdout;
    assert!(page.contains(r#""name":"resolve""#) && !page.contains(r#""name":"infer""#));
    let project = project.with("app.sx", "main :: (");
    project.sx("explore app.sx").exits(1).says("--> app.sx:1:");
    assert_eq!(project.entries(), ["app.sx"]);
}

#[test]
fn the_page_never_replaces_a_source() {
    let project = project();
    project.sx("explore app.sx -o helpers.sx").exits(1).says("is a source file");
    project.sx("explore app.sx --opt 2 -o pages/fast.html").exits(0);
    assert!(String::from_utf8(project.read("pages/fast.html")).unwrap().contains("define "));
}
