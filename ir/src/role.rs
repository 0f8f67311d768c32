//! The declarations of the runtime that the compiler refers to. Each is marked `#builtin` under its role's name.

crate::operators::operators! {
    Role {
        /// `(argc: s32, argv: [*][*]u8) -> s32`: the C entry point.
        Entry = "entry",
        /// The entry point under `sx test`. Its last argument is the number of the test to run.
        TestEntry = "test_entry",
        /// `()`: what the system's loader runs before anything in a library is called.
        LibraryEntry = "library_entry",

        /// `(what: string, site: string) -> noreturn`. Every trap ends here; the interpreter takes it over.
        Abort = "abort_with",
        /// `(what: [*]u8, site: [*]u8) -> noreturn`, with NUL-terminated texts, which keeps a check small.
        Trap = "trap",
        /// `(index: s64, len: s64, site: [*]u8) -> noreturn`
        TrapIndex = "trap_index",
        /// `(start: s64, end: s64, len: s64, site: [*]u8) -> noreturn`
        TrapRange = "trap_range",

        /// `(stream: s32, bytes: [*]u8, len: s64)`, to stream 1 or 2. The interpreter takes it over.
        WriteOutput = "write_output",
        /// `()`: sends pending output on. It runs before every call into C outside the library, and is cheap when
        /// there is none. The interpreter takes it over.
        FlushOutput = "flush_output",

        /// `(size: s64) -> *void`: C's heap, aligned to 16. The interpreter takes it over.
        HeapAllocate = "heap_allocate",
        /// The same, for memory that the program may give to C's `free`, and that is therefore never baked unasked.
        Malloc = "malloc",
        /// `(ptr: *void)`. The interpreter takes it over.
        HeapFree = "heap_free",
        /// `(ptr: *void) -> bool`: whether it points into `Program::baked_heaps`. The interpreter takes it over.
        IsBaked = "is_baked",
        /// A variable of the type `[][]u8`, which starts as those of `Program::baked_heaps` that the program reaches.
        BakedHeaps = "baked_heaps",
        /// A variable that starts as a slice with a row for each of the user's constants that a pointer can reach.
        Constants = "constants",
        /// An `s64` variable, which starts as `Reachable::extra_stack`.
        ExtraStack = "extra_stack",
        /// The per-thread `Context`.
        Context = "context",
        /// `(size: s64) -> *void` from `context.allocator`; it traps when that has no memory.
        Allocate = "allocate",

        /// `(a: string, b: string) -> bool`
        StringsEqual = "strings_equal",
        /// `(text: [*]u8) -> string`; null gives the empty string.
        FromCString = "from_c_string",
        /// The steps of nearly every `print`. The compiler never calls them by role, but see `is_never_inlined`.
        WriteText = "write_text",
        WriteSigned = "write_signed",
        WriteDigits = "write_digits",
        Drain = "drain",
        /// `(writer: *Writer, value: $T)`
        WriteValue = "write_value",
        /// `(writer: *Writer, value: $T, style: Style)`: a value under a format specifier.
        WriteStyled = "write_styled",
        /// `(value: Any, $T: Type, site: string) -> T`: `xx` out of an `Any`.
        Unbox = "unbox",
        /// `(value: Any, $T: Type) -> T`: `cast` out of an `Any`, where `T` is an optional.
        UnboxIfHeld = "unbox_if_held",

        /// `(frame: *void)`. A frame is `struct { file, function, text: string; line, column: s64; }`.
        TracePush = "trace_push",
        /// `() -> s64`: how long the trace is.
        TraceMark = "trace_mark",
        /// `(mark: s64)`: drops the frames pushed since that mark.
        TraceRestore = "trace_restore",
        /// `(name: string, site: string) -> noreturn`: stops compile-time code that an error has escaped from.
        Unhandled = "abort_unhandled",

        /// `() -> bool`. `monomorphize` answers each call, so what only compile-time code needs is never linked.
        IsCompiling = "is_compiling",
        /// `() -> bool`: whether the compiler's own `errno` says so. The interpreter takes it over.
        WasInterrupted = "compiler_was_interrupted",
        /// `(key: string, value: string)`: appends to a list of build settings. Compile time only.
        BuildAdd = "build_add",
        /// `(key: string) -> s64`: the length of that list.
        BuildCount = "build_count",
        /// `(key: string, index: s64) -> string`
        BuildGet = "build_get",
        /// `(callback: () -> bool)`: what to run after linking.
        BuildOnLink = "build_on_link",

        /// `()`: called before a thread is started. The interpreter refuses it.
        UseThreads = "use_threads",
        /// `()`: called before the floating-point environment is touched. The interpreter refuses it, and in a program
        /// that reaches it every operation on floats stays as and where it is written.
        UseFloatEnvironment = "use_float_environment",

        /// `protocol(Target: Type) { convert :: () -> Target; }`
        Into = "Into",
        /// The protocol by which a type says how it prints.
        Printable = "Printable",
        /// The generic struct that is a sequence by its `items`, `len` and `cap`.
        List = "List",

        /// The generic struct that guards a value only while all threads use one and the same.
        Mutex = "Mutex",

        /// The protocols that give a type an operator. Each has one method.
        Add = "Add",
        Sub = "Sub",
        Mul = "Mul",
        Div = "Div",
        Neg = "Neg",
        Eq = "Eq",
        Ord = "Ord",
        /// `protocol(Other: Type, Result: Type)`, for operands of two types.
        AddWith = "AddWith",
        SubWith = "SubWith",
        MulBy = "MulBy",
        DivBy = "DivBy",
        /// Constraints that a built-in type meets if the language gives it those operators.
        HasArithmetic = "HasArithmetic",
        HasEquality = "HasEquality",
        HasOrder = "HasOrder",
    }
}

impl Role {
    /// Copies of these at every `print` would take a third of the time of a small optimised build.
    pub fn is_never_inlined(self) -> bool {
        matches!(self, Self::WriteText | Self::WriteSigned | Self::WriteDigits | Self::Drain | Self::WriteOutput)
    }
}
