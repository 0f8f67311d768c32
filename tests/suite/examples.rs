//! The programs in `examples/`, given real input. `tests/spec.rs` runs them without any.

use crate::project::Project;
use crate::support::process::finish;

#[test]
fn calc_takes_a_line_from_each_argument() {
    let project = Project::new(include_str!("../../examples/calc.sx"));
    let answers = project.sx("run app.sx -- 'x = 1.5' '-(x + 0.5) / 4'");
    answers.exits(0).prints("x = 1.5  ->  1.500000\n-(x + 0.5) / 4  ->  -0.500000\n");
    project.sx("run app.sx -- '1 2'").exits(1).prints("1 2\n  ^ an operator should be here\n");
    assert!(project.sx(&format!("run app.sx -- '{}'", "(".repeat(50_000))).exits(1).stdout.ends_with("too deeply\n"));
}

#[test]
fn patch_applies_what_diff_prints() {
    let numbers = |keep: fn(&u32) -> bool| (0..200).filter(keep).map(|n| format!("{}\n", n % 17)).collect::<String>();
    let texts = [String::new(), "0\nno line end".into(), numbers(|n| n % 23 != 5), numbers(|n| n % 31 > 1)];
    let mut project = Project::new(include_str!("../../examples/diff.sx"));
    project.sx("build app.sx --opt 2").exits(0);
    for old in &texts {
        for new in &texts {
            project = project.with("old", old).with("new", new);
            let diff = project.start("./app old new").exits(i32::from(old != new)).stdout;
            project = project.with("changes", &diff);
            project.start("patch --fuzz=0 old changes").exits(0);
            assert_eq!(project.read("old"), new.as_bytes(), "{diff}");
        }
    }
    project.start("./app old absent").exits(2).says("cannot read absent");
}

#[test]
fn words_ranks_by_count_and_then_by_spelling() {
    let project = Project::new(include_str!("../../examples/words.sx"));
    let text = "The cat's café; the 'dog'\r\nTHE café, a";
    let counted = finish(&mut project.command("run app.sx -- 3"), text).unwrap();
    counted.exits(0).prints("      3  37.5%  the\n      2  25.0%  café\n      1  12.5%  a\n8 words, 5 different\n");
    project.sx("run app.sx -- many").exits(2).says("usage");
}

#[test]
fn json_indents_as_python_does() {
    let project = Project::new(include_str!("../../examples/json.sx"));
    project.sx("build app.sx").exits(0);
    let print = |input: &str| finish(&mut std::process::Command::new(project.path("app")), input).unwrap();
    let text = r#" {"a":[1,-2.5,{"b":null,"":[]},{ }],"c\"\u00e9":true, "d" : [[false]] }"#;
    let project_with_text = Project::new("").with("text.json", text);
    print(text).exits(0).prints(&project_with_text.start("python3 -m json.tool --indent 2 text.json").exits(0).stdout);
    print("[1,\n 2 3]").exits(1).prints("").says("line 2, column 4: expected `,` or `]`");
    for broken in ["[1,]", "{1:2}", "\"open", "01", "1.", "1-2", "\"\\x\"", &"[".repeat(100_000)] {
        print(broken).exits(1).says("expected");
    }
    print("1.50 \"\\u00e9\"\n").exits(0).prints("1.50\n\"\\u00e9\"\n");
    project.with("text.json", text).start("./app -i0 --select a.2 text.json").exits(0).prints("{\"b\":null,\"\":[]}\n");
}

#[test]
fn rays_draws_one_picture_with_any_number_of_threads() {
    let project = Project::new(include_str!("../../examples/rays.sx"));
    project.sx("build app.sx --opt 2").exits(0);
    project.start("./app one.ppm 64 1").exits(0);
    project.start("./app five.ppm 64 5").exits(0);
    let picture = project.read("one.ppm");
    assert_eq!(picture.strip_prefix(b"P6\n64 36\n255\n").map(<[u8]>::len), Some(3 * 64 * 36));
    assert!(picture == project.read("five.ppm"));
    project.start("./app absent/picture.ppm 8").exits(1).says("cannot write");
}

