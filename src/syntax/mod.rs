//! Text to statements. Parsing never fails and loses nothing: the statements' texts, in order, are the source.

pub mod ast;
mod directive;
mod lexer;
mod mistakes;
mod name;
mod parser;
pub mod print;
mod respan;
mod rule;
mod term;
#[cfg(test)]
mod tests;
mod theory;
mod tree;
pub mod visit;

pub use lexer::{Token, TokenKind, tokens};
pub use mistakes::lower_case;
pub use name::Name;
pub use parser::{MAX_NESTING, Statement, parse_term, statements};
pub use tree::{Reparsed, Tree};
