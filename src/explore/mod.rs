//! The page that `sx explore` writes. This module gathers its data, and `page/` shows it.

mod changes;
mod llvm;
mod source_lines;

use serde_json::{Value, json};
use source_lines::SourceLines;
use sx_ir::print::Listing;
use sx_passes::{Compiler, PASSES, input_of};

/// A file or a function, as one stage shows it.
#[derive(Default)]
struct Unit {
    name: String,
    lines: Vec<Line>,
    /// The line on which each basic block starts, and the jumps between them.
    blocks: Vec<u32>,
    edges: Vec<(u32, u32)>,
}

struct Line {
    text: String,
    /// Numbers from `SourceLines`.
    origins: Vec<u32>,
}

/// What the page says about a stage.
struct Heading<'a> {
    name: &'a str,
    group: &'a str,
    summary: &'a str,
    /// The definition of the language that it produces.
    definition: &'a str,
}

/// Shows the passes that succeeded, all of which `compiler` has dumped, and then `llvm` if there is any.
pub fn page(title: &str, compiler: &Compiler, llvm: Option<&str>) -> String {
    let program = compiler.program();
    let source = SourceLines::of(&program.sources);
    let units_after = |pass| Some(compiler.listings(pass)?.map(|listing| Unit::new(listing, &source)).collect());
    let units: Vec<Vec<Unit>> = (0..PASSES.len()).map_while(units_after).collect();
    let mut stages = Vec::new();
    for (index, (pass, after)) in PASSES.iter().zip(&units).enumerate() {
        let input = input_of(index).map(|input| (input, &units[input][..]));
        let heading = Heading {
            name: pass.name,
            group: pass.stage,
            summary: pass.summary,
            definition: compiler.language_of(index),
        };
        stages.push(stage(heading, input, after));
    }
    if let (Some(text), Some(last)) = (llvm, units.last()) {
        let summary = "hands each function to LLVM; the library's functions are left out here";
        let heading = Heading { name: "llvm", group: "back end", summary, definition: "" };
        stages.push(stage(heading, Some((units.len() - 1, last)), &llvm::functions(text, &source)));
    }
    let files = source.files().map(|file| json!({ "name": file.name, "lines": file.text.lines().collect::<Value>() }));
    html(&json!({
        "title": title,
        "files": files.collect::<Value>(),
        "stages": stages,
        "errorSets": error_sets(compiler, &source),
    }))
}

fn error_sets(compiler: &Compiler, source: &SourceLines) -> Value {
    let groups = compiler.error_sets().map(|sets| sets.groups(compiler.program())).unwrap_or_default();
    let described = groups.into_iter().map(|group| {
        let owners = group.owners.iter().map(|&(name, span)| json!([name.as_str(), source.line_of(span).as_slice()]));
        json!({
            "owners": owners.collect::<Value>(),
            "tags": group.tags.iter().map(|tag| tag.as_str()).collect::<Value>(),
            "feeds": group.feeds,
        })
    });
    described.collect()
}

/// `input` is the position and the text of the stage that this one is compared with.
fn stage(heading: Heading, input: Option<(usize, &[Unit])>, units: &[Unit]) -> Value {
    let Heading { name, group, summary, definition } = heading;
    let lines = units.iter().flat_map(|unit| &unit.lines).map(|line| json!([line.text, line.origins]));
    let mut end = 0;
    let graphs = units.iter().filter_map(|unit| {
        let start = end;
        end += unit.lines.len() as u32;
        // The closing brace belongs to no block.
        let bounds: Vec<_> = unit.blocks.iter().map(|line| start + line).chain([end.saturating_sub(1)]).collect();
        (!unit.blocks.is_empty()).then(|| json!({ "name": unit.name, "bounds": bounds, "edges": unit.edges }))
    });
    json!({
        "name": name,
        "group": group,
        "summary": summary,
        "definition": definition,
        "input": input.map(|(index, _)| index),
        "lines": lines.collect::<Value>(),
        "rows": changes::rows(input.map_or(&[], |(_, before)| before), units),
        "graphs": graphs.collect::<Value>(),
    })
}

/// All that comes from the program is in `data`, where no `<` is left to end the script or to open a comment.
fn html(data: &Value) -> String {
    let script = [include_str!("page/graph.js"), include_str!("page/page.js")].join("\n");
    include_str!("page/page.html")
        .replace("/* style */", include_str!("page/page.css"))
        .replace("/* script */", &script)
        .replace("/* data */", &data.to_string().replace('<', "\\u003c"))
}

impl Unit {
    fn new(listing: &Listing, source: &SourceLines) -> Self {
        let mut lines: Vec<_> = listing.text.lines().map(|text| Line { text: text.into(), origins: vec![] }).collect();
        for &(line, span) in &listing.origins {
            if let Some(line) = lines.get_mut(line as usize) {
                line.origins.extend(source.line_of(span));
            }
        }
        for line in &mut lines {
            line.origins.sort_unstable();
            line.origins.dedup();
        }
        let edges = listing.edges.iter().map(|(from, to)| (from.0, to.0)).collect();
        Self { name: listing.name.clone(), lines, blocks: listing.blocks.clone(), edges }
    }
}
