//! The order of terms, as in clingo: `#inf`, integers, constants, strings, compound terms, `#sup`.

use std::cmp::Ordering;

use super::{Shape, Symbol, Symbols, Value};
use crate::syntax::ast::Signature;

/// Shorter lists fit the processor's cache, and are sorted as fast by comparing their terms.
const LONG: usize = if cfg!(test) { 4 } else { 4096 };

/// In a key, small integers lie between the large negative and the large positive ones, and other terms above those.
const LARGE_NEGATIVE: u32 = 1;
const LARGE_POSITIVE: u32 = LARGE_NEGATIVE + 1 + (1 << 31);

fn class(signature: Signature) -> u8 {
    if signature.arity == 0 { 2 + u8::from(signature.negated) } else { 5 }
}

impl Symbols {
    #[inline]
    pub fn compare(&self, left: Symbol, right: Symbol) -> Ordering {
        match (left.small(), right.small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ if left == right => Ordering::Equal,
            _ => self.compare_unequal(left, right),
        }
    }

    fn compare_unequal(&self, mut left: Symbol, mut right: Symbol) -> Ordering {
        let rank = |value: Value| match value {
            Value::Infimum => 0,
            Value::Number(_) => 1,
            Value::String(_) => 4,
            Value::Function(signature, _) => class(signature),
            Value::Supremum => 6,
        };
        loop {
            match (self.value(left), self.value(right)) {
                (Value::Number(a), Value::Number(b)) => return a.cmp(&b),
                (Value::String(a), Value::String(b)) => return a.cmp(&b),
                (Value::Function(f, xs), Value::Function(g, ys)) if class(f) == class(g) => {
                    if f != g {
                        return (f.negated, f.arity, f.name).cmp(&(g.negated, g.arity, g.name));
                    }
                    match xs.iter().zip(ys).find(|(x, y)| x != y) {
                        Some((&x, &y)) => (left, right) = (x, y),
                        None => return Ordering::Equal,
                    }
                }
                (a, b) => return rank(a).cmp(&rank(b)),
            }
        }
    }

    /// Sorts items by their symbols. In a long list each comparison would wait for memory, so the start of each term
    /// is first copied into a key.
    pub fn sort<T: Copy>(&self, items: &mut [T], symbol: impl Fn(T) -> Symbol) {
        if items.len() < LONG.max(self.shapes.len()) {
            return items.sort_unstable_by(|&a, &b| self.compare(symbol(a), symbol(b)));
        }
        let ranks = self.shape_ranks();
        let mut keyed: Vec<_> = items.iter().map(|&item| (self.key(symbol(item), &ranks), item)).collect();
        keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| self.compare(symbol(a.1), symbol(b.1))));
        items.iter_mut().zip(keyed).for_each(|(item, (_, sorted))| *item = sorted);
    }

    fn shape_ranks(&self) -> Vec<u32> {
        let mut order: Vec<_> = (0..self.shapes.len()).collect();
        order.sort_unstable_by_key(|&index| match self.shapes[index].0 {
            Shape::String(content) => (4, false, 0, Some(content)),
            Shape::Function(of) => (class(of), of.negated, of.arity, Some(of.name)),
            _ => (6, false, 0, None),
        });
        let mut ranks = vec![0; order.len()];
        order.into_iter().zip(LARGE_POSITIVE + 1..).for_each(|(index, rank)| ranks[index] = rank);
        ranks
    }

    /// A smaller key means a smaller term. It holds the term's root, and those of its first two arguments for as long
    /// as a root is the whole argument.
    fn key(&self, symbol: Symbol, ranks: &[u32]) -> [u32; 3] {
        let root = |symbol: Symbol| match (symbol.small(), self.value(symbol)) {
            (Some(number), _) => (LARGE_NEGATIVE + 1 + (number + (1 << 30)) as u32, true),
            (_, Value::Infimum) => (0, true),
            (_, Value::Number(number)) => (if number < 0 { LARGE_NEGATIVE } else { LARGE_POSITIVE }, false),
            _ => (ranks[self.nodes[symbol.index()].functor.0 as usize], self.size(symbol) == 1),
        };
        let mut key = [root(symbol).0, 0, 0];
        if let Value::Function(_, arguments) = self.value(symbol) {
            for (part, &argument) in key[1..].iter_mut().zip(arguments) {
                let is_whole;
                (*part, is_whole) = root(argument);
                if !is_whole {
                    break;
                }
            }
        }
        key
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::syntax::Name;

    fn random_term(symbols: &mut Symbols, random: &mut Rng, depth: u32) -> Symbol {
        let name = Name::new(["", "a", "b"][random.usize(..3)]);
        match random.u8(..if depth == 0 { 5 } else { 12 }) {
            0 => [Symbol::INFIMUM, Symbol::SUPREMUM][random.usize(..2)],
            1 | 2 => symbols.number([0, 1 << 30, -1 << 30, 1 << 40, -1 << 40][random.usize(..5)] + random.i64(-1..=1)),
            3 => symbols.string(name),
            4 => symbols.function(name, random.bool(), &[]),
            _ => {
                let arguments: Vec<_> =
                    (0..random.usize(1..4)).map(|_| random_term(symbols, random, depth - 1)).collect();
                symbols.function(name, random.bool(), &arguments)
            }
        }
    }

    #[test]
    fn sorting_by_keys_agrees_with_comparing() {
        let (mut symbols, mut random) = (Symbols::default(), Rng::with_seed(0));
        let mut terms: Vec<_> = (0..20_000).map(|_| random_term(&mut symbols, &mut random, 2)).collect();
        let mut expected = terms.clone();
        expected.sort_by(|&a, &b| symbols.compare(a, b));
        symbols.sort(&mut terms, |term| term);
        assert!(terms == expected);
    }
}
