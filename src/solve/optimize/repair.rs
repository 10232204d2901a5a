//! Large-neighbourhood search: most choices of the best model are kept, and the solver makes the others anew.
//!
//! Choices that share an argument, such as a day or a node, tend to bear on each other, so they are freed together.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Halt;
use super::level::{Level, STEP_CONFLICTS};
use crate::ground::{Atom, GroundProgram, Rule};
use crate::program::{Symbol, Value};
use crate::syntax::ast::Sign;

/// How the choices to be freed are picked.
#[derive(Clone, Copy)]
enum Shape {
    Scattered,
    /// Those with some random values at one argument place.
    Slices,
    /// Those whose values at one argument place lie next to each other.
    Window,
    /// Those that shared arguments lead to from a few of them.
    Cluster,
}

const SHAPES: [Shape; 4] = [Shape::Scattered, Shape::Slices, Shape::Window, Shape::Cluster];

pub struct Neighbourhoods {
    /// The atoms that the program guesses. They are found on first use.
    guessed: Option<Vec<Atom>>,
    /// For each shape, the share of the choices that it frees. It grows while the solver is quick to refute.
    sizes: [f64; SHAPES.len()],
    tries: usize,
    random: Rng,
}

impl Neighbourhoods {
    pub fn new(seed: u8) -> Self {
        Self { guessed: None, sizes: [0.1; SHAPES.len()], tries: 0, random: Rng::with_seed(seed.into()) }
    }

    /// Looks for a better model in one neighbourhood of the best.
    pub fn repair(&mut self, level: &mut Level) -> Result<(), Halt> {
        let program = level.solver.encoding.program;
        let guessed = self.guessed.get_or_insert_with(|| guessed_atoms(program));
        let mut choices: Vec<Atom> = guessed.iter().copied().filter(|&atom| level.best.contains(atom)).collect();
        self.tries += 1;
        let shape = self.tries % SHAPES.len();
        let freed = (choices.len() as f64 * self.sizes[shape]).ceil() as usize;
        self.random.shuffle(&mut choices);
        if !choices.is_empty() {
            arrange(&mut choices, SHAPES[shape], program, &mut self.random);
        }
        let kept = choices[freed..].iter().map(|&atom| level.solver.encoding.atom(atom));
        let assumptions: Vec<_> = std::iter::once(level.goal.improving).chain(kept).collect();
        let factor = match level.probe(&assumptions, STEP_CONFLICTS)? {
            Some(true) => 1.0,
            Some(false) => 1.1,
            None => 0.87,
        };
        self.sizes[shape] = (self.sizes[shape] * factor).clamp(0.001, 0.95);
        Ok(())
    }
}

/// The heads of choices and disjunctions, or in a program without those, of rules with `not`.
fn guessed_atoms(program: &GroundProgram) -> Vec<Atom> {
    let heads = |is_guess: fn(&Rule) -> bool| {
        let mut is_head = vec![false; program.atoms.len()];
        program.rules.iter().filter(is_guess).flat_map(|rule| rule.head).for_each(|head| is_head[head.index()] = true);
        program.named_atoms().map(|(atom, _)| atom).filter(|atom| is_head[atom.index()]).collect::<Vec<_>>()
    };
    let chosen = heads(|rule| rule.choice || rule.head.len() > 1);
    if chosen.is_empty() { heads(|rule| rule.body.iter().any(|literal| literal.sign() == Sign::Not)) } else { chosen }
}

fn arguments(program: &GroundProgram, atom: Atom) -> &[Symbol] {
    match program.symbol(atom).map(|symbol| program.symbols.value(symbol)) {
        Some(Value::Function(_, arguments)) => arguments,
        _ => &[],
    }
}

/// Puts first the choices that are to be freed first. They come shuffled.
fn arrange(choices: &mut [Atom], shape: Shape, program: &GroundProgram, random: &mut Rng) {
    let place = random.usize(..arguments(program, choices[0]).len().max(1));
    let key = |atom: Atom| arguments(program, atom).get(place).or(arguments(program, atom).last()).copied();
    match shape {
        Shape::Scattered => {}
        Shape::Slices => {
            let mut ranks = FxHashMap::default();
            choices.sort_by_cached_key(|&atom| *ranks.entry(key(atom)).or_insert_with(|| random.u32(..)));
        }
        Shape::Window => {
            choices.sort_by(|&a, &b| match (key(a), key(b)) {
                (Some(a), Some(b)) => program.symbols.compare(a, b),
                (a, b) => a.is_some().cmp(&b.is_some()),
            });
            choices.rotate_left(random.usize(..choices.len()));
        }
        Shape::Cluster => {
            let seeds = random.usize(1..=3);
            let order = breadth_first(choices, seeds, program);
            choices.copy_from_slice(&order);
        }
    }
}

/// All the choices, in the order in which shared arguments reach them from the first `seeds`.
fn breadth_first(choices: &[Atom], seeds: usize, program: &GroundProgram) -> Vec<Atom> {
    let mut having = FxHashMap::<Symbol, Vec<usize>>::default();
    for (index, &atom) in choices.iter().enumerate() {
        arguments(program, atom).iter().for_each(|&argument| having.entry(argument).or_default().push(index));
    }
    let (mut order, mut is_reached) = (Vec::with_capacity(choices.len()), vec![false; choices.len()]);
    let mut next = 0;
    for start in 0..choices.len() {
        let mut reach = |index: usize, order: &mut Vec<Atom>| {
            order.extend((!std::mem::replace(&mut is_reached[index], true)).then_some(choices[index]));
        };
        reach(start, &mut order);
        while let Some(&atom) = order.get(next).filter(|_| start + 1 >= seeds) {
            next += 1;
            let neighbours = arguments(program, atom).iter().filter_map(|argument| having.remove(argument));
            neighbours.flatten().for_each(|index| reach(index, &mut order));
        }
    }
    order
}
