//! Presents a prototype to libffi.
//!
//! `lower_abi` has already decided how each value travels, unions and packed structs included. So libffi is shown only
//! whole registers and blocks of memory, which it cannot classify in any other way.

use libffi::middle::{Cif, Type};
use std::ffi::c_void;
use sx_ir::{Extension, Layout, Passing, Piece, Register, Scalar};
use sx_passes::machine::lower_abi::Prototype;

/// Room for anything that travels in registers.
type Buffer = [u64; 8];

/// libffi's stack is aligned to this, and it would misplace an argument that asks for more.
const FFI_ALIGN: u64 = 16;

/// Follows what x86-64 puts on the stack. No other host has a type that is aligned beyond `FFI_ALIGN`.
struct StackArguments {
    size: u64,
    free_general_registers: u8,
    free_float_registers: u8,
}

impl StackArguments {
    fn after(result: &[Passing]) -> Self {
        let free_general_registers = if matches!(result, [Passing::Result(_)]) { 5 } else { 6 };
        Self { size: 0, free_general_registers, free_float_registers: 8 }
    }

    /// Returns the padding that has to go before the argument, if libffi would not add it.
    fn add(&mut self, passing: Passing) -> Option<Layout> {
        let free = match passing {
            Passing::Stack(layout) => {
                let (unaided, start) =
                    (self.size.next_multiple_of(layout.align.min(FFI_ALIGN)), self.size.next_multiple_of(layout.align));
                self.size = (start + layout.size).next_multiple_of(8);
                return (start > unaided).then_some(Layout { size: start - unaided, align: FFI_ALIGN });
            }
            Passing::Scalar(scalar, _) | Passing::Piece(Piece { register: Register::Scalar(scalar), .. })
                if !scalar.is_float() =>
            {
                &mut self.free_general_registers
            }
            _ => &mut self.free_float_registers,
        };
        match free.checked_sub(1) {
            Some(left) => *free = left,
            None => self.size += 8,
        }
        None
    }
}

/// One non-empty parameter.
struct Param {
    size: usize,
    /// For an aggregate in registers, the offset and size of each argument that libffi sees.
    pieces: Vec<(usize, usize)>,
    /// Whether libffi sees one more argument before it, which only takes up room on the stack.
    is_padded: bool,
}

pub struct Marshaller {
    pub cif: Cif,
    params: Vec<Param>,
    pub result_size: usize,
    result_align: usize,
    /// For an integer or pointer result, which libffi wants as a whole register.
    result_extension: Option<Extension>,
}

pub struct Outgoing {
    pub args: Vec<*mut c_void>,
    pub result: *mut u8,
    _result_room: Vec<u8>,
    _buffers: Vec<Buffer>,
}

pub struct Incoming {
    pub args: Vec<*const u8>,
    _buffers: Vec<Buffer>,
}

impl Marshaller {
    pub fn new(prototype: &Prototype, fixed: Option<u32>) -> Result<Self, String> {
        let types_of = |passings: &[Passing]| passings.iter().map(|&passing| ffi_type(passing)).collect();
        let (mut types, mut params, mut fixed_types) = (Vec::new(), Vec::new(), 0);
        let mut stack = StackArguments::after(&prototype.result.passings);
        for (route, position) in prototype.params.iter().zip(0..).filter(|(route, _)| !route.passings.is_empty()) {
            let padding = route.passings.iter().filter_map(|&passing| stack.add(passing)).last();
            types.extend(padding.map(in_memory));
            let own: Result<Vec<_>, _> = types_of(&route.passings);
            types.extend(own?);
            if fixed.is_some_and(|fixed| position < fixed) {
                fixed_types = types.len();
            }
            let pieces = route.passings.iter().filter_map(|&passing| match passing {
                Passing::Piece(piece) => Some((piece.offset.into(), (piece.end(8) - u64::from(piece.offset)) as usize)),
                _ => None,
            });
            params.push(Param {
                size: route.layout.size as usize,
                pieces: pieces.collect(),
                is_padded: padding.is_some(),
            });
        }
        let (result, result_extension) = match prototype.result.passings[..] {
            [] => (Type::void(), None),
            [only @ Passing::Scalar(scalar, extension)] => (ffi_type(only)?, (!scalar.is_float()).then_some(extension)),
            [only @ Passing::Result(_)] => (ffi_type(only)?, None),
            ref pieces => (Type::structure(types_of(pieces)?), None),
        };
        let cif = match fixed {
            Some(_) => Cif::try_new_variadic(types, fixed_types, result),
            None => Cif::try_new(types, result),
        };
        let cif = cif.map_err(|_| "libffi does not accept its signature")?;
        let Layout { size, align } = prototype.result.layout;
        Ok(Self {
            cif,
            params,
            result_size: size as usize,
            result_align: align.max(FFI_ALIGN) as usize,
            result_extension,
        })
    }

