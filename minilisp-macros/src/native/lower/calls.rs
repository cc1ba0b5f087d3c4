//! What becomes of a call: the function's body in its place, or a call of a copy of the function.
//!
//! A copy has one type, and has the functions that it is passed built in. A recursive function needs one
//! for each call from outside. Calls share a copy of a function of the block, or of one on scalars.

use super::state::{
    ArgumentKey, BUDGET, Binding, CallKey, Code, Import, Lowered, Lowerer, Member, Scope, Value,
};
use crate::native::code::{Atom, Function, FunctionId, Operation};
use crate::native::types::{Kind, Name, Type};
use minilisp_syntax::ast::{Node, NodeId};
use minilisp_syntax::types::Shape;
use std::collections::HashMap;

impl Lowerer<'_> {
    pub fn apply(&mut self, function: Value, argument: Value) -> Lowered<Value> {
        let Value::Function(code, mut given) = function else {
            return Err(self.obstacle("this calls a function that comes out of data"));
        };
        given.push(argument);
        let (arity, direct) = self.arity(code);
        if given.len() < arity {
            // A pattern is taken apart as soon as it has its argument, and that can fail.
            if given.len() >= direct {
                self.inline(code, given.clone())?;
            }
            return Ok(Value::Function(code, given));
        }
        match code {
            Code::Lambda(..) => self.inline(code, given),
            Code::Library(function) => {
                let arguments = self.all_data(given)?;
                self.library(function, arguments).map(Value::Data)
            }
            Code::Rust(number) => self.call_rust(number, given).map(Value::Data),
            Code::Prelude(index) => {
                match self.list_function(&self.core.prelude[index as usize].name, &given)? {
                    Some(result) => Ok(Value::Data(result)),
                    None => self.call(code, given),
                }
            }
            Code::Named(..) => self.call(code, given),
        }
    }

    /// Calls a function on data, for data.
    pub fn call_on(
        &mut self,
        function: &Value,
        arguments: impl IntoIterator<Item = Atom>,
    ) -> Lowered<Atom> {
        let mut result = function.clone();
        for argument in arguments {
            result = self.apply(result, Value::Data(argument))?;
        }
        self.as_data(result)
    }

    fn all_data(&mut self, values: Vec<Value>) -> Lowered<Vec<Atom>> {
        values.into_iter().map(|value| self.as_data(value)).collect()
    }

    /// The `lambda` of a function that has one, its scope, and its cycle if it is recursive.
    fn definition(&self, code: Code) -> Option<(NodeId, Scope, Option<NodeId>)> {
        match code {
            Code::Lambda(lambda, scope) => Some((lambda, scope, None)),
            Code::Named(name, scope) => {
                let (Binding::Group(first, members), _) = &self.scopes[scope] else { return None };
                let Member { lambda, cycle } = members[name.index() - first.index()];
                Some((lambda, scope, cycle))
            }
            Code::Prelude(index) => {
                // No two prelude functions call each other.
                let (lambda, mut is_recursive) = (self.core.prelude[index as usize].lambda, false);
                let mut pending = vec![lambda];
                while let Some(id) = pending.pop() {
                    is_recursive |= self.core.node(id) == Node::Prelude(index);
                    pending.extend(self.core.children(id));
                }
                Some((lambda, 0, is_recursive.then_some(lambda)))
            }
            Code::Library(_) | Code::Rust(_) => None,
        }
    }

    /// How many arguments a call waits for, and after how many it first takes a pattern apart.
    pub fn arity(&self, code: Code) -> (usize, usize) {
        let mut id = match code {
            Code::Lambda(..) => return (1, 1),
            Code::Library(function) => return (function.row().parameters.len(), usize::MAX),
            Code::Rust(number) => {
                let Import::Function(parameters, _) = &self.imports[number] else { return (1, 1) };
                return (parameters.len(), usize::MAX);
            }
            Code::Prelude(index) => self.core.prelude[index as usize].lambda,
            Code::Named(..) => self.definition(code).map_or(self.core.root, |(lambda, ..)| lambda),
        };
        let (mut count, mut direct, mut parts) = (0, usize::MAX, 0);
        loop {
            id = match self.core.node(id) {
                Node::Lambda(_, body) if parts == 0 => {
                    count += 1;
                    body
                }
                Node::Lambda(_, body) => {
                    parts -= 1;
                    body
                }
                Node::Apply(inner, value) if matches!(self.core.node(value), Node::Proj(part, _) if part.pattern_length > 0) =>
                {
                    (parts, direct) = (parts + 1, direct.min(count));
                    inner
                }
                _ => return (count, direct),
            };
        }
    }

    fn inline(&mut self, code: Code, arguments: Vec<Value>) -> Lowered<Value> {
        let (lambda, scope, _) =
            self.definition(code).expect("only a function with a body is inlined");
        let mut result = Value::Function(Code::Lambda(lambda, scope), Vec::new());
        for argument in arguments {
            result = match result {
                Value::Function(Code::Lambda(lambda, outer), _) => {
                    let Node::Lambda(parameter, body) = self.core.node(lambda) else {
                        unreachable!("this code is a `lambda`")
                    };
                    let scope = self.bind(parameter, argument, outer);
                    self.value(body, scope)?
                }
                other => self.apply(other, argument)?,
            };
        }
        Ok(result)
    }

    fn key(
        &self,
        code: Code,
        arguments: &[Value],
        key_of_data: fn(Kind, bool) -> ArgumentKey,
    ) -> CallKey {
        let key = |argument: &Value| match argument {
            Value::Data(atom) => {
                let class = self.program.types.class(self.type_of(atom));
                key_of_data(class.kind, class.facts.is_borrowed)
            }
            function => ArgumentKey::Function(function.clone()),
        };
        (code, arguments.iter().map(key).collect())
    }

    fn call(&mut self, code: Code, mut arguments: Vec<Value>) -> Lowered<Value> {
        for argument in &mut arguments {
            if let Value::Constant(id, scope) = *argument {
                *argument = self.value(id, scope)?;
            }
        }
        if self.exports.contains_key(&code) {
            return self.call_export(code, arguments);
        }
        let cycle = self.definition(code).and_then(|(.., cycle)| cycle);
        let recursion = self.key(code, &arguments, |_, _| ArgumentKey::Data { is_borrowed: false });
        if let Some(&(_, function, _)) = self.active.iter().find(|(key, ..)| *key == recursion) {
            return self.call_copy(function, arguments, true);
        }
        let key = self.key(code, &arguments, |kind, _| ArgumentKey::Scalar(kind));
        let is_on_scalars =
            key.1.iter().all(|key| matches!(key, ArgumentKey::Scalar(kind) if kind.is_scalar()));
        if let Some(&function) = self.shared.get(&key) {
            return self.call_copy(function, arguments, false);
        }
        if cycle.is_none() && (!is_on_scalars || self.inlined.contains(&code)) {
            return self.inline(code, arguments);
        }

        let data = arguments.iter().filter_map(|argument| {
            if let Value::Data(atom) = argument { Some(atom) } else { None }
        });
        let (parameters, result) = (data.map(|atom| self.type_of(atom)).collect(), self.fresh());
        let (function, outer) = (self.new_copy(code, parameters, result), self.active.len());
        self.active.extend(cycle.map(|cycle| (recursion, function, cycle)));
        let lowered = self.lower_copy(function, code, arguments.clone());
        // The functions of one cycle have one type each while any of them is being lowered.
        if !self.active[..outer].iter().any(|&(.., other)| Some(other) == cycle) {
            self.active.truncate(outer);
        }
        let gives_scalar = lowered.is_ok() && self.program.types.class(result).kind.is_scalar();
        // Inlined, it can give a function, or a list that is never made.
        if cycle.is_none() && !gives_scalar {
            self.inlined.insert(code);
            return self.inline(code, arguments);
        }
        lowered?;
        if is_on_scalars && gives_scalar {
            self.shared.insert(key, function);
        }
        self.call_copy(function, arguments, false)
    }

    fn new_copy(&mut self, code: Code, parameters: Vec<Type>, result: Type) -> FunctionId {
        let name: Name = match code {
            Code::Named(binder, _) => self.core.names[binder.index()].clone(),
            Code::Prelude(index) => self.core.prelude[index as usize].name.clone(),
            _ => Name::default(),
        };
        self.program.types.facts(result).escapes = true;
        let parameters = parameters.into_iter().map(|ty| self.variable(ty)).collect();
        let place = self.exports.get(&code).map_or(self.place, |export| export.place);
        let body = Err(self.obstacle("it is part of a recursion that cannot be native"));
        self.program.functions.push(Function { name, place, parameters, result, body });
        self.program.functions.len() - 1
    }

    /// `arguments` has the functions that the copy is for. Its parameters stand for the rest.
    fn lower_copy(
        &mut self,
        function: FunctionId,
        code: Code,
        mut arguments: Vec<Value>,
    ) -> Lowered<()> {
        let Function { parameters, result, .. } = &self.program.functions[function];
        let data = arguments.iter_mut().filter(|argument| matches!(argument, Value::Data(_)));
        data.zip(parameters)
            .for_each(|(argument, &parameter)| *argument = Value::Data(parameter.into()));
        let result = *result;
        let body = self.block(|lowerer| {
            let value = lowerer.inline(code, arguments)?;
            let atom = lowerer.as_data(value)?;
            lowerer.expect(&atom, result).map(|()| atom)
        });
        self.program.functions[function].body = body;
        self.program.functions[function].body.as_ref().map(drop).map_err(Clone::clone)
    }

    fn call_copy(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value>,
        is_recursive: bool,
    ) -> Lowered<Value> {
        let data =
            arguments.into_iter().filter(|argument| !matches!(argument, Value::Function(..)));
        let arguments = self.all_data(data.collect())?;
        for (argument, parameter) in
            arguments.iter().zip(self.program.functions[function].parameters.clone())
        {
            let ty = self.type_of(&parameter.into());
            self.expect(argument, ty)?;
            // The next turn of a loop outlives the scope of this one.
            self.program.types.facts(ty).escapes |=
                is_recursive && argument.variable() != Some(parameter);
        }
        Ok(Value::Data(
            self.step(
                self.program.functions[function].result,
                Operation::Call(function, arguments),
            ),
        ))
    }

    /// A function of the block has a copy for each choice of the arguments that Rust gives, so that one caller's
    /// own list does not make another copy a slice.
    fn copy_of_export(&mut self, key: CallKey) -> FunctionId {
        if let Some(&function) = self.shared.get(&key) {
            return function;
        }
        let (code, export) = (key.0, self.exports[&key.0]);
        let mut of_shape = |shape| self.program.types.of_shape(shape, &mut HashMap::new());
        let (parameters, result) =
            (export.parameters.iter().map(&mut of_shape).collect(), of_shape(&export.result));
        let function = self.new_copy(code, parameters, result);
        for (&parameter, argument) in self.program.functions[function].parameters.iter().zip(&key.1)
        {
            let ty = self.program.variables[parameter.0].1;
            self.program.types.facts(ty).is_borrowed |=
                *argument == ArgumentKey::Data { is_borrowed: true };
        }
        self.shared.insert(key, function);
        self.waiting.push((function, code));
        function
    }

    fn export_key(&self, code: Code, is_borrowed: impl Fn(usize) -> bool) -> CallKey {
        let key = |(position, shape): (usize, &Shape)| match shape {
            Shape::Int | Shape::Float | Shape::Bool | Shape::Str => {
                ArgumentKey::Data { is_borrowed: false }
            }
            _ => ArgumentKey::Data { is_borrowed: is_borrowed(position) },
        };
        (code, self.exports[&code].parameters.iter().enumerate().map(key).collect())
    }

    fn call_export(&mut self, code: Code, arguments: Vec<Value>) -> Lowered<Value> {
        let arguments = self.all_data(arguments)?;
        if arguments.len() != self.exports[&code].parameters.len() {
            return Err(self.obstacle("this function of the block gives a function"));
        }
        let key = self.export_key(code, |position| {
            self.program.types.class(self.type_of(&arguments[position])).facts.is_borrowed
        });
        let function = self.copy_of_export(key);
        self.call_copy(function, arguments.into_iter().map(Value::Data).collect(), true)
    }

    pub fn entry(&mut self, code: Code) -> FunctionId {
        self.copy_of_export(self.export_key(code, |_| true))
    }

    pub fn lower_waiting(&mut self) {
        while let Some((function, code)) = self.waiting.pop() {
            let Function { place, ref parameters, .. } = self.program.functions[function];
            let arguments = vec![Value::Data(Atom::Unit); parameters.len()];
            (self.place, self.budget) = (place, BUDGET);
            self.active.clear();
            // The function keeps its own obstacle.
            _ = self.lower_copy(function, code, arguments);
        }
    }

    pub fn borrowed(&mut self, shape: &Shape) -> Type {
        let ty = self.program.types.of_shape(shape, &mut HashMap::new());
        self.program.types.facts(ty).is_borrowed = true;
        ty
    }

    fn call_rust(&mut self, number: usize, arguments: Vec<Value>) -> Lowered<Atom> {
        let Import::Function(_, result) = &self.imports[number] else { return Ok(self.give_up()) };
        let (arguments, ty) = (self.all_data(arguments)?, self.borrowed(result));
        Ok(self.step(ty, Operation::CallRust(self.program.imports[number], arguments)))
    }
}
