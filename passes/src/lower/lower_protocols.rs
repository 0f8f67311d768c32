//! Turns a protocol value into a record of pointers, and a dynamic call into an indirect one.
//!
//! ```text
//! Shape.{@c, table}    =>    Shape.{context = @c, table = @table}
//! s.area(2)            =>    s.table[0](s.context, 2)
//! ```
//!
//! An `#inline` value holds the words of its table itself: `a.alloc(8)` becomes `a.alloc(a.context, 8)`.

use crate::Context;
use crate::emit::{Build, Form, builds};
use sx_ir::languages::erased::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Address, Const, DataId, Definition, Known, Name, Part, Symbol, Type, TypeKind, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerProtocols { trees: Trees::new(tree), context }.run()
}

struct LowerProtocols<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(LowerProtocols, erased);

impl<'a> Translate<'a> for LowerProtocols<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_erase(&mut self, at: Typed, pointer: from::ExprId, table: DataId) -> ExprId {
        let pointer = self.expr(pointer);
        let mut parts = vec![self.cast(Type::RAW_POINTER, pointer)];
        let (members, is_inline) = self.protocol(at.ty);
        if is_inline {
            parts.extend((0..members.len()).map(|slot| self.known_word(at, table, slot)));
        } else {
            parts.push(self.table_address(at, table));
        }
        self.record(at, &parts)
    }

    fn on_dispatch(&mut self, at: Typed, receiver: from::ExprId, slot: Part, args: List<from::ExprId>) -> ExprId {
        let (steps, context, method) = self.open(receiver, slot);
        let mut operands = vec![context];
        operands.extend(self.from()[args].iter().map(|&arg| self.expr(arg)));
        let call = self.call(at, method, &operands);
        self.block(at, steps, call)
    }

    fn on_required_field(&mut self, at: Typed, receiver: from::ExprId, slot: Part) -> ExprId {
        let (steps, context, offset) = self.open(receiver, slot);
        let (bytes, offset) = (self.cast(Type::BYTES_POINTER, context), self.cast(Type::S64, offset));
        let address = self.offset(bytes, offset);
        let address = self.cast(at.ty, address);
        self.block(at, steps, address)
    }
}

impl LowerProtocols<'_> {
    /// A protocol's members, and whether it is `#inline`.
    fn protocol(&self, ty: Type) -> (&[(Name, Type)], bool) {
        match self.types().definition(ty) {
            Some(Definition::Protocol { members, is_inline }) => (members, *is_inline),
            _ => (&[], false),
        }
    }

    /// The steps that evaluate a protocol value, its context pointer, and its word for one member.
    fn open(&mut self, receiver: from::ExprId, slot: Part) -> (Vec<ExprId>, ExprId, ExprId) {
        let mut steps = Vec::new();
        let receiver = self.expr(receiver);
        let receiver = self.share(&mut steps, receiver);
        let (at, slot) = (self.at(receiver), slot.index as usize);
        let word = if self.protocol(at.ty).1 {
            self.field(receiver, slot + 1)
        } else {
            let table = self.field(receiver, 1);
            self.word(at, table, slot)
        };
        (steps, self.field(receiver, 0), word)
    }

    fn table_address(&mut self, at: Typed, table: DataId) -> ExprId {
        let len = self.protocol(at.ty).0.len() as u64;
        let words = self.types_mut().intern(TypeKind::Array(len, Type::RAW_POINTER));
        let table = self.constant(at.typed(words), Const::new(Known::Data(table)));
        let address = self.address(table);
        self.cast(Type::RAW_POINTER, address)
    }

    /// Reads a member's word from a table of the protocol that is the type of `at`.
    fn word(&mut self, at: Typed, table: ExprId, slot: usize) -> ExprId {
        let ty = self.protocol(at.ty).0[slot].1;
        let words = self.types_mut().many_pointer(ty);
        let (base, index) = (self.cast(words, table), self.s64(at, slot as u64));
        self.add(at.typed(ty), Expr::Index { base, index })
    }

    /// A method is named directly, so that the table itself need not be in the program.
    fn known_word(&mut self, at: Typed, table: DataId, slot: usize) -> ExprId {
        let pointers = &self.context.program.data[table].pointers;
        let offset = slot as u64 * self.types().pointer_size;
        match pointers.binary_search_by_key(&offset, |&(offset, _)| offset).map(|found| pointers[found].1) {
            Ok(Address { base: Symbol::Function(method), offset: 0 }) => {
                self.emit(at.typed(self.protocol(at.ty).0[slot].1), Form::Function(method))
            }
            _ => {
                let table = self.table_address(at, table);
                self.word(at, table, slot)
            }
        }
    }
}
