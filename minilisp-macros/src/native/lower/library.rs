//! Lowers a call of a built-in function, by the type in its row.

use super::state::{Lowered, Lowerer};
use crate::native::code::{Atom, Operation, Shortcut, Source};
use crate::native::types::{Kind, Type, at};
use minilisp_syntax::ast::Unary;
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::types::Shape;
use std::collections::HashMap;

impl Lowerer<'_> {
    pub fn library(&mut self, function: Function, arguments: Vec<Atom>) -> Lowered<Atom> {
        match function {
            Function::NoItem => return Ok(self.give_up()),
            Function::Str => return Ok(self.step(Type::STR, Operation::Concat(arguments))),
            Function::Dict => return self.dict(arguments[0].clone()),
            Function::Entries => {
                let keys = self.column(Shortcut::Keys, &arguments[0])?;
                let values = self.column(Shortcut::Values, &arguments[0])?;
                return self.zip(keys, values);
            }
            _ => {}
        }
        let (mut shape, mut variables) = (Shape::parse(function.row().ty), HashMap::new());
        for argument in &arguments {
            let Shape::Function(parameter, result) = shape else { break };
            let ty = self.program.types.of_shape(&parameter, &mut variables);
            self.expect(argument, ty)?;
            self.program.types.facts(ty).is_resized |= matches!(*parameter, Shape::Array(_))
                && matches!(function, Function::ArrayPush | Function::ArrayPop);
            shape = *result;
        }
        let ty = self.program.types.of_shape(&shape, &mut variables);
        self.program.types.facts(ty).is_built |= matches!(shape, Shape::List(_) | Shape::Dict(..));
        Ok(self.step(ty, Operation::Library(function, arguments)))
    }

    fn dict(&mut self, pairs: Atom) -> Lowered<Atom> {
        let ty = self.program.types.of_shape(&Shape::parse("Dict k v"), &mut HashMap::new());
        self.program.types.facts(ty).is_built = true;
        let empty = self.step(ty, Operation::Shortcut(Shortcut::EmptyDict, Vec::new()));
        self.fold(Source::List(pairs), empty, |lowerer, dict, pair| {
            let (key, value) =
                (lowerer.unary(Unary::Fst, pair.clone())?, lowerer.unary(Unary::Snd, pair)?);
            lowerer.library(Function::Put, vec![key, value, dict])
        })
    }

    /// The keys or the values of a dictionary.
    pub fn column(&mut self, side: Shortcut, dict: &Atom) -> Lowered<Atom> {
        let given = self.type_of(dict);
        let (key, value) = self.typing(|types| {
            Ok((types.part(given, Kind::Dict, at(0))?, types.part(given, Kind::Dict, at(1))?))
        })?;
        let list = self.new_list(if side == Shortcut::Keys { key } else { value })?;
        Ok(self.step(list, Operation::Shortcut(side, vec![dict.clone()])))
    }
}
