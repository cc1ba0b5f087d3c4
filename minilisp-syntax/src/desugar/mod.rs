//! From the syntax tree to the core: checks each form's shape, resolves names, removes sugar.
//!
//! A form is desugared by *planning* it: appending, in postfix order, the tasks that build its
//! core. So `(if0 a b c)` plans `a 0 = b c if`. The tasks run from an explicit stack, which is
//! why neither depth nor width can overflow Rust's.

mod advice;
mod bindings;
mod control;
mod data;
mod definitions;
mod expressions;
mod generators;
mod includes;
mod loops;
mod matching;
mod names;
mod patterns;
mod prelude;
mod scopes;
mod slips;
mod top_level;

pub use definitions::{Ending, Item, is_definition};
pub use generators::{GENERATORS, RandomTest};
pub use includes::{FileNumber, Inclusion};
pub use scopes::{Origin, Selection};
pub use slips::{SLIP, SubmittedValue};

use crate::ast::{
    Binary, Binder, Core, Labels, Node, NodeId, NodeList, Order, Part, PreludeFunction, Raise,
    Text, Unary,
};
use crate::collections::pop_and_shrink;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::language::builtins::Builtin;
use crate::reader::{Symbol, SyntaxId, Tree};
use crate::source::{Source, Span};
use advice::Declaration;
use prelude::PRELUDE;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Every built-in and prelude name.
pub fn predefined_names() -> impl Iterator<Item = &'static str> {
    Builtin::names().chain(PRELUDE.names())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Full {
        order: Order,
        allow_unbound: bool,
    },
    /// The pure λ-calculus: free names are allowed, and only reserved names are built in.
    Pure,
}

/// The surface form behind a node, where a type error has to speak of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sugar {
    /// An `if` with a constant branch, from `andalso` or `orelse`.
    ShortCircuit,
    /// The `lambda` that `Z` ties, around a `letrec` value that is no `lambda`.
    RecursiveValue,
    /// A name that holds an integer literal of a chain of comparisons.
    Literal,
    /// Stands in for a mistake that is already reported, or is a name whose definition has one.
    Mistake,
}

pub struct Desugared {
    pub core: Core,
    pub sugar: HashMap<NodeId, Sugar>,
    /// For [`Ending::Exports`], the binders in the result after its first part.
    pub exports: Vec<Binder>,
    /// The tuple made for each [`Item::Fork`], in source order.
    pub forks: Vec<NodeId>,
    /// The place of each of the core's labels.
    pub label_spans: Vec<Span>,
    pub bare_calls: Vec<(NodeId, Span)>,
    pub missing: Vec<Arc<str>>,
    /// The mistakes in a submission that are `Unbound` nodes at the same places.
    pub slips: Vec<Diagnostic>,
    pub submitted_values: Vec<SubmittedValue>,
    pub warnings: Vec<Diagnostic>,
    /// Those that only `#![deny(all_warnings)]` refuses.
    pub later_warnings: Vec<Diagnostic>,
    pub depth: Depth,
    pub details: Details,
}

/// What is kept for tools. It is empty under [`Depth::Verdict`].
#[derive(Default)]
pub struct Details {
    /// Where each name or pattern of the program's own is bound.
    pub binder_places: HashMap<Binder, Span>,
    /// Each name that has a binder, where it is bound and where it is used.
    pub mentions: Vec<(Span, Binder)>,
    pub scope_at_cursor: Option<Vec<Binder>>,
}

/// The name, field or tag that is being completed.
pub const CURSOR: &str = "cursor-of-editor";

/// How much the front end keeps of what it finds.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Depth {
    /// What it takes to run the program or to refuse it.
    #[default]
    Verdict,
    /// Also comments, the places of binders and the type of each node, for tools.
    Everything,
    /// As `Everything`, and [`CURSOR`] fits anywhere. No definition is polymorphic, so that the type of an
    /// argument reaches the parameter that takes it.
    Completion,
}

