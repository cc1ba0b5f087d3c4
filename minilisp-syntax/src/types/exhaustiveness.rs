//! Finds a value that fits no case of a `match`, and the clauses that no value reaches.
//!
//! This is Maranget's search ("Warnings for pattern matching", 2007), as a loop. A problem is a list of
//! columns, and a row of cases for each clause that can still fit. The first column splits it into a
//! smaller problem for each form that a value can have there. One without rows has a value that is missed,
//! and in one without columns every row fits, so the first is reached.

use super::store::{Kind, Store, Type};
use crate::ast::{Core, Node, NodeId};
use crate::diagnostic::{cut_after, excerpt};
use crate::reader::literals::quoted;
use std::collections::{BTreeMap, BTreeSet};

/// The search is exponential at worst, so it gives up after this much work for each node of the cases.
const WORK_PER_NODE: usize = 64;
const BASE_WORK: usize = 20_000;

/// The outermost form of a value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Form<'a> {
    Any,
    Nil,
    Bool(bool),
    Int(i64),
    /// It is too large to be the example of a missing integer.
    BigInt {
        is_negative: bool,
        groups: &'a [u64],
    },
    Str(String),
    Tuple(usize),
    Variant(&'a str, usize),
    /// Any record. Its parts are the fields that some case names.
    Record(Vec<&'a str>),
}

/// An index into a [`Stacks`].
type Stack = Option<usize>;

/// Stacks that share their tails.
struct Stacks<T>(Vec<(T, Stack)>);

impl<T: Clone> Stacks<T> {
    /// The first of `items` ends on top.
    fn push(&mut self, items: impl DoubleEndedIterator<Item = T>, below: Stack) -> Stack {
        items.rfold(below, |below, item| {
            self.0.push((item, below));
            Some(self.0.len() - 1)
        })
    }

    fn pop(&self, stack: Stack) -> Option<(T, Stack)> {
        Some(self.0[stack?].clone())
    }
}

#[derive(Clone, Copy)]
struct Row {
    clause: usize,
    cases: Stack,
}

struct Problem {
    columns: Stack,
    rows: Vec<Row>,
    /// The forms that were chosen on the way here, the last on top.
    chosen: Stack,
}

/// Whether a variant may have tags that its type does not name.
#[derive(Clone, Copy, PartialEq)]
pub enum OpenRows {
    HaveOtherTags,
    /// They may belong to a Rust enum, which a macro cannot see.
    AreUnknown,
}

/// What the types say about the value of a `match`.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub store: &'a Store,
    pub ty: Type,
    pub open_rows: OpenRows,
    /// Whether `[]` counts among the values of a pair's type.
    pub can_be_empty: &'a dyn Fn(Type) -> bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    MissedValue,
    ReachedClauses,
}

struct Search<'a> {
    core: &'a Core,
    goal: Goal,
    /// Without types, any value can be anywhere.
    values: Option<Values<'a>>,
    columns: Stacks<Option<Type>>,
    /// `None` fits anything.
    cases: Stacks<Option<NodeId>>,
    chosen: Stacks<Form<'a>>,
    work: usize,
    most_work: usize,
}

/// The text of a value that fits none of `cases`. `None` also if the search gives up.
pub fn missed_value(core: &Core, cases: &[NodeId], values: Values<'_>) -> Option<String> {
    let mut search = Search::new(core, cases, Some(values), Goal::MissedValue);
    let mut problems = vec![Problem::whole(cases)];
    while let Some(problem) = problems.pop() {
        if problem.rows.is_empty() {
            return Some(search.example(problem.chosen));
        }
        if problem.columns.is_some() {
            problems.extend(search.split(problem)?.into_iter().rev());
        }
    }
    None
}

/// The clauses whose values all fit earlier ones without a guard. None if the search gives up.
pub fn unreached(core: &Core, clauses: &[NodeId], values: Option<Values<'_>>) -> Vec<NodeId> {
    let cases: Vec<_> = clauses.iter().map(|&clause| core.clause(clause).0).collect();
    let mut search = Search::new(core, &cases, values, Goal::ReachedClauses);
    let mut is_reached = vec![false; clauses.len()];
    let mut problems = vec![Problem::whole(&cases)];
    while let Some(problem) = problems.pop() {
        if problem.rows.iter().all(|row| is_reached[row.clause]) {
            continue;
        }
        if problem.columns.is_some() {
            let Some(smaller) = search.split(problem) else { return Vec::new() };
            problems.extend(smaller);
            continue;
        }
        let fitting = problem.rows.iter().map(|row| row.clause);
        let has_no_guard = |&clause: &usize| core.clause(clauses[clause]).1.is_none();
        let last_tried = fitting.clone().filter(has_no_guard).min().unwrap_or(usize::MAX);
        fitting.filter(|&clause| clause <= last_tried).for_each(|clause| is_reached[clause] = true);
    }
    let with_verdicts = clauses.iter().zip(is_reached);
    with_verdicts.filter(|&(_, is_reached)| !is_reached).map(|(&clause, _)| clause).collect()
}

