//! Runs the pest grammar, and keeps its pairs as a flat array that can cross threads and is cheap to walk.

use crate::lexical;
use crate::scan::{Piece, Scanned};
use pest::error::InputLocation;
use pest::{Parser, Token};
use std::ops::Range;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{self, Scope};

#[derive(pest_derive::Parser)]
#[grammar = "sx.pest"]
struct Grammar;

/// Less text than this is not worth a thread.
const BYTES_PER_WORKER: usize = 64 << 10;
const MOST_WORKERS: usize = 4;
const WORKER_STACK: usize = 64 << 20;

/// A pair, which its descendants follow in the array.
#[derive(Clone, Copy)]
pub struct Entry {
    rule: Rule,
    start: u32,
    end: u32,
    descendants: u32,
}

/// The pairs of a piece, or the offset at which its nesting exhausted the stack.
pub type Parsed = Result<Vec<Entry>, usize>;

/// Hands each piece to `consume` in order, with its pairs. A damaged piece has none.
pub fn for_each_piece(scanned: &Scanned, mut consume: impl FnMut(&Piece, Parsed)) {
    let wanted = (scanned.code.len() / BYTES_PER_WORKER).min(MOST_WORKERS);
    let count = if wanted == 0 { 0 } else { thread::available_parallelism().map_or(1, usize::from).min(wanted) };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..count).map(|first| spawn_worker(scope, scanned, first, count)).collect();
        let mut turns = workers.iter().cycle();
        for piece in &scanned.pieces {
            let parsed = turns.next().and_then(|worker| worker.recv().ok());
            consume(piece, parsed.unwrap_or_else(|| parse(&scanned.code, piece)));
        }
    });
}

fn spawn_worker<'a>(scope: &'a Scope<'a, '_>, scanned: &'a Scanned, first: usize, step: usize) -> Receiver<Parsed> {
    let (sender, receiver) = sync_channel(16);
    let mut pieces = scanned.pieces.iter().skip(first).step_by(step);
    let work = move || pieces.try_for_each(|piece| sender.send(parse(&scanned.code, piece))).is_ok();
    // If no thread can be had, the channel is closed and the receiver parses these pieces itself.
    drop(thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, work));
    receiver
}

fn parse(code: &str, piece: &Piece) -> Parsed {
    if piece.is_damaged {
        return Ok(Vec::new());
    }
    let offset = piece.range.start;
    let pairs = Grammar::parse(Rule::file, &code[piece.range.clone()]).map_err(|error| match error.location {
        InputLocation::Pos(at) | InputLocation::Span((at, _)) => offset + at,
    })?;
    let tokens = pairs.tokens();
    let (mut entries, mut open) = (Vec::with_capacity(tokens.len() / 2), Vec::new());
    for token in tokens {
        match token {
            Token::Start { rule, .. } | Token::End { rule, .. } if only_introduces(rule) => {}
            Token::Start { rule, pos } => {
                let start = (offset + pos.pos()) as u32;
                open.push(entries.len());
                entries.push(Entry { rule, start, end: start, descendants: 0 });
            }
            Token::End { pos, .. } => {
                let (index, last) = (open.pop().unwrap_or_default(), entries.len() - 1);
                let entry = &mut entries[index];
                // A rule whose optional tail is absent has read the space before it.
                entry.end = entry.start.max(lexical::back_over_space(code, offset + pos.pos()) as u32);
                entry.descendants = (last - index) as u32;
            }
        }
    }
    Ok(entries)
}

/// Whether the rule is a keyword that says nothing more than the rule around it does.
#[rustfmt::skip]
fn only_introduces(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        CASE | CAST | CATCH | CLOSURE | DEFER | ELSE | ENUM | ERROR | FOR | FOREIGN | FORMAT | IF | IMPL | IMPORT
            | EXPORT | INSERT | JNI_MAIN | LIBRARY | ONFAIL | PROTOCOL | KEYWORD_PUSH | RAISE | RETURN | RUN | STRUCT
            | TEST | THEN | UFCS | UNION | USING | WHILE
    )
}

pub fn is_keyword(word: &str) -> bool {
    Grammar::parse(Rule::keyword, word).is_ok()
}

/// A pair of the grammar. Its offsets are those of the whole text.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub rule: Rule,
    pub start: usize,
    pub end: usize,
    pub children: Nodes<'a>,
}

impl Node<'_> {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Siblings, which are taken from the front.
#[derive(Clone, Copy)]
pub struct Nodes<'a>(pub &'a [Entry]);

impl<'a> Nodes<'a> {
    pub fn next_rule(self) -> Option<Rule> {
        self.0.first().map(|entry| entry.rule)
    }

    /// Takes the next node if it is of this rule.
    pub fn eat(&mut self, rule: Rule) -> Option<Node<'a>> {
        if self.next_rule() == Some(rule) { self.pop() } else { None }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Node<'a>> {
        let (entry, rest) = self.0.split_first()?;
        let (children, siblings) = rest.split_at(entry.descendants as usize);
        self.0 = siblings;
        Some(Node { rule: entry.rule, start: entry.start as usize, end: entry.end as usize, children: Nodes(children) })
    }

    /// Takes a node that the grammar always supplies.
    #[inline]
    pub fn required(&mut self) -> Node<'a> {
        self.pop().unwrap_or(Node { rule: Rule::missing_value, start: 0, end: 0, children: Nodes(&[]) })
    }

    pub fn first(mut self) -> Node<'a> {
        self.required()
    }

    /// The node, if there is just one.
    pub fn only(mut self) -> Option<Node<'a>> {
        let first = self.pop();
        if self.0.is_empty() { first } else { None }
    }

    pub fn split_last(self) -> Option<(Self, Node<'a>)> {
        let last = self.iter().last()?;
        Some((Self(&self.0[..self.0.len() - last.children.0.len() - 1]), last))
    }

    pub fn iter(mut self) -> impl Iterator<Item = Node<'a>> {
        std::iter::from_fn(move || self.pop())
    }
}
