//! Guesses at what the user meant by an unbound name or an infix call.

use super::names::Meaning;
use super::{Desugarer, predefined_names};
use crate::diagnostic::{Diagnostic, closest, excerpt};
use crate::language::builtins::{Builtin, Special};
use crate::reader::characters::{describe, invisible_in_name};
use crate::reader::other_languages::{LAMBDA_HELP, is_lambda_and_name};
use crate::reader::{Symbol, Syntax, SyntaxId, Tree};
use crate::source::Span;

/// A binding that is written somewhere, remembered to explain why a use cannot see it.
pub(super) struct Declaration {
    pub pattern: SyntaxId,
    pub binding: Span,
    pub form: Span,
    pub reach: Reach,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Parallel,
    Sequential,
    Definition,
    InnerDefinition,
}

/// What other Lisps call things, and what to write here.
pub(super) fn habit(name: &str) -> Option<&'static str> {
    Some(match name {
        "car" | "first" => "the first item of a list is `(head l)`",
        "cdr" | "rest" => "the rest of a list is `(tail l)`",
        "cadr" | "second" => "the second item of a list is `(head (tail l))`",
        "caddr" | "third" | "cadddr" | "list-ref" => {
            "an item of a list is `(nth 2 l)`, counted from 0"
        }
        "cddr" | "cdddr" | "list-tail" => "a list without its first items is `(drop 2 l)`",
        "pair?" | "list?" | "cons?" | "consp" | "atom?" | "atom" => {
            "look at a value's shape with `match`, as in `(match x [(cons _ _) #t] [_ #f])`"
        }
        "newline" | "terpri" => {
            "`(output value)` ends its line by itself, and `(output \"\")` prints an empty one"
        }
        "log" => "the natural logarithm is `(ln x)`; to print a value, write `(output value)`",
        "eval" => "there is no `eval`, since code is not data here; pass a function, and call it",
        "catch" | "try" | "with-handlers" | "handler-case" => {
            "write `(catchin body handler)`, which runs the handler if the body reaches `fail`"
        }
        "throw" | "raise" => {
            "`fail` can be caught by `catchin`, and `(error \"message\")` ends the run"
        }
        "defun" | "defn" | "def" | "defvar" | "defparameter" | "defconstant" => {
            "write `(define (name parameter ...) body)` or `(define name value)`"
        }
        "set!" | "setq" | "setf" => {
            "make a variable with `(newvar (x 0) body)`, set it with `(:= x 1)` and read it with `(val x)`"
        }
        "return" => "a function gives the value of its body, so write just that value",
        "fn" | "fun" => "a function is `(lambda (parameter ...) body)`",
        "progn" | "do" => {
            "run steps in turn with `(begin a b)`, and loop with `(for (x list) step ...)` or `(while guard step ...)`"
        }
        "quote" => "there is no quotation; a list is written `[1, 2]`, and a tag `:name`",
        "dolist" | "dotimes" | "foreach" => {
            "write `(for (x list) step ...)`; to count, the list is `(range 0 n)`"
        }
        "vector-ref" | "aref" | "array-ref" => "an item of an array is `(array-get i a)`",
        "vector-set!" | "array-set!" | "aset" => "store in an array with `(array-set i x a)`",
        "vector" | "make-vector" => "an array is `(array [a, b])` or `(make-array n x)`",
        "vector-length" => "the length of an array is `(array-length a)`",
        "ord" | "char->integer" | "char-code" => {
            "the numbers of a string's characters are `(code-points s)`"
        }
        "chr" | "integer->char" | "code-char" => {
            "a string of numbered characters is `(from-code-points [65, 66])`"
        }
        "string->number" | "parse-integer" => {
            "read a number with `(parse-int s)` or `(parse-float s)`"
        }
        "display" | "print" | "println" | "write" => "print a value with `(output value)`",
        "eq?" | "eqv?" | "eq" | "equal" => {
            "compare numbers and strings with `=`, and any data with `equal?`"
        }
        "string-append" | "format" | "number->string" | "to-string" => {
            "make a string with `(str a b ...)`"
        }
        "case" | "switch" => "write `(match value [case result] ...)`",
        "None" => "a tag starts with a colon: `:None`",
        "Some" => "a tag starts with a colon: `(:Some value)`",
        "zero?" | "zerop" => "write `(= n 0)`",
        "empty?" | "nil?" => "test for the empty list with `null?`",
        "null" => "the empty list is `[]`, and `null?` tests for it",
        "modulo" | "remainder" | "rem" => "the remainder is `(mod a b)`",
        "quotient" | "div" => "the quotient is `(/ a b)`",
        "pow" => "the power is `(expt a b)`",
        "reduce" | "fold" => "write `(foldl function start list)`",
        "apply" => {
            "there is no `apply`; combine the items of a list with `foldl`, as in `(foldl + 0 l)`"
        }
        "test" | "test-error" | "test-random" | "test-output" | "test-term" => {
            "a test stands at the top of a file of tests, which `minilisp test FILE` runs, or in `minilisp_tests!`"
        }
        "mapcar" => "write `(map function list)`",
        "len" => "the length of a list is `(length l)`, and that of a string `(string-length s)`",
        "not=" => "inequality is `!=`",
        _ => return None,
    })
}

