//! What a program asks of a solver, and so which solver gets it.

use super::solver::{Choice, Known, Scripts, Settings, Solver};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::expr::builtin::Builtin;
use crate::program::{Driver, Extension, Program, ProgramPart, Source, extension, theory_atoms, unsupported_note};
use crate::span::{Location, Span};
use crate::syntax::ast::{Kind, TermKind};
use crate::syntax::tokens;

/// How to give the consent, to follow a refusal.
pub const CONSENT: &str = "`--allow-scripts`, or `allowScripts` in your own editor settings";

/// What grounds the parts of the program and calls the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// `base` is grounded and solved once.
    Once,
    /// `#include <incmode>.`
    Incremental,
    /// telingo adds one state after another. It gives each atom its state as a last argument.
    Temporal,
    /// A script's function `main`.
    Script,
}

/// A program is to go to this solver.
#[derive(Clone, Debug)]
pub struct Plan {
    pub solver: Solver,
    pub control: Control,
    pub scripts: Scripts,
    /// What makes the program need the solver, or else its start.
    pub at: Location,
    pub(super) has_script: bool,
    pub(super) has_reals: bool,
    /// `&minimize` or `&maximize`, whose models improve one by one and have no `Costs`.
    pub has_theory_objective: bool,
}

/// The uses of what pstable does not solve.
#[derive(Default)]
struct Uses<'a> {
    scripts: Vec<&'a Source>,
    /// Theory atoms and `@` calls, each with its name.
    atoms: Vec<(&'a str, Location)>,
    calls: Vec<(&'static str, Location)>,
    has_definition: bool,
    /// A `#theory` that is no known solver's.
    definition: Option<Location>,
    temporal_part: Option<Location>,
    /// A `&diff` over integers, which counts only if something else needs an outside solver.
    difference: Option<Location>,
    has_reals: bool,
}

impl Plan {
    /// `None` if pstable solves the program itself. The error says why no solver gets it. This looks at the program
    /// and the settings alone, so it does not know whether the solver is installed.
    pub fn new(program: &Program, settings: &Settings) -> Result<Option<Self>, Box<Diagnostic>> {
        let uses = Uses::of(program);
        let (chosen, at) = match (&settings.solver, uses.first()) {
            (Choice::Own, _) | (Choice::Auto, None) => return Ok(None),
            // All its calls are of clingraph's functions, which are built in.
            (Choice::Auto, _) if uses.temporal_part.is_none() && unsupported_note(program).is_none() => {
                return Ok(None);
            }
            (Choice::Auto, Some(at)) => (None, at),
            (Choice::Outside(solver), at) => (Some(solver), at.unwrap_or_else(|| start(program))),
        };
        // A program of the user's own may bring functions along.
        if !matches!((chosen, settings.scripts), (Some(Solver::Command(_)), Scripts::Allowed)) {
            uses.require_functions()?;
        }
        let solver = chosen.cloned().map_or_else(|| uses.solver().map(Solver::Known), Ok)?;
        if let (Some(script), Scripts::Forbidden) = (uses.scripts.first(), settings.scripts) {
            let why = format!("a script is code that can do anything, so it runs only with {CONSENT}");
            return Err(refusal(keyword(script), &why));
        }
        let is_command = matches!(solver, Solver::Command(_));
        let control = match program.schedule.driver {
            _ if solver == Solver::Known(Known::Telingo) => Control::Temporal,
            _ if uses.has_main() => Control::Script,
            _ if is_command && uses.solver().is_ok_and(|needed| needed == Known::Telingo) => Control::Temporal,
            Some(Driver::Declared(_)) => Control::Incremental,
            _ => Control::Once,
        };
        if !is_command && solver != Solver::Known(Known::Clingo) {
            match control {
                Control::Script => return Err(refusal(at, &format!("{solver} does not call a script's `main`"))),
                Control::Incremental => return Err(refusal(at, &format!("{solver} has no incremental mode"))),
                Control::Once | Control::Temporal => {}
            }
        }
        if let Some(part) = program.other_parts().find(|&part| program.schedule.is_chosen(part)) {
            return Err(refusal(at, &format!("{solver} cannot be told to ground the part `{part}`")));
        }
        Ok(Some(Self {
            solver,
            control,
            scripts: settings.scripts,
            at,
            has_script: !uses.scripts.is_empty(),
            has_reals: uses.has_reals,
            has_theory_objective: uses.atoms.iter().any(|(name, _)| matches!(*name, "minimize" | "maximize")),
        }))
    }

    /// Whether the solver grounds the part. A script is taken to know what it does.
    pub fn grounds(&self, part: ProgramPart) -> bool {
        part.is_base()
            || match self.control {
                Control::Once => false,
                Control::Incremental => part.is_called("step", 1) || part.is_called("check", 1),
                Control::Temporal => part.is_temporal(),
                Control::Script => true,
            }
    }
}

/// Whether the finding says that only the user's consent is missing.
pub fn asks_for_consent(found: &Diagnostic) -> bool {
    found.code == Code::Unsupported && found.message.ends_with(CONSENT)
}

fn start(program: &Program) -> Location {
    program.sources.first().map(|first| Location { file: first.file, span: Span::default() }).unwrap_or_default()
}

/// The `#script` that starts the statement.
pub(super) fn keyword(script: &Source) -> Location {
    extension(&script.statement).map_or(script.location(), |(span, _)| script.locate(span))
}

pub(super) fn refusal(at: Location, why: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::Unsupported, Severity::Info, at, format!("this program is not solved: {why}")))
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// clingo-dl takes a real number as a string.
fn is_real(content: &str) -> bool {
    content.parse().is_ok_and(|number: f64| number.is_finite() && number.fract() != 0.0)
}

