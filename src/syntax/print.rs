//! Statements as text in one standard layout, with terms replaced on the way.

use super::Name;
use super::ast::{
    Aggregate, AggregateFunction, Atom, BinaryOp, BodyItem, Conditional, Head, Kind, Literal, LiteralKind, Rule, Term,
    TermKind, UnaryOp,
};

/// `replace` is asked about each term before its subterms. Theory atoms cannot be printed, and must not get here.
pub struct Printer<F> {
    replace: F,
}

impl Printer<fn(&Term) -> Option<String>> {
    /// A printer that replaces nothing.
    pub fn plain() -> Self {
        Self::new(|_| None)
    }

    /// A printer that names the variables `V0`, `V1`, … as it meets them.
    pub fn numbering() -> Printer<impl FnMut(&Term) -> Option<String>> {
        let mut seen = Vec::<Name>::new();
        Printer::new(move |term: &Term| match term.kind {
            TermKind::Variable(name) => Some(format!("V{}", position(&mut seen, name))),
            _ => None,
        })
    }
}

/// The index of `value`, which is added if it is new.
pub fn position<T: PartialEq>(list: &mut Vec<T>, value: T) -> usize {
    list.iter().position(|known| *known == value).unwrap_or_else(|| {
        list.push(value);
        list.len() - 1
    })
}

fn operator(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Xor => "^",
        BinaryOp::Or => "?",
        BinaryOp::And => "&",
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Modulo => "\\",
        BinaryOp::Power => "**",
    }
}

impl<F: FnMut(&Term) -> Option<String>> Printer<F> {
    pub fn new(replace: F) -> Self {
        Self { replace }
    }

    pub fn term(&mut self, term: &Term) -> String {
        if let Some(text) = (self.replace)(term) {
            return text;
        }
        match &term.kind {
            TermKind::Number(number) => number.to_string(),
            TermKind::String(text) => {
                format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
            }
            TermKind::Variable(name) => name.to_string(),
            TermKind::Anonymous => "_".into(),
            TermKind::Infimum => "#inf".into(),
            TermKind::Supremum => "#sup".into(),
            TermKind::Function(name, terms) => match (name.is_empty(), terms.len()) {
                (false, 0) => name.to_string(),
                (true, 1) => format!("({},)", self.terms(terms)),
                _ => format!("{name}({})", self.terms(terms)),
            },
            TermKind::Call(name, terms) => format!("@{name}({})", self.terms(terms)),
            TermKind::Unary(UnaryOp::Absolute, operand) => format!("|{}|", self.term(operand)),
            TermKind::Unary(UnaryOp::Minus, operand) => format!("-{}", self.operand(operand)),
            TermKind::Unary(UnaryOp::Complement, operand) => format!("~{}", self.operand(operand)),
            TermKind::Binary(op, pair) => [self.operand(&pair[0]), self.operand(&pair[1])].join(operator(*op)),
            TermKind::Interval(pair) => [self.operand(&pair[0]), self.operand(&pair[1])].join(".."),
            TermKind::Pool(terms) => format!("({})", Vec::from_iter(terms.iter().map(|t| self.term(t))).join(";")),
        }
    }

    fn operand(&mut self, term: &Term) -> String {
        let text = self.term(term);
        let is_compound = matches!(term.kind, TermKind::Binary(..) | TermKind::Interval(_));
        if is_compound || text.starts_with(['-', '~']) { format!("({text})") } else { text }
    }

    pub fn terms(&mut self, terms: &[Term]) -> String {
        Vec::from_iter(terms.iter().map(|term| self.term(term))).join(",")
    }

    pub fn atom(&mut self, atom: &Atom) -> String {
        let name = [if atom.negated { "-" } else { "" }, &atom.name].concat();
        match &atom.arguments[..] {
            [only] if only.is_empty() => name,
            lists => format!("{name}({})", Vec::from_iter(lists.iter().map(|list| self.terms(list))).join(";")),
        }
    }

    fn literal(&mut self, literal: &Literal) -> String {
        let text = match &literal.kind {
            LiteralKind::Atom(atom) => self.atom(atom),
            LiteralKind::Boolean(value) => format!("#{value}"),
            LiteralKind::Comparison(first, rest) => {
                let first = self.term(first);
                rest.iter().fold(first, |text, (link, term)| format!("{text} {} {}", link.spelling(), self.term(term)))
            }
        };
        [literal.sign.prefix(), &text].concat()
    }

    /// ` : a, not b`, or nothing for an empty one.
    fn condition(&mut self, literals: &[Literal]) -> String {
        let parts = Vec::from_iter(literals.iter().map(|literal| self.literal(literal)));
        if parts.is_empty() { String::new() } else { format!(" : {}", parts.join(", ")) }
    }

