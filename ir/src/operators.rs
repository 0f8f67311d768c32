//! The operators of the tree languages and of the machine languages.

macro_rules! operators {
    ($($(#[$docs:meta])* $name:ident { $($(#[$variant_docs:meta])* $variant:ident = $text:literal,)* })*) => {$(
        $(#[$docs])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum $name {
            $($(#[$variant_docs])* $variant,)*
        }

        impl $name {
            pub fn spelled(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn spelling(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.write_str(self.spelling())
            }
        }

        crate::print::show_by_display!($name);
    )*};
}

pub(crate) use operators;

operators! {
    UnaryOp {
        Negate = "-",
        Not = "!",
        Complement = "~",
    }

    BinaryOp {
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        Remainder = "%",
        And = "&",
        Or = "|",
        Xor = "^",
        ShiftLeft = "<<",
        ShiftRight = ">>",
    }

    CompareOp {
        Equal = "==",
        NotEqual = "!=",
        Less = "<",
        LessOrEqual = "<=",
        Greater = ">",
        GreaterOrEqual = ">=",
        /// Inference turns it into equalities.
        In = "in",
    }

    /// What inference decided that a `Convert` does.
    Conversion {
        /// Between two scalar types.
        Scalar = "scalar",
        /// Between types of one representation, such as `string` and `[]u8`.
        Same = "same",
        /// An array to a slice of it.
        View = "view",
        /// An array, slice or string to a pointer to its first element.
        Decay = "decay",
        /// A scalar to a vector with it in every lane.
        Splat = "splat",
        /// A value to an `Any`.
        Box = "box",
        /// An `Any` to the type that it is known to hold.
        Unbox = "unbox",
        /// A `noreturn` expression to any type.
        Diverge = "diverge",
    }

    /// An operation of the machine that has no operator. The float functions take and give one float type.
    Intrinsic {
        Sqrt = "sqrt",
        Sin = "sin",
        Cos = "cos",
        Floor = "floor",
        Ceil = "ceil",
        Pow = "pow",
        /// `(target: *void, source: *void, size: s64)`; the ranges may overlap.
        MoveBytes = "move_bytes",
        /// `(target: *void, byte: u8, size: s64)`
        FillBytes = "fill_bytes",
        /// Each atomic takes `(place: *void, expected: T, value: T, ordering: s64)`, of which it may ignore some, and
        /// gives the integer that was in `place`. A store gives `value`. The ordering is a constant that counts
        /// relaxed, acquire, release, both of those, and sequential consistency from 0.
        AtomicLoad = "atomic_load",
        AtomicStore = "atomic_store",
        AtomicAdd = "atomic_add",
        AtomicExchange = "atomic_exchange",
        AtomicCompareExchange = "atomic_compare_exchange",
    }

    /// Integers wrap. A divisor is never zero, and a signed one is never -1; a shift count is below the width.
    /// `And`, `Or` and `Xor` also apply to `bool`s.
    MachineOp {
        Add = "add",
        Subtract = "sub",
        Multiply = "mul",
        SignedDivide = "sdiv",
        UnsignedDivide = "udiv",
        SignedRemainder = "srem",
        UnsignedRemainder = "urem",
        And = "and",
        Or = "or",
        Xor = "xor",
        ShiftLeft = "shl",
        SignedShiftRight = "ashr",
        UnsignedShiftRight = "lshr",
        FloatAdd = "fadd",
        FloatSubtract = "fsub",
        FloatMultiply = "fmul",
        FloatDivide = "fdiv",
        FloatRemainder = "frem",
    }

    /// With a NaN operand, only `FloatNotEqual` holds. Pointers and `bool`s compare as unsigned.
    Test {
        Equal = "eq",
        NotEqual = "ne",
        SignedLess = "slt",
        SignedLessOrEqual = "sle",
        UnsignedLess = "ult",
        UnsignedLessOrEqual = "ule",
        FloatEqual = "feq",
        FloatNotEqual = "fne",
        FloatLess = "flt",
        FloatLessOrEqual = "fle",
    }

    /// The operand's scalar type becomes the destination's.
    CastOp {
        Truncate = "trunc",
        /// Also from a `bool`.
        ZeroExtend = "zext",
        SignExtend = "sext",
        SignedToFloat = "sitofp",
        UnsignedToFloat = "uitofp",
        /// Saturates, and NaN gives 0.
        FloatToSigned = "fptosi",
        FloatToUnsigned = "fptoui",
        FloatResize = "fresize",
        FloatNegate = "fneg",
        /// To and from an integer of any width, zero-extended or truncated.
        PointerToInt = "ptrtoint",
        IntToPointer = "inttoptr",
    }
}

impl BinaryOp {
    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    pub fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor)
    }

    pub fn is_division(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder)
    }
}

impl CompareOp {
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }

    /// Whether the comparison holds between operands in this order; `None` is unordered.
    pub fn holds(self, order: Option<std::cmp::Ordering>) -> bool {
        match self {
            Self::Equal | Self::In => order.is_some_and(|order| order.is_eq()),
            Self::NotEqual => order.is_none_or(|order| order.is_ne()),
            Self::Less => order.is_some_and(|order| order.is_lt()),
            Self::LessOrEqual => order.is_some_and(|order| order.is_le()),
            Self::Greater => order.is_some_and(|order| order.is_gt()),
            Self::GreaterOrEqual => order.is_some_and(|order| order.is_ge()),
        }
    }
}

impl Intrinsic {
    pub fn is_atomic(self) -> bool {
        use Intrinsic::{AtomicAdd, AtomicCompareExchange, AtomicExchange, AtomicLoad, AtomicStore};
        matches!(self, AtomicLoad | AtomicStore | AtomicAdd | AtomicExchange | AtomicCompareExchange)
    }
}
