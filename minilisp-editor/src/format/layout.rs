//! Chooses where lines end. Each group is measured once, and then written in one pass.
//!
//! Both passes recurse, as deep as the reader lets brackets nest.

use super::items::{Body, CommentLine, Item, Join, Sequence};
use super::style::{Form, Role, Style};
use super::text::{Text, column_after};
use minilisp_syntax::reader::Bracket;
use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;

/// Deeper forms are indented no further, or a deep program would grow by its depth for each item.
const MAX_INDENT: usize = 80;

/// The operands of a head up to this wide stay beside it whenever they can.
const SHORT_HEAD: usize = 8;

/// The width of what cannot be on one line.
const TALL: usize = usize::MAX / 4;

struct Measured<'a> {
    item: &'a Item,
    flat: usize,
    /// The least width in which it can be written with all operands beside their heads.
    narrowest: usize,
    group: Option<Group<'a>>,
}

struct Group<'a> {
    bracket: Bracket,
    style: Style,
    items: Vec<Measured<'a>>,
    below: &'a [CommentLine],
}

fn width(text: &str) -> usize {
    if text.contains('\n') { TALL } else { text.width() }
}

fn text_width(text: &Text) -> usize {
    text.width().unwrap_or(TALL)
}

fn measure(item: &Item, role: Role) -> Measured<'_> {
    let around = text_width(&item.before) + text_width(&item.after);
    let (bracket, Sequence { items, below }) = match &item.body {
        Body::Atom(text) => {
            let narrowest = text.lines().next().map_or(0, str::width) + around;
            return Measured { item, flat: TALL.min(width(text) + around), narrowest, group: None };
        }
        Body::Group(bracket, inside) => (*bracket, inside),
    };
    let (form, mut measured) = (Form::of(bracket, items, role), Vec::with_capacity(items.len()));
    for (index, item) in items.iter().enumerate() {
        measured.push(measure(item, form.role_of(index)));
    }
    let group = Group { bracket, style: form.style, items: measured, below };
    let flat = if form.is_tall { TALL } else { TALL.min(group.flat() + around) };
    Measured { item, flat, narrowest: flat.min(group.narrowest() + around), group: Some(group) }
}

/// The width of items side by side.
fn joined(items: &[Measured<'_>]) -> usize {
    let gaps = items.windows(2).map(|pair| gap(pair[0].item, pair[1].item).len());
    gaps.chain(items.iter().map(|measured| measured.flat))
        .fold(0, |sum, width| TALL.min(sum + width))
}

fn gap(item: &Item, next: &Item) -> &'static str {
    if matches!(item.next, Join::Nothing | Join::Index) && next.before.is_empty() {
        ""
    } else {
        " "
    }
}

impl Group<'_> {
    fn flat(&self) -> usize {
        let ends_line =
            |measured: &Measured<'_>| measured.item.starts_line() || measured.item.beside.is_some();
        if !self.below.is_empty() || self.items.iter().any(ends_line) {
            TALL
        } else {
            2 + joined(&self.items)
        }
    }

    fn narrowest(&self) -> usize {
        let widest =
            |items: &[Measured<'_>]| items.iter().map(|item| item.narrowest).max().unwrap_or(0);
        let beside_head = |operands| self.items[0].narrowest + 1 + widest(operands);
        2 + match self.style {
            Style::Aligned | Style::Clause => widest(&self.items),
            Style::Call => beside_head(&self.items[1..]),
            Style::Body { header } => {
                let (header, body) = self.items[1..].split_at(header.min(self.items.len() - 1));
                beside_head(header).max(1 + widest(body))
            }
        }
    }

    /// Whether the operands of a call that starts at `column` go beside its head.
    fn hangs(&self, column: usize, closers: usize) -> bool {
        let [head, operands @ ..] = &self.items[..] else { return false };
        if head.item.beside.is_some()
            || operands.first().is_none_or(|first| first.item.starts_line())
        {
            return false;
        }
        let fit_from = |start: usize, width: fn(&Measured<'_>) -> usize| {
            let after = |index| if index + 1 == operands.len() { closers + 1 } else { 0 };
            operands
                .iter()
                .enumerate()
                .all(|(index, operand)| start + width(operand) + after(index) <= WIDTH)
        };
        let beside = column + head.flat + 2;
        let is_tidier_below =
            head.flat > SHORT_HEAD && fit_from(column + 2, |operand| operand.flat);
        head.flat <= 2
            || (beside <= MAX_INDENT && fit_from(beside, |operand| operand.flat))
            || (beside <= MAX_INDENT
                && !is_tidier_below
                && fit_from(beside, |operand| operand.narrowest))
    }
}

/// How the items of a broken group are placed.
struct Plan {
    indent: usize,
    /// So many items are on the first line.
    on_first_line: usize,
    fills: bool,
    is_clause: bool,
}

#[derive(Default)]
struct Writer {
    text: String,
    column: usize,
}

pub fn file(Sequence { items, below }: &Sequence) -> String {
    let items: Vec<_> = items.iter().map(|item| measure(item, Role::Expression)).collect();
    let mut writer = Writer::default();
    writer.lines(
        &items,
        below,
        &Plan { indent: 0, on_first_line: 1, fills: false, is_clause: false },
        0,
    );
    if !writer.text.is_empty() {
        writer.text.push('\n');
    }
    writer.text
}