/// What is to be desugared.
pub struct Input<'a> {
    pub tree: &'a Tree,
    pub sources: &'a [Source],
    pub items: &'a [Item],
    pub ending: Ending,
}

/// The names that an interpreter's earlier entries have defined.
pub trait Globals {
    fn defines(&self, name: &str) -> bool;
    /// Whether Rust has defined it, and not an earlier text.
    fn is_hosts(&self, name: &str) -> bool {
        self.defines(name)
    }
    fn names(&self) -> Vec<&str>;
    /// How many arguments it needs, if it is a function.
    fn parameters(&self, name: &str) -> Option<usize>;
}

impl Globals for () {
    fn defines(&self, _: &str) -> bool {
        false
    }

    fn names(&self) -> Vec<&str> {
        Vec::new()
    }

    fn parameters(&self, _: &str) -> Option<usize> {
        None
    }
}

/// The imports of the result are the splices, then the globals that the tree mentions.
pub fn desugar(
    Input { tree, sources, items, ending }: Input<'_>,
    dialect: Dialect,
    globals: &dyn Globals,
    depth: Depth,
    mistakes: &mut Diagnostics,
) -> Desugared {
    let imported: Vec<_> = tree.symbols().filter(|(_, name)| globals.defines(name)).collect();
    let core = Core {
        nodes: Vec::new(),
        spans: Vec::new(),
        lists: Vec::new(),
        names: tree.splices.clone(),
        big_literals: tree.big_literals.clone(),
        texts: Vec::new(),
        labels: Vec::new(),
        prelude: Vec::new(),
        imports: (tree.splices.len() + imported.len()) as u32,
        root: NodeId(0),
        order: match dialect {
            Dialect::Full { order, .. } => order,
            Dialect::Pure => Order::Eager,
        },
        sources: Vec::new(),
    };
    let mut desugarer = Desugarer {
        tree,
        sources,
        dialect,
        globals,
        mistakes,
        out: Desugared {
            core,
            sugar: HashMap::new(),
            exports: Vec::new(),
            forks: Vec::new(),
            label_spans: Vec::new(),
            bare_calls: Vec::new(),
            missing: Vec::new(),
            slips: Vec::new(),
            submitted_values: Vec::new(),
            warnings: Vec::new(),
            later_warnings: Vec::new(),
            depth,
            details: Details::default(),
        },
        tasks: Vec::new(),
        built: Vec::new(),
        scope: vec![Vec::new(); tree.symbols().len()],
        withheld: HashMap::new(),
        texts: HashMap::new(),
        declarations: Vec::new(),
        parameterless: HashSet::new(),
        damaged_definitions: HashSet::new(),
        prelude_used: Vec::new(),
        bodies: Vec::new(),
        tolerates_slips: false,
        faults: HashMap::new(),
    };
    for (symbol, name) in imported {
        let binder = desugarer.new_binder(name.clone());
        desugarer.scope[symbol.0 as usize].push(binder);
    }
    desugarer.out.core.root = desugarer.run(|desugarer| desugarer.program(items, ending));
    desugarer.add_prelude();
    desugarer.out.forks.reverse();
    desugarer.out.submitted_values.reverse();
    desugarer.out
}

#[derive(Clone, Copy)]
enum Task {
    Expression(SyntaxId),
    /// An index into [`Desugarer::bodies`].
    Body(usize),
    Generator(SyntaxId),
    TolerateSlips(bool),
    UseDialect(Dialect),
    Bind(Symbol, Binder),
    Unbind(Symbol),
    /// Notes a use of a name that is no expression.
    Mention(Symbol, Span),
    /// Takes a name's built-in meaning away, and gives it back.
    Withhold(Symbol),
    Restore(Symbol),
    Build(Build, Span),
    /// Marks the node that was built last.
    Mark(Sugar),
    /// That node is the function of a call without arguments, which is here.
    MarkBareCall(Span),
    /// That node is all that follows the submitted definition which is here.
    MarkRest(Span),
    Nothing,
}

