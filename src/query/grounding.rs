//! A program's ground forms, each made at most once.

use std::borrow::Borrow;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::cancel::Cancel;
use crate::classify::{Classification, classify};
use crate::ground::{self, GroundError, GroundProgram};
use crate::limits::Limits;
use crate::program::Program;
use crate::solve::{ModelKind, with_open_atoms};

/// Dereferences to the ground program that is solved.
#[derive(Debug, Default)]
pub struct Grounding {
    plain: Arc<GroundProgram>,
    verbatim: OnceLock<GroundProgram>,
    classes: OnceLock<Option<Classification>>,
}

impl Deref for Grounding {
    type Target = GroundProgram;

    fn deref(&self) -> &GroundProgram {
        &self.plain
    }
}

impl Borrow<GroundProgram> for Grounding {
    fn borrow(&self) -> &GroundProgram {
        self
    }
}

impl From<GroundProgram> for Grounding {
    fn from(plain: GroundProgram) -> Self {
        Self { plain: Arc::new(plain), ..Self::default() }
    }
}

impl Grounding {
    /// Grounds once, for models of the given kind. [`Cache`](super::Cache) does it for a program that is edited.
    pub fn new(program: &Program, kind: ModelKind, limits: Limits, cancel: &Cancel) -> Result<Self, GroundError> {
        let options = ground::Options { limits, ..ground::Options::default() };
        let mut plain = match kind {
            ModelKind::Minimal => ground::ground(&with_open_atoms(program), &options, cancel)?,
            _ => ground::ground(program, &options, cancel)?,
        };
        plain.notes.dedup();
        Ok(plain.into())
    }

    /// For [`Prepared`](super::Prepared), which copies the program only if it changes it while this grounding lives.
    pub fn shared(&self) -> Arc<GroundProgram> {
        Arc::clone(&self.plain)
    }

    /// The instances as they are written, with facts, decided literals and the values of the variables. `program`
    /// is the one that was grounded, or differs from it only in comments and layout.
    pub fn verbatim(&self, program: &Program, limits: Limits, cancel: &Cancel) -> Result<&GroundProgram, GroundError> {
        if let Some(verbatim) = self.verbatim.get() {
            return Ok(verbatim);
        }
        let verbatim =
            ground::ground(program, &ground::Options { limits, verbatim: true, track_heads: false }, cancel)?;
        Ok(self.verbatim.get_or_init(|| verbatim))
    }

    /// `None` if a limit or the time ran out. That is remembered too, since the editor asks with each request for hints.
    pub fn classes(&self, program: &Program, limits: Limits, cancel: &Cancel) -> Option<&Classification> {
        if self.classes.get().is_none() {
            let started = Instant::now();
            let classes = self.verbatim(program, limits, cancel).ok().and_then(|it| classify(it, cancel).ok());
            tracing::debug!(took = ?started.elapsed(), "classified");
            if !cancel.is_cancelled() {
                let _ = self.classes.set(classes);
            }
        }
        self.classes.get()?.as_ref()
    }
}
