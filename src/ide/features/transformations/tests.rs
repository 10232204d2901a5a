use expect_test::expect;

use crate::ide::fixture::Fixture;
use crate::ide::hints;

fn tooltip(text: &str) -> String {
    let fixture = Fixture::solved(text);
    hints(&fixture.context, fixture.context.document().span()).pop().unwrap().tooltip.unwrap()
}

#[test]
fn the_tooltip_tells_the_classes_and_whether_the_semantics_agree() {
    let even = tooltip("a :- not b. b :- not a.");
    assert!(even.contains("kernel, strong kernel.") && even.contains("0 true, 0 false, 2 undefined"), "{even}");
    assert!(even.contains("must agree"), "{even}");
    let odd = tooltip("a :- not b. a :- b. b :- a.");
    assert!(odd.contains("Classes: none.") && odd.contains("the cycle `a -> not b -> a`"), "{odd}");
    assert!(tooltip("p(\"`\") :- not p(\"`\").").contains("``p(\"`\") -> not p(\"`\")``"));
    assert!(tooltip("n(1..30000).").contains("too large to classify"));
}

#[test]
fn a_rule_that_never_fires_can_be_deleted_or_allowed() {
    let fixture = Fixture::solved("q(1).\n$0p(X) :- q(X), X > 1.\n");
    expect![[r#"
        never-fires `p(X) :- q(X), X > 1.`: this rule never fires, because all its instances vanish on the present facts (for this program alone)
    "#]].assert_eq(&fixture.diagnostics());
    assert_eq!(fixture.apply("Delete the rule"), "q(1).\n");
    assert_eq!(Fixture::solved(&fixture.apply("Allow `never-fires`")).diagnostics(), "");
}

#[test]
fn the_translations_are_code_actions() {
    let fixture = Fixture::new("{ c }. % free\na :- not a, c.\n:- not a.$0");
    expect![[r#"
        { c }. % free
        a :- not a', c.
        loop_u :- not a.

        a' :- a.
        loop_u :- a', not a.
        loop_x :- not loop_y, loop_u.
        loop_y :- not loop_z, loop_u.
        loop_z :- not loop_x, loop_u.
        #show a/0.
        #show c/0.
    "#]]
    .assert_eq(&fixture.apply("Translate"));
    assert_eq!(fixture.run(super::TRANSLATE, &serde_json::Value::Null), fixture.apply("Translate"));
    assert!(fixture.apply("odd loop").ends_with("loop_z :- not loop_x, loop_u.\nloop_u :- not a."));
    assert_eq!(fixture.apply("TRN"), "{ c }. % free\na :- c.\n:- not a.");
}

#[test]
fn a_program_of_several_files_is_not_translated_in_place() {
    let fixture = Fixture::new("#include \"b.lp\".\na :- not b.\n%- b.lp\nb :- not a.");
    assert!(!fixture.actions().iter().any(|action| action.title.contains("Translate")));
}