/// Makes a node from the nodes that were built last.
#[derive(Clone, Copy)]
enum Build {
    Leaf(Node),
    Lambda(Binder),
    Apply,
    If,
    Tuple(usize),
    /// Nested pairs of so many items, and the list's end.
    List(usize),
    Fork(usize),
    Proj(Part),
    Unary(Unary),
    Binary(Binary),
    /// `=` or `!=` of two operands, which test for `[]` if one of them is `[]`.
    Equality(Binary),
    Catch,
    Record(Labels, usize),
    Update(Labels, usize),
    Field(Text),
    Variant(Text, usize),
    Concat(usize),
    Error,
    Match(usize),
    Choice(usize),
    Clause,
    Guarded,
    /// From so many values and a body, with consecutive binders.
    Let(Binder, usize),
    Letrec(Binder, usize),
    /// Drops a node that was desugared only to find the mistakes in it.
    Discard,
}

struct Desugarer<'a> {
    tree: &'a Tree,
    sources: &'a [Source],
    dialect: Dialect,
    globals: &'a dyn Globals,
    mistakes: &'a mut Diagnostics,
    out: Desugared,
    tasks: Vec<Task>,
    built: Vec<NodeId>,
    /// The bindings of each symbol that are in scope, the newest last.
    scope: Vec<Vec<Binder>>,
    /// For each name, the reasons to think that the program means a function of its own.
    withheld: HashMap<Symbol, u32>,
    texts: HashMap<Arc<str>, Text>,
    declarations: Vec<Declaration>,
    /// Rust functions without parameters: each mention of one calls it.
    parameterless: HashSet<Binder>,
    /// The names of the definitions whose brackets do not balance. Their types are only a guess.
    damaged_definitions: HashSet<Symbol>,
    /// Indices into the prelude's definitions, in the order of `Core::prelude`.
    prelude_used: Vec<usize>,
    /// The forms of each body that starts with definitions.
    bodies: Vec<Vec<SyntaxId>>,
    /// In an untyped submission, where a mistake fails only the tests that reach it.
    tolerates_slips: bool,
    /// The place of the mistake in each name's [`Item::Faulty`] definition.
    faults: HashMap<Symbol, Span>,
}

