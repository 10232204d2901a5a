//! What is known of a whole program before it is grounded.

use super::constants::MissingConstants;
use super::usage::Usage;
use super::world::World;
use crate::cancel::{Cancel, Stopped};
use crate::program::{Driver, Program, Source};
use crate::syntax::ast::{Kind, Signature};

/// Whether the user has put the program together from an encoding and an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instance {
    Given,
    Absent,
}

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
        world.settle_inputs();
        Ok(Self { program, world, constants: MissingConstants::of(program) })
    }

    /// Whether all that can define an atom is there to see, but for the `query/1` of `#include <incmode>.`
    pub fn is_whole(&self) -> bool {
        self.program.sources.iter().all(|source| match &source.statement.kind {
            Kind::Include { library: true, path, .. } => path == "incmode",
            Kind::Broken | Kind::Script => false,
            _ => !source.statement.has_errors(),
        })
    }

    /// The statements that were read without an error.
    pub fn sources(&self) -> impl Iterator<Item = &'a Source> + use<'a> {
        self.program.sources.iter().filter(|source| !source.statement.has_errors())
    }

    /// The input predicates that the program reads and does not give, in order of name.
    pub fn missing_predicates(&self) -> Vec<(Signature, Usage)> {
        let is_missing = |&(signature, usage): &(Signature, Usage)| {
            usage.is_missing(signature) || usage.awaits_instance() && self.world.is_only_closed(signature)
        };
        let mut found: Vec<_> = self.world.usage().filter(is_missing).collect();
        found.retain(|&(signature, _)| self.program.schedule.driver.is_none() || signature != Driver::query());
        found.sort_unstable_by_key(|&(signature, _)| signature);
        found
    }
}