fn mentions(script: &Source, name: &str) -> bool {
    script.statement.code().split(|character| !is_in_name(character)).any(|word| word == name)
}

impl<'a> Uses<'a> {
    fn of(program: &'a Program) -> Self {
        let mut uses = Self::default();
        for source in &program.sources {
            match source.statement.kind {
                Kind::Theory => {
                    uses.has_definition = true;
                    uses.definition = uses.definition.or((!is_known_theory(source)).then(|| source.location()));
                }
                Kind::Program { .. } if source.part.is_temporal() => {
                    uses.temporal_part = uses.temporal_part.or(Some(source.location()));
                }
                _ => {}
            }
            match extension(&source.statement) {
                Some((_, Extension::Script)) => uses.scripts.push(source),
                Some((_, Extension::Call | Extension::Theory)) => uses.add_statement(source),
                Some((_, Extension::Difference | Extension::Edge)) => {
                    let atom = theory_atoms(&source.statement.kind).next();
                    uses.difference = uses.difference.or(atom.map(|atom| source.locate(atom.span)));
                }
                None => {}
            }
        }
        // Other parts, or a choice of parts, show that something other than telingo grounds them.
        let is_telingos = |part: ProgramPart| part.is_temporal() && !program.schedule.is_chosen(part);
        if uses.temporal_part.is_some() && !program.other_parts().all(is_telingos) {
            uses.temporal_part = None;
        }
        uses
    }

    fn add_statement(&mut self, source: &'a Source) {
        let statement = &source.statement;
        for atom in theory_atoms(&statement.kind) {
            // The span of an atom in a body includes its `not`.
            let text = statement.slice(atom.span).split_once('&').map_or("", |(_, text)| text);
            let name = text.split(|character| !is_in_name(character)).find(|word| !word.is_empty()).unwrap_or_default();
            self.atoms.push((if text.contains("=:") { "in" } else { name }, source.locate(atom.span)));
            self.has_reals |= name == "diff" && text.split('"').skip(1).step_by(2).any(is_real);
        }
        statement.kind.walk_terms(|term, _| {
            if let TermKind::Call(name, _) = &term.kind {
                self.calls.push((name.as_str(), source.locate(term.span)));
            }
        });
    }

    fn first(&self) -> Option<Location> {
        let script = self.scripts.first().map(|script| keyword(script));
        script.or(self.atoms.first().map(|atom| atom.1)).or(self.calls.first().map(|it| it.1)).or(self.temporal_part)
    }

