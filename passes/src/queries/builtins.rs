//! The functions that the library declares with the body `#builtin`, and inference implements.

use sx_ir::Name;

macro_rules! builtins {
    ($($variant:ident $name:literal $arity:literal,)*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub fn named(name: Name) -> Option<Self> {
                match name.as_str() {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its name and its number of arguments.
            pub fn shape(self) -> (&'static str, usize) {
                match self {
                    $(Self::$variant => ($name, $arity),)*
                }
            }
        }
    };
}

builtins! {
    SizeOf "size_of" 1,
    AlignOf "align_of" 1,
    TypeOf "type_of" 1,
    TypeName "type_name" 1,
    FieldCount "field_count" 1,
    IsFlags "is_flags" 1,
    NameOfField "name_of_field" 2,
    TypeOfField "type_of_field" 2,
    FieldOf "field_of" 2,
    VariantTag "variant_tag" 2,
    TagOf "tag_of" 1,
    HasMethod "has_method" 2,
    HasOwnEquality "has_own_equality" 1,
    Implements "implements" 2,
    OpenErrorSet "open_error_set" 0,
    ElementOf "element_of" 1,
    PayloadOf "payload_of" 2,
    EnvironmentOf "environment_of" 1,
    KeepLent "keep_lent" 1,
    ErrorName "error_name" 1,
    Vector "Vector" 2,
    Array "Array" 2,
    Sqrt "sqrt" 1,
    Sin "sin" 1,
    Cos "cos" 1,
    Floor "floor" 1,
    Ceil "ceil" 1,
    Pow "pow" 2,
    MoveBytes "move_bytes" 3,
    FillBytes "fill_bytes" 3,
    Atomic "atomic" 5,
    CompileError "compile_error" 1,
    TargetOs "target_os" 0,
    TargetArch "target_arch" 0,
    RunInitializers "run_initializers" 0,
    CallMain "call_main" 0,
    MainCanFail "main_can_fail" 0,
    TestCount "test_count" 0,
    TestAt "test_at" 1,
}

impl Builtin {
    /// Whether it takes floats, and gives one of the same type.
    pub fn is_on_floats(self) -> bool {
        matches!(self, Self::Sqrt | Self::Sin | Self::Cos | Self::Floor | Self::Ceil | Self::Pow)
    }
}
