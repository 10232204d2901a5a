//! Small random programs with variables that use every construct of the language.

use fastrand::Rng;

const RELATIONS: [&str; 6] = ["<", "<=", ">", ">=", "=", "!="];

pub struct Generator {
    random: Rng,
    /// The variables that something has bound, and that terms may use.
    bound: Vec<&'static str>,
    /// How often in 100 a variable is used that nothing binds.
    recklessness: u32,
}

impl Generator {
    pub fn new(seed: u64, recklessness: u32) -> Self {
        Self { random: Rng::with_seed(seed), bound: Vec::new(), recklessness }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn several(
        &mut self,
        least: usize,
        most: usize,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..self.random.usize(least..=most)).map(|_| item(self)).collect::<Vec<_>>().join(separator)
    }

    /// A term with one of a few values, so that no recursion runs away.
    fn simple(&mut self) -> String {
        if self.chance(self.recklessness) {
            return self.pick(&["X", "Y", "Z", "U"]).into();
        }
        if !self.bound.is_empty() && self.chance(65) {
            return self.bound[self.random.usize(..self.bound.len())].into();
        }
        self.pick(&["1", "2", "1", "2", "1", "2", "3", "k", "c"]).into()
    }

    fn argument(&mut self) -> String {
        let (a, b) = (self.simple(), self.simple());
        match self.random.u32(..24) {
            0 => "1..2".into(),
            1 => format!("({a};{b})"),
            2 => format!("|{a}+{b}|\\3"),
            3 => format!("|{a}|\\2..1"),
            _ => a,
        }
    }

    fn term(&mut self) -> String {
        let (a, b) = (self.simple(), self.simple());
        match self.random.u32(..14) {
            0 | 1 => format!("({a}{}{b})", self.pick(&["+", "-", "*", "/", "\\", "&", "?", "^"])),
            2 => format!("{}{a}", self.pick(&["-", "~"])),
            3 => self.pick(&["0", "-1", "-2", "\"s\"", "#inf", "#sup", "f(1)", "(1,2)", "-c", "2**2"]).into(),
            4 => self.argument(),
            _ => a,
        }
    }

    fn atom(&mut self) -> String {
        match self.random.u32(..12) {
            0..4 => self.pick(&["a", "b", "e", "a", "b", "-a"]).into(),
            4..11 => format!("{}({})", self.pick(&["p", "q", "p", "q", "p", "q", "-p"]), self.argument()),
            _ => format!("r({},{})", self.argument(), self.simple()),
        }
    }

    /// A literal that binds `variable`.
    fn binder(&mut self, variable: &'static str) -> String {
        let text = match self.random.u32(..20) {
            0 if self.recklessness > 0 => format!("d({variable};U)"),
            5 => format!("{}({variable}), r(_,{variable})", self.pick(&["p", "q"])),
            0..6 => format!("d({variable})"),
            6..13 => format!("{}({variable})", self.pick(&["p", "q"])),
            13 => format!("r({variable},_)"),
            14 => format!("r({},{variable})", self.simple()),
            15 => format!("{variable} = 1..2"),
            16 => format!("d({})", self.pick(&["V+1", "2*V", "3-V"]).replace('V', variable)),
            17 => format!("0 < {variable} < 3"),
            18 => format!("g(f({variable},_))"),
            _ => format!("({variable},1) = ({},1)", self.simple()),
        };
        self.bound.push(variable);
        text
    }

