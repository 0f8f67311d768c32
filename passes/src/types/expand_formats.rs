//! Turns a constant format into one call for each piece, so that printing neither boxes nor parses at run time.
//!
//! ```text
//! print("x = {}", f())    =>    { t = f(); open(@w); write(@w, "x = "); write(@w, t); close(@w) }
//! ```

use crate::Context;
use crate::emit::{Build, builds};
use rustc_hash::FxHashMap;
use sx_ir::languages::expanded::{ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Const, Instance, Local, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    ExpandFormats { trees: Trees::new(tree), context, writers: FxHashMap::default() }.run()
}

struct ExpandFormats<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// A writer is large, and none of the user's code runs while it is open, so one of each type is enough.
    writers: FxHashMap<Type, Local>,
}

builds!(ExpandFormats, expanded);

impl<'a> Translate<'a> for ExpandFormats<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_format(
        &mut self,
        at: Typed,
        open: Instance,
        leading: List<from::ExprId>,
        close: Instance,
        pieces: List<from::Piece>,
    ) -> ExprId {
        let mut steps = Vec::new();
        let (mut opening, mut writes) = (Vec::new(), Vec::new());
        for &argument in &self.from()[leading] {
            let value = self.expr(argument);
            opening.push(self.snapshot(&mut steps, value));
        }
        for piece in &self.from()[pieces] {
            let value = self.expr(piece.value);
            writes.push((piece, self.snapshot(&mut steps, value)));
        }

        let writer = self.writer(&mut steps, at, open);
        opening.insert(0, writer);
        steps.push(self.call_function(at, open, &opening));
        for (piece, value) in writes {
            let args: Vec<_> = [writer, value].into_iter().chain(piece.style.map(|style| self.expr(style))).collect();
            steps.push(self.call_function(at, piece.writer, &args));
        }
        let result = self.call_function(at, close, &[writer]);
        self.block(at, steps, result)
    }
}

impl ExpandFormats<'_> {
    /// The address of an undefined writer of the type that `open` takes.
    fn writer(&mut self, steps: &mut Vec<ExprId>, at: Typed, open: Instance) -> ExprId {
        let signature = self.types().signature(self.context.program.functions[open].signature);
        let ty = signature.and_then(|signature| self.types().pointee(*signature.params.first()?));
        let at = at.typed(ty.unwrap_or(Type::VOID));
        let writer = *self.writers.entry(at.ty).or_insert_with(|| self.trees.to.tables.temporary(at));
        let undefined = self.constant(at, Const::UNDEFINED);
        steps.push(self.declare(writer, undefined));
        let writer = self.local(at, writer);
        self.address(writer)
    }
}