    fn has_main(&self) -> bool {
        let defines_main = |line: &str| {
            let mut words = line.split(|character| !is_in_name(character)).filter(|word| !word.is_empty());
            match (words.next(), words.next()) {
                (Some("def"), Some("main")) => !line.starts_with(char::is_whitespace) && !line.starts_with('#'),
                (Some("function"), Some("main")) => !line.trim_start().starts_with(['-', '#']),
                (Some("main"), _) => line.strip_prefix("main").is_some_and(|rest| rest.trim_start().starts_with('=')),
                (Some("from"), _) => line.starts_with("from") && words.any(|word| word == "main"),
                _ => false,
            }
        };
        // The code may start on the line of `#script (python)`.
        let code = |script: &&'a Source| script.statement.code().split_once(')').map_or("", |(_, code)| code.trim());
        self.scripts.iter().map(code).flat_map(|code| code.split(['\n', '\r'])).any(defines_main)
    }

    /// A solver would drop each instance with a call that it cannot make, and give the models of another program.
    fn require_functions(&self) -> Result<(), Box<Diagnostic>> {
        let imports_all = |script: &&Source| script.statement.code().contains("import *");
        if self.has_main() || self.scripts.iter().any(imports_all) {
            return Ok(());
        }
        let undefined = self.calls.iter().filter(|(name, _)| !self.scripts.iter().any(|script| mentions(script, name)));
        // One of clingraph's is the cause only if there is no other.
        match undefined.min_by_key(|(name, _)| (0..=4).any(|arity| Builtin::named(name, arity).is_some())) {
            None => Ok(()),
            Some(&(name, at)) => Err(refusal(
                at,
                &format!("no `#script` defines `@{name}`, so only the application that supplies it can ground this"),
            )),
        }
    }

    fn solver(&self) -> Result<Known, Box<Diagnostic>> {
        // Such a script brings its theories along.
        if self.has_main() || self.has_definition && !self.scripts.is_empty() {
            return Ok(Known::Clingo);
        }
        let choose = "`--solver` or the setting `solver` names one";
        if let Some(at) = self.definition.filter(|_| !self.atoms.is_empty()) {
            return Err(refusal(at, &format!("it defines its own theory, which needs its own solver; {choose}")));
        }
        let mut needed = self.temporal_part.map(|_| Known::Telingo);
        for (name, at) in self.atoms.iter().copied().chain(self.difference.map(|at| ("diff", at))) {
            let Some(solver) = solver_of(name) else {
                return Err(refusal(at, &format!("pstable knows no solver for `&{name}`; {choose}")));
            };
            let Some(both) = needed.map_or(Some(solver), |earlier| covering(earlier, solver)) else {
                let why = format!("pstable knows no solver for `&{name}` together with the rest; {choose}");
                return Err(refusal(at, &why));
            };
            needed = Some(both);
        }
        Ok(needed.unwrap_or(Known::Clingo))
    }
}

/// The plainest solver that knows the theory atom.
fn solver_of(name: &str) -> Option<Known> {
    match name {
        "diff" => Some(Known::ClingoDl),
        "sum" | "nsum" | "dom" | "distinct" | "disjoint" | "minimize" | "maximize" | "show" => Some(Known::Clingcon),
        "sus" | "in" | "df" | "min" | "max" => Some(Known::Flingo),
        "tel" | "del" | "initial" | "final" | "true" | "false" => Some(Known::Telingo),
        _ => None,
    }
}

/// Whether a `#theory` spells out that of a known solver, as people do so that gringo can ground their program. It then
/// has the name that the solver gives it, and declares only atoms that the solver knows.
pub(super) fn is_known_theory(definition: &Source) -> bool {
    let code = definition.statement.code();
    let words: Vec<_> = tokens(code).filter(|it| !it.kind.is_trivia()).map(|it| &code[it.span.range()]).collect();
    let owner = match words.get(1).copied() {
        Some("dl") => Known::ClingoDl,
        Some("csp" | "cp") => Known::Clingcon,
        _ => return false,
    };
    let is_known = |name| solver_of(name).and_then(|solver| covering(owner, solver)) == Some(owner);
    let mut declared = words.windows(3).filter(|it| it[0] == "&" && it[2] == "/");
    declared.all(|it| is_known(it[1]))
}

