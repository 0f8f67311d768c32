//! Gives locals and temporaries their variables and slots. A temporary's slot is used again once it is done with.

use super::facts::{Facts, Reach};
use super::{Address, Flatten, Reached, Target};
use rustc_hash::FxHashMap;
use sx_ir::languages::checked::{Expr, ExprId};
use sx_ir::{
    Body, Class, Layout, Local, LocalInfo, LocalKind, Name, Parameter, Room, Scalar, Slot, SlotInfo, SourceName, Table,
    Type, ValueKind, Variable,
};

/// From this size on, the variables of blocks that do not overlap share their memory.
const SHARING_VARIABLE: u64 = 16 << 10;

#[derive(Clone, Copy, Default)]
struct Home {
    variable: Option<Variable>,
    slot: Option<Slot>,
    /// How many of its mentions have been flattened.
    mentions: u32,
    /// For a pointer that a pass took into a packed struct, what it is known to be a multiple of.
    pointee_align: Option<u64>,
}

/// A slot that is in use, by an intermediate value or by a local that a pass made.
struct Loan {
    slot: Slot,
    ty: Type,
    local: Option<Local>,
}

pub struct Storage {
    homes: Table<Local, Home>,
    loans: Vec<Loan>,
    /// By type rather than by size, since LLVM splits a slot into registers best when it has one shape.
    spare: FxHashMap<Type, Vec<Slot>>,
    /// The large variables of the open blocks, each with its room.
    tenants: Vec<(Local, Room)>,
    vacant_rooms: Vec<Room>,
}

impl Storage {
    pub fn new(body: &Body) -> Self {
        let homes = body.locals.keys().map(|_| Home::default()).collect();
        Self { homes, loans: Vec::new(), spare: FxHashMap::default(), tenants: Vec::new(), vacant_rooms: Vec::new() }
    }

    pub fn room_mark(&self) -> usize {
        self.tenants.len()
    }

    /// Takes back the rooms given out since `mark`, except those of variables that are mentioned further on.
    pub fn vacate_rooms(&mut self, mark: usize, facts: &Facts) {
        let is_done = |local: Local| self.homes[local].mentions >= facts.locals[local].mentions;
        let ended = self.tenants.extract_if(mark.., |&mut (local, _)| is_done(local));
        self.vacant_rooms.extend(ended.map(|(_, room)| room));
    }

    fn room_for(&mut self, local: Local) -> Room {
        let room = self.vacant_rooms.pop().unwrap_or(Room(self.tenants.len() as u32));
        self.tenants.push((local, room));
        room
    }

    pub fn mark(&self) -> usize {
        self.loans.len()
    }

    /// Takes back the slots lent since `mark`, except those of locals that are mentioned further on.
    pub fn release(&mut self, mark: usize, facts: &Facts) {
        let is_done = |local: Local| self.homes[local].mentions >= facts.locals[local].mentions;
        for loan in self.loans.extract_if(mark.., |loan| loan.local.is_none_or(is_done)) {
            self.spare.entry(loan.ty).or_default().push(loan.slot);
        }
    }

    pub fn pointee_align(&self, local: Local) -> Option<u64> {
        self.homes[local].pointee_align
    }
}

