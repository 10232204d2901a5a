//! Reads the sentences of explanations back, and judges each by brute force of the definitions.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::explain::conflict::is_constraint;

type Atoms = BTreeSet<String>;

fn atoms_of(ground: &GroundProgram, model: &Model) -> Atoms {
    let holding = ground.named_atoms().filter(|&(atom, _)| model.contains(atom));
    holding.map(|(_, symbol)| ground.symbols.display(symbol).to_string()).collect()
}

/// The random statements, with externals, loops, repeated variables and bodies that are false as written.
fn random_program(random: &mut Rng) -> String {
    let extras = [
        "#external e. c :- e.",
        "a :- not b, c. c :- a. b :- a.",
        "b :- not not b.",
        "r(1,2) :- d(1). c :- r(X,X).",
        "c :- #false.",
        "p(X+1) :- p(X), d(X), X < 2.",
        ":- not c.",
        ":- not p(2).",
    ];
    let mut statements = random_statements(random);
    statements.truncate(6);
    let chosen = extras.iter().filter(|_| random.u8(..5) == 0);
    chosen.fold(text_of(&statements, |_| true), |text, extra| text + "\n" + extra)
}

struct Judge<'a> {
    ground: &'a GroundProgram,
    context: &'a str,
    /// The models of the program without its constraints.
    free: Vec<Atoms>,
    /// How often each kind of claim was judged.
    seen: &'a mut BTreeMap<&'static str, usize>,
}

