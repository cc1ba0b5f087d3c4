//! The core language: a flat table of nodes that refer to one another by index.

pub mod bindings;
pub mod library;
pub mod loops;
pub mod normal_order;
pub mod recursion;

use crate::source::{Source, Span};
use library::Function;
use std::sync::Arc;

/// An index into [`Core::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

/// One binding of a name: an index into [`Core::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder(pub u32);

/// Whether sugar has made up this name of a binder. No program can write such a name.
pub fn is_made_up(name: &str) -> bool {
    name.ends_with('\'')
}

/// A start and a length in [`Core::lists`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeList(pub u32, pub u32);

/// A string, a tag or the name of a field: an index into [`Core::texts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Text(pub u32);

/// Where the labels of a record start in [`Core::labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Labels(pub u32);

/// Which part `proj` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub index: u32,
    /// The number of parts in the tuple pattern that it comes from, or 0 if it is written out.
    pub pattern_length: u32,
}

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Binder {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// This binder and those after it, as one form introduces them.
    pub fn onwards(self) -> impl Iterator<Item = Self> {
        (self.0..).map(Self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// An integer of at most 18 digits.
    Int(i64),
    /// An index into [`Core::big_literals`].
    BigInt(u32),
    /// The bits of an `f64`.
    Float(u64),
    Str(Text),
    Bool(bool),
    Nil,
    Var(Binder),
    /// A name that nothing binds, kept by `#![allow(unbound)]`.
    Unbound(Binder),
    /// An index into [`Core::prelude`].
    Prelude(u32),
    Library(Function),
    Lambda(Binder, NodeId),
    Apply(NodeId, NodeId),
    If(NodeId, NodeId, NodeId),
    /// Consecutive binders from the one given, their values, and the body.
    Letrec(Binder, NodeList, NodeId),
    Tuple(NodeList),
    Proj(Part, NodeId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    Raise(Raise),
    Catch(NodeId, NodeId),
    Record(Labels, NodeList),
    /// The new values, and last the record to copy.
    Update(Labels, NodeList),
    Field(Text, NodeId),
    Variant(Text, NodeList),
    /// `(str a b ...)`.
    Concat(NodeList),
    /// `(error "..." ...)`, with the string of its message.
    Error(NodeId),
    /// The value, and then the clauses.
    Match(NodeList),
    /// A case and a body. A case is made of literals, tuples, variants, records, `Choice`, `Bind` and
    /// `Wildcard`.
    Clause(NodeId, NodeId),
    /// A case, a guard and a body.
    Guarded(NodeId, NodeId, NodeId),
    /// The case `(or a b ...)`.
    Choice(NodeList),
    Bind(Binder),
    Wildcard,
    /// Made only by the translation of normal order, as is `Force`.
    Delay(NodeId),
    Force(NodeId),
}

macro_rules! spelled {
    ($($name:ident { $($variant:ident = $text:literal,)* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn spelling(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| variant.spelling() == name)
            }
        }
    )*};
}
pub(crate) use spelled;

spelled! {
    Unary {
        Neg = "-", Add1 = "add1", Sub1 = "sub1", Sqrt = "sqrt", Not = "not",
        Fst = "fst", Snd = "snd", IsNull = "null?",
        Ref = "ref", Val = "val", Output = "output", Input = "input",
    }
    Binary {
        Add = "+", Sub = "-", Mul = "*", Div = "/", Mod = "mod", Expt = "expt",
        Eq = "=", Ne = "!=", Lt = "<", Le = "<=", Gt = ">", Ge = ">=",
        And = "and", Or = "or", Assign = ":=", SameRef = "ref=?",
    }
    Raise { Error = "error", TypeError = "typeerror", Fail = "fail", ErrorWithOperands = "error", }
}

impl Binary {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Eager,
    Normal,
}

/// A long integer literal in base 10^18. Changing the base is slow, so it waits for the run,
/// where the limit on integer size is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BigLiteral {
    pub negative: bool,
    /// Most significant first; the first is not zero.
    pub groups: Vec<u64>,
}

impl BigLiteral {
    pub const GROUP_DIGITS: usize = 18;

    /// `digits` are ASCII digits without leading zeros.
    pub fn from_digits(negative: bool, digits: &[u8]) -> Self {
        let value = |group: &[u8]| group.iter().fold(0, |n, d| n * 10 + u64::from(d - b'0'));
        Self { negative, groups: digits.rchunks(Self::GROUP_DIGITS).rev().map(value).collect() }
    }
}

impl std::fmt::Display for BigLiteral {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.negative { "-" } else { "" }, self.groups[0])?;
        self.groups[1..].iter().try_for_each(|group| write!(f, "{group:018}"))
    }
}