impl Flatten<'_> {
    pub(super) fn receive_parameters(&mut self) {
        for (position, &local) in self.tree.tables.params.iter().enumerate() {
            let ty = self.tree.tables.locals[local].ty;
            let source = self.source_name(local).map(|source| SourceName { param: Some(position as u32), ..source });
            let parameter = match self.types().class(ty) {
                Class::Nothing => Parameter::Nothing,
                Class::Memory => {
                    let slot = self.new_slot(ty, source);
                    Parameter::Memory(*self.storage.homes[local].slot.insert(slot))
                }
                Class::Scalar(scalar) => {
                    if self.facts.locals[local].is_addressed {
                        self.storage.homes[local].slot = Some(self.new_slot(ty, source));
                    } else {
                        self.storage.homes[local].variable = Some(self.code.variable(scalar, source));
                    }
                    let (value, home) = (self.code.frame().register(scalar).0, self.home(local));
                    self.put(home, value);
                    Parameter::Scalar(value)
                }
            };
            self.code.frame().params.push(parameter);
        }
    }

    pub(super) fn declare(&mut self, local: Local, value: ExprId) -> Reached {
        let LocalInfo { ty, kind, .. } = self.tree.tables.locals[local];
        if self.types().class(ty) == Class::Nothing {
            return self.write(value, Target::Discard);
        }
        let home = self.home(local);
        let initial = match (home, self.tree[value]) {
            (Target::Variable(_), Expr::AddressOf { .. }) if kind == LocalKind::Temporary => {
                let address = self.pointee(value)?;
                self.storage.homes[local].pointee_align = Some(address.align);
                self.pointer(address)
            }
            (Target::Variable(_), _) => self.scalar(value)?,
            _ => return self.write(value, home),
        };
        self.put(home, initial);
        Some(())
    }

    fn home(&mut self, local: Local) -> Target {
        self.variable(local).map_or_else(|| Target::Memory(self.local_address(local)), Target::Variable)
    }

    /// The local's variable, unless it lives in memory.
    pub(super) fn variable(&mut self, local: Local) -> Option<Variable> {
        if self.storage.homes[local].variable.is_none()
            && !self.facts.locals[local].is_addressed
            && let Class::Scalar(scalar) = self.types().class(self.tree.tables.locals[local].ty)
        {
            self.storage.homes[local].variable = Some(self.code.variable(scalar, self.source_name(local)));
        }
        self.storage.homes[local].variable
    }

    /// Flattens one mention of a local that lives in memory.
    pub(super) fn local_address(&mut self, local: Local) -> Address {
        let LocalInfo { ty, kind, .. } = self.tree.tables.locals[local];
        let slot = match self.storage.homes[local].slot {
            Some(slot) => slot,
            None if kind == LocalKind::Temporary && !self.facts.locals[local].is_addressed => {
                self.lend(ty, Some(local))
            }
            None => {
                let slot = self.new_slot(ty, self.source_name(local));
                self.code.frame().slots[slot].layout.align = self.types().variable_align(ty);
                if kind != LocalKind::Temporary && self.types().layout(ty).size >= SHARING_VARIABLE {
                    self.code.frame().slots[slot].room = Some(self.storage.room_for(local));
                }
                slot
            }
        };
        let home = &mut self.storage.homes[local];
        (home.slot, home.mentions) = (Some(slot), home.mentions + 1);
        self.slot_address(slot, self.facts.reach(local))
    }

    /// Memory for an intermediate value, until the operation that needs it is complete.
    pub(super) fn temporary(&mut self, ty: Type) -> Address {
        let slot = self.lend(ty, None);
        self.slot_address(slot, Reach::NOTHING)
    }

    /// Memory that lasts as long as the function.
    pub(super) fn lasting(&mut self, ty: Type) -> Address {
        let slot = self.new_slot(ty, None);
        self.slot_address(slot, Reach::SHARED)
    }

    fn lend(&mut self, ty: Type, local: Option<Local>) -> Slot {
        let slot = self.storage.spare.get_mut(&ty).and_then(Vec::pop).unwrap_or_else(|| self.new_slot(ty, None));
        self.storage.loans.push(Loan { slot, ty, local });
        slot
    }

    /// Even a value without bytes gets one, so that it has an address.
    fn new_slot(&mut self, ty: Type, source: Option<SourceName>) -> Slot {
        let Layout { size, align } = self.types().layout(ty);
        self.code.frame().slots.push(SlotInfo { layout: Layout { size: size.max(1), align }, source, room: None })
    }

    fn slot_address(&mut self, slot: Slot, reach: Reach) -> Address {
        let align = self.code.frame().slots[slot].layout.align;
        Address { base: self.code.constant(Scalar::Pointer, ValueKind::Slot(slot)), offset: 0, align, reach }
    }

    fn source_name(&self, local: Local) -> Option<SourceName> {
        let LocalInfo { name, span, ty, kind } = self.tree.tables.locals[local];
        let is_named = kind != LocalKind::Temporary && name != Name::EMPTY && name != Name::UNDERSCORE;
        is_named.then_some(SourceName { name, span, scope: self.scope, ty, param: None })
    }
}
