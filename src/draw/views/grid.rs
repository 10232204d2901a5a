//! Boards: atoms with two coordinates, and the input that lies on the same board.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Plan, candidates, frame_steps, left_out, sure_step, unread};
use crate::draw::data::{Column, Data, Relation, Row};
use crate::draw::scene::{Axis, Body, Cell, Drawing, Frame, Glyph, Grid, Key, Kind, Sample};
use crate::draw::{palette, words};
use crate::program::Symbol;

const LONGEST_SIDE: usize = 64;
const MOST_BOARDS: usize = 3;
const MOST_LAYERS: usize = 5;
const GLYPHS: [Glyph; 4] = [Glyph::Disc, Glyph::Diamond, Glyph::Triangle, Glyph::Ring];

/// The two coordinates, in the order in which the atom has them.
type Place = [Symbol; 2];

/// A relation, and what its columns mean on the board.
#[derive(Clone)]
pub struct Layer<'a> {
    pub relation: &'a Relation,
    pub coordinates: [usize; 2],
    pub step: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Main,
    Companion,
}

impl Layer<'_> {
    /// Of a companion that is not itself an answer, only the facts are drawn, and none of a helper's.
    fn rows<'s>(&'s self, data: &'s Data, part: Part) -> impl Iterator<Item = &'s Row> {
        let relation = self.relation;
        let is_answer = relation.is_shown && (!data.shows_all || data.usage.chosen.contains(&relation.signature));
        let is_helper = relation.varies && !data.usage.chosen.contains(&relation.signature);
        relation.rows.iter().filter(move |row| part == Part::Main || is_answer || !is_helper && data.is_fact(row.atom))
    }

    fn axes(&self) -> [&Column; 2] {
        self.coordinates.map(|column| &self.relation.columns[column])
    }

    fn place(&self, row: &Row) -> Place {
        self.coordinates.map(|column| row.values[column])
    }

    fn places(&self) -> FxHashSet<Place> {
        self.relation.rows.iter().map(|row| self.place(row)).collect()
    }

    fn value_columns(&self) -> Vec<usize> {
        let taken: Vec<_> = self.coordinates.into_iter().chain(self.step).collect();
        self.relation.other_columns(&taken)
    }

    /// Whether the first coordinate runs across, as in `(X,Y)`, and not down, as in `(Row,Col)`.
    fn starts_across(&self) -> bool {
        let [first, second] = self.axes();
        first.is_named(words::COLUMN) && !second.is_named(words::COLUMN)
            || second.is_named(words::ROW) && !first.is_named(words::ROW)
    }
}

pub fn propose<'a>(data: &'a Data) -> Vec<Plan<'a>> {
    let layers = layers(data);
    let mut likely: Vec<_> = layers.iter().filter(|(_, fit)| *fit > 0.3).collect();
    likely.sort_by(|a, b| score(data, &b.0, b.1).total_cmp(&score(data, &a.0, a.1)));
    let mut plans: Vec<Plan> = Vec::new();
    for (layer, fit) in likely {
        let predicate = layer.relation.signature.to_string();
        let is_drawn = plans.iter().any(|plan| plan.heading.predicates.contains(&predicate));
        if plans.len() < MOST_BOARDS && (!is_drawn || layer.relation.is_shown && layer.relation.varies) {
            plans.push(plan_among(data, layer.clone(), *fit, &layers));
        }
    }
    plans
}

/// A plan is easier to check on its board, even if the positions are hidden.
fn score(data: &Data, layer: &Layer, fit: f64) -> f64 {
    let is_moving = layer.step.is_some_and(|step| data.usage.is_inertial(&layer.relation.columns[step].path));
    fit * layer.relation.focus.max(if is_moving { 0.7 } else { 0.0 })
}

pub fn plan<'a>(data: &'a Data, main: Layer<'a>) -> Plan<'a> {
    plan_among(data, main, 1.0, &layers(data))
}

