//! A program's ground forms, each made at most once.

use std::borrow::Borrow;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::{Method, Reached, Stepper};
use crate::cancel::Cancel;
use crate::classify::{Classification, classify};
use crate::ground::{self, GroundError, GroundProgram};
use crate::limits::Limits;
use crate::program::{Driver, Program, extension_note};
use crate::solve::{ModelKind, Options, with_open_atoms};

/// Dereferences to the ground program that is solved.
#[derive(Debug, Default)]
pub struct Grounding {
    plain: Arc<GroundProgram>,
    /// In incremental mode, the program is that of the last step that was solved.
    pub reached: Option<Reached>,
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
    /// In incremental mode that takes solving each step.
    pub fn new(program: &Program, kind: ModelKind, limits: Limits, cancel: &Cancel) -> Result<Self, GroundError> {
        if kind == ModelKind::Minimal
            && let Some(note) = extension_note(program, "is not solved for minimal models")
        {
            return Err(GroundError::Refused(vec![note]));
        }
        let options = ground::Options { limits, ..ground::Options::default() };
        if let Some(driver) = program.schedule.driver {
            let (plain, reached) = Self::steps(program, driver, &options, kind, cancel, &|_| {})?;
            return Ok(Self::of(plain, Some(reached)));
        }
        let mut plain = match kind {
            ModelKind::Minimal => ground::ground(&with_open_atoms(program), &options, cancel)?,
            _ => ground::ground(program, &options, cancel)?,
        };
        plain.notes.dedup();
        Ok(plain.into())
    }

    pub(super) fn of(plain: GroundProgram, reached: Option<Reached>) -> Self {
        Self { reached, ..plain.into() }
    }

    pub(super) fn steps(
        program: &Program,
        driver: Driver,
        options: &ground::Options,
        kind: ModelKind,
        cancel: &Cancel,
        starting: &dyn Fn(u32),
    ) -> Result<(GroundProgram, Reached), GroundError> {
        let method = Method { options: Options { kind, ..Options::default() }, ..Method::default() };
        Stepper::new(program, driver, options, method, cancel)?.run(starting)
    }

    /// Whether a limit ended incremental mode, so that the models of this program are not the answer.
    pub fn is_cut_short(&self) -> bool {
        self.reached.as_ref().is_some_and(|reached| reached.is_cut_short)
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
        let verbatim = ground::ground_again(
            program,
            self,
            &ground::Options { limits, verbatim: true, track_heads: false },
            cancel,
        )?;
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
