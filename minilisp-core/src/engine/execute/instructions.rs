//! The loop that runs instructions for as long as each meets its common case.

use super::apply::{CallSite, Mode, Next, apply};
use super::op::{Op, Register};
use super::window::{Narrow, Window};
use super::{Cursor, Frame, Handler};
use crate::ast::Binary;
use crate::runtime::State;
use crate::runtime::cells::{Forcing, RunId, Status};
use crate::runtime::functions::{Arity, Convention, Signature};
use crate::runtime::heap::{Header, Heap, Kind};
use crate::runtime::word::Word;

/// Why the loop stopped. The instruction at the cursor has not run.
pub enum Stop {
    Halt,
    /// It needs more fuel, heap or stack.
    Poll,
    /// It met something other than its common case.
    Slow,
    /// It gives a Rust function exactly its arguments. It has taken its step.
    Host {
        window: Register,
        count: u32,
        result: Register,
    },
}

/// The entry of a closure that takes exactly these arguments, none of which it has taken yet.
#[inline(always)]
fn exact_entry(heap: &Heap, function: Word, first_argument: Word, arity: Arity) -> Option<usize> {
    let signature =
        heap.is(function, Kind::Closure).then(|| Signature::decode(heap.field(function, 0)))?;
    (signature.arity == arity && first_argument != Word::TAKEN).then_some(signature.entry as usize)
}

/// Whether this is a Rust function whose call needs none of [`apply`].
#[inline(always)]
fn takes_exactly(heap: &Heap, function: Word, first_argument: Word, site: CallSite) -> bool {
    heap.is(function, Kind::Host)
        && first_argument != Word::TAKEN
        && site.mode != Mode::Settle
        && site.arity.convention() == Convention::Eager
        && Signature::decode(heap.field(function, 0)).arity.count() == site.arity.count()
}

#[inline]
pub fn execute(state: &mut State, cursor: &mut Cursor, run: RunId) -> Stop {
    if state.code.is_narrow() {
        execute_in::<Narrow>(state, cursor, run)
    } else {
        execute_in::<[Word]>(state, cursor, run)
    }
}

