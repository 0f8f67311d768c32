//! The table through which an impl is called dynamically.

use super::ConformanceId;
use crate::queries::{Header, Parameter, Queries, ScopeId};
use crate::types::declarations::ProtocolMember;
use sx_ir::{Address, Data, DataId, Definition, Ident, Instance, Name, Symbol, Type};

/// What a table holds for a method.
enum Entry {
    Function(Instance),
    /// The method needs to know `Self`, so it is never called through the table.
    Empty,
}

impl Queries<'_, '_> {
    /// One word for each member of the protocol: a function, or the offset of a field. `None` if the impl is faulty.
    pub fn table(&mut self, id: ConformanceId, user: ScopeId) -> Option<DataId> {
        let conformance = self.conformance(id);
        let (protocol, target) = (conformance.protocol, conformance.target);
        if conformance.table.is_some() || !self.is_sound(id) {
            return self.conformance(id).table;
        }
        let (mut bytes, mut pointers, word) = (Vec::new(), Vec::new(), self.types().pointer_size);
        for member in self.protocol_members(protocol) {
            let offset = match member {
                ProtocolMember::Field(name, ty) => self.field_offset(id, name, ty).ok()?,
                ProtocolMember::Method(name, declared) => {
                    if let Entry::Function(entry) = self.table_entry(id, name, declared, user)? {
                        pointers.push((bytes.len() as u64, Address::from(Symbol::Function(entry))));
                    }
                    0
                }
            };
            bytes.extend(&offset.to_le_bytes()[..word as usize]);
        }
        // The address of a table tells the type of a protocol value, so even an empty one takes room.
        bytes.resize(bytes.len().max(word as usize), 0);
        let name = Name::new(&format!("table({}, {})", self.types().name(protocol), self.types().name(target)));
        let table = self.add_data(Data { name, bytes, align: word, pointers, is_writable: false });
        Some(*self.impls_mut().conformances[id].table.insert(table))
    }

    /// The method itself if it can be called as the table's type, and otherwise a function that adapts it.
    fn table_entry(&mut self, id: ConformanceId, name: Ident, declared: Instance, user: ScopeId) -> Option<Entry> {
        let method = self.method_instance(id, name.name)?;
        let (had, wanted) = (self.header(method)?, self.header(declared)?);
        if !self.can_dispatch(&wanted) {
            return Some(Entry::Empty);
        }
        let target = self.conformance(id).target;
        let pointer = self.types_mut().pointer(target);
        let others = wanted.params.iter().map(|param| self.types().is_self(param.ty));
        let is_erased: Vec<_> = [true].into_iter().chain(others).collect();
        let takes_pointers = had.params.iter().zip(&is_erased).all(|(param, &erased)| !erased || param.ty == pointer);
        if takes_pointers && had.result == wanted.result {
            self.mention(method);
            return Some(Entry::Function(method));
        }
        Some(Entry::Function(self.method_adapter(method, target, &wanted, &is_erased, user)))
    }

    /// The part of a protocol value that differs for each type: its table, or a method if it is `#inline`.
    pub fn telling_part(&mut self, protocol: Type) -> Option<usize> {
        self.complete(protocol);
        if !matches!(self.types().definition(protocol), Some(Definition::Protocol { is_inline: true, .. })) {
            return Some(1);
        }
        let position = self.protocol_members(protocol).into_iter().position(|member| match member {
            ProtocolMember::Method(_, method) => self.header(method).is_some_and(|header| self.can_dispatch(&header)),
            ProtocolMember::Field(..) => false,
        });
        Some(1 + position?)
    }

    /// Whether a protocol's method can be called without knowing the receiver's type.
    pub fn can_dispatch(&self, method: &Header) -> bool {
        let can_be_passed = |param: &Parameter| self.types().is_self(param.ty) || !self.mentions_self(param.ty);
        !self.mentions_self(method.result) && method.params.iter().all(can_be_passed)
    }

    fn mentions_self(&self, ty: Type) -> bool {
        let types = self.types();
        let mut inner: Vec<_> = self.arguments_of(ty).iter().filter_map(|argument| argument.as_type()).collect();
        inner.extend(types.pointee(ty).or(types.element(ty)).or(types.payload(ty)));
        inner.extend(types.failable(ty).map(|(value, _)| value));
        inner.extend(types.tuple_elements(ty).unwrap_or_default());
        if let Some(signature) = types.signature(ty) {
            inner.extend(signature.params);
            inner.push(signature.result);
        }
        ty == Type::SELF || inner.into_iter().any(|inner| self.mentions_self(inner))
    }
}