/// The one of two solvers that also reads the theory atoms of the other.
fn covering(first: Known, second: Known) -> Option<Known> {
    let rank = |solver| [Known::ClingoDl, Known::Clingcon, Known::Flingo].iter().position(|&it| it == solver);
    if first == second || rank(first)? > rank(second)? { Some(first) } else { Some(second) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route(text: &str, solver: &str) -> String {
        let settings = Settings { solver: Choice::parse(solver).unwrap(), scripts: Scripts::Allowed };
        match Plan::new(&Program::parse(text), &settings) {
            Ok(None) => "own".into(),
            Ok(Some(plan)) => {
                format!("{} {:?}{}", plan.solver, plan.control, if plan.has_reals { " reals" } else { "" })
            }
            Err(refusal) => refusal.message,
        }
    }

    #[test]
    fn a_program_goes_to_the_solver_that_it_needs() {
        let cases = [
            ("a. &diff { x - y } <= 3. #edge (a,b).", "own"),
            ("elem(b,button,w). attr(b,label,@concat(a,1)).", "own"),
            ("#const c = @color(red). attr(node,a,color,c).", "own"),
            ("attr(node,a,pos,@pos(1,2)).", "own"),
            ("&diff { x - y } <= \"1.5\".", "clingo-dl Once reals"),
            ("&dom { 1..3 } = x. &diff { x - y } <= 3.", "clingcon Once"),
            ("&sum { x } = 1. &sus { x } = y.", "flingo Once"),
            ("#theory csp { e { }; &sum/0 : e, {=}, e, any }. &sum { x } = 1.", "clingcon Once"),
            ("#theory csp { e { }; &sum/0 : e, any }. &sum { x }. #script (python) #end.", "clingo Once"),
            ("&sum { x } =: y.", "flingo Once"),
            ("#program dynamic. a :- 'a.", "telingo Temporal"),
            ("#script (python) #end. &diff { x - y } <= 3.", "clingo-dl Once"),
            (":- not &tel { < a }.", "telingo Temporal"),
            ("#program always. a. #program other. b.", "own"),
            ("%@ part always\n#program always. a.", "own"),
            ("#script (python)\ndef f(): return 1\n#end. p(@f()).", "clingo Once"),
            ("#script (python)\ndef f(): return 1\n#end. &sum { x } = 1.", "clingcon Once"),
            ("#script (python)\ndef main(prg): pass\n#end. &sum { x } = 1.", "clingo Script"),
            ("#script (python)\nclass A:\n  def main(self): pass\n#end.", "clingo Once"),
            ("#script (lua) function main(prg) end #end.", "clingo Script"),
            ("#script (python) #end. #include <incmode>.", "clingo Incremental"),
        ];
        for (text, expected) in cases {
            assert_eq!(route(text, "auto"), expected, "{text}");
        }
        assert_eq!(route("a.", "clingo"), "clingo Once");
        assert_eq!(route("#program always. a.", "pstable"), "own");
        assert_eq!(route("#program always. p(@f()).", "my solver"), "`my solver` Temporal");
    }

    #[test]
    fn a_program_that_no_solver_would_get_right_is_refused() {
        let cases = [
            ("attr(a,b,@concat(a,1)).", "no `#script` defines `@concat`"),
            ("p(@f(1)).", "no `#script` defines `@f`"),
            ("#script (python)\ndef ff(): pass\n#end. p(@f(1)).", "no `#script` defines `@f`"),
            ("&foo { 1 }.", "no solver for `&foo`"),
            ("&sum { x } = 1. :- &tel { a }.", "`&tel` together with the rest"),
            ("#theory t { e { }; &sum/0 : e, any }. &sum { x }.", "its own theory"),
            ("#theory csp { e { }; &sum/0 : e, any; &mine/0 : e, any }. &sum { x }.", "its own theory"),
            ("#include <incmode>. &sum { x } = 1.", "clingcon has no incremental mode"),
            ("%@ part p\n&sum { x } = 1. #program p. a.", "cannot be told to ground the part `p`"),
        ];
        for (text, expected) in cases {
            assert!(route(text, "auto").contains(expected), "{text}: {}", route(text, "auto"));
        }
    }
}
