//! A workspace in one string, for tests.
//!
//! A line `%- name.lp` starts a file, and text before the first such line is `main.lp`. `$0` marks the cursor, and
//! two of them a selection. The file with the cursor, or else the first, is open. The others are on disk.

use std::cell::RefCell;

use serde_json::{Value, json};

use super::analysis::View;
use super::{Action, Changes, Context, Effect, Reply, Session, Update, actions, call, command, hints};
use crate::diagnostic::{Edit, apply_edits};
use crate::query::Stage;
use crate::span::{FileId, Span};

pub struct Fixture {
    pub context: Context,
    /// The cursor or the selection.
    pub span: Span,
    pub session: Session,
    pub folder: tempfile::TempDir,
}

impl Fixture {
    /// After the fast lane alone.
    pub fn new(text: &str) -> Self {
        let mut files = vec![("main.lp", String::new())];
        for line in text.split_inclusive('\n') {
            match line.strip_prefix("%- ") {
                Some(name) => files.push((name.trim(), String::new())),
                None => files.last_mut().unwrap().1.push_str(line),
            }
        }
        if files.len() > 1 && files[0].1.trim().is_empty() {
            files.remove(0);
        }
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in &files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text.replace("$0", "")).unwrap();
        }
        let (name, text) = files.iter().find(|(_, text)| text.contains("$0")).unwrap_or(&files[0]);
        let start = text.find("$0").unwrap_or(0);
        let end = text.replacen("$0", "", 1).find("$0").unwrap_or(start);
        let mut session = Session::new(folder.path().into());
        session.set_folders(vec![folder.path().into()]);
        let file = session.open(name, Some(folder.path().join(name)), &text.replace("$0", ""), 1);
        session.update();
        Self { context: session.context(file).unwrap(), span: Span::new(start, end), session, folder }.checked()
    }

    /// After both lanes.
    pub fn solved(text: &str) -> Self {
        Self::new(text).solve()
    }

    /// With settings as an editor sends them, such as `json!({"semantics": "stable"})`, after both lanes.
    pub fn solved_with(text: &str, settings: Value) -> Self {
        let mut fixture = Self::new(text);
        fixture.session.configure(settings);
        fixture.solve()
    }

    pub fn with_view(mut self, view: View) -> Self {
        self.session.set_view(self.context.file, view);
        self.solve()
    }

    /// Runs both lanes on what has changed in the session.
    pub fn solve(mut self) -> Self {
        let file = self.context.file;
        self.session.update();
        while !self.session.has_reached(file, Stage::Done) {
            for ticket in self.session.tickets(file).collect::<Vec<_>>() {
                let Some(job) = self.session.start(ticket) else { continue };
                let session = RefCell::new(&mut self.session);
                job.run(&|update| {
                    if let Update::Found(analysis) = update {
                        session.borrow_mut().accept(ticket, analysis);
                    }
                });
            }
            self.session.start_searches().into_iter().for_each(|search| self.session.accept_search(search.run()));
            self.session.update();
        }
        self.context = self.session.context(self.context.file).unwrap();
        self.checked()
    }

    fn checked(self) -> Self {
        assert!(!self.context.diagnostics.iter().any(|found| found.message.contains("internal error")));
        self
    }

    /// One line for each diagnostic of the open file: ``code `text`: message``.
    pub fn diagnostics(&self) -> String {
        let shown = self.session.diagnostics(self.context.file);
        let text = |span| self.context.document().slice(span);
        shown
            .iter()
            .map(|found| format!("{} `{}`: {}\n", found.code.name(), text(found.at.span), found.message))
            .collect()
    }

    /// The open file with its inlay hints, each as `«label»`.
    pub fn hints(&self) -> String {
        let file = self.context.document();
        let insert = |hint: super::Hint| Edit { span: Span::at(hint.offset), text: format!("«{}»", hint.label) };
        apply_edits(&file.text(), &hints(&self.context, file.span()).into_iter().map(insert).collect::<Vec<_>>())
    }

    /// Those at the cursor.
    pub fn actions(&self) -> Vec<Action> {
        actions(&self.context, self.span, |_| true)
    }

    /// Chooses the first action whose title holds `title`. The result is the open file after its edit, or else the
    /// message, document or error that it gives.
    pub fn apply(&self, title: &str) -> String {
        let actions = self.actions();
        let titles: Vec<_> = actions.iter().map(|action| &action.title).collect();
        let action = actions.iter().find(|action| action.title.contains(title));
        match &action.unwrap_or_else(|| panic!("no action `{title}` among {titles:?}")).effect {
            Effect::Edit(changes) => self.edited(self.context.file, changes),
            Effect::Resolve(call) | Effect::Command(call) => self.run(&call.command, &call.arguments),
        }
    }

    /// Runs a command, with the result as for [`apply`](Self::apply).
    pub fn run(&self, name: &str, arguments: &Value) -> String {
        let arguments = if arguments.is_null() { &json!({}) } else { arguments };
        match call(command(name).unwrap(), &self.context, arguments) {
            Ok(Reply::Edit(changes)) => self.edited(self.context.file, &changes),
            Ok(Reply::Message(text) | Reply::Document { text, .. }) | Err(text) => text,
            Ok(Reply::View(view)) => format!("{view:?}"),
            Ok(other) => format!("{other:?}"),
        }
    }

    pub fn edited(&self, file: FileId, changes: &Changes) -> String {
        apply_edits(&self.context.snapshot.file(file).text(), changes.get(&file).map_or(&[], Vec::as_slice))
    }
}
