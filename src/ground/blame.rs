//! Saying which rule, and which variable or recursion in it, made grounding stop.

use super::GroundError;
use super::engine::{Cause, Engine, Halt};
use super::prepare::{Component, Unit};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::{Expr, Goal, Program, Slot, Symbol};
use crate::syntax::Name;
use crate::syntax::ast::{Relation, Signature};

/// `finished` are the sizes of the statements in the components before this one.
pub fn blame(
    halt: &Halt,
    engine: &Engine,
    component: &Component,
    program: &Program,
    finished: &[usize],
) -> GroundError {
    let mut sizes = finished.to_vec();
    for (unit, size) in component.units.iter().zip(&engine.chunk.sizes) {
        sizes[unit.source.0 as usize] += size;
    }
    let running = component.units[(engine.clause.0 as usize).min(component.units.len() - 1)];
    let limits = &engine.options.limits;
    let limit = match halt.cause {
        Cause::Stopped => return GroundError::Stopped(running.source),
        Cause::NoDifference | Cause::LargeDifference | Cause::Real => {
            return GroundError::Refused(vec![faulty_difference(halt.cause, running, engine, program)]);
        }
        Cause::Endless => "grounding would never end".to_owned(),
        Cause::Overflow => "a value in this rule overflows the 64-bit integers".to_owned(),
        Cause::Size => format!("grounding passed the limit of {} rules and atoms", grouped(limits.ground_size as u64)),
        Cause::TermSize => format!("a term passed the limit of {} subterms", grouped(limits.term_size.into())),
        Cause::Memory => format!("grounding passed the limit of {} MB of memory", grouped(limits.memory >> 20)),
        Cause::Fruitless => {
            format!("this rule passed the limit of {} steps without a new instance", grouped(limits.fruitless_steps))
        }
        Cause::Hopeless => format!(
            "this rule finds no new instance, and is heading far past the limit of {} steps without one",
            grouped(limits.fruitless_steps)
        ),
    };
    let mut largest: Vec<usize> = (0..sizes.len()).filter(|&source| sizes[source] > engine.size / 10).collect();
    largest.sort_by_key(|&source| std::cmp::Reverse(sizes[source]));
    // The rule that happened to be running may have added only the last straw.
    let promised = halt.loops.iter().any(|&(_, count)| count > limits.ground_size as u64);
    let is_straw = matches!(halt.cause, Cause::Size | Cause::Memory) && !promised;
    let culprit = match largest.first() {
        Some(&source) if is_straw && sizes[source] > 2 * sizes[running.source.0 as usize] => source,
        _ => running.source.0 as usize,
    };
    let is_running = culprit == running.source.0 as usize;
    let in_component = component.units.iter().find(|unit| unit.source.0 as usize == culprit);
    let unit = if is_running { Some(&running) } else { in_component };
    let loops = is_running.then(|| loops(halt, running)).flatten();
    let is_wide = halt.loops.iter().map(|&(_, count)| count as f64).product::<f64>() * 2.0 > sizes[culprit] as f64;
    let recursion = unit
        .filter(|_| !is_wide || halt.cause == Cause::TermSize)
        .and_then(|unit| recursion(*unit, engine, is_running));
    let reason = match halt.cause {
        Cause::Overflow => recursion,
        _ => recursion.or(loops).or_else(|| Some(format!("this rule alone makes {}", grouped(sizes[culprit] as u64)))),
    };
    let message =
        format!("{limit}{}{}", reason.map_or(String::new(), |reason| format!(": {reason}")), remedy(halt.cause));
    let mut error = Diagnostic::new(Code::Limit, Severity::Error, program.sources[culprit].location(), message);
    for source in largest.into_iter().filter(|&source| source != culprit && is_straw) {
        error
            .related
            .push((program.sources[source].location(), format!("this makes {}", grouped(sizes[source] as u64))));
    }
    GroundError::Refused(vec![error])
}

