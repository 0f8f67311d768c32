//! Sets the lines before a pass beside those after it, and finds the words that differ.

use super::Unit;
use crate::diff;
use serde_json::{Value, json};
use similar::DiffTag;
use std::ops::Range;

/// Where less than this share of the words stays, marking the others would only be noise.
const LEAST_LIKENESS: f32 = 0.6;

/// A row is `[before, after]` for a line that stays, as indexes into each stage's lines. For a change it is
/// `[before, after, words, words]`, where a side may be null and `words` are as `pieces` gives them.
pub fn rows(before: &[Unit], after: &[Unit]) -> Vec<Value> {
    let mut table = Table { sides: [before, after].map(Side::new), rows: Vec::new() };
    let names = [before, after].map(|units| units.iter().map(|unit| unit.name.as_str()).collect::<Vec<_>>());
    for (tag, old, new) in diff::steps(&names[0], &names[1]).iter().map(|step| step.as_tag_tuple()) {
        match tag {
            DiffTag::Equal => old.zip(new).for_each(|(old, new)| table.compare([old..old + 1, new..new + 1])),
            _ => table.compare([old, new]),
        }
    }
    table.rows
}

struct Side<'a> {
    lines: Vec<&'a str>,
    /// The first line of each unit, and then the end.
    starts: Vec<usize>,
}

impl<'a> Side<'a> {
    fn new(units: &'a [Unit]) -> Self {
        let mut side = Self { lines: Vec::new(), starts: vec![0] };
        for unit in units {
            side.lines.extend(unit.lines.iter().map(|line| line.text.as_str()));
            side.starts.push(side.lines.len());
        }
        side
    }
}

struct Table<'a> {
    sides: [Side<'a>; 2],
    rows: Vec<Value>,
}

impl Table<'_> {
    /// Adds the rows for some units of each side. A change of indentation alone does not count.
    fn compare(&mut self, units: [Range<usize>; 2]) {
        let [(old_start, old), (new_start, new)] = [0, 1].map(|side| {
            let (Side { lines, starts }, units) = (&self.sides[side], &units[side]);
            let lines = &lines[starts[units.start]..starts[units.end]];
            (starts[units.start], lines.iter().map(|line| line.trim_start()).collect::<Vec<_>>())
        });
        for (tag, old, new) in diff::steps(&old, &new).iter().map(|step| step.as_tag_tuple()) {
            let (old, new) = (old_start + old.start..old_start + old.end, new_start + new.start..new_start + new.end);
            match tag {
                DiffTag::Equal => self.rows.extend(old.zip(new).map(|(old, new)| json!([old, new]))),
                _ => self.change([old, new]),
            }
        }
    }

    fn change(&mut self, lines: [Range<usize>; 2]) {
        let texts = [0, 1].map(|side| &self.sides[side].lines[lines[side].clone()]);
        let words = texts.map(|lines| lines.iter().flat_map(|line| words(line)).collect::<Vec<_>>());
        let steps = diff::steps(&words[0], &words[1]);
        let mut is_new = words.each_ref().map(|words| vec![false; words.len()]);
        if similar::get_diff_ratio(&steps, words[0].len(), words[1].len()) >= LEAST_LIKENESS {
            for step in steps.iter().filter(|step| step.tag() != DiffTag::Equal) {
                is_new[0][step.old_range()].fill(true);
                is_new[1][step.new_range()].fill(true);
            }
        }
        let mut is_new = is_new.map(Vec::into_iter);
        for row in 0..texts[0].len().max(texts[1].len()) {
            let [old, new] = lines.clone().map(|mut lines| lines.nth(row));
            let [removed, added] = [0, 1].map(|side| texts[side].get(row).map(|line| pieces(line, &mut is_new[side])));
            self.rows.push(json!([old, new, removed, added]));
        }
    }
}

/// The names, numbers and single other characters of a line, without its indentation.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line.trim_start();
    std::iter::from_fn(move || {
        let name = rest.len() - rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let word;
        (word, rest) = rest.split_at(name.max(rest.chars().next()?.len_utf8()));
        Some(word)
    })
}

/// Cuts a line into pieces, of which every second one has changed.
fn pieces(line: &str, is_new: &mut impl Iterator<Item = bool>) -> Vec<String> {
    let mut pieces = Vec::new();
    let mut piece = line[..line.len() - line.trim_start().len()].to_owned();
    for (word, is_new) in words(line).zip(is_new) {
        if is_new != (pieces.len() % 2 == 1) {
            pieces.push(std::mem::take(&mut piece));
        }
        piece.push_str(word);
    }
    pieces.push(piece);
    pieces
}
