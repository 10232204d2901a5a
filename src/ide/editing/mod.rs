//! Navigation, completion and the other everyday features, one a file.

mod annotations;
pub mod calm;
mod catalog;
pub mod completion;
mod files;
#[cfg(test)]
mod fixture;
pub mod folding;
pub mod graph;
pub mod hierarchy;
pub mod highlight;
pub mod hover;
pub mod instances;
pub mod items;
mod names;
pub mod navigation;
pub mod outline;
mod related;
pub mod rename;
pub mod selection;
pub mod signature;
pub mod symbol;
mod typing;

pub use files::Files;
pub use names::Entity;
pub use related::{Others, Surroundings, Survey};