impl Problem {
    fn whole(cases: &[NodeId]) -> Self {
        let rows = (0..cases.len()).map(|clause| Row { clause, cases: Some(clause) }).collect();
        Self { columns: Some(0), rows, chosen: None }
    }
}

impl<'a> Search<'a> {
    fn new(core: &'a Core, cases: &[NodeId], values: Option<Values<'a>>, goal: Goal) -> Self {
        let size: usize = cases.iter().map(|&case| core.subtree(case).count()).sum();
        Self {
            core,
            goal,
            values,
            columns: Stacks(vec![(values.map(|values| values.ty), None)]),
            cases: Stacks(cases.iter().map(|&case| (Some(case), None)).collect()),
            chosen: Stacks(Vec::new()),
            work: 0,
            most_work: BASE_WORK + WORK_PER_NODE * size,
        }
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        (self.work <= self.most_work).then_some(())
    }

    fn split(&mut self, Problem { columns, rows, chosen }: Problem) -> Option<Vec<Problem>> {
        let core = self.core;
        let (ty, later_columns) = self.columns.pop(columns)?;
        let mut by_form = BTreeMap::<_, Vec<_>>::new();
        let mut fit_all = Vec::new();
        let mut labels = BTreeSet::new();
        let head_of = |row: Row| {
            let (case, cases) = self.cases.pop(row.cases)?;
            Some((case, Row { cases, ..row }))
        };
        let mut heads: Vec<_> = rows.into_iter().filter_map(head_of).collect();
        while let Some((case, rest)) = heads.pop() {
            self.spend(1)?;
            match case.map(|case| (case, core.node(case))) {
                None | Some((_, Node::Bind(_) | Node::Wildcard)) => fit_all.push(rest),
                Some((case, Node::Choice(_))) => {
                    heads.extend(core.children(case).map(|choice| (Some(choice), rest)))
                }
                Some((case, node)) => {
                    labels.extend(core.fields(case).map(|(label, _)| &**core.text(label)));
                    by_form.entry(form_of(core, node)).or_default().push((case, rest));
                }
            }
        }
        if let Some(records) = by_form.remove(&Form::Record(Vec::new())) {
            by_form.insert(Form::Record(labels.into_iter().collect()), records);
        }
        let mut problems = Vec::new();
        if let Some(form) = self.form_without_case(ty, &by_form) {
            let blanks = vec![Form::Any; form.parts()];
            self.spend(blanks.len())?;
            let chosen = self.chosen.push(blanks.into_iter().chain([form]), chosen);
            problems.push(Problem { columns: later_columns, rows: fit_all.clone(), chosen });
            // Only the rows that fit anything can cover that form, and they cover the rest too.
            if self.goal == Goal::MissedValue {
                return Some(problems);
            }
        }
        for (form, cases) in by_form {
            let types = self.types_of_parts(ty, &form)?;
            self.spend((cases.len() + fit_all.len()) * (1 + types.len()))?;
            let mut rows = Vec::new();
            for &rest in &fit_all {
                let cases = self.cases.push(types.iter().map(|_| None), rest.cases);
                rows.push(Row { cases, ..rest });
            }
            for (case, rest) in cases {
                let cases =
                    self.cases.push(parts_of_case(core, case, &form).into_iter(), rest.cases);
                rows.push(Row { cases, ..rest });
            }
            let columns = self.columns.push(types.into_iter(), later_columns);
            problems.push(Problem {
                columns,
                rows,
                chosen: self.chosen.push([form].into_iter(), chosen),
            });
        }
        Some(problems)
    }

