//! A script in the host's world, beside mlua's userdata: large arguments, handles and a context.

use crate::Outcome;
use crate::calls::{CALLS, compare, heading, repeat};
use minilisp::{Handle, Script, ToValue};
use mlua::{Function, Lua, UserData, UserDataFields, UserDataMethods};
use std::cell::RefCell;

#[derive(ToValue)]
struct Line {
    product: String,
    cents: i64,
}

#[derive(ToValue)]
struct Order {
    id: i64,
    lines: Vec<Line>,
}

impl UserData for Order {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("id", |_, order| Ok(order.id));
    }
}

struct World {
    step: i64,
    moves: i64,
}

impl World {
    fn next(&self, n: i64) -> i64 {
        n + self.step
    }

    fn advance(&mut self, n: i64) -> i64 {
        self.moves += 1;
        self.next(n)
    }
}

impl UserData for World {
    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("next", |_, world, n| Ok(world.next(n)));
        methods.add_method_mut("advance", |_, world, n| Ok(world.advance(n)));
    }
}

const RULES: &str = "
(define (id order) order.id)
(define (once world n) (next world n))
(define (advance-once n) (advance n))
(define (by-handle world calls) (letrec (go (lambda (n) (if (< n calls) (go (next world n)) n))) (go 0)))
(define (by-context calls) (letrec (go (lambda (n) (if (< n calls) (go (advance n)) n))) (go 0)))";

pub fn run() -> Outcome<()> {
    let script = Script::builder()
        .define("next", |world: Handle<World>, n: i64| world.next(n))
        .define_with_context("advance", World::advance)
        .parse("rules.lisp", RULES)?;
    let lua = Lua::new();
    let load = |text: &str| -> Function {
        lua.load(text).into_function().expect("the chunk is well formed")
    };
    heading();

    let id = load("local order = ...; return order.id");
    for count in [10, 100_000] {
        let line = |cents| Line { product: format!("product {cents}"), cents };
        let order = Order { id: 7, lines: (0..count).map(line).collect() };
        compare(
            &format!("one field of {count} lines"),
            &|| repeat(|_| script.call("id", (&order,)).ok()),
            &|| repeat(|_| lua.scope(|scope| id.call(scope.create_userdata_ref(&order)?)).ok()),
        )?;
    }

    let world = || World { step: 1, moves: 0 };
    let (handle, context) = (Handle::new(world()), RefCell::new(world()));
    let userdata = lua.create_userdata(world()).map_err(|error| error.to_string())?;
    let looping = |method| {
        load(&format!(
            "local w, calls = ...; local n = 0; while n < calls do n = w:{method}(n) end; return n"
        ))
    };
    let (next, advance) = (looping("next"), looping("advance"));
    compare("a method of a handle", &|| script.call("by-handle", (&handle, CALLS)).ok(), &|| {
        next.call((&userdata, CALLS)).ok()
    })?;
    compare(
        "a method of the context",
        &|| script.with_context(&mut *context.borrow_mut()).call("by-context", (CALLS,)).ok(),
        &|| advance.call((&userdata, CALLS)).ok(),
    )?;

    let (next, advance) =
        (load("local w, n = ...; return w:next(n)"), load("local w, n = ...; return w:advance(n)"));
    compare(
        "lend a handle, call one method",
        &|| repeat(|n| script.call("once", (&handle, n)).ok()),
        &|| {
            repeat(|n| lua.scope(|scope| next.call((scope.create_userdata_ref(&*handle)?, n))).ok())
        },
    )?;
    compare(
        "lend a context, call one method",
        &|| {
            repeat(|n| {
                script.with_context(&mut *context.borrow_mut()).call("advance-once", (n,)).ok()
            })
        },
        &|| {
            repeat(|n| {
                let world = &mut *context.borrow_mut();
                lua.scope(|scope| advance.call((scope.create_userdata_ref_mut(world)?, n))).ok()
            })
        },
    )
}
