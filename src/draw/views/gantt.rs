//! Schedules: start times, with the durations and resources that the input gives the tasks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::timeline::MOST_LANES;
use super::{Plan, candidates, keep_first, unread};
use crate::draw::data::{Data, Origin, Relation, Row};
use crate::draw::scene::{Bar, Body, Drawing, Kind, Lane, Scale, Timeline};
use crate::draw::{palette, words};
use crate::program::Symbol;

const MOST_TASKS: usize = 2_000;

/// A relation that gives each task one start.
#[derive(Clone)]
pub struct Starts<'a> {
    pub relation: &'a Relation,
    pub task: Vec<usize>,
    pub start: usize,
    pub length: Option<Length>,
    pub resource: Option<usize>,
}

/// A column of the start's own atom that says how long the task takes.
#[derive(Clone, Copy)]
pub enum Length {
    Duration(usize),
    End(usize),
}

/// A value for each task, in the order of the rows, or for most of them.
struct Attribute<'a> {
    relation: &'a Relation,
    column: usize,
    values: Vec<Option<Symbol>>,
}

/// What each task runs on.
#[derive(Default)]
struct Resources<'a> {
    name: String,
    values: Vec<Option<Symbol>>,
    /// The relation that says so, unless the start's own atom does.
    source: Option<&'a Relation>,
}

struct Schedule<'a> {
    data: &'a Data<'a>,
    starts: Starts<'a>,
    /// The parts of each task's name.
    tasks: Vec<Vec<Symbol>>,
    /// For each task, its start and its end.
    spans: Vec<[i64; 2]>,
}

pub fn propose<'a>(data: &'a Data) -> Vec<Plan<'a>> {
    let is_answer =
        |relation: &&Relation| relation.origin == Origin::Arguments && relation.focus >= 0.5 && relation.rows.len() > 1;
    let plan = |relation: &'a Relation| {
        let numeric = (0..relation.columns.len().min(6)).rev().filter(|&column| relation.columns[column].is_numeric);
        numeric.filter_map(|start| starts(relation, start)).find_map(|starts| plan_if_likely(data, starts))
    };
    candidates(data).filter(is_answer).filter_map(plan).take(2).collect()
}

/// Whether it holds the values of difference constraints.
fn is_dl(relation: &Relation) -> bool {
    relation.signature.name.as_str() == "dl" && relation.signature.arity == 2
}

fn starts(relation: &Relation, start: usize) -> Option<Starts<'_>> {
    let is_end = |&column: &usize| {
        let [start, end] = [start, column].map(|column| &relation.columns[column]);
        end.is_numeric && (end.is_named(words::END) || start.is_named(&["s"]) && end.is_named(&["e"]))
    };
    let end = relation.other_columns(&[start]).into_iter().find(is_end);
    let mut task = relation.other_columns(&[start].into_iter().chain(end).collect::<Vec<_>>());
    if task.is_empty() || is_dl(relation) && start == 0 || relation.columns[start].is_named(words::END) {
        return None;
    }
    let resource = task.iter().rposition(|&column| relation.columns[column].is_named(words::RESOURCE));
    let without = |place: usize| [&task[..place], &task[place + 1..]].concat();
    let resource =
        resource.filter(|&place| task.len() > 1 && relation.has_key(&without(place))).map(|place| task.remove(place));
    relation.has_key(&task).then_some(Starts { relation, task, start, length: end.map(Length::End), resource })
}

fn plan_if_likely<'a>(data: &'a Data, starts: Starts<'a>) -> Option<Plan<'a>> {
    let relation = starts.relation;
    let column = &relation.columns[starts.start];
    let is_named =
        is_dl(relation) || column.is_named(words::START) || words::is_among(&relation.signature.name, words::START);
    let is_timed = is_named || [words::TIME, words::MAYBE_TIME, &["s"]].iter().any(|words| column.is_named(words));
    if !is_timed && starts.length.is_none() && !data.usage.is_summand(&column.path) {
        return None;
    }
    let mut schedule = Schedule::new(data, starts.clone());
    let attributes = schedule.attributes();
    let durations = schedule.durations(&attributes).filter(|found| {
        let duration = &found.relation.columns[found.column];
        let is_added = data.usage.are_added(&column.path, &duration.path);
        is_named || is_added && is_timed || (is_added || is_timed) && is_called_duration(found)
    });
    let fit = match durations.is_some() || starts.length.is_some() {
        true => 0.97,
        false if is_dl(relation) => 0.55,
        false => return None,
    };
    schedule.set_durations(durations);
    Some(schedule.into_plan(&attributes, durations, fit))
}

pub fn plan<'a>(data: &'a Data, starts: Starts<'a>) -> Plan<'a> {
    let mut schedule = Schedule::new(data, starts);
    let attributes = schedule.attributes();
    let durations = schedule.durations(&attributes);
    schedule.set_durations(durations);
    schedule.into_plan(&attributes, durations, 1.0)
}

