//! The prelude's functions on lists, as loops that fusion can join. The others are lowered from their
//! definitions, which mostly call these.

use super::state::{Lowered, Lowerer, Value};
use crate::native::code::{Atom, Constructor, Operation, Shortcut, Source, Variable};
use crate::native::types::{Kind, Type};
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binary, Unary};

impl Lowerer<'_> {
    /// `None` leaves a call to the prelude's definition.
    pub fn list_function(&mut self, name: &str, arguments: &[Value]) -> Lowered<Option<Atom>> {
        let (first, mut data) = (&arguments[0], Vec::new());
        for argument in arguments.iter().filter(|argument| !matches!(argument, Value::Function(..)))
        {
            data.push(self.as_data(argument.clone())?);
        }
        let is_count =
            |atom: &Atom| self.program.types.class(self.type_of(atom)).kind != Kind::Float;
        let result = match (name, matches!(first, Value::Function(..)), &data[..]) {
            (_, true, [.., list]) if data.len() + 1 == arguments.len() => {
                return self.with_function(name, first, &data, list);
            }
            _ if data.len() != arguments.len() => return Ok(None),
            ("range", _, [start, end]) if is_count(start) && is_count(end) => {
                self.range(start, end)
            }
            ("take", _, [count, list]) if is_count(count) => self.take(count, list),
            ("drop", _, [count, list]) if is_count(count) => self.drop(count, list),
            ("nth", _, [position, list]) if is_count(position) => self.nth(position, list),
            ("length", _, [list]) if !self.is_pipeline(list) => self
                .item_type(list)
                .map(|_| self.step(Type::INT, Operation::Shortcut(Shortcut::Length, data.clone()))),
            ("last", _, [list]) if self.is_pipeline(list) => self.last(list),
            ("reverse", _, [list]) => self.reverse(list),
            ("append", _, [front, back]) => self.append(front, back),
            ("concat", _, [lists]) => {
                self.each_into(lists, |lowerer, list, made, _| lowerer.yield_all(made, list))
            }
            ("zip", _, [left, right]) => self.zip(left.clone(), right.clone()),
            ("enumerate", _, [list]) => self.counting(list, |lowerer, position, item, made, _| {
                let pair = lowerer.construct(Constructor::Tuple, vec![position, item])?;
                lowerer.yield_to(made, pair)
            }),
            ("keys", _, [dict]) => self.column(Shortcut::Keys, dict),
            ("values", _, [dict]) => self.column(Shortcut::Values, dict),
            _ => return Ok(None),
        };
        result.map(Some)
    }

    /// Those whose first argument is a function, and whose last is a list.
    fn with_function(
        &mut self,
        name: &str,
        function: &Value,
        data: &[Atom],
        list: &Atom,
    ) -> Lowered<Option<Atom>> {
        let (source, call) = (Source::List(list.clone()), |lowerer: &mut Self, item: Atom| {
            lowerer.call_on(function, [item])
        });
        let result = match name {
            "foldl" => self.fold(source, data[0].clone(), |lowerer, so_far, item| {
                lowerer.call_on(function, [so_far, item])
            }),
            "foldr" if self.waits_for_two(function) => {
                let reversed = Source::Backwards(list.clone());
                self.fold(reversed, data[0].clone(), |lowerer, so_far, item| {
                    lowerer.call_on(function, [item, so_far])
                })
            }
            "for-each" => self
                .each(source, |lowerer, item, _| call(lowerer, item).map(drop))
                .map(|()| Atom::Unit),
            "forall" => self.all_pass(list.clone(), true, call),
            "exists" => self
                .all_pass(list.clone(), false, call)
                .and_then(|none| self.unary(Unary::Not, none)),
            "find" => self.first_where(list.clone(), call),
            "min-by" => self.best(list, Binary::Lt, call),
            "max-by" => self.best(list, Binary::Gt, call),
            "map" => self.each_into(list, |lowerer, item, made, _| {
                call(lowerer, item).and_then(|result| lowerer.yield_to(made, result))
            }),
            "flat-map" => self.each_into(list, |lowerer, item, made, _| {
                call(lowerer, item).and_then(|items| lowerer.yield_all(made, items))
            }),
            "filter" => self.each_into(list, |lowerer, item, made, _| {
                let passes = call(lowerer, item.clone())?;
                lowerer.when(passes, |lowerer| lowerer.yield_to(made, item))
            }),
            "filter-map" => self.each_into(list, |lowerer, item, made, _| {
                let option = call(lowerer, item)?;
                let is_some = lowerer.is(option.clone(), Constructor::Tag("Some".into()), 1)?;
                lowerer.when(is_some, |lowerer| {
                    lowerer
                        .payload(option, "Some", 0, 1)
                        .and_then(|content| lowerer.yield_to(made, content))
                })
            }),
            "take-while" => self.each_into(list, |lowerer, item, made, each| {
                let passes = call(lowerer, item.clone())?;
                lowerer.yield_or_stop(passes, made, item, each)
            }),
            "drop-while" if self.is_pipeline(list) => self.drop_while(list, call),
            _ => return Ok(None),
        };
        result.map(Some)
    }

    /// Whether a function does nothing until it has two more arguments.
    fn waits_for_two(&self, function: &Value) -> bool {
        use minilisp_syntax::ast::Node;
        let Value::Function(code, given) = function else { return false };
        match *code {
            super::state::Code::Lambda(lambda, _) => {
                matches!(self.core.node(lambda), Node::Lambda(_, body) if matches!(self.core.node(body), Node::Lambda(..)))
            }
            code => self.arity(code).0 >= given.len() + 2,
        }
    }

    /// Whether a list has just been generated, so that a loop over it may not need it made.
    pub fn is_pipeline(&self, list: &Atom) -> bool {
        let mut recent = self.steps.iter().rev().take(16);
        recent.any(|step| {
            Some(step.result) == list.variable() && matches!(step.operation, Operation::Generate(_))
        })
    }

    pub fn fold(
        &mut self,
        source: Source,
        start: Atom,
        combine: impl FnOnce(&mut Self, Atom, Atom) -> Lowered<Atom>,
    ) -> Lowered<Atom> {
        let cell = self.cell(start)?;
        self.each(source, |lowerer, item, _| {
            let so_far = lowerer.read(&cell)?;
            let next = combine(lowerer, so_far, item)?;
            lowerer.write(&cell, next)
        })?;
        self.read(&cell)
    }

    /// A list made from another. `body` gets the item, the list to yield to, and the loop.
    fn each_into(
        &mut self,
        list: &Atom,
        body: impl FnOnce(&mut Self, Atom, Variable, Variable) -> Lowered<()>,
    ) -> Lowered<Atom> {
        self.generate(|lowerer, made| {
            lowerer.each(Source::List(list.clone()), |lowerer, item, each| {
                body(lowerer, item, made, each)
            })
        })
    }

    /// As [`Self::each_into`], and `body` first gets the item's position.
    fn counting(
        &mut self,
        list: &Atom,
        body: impl FnOnce(&mut Self, Atom, Atom, Variable, Variable) -> Lowered<()>,
    ) -> Lowered<Atom> {
        self.generate(|lowerer, made| {
            let counter = lowerer.cell(Atom::Int(0))?;
            lowerer.each(Source::List(list.clone()), |lowerer, item, each| {
                let position = lowerer.count(&counter)?;
                body(lowerer, position, item, made, each)
            })
        })
    }

    /// Adds one to a cell, and gives what it held.
    fn count(&mut self, counter: &Atom) -> Lowered<Atom> {
        let position = self.read(counter)?;
        let next = self.unary(Unary::Add1, position.clone())?;
        self.write(counter, next).map(|()| position)
    }

    fn yield_all(&mut self, made: Variable, list: Atom) -> Lowered<()> {
        self.each(Source::List(list), |lowerer, item, _| lowerer.yield_to(made, item))
    }

    fn yield_or_stop(
        &mut self,
        goes_on: Atom,
        made: Variable,
        item: Atom,
        each: Variable,
    ) -> Lowered<()> {
        let stop = |lowerer: &mut Self| {
            lowerer.stop(each);
            Ok(Atom::Unit)
        };
        self.choose(goes_on, |lowerer| lowerer.yield_to(made, item).map(|()| Atom::Unit), stop)
            .map(drop)
    }

    fn range(&mut self, start: &Atom, end: &Atom) -> Lowered<Atom> {
        self.expect(start, Type::INT)?;
        self.expect(end, Type::INT)?;
        self.generate(|lowerer, made| {
            lowerer.each(Source::Range(start.clone(), end.clone()), |lowerer, item, _| {
                lowerer.yield_to(made, item)
            })
        })
    }

    fn take(&mut self, count: &Atom, list: &Atom) -> Lowered<Atom> {
        self.expect(count, Type::INT)?;
        self.counting(list, |lowerer, position, item, made, each| {
            let is_wanted = lowerer.binary(Binary::Lt, position, count.clone())?;
            lowerer.yield_or_stop(is_wanted, made, item, each)
        })
    }

    fn drop(&mut self, count: &Atom, list: &Atom) -> Lowered<Atom> {
        self.expect(count, Type::INT)?;
        self.item_type(list)?;
        if !self.is_pipeline(list) {
            return Ok(self.step(
                self.type_of(list),
                Operation::Shortcut(Shortcut::Drop, vec![count.clone(), list.clone()]),
            ));
        }
        self.counting(list, |lowerer, position, item, made, _| {
            let is_wanted = lowerer.binary(Binary::Ge, position, count.clone())?;
            lowerer.when(is_wanted, |lowerer| lowerer.yield_to(made, item))
        })
    }

    fn drop_while(
        &mut self,
        list: &Atom,
        test: impl FnOnce(&mut Self, Atom) -> Lowered<Atom>,
    ) -> Lowered<Atom> {
        self.generate(|lowerer, made| {
            let cell = lowerer.cell(Atom::Bool(true))?;
            lowerer.each(Source::List(list.clone()), |lowerer, item, _| {
                let was_dropping = lowerer.read(&cell)?;
                let drops = lowerer.choose(
                    was_dropping,
                    |lowerer| test(lowerer, item.clone()),
                    |_| Ok(Atom::Bool(false)),
                )?;
                lowerer.write(&cell, drops.clone())?;
                let keeps = lowerer.unary(Unary::Not, drops)?;
                lowerer.when(keeps, |lowerer| lowerer.yield_to(made, item))
            })
        })
    }

    fn nth(&mut self, position: &Atom, list: &Atom) -> Lowered<Atom> {
        self.expect(position, Type::INT)?;
        if self.is_pipeline(list) {
            return self.nth_of_pipeline(position.clone(), list.clone());
        }
        let is_negative = self.binary(Binary::Lt, position.clone(), Atom::Int(0))?;
        self.choose(
            is_negative,
            |lowerer| Ok(lowerer.give_up()),
            |lowerer| {
                let rest = lowerer.drop(position, list)?;
                lowerer.unary(Unary::Fst, rest)
            },
        )
    }

    pub fn nth_of_pipeline(&mut self, wanted: Atom, list: Atom) -> Lowered<Atom> {
        let counter = self.cell(Atom::Int(0))?;
        let found = self.first_where(list, |lowerer, _| {
            let position = lowerer.count(&counter)?;
            lowerer.binary(Binary::Eq, position, wanted)
        })?;
        self.payload(found, "Some", 0, 1)
    }

    fn last(&mut self, list: &Atom) -> Lowered<Atom> {
        let none = self.tagged("None", Vec::new())?;
        let found = self.fold(Source::List(list.clone()), none, |lowerer, _, item| {
            lowerer.tagged("Some", vec![item])
        })?;
        self.payload(found, "Some", 0, 1)
    }

    /// Whether `test` gives `expected` for every item.
    pub fn all_pass(
        &mut self,
        list: Atom,
        expected: bool,
        test: impl FnOnce(&mut Self, Atom) -> Lowered<Atom>,
    ) -> Lowered<Atom> {
        let cell = self.cell(Atom::Bool(true))?;
        self.each(Source::List(list), |lowerer, item, each| {
            let result = test(lowerer, item)?;
            let fails = if expected { lowerer.unary(Unary::Not, result)? } else { result };
            lowerer.when(fails, |lowerer| {
                lowerer.write(&cell, Atom::Bool(false)).map(|()| lowerer.stop(each))
            })
        })?;
        self.read(&cell)
    }

    fn first_where(
        &mut self,
        list: Atom,
        test: impl FnOnce(&mut Self, Atom) -> Lowered<Atom>,
    ) -> Lowered<Atom> {
        let none = self.tagged("None", Vec::new())?;
        let cell = self.cell(none)?;
        self.each(Source::List(list), |lowerer, item, each| {
            let passes = test(lowerer, item.clone())?;
            lowerer.when(passes, |lowerer| {
                let found = lowerer.tagged("Some", vec![item])?;
                lowerer.write(&cell, found).map(|()| lowerer.stop(each))
            })
        })?;
        self.read(&cell)
    }

    /// The first item whose key no later one is `better` than.
    fn best(
        &mut self,
        list: &Atom,
        better: Binary,
        key_of: impl FnOnce(&mut Self, Atom) -> Lowered<Atom>,
    ) -> Lowered<Atom> {
        let (none, is_best) = (self.tagged("None", Vec::new())?, Constructor::Tag("Best".into()));
        let best = self.fold(Source::List(list.clone()), none, |lowerer, best, item| {
            let (key, has_one) =
                (key_of(lowerer, item.clone())?, lowerer.is(best.clone(), is_best.clone(), 2)?);
            let beats = |lowerer: &mut Self| {
                let other = lowerer.payload(best.clone(), "Best", 0, 2)?;
                let ordering = lowerer.library(Function::Compare, vec![key.clone(), other])?;
                lowerer.binary(better, ordering, Atom::Int(0))
            };
            let wins = lowerer.choose(has_one, beats, |_| Ok(Atom::Bool(true)))?;
            lowerer.choose(wins, |lowerer| lowerer.tagged("Best", vec![key, item]), |_| Ok(best))
        })?;
        let has_one = self.is(best.clone(), is_best, 2)?;
        let some = |lowerer: &mut Self| {
            lowerer.payload(best, "Best", 1, 2).and_then(|item| lowerer.tagged("Some", vec![item]))
        };
        self.choose(has_one, some, |lowerer| lowerer.tagged("None", Vec::new()))
    }

    fn reverse(&mut self, list: &Atom) -> Lowered<Atom> {
        self.generate(|lowerer, made| {
            lowerer.each(Source::Backwards(list.clone()), |lowerer, item, _| {
                lowerer.yield_to(made, item)
            })
        })
    }

    /// The second list is shared, as the prelude shares it, so that appending to one again and again stays cheap.
    fn append(&mut self, front: &Atom, back: &Atom) -> Lowered<Atom> {
        let item = self.item_type(front)?;
        let one_after_the_other = |lowerer: &mut Self, made| {
            [front, back].into_iter().try_for_each(|list| lowerer.yield_all(made, list.clone()))
        };
        if self.is_pipeline(back) {
            return self.generate(one_after_the_other);
        }
        // A loop can go through Rust's list in place, so that is copied only if the result has to be made.
        if self.program.types.class(self.type_of(back)).facts.is_borrowed {
            let both = self.generate(one_after_the_other)?;
            for list in [back, &both] {
                let ty = self.type_of(list);
                self.program.types.facts(ty).is_consed = true;
            }
            self.program.appended.extend(both.variable());
            return Ok(both);
        }
        let linked = self.new_list(item)?;
        self.program.types.facts(linked).is_consed = true;
        self.expect(back, linked)?;
        Ok(self
            .step(linked, Operation::Shortcut(Shortcut::Append, vec![front.clone(), back.clone()])))
    }

    /// The loop goes through one list, which may then be fused with it, and keeps its place in the other.
    pub fn zip(&mut self, left: Atom, right: Atom) -> Lowered<Atom> {
        let is_swapped = self.is_pipeline(&right) && !self.is_pipeline(&left);
        let (left, right) = if is_swapped { (right, left) } else { (left, right) };
        self.item_type(&right)?;
        self.generate(|lowerer, made| {
            let cursor = lowerer.cell(right)?;
            lowerer.each(Source::List(left), |lowerer, item, each| {
                let rest = lowerer.read(&cursor)?;
                let has_ended = lowerer.unary(Unary::IsNull, rest.clone())?;
                let stop = |lowerer: &mut Self| {
                    lowerer.stop(each);
                    Ok(Atom::Unit)
                };
                let go_on = |lowerer: &mut Self| {
                    let (other, tail) = (
                        lowerer.unary(Unary::Fst, rest.clone())?,
                        lowerer.unary(Unary::Snd, rest)?,
                    );
                    lowerer.write(&cursor, tail)?;
                    let parts = if is_swapped { vec![other, item] } else { vec![item, other] };
                    let pair = lowerer.construct(Constructor::Tuple, parts)?;
                    lowerer.yield_to(made, pair).map(|()| Atom::Unit)
                };
                lowerer.choose(has_ended, stop, go_on).map(drop)
            })
        })
    }
}
