//! Plans: actions and fluents by step.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Evidence, Plan, candidates, keep_first, left_out, step_column, unread};
use crate::draw::data::{Data, Origin, Relation};
use crate::draw::palette;
use crate::draw::scene::{Bar, Body, Drawing, Kind, Lane, Scale, Timeline};
use crate::program::{Symbol, Value};

const MOST_STEPS: i64 = 200;
pub const MOST_LANES: usize = 60;
/// Hidden fluents are added to a shown plan while they take no more lanes than this.
const MOST_HIDDEN_LANES: usize = 16;

/// A relation, and its column of steps.
#[derive(Clone, Copy)]
pub struct Track<'a> {
    pub relation: &'a Relation,
    pub step: usize,
}

/// An atom without its step.
struct Event {
    step: i64,
    arguments: Vec<Symbol>,
    atom: Symbol,
}

pub fn propose<'a>(data: &'a Data) -> Option<Plan<'a>> {
    let whole = candidates(data).filter(|relation| relation.origin == Origin::Arguments);
    let stepped = whole.filter_map(|relation| {
        let (step, evidence) = step_column(data, relation)?;
        let says_something = relation.columns.len() > 1 || relation.varies;
        says_something.then_some((Track { relation, step }, evidence))
    });
    let stepped: Vec<_> = stepped.collect();
    let &(main, evidence) = stepped.iter().find(|(track, _)| {
        let steps = track.relation.values(track.step);
        let numbers = || steps.iter().map(|&step| data.number(step));
        let span = numbers().max().zip(numbers().min()).map_or(0, |(high, low)| high.abs_diff(low));
        steps.len() > 1 && span <= 20 * steps.len() as u64
    })?;
    let sort = main.relation.columns[main.step].sort;
    let belongs = |track: &Track| {
        let relation = track.relation;
        let column = &relation.columns[track.step];
        let is_fluent = data.usage.is_inertial(&column.path) && lanes(data, *track).len() <= MOST_HIDDEN_LANES;
        let is_answer = relation.is_shown && (relation.varies || !main.relation.varies);
        relation.signature != main.relation.signature
            && column.sort == sort
            && (is_answer || is_fluent && relation.varies)
    };
    let mut tracks = vec![main];
    tracks.extend(stepped.iter().map(|(track, _)| *track).filter(belongs));
    // Without `#show`, the actions and the fluents that persist say it all.
    let is_core = |track: &Track| {
        data.usage.chosen.contains(&track.relation.signature)
            || data.usage.is_inertial(&track.relation.columns[track.step].path)
    };
    if data.shows_all && tracks.iter().filter(|track| is_core(track)).count() > 1 {
        tracks.retain(is_core);
    }
    let is_series = tracks.len() == 1
        && matches!(&main.relation.columns[..], [first, second] if first.is_numeric && second.is_numeric)
        && main.step == 0;
    let fit = match evidence {
        // `x(Time,N)` is an array of numbers, which reads better as a table.
        _ if is_series => 0.45,
        Evidence::Strong => 0.85,
        Evidence::Weak => 0.55,
    };
    Some(plan(data, tracks, fit))
}

pub fn plan<'a>(data: &'a Data, tracks: Vec<Track<'a>>, fit: f64) -> Plan<'a> {
    let relations: Vec<_> = tracks.iter().map(|track| track.relation).collect();
    Plan::new(Kind::Timeline, &relations, fit * relations[0].focus, Box::new(move || draw(data, &tracks)))
}