#[inline(never)]
fn execute_in<W: Window + ?Sized>(state: &mut State, cursor: &mut Cursor, run: RunId) -> Stop {
    let State { heap, code: space, stack, frames, handlers, budget, .. } = state;
    let (code, stack, margin) = (&space.ops[..], &mut stack[..], space.margin());
    let (highest_base, fuel) = (stack.len().saturating_sub(margin), &mut budget.fuel);
    let (mut next, mut base) = (code[cursor.pc..].iter(), cursor.base);
    let mut registers = W::open(stack, base);
    macro_rules! here {
        () => {
            Cursor { pc: code.len() - next.len() - 1, base }
        };
    }

    macro_rules! stop {
        ($stop:expr) => {
            return stop_at(cursor, here!(), $stop)
        };
    }

    'run: loop {
        macro_rules! r {
            ($register:expr) => {
                *registers.at($register)
            };
        }
        macro_rules! common {
            ($value:expr) => {
                match $value {
                    Some(value) => value,
                    None => stop!(Stop::Slow),
                }
            };
        }
        macro_rules! binary {
            ($to:expr, $op:expr, $a:expr, $b:expr) => {
                r![$to] = common!(Word::immediate(r![$a], $op, $b))
            };
        }
        macro_rules! goto {
            ($target:expr) => {{
                next = code[$target as usize..].iter();
                continue 'run;
            }};
        }
        macro_rules! poll_if {
            ($condition:expr) => {
                if $condition {
                    stop!(Stop::Poll);
                }
            };
        }
        macro_rules! take_step {
            () => {
                poll_if!(*fuel == 0);
                *fuel -= 1;
            };
        }
        macro_rules! prepare_call {
            () => {
                poll_if!(base > highest_base);
                take_step!();
            };
        }
        macro_rules! enter {
            ($entry:expr, $window:expr, $to:expr) => {{
                let pc = here!().pc;
                frames.push(Frame::new(pc, pc + 1, base, base + $to as usize));
                base += $window as usize;
                registers = W::open(stack, base);
                goto!($entry);
            }};
        }
        macro_rules! give {
            ($value:expr) => {{
                let (value, frame) = ($value, common!(frames.pop()));
                stack[frame.result as usize] = value;
                base = frame.base as usize;
                registers = W::open(stack, base);
                goto!(frame.resume);
            }};
        }
        // Dispatch is most of an instruction's cost, and a test for the one that usually comes
        // next is cheaper. These do that one too, if it is there.
        macro_rules! then {
            ($($op:pat => $action:expr),*) => {
                match next.as_slice().first() {
                    $(Some(&$op) => {
                        next.next();
                        $action
                    })*
                    _ => {}
                }
            };
        }
        macro_rules! branch {
            ($jumps:expr, $target:expr) => {{
                if common!($jumps) {
                    goto!($target);
                }
                then!(Op::Return { from } => give!(r![from]));
            }};
        }
        macro_rules! jump_if {
            ($op:tt, $a:expr, $b:expr, $target:expr) => {
                branch!(r![$a].both_small($b).map(|(a, b)| a $op b), $target)
            };
        }
        macro_rules! call_known {
            ($to:expr, $window:expr, $target:expr) => {{
                prepare_call!();
                enter!($target, $window, $to);
            }};
        }
        macro_rules! next_turn {
            ($target:expr) => {{
                take_step!();
                next = code[$target as usize..].iter();
                then!(
                    Op::JumpGreaterEqSmall { a, b, target } => jump_if!(>=, a, b.word(), target),
                    Op::JumpLessEq { a, b, target } => jump_if!(<=, a, r![b], target),
                    Op::JumpEqSmall { a, b, target } => jump_if!(==, a, b.word(), target)
                );
            }};
        }
        macro_rules! remainder {
            ($to:expr, $value:expr) => {{
                r![$to] = common!($value);
                then!(
                    Op::JumpNeSmall { a, b, target } => jump_if!(!=, a, b.word(), target),
                    Op::Add { to, a, b } => add!(to, a, r![b])
                );
            }};
        }
        macro_rules! product {
            ($to:expr, $a:expr, $b:expr) => {{
                binary!($to, Binary::Mul, $a, $b);
                then!(
                    Op::AddSmall { to, a, b } => binary!(to, Binary::Add, a, b.word()),
                    Op::Add { to, a, b } => binary!(to, Binary::Add, a, r![b])
                );
            }};
        }
        macro_rules! add {
            ($to:expr, $a:expr, $b:expr) => {{
                binary!($to, Binary::Add, $a, $b);
                then!(
                    Op::Loop { target } => next_turn!(target),
                    Op::Return { from } => give!(r![from]),
                    Op::CallKnown { to, window, target } => call_known!(to, window, target)
                );
            }};
        }
        macro_rules! apply_any {
            ($window:expr, $arity:expr, $mode:expr) => {{
                let site = CallSite { window: $window as usize, arity: $arity, mode: $mode };
                let at = here!();
                if takes_exactly(heap, r![$window], r![$window + 1], site) {
                    *cursor = at;
                    return Stop::Host {
                        window: $window,
                        count: site.arity.count() as u32,
                        result: site.result() as u32,
                    };
                }
                match apply(heap, stack, frames, at, site) {
                    Next::At(entered) => {
                        base = entered.base;
                        registers = W::open(stack, base);
                        goto!(entered.pc);
                    }
                    Next::Stop(stop) => {
                        // A poll retries the call, which takes its step then.
                        *fuel += u64::from(matches!(stop, Stop::Poll));
                        *cursor = at;
                        return stop;
                    }
                }
            }};
        }

        match *next.next().expect("code ends in a jump or a return") {
            Op::Move { to, from } => {
                r![to] = r![from];
                then!(Op::Move { to, from } => r![to] = r![from]);
                then!(Op::CallKnown { to, window, target } => call_known!(to, window, target));
            }
            Op::Constant { to, value } => {
                r![to] = value;
                then!(Op::CallKnown { to, window, target } => call_known!(to, window, target));
            }
            Op::Captured { to, index } => {
                r![to] = heap.field(r![0], 1 + index as usize);
                then!(Op::Get { to, a } => r![to] = common!(heap.dereference(r![a])));
            }

            Op::Add { to, a, b } => add!(to, a, r![b]),
            Op::Sub { to, a, b } => binary!(to, Binary::Sub, a, r![b]),
            Op::Mul { to, a, b } => product!(to, a, r![b]),
            Op::Div { to, a, b } => binary!(to, Binary::Div, a, r![b]),
            Op::Mod { to, a, b } => remainder!(to, Word::immediate(r![a], Binary::Mod, r![b])),
            Op::AddSmall { to, a, b } => add!(to, a, b.word()),
            Op::MulSmall { to, a, b } => product!(to, a, b.word()),
            Op::DivSmall { to, a, b } => binary!(to, Binary::Div, a, b.word()),
            Op::ModSmall { to, a, b } => {
                remainder!(to, Word::immediate(r![a], Binary::Mod, b.word()))
            }
            Op::Shift { bits, to, a } => r![to] = common!(r![a].shift(bits)),
            Op::Mask { bits, to, a } => remainder!(to, r![a].mask(bits)),
            Op::Compare { holds, to, a, b } => {
                r![to] = Word::boolean(common!(r![a].compare(holds, r![b])))
            }
            Op::CompareSmall { holds, to, a, b } => {
                r![to] = Word::boolean(common!(r![a].compare(holds, b.word())))
            }
            Op::And { to, a, b } => binary!(to, Binary::And, a, r![b]),
            Op::Or { to, a, b } => binary!(to, Binary::Or, a, r![b]),
            Op::Not { to, a } => r![to] = Word::boolean(!common!(r![a].as_bool())),
            Op::IsNull { to, a } => r![to] = Word::boolean(common!(r![a].is_null())),

            Op::Pair { to, a, b } => {
                poll_if!(heap.is_full());
                r![to] = heap.pair(r![a], r![b]);
            }
            Op::Tuple { to, first, count } => {
                poll_if!(heap.is_full());
                r![to] = heap.object(
                    Kind::Tuple,
                    0,
                    &registers.as_ref()[first as usize..][..count as usize],
                );
            }
            Op::Fst { to, a } => r![to] = heap.word_at(common!(r![a].as_pair())),
            Op::Snd { to, a } => r![to] = heap.word_at(common!(r![a].as_pair()) + 1),
            Op::Proj { to, a, index } => {
                r![to] = *common!(common!(heap.parts(r![a])).get(index as usize))
            }
            Op::NewRef { to, a } => {
                poll_if!(heap.is_full());
                r![to] = heap.new_ref(r![a]);
            }
            Op::Get { to, a } => r![to] = common!(heap.dereference(r![a])),
            Op::Set { to, a, b } if heap.is(r![a], Kind::Ref) => {
                heap.store(r![a], r![b]);
                r![to] = r![b];
            }

            Op::Jump { target } => goto!(target),
            Op::JumpIf { when, a, target } => {
                branch!(r![a].as_bool().map(|value| value == when), target)
            }
            Op::JumpNull { a, target } => branch!(r![a].is_null(), target),
            Op::JumpPair { a, target } => branch!(r![a].is_null().map(|is_null| !is_null), target),
            Op::JumpLess { a, b, target } => jump_if!(<, a, r![b], target),
            Op::JumpLessEq { a, b, target } => jump_if!(<=, a, r![b], target),
            Op::JumpEq { a, b, target } => jump_if!(==, a, r![b], target),
            Op::JumpNe { a, b, target } => jump_if!(!=, a, r![b], target),
            Op::JumpLessSmall { a, b, target } => jump_if!(<, a, b.word(), target),
            Op::JumpLessEqSmall { a, b, target } => jump_if!(<=, a, b.word(), target),
            Op::JumpGreaterSmall { a, b, target } => jump_if!(>, a, b.word(), target),
            Op::JumpGreaterEqSmall { a, b, target } => jump_if!(>=, a, b.word(), target),
            Op::JumpEqSmall { a, b, target } => jump_if!(==, a, b.word(), target),
            Op::JumpNeSmall { a, b, target } => jump_if!(!=, a, b.word(), target),
            Op::Loop { target } => next_turn!(target),
            Op::MoveLoop { to, from, target } => {
                take_step!();
                r![to] = r![from];
                goto!(target);
            }

            Op::Closure { to, arity, target } => {
                poll_if!(heap.is_full());
                let is_capture = |op: &&Op| {
                    matches!(op, Op::CaptureRegister { .. } | Op::CaptureCaptured { .. })
                };
                let count = next.clone().take_while(is_capture).count();
                let closure = heap.begin(Header::new(
                    Kind::Closure,
                    1 + count,
                    common!(space.owner(here!().pc)),
                ));
                heap.push_field(Signature { arity, entry: target }.encode());
                for capture in next.by_ref().take(count) {
                    heap.push_field(match *capture {
                        Op::CaptureRegister { from } => r![from],
                        Op::CaptureCaptured { index } => heap.field(r![0], 1 + index as usize),
                        _ => Word::UNIT,
                    });
                }
                r![to] = closure;
            }
            Op::Tie { closure, index, value } => {
                let closure = heap.thunk(r![closure]).map_or(r![closure], |(inner, _)| inner);
                heap.set_field(closure, 1 + index as usize, r![value]);
            }
            Op::Delay { to, closure } => r![to] = heap.new_thunk(r![closure], Status::Delayed),
            Op::Force { to, a, scratch } => {
                poll_if!(*fuel == 0 || base > highest_base);
                match heap.force(r![a], run) {
                    Forcing::Value(value) => {
                        r![to] = value;
                        next.next();
                    }
                    Forcing::Run(closure) => {
                        *fuel -= 1;
                        r![scratch] = r![a];
                        r![scratch + 1] = closure;
                        let entry = common!(
                            heap.is(closure, Kind::Closure)
                                .then(|| Signature::decode(heap.field(closure, 0)).entry)
                        );
                        enter!(entry, scratch + 1, scratch + 1);
                    }
                    Forcing::NeedsItself => {
                        r![scratch + 1] = Word::UNIT;
                        stop!(Stop::Slow);
                    }
                }
            }
            Op::Update { to, scratch } => {
                heap.fulfil(r![scratch], r![scratch + 1]);
                r![to] = r![scratch + 1];
            }

            Op::CallKnown { to, window, target } => call_known!(to, window, target),
            Op::TailCallKnown { window, count, target } => {
                take_step!();
                (0..count).for_each(|at| r![at] = r![window + at]);
                goto!(target);
            }
            Op::Call { to, window, arity } => {
                prepare_call!();
                match exact_entry(heap, r![window], r![window + 1], arity) {
                    Some(entry) => enter!(entry, window, to),
                    None => apply_any!(window, arity, Mode::Call { to }),
                }
            }
            Op::TailCall { window, arity } => {
                prepare_call!();
                let Some(entry) = exact_entry(heap, r![window], r![window + 1], arity) else {
                    apply_any!(window, arity, Mode::Tail)
                };
                (0..arity.count() as u32 + 1).for_each(|at| r![at] = r![window + at]);
                goto!(entry);
            }
            Op::Settle { window, arity } => {
                let waits = |it: Signature| {
                    it.arity.count() > arity.count() && it.arity.convention() == arity.convention()
                };
                if !heap.signature(r![window]).is_some_and(waits) {
                    prepare_call!();
                    apply_any!(window, arity, Mode::Settle);
                }
            }
            Op::Return { from } => give!(r![from]),
            Op::ReturnConstant { value } => give!(value),

            Op::PushHandler { target } => handlers.push(Handler {
                at: Cursor { pc: target as usize, ..here!() },
                frames: frames.len(),
            }),
            Op::PopHandler => _ = handlers.pop(),
            Op::Halt => stop!(Stop::Halt),
            Op::Set { .. }
            | Op::Literal { .. }
            | Op::Slow
            | Op::Complete
            | Op::CaptureRegister { .. }
            | Op::CaptureCaptured { .. } => stop!(Stop::Slow),
        }
    }
}

/// Out of line, so that no instruction prepares for a stop that it does not make.
#[cold]
#[inline(never)]
fn stop_at(cursor: &mut Cursor, at: Cursor, stop: Stop) -> Stop {
    *cursor = at;
    stop
}
