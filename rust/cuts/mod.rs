//! Valid inequalities and their separators.
