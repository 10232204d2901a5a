//! The order in which variables are decided: the most active in recent conflicts first, then the oldest.

const ABSENT: u32 = u32::MAX;

/// Activities are scaled down before they reach this.
const HUGE: f64 = 1e100;

#[derive(Clone, Copy)]
struct Entry {
    activity: f64,
    variable: u32,
}

/// Holds every open variable, and some that are not.
pub struct Order {
    activities: Vec<f64>,
    /// Only variables that have been in a conflict, so that a search with few conflicts pays little for it.
    heap: Vec<Entry>,
    places: Vec<u32>,
    /// The variables before this one are assigned or in the heap.
    oldest: usize,
    increment: f64,
}

impl Default for Order {
    fn default() -> Self {
        Self { activities: Vec::new(), heap: Vec::new(), places: Vec::new(), oldest: 0, increment: 1.0 }
    }
}

impl Order {
    pub fn add_variable(&mut self) {
        self.activities.push(0.0);
        self.places.push(ABSENT);
    }

    pub fn activity(&self, variable: usize) -> f64 {
        self.activities[variable]
    }

    #[inline]
    pub fn bump(&mut self, variable: usize) {
        self.activities[variable] += self.increment;
        if self.places[variable] != ABSENT {
            let entry = Entry { activity: self.activities[variable], variable: variable as u32 };
            self.raise(self.places[variable] as usize, entry);
        }
    }

    /// Makes all bumps so far weigh `factor` times as much as a later one.
    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > HUGE {
            let scaled = self.activities.iter_mut().chain(self.heap.iter_mut().map(|entry| &mut entry.activity));
            scaled.for_each(|activity| *activity /= HUGE);
            self.increment /= HUGE;
        }
    }

    /// The variable has lost its value.
    #[inline]
    pub fn reopen(&mut self, variable: usize) {
        if self.places[variable] != ABSENT {
            return;
        }
        let entry = Entry { activity: self.activities[variable], variable: variable as u32 };
        if entry.activity == 0.0 {
            self.oldest = self.oldest.min(variable);
        } else {
            self.heap.push(entry);
            self.raise(self.heap.len() - 1, entry);
        }
    }

    /// The open variable that comes first.
    pub fn first(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        while let Some(top) = self.heap.first().map(|entry| entry.variable as usize) {
            if is_open(top) {
                return Some(top);
            }
            self.pop();
        }
        while self.oldest < self.places.len() && !is_open(self.oldest) {
            self.oldest += 1;
        }
        (self.oldest < self.places.len()).then_some(self.oldest)
    }

    fn put(&mut self, place: usize, entry: Entry) {
        self.heap[place] = entry;
        self.places[entry.variable as usize] = place as u32;
    }

    fn raise(&mut self, mut place: usize, entry: Entry) {
        while place > 0 && self.heap[(place - 1) / 2].activity < entry.activity {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, entry);
    }

    fn pop(&mut self) {
        let top = self.heap.swap_remove(0);
        self.places[top.variable as usize] = ABSENT;
        let Some(&entry) = self.heap.first() else { return };
        let mut place = 0;
        while let Some(left) = self.heap.get(2 * place + 1) {
            let is_right = self.heap.get(2 * place + 2).is_some_and(|right| right.activity > left.activity);
            let child = 2 * place + 1 + usize::from(is_right);
            if self.heap[child].activity <= entry.activity {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, entry);
    }
}
