//! One file for each transformation and lint, and the table of all codes.

mod constant;
mod contra;
mod equal_tuples;
pub mod equiv;
mod global_in_aggregate;
mod loops;
mod naf;
mod never_fires;
mod no_such_atom;
mod others;
mod red_minus;
mod red_plus;
pub mod redundant;
mod s_imp;
pub mod singleton;
mod ss_imp;
mod sub;
mod suc;
mod taut;
mod undefined_input;
pub mod undefined_predicate;

use prelude::{Check, Code, Lint, Transformation};

/// Where several transformations would delete a rule, the first of them is reported.
pub static LINTS: &[Lint] = &[
    taut::LINT,
    sub::LINT,
    red_minus::LINT,
    contra::LINT,
    ss_imp::LINT,
    s_imp::LINT,
    suc::LINT,
    equiv::LINT,
    naf::LINT,
    loops::LINT,
    never_fires::LINT,
    red_plus::LINT,
    redundant::LINT,
    singleton::LINT,
    undefined_predicate::LINT,
    undefined_input::LINT,
    no_such_atom::LINT,
    global_in_aggregate::LINT,
    equal_tuples::LINT,
    constant::LINT,
];

pub fn entry(code: Code) -> &'static Lint {
    LINTS.iter().chain(others::ENTRIES).find(|lint| lint.code == code).expect("the manual's test finds each code")
}

/// Where the code holds and what it deletes, if it names a transformation.
pub fn transformation(code: Code) -> Option<&'static Transformation> {
    transformations().find(|&(other, _)| other == code).map(|(_, transformation)| transformation)
}

pub fn transformations() -> impl Iterator<Item = (Code, &'static Transformation)> {
    LINTS.iter().filter_map(|lint| match &lint.check {
        Check::Transformation(transformation) => Some((lint.code, transformation)),
        _ => None,
    })
}

/// What most files here need.
mod prelude {
    pub use rustc_hash::FxHashMap;

    pub use crate::cancel::Stopped;
    pub use crate::diagnostic::{Code, Diagnostic, Fix, Severity};
    pub use crate::lint::entry::*;
    pub use crate::lint::index::{Entry, Slot};
    pub use crate::lint::judge::{Closed, Judge, Match};
    pub use crate::lint::survey::Survey;
    pub use crate::lint::terms::Shape;
    #[cfg(test)]
    pub use crate::lint::tests::helpers::*;
    pub use crate::program::{Program, Source};
    pub use crate::semantics::Semantics;
    pub use crate::span::Span;
    pub use crate::syntax::ast::*;
    pub use crate::syntax::{Name, Statement};
}