/// The name here of another Lisp's function, where its operands can stay as they are.
fn synonym(name: &str) -> Option<&'static str> {
    Some(match name {
        "car" | "first" => "head",
        "cdr" | "rest" => "tail",
        "progn" => "begin",
        "catch" => "catchin",
        "log" => "ln",
        "fn" | "fun" => "lambda",
        "vector-length" => "array-length",
        "display" | "print" | "println" | "write" => "output",
        "string-append" | "number->string" | "to-string" => "str",
        "None" => ":None",
        "Some" => ":Some",
        "empty?" | "nil?" => "null?",
        "modulo" => "mod",
        "quotient" | "div" => "/",
        "pow" => "expt",
        "mapcar" => "map",
        "len" => "length",
        "not=" => "!=",
        _ => return None,
    })
}

pub(super) fn resembles_define(name: &str) -> bool {
    habit(name).is_some_and(|advice| advice.contains("(define"))
        || closest(name, ["define"]).is_some()
}

impl Desugarer<'_> {
    pub(super) fn unbound(&mut self, symbol: Symbol, span: Span) {
        if self.tolerates_slips {
            // Advice takes a search, and nobody reads so much of it.
            let mistake = match self.out.slips.len() {
                ..100 => self.explain_unbound(symbol, span),
                _ => Diagnostic::new(
                    span,
                    format!("unbound name `{}`", excerpt(self.tree.spelling(symbol))),
                ),
            };
            return self.slip(mistake);
        }
        if !self.tree.may_be_bound_in_damaged(symbol, span) {
            let mut mistakes = std::mem::take(self.mistakes);
            mistakes.push_certain(|| self.explain_unbound(symbol, span));
            *self.mistakes = mistakes;
        }
        self.stand_in(span);
    }

    /// Whether a place is among Rust tokens, and not in a text.
    pub(super) fn is_inline(&self, span: Span) -> bool {
        self.sources.get(span.source.0 as usize).is_some_and(|source| source.text.is_none())
    }

    pub(super) fn resembles_special_form(&self, name: &str) -> bool {
        let specials = Special::ALL.iter().map(|special| special.spelling());
        matches!(name, "fn" | "fun" | "quote" | "do" | "case" | "switch" | "set!" | "setq" | "setf")
            || resembles_define(name)
            || (habit(name).is_none() && closest(name, specials).is_some())
    }

    fn explain_unbound(&self, symbol: Symbol, span: Span) -> Diagnostic {
        let (name, shown) = (&**self.tree.spelling(symbol), excerpt(self.tree.spelling(symbol)));
        let mistake = Diagnostic::new(span, format!("unbound name `{shown}`"));
        if let Some((declaration, note, help)) = self.out_of_reach(symbol, span) {
            return mistake
                .related(self.tree.span(declaration.pattern), format!("`{shown}` {note}"))
                .help(help);
        }
        let in_scope = self
            .tree
            .symbols()
            .filter(|&(symbol, _)| matches!(self.meaning(symbol), Meaning::Variable(_)));
        let candidates = in_scope
            .map(|(_, name)| &**name)
            .chain(self.globals.names())
            .chain(predefined_names().map(|name| -> &str { name }).filter(|&other| other != name));
        let candidates: Vec<_> = candidates.collect();
        let explanation = (invisible_difference(name, &candidates))
            .or_else(|| self.run_together(name))
            .or_else(|| habit(name).map(str::to_owned))
            .or_else(|| is_lambda_and_name(name).then(|| LAMBDA_HELP.to_owned()));
        let may_be_rust = self.is_inline(span) && name.chars().all(unicode_ident::is_xid_continue);
        let splice = format!("for a Rust value or function, write `{{{shown}}}`");
        let bind = "bind it with `let`, `lambda` or `define` before it is used";
        if let Some(explanation) = explanation {
            return mistake.help(explanation).or_write(synonym(name));
        }
        let near = closest(name, candidates);
        mistake.or_write(near).help(match (near, may_be_rust) {
            (Some(near), true) => format!("did you mean `{near}`? Or, {splice}"),
            (Some(near), false) => format!("did you mean `{near}`?"),
            (None, true) => format!("{bind}; or, {splice}"),
            (None, false) => bind.to_owned(),
        })
    }

    fn out_of_reach(
        &self,
        symbol: Symbol,
        span: Span,
    ) -> Option<(&Declaration, &'static str, &'static str)> {
        let could_explain = |declaration: &&Declaration| {
            declaration.form.contains(span)
                || (declaration.reach == Reach::Definition && span < declaration.binding)
        };
        let binds_it =
            |declaration: &&Declaration| self.names_in(declaration.pattern).contains(&symbol);
        let declarations = || self.declarations.iter().filter(could_explain);
        let declaration = declarations()
            .rfind(|scope| scope.binding.contains(span) && binds_it(scope))
            .or_else(|| declarations().find(binds_it))?;
        let (note, help) = match declaration.reach {
            _ if declaration.binding.contains(span) => (
                "is bound here, but not inside its own value",
                "a value that refers to itself needs `letrec`",
            ),
            Reach::Parallel if declaration.binding < span => (
                "is bound here, but only for the body",
                "use `let*`, whose bindings each see those before",
            ),
            Reach::Parallel | Reach::Sequential => (
                "is bound later, here",
                "use `let*` with this binding first, or `letrec` for functions that call one another",
            ),
            Reach::Definition | Reach::InnerDefinition => (
                "is defined later, here",
                "it is used before its definition: move that up. Only neighbouring functions see one another",
            ),
        };
        Some((declaration, note, help))
    }

    /// `n-1` is one name, but was probably meant as `(- n 1)`.
    fn run_together(&self, name: &str) -> Option<String> {
        let is_operand = |word: &str| {
            let is_variable = |symbol| matches!(self.meaning(symbol), Meaning::Variable(_));
            word.parse::<u64>().is_ok() || self.tree.find_symbol(word).is_some_and(is_variable)
        };
        let is_operator = |c| "+-*/<>=!".contains(c);
        name.match_indices(is_operator).take(8).find_map(|(at, _)| {
            let (left, right) = (&name[..at], name[at..].trim_start_matches(is_operator));
            let operator = &name[at..name.len() - right.len()];
            let fits = is_operand(left) && is_operand(right) && Builtin::named(operator).is_some();
            fits.then(|| {
                format!(
                    "`{operator}` can be part of a name; for the operation, write `{}`",
                    excerpt(&format!("({operator} {left} {right})"))
                )
            })
        })
    }
}

