mod cases;
mod fixes;
pub mod helpers;
mod incremental;
mod properties;