#[test]
fn grep_prints_in_the_order_of_the_walk() {
    let mut project = Project::new(include_str!("../../examples/grep.sx"))
        .with("tree/a.txt", "one\r\nTwo\ntwo")
        .with("tree/b/binary", "two\0")
        .with("tree/b/none", "")
        .with("tree/.hidden/c", "two\n");
    let mut expected = String::new();
    for n in 100..300 {
        project = project.with(&format!("many/{n}"), &format!("{}x{n}\n", "filler\n".repeat(n % 7 * 300)));
        expected += &format!("many/{n}:x{n}\n");
    }
    project.sx("build app.sx").exits(0);
    project.start("./app -j1 x many").exits(0).prints(&expected);
    project.start("./app -j8 x many").exits(0).prints(&expected);
    let numbered = "tree/a.txt:2:Two\ntree/a.txt:3:two\ntree/b/binary: binary file matches\n";
    project.start("./app -in TWO tree").exits(0).prints(numbered);
    project.start("./app -l --hidden two tree").exits(0).prints("tree/.hidden/c\ntree/a.txt\ntree/b/binary\n");
    project.start("./app -cv two tree").exits(0).prints("tree/a.txt:2\ntree/b/binary:0\ntree/b/none:0\n");
    project.start("./app three tree").exits(1).prints("");
    project.start("./app one absent tree").exits(2).prints("tree/a.txt:one\n").says("absent: no such file");
    project.start("./app --colour one").exits(2).says("--colour");
}

#[test]
fn gzip_agrees_with_the_systems() {
    let text: String = (0..30_000).map(|n| format!("{}\n", n * n % 1009)).collect();
    let project = Project::new(include_str!("../../examples/gzip.sx")).with("text", &text);
    project.sx("run app.sx -- pack text ours.gz").exits(0);
    project.start("gzip -dc ours.gz").exits(0).prints(&text);
    project.start("gzip text").exits(0);
    project.sx("build app.sx --opt 2").exits(0);
    project.start("./app unpack text.gz back").exits(0);
    assert_eq!(project.read("back"), text.as_bytes());
    std::fs::write(project.path("cut.gz"), &project.read("text.gz")[..500]).unwrap();
    project.start("./app unpack cut.gz back").exits(1).says("Damaged");
    project.start("./app pack absent back").exits(1).says("CannotOpen");
}

#[test]
fn the_server_answers_on_loopback_with_a_baked_response() {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::time::Duration;
    use wait_timeout::ChildExt;
    const PATIENCE: Duration = Duration::from_secs(20);

    let project = Project::new(include_str!("../../examples/server.sx"));
    project.sx("build app.sx --opt 2").exits(0);
    let response = include_str!("../../examples/server.out");
    assert!(project.read("app").windows(response.len()).any(|bytes| bytes == response.as_bytes()));

    let mut command = std::process::Command::new(project.path("app"));
    let mut server = command.args(["0", "3"]).stderr(std::process::Stdio::piped()).spawn().unwrap();
    let (mut log, mut greeting) = (BufReader::new(server.stderr.take().unwrap()), String::new());
    log.read_line(&mut greeting).unwrap();
    let ask = |pieces: &[&str]| {
        let port = greeting.trim_end().strip_prefix("listening on 127.0.0.1:")?.parse().ok()?;
        let mut stream = std::net::TcpStream::connect((std::net::Ipv4Addr::LOCALHOST, port)).ok()?;
        stream.set_read_timeout(Some(PATIENCE)).ok()?;
        pieces.iter().try_for_each(|piece| stream.write_all(piece.as_bytes())).ok()?;
        stream.shutdown(std::net::Shutdown::Write).ok()?;
        let mut answer = String::new();
        stream.read_to_string(&mut answer).ok().map(|_| answer)
    };
    let answers = [ask(&["GET / HTTP/1.1\r\n\r\n"]), ask(&["GET /"]), ask(&["GET / HTTP/1.1\r\nHost: a\r", "\n\r\n"])];
    let ending = server.wait_timeout(PATIENCE).unwrap();
    _ = server.kill();
    server.wait().unwrap();
    assert_eq!(answers, [response, "", response].map(|text| Some(text.to_owned())), "{greeting}");
    assert!(ending.is_some_and(|status| status.success()));
}

#[test]
fn kv_keeps_every_acknowledged_write_when_it_is_killed() {
    let project = Project::new(include_str!("../programs/kv_crashes.sx"));
    let project = project.with("kv.sx", include_str!("../../examples/kv.sx"));
    project.sx("build kv.sx").exits(0);
    project.sx("run app.sx").exits(0).prints("nothing was lost\n");
}
