//! The prime implicates of a theory in here-and-there, by the GPI algorithm of "Minimal logic programs".
//!
//! A fundamental rule gives each atom one of six labels, and is an implicate when all the interpretations that its
//! labels allow are counter-models. GPI merges implicates whose labels differ in one atom. Here that is done for all
//! rules at once, atom by atom, in a table with one bit for each rule.

use super::table::Clause;
use crate::cancel::{Cancel, Stopped};

/// The table takes 6^n bits and a little more: 80 MB at this many atoms.
pub const MOST_ATOMS: usize = 11;

/// The labels 0, 1 and 2 are the truth values: false, only there, and here. Each other label merges two.
const MERGES: [(usize, [usize; 2]); 3] = [(3, [0, 1]), (4, [1, 2]), (5, [3, 4])];
/// The labels that result from deleting one literal.
const SHORTER: [&[usize]; 6] = [&[5], &[3, 4], &[5], &[5], &[5], &[]];
/// The labels of two atoms share a word.
const PER_WORD: usize = 36;

fn digits(mut number: usize, base: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |_| {
        let digit = number % base;
        number /= base;
        digit
    })
}

/// Every interpretation (H, T) of that many atoms.
pub fn interpretations(atoms: usize) -> impl Iterator<Item = (u32, u32)> {
    (0..1u32 << atoms).flat_map(|there| super::table::subsets(there).map(move |here| (here, there)))
}

pub fn prime_implicates(atoms: usize, countermodels: &[(u32, u32)], cancel: &Cancel) -> Result<Vec<Clause>, Stopped> {
    let powers = Vec::from_iter((0..=atoms as u32).map(|exponent| 6usize.pow(exponent)));
    let mut table = vec![0u64; powers[atoms].div_ceil(PER_WORD)];
    let get = |table: &[u64], rule: usize| table[rule / PER_WORD] >> (rule % PER_WORD) & 1 == 1;
    for &(here, there) in countermodels {
        let rule: usize =
            (0..atoms).map(|atom| powers[atom] * ((here >> atom & 1) + (there >> atom & 1)) as usize).sum();
        table[rule / PER_WORD] |= 1 << (rule % PER_WORD);
    }
    for atom in 0..atoms {
        cancel.check()?;
        for (merged, [a, b]) in MERGES {
            if let Some(stride) = atom.checked_sub(2).map(|above| powers[above]) {
                for block in table.chunks_exact_mut(6 * stride) {
                    (0..stride)
                        .for_each(|i| block[merged * stride + i] = block[a * stride + i] & block[b * stride + i]);
                }
            } else {
                let (shift, first) = (powers[atom], [0x4104_1041, 0x3f][atom]);
                for word in table.iter_mut().filter(|word| **word != 0) {
                    *word |= (*word >> (a * shift) & *word >> (b * shift) & first) << (merged * shift);
                }
            }
        }
    }
    let mut primes = Vec::new();
    for (index, &word) in table.iter().enumerate().filter(|(_, word)| **word != 0) {
        cancel.poll(index)?;
        let mut left = word;
        for (atom, label) in digits(index, 6, atoms.saturating_sub(2)).enumerate() {
            SHORTER[label].iter().for_each(|shorter| left &= !table[index + (shorter - label) * powers[atom]]);
            if left == 0 {
                break;
            }
        }
        for rule in (0..PER_WORD).take_while(|bit| left >> bit != 0).filter(|bit| left >> bit & 1 == 1) {
            let rule = index * PER_WORD + rule;
            let is_subsumed = digits(rule, 6, atoms.min(2)).enumerate().any(|(atom, label)| {
                SHORTER[label].iter().any(|shorter| get(&table, rule + (shorter - label) * powers[atom]))
            });
            primes.extend((!is_subsumed).then(|| clause(rule, atoms)));
        }
    }
    Ok(primes)
}

fn clause(rule: usize, atoms: usize) -> Clause {
    let having = |labels: &[usize]| {
        digits(rule, 6, atoms).enumerate().map(|(atom, label)| u32::from(labels.contains(&label)) << atom).sum()
    };
    Clause { negative: having(&[0]), positive: having(&[2]), head: having(&[1, 3]), denied: having(&[1, 4]) }
}

/// The implicates that no other strictly entails.
pub fn semantically_prime(primes: &[Clause], cancel: &Cancel) -> Result<Vec<Clause>, Stopped> {
    let mut kept = Vec::new();
    for &prime in primes {
        cancel.check()?;
        kept.extend((!primes.iter().any(|other| other.entails(prime) && !prime.entails(*other))).then_some(prime));
    }
    Ok(kept)
}
