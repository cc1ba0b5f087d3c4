//! Atoms, data, calls and primitives.

use super::names::{EXCUSED, FAULTY, FORBIDDEN, MISSING, Meaning};
use super::{Build, Depth, Desugarer, Dialect, Sugar, Task, advice};
use crate::ast::library::Function;
use crate::ast::loops::FOR_EACH;
use crate::ast::{Binary, Binder, Node, Raise, Unary};
use crate::diagnostic::{Diagnostic, count, excerpt};
use crate::language::builtins::{Builtin, Operands, Primitive, Special};
use crate::reader::other_languages::LAMBDA_HELP;
use crate::reader::{Bracket, Group, Symbol, Syntax, SyntaxId};
use crate::source::Span;

fn effect_under_normal_order(name: &str, span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("`{name}` is an effect, and effects need eager order"))
        .help("remove `#![normal_order]`, or compute the result without effects")
}

impl Desugarer<'_> {
    pub(super) fn expression(&mut self, id: SyntaxId) {
        let span = self.tree.span(id);
        match self.tree.get(id) {
            Syntax::Invalid | Syntax::Spoiled(_) => self.stand_in(span),
            Syntax::Name(symbol) | Syntax::Operator(symbol) => self.name(symbol, span),
            Syntax::Group(group) if group.bracket == Bracket::Round && !group.is_tuple() => {
                self.form(self.tree.items(group), span);
            }
            Syntax::Pragma(_) => self.refuse(
                Diagnostic::new(span, "a pragma must come before the first form")
                    .help("move it to the start of the program"),
            ),
            Syntax::Select(..) if self.dialect == Dialect::Pure => {
                self.refuse(Diagnostic::new(span, "a term has no dots").help(LAMBDA_HELP))
            }
            _ if self.dialect == Dialect::Pure => self.impure(&self.tree.quote(&[id]), span),
            Syntax::Int(value) => self.leaf(Node::Int(value), span),
            Syntax::BigInt(index) => self.leaf(Node::BigInt(index), span),
            Syntax::Bool(value) => self.leaf(Node::Bool(value), span),
            Syntax::Splice(index) => self.leaf(Node::Var(Binder(index)), span),
            Syntax::Float(value) => self.leaf(Node::Float(value.to_bits()), span),
            Syntax::String(value) => {
                let text = self.text(value);
                self.leaf(Node::Str(text), span);
            }
            Syntax::Tag(tag) => self.variant(tag, &[], span),
            Syntax::Select(..) => self.select(id),
            // The reader has refused those that stand outside a record or a field.
            Syntax::Hole | Syntax::Entry(..) | Syntax::Label(_) | Syntax::Dots => {
                self.stand_in(span)
            }
            Syntax::Group(group) if self.tree.is_record(group) => {
                self.record(self.tree.items(group), span)
            }
            Syntax::Group(group) => self.data(group, span),
        }
    }

    pub(super) fn impure(&mut self, written: &str, span: Span) {
        let mistake =
            Diagnostic::new(span, format!("`{written}` is not part of the pure λ-calculus"));
        self.refuse(
            mistake
                .help("a term is made of names, `lambda`, application, `let`, `let*` and `define`"),
        );
    }

    fn data(&mut self, group: Group, span: Span) {
        let items = self.tree.items(group);
        if group.is_tuple() {
            self.each(items);
            self.then(Build::Tuple(items.len()), span);
        } else if group.has_commas || items.len() < 2 {
            self.list(items, span);
        } else {
            let separated: Vec<_> =
                items.iter().take(20).map(|&item| self.tree.quote(&[item])).collect();
            let help =
                format!("write `[{}]`; a call goes in parentheses", excerpt(&separated.join(", ")));
            self.malformed(
                items,
                Diagnostic::new(self.tree.span(items[1]), "list items are separated by commas")
                    .help(help),
            );
            self.stand_in(span);
        }
    }

    /// `[a, b]` is `(a, (b, []))`.
    pub(super) fn list(&mut self, items: &[SyntaxId], span: Span) {
        self.each(items);
        self.leaf(Node::Nil, span);
        self.then(Build::List(items.len()), span);
    }

    fn name(&mut self, symbol: Symbol, span: Span) {
        let name = self.tree.spelling(symbol);
        if self.is_cursor(name) {
            return self.stand_in(span);
        }
        self.note_mention(symbol, span);
        match self.meaning(symbol) {
            Meaning::Variable(EXCUSED) => self.stand_in(span),
            Meaning::Variable(FORBIDDEN) => self.forbidden(symbol, span),
            Meaning::Variable(FAULTY) => self.slip_at(self.faults[&symbol]),
            Meaning::Variable(MISSING) => {
                let binder = self.new_binder(name.clone());
                self.leaf(Node::Unbound(binder), span);
            }
            Meaning::Variable(binder) => {
                self.leaf(Node::Var(binder), span);
                // What is being completed is mostly in such a definition, and needs the types of its callers.
                if self.damaged_definitions.contains(&symbol)
                    && !self.tree.is_damaged(span)
                    && self.out.depth != Depth::Completion
                {
                    self.tasks.push(Task::Mark(Sugar::Mistake));
                }
                if self.parameterless.contains(&binder) {
                    self.then(Build::Tuple(0), span);
                    self.then(Build::Apply, span);
                }
            }
            Meaning::Prelude(_) if self.is_lazy() && &**name == FOR_EACH => {
                self.refuse(effect_under_normal_order(name, span))
            }
            Meaning::Prelude(definition) => {
                let node = self.prelude_function(definition);
                self.leaf(node, span);
            }
            Meaning::Builtin(builtin) => {
                if self.admit(builtin, name, span) {
                    self.builtin_value(builtin, name, span);
                }
            }
            Meaning::Unbound if &**name == "_" => {
                let mistake = Diagnostic::new(span, "`_` binds nothing, so it has no value");
                self.refuse(mistake.help("give the parameter or binding a name"));
            }
            Meaning::Unbound if self.allows_unbound() => {
                let binder = self.new_binder(name.clone());
                self.leaf(Node::Unbound(binder), span);
            }
            Meaning::Unbound => self.unbound(symbol, span),
        }
    }

    pub(super) fn allows_unbound(&self) -> bool {
        !matches!(self.dialect, Dialect::Full { allow_unbound: false, .. })
    }

    /// Whether to go on with a built-in. If not, it is refused and has its stand-in.
    fn admit(&mut self, builtin: Builtin, name: &str, span: Span) -> bool {
        use Special::{Define, Lambda, Let, LetStar};
        if self.dialect == Dialect::Pure
            && !matches!(builtin, Builtin::Special(Define | Lambda | Let | LetStar))
        {
            self.impure(name, span);
            return false;
        }
        if self.is_lazy() && builtin.is_effect() {
            self.mistakes.push(effect_under_normal_order(name, span));
        }
        true
    }

    fn builtin_value(&mut self, builtin: Builtin, name: &str, span: Span) {
        match builtin {
            Builtin::Bool(value) => self.leaf(Node::Bool(value), span),
            Builtin::Nil => self.leaf(Node::Nil, span),
            Builtin::Skip => self.then(Build::Tuple(0), span),
            Builtin::Library(function) => self.leaf(Node::Library(function), span),
            Builtin::Raise(raise) => self.leaf(Node::Raise(raise), span),
            Builtin::Special(special @ (Special::Else | Special::Arrow)) => {
                self.outside_cond(special, span)
            }
            Builtin::Special(special) => {
                let mistake =
                    Diagnostic::new(span, format!("`{name}` is a special form, not a value"));
                self.refuse(mistake.help(format!("write {}", special.usage())));
            }
            Builtin::Primitive(Primitive::Unary(op)) => {
                self.curried(&["a"], Build::Unary(op), span)
            }
            Builtin::Primitive(Primitive::Pair) => self.curried(&["a", "b"], Build::Tuple(2), span),
            Builtin::Primitive(Primitive::Binary(op))
                if !matches!(op, Binary::And | Binary::Or) =>
            {
                self.curried(&["a", "b"], Build::Binary(op), span);
            }
            Builtin::Primitive(_) => {
                let mistake = Diagnostic::new(span, format!("`{name}` is not a value"));
                self.refuse(
                    mistake.help(format!("wrap it in a function: `(lambda (a b) ({name} a b))`")),
                );
            }
        }
    }

    /// `+` as a value is `(lambda (a b) (+ a b))`.
    fn curried(&mut self, parameters: &[&str], body: Build, span: Span) {
        let binders: Vec<_> = parameters.iter().map(|&name| self.new_binder(name.into())).collect();
        binders.iter().for_each(|&binder| self.leaf(Node::Var(binder), span));
        self.then(body, span);
        binders.iter().rev().for_each(|&binder| self.then(Build::Lambda(binder), span));
    }

    fn form(&mut self, items: &[SyntaxId], span: Span) {
        let (head, operands) = (items[0], &items[1..]);
        let (name, head_span) = (self.tree.word(head).unwrap_or_default(), self.tree.span(head));
        if let (Syntax::Tag(tag), Dialect::Full { .. }) = (self.tree.get(head), self.dialect) {
            return self.variant(tag, operands, span);
        }
        match self.tree.symbol(head).map(|symbol| self.meaning(symbol)) {
            Some(Meaning::Builtin(Builtin::Library(Function::Str))) => self.concat(operands, span),
            Some(Meaning::Builtin(Builtin::Raise(Raise::Error))) if !operands.is_empty() => {
                self.error(head_span, operands, span)
            }
            Some(Meaning::Builtin(builtin @ Builtin::Special(special))) => {
                if self.admit(builtin, name, head_span) {
                    self.special(special, operands, span);
                }
            }
            Some(Meaning::Builtin(builtin @ Builtin::Primitive(primitive))) => {
                if self.admit(builtin, name, head_span)
                    && self.counts_operands(primitive, name, operands, span)
                {
                    self.primitive(primitive, operands, span);
                }
            }
            Some(Meaning::Builtin(_) | Meaning::Prelude(_)) => self.call(head, operands, span),
            Some(Meaning::Variable(FORBIDDEN)) if Special::named(name).is_some() => {
                self.each(&[head])
            }
            Some(Meaning::Variable(FORBIDDEN)) => self.call(head, operands, span),
            // The operands of a misspelt special form are not expressions.
            Some(Meaning::Unbound)
                if !self.allows_unbound() && self.resembles_special_form(name) =>
            {
                self.each(&[head])
            }
            // `(apply + l)` is a habit from another Lisp, and not infix.
            Some(Meaning::Unbound) if !self.allows_unbound() && advice::habit(name).is_some() => {
                self.call(head, operands, span)
            }
            _ => match advice::infix(self.tree, items, self.is_inline(span)) {
                Some(mistake) => self.refuse(mistake),
                None => self.call(head, operands, span),
            },
        }
    }

    /// `(f a b)` is `((f a) b)`.
    fn call(&mut self, function: SyntaxId, arguments: &[SyntaxId], span: Span) {
        self.each(&[function]);
        let is_name = self.tree.symbol(function).is_some()
            || matches!(self.tree.get(function), Syntax::Splice(_));
        if arguments.is_empty() && is_name {
            self.tasks.push(Task::MarkBareCall(span));
        }
        self.fold(arguments, Build::Apply, span);
    }

    /// Combines the node built last with each operand in turn.
    pub(super) fn fold(&mut self, operands: &[SyntaxId], combine: Build, span: Span) {
        for &operand in operands {
            self.each(&[operand]);
            self.then(combine, span);
        }
    }

    fn counts_operands(
        &mut self,
        primitive: Primitive,
        name: &str,
        operands: &[SyntaxId],
        span: Span,
    ) -> bool {
        let (least, most, wanted) = match primitive.operands() {
            Operands::Exactly(n) => (n, n, count(n, "operand")),
            Operands::AtLeast(n) => (n, usize::MAX, format!("at least {}", count(n, "operand"))),
        };
        let given = operands.len();
        if (least..=most).contains(&given) {
            return true;
        }
        let problem = format!("`{name}` takes {wanted}, but has {given}");
        let shape =
            format!("write `({name} {})`", if least == 1 && most == 1 { "a" } else { "a b" });
        let mistake = if given > most {
            Diagnostic::new(
                self.tree.span_of_all(&operands[most..]),
                format!("too many operands: {problem}"),
            )
            .help(shape)
        } else {
            let partial = format!(
                "{shape}; for a function of the missing operand, `(lambda (b) ({name} {} b))`",
                self.tree.quote(operands)
            );
            Diagnostic::new(span, format!("too few operands: {problem}")).help(if given == 1 {
                partial
            } else {
                shape
            })
        };
        self.malformed(operands, mistake);
        self.inspect(operands);
        self.stand_in(span);
        false
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[SyntaxId], span: Span) {
        let expressions = || operands.iter().map(|&operand| vec![Task::Expression(operand)]);
        let build = match (primitive, operands) {
            (Primitive::Unary(op), _) => Build::Unary(op),
            (Primitive::Pair, _) => Build::Tuple(2),
            (Primitive::Binary(Binary::Sub), [_]) => Build::Unary(Unary::Neg),
            (Primitive::Binary(op @ (Binary::Eq | Binary::Ne)), [_, _]) => Build::Equality(op),
            (Primitive::Binary(op), [_, _, _, ..]) if op.is_comparison() => {
                return self.chain(op, operands, span);
            }
            (Primitive::Binary(op @ (Binary::And | Binary::Or)), _) => {
                return self.connect(op, expressions(), span);
            }
            (Primitive::Binary(op), _) => {
                self.each(&operands[..1]);
                return self.fold(&operands[1..], Build::Binary(op), span);
            }
            (Primitive::AndAlso, _) => return self.short_circuit(Binary::And, expressions(), span),
            (Primitive::OrElse, _) => return self.short_circuit(Binary::Or, expressions(), span),
            (Primitive::Implies, _) => {
                let negated = vec![
                    Task::Expression(operands[0]),
                    Task::Build(Build::Unary(Unary::Not), span),
                ];
                return self.connect(
                    Binary::Or,
                    [negated].into_iter().chain(expressions().skip(1)),
                    span,
                );
            }
        };
        self.each(operands);
        self.then(build, span);
    }

    /// `(< a b c)` is `(let ((v1 a) (v2 b) (v3 c)) (and (< v1 v2) (< v2 v3)))`.
    fn chain(&mut self, op: Binary, operands: &[SyntaxId], span: Span) {
        let tree = self.tree;
        let first = self.next_binder();
        let uses: Vec<_> = operands
            .iter()
            .map(|&item| {
                let name =
                    Task::Build(Build::Leaf(Node::Var(self.hidden_binder("v"))), tree.span(item));
                let is_literal = matches!(tree.get(item), Syntax::Int(_) | Syntax::BigInt(_));
                [Some(name), is_literal.then_some(Task::Mark(Sugar::Literal))]
            })
            .collect();
        self.each(operands);
        let comparisons = uses.windows(2).map(|pair| {
            pair.iter()
                .flatten()
                .flatten()
                .copied()
                .chain([Task::Build(Build::Binary(op), span)])
                .collect()
        });
        self.connect(Binary::And, comparisons, span);
        self.then(Build::Let(first, operands.len()), span);
    }

    /// `and` or `or` of planned operands, in the program's order of evaluation.
    fn connect(&mut self, op: Binary, operands: impl Iterator<Item = Vec<Task>>, span: Span) {
        if self.is_lazy() {
            return self.short_circuit(op, operands, span);
        }
        for (index, operand) in operands.enumerate() {
            self.tasks.extend(operand);
            if index > 0 {
                self.then(Build::Binary(op), span);
            }
        }
    }

    /// `(andalso a b)` is `(if a b #f)` and `(orelse a b)` is `(if a #t b)`, nested to the right.
    fn short_circuit(&mut self, op: Binary, operands: impl Iterator<Item = Vec<Task>>, span: Span) {
        let mut tests = 0;
        for (index, operand) in operands.enumerate() {
            if index > 0 && op == Binary::Or {
                self.leaf(Node::Bool(true), span);
            }
            self.tasks.extend(operand);
            tests = index;
        }
        for _ in 0..tests {
            if op == Binary::And {
                self.leaf(Node::Bool(false), span);
            }
            self.then(Build::If, span);
            self.tasks.push(Task::Mark(Sugar::ShortCircuit));
        }
    }
}