    fn form_without_case<T>(
        &self,
        ty: Option<Type>,
        cases: &BTreeMap<Form<'a>, T>,
    ) -> Option<Form<'a>> {
        let Some((Values { store, open_rows, can_be_empty, .. }, ty)) = self.values.zip(ty) else {
            return Some(Form::Any);
        };
        let is_missing = |form: &Form<'a>| !cases.contains_key(form);
        match store.kind(ty) {
            Kind::Variant(row) if row.is_closed || !cases.is_empty() => {
                let tags = store.entries(row).into_iter();
                let known = tags
                    .map(|(tag, parts)| Form::Variant(tag, store.parts_of(parts).len()))
                    .find(is_missing);
                let has_others = !row.is_closed && open_rows == OpenRows::HaveOtherTags;
                known.or(has_others.then_some(Form::Variant("AnyOtherTag", 0)))
            }
            _ if cases.is_empty() => Some(Form::Any),
            Kind::Bool => [true, false].map(Form::Bool).into_iter().find(is_missing),
            Kind::Int => (0..).map(Form::Int).find(is_missing),
            Kind::Str => (0..).map(|length| Form::Str("a".repeat(length))).find(is_missing),
            Kind::Tuple(parts) if store.parts(parts).len() == 2 => {
                let empty = can_be_empty(ty).then_some(Form::Nil);
                empty.into_iter().chain([Form::Tuple(2)]).find(is_missing)
            }
            _ => None,
        }
    }

    fn types_of_parts(&self, ty: Option<Type>, form: &Form<'a>) -> Option<Vec<Option<Type>>> {
        let Some((Values { store, .. }, ty)) = self.values.zip(ty) else {
            return Some(vec![None; form.parts()]);
        };
        let types = match (form, store.kind(ty)) {
            (Form::Tuple(_), _) => store.parts_of(ty).to_vec(),
            (Form::Variant(tag, _), Kind::Variant(row)) => {
                store.parts_of(store.member(row, tag)?).to_vec()
            }
            (Form::Record(labels), Kind::Record(row)) => {
                labels.iter().map(|label| store.member(row, label)).collect::<Option<_>>()?
            }
            _ => Vec::new(),
        };
        (types.len() == form.parts()).then(|| types.into_iter().map(Some).collect())
    }

    /// The forms were chosen from left to right, each before its parts. Any that are left are `_`.
    fn example(&self, mut chosen: Stack) -> String {
        let mut values: Vec<String> = Vec::new();
        while let Some((form, earlier)) = self.chosen.pop(chosen) {
            let parts: Vec<_> =
                (0..form.parts()).map(|_| values.pop().unwrap_or("_".to_owned())).collect();
            values.push(excerpt_of_value(form.written(&parts)));
            chosen = earlier;
        }
        values.pop().unwrap_or("_".to_owned())
    }
}

fn excerpt_of_value(text: String) -> String {
    const LONGEST: usize = 200;
    cut_after(&text, LONGEST)
}

fn form_of(core: &Core, case: Node) -> Form<'_> {
    match case {
        Node::Nil => Form::Nil,
        Node::Bool(truth) => Form::Bool(truth),
        Node::Int(integer) => Form::Int(integer),
        Node::Str(text) => Form::Str(core.text(text).to_string()),
        Node::Tuple(parts) => Form::Tuple(parts.1 as usize),
        Node::Variant(tag, parts) => Form::Variant(core.text(tag), parts.1 as usize),
        Node::Record(..) => Form::Record(Vec::new()),
        Node::BigInt(literal) => {
            let literal = &core.big_literals[literal as usize];
            Form::BigInt { is_negative: literal.negative, groups: &literal.groups }
        }
        other => unreachable!("{other:?} is no case with a form"),
    }
}

fn parts_of_case(core: &Core, case: NodeId, form: &Form<'_>) -> Vec<Option<NodeId>> {
    let Form::Record(labels) = form else { return core.children(case).map(Some).collect() };
    let fields: BTreeMap<_, _> =
        core.fields(case).map(|(label, part)| (&**core.text(label), part)).collect();
    labels.iter().map(|label| fields.get(label).copied()).collect()
}

impl Form<'_> {
    fn parts(&self) -> usize {
        match self {
            Self::Tuple(parts) | Self::Variant(_, parts) => *parts,
            Self::Record(labels) => labels.len(),
            Self::Any
            | Self::Nil
            | Self::Bool(_)
            | Self::Int(_)
            | Self::BigInt { .. }
            | Self::Str(_) => 0,
        }
    }

    fn written(&self, parts: &[String]) -> String {
        match self {
            Self::Any | Self::BigInt { .. } => "_".to_owned(),
            Self::Nil => "[]".to_owned(),
            Self::Bool(truth) => if *truth { "#t" } else { "#f" }.to_owned(),
            Self::Int(integer) => integer.to_string(),
            Self::Str(text) => quoted(text),
            Self::Tuple(1) => format!("({},)", parts[0]),
            Self::Tuple(2) if parts[1] == "[]" => format!("[{}]", parts[0]),
            Self::Tuple(2) if parts[1].starts_with('[') => {
                format!("[{}, {}", parts[0], &parts[1][1..])
            }
            Self::Tuple(_) => format!("({})", parts.join(", ")),
            Self::Variant(tag, 0) => format!(":{}", excerpt(tag)),
            Self::Variant(tag, _) => format!("(:{} {})", excerpt(tag), parts.join(" ")),
            Self::Record(labels) => {
                let fields = labels
                    .iter()
                    .zip(parts)
                    .map(|(label, part)| format!("{}: {part}", excerpt(label)));
                format!("({})", fields.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
