//! A table for each shown predicate, and one for the shown terms without arguments.

use super::{Plan, left_out};
use crate::draw::data::{Data, Origin, Relation};
use crate::draw::scene::{Body, Drawing, Heading, Kind, Table, TableRow};

/// A picture that fits less well than this comes after the table.
pub const FIT: f64 = 0.5;
const MOST_ROWS: usize = 500;

pub fn propose<'a>(data: &'a Data) -> Vec<Plan<'a>> {
    let shown = data.relations.iter().filter(|relation| relation.is_shown && relation.origin == Origin::Arguments);
    let mut plans: Vec<_> = shown.map(|relation| plan(data, relation)).collect();
    if !data.simple.is_empty() || plans.is_empty() {
        plans.push(simple_terms(data));
    }
    plans
}

pub fn plan<'a>(data: &'a Data, relation: &'a Relation) -> Plan<'a> {
    let draw = move || {
        let names = relation.columns.iter().zip(1..);
        let columns =
            names.map(|(column, at)| if column.name.is_empty() { format!("#{at}") } else { column.name.clone() });
        let rows = relation.rows.iter().take(MOST_ROWS).map(|row| TableRow {
            values: row.values.iter().map(|&value| data.spelled(value)).collect(),
            spot: data.spot(&[row.atom], &[]),
        });
        let notes = left_out(MOST_ROWS, relation.rows.len() + relation.unread, "rows");
        Drawing::still(Body::Table(Table { columns: columns.collect(), rows: rows.collect() }), Vec::from_iter(notes))
    };
    Plan::new(Kind::Table, &[relation], FIT * relation.focus, Box::new(draw))
}

pub fn simple_terms<'a>(data: &'a Data) -> Plan<'a> {
    let listed = || data.simple.iter().take(MOST_ROWS);
    let predicates = listed().filter_map(|&term| data.symbols.signature(term)).map(|it| it.to_string()).collect();
    let draw = move || {
        let rows = listed().map(|&term| TableRow { values: vec![data.spelled(term)], spot: data.spot(&[term], &[]) });
        let notes = if data.subject.shown.is_empty() {
            Some("The model shows no atom.".into())
        } else {
            left_out(MOST_ROWS, data.simple.len(), "rows")
        };
        Drawing::still(Body::Table(Table { columns: vec!["Atom".into()], rows: rows.collect() }), Vec::from_iter(notes))
    };
    let heading = Heading { id: "table".into(), kind: Kind::Table, title: "without arguments".into(), predicates };
    let varies = data.simple.iter().any(|&term| !data.is_fact(term));
    Plan { heading, score: FIT * if varies { 0.85 } else { 0.4 }, draw: Box::new(draw) }
}