/// Each relation that has two neighbouring numeric columns, with the pair that looks most like coordinates.
fn layers<'a>(data: &'a Data) -> Vec<(Layer<'a>, f64)> {
    let best = |relation: &'a Relation| {
        let step = sure_step(data, relation);
        let is_free = |column: usize| relation.columns[column].is_numeric && step != Some(column);
        let firsts = (1..relation.columns.len().min(7)).rev().filter(|&second| is_free(second - 1) && is_free(second));
        let layers = firsts.map(|second| Layer { relation, coordinates: [second - 1, second], step });
        layers.map(|layer| (layer.clone(), fit(data, &layer))).max_by(|a, b| a.1.total_cmp(&b.1))
    };
    candidates(data).filter_map(best).collect()
}

fn fit(data: &Data, layer: &Layer) -> f64 {
    let relation = layer.relation;
    let [first, second] = layer.axes();
    let usage = &data.usage;
    let is_named = first.is_named(words::ROW) && second.is_named(words::COLUMN)
        || first.is_named(words::COLUMN) && second.is_named(words::ROW);
    let parent = first.path.split_last().filter(|(last, above)| last.0.arity == 2 && !above.is_empty());
    let is_tuple =
        parent.is_some_and(|(_, above)| second.path.len() == first.path.len() && second.path.starts_with(above));
    let is_shifted = [first, second].iter().all(|axis| axis.sort.is_some_and(|sort| usage.is_shifted(sort)));
    let is_geometric =
        usage.is_geometric(&first.path, &second.path) && !second.is_named(words::VALUE) || is_shifted && is_named;
    let places = layer.places();
    let all: Vec<Place> =
        places.iter().copied().chain(data.absent_rows(relation).map(|row| layer.place(&row))).collect();
    let sides = [0, 1].map(|axis| {
        let numbers = || all.iter().map(|place| data.number(place[axis]) as f64);
        numbers().fold(f64::MIN, f64::max) - numbers().fold(f64::MAX, f64::min) + 1.0
    });
    let area = sides[0] * sides[1];
    let values = layer.value_columns().len();
    let key: Vec<_> = layer.coordinates.into_iter().chain(layer.step).collect();
    let is_crowded = values > 0 && relation.rows.len() > 2 * relation.distinct(&key).len();
    let is_filled = values > 0 && layer.step.is_none() && !is_crowded && places.len() as f64 >= 0.95 * area;
    let is_moving = layer.step.is_some() && (is_named || is_tuple);
    let signs = [is_named, is_tuple, is_geometric, is_filled, is_moving].into_iter().filter(|&sign| sign).count();
    let has_names = !first.name.is_empty() && !second.name.is_empty();
    let mut fit = match signs {
        0 if has_names || values > 0 || places.len() < 3 => 0.45,
        0 => 0.6,
        1 => 0.8,
        2 => 0.92,
        _ => 0.95,
    };
    let numbers = || all.iter().flatten().map(|&value| data.number(value));
    let is_direction = numbers().all(|number| (-1..=1).contains(&number)) && numbers().any(|number| number < 0);
    let leads_to_a_cell = matches!(layer.value_columns()[..], [to, _] if {
        let to = &relation.columns[to].path;
        usage.is_linking(&first.path, to) || usage.is_linking(to, &first.path)
    });
    let penalties = [
        usage.is_linking(&first.path, &second.path) && !is_filled && !is_tuple && !is_geometric,
        area > 12.0 * all.len() as f64 && area > 2.0 * (places.len() as f64).powi(2) && signs < 2,
        sides.iter().any(|&side| side < 2.0) && !is_moving,
        is_crowded,
        is_direction,
        leads_to_a_cell,
        values > 2 || values == 2 && signs < 2 && !is_tuple,
    ];
    fit -= 0.35 * penalties.into_iter().filter(|&applies| applies).count() as f64;
    // Of the cells that are taken and those that are free, the fewer are the answer.
    if values == 0 { fit - 0.02 * (places.len() as f64 / area) } else { fit }
}

