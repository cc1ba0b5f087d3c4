//! The state of lowering, and the ways to add steps to the code.

use crate::native::code::{
    Atom, Block, Constructor, FunctionId, Obstacle, Operation, Program, Source, Step, Variable,
};
use crate::native::types::{Conflict, Key, Kind, Name, Type, Types, at};
use minilisp_syntax::ast::library::Function as Library;
use minilisp_syntax::ast::{Binary, Binder, Core, NodeId, Unary};
use minilisp_syntax::source::Span;
use minilisp_syntax::types::Shape;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub type Lowered<T> = Result<T, Obstacle>;

/// The work for one function of the block, in nodes and steps. Its Rust must compile soon, and have small frames.
pub const BUDGET: usize = 12_000;

/// Lowering recurses, and so does rustc on the result.
const MAX_DEPTH: usize = 160;

/// A splice.
pub enum Import {
    Data(Shape),
    /// Its parameters and its result.
    Function(Vec<Shape>, Shape),
}

/// A function of the block.
pub struct Export {
    pub binder: Binder,
    pub parameters: Vec<Shape>,
    pub result: Shape,
    pub place: Span,
}

/// What an expression is known to be at compile time.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Data(Atom),
    /// A function, with the arguments that it has been given so far.
    Function(Code, Vec<Value>),
    /// Data that is made anew at each use, so that each may have a type of its own.
    Constant(NodeId, Scope),
    /// A definition of the block that only the engine evaluates.
    Unavailable,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Code {
    Lambda(NodeId, Scope),
    /// The member of a `letrec`, whose scope this is.
    Named(Binder, Scope),
    Prelude(u32),
    Library(Library),
    /// The splice with this number.
    Rust(usize),
}

/// An index into [`Lowerer::scopes`].
pub type Scope = usize;

pub enum Binding {
    Nothing,
    One(Binder, Value),
    /// The first binder of a `letrec`, and its members.
    Group(Binder, Rc<[Member]>),
}

#[derive(Clone, Copy)]
pub struct Member {
    pub lambda: NodeId,
    /// The first of those that it calls and that call it, if it is recursive.
    pub cycle: Option<NodeId>,
}

/// What decides whether two calls can share one copy of a function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ArgumentKey {
    Function(Value),
    Scalar(Kind),
    Data { is_borrowed: bool },
}

pub type CallKey = (Code, Vec<ArgumentKey>);

pub struct Lowerer<'a> {
    pub core: &'a Core,
    pub imports: &'a [Import],
    pub exports: HashMap<Code, &'a Export>,
    pub program: Program,
    /// Those of the block that is being built.
    pub steps: Vec<Step>,
    /// Each with the one around it.
    pub scopes: Vec<(Binding, Scope)>,
    pub groups: HashMap<NodeId, Rc<[Member]>>,
    /// The copies that any call may share.
    pub shared: HashMap<CallKey, FunctionId>,
    /// The functions on scalars that have turned out to give something else.
    pub inlined: HashSet<Code>,
    /// The copies of recursive functions that are being lowered, each with its cycle.
    pub active: Vec<(CallKey, FunctionId, NodeId)>,
    /// The copies of the block's own functions whose bodies are still to be lowered.
    pub waiting: Vec<(FunctionId, Code)>,
    /// The innermost of the user's forms.
    pub place: Span,
    pub budget: usize,
    pub depth: usize,
}

