//! The passes that take one function instance from the language's features down to blocks, jumps and calls.