fn plan_among<'a>(data: &'a Data, main: Layer<'a>, fit: f64, others: &[(Layer<'a>, f64)]) -> Plan<'a> {
    let paths = main.axes().map(|axis| &axis.path);
    let is_companion = |(other, other_fit): &&(Layer, f64)| {
        let relation = other.relation;
        let is_itself = relation.signature == main.relation.signature && other.axes().map(|it| &it.path) == paths;
        let is_related = data.usage.is_same_pair(paths, other.axes().map(|axis| &axis.path));
        let is_alike =
            *other_fit > 0.7 && main.axes().iter().zip(other.axes()).all(|(a, b)| a.sort.is_some() && a.sort == b.sort);
        let is_wanted = other.rows(data, Part::Companion).next().is_some();
        !is_itself
            && (is_related || is_alike)
            && is_wanted
            && other.value_columns().len() < 2
            && (other.step.is_none() || main.step.is_some())
    };
    let companions: Vec<Layer> = others.iter().filter(is_companion).map(|(layer, _)| layer.clone()).collect();
    let board = Board::new(data, main, companions);
    let relations: Vec<_> = board.layers.iter().map(|layer| layer.relation).collect();
    let score = score(data, &board.layers[0], fit);
    Plan::new(Kind::Grid, &relations, score, Box::new(move || board.draw()))
}

struct Board<'a> {
    data: &'a Data<'a>,
    /// The main layer is first.
    layers: Vec<Layer<'a>>,
    /// The input that lists the cells.
    floor: Option<FxHashSet<Place>>,
}

/// What the layers put in one cell of one frame.
#[derive(Default)]
struct Content {
    present: Vec<Symbol>,
    absent: Vec<Symbol>,
    texts: Vec<String>,
    glyph: Option<Glyph>,
    /// The layer that the texts come from.
    writer: Option<usize>,
    is_given: bool,
}

impl<'a> Board<'a> {
    fn new(data: &'a Data, main: Layer<'a>, companions: Vec<Layer<'a>>) -> Self {
        let used = main.places();
        let is_subject = !main.relation.varies && main.value_columns().is_empty();
        let mut board = Self { data, layers: vec![main], floor: None };
        for layer in companions {
            let places = layer.places();
            let is_bare = layer.value_columns().is_empty() && layer.step.is_none() && !layer.relation.varies;
            let is_full = places.len()
                == layer.relation.values(layer.coordinates[0]).len()
                    * layer.relation.values(layer.coordinates[1]).len();
            if is_bare && used.is_subset(&places) && (!is_subject || is_full) {
                if board.floor.as_ref().is_none_or(|floor| floor.len() < places.len()) {
                    board.floor = Some(places);
                }
            } else if (layer.relation.varies || data.is_input(layer.relation)) && board.layers.len() < MOST_LAYERS {
                board.layers.push(layer);
            }
        }
        board
    }

    /// The glyph of each layer that has no values. Input on many cells that the main layer avoids is drawn as walls.
    fn glyphs(&self) -> Vec<Option<Glyph>> {
        let used = self.layers[0].places();
        let mut free = GLYPHS.into_iter().cycle();
        let mut wall = Some(Glyph::Block);
        let mut glyph = |layer: &Layer| {
            let is_wall = !layer.relation.varies && layer.relation.rows.len() > 2 && layer.places().is_disjoint(&used);
            wall.take_if(|_| is_wall).or_else(|| free.next())
        };
        self.layers.iter().map(|layer| if layer.value_columns().is_empty() { glyph(layer) } else { None }).collect()
    }