    /// # Safety
    /// `values` must point to a value of each parameter.
    pub unsafe fn send(&self, values: &[*const u8]) -> Outgoing {
        let (mut args, mut buffers) = (Vec::new(), vec![Buffer::default(); self.params.len()]);
        for ((param, &value), buffer) in self.params.iter().zip(values).zip(&mut buffers) {
            if param.pieces.is_empty() {
                // Padding is shorter than the value, which can therefore fill it.
                args.extend(std::iter::repeat_n(value as *mut c_void, 1 + usize::from(param.is_padded)));
                continue;
            }
            // The last register may reach past the end of the value.
            let buffer = buffer.as_mut_ptr().cast::<u8>();
            // SAFETY: a value that travels in registers fits a buffer.
            unsafe { buffer.copy_from(value, param.size) };
            args.extend(param.pieces.iter().map(|&(offset, _)| buffer.wrapping_add(offset).cast()));
        }
        let mut room = vec![0u8; self.result_size.max(size_of::<Buffer>()) + self.result_align];
        let result = room.as_mut_ptr().map_addr(|start| start.next_multiple_of(self.result_align));
        Outgoing { args, result, _result_room: room, _buffers: buffers }
    }

    /// # Safety
    /// `given` must be what libffi passes to a closure with this `cif`.
    pub unsafe fn receive(&self, mut given: *const *const c_void) -> Incoming {
        let mut next = || {
            given = given.wrapping_add(1);
            // SAFETY: there is one pointer for each piece, and for each parameter without pieces and its padding.
            unsafe { given.sub(1).read().cast::<u8>() }
        };
        let (mut args, mut buffers) = (Vec::new(), vec![Buffer::default(); self.params.len()]);
        for (param, buffer) in self.params.iter().zip(&mut buffers) {
            let buffer = buffer.as_mut_ptr().cast::<u8>();
            for &(offset, size) in &param.pieces {
                // SAFETY: the pieces of a value that travels in registers fit a buffer.
                unsafe { buffer.add(offset).copy_from(next(), size) };
            }
            if param.is_padded {
                next();
            }
            args.push(if param.pieces.is_empty() { next() } else { buffer.cast_const() });
        }
        Incoming { args, _buffers: buffers }
    }

    /// # Safety
    /// `result` must be the room that libffi passes to a closure with this `cif`.
    pub unsafe fn clear_result(&self, result: *mut u8) {
        // SAFETY: the room is as large as the result, and a whole register for an integer.
        unsafe { result.write_bytes(0, if self.result_extension.is_some() { 8 } else { self.result_size }) };
    }

    /// # Safety
    /// As for `clear_result`.
    pub unsafe fn widen_result(&self, result: *mut u8) {
        if self.result_extension == Some(Extension::Sign) {
            let (result, spare) = (result.cast::<i64>(), 64 - 8 * self.result_size);
            // SAFETY: the room for an integer is a whole register.
            unsafe { result.write_unaligned(result.read_unaligned() << spare >> spare) };
        }
    }
}

fn ffi_type(passing: Passing) -> Result<Type, &'static str> {
    Ok(match passing {
        Passing::Scalar(scalar, extension) => scalar_type(scalar, extension),
        Passing::Piece(Piece { register: Register::Scalar(scalar), run: Some(count), .. }) => {
            Type::structure((0..count).map(|_| scalar_type(scalar, Extension::None)))
        }
        Passing::Piece(Piece { register: Register::Scalar(scalar), .. }) if !scalar.is_float() => Type::u64(),
        Passing::Piece(Piece { register, run, .. }) if register.size(8) <= 8 => match run {
            Some(count) => Type::structure((0..count).map(|_| Type::f64())),
            None => Type::f64(),
        },
        Passing::Piece(_) => return Err("libffi cannot pass or return a vector of 16 bytes or more in a register"),
        Passing::Stack(layout) | Passing::Reference(layout) | Passing::Result(layout) => in_memory(layout),
    })
}

/// A member too large for registers sends the whole to memory, however small the whole says it is.
fn in_memory(layout: Layout) -> Type {
    let layout = Layout { align: layout.align.min(FFI_ALIGN), ..layout };
    with_layout(layout, with_layout(Layout { size: 128, align: 1 }, Type::u8()))
}

fn scalar_type(scalar: Scalar, extension: Extension) -> Type {
    match scalar {
        Scalar::I8 if extension == Extension::Sign => Type::i8(),
        Scalar::I16 if extension == Extension::Sign => Type::i16(),
        Scalar::Bool | Scalar::I8 => Type::u8(),
        Scalar::I16 => Type::u16(),
        Scalar::I32 => Type::u32(),
        Scalar::I64 => Type::u64(),
        Scalar::F32 => Type::f32(),
        Scalar::F64 => Type::f64(),
        Scalar::Pointer => Type::pointer(),
    }
}

/// A struct of one member. libffi leaves its layout alone, since it has one already.
fn with_layout(layout: Layout, member: Type) -> Type {
    let structure = Type::structure([member]);
    // SAFETY: the description belongs to `structure`, which nothing else has seen yet.
    let description = unsafe { &mut *structure.as_raw_ptr() };
    (description.size, description.alignment) = (layout.size as usize, layout.align as u16);
    structure
}