/// A prelude function that the program uses: a closed `lambda`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PreludeFunction {
    pub name: Arc<str>,
    pub lambda: NodeId,
}

/// A desugared program.
///
/// The passes over it are loops, never recursion, and rely on this:
/// - a node comes after its children, and each node has at most one parent;
/// - the nodes of an operand or a bound value are contiguous;
/// - a binder is numbered higher than every binder in whose scope it stands.
#[derive(Clone, Debug)]
pub struct Core {
    pub nodes: Vec<Node>,
    /// The place of each node.
    pub spans: Vec<Span>,
    pub lists: Vec<NodeId>,
    /// The name of each binder. Sugar's own end in `'`, which no program can write.
    pub names: Vec<Arc<str>>,
    pub big_literals: Vec<BigLiteral>,
    pub texts: Vec<Arc<str>>,
    pub labels: Vec<Text>,
    pub prelude: Vec<PreludeFunction>,
    /// The first binders are bound from outside: splices, or an interpreter's definitions.
    pub imports: u32,
    pub root: NodeId,
    pub order: Order,
    pub sources: Vec<Source>,
}

impl Core {
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    pub fn span(&self, id: NodeId) -> Span {
        self.spans[id.index()]
    }

    /// The source of a node that is not the prelude's.
    pub fn source_of(&self, id: NodeId) -> &Source {
        &self.sources[self.span(id).source.0 as usize]
    }

    pub fn list(&self, NodeList(start, length): NodeList) -> &[NodeId] {
        &self.lists[start as usize..][..length as usize]
    }

    pub fn name(&self, binder: Binder) -> &str {
        &self.names[binder.index()]
    }

    pub fn text(&self, text: Text) -> &Arc<str> {
        &self.texts[text.0 as usize]
    }

    /// Each label of a `Record` or an `Update` as it is written, with its value.
    pub fn fields(&self, id: NodeId) -> impl ExactSizeIterator<Item = (Text, NodeId)> + Clone {
        let (start, values) = match self.node(id) {
            Node::Record(labels, values) => (labels.0, self.list(values)),
            Node::Update(labels, NodeList(first, count)) => {
                (labels.0, self.list(NodeList(first, count - 1)))
            }
            _ => (0, &[][..]),
        };
        self.labels[start as usize..].iter().copied().zip(values.iter().copied())
    }

    /// The case, the guard and the body of a clause.
    pub fn clause(&self, id: NodeId) -> (NodeId, Option<NodeId>, NodeId) {
        match self.node(id) {
            Node::Clause(case, body) => (case, None, body),
            Node::Guarded(case, guard, body) => (case, Some(guard), body),
            other => unreachable!("{other:?} is no clause"),
        }
    }

    /// The nodes of a case or of literal data, each after its parts.
    pub fn subtree(&self, root: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        let leftmost = std::iter::successors(Some(root), |&id| self.children(id).next()).last();
        (leftmost.unwrap_or(root).0..=root.0).map(NodeId)
    }

    /// The binders of a case, from left to right. They are consecutive.
    pub fn case_binders(&self, case: NodeId) -> impl Iterator<Item = Binder> {
        self.subtree(case).filter_map(|id| {
            if let Node::Bind(binder) = self.node(id) { Some(binder) } else { None }
        })
    }

