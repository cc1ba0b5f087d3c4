//! The signature of each function, and what comes before its body.

use super::writer::{Writer, Written, identifier};
use crate::native::code::{Block, FunctionId, Operation, Variable, visit};
use crate::native::effects::reached;
use crate::native::layout::Form;
use crate::native::types::Kind;

/// A view that is passed as its fields. As a whole it would be copied through memory, which takes
/// several times as long as a call.
struct Split {
    pattern: String,
    parameters: String,
    arguments: String,
}

impl<'a> Writer<'a> {
    pub fn function(&mut self, id: FunctionId, body: &'a Block, is_inlined: bool) -> Written {
        let (function, summaries) = (&self.program.functions[id], &self.summaries.functions);
        self.function = id;
        let (turns, mut recurses) = (self.turns(id, body), false);
        visit(&body.steps, &mut |step| {
            if let (Operation::Call(callee, _), true, false) =
                (&step.operation, summaries[id].is_recursive, recurses)
            {
                recurses =
                    !turns.contains(&step.result) && reached(summaries, *callee).contains(&id);
            }
        });
        let (mut whole, mut split, mut arguments) = (String::new(), String::new(), String::new());
        let (mut take_apart, mut put_together) = (String::new(), String::new());
        for &variable in function.parameters.iter().chain(&summaries[id].captures) {
            let mutable = if !turns.is_empty() && function.parameters.contains(&variable) {
                "mut "
            } else {
                ""
            };
            let (name, ty) =
                (self.name(variable), self.type_name(self.type_of(&variable.into()), "'a")?);
            let declaration = format!(", {mutable}{name}: {ty}");
            whole += &declaration;
            match self.split(variable).filter(|_| recurses) {
                Some(Split { pattern, parameters, arguments: fields }) => {
                    take_apart += &format!("let {pattern} = {name} else {{ return None }};\n");
                    put_together += &format!("let {mutable}{name} = {pattern};\n");
                    (split, arguments) = (split + &parameters, arguments + &fields);
                }
                None => (split, arguments) = (split + &declaration, format!("{arguments}, {name}")),
            }
        }
        let (name, result) =
            (identifier(&function.name, id), self.type_name(function.result, "'a")?);
        let check = if recurses { "cx.check_stack()?;\n" } else { "" };
        let statements = format!("{check}{put_together}{}", self.body(body, !turns.is_empty())?);
        let write = |is_inlined, name: &str, parameters: &str, statements: &str| {
            let attribute = if is_inlined {
                "#[cfg_attr(not(debug_assertions), inline(always))]"
            } else {
                "#[inline]"
            };
            format!(
                "{attribute}\npub fn {name}<'a>(cx: &'a Context{parameters}) -> Option<{result}> {{\n{statements}}}\n"
            )
        };
        if take_apart.is_empty() {
            return Ok(write(is_inlined, &name, &whole, &statements));
        }
        let outer =
            write(true, &name, &whole, &format!("{take_apart}{name}_split(cx{arguments})\n"));
        Ok(outer + &write(false, &format!("{name}_split"), &split, &statements))
    }

    fn split(&self, variable: Variable) -> Option<Split> {
        let (ty, number) = (self.type_of(&variable.into()), variable.0);
        let (pattern, fields): (_, &[_]) = match (
            self.layouts.form(ty),
            self.layouts.class(ty).kind,
        ) {
            (Form::View, Kind::Record) => {
                (format!("View::Record(parts{number})"), &[("parts", "&'a dyn Parts")])
            }
            (Form::View, Kind::Variant) => (
                format!(
                    "View::Variant {{ parts: parts{number}, count: count{number}, key: key{number} }}"
                ),
                &[("parts", "&'a dyn Parts"), ("count", "u32"), ("key", "u64")],
            ),
            _ => return None,
        };
        Some(Split {
            pattern,
            parameters: fields.iter().map(|(name, ty)| format!(", {name}{number}: {ty}")).collect(),
            arguments: fields.iter().map(|(name, _)| format!(", {name}{number}")).collect(),
        })
    }
}
