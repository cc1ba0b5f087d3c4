//! Ties an error to the program: its place, its callers, and the advice that only those can give.
//! Each evaluator says where the run is, and the rest is the same for both.

use crate::code::unit::Unit;
use crate::error::callers::Caller;
use crate::error::{Detail, Error, ErrorKind, Location};
use minilisp_syntax::ast::{Binary, Node, NodeId, Unary};
use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::language::misuse::{
    NEEDLESS_VAL, STRING_IS_NO_LIST, joins_lists, what_it_takes,
};
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::print::surface::{call_form, name_of};

/// A node of a unit's own core.
#[derive(Clone, Copy)]
pub struct Spot<'a> {
    pub unit: &'a Unit,
    pub node: NodeId,
}

impl Spot<'_> {
    pub fn is_users(self) -> bool {
        !self.unit.core.span(self.node).is_prelude()
    }
}

pub struct Scene<'a> {
    /// The innermost of the user's expressions that is in progress.
    pub place: Option<Spot<'a>>,
    /// The error is further in, in the prelude.
    pub is_in_prelude: bool,
    /// The nodes that may be pending calls, innermost first, each with how often it is there.
    pub calls: Vec<(Spot<'a>, usize)>,
    /// An `and` or an `or` whose first operand has decided, and whose second is in progress.
    pub decided: Option<Spot<'a>>,
}

impl Scene<'_> {
    #[cold]
    pub fn explain(&self, mut error: Error) -> Error {
        if let (Some(place), None) = (self.place, error.location()) {
            if self.is_in_prelude {
                in_terms_of_call(&mut error, place);
            } else if error.rule() == Some(Rule::RefErr) && reads_too_early(place) {
                error = error.with_help(Some(NEEDLESS_VAL));
            }
            error = error.or_at(&place.unit.core, place.node);
        }
        self.add_callers(&mut error);
        ask_about_recursion(&mut error);
        match self.decided.and_then(short_circuit_advice) {
            Some(advice) if error.kind() != ErrorKind::Limit => error.with_help(Some(advice)),
            _ => error,
        }
    }

    fn add_callers(&self, error: &mut Error) {
        let place = error.location();
        let Detail::Run { callers, .. } = &mut *error.0 else { return };
        let is_pending = |(spot, _): &&(Spot<'_>, usize)| {
            spot.is_users() && spot.unit.surface().is_pending_call(spot.node)
        };
        for (index, &(Spot { unit, node }, times)) in
            self.calls.iter().filter(is_pending).enumerate()
        {
            let (core, location) = (&unit.core, Location::of(&unit.core, node));
            // The place is shown already.
            if index > 0 || times > 1 || place.as_ref() != Some(&location) {
                let function = name_of(core, call_form(core, node).0).map(str::to_owned);
                callers.push(Caller { function, location, times });
            }
        }
    }
}

/// The user wrote a call, and not the primitive in the prelude that failed.
fn in_terms_of_call(error: &mut Error, Spot { unit, node }: Spot<'_>) {
    let (core, is_misuse) = (&unit.core, error.kind() == ErrorKind::TypeError);
    let Detail::Run { message, operation, help, .. } = &mut *error.0 else { return };
    let head = call_form(core, node).0;
    let Node::Prelude(index) = core.node(head) else { return *operation = None };
    // A `for` calls a function that the user did not write.
    if core.span(head) == core.span(node) {
        return *operation = None;
    }
    let function = &core.prelude[index as usize];
    if operation.take().is_some() || is_misuse {
        *message += &format!(", in this call of `{}`", function.name);
    }
    if is_misuse {
        let parameters: Vec<_> = core.parameters(function.lambda).collect();
        let shape = format!("write `({} {})`", function.name, parameters.join(" "));
        // How to call a function inside the prelude is of no use here.
        let inner_help = help.take().filter(|help| !help.starts_with("write `("));
        if let Some(advice) = what_it_takes(&function.name) {
            let is_helpful =
                |help: &String| !(joins_lists(&function.name) && help == STRING_IS_NO_LIST);
            let more = inner_help.filter(is_helpful).map(|help| format!("\n{help}"));
            return *help = Some(format!("{advice}{}", more.unwrap_or_default()));
        }
        *help = Some(match (inner_help, parameters.len()) {
            (help, 1) => help.unwrap_or(shape),
            (None, _) => format!("check the order of the arguments: {shape}; are they swapped?"),
            (Some(help), _) => {
                format!(
                    "check the order of the arguments: {shape}; are they swapped?\nif not: {help}"
                )
            }
        });
    }
}

/// Whether the operand that must be a reference is written as `(val x)`.
fn reads_too_early(Spot { unit, node }: Spot<'_>) -> bool {
    match unit.core.node(node) {
        Node::Binary(Binary::Assign, operand, _)
        | Node::Unary(Unary::Val | Unary::Input, operand) => {
            matches!(unit.core.node(operand), Node::Unary(Unary::Val, _))
        }
        _ => false,
    }
}

fn ask_about_recursion(error: &mut Error) {
    let Detail::Run { runaway_from, callers, help, .. } = &mut *error.0 else { return };
    let most_often = callers.listed.iter().rev().max_by_key(|caller| caller.times);
    if let Some(caller) =
        most_often.filter(|caller| runaway_from.is_some_and(|least| caller.times >= least))
    {
        let name = caller
            .function
            .as_ref()
            .map_or("a function".to_owned(), |name| format!("`{}`", excerpt(name)));
        *help = Some(format!(
            "{name} keeps calling itself: does it have a base case, and does every call get nearer to it? If it must go so deep,"
        ));
        *runaway_from = None;
    }
}

fn short_circuit_advice(Spot { unit, node }: Spot<'_>) -> Option<String> {
    // In a chain of comparisons, the user wrote no `and`.
    let Node::Binary(op, _, second) = unit.core.node(node) else { return None };
    let (strict, lazy) = (op.spelling(), if op == Binary::And { "andalso" } else { "orelse" });
    (unit.core.span(second) != unit.core.span(node))
        .then(|| format!("`{strict}` evaluates all its operands, even after one has decided; `{lazy}` stops there"))
}