    fn sign(&mut self) -> &'static str {
        self.pick(&["", "", "", "", "not ", "not ", "not ", "not not "])
    }

    fn literal(&mut self) -> String {
        let sign = self.sign();
        match self.random.u32(..24) {
            0..3 => format!("{sign}{} {} {}", self.term(), self.pick(&RELATIONS), self.term()),
            3 => format!("{sign}{} <= {} {} {}", self.simple(), self.simple(), self.pick(&RELATIONS), self.simple()),
            4 => format!("{sign}{}", self.pick(&["#true", "#false"])),
            _ => format!("{sign}{}", self.atom()),
        }
    }

    fn body_literal(&mut self) -> String {
        if self.chance(8) {
            format!(
                "{}{}",
                self.sign(),
                self.pick(
                    &["p(_)", "q(_)", "r(1,_)", "p(_)", "q(_)", "q(_+1)"][..if self.recklessness > 0 { 6 } else { 5 }]
                )
            )
        } else {
            self.literal()
        }
    }

    /// `subject : condition`, with a local variable more often than not.
    fn conditional(&mut self, subject: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.bound.len();
        let mut condition = Vec::new();
        if self.chance(60) {
            condition.push(self.binder("U"));
        }
        if condition.is_empty() || self.chance(30) {
            condition.push(self.body_literal());
        }
        let text = format!("{} : {}", subject(self), condition.join(", "));
        self.bound.truncate(outer);
        text
    }

    fn tuple(&mut self) -> String {
        self.several(1, 2, ",", Self::term)
    }

    fn head_literal(&mut self) -> String {
        if self.chance(12) { self.literal() } else { self.atom() }
    }

    fn optionally_conditional(&mut self, subject: fn(&mut Self) -> String) -> String {
        if self.chance(45) { self.conditional(subject) } else { subject(self) }
    }

    /// Its condition takes no part in a recursion, where clingo 5.8 can lose disjuncts: it has no model with `p(1)`
    /// for `{p(1)}. a : p(U); p(1) : y :- p(X).`
    fn disjunct(&mut self) -> String {
        if self.chance(55) {
            return self.head_literal();
        }
        let condition =
            self.pick(&["d(U)", "s(U)", "d(U), not s(U)", "s(U), s(3-U)", "s(U), not not s(1;2)", "U = 1..2, s(_)"]);
        self.bound.push("U");
        let literal = self.head_literal();
        self.bound.pop();
        format!("{literal} : {condition}")
    }

    fn function(&mut self) -> &'static str {
        self.pick(&["#count", "#sum", "#sum", "#sum+", "#min", "#max"])
    }

    fn guarded(&mut self, aggregate: &str) -> String {
        let mut guard = |chance| {
            let bound = if self.chance(70) { self.random.i32(0..4).to_string() } else { self.term() };
            self.chance(chance).then(|| (bound, self.pick(&RELATIONS)))
        };
        let left = guard(35).map_or(String::new(), |(bound, relation)| format!("{bound} {relation} "));
        let right = guard(75).map_or(String::new(), |(bound, relation)| format!(" {relation} {bound}"));
        format!("{left}{aggregate}{right}")
    }

    fn body_set(&mut self) -> String {
        if self.chance(30) {
            return format!("{{ {} }}", self.several(1, 3, "; ", |this| this.optionally_conditional(Self::literal)));
        }
        format!("{} {{ {} }}", self.function(), self.several(1, 3, "; ", |this| this.conditional(Self::tuple)))
    }

    fn body(&mut self) -> String {
        self.bound.clear();
        let mut items = Vec::new();
        for variable in ["X", "Y"] {
            if self.chance(40) {
                items.push(self.binder(variable));
            }
        }
        if self.chance(10) {
            items.push(format!("Z = {}; -2 < Z; Z < 4", self.body_set()));
            self.bound.push("Z");
        }
        for _ in 0..self.random.usize(..3) {
            items.push(match self.random.u32(..10) {
                0 | 1 => {
                    let set = self.body_set();
                    format!("{}{}", self.sign(), self.guarded(&set))
                }
                2 => self.conditional(Self::body_literal),
                _ => self.body_literal(),
            });
        }
        self.random.shuffle(&mut items);
        if items.is_empty() { "#true".into() } else { items.join("; ") }
    }

    fn head(&mut self) -> String {
        match self.random.u32(..20) {
            0..9 => self.atom(),
            9 => self.head_literal(),
            10..13 => self.several(1, 3, "; ", Self::disjunct),
            13..18 => {
                let set = format!(
                    "{{ {} }}",
                    self.several(1, 3, "; ", |this| this.optionally_conditional(Self::head_literal))
                );
                if self.chance(40) { self.guarded(&set) } else { set }
            }
            18 => {
                let element = |this: &mut Self| this.conditional(|this| format!("{} : {}", this.tuple(), this.atom()));
                // In a head, clingo 5.8 lets negative weights lower a `#sum+`: `2 < #sum+ {-1 : z; 3 : b}.` loses `b z`.
                let function = self.function().trim_end_matches('+');
                let set = format!("{function} {{ {} }}", self.several(1, 2, "; ", element));
                self.guarded(&set)
            }
            _ => String::new(),
        }
    }

    fn statement(&mut self) -> String {
        let body = self.body();
        match self.random.u32(..30) {
            0 | 1 => format!(":~ {body}. [{}@{},{}]", self.term(), self.random.u32(..2), self.simple()),
            2 => {
                self.bound.clear();
                let elements = self.several(1, 2, "; ", |this| this.conditional(Self::tuple));
                format!("{} {{ {elements} }}.", self.pick(&["#minimize", "#maximize"]))
            }
            3 => format!("#show t({}) : {body}.", self.term()),
            4 => format!("#heuristic {} : {body}. [1,true]", self.atom()),
            _ => format!("{} :- {body}.", self.head()),
        }
    }

    pub fn program(&mut self) -> String {
        let mut text = String::from("#const k = 2.\nd(1..2). g(f(1,x); f(2,x); f(2,y); h(1)).\n");
        let extras = [
            "{ p(1..2) }.",
            "{ a; q(1) }.",
            "{ s(1..2) }.",
            "{ r(1,1..2) }.",
            "q(2).",
            "#show p/1. #show a/0. #show -a/0.",
            "#defined e/0.",
            "#external x(X) : d(X). [free]\nb :- x(1).",
            "#external y. [true]\n#external z.\ne :- y, not z.",
            "#project p/1.",
            "w(U) : d(U), U < 2.\nb : w(1) :- d(2).",
            "r(X,1) :- r(_,X), p(X), p(_).\np(X) :- r(X,_), d(X).",
            "#program other.\nb.\n#program base.",
        ];
        for (index, extra) in extras.into_iter().enumerate() {
            if self.chance(if index < 3 { 55 } else { 12 }) {
                text = text + extra + "\n";
            }
        }
        text + &self.several(1, 6, "\n", Self::statement) + "\n"
    }
}