impl Judge<'_> {
    /// `model` is the one that "In it:" stands for.
    fn lines(&mut self, lines: &[Line], model: Option<Atoms>) {
        let mut scope = self.free.clone();
        for line in lines {
            let parts = Vec::from_iter(line.text.split('`'));
            if line.depth == 0 {
                scope = self.free.clone();
            }
            // An example is about a model that the lines do not show.
            for at in (1..parts.len()).step_by(2).filter(|_| !line.text.starts_with("for example")) {
                self.claim(&parts, at, &scope, &format!("{}\n{lines:#?}", line.text));
            }
            if line.text.contains("odd cycle") && line.depth == 0 && !line.text.contains(" more") {
                self.cycle(&line.text);
            }
            if line.text.ends_with("In it:") {
                scope = Vec::from_iter(model.clone());
            } else if line.text.starts_with("The reasons depend") {
                let listed = parts[1].trim_matches(['{', '}']);
                scope.retain(|all| {
                    let (named, more) = listed.split_once(" and ").map_or((listed, false), |(named, _)| (named, true));
                    let named = Atoms::from_iter(named.split(", ").map(String::from));
                    named == *all || more && named.is_subset(all)
                });
                scope.truncate(1);
                assert!(!scope.is_empty(), "{}\n{lines:#?}", self.context);
            }
        }
    }

    /// What the words around the code at `parts[at]` say of it must hold in all of `scope`.
    fn claim(&mut self, parts: &[&str], at: usize, scope: &[Atoms], shown: &str) {
        let (before, atom, after) = (parts[at - 1], parts[at], parts[at + 1]);
        let is_in = |all: &Atoms| all.contains(atom);
        let rules = || {
            let is_it = |&head: &Atom| {
                self.ground.symbol(head).is_some_and(|it| self.ground.symbols.display(it).to_string() == atom)
            };
            self.ground.rules.iter().filter(move |rule| rule.head.iter().any(is_it))
        };
        let starts = |texts: &[&'static str]| texts.iter().copied().find(|text| after.starts_with(text));
        let ends = |texts: &[&'static str]| texts.iter().copied().find(|text| before.ends_with(text));
        let falsity =
            starts(&[" is false", ", which is false", ", but it is not among", ", but no ", ", but this model"]);
        let truth = starts(&[" follows from", " is chosen by", " always holds", " holds only by cases"]);
        let (kind, holds) = if before.ends_with("needs some ") {
            let name = atom.split('(').next().unwrap();
            let none_holds = !scope.iter().flatten().any(|it| it.starts_with(&format!("{name}(")));
            ("needs some", after.starts_with(" that fits") || none_holds)
        } else if let Some(kind) = falsity.or(ends(&["false in this model: ", "never derive ", "fails without "])) {
            (kind, !scope.iter().any(is_in))
        } else if let Some(kind) = truth.or(ends(&["blocked by ", "satisfied by ", "true in this model: "])) {
            (kind, scope.iter().all(is_in))
        } else if before.ends_with("counting ") {
            let denied = atom.strip_prefix("not ");
            ("counting", scope.iter().all(|all| all.contains(denied.unwrap_or(atom)) == denied.is_none()))
        } else if before.ends_with("nothing derives ") {
            ("nothing derives", rules().next().is_none())
        } else if after.starts_with(" is a fact") || before.ends_with("the fact ") {
            ("fact", rules().any(|rule| !rule.choice && rule.head.len() == 1 && rule.body.is_empty()))
        } else if before.ends_with("no head of a rule for ") {
            let name = atom.trim_end_matches("/0");
            ("no head", name == atom || !self.context.contains(&format!("\n{name} :-")))
        } else {
            return;
        };
        assert!(holds, "`{atom}` in {shown}\n{}", self.context);
        *self.seen.entry(kind).or_default() += 1;
        if after.contains("cannot support itself") {
            let body = parts[1].split_once(":-").unwrap().1;
            let name = atom.split('(').next().unwrap();
            assert!(body.split([';', ',']).any(|literal| literal.trim().starts_with(name)), "{shown}");
        }
    }

    /// The steps must close, and pass through an odd number of negations unless an aggregate hides some.
    fn cycle(&mut self, text: &str) {
        let steps = text.split_once("where ").unwrap().1;
        if steps.contains("aggregate") || steps.contains("conditional head") {
            return;
        }
        let names = Vec::from_iter(steps.split('`').skip(1).step_by(2));
        for (index, step) in names.chunks(2).enumerate() {
            assert_eq!(step[1].trim_start_matches("not "), names[(2 * index + 2) % names.len()], "{text}");
        }
        let negations = steps.matches("`not ").count() + steps.matches("absence").count();
        assert_eq!(negations % 2, 1, "{text}\n{}", self.context);
        *self.seen.entry("odd cycle").or_default() += 1;
    }
}

#[test]
fn every_sentence_is_true_of_the_program() {
    let mut seen = BTreeMap::new();
    for (seed, semantics) in (0..400).flat_map(|seed| BOTH.map(|semantics| (seed, semantics))) {
        let text = random_program(&mut Rng::with_seed(seed));
        let (program, simple) = grounded(&text);
        let ground = verbatim(&program);
        if ground.named_atoms().count() > 10 {
            continue;
        }
        let kept = Vec::from_iter((0..ground.rules.len()).filter(|&it| !is_constraint(&ground, ground.rules.get(it))));
        let free = oracle::models(&part(&ground, &kept, &[]), semantics);
        let free = free.iter().map(|model| atoms_of(&ground, model)).collect();
        let mut judge = Judge { ground: &ground, context: &format!("{semantics:?}\n{text}"), free, seen: &mut seen };
        let all = oracle::models(&ground, semantics);
        let Some(model) = all.first() else {
            judge.lines(&conflict(&program, &simple, settings(semantics), &Cancel::default()).lines(semantics), None);
            continue;
        };
        let mut explainer = Explainer::new(&program, &ground, settings(semantics), &Cancel::default()).unwrap();
        for name in ["a", "b", "c", "p(2)"] {
            let symbol = explainer.symbol(&WrittenAtom::parse(name).unwrap()).unwrap();
            let presence = match all.iter().filter(|model| atoms_of(&ground, model).contains(name)).count() {
                0 => Presence::Never,
                count if count == all.len() => Presence::Always,
                _ => Presence::Sometimes,
            };
            let lines = explainer.why(symbol, (model, "it"), Some(presence)).unwrap();
            judge.lines(&lines, Some(atoms_of(&ground, model)));
        }
    }
    assert!(seen.len() >= 16 && seen["odd cycle"] > 20 && seen["counting"] > 10, "{seen:#?}");
}

#[test]
fn the_value_of_an_aggregate_is_the_one_that_the_grounder_assigns() {
    let elements = [
        "X : p(X)",
        "X,a : p(X), d(X)",
        "-1,X : d(X), not p(X)",
        "Y*2 : d(X), Y = X+K",
        "2 : p(_)",
        "X,Y : p(X), Y = 1..X, Y != K",
        "a : p(1)",
        "3 : not not p(K+1)",
    ];
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let function = random.choice(["#count", "#sum", "#sum+", "#min", "#max"]).unwrap();
        let chosen = Vec::from_iter(elements.into_iter().filter(|_| random.u8(..3) == 0)).join("; ");
        let text = format!("d(1..3). k(1). p(1). {{ p(2..3) }}. v(V) :- k(K), V = {function} {{ {chosen} }}.");
        let program = Program::parse(&text);
        let ground = verbatim(&program);
        let mut explainer = Explainer::new(&program, &ground, settings(Semantics::Stable), &Cancel::default()).unwrap();
        let mut models = Vec::new();
        crate::solve::Solver::new(&ground, Semantics::Stable, &Cancel::default()).unwrap().enumerate(None, |model| {
            models.push(model.clone());
            std::ops::ControlFlow::Continue(())
        });
        for model in models {
            let atoms = atoms_of(&ground, &model);
            let value = atoms.iter().find_map(|atom| atom.strip_prefix("v(")?.strip_suffix(')')).unwrap();
            for (index, rule) in ground.rules.iter().enumerate().filter(|(_, rule)| rule.source.0 == 4) {
                let [tally] = &explainer.tallies(index, &model)[..] else { panic!("{text}") };
                assert!(explainer.tell(tally).contains(&format!(" is {value},")), "{text}\n{atoms:?}");
                assert_eq!(tally.holds, model.contains(rule.head[0]), "{text}");
            }
        }
    }
}

