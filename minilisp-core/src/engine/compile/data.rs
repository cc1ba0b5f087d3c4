//! Compiling records, variants and calls of built-in functions.

use super::{Compiler, Dest};
use crate::code::instruction::{Op, Register};
use crate::heap::layouts::{Layout, LayoutId};
use crate::heap::word::Word;
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{NodeId, Text};

impl Compiler<'_> {
    pub(super) fn layout(&mut self, layout: Layout) -> LayoutId {
        let next = LayoutId(self.layouts.len() as u32);
        *self.layouts.entry(layout).or_insert(next)
    }

    pub(super) fn label(&mut self, label: Text) -> LayoutId {
        self.layout(Layout::Variant(self.core.text(label).clone(), 0))
    }

    /// The parts are evaluated as they are written, each into its place in the layout.
    pub(super) fn build(&mut self, id: NodeId, to: Register, first: Register) {
        let (layout, places) = Layout::of(self.core, id);
        let mut top = first;
        for (part, place) in self.core.children(id).zip(places) {
            let register = first + place as Register;
            self.value(part, Dest::Register(register), top.max(register));
            top = top.max(register + 1);
        }
        let layout = self.layout(layout);
        self.emit(Op::Build { to, first, layout }, id, top);
    }

    pub(super) fn update(&mut self, id: NodeId, to: Register, first: Register) {
        let (core, mut top) = (self.core, first);
        core.children(id).for_each(|part| _ = self.in_new_register(part, &mut top));
        let record = top - 1;
        self.emit(Op::CopyRecord { to: record, a: record }, id, top);
        for (value, (label, _)) in (first..).zip(core.fields(id)) {
            let label = self.label(label);
            self.emit(Op::SetField { record, label, value }, id, top);
        }
        self.deliver(record, Dest::Register(to), id, top);
    }

    pub(super) fn concat(&mut self, id: NodeId, to: Register, first: Register) {
        let mut top = first;
        self.core.children(id).for_each(|part| _ = self.in_new_register(part, &mut top));
        self.emit(Op::Concat { to, first, count: top - first }, id, top);
    }

    /// `call` applies the function to the last of its arguments.
    pub(super) fn library_call(
        &mut self,
        function: Function,
        arguments: &[NodeId],
        call: NodeId,
        to: Register,
        mut top: Register,
    ) {
        let (a, b) = match *arguments {
            [a] => [self.in_register(a, &mut top); 2].into(),
            [a, b] => (self.before(a, b, &mut top), self.in_register(b, &mut top)),
            _ => {
                let first = top;
                arguments.iter().for_each(|&argument| _ = self.in_new_register(argument, &mut top));
                (first, first + 1)
            }
        };
        let op = match function {
            Function::ArrayGet => Op::ArrayGet { to, index: a, array: b },
            Function::ArrayLength => Op::ArrayLength { to, array: a },
            Function::Link => Op::Link { to, last: a, item: b },
            _ => Op::Library { function, to, a, b },
        };
        self.emit(op, call, top);
    }

    pub(super) fn array_set(
        &mut self,
        [index, item, array]: [NodeId; 3],
        call: NodeId,
        dest: Dest,
        first: Register,
    ) {
        let mut top = first;
        let last_to_assign = if self.analysis.assigns[array.index()] { array } else { item };
        let (index, item) =
            (self.before(index, last_to_assign, &mut top), self.before(item, array, &mut top));
        let array = self.in_register(array, &mut top);
        self.emit(Op::ArraySet { index, item, array }, call, top);
        self.constant_to(dest, Word::UNIT, call, first);
    }
}
