//! What is known of a whole program before it is grounded.

use super::constants::MissingConstants;
use super::world::World;
use crate::cancel::{Cancel, Stopped};
use crate::program::Program;

/// Each statement's slot is its place in the program.
pub struct Survey<'a> {
    pub program: &'a Program,
    pub world: World,
    pub constants: MissingConstants,
}

impl<'a> Survey<'a> {
    pub fn of(program: &'a Program, cancel: &Cancel) -> Result<Self, Stopped> {
        let mut world = World::of(program, cancel)?;
        world.settle();
        Ok(Self { program, world, constants: MissingConstants::of(program) })
    }
}