    fn conditional(&mut self, conditional: &Conditional) -> String {
        self.literal(&conditional.literal) + &self.condition(&conditional.condition)
    }

    pub fn aggregate(&mut self, aggregate: &Aggregate) -> String {
        let mut text = String::new();
        if let [(link, term), _] = &aggregate.guards[..] {
            text = format!("{} {} ", self.term(term), link.flipped().spelling());
        }
        text += match aggregate.function {
            None => "{",
            Some(AggregateFunction::Count) => "#count {",
            Some(AggregateFunction::Sum) => "#sum {",
            Some(AggregateFunction::SumPlus) => "#sum+ {",
            Some(AggregateFunction::Min) => "#min {",
            Some(AggregateFunction::Max) => "#max {",
        };
        for (index, element) in aggregate.elements.iter().enumerate() {
            let mut part = self.terms(&element.tuple);
            if let Some(literal) = &element.literal {
                part += if aggregate.function.is_some() { " : " } else { "" };
                part += &self.literal(literal);
            }
            part += &self.condition(&element.condition);
            text += if index == 0 { " " } else { "; " };
            text += if part.is_empty() { ": #true" } else { &part };
        }
        text += " }";
        if let Some((link, term)) = aggregate.guards.last() {
            text += &format!(" {} {}", link.spelling(), self.term(term));
        }
        text
    }

    pub fn item(&mut self, item: &BodyItem) -> String {
        match item {
            BodyItem::Literal(literal) => self.literal(literal),
            BodyItem::Conditional(only) if only.condition.is_empty() => self.conditional(only) + " : #true",
            BodyItem::Conditional(conditional) => self.conditional(conditional),
            BodyItem::Aggregate(sign, aggregate) => [sign.prefix(), &self.aggregate(aggregate)].concat(),
            BodyItem::Theory(..) => unreachable!("theory atoms are refused earlier"),
        }
    }

    pub fn body(&mut self, items: &[BodyItem]) -> String {
        let (mut text, mut separator) = (String::new(), "");
        for item in items {
            text += separator;
            text += &self.item(item);
            separator = if matches!(item, BodyItem::Conditional(_)) { "; " } else { ", " };
        }
        text
    }

    pub fn head(&mut self, head: &Head) -> String {
        match head {
            Head::None => String::new(),
            Head::Literal(literal) => self.literal(literal),
            Head::Disjunction(all) => Vec::from_iter(all.iter().map(|one| self.conditional(one))).join(" ; "),
            Head::Aggregate(aggregate) => self.aggregate(aggregate),
            Head::Theory(_) => unreachable!("theory atoms are refused earlier"),
        }
    }

    pub fn rule(&mut self, rule: &Rule) -> String {
        rule_text(&self.head(&rule.head), &self.body(&rule.body))
    }

    /// `None` for a statement that has no bearing on the models, their costs or what they show.
    pub fn statement(&mut self, kind: &Kind) -> Option<String> {
        let after = |body: String| if body.is_empty() { body } else { format!(" : {body}") };
        Some(match kind {
            Kind::Rule(rule) => self.rule(rule),
            Kind::Optimize { maximize, elements } => {
                let mut lines = Vec::new();
                for element in elements {
                    let mut tuple = if *maximize {
                        format!("0-{}", self.operand(&element.weight))
                    } else {
                        self.term(&element.weight)
                    };
                    tuple.extend(element.priority.iter().map(|priority| format!("@{}", self.term(priority))));
                    tuple.extend(element.tuple.iter().map(|term| format!(",{}", self.term(term))));
                    let body = if element.body.is_empty() { "#true".into() } else { self.body(&element.body) };
                    lines.push(format!(":~ {body}. [{tuple}]"));
                }
                lines.join("\n")
            }
            Kind::ShowNothing => "#show.".into(),
            Kind::ShowSignature(shown) => format!("#show {}.", shown.signature),
            // Without brackets `p/1` would be a predicate.
            Kind::ShowTerm { term, body } => format!("#show {}{}.", self.operand(term), after(self.body(body))),
            Kind::External { atom, body, value } => {
                let text = format!("#external {}{}.", self.atom(atom), after(self.body(body)));
                value.iter().fold(text, |text, value| format!("{text} [{}]", self.term(value)))
            }
            _ => return None,
        })
    }
}

pub fn rule_text(head: &str, body: &str) -> String {
    match (head, body) {
        ("", "") => ":- #true.".into(),
        ("", _) => format!(":- {body}."),
        (_, "") => format!("{head}."),
        _ => format!("{head} :- {body}."),
    }
}
