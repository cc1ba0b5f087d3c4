//! Lowers each form of the core.

use super::state::{Binding, Code, Lowered, Lowerer, Member, Scope, Value};
use crate::native::code::{Atom, Constructor, Operation};
use crate::native::types::{Kind, Name, Type, at};
use minilisp_syntax::ast::recursion::components;
use minilisp_syntax::ast::{Binder, Node, NodeId, NodeList, Unary};

/// A longer list that is written out must have one type of item.
const LONGEST_CHAIN: usize = 12;

impl Lowerer<'_> {
    pub fn data(&mut self, id: NodeId, scope: Scope) -> Lowered<Atom> {
        let value = self.value(id, scope)?;
        let outer = self.place;
        self.note_place(id);
        let atom = self.as_data(value)?;
        self.place = outer;
        Ok(atom)
    }

    pub fn as_data(&mut self, value: Value) -> Lowered<Atom> {
        match value {
            Value::Data(atom) => Ok(atom),
            Value::Constant(id, scope) => self.data(id, scope),
            Value::Function(..) => Err(self.obstacle(
                "this function is kept in data, chosen by a branch, or given by a recursion",
            )),
            Value::Unavailable => {
                Err(self.obstacle("this name has a definition that only the engine evaluates"))
            }
        }
    }

    fn note_place(&mut self, id: NodeId) {
        if !self.core.span(id).is_prelude() {
            self.place = self.core.span(id);
        }
    }

    pub fn value(&mut self, id: NodeId, scope: Scope) -> Lowered<Value> {
        let outer = self.place;
        let value = self.nested(|lowerer| lowerer.applied(id, scope))?;
        self.place = outer;
        Ok(value)
    }

    /// Goes through the `let`s and steps that an expression starts with, which may be very many.
    fn applied(&mut self, mut id: NodeId, mut scope: Scope) -> Lowered<Value> {
        // Each with its scope and the node that applies it.
        let mut arguments = Vec::new();
        loop {
            self.spend()?;
            (id, scope) = match (self.core.node(id), arguments.last()) {
                (Node::Apply(function, argument), _) => {
                    arguments.push((argument, scope, id));
                    (function, scope)
                }
                (Node::Lambda(binder, body), Some(&(argument, outer, _))) => {
                    arguments.pop();
                    let value = self.bound_value(argument, outer)?;
                    (body, self.bind(binder, value, scope))
                }
                (Node::Letrec(first, members, body), _) => {
                    (body, self.group(id, first, members, scope)?)
                }
                _ => break,
            };
        }
        self.note_place(id);
        let mut value = self.form(id, scope)?;
        while let Some((argument, scope, call)) = arguments.pop() {
            let argument = self.value(argument, scope)?;
            self.note_place(call);
            value = self.apply(value, argument)?;
        }
        Ok(value)
    }

    fn bound_value(&mut self, id: NodeId, scope: Scope) -> Lowered<Value> {
        match self.core.node(id) {
            Node::Nil | Node::Variant(_, NodeList(_, 0)) => Ok(Value::Constant(id, scope)),
            _ => self.value(id, scope),
        }
    }

    /// The scope inside a `letrec`.
    pub fn group(
        &mut self,
        id: NodeId,
        first: Binder,
        values: NodeList,
        outer: Scope,
    ) -> Lowered<Scope> {
        let (core, values) = (self.core, self.core.list(values));
        if !values.iter().all(|&value| matches!(core.node(value), Node::Lambda(..))) {
            self.note_place(id);
            return Err(self.obstacle("this `letrec` binds something other than a function"));
        }
        let members = self.groups.entry(id).or_insert_with(|| {
            let mut members: Vec<_> =
                values.iter().map(|&lambda| Member { lambda, cycle: None }).collect();
            for component in
                components(core, first, values).iter().filter(|component| component.is_recursive)
            {
                for (binder, _) in &component.members {
                    members[binder.index() - first.index()].cycle = Some(component.members[0].1);
                }
            }
            members.into()
        });
        self.scopes.push((Binding::Group(first, members.clone()), outer));
        Ok(self.scopes.len() - 1)
    }

    fn all(&mut self, ids: &[NodeId], scope: Scope) -> Lowered<Vec<Atom>> {
        ids.iter().map(|&id| self.data(id, scope)).collect()
    }

    fn form(&mut self, id: NodeId, scope: Scope) -> Lowered<Value> {
        let code = match self.core.node(id) {
            Node::Var(name) => {
                return match self.look_up(name, scope) {
                    Value::Constant(value, outer) => self.value(value, outer),
                    Value::Unavailable => self.as_data(Value::Unavailable).map(Value::Data),
                    value => Ok(value),
                };
            }
            Node::Lambda(..) => Code::Lambda(id, scope),
            Node::Prelude(index) => Code::Prelude(index),
            Node::Library(function) => Code::Library(function),
            _ => return self.operation(id, scope).map(Value::Data),
        };
        Ok(Value::Function(code, Vec::new()))
    }

    pub fn literal(&self, node: Node) -> Option<Atom> {
        Some(match node {
            Node::Int(value) => Atom::Int(value),
            Node::BigInt(index) => {
                Atom::Int(self.core.big_literals[index as usize].to_string().parse().ok()?)
            }
            Node::Float(bits) => Atom::Float(bits),
            Node::Bool(value) => Atom::Bool(value),
            Node::Str(text) => Atom::Str(self.core.text(text).clone()),
            Node::Tuple(NodeList(_, 0)) => Atom::Unit,
            _ => return None,
        })
    }

    fn operation(&mut self, id: NodeId, scope: Scope) -> Lowered<Atom> {
        let (core, node) = (self.core, self.core.node(id));
        if let Some(literal) = self.literal(node) {
            return Ok(literal);
        }
        match node {
            Node::Nil => self.construct(Constructor::Nil, Vec::new()),
            Node::If(guard, then, otherwise) => {
                let guard = self.data(guard, scope)?;
                self.choose(
                    guard,
                    |lowerer| lowerer.data(then, scope),
                    |lowerer| lowerer.data(otherwise, scope),
                )
            }
            Node::Tuple(parts) => self.tuple(core.list(parts), scope),
            Node::Proj(part, tuple) => {
                let tuple = self.data(tuple, scope)?;
                self.part(tuple, Kind::Tuple, at(part.index as usize))
            }
            Node::Unary(op, operand) => match (op, self.data(operand, scope)?) {
                (Unary::Fst, list) if self.is_pipeline(&list) => {
                    self.nth_of_pipeline(Atom::Int(0), list)
                }
                (Unary::IsNull, list) if self.is_pipeline(&list) => {
                    self.all_pass(list, false, |_, _| Ok(Atom::Bool(true)))
                }
                (_, operand) => self.unary(op, operand),
            },
            Node::Binary(op, left, right) => {
                let (left, right) = (self.data(left, scope)?, self.data(right, scope)?);
                self.binary(op, left, right)
            }
            // An error gives up, so only the engine ever reaches the handler. The copy keeps a call out of tail position.
            Node::Catch(body, _) => {
                let result = self.data(body, scope)?;
                Ok(self.step(self.type_of(&result), Operation::Copy(result)))
            }
            Node::Record(..) | Node::Update(..) => self.record(id, scope),
            Node::Field(label, record) => {
                let record = self.data(record, scope)?;
                self.part(record, Kind::Record, (core.text(label).clone(), 0))
            }
            Node::Variant(tag, parts) => {
                let parts = self.all(core.list(parts), scope)?;
                self.tagged(core.text(tag), parts)
            }
            Node::Concat(operands) => {
                let operands = self.all(core.list(operands), scope)?;
                Ok(self.step(Type::STR, Operation::Concat(operands)))
            }
            Node::Match(parts) => self.matching(core.list(parts), scope),
            Node::BigInt(_) => Ok(self.step(Type::INT, Operation::GiveUp)),
            // The engine makes the message, and whatever effects that has.
            Node::Raise(_) | Node::Error(_) | Node::Unbound(_) => Ok(self.give_up()),
            _ => Err(self.obstacle("only the engine has this form")),
        }
    }

    fn tuple(&mut self, parts: &[NodeId], scope: Scope) -> Lowered<Atom> {
        let (mut items, mut rest) = (Vec::new(), parts);
        while let &[item, tail] = rest {
            items.push(item);
            rest = match self.core.node(tail) {
                Node::Tuple(parts) => self.core.list(parts),
                Node::Nil => return self.all(&items, scope).and_then(|items| self.chain(items)),
                _ => break,
            };
        }
        let parts = self.all(parts, scope)?;
        self.construct(Constructor::Tuple, parts)
    }

    fn chain(&mut self, items: Vec<Atom>) -> Lowered<Atom> {
        let ty = self.fresh();
        if items.len() > LONGEST_CHAIN {
            self.typing(|types| types.item(ty))?;
        }
        let mut rest = ty;
        for item in &items {
            let parts = self.allow(rest, &Constructor::Tuple, 2)?;
            self.program.types.facts(rest).is_built = true;
            self.expect(item, parts[0])?;
            rest = parts[1];
        }
        self.allow(rest, &Constructor::Nil, 0)?;
        self.program.types.facts(rest).is_nil = true;
        Ok(self.step(ty, Operation::Chain(items)))
    }

    fn record(&mut self, id: NodeId, scope: Scope) -> Lowered<Atom> {
        let (core, ty) = (self.core, self.fresh());
        let mut fields: Vec<(Name, Atom)> = Vec::new();
        for (label, value) in core.fields(id) {
            let (label, value) = (core.text(label).clone(), self.data(value, scope)?);
            let wanted = self.typing(|types| types.part(ty, Kind::Record, (label.clone(), 0)))?;
            self.expect(&value, wanted)?;
            fields.push((label, value));
        }
        let Some(base) = core.children(id).nth(fields.len()) else {
            fields.sort_by(|a, b| a.0.cmp(&b.0));
            let values = fields.into_iter().map(|(_, value)| value).collect();
            return Ok(self.step(ty, Operation::Construct(Constructor::Record, values)));
        };
        let base = self.data(base, scope)?;
        self.expect(&base, ty)?;
        Ok(self.step(ty, Operation::Update(base, fields)))
    }
}
