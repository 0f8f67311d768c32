//! The sx grammar, and its pairs turned into the first language.
