//! Stepping through models, showing the ground program and switching semantics: as commands, lenses and actions.

use std::io::{self, Write};

use serde_json::Value;

use crate::ground::write_text;
use crate::ide::analysis::{Context, View};
use crate::ide::features::{Action, ActionKind, Call, Command, Effect, Feature, Reply};
use crate::semantics::Semantics;
use crate::span::Span;

const NEXT: &str = "pstable.nextModel";
const PREVIOUS: &str = "pstable.previousModel";
const ALL: &str = "pstable.allModels";
const GROUND: &str = "pstable.showGround";
const SWITCH: &str = "pstable.switchSemantics";

/// Bytes of ground program. Editors choke on more.
const LONGEST_DOCUMENT: usize = 8 << 20;

pub struct Offer {
    pub command: &'static str,
    pub lens: String,
    action: String,
}

/// While the solve runs, stepping is on offer too, so that lenses do not come and go with each key.
pub fn offers(context: &Context) -> Vec<Offer> {
    let offer = |command, lens: &str, action: &str| Offer { command, lens: lens.into(), action: action.into() };
    let mut offers = Vec::new();
    if context.document().is_project() {
        return offers;
    }
    if context.listed().is_none_or(|solution| !solution.exhausted || !solution.models.is_empty()) {
        offers.push(offer(NEXT, "Next model", "Show the next model"));
        offers.push(offer(PREVIOUS, "Previous model", "Show the previous model"));
    }
    offers.extend(context.model_on_display().map(|_| offer(ALL, "All models", "Summarise all models")));
    if context.outside().is_some() {
        return offers;
    }
    offers.push(offer(GROUND, "Ground program", "Show the ground program"));
    let switch = format!("Switch to {} semantics", other(context.semantics()).label());
    offers.push(offer(SWITCH, &switch, &switch));
    offers
}

pub struct Commands;

impl Feature for Commands {
    fn is_about_models(&self) -> bool {
        true
    }

    fn actions(&self, context: &Context, _: Span) -> Vec<Action> {
        let action = |offer: Offer| {
            Action::new(offer.action, ActionKind::Source, Effect::Command(Call::new(offer.command, Value::Null)))
        };
        offers(context).into_iter().map(action).collect()
    }

    fn commands(&self) -> &'static [Command] {
        &[
            Command {
                name: NEXT,
                needs_solve: true,
                run: |context, _| step(context, |at, count| at.map_or(0, |at| (at + 1) % count)),
            },
            Command {
                name: PREVIOUS,
                needs_solve: true,
                run: |context, _| step(context, |at, count| at.filter(|&at| at > 0).unwrap_or(count) - 1),
            },
            Command {
                name: ALL,
                needs_solve: false,
                run: |context, _| Ok(Reply::View(View { model: None, ..context.view })),
            },
            Command { name: "pstable.selectModel", needs_solve: true, run: select },
            Command { name: GROUND, needs_solve: true, run: |context, _| ground_program(context) },
            Command { name: SWITCH, needs_solve: false, run: |context, _| Ok(switch(context)) },
        ]
    }
}

fn other(semantics: Semantics) -> Semantics {
    if semantics == Semantics::Stable { Semantics::PStable } else { Semantics::Stable }
}

/// Switching back gives the choice back to the settings.
fn switch(context: &Context) -> Reply {
    let semantics = context.view.semantics.is_none().then(|| other(context.semantics()));
    Reply::View(View { model: None, semantics })
}

fn listed(context: &Context) -> usize {
    context.listed().map_or(0, |solution| solution.models.len())
}

fn step(context: &Context, to: fn(Option<usize>, usize) -> usize) -> Result<Reply, String> {
    Ok(match listed(context) {
        0 => Reply::Message("There is no model to show.".into()),
        count => Reply::View(View { model: Some(to(context.model_on_display(), count)), ..context.view }),
    })
}

fn select(context: &Context, arguments: &Value) -> Result<Reply, String> {
    let count = listed(context);
    let index =
        arguments["model"].as_u64().and_then(|index| usize::try_from(index).ok()).filter(|&index| index < count);
    let index = index.ok_or_else(|| format!("`model` must be the index of one of the {count} listed models."))?;
    Ok(Reply::View(View { model: Some(index), ..context.view }))
}

/// Refuses what goes beyond [`LONGEST_DOCUMENT`].
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > LONGEST_DOCUMENT { Err(io::ErrorKind::FileTooLarge.into()) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn ground_program(context: &Context) -> Result<Reply, String> {
    if let Some(answer) = context.outside() {
        return Ok(Reply::Message(format!("{} grounds this program, and gives only its models.", answer.solver)));
    }
    let Some(solution) = context.solution() else {
        return Ok(Reply::Message("The program cannot be grounded. Its diagnostics say why.".into()));
    };
    let mut out = Bounded(Vec::new());
    let is_whole = write_text(&solution.ground, &mut out).is_ok();
    let mut text = String::from_utf8_lossy(&out.0).into_owned();
    if !is_whole {
        text.truncate(text.rfind('\n').map_or(0, |end| end + 1));
        let note = "% This is only the start of the ground program. `pstable ground` prints all of it.\n";
        text = format!("{note}{text}{note}");
    }
    let stem = context.document().path.as_ref().and_then(|path| path.file_stem());
    Ok(Reply::Document { title: format!("{}.ground.lp", stem.unwrap_or("program".as_ref()).display()), text })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::View;
    use crate::ide::fixture::Fixture;
    use crate::semantics::Semantics;

    fn view(model: Option<usize>, semantics: Option<Semantics>) -> String {
        format!("{:?}", View { model, semantics })
    }

    #[test]
    fn stepping_wraps_around() {
        let fixture = Fixture::solved("1 { a; b; c } 1.");
        assert_eq!(fixture.apply("next model"), view(Some(0), None));
        assert_eq!(fixture.apply("previous model"), view(Some(2), None));
        assert_eq!(fixture.run("pstable.selectModel", &json!({ "model": 1 })), view(Some(1), None));
        assert!(fixture.run("pstable.selectModel", &json!({ "model": 3 })).contains("3 listed models"));
        let fixture = fixture.with_view(View { model: Some(2), semantics: None });
        assert_eq!(fixture.apply("next model"), view(Some(0), None));
        assert_eq!(fixture.apply("previous model"), view(Some(1), None));
        assert_eq!(fixture.apply("all models"), view(None, None));
    }

    #[test]
    fn switches_semantics_and_back() {
        let fixture = Fixture::solved("a :- not a.");
        assert_eq!(fixture.apply("Switch to stable"), view(None, Some(Semantics::Stable)));
        let fixture = fixture.with_view(View { model: None, semantics: Some(Semantics::Stable) });
        assert_eq!(fixture.apply("Switch to p-stable"), view(None, None));
        assert!(fixture.actions().iter().all(|action| !action.title.contains("next model")));
    }

    #[test]
    fn shows_the_ground_program_or_says_why_not() {
        assert_eq!(Fixture::solved("n(1). { p(X) } :- n(X).").apply("ground program"), "n(1).\n{ p(1) }.\n");
        assert!(Fixture::solved("p(X).").apply("ground program").contains("cannot be grounded"));
        let long = Fixture::solved(&format!("p(1..900,\"{}\").", "x".repeat(10_000))).apply("ground program");
        assert!(long.starts_with("% This is only the start") && long.lines().count() < 900);
    }
}