    pub fn push(&mut self, node: Node, span: Span) -> NodeId {
        self.nodes.push(node);
        self.spans.push(span);
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn push_list(&mut self, items: impl IntoIterator<Item = NodeId>) -> NodeList {
        let start = self.lists.len();
        self.lists.extend(items);
        NodeList(start as u32, (self.lists.len() - start) as u32)
    }

    /// The children of a node, from left to right.
    pub fn children(&self, id: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + '_ {
        let (list, rest): (&[NodeId], _) = match self.node(id) {
            Node::Lambda(_, a)
            | Node::Proj(_, a)
            | Node::Unary(_, a)
            | Node::Field(_, a)
            | Node::Error(a)
            | Node::Delay(a)
            | Node::Force(a) => (&[], [Some(a), None, None]),
            Node::Apply(a, b) | Node::Binary(_, a, b) | Node::Clause(a, b) | Node::Catch(a, b) => {
                (&[], [Some(a), Some(b), None])
            }
            Node::Guarded(a, b, c) | Node::If(a, b, c) => (&[], [Some(a), Some(b), Some(c)]),
            Node::Letrec(_, values, body) => (self.list(values), [Some(body), None, None]),
            Node::Record(_, parts)
            | Node::Update(_, parts)
            | Node::Variant(_, parts)
            | Node::Concat(parts)
            | Node::Match(parts)
            | Node::Choice(parts)
            | Node::Tuple(parts) => (self.list(parts), [None; 3]),
            _ => (&[], [None; 3]),
        };
        list.iter().copied().chain(rest.into_iter().flatten())
    }

    /// A table with the same names, texts and sources, and no nodes yet.
    pub fn without_nodes(&self) -> Self {
        Self {
            nodes: Vec::with_capacity(self.nodes.len()),
            spans: Vec::with_capacity(self.nodes.len()),
            lists: Vec::with_capacity(self.lists.len()),
            names: self.names.clone(),
            big_literals: self.big_literals.clone(),
            texts: self.texts.clone(),
            labels: self.labels.clone(),
            prelude: self.prelude.clone(),
            sources: self.sources.clone(),
            ..*self
        }
    }

    /// One of our nodes as a node of `other`. `to` gives each child there, from left to right.
    pub fn transplant(
        &self,
        node: Node,
        other: &mut Self,
        mut to: impl FnMut(NodeId) -> NodeId,
    ) -> Node {
        let mut list = |old, to: &mut dyn FnMut(NodeId) -> NodeId| {
            other.push_list(self.list(old).iter().copied().map(to))
        };
        match node {
            Node::Lambda(binder, body) => Node::Lambda(binder, to(body)),
            Node::Apply(a, b) => Node::Apply(to(a), to(b)),
            Node::If(a, b, c) => Node::If(to(a), to(b), to(c)),
            Node::Letrec(first, values, body) => {
                Node::Letrec(first, list(values, &mut to), to(body))
            }
            Node::Tuple(parts) => Node::Tuple(list(parts, &mut to)),
            Node::Proj(index, a) => Node::Proj(index, to(a)),
            Node::Unary(op, a) => Node::Unary(op, to(a)),
            Node::Binary(op, a, b) => Node::Binary(op, to(a), to(b)),
            Node::Catch(a, b) => Node::Catch(to(a), to(b)),
            Node::Record(labels, values) => Node::Record(labels, list(values, &mut to)),
            Node::Update(labels, values) => Node::Update(labels, list(values, &mut to)),
            Node::Field(name, a) => Node::Field(name, to(a)),
            Node::Variant(tag, parts) => Node::Variant(tag, list(parts, &mut to)),
            Node::Concat(parts) => Node::Concat(list(parts, &mut to)),
            Node::Error(a) => Node::Error(to(a)),
            Node::Match(parts) => Node::Match(list(parts, &mut to)),
            Node::Choice(parts) => Node::Choice(list(parts, &mut to)),
            Node::Clause(case, body) => Node::Clause(to(case), to(body)),
            Node::Guarded(case, guard, body) => Node::Guarded(to(case), to(guard), to(body)),
            Node::Delay(a) => Node::Delay(to(a)),
            Node::Force(a) => Node::Force(to(a)),
            leaf => leaf,
        }
    }

    /// A new table in the same order. `place` adds each node, whose children are already
    /// renumbered, and says what stands for it.
    pub fn rebuild(&self, mut place: impl FnMut(&mut Self, NodeId, Node) -> NodeId) -> Self {
        let mut new = self.without_nodes();
        let mut moved: Vec<NodeId> = Vec::with_capacity(self.nodes.len());
        for (id, &node) in (0..).map(NodeId).zip(&self.nodes) {
            let node = self.transplant(node, &mut new, |old| moved[old.index()]);
            moved.push(place(&mut new, id, node));
        }
        new.root = moved[self.root.index()];
        for function in &mut new.prelude {
            function.lambda = moved[function.lambda.index()];
        }
        new
    }
}