fn report(text: &str, atom: Option<&str>, semantics: Semantics) -> String {
    let (program, simple) = grounded(text);
    let ground = verbatim(&program);
    let lines = match atom {
        None => conflict(&program, &simple, settings(semantics), &Cancel::default()).lines(semantics),
        Some(atom) => {
            let mut explainer = Explainer::new(&program, &ground, settings(semantics), &Cancel::default()).unwrap();
            let symbol = explainer.symbol(&WrittenAtom::parse(atom).unwrap()).unwrap();
            explainer.why(symbol, (&oracle::models(&ground, semantics)[0], "it"), Some(Presence::Never)).unwrap()
        }
    };
    Vec::from_iter(lines.into_iter().map(|line| line.text)).join("\n")
}

#[test]
fn the_reason_is_the_real_one() {
    let cases = [
        ("x :- not y, z. z :- x. y :- x.", Some("x"), "cannot support itself", "odd cycle"),
        ("{ s }. x :- not y, z. z :- x. z :- s, not s. y :- x. :- not x.", None, "derive", "odd cycle"),
        ("x :- not y. y :- not x. y. x :- not x, off. #external off.", Some("x"), "blocked by `y`", "odd cycle"),
        ("r :- not g, not b. g :- not r, not b. b :- not r, not g. :- r. :- g. :- b.", None, "together", "odd cycle"),
        ("{ s }. x :- s, not y. y :- s, not z. z :- s, not x. :- not s.", None, "An odd cycle takes part", "limit"),
        ("#external on(1..2). lamp :- on(2).", Some("lamp"), "false by default", "no instance"),
        ("#external on(1..2). lamp :- on(3).", Some("lamp"), "`3 = 1..2`", "by default"),
        ("step(1..5). a(T+1) :- b(T), step(T). b(T) :- a(T). :- not a(4).", None, "needs `step(0)`", "(-1)"),
        ("a(T+1) :- a(T), T < 5. :- not a(3).", None, "and so on", "a(-"),
        ("x :- 1 > 2. x :- y(1/0).", Some("x"), "needs `1 > 2`", "no head"),
        (
            "p(1..3). q(N) :- N = #count { X : p(X) }.",
            Some("q(2)"),
            "`N=2` is blocked: the count is 3",
            "cannot derive",
        ),
        ("#program more. x.", Some("x"), "not grounded", "no rule has"),
        (
            "w(a,3). w(b,4). :- #sum { W,I : w(I,W) } > 6.",
            None,
            "sum is 7, counting `w(a,3)` and `w(b,4)`, and its bound is `> 6`",
            "for example",
        ),
        ("{ p(1..3) }. :- not p(3). :- #max { X : p(X) } > 2.", None, "maximum is 3, counting `p(3)`", "whatever"),
        ("2 { p(1..3) }. :- p(1). :- p(2).", None, "where the rest holds, the count is 1, counting `p(3)`", "limit"),
    ];
    for ((text, atom, says, never), semantics) in cases.iter().flat_map(|case| BOTH.map(|semantics| (case, semantics)))
    {
        let report = report(text, *atom, semantics);
        assert!(report.contains(says) && !report.contains(never), "{text}\n{report}");
    }
}
