//! What clingo reports as `info` before it grounds, compared with what `solve` prints on standard error.

use fastrand::Rng;

use super::{assert_none, clingo_with, has_clingo, pstable, seeds};

fn pick(random: &mut Rng, words: &'static str) -> &'static str {
    random.choice(Vec::from_iter(words.split(' '))).unwrap()
}

/// The terms leave out arithmetic on variables and inner pools, where clingo rules out more than we do.
fn atom(random: &mut Rng) -> String {
    let [first, second] = [(); 2].map(|()| pick(random, "1 2 a b f(1) f(a) \"s\" 1..2 k 1+1 -a X X f(X)"));
    match random.u8(..3) {
        0 => pick(random, "u w -u").into(),
        1 => format!("{}({first})", pick(random, "p q")),
        _ => format!("e({first},{second})"),
    }
}

fn item(random: &mut Rng) -> String {
    let atom = atom(random);
    match random.u8(..6) {
        0 => format!("not {atom}"),
        1 => format!("#count {{ {} : {atom}, d(Y) }} > 0", pick(random, "X 1 X,Y")),
        2 => format!("{atom} : d(Y)"),
        3 => format!("1 {{ {atom} }}"),
        _ => atom,
    }
}

fn program(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let mut text = String::from("d(1..2). #const k = 2.\n");
    for _ in 0..random.usize(2..5) {
        let head = atom(random);
        let body = format!("d(X); {}", item(random));
        text += &match random.u8(..10) {
            0 => format!("#show {}.\n", pick(random, "p/1 p/2 -u/0 z/1")),
            1 => format!(":~ {body}. [1,X]\n"),
            2 => format!("#external {head} : d(X).\n"),
            3 => format!(":- {body}.\n"),
            4 => format!("{{ {head} }} :- {body}.\n"),
            5 => format!("#sum {{ 1,X : {head} }} 1 :- {body}.\n"),
            _ => format!("{head} :- {body}.\n"),
        };
    }
    text
}

/// Words that our remarks must hold for one of clingo's messages.
fn expected_words(message: &str) -> Option<String> {
    if message.contains("global variable") {
        return Some("global-in-aggregate".into());
    }
    let subject = message.lines().nth(1)?.trim_start_matches([' ', '(', '-']);
    let name = subject.split(|it: char| !it.is_alphanumeric()).next()?;
    (message.contains("does not occur") || message.contains("no atoms over")).then(|| format!("{name}/"))
}

#[test]
fn each_undefined_atom_and_global_variable_that_clingo_names_is_named() {
    if !has_clingo() {
        return;
    }
    let programs: Vec<_> = seeds(0..200).map(program).collect();
    let mut failures = Vec::new();
    let mut compared = 0;
    for (program, (_, messages)) in programs.iter().zip(clingo_with(&[], &programs)) {
        let remarks = String::from_utf8(pstable("solve", program).stderr).unwrap();
        let titles = String::from_iter(remarks.lines().filter(|line| line.contains("]: ")));
        for words in messages.iter().filter_map(|message| expected_words(message)) {
            compared += 1;
            failures.extend((!titles.contains(&words)).then(|| format!("{program}no `{words}` in:\n{remarks}")));
        }
    }
    assert_none(failures);
    assert!(compared > programs.len());
}
