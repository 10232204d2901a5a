//! The heuristics in which the searches of a race differ.

#[derive(Clone, Copy)]
pub struct Style {
    /// What the activity of a variable keeps with each conflict.
    pub decay: f64,
    /// Restarts follow the Luby sequence in this unit. With `None` they come when the learnt clauses get worse.
    pub luby_unit: Option<u64>,
    /// Decisions repeat the values that were lost in a jump back over at least this many levels.
    pub saving_jump: usize,
    /// The first value to try for a conjunction. For any other variable it is false.
    pub gate_value: bool,
    /// A conflict also makes the variables more active that implied the literals of its clause.
    pub bumps_reasons: bool,
    /// A restart keeps the decisions that it would make again.
    pub reuses_trail: bool,
    /// Decisions repeat the longest assignment that had no conflict, which is forgotten now and then.
    pub targets: bool,
    pub eliminates: bool,
}

impl Style {
    /// Restarts on a fixed schedule and keeps few values, which suits programs that have many models.
    const RESTLESS: Self = Self {
        decay: 0.92,
        luby_unit: Some(60),
        saving_jump: 160,
        gate_value: true,
        bumps_reasons: false,
        reuses_trail: false,
        targets: false,
        eliminates: false,
    };

    /// Stays where it is while it learns well, which suits plans and proofs.
    const STEADY: Self = Self {
        decay: 0.95,
        luby_unit: None,
        saving_jump: 0,
        gate_value: true,
        bumps_reasons: true,
        reuses_trail: true,
        targets: true,
        eliminates: true,
    };

    /// The two styles take turns, and each later pair departs from them in another way.
    pub fn numbered(number: u8) -> Self {
        let base = if number.is_multiple_of(2) { Self::RESTLESS } else { Self::STEADY };
        let pair = number / 2;
        let departs = |bit: u8| pair >> bit & 1 == 1;
        Self {
            decay: base.decay + 0.001 * f64::from(pair % 32),
            gate_value: base.gate_value != departs(0),
            saving_jump: if departs(0) { 0 } else { base.saving_jump },
            luby_unit: base.luby_unit.map(|unit| if departs(1) { 8 * unit } else { unit }),
            targets: base.targets != departs(1),
            eliminates: base.eliminates != departs(2),
            ..base
        }
    }

    pub fn saves_phases(&self, jump: usize) -> bool {
        jump >= self.saving_jump
    }
}

#[derive(Default)]
pub struct Restarts {
    runs: u64,
    /// The conflicts of this run, and of all.
    conflicts: u64,
    total: u64,
    /// Moving averages of the glue of learnt clauses.
    recent_glue: f64,
    usual_glue: f64,
}

impl Restarts {
    pub fn count(&mut self, glue: u16) {
        self.conflicts += 1;
        self.total += 1;
        self.recent_glue += (f64::from(glue) - self.recent_glue) / self.total.min(32) as f64;
        self.usual_glue += (f64::from(glue) - self.usual_glue) / self.total.min(8192) as f64;
    }

    pub fn is_due(&self, style: &Style) -> bool {
        match style.luby_unit {
            _ if cfg!(test) && self.total < 50 => self.conflicts >= 2,
            Some(unit) => self.conflicts >= unit && self.conflicts >= unit * luby(self.runs + 1),
            None => self.conflicts >= 20 && self.recent_glue > 1.1 * self.usual_glue || self.conflicts >= 2000,
        }
    }

    pub fn begin_run(&mut self) {
        self.runs += 1;
        self.conflicts = 0;
    }
}

/// 1, 1, 2, 1, 1, 2, 4, 1, …, counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
