//! Addresses, and the reading and writing of what they hold.

use super::facts::{self, Reach};
use super::{Flatten, Reached, Target};
use sx_ir::languages::checked::{Expr, ExprId};
use sx_ir::languages::flat::Inst;
use sx_ir::{Align, Class, Intrinsic, Known, Scalar, Size, Symbol, Type, Value};

/// A pointer may lead into a packed struct, which no target minds unless a vector is moved as an aligned one.
const TRUSTED_ALIGN: u64 = 8;

/// `base + offset`, which is computed only when it is used.
#[derive(Clone, Copy)]
pub struct Address {
    pub base: Value,
    pub offset: u64,
    /// What the sum is a multiple of.
    pub align: u64,
    /// What must be left alone for the bytes to stay as they are.
    pub reach: Reach,
}

impl Address {
    pub fn plus(self, bytes: u64) -> Self {
        Self { offset: self.offset + bytes, ..self.stepped(bytes) }
    }

    /// With the alignment that any multiple of `bytes` keeps.
    fn stepped(self, bytes: u64) -> Self {
        Self { align: 1 << (self.align | bytes).trailing_zeros(), ..self }
    }

    pub fn alignment(self) -> Align {
        Align(self.align as u32)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Any bytes with the value will do, until the parent is complete.
    Read,
    /// The place itself, or else a copy that lasts.
    Keep,
}

impl Flatten<'_> {
    pub(super) fn locate(&mut self, node: ExprId, purpose: Purpose) -> Reached<Address> {
        let ty = self.ty(node);
        self.at(node, |this| match this.tree[node] {
            Expr::Local { local } if this.variable(local).is_none() => Some(this.local_address(local)),
            Expr::Global { global } => Some(this.static_address(Symbol::Global(global), ty)),
            Expr::Constant { value } if let Known::Data(data) = *value.known() => {
                Some(this.static_address(Symbol::Data(data), ty))
            }
            Expr::Deref { pointer } => this.pointee(pointer),
            Expr::Field { base, index } => {
                let address = this.locate(base, purpose)?;
                Some(address.plus(this.types().parts(this.ty(base))[index.index as usize].offset))
            }
            Expr::Element { base, index } => {
                let array = if purpose == Purpose::Keep || facts::has_storage(this.tree, base) {
                    this.locate(base, purpose)?
                } else {
                    this.aggregate(base, this.facts.of(index).changes)?
                };
                this.scalar(index).map(|index| this.element(array, index, ty))
            }
            Expr::Reinterpret { value } if facts::has_storage(this.tree, value) => this.locate(value, purpose),
            Expr::Reinterpret { value } => this.spill(value, ty, purpose),
            Expr::Block { statements, value: Some(value) } if purpose == Purpose::Read => {
                this.block(statements, |this| this.locate(value, purpose))
            }
            _ if purpose == Purpose::Read && this.is_table(node) => {
                Some(this.table(node).unwrap_or_else(|| this.zeroed(ty)))
            }
            _ => this.spill(node, ty, purpose),
        })
    }

    fn spill(&mut self, node: ExprId, ty: Type, purpose: Purpose) -> Reached<Address> {
        let address = if purpose == Purpose::Keep { self.lasting(ty) } else { self.temporary(ty) };
        self.write(node, Target::Memory(address)).map(|()| address)
    }

    fn zeroed(&mut self, ty: Type) -> Address {
        let address = self.temporary(ty);
        self.zero(address, ty);
        address
    }

    pub(super) fn static_address(&mut self, symbol: Symbol, ty: Type) -> Address {
        let (mut align, mut reach) = (self.types().layout(ty).align, Reach::SHARED);
        if let Symbol::Data(data) = symbol {
            let data = &self.program.data[data];
            align = align.min(data.align.max(1));
            reach = if data.is_writable { reach } else { Reach::NOTHING };
        }
        Address { base: self.code.symbol(symbol), offset: 0, align, reach }
    }

    /// What a pointer points to.
    pub(super) fn pointee(&mut self, node: ExprId) -> Reached<Address> {
        self.at(node, |this| this.follow(node))
    }

    fn follow(&mut self, node: ExprId) -> Reached<Address> {
        let most = match self.tree[node] {
            Expr::AddressOf { place } => return self.locate(place, Purpose::Keep),
            Expr::Offset { pointer, count } => {
                let (first, count) = (self.pointee(pointer)?, self.scalar(count)?);
                return Some(self.element(first, count, self.pointee_type(pointer)));
            }
            Expr::Block { statements, value: Some(value) } => {
                return self.block(statements, |this| this.pointee(value));
            }
            Expr::Local { local } => self.storage.pointee_align(local),
            _ => None,
        };
        let base = self.scalar(node)?;
        let align = self.types().layout(self.pointee_type(node)).align.min(most.unwrap_or(TRUSTED_ALIGN));
        Some(Address { base, offset: 0, align, reach: Reach::SHARED })
    }