impl Writer {
    fn push(&mut self, text: &str) {
        let start = self.text.len();
        self.text += text;
        self.advance_from(start);
    }

    fn write(&mut self, text: &Text) {
        let start = self.text.len();
        text.write(&mut self.text);
        self.advance_from(start);
    }

    /// Moves the column past what has been added since the text had this length.
    fn advance_from(&mut self, start: usize) {
        let added = &self.text[start..];
        self.column =
            added.rsplit_once('\n').map_or(self.column + added.width(), |(_, last)| last.width());
    }

    fn new_line(&mut self, indent: usize, after_blank_line: bool) {
        self.text += if after_blank_line { "\n\n" } else { "\n" };
        self.column = indent.min(MAX_INDENT);
        self.text.extend(std::iter::repeat_n(' ', self.column));
    }

    /// `closers` is the width of the brackets that will follow it on its last line.
    fn item(&mut self, measured: &Measured<'_>, closers: usize) {
        let fits = self.column + measured.flat + closers <= WIDTH;
        self.write(&measured.item.before);
        match &measured.group {
            None => self.push(measured.item.atom().unwrap_or_default()),
            Some(group) => {
                let closers = closers + text_width(&measured.item.after).min(WIDTH);
                let plan = self.plan(group, fits, closers);
                self.push(group.bracket.open().encode_utf8(&mut [0]));
                if self.lines(&group.items, group.below, &plan, closers + 1) {
                    self.new_line(plan.indent, false);
                }
                self.push(group.bracket.close().encode_utf8(&mut [0]));
            }
        }
        self.write(&measured.item.after);
    }

    fn plan(&self, group: &Group<'_>, fits: bool, closers: usize) -> Plan {
        let (column, items) = (self.column, &group.items);
        let (indent, on_first_line) = match group.style {
            _ if fits => (column + 1, items.len()),
            Style::Aligned | Style::Clause => (column + 1, 1),
            Style::Call if group.hangs(column, closers) => (column + items[0].flat + 2, 2),
            Style::Call => (column + 2, 1),
            Style::Body { header } => (column + 2, header + 1),
        };
        let is_plain_atom = |measured: &Measured<'_>| {
            measured.group.is_none() && measured.item.next == Join::SpaceOrLine
        };
        let is_branching =
            items.first().is_some_and(|head| matches!(head.item.atom(), Some("if" | "if0")));
        let fills = matches!(group.style, Style::Aligned | Style::Call)
            && !is_branching
            && items.iter().all(is_plain_atom);
        Plan { indent, on_first_line, fills, is_clause: group.style == Style::Clause }
    }

    /// Says whether it has ended with a comment, so that a closing bracket needs a line of its own.
    fn lines(
        &mut self,
        items: &[Measured<'_>],
        below: &[CommentLine],
        plan: &Plan,
        closers: usize,
    ) -> bool {
        let mut last: Option<&Item> = None;
        for (index, measured) in items.iter().enumerate() {
            let item = measured.item;
            let is_closed_after =
                index + 1 == items.len() && below.is_empty() && item.beside.is_none();
            let closers = if is_closed_after { closers } else { 0 };
            self.comments(&item.above, plan.indent, last.is_none());
            match last {
                Some(last)
                    if last.beside.is_none()
                        && !item.starts_line()
                        && self.goes_on(plan, items, index, closers) =>
                {
                    self.push(gap(last, item))
                }
                None if item.above.is_empty() => {}
                _ => self.new_line(plan.indent, item.follows_blank_line),
            }
            self.item(measured, closers);
            if let Some(comment) = &item.beside {
                self.push(if item.is_touched_by_comment { "" } else { " " });
                self.comment_beside(comment, &item.continued);
            }
            last = Some(item);
        }
        self.comments(below, plan.indent, items.is_empty());
        !below.is_empty() || last.is_some_and(|last| last.beside.is_some())
    }

    /// Whether the item at `index` goes on the line of the one before it.
    fn goes_on(&self, plan: &Plan, items: &[Measured<'_>], index: usize, closers: usize) -> bool {
        let (last, room) = (items[index - 1].item, WIDTH.saturating_sub(self.column + 1));
        let is_guard = plan.is_clause && items[index].item.atom() == Some("if");
        index < plan.on_first_line
            || last.next != Join::SpaceOrLine
            || (plan.is_clause && matches!(last.atom(), Some("if" | "=>")))
            || (is_guard && joined(&items[index..items.len().min(index + 2)]) <= room)
            || (plan.fills && items[index].flat + closers <= room)
    }

    fn comment_beside(&mut self, comment: &Text, continued: &[Text]) {
        let indent = column_after(&self.text);
        self.write(comment);
        for line in continued {
            self.push(&format!("\n{}", " ".repeat(indent)));
            self.write(line);
        }
    }

    fn comments(&mut self, lines: &[CommentLine], indent: usize, come_first: bool) {
        for (index, line) in lines.iter().enumerate() {
            if index > 0 || !come_first {
                self.new_line(indent, line.follows_blank_line);
            }
            self.write(&line.text);
        }
    }
}