fn faulty_difference(cause: Cause, unit: Unit, engine: &Engine, program: &Program) -> Diagnostic {
    let value = |(name, &value): (&Option<Name>, &Symbol)| {
        Some(format!("`{}={}`", (*name)?, engine.values.symbols.display(value)))
    };
    let values: Vec<String> = unit.clause.names.iter().zip(&engine.values.slots).filter_map(value).collect();
    let subject =
        if values.is_empty() { "a `&diff` here".into() } else { format!("with {}, a `&diff` here", values.join(", ")) };
    let (code, severity, fault) = match cause {
        Cause::Real => {
            (Code::Unsupported, Severity::Info, "has a number that is no integer, which needs clingo-dl's `--rdl`")
        }
        Cause::LargeDifference => (Code::Limit, Severity::Error, "has a bound that does not fit in 32 bits"),
        _ => (
            Code::Unsupported,
            Severity::Info,
            "is not of the form `&diff { u - v } <= k`, where `k` is an integer; a name without a `#const` counts as a variable",
        ),
    };
    Diagnostic::new(code, severity, program.sources[unit.source.0 as usize].location(), format!("{subject} {fault}"))
}

fn remedy(cause: Cause) -> &'static str {
    match cause {
        Cause::Size => " (`limits.groundSize` or `--max-ground-size` raises the limit)",
        Cause::TermSize => " (`limits.termSize` or `--max-term-size` raises the limit)",
        Cause::Memory => " (`limits.memory` or `--max-memory` raises the limit)",
        Cause::Fruitless | Cause::Hopeless => " (`limits.fruitlessSteps` or `--max-fruitless-steps` raises the limit)",
        Cause::Endless => " (no rule of the recursion bounds it)",
        _ => "",
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// The name of a variable, or of the one that an equation makes equal to it, as `X = 1..n` does.
fn name(unit: Unit, slot: Slot) -> Option<String> {
    let alias = unit.clause.body.iter().find_map(|goal| match goal {
        Goal::Compare(Relation::Equal, Expr::Variable(a), Expr::Variable(b)) if *a == slot || *b == slot => {
            Some(a + b - slot)
        }
        _ => None,
    });
    let named = |slot: Slot| unit.clause.names.get(slot).copied().flatten();
    named(slot).or_else(|| named(alias?)).map(|name| format!("`{name}`"))
}

fn loops(halt: &Halt, unit: Unit) -> Option<String> {
    let describe = |(slots, count): &(Vec<Slot>, u64)| {
        let names: Vec<String> = slots.iter().filter_map(|&slot| name(unit, slot)).collect();
        let subject = match (names.len(), slots.len()) {
            (0, 0) => "an element".to_owned(),
            (0, _) => "an interval".to_owned(),
            (1, _) => names.concat(),
            _ => format!("({})", names.join(", ")),
        };
        format!("{subject} takes {} values", grouped(*count))
    };
    let loops: Vec<String> = halt.loops.iter().rev().filter(|(_, count)| *count > 1).map(describe).collect();
    (!loops.is_empty()).then(|| loops.join(", and for each "))
}

/// Only the clause that `is_running` has its variables' values at hand.
fn recursion(unit: Unit, engine: &Engine, is_running: bool) -> Option<String> {
    let is_open = |signature: &Signature| engine.relations[engine.predicates[signature]].open;
    let mut through = None;
    unit.clause.each_read(&mut |read| through = through.or(Some(read).filter(is_open)));
    let mut text = format!("the recursion through `{}` keeps growing", through?);
    let symbols = &*engine.values.symbols;
    let magnitude = |value: Symbol| symbols.as_number(value).map_or(symbols.size(value).into(), i64::unsigned_abs);
    let values = (0..unit.clause.names.len().min(engine.values.slots.len()))
        .filter_map(|slot| Some((name(unit, slot)?, engine.values.slots[slot])));
    match values.max_by_key(|&(_, value)| magnitude(value)).filter(|_| is_running) {
        Some((name, value)) if symbols.size(value) > 20 => {
            text += &format!(", and {name} has reached a term with {} subterms", grouped(symbols.size(value).into()));
        }
        Some((name, value)) => text += &format!(", and {name} has reached {}", symbols.display(value)),
        None => {}
    }
    Some(text)
}
