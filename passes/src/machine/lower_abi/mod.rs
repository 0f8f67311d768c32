//! Makes every call, parameter and return follow the target's C ABI, so that any function can be handed to C.
//!
//! ```text
//! call @shout("hi", $t0) into $t1      (ptr@0 $t1, i64@8 $t1) = call @shout(ptr "hi", ptr@0 $t0, i64@8 $t0)
//! return $t1                           return ptr@0 $t1, i64@8 $t1
//! ```
//!
//! A file for each convention decides how a type travels. This one applies the answer.

mod aapcs64;
mod leaves;
mod prototype;
mod system_v;
mod wasm32;
mod windows_x64;

pub use leaves::LeafCache;
pub use prototype::{Prototype, Route};

use crate::Context;
use rustc_hash::FxHashMap;
use sx_ir::languages::native::{Block, Exit, ExitId, Inst, InstId, Operand, Translate, Tree, Trees, from};
use sx_ir::tree::{List, Scratch};
use sx_ir::{
    Align, BlockId, Dest, Extension, Frame, Layout, Parameter, Passing, Scalar, Size, SlotInfo, Span, Type, Value,
    ValueKind,
};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    let function = context.program.functions[tree.tables.instance];
    let own = Prototype::of(function.signature, None, context);
    let (insts, shared_copies) = Default::default();
    let mut pass = LowerAbi { trees: Trees::new(tree), context, own, result_address: None, insts, shared_copies };
    pass.enter(function.span);
    pass.run()
}

/// Calls share their copies of arguments above this size, to keep frames small. Smaller ones optimise better apart.
const LARGEST_UNSHARED_COPY: u64 = 256;

struct LowerAbi<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    own: Prototype,
    /// Where the caller wants a result that is returned through memory.
    result_address: Option<Value>,
    /// The block being built.
    insts: Vec<InstId>,
    /// By the position in the call, and the type.
    shared_copies: FxHashMap<(usize, Type), Value>,
}

/// A copy that must follow the instruction that receives an aggregate: the target, the source and the layout.
type Delivery = (Value, Value, Layout);