/// Explains a name that looks the same as another, or like nothing at all.
fn invisible_difference(name: &str, candidates: &[&str]) -> Option<String> {
    let is_invisible = |&c: &char| invisible_in_name(c).is_some();
    if let Some(c) = name.chars().find(is_invisible) {
        return Some(format!(
            "this name has the invisible character {} in it; delete that",
            describe(c)
        ));
    }
    let twin = candidates
        .iter()
        .find(|candidate| candidate.chars().filter(|c| !is_invisible(c)).eq(name.chars()))?;
    let c = describe(twin.chars().find(is_invisible)?);
    Some(format!("where it is bound, the name has the invisible character {c} in it; delete that"))
}

/// The mistake in a call that has an operator at every second place.
pub(super) fn infix(tree: &Tree, items: &[SyntaxId], is_inline: bool) -> Option<Diagnostic> {
    let is_operator = |&item: &SyntaxId| matches!(tree.get(item), Syntax::Operator(_));
    if items.len() < 3
        || items.len().is_multiple_of(2)
        || !items.iter().skip(1).step_by(2).all(is_operator)
    {
        return None;
    }
    let [left, operator, right] = [0, 1, 2].map(|at| tree.quote(&[items[at]]));
    let mut help = format!("write `({operator} {left} {right})`");
    if items.len() > 3 {
        let operands: Vec<_> = items.iter().step_by(2).copied().collect();
        help = if items
            .iter()
            .skip(1)
            .step_by(2)
            .all(|&item| tree.word(item) == tree.word(items[1]))
        {
            format!("write `({operator} {})`", tree.quote(&operands))
        } else {
            "give each operation its own parentheses, with the operator first, as in `(+ a (* b c))`".to_owned()
        };
    } else if tree.symbol(items[0]).is_some() {
        help += &match tree.get(items[2]) {
            Syntax::Int(0..) if operator == "-" => {
                format!(", or `({left} -{right})` to pass a negative number")
            }
            _ => format!(", or `(({left} {operator}) {right})` to pass `{operator}` to a function"),
        };
        if operator == "-" && is_inline {
            help +=
                ". If rustfmt added the spaces, call the macro with braces, `minilisp! { ... }`";
        }
    }
    Some(
        Diagnostic::new(
            tree.span(items[1]),
            format!("`{operator}` is written infix, but an operator goes first"),
        )
        .help(help),
    )
}
