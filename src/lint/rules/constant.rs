//! A constant that is missing. The faults in a `#const` are found where its value is worked out.

use super::prelude::*;
use crate::lint::constants::{MissingConstant, Place};

pub const LINT: Lint = Lint {
    code: Code::Constant,
    level: Severity::Info,
    summary: "A missing or faulty `#const`",
    details: "A name with no value stands where a number belongs: in arithmetic, an interval, a bound, a weight or a \
              comparison by order. It counts as an input. A constant that is defined twice, or in terms of itself, \
              is an error.",
    example: "row(1..n).",
    check: Check::Program(check),
};

/// A program with more of them than this was hardly meant to have constants.
const MOST_REPORTED: usize = 20;

fn check(survey: &Survey, _: &Remarks) -> Result<Vec<Diagnostic>, Stopped> {
    // The broken statement may be the definition.
    if survey.program.sources.iter().any(|it| it.statement.has_errors() && it.statement.code().contains("#const")) {
        return Ok(Vec::new());
    }
    let note = |&MissingConstant { name, at, place, .. }: &MissingConstant| {
        let effect = match place {
            Place::Operand => "so what computes with it has no instances",
            Place::Weight => "so this tuple is ignored",
            Place::Bound | Place::Order => "so it counts as greater than any number",
        };
        let message = format!(
            "the constant `{name}` has no value, {effect}; give it one with `#const {name} = …` or `-c {name}=…`"
        );
        Diagnostic::new(Code::Constant, Severity::Info, at, message)
    };
    Ok(survey.constants.found.iter().take(MOST_REPORTED).map(note).collect())
}

#[test]
fn each_missing_constant_gets_one_note_that_says_what_follows() {
    says(
        Code::Constant,
        &[
            ("n { q(R) : row(R) } n. row(1..n).", "Info `n`: the constant `n` has no value, so what computes with it"),
            ("{ a; b } = size.", "`size` has no value, so it counts as greater than any number"),
            ("{ a }. #minimize { price : a }.", "this tuple is ignored"),
            ("#const n = . row(1..n).", ""),
        ],
    );
}