impl<'a> Translate<'a> for LowerAbi<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_block(&mut self, label: BlockId, params: List<Dest>, insts: List<from::InstId>, exit: from::ExitId) -> Block {
        for &inst in &self.from()[insts] {
            let last = self.inst(inst);
            self.insts.push(last);
        }
        let (params, exit) = (self.dests(params), self.exit(exit));
        let insts = self.trees.to.list(&self.insts);
        self.insts.clear();
        Block { label, params, insts, exit }
    }

    fn on_call(
        &mut self,
        at: Span,
        dest: Option<Dest>,
        into: Option<Value>,
        callee: Value,
        args: List<Value>,
        signature: Type,
        fixed: Option<u32>,
    ) -> InstId {
        let Prototype { params, result } = Prototype::of(signature, fixed, self.context);
        let (mut operands, mut results, mut delivery) = (Scratch::new(), Scratch::new(), None);
        if let Some(&first) = result.passings.first() {
            let receiver = dest.map(|dest| dest.0).or(into).unwrap_or_else(|| match first {
                Passing::Scalar(scalar, _) => self.frame().register(scalar).0,
                _ => self.room_for(&result),
            });
            let list = if matches!(first, Passing::Result(_)) { &mut operands } else { &mut results };
            delivery = self.receive(&result, receiver, list);
        }
        let (mut args, mut first_variadic) = (self.from()[args].iter(), None);
        for (position, route) in params.iter().enumerate() {
            if fixed == Some(position as u32) {
                first_variadic = Some(operands.len() as u32);
            }
            operands.extend(self.placeholder(route, ValueKind::Int(0)));
            if let Some(&arg) = (!route.passings.is_empty()).then(|| args.next()).flatten() {
                self.send(at, position, route, arg, &mut operands);
            }
        }
        let fixed = fixed.map(|_| first_variadic.unwrap_or(operands.len() as u32));
        let (results, args) = (self.list(&results), self.list(&operands));
        let call = self.add(at, Inst::CallC { results, callee, args, fixed });
        let Some(delivery) = delivery else { return call };
        self.insts.push(call);
        self.copy(at, delivery)
    }

    fn on_return(&mut self, at: Span, value: Option<Value>) -> ExitId {
        let (route, mut results) = (self.own.result.clone(), Scratch::new());
        match (value, self.result_address) {
            (Some(value), None) => self.send(at, 0, &route, value, &mut results),
            (Some(value), Some(target)) if !self.trees.to.tables.is_same(value, target) => {
                let copy = self.copy(at, (target, value, route.layout));
                self.insts.push(copy);
            }
            _ => {}
        }
        let results = self.list(&results);
        self.add(at, Exit::Leave { results })
    }

    /// The frame is gone when the callee starts, so an argument in memory goes where this function's own arrived.
    /// Every aggregate is first copied aside, since it may be in one of those places.
    fn on_tail_call(&mut self, at: Span, callee: Value, args: List<Value>) -> ExitId {
        let (from, mut deliveries) = (self.from(), Vec::new());
        let result = self.result_address.map(|value| Operand { passing: self.own.result.passings[0], value });
        let mut operands = Scratch::from_iter(result);
        let params = self.own.params.clone().into_iter().zip(&from.tables.params);
        let mut args = from[args].iter();
        for (route, &param) in params {
            operands.extend(self.placeholder(&route, ValueKind::Int(0)));
            let Some(&arg) = (!route.passings.is_empty()).then(|| args.next()).flatten() else { continue };
            let mut value = arg;
            if let Parameter::Memory(slot) = param {
                let home = self.frame().value(Scalar::Pointer, ValueKind::Slot(slot));
                let is_in_memory = matches!(route.passings[..], [Passing::Stack(_) | Passing::Reference(_)]);
                if !(is_in_memory && self.frame().is_same(home, arg)) {
                    value = self.room_for(&route);
                    let copy = self.copy(at, (value, arg, route.layout));
                    self.insts.push(copy);
                    if is_in_memory {
                        deliveries.push((home, value, route.layout));
                    }
                }
                value = if is_in_memory { home } else { value };
            }
            operands.extend(route.passings.iter().map(|&passing| Operand { passing, value }));
        }
        for delivery in deliveries {
            let copy = self.copy(at, delivery);
            self.insts.push(copy);
        }
        let args = self.list(&operands);
        self.add(at, Exit::TailCallC { callee, args })
    }
}

