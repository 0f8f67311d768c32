//! From the last language to native code: LLVM, debug info, the JIT and linking.
