//! What a code declares about itself: its entry in the manual, where it holds, and how it is found.

use super::Settings;
use super::index::{Entry, Index, Slot};
use super::judge::{Closed, Judge, Match, Role};
use super::survey::{Instance, Survey};
use super::world::World;
use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::{Code, Diagnostic, Fix, Severity};
use crate::program::{Program, Source};
use crate::semantics::Semantics;
use crate::syntax::ast::Rule;

#[cfg_attr(not(test), allow(dead_code, reason = "a test makes the manual from the texts"))]
pub struct Lint {
    pub code: Code,
    /// The level that the example gets.
    pub level: Severity,
    pub summary: &'static str,
    pub details: &'static str,
    /// A program that gets this code. A line `%- NAME` starts another file.
    pub example: &'static str,
    pub check: Check,
}

impl Lint {
    /// Whether it is reported in a file that is read as lparse, gringo 3 or DLV, whose rules are not as written.
    pub fn suits_older_dialects(&self) -> bool {
        matches!(self.check, Check::Elsewhere | Check::Program(_) | Check::Tracked { suits_older_dialects: true, .. })
    }
}

pub enum Check {
    Transformation(Transformation),
    /// A lint of the fast lane, which keeps its own state from one edit to the next.
    Tracked {
        new: fn() -> Box<dyn Tracker>,
        suits_older_dialects: bool,
    },
    /// A lint of the slow lane, which needs no grounding. `solve` prints its findings too.
    Program(fn(&Survey, &Remarks) -> Result<Vec<Diagnostic>, Stopped>),
    /// The prover finds it, in the slow lane.
    Proved,
    /// No lint: the parser, the grounder or the solver reports it.
    Elsewhere,
}

pub struct Transformation {
    pub pstable: Holds,
    pub stable: Holds,
    pub deletes: Deletes,
    pub find: Find,
    pub message: fn(&Subject) -> String,
    /// A fix to offer after the deletion.
    pub other_fix: Option<fn(&Subject) -> Fix>,
}

impl Transformation {
    pub const fn new(holds: Holds, deletes: Deletes, find: Find, message: fn(&Subject) -> String) -> Self {
        Self { pstable: holds, stable: holds, deletes, find, message, other_fix: None }
    }

    pub fn holds(&self, semantics: Semantics) -> Holds {
        if semantics == Semantics::Stable { self.stable } else { self.pstable }
    }

    pub fn is_strong(&self) -> bool {
        self.pstable != Holds::Closed
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// The models stay the same whatever rules are added.
    Strong,
    /// Strong for the rules that the words name, and wrong for others.
    StrongFor(&'static str),
    /// The models stay the same for this program alone.
    Closed,
    Wrong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deletes {
    Rule,
    Literal,
}

pub enum Find {
    /// By comparing the rule with the others.
    Strong(fn(&Judge) -> Vec<Match>),
    /// From what the whole program can derive.
    Closed(fn(&Closed) -> Vec<Match>),
}

/// How a [`Check::Program`] is run.
pub struct Remarks<'a> {
    pub audience: Audience,
    pub cancel: &'a Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The editor or `check`, where the transformations are reported beside them, and so is what input is needed.
    Check(Instance),
    /// A command that grounds the program.
    Run,
}

/// A lint that is told of each statement that comes and goes.
pub trait Tracker: Send {
    fn add(&mut self, slot: Slot, entry: &Entry);
    fn remove(&mut self, slot: Slot, entry: &Entry);
    /// The findings for the present statements, in any order.
    fn report(&mut self, context: &Context) -> Vec<Diagnostic>;
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub settings: &'a Settings,
    pub index: &'a Index,
    pub world: &'a World,
}

impl<'a> Context<'a> {
    pub fn source(&self, slot: Slot) -> &'a Source {
        &self.program.sources[self.index.position(slot)]
    }
}

/// The rule that a message or a fix is about.
pub struct Subject<'a> {
    pub context: Context<'a>,
    /// The rule's index in the program.
    pub position: usize,
    pub rule: &'a Rule,
    pub item: Option<usize>,
    /// "rule" or "constraint".
    pub noun: &'static str,
    /// The text of the item's atom, or else of the head.
    pub atom: &'a str,
    /// What the first rule that the finding rests on is.
    pub reason: Option<Role>,
}