    fn pointee_type(&self, pointer: ExprId) -> Type {
        let types = self.types();
        let ty = types.payload(self.ty(pointer)).unwrap_or(self.ty(pointer));
        types.pointee(ty).or(types.element(ty)).unwrap_or(Type::U8)
    }

    /// Element `index` of type `ty`, counting from `first`.
    pub(super) fn element(&mut self, first: Address, index: Value, ty: Type) -> Address {
        let stride = self.types().layout(ty).size;
        let bytes = self.code.bits(index).and_then(|index| index.checked_mul(stride));
        if let Some(bytes) = bytes.filter(|&bytes| bytes <= i32::MAX as u64) {
            return first.plus(bytes);
        }
        let base = self.pointer(first);
        let base = self.code.define(Scalar::Pointer, |dest| Inst::Element { dest, base, index, stride: Size(stride) });
        Address { base, offset: 0, ..first.stepped(stride) }
    }

    pub(super) fn pointer(&mut self, Address { base, offset, .. }: Address) -> Value {
        if offset == 0 {
            return base;
        }
        self.code.define(Scalar::Pointer, |dest| Inst::Offset { dest, base, bytes: Size(offset) })
    }

    /// The value of a local, or of a part of something.
    pub(super) fn read(&mut self, node: ExprId, scalar: Scalar) -> Reached<Value> {
        let (form, ty) = (self.tree[node], self.ty(node));
        let value = match form {
            Expr::Local { local } if let Some(variable) = self.variable(local) => self.code.get(variable),
            Expr::Reinterpret { value } if self.class(value) == Class::Scalar(scalar) => self.scalar(value)?,
            Expr::Field { base, index } if let Some(parts) = self.string_parts(base) => parts[index.index as usize],
            _ => self.locate(node, Purpose::Read).map(|address| self.load(address, scalar))?,
        };
        // Bits that were written as another type need not be extended as this one's are. Through a union or a pointer,
        // that can be so for anything in memory.
        let is_in_register = matches!(form, Expr::Local { local } if self.variable(local).is_some());
        Some(if is_in_register { value } else { self.normalize(value, ty) })
    }

    pub(super) fn assign(&mut self, place: ExprId, value: ExprId) -> Reached {
        let local = facts::whole_local(self.tree, self.types(), place);
        let target = match (local.and_then(|local| self.variable(local)), self.class(place)) {
            (Some(variable), _) => Target::Variable(variable),
            (None, Class::Nothing) => self.write(place, Target::Discard).map(|()| Target::Discard)?,
            (None, _) => Target::Memory(self.locate(place, Purpose::Keep)?),
        };
        let summary = self.facts.of(value);
        match target {
            Target::Discard => self.write(value, target),
            _ if self.class(place) != Class::Memory => self.scalar(value).map(|value| self.put(target, value)),
            Target::Memory(address)
                if !self.is_literal(value) && address.reach.meets(summary.sees | summary.changes | Reach::SHARED) =>
            {
                self.locate(value, Purpose::Read).map(|source| self.copy(address, source, self.ty(place)))
            }
            _ => self.write(value, target),
        }
    }

    /// Whether the node is made of constants alone, so that no store can change it.
    fn is_literal(&self, node: ExprId) -> bool {
        match self.tree[node] {
            _ if self.facts.of(node).constants.is_some() => true,
            Expr::Repeat { value } => self.is_literal(value),
            Expr::Record { fields } => self.tree[fields].iter().all(|field| self.is_literal(field.value)),
            _ => false,
        }
    }

    pub(super) fn load(&mut self, from: Address, scalar: Scalar) -> Value {
        let address = self.pointer(from);
        self.code.define(scalar, |dest| Inst::Load { dest, address, align: from.alignment() })
    }

    pub(super) fn put(&mut self, target: Target, value: Value) {
        match target {
            Target::Discard => {}
            Target::Variable(variable) => self.code.set(variable, value),
            Target::Memory(to) => {
                let address = self.pointer(to);
                self.code.emit(Inst::Store { address, value, align: to.alignment() });
            }
        }
    }

    pub(super) fn zero(&mut self, to: Address, ty: Type) {
        let (target, size) = (self.pointer(to), Size(self.types().layout(ty).size));
        self.code.emit(Inst::Zero { target, size, align: to.alignment() });
    }

    pub(super) fn copy(&mut self, to: Address, from: Address, ty: Type) {
        let size = self.types().layout(ty).size;
        let (target, source) = (self.pointer(to), self.pointer(from));
        // Two members of a union may overlap in part.
        if to.base == from.base && (1..size).contains(&to.offset.abs_diff(from.offset)) {
            let size = self.int(Scalar::I64, size.into());
            let args = self.code.list(&[target, source, size]);
            return self.code.emit(Inst::Intrinsic { dest: None, op: Intrinsic::MoveBytes, args });
        }
        self.code.emit(Inst::Copy { target, source, size: Size(size), align: Align(to.align.min(from.align) as u32) });
    }
}
