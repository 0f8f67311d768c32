//! The sx standard library, as embedded sx source.