impl Lowerer<'_> {
    pub fn obstacle(&self, reason: &'static str) -> Obstacle {
        Obstacle { place: self.place, reason }
    }

    pub fn spend(&mut self) -> Lowered<()> {
        let left = self.budget.checked_sub(1);
        self.budget =
            left.ok_or_else(|| self.obstacle("the function is too large, with all that it calls"))?;
        Ok(())
    }

    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.obstacle(
                "this is nested too deep, or passes itself a new function at each call",
            ));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn typing<T>(
        &mut self,
        work: impl FnOnce(&mut Types) -> Result<T, Conflict>,
    ) -> Lowered<T> {
        work(&mut self.program.types)
            .map_err(|Conflict| self.obstacle("a value that is used here is used at two types"))
    }

    pub fn type_of(&self, atom: &Atom) -> Type {
        self.program.type_of(atom)
    }

    pub fn fresh(&mut self) -> Type {
        self.program.types.fresh(Kind::Unknown)
    }

    pub fn expect(&mut self, atom: &Atom, ty: Type) -> Lowered<()> {
        let found = self.type_of(atom);
        self.typing(|types| types.unify(found, ty))
    }

    pub fn variable(&mut self, ty: Type) -> Variable {
        self.program.variables.push((Name::default(), ty));
        Variable(self.program.variables.len() - 1)
    }

    pub fn step(&mut self, ty: Type, operation: Operation) -> Atom {
        let result = self.variable(ty);
        self.budget = self.budget.saturating_sub(1);
        self.steps.push(Step { result, operation });
        result.into()
    }

    pub fn block(&mut self, build: impl FnOnce(&mut Self) -> Lowered<Atom>) -> Lowered<Block> {
        let outer = std::mem::take(&mut self.steps);
        let result = self.nested(build);
        let steps = std::mem::replace(&mut self.steps, outer);
        Ok(Block { steps, result: result? })
    }

    /// The type of the results of some alternatives.
    pub fn join<'b>(&mut self, blocks: impl IntoIterator<Item = &'b Block>) -> Lowered<Type> {
        let ty = self.fresh();
        self.program.types.facts(ty).escapes = true;
        blocks.into_iter().try_for_each(|block| self.expect(&block.result, ty))?;
        Ok(ty)
    }

    pub fn choose(
        &mut self,
        guard: Atom,
        then: impl FnOnce(&mut Self) -> Lowered<Atom>,
        otherwise: impl FnOnce(&mut Self) -> Lowered<Atom>,
    ) -> Lowered<Atom> {
        self.expect(&guard, Type::BOOL)?;
        let (then, otherwise) = (self.block(then)?, self.block(otherwise)?);
        let ty = self.join([&then, &otherwise])?;
        Ok(self.step(ty, Operation::If(guard, then, otherwise)))
    }

    pub fn when(
        &mut self,
        guard: Atom,
        then: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        self.choose(guard, |lowerer| then(lowerer).map(|()| Atom::Unit), |_| Ok(Atom::Unit))
            .map(drop)
    }

    pub fn give_up(&mut self) -> Atom {
        let ty = self.fresh();
        self.step(ty, Operation::GiveUp)
    }

    pub fn unary(&mut self, op: Unary, operand: Atom) -> Lowered<Atom> {
        let given = self.type_of(&operand);
        let ty = match op {
            Unary::Add1 => return self.binary(Binary::Add, operand, Atom::Int(1)),
            Unary::Sub1 => return self.binary(Binary::Sub, operand, Atom::Int(1)),
            Unary::Fst | Unary::Snd => {
                self.typing(|types| types.parts(given, Kind::Tuple, &Name::default(), 2))?;
                return self.part(operand, Kind::Tuple, at(usize::from(op == Unary::Snd)));
            }
            Unary::IsNull => return self.is(operand, Constructor::Nil, 2),
            Unary::Neg | Unary::Sqrt => given,
            Unary::Not => self.expect(&operand, Type::BOOL).map(|()| Type::BOOL)?,
            Unary::Val => self.typing(|types| types.part(given, Kind::Ref, at(0)))?,
            Unary::Ref => {
                let reference = self.fresh();
                let content = self.typing(|types| types.part(reference, Kind::Ref, at(0)))?;
                self.expect(&operand, content).map(|()| reference)?
            }
            Unary::Input | Unary::Output => {
                return Err(self.obstacle("only the engine has `input` and `output`"));
            }
        };
        Ok(self.step(ty, Operation::Unary(op, operand)))
    }

    pub fn binary(&mut self, op: Binary, left: Atom, right: Atom) -> Lowered<Atom> {
        let (a, b) = (self.type_of(&left), self.type_of(&right));
        let ty = match op {
            Binary::And | Binary::Or => {
                self.expect(&left, Type::BOOL)?;
                self.expect(&right, Type::BOOL).map(|()| Type::BOOL)?
            }
            Binary::Assign => {
                let content = self.typing(|types| types.part(a, Kind::Ref, at(0)))?;
                self.expect(&right, content).map(|()| content)?
            }
            Binary::SameRef => {
                return Err(self.obstacle("only the engine can tell two references apart"));
            }
            _ => {
                // An integer literal goes with either kind of number.
                let number = match (&left, &right) {
                    (Atom::Int(_), _) => b,
                    (_, Atom::Int(_)) => a,
                    _ => self.expect(&left, b).map(|()| b)?,
                };
                if op.is_comparison() { Type::BOOL } else { number }
            }
        };
        Ok(self.step(ty, Operation::Binary(op, left, right)))
    }

    /// Gives `ty` a constructor that is no record's, and gives the types of its parts.
    pub fn allow(
        &mut self,
        ty: Type,
        constructor: &Constructor,
        count: usize,
    ) -> Lowered<Vec<Type>> {
        self.typing(|types| match constructor {
            Constructor::Tag(tag) => types.parts(ty, Kind::Variant, tag, count),
            Constructor::Nil => {
                types.parts(ty, Kind::Tuple, &Name::default(), 2).map(|_| Vec::new())
            }
            Constructor::Tuple | Constructor::Record => {
                types.parts(ty, Kind::Tuple, &Name::default(), count)
            }
        })
    }

    pub fn construct(&mut self, constructor: Constructor, parts: Vec<Atom>) -> Lowered<Atom> {
        let ty = self.fresh();
        for (part, wanted) in parts.iter().zip(self.allow(ty, &constructor, parts.len())?) {
            self.expect(part, wanted)?;
        }
        let facts = self.program.types.facts(ty);
        facts.is_nil = constructor == Constructor::Nil;
        (facts.is_built, facts.is_consed) = (!facts.is_nil, constructor == Constructor::Tuple);
        Ok(self.step(ty, Operation::Construct(constructor, parts)))
    }

    pub fn tagged(&mut self, tag: &str, parts: Vec<Atom>) -> Lowered<Atom> {
        self.construct(Constructor::Tag(tag.into()), parts)
    }

    pub fn is(&mut self, value: Atom, constructor: Constructor, count: usize) -> Lowered<Atom> {
        self.allow(self.type_of(&value), &constructor, count)?;
        Ok(self.step(Type::BOOL, Operation::Is(value, constructor)))
    }

    pub fn part(&mut self, whole: Atom, kind: Kind, key: Key) -> Lowered<Atom> {
        let given = self.type_of(&whole);
        let ty = self.typing(|types| types.part(given, kind, key.clone()))?;
        Ok(self.step(ty, Operation::Part(whole, key)))
    }

    /// A part of a variant that has so many.
    pub fn payload(
        &mut self,
        variant: Atom,
        tag: &str,
        position: usize,
        count: usize,
    ) -> Lowered<Atom> {
        self.allow(self.type_of(&variant), &Constructor::Tag(tag.into()), count)?;
        self.part(variant, Kind::Variant, (tag.into(), position))
    }

    pub fn item_type(&mut self, list: &Atom) -> Lowered<Type> {
        let list = self.type_of(list);
        self.typing(|types| types.item(list))
    }

    /// The type of a list that native code makes.
    pub fn new_list(&mut self, item: Type) -> Lowered<Type> {
        let list = self.fresh();
        self.typing(|types| {
            let own = types.item(list)?;
            types.facts(list).is_built = true;
            types.unify(own, item).map(|()| list)
        })
    }

    /// `body` gets the item, and the variable to stop the loop by.
    pub fn each(
        &mut self,
        source: Source,
        body: impl FnOnce(&mut Self, Atom, Variable) -> Lowered<()>,
    ) -> Lowered<()> {
        let item_type = if let Source::List(list) | Source::Backwards(list) = &source {
            self.item_type(list)?
        } else {
            Type::INT
        };
        let (item, result) = (self.variable(item_type), self.variable(Type::UNIT));
        let body = self.block(|lowerer| body(lowerer, item.into(), result).map(|()| Atom::Unit))?;
        self.steps.push(Step { result, operation: Operation::Each { source, item, body } });
        Ok(())
    }

    pub fn stop(&mut self, each: Variable) {
        self.step(Type::UNIT, Operation::Stop(each));
    }

    /// `fill` gets the variable to yield to.
    pub fn generate(
        &mut self,
        fill: impl FnOnce(&mut Self, Variable) -> Lowered<()>,
    ) -> Lowered<Atom> {
        let item = self.fresh();
        let list = self.new_list(item)?;
        let result = self.variable(list);
        let block = self.block(|lowerer| fill(lowerer, result).map(|()| Atom::Unit))?;
        self.steps.push(Step { result, operation: Operation::Generate(block) });
        Ok(result.into())
    }

    pub fn yield_to(&mut self, list: Variable, item: Atom) -> Lowered<()> {
        let wanted = self.item_type(&list.into())?;
        self.expect(&item, wanted)?;
        self.step(Type::UNIT, Operation::Yield(list, item));
        Ok(())
    }

    pub fn cell(&mut self, content: Atom) -> Lowered<Atom> {
        self.unary(Unary::Ref, content)
    }

    pub fn read(&mut self, cell: &Atom) -> Lowered<Atom> {
        self.unary(Unary::Val, cell.clone())
    }

    pub fn write(&mut self, cell: &Atom, content: Atom) -> Lowered<()> {
        self.binary(Binary::Assign, cell.clone(), content).map(drop)
    }

    pub fn bind(&mut self, binder: Binder, value: Value, outer: Scope) -> Scope {
        if let Value::Data(Atom::Variable(variable)) = value
            && self.program.variables[variable.0].0.is_empty()
        {
            self.program.variables[variable.0].0 = self.core.names[binder.index()].clone();
        }
        self.scopes.push((Binding::One(binder, value), outer));
        self.scopes.len() - 1
    }

    pub fn look_up(&self, name: Binder, mut scope: Scope) -> Value {
        loop {
            match &self.scopes[scope] {
                (Binding::One(binder, value), _) if *binder == name => return value.clone(),
                (Binding::Group(first, members), _)
                    if (first.index()..first.index() + members.len()).contains(&name.index()) =>
                {
                    return Value::Function(Code::Named(name, scope), Vec::new());
                }
                (Binding::Nothing, _) => return Value::Unavailable,
                &(_, outer) => scope = outer,
            }
        }
    }
}