impl LowerAbi<'_> {
    fn frame(&mut self) -> &mut Frame {
        &mut self.trees.to.tables
    }

    fn enter(&mut self, at: Span) {
        let (mut operands, mut deliveries) = (Scratch::new(), Vec::new());
        let mut results = self.own.result.passings.clone();
        if let [passing @ Passing::Result(layout)] = results[..] {
            let value = self.returned_slot(layout).unwrap_or_else(|| self.frame().register(Scalar::Pointer).0);
            self.result_address = Some(value);
            operands.push(Operand { passing, value });
            results.clear();
        }
        for (route, &param) in self.own.params.clone().iter().zip(&self.from().tables.params) {
            operands.extend(self.placeholder(route, ValueKind::Register));
            let value = match param {
                Parameter::Nothing => continue,
                Parameter::Scalar(value) => value,
                Parameter::Memory(slot) => self.frame().value(Scalar::Pointer, ValueKind::Slot(slot)),
            };
            match route.passings[..] {
                [passing @ (Passing::Stack(_) | Passing::Reference(_))] => operands.push(Operand { passing, value }),
                _ => deliveries.extend(self.receive(route, value, &mut operands)),
            }
        }
        let (params, results) = (self.list(&operands), self.list(&results));
        self.insts = vec![self.add(at, Inst::Enter { params, results })];
        for delivery in deliveries {
            let copy = self.copy(at, delivery);
            self.insts.push(copy);
        }
    }

    fn placeholder(&mut self, route: &Route, kind: ValueKind) -> Option<Operand> {
        let passing = Passing::Scalar(Scalar::Pointer, Extension::None);
        route.has_placeholder.then(|| Operand { passing, value: self.frame().value(Scalar::Pointer, kind) })
    }

    /// The local that every `return` gives, which can then live in the caller's memory from the start.
    fn returned_slot(&mut self, layout: Layout) -> Option<Value> {
        let (tree, frame) = (self.from(), &self.from().tables);
        let mut returned = tree[tree.root].iter().filter_map(|block| match tree[block.exit] {
            from::Exit::Return { value } => value,
            _ => None,
        });
        let first = returned.next()?;
        let ValueKind::Slot(slot) = frame.values[first].kind else { return None };
        let is_param = frame.params.iter().any(|param| matches!(*param, Parameter::Memory(other) if other == slot));
        let is_only = returned.all(|other| frame.is_same(other, first));
        (is_only && !is_param && frame.slots[slot].layout == layout).then_some(first)
    }

    fn send(&mut self, at: Span, position: usize, route: &Route, mut value: Value, operands: &mut Scratch<Operand>) {
        if !self.serves_in_place(route, value) {
            let room = match self.shared_copies.get(&(position, route.ty)) {
                Some(&shared) => shared,
                None => self.room_for(route),
            };
            if route.layout.size > LARGEST_UNSHARED_COPY {
                self.shared_copies.insert((position, route.ty), room);
            }
            let copy = self.copy(at, (room, value, route.layout));
            self.insts.push(copy);
            value = room;
        }
        operands.extend(route.passings.iter().map(|&passing| Operand { passing, value }));
    }

    fn receive(&mut self, route: &Route, target: Value, operands: &mut Scratch<Operand>) -> Option<Delivery> {
        let value = if self.serves_in_place(route, target) { target } else { self.room_for(route) };
        operands.extend(route.passings.iter().map(|&passing| Operand { passing, value }));
        (value != target).then_some((target, value, route.layout))
    }

    /// Whether the convention can use `value` itself, rather than a copy that is padded, aligned or the callee's own.
    fn serves_in_place(&mut self, route: &Route, value: Value) -> bool {
        // A field of a packed struct may be anywhere, which no target minds until vectors are moved.
        let align = self.slot_align(value).unwrap_or(route.layout.align.min(8));
        route.passings.iter().all(|passing| match *passing {
            Passing::Scalar(..) => true,
            Passing::Piece(piece) => piece.end(self.context.program.types.pointer_size) <= route.layout.size,
            Passing::Stack(needed) | Passing::Result(needed) => align >= needed.align,
            Passing::Reference(_) => false,
        })
    }

    fn slot_align(&mut self, address: Value) -> Option<u64> {
        let frame = self.frame();
        if let ValueKind::Slot(slot) = frame.values[address].kind { Some(frame.slots[slot].layout.align) } else { None }
    }

    /// A new slot that serves in place.
    fn room_for(&mut self, route: &Route) -> Value {
        let layout = match route.passings.last() {
            Some(Passing::Piece(last)) => {
                Layout { size: route.layout.size.max(last.end(self.context.program.types.pointer_size)), align: 8 }
            }
            Some(&(Passing::Stack(layout) | Passing::Reference(layout) | Passing::Result(layout))) => layout,
            Some(Passing::Scalar(..)) | None => route.layout,
        };
        let slot = self.frame().slots.push(SlotInfo { layout, source: None, room: None });
        self.frame().value(Scalar::Pointer, ValueKind::Slot(slot))
    }

    fn copy(&mut self, at: Span, (target, source, layout): Delivery) -> InstId {
        let align = self.slot_align(target).min(self.slot_align(source)).unwrap_or(1);
        self.add(at, Inst::Copy { target, source, size: Size(layout.size), align: Align(align as u32) })
    }
}
