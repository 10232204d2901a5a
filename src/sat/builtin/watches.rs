//! For each literal, the clauses to look at when it becomes false.

use std::ops::Range;

use crate::sat::Lit;

/// Another literal of a long clause, and the clause's number. While that literal is true, the clause need not be read.
pub type Watch = [Lit; 2];

/// A block of the pool. The watches of long clauses grow from its start. The other literals of binary clauses, which
/// are stored nowhere else, grow from its end.
#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    watches_end: u32,
    binaries_start: u32,
    end: u32,
}

impl List {
    fn watches(self) -> Range<usize> {
        self.start as usize..self.watches_end as usize
    }

    fn binaries(self) -> Range<usize> {
        self.binaries_start as usize..self.end as usize
    }

    /// A block at the end of the pool, which has just been given `watches` words, with `room` words to spare.
    fn close(pool: &mut Vec<Lit>, watches: usize, room: usize, add_binaries: impl FnOnce(&mut Vec<Lit>)) -> Self {
        let watches_end = pool.len();
        pool.resize(watches_end + room, Lit::TRUE);
        add_binaries(pool);
        let end = u32::try_from(pool.len()).expect("the watches fit in 16 GB");
        let (start, binaries_start) = ((watches_end - watches) as u32, (watches_end + room) as u32);
        Self { start, watches_end: watches_end as u32, binaries_start, end }
    }
}

/// All lists lie in one vector, so that a million of them are quick to make and to free.
#[derive(Default)]
pub struct Watches {
    lists: Vec<List>,
    pool: Vec<Lit>,
}

impl Watches {
    pub fn add_variable(&mut self) {
        self.lists.extend([List::default(); 2]);
    }

    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| (list.watches_end, list.binaries_start) = (list.start, list.end));
    }

    #[inline]
    pub fn push(&mut self, lit: Lit, watch: Watch) {
        let list = &mut self.lists[lit.index()];
        if list.binaries_start - list.watches_end < 2 {
            Self::enlarge(list, &mut self.pool);
        }
        self.pool[list.watches_end as usize..][..2].copy_from_slice(&watch);
        list.watches_end += 2;
    }

    #[inline]
    pub fn push_binary(&mut self, lit: Lit, other: Lit) {
        let list = &mut self.lists[lit.index()];
        if list.binaries_start == list.watches_end {
            Self::enlarge(list, &mut self.pool);
        }
        list.binaries_start -= 1;
        self.pool[list.binaries_start as usize] = other;
    }

    #[cold]
    fn enlarge(list: &mut List, pool: &mut Vec<Lit>) {
        let (watches, binaries) = (list.watches(), list.binaries());
        let (len, room) = (watches.len(), (watches.len() + binaries.len()).max(4));
        pool.extend_from_within(watches);
        *list = List::close(pool, len, room, |pool| pool.extend_from_within(binaries));
    }

    /// The other literals of the binary clauses, and the watches of the long ones.
    #[inline]
    pub fn of(&mut self, lit: Lit) -> (&[Lit], &mut [Watch]) {
        let list = self.lists[lit.index()];
        let (watches, rest) = self.pool[list.start as usize..list.end as usize].split_at_mut(list.watches().len());
        (&rest[(list.binaries_start - list.watches_end) as usize..], watches.as_chunks_mut().0)
    }

    /// Has the processor fetch what will soon be read: the clauses of `next`, and where those of `later` are.
    #[inline]
    pub fn prefetch(&self, next: Lit, later: Lit) {
        let list = self.lists[next.index()];
        prefetch(self.pool.as_ptr().wrapping_add(list.start as usize));
        prefetch(self.pool.as_ptr().wrapping_add(list.binaries_start as usize));
        prefetch(self.lists.as_ptr().wrapping_add(later.index()));
    }

    /// Forgets the last `count` watches of long clauses.
    #[inline]
    pub fn shorten(&mut self, lit: Lit, count: usize) {
        self.lists[lit.index()].watches_end -= 2 * count as u32;
    }

    /// Forgets the watches of the long clauses from `first` on.
    pub fn forget_from(&mut self, lit: Lit, first: u32) {
        let (_, watches) = self.of(lit);
        let mut kept = 0;
        for index in 0..watches.len() {
            watches[kept] = watches[index];
            kept += usize::from(watches[index][1].0 < first);
        }
        let forgotten = watches.len() - kept;
        self.shorten(lit, forgotten);
    }

    /// Lays the lists out in the order of their literals. It keeps only the binary clauses whose literals are both
    /// `open`, and leaves room for a few more watches than there were.
    pub fn keep_binaries(&mut self, open: impl Fn(Lit) -> bool) {
        let mut pool = Vec::with_capacity(self.pool.len());
        for (lit, list) in (0..).map(Lit).zip(&mut self.lists) {
            let (room, binaries) = if open(lit) { (list.watches().len() + 2, list.binaries()) } else { (0, 0..0) };
            let others = self.pool[binaries].iter().filter(|&&other| open(other));
            *list = List::close(&mut pool, 0, room, |pool| pool.extend(others));
        }
        self.pool = pool;
    }
}

#[inline(always)]
fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
