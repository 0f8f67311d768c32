//! Picks the user's functions out of a module's text, and reads where each line comes from in its debug locations.

use super::source_lines::SourceLines;
use super::{Line, Unit};
use std::collections::HashMap;
use sx_ir::Origin;

pub fn functions(module: &str, source: &SourceLines) -> Vec<Unit> {
    let nodes = module.lines().filter(|line| line.starts_with('!')).filter_map(|line| line.split_once(" = "));
    let files = source.first_lines().filter_map(|(file, first)| match &file.origin {
        Origin::Disk(path) => Some((escaped(&path.to_string_lossy()), first)),
        _ => None,
    });
    let metadata = Metadata { nodes: nodes.collect(), files: files.collect() };
    let definitions = module.split("\ndefine ").skip(1).filter_map(|rest| rest.split_once("\n}"));
    let mut units: Vec<_> = definitions.filter_map(|(text, _)| metadata.function(text)).collect();
    units.sort_by_key(|unit| unit.lines[0].origins.clone());
    units
}

struct Metadata<'a> {
    nodes: HashMap<&'a str, &'a str>,
    /// The first line of each of the user's files, by its path as LLVM writes it.
    files: HashMap<String, u32>,
}

impl Metadata<'_> {
    /// `text` is what stands between `define` and the closing brace.
    fn function(&self, text: &str) -> Option<Unit> {
        let (heading, body) = text.split_once('\n')?;
        let (signature, node) = heading.strip_suffix(" {")?.rsplit_once(" !dbg ")?;
        let mut unit = Unit { name: self.field(node, "name")?.into(), ..Unit::default() };
        unit.lines.push(Line { text: format!("define {signature} {{"), origins: vec![self.line_of(node)?] });
        let (mut labels, mut jumps) = (HashMap::new(), Vec::new());
        for line in body.lines().filter(|line| !line.is_empty() && !line.trim_start().starts_with("#dbg_")) {
            let is_instruction = line.starts_with(' ');
            let label = if is_instruction { None } else { line.split_once(':').map(|(label, _)| label) };
            if let Some(label) = label {
                labels.insert(label, unit.blocks.len() as u32);
            }
            if label.is_some() || unit.blocks.is_empty() {
                unit.blocks.push(unit.lines.len() as u32);
            }
            let targets = line.split("label %").skip(1).filter_map(|rest| rest.split([',', ' ']).next());
            jumps.extend(targets.map(|target| (unit.blocks.len() as u32 - 1, target)));
            let (code, attached) = line.split_once(", !dbg ").unwrap_or((line, ""));
            let origins = attached.split(',').next().and_then(|node| self.line_of(node)).into_iter().collect();
            unit.lines.push(Line { text: label.map_or(code.into(), |label| format!("{label}:")), origins });
        }
        unit.lines.push(Line { text: "}".into(), origins: Vec::new() });
        unit.edges = jumps.into_iter().filter_map(|(from, target)| Some((from, *labels.get(target)?))).collect();
        Some(unit)
    }

    /// The source line of a function or a location. Library code that was inlined counts as the line of its call.
    fn line_of(&self, node: &str) -> Option<u32> {
        let in_users_file = || {
            let file = self.field(node, "file").or_else(|| self.field(self.field(node, "scope")?, "file"))?;
            let line: u32 = self.field(node, "line")?.parse().ok()?;
            Some(self.files.get(self.field(file, "filename")?)? + line.checked_sub(1)?)
        };
        in_users_file().or_else(|| self.line_of(self.field(node, "inlinedAt")?))
    }

    /// The value of a field in a node such as `!DILocation(line: 3, scope: !7)`.
    fn field(&self, node: &str, name: &str) -> Option<&str> {
        let text = self.nodes.get(node)?;
        // A quote inside a string is escaped, so every second piece is a string.
        let mut pieces = text.split('"');
        loop {
            let (outside, string) = (pieces.next()?, pieces.next());
            let fields = outside.split(['(', ',', ')']).filter_map(|field| field.split_once(':'));
            if let Some((_, value)) = fields.into_iter().find(|(key, _)| key.trim() == name) {
                return if value.trim().is_empty() { string } else { Some(value.trim()) };
            }
        }
    }
}

fn escaped(text: &str) -> String {
    let spell = |byte: u8| match byte {
        b'\\' => "\\\\".into(),
        b' '..=b'~' if byte != b'"' => char::from(byte).to_string(),
        _ => format!("\\{byte:02X}"),
    };
    text.bytes().map(spell).collect()
}
