//! Propagates sums of weighted literals against thresholds, by counting.
//!
//! A sum has two sides that work alike: the weight of its true terms, and the weight of its false ones. A threshold
//! `sum >= k` is a *mark* on each: it holds once the true side reaches `k`, and fails once the false side reaches
//! `total - k + 1`.

use super::{Assignment, Lit, NativeSum};

/// `lit` holds exactly when the side's weight reaches `bound`.
#[derive(Clone, Copy)]
struct Mark {
    bound: i64,
    lit: Lit,
}

#[derive(Default)]
struct Side {
    /// Heaviest first.
    terms: Vec<(Lit, i64)>,
    /// The weight of the terms that are true.
    weight: i64,
    /// Ascending.
    marks: Vec<Mark>,
    /// The marks that are false and were the lowest such at the time. The weight must stay below the last.
    ceilings: Vec<Mark>,
    /// The terms before this one are assigned or have been implied.
    scanned: usize,
    dirty: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    side: u32,
    /// A term's weight, or the bound of a mark that is now false.
    amount: i64,
    is_mark: bool,
}

/// A literal is implied because the true terms of a side weigh at least `weight`, and `mark` is false.
#[derive(Clone, Copy)]
pub struct Cause {
    side: u32,
    weight: i64,
    mark: Option<Lit>,
}

#[derive(Default)]
pub struct Weights {
    /// The two sides of a sum are neighbours.
    sides: Vec<Side>,
    watches: Vec<Vec<Watch>>,
    dirty: Vec<u32>,
}

impl Weights {
    pub fn grow(&mut self, variables: usize) {
        self.watches.resize_with(2 * variables, Vec::new);
    }

    pub fn add_sum(&mut self, terms: &[(Lit, i64)], assignment: &Assignment) -> NativeSum {
        for value in [true, false] {
            let side = self.sides.len() as u32;
            let terms: Vec<_> = terms.iter().map(|&(lit, weight)| (lit.is(value), weight)).collect();
            for &(lit, amount) in &terms {
                self.watches[lit.index()].push(Watch { side, amount, is_mark: false });
            }
            let weight = terms.iter().filter(|term| assignment.is_true(term.0)).map(|term| term.1).sum();
            self.sides.push(Side { terms, weight, ..Side::default() });
        }
        NativeSum(self.sides.len() as u32 - 2)
    }

    pub fn add_threshold(&mut self, NativeSum(first): NativeSum, bound: i64, lit: Lit) {
        let total: i64 = self.sides[first as usize].terms.iter().map(|term| term.1).sum();
        for (side, mark) in [(first, Mark { bound, lit }), (first + 1, Mark { bound: total - bound + 1, lit: !lit })] {
            let marks = &mut self.sides[side as usize].marks;
            marks.insert(marks.partition_point(|other| other.bound < mark.bound), mark);
            self.watches[(!mark.lit).index()].push(Watch { side, amount: mark.bound, is_mark: true });
            self.revisit(Cause { side, weight: 0, mark: None });
        }
    }

    /// Looks at the side again, because what it implied was not made true.
    pub fn revisit(&mut self, cause: Cause) {
        let side = &mut self.sides[cause.side as usize];
        side.scanned = 0;
        if !std::mem::replace(&mut side.dirty, true) {
            self.dirty.push(cause.side);
        }
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit) {
        for watch in &self.watches[lit.index()] {
            let side = &mut self.sides[watch.side as usize];
            if !watch.is_mark {
                side.weight += watch.amount;
            } else if side.ceilings.last().is_none_or(|ceiling| watch.amount < ceiling.bound) {
                side.ceilings.push(Mark { bound: watch.amount, lit: !lit });
            }
            if !std::mem::replace(&mut side.dirty, true) {
                self.dirty.push(watch.side);
            }
        }
    }

    #[inline]
    pub fn unassign(&mut self, lit: Lit) {
        for watch in &self.watches[lit.index()] {
            let side = &mut self.sides[watch.side as usize];
            if !watch.is_mark {
                side.weight -= watch.amount;
            } else if side.ceilings.last().is_some_and(|ceiling| ceiling.lit == !lit) {
                side.ceilings.pop();
            }
            side.scanned = 0;
            self.sides[watch.side as usize ^ 1].scanned = 0;
        }
    }

    /// Gives what one changed side implies, none of it true yet. False if no side has changed.
    pub fn propagate(&mut self, assignment: &Assignment, mut imply: impl FnMut(Lit, Cause)) -> bool {
        let Some(index) = self.dirty.pop() else { return false };
        let side = &mut self.sides[index as usize];
        side.dirty = false;
        if let Some(&ceiling) = side.ceilings.last() {
            if side.weight >= ceiling.bound {
                imply(ceiling.lit, Cause { side: index, weight: ceiling.bound, mark: None });
                return true;
            }
            while let Some(&(lit, weight)) = side.terms.get(side.scanned)
                && side.weight + weight >= ceiling.bound
            {
                if !assignment.is_true(lit) && !assignment.is_false(lit) {
                    imply(!lit, Cause { side: index, weight: ceiling.bound - weight, mark: Some(ceiling.lit) });
                }
                side.scanned += 1;
            }
        }
        let reached = side.marks.partition_point(|mark| mark.bound <= side.weight);
        if let Some(mark) = side.marks[..reached].last().filter(|mark| !assignment.is_true(mark.lit)) {
            imply(mark.lit, Cause { side: index, weight: mark.bound, mark: None });
        }
        true
    }

    /// Whether the sum has so many terms that a reason is worth finding only where it must be known.
    pub fn is_long(&self, cause: Cause) -> bool {
        self.sides[cause.side as usize].terms.len() > 200
    }

    /// Appends the false literals that, with `implied`, make its reason.
    pub fn explain(&self, implied: Lit, cause: Cause, assignment: &Assignment, clause: &mut Vec<Lit>) {
        let before = assignment.position(implied).unwrap_or(u32::MAX);
        let mut missing = cause.weight;
        clause.extend(cause.mark);
        for &(lit, weight) in &self.sides[cause.side as usize].terms {
            if missing <= 0 {
                break;
            }
            if lit != !implied && assignment.position(lit).is_some_and(|position| position < before) {
                clause.push(!lit);
                missing -= weight;
            }
        }
        assert!(missing <= 0, "the terms that implied a literal are still true");
    }
}