fn draw(data: &Data, tracks: &[Track]) -> Drawing {
    let mut notes = unread(&tracks.iter().map(|track| track.relation).collect::<Vec<_>>());
    let mut all: Vec<_> =
        tracks.iter().flat_map(|&track| lanes(data, track).into_iter().map(move |lane| (track, lane))).collect();
    keep_first(&mut all, MOST_LANES, "lanes", &mut notes);
    let steps = || all.iter().flat_map(|(_, lane)| &lane.events).map(|event| event.step);
    let start = steps().min().unwrap_or_default();
    let last = steps().max().unwrap_or_default();
    let end = last.min(start.saturating_add(MOST_STEPS - 1)).saturating_add(1);
    notes.extend(left_out(MOST_STEPS as usize, (last.abs_diff(start) as usize).saturating_add(1), "steps"));
    let is_fluent = |track: &Track| data.usage.is_inertial(&track.relation.columns[track.step].path);
    let fluents = all.iter().filter(|(track, _)| is_fluent(track)).flat_map(|(_, lane)| &lane.events);
    let values = data.sorted(fluents.filter(|event| !event.arguments.is_empty()).map(|event| event.arguments.clone()));
    let colours = palette::colours(&values.iter().map(|value| data.label(value)).collect::<Vec<_>>());
    let lane = |(track, lane): &(Track, Row)| {
        let events = &lane.events[..lane.events.partition_point(|event| event.step < end)];
        let continues = |a: &Event, b: &Event| is_fluent(track) && a.step + 1 == b.step && a.arguments == b.arguments;
        let bars = events.chunk_by(continues).map(|run| {
            let label = data.label(&run[0].arguments);
            let colour = if is_fluent(track) { colours.get(&label).copied() } else { Some(palette::ACCENT) };
            let spot = data.spot(&run.iter().map(|event| event.atom).collect::<Vec<_>>(), &[]);
            Bar { start: run[0].step, end: run[run.len() - 1].step + 1, label, colour, spot }
        });
        Lane { name: lane.name.clone(), bars: bars.collect() }
    };
    let lanes = all.iter().map(lane).collect();
    Drawing::still(Body::Timeline(Timeline { scale: Scale::Steps, start, end, lanes }), notes)
}

/// A lane before its events are merged into bars. It has at most one for each step, in order.
struct Row {
    name: String,
    events: Vec<Event>,
}

/// Each kind of atom gets as few lanes as will hold one atom for each step: `move`, or `on(a,_)`, or `clear(a)`.
fn lanes(data: &Data, Track { relation, step }: Track) -> Vec<Row> {
    let columns = relation.other_columns(&[step]);
    let mut kinds = BTreeMap::<(String, usize), Vec<Event>>::new();
    for row in &relation.rows {
        let Some(step) = data.symbols.as_number(row.values[step]) else { continue };
        let mut name = relation.name();
        let mut arguments = row.pick(&columns);
        // The one argument of `holds(on(a,b),T)` is what holds.
        if let [term] = arguments[..]
            && let Value::Function(inner, parts) = data.symbols.value(term)
            && !inner.name.is_empty()
            && !parts.is_empty()
        {
            name = format!(
                "{}{}{}",
                if relation.signature.negated { "not " } else { "" },
                if inner.negated { "-" } else { "" },
                inner.name
            );
            arguments = parts.to_vec();
        }
        kinds.entry((name, arguments.len())).or_default().push(Event { step, arguments, atom: row.atom });
    }
    let mut rows = Vec::new();
    for ((name, arity), events) in kinds {
        let is_enough = |&kept: &usize| {
            let mut seen = rustc_hash::FxHashSet::default();
            events.iter().all(|event| seen.insert((event.step, &event.arguments[..kept])))
        };
        let kept = (0..arity).find(is_enough).unwrap_or(arity);
        let mut by_prefix = FxHashMap::<Vec<Symbol>, Vec<Event>>::default();
        for mut event in events {
            let rest = event.arguments.split_off(kept);
            let prefix = std::mem::replace(&mut event.arguments, rest);
            by_prefix.entry(prefix).or_default().push(event);
        }
        for prefix in data.sorted(by_prefix.keys().cloned()) {
            let mut events = by_prefix.remove(&prefix).unwrap_or_default();
            events.sort_by_key(|event| event.step);
            events.dedup_by_key(|event| event.step);
            let name = if kept == 0 {
                name.clone()
            } else {
                format!("{name}({}{})", data.label(&prefix), ",_".repeat(arity - kept))
            };
            rows.push(Row { name, events });
        }
    }
    rows
}