    /// The labels along one coordinate, and the index of each value that is drawn.
    fn axis(
        &self,
        axis: usize,
        places: &FxHashSet<Place>,
        what: &str,
        notes: &mut Vec<String>,
    ) -> (Axis, FxHashMap<Symbol, usize>) {
        let data = self.data;
        let mut values: Vec<Symbol> =
            places.iter().map(|place| place[axis]).collect::<FxHashSet<_>>().into_iter().collect();
        data.symbols.sort(&mut values, |value| value);
        let numbers: Option<Vec<i64>> = values.iter().map(|&value| data.symbols.as_number(value)).collect();
        let name = self.layers[0].axes()[axis].name.clone();
        let ends = numbers.as_ref().and_then(|numbers| Some((*numbers.first()?, *numbers.last()?)));
        if let Some((low, high)) = ends.filter(|(low, high)| high.abs_diff(*low) < LONGEST_SIDE as u64) {
            let index = values.iter().map(|&value| (value, (data.number(value) - low) as usize)).collect();
            return (Axis { name, labels: (low..=high).map(|number| number.to_string()).collect() }, index);
        }
        if ends.is_some_and(|(low, high)| high.abs_diff(low) >= values.len() as u64) {
            notes.push(format!("Empty {what} are left out."));
        }
        notes.extend(left_out(LONGEST_SIDE, values.len(), what));
        values.truncate(LONGEST_SIDE);
        let labels = values.iter().map(|&value| data.label(&[value])).collect();
        (Axis { name, labels }, values.into_iter().zip(0..).collect())
    }

    fn draw(&self) -> Drawing {
        let data = self.data;
        let main = &self.layers[0];
        let mut notes = unread(&self.layers.iter().map(|layer| layer.relation).collect::<Vec<_>>());
        let absent: Vec<Row> = data.absent_rows(main.relation).collect();
        let occupied: FxHashSet<Place> = self.layers.iter().flat_map(Layer::places).collect();
        let mut places = occupied.clone();
        match &self.floor {
            Some(floor) => places.extend(floor),
            None => places.extend(absent.iter().map(|row| main.place(row))),
        }
        let down = usize::from(main.starts_across());
        let (rows, row_of) = self.axis(down, &places, "rows", &mut notes);
        let (columns, column_of) = self.axis(1 - down, &places, "columns", &mut notes);
        let position = |place: Place| Some([*row_of.get(&place[down])?, *column_of.get(&place[1 - down])?]);
        let mut positions: Vec<[usize; 2]> = match self.floor {
            Some(_) => places.iter().filter_map(|&place| position(place)).collect(),
            None => (0..rows.labels.len()).flat_map(|row| (0..columns.labels.len()).map(move |at| [row, at])).collect(),
        };
        positions.sort_unstable();

        let glyphs = self.glyphs();
        let step_of = |layer: &Layer, row: &Row| layer.step.and_then(|step| data.symbols.as_number(row.values[step]));
        let steps =
            self.layers.iter().flat_map(|layer| layer.relation.rows.iter().filter_map(move |row| step_of(layer, row)));
        let steps = frame_steps(steps, positions.len(), &mut notes);
        let mut contents: FxHashMap<(Option<i64>, [usize; 2]), Content> = FxHashMap::default();
        for (index, layer) in self.layers.iter().enumerate() {
            let value_columns = layer.value_columns();
            for row in layer.rows(data, if index == 0 { Part::Main } else { Part::Companion }) {
                let Some(position) = position(layer.place(row)) else { continue };
                let own = [step_of(layer, row)];
                for &step in if own[0].is_some() { &own[..] } else { &steps[..] } {
                    let content = contents.entry((step, position)).or_default();
                    let text = glyphs[index].is_none().then(|| data.label(&row.pick(&value_columns)));
                    content.add(index, row.atom, text, glyphs[index], data.is_fact(row.atom));
                }
            }
        }
        for row in &absent {
            if let Some(position) = position(main.place(row)) {
                contents.entry((step_of(main, row), position)).or_default().absent.push(row.atom);
            }
        }

        let colours = self.colours();
        let varies = self.layers.iter().any(|layer| layer.relation.varies);
        let chequered = glyphs.iter().all(|glyph| glyph.is_some_and(|glyph| glyph != Glyph::Block));
        let mut frame = |&step: &Option<i64>| {
            let cells = positions.iter().map(|&[row, column]| {
                let content = contents.remove(&(step, [row, column])).unwrap_or_default();
                let mut spot = data.spot(&content.present, &content.absent);
                spot.given = varies && content.is_given;
                let text = content.texts.join(" ");
                Cell { row, column, colour: colours.get(&text).copied(), text, glyph: content.glyph, spot }
            });
            let mut grid =
                Grid { rows: rows.clone(), columns: columns.clone(), boxes: None, chequered, cells: cells.collect() };
            grid.boxes = boxes(&grid);
            Frame { step, body: Body::Grid(grid) }
        };
        let frames: Vec<Frame> = steps.iter().map(&mut frame).collect();
        let legend = self.legend(&glyphs, &frames);
        Drawing { frames, legend, notes }
    }