impl Desugarer<'_> {
    fn run(&mut self, plan: impl FnOnce(&mut Self)) -> NodeId {
        self.planning(plan);
        while let Some(task) = pop_and_shrink(&mut self.tasks) {
            match task {
                Task::Expression(id) => self.planning(|desugarer| desugarer.expression(id)),
                Task::Body(index) => {
                    self.planning(|desugarer| desugarer.body_with_definitions(index))
                }
                Task::Generator(id) => self.planning(|desugarer| desugarer.generator(id)),
                Task::TolerateSlips(tolerates) => self.tolerates_slips = tolerates,
                Task::UseDialect(dialect) => self.dialect = dialect,
                Task::Bind(symbol, binder) => self.scope[symbol.0 as usize].push(binder),
                Task::Unbind(symbol) => _ = self.scope[symbol.0 as usize].pop(),
                Task::Mention(symbol, span) => self.note_mention(symbol, span),
                Task::Withhold(symbol) => *self.withheld.entry(symbol).or_default() += 1,
                Task::Restore(symbol) => *self.withheld.entry(symbol).or_default() -= 1,
                Task::Build(build, span) => self.build(build, span),
                Task::MarkBareCall(span) => {
                    self.out.bare_calls.push((self.built[self.built.len() - 1], span))
                }
                Task::MarkRest(definition) => {
                    let rest = self.built[self.built.len() - 1];
                    self.out.submitted_values.push(SubmittedValue { definition, rest })
                }
                Task::Nothing => {}
                Task::Mark(sugar) => {
                    _ = self.out.sugar.insert(self.built[self.built.len() - 1], sugar)
                }
            }
        }
        self.pop()
    }

    /// A plan is written first task first, and the stack wants the first task last.
    fn planning(&mut self, plan: impl FnOnce(&mut Self)) {
        let start = self.tasks.len();
        plan(self);
        self.tasks[start..].reverse();
    }

    fn then(&mut self, build: Build, span: Span) {
        self.tasks.push(Task::Build(build, span));
    }

    fn leaf(&mut self, node: Node, span: Span) {
        self.then(Build::Leaf(node), span);
    }

    fn each(&mut self, expressions: &[SyntaxId]) {
        self.tasks.extend(expressions.iter().copied().map(Task::Expression));
    }

    fn stand_in(&mut self, span: Span) {
        self.leaf(Node::Raise(Raise::Error), span);
        self.tasks.push(Task::Mark(Sugar::Mistake));
    }

    /// Reports a mistake in an expression, and plans a stand-in for the expression.
    fn refuse(&mut self, mistake: Diagnostic) {
        if self.tolerates_slips {
            return self.slip(mistake);
        }
        self.stand_in(mistake.span);
        self.mistakes.push(mistake);
    }

    /// Looks for mistakes in expressions that have no place in the core.
    fn inspect(&mut self, expressions: &[SyntaxId]) {
        for &id in expressions {
            self.each(&[id]);
            self.then(Build::Discard, self.tree.span(id));
        }
    }

    /// Reports a mistake in the shape of a form, unless one of its `items` already explains it.
    fn malformed(&mut self, items: &[SyntaxId], mistake: Diagnostic) {
        if !items.iter().any(|&item| self.tree.is_invalid(item)) {
            self.mistakes.push(mistake);
        }
    }

    fn new_binder(&mut self, name: Arc<str>) -> Binder {
        self.out.core.names.push(name);
        Binder(self.out.core.names.len() as u32 - 1)
    }

    fn next_binder(&self) -> Binder {
        Binder(self.out.core.names.len() as u32)
    }

    fn hidden_binder(&mut self, stem: &str) -> Binder {
        self.new_binder(format!("{stem}{}'", self.next_binder().0).into())
    }

    /// The names in a pattern whose built-in meaning came after programs could define them. Where
    /// a program plainly means its own function, such a name stays unbound.
    fn later_builtins(&self, pattern: SyntaxId) -> Vec<Symbol> {
        let is_later = |name: &str| match Builtin::named(name) {
            Some(Builtin::Special(special)) => special.is_later(),
            Some(builtin) => matches!(builtin, Builtin::Library(_)),
            None => PRELUDE.find(name) > PRELUDE.find("max"),
        };
        let mut names = self.names_in(pattern);
        names.retain(|&symbol| is_later(self.tree.spelling(symbol)));
        names
    }

    fn is_lazy(&self) -> bool {
        self.out.core.order == Order::Normal
    }

    fn prelude_function(&mut self, definition: usize) -> Node {
        let known = self.prelude_used.iter().position(|&used| used == definition);
        Node::Prelude(known.unwrap_or_else(|| {
            self.prelude_used.push(definition);
            self.prelude_used.len() - 1
        }) as u32)
    }

    /// Desugars the prelude functions that are used, and those that they use.
    fn add_prelude(&mut self) {
        while let Some(&used) = self.prelude_used.get(self.out.core.prelude.len()) {
            self.tree = &PRELUDE.tree;
            self.withheld.clear();
            self.damaged_definitions.clear();
            self.scope = vec![Vec::new(); self.tree.symbols().len()];
            let lambda =
                self.run(|desugarer| desugarer.value_of_definition(PRELUDE.definitions[used]));
            self.out
                .core
                .prelude
                .push(PreludeFunction { name: PRELUDE.name(used).clone(), lambda });
            if !self.is_lazy() {
                self.use_loops_for(PRELUDE.name(used));
            }
        }
    }

    fn pop(&mut self) -> NodeId {
        self.built.pop().expect("a plan builds the operands of a node before the node")
    }

    fn pop_array<const N: usize>(&mut self) -> [NodeId; N] {
        let mut ids = std::array::from_fn(|_| self.pop());
        ids.reverse();
        ids
    }

    fn pop_list(&mut self, count: usize) -> NodeList {
        self.out.core.push_list(self.built.drain(self.built.len() - count..))
    }

    fn build(&mut self, build: Build, span: Span) {
        let node = match build {
            Build::Leaf(node) => node,
            Build::Lambda(binder) => Node::Lambda(binder, self.pop()),
            Build::Tuple(count) | Build::Fork(count) => Node::Tuple(self.pop_list(count)),
            Build::Proj(index) => Node::Proj(index, self.pop()),
            Build::Unary(op) => Node::Unary(op, self.pop()),
            Build::Apply => {
                let [function, argument] = self.pop_array();
                Node::Apply(function, argument)
            }
            Build::If => {
                let [guard, then, otherwise] = self.pop_array();
                Node::If(guard, then, otherwise)
            }
            Build::Binary(op) => {
                let [left, right] = self.pop_array();
                Node::Binary(op, left, right)
            }
            Build::Catch => {
                let [body, handler] = self.pop_array();
                Node::Catch(body, handler)
            }
            Build::Letrec(first, count) => {
                let body = self.pop();
                Node::Letrec(first, self.pop_list(count), body)
            }
            Build::Record(labels, count) => Node::Record(labels, self.pop_list(count)),
            Build::Update(labels, count) => Node::Update(labels, self.pop_list(count)),
            Build::Field(name) => Node::Field(name, self.pop()),
            Build::Variant(tag, count) => Node::Variant(tag, self.pop_list(count)),
            Build::Concat(count) => Node::Concat(self.pop_list(count)),
            Build::Error => Node::Error(self.pop()),
            Build::Match(count) => Node::Match(self.pop_list(count)),
            Build::Choice(count) => Node::Choice(self.pop_list(count)),
            Build::Clause => {
                let [case, body] = self.pop_array();
                Node::Clause(case, body)
            }
            Build::Guarded => {
                let [case, guard, body] = self.pop_array();
                Node::Guarded(case, guard, body)
            }
            Build::Equality(op) => self.equality(op, span),
            Build::Let(first, count) => return self.build_let(first, count, span),
            Build::List(count) => {
                return (0..count).for_each(|_| self.build(Build::Tuple(2), span));
            }
            Build::Discard => {
                self.pop();
                return;
            }
        };
        let id = self.out.core.push(node, span);
        self.built.push(id);
        if let Build::Fork(_) = build {
            self.out.forks.push(id);
        }
    }

    /// `(let ((x a) (y b)) e)` is `((lambda (x y) e) a b)`.
    fn build_let(&mut self, first: Binder, count: usize, span: Span) {
        let mut id = self.pop();
        let core = &mut self.out.core;
        for binder in (first.0..first.0 + count as u32).rev() {
            id = core.push(Node::Lambda(Binder(binder), id), span);
        }
        for value in self.built.drain(self.built.len() - count..) {
            id = core.push(Node::Apply(id, value), span);
        }
        self.built.push(id);
    }

    /// `(= a [])` is `(null? a)`, and `(!= a [])` is `(not (null? a))`.
    fn equality(&mut self, op: Binary, span: Span) -> Node {
        let [left, right] = self.pop_array();
        let core = &mut self.out.core;
        let test = match (core.node(left), core.node(right)) {
            (_, Node::Nil) => Node::Unary(Unary::IsNull, left),
            (Node::Nil, _) => Node::Unary(Unary::IsNull, right),
            _ => return Node::Binary(op, left, right),
        };
        if op == Binary::Eq { test } else { Node::Unary(Unary::Not, core.push(test, span)) }
    }
}
