//! Lowers `match` to tests in a row. rustc makes a switch of them.

use super::state::{Lowered, Lowerer, Scope, Value};
use crate::native::code::{Atom, Block, Constructor, Operation};
use crate::native::types::{Kind, Type, at};
use minilisp_syntax::ast::{Binary, Node, NodeId};

impl Lowerer<'_> {
    /// `parts` are the value and the clauses.
    pub fn matching(&mut self, parts: &[NodeId], scope: Scope) -> Lowered<Atom> {
        let (value, mut clauses) = (self.data(parts[0], scope)?, Vec::new());
        for &clause in &parts[1..] {
            let (case, guard, body) = self.core.clause(clause);
            clauses.push(self.block(|lowerer| {
                let scope = lowerer.case(case, value.clone(), scope)?;
                if let Some(guard) = guard {
                    let holds = lowerer.data(guard, scope)?;
                    lowerer.require(holds)?;
                }
                lowerer.data(body, scope)
            })?);
        }
        let ty = self.join(&clauses)?;
        Ok(self.step(ty, Operation::Match(clauses)))
    }

    fn require(&mut self, holds: Atom) -> Lowered<()> {
        self.expect(&holds, Type::BOOL)?;
        self.step(Type::UNIT, Operation::Require(holds));
        Ok(())
    }

    /// Gives the scope that has the names of the case.
    fn case(&mut self, case: NodeId, value: Atom, mut scope: Scope) -> Lowered<Scope> {
        let (core, node) = (self.core, self.core.node(case));
        self.spend()?;
        if let Some(literal) = self.literal(node) {
            self.expect(&value, self.type_of(&literal))?;
            if literal != Atom::Unit {
                let is_equal = self.binary(Binary::Eq, value, literal)?;
                self.require(is_equal)?;
            }
            return Ok(scope);
        }
        let (kind, constructor) = match node {
            Node::Wildcard => return Ok(scope),
            Node::Bind(name) => return Ok(self.bind(name, Value::Data(value), scope)),
            Node::Choice(choices) => {
                return self.choice(core.list(choices), &value, scope).map(|()| scope);
            }
            Node::Nil => (Kind::Tuple, Constructor::Nil),
            Node::Tuple(_) => (Kind::Tuple, Constructor::Tuple),
            Node::Variant(tag, _) => (Kind::Variant, Constructor::Tag(core.text(tag).clone())),
            Node::Record(..) => (Kind::Record, Constructor::Record),
            _ => return Err(self.obstacle("a case has an integer of more than 64 bits")),
        };
        if constructor != Constructor::Record {
            let fits = self.is(value.clone(), constructor.clone(), core.children(case).count())?;
            self.require(fits)?;
        }
        let mut labels = core.fields(case).map(|(label, _)| core.text(label).clone());
        for (position, inner) in core.children(case).enumerate() {
            let key = match (&constructor, labels.next()) {
                (Constructor::Tag(tag), _) => (tag.clone(), position),
                (_, Some(label)) => (label, 0),
                _ => at(position),
            };
            if core.node(inner) != Node::Wildcard {
                let part = self.part(value.clone(), kind, key)?;
                scope = self.nested(|lowerer| lowerer.case(inner, part, scope))?;
            }
        }
        Ok(scope)
    }

    fn choice(&mut self, choices: &[NodeId], value: &Atom, scope: Scope) -> Lowered<()> {
        let mut clauses = Vec::new();
        for &choice in choices {
            clauses.push(self.block(|lowerer| {
                lowerer.case(choice, value.clone(), scope).map(|_| Atom::Bool(true))
            })?);
        }
        clauses.push(Block { steps: Vec::new(), result: Atom::Bool(false) });
        let fits = self.step(Type::BOOL, Operation::Match(clauses));
        self.require(fits)
    }
}