fn is_called_duration(attribute: &Attribute) -> bool {
    let is_last = attribute.column + 1 == attribute.relation.columns.len();
    attribute.relation.columns[attribute.column].is_named(words::DURATION)
        || is_last && words::is_among(&attribute.relation.signature.name, words::DURATION)
}

impl<'a> Schedule<'a> {
    fn new(data: &'a Data, starts: Starts<'a>) -> Self {
        let rows = &starts.relation.rows;
        let parts = |values: Vec<Symbol>| match values[..] {
            [term] if !data.arguments(term).is_empty() => data.arguments(term).to_vec(),
            _ => values,
        };
        let span = |row: &Row| {
            let start = data.number(row.values[starts.start]);
            let end = match starts.length {
                Some(Length::End(column)) => data.number(row.values[column]),
                Some(Length::Duration(column)) => start.saturating_add(data.number(row.values[column])),
                None => start,
            };
            [start, end.max(start)]
        };
        let tasks = rows.iter().map(|row| parts(row.pick(&starts.task))).collect();
        Self { data, tasks, spans: rows.iter().map(span).collect(), starts }
    }

    /// The columns of other relations that begin with a task, as one term or as its parts, and give it one value.
    fn attributes(&self) -> Vec<Attribute<'a>> {
        let own = self.starts.relation;
        let whole: Vec<Vec<Symbol>> = own.rows.iter().map(|row| row.pick(&self.starts.task)).collect();
        let with_resource: Vec<Vec<Symbol>> = self
            .tasks
            .iter()
            .zip(&own.rows)
            .map(|(task, row)| [task.clone(), row.pick(self.starts.resource.as_slice())].concat())
            .collect();
        let firsts: Vec<Vec<Symbol>> = self.tasks.iter().map(|task| task.iter().take(1).copied().collect()).collect();
        let mut found = Vec::new();
        for relation in
            candidates(self.data).filter(|other| other.origin == Origin::Arguments && other.signature != own.signature)
        {
            let lookup = |names: &Vec<Vec<Symbol>>| {
                let width = names[names.len() / 2].len();
                let key: Vec<usize> = (0..width).collect();
                if width >= relation.columns.len() || !relation.has_key(&key) {
                    return None;
                }
                let rows: FxHashMap<_, _> = relation.rows.iter().map(|row| (&row.values[..width], row)).collect();
                let rows: Vec<_> = names.iter().map(|name| rows.get(&name[..]).copied()).collect();
                (2 * rows.iter().flatten().count() > rows.len()).then_some((width, rows))
            };
            let keys = [&with_resource, &self.tasks, &whole, &firsts];
            let Some((width, rows)) = keys.into_iter().filter(|names| !names.is_empty()).find_map(lookup) else {
                continue;
            };
            for column in width..relation.columns.len() {
                let values = rows.iter().map(|row| row.map(|row| row.values[column])).collect();
                found.push(Attribute { relation, column, values });
            }
        }
        found
    }

    /// The attribute that the rules add to the start, or that is named like a duration, or that makes tasks abut.
    fn durations<'f>(&self, attributes: &'f [Attribute<'a>]) -> Option<&'f Attribute<'a>> {
        let data = self.data;
        let start = &self.starts.relation.columns[self.starts.start];
        let begins: FxHashSet<i64> = self.spans.iter().map(|span| span[0]).collect();
        // Difference constraints start each task as early as they can, so a duration shows in some tasks that abut.
        let enough = if is_dl(self.starts.relation) { 1 } else { self.spans.len().div_ceil(2) };
        let rank = |attribute: &'f Attribute<'a>| {
            let column = &attribute.relation.columns[attribute.column];
            let lengths = || attribute.values.iter().map(|value| value.map_or(0, |value| data.number(value)));
            if !column.is_numeric || lengths().any(|length| length < 0) || column.is_named(words::RESOURCE) {
                return None;
            }
            let ends = lengths()
                .zip(&self.spans)
                .filter(|(length, _)| *length > 0)
                .map(|(length, span)| span[0].saturating_add(length));
            let abutting = ends.filter(|end| begins.contains(end)).count();
            let rank = (data.usage.are_added(&start.path, &column.path), is_called_duration(attribute), abutting);
            (rank.0 || rank.1 || !attribute.relation.varies && abutting >= enough).then_some((rank, attribute))
        };
        let best =
            attributes.iter().filter(|_| self.starts.length.is_none()).filter_map(rank).max_by_key(|(rank, _)| *rank);
        best.map(|(_, attribute)| attribute)
    }

    fn set_durations(&mut self, durations: Option<&Attribute>) {
        for (span, value) in self.spans.iter_mut().zip(durations.iter().flat_map(|found| &found.values)) {
            span[1] = span[0].saturating_add(value.map_or(0, |value| self.data.number(value)));
        }
    }

    /// Whether the tasks that share a value never overlap, and some do share one.
    fn is_resource(&self, values: &[Option<Symbol>]) -> bool {
        let mut uses: Vec<_> =
            values.iter().zip(&self.spans).filter_map(|(value, span)| Some(((*value)?, *span))).collect();
        uses.sort_unstable();
        let shared = || uses.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        shared().next().is_some() && shared().all(|pair| pair[0].1[1] <= pair[1].1[0] && pair[0].1 != pair[1].1)
    }

    /// The first of the tasks' attributes and parts that could be what they run on. Those named so are tried first.
    fn resources(&self, attributes: &[Attribute<'a>], durations: Option<&Attribute>) -> Option<Resources<'a>> {
        let own = self.starts.relation;
        if let Some(column) = self.starts.resource {
            let values = own.rows.iter().map(|row| Some(row.values[column])).collect();
            return Some(Resources { name: own.columns[column].name.clone(), values, source: None });
        }
        let is_duration = |other: &&Attribute| durations.is_some_and(|durations| std::ptr::eq(*other, durations));
        let mut options = Vec::new();
        for other in attributes.iter().filter(|other| !is_duration(other) && !is_called_duration(other)) {
            let name = other.relation.columns[other.column].name.clone();
            options.push(Resources { name, values: other.values.clone(), source: Some(other.relation) });
        }
        let width = self.tasks.iter().map(Vec::len).max().unwrap_or_default();
        for part in (0..width).rev().filter(|_| width > 1) {
            let named = durations.filter(|durations| part < durations.column);
            let name = named.map(|durations| durations.relation.columns[part].name.clone()).unwrap_or_default();
            let values = self.tasks.iter().map(|task| task.get(part).copied().filter(|_| task.len() > 1)).collect();
            options.push(Resources { name, values, source: None });
        }
        options.sort_by_key(|option| !words::is_among(&option.name, words::RESOURCE));
        options.into_iter().find(|option| self.is_resource(&option.values))
    }

    fn into_plan(self, attributes: &[Attribute<'a>], durations: Option<&Attribute<'a>>, fit: f64) -> Plan<'a> {
        let resources = self.resources(attributes, durations).unwrap_or_default();
        let mut relations = vec![self.starts.relation];
        relations.extend(durations.map(|durations| durations.relation).into_iter().chain(resources.source));
        // The values of difference constraints are the answer, whatever else the program chooses.
        let focus = if is_dl(relations[0]) { 1.0 } else { relations[0].focus };
        let draw = move || self.draw(&resources.name, &resources.values);
        Plan::new(Kind::Timeline, &relations, fit * focus, Box::new(draw))
    }

    fn draw(&self, resource_name: &str, resources: &[Option<Symbol>]) -> Drawing {
        let data = self.data;
        let rows = &self.starts.relation.rows;
        let mut notes = unread(&[self.starts.relation]);
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&task| self.spans[task]);
        keep_first(&mut order, MOST_TASKS, "tasks", &mut notes);
        let resource = |task: usize| resources.get(task).copied().flatten();
        let name_of = |task: usize| data.label(&rows[task].pick(&self.starts.task));
        let job = |task: usize| self.tasks[task].iter().take(1).copied().collect::<Vec<_>>();
        let jobs: FxHashMap<_, _> = data.sorted(order.iter().map(|&task| job(task))).into_iter().zip(0..).collect();
        let bar = |task: usize| {
            let [start, end] = self.spans[task];
            let label = if resource(task).is_some() { data.label(&self.tasks[task]) } else { String::new() };
            Bar {
                start,
                end,
                label,
                colour: Some(palette::nth(jobs[&job(task)])),
                spot: data.spot(&[rows[task].atom], &[]),
            }
        };
        let mut lanes = Vec::new();
        for used in data.sorted(order.iter().filter_map(|&task| Some(vec![resource(task)?]))) {
            let name = match data.symbols.as_number(used[0]) {
                Some(number) if !resource_name.is_empty() => format!("{resource_name} {number}"),
                _ => data.label(&used),
            };
            let first = lanes.len();
            for bar in order.iter().filter(|&&task| resource(task) == Some(used[0])).map(|&task| bar(task)) {
                // Tasks that overlap on one resource go in lanes of their own.
                let is_free = |lane: &&mut Lane| lane.bars.last().is_none_or(|last| last.end <= bar.start);
                match lanes[first..].iter_mut().find(is_free) {
                    Some(lane) => lane.bars.push(bar),
                    None => lanes.push(Lane { name: name.clone(), bars: vec![bar] }),
                }
            }
        }
        let alone = order.iter().filter(|&&task| resource(task).is_none());
        lanes.extend(alone.map(|&task| Lane { name: name_of(task), bars: vec![bar(task)] }));
        keep_first(&mut lanes, MOST_LANES, "lanes", &mut notes);
        let bars = || lanes.iter().flat_map(|lane| &lane.bars);
        let start = bars().map(|bar| bar.start).min().unwrap_or_default();
        let end = bars().map(|bar| bar.end).max().unwrap_or_default();
        Drawing::still(Body::Timeline(Timeline { scale: Scale::Time, start, end, lanes }), notes)
    }
}
