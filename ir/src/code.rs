//! The code of every kind of diagnostic. A code never changes its meaning.

use crate::Severity;

macro_rules! codes {
    ($($id:ident $name:ident,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Code {
            $($name,)*
        }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// Such as `E0301`.
            pub fn id(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($id),)*
                }
            }
        }
    };
}

impl Code {
    pub fn severity(self) -> Severity {
        match self.id().as_bytes()[0] {
            b'W' => Severity::Warning,
            b'N' => Severity::Note,
            _ => Severity::Error,
        }
    }
}

codes! {
    E0101 Encoding,
    E0102 Syntax,
    E0103 Unclosed,
    E0104 OtherLanguage,
    E0105 BadLiteral,
    E0106 Misplaced,
    E0107 LeavesCleanup,
    E0108 Limit,

    E0201 ImportNotFound,
    E0202 UnknownName,
    E0203 AmbiguousName,
    E0204 Duplicate,
    E0205 OuterVariable,
    E0206 BadMain,
    E0207 Cycle,

    E0301 TypeMismatch,
    E0302 Narrowing,
    E0303 LiteralOutOfRange,
    E0304 TypeNeeded,
    E0305 BadConversion,
    E0306 BadOperands,
    E0307 UnknownMember,
    E0308 BadArguments,
    E0309 NotCallable,
    E0310 NotAType,
    E0311 NotAValue,
    E0312 BadIndex,
    E0313 BadAggregate,
    E0314 BadDeclaration,
    E0315 MissingReturn,
    E0316 NotAssignable,
    E0317 BadPattern,
    E0318 DuplicateCase,
    E0319 MissingCase,
    E0320 BadFormat,
    E0321 NotIterable,
    E0322 BadCondition,
    E0323 BadTailCall,
    E0324 Escapes,

    E0401 CannotInfer,
    E0402 NotImplemented,
    E0403 BadImpl,
    E0404 PackAsValue,
    E0405 OutsideProtocol,
    E0406 BadCapture,
    E0407 BadInto,
    E0408 Refused,

    E0501 UnmarkedError,
    E0502 DiscardedError,
    E0503 UncheckedValue,
    E0504 NoErrorChannel,
    E0505 NotFailable,
    E0506 TagNotInSet,
    E0507 BadHandler,

    E0601 NotConstant,
    E0602 ComptimeTrap,
    E0603 ComptimeLimit,
    E0604 ComptimeOnly,

    E0701 BadForeign,
    E0702 MissingLibrary,
    E0703 MissingSymbol,
    E0704 BuildFailed,
    E0705 BadExport,

    W0001 NeverErrors,
    W0002 NameClash,
    W0003 DanglingAddress,
    W0004 CopiedMutex,
    W0005 ForeignSpecifier,
    W0006 CatchLikeCall,
    W0007 UnknownTag,
    W0008 DoubleNegation,
    W0009 ChangedConstant,
    W0010 DroppedCall,
    W0011 OutsideConstraint,

    N0001 NotEvaluated,
}
