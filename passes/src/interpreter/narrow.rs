//! Calls into C for a target whose pointers are narrower than this machine's.
//!
//! Numbers mean the same on both sides, and a pointer to numbers is translated as it crosses. A pointer to C's own
//! memory becomes a handle, which can only be given back to C. Nothing else can cross, since its layout would differ.

use super::Failure;
use super::bytecode::{passed, signature};
use super::memory::{Kind, Rights};
use super::run::Run;
use sx_ir::{Class, Code, Diagnostic, Scalar, Type, TypeKind, Types};

impl Run<'_> {
    pub fn is_narrow(&self) -> bool {
        self.machine.memory.region.pointer_size < size_of::<usize>() as u64
    }

    /// `what` completes "compile-time code cannot".
    pub fn too_narrow(&mut self, what: &str) -> Failure {
        let title = format!("compile-time code cannot {what} when the target is `{}`", self.program().target.triple);
        let hint =
            "it calls this machine's C, whose pointers are wider, so only numbers and pointers to them can cross";
        let diagnostic = Diagnostic::new(Code::ComptimeOnly, self.here(), title).hint(hint);
        self.fail(diagnostic)
    }

    pub fn check_narrow_call(&mut self, function_type: Type) -> Result<(), Failure> {
        let types = &self.program().types;
        let mut crossing = passed(types, function_type).chain([signature(types, function_type).result]);
        let Some(refused) = crossing.find(|&ty| !can_cross(types, ty)) else { return Ok(()) };
        let what = format!("exchange a `{}` with C", types.name(refused));
        drop(crossing);
        Err(self.too_narrow(&what))
    }

    /// The address that C needs for a pointer of the program.
    pub fn widen(&mut self, pointer: u64) -> Result<u64, Failure> {
        let (allocation, region) = (*self.machine.memory.at(pointer), &self.machine.memory.region);
        match allocation.kind {
            Kind::Nowhere => Ok(pointer),
            Kind::Handle => Ok(self.machine.handles[&allocation.start].wrapping_add(pointer - allocation.start)),
            Kind::Symbol(sx_ir::Symbol::Function(_)) => Err(self.too_narrow("give C a function")),
            _ => Ok(region.real(pointer) as u64),
        }
    }

    /// The program's pointer for an address that C gave.
    pub fn narrow(&mut self, address: u64) -> Result<u64, Failure> {
        let region = &self.machine.memory.region;
        let inside = address.wrapping_sub(region.stack() as u64).wrapping_add(region.origin);
        if region.contains(inside) {
            return Ok(inside);
        }
        // Null, and the -1 of a failed `mmap`.
        if address == 0 || address == u64::MAX {
            return Ok(u64::from(address as u32));
        }
        if let Some((&known, _)) = self.machine.handles.iter().find(|&(_, &real)| real == address) {
            return Ok(known);
        }
        let handle = self.allocate(0, Kind::Handle, Rights::CLOSED)?;
        self.machine.handles.insert(handle, address);
        Ok(handle)
    }
}

fn can_cross(types: &Types, ty: Type) -> bool {
    match types.kind(ty) {
        TypeKind::Pointer(pointee) | TypeKind::ManyPointer(pointee) => is_plain(types, pointee),
        TypeKind::Optional(pointer) if types.has_null(pointer) => can_cross(types, pointer),
        _ => !matches!(types.class(ty), Class::Memory | Class::Scalar(Scalar::Pointer)),
    }
}

fn is_plain(types: &Types, ty: Type) -> bool {
    match types.kind(ty) {
        TypeKind::Array(_, element) => is_plain(types, element),
        kind => matches!(kind, TypeKind::Void | TypeKind::Bool | TypeKind::Int { .. } | TypeKind::Float { .. }),
    }
}
