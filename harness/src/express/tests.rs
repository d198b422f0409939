//! The compiler on small schemas.
