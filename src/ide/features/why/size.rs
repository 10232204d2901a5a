//! A hint on the statements that make up most of a large ground program.

use crate::ground::grouped;
use crate::ide::analysis::Context;
use crate::ide::features::{Feature, Hint};
use crate::span::Span;
use crate::syntax::ast::Kind;

/// A statement gets a hint from this size on, if that is at least this part of the whole.
const LEAST_SIZE: usize = 1000;
const LEAST_PERCENT: usize = 20;

pub struct Size;

impl Feature for Size {
    fn hints(&self, context: &Context, span: Span) -> Vec<Hint> {
        let Some(solution) = context.solution() else { return Vec::new() };
        let total: usize = solution.ground.sizes.iter().sum();
        let sizes = solution.ground.sizes.iter().zip(&context.snapshot.program().sources);
        let large = sizes.filter(|&(&size, source)| {
            size >= LEAST_SIZE
                && size * 100 >= total * LEAST_PERCENT
                && source.file == context.file
                && span.touches(Span::at(source.location().span.end))
                && !matches!(source.statement.kind, Kind::Facts(_))
        });
        let hint = |(&size, source): (&usize, &crate::program::Source)| Hint {
            offset: source.location().span.end,
            label: format!("ground size {} ({}%)", grouped(size as u64), size * 100 / total),
            tooltip: Some(format!(
                "Instances and aggregate elements, out of {} in the program. `pstable ground --profile` lists all rules.",
                grouped(total as u64)
            )),
        };
        large.map(hint).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::solved;

    #[test]
    fn only_what_dominates_a_large_program_gets_a_hint() {
        let hints = solved("n(1..40).\np(X,Y) :- n(X), n(Y).\nq(X) :- n(X).").hints();
        let marked: Vec<_> = hints.lines().filter(|line| line.contains("ground size")).collect();
        assert_eq!(marked, ["p(X,Y) :- n(X), n(Y).«1,600 atoms always true»«ground size 1,600 (95%)»"]);
        assert!(!solved("n(1..4). p(X,Y) :- n(X), n(Y).").hints().contains("ground size"));
    }
}