    /// Words, and numbers of which there are few, get a colour. So does whatever moves.
    fn colours(&self) -> FxHashMap<String, &'static str> {
        let main = &self.layers[0];
        let columns = main.value_columns();
        let values = self.data.sorted(main.relation.distinct(&columns));
        let is_numeric = columns.iter().all(|&column| main.relation.columns[column].is_numeric);
        if columns.is_empty() || is_numeric && values.len() > 3 && main.step.is_none() {
            return FxHashMap::default();
        }
        let labels = values.iter().map(|value| self.data.label(value)).filter(|label| label != "0");
        palette::colours(&labels.collect::<Vec<_>>())
    }

    fn legend(&self, glyphs: &[Option<Glyph>], frames: &[Frame]) -> Vec<Key> {
        let key = |(layer, glyph): (&Layer, &Option<Glyph>)| {
            Some(Key { sample: Sample::Glyph((*glyph)?), meaning: layer.relation.name() })
        };
        let mut legend: Vec<Key> = self.layers.iter().zip(glyphs).filter_map(key).collect();
        let Some(Frame { body: Body::Grid(grid), .. }) = frames.first() else { return legend };
        if grid.cells.iter().any(|cell| cell.spot.given && (!cell.text.is_empty() || cell.glyph == glyphs[0])) {
            legend.push(Key { sample: Sample::Given, meaning: "given".into() });
            if glyphs[0].is_none() {
                legend.push(Key { sample: Sample::Derived, meaning: self.layers[0].relation.name() });
            }
        }
        legend
    }
}

impl Content {
    /// The first layer to write in a cell keeps it. Input that says the same makes it a given.
    fn add(&mut self, layer: usize, atom: Symbol, text: Option<String>, glyph: Option<Glyph>, is_fact: bool) {
        let is_first = self.present.is_empty();
        self.present.push(atom);
        self.glyph = self.glyph.or(glyph);
        self.is_given |= is_fact && (is_first || text.as_ref().is_some_and(|text| self.texts.contains(text)));
        if let Some(text) = text.filter(|_| *self.writer.get_or_insert(layer) == layer || self.texts.is_empty()) {
            self.texts
                .extend((self.texts.len() < 4).then_some(text.clone()).or((self.texts.len() == 4).then(|| "…".into())));
        }
    }
}

/// The side of the boxes, if the grid is a square of squares in none of which a value repeats.
fn boxes(grid: &Grid) -> Option<usize> {
    let size = grid.rows.labels.len();
    let side = size.isqrt();
    let is_square = side > 1 && side * side == size && grid.columns.labels.len() == size;
    let written = || grid.cells.iter().filter(|cell| !cell.text.is_empty());
    let values: FxHashSet<_> = written().map(|cell| &cell.text).collect();
    let mut seen = FxHashSet::default();
    let is_distinct = is_square && written().all(|cell| seen.insert((cell.row / side, cell.column / side, &cell.text)));
    (is_distinct && (size / 2..=size).contains(&values.len())).then_some(side)
}
